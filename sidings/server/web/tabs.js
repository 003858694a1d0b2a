// The page's views, of which one is shown at a time. The address remembers it over a reload.

import { byId } from "./dom.js";

const buttons = [...document.querySelectorAll("#tabs [role=tab]")];
const viewOf = (button) => button.getAttribute("aria-controls");

/** Show the view with this id. Its section gets the event "shown". */
export function showView(id) {
  for (const section of document.querySelectorAll("main > section")) {
    section.hidden = section.id !== id;
  }
  for (const button of buttons) {
    button.setAttribute("aria-selected", viewOf(button) === id);
  }
  history.replaceState(null, "", `#view-${id}`);
  byId(id).dispatchEvent(new Event("shown"));
}

export function mountTabs() {
  for (const button of buttons) button.addEventListener("click", () => showView(viewOf(button)));
  const remembered = location.hash.replace("#view-", "");
  showView(buttons.map(viewOf).includes(remembered) ? remembered : "plan");
}
