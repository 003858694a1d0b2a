"""The tables of one scenario, from a workbook or from separate files."""

import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TypeVar

from attrs import frozen

from sidings.scenarios import limits
from sidings.scenarios.errors import InputError, quoted, warn
from sidings.scenarios.files import FilePath
from sidings.scenarios.tables.cells import Cell, Reading
from sidings.scenarios.tables.grids import Grid, read_grids
from sidings.scenarios.tables.rows import Layout, Row, choose_grid, is_named, key, read_rows
from sidings.scenarios.words import listed

T = TypeVar("T")
Tables = Mapping[str, Sequence[Row]]

_MOST_ROWS = {
    "tracks": 10 * limits.TRACKS,
    "types": limits.UNIT_TYPES,
    "routes": limits.ROUTES,
    "trips": limits.TRIPS,
}
_MAY_BE_EMPTY = ("trains", "groups")
_PLAN_SHEETS = ("plan", "worklist", "actions")


@frozen
class Book:
    """A table in `paths` takes the place of the workbook's sheet of that name."""

    workbook: FilePath | None
    sheets: Sequence[Grid]
    paths: Mapping[str, FilePath]
    given: Mapping[str, Cell]
    """Settings from the caller."""
    reading: Reading

    @classmethod
    def open(
        cls,
        workbook: FilePath | None,
        paths: Mapping[str, FilePath | None],
        given: Mapping[str, Cell],
        reading: Reading,
    ) -> "Book":
        sheets = [] if workbook is None else read_grids(workbook, reading.encoding)
        if workbook is not None and sheets and sheets[0].sheet is None:
            problem = "is not a workbook; give CSV files with options such as --tracks and --types"
            raise InputError(problem, source=os.fspath(workbook))
        files = {name: path for name, path in paths.items() if path is not None}
        return cls(workbook, sheets, files, given, reading)

    def has(self, name: str) -> bool:
        return name in self.paths or any(key(grid.sheet) == key(name) for grid in self.sheets)

    def tables(self, needed: Sequence[Layout], optional: Sequence[Layout]) -> Tables:
        """By name."""
        layouts, workbook = (*needed, *optional), self.workbook
        names = [layout.names[0] for layout in layouts]
        for name in self.paths.keys() - names:
            raise InputError(f"does not go with the other tables, which take {listed(names)}", name)
        tables: dict[str, list[Row]] = {}
        spare = [grid for grid in self.sheets if not any(is_named(grid, each) for each in layouts)]
        for name, layout in zip(names, layouts, strict=True):
            named = [grid for grid in self.sheets if is_named(grid, layout)]
            if (path := self.paths.get(name)) is not None:
                grid = choose_grid(read_grids(path, self.reading.encoding), layout, os.fspath(path))
            elif workbook is not None and (named or layout in needed):
                grid = choose_grid(named or spare, layout, os.fspath(workbook))
            elif layout in needed:
                raise InputError(
                    f"is missing; give a table, or a workbook with a sheet {name}", name
                )
            else:
                tables[name] = []
                continue
            spare = [sheet for sheet in spare if sheet is not grid]
            is_empty = layout not in needed and not any(any(v) for _, v in grid.lines())
            tables[name] = [] if is_empty else read_rows(grid, layout)
            if len(tables[name]) > (most := _MOST_ROWS.get(name, 2 * limits.UNITS)):
                raise InputError(f"has over {most:,} rows; split the scenario", source=grid.source)
            if not tables[name] and layout in needed and name not in _MAY_BE_EMPTY:
                raise InputError("has no rows below its header; add some", source=grid.source)
            if not tables[name] and layout not in needed and grid.sheet is None:
                warn("has no rows, and is left out", grid.source)
        for grid in spare:
            if workbook is not None and key(grid.sheet) not in _PLAN_SHEETS:
                warn(
                    f"sheet {quoted(grid.sheet)} is not known, and is left out", os.fspath(workbook)
                )
        return tables


def built(
    build: Callable[[], T], rows: Tables, cells: Mapping[str, Cell], name_columns: Mapping[str, str]
) -> T:
    """Place an error about a scenario at the cell that caused it.

    `rows` has the rows behind each list in the scenario, and `name_columns` where their names are.
    """
    try:
        return build()
    except InputError as error:
        if error.field in cells:
            raise cells[error.field].error(error.problem) from None
        entry = re.match(r"(\w+)\[([0-9]+)\]", error.field)
        if entry and int(entry[2]) < len(rows.get(entry[1], ())):
            name = name_columns.get(entry[1], "name")
            raise rows[entry[1]][int(entry[2])].locate(error, name=name, id="ids") from None
        table = rows.get(error.field) or next(each for each in rows.values() if each)
        raise InputError(error.problem, source=table[0].source) from None
