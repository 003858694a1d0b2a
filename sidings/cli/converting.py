"""The commands that go between spreadsheets and sidings: `import table` and `export`."""

from typing import Annotated

import typer

import sidings
from sidings.api.tables import import_book
from sidings.cli import arguments, terminal
from sidings.cli.arguments import (
    AllowLate,
    Columns,
    DateOrder,
    Encoding,
    OutputOrScreen,
    ScenarioPath,
    Sheets,
    UnitOrder,
)
from sidings.cli.terminal import Exit
from sidings.scenarios.core.errors import InputError, quoted
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsScenario
from sidings.scenarios.formats.documents import to_json
from sidings.scenarios.formats.tables.books import Book
from sidings.scenarios.formats.tables.cells import Cell
from sidings.scenarios.formats.tables.writing import is_table_name
from sidings.scenarios.shunting import ShuntingScenario

_COUNTED = {
    "tracks": "track",
    "stations": "station",
    "fleet": "unit",
    "arrivals": "arrival",
    "departures": "departure",
    "trips": "trip",
    "trains": "train",
    "pull_outs": "pull-out",
}
"""The attributes of scenarios whose sizes are reported, each with its noun."""


def _table(what: str) -> object:
    return typer.Option(metavar="TABLE", help=what)


def import_table(
    workbook: Annotated[
        str | None,
        typer.Argument(metavar="[WORKBOOK]", help="An xlsx file, or a folder of CSV files."),
    ] = None,
    tracks: Annotated[str | None, _table("Columns: track, length, open, ...")] = None,
    types: Annotated[str | None, _table("Columns: type, length, family.")] = None,
    trains: Annotated[
        list[str] | None, _table("Columns: train, direction, time, units, ... May be repeated.")
    ] = None,
    arrivals: Annotated[str | None, _table("Columns: train, time, units, ...")] = None,
    departures: Annotated[str | None, _table("Columns: train, time, units, ...")] = None,
    trips: Annotated[str | None, _table("Columns: trip, from, to, departs, arrives, ...")] = None,
    stations: Annotated[str | None, _table("Columns: station, coupling, start, end, ...")] = None,
    units: Annotated[str | None, _table("Columns: id, max_km, ends_at, ...")] = None,
    groups: Annotated[str | None, _table("Columns: train, time, cars, length.")] = None,
    pull_outs: Annotated[str | None, _table("Column: time.")] = None,
    closures: Annotated[str | None, _table("Columns: track, since, until.")] = None,
    pins: Annotated[str | None, _table("Rows of a work list that every plan must keep.")] = None,
    quiet: Annotated[str | None, _table("Times without moves. Columns: since, until.")] = None,
    standing: Annotated[str | None, _table("Columns: track, units, ids.")] = None,
    routes: Annotated[str | None, _table("Columns: from, to, max_length, via, overhang.")] = None,
    tasks: Annotated[str | None, _table("For a site. Columns: task, time, tracks, ...")] = None,
    settings: Annotated[str | None, _table("Columns: setting, value.")] = None,
    kind: Annotated[
        str | None,
        typer.Option("--kind", metavar="KIND", help="By default, what the tables suggest."),
    ] = None,
    rules: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="One setting, such as move_time=0:05."),
    ] = None,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    decimal: Annotated[
        str | None, typer.Option(metavar=".|,", help="The decimal mark, if numbers leave it open.")
    ] = None,
    day_start: Annotated[
        str | None, typer.Option(metavar="TIME", help="Earlier times are on the next day.")
    ] = None,
    output: OutputOrScreen = None,
) -> None:
    """Make a scenario from CSV files or a workbook."""
    paths = {"tracks": tracks, "types": types, "arrivals": arrivals, "departures": departures}
    paths |= {"trips": trips, "stations": stations, "units": units}
    paths |= {"groups": groups, "pull_outs": pull_outs, "closures": closures, "quiet": quiet}
    paths |= {"pins": pins}
    paths |= {"standing": standing, "routes": routes, "tasks": tasks, "settings": settings}
    arguments.check_output(output, workbook, *paths.values(), *trains or ())
    given = dict(map(_setting, rules or ()))
    if day_start is not None:
        given["day_start"] = Cell(day_start, "day_start")
    reading = arguments.reading(encoding, date_order, columns, sheets, decimal)
    with arguments.as_options():
        book = Book.open(workbook, {**paths, "trains": trains}, given, reading)
        scenario = import_book(book, kind)
    deliver_scenario(scenario, output)


def deliver_scenario(scenario: Scenario, output: str | None) -> None:
    """Print a new scenario's warnings, and write it as a workbook, as JSON, or to the screen."""
    terminal.warn(scenario.warnings)
    if output is not None and is_table_name(output):
        sidings.export(scenario, output)
    else:
        arguments.deliver(to_json(scenario), output)
    if output is not None:
        terminal.say(f"Saved to {output}: {contents(scenario)}.")


def contents(scenario: object) -> str:
    """What a scenario holds, in words such as `13 tracks, 30 units`."""
    sizes = []
    for name, noun in _COUNTED.items():
        items = getattr(scenario, name, None)
        # The fleet of unit diagrams has an entry for each type, not for each unit.
        is_by_type = name == "fleet" and isinstance(scenario, DiagramsScenario)
        if name == "fleet" and isinstance(scenario, ShuntingScenario):
            items = {unit.name for unit in scenario.fleet.values()}  # It has one for each visit.
        if items is not None and not is_by_type:
            sizes.append(counted(len(items), noun))
    return ", ".join(sizes)


def _setting(entry: str) -> tuple[str, Cell]:
    name, equals, value = entry.partition("=")
    if not equals:
        raise InputError(f"{quoted(entry)} is not understood; write it as move_time=0:05", "--set")
    return name, Cell(value, name, "--set")


def export(
    path: ScenarioPath,
    output: Annotated[
        str,
        typer.Option(
            "--output", "-o", metavar="FILE", help="A .csv, .xlsx, .zip, .json or folder/."
        ),
    ],
    plan_path: Annotated[
        str | None, typer.Argument(metavar="[PLAN]", help="Without it, the scenario is written.")
    ] = None,
    gtfs: Annotated[
        str | None, typer.Option(metavar="FEED", help="Copy this feed, with diagrams as block_id.")
    ] = None,
    robust_rail: Annotated[
        str | None,
        typer.Option(metavar="unified|tors|hip", help="Write a site or its plan in this dialect."),
    ] = None,
    location_output: Annotated[
        str | None, typer.Option(metavar="FILE", help="With --robust-rail: write the layout too.")
    ] = None,
    unit_order: UnitOrder = None,
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
) -> None:
    """Write a plan or a scenario as a table, into a feed, or for Robust-Rail."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario = arguments.load_scenario(path, reading, allow_late)
    plan = arguments.load_plan(scenario, plan_path, reading)
    is_tables = gtfs is None and robust_rail is None
    arguments.check_output(output, path, plan_path, gtfs, may_be_folder=is_tables)
    arguments.check_output(location_output, path, plan_path)
    arguments.check_apart(output, location_output)
    needs_dialect = scenario.kind == "site" and gtfs is None and output.lower().endswith(".json")
    if robust_rail is None and (needs_dialect or location_output or unit_order):
        raise InputError("is missing; give a dialect, such as unified", "--robust-rail")
    if robust_rail is not None and gtfs is None:
        options = {"dialect": robust_rail, "unit_order": unit_order or "outer-first"}
        with arguments.as_options({"dialect": "robust_rail", "plan": "", "unit_types": ""}):
            sidings.site.export_robust_rail(
                scenario, output, plan=plan, location=location_output, **options
            )
    elif gtfs is None:
        sidings.export(scenario, output, plan=plan)
    elif plan is None or not output.lower().endswith(".zip"):
        raise InputError("needs a plan, and an output that ends in .zip", "--gtfs")
    else:
        sidings.diagrams.export_gtfs(scenario, output, plan=plan, feed=gtfs, encoding=encoding)
    terminal.say(f"Saved to {listed(filter(None, (output, location_output)))}.")
    if plan is not None and not (verdict := sidings.validate(scenario, plan)):
        terminal.warn([f"the plan is invalid, so not fit to work from: {verdict.violations[0]}"])
        raise typer.Exit(Exit.NO)
