"""Edits to one sheet. Rows are counted from 0 below the header, and columns from 0."""

import csv
import io
from collections.abc import Sequence
from functools import cached_property

from attrs import evolve, frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, require
from sidings.scenarios.formats.tables.cells import Line, Reading, Value, as_text
from sidings.scenarios.formats.tables.headers import Header
from sidings.scenarios.formats.tables.headings import without_unit
from sidings.scenarios.formats.tables.layouts import NOTE, Layout
from sidings.scenarios.formats.tables.notes import note_columns
from sidings.server.tables.sheets import LEFT_OUT, Sheet, check_size, columns_of, texts_of

Block = Sequence[Sequence[str]]
"""A rectangle of cells, row by row."""


@frozen
class Editor:
    """A sheet with the layout of its table, if it has one. Each edit returns a new sheet."""

    sheet: Sheet
    layout: Layout | None

    @cached_property
    def header(self) -> Header:
        """The sheet's header."""
        return self.sheet.header(self.layout)

    @property
    def rows(self) -> list[Line]:
        """The lines below the header."""
        top = self.header.line.number
        return [line for line in self.sheet.lines if line.number > top]

    @property
    def choices(self) -> Sequence[str]:
        """What a column can mean."""
        return columns_of(self.layout) if self.layout else ()

    @property
    def meanings(self) -> dict[int, str]:
        """What each column that is read means, by its index."""
        found = {index: name for name, index in self.header.columns.items()}
        if NOTE in self.choices:
            titles = [*map(as_text, self.header.line.values)]
            found |= dict.fromkeys(note_columns(titles, list(found), Reading()), NOTE)
        return found

    def with_cells(self, row: int, column: int, block: Block) -> Sheet:
        """Write a block, whose first cell goes to a row and a column. Rows are added as needed."""
        rows, width = self.rows, column + max(map(len, block), default=0)
        check_size(row + len(block), width, self.sheet.title)
        if any(len(text) > limits.CELL_CHARACTERS for texts in block for text in texts):
            raise InputError(f"a cell has over {limits.CELL_CHARACTERS:,} characters; shorten it")
        last = rows[-1].number if rows else self.header.line.number
        rows += (Line(last + 1 + n, ()) for n in range(row + len(block) - len(rows)))
        for index, texts in enumerate(block, row):
            rows[index] = _typed_over(rows[index], column, texts)
        while rows and rows[-1].number > last and not rows[-1].values:
            rows.pop()
        return self._with_rows(rows)

    def with_pasted(self, row: int, column: int, text: str) -> Sheet:
        """Write cells that were copied from a spreadsheet.

        If they begin with headings and go to the first cell, they replace the whole sheet.
        """
        try:
            block = list(csv.reader(io.StringIO(text, newline=""), delimiter="\t"))
        except csv.Error:
            raise InputError("this cannot be pasted; copy cells from a spreadsheet") from None
        block = [texts or [""] for texts in block]
        known = self.layout.match(block[0], Reading()) if self.layout and block else {}
        if row == column == 0 and len(known) > 1:
            check_size(len(block), max(map(len, block)), self.sheet.title)
            lines = tuple(Line(number, texts) for number, texts in enumerate(block, 1))
            return evolve(self.sheet, lines=lines, old_headings={})
        return self.with_cells(row, column, block)

    def with_row_inserted(self, row: int) -> Sheet:
        """Put an empty row above a row."""
        rows = self.rows
        if row < len(rows):
            rows[row:] = [Line(rows[row].number, ()), *_renumbered(rows[row:], 1)]
        return self._with_rows(rows)

    def without_rows(self, row: int, count: int) -> Sheet:
        """Delete so many rows, from a row on."""
        rows = self.rows
        rows[row:] = _renumbered(rows[row + count :], -count)
        return self._with_rows(rows)

    def with_column_matched(self, column: int, name: str | None) -> Sheet:
        """Say which of the table's columns a column is, or with None that it is left out.

        Any column that had that meaning is left out from now on. A column beyond the last is new.
        """
        require("column", name, self.choices)
        check_size(0, column + 1, self.sheet.title)
        header = self.header
        line, old_headings = header.line, dict(self.sheet.old_headings)
        meanings = {header.columns.get(name or "", column): None, column: name}
        for index, meaning in meanings.items():
            old = old_headings.setdefault(index, as_text(line.value(index)))
            unit = without_unit(old)[1]  # Lengths under "Roomy (ft)" must stay in feet.
            heading = (
                f"{meaning} ({unit})"
                if meaning not in (None, NOTE) and unit
                else meaning or LEFT_OUT
            )
            line = _typed_over(line, index, [heading])
        lines = tuple(line if each is header.line else each for each in self.sheet.lines)
        return evolve(self.sheet, lines=lines, old_headings=old_headings)

    def _with_rows(self, rows: Sequence[Line]) -> Sheet:
        """The sheet with other rows below its header; the same sheet if they are the same."""
        top = self.header.line.number
        lines = (*(line for line in self.sheet.lines if line.number <= top), *rows)
        return self.sheet if lines == self.sheet.lines else evolve(self.sheet, lines=lines)


def _typed_over(line: Line, column: int, texts: Sequence[str]) -> Line:
    """A line with new texts from a column on. A cell that reads the same keeps its type."""
    width = column + len(texts)
    shown = texts_of(line, width)
    changed = {
        index: text
        for index, text in enumerate(texts, column)
        if text != shown[index] or line.look(index).fault
    }
    if not changed:
        return line
    values: list[Value] = [
        changed.get(index, line.value(index)) for index in range(max(width, len(line.values)))
    ]
    looks = {index: look for index, look in line.looks.items() if index not in changed}
    return evolve(line, values=values, looks=looks)


def _renumbered(lines: Sequence[Line], step: int) -> list[Line]:
    return [evolve(line, number=line.number + step) for line in lines]
