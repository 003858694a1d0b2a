"""A table's rows by column name, without the lines that are no entries."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import islice

from attrs import evolve, frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, reworded, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables import headers, notes, totals
from sidings.scenarios.formats.tables.cells import Cell, Line, Reading, Value, as_text
from sidings.scenarios.formats.tables.grids import Grid, read_grids
from sidings.scenarios.formats.tables.headers import Header, letters
from sidings.scenarios.formats.tables.headings import key, without_unit
from sidings.scenarios.formats.tables.layouts import NOTE, Layout

_DECORATION = re.compile(r"[-=]+|```\w*|[(\[]?(k?m|metres|meters|h?h:mm(:ss)?)[)\]]?")
_STRUCK = "is struck through, but its row is not; clear the cell, or take the stroke off"


@frozen(eq=False)
class Row:
    """One entry of a table."""

    cells: Mapping[str, Cell]
    number: int
    source: str

    def __getitem__(self, column: str) -> Cell:
        """The cell in a column. A column that the table lacks reads as empty."""
        if column in self.cells:
            return self.cells[column]
        return Cell(None, f"row {self.number} ({column})", self.source)

    def with_cells(self, **cells: Cell) -> "Row":
        """A copy of the row, with some cells added or replaced."""
        return evolve(self, cells={**self.cells, **cells})

    def locate(self, error: InputError, **renamed: str) -> InputError:
        """Place an error about a field of this row's record at the cell that gave the field."""
        for field in reversed(re.findall(r"[a-z_]+", error.field)):
            column = renamed.get(field, field)
            if column in self.cells:
                return self[column].error(error.problem)
        return InputError(error.problem, f"row {self.number}", self.source)

    @contextmanager
    def blamed(self, **renamed: str) -> Iterator[None]:
        """Place any InputError raised in the block at this row, unless it names a cell already."""

        def place(error: InputError) -> InputError:
            return error if error.source == self.source else self.locate(error, **renamed)

        try:
            yield
        except InputError as error:
            raise reworded(error, place) from None


def read_file(path: FilePath, layout: Layout, reading: Reading) -> list[Row]:
    """The rows of the one table in a CSV file or workbook."""
    return read_table(read_grids(path, reading.encoding), layout, os.fspath(path), reading)


def read_table(grids: Sequence[Grid], layout: Layout, source: str, reading: Reading) -> list[Row]:
    """The rows of the one table among a file's grids."""
    with Problems() as problems:
        grid = headers.choose_grid(grids, layout, source, reading)
        return read_rows(grid, layout, reading, problems)


def read_rows(grid: Grid, layout: Layout, reading: Reading, problems: Problems) -> list[Row]:
    """The rows of a grid. Whatever is left out gets a warning.

    A faulty heading or line goes into `problems`, and the rest is read all the same.

    Raises:
        InputError: The grid has no header, or cannot be read at all.
    """
    header = headers.find_header(grid, layout, reading)
    if not header.is_complete:
        raise headers.missing_columns(grid, layout, header)
    with problems.noted:
        headers.check_other_headings(grid, layout, header, reading)
    if grid.is_hidden:
        warn("is hidden, but is read all the same; if it is out of use, delete it", grid.source)
    titles = [as_text(title) for title in header.line.values]
    while not titles[-1]:
        titles.pop()
    for column in layout.columns:
        reading.headings_met.setdefault(key(column), []).extend(filter(None, titles))
    lines = _entries(grid, header, titles)
    units = {name: without_unit(titles[index])[1] for name, index in header.columns.items()}
    rows = {line.number: _row(grid, line, header, units) for line in lines}
    first_texts = [_filled(line.values)[0] for line in lines]
    left_out = totals.find([row.cells for row in rows.values()], first_texts, layout)
    for index, reason in left_out.items():
        _leave_out(grid, lines[index], reason.why, reason.way_to_keep)
    lines = [line for index, line in enumerate(lines) if index not in left_out]
    for line in lines:
        if beyond := _filled(line.values[len(titles) :]):
            problem = (
                f"has {quoted(beyond[0])} beyond the last column; give that column a title, "
                "or put quotes round a value that has a comma"
            )
            problems.add(InputError(problem, f"row {line.number}", grid.source))
            del rows[line.number]
    _warn_of_the_unseen(grid, lines, titles)
    remarks = notes.note_columns(titles, list(header.columns.values()), reading)
    for line in lines if layout.has_notes and remarks else ():
        if line.number in rows:
            place = f"cell {letters(remarks[0])}{line.number} ({NOTE})"
            note = Cell(notes.note_in(line, remarks), place, grid.source)
            rows[line.number] = rows[line.number].with_cells(note=note)
    kept = [rows[line.number] for line in lines if line.number in rows]
    doubtful = [cell for row in kept for cell in row.cells.values() if cell.look.doubt]
    if doubtful:
        doubtful[0].warn(doubtful[0].look.doubt, len(doubtful) - 1)
    return kept


def _entries(grid: Grid, header: Header, titles: Sequence[str]) -> list[Line]:
    """The lines below the header, without remarks, struck lines and repeats of the header."""
    filled = (line for line in grid.lines() if _filled(line.values))
    lines = list(islice(filled, limits.LIST_ITEMS + 1))
    if len(lines) > limits.LIST_ITEMS:
        raise InputError(f"has over {limits.LIST_ITEMS:,} rows; split it", source=grid.source)
    end = len(lines)
    while end and _is_sentence(_filled(lines[end - 1].values)):
        end -= 1
    entries = []
    for index, line in enumerate(lines):
        texts = _filled(line.values)
        if line.number < header.line.number and len(texts) >= max(3, len(header.columns)):
            warn(f"row {line.number} is above the header, and is left out", grid.source)
        elif line.number <= header.line.number:
            continue
        elif _is_decoration(texts) or (index >= end and len(header.columns) > 1):
            _leave_out(grid, line, "is no entry")
        elif _is_struck(line, header):
            _leave_out(grid, line, "is struck through")
        elif [as_text(value) for value in line.values[: len(titles)]] != titles:
            entries.append(line)
    return entries


def _filled(line: Sequence[Value]) -> list[str]:
    """The texts of a line's cells that are not empty."""
    return [text for value in line if value not in (None, "") and (text := as_text(value))]


def _is_decoration(texts: Sequence[str]) -> bool:
    """Whether a line is a comment, a rule or a row of units of measure."""
    is_comment = re.match(r"#( |$)", texts[0]) or (len(texts) == 1 and texts[0].startswith("#"))
    return bool(is_comment) or all(map(_DECORATION.fullmatch, texts))


def _is_sentence(texts: Sequence[str]) -> bool:
    """Whether a line is a single cell of prose, like a footnote below a table."""
    return len(texts) == 1 and (texts[0].count(" ") > 2 or ": " in texts[0])


def _is_struck(line: Line, header: Header) -> bool:
    """Whether all of a line's entry is struck through, or at least its first cell."""
    used = [index for index in sorted(header.columns.values()) if as_text(line.value(index))]
    return bool(used) and line.look(used[0]).is_struck


def _leave_out(grid: Grid, line: Line, why: str, way_to_keep: str = "") -> None:
    label = quoted(_filled(line.values)[0])
    cure = f"; if wrong, {way_to_keep}" if way_to_keep else ""
    warn(f"row {line.number} ({label}) {why}, and is left out{cure}", grid.source)


def _row(grid: Grid, line: Line, header: Header, units: Mapping[str, str]) -> Row:
    """A line as cells that know their column, their place and their heading's unit of measure."""
    cells = {}
    for name, index in header.columns.items():
        value, look = line.value(index), line.look(index)
        if look.is_struck and as_text(value):
            look = evolve(look, fault=_STRUCK)
        place = f"cell {letters(index)}{line.number} ({name})"
        cells[name] = Cell(value, place, grid.source, units[name], look)
    return Row(cells, line.number, grid.source)


def _warn_of_the_unseen(grid: Grid, lines: Sequence[Line], titles: Sequence[str]) -> None:
    """Tell of hidden rows, which are read, and of columns without a title, which are not."""
    # A filter hides rows that still count, so a hidden row cannot be taken for a deleted one.
    if hidden := [line for line in lines if line.is_hidden]:
        names = listed(f"row {each.number} ({quoted(_filled(each.values)[0])})" for each in hidden)
        verb = "is hidden, but is" if len(hidden) == 1 else "are hidden, but are"
        warn(f"{names} {verb} read; to leave a row out, delete it or strike it", grid.source)
    for index, title in enumerate(titles):
        if not title and any(as_text(line.value(index)) for line in lines):
            warn(f"column {letters(index)} has no title, and is left out", grid.source)
