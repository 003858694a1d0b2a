// The charts, and the marks on them. The first is the one in which stays are chosen and dragged.

import { el } from "../dom.js";
import { announce } from "./announcer.js";
import { factorToFit, flattened } from "./fitting.js";
import {
  TimeChart,
  TimeView,
  canEdit,
  isAt,
  matcher,
  model,
  on,
  select,
  setMoment,
  spotOf,
} from "./model.js";

/** Pixels of the pane that the first chart needs for its title, its time axis and its margins. */
const AROUND_LANES = 84;

export const timeView = new TimeView();
export const pane = el("div", { class: "plan-charts" });
const frames = [];

export const mainChart = frameAt(0).chart;

export const isStay = (item) => item?.kind === "stay" && Boolean(model.data.editing);

let lifted = [];
let paneHeight = Infinity;

/** The classes that bars get, each with its test. */
const MARKS = {
  stay: isStay,
  selected: (item) => model.spot && isAt(item, model.spot),
  lifted: (item) => lifted.includes(item),
  pinned: (item) => model.data.editing?.pins.some((pin) => isPinnedBy(item, pin)),
  failed: (item) => model.data.editing?.failed.includes(item.units[0]),
};

/** Show some bars as picked up, and no others. */
export function lift(items) {
  lifted = items;
  restyle("lifted");
}

/** Pan and scroll until a bar can be seen. The chart is drawn again only if it has to pan. */
export function reveal(item, chart = mainChart) {
  const element = chart.elementOf(item);
  if (element) element.scrollIntoView({ block: "nearest", inline: "nearest" });
  else chart.reveal(item);
}

/** The bar of the chosen stay, if there is one. */
export const selectedItem = () =>
  model.spot && mainChart.items.find((item) => isAt(item, model.spot));

/** The bars of a stay and of the units that came with it. */
export function trainOf(item) {
  if (!item.step) return [item];
  return mainChart.items.filter((each) => isStay(each) && each.step === item.step);
}

/** Choose a stay, bring it into view, and say what it is. */
export function goTo(item, time = model.spot?.time ?? model.moment) {
  if (isStay(item)) select(spotOf(item, time));
  reveal(item, frames.find(({ chart }) => chart.items.includes(item)).chart);
  announce(item.tooltip);
}

/** Show a moment, and choose the stay of one of some units there. */
export function jumpTo({ time, units = [], train = null, track = null }, violation = null) {
  const isAbout = (item) =>
    item.units.some((unit) => units.includes(unit)) ||
    (train && [item.train, item.departure].includes(train));
  const distance = (item) =>
    (time === null ? 0 : Math.max(0, item.begin - time, time - item.end)) +
    (item.track === track ? 0 : 0.5);
  const [item] = mainChart.items
    .filter(isAbout)
    .sort((one, other) => distance(one) - distance(other));
  if (time !== null) {
    timeView.include(time);
    setMoment(time);
  }
  select(isStay(item) ? spotOf(item, time ?? item.begin) : null, violation);
  if (item) reveal(item);
}

/** The bars that the search finds, in the first chart that has any. */
export function found() {
  const lists = frames.map(({ chart, element }) => {
    const test = !element.hidden && matcher(model.search, chart.items);
    return test ? chart.items.filter(test) : [];
  });
  return (lists.find((list) => list.length) ?? []).sort((one, other) => one.begin - other.begin);
}

export function chartPane() {
  on("data", draw);
  new ResizeObserver(() => {
    if ([0, paneHeight].includes(pane.clientHeight)) return;
    paneHeight = pane.clientHeight;
    if (model.data?.hasPlan && model.data.editing) drawFirst();
  }).observe(pane);
  on("search", filter);
  on("selection", () => restyle("selected"));
  on("moment", () =>
    frames.forEach(({ chart }) => chart.setCursor(model.data.hasPlan ? model.moment : null)),
  );
  for (const [name, test] of Object.entries(MARKS)) mainChart.mark(name, test);
  return pane;
}

function frameAt(index) {
  if (!frames[index]) {
    const [title, hint] = [el("h2"), el("p", { class: "muted" })];
    const drawing = el("div", {
      role: index ? "group" : "application",
      id: index ? null : "plan-chart",
    });
    const element = el("section", {}, el("header", {}, title, hint), drawing);
    const canDrag = (item) => !index && isStay(item) && canEdit();
    const chart = new TimeChart(drawing, { view: timeView, canDrag });
    drawing.addEventListener("pick", ({ detail }) => pick(detail));
    frames[index] = { element, title, hint, chart };
    pane.append(element);
  }
  return frames[index];
}

function pick({ item, violation, time }) {
  if (violation) {
    const chosen = model.data.violations[violation - 1];
    return jumpTo(chosen, chosen);
  }
  setMoment(60 * Math.round(time / 60));
  select(isStay(item) ? spotOf(item, time) : null);
}

function draw() {
  const { charts, editing, hasPlan } = model.data;
  charts.forEach((data, index) => {
    const { title, hint, chart, element } = frameAt(index);
    element.hidden = false;
    title.textContent = data.title;
    hint.textContent = hint.title = data.hint;
    const keys =
      !index && editing && hasPlan ? " Arrow keys choose a stay, and Space picks it up." : "";
    chart.element.ariaLabel = `${data.title}.${keys} Press question mark for all keys.`;
    if (!index) drawFirst();
    else if (element.offsetTop - pane.offsetTop < pane.scrollTop + pane.clientHeight)
      chart.setData(withPast(data));
    // A chart that is out of sight waits, so that the verdict on a drag is painted first.
    else afterPainting(() => model.data.charts === charts && chart.setData(withPast(data)));
  });
  for (const { element } of frames.slice(charts.length)) element.hidden = true;
  if (model.search) filter();
}

const afterPainting = (action) => requestAnimationFrame(() => setTimeout(action));

function drawFirst() {
  const { charts, before, editing, hasPlan } = model.data;
  const factor = editing && hasPlan ? factorToFit(charts[0], paneHeight - AROUND_LANES) : 1;
  mainChart.setData(withPast(flattened(charts[0], factor)), { before: flattened(before, factor) });
}

/** A chart in which the time before the last disruption is shaded. */
function withPast(data) {
  const now = model.data.editing?.now ?? null;
  if (now === null) return data;
  const past = {
    kind: "past",
    begin: data.begin,
    end: now,
    labels: [],
    tooltip: "The past cannot change",
  };
  return {
    ...data,
    shades: [...data.shades, past],
    shadeLegend: { ...data.shadeLegend, past: "past" },
  };
}

function filter() {
  for (const { chart } of frames) {
    // A planner who drags needs to see the other tracks too.
    chart.setFilter(matcher(model.search, chart.items), { hideRows: !model.data.editing });
  }
}

/** Bring one of the marks up to date. That is much quicker than drawing the chart again. */
function restyle(name) {
  for (const item of mainChart.items)
    mainChart.elementOf(item)?.classList.toggle(name, Boolean(MARKS[name](item)));
}

function isPinnedBy(item, pin) {
  if (item.kind !== "stay" || (pin.track ?? item.track) !== item.track) return false;
  if (pin.departure) return item.departure === pin.departure;
  const isDuring =
    pin.time === null ? !item.step || item.train : item.begin <= pin.time && pin.time <= item.end;
  return Boolean(isDuring) && item.units.some((unit) => pin.units.includes(unit));
}
