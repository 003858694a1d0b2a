// The chosen moment: its clock and slider, and the yard or the work list at that time.

import { el } from "../dom.js";
import { announce } from "./announcer.js";
import { goTo, mainChart, timeView } from "./charts.js";
import {
  DAY,
  YardPicture,
  clock,
  dayOf,
  isAt,
  matcher,
  model,
  on,
  setMoment,
  timeOfDay,
} from "./model.js";
import { drawWorkList, workList } from "./work_list.js";

const yard = el(
  "div",
  { class: "plan-yard", tabindex: 0, role: "group", onclick: chooseInYard },
  el("div"),
);
const picture = new YardPicture(yard.firstChild);

const views = [
  { title: "Yard", element: yard, draw: drawYard, isOffered: () => Boolean(model.data.editing) },
  { title: "Work list", element: workList, draw: drawWorkList, isOffered: () => true },
];
let chosen = 0;
/** The search as a test. The picture is drawn again whenever it gets a new one. */
let isFound = null;

/** Go to the next step of the work list, or with -1 to the one before. */
export function step(by) {
  const rows = model.data.workList?.rows.filter(({ time }) => time !== null) ?? [];
  const row =
    by > 0
      ? rows.find(({ time }) => time > model.moment)
      : rows.findLast(({ time }) => time < model.moment);
  if (!row) return;
  timeView.include(row.time);
  setMoment(row.time);
  announce([clock(row.time), ...row.cells].join(", "));
}

/** Show the other of the yard and the work list. */
export function switchView(index = 1 - chosen) {
  chosen = index;
  drawView();
}

/** The second that a typed time of day means: the one in the charts that is nearest the moment. */
export function typedTime(text) {
  const [, hours, minutes] = text.trim().match(/^(\d{1,3})[:.h]?([0-5]\d)(?::\d\d)?$/) ?? [];
  if (hours === undefined) return null;
  const [time, { begin, end }] = [3600 * hours + 60 * minutes, model.data.charts[0]];
  if (time >= DAY) return time;
  const nearest = time + DAY * Math.round((model.moment - time) / DAY);
  const outside = (each) => Math.max(0, begin - each, each - end);
  return [nearest, nearest - DAY, nearest + DAY]
    .filter((each) => each >= 0)
    .sort((a, b) => outside(a) - outside(b))[0];
}

export function momentPane() {
  // A new plan may arrive while a time is being typed, and must not wipe it out.
  let isHalfTyped = false;
  const field = el("input", {
    id: "plan-moment",
    "aria-label": "The moment",
    autocomplete: "off",
    oninput: () => (isHalfTyped = true),
    onblur: () => (isHalfTyped = false),
    onchange: () => {
      isHalfTyped = false;
      setMoment(typedTime(field.value) ?? model.moment);
      timeView.include(model.moment);
    },
    onkeydown: ({ key }) => key === "Escape" && mainChart.element.focus({ preventScroll: true }),
  });
  const day = el("span", { class: "muted" });
  const slider = el("input", {
    type: "range",
    step: 60,
    "aria-label": "The moment",
    oninput: () => setMoment(Number(slider.value)),
  });
  const stepper = (text, name, by) =>
    el(
      "button",
      { type: "button", class: "quiet", "aria-label": name, title: name, onclick: () => step(by) },
      text,
    );
  views.forEach((view, index) => {
    view.tab = el(
      "button",
      { type: "button", class: "quiet", onclick: () => switchView(index) },
      view.title,
    );
  });
  const pane = el(
    "section",
    { class: "plan-moment", "aria-label": "The moment" },
    el(
      "header",
      {},
      views.map((view) => view.tab),
      day,
      field,
    ),
    el(
      "div",
      { class: "plan-slider" },
      stepper("‹", "Step back", -1),
      slider,
      stepper("›", "Step forward", 1),
    ),
    views.map((view) => view.element),
  );
  on("data", () => {
    pane.hidden = !model.data.workList;
    Object.assign(slider, { min: model.data.charts[0].begin, max: model.data.charts[0].end });
  });
  on("moment", () => {
    if (!isHalfTyped) field.value = timeOfDay(model.moment);
    day.textContent = dayOf(model.moment);
    Object.assign(slider, { value: model.moment, ariaValueText: clock(model.moment) });
  });
  on("data search", () => (isFound = matcher(model.search, mainChart.items)));
  on("moment selection search", drawView);
  on("selection", () => {
    const [bar, top] = [
      yard.querySelector(".bar.selected")?.getBoundingClientRect(),
      yard.getBoundingClientRect().top,
    ];
    if (bar && (bar.top < top || bar.bottom > top + yard.clientHeight))
      yard.scrollTop += bar.top - top - yard.clientHeight / 2;
  });
  return pane;
}

function drawYard() {
  yard.ariaLabel = `The yard at ${clock(model.moment)}`;
  picture.show(model.data.charts[0], { time: model.moment, mark: model.violation, test: isFound });
  for (const bar of yard.querySelectorAll(".bar"))
    bar.classList.toggle("selected", bar.dataset.unit === model.spot?.unit);
}

function chooseInYard({ target }) {
  const item = mainChart.items.find((each) =>
    isAt(each, { unit: target.dataset.unit, time: model.moment }),
  );
  if (item) goTo(item, model.moment);
}

function drawView() {
  if (!model.data.workList) return;
  const shown = views[chosen].isOffered() ? views[chosen] : views.at(-1);
  for (const view of views) {
    view.tab.hidden = !view.isOffered();
    view.tab.ariaPressed = String(view === shown);
    view.element.hidden = view !== shown;
  }
  shown.draw();
}
