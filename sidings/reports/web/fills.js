// The fills of palette.py and the hatching of shades, as patterns that every picture can use.

let patterns = null;

function addPattern(id, colour, path, kind) {
  if (document.getElementById(id)) return;
  if (!patterns?.isConnected) {
    patterns = addSvg(document.body, "svg", { class: "sidings-patterns", "aria-hidden": true });
  }
  const pattern = addSvg(patterns, "pattern", { id, width: 8, height: 8, patternUnits: "userSpaceOnUse" });
  addSvg(pattern, "rect", { class: kind, width: 8, height: 8, fill: colour });
  if (path) addSvg(pattern, "path", { class: `hatch ${kind}`, d: path });
}

// Makes some fills available, from fill 0 on. Each has a `colour`, and a `path` for its pattern.
function defineFills(fills) {
  fills.forEach(({ colour, path }, number) => addPattern(`sidings-fill-${number}`, colour, path, "paint"));
  addPattern("sidings-closed", "none", "M-2 10L10-2M-2 2L2-2M6 10L10 6", "closed");
  addPattern("sidings-quiet", "none", "M2 2h.1M6 6h.1", "quiet");
}

const fillUrl = (number) => `url(#sidings-fill-${number})`;

// Appends a list that says what each fill means, from fill 0 on, and then each kind of shade.
function addLegend(parent, texts, shades = {}) {
  const list = addHtml(parent, "ul", { class: "sidings-legend" });
  const entries = texts.map((text, number) => [text, { class: "bar", fill: fillUrl(number) }]);
  for (const [kind, text] of Object.entries(shades)) entries.push([text, { class: `shade ${kind}` }]);
  for (const [text, look] of entries) {
    const entry = addHtml(list, "li");
    const sample = addSvg(entry, "svg", { width: 28, height: 14, "aria-hidden": true });
    addSvg(sample, "rect", { x: 0.5, y: 0.5, width: 27, height: 13, ...look });
    entry.append(text);
  }
}
