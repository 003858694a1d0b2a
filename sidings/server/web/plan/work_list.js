// The work list, in which the latest step at the chosen moment stands out.

import { el } from "../dom.js";
import { mainChart, timeView } from "./charts.js";
import { matcher, model, setMoment, timeOfDay } from "./model.js";

/** How many rows before and after the moment are in the page. A year has too many for all. */
const REACH = 150;

export const workList = el("div", {
  class: "plan-work",
  tabindex: 0,
  role: "group",
  "aria-label": "Work list",
});

/** What the rows in the page were made from, and the index of the row that they lie around. */
let drawn = {};

export function drawWorkList() {
  const [{ rows }, { search }] = [model.data.workList, model];
  const current = rows.findLastIndex(({ time }) => time <= model.moment);
  const isStale = drawn.rows !== rows || drawn.search !== search;
  if (isStale || Math.abs(current - drawn.middle) > REACH / 2) fill(rows, search, current);
  workList.querySelector("[aria-current]")?.removeAttribute("aria-current");
  const row = workList.querySelector(`[data-index="${current}"]`);
  if (!row) return;
  row.ariaCurrent = "time";
  const offset = row.offsetTop - workList.scrollTop;
  const isInSight = offset >= 0 && offset + row.offsetHeight <= workList.clientHeight;
  if (!isInSight) workList.scrollTop = row.offsetTop - workList.clientHeight / 3;
}

function fill(rows, search, middle) {
  drawn = { rows, search, middle };
  const isNamed = matcher(search, rows) ?? (() => true);
  // As in the chart, a train's name also finds all that is done with its units.
  const isOfTrain = ({ train, departure }) =>
    [train, departure].some((name) => name?.toLowerCase() === search.toLowerCase());
  const stays = model.data.editing ? mainChart.items.filter(isOfTrain) : [];
  const units = new Set(stays.flatMap((item) => item.units));
  const test = (row) => isNamed(row) || row.names.some((name) => units.has(name));
  const matching = [...rows.keys()].filter((index) => test(rows[index]));
  const place = Math.max(
    0,
    matching.findLastIndex((index) => index <= middle),
  );
  const shown = matching.slice(Math.max(0, place - REACH), place + REACH);
  const note = shown.length < matching.length ? "Choose another moment to see more." : "";
  workList.replaceChildren(
    el(
      "ol",
      {},
      shown.map((index) => drawRow(rows[index], index)),
    ),
    el("p", { class: "muted" }, matching.length ? note : "Nothing in the work list matches."),
  );
}

function drawRow({ time, cells, isStressed }, index) {
  const go = () => {
    setMoment(time ?? 0);
    timeView.include(model.moment);
  };
  return el(
    "li",
    { "data-index": index, class: isStressed && "stressed", onclick: go },
    el("time", {}, time === null ? "start" : timeOfDay(time)),
    el(
      "p",
      {},
      cells.map((cell) => el("span", {}, cell)),
    ),
  );
}
