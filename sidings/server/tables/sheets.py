"""The sheets that a planner edits. They keep each cell as it came, until it is typed over.

So the page reads an uploaded workbook exactly as the commands do, and counts rows as the planner's
own spreadsheet does.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, time
from itertools import count, islice

from attrs import evolve, field, frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.formats.tables.cells import Line, Reading, Value, as_text
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.headers import Header, find_header
from sidings.scenarios.formats.tables.layouts import NOTE, Layout
from sidings.scenarios.formats.tables.writing import Rows, written

LEFT_OUT = "left out"
"""The heading that a column gets when the planner leaves it out."""

_NO_TABLE = Layout(("none",), required={"": ()})
"""No heading fits this, so the search for its header gives the first of the fullest lines."""


@frozen(eq=False)
class Sheet:
    """A sheet of a workbook, or a CSV file.

    Attributes:
        title: Its name, which no other sheet of its workbook has.
        table: The table that it holds; None if it is left out.
        lines: Its rows from the top, with the header and anything above that.
        old_headings: By column, the heading that it had before the planner matched it.
        is_hidden: Whether its workbook hides it. The readers warn of that, as of a hidden row.
    """

    title: str
    table: str | None
    lines: tuple[Line, ...]
    old_headings: Mapping[int, str] = field(factory=dict)
    is_hidden: bool = False

    @classmethod
    def of_grid(cls, grid: Grid) -> "Sheet":
        """All the rows of a grid, hidden or not. Raises InputError if there are too many."""
        filled = (line for line in grid.lines() if any(map(as_text, line.values)))
        lines = list(islice(filled, limits.LIST_ITEMS + 1))
        check_size(len(lines), max((_width(line) for line in lines), default=0), grid.source)
        title = "".join(filter(str.isprintable, as_text(grid.sheet)))[: limits.NAME_CHARACTERS]
        return cls(title or "sheet", None, tuple(lines), is_hidden=grid.is_hidden)

    @classmethod
    def of_rows(cls, table: str, rows: Rows) -> "Sheet":
        """A table as sidings writes it. Numbers stay numbers, so no decimal mark is in doubt."""

        def cell(value: Value) -> Value:
            return value if isinstance(value, int | float) else written(value)

        lines = (Line(number, [*map(cell, row)]) for number, row in enumerate(rows, 1))
        return cls(table, table, tuple(lines))

    @property
    def width(self) -> int:
        """The number of columns up to the last that has anything in it."""
        return max(map(_width, self.lines), default=0)

    def grid(self) -> Grid:
        """The sheet as the readers take it. Their messages name it by its title."""
        name = self.table or self.title
        return Grid(self.title, name, lambda: iter(self.lines), is_hidden=self.is_hidden)

    def header(self, layout: Layout | None) -> Header:
        """The line that a reader of this layout takes for the header."""
        return find_header(self.grid(), layout or _NO_TABLE, Reading())


@frozen(kw_only=True, eq=False)
class Workbook:
    """The sheets of one scenario, and what the planner has said about them.

    Attributes:
        kind: The kind of scenario that they are read as.
        sheets: Those that have been given or typed in. Any other table is empty.
        date_order: As `--date-order` gives it.
        decimal: As `--decimal` gives it.
        replanned: The scenario that the sheets were written from, if it is a recovery. No table
            holds its past, its failed units and its closed tracks, so they are taken from here.
    """

    kind: str
    sheets: tuple[Sheet, ...]
    date_order: str | None = None
    decimal: str | None = None
    replanned: Scenario | None = None

    def with_sheet(self, old: Sheet, new: Sheet) -> "Workbook":
        """The workbook with one sheet in place of another, or added if it lacks that other."""
        if old not in self.sheets:
            return evolve(self, sheets=titled_apart([*self.sheets, new]))
        return evolve(self, sheets=tuple(new if each is old else each for each in self.sheets))


def columns_of(layout: Layout) -> tuple[str, ...]:
    """All that a column of a table can mean."""
    return (*layout.columns, NOTE) if layout.has_notes else layout.columns


def titled_apart(sheets: Iterable[Sheet]) -> tuple[Sheet, ...]:
    """The sheets, with a number after each title that an earlier one has too."""
    by_title: dict[str, Sheet] = {}
    for sheet in sheets:
        titles = (sheet.title if n == 1 else f"{sheet.title} ({n})" for n in count(1))
        title = next(each for each in titles if each not in by_title)
        by_title[title] = evolve(sheet, title=title)
    return tuple(by_title.values())


def check_size(rows: int, columns: int, source: str) -> None:
    """Refuse a sheet that is larger than any table may be."""
    if rows > limits.LIST_ITEMS:
        raise InputError(f"has over {limits.LIST_ITEMS:,} rows; split it", source=source)
    if columns > limits.COLUMNS:
        raise InputError(f"has over {limits.COLUMNS} columns; remove some", source=source)


def texts_of(line: Line, width: int) -> Sequence[str]:
    """The first cells of a line as the grid shows them."""
    return [_shown(line.value(index), line.look(index).number_format) for index in range(width)]


def _shown(value: Value, number_format: str) -> str:
    if isinstance(value, datetime) and value.time() == time() and "h" not in number_format.lower():
        return value.date().isoformat()
    if isinstance(value, time):
        return value.isoformat("seconds" if value.second else "minutes")
    return as_text(value if isinstance(value, float) else written(value))


def _width(line: Line) -> int:
    filled = (index for index, value in enumerate(line.values, 1) if value not in (None, ""))
    return max(filled, default=0)
