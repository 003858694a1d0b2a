// The dialog in which the planner reports what has gone wrong, and replans from a moment.

import { el } from "../dom.js";
import { selectedItem } from "./charts.js";
import { canEdit, change, clock, dayOf, model, setMoment, timeOfDay } from "./model.js";
import { typedTime } from "./moment.js";

/** Each kind of disruption by its `action` in a changes file: its title, and the fields that it has. */
const KINDS = {
  delay: ["A train is late", "train", "by"],
  cancel: ["A train is cancelled", "train"],
  "fail-unit": ["A unit has failed", "unit"],
  "close-track": ["A track is closed", "track", "since", "until"],
};
const CLOSURE_HINT =
  "Without these times, the track closes at once for good, and the units on it may stay or leave.";

const timeField = (name) => el("input", { name, autocomplete: "off", placeholder: "hh:mm" });
const fields = {
  at: el("input", { name: "at", required: true, autocomplete: "off", oninput: () => readMoment() }),
  train: el("select", { name: "train", required: true }),
  by: el("input", { name: "by", type: "number", min: 1, value: 15, required: true }),
  unit: el("select", { name: "unit", required: true }),
  track: el("select", { name: "track", required: true }),
  since: timeField("since"),
  until: timeField("until"),
};
const TITLES = {
  at: "It is now",
  train: "Train",
  by: "Minutes late",
  unit: "Unit",
  track: "Track",
  since: "Empty from",
  until: "Open again",
};
const day = el("span", { class: "muted" });
const hint = el("p", { class: "muted" });
const problem = el("p", { class: "bad", role: "alert", hidden: true });
const form = el("form", { onsubmit: submit, onchange: showFields });
const dialog = el(
  "dialog",
  { class: "plan-dialog", "aria-labelledby": "plan-disruption-title" },
  form,
);

export function disruptionDialog() {
  const choice = ([value, [title]], index) =>
    el("label", {}, el("input", { type: "radio", name: "kind", value, checked: !index }), title);
  const row = ([name, field]) =>
    el("label", { class: "plan-field" }, el("span", {}, TITLES[name]), field, name === "at" && day);
  form.append(
    el("h2", { id: "plan-disruption-title" }, "What has gone wrong?"),
    el(
      "div",
      { class: "plan-choices", role: "radiogroup", "aria-labelledby": "plan-disruption-title" },
      Object.entries(KINDS).map(choice),
    ),
    ...Object.entries(fields).map(row),
    hint,
    problem,
    el(
      "div",
      { class: "plan-buttons" },
      el("button", { type: "button", onclick: () => dialog.close() }, "Cancel"),
      el("button", { class: "primary" }, "Replan from then"),
    ),
  );
  return dialog;
}

/** Open the dialog at the chosen moment. It offers the train, the unit and the track of the chosen stay. */
export function openDisruption() {
  if (!canEdit()) return;
  const [{ trains, units, tracks, now }, item] = [model.data.editing, selectedItem()];
  setMoment(60 * Math.ceil(Math.max(model.moment, now ?? 0) / 60));
  const coming = trains.filter((train) => train.time >= model.moment);
  const own = coming.find((train) => [item?.train, item?.departure].includes(train.name));
  offer(
    fields.train,
    trains.map(({ name, verb, time }) => [name, `${name} ${verb} ${clock(time)}`]),
    (own ?? coming[0])?.name,
  );
  offer(
    fields.unit,
    units.map(({ id, type }) => [id, `${id} (${type})`]),
    item?.units[0],
  );
  offer(
    fields.track,
    tracks.map((name) => [name, name]),
    item?.track,
  );
  fields.at.value = timeOfDay(model.moment);
  fields.since.value = fields.until.value = "";
  problem.hidden = true;
  readMoment();
  showFields();
  dialog.showModal();
  form.querySelector("[name=kind]:checked").focus();
}

function offer(select, options, chosen) {
  select.replaceChildren(
    ...options.map(([value, text]) => el("option", { value, selected: value === chosen }, text)),
  );
}

function readMoment() {
  const time = typedTime(fields.at.value);
  fields.at.setCustomValidity(time === null ? "Write a time such as 23:30." : "");
  day.textContent = time === null ? "" : dayOf(time);
  return time;
}

function showFields() {
  const [, ...names] = KINDS[form.elements.kind.value];
  for (const [name, field] of Object.entries(fields)) {
    field.disabled = field.parentElement.hidden = name !== "at" && !names.includes(name);
  }
  hint.textContent = names.includes("track")
    ? CLOSURE_HINT
    : "What has begun by then stays as it is.";
}

async function submit(event) {
  event.preventDefault();
  const { kind: action, at: _, ...given } = Object.fromEntries(new FormData(form));
  if (given.by) given.by += " min";
  const at = readMoment();
  // The notice that gives the reason for a refusal would lie behind the dialog.
  const onRefusal = (message) => Object.assign(problem, { textContent: message, hidden: false });
  if (!(await change("disrupt", { at, change: { action, ...given } }, onRefusal))) return;
  setMoment(at);
  dialog.close();
}
