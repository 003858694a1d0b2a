// A chart's data, from chart_data.py, made into rows and items that are ready to be drawn.

// Pixels above a row for the numbers of its violations, which then cover nothing.
const BADGE_STRIP = 20;
// Pixels. At these widths a bar has room for a short label, and a band for one at each end.
const [READABLE_BAR, READABLE_BAND] = [46, 95];

// Returns a row for each lane. Each bar and line gets its `item`, which tells what it stands for.
function rowsOf(data) {
  return data.lanes.map((lane, index) => {
    const row = { bars: [], lines: [], areas: [], shades: [], badges: [], arrowEnds: [], levels: [], edges: [], ...lane, index };
    const withItem = (shape, begin, end) => {
      const about = { kind: "", units: [], train: null, departure: null, track: null, ...shape.about };
      return { ...shape, item: { ...about, names: namesOf(about), begin, end, row: index, tooltip: shape.tooltip } };
    };
    row.bars = row.bars.map((bar) => withItem(bar, bar.pieces[0][0], bar.pieces.at(-1)[1]));
    row.lines = row.lines.map((line) => withItem(line, line.points[0][0], line.points.at(-1)[0]));
    row.items = [...row.bars, ...row.lines].map((shape) => shape.item).filter((item) => item.kind);
    row.items.sort((one, other) => one.begin - other.begin);
    row.ghosts = [];
    for (const { time, units } of row.badges) {
      for (const item of row.items) {
        item.faulty ||= item.begin <= time && time <= item.end && item.units.some((unit) => units.includes(unit));
      }
    }
    return row;
  });
}

// Marks the bars that an older chart lacks as `changed`. Its bars that are gone become ghosts.
function compareRows(rows, oldRows) {
  // A bar that reaches the edge of its chart has no time of its own there.
  const key = (row, { item }) => {
    const until = item.kind === "stay" ? item.departure : item.end;
    return JSON.stringify([row.name, item.kind, item.units, item.step === 0 ? null : item.begin, until]);
  };
  const keys = (some) => new Set(some.flatMap((row) => row.bars.map((bar) => key(row, bar))));
  const [now, before] = [keys(rows), keys(oldRows)];
  const oldRowNamed = new Map(oldRows.map((row) => [row.name, row]));
  for (const row of rows) {
    for (const bar of row.bars) bar.item.changed = Boolean(bar.item.kind) && !before.has(key(row, bar));
    row.ghosts = oldRowNamed.get(row.name)?.bars.filter((bar) => bar.item.kind && !now.has(key(row, bar))) ?? [];
  }
}

// Returns the most seconds that a width can show while half of the bars' area has room for labels.
// It is at least three hours, or there would be little to see.
function readableSpan(rows, width) {
  // A bar whose label may be written after it can be read however short it is.
  const labelled = rows.flatMap((row) => row.bars).filter((bar) => bar.labels && bar.item.kind && (bar.afterwards || !bar.roomUntil));
  if (!labelled.length) return Infinity;
  const lengths = labelled.map(({ item }) => item.end - item.begin).sort((one, other) => one - other);
  let half = lengths.reduce((sum, length) => sum + length) / 2;
  const typical = lengths.find((length) => (half -= length) <= 0);
  return Math.max(3 * HOUR, (typical * width) / (labelled[0].margins ? READABLE_BAND : READABLE_BAR));
}

// Returns the rows one below the other, each with its `top`, and the height of them all.
function stacked(rows, gap) {
  // The margins have room for the names of the trains that set out from the outermost stations.
  const margin = rows.some((row) => row.levels.length) ? 16 : 8;
  let height = margin;
  const placed = rows.map((row) => {
    const top = height + (row.badges.length ? BADGE_STRIP : 0);
    height = top + row.height + gap;
    return { row, top };
  });
  return { placed, height: height - gap + margin };
}
