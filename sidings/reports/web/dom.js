// Small helpers for building pictures. Text is only ever set as text, so a name cannot be markup.

const SVG = "http://www.w3.org/2000/svg";

// The font of the labels in a picture. chart.css sets the same one.
const LABEL_FONT = "11px system-ui, sans-serif";

function filled(element, attributes, text) {
  for (const name in attributes) {
    if (attributes[name] != null) element.setAttribute(name, attributes[name]);
  }
  if (text) element.textContent = text;
  return element;
}

// Appends a new SVG element to a parent, and returns it. Attributes that are null are left out.
function addSvg(parent, tag, attributes = {}, text = "") {
  return parent.appendChild(filled(document.createElementNS(SVG, tag), attributes, text));
}

// Does the same for an HTML element.
function addHtml(parent, tag, attributes = {}, text = "") {
  return parent.appendChild(filled(document.createElement(tag), attributes, text));
}

const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

const ruler = document.createElement("canvas").getContext("2d");
const measuredWidths = new Map();

// Returns the pixels that a label takes.
function textWidth(text) {
  if (!measuredWidths.has(text)) {
    ruler.font = LABEL_FONT;
    measuredWidths.set(text, ruler.measureText(text).width);
  }
  return measuredWidths.get(text);
}

// Returns the first of some texts that fits a width, or an empty one if none does.
const firstThatFits = (texts, width) => texts.find((text) => textWidth(text) <= width) ?? "";

// A small label, which chart.css also knows, is this much as wide as any other.
const SMALL = 9.5 / 11;

// Returns the last and shortest of some texts if it fits a width as a small label, or an empty one.
const lastIfSmall = (texts, width) => firstThatFits(texts.slice(-1), width / SMALL);

// Cuts a text to a width, with an ellipsis if anything is lost.
function shortened(text, width) {
  if (textWidth(text) <= width) return text;
  const letters = [...text].slice(0, Math.ceil(width / 3));
  while (letters.length > 1 && textWidth(`${letters.join("")}…`) > width) letters.pop();
  return `${letters.join("")}…`;
}

// Breaks a text between words into at most so many lines of a width. The last has all the rest.
function wrapped(text, width, mostLines) {
  const lines = [];
  for (const word of mostLines > 0 ? text.split(" ").filter(Boolean) : []) {
    const joins = lines.length === mostLines || (lines.length && textWidth(`${lines.at(-1)} ${word}`) <= width);
    lines.push(joins ? `${lines.pop()} ${word}` : word);
  }
  return lines;
}
