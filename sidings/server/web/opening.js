// The view Open, and files that are dropped anywhere on the page.

import { byId, el } from "./dom.js";
import { notify } from "./notices.js";
import { act, get, subscribe } from "./store.js";
import { showView } from "./tabs.js";

let mostBytes = Infinity;

async function open(route, request) {
  document.body.classList.add("waiting");
  const now = await act(route, request);
  document.body.classList.remove("waiting");
  if (!now) return;
  showView(now.hasPlan ? "plan" : "tables", true);
  if (now.warnings.length) notify(now.warnings.join("\n"), "open");
}

function upload(field, files) {
  // A browser cannot read the server's refusal while it is still sending, so this is said here.
  if (files.reduce((sum, file) => sum + file.size, 0) > mostBytes) {
    notify(`This is over the limit of ${mostBytes / 1e6} MB; split the scenario.`, "bad");
    return;
  }
  const form = new FormData();
  for (const file of files) form.append(field, file);
  if (files.length) open("upload", form);
}

function onDrag(event) {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  const isOver = event.type === "dragover" || (event.type === "dragleave" && event.relatedTarget);
  byId("drop-cover").hidden = !isOver;
  if (event.type !== "drop") return;
  const isFolder = (item) => item.webkitGetAsEntry()?.isDirectory;
  if ([...event.dataTransfer.items].some(isFolder)) notify("Drop the files, not their folder.", "bad");
  else upload("files", [...event.dataTransfer.files]);
}

async function drawChoices() {
  const choices = await get("choices");
  mostBytes = choices.mostBytes;
  const card = ([example, description]) => {
    const attributes = { type: "button", onclick: () => open("open", { example }) };
    return el("button", attributes, el("b", {}, example), el("span", {}, description));
  };
  byId("examples").replaceChildren(...choices.examples.map(card));
  byId("reopen").hidden = !choices.file;
  byId("reopen").textContent = `Start afresh from ${choices.file}`;
}

export function mountOpening() {
  for (const field of ["files", "plan"]) {
    const input = byId(`${field}-input`);
    byId(`choose-${field}`).addEventListener("click", () => input.click());
    input.addEventListener("change", () => {
      upload(field, [...input.files]);
      input.value = ""; // The same file may be chosen again, after it has been corrected.
    });
  }
  for (const button of document.querySelectorAll("[data-empty]")) {
    button.addEventListener("click", () => open("open", { empty: button.dataset.empty }));
  }
  byId("reopen").addEventListener("click", () => open("open", {}));
  for (const type of ["dragover", "dragleave", "drop"]) document.addEventListener(type, onDrag);
  subscribe((now) => (byId("choose-plan").hidden = !now.kind));
  drawChoices();
}
