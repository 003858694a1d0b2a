// A chart of rows against time, which can be mounted in any element and given new data.
// The report and the planner's page both use it. It knows no rule: it draws what it is given.

// Milliseconds. While the view moves, rows off the screen wait until it has rested so long.
const REST = 120;
// So do the labels, if there are more shapes than this on the screen. They would take too long.
const MOST_SHAPES_IN_MOTION = 200;

// The element sends the event "pick" on a click. Its detail has the `time`, and the `item`, the
// number of the `violation` or the `frame` of the move that was hit; those not hit are null.
class TimeChart {
  // Every bar and line that stands for something, row by row and in order of time.
  items = [];
  #data = null;
  #rows = [];
  #canvas = null;
  #scale = null;
  #marks = new Map();
  #filter = null;
  #hidesRows = false;
  #markedRow = null;
  #cursorTime = null;
  #elements = new Map();
  #itemOf = new WeakMap();
  #nextFrame = 0;
  #nextRest = 0;
  #axis;
  #body;
  #cursor;
  #paper;
  #legend;
  #look = {
    classesOf: (item) => this.#classesOf(item),
    drawn: (item, element) => {
      this.#elements.set(item, element);
      this.#itemOf.set(element, item);
    },
  };

  // `view` may be shared with other charts. A press on an item for which `canDrag` holds does not
  // pan the chart, so that the caller can drag that item.
  constructor(element, { view = new TimeView(), canDrag = () => false } = {}) {
    Object.assign(this, { element, view });
    element.classList.add("sidings-chart");
    filled(element, { tabindex: 0, role: element.role ?? "group" });
    this.#axis = addSvg(element, "svg", { class: "axis", height: AXIS_HEIGHT, "aria-hidden": true });
    this.#body = addSvg(element, "svg", { class: "body", height: 0 });
    this.#cursor = addHtml(element, "div", { class: "cursor", hidden: "" });
    this.#paper = addHtml(element, "div", { class: "paper" });
    this.#legend = addHtml(element, "div");
    const isForeign = (event) => Boolean(this.itemAt(event.target) && canDrag(this.itemAt(event.target)));
    listenForGestures(this, this.#body, isForeign, (target, event) => this.#pick(target, event));
    listenOnAxis(this.#axis, view, (clientX) => (this.timeAt(clientX) - view.begin) / view.span);
    listenForTips(this.#body, (target) => target.closest("[data-tip]")?.dataset.tip ?? this.#shapeAt(target)?.tooltip);
    view.addEventListener("change", () => {
      this.#nextFrame ||= requestAnimationFrame(() => this.#draw(true));
    });
    new ResizeObserver(() => element.clientWidth === this.#scale?.width || this.#layOut()).observe(element);
    addEventListener("beforeprint", () => this.#print());
    addEventListener("afterprint", () => this.#paper.replaceChildren());
  }

  // Shows a chart of chart_data.py, and keeps the zoom. With an older one as `before`, what is new
  // is outlined, and what is gone is left as a dashed ghost.
  setData(data, { before = null } = {}) {
    this.#data = data;
    this.#rows = rowsOf(data);
    if (before) compareRows(this.#rows, rowsOf(before));
    this.items = this.#rows.flatMap((row) => row.items);
    if (!this.element.ariaLabel) this.element.ariaLabel = data.title;
    defineFills(data.fills);
    this.#legend.replaceChildren();
    addLegend(this.#legend, data.legend, data.shadeLegend);
    this.view.cover(data.begin, data.end);
    this.#layOut();
  }

  // Dims the items that fail a test, or none if it is null. With `hideRows`, the rows that are
  // left with nothing are hidden. Returns the items that pass.
  setFilter(test, { hideRows = false } = {}) {
    this.#filter = test;
    this.#hidesRows = hideRows;
    this.#layOut();
    return test ? this.items.filter(test) : this.items;
  }

  // Gives a class to the items that pass a test, now and after new data. Null takes it away.
  mark(className, test) {
    if (test) this.#marks.set(className, test);
    else this.#marks.delete(className);
    this.#draw();
  }

  // Lights up the row with an index, or none.
  markRow(index) {
    this.#markedRow = index;
    for (const { row, frame } of this.#canvas?.placed ?? []) frame.classList.toggle("marked", row.index === index);
  }

  // Draws an upright line at a time, or none.
  setCursor(time) {
    this.#cursorTime = time;
    const isShown = time !== null && this.#scale !== null && isOnShow(this.#scale, time, time);
    this.#cursor.hidden = !isShown;
    if (!isShown) return;
    Object.assign(this.#cursor.style, { transform: `translateX(${this.#scale.x(time)}px)`, height: `${this.#canvas.height}px` });
  }

  // Returns the item that an element stands for, or null.
  itemAt(target) {
    const item = this.#shapeAt(target);
    return item?.kind ? item : null;
  }

  // Returns the element of an item that is on show, or null. It is replaced at each redraw.
  elementOf(item) {
    const element = this.#elements.get(item);
    return element?.isConnected ? element : null;
  }

  // Returns the row at a height in the window, with its `top` and `bottom` there, or null.
  rowAt(clientY) {
    const [origin, half] = [this.#body.getBoundingClientRect().top, (this.#data?.gap ?? 0) / 2];
    const y = clientY - origin;
    const found = this.#canvas?.placed.find(({ row, top }) => y <= top + row.height + half);
    if (!found || y < 0) return null;
    const { index, name, track = null, height } = found.row;
    return { index, name, track, top: origin + found.top, bottom: origin + found.top + height };
  }

  timeAt(clientX) {
    const { left, right } = this.#scale;
    const x = clientX - this.#body.getBoundingClientRect().left;
    return this.view.begin + (this.view.span * (x - left)) / (right - left);
  }

  // Pans and scrolls until an item can be seen.
  reveal(item) {
    this.view.include(item.begin, item.end);
    this.#draw();
    this.elementOf(item)?.scrollIntoView({ block: "nearest", inline: "nearest" });
  }

  // Returns the most seconds that can be on show at the chart's width, and still be read.
  readableSpan() {
    return this.#scale ? readableSpan(this.#rows, this.#scale.right - this.#scale.left) : Infinity;
  }

  #shapeAt(target) {
    return this.#itemOf.get(target) ?? this.#itemOf.get(target?.parentNode);
  }

  #classesOf(item) {
    if (!item.kind) return [];
    const classes = [...this.#marks].filter(([, test]) => test(item)).map(([name]) => name);
    if (item.faulty) classes.push("faulty");
    if (item.changed) classes.push("changed");
    if (this.#filter) classes.push(this.#filter(item) ? "found" : "dimmed");
    return classes;
  }

  #shownRows() {
    if (!this.#filter || !this.#hidesRows) return this.#rows;
    const matches = (row) => [{ names: [row.name], units: [] }, ...row.items].some(this.#filter);
    const left = this.#rows.filter(matches);
    // A graph has no items, and stays whole unless one of its rows is asked for by name.
    return left.length || this.items.length ? left : this.#rows;
  }

  // Makes the picture afresh. A chart that is hidden waits until it has a width.
  #layOut() {
    const width = this.element.clientWidth;
    this.#scale = null;
    if (!this.#data || !width) return;
    this.#scale = scaleFor(this.#rows, width, this.view.begin, this.view.end);
    this.#canvas = new Canvas(this.#body, this.#data, this.#shownRows(), this.#scale);
    this.#elements.clear();
    this.markRow(this.#markedRow);
    this.#draw();
  }

  // Draws the time that is on show. `isMoving` puts off what would make the motion jerky.
  #draw(isMoving = false) {
    cancelAnimationFrame(this.#nextFrame);
    clearTimeout(this.#nextRest);
    this.#nextFrame = 0;
    if (!this.#scale) return;
    const scale = (this.#scale = scaleFor(this.#rows, this.#scale.width, this.view.begin, this.view.end));
    const origin = this.#body.getBoundingClientRect().top;
    const isNear = ({ row, top }) => origin + top + row.height > -50 && origin + top < innerHeight + 50;
    const rows = this.#canvas.placed.filter((each) => !isMoving || isNear(each));
    const shapes = rows.flatMap(({ row }) => row.items).filter(({ begin, end }) => isOnShow(scale, begin, end));
    const isSketch = isMoving && shapes.length > MOST_SHAPES_IN_MOTION;
    this.#drawAxis(scale);
    this.#canvas.drawAcross(scale);
    this.#canvas.drawRows(rows, scale, this.#look, isSketch);
    this.setCursor(this.#cursorTime);
    const later = this.#canvas.placed.filter((each) => isSketch || !rows.includes(each));
    if (later.length) this.#nextRest = setTimeout(() => this.#canvas.drawRows(later, scale, this.#look), REST);
  }

  // Draws the axis, and above it which part of all the time is on show.
  #drawAxis(scale) {
    const { first, last, begin, end, isWhole } = this.view;
    this.#axis.replaceChildren();
    this.#axis.classList.toggle("zoomed", !isWhole);
    drawAxis(this.#axis, scale, this.#data);
    if (isWhole) return;
    const x = (time) => scale.left + ((scale.right - scale.left) * (time - first)) / (last - first);
    addSvg(this.#axis, "path", { class: "all-time", d: `M${x(first)} 5H${x(last)}` });
    addSvg(this.#axis, "path", { class: "on-show", d: `M${x(begin)} 5H${x(end)}` });
  }

  #pick(target, event) {
    const number = (name) => Number(target.closest(`[data-${name}]`)?.dataset[name]) || null;
    const time = clamp(this.timeAt(event.clientX), this.view.begin, this.view.end);
    const detail = { item: this.itemAt(target), violation: number("mark"), frame: number("frame"), time };
    this.element.dispatchEvent(new CustomEvent("pick", { detail }));
  }

  // Prints all the time, since paper cannot be panned, but only the rows that the filter leaves.
  #print() {
    this.#paper.replaceChildren();
    if (!this.#data || !this.element.getClientRects().length) return;
    drawPanels(this.#paper, this.#data, this.#shownRows(), this.#data, { ...this.#look, drawn() {} });
  }
}
