// The lists beside the charts: what was just done, why there is no plan, the violations, the
// differences, the pins and the disruptions. A list is shown only if it has something.

import { el } from "../dom.js";
import { snapshot } from "../store.js";
import { announce } from "./announcer.js";
import { jumpTo, mainChart } from "./charts.js";
import { DAY, canEdit, change, clock, dayOf, model, on, sentence, timeOfDay } from "./model.js";

/** A longer list is cut, since it would slow each drag and nobody would read it. */
const MOST_ROWS = 200;
const MOST_UNFOLDED = 4;
const SECONDS_OF_LONG_SEARCH = 60;

const pane = el("div", { class: "plan-findings" });

export function findings() {
  on("data job", () => {
    const hadFocus = pane.contains(document.activeElement);
    pane.replaceChildren(
      ...[nextStep(), why(), violations(), differences(), pins(), events()].filter(Boolean),
    );
    if (hadFocus) mainChart.element.focus({ preventScroll: true });
  });
  on("data", () => (pane.scrollTop = 0));
  on("selection", () => {
    pane.querySelectorAll("#plan-violations li > button").forEach((button, index) => {
      button.ariaCurrent = String(model.violation?.number === index + 1);
      if (button.ariaCurrent === "true") button.scrollIntoView({ block: "nearest" });
    });
  });
  return pane;
}

/** Whether there is anything to pin or to mend. */
export function canReplan() {
  const { editing, violations } = model.data;
  return (
    canEdit() &&
    Boolean(editing.dragged.length || violations.length || editing.pins.some((pin) => !pin.is_kept))
  );
}

/** Point out the next violation, or with -1 the one before. */
export function nextViolation(by) {
  const all = model.data.violations;
  const now = model.violation ? model.violation.number - 1 : Math.min(0, -by);
  const next = all[(now + by + all.length) % all.length];
  if (next) jumpTo(next, next);
  announce(
    next
      ? `Violation ${next.number} of ${all.length}. ${next.message}`
      : "There are no violations.",
  );
}

function button(text, onclick, attributes = {}) {
  return el(
    "button",
    { type: "button", disabled: Boolean(snapshot().job), onclick, ...attributes },
    text,
  );
}

function section(id, title, action, ...content) {
  const heading = el("h2", { id: `${id}-title` }, title);
  return el(
    "section",
    { id, "aria-labelledby": heading.id },
    el("header", {}, heading, action),
    content.flat(),
  );
}

function rows(items, draw) {
  const rest = items.length - MOST_ROWS;
  const more = rest > 0 && el("li", { class: "muted" }, `and ${rest} more`);
  return el(
    "ul",
    { class: "plan-rows" },
    items.slice(0, MOST_ROWS).map((item, index) => el("li", {}, draw(item, index))),
    more,
  );
}

const jumper = (onclick, ...content) =>
  el("button", { type: "button", class: "plan-jump", onclick }, content);
/** The hour and minute. The day is added only if the chart shows that time of day twice. */
function timeCell(time) {
  const { begin, end } = model.data.charts[0];
  const isAmbiguous = time - DAY >= begin || time + DAY <= end;
  const day = isAmbiguous && el("small", {}, dayOf(time));
  return el("time", { title: clock(time) }, timeOfDay(time).slice(0, 5), day);
}

const bullets = (items) =>
  items.length > 0 &&
  el(
    "ul",
    {},
    items.map((item) => el("li", {}, item)),
  );

/** What the last step has done, and the button for the step that would follow. */
function nextStep() {
  const { outcome, editing, violations, why } = model.data;
  if (snapshot().job) return null;
  const buttons = [];
  if (canReplan() && !why?.isProven) {
    const isDragged = editing.dragged.length > 0;
    const text = isDragged ? (violations.length ? "Pin and replan" : "Pin") : "Replan";
    const title = "R: keep the pins, and change as little else as possible";
    buttons.push(button(text, () => change("replan"), { class: "primary", title }));
    const searchLonger = () => change("replan", { seconds: SECONDS_OF_LONG_SEARCH });
    if (violations.length || !isDragged)
      buttons.push(
        button("Search for a minute", searchLonger, { title: "The same, with more time" }),
      );
  }
  if (!outcome.length && !buttons.length) return null;
  const row = buttons.length > 0 && el("div", { class: "plan-buttons" }, buttons);
  return el(
    "section",
    { id: "plan-next" },
    outcome.map((words) => el("p", {}, words)),
    row,
  );
}

function why() {
  const { why } = model.data;
  if (!why) return null;
  const offer = (words, number) => [
    el("span", {}, sentence(words)),
    button("Apply", () => change("cure", { number }), { "aria-label": `Apply: ${words}` }),
  ];
  const causes = [
    why.reasons.map((reason) => el("p", {}, `${sentence(reason)}.`)),
    !why.isProven && el("p", {}, "None was ruled out either, so a longer search may find one."),
    why.causes.map(point),
  ];
  const cures = why.cures.length > 0 && [
    el("h3", {}, why.cures.length > 1 ? "Any one of these gives a plan" : "This gives a plan"),
    rows(why.cures, offer),
  ];
  const fallback = why.fallback && [
    el("h3", {}, "The nearest plan that can be worked"),
    point(why.fallback),
    el(
      "div",
      { class: "plan-buttons" },
      button("Use this plan", () => change("cure")),
    ),
  ];
  const title = why.isProven ? "Why there is no plan" : "No plan was found";
  return section("plan-why", title, null, el("div", {}, ...causes), el("div", {}, cures, fallback));
}

/** A sentence and its list. Beside a plan, a long list is folded, so that the cures stay in sight. */
function point({ text, items }) {
  if (items.length <= MOST_UNFOLDED || !model.data.hasPlan)
    return el("div", {}, el("p", {}, text), bullets(items));
  return el("details", {}, el("summary", {}, text), bullets(items));
}

function violations() {
  const all = model.data.violations;
  const row = (each) => {
    // A message begins with its moment, which gets a column as in the list of differences.
    const moment = each.time === null ? null : clock(each.time);
    const isTimed = moment && each.message.startsWith(`${moment} `);
    return jumper(
      () => jumpTo(each, each),
      el("b", { class: "plan-number" }, each.number),
      isTimed && timeCell(each.time),
      el("span", {}, isTimed ? each.message.slice(moment.length + 1) : each.message),
    );
  };
  return (
    all.length > 0 && section("plan-violations", `Violations (${all.length})`, null, rows(all, row))
  );
}

function differences() {
  const all = model.data.differences;
  const row = ({ time, subject, aspect, ...sides }) => {
    // A move that keeps its time need not say it twice more.
    const own = `${clock(time)}, `;
    const isKept = sides.before.startsWith(own) && sides.after.startsWith(own);
    const [before, after] = [sides.before, sides.after].map((side) =>
      isKept ? side.slice(own.length) : side,
    );
    return jumper(
      () => jumpTo({ time, train: subject, units: subject.replace(/^unit /, "").split(" + ") }),
      timeCell(time),
      el(
        "span",
        {},
        el("b", {}, subject),
        ` ${aspect === "unparked" ? "outside" : aspect}: `,
        before === "none" && !["unparked", "track"].includes(aspect)
          ? "new, "
          : el("del", {}, el("span", { class: "plan-unseen" }, "was "), before, " → "),
        el("ins", {}, after === "none" && aspect === "move" ? "dropped" : after),
      ),
    );
  };
  const clear =
    !model.data.violations.length &&
    button("Clear", () => change("accept"), {
      class: "quiet",
      "aria-label": "Clear the differences",
    });
  return (
    all.length > 0 &&
    section("plan-differences", `Differences (${all.length})`, clear, rows(all, row))
  );
}

function pins() {
  const all = model.data.editing?.pins ?? [];
  const row = (pin, number) => [
    jumper(
      () => jumpTo({ ...pin, train: pin.departure }),
      el("span", {}, pin.words, !pin.is_kept && el("b", { class: "plan-broken" }, " (not kept)")),
    ),
    button("Release", () => change("release", { number }), {
      class: "quiet",
      "aria-label": `Release: ${pin.words}`,
    }),
  ];
  const releaseAll =
    all.length > 1 && button("Release all", () => change("release"), { class: "quiet" });
  return all.length > 0 && section("plan-pins", `Pins (${all.length})`, releaseAll, rows(all, row));
}

function events() {
  const all = model.data.events;
  return all.length > 0 && section("plan-events", "So far", null, bullets(all));
}
