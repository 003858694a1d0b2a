// A chart on paper, where it cannot be zoomed: panels that each fit a page and can be read.

// The pixels of a panel, which is then scaled to the width of the paper. A wider one has more
// labels, but smaller ones. A taller one repeats the axis less often, but no longer fits a page.
const PANEL_WIDTH = 880;
const TALLEST_PANEL = 1040;
// Within these spans, a panel is as long as its labels allow.
const [SHORTEST_PANEL, LONGEST_PANEL] = [13 * HOUR, 2 * DAY];

// Returns whether a row has anything in a stretch of time.
function hasShapes(row, scale) {
  const stretches = [...row.bars, ...row.lines].map((shape) => shape.item).concat(row.shades);
  const moments = [...row.badges, ...row.arrowEnds].map(({ time }) => ({ begin: time, end: time }));
  return row.areas.length > 0 || [...stretches, ...moments].some(({ begin, end }) => isOnShow(scale, begin, end));
}

// Cuts some rows into runs that each fit a panel.
function pagesOf(rows, gap) {
  const pages = [];
  let height = Infinity;
  for (const row of rows) {
    const needed = row.height + gap + (row.badges.length ? BADGE_STRIP : 0);
    if (height + needed > TALLEST_PANEL) {
      pages.push([]);
      height = 0;
    }
    pages.at(-1).push(row);
    height += needed;
  }
  return pages;
}

// Appends the panels of some rows between two times. A chart that is both too long and too tall
// for a page shows a row only where it has something, or its size would be the product of the two.
function drawPanels(parent, data, rows, { begin, end }, look) {
  const count = Math.ceil((end - begin) / clamp(readableSpan(rows, PANEL_WIDTH), SHORTEST_PANEL, LONGEST_PANEL));
  const skipsEmpty = count > 1 && pagesOf(rows, data.gap).length > 1;
  for (let part = 0; part < count; part++) {
    const timeAt = (share) => begin + ((end - begin) * share) / count;
    const scale = scaleFor(rows, PANEL_WIDTH, timeAt(part), timeAt(part + 1));
    for (const page of pagesOf(rows.filter((row) => !skipsEmpty || hasShapes(row, scale)), data.gap)) {
      const panel = addHtml(parent, "div", { class: "panel" });
      drawAxis(addSvg(panel, "svg", { viewBox: `0 0 ${PANEL_WIDTH} ${AXIS_HEIGHT}` }), scale, data);
      const canvas = new Canvas(addSvg(panel, "svg"), data, page, scale);
      canvas.drawAcross(scale);
      canvas.drawRows(canvas.placed, scale, look);
    }
  }
}
