// The bar at the top: the title, undo and redo, and solving.

import { byId, isTyping } from "./dom.js";
import { act, snapshot, subscribe } from "./store.js";
import { showView } from "./tabs.js";

async function solveOrStop() {
  if (snapshot().job) await act("stop");
  else if (await act("solve", { seconds: Number(byId("seconds").value) })) showView("plan");
}

function draw(now) {
  document.title = now.title ? `${now.title} · sidings` : "sidings";
  byId("title").textContent = now.title;
  for (const [id, verb] of [["undo", "Undo"], ["redo", "Redo"]]) {
    byId(id).disabled = now[id] === null || now.job !== null;
    byId(id).title = now[id] ? `${verb}: ${now[id]}` : verb;
  }
  byId("solve").textContent = now.job ? "Stop" : "Solve";
  byId("solve").disabled = !now.kind;
}

function onKey(event) {
  if (!(event.ctrlKey || event.metaKey) || isTyping(event)) return;
  if (document.querySelector("dialog[open]")) return;
  const key = event.key.toLowerCase();
  const id = { z: event.shiftKey ? "redo" : "undo", y: "redo", enter: "solve" }[key];
  if (!id) return;
  event.preventDefault();
  byId(id).click();
}

export function mountToolbar() {
  byId("undo").addEventListener("click", () => act("undo"));
  byId("redo").addEventListener("click", () => act("redo"));
  byId("solve").addEventListener("click", solveOrStop);
  document.addEventListener("keydown", onKey);
  subscribe(draw);
}
