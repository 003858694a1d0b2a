// The keys of the plan view, and the panel that lists them. One table serves both.

import { byId, el, isTyping } from "../dom.js";
import { togglePin, useOtherEnd } from "./actions.js";
import { goTo, isStay, mainChart, selectedItem, timeView } from "./charts.js";
import { openDisruption } from "./disruption.js";
import { cancel, carry, isCarrying, pickUp, putDown } from "./dragging.js";
import { canReplan, nextViolation } from "./findings.js";
import { change, model, select, tell } from "./model.js";
import { step, switchView } from "./moment.js";

const focusChart = () => mainChart.element.focus({ preventScroll: true });

/** For each group: the keys as they are shown, what they do, and the action for each `event.key`. */
const GROUPS = {
  "In the chart": [
    [
      "↑ ↓",
      "Choose the stay above or below",
      { ArrowUp: () => upOrDown(-1), ArrowDown: () => upOrDown(1) },
    ],
    [
      "← →",
      "Choose an earlier or later stay",
      { ArrowLeft: () => alongTrack(-1), ArrowRight: () => alongTrack(1) },
    ],
    [
      "Space",
      "Pick up the train; ↑ ↓ and Enter put it down",
      { " ": () => pickUp(false), Enter: () => pickUp(false) },
    ],
    ["M", "Pick up this unit alone, for a move at the moment", { m: () => pickUp(true) }],
    ["Esc", "Cancel; or choose nothing, and end the search", { Escape: clear }],
    ["Shift+← Shift+→", "Look earlier or later", {}],
  ],
  Change: [
    ["P", "Pin the chosen stay, or release it", { p: togglePin }],
    [
      "R",
      "Pin what was dragged, and replan the rest",
      { r: () => canReplan() && change("replan") },
    ],
    [
      "E Shift+E",
      "Enter, or leave, by the other end",
      { e: () => useOtherEnd("comes"), E: () => useOtherEnd("leaves") },
    ],
    ["D", "Report a disruption at the moment", { d: openDisruption }],
    ["Ctrl+Z Ctrl+Y", "Undo, redo", {}],
    ["Ctrl+Enter", "Solve, or stop", {}],
  ],
  Look: [
    ["C", "Go to the chart", { c: focusChart }],
    [
      "/",
      "Find; Enter goes to each match, ↓ to the chart",
      { "/": () => byId("plan-search").select() },
    ],
    [
      "V Shift+V",
      "Next or previous violation",
      { v: () => nextViolation(1), V: () => nextViolation(-1) },
    ],
    [
      "+ − 0",
      "Zoom in, zoom out, show all",
      {
        "+": () => zoom(1.5),
        "=": () => zoom(1.5),
        "-": () => zoom(1 / 1.5),
        0: () => timeView.reset(),
      },
    ],
    ["?", "Show this panel", { "?": openHelp }],
  ],
  "The moment": [
    [", .", "One step back or forward", { ",": () => step(-1), ".": () => step(1) }],
    ["T", "Type a time", { t: () => byId("plan-moment").select() }],
    ["W", "Switch between the yard and the work list", { w: () => switchView() }],
  ],
};
const MOUSE =
  "Drag a stay to another track, or with Shift one unit alone. A click chooses a stay and a moment. " +
  "Ctrl and the wheel zoom, and dragging the background pans.";

const actionsOf = (rows) => Object.assign({}, ...rows.map(([, , actions]) => actions));
const [IN_CHART, ANYWHERE] = [
  Object.values(GROUPS).slice(0, 1),
  Object.values(GROUPS).slice(1),
].map((groups) => actionsOf(groups.flat()));
const CARRYING = {
  ArrowUp: () => carry(-1),
  ArrowDown: () => carry(1),
  Enter: putDown,
  " ": putDown,
  Escape: cancel,
};

const help = el("dialog", { class: "plan-dialog plan-help", "aria-labelledby": "plan-help-title" });

export function openHelp() {
  help.showModal();
}

export function helpDialog() {
  const row = ([keys, words]) => [
    el(
      "dt",
      {},
      keys.split(" ").map((key) => el("kbd", {}, key)),
    ),
    el("dd", {}, words),
  ];
  const group = ([title, rows]) =>
    el("section", {}, el("h3", {}, title), el("dl", {}, rows.flatMap(row)));
  help.append(
    el("h2", { id: "plan-help-title" }, "Keys"),
    el("div", { class: "plan-columns" }, Object.entries(GROUPS).map(group)),
    el("p", { class: "muted" }, MOUSE),
    el(
      "form",
      { method: "dialog", class: "plan-buttons" },
      el("button", { autofocus: true }, "Close"),
    ),
  );
  return help;
}

export function listenForKeys(section) {
  // The chart has keys of its own, and passes over the events that were taken before it.
  document.addEventListener(
    "keydown",
    (event) => {
      const isBusy =
        isTyping(event) || event.target.matches("select") || document.querySelector("dialog[open]");
      if (section.hidden || !model.data || isBusy || event.ctrlKey || event.metaKey || event.altKey)
        return;
      const key = /^[a-z]$/i.test(event.key)
        ? event.key[event.shiftKey ? "toUpperCase" : "toLowerCase"]()
        : event.key;
      const isInChart =
        event.target === mainChart.element && !event.shiftKey && mainChart.items.some(isStay);
      const action = isCarrying() ? CARRYING[key] : (isInChart && IN_CHART[key]) || ANYWHERE[key];
      if (!action) return;
      event.preventDefault();
      action();
    },
    { capture: true },
  );
}

function clear() {
  select(null);
  byId("plan-search").value = model.search = "";
  tell("search");
}

function zoom(factor) {
  const around = model.spot?.time ?? model.moment;
  timeView.zoom(factor, timeView.begin <= around && around <= timeView.end ? around : undefined);
}

/** Go through the stays at one time from top to bottom. A track with none then offers its nearest. */
function upOrDown(by) {
  const [now, time] = [selectedItem(), model.spot?.time ?? model.moment];
  const distance = (item) => Math.max(0, item.begin - time, time + 1 - item.end);
  const top = (item) => mainChart.elementOf(item)?.getBBox().y ?? 0;
  const rows = Map.groupBy(mainChart.items.filter(isStay), (item) => item.row);
  const column = [...rows.values()].flatMap((items) => {
    const nearest = Math.min(...items.map(distance));
    return items
      .filter((item) => distance(item) === nearest)
      .sort((one, other) => top(one) - top(other));
  });
  const next = now ? column[column.indexOf(now) + by] : column.at(Math.min(0, by));
  if (next) goTo(next, time);
}

function alongTrack(by) {
  const now = selectedItem();
  if (!now) return upOrDown(1);
  const row = mainChart.items.filter((item) => isStay(item) && item.row === now.row);
  const next = row[row.indexOf(now) + by];
  if (next) goTo(next, (next.begin + next.end) / 2);
}
