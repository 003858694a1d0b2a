// The bar below the charts: the chosen stay, and what can be done with it without dragging.

import { el } from "../dom.js";
import { snapshot } from "../store.js";
import { mainChart, selectedItem } from "./charts.js";
import { putOnTrack } from "./dragging.js";
import { ask, canEdit, change, model, on, spotOf } from "./model.js";

const HINT =
  "Drag a stay to another track. With Shift, that unit alone is moved, from where you hold it.";
const BY_MOVE = "This unit, by a move at the moment";
const VERBS = { comes: "Enter", leaves: "Leave" };

export const togglePin = () => canEdit() && selectedItem() && change("pin", model.spot);
export const useOtherEnd = (way) =>
  canEdit() && selectedItem() && change("turn", { ...model.spot, way });

export function actionBar() {
  const [words, buttons] = [el("p"), el("div")];
  const bar = el(
    "div",
    { class: "plan-actions", role: "group", "aria-label": "The chosen stay" },
    words,
    buttons,
  );

  async function draw() {
    const [item, { spot, data }] = [selectedItem(), model];
    bar.hidden = !data.editing || !data.hasPlan;
    words.className = item ? "" : "muted";
    words.textContent = words.title = item ? item.tooltip.replaceAll("\n", " · ") : HINT;
    // When a search has just ended, the server has a new plan, which may lack this stay.
    const isCurrent = data.revision === snapshot().revision;
    const stay = item && isCurrent && canEdit() ? await ask("stay", spot).catch(() => null) : null;
    if (model.spot !== spot || model.data !== data) return;
    if (buttons.contains(document.activeElement)) mainChart.element.focus({ preventScroll: true });
    buttons.replaceChildren(...(stay ? controls(item, stay) : []));
  }

  on("data job selection", draw);
  return bar;
}

function controls(item, { isPinned, isFixed, ends }) {
  const button = (text, title, onclick) => el("button", { type: "button", title, onclick }, text);
  const others = model.data.editing.tracks.filter((name) => name !== item.track);
  const options = (prefix) =>
    others.map((name) => el("option", { value: prefix + name }, `Track ${name}`));
  const tracks = el(
    "select",
    { "aria-label": "Another track", onchange: () => (go.disabled = !tracks.value) },
    el("option", { value: "" }, "To track…"),
    !isFixed && el("optgroup", { label: "The whole stay" }, options("w")),
    el("optgroup", { label: item.track ? BY_MOVE : "This unit alone" }, options("m")),
  );
  const go = button("Move", "Space, in the chart", () => {
    const byMove = tracks.value[0] === "m";
    putOnTrack(byMove ? spotOf(item, model.moment) : model.spot, tracks.value.slice(1), byMove);
  });
  go.disabled = true;
  const turns = Object.entries(ends).map(([way, end]) =>
    button(`${VERBS[way]} by ${end === "A" ? "B" : "A"}`, way === "comes" ? "E" : "Shift+E", () =>
      useOtherEnd(way),
    ),
  );
  const pin = item.track ? [button(isPinned ? "Release" : "Pin", "P", togglePin)] : [];
  return [...turns, tracks, go, ...pin];
}
