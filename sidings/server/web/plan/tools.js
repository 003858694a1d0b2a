// The row above the charts: the search, the zoom, and the buttons that open the dialogs.

import { el } from "../dom.js";
import { announce } from "./announcer.js";
import { found, goTo, mainChart, timeView } from "./charts.js";
import { openDisruption } from "./disruption.js";
import { openHelp } from "./keys.js";
import { canEdit, model, on, tell, zoomButtons } from "./model.js";

export function toolRow() {
  const count = el("output", { class: "muted", for: "plan-search" });
  let position = -1;
  const search = el("input", {
    type: "search",
    id: "plan-search",
    placeholder: "Find a unit or train  ( / )",
    "aria-label": "Find a unit or train",
    autocomplete: "off",
    spellcheck: "false",
    oninput: () => {
      [model.search, position] = [search.value.trim(), -1];
      tell("search");
    },
    onkeydown: (event) => {
      if (event.key === "Enter" && !event.ctrlKey && !event.metaKey) next(event.shiftKey ? -1 : 1);
      else if (event.key === "ArrowDown" && next(position < 0 ? 1 : 0))
        mainChart.element.focus({ preventScroll: true });
      else if (event.key === "Escape" && !search.value)
        mainChart.element.focus({ preventScroll: true });
      else return;
      event.preventDefault();
    },
  });

  function next(by) {
    const items = model.data ? found() : [];
    if (!items.length) return false;
    position = (Math.max(position, by < 0 ? 0 : -1) + by + items.length) % items.length;
    goTo(items[position]);
    count.textContent = `${position + 1} of ${items.length}`;
    return true;
  }

  const disruption = el(
    "button",
    { type: "button", title: "D", onclick: openDisruption },
    "Disruption…",
  );
  const facts = el("span", { class: "muted plan-facts" });
  on("data job", () => {
    disruption.hidden = !model.data.editing;
    disruption.disabled = !canEdit();
  });
  on("data search", () => {
    count.textContent = model.search ? `${found().length || "none"} found` : "";
    facts.textContent = facts.title = model.search ? "" : model.data.facts.join(" · ");
  });
  on("search", () => announce(count.textContent));
  const help = el("button", { type: "button", title: "?", onclick: openHelp }, "Keys");
  return el(
    "div",
    { class: "plan-tools" },
    search,
    count,
    facts,
    zoomButtons(timeView),
    disruption,
    help,
  );
}
