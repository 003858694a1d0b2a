// What leaves the page: downloads, the printed stabling sheet, and the report in its frame.

import { byId, el } from "./dom.js";
import { clearBadNews, notify } from "./notices.js";
import { address, request, snapshot, subscribe } from "./store.js";

async function download(name) {
  const file = await (await request(`download/${name}`)).blob();
  const stem = snapshot().name.split(/\.(?:csv|xlsx|json)/i)[0];
  const link = el("a", { href: URL.createObjectURL(file), download: `${stem}-${name}` });
  link.click();
  clearBadNews();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/** Show the stabling sheet first, since a plan of several nights has one for each. */
function showSheet() {
  byId("sheet-frame")?.remove();
  const frame = el("iframe", { id: "sheet-frame", title: "Stabling sheet", src: address("sheet") });
  const isLoaded = new Promise((resolve) => frame.addEventListener("load", resolve));
  byId("print-now").onclick = () => isLoaded.then(() => frame.contentWindow.print());
  byId("printing").append(frame);
  byId("printing").showModal();
}

async function deliver(button) {
  byId("downloads").hidePopover();
  try {
    await (button.dataset.file ? download(button.dataset.file) : showSheet());
    if (button.dataset.needs === "plan" && snapshot().summary?.tone === "bad") {
      notify("This plan breaks rules. Do not hand it out as it is.", "open");
    }
  } catch (error) {
    notify(error.message, "bad");
  }
}

/** The report takes time to make, so it is fetched only while it can be seen. */
function drawReport() {
  const now = snapshot();
  const source = address(`report?revision=${now.revision}`);
  if (byId("report").hidden || !now.kind || byId("report").firstChild?.src === source) return;
  byId("report").replaceChildren(el("iframe", { title: "Report", src: source }));
}

function onMenuKey(event) {
  const items = [...byId("downloads").querySelectorAll("button:enabled")];
  const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
  if (!step) return;
  event.preventDefault();
  items.at((items.indexOf(document.activeElement) + step) % items.length).focus();
}

/** The browser would print the page itself, which is of no use in the yard. */
function onPrintKey(event) {
  if (!(event.ctrlKey || event.metaKey) || event.key !== "p" || byId("print").hidden) return;
  event.preventDefault();
  byId(byId("printing").open ? "print-now" : "print").click();
}

export function mountOutputs() {
  const buttons = [...document.querySelectorAll("[data-needs]")];
  for (const button of buttons) button.addEventListener("click", () => deliver(button));
  byId("downloads").addEventListener("keydown", onMenuKey);
  byId("downloads").addEventListener("toggle", (event) => {
    if (event.newState === "open") event.target.querySelector("button:enabled").focus();
  });
  document.addEventListener("keydown", onPrintKey);
  byId("report").addEventListener("shown", drawReport);
  subscribe((now) => {
    for (const button of buttons) {
      button.disabled = !now.kind || (button.dataset.needs === "plan" && !now.hasPlan);
    }
    byId("download").disabled = !now.kind;
    byId("print").hidden = !["shunting", "site"].includes(now.kind);
    drawReport();
  });
}
