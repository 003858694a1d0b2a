// A grid of cells that works like a spreadsheet.

import { el } from "../dom.js";
import { ROW_HEIGHT, Rows } from "./rows.js";
import { Selection } from "./selection.js";

const NUMBER_WIDTH = 52;

export class Grid {
  /**
   * `on` has the functions `type(row, column, cells, revision)`, `paste(row, column, text)`,
   * `insert(row)`, `remove(row, count)` and `select(row, column)`.
   */
  constructor(on) {
    this.on = on;
    this.selection = new Selection();
    this.editor = null;
    this.rows = new Rows();
    this.body = this.rows.body;
    this.table = el("table", { role: "none" }, el("colgroup"), el("thead"), this.body);
    this.element = el("div", { id: "grid", role: "grid", tabindex: 0 }, this.table);
    this.element.addEventListener("scroll", () => this.drawRows());
    this.element.addEventListener("keydown", (event) => this.onKey(event));
    this.body.addEventListener("mousedown", (event) => this.onPress(event));
    this.body.addEventListener("mousemove", (event) => this.onDrag(event));
    for (const type of ["copy", "cut", "paste"]) {
      document.addEventListener(type, (event) => this.onClipboard(event));
    }
    new ResizeObserver(() => this.content && this.drawRows()).observe(this.element);
  }

  /**
   * Show `content`: its `title`, `revision`, `rows` of texts, their `numbers`, the `widths` of the
   * columns, a `head` row, and `marks` with a class and a title for some "row,column" or "row".
   */
  show(content) {
    const isAnother = content.title !== this.content?.title;
    if (isAnother) this.closeEditor(true);
    this.content = content;
    this.rows.reset(content);
    // There is always one empty row at the end, in which a new entry is typed.
    this.selection.limit(content.rows.length + 1, content.widths.length);
    const columns = [NUMBER_WIDTH, ...content.widths].map((width) => {
      const column = el("col");
      column.style.width = `${width}px`;
      return column;
    });
    this.table.style.width = `${this.leftOf(content.widths.length)}px`;
    this.table.firstChild.replaceChildren(...columns);
    this.table.tHead.replaceChildren(content.head);
    this.element.setAttribute("aria-label", content.title);
    this.element.setAttribute("aria-rowcount", content.rows.length + 2);
    if (isAnother) {
      this.selection.moveTo(0, 0);
      this.element.scrollTo(0, 0);
    }
    this.drawRows();
  }

  /** Put the cursor in a cell and bring it into sight. With `extend`, select up to that cell. */
  goTo(row, column, extend = false) {
    const { element, selection } = this;
    selection.moveTo(row, column, extend);
    const top = selection.row * ROW_HEIGHT;
    const room = element.clientHeight - this.table.tHead.offsetHeight;
    element.scrollTop = Math.min(top, Math.max(element.scrollTop, top + ROW_HEIGHT - room));
    const right = this.leftOf(selection.column + 1) - element.clientWidth;
    const left = this.leftOf(selection.column) - NUMBER_WIDTH;
    element.scrollLeft = Math.min(left, Math.max(element.scrollLeft, right));
    element.focus({ preventScroll: true });
    this.drawRows();
  }

  leftOf(column) {
    return this.content.widths.slice(0, column).reduce((sum, width) => sum + width, NUMBER_WIDTH);
  }

  textAt(row, column) {
    return this.content.rows[row]?.[column] ?? "";
  }

  drawRows() {
    const { row, column } = this.selection;
    this.rows.draw(this.element.scrollTop, this.element.clientHeight, this.selection);
    this.element.setAttribute("aria-activedescendant", `cell-${row}-${column}`);
    this.on.select(row, column);
  }

  /** The row and the column under the mouse. The column of the row numbers is -1. */
  placeOf(event) {
    const cell = event.target.closest("[data-row] > *");
    return cell && [Number(cell.parentElement.dataset.row), cell.cellIndex - 1];
  }

  onPress(event) {
    const place = this.placeOf(event);
    if (!place || event.button !== 0) return;
    event.preventDefault();
    this.closeEditor(true);
    const [row, column] = place;
    if (column < 0) {
      this.selection.moveTo(event.shiftKey ? this.selection.anchorRow : row, Infinity);
      this.goTo(row, 0, true);
    } else {
      this.goTo(row, column, event.shiftKey);
      if (event.detail === 2) this.openEditor();
    }
  }

  onDrag(event) {
    const place = event.buttons === 1 && !this.editor && this.placeOf(event);
    const { row, column } = this.selection;
    if (place && (place[0] !== row || Math.max(place[1], 0) !== column)) this.goTo(...place, true);
  }

  onKey(event) {
    if (event.target !== this.element || (event.altKey && !event.ctrlKey)) return;
    // Windows reports the key AltGr, with which some characters are typed, as Ctrl and Alt.
    const withControl = (event.ctrlKey || event.metaKey) && !event.altKey;
    const target = this.targetOf(event, withControl);
    const command = this.commandOf(event, withControl);
    if (target) this.goTo(...target, event.shiftKey && event.key !== "Tab");
    else if (command) command();
    else {
      // The browser goes on to put the character into the editor, which has the focus by then.
      const isCharacter = [...event.key].length === 1 || ["Dead", "Process"].includes(event.key);
      if (isCharacter && !withControl) {
        event.stopPropagation();
        this.openEditor("");
      }
      return;
    }
    event.preventDefault();
  }

  /** The cell to which a key leads, if it is one that moves the cursor. */
  targetOf({ key, shiftKey }, withControl) {
    const { row, column } = this.selection;
    const step = withControl ? Infinity : 1;
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT) - 3;
    const beside = column + (shiftKey ? -1 : 1);
    return {
      ArrowUp: [row - step, column],
      ArrowDown: [row + step, column],
      ArrowLeft: [row, column - step],
      ArrowRight: [row, column + step],
      PageUp: [row - page, column],
      PageDown: [row + page, column],
      Home: [withControl ? 0 : row, 0],
      End: [withControl ? Infinity : row, Infinity],
      // At either end of a row, Tab leaves the grid.
      Tab: beside in this.content.widths ? [row, beside] : null,
    }[key];
  }

  commandOf({ key }, withControl) {
    if (!withControl) {
      const [edit, clear] = [() => this.openEditor(), () => this.clear()];
      return { Enter: edit, F2: edit, Delete: clear, Backspace: clear }[key];
    }
    const [insert, remove] = [() => this.insertRow(), () => this.removeRows()];
    const all = () => {
      this.selection.moveTo(this.content.rows.length - 1, Infinity);
      this.goTo(0, 0, true);
    };
    return { "+": insert, "=": insert, "-": remove, a: all, d: () => this.fillDown() }[key];
  }

  insertRow() {
    this.on.insert(this.selection.top);
  }

  removeRows() {
    this.on.remove(this.selection.top, this.selection.height);
    this.goTo(this.selection.top, this.selection.column);
  }

  clear() {
    this.type(this.selection.top, this.selection.left, this.selection.map(() => ""));
  }

  /** Copy the first selected row into the others, or the row above into a single one. */
  fillDown() {
    const { top, left, height } = this.selection;
    const source = height > 1 ? top : Math.max(0, top - 1);
    this.type(top, left, this.selection.map((_, column) => this.textAt(source, column)));
  }

  /** Show typed cells at once, and send them on. */
  type(top, left, cells, revision = this.content.revision) {
    const { rows, widths } = this.content;
    if (cells.every((texts, r) => texts.every((t, c) => t === this.textAt(top + r, left + c)))) return;
    cells.forEach((texts, index) => {
      if (texts.some(Boolean)) rows[top + index] ??= widths.map(() => "");
      rows[top + index]?.splice(left, texts.length, ...texts);
    });
    this.selection.limit(rows.length + 1, widths.length);
    this.on.type(top, left, cells, revision);
    this.rows.reset(this.content);
    this.drawRows();
  }

  onClipboard(event) {
    if (document.activeElement !== this.element) return;
    event.preventDefault();
    if (event.type === "paste") {
      const text = event.clipboardData.getData("text/plain");
      if (text) this.on.paste(this.selection.top, this.selection.left, text);
      return;
    }
    const quoted = (text) => (/["\t\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text);
    const cells = this.selection.map((row, column) => quoted(this.textAt(row, column)));
    event.clipboardData.setData("text/plain", cells.map((texts) => texts.join("\t")).join("\n"));
    if (event.type === "cut") this.clear();
  }

  /** Open a field over the cursor's cell, with the cell's text or with `text` in its place. */
  openEditor(text) {
    const { row, column } = this.selection;
    this.goTo(row, column);
    const input = el("input", { id: "cell-editor", "aria-label": "Cell", autocomplete: "off" });
    input.value = text ?? this.textAt(row, column);
    input.style.top = `${this.table.tHead.offsetHeight + row * ROW_HEIGHT}px`;
    input.style.left = `${this.leftOf(column)}px`;
    input.style.width = `${this.content.widths[column]}px`;
    input.addEventListener("keydown", (event) => this.onEditorKey(event, text !== undefined));
    input.addEventListener("blur", () => {
      const isWindowLeft = this.editor && !document.hasFocus();
      this.closeEditor(true);
      if (isWindowLeft) this.element.focus({ preventScroll: true }); // A paste may follow.
    });
    this.editor = { input, row, column, revision: this.content.revision };
    this.element.append(input);
    input.focus({ preventScroll: true });
  }

  closeEditor(isKept) {
    if (!this.editor) return;
    const { input, row, column, revision } = this.editor;
    this.editor = null;
    input.remove();
    if (isKept) this.type(row, column, [[input.value]], revision);
  }

  /** As in a spreadsheet, the arrows to the sides leave a cell only if it is being typed over. */
  onEditorKey(event, isTypedOver) {
    const { row, column } = this.editor;
    const step = event.shiftKey ? -1 : 1;
    const isLast = column + 1 === this.content.widths.length && !event.shiftKey;
    const target = {
      Escape: [row, column],
      Enter: [row + step, column],
      Tab: isLast ? [row + 1, 0] : [row, column + step],
      ArrowUp: [row - 1, column],
      ArrowDown: [row + 1, column],
      ...(isTypedOver && { ArrowLeft: [row, column - 1], ArrowRight: [row, column + 1] }),
    }[event.key];
    if (!target || event.isComposing) return;
    event.preventDefault();
    this.closeEditor(event.key !== "Escape");
    this.goTo(...target);
  }
}
