// The body of the grid. Only the rows in sight are in the document, so a long table stays quick.

import { el } from "../dom.js";

export const ROW_HEIGHT = 28; // As in tables.css.
const BATCH = 8; // Rows come and go so many at a time, since each change lays out the whole table.

export class Rows {
  #content = null;
  /** The element of each row that is drawn, by its index. */
  #drawn = new Map();
  #above = el("tr", { "aria-hidden": "true" });
  #below = el("tr", { "aria-hidden": "true" });
  body = el("tbody", {}, this.#above, this.#below);

  /** Take new content, as `Grid.show` describes it. The next `draw` shows it. */
  reset(content) {
    this.#content = content;
    this.#drawn = new Map();
  }

  /** Draw the rows for a window that is scrolled down by `top` pixels, and mark the selection. */
  draw(top, height, selection) {
    const count = this.#content.rows.length + 1;
    const batchAt = (pixels) => Math.floor(pixels / ROW_HEIGHT / BATCH);
    const end = Math.min(count, (batchAt(top + height) + 2) * BATCH);
    const first = Math.min(end, Math.max(0, (batchAt(top) - 1) * BATCH));
    const wanted = Array.from({ length: end - first }, (_, index) => first + index);
    this.#drawn = new Map(wanted.map((row) => [row, this.#drawn.get(row) ?? this.#made(row)]));
    const kept = new Set([this.#above, ...this.#drawn.values(), this.#below]);
    for (const line of [...this.body.children]) if (!kept.has(line)) line.remove();
    let previous = this.#above;
    for (const [row, line] of this.#drawn) {
      if (!line.parentNode) previous.after(line);
      markSelection(line, row, selection);
      previous = line;
    }
    this.#above.style.height = `${first * ROW_HEIGHT}px`;
    this.#below.style.height = `${(count - end) * ROW_HEIGHT}px`;
  }

  #made(row) {
    const { rows, marks, numbers, widths } = this.#content;
    const cells = widths.map((_, column) => {
      const mark = marks.get(`${row},${column}`);
      const attributes = { id: `cell-${row}-${column}`, role: "gridcell", ...mark };
      attributes["aria-invalid"] = mark?.class === "bad" && "true";
      return el("td", attributes, rows[row]?.[column]);
    });
    const number = el("th", { role: "rowheader", ...marks.get(`${row}`) }, numbers[row] ?? "+");
    return el("tr", { role: "row", "aria-rowindex": row + 2, "data-row": row }, number, cells);
  }
}

function markSelection(line, row, selection) {
  [...line.cells].slice(1).forEach((cell, column) => {
    const isSelected = String(selection.has(row, column));
    if (cell.ariaSelected !== isSelected) cell.ariaSelected = isSelected;
    cell.classList.toggle("cursor", row === selection.row && column === selection.column);
  });
}
