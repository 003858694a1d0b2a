// The tracks of a yard at one moment, to scale. It is a section through a chart with a row for each
// track, in which a row's background is the track and a band is a unit.

const ROAD_HEIGHT = 30;
// A yard with more tracks is drawn in two columns if there is room, and so fits the screen.
const MOST_ROADS_IN_A_COLUMN = 16;
// Pixels. In a narrower column, the free metres are written under the track's name.
const WIDE_COLUMN = 560;

class YardPicture {
  #data = null;
  #rows = [];
  #moment = {};
  // For each track, what its picture was made from.
  #drawn = [];

  constructor(element) {
    this.element = element;
    element.classList.add("sidings-picture", "sidings-yard");
    listenForTips(element);
    new ResizeObserver(() => this.#draw()).observe(element);
    addEventListener("beforeprint", () => this.#draw(PANEL_WIDTH));
    addEventListener("afterprint", () => this.#draw());
  }

  // Shows the yard of a chart after the first `frame` steps, or without that, at a `time`.
  // The units and the track of the violation `mark` are outlined, and units that fail `test` dimmed.
  show(data, { time = data.begin, frame = null, mark = null, test = null } = {}) {
    if (data !== this.#data) {
      this.#data = data;
      this.#rows = rowsOf(data).filter((row) => row.length);
      defineFills(data.fills);
    }
    this.#moment = { time, frame, mark, test };
    this.#draw();
  }

  // Returns the units on a track, from the A end, each with the metres at which it begins.
  #standing(row) {
    const { time, frame } = this.#moment;
    const [above, below] = row.padding ?? [0, 0];
    const metresAPixel = row.length / (row.height - above - below);
    const hasBegun = ([begin, , , step]) => (frame === null ? begin <= time : step <= frame);
    const hasLeft = ({ end, lastStep }) => lastStep !== undefined && (frame === null ? end <= time : lastStep <= frame);
    return row.bars
      .filter((bar) => hasBegun(bar.pieces[0]) && !hasLeft(bar.item))
      .map((bar) => ({ bar, from: (bar.pieces.findLast(hasBegun)[2] - above) * metresAPixel, metres: bar.thickness * metresAPixel }))
      .sort((one, other) => one.from - other.from);
  }

  #draw(width = this.element.clientWidth) {
    if (!this.#data || !width) return;
    const { time, frame, mark, test } = this.#moment;
    const closures = this.#rows.map((row) => row.shades.find((shade) => shade.begin <= time && time < shade.end));
    const columns = this.#rows.length > MOST_ROADS_IN_A_COLUMN && width >= PANEL_WIDTH ? 2 : 1;
    const scale = this.#scaleAt(Math.floor(width / columns));
    this.element.style.columns = columns;
    while (this.element.children.length > this.#rows.length) this.element.lastChild.remove();
    // A step changes a track or two, so the others are left as they are.
    this.#drawn = this.#rows.map((row, index) => {
      const standing = this.#standing(row);
      const units = standing.flatMap(({ bar, from }) => [bar, from, bar.item.step === frame]);
      const [state, drawn] = [[row, width, mark, test, closures[index], ...units], this.#drawn[index]];
      if (drawn?.length === state.length && drawn.every((each, place) => each === state[place])) return state;
      const old = this.element.children[index];
      const road = this.#drawRoad(row, standing, closures[index], scale);
      old?.replaceWith(road);
      return state;
    });
  }

  // Returns a scale whose `x` turns metres into pixels. It has room for units that stick out.
  #scaleAt(width) {
    let [least, most, widestName] = [0, 1, 0];
    for (const row of this.#rows) {
      const [above, below] = row.padding ?? [0, 0];
      const metresAPixel = row.length / (row.height - above - below);
      const tops = row.bars.flatMap((bar) => bar.pieces.map(([, , top]) => [top, top + bar.thickness]));
      for (const y of [above, row.height - below, ...tops.flat()]) {
        [least, most] = [Math.min(least, (y - above) * metresAPixel), Math.max(most, (y - above) * metresAPixel)];
      }
      widestName = Math.max(widestName, BOLD * textWidth(row.name));
    }
    const isWide = width >= WIDE_COLUMN;
    const left = Math.max(Math.min(widestName, 0.25 * width), isWide ? 44 : BOLD * textWidth("888 m over")) + 5;
    const right = width - (isWide ? 84 : 14);
    return { width, left, isWide, x: (metres) => left + 12 + ((right - left - 12) * (metres - least)) / (most - least) };
  }

  #drawRoad(row, standing, closure, { width, left, isWide, x }) {
    const { frame, mark, test } = this.#moment;
    const middle = ROAD_HEIGHT / 2;
    const attributes = { viewBox: `0 0 ${width} ${ROAD_HEIGHT}`, role: "group", "aria-label": `Track ${row.name}` };
    const svg = addSvg(this.element, "svg", { ...attributes, class: mark?.track === row.track ? "at-fault" : null });
    addSvg(svg, "text", { class: "row-name", x: left - 4, y: 9, "data-tip": row.remark }, shortened(row.name, (left - 6) / BOLD));
    const free = Math.round(100 * standing.reduce((room, { bar }) => room - bar.item.length, row.length)) / 100;
    const place = isWide ? { x: width - 6, y: middle } : { x: left - 4, y: 22 };
    const words = free < 0 ? `${Math.ceil(-free)} m over` : `${Math.floor(free)} m free`;
    addSvg(svg, "text", { class: `row-note free ${free < 0 ? "over" : ""}`, ...place }, words);
    if (isWide) addSvg(svg, "text", { class: "row-note", x: left - 4, y: 22 }, row.note);
    addSvg(svg, "path", { class: "rail", d: `M${x(0)} ${middle}H${x(row.length)}` });
    if (closure) {
      addSvg(svg, "rect", { class: "shade closed", x: x(0), y: 3, width: x(row.length) - x(0), height: 24, "data-tip": closure.tooltip });
      if (!standing.length) addSvg(svg, "text", { class: "label plain centred", x: x(row.length / 2), y: middle }, closure.labels[0]);
    }
    for (const [end, edge, away] of [["A", x(0), -1], ["B", x(row.length), 1]]) {
      if (row.open?.includes(end)) addSvg(svg, "text", { class: "tick", x: edge + 8 * away, y: middle }, end);
      else addSvg(svg, "path", { class: "buffer", d: `M${edge + 2 * away} 3V27` });
    }
    for (const { bar, from, metres } of standing) {
      const { item } = bar;
      const classes = [
        frame && item.step === frame && !mark && "entering",
        item.units.some((unit) => mark?.units.includes(unit)) && "at-fault",
        test && (test(item) ? "found" : "dimmed"),
      ].filter(Boolean).join(" ");
      const box = { x: x(from), y: 5, width: x(from + metres) - x(from), height: 20, rx: 5 };
      // A dark screen's fills are translucent, so the rail would strike through the label.
      addSvg(svg, "rect", { class: "backing", ...box });
      addSvg(svg, "rect", { class: `bar ${classes}`, ...box, fill: fillUrl(bar.fill), "data-unit": item.units[0], "data-tip": bar.tooltip });
      const text = firstThatFits(bar.labels.slice(-2), box.width - 1);
      const look = `label centred ${text ? "" : "small"} ${classes.includes("dimmed") ? "dimmed" : ""}`;
      addSvg(svg, "text", { class: look, x: box.x + box.width / 2, y: middle }, text || lastIfSmall(bar.labels, box.width));
    }
    return svg;
  }
}
