// What the parts of the plan view share: the data from showing.py, the chosen moment and stay,
// and the search. Each part listens for the events "data", "moment", "selection" and "search".

import "../../api/plan/drawing.js";
import { act, get, snapshot } from "../store.js";

export const { TimeChart, TimeView, YardPicture, dayClock, matcher, zoomButtons } =
  globalThis.Sidings;

export const DAY = 86400;

const news = new EventTarget();

export const model = {
  data: null,
  /** The second that the yard and the work list show. */
  moment: 0,
  /** The chosen stay, as one of its units and a second during it; or null. */
  spot: null,
  /** The violation that is pointed out, or null. */
  violation: null,
  search: "",
};

export function on(names, listener) {
  for (const name of names.split(" ")) news.addEventListener(name, listener);
}

export const tell = (name) => news.dispatchEvent(new Event(name));

export function setMoment(time) {
  const { begin, end } = model.data.charts[0];
  model.moment = Math.round(Math.min(end, Math.max(begin, time)));
  tell("moment");
}

export function select(spot, violation = null) {
  Object.assign(model, { spot, violation });
  tell("selection");
}

/** Whether the plan can be changed now. */
export const canEdit = () => Boolean(model.data?.editing && model.data.hasPlan && !snapshot().job);

export const clock = (time) => dayClock(time, model.data.charts[0].firstDay);
export const timeOfDay = (time) => clock(time).split(" ")[0];
export const dayOf = (time) => clock(time).match(/\((.*)\)/)?.[1] ?? "";

/** Ask for a change to the plan that is on the screen. */
export function change(route, data = {}, onRefusal = undefined) {
  return act(`plan/${route}`, data, model.data.revision, onRefusal);
}

/** Ask a question about the plan. Nothing changes. */
export function ask(route, data) {
  const headers = { "Content-Type": "application/json" };
  return get(`plan/${route}`, { method: "POST", headers, body: JSON.stringify(data) });
}

/** The spot of a bar at the second nearest to `time`. A stay is over in its last second. */
export function spotOf(item, time) {
  const within = Math.max(item.begin, Math.min(item.end - 1, time));
  return { unit: item.units[0], time: Math.round(within) };
}

export function isAt(item, { unit, time }) {
  return item.kind === "stay" && item.units.includes(unit) && item.begin <= time && time < item.end;
}

export function sentence(text) {
  return text[0].toUpperCase() + text.slice(1);
}

export function counted(number, noun) {
  return `${number || "no"} ${noun}${number === 1 ? "" : "s"}`;
}
