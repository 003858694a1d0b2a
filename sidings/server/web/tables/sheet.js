// One sheet as the grid takes it: its cells, its marks, and a head with a list for each column.

import { el, options } from "../dom.js";

const ROWS_MEASURED = 500; // More would fit the columns more surely, but slow each edit.
const [NARROWEST, WIDEST] = [88, 380]; // The limits of a column, in pixels.

/** `match(column, name)` is called when the planner says what a column means. */
export function contentOf(sheet, findings, revision, match) {
  const marks = new Map(sheet.struck.map((place) => [place.join(), { class: "struck" }]));
  // The errors come first, and must not be covered by a warning on the same cell.
  for (const { row, column, text, isError } of findings.toReversed()) {
    const mark = { class: isError ? "bad" : "open", title: text };
    if (row !== null) marks.set(`${row}`, mark);
    if (row !== null && column !== null) marks.set(`${row},${column}`, mark);
  }
  const heads = sheet.columns.map((column, index) =>
    headOf(sheet, column, index, marks.get(`-1,${index}`), match),
  );
  return {
    title: sheet.title,
    revision,
    rows: sheet.rows,
    numbers: sheet.numbers,
    widths: sheet.columns.map((column, index) => widthOf(sheet, column, index)),
    head: el("tr", { role: "row" }, el("th", { role: "columnheader", "aria-label": "Row" }), heads),
    marks,
  };
}

function headOf(sheet, { heading, meaning, isUnknown }, index, mark, match) {
  if (!sheet.table) return el("th", { role: "columnheader" }, el("b", {}, heading));
  const list = el(
    "select",
    {
      id: `meaning-${index}`,
      "aria-label": `Meaning of column ${heading || index + 1}`,
      onchange: () => match(index, list.value),
    },
    options([...sheet.choices, ["", isUnknown ? "Choose…" : "(left out)"]], meaning ?? ""),
    isUnknown && el("option", { value: "" }, "(left out)"),
  );
  return el(
    "th",
    { role: "columnheader", class: mark?.class ?? (isUnknown && "open"), title: mark?.title },
    heading !== meaning && el("span", { title: "Your heading" }, heading),
    list,
  );
}

function widthOf(sheet, { heading, meaning }, index) {
  const ruler = document.createElement("canvas").getContext("2d");
  ruler.font = "14px system-ui, sans-serif";
  const texts = new Set(sheet.rows.slice(0, ROWS_MEASURED).map((row) => row[index]));
  const widest = Math.max(...[heading, ...texts].map((text) => ruler.measureText(text).width));
  ruler.font = `600 ${ruler.font}`;
  const list = ruler.measureText(meaning ?? "(left out)").width + 36;
  return Math.ceil(Math.min(WIDEST, Math.max(NARROWEST, widest + 20, list)));
}
