"""Scenarios, plans and changes from spreadsheets, and back."""

import os
import re
from collections.abc import Sequence
from typing import Any, cast

from attrs import evolve

from sidings.api.pins import yard_of
from sidings.kinds import checked_plan, kind_named, kind_of, replanning_of
from sidings.reports.duties import duty_sheet
from sidings.scenarios.core import files, json_records
from sidings.scenarios.core.decoding import decode
from sidings.scenarios.core.errors import InputError, inside, unknown, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.kinds import (
    KIND_NAMES,
    Changes,
    Document,
    PlanT,
    Scenario,
    ScenarioT,
)
from sidings.scenarios.core.problems import Problems, check_each
from sidings.scenarios.examples import examples
from sidings.scenarios.formats import documents
from sidings.scenarios.formats.tables import typed
from sidings.scenarios.formats.tables.books import Book, Paths
from sidings.scenarios.formats.tables.cells import Cell, Reading, Renaming
from sidings.scenarios.formats.tables.grids import grids_of, is_workbook
from sidings.scenarios.formats.tables.headers import check_named_headings
from sidings.scenarios.formats.tables.rows import Row, read_table
from sidings.scenarios.formats.tables.writing import is_table_name, write_tables
from sidings.scenarios.shunting import ShuntingScenario
from sidings.scenarios.shunting.pins import Pin
from sidings.scenarios.shunting.scenario import pin_check
from sidings.scenarios.shunting.tables import pins as pin_tables
from sidings.scenarios.shunting.tables.layouts import PINS, PLAN
from sidings.shunting.pinning import entries_of

_MOST_BEFORE_JSON = 20_000
"""The bytes of spaces and comments that may stand before the brace that opens a JSON file."""

_KIND_BY_TABLE = {
    **dict.fromkeys(("empty_runs", "turnarounds", "length_turnarounds", "car_limits"), "diagrams"),
    "trips": "circulation",
    "groups": "hump",
}
"""The tables that show the kind of a scenario. The first that a book has decides."""


def import_tables(
    workbook: FilePath | None = None,
    *,
    tracks: FilePath | None = None,
    types: FilePath | None = None,
    trains: Paths = None,
    arrivals: FilePath | None = None,
    departures: FilePath | None = None,
    trips: FilePath | None = None,
    stations: FilePath | None = None,
    units: FilePath | None = None,
    groups: FilePath | None = None,
    pull_outs: FilePath | None = None,
    closures: FilePath | None = None,
    quiet: FilePath | None = None,
    pins: FilePath | None = None,
    standing: FilePath | None = None,
    routes: FilePath | None = None,
    tasks: FilePath | None = None,
    settings: FilePath | None = None,
    kind: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    day_start: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
) -> Any:
    """Read a scenario from CSV files or workbooks. Each guess is an InputWarning.

    Args:
        workbook: An xlsx file with a sheet for each table, or a folder with a CSV file for each. A
            table given by itself takes the place of the sheet of its name.
        tracks: The table of tracks.
        types: The table of unit types.
        trains: The table of arrivals and departures, or several.
        arrivals: The table of arrivals alone.
        departures: The table of departures alone.
        trips: The table of trips.
        stations: The table of stations.
        units: The table of named units and their rules.
        groups: The table of a hump yard's car groups.
        pull_outs: The table of its pull-outs.
        closures: The table of the closed tracks of a yard, a site, a hump yard or depots.
        quiet: The table of the times in which a yard or a depot makes no moves.
        pins: The table of a yard's pins.
        standing: The table of units present at the start.
        routes: The table of routes between tracks.
        tasks: The table of a site's tasks. Its further tables need a workbook or a folder.
        settings: The table of single values, such as `move_time`.
        kind: The kind of scenario. By default `diagrams` if a workbook has a sheet that only those
            have, or else `circulation` with trips, `hump` with groups, `site` with tasks or
            gateways, and otherwise `shunting`.
        encoding: The code page of CSV files that are not Unicode, such as `cp1250`.
        date_order: `dmy`, `mdy` or `ymd`, where the dates leave it open.
        decimal: `.` or `,`, where the numbers leave it open.
        day_start: Times of day before this one are on the next day.
        columns: For a column with a heading of its own, that heading or several:
            `{"track": "Berth"}`. The headings under `note` are left out.
        sheets: Likewise the names of a workbook's sheets: `{"tracks": "Sheet1"}`.

    Returns:
        The scenario. Its type depends on the tables, so a type checker cannot know it.

    Raises:
        InputError: A table is wrong or ambiguous. The message names every such cell.
    """
    paths: dict[str, Paths] = {"tracks": tracks, "types": types, "trains": trains}
    paths |= {"arrivals": arrivals, "departures": departures}
    paths |= {"trips": trips, "stations": stations, "units": units}
    paths |= {"groups": groups, "pull_outs": pull_outs, "closures": closures, "quiet": quiet}
    paths |= {"pins": pins}
    paths |= {"standing": standing, "routes": routes, "tasks": tasks, "settings": settings}
    given = {} if day_start is None else {"day_start": Cell(day_start, "day_start")}
    reading = Reading(encoding, date_order, decimal, columns, sheets)
    return import_book(Book.open(workbook, paths, given, reading), kind)


def import_book(book: Book, kind: str | None) -> Scenario:
    """Read a scenario as `read_scenario` does, and refuse any `--column` that no table has."""
    with Problems() as problems:
        with problems.noted:
            scenario = read_scenario(book, kind)
        book.check_columns()
    check_named_headings(book.reading)
    return scenario


def read_scenario(book: Book, kind: str | None) -> Scenario:
    """The scenario in a book's tables, which tell its kind unless that is given."""
    kind = kind or kind_in(book)
    if kind not in KIND_NAMES:
        raise unknown("kind", kind, KIND_NAMES, "kind")
    return kind_named(kind).read_scenario(book)


def kind_in(book: Book) -> str:
    """The kind of scenario that a book's tables describe."""
    # The readers of tables would slow the start of a command that reads none.
    from sidings.scenarios.site.tables.layouts import describes_site

    for table, kind in _KIND_BY_TABLE.items():
        if book.has(table):
            return kind
    if describes_site(book):
        return "site"
    has_trips = book.has("trips", by_usual_name=True)
    return "circulation" if has_trips and not book.has("trains", True) else "shunting"


def load_plan(
    scenario: Scenario[ScenarioT, PlanT],
    path: FilePath,
    *,
    encoding: str | None = None,
    date_order: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
) -> PlanT:
    """Read a plan for a scenario from a table (CSV or xlsx), or from JSON.

    For unit diagrams, a GTFS feed will do too: its blocks are the plan. For a site, so will a
    Robust-Rail plan. The other arguments are those of `import_tables`.

    Args:
        scenario: What the plan is for. It settles the names and the days in a table.
        path: The file.

    Returns:
        The plan, which is not yet checked against the rules; `validate` does that.

    Raises:
        InputError: The file cannot be read, is malformed, or holds a plan of another kind.
    """
    return read_plan(scenario, path, Reading(encoding, date_order, None, columns, sheets))


def read_plan(scenario: Scenario[ScenarioT, PlanT], path: FilePath, reading: Reading) -> PlanT:
    """As `load_plan`, with its options in one."""
    kind, encoding = kind_of(scenario), reading.encoding
    plan = kind.read_foreign_file(scenario, path, reading)
    if plan is not None:
        return plan
    content, source = files.read_bytes(path), os.fspath(path)
    if is_table(content, source):
        return kind.read_plan(scenario, grids_of(content, source, encoding), source, reading)
    with inside(source=source):
        data = documents.parse(decode(content, source=source))
        plan = kind.read_foreign_json(scenario, data, source)
        return checked_plan(scenario, documents.from_dict(data)) if plan is None else plan


def load_pins(
    scenario: ShuntingScenario,
    path: FilePath,
    *,
    encoding: str | None = None,
    date_order: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
) -> list[Pin]:
    """Read pins from some rows of a work list or a stabling sheet, or from a partial plan in JSON.

    The other arguments are those of `import_tables`.

    Args:
        scenario: The shunting scenario that the pins are for.
        path: The file.

    Returns:
        What `solve` and `replan` take as their `pins`.

    Raises:
        InputError: The file is wrong, names something unknown, or the scenario is of another kind.
    """
    return read_pins(scenario, path, Reading(encoding, date_order, None, columns, sheets))


def read_pins(scenario: Scenario, path: FilePath, reading: Reading) -> list[Pin]:
    """As `load_pins`, with its options in one. A workbook's sheet `pins` goes before its `plan`."""
    kind_of(scenario)
    yard, content, source = yard_of(scenario), files.read_bytes(path), os.fspath(path)
    if is_table(content, source):
        layout = evolve(PLAN, names=(*PINS.names, *PLAN.names))
        rows = read_table(grids_of(content, source, reading.encoding), layout, source, reading)
        pins = pin_tables.read_pins(yard, rows, reading)
    else:
        pins = entries_of(yard, read_plan(yard, path, reading))
        with inside(source=source):
            check_each(pins, pin_check(yard))
    if not pins:
        warn("decides nothing, so nothing is pinned", source)
    return pins


def load_changes(
    scenario: Scenario[ScenarioT, PlanT],
    path: FilePath,
    *,
    encoding: str | None = None,
    date_order: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
) -> Changes[ScenarioT] | ScenarioT:
    """Read changes for `replan` from a table (CSV or xlsx) with a row for each, or from JSON.

    Their times are read like those in tables, and the scenario tells their days. For a hump
    yard, the file may also hold the whole scenario as it is now known.

    The other arguments are those of `import_tables`.

    Args:
        scenario: What the changes happen to.
        path: The file.

    Returns:
        What `replan` takes as its `changes`.

    Raises:
        InputError: The file is wrong, or the scenario is of a kind that cannot be replanned.
    """
    found, _ = read_changes(scenario, path, Reading(encoding, date_order, None, columns, sheets))
    return found


def read_changes(
    scenario: Scenario[ScenarioT, PlanT], path: FilePath, reading: Reading
) -> tuple[Changes[ScenarioT] | ScenarioT, Sequence[Row]]:
    """As `load_changes`. If the file is a table, each change's row comes with them."""
    found, rows = _changes_in(scenario, path, reading)
    replanning = replanning_of(scenario)
    is_update = replanning.takes_scenario and type(found) is type(scenario)
    if not (is_update or isinstance(found, type(replanning.no_changes()))):
        problem = f'must be of kind "{scenario.kind}-changes"; give such a file'
        raise InputError(problem, "changes", os.fspath(path))
    return cast("Changes[ScenarioT] | ScenarioT", found), rows


def _changes_in(
    scenario: Scenario, path: FilePath, reading: Reading
) -> tuple[Document, Sequence[Row]]:
    """Whatever document a file of changes holds, and its rows if it is a table of changes."""
    kind, source = kind_of(scenario), os.fspath(path)
    replanning = replanning_of(scenario)
    if source in examples() and not os.path.isfile(source):
        return documents.load(source), ()
    content = files.read_bytes(path)
    if not is_table(content, source):
        with inside(source=source):
            fields, cls = documents.opened(documents.parse(decode(content, source=source)))
            if cls is type(replanning.no_changes()):
                return typed.changes(fields, cls, kind.horizon(scenario)), ()
            return json_records.read(fields, cls), ()
    grids, layout = grids_of(content, source, reading.encoding), replanning.changes_layout
    book = Book(path, grids, {}, {}, reading)
    has_timetable = book.has("trains") or book.has("trips")
    if replanning.takes_scenario and has_timetable and not book.has("changes"):
        return read_scenario(book, scenario.kind), ()
    rows = read_table(grids, layout, source, reading)
    if not rows:
        warn("has no rows below its header, so nothing is changed", source)
    return replanning.read_changes(scenario, rows, reading)


def export(
    scenario: Scenario[ScenarioT, PlanT], path: FilePath, *, plan: PlanT | None = None
) -> None:
    """Write a plan as a work list (`.csv` or `.xlsx`), or without one the scenario as a workbook.

    A valid plan's departures get the units that the replay works out. An invalid plan is written
    as it is. For a site with staff, a workbook also gets a sheet of duties. The file is written
    whole or not at all.

    Args:
        scenario: The scenario to write, or that of the plan.
        path: The file, whose ending chooses the format; or a folder, which gets a CSV file for
            each table. A new folder's name must end in a slash.
        plan: The plan to write.

    Raises:
        InputError: The name does not suit the content, the plan is of another kind, or the file
            cannot be written.
    """
    kind = kind_of(scenario)
    if plan is None:
        tables = kind.scenario_tables(scenario)
    else:
        verdict = kind.validate(scenario, checked_plan(scenario, plan))
        tables = kind.plan_tables(scenario, kind.spelled_out(plan, verdict) if verdict else plan)
        if verdict.duties and os.fspath(path).lower().endswith(".xlsx"):
            tables = {**tables, "duties": duty_sheet(verdict.duties, scenario.date)}
    write_tables(tables, path)


def is_table(content: bytes, name: str) -> bool:
    """Whether a file is a table and not JSON. Its content counts first, as a name can mislead."""
    if is_workbook(content):
        return True
    plain = re.sub(rb"[\0\xef\xbb\xbf\xfe\xff]", b"", content[:_MOST_BEFORE_JSON]).decode("latin-1")
    start = plain.strip()
    if documents.without_comments(start).lstrip().startswith("{"):
        return False
    return is_table_name(name) or (bool(start) and not name.lower().endswith(".json"))
