"""The tables of one scenario, from a workbook, a folder or separate files."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TypeVar

from attrs import field, frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, reworded, unknown, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables import headers, headings
from sidings.scenarios.formats.tables.cells import Cell, Reading, as_text
from sidings.scenarios.formats.tables.grids import Grid, folder_grids, read_grids
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.layouts import NOTE, Layout
from sidings.scenarios.formats.tables.names import AnyName, Names
from sidings.scenarios.formats.tables.rows import Row, read_rows

T = TypeVar("T")
Tables = Mapping[str, Sequence[Row]]
Paths = FilePath | Sequence[FilePath] | None
"""The file of a table, or several files that together make it."""

_MOST_ROWS = {
    "tracks": 10 * limits.TRACKS,
    "types": limits.UNIT_TYPES,
    "routes": limits.ROUTES,
    "trips": limits.TRIPS,
    "stops": limits.LIST_ITEMS,
    "connections": limits.LIST_ITEMS,
}
"""The most rows of some tables. A larger one is refused before its cells are read."""
_MAY_BE_EMPTY = ("trains", "arrivals", "departures", "groups")
_OTHER_SHEETS = ("plan", "worklist", "actions", "duties", "changes", "delays")
"""Sheets that belong beside a scenario, and are passed over without a word."""


@frozen
class Book:
    """The files of a scenario's tables, and the problems found in them so far.

    Attributes:
        workbook: The file that has a sheet for each table, or the folder that has a CSV file for
            each, if there is one.
        sheets: Its sheets.
        paths: The files of tables that take the place of the workbook's sheets.
        given: Settings from the caller.
        reading: What the user has said about the tables.
        problems: Readers note errors here and go on, so that one run finds them all.
        found: Each table that a reader has asked for, with the grids that hold it.
    """

    workbook: FilePath | None
    sheets: Sequence[Grid]
    paths: Mapping[str, Sequence[FilePath]]
    given: Mapping[str, Cell]
    reading: Reading
    problems: Problems = field(factory=Problems)
    found: dict[Layout, Sequence[Grid]] = field(factory=dict)
    _broken: set[str] = field(factory=set)
    _columns: set[str] = field(factory=set)

    @classmethod
    def open(
        cls,
        workbook: FilePath | None,
        paths: Mapping[str, Paths],
        given: Mapping[str, Cell],
        reading: Reading,
    ) -> "Book":
        """Open the workbook, if there is one. No table is read yet."""
        sheets = []
        if workbook is not None:
            read = folder_grids if os.path.isdir(workbook) else read_grids
            sheets = read(workbook, reading.encoding)
        if workbook is not None and sheets and sheets[0].sheet is None:
            problem = "is not a workbook; give CSV files with options such as --tracks and --types"
            raise InputError(problem, source=os.fspath(workbook))
        files = {
            name: [own] if isinstance(own, str | os.PathLike) else own
            for name, own in paths.items()
            if own is not None and own != []
        }
        return cls(workbook, sheets, files, given, reading)

    def check_columns(self) -> None:
        """Refuse a column that the user has named, but that none of the tables read so far has."""
        if not self._columns:
            return
        for ours in self.reading.columns:
            if key(ours) not in map(key, (*self._columns, NOTE)):
                raise unknown("column", ours, sorted(self._columns), "columns")

    def has(self, name: str, by_usual_name: bool = False) -> bool:
        """Whether a table is given as a file, or as a sheet that has its name or is said to."""
        if name in self.paths or any(key(ours) == key(name) for ours in self.reading.sheets):
            return True
        names = {key(each) for each in headings.SHEETS.get(name, ()) if by_usual_name}
        return any(key(grid.sheet) in {key(name), *names} for grid in self.sheets)

    def holds(self, layout: Layout) -> bool:
        """Whether a table is given as a file, or as a sheet that has its name and its columns."""
        named = headers.named_sheets(self.sheets, layout, self.reading)
        is_complete = (headers.find_header(g, layout, self.reading).is_complete for g in named)
        return layout.name in self.paths or any(is_complete)

    def tables(self, needed: Sequence[Layout], optional: Sequence[Layout]) -> Tables:
        """The rows of each table, by its name. One that is missing or broken has none."""
        layouts = (*needed, *optional)
        self.found.update(dict.fromkeys(layouts, ()))
        self._check_names(layouts)
        self._columns.update(name for layout in layouts for name in layout.columns)
        named = {each: headers.named_sheets(self.sheets, each, self.reading) for each in layouts}
        spare = [grid for grid in self.sheets if not any(grid in own for own in named.values())]
        tables: dict[str, list[Row]] = {layout.name: [] for layout in layouts}
        unused = list(self.sheets)
        for layout in layouts:
            problems = Problems()
            with problems.noted:
                grids = self._grids(layout, named[layout], spare, layout in needed)
                self.found[layout] = grids
                spare = [grid for grid in spare if grid not in grids]
                used = named[layout] if layout.name in self.paths else grids
                unused = [grid for grid in unused if grid not in used]
                for grid in grids:
                    tables[layout.name] += self._rows(grid, layout, layout in needed, problems)
            if problems:
                self._broken.add(layout.name)
                with self.problems.noted:
                    problems.raise_any()
        if self._broken:
            return tables  # A sheet may be unused only because its table is broken.
        for grid in unused:
            if key(grid.sheet) not in _OTHER_SHEETS and _has_content(grid):
                problem = f"sheet {quoted(grid.sheet)} is not known, and is left out"
                for layout in layouts:
                    if (
                        layout.shares_name
                        and layout.sheet_rank(grid.sheet, self.reading) is not None
                    ):
                        problem += f"; as a table of {layout.name}, it needs {layout.needs()}"
                warn(problem, os.fspath(self.workbook or ""))
        return tables

    def names(self, what: str, table: str, cells: Iterable[Cell]) -> Names:
        """The names that a table defines. If it is broken, any name is let pass."""
        if table in self._broken:
            return AnyName()
        return Names(what, filter(None, (as_text(cell.value) for cell in cells)))

    def _check_names(self, layouts: Sequence[Layout]) -> None:
        """Refuse a table or a sheet that the user names but that does not exist."""
        tables = [layout.name for layout in layouts]
        for name in self.paths.keys() - tables:
            problem = f"does not go with the other tables, which take {listed(tables)}"
            raise InputError(problem, name)
        sheets = [grid.sheet or "" for grid in self.sheets]
        for ours, titles in self.reading.sheets.items():
            if key(ours) not in (*map(key, tables), *_OTHER_SHEETS):
                raise unknown("table", ours, tables, "sheets")
            if not self.workbook or key(ours) in _OTHER_SHEETS:
                continue
            for title in titles:
                if key(title) not in map(key, sheets) and ours not in self.paths:
                    raise unknown("sheet", title, sheets, "sheets")

    def _grids(
        self, layout: Layout, named: Sequence[Grid], spare: Sequence[Grid], is_needed: bool
    ) -> Sequence[Grid]:
        """Where a table stands: in its own files, or else in the workbook."""
        reading = self.reading
        if paths := self.paths.get(layout.name):
            files = ((os.fspath(path), read_grids(path, reading.encoding)) for path in paths)
            return [headers.choose_grid(grids, layout, path, reading) for path, grids in files]
        if named:
            return [grid for grid in named if layout.is_given(grid.sheet, reading)] or named[:1]
        if not is_needed:
            return []
        if self.workbook is None:
            problem = f"is missing; give a table, or a workbook with a sheet {layout.name}"
            raise InputError(problem, layout.name)
        return [headers.choose_grid(spare, layout, os.fspath(self.workbook), reading)]

    def _rows(self, grid: Grid, layout: Layout, is_needed: bool, problems: Problems) -> list[Row]:
        """The rows of one table. An empty table is refused, warned of or let pass, by its sort."""
        is_empty = not is_needed and not _has_content(grid)
        rows = [] if is_empty else read_rows(grid, layout, self.reading, problems)
        most = _MOST_ROWS.get(layout.name, 2 * limits.UNITS)
        if len(rows) > most:
            raise InputError(f"has over {most:,} rows; split the scenario", source=grid.source)
        if rows or problems:
            return rows
        if is_needed and layout.name not in _MAY_BE_EMPTY:
            raise InputError("has no rows below its header; add some", source=grid.source)
        if is_needed and not self._is_exported():
            warn(f"has no rows below its header, so there are no {layout.name}", grid.source)
        elif not is_needed and grid.sheet is None:
            warn("has no rows, and is left out", grid.source)
        return []

    def _is_exported(self) -> bool:
        """Whether the workbook has every sheet that `export` writes, so an empty one is meant."""
        titles = {grid.sheet for grid in self.sheets}
        return not self.paths and "settings" in titles and bool(titles & {"routes", "closures"})


def _has_content(grid: Grid) -> bool:
    return any(any(line.values) for line in grid.lines())


def built(
    build: Callable[[], T], rows: Tables, cells: Mapping[str, Cell], name_columns: Mapping[str, str]
) -> T:
    """Make a scenario, and place each error about it at the cell that caused it.

    Args:
        build: Makes the scenario.
        rows: The rows behind each list in the scenario.
        cells: The cells behind its single values.
        name_columns: For each list, the column that has its names.
    """

    def place(error: InputError) -> InputError:
        if error.field in cells:
            return cells[error.field].error(error.problem)
        entry = re.match(r"(\w+)\[([0-9]+)\]", error.field)
        if entry and int(entry[2]) < len(rows.get(entry[1], ())):
            name = name_columns.get(entry[1], "name")
            return rows[entry[1]][int(entry[2])].locate(error, name=name, id="ids")
        table = rows.get(error.field) or next(each for each in rows.values() if each)
        return InputError(error.problem, source=table[0].source)

    try:
        return build()
    except InputError as error:
        raise reworded(error, place) from None
