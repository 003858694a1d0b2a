// The selected rectangle of a grid. It reaches from an anchor to the cursor.

const within = (index, count) => Math.max(0, Math.min(index, count - 1));

export class Selection {
  row = 0;
  column = 0;
  anchorRow = 0;
  anchorColumn = 0;
  #rows = 1;
  #columns = 1;

  /** Keep the selection inside a grid of this size. */
  limit(rows, columns) {
    [this.#rows, this.#columns] = [rows, columns];
    const { row, column } = this;
    this.moveTo(this.anchorRow, this.anchorColumn);
    this.moveTo(row, column, true);
  }

  /** Move the cursor, and unless the selection is to `extend`, the anchor with it. */
  moveTo(row, column, extend = false) {
    this.row = within(row, this.#rows);
    this.column = within(column, this.#columns);
    if (!extend) [this.anchorRow, this.anchorColumn] = [this.row, this.column];
  }

  get top() {
    return Math.min(this.row, this.anchorRow);
  }

  get left() {
    return Math.min(this.column, this.anchorColumn);
  }

  get height() {
    return Math.abs(this.row - this.anchorRow) + 1;
  }

  get width() {
    return Math.abs(this.column - this.anchorColumn) + 1;
  }

  has(row, column) {
    const { top, left, height, width } = this;
    return row >= top && row < top + height && column >= left && column < left + width;
  }

  /** `valueAt(row, column)` for each selected cell, row by row. */
  map(valueAt) {
    return Array.from({ length: this.height }, (_, down) =>
      Array.from({ length: this.width }, (_, across) => valueAt(this.top + down, this.left + across)),
    );
  }
}
