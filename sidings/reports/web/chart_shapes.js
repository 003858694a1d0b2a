// Draws the shapes of one row. A `scale` has the time on show, from `begin` to `end`, the pixels
// between which it is drawn, from `left` to `right`, and `x`, which turns a time into pixels.

// Pixels. A bar that is thinner has no label, since it would run into its neighbours.
const THINNEST_LABELLED = 10;
// Pixels. A band has small labels between these thicknesses.
const [THINNEST_BAND, THIN_BAND] = [8.5, 12];
const BADGE_SIZE = 16;
// Pixels. A number that would be pushed further from its violation joins the one before it.
const FURTHEST_BADGE = 60;
// The width of a character, in which a bar's margins are given.
const CHARACTER_WIDTH = 6;
// With more lines than this in a row, they are too close to be given a wider grip for the pointer.
const MOST_GRIPS = 150;
// Pixels. A row with less than this for each of its trains is crowded.
const ROOM_FOR_A_TAG = 14;

const isOnShow = (scale, begin, end) => end >= scale.begin && begin <= scale.end;
const tenths = (number) => Math.round(10 * number) / 10;
const pointList = (points) => points.map(([x, y]) => `${tenths(x)} ${tenths(y)}`).join("L");

// Returns the pieces of a bar that are on show, cut to the chart, as pixels: left, right and top.
function piecesOnShow(bar, scale) {
  return bar.pieces
    .filter(([begin, end]) => isOnShow(scale, begin, end))
    .map(([begin, end, top]) => {
      const left = Math.max(scale.left, scale.x(begin));
      return [left, Math.max(left + 1, Math.min(scale.right, scale.x(end))), top];
    });
}

// Returns the path around some steps, each of which is a left, a right, a top and a bottom.
function outline(steps) {
  const above = steps.flatMap(([left, right, top]) => [[left, top], [right, top]]);
  const below = steps.flatMap(([left, right, , bottom]) => [[left, bottom], [right, bottom]]);
  return `M${pointList([...above, ...below.reverse()])}z`;
}

// Returns the class of a bar that has no fill of the palette.
const paintOf = (bar) => (bar.dark ? "dark" : bar.fill == null ? "blank" : "");

const barOutline = (bar, pieces) => outline(pieces.map((piece) => [...piece, piece[2] + bar.thickness]));

// Draws a shade between two heights, and returns its left and right edge.
function drawShade(parent, shade, scale, top, bottom) {
  const [left, right] = [Math.max(scale.left, scale.x(shade.begin)), Math.min(scale.right, scale.x(shade.end))];
  const box = { x: left, y: top, width: Math.max(1, right - left), height: bottom - top };
  addSvg(parent, "rect", { class: `shade ${shade.kind}`, ...box, "data-tip": shade.tooltip });
  return [left, right];
}

// Draws one row into two groups: `shapes`, and `labels`, which lies above the shapes of all rows.
// `look` has `classesOf`, which gives an item's classes, and `drawn`, which is told its element.
class RowPainter {
  constructor(row, scale, shapes, labels, look) {
    Object.assign(this, { row, scale, shapes, labels, look });
  }

  // A sketch has no labels, and one element for all bars that look alike, so it is quick to draw.
  draw(isSketch) {
    const { row, scale } = this;
    const onShow = (shapes) => shapes.filter(({ item }) => isOnShow(scale, item.begin, item.end));
    this.shapes.replaceChildren();
    this.labels.replaceChildren();
    row.shades.filter((shade) => isOnShow(scale, shade.begin, shade.end)).forEach((shade) => this.#shade(shade));
    row.areas.forEach((area) => this.#area(area));
    this.#badges();
    if (isSketch) return this.#sketch(onShow(row.bars), onShow(row.lines));
    // Ghosts lie beneath the bars, or they would strike through their labels.
    for (const ghost of onShow(row.ghosts)) {
      addSvg(this.shapes, "path", { class: "ghost", d: barOutline(ghost, piecesOnShow(ghost, scale)) });
    }
    onShow(row.bars).forEach((bar) => this.#bar(bar));
    this.#lines(onShow(row.lines));
  }

  #sketch(bars, lines) {
    const dimming = ({ item }) => (this.look.classesOf(item).includes("dimmed") ? "dimmed" : "");
    const merged = (shapes, lookOf, pathOf) => {
      const paths = new Map();
      for (const shape of shapes) paths.set(lookOf(shape), (paths.get(lookOf(shape)) ?? "") + pathOf(shape));
      return [...paths].map(([look, d]) => [look.split("|"), d]);
    };
    const barLook = (bar) => `bar ${paintOf(bar)} ${dimming(bar)}|${bar.fill}`;
    for (const [[classes, fill], d] of merged(bars, barLook, (bar) => barOutline(bar, piecesOnShow(bar, this.scale)))) {
      addSvg(this.shapes, "path", { class: `${classes} sketched`, d, fill: fillUrl(fill) });
    }
    const frame = lines.length && this.#lineFrame();
    const lineLook = (line) => `line ${line.tone ?? ""} ${line.dashed ? "dashed" : ""} ${dimming(line)}|${line.width}`;
    for (const [[classes, width], d] of merged(lines, lineLook, (line) => `M${pointList(this.#pointsOf(line))}`)) {
      addSvg(frame, "path", { class: classes, d, "stroke-width": width });
    }
  }

  #write(text, x, y, classes) {
    if (text) addSvg(this.labels, "text", { class: `label ${classes}`, x: tenths(x), y: tenths(y) }, text);
  }

  // A shade is labelled only where no bar lies over it.
  #shade(shade) {
    const { row } = this;
    const [above, below] = row.padding ?? [0, 0];
    const [left, right] = drawShade(this.shapes, shade, this.scale, above, row.height - below);
    if (row.bars.some(({ item }) => item.end > shade.begin && item.begin < shade.end)) return;
    this.#write(firstThatFits(shade.labels, right - left - 4), (left + right) / 2, row.height / 2, "centred plain");
  }

  #area({ steps, fill }) {
    const { scale } = this;
    const x = (time) => clamp(scale.x(time), scale.left, scale.right);
    const shown = steps.flatMap(([begin, top, bottom], index) => {
      const end = steps[index + 1]?.[0] ?? Infinity;
      return isOnShow(scale, begin, end) ? [[x(begin), x(end), top, bottom]] : [];
    });
    if (shown.length) addSvg(this.shapes, "path", { class: "area", d: outline(shown), fill: fillUrl(fill) });
  }

  #bar(bar) {
    const { item } = bar;
    const pieces = piecesOnShow(bar, this.scale);
    const classes = this.look.classesOf(item);
    const paint = paintOf(bar);
    const element = addSvg(this.shapes, "path", {
      class: ["bar", paint, ...classes].join(" "),
      d: barOutline(bar, pieces),
      fill: paint ? null : fillUrl(bar.fill),
      "data-unit": item.units[0],
      "data-train": item.train,
      "data-track": item.track,
    });
    this.look.drawn(item, element);
    if (bar.thickness < (bar.margins ? THINNEST_BAND : THINNEST_LABELLED)) return;
    const tone = `${paint ? "plain" : ""} ${classes.includes("dimmed") ? "dimmed" : ""}`;
    if (bar.margins) return this.#endLabels(bar, pieces, bar.thickness < THIN_BAND ? `small ${tone}` : tone, classes.includes("pinned"));
    const [[left, right, top]] = pieces;
    const [labels, y] = [bar.labels ?? [], top + bar.thickness / 2];
    const [inside, beside] = [right - left - 3, Math.min(this.scale.right, this.scale.x(bar.roomUntil ?? 0)) - right - 6];
    const text = firstThatFits(labels, bar.afterwards ? inside : Math.max(inside, beside));
    if (bar.afterwards && !classes.includes("dimmed")) this.#write(firstThatFits([bar.afterwards], beside), right + 3, y, "faint");
    if (!text) this.#write(lastIfSmall(labels, inside + 2), (left + right) / 2, y, `centred small ${tone}`);
    else if (textWidth(text) <= inside) this.#write(text, (left + right) / 2, y, `centred ${tone}`);
    else this.#write(text, right + 3, y, `plain ${tone}`);
  }

  // Labels a band at the left of its widest piece, and at the right of its last. The label at the
  // right gives way to the shortest of the others.
  #endLabels(bar, pieces, tone, isPinned) {
    const widest = pieces.reduce((one, other) => (other[1] - other[0] > one[1] - one[0] ? other : one));
    const last = pieces.at(-1);
    let [before, after] = bar.margins.map((characters) => characters * CHARACTER_WIDTH);
    const roomIn = ([left, right]) => right - left - before - after;
    if (isPinned) {
      const at = `${widest[0] + before + 4} ${widest[2] + bar.thickness / 2}`;
      addSvg(this.labels, "path", { class: "pin", d: `M${at}m0 5.5l-3.4-6a3.9 3.9 0 1 1 6.8 0z` });
      before += 11;
    }
    const taken = (text) => (text && last === widest ? textWidth(text) + CHARACTER_WIDTH : 0);
    const endText = firstThatFits([bar.endLabel ?? ""], roomIn(last) - taken(bar.labels.at(-1)));
    const text = firstThatFits(bar.labels, roomIn(widest) - taken(endText));
    this.#write(text, widest[0] + before, widest[2] + bar.thickness / 2, tone);
    this.#write(endText, last[1] - after, last[2] + bar.thickness / 2, `right ${tone}`);
  }

  #pointsOf(line) {
    return line.points.map(([time, level]) => [this.scale.x(time), level]);
  }

  // Returns a nested picture, which cuts off what sticks out. Its coordinates are the row's own.
  #lineFrame() {
    const { row, scale } = this;
    const [x, y, width, height] = [scale.left, -10, scale.right - scale.left, row.height + 20];
    return addSvg(this.shapes, "svg", { x, y, width, height, viewBox: `${x} ${y} ${width} ${height}` });
  }

  #lines(lines) {
    if (!lines.length) return;
    const { row, scale } = this;
    const frame = this.#lineFrame();
    const tags = [];
    for (const line of lines) {
      const points = this.#pointsOf(line);
      const [classes, d] = [this.look.classesOf(line.item), `M${pointList(points)}`];
      const group = addSvg(frame, "g", { class: ["line", line.tone, line.dashed ? "dashed" : "", ...classes].join(" ") });
      addSvg(group, "path", { d, "stroke-width": line.width });
      if (line.tooltip && lines.length <= MOST_GRIPS) addSvg(group, "path", { d, class: "grip" });
      this.look.drawn(line.item, group);
      this.#write(line.label, Math.max(scale.left, points[0][0]) + 4, points[0][1] + 11, "plain");
      if (line.item.train && !classes.includes("dimmed")) tags.push([line.item.train, ...points[0], points.at(-1)[1]]);
    }
    // Among many lines, only the names above and below the row cover none of them.
    const isCrowded = tags.length * ROOM_FOR_A_TAG > scale.right - scale.left;
    const levels = row.lines.flatMap((line) => (line.item.train ? [line.points[0][1], line.points.at(-1)[1]] : []));
    const outermost = isCrowded && [levels.reduce((a, b) => Math.min(a, b)), levels.reduce((a, b) => Math.max(a, b))];
    this.#tags(isCrowded ? tags.filter(([, , level]) => outermost.includes(level)) : tags);
  }

  // Writes each train's name where it sets out, on the side away from its line, if there is room.
  #tags(tags) {
    const freeFrom = new Map();
    for (const [text, x, y, lastY] of tags.sort((one, other) => one[1] - other[1])) {
      const [half, level] = [textWidth(text) / 2, y + (lastY > y ? -7 : 8)];
      const band = Math.round(level / 12);
      const neighbours = [band - 1, band, band + 1].map((each) => freeFrom.get(each) ?? this.scale.left);
      if (x - half < Math.max(...neighbours) || x + half > this.scale.right) continue;
      freeFrom.set(band, x + half + 8);
      this.#write(text, x, level, "centred plain");
    }
  }

  // Draws the number of each violation above the row, with a stalk that runs behind the bars.
  #badges() {
    const { scale } = this;
    const y = -BADGE_STRIP / 2;
    let [freeFrom, previous] = [0, null];
    for (const { number, time, message, y: foot } of this.row.badges) {
      if (!isOnShow(scale, time, time)) continue;
      const [x, width] = [scale.x(time), Math.max(BADGE_SIZE, textWidth(`${number}+`))];
      const left = Math.max(freeFrom, Math.min(x - width / 2, scale.right - width));
      if (previous && (left - x > FURTHEST_BADGE || left + width > scale.right + 8)) {
        addSvg(this.shapes, "path", { class: "stalk", d: `M${x} 0V${foot}` });
        if (!previous.textContent.endsWith("+")) previous.append("+");
        continue;
      }
      addSvg(this.shapes, "path", { class: "stalk", d: `M${left + width / 2} ${y}L${x} 0V${foot}` });
      const badge = addSvg(this.labels, "g", { class: "mark", "data-mark": number, "data-tip": message });
      addSvg(badge, "rect", { x: left, y: y - BADGE_SIZE / 2, width, height: BADGE_SIZE, rx: 2 });
      previous = addSvg(badge, "text", { x: left + width / 2, y }, String(number));
      freeFrom = left + width + 2;
    }
  }
}
