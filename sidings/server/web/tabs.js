// The page's views, of which one is shown at a time. The address remembers it over a reload.

import { byId } from "./dom.js";
import { snapshot, subscribe } from "./store.js";

const buttons = [...document.querySelectorAll("#tabs [role=tab]")];
const viewOf = (button) => button.getAttribute("aria-controls");

/** Without a scenario there is no plan to show, and without tables nothing at all. */
const canShow = (id, now) => id === "open" || Boolean(id === "tables" ? now.isOpen : now.kind);

let current = location.hash.replace("#view-", "");

/** Show the view with this id, or the nearest that can be shown. It gets the event "shown". */
export function showView(wanted, takesFocus = false) {
  current = [wanted, "tables", "open"].find((id) => canShow(id, snapshot()));
  for (const button of buttons) {
    button.setAttribute("aria-selected", viewOf(button) === current);
    byId(viewOf(button)).hidden = viewOf(button) !== current;
  }
  history.replaceState(null, "", `#view-${current}`);
  if (takesFocus) byId(current).focus();
  byId(current).dispatchEvent(new Event("shown"));
}

function onKey(event) {
  const button = event.altKey && !event.ctrlKey && buttons[event.code.replace("Digit", "") - 1];
  if (!button || button.disabled) return;
  event.preventDefault();
  showView(viewOf(button), true);
}

export function mountTabs() {
  for (const button of buttons) button.addEventListener("click", () => showView(viewOf(button)));
  document.addEventListener("keydown", onKey);
  subscribe((now, before) => {
    for (const button of buttons) button.disabled = !canShow(viewOf(button), now);
    if (!buttons.map(viewOf).includes(current)) showView(now.hasPlan ? "plan" : "tables");
    else if (!before || !canShow(current, now)) showView(current);
  });
}
