// What surrounds a chart's shapes: the time axis, the names and backgrounds of the rows, and the
// arrows between rows. A `scale` is as in chart_shapes.js, and `placed` rows are from `stacked`.

const AXIS_HEIGHT = 40;
const LINE_HEIGHT = 12.5;
// Pixels between ticks. With fewer there are more ticks, but their labels touch.
const LEAST_TICK_SPACING = 52;
const TICK_STEPS = [60, 120, 300, 600, 900, 1800, ...[1, 2, 3, 4, 6, 12, 24].map((hours) => hours * HOUR)];
// The shafts of more arrows than this are faint, or they would be all that is seen.
const FEW_ARROWS = 12;
// The names of the rows are bold, which makes them this much wider than a label.
const BOLD = 1.15;

// Returns the scale at which a stretch of time fills a width, beside the names of some rows.
function scaleFor(rows, width, begin, end) {
  let widest = 40;
  for (const row of rows) {
    const plain = [row.note ?? "", ...row.levels.map(([, name]) => name)];
    widest = Math.max(widest, BOLD * textWidth(row.name), ...plain.map(textWidth), Math.min(textWidth(row.remark ?? ""), Math.max(64, width / 12)));
  }
  const [left, right] = [Math.ceil(Math.min(widest, 0.26 * width, 190)) + 10, width - 10];
  const secondsAPixel = (end - begin) / (right - left);
  const x = (time) => left + (time - begin) / secondsAPixel;
  return { begin, end, left, right, width, secondsAPixel, x };
}

// Returns the round times that get a grid line.
function ticksOf({ begin, end, secondsAPixel }) {
  const least = LEAST_TICK_SPACING * secondsAPixel;
  const step = TICK_STEPS.find((each) => each >= least) ?? DAY * Math.ceil(least / DAY);
  const ticks = [];
  for (let time = Math.ceil(begin / step) * step; time <= end; time += step) ticks.push(time);
  return ticks;
}

// Writes the clock times, and above them the name of each day where it begins or comes into view.
function drawAxis(parent, scale, data) {
  for (const time of ticksOf(scale)) {
    const x = scale.x(time);
    if (x < scale.width - 16) addSvg(parent, "text", { class: "tick", x, y: 31 }, timeOfDay(time));
  }
  if (!data.firstDay && data.end <= DAY) return;
  let freeFrom = 0;
  for (let day = Math.floor(scale.begin / DAY) * DAY; day < scale.end; day += DAY) {
    const name = dayName(day, data.firstDay);
    const [x, width] = [Math.max(scale.left, scale.x(day)), BOLD * textWidth(name) + 8];
    const isLeaving = day < scale.begin && x + width > scale.x(day + DAY);
    if (isLeaving || x < freeFrom || x + width > scale.width + 8) continue;
    addSvg(parent, "text", { class: "day", x, y: 17 }, name);
    freeFrom = x + width;
  }
}

// Draws what does not change with the zoom: a row's background, its names and its lines across.
function drawRowFrame(parent, { row, top }, { left, right }) {
  const group = addSvg(parent, "g", { class: "row", transform: `translate(0 ${top})`, "data-track": row.track });
  const [above, below] = row.padding ?? [0, 0];
  const across = (kind, y) => addSvg(group, "path", { class: kind, d: `M${left} ${y}H${right}` });
  const name = (kind, text, y, widening = 1) => {
    const shown = shortened(text, (left - 9) / widening);
    addSvg(group, "text", { class: kind, x: left - 7, y, "data-tip": row.remark ?? (shown === text ? null : text) }, shown);
  };
  const middle = (above + row.height - below) / 2;
  if (row.shaded) {
    addSvg(group, "rect", { class: "lane", x: left, y: above, width: right - left, height: row.height - above - below });
  }
  // A remark takes the lines that are left. In a low row it takes that of the note.
  const room = Math.max(1, Math.floor(row.height / LINE_HEIGHT));
  const lines = [["row-name", row.name, BOLD], ["row-note", row.remark && room < 3 ? "" : row.note]].filter(([, text]) => text);
  lines.push(...wrapped(row.remark ?? "", left - 9, room - lines.length).map((text) => ["row-remark", text]));
  lines.forEach(([kind, text, widening], index) => name(kind, text, middle + LINE_HEIGHT * (index - (lines.length - 1) / 2), widening));
  for (const [y, text] of row.levels) {
    across("grid", y);
    name("row-note", text, y);
  }
  row.edges.forEach((y) => across("edge", y));
  return group;
}

// Draws the grid lines, and the shades that hold for all rows.
function drawGrid(parent, scale, data, height) {
  for (const time of ticksOf(scale)) {
    addSvg(parent, "path", { class: time % DAY ? "grid" : "grid midnight", d: `M${tenths(scale.x(time))} 0V${height}` });
  }
  for (const shade of data.shades) {
    if (isOnShow(scale, shade.begin, shade.end)) drawShade(parent, shade, scale, 0, height);
  }
}

// Draws each move: its shaft into `shafts`, and a numbered circle at each end into `circles`.
// Where moves are so close that their circles would hide the bars, the circles shrink to dots.
// So does any one that would cover an earlier number.
function drawArrows(shafts, circles, placed, scale) {
  const arrows = new Map();
  for (const { row, top } of placed) {
    for (const end of row.arrowEnds.filter(({ time }) => isOnShow(scale, time, time))) {
      arrows.set(end.number, { ...arrows.get(end.number), ...end, [end.role]: top + end.y });
    }
  }
  const isCrowded = arrows.size * 16 > scale.right - scale.left;
  const numbered = [];
  const radiusAt = (x, y) => {
    if (isCrowded || numbered.some(([atX, atY]) => Math.hypot(x - atX, y - atY) < 15)) return 2.5;
    numbered.push([x, y]);
    return 8;
  };
  for (const { number, time, frame, tooltip, source, target } of arrows.values()) {
    const x = scale.x(time);
    const radii = { target: target != null && radiusAt(x, target), source: source != null && radiusAt(x, source) };
    if (source != null && target != null) {
      const way = Math.sign(target - source);
      addSvg(shafts, "path", { class: arrows.size > FEW_ARROWS ? "shaft faint" : "shaft", d: `M${x} ${source}V${target}` });
      if (radii.target > 3) addSvg(circles, "path", { class: "shaft", d: `M${x} ${target - way * radii.target}l-3 ${-5 * way}h6z` });
    }
    const group = addSvg(circles, "g", { class: "move", "data-frame": frame, "data-tip": tooltip });
    for (const [role, y] of Object.entries({ source, target }).filter(([, each]) => each != null)) {
      addSvg(group, "circle", { class: role, cx: x, cy: y, r: radii[role] });
      if (radii[role] > 3) addSvg(group, "text", { class: role, x, y }, String(number));
    }
  }
}

// One picture of some rows. Its layers keep every label above every shape.
class Canvas {
  constructor(svg, data, rows, scale) {
    const { placed, height } = stacked(rows, data.gap);
    Object.assign(this, { svg, data, placed, height });
    svg.replaceChildren();
    filled(svg, { width: scale.width, height, viewBox: `0 0 ${scale.width} ${height}` });
    const layer = () => addSvg(svg, "g");
    const [frames, grid, shafts, shapes, labels, circles] = Array.from({ length: 6 }, layer);
    Object.assign(this, { grid, shafts, circles });
    for (const each of placed) {
      const moved = { transform: `translate(0 ${each.top})` };
      each.frame = drawRowFrame(frames, each, scale);
      each.groups = [addSvg(shapes, "g", moved), addSvg(labels, "g", moved)];
    }
  }

  // Draws what crosses the rows.
  drawAcross(scale) {
    [this.grid, this.shafts, this.circles].forEach((layer) => layer.replaceChildren());
    drawGrid(this.grid, scale, this.data, this.height);
    drawArrows(this.shafts, this.circles, this.placed, scale);
  }

  drawRows(placed, scale, look, isSketch = false) {
    for (const { row, groups } of placed) new RowPainter(row, scale, ...groups, look).draw(isSketch);
  }
}
