// The view Tables: the list of sheets, the grid, and the errors and warnings beside it.

import { byId, el, keepingFocus, options } from "../dom.js";
import { notify } from "../notices.js";
import { act, get, snapshot, subscribe } from "../store.js";
import { Grid } from "./grid.js";
import { contentOf } from "./sheet.js";

const MOST_FINDINGS_LISTED = 200;

let data = null; // The last answer of the route "tables".
let chosen = null; // The title of the sheet that is shown.
let lastAsked = null; // The last request for it, whose answer outdates any other.
let editsUnderWay = 0;

const sheetIndex = () => Math.max(0, data.sheets.findIndex((sheet) => sheet.title === chosen));
const findingsOf = (index) => data.findings.filter((finding) => finding.sheet === index);
const errorsIn = (findings) => findings.filter((finding) => finding.isError).length;
const counted = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;

const grid = new Grid({
  type: (row, column, cells, revision) => edit("type", { row, column, cells }, revision),
  paste: (row, column, text) => edit("paste", { row, column, text }),
  insert: (row) => edit("insert", { row }),
  remove: (row, count) => edit("delete", { row, count }),
  select: describeCell,
});

async function edit(name, details, revision = data.revision) {
  editsUnderWay += 1;
  grid.element.setAttribute("aria-busy", "true");
  await act("tables/edit", { edit: name, sheet: chosen, ...details }, revision);
  editsUnderWay -= 1;
  await refresh();
}

/** Fetch the tables and draw them, unless newer ones are on their way. */
async function refresh() {
  if (editsUnderWay || byId("tables").hidden || !snapshot()) return;
  const asked = (lastAsked = get("tables"));
  const answer = await asked.catch((error) => notify(error.message, "bad"));
  if (!answer || editsUnderWay || asked !== lastAsked) return;
  grid.element.removeAttribute("aria-busy");
  const isFirst = data?.name !== snapshot().name;
  data = { ...answer, name: snapshot().name };
  if (isFirst) chosen = data.sheets[data.findings?.find((each) => each.isError)?.sheet]?.title;
  keepingFocus(draw);
}

function draw() {
  byId("no-tables").textContent = data.whyNone ?? "";
  byId("no-tables").hidden = !data.whyNone;
  byId("workbook").hidden = Boolean(data.whyNone);
  if (data.whyNone) return;
  const sheet = data.sheets[sheetIndex()];
  const match = (column, name) => edit("match", { column, name });
  chosen = sheet.title;
  byId("sheets").replaceChildren(...data.sheets.map(sheetButton));
  drawSheetBar(sheet);
  grid.show(contentOf(sheet, findingsOf(sheetIndex()), data.revision, match));
  drawFindings();
  for (const name of ["kind", "dateOrder", "decimal"]) {
    byId("reading").elements[name].value = data[name] ?? "";
  }
}

function choose(index) {
  grid.closeEditor(true);
  chosen = data.sheets[index].title;
  keepingFocus(draw);
}

function sheetButton(sheet, index) {
  const errors = errorsIn(findingsOf(index));
  const attributes = {
    type: "button",
    id: `sheet-${index}`,
    class: sheet.rows.length || errors ? null : "muted",
    "aria-current": sheet.title === chosen && "true",
    onclick: () => choose(index),
  };
  let badge = el("small", {}, sheet.rows.length || "");
  if (errors) badge = el("small", { class: "bad" }, counted(errors, "error"));
  else if (!sheet.table) badge = el("small", { class: "open" }, "left out");
  return el("button", attributes, el("span", {}, sheet.title), badge);
}

function drawSheetBar(sheet) {
  byId("sheet-title").textContent = sheet.title;
  byId("holds").replaceChildren(...options([...data.tables, ["", "(left out)"]], sheet.table ?? ""));
  const used = new Set(sheet.columns.map((column) => column.meaning));
  const unused = sheet.choices.filter((name) => !used.has(name));
  byId("new-column").replaceChildren(...options([["", "Add a column…"], ...unused], ""));
  byId("new-column").disabled = unused.length === 0;
}

function drawFindings() {
  const errors = errorsIn(data.findings);
  const warnings = data.findings.length - errors;
  const counts = [errors && counted(errors, "error"), warnings && counted(warnings, "warning")];
  byId("findings").hidden = data.findings.length === 0;
  byId("findings-title").textContent = counts.filter(Boolean).join(", ");
  const listed = data.findings.slice(0, MOST_FINDINGS_LISTED);
  byId("findings-list").replaceChildren(...listed.map(findingItem));
}

function findingItem(finding, index) {
  const sheet = data.sheets[finding.sheet];
  const column = sheet?.columns[finding.column];
  const row = sheet?.numbers[finding.row];
  const place = [sheet?.title, row && `row ${row}`, column?.meaning ?? column?.heading];
  const attributes = {
    type: "button",
    id: `finding-${index}`,
    class: finding.isError ? "error" : "warning",
    onclick: () => goToFinding(finding),
  };
  const words = [el("b", {}, place.filter(Boolean).join(" · ")), finding.text];
  return el("li", {}, el("button", attributes, words));
}

function goToFinding({ sheet, row, column }) {
  if (sheet === null) return;
  choose(sheet);
  grid.goTo(row ?? 0, column ?? 0);
  if (!data.sheets[sheet].table) byId("holds").focus();
  else if (row === -1) {
    const firstUnknown = data.sheets[sheet].columns.findIndex((each) => each.isUnknown);
    byId(`meaning-${column ?? Math.max(0, firstUnknown)}`).focus();
  }
}

/** Go to the first finding after the cursor, or round to the very first. */
function goToNextFinding() {
  const order = ({ sheet, row, column }) => [sheet, Math.max(0, row), column ?? 0];
  const compare = (a, b) => order(a).map((n, i) => n - order(b)[i]).find(Boolean) ?? 0;
  const placed = data.findings.filter((finding) => finding.sheet !== null).sort(compare);
  const cursor = { sheet: sheetIndex(), row: grid.selection.row, column: grid.selection.column };
  const next = placed.find((finding) => compare(finding, cursor) > 0) ?? placed[0];
  if (next) goToFinding(next);
}

/** Below the grid, say what is wrong with the cursor's cell, or else which keys there are. */
function describeCell(row, column) {
  if (data.whyNone) return;
  const here = (each) => each.row === row && (each.column ?? column) === column;
  const finding = findingsOf(sheetIndex()).find(here);
  const line = byId("cell-finding");
  if (line.textContent !== (finding?.text ?? "")) line.textContent = finding?.text ?? "";
  line.className = finding ? (finding.isError ? "bad" : "open") : "";
}

function onKey(event) {
  if (byId("tables").hidden || !data || data.whyNone) return;
  const step = event.altKey && { ArrowUp: -1, ArrowDown: 1 }[event.key];
  // The arrows would choose each option of a closed list in turn, and each choice is an edit.
  const isInList = event.target.matches("#tables select");
  if (isInList && event.key.startsWith("Arrow")) event.target.showPicker();
  else if (event.key === "F8") goToNextFinding();
  else if (step && event.target === grid.element) {
    choose((sheetIndex() + step + data.sheets.length) % data.sheets.length);
  } else return;
  event.preventDefault();
}

export function mountTables() {
  const listen = (id, type, listener) => byId(id).addEventListener(type, listener);
  byId("sheet-bar").after(grid.element);
  listen("tables", "shown", async () => {
    await refresh();
    if (document.activeElement === byId("tables")) grid.element.focus();
  });
  listen("insert-row", "click", () => grid.insertRow());
  listen("delete-rows", "click", () => grid.removeRows());
  listen("holds", "change", (event) => edit("assign", { table: event.target.value }));
  listen("new-column", "change", (event) => {
    edit("match", { column: data.sheets[sheetIndex()].columns.length, name: event.target.value });
  });
  listen("reading", "change", async () => {
    const choices = [...byId("reading").elements].map((list) => [list.name, list.value]);
    if (!(await act("tables/reading", Object.fromEntries(choices), data.revision))) draw();
  });
  document.addEventListener("keydown", onKey);
  addEventListener("beforeunload", (event) => {
    if (grid.editor || editsUnderWay) event.preventDefault(); // The browser then asks first.
  });
  subscribe((now, before) => now.revision !== before?.revision && refresh());
}
