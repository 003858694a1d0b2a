"""A shunting scenario from its tables."""

import os
import re
from collections.abc import Mapping, Sequence
from typing import Any

from sidings.scenarios import limits
from sidings.scenarios.errors import InputError, quoted, warn
from sidings.scenarios.files import FilePath
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables import layouts, timetable, yard
from sidings.scenarios.shunting.tables.settings import READERS, setting_cells
from sidings.scenarios.tables.cells import Cell, Reading
from sidings.scenarios.tables.grids import read_grids
from sidings.scenarios.tables.names import Names
from sidings.scenarios.tables.rows import Row, choose_grid, is_named, read_rows

Tables = Mapping[str, Sequence[Row]]

_MOST_ROWS = {"tracks": limits.TRACKS, "types": limits.UNIT_TYPES, "routes": limits.ROUTES}
_NAME_COLUMNS = {"unit_types": "type", "tracks": "track"}


def read_scenario(
    workbook: FilePath | None,
    paths: Mapping[str, FilePath | None],
    given: Mapping[str, Cell],
    reading: Reading,
) -> ShuntingScenario:
    """A table in `paths` takes the place of the workbook's sheet of that name."""
    tables, sources = _read_tables(workbook, paths, reading)
    for name in ("tracks", "types"):
        if not tables[name]:
            raise InputError("has no rows below its header; add some", source=sources[name])
    cells = setting_cells(tables["settings"], given)
    settings = {name: READERS[name](cell, reading) for name, cell in cells.items()}
    arriving = [row for row in tables["trains"] if not timetable.departs(row)]
    leaving = [row for row in tables["trains"] if timetable.departs(row)]
    rows = {**tables, "unit_types": tables["types"], "arrivals": arriving, "departures": leaving}

    fields: dict[str, Any] = {"unit_types": yard.read_types(tables["types"], reading.decimal)}
    types = Names("unit type", (unit_type.name for unit_type in fields["unit_types"]))
    fields["tracks"] = yard.read_tracks(tables["tracks"], types, reading.decimal)
    tracks = Names("track", (track.name for track in fields["tracks"]))
    fields["routes"] = yard.read_routes(tables["routes"], tracks, reading.decimal)
    fields["standing"] = [timetable.read_standing(row, types, tracks) for row in tables["standing"]]
    clocks = timetable.read_clocks(
        tables["trains"], types, fields["standing"], settings, reading.date_order
    )
    settings.pop("day_start", None)
    fields |= settings | {"start": clocks.start, "date": clocks.day}
    fields["arrivals"] = [timetable.read_train(row, clocks.times[row], types) for row in arriving]
    fleet = Names("unit", _build(fields, rows, cells).fleet)
    fields["departures"] = [
        timetable.read_train(row, clocks.times[row], types, fleet) for row in leaving
    ]
    return _build(fields, rows, cells)


def _build(fields: Mapping[str, Any], rows: Tables, cells: Mapping[str, Cell]) -> ShuntingScenario:
    try:
        return ShuntingScenario(**fields)
    except InputError as error:
        if error.field in cells:
            raise cells[error.field].error(error.problem) from None
        if entry := re.match(r"(\w+)\[([0-9]+)\]", error.field):
            name = _NAME_COLUMNS.get(entry[1], "train")
            raise rows[entry[1]][int(entry[2])].locate(error, name=name, id="ids") from None
        table = rows.get(error.field) or rows["trains"] or rows["tracks"]
        raise InputError(error.problem, source=table[0].source) from None


def _read_tables(
    workbook: FilePath | None, paths: Mapping[str, FilePath | None], reading: Reading
) -> tuple[Tables, dict[str, str]]:
    sheets = [] if workbook is None else read_grids(workbook, reading.encoding)
    if workbook is not None and sheets and sheets[0].sheet is None:
        problem = "is not a workbook; give CSV files with --tracks, --types and --trains"
        raise InputError(problem, source=os.fspath(workbook))
    tables: dict[str, list[Row]] = {}
    sources: dict[str, str] = {}
    spare = [grid for grid in sheets if not any(is_named(grid, each) for each in layouts.SCENARIO)]
    for layout in layouts.SCENARIO:
        name = layout.names[0]
        named = [grid for grid in sheets if is_named(grid, layout)]
        if (path := paths.get(name)) is not None:
            grid = choose_grid(read_grids(path, reading.encoding), layout, os.fspath(path))
        elif workbook is not None and (named or layout in layouts.NEEDED):
            grid = choose_grid(named or spare, layout, os.fspath(workbook))
        elif layout in layouts.NEEDED:
            raise InputError(f"is missing; give a table, or a workbook with a sheet {name}", name)
        else:
            tables[name] = []
            continue
        spare = [sheet for sheet in spare if sheet is not grid]
        is_empty = layout not in layouts.NEEDED and not any(any(v) for _, v in grid.lines())
        tables[name], sources[name] = [] if is_empty else read_rows(grid, layout), grid.source
        if len(tables[name]) > (most := _MOST_ROWS.get(name, 2 * limits.UNITS)):
            raise InputError(f"has over {most:,} rows; split the scenario", source=grid.source)
    for grid in spare:
        if workbook is not None and not is_named(grid, layouts.PLAN):
            warn(f"sheet {quoted(grid.sheet)} is not known, and is left out", os.fspath(workbook))
    return tables, sources
