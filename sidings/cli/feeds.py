"""The commands from a timetable feed to a yard: `import gtfs` and `stabling`."""

from typing import Annotated

import typer

import sidings
from sidings.api.results import summary_of
from sidings.api.solving import DEFAULT_TIME_LIMIT
from sidings.cli import arguments, converting, planning, terminal
from sidings.cli.arguments import (
    Columns,
    DateOrder,
    Encoding,
    OutputOrScreen,
    ScenarioPath,
    Sheets,
    TimeLimit,
)
from sidings.scenarios.core.errors import InputError


def import_gtfs(
    feed: Annotated[str, typer.Argument(metavar="FEED", help="A zip file or a folder.")],
    date: Annotated[str | None, typer.Option(metavar="YYYY-MM-DD", help="The first day.")] = None,
    days: Annotated[int, typer.Option(metavar="N", help="How many days to take.")] = 1,
    cyclic: Annotated[
        bool, typer.Option("--cyclic", help="The days repeat, so a plan must end as it began.")
    ] = False,
    turnaround: Annotated[
        str | None, typer.Option(metavar="TIME", help="The least time to turn, such as 0:03.")
    ] = None,
    route: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Take this route; may be repeated.")
    ] = None,
    route_type: Annotated[
        list[int] | None, typer.Option(metavar="N", help="Take this type; by default all rail.")
    ] = None,
    rules: Annotated[
        str | None, typer.Option(metavar="SCENARIO", help="Take over its fleet, rules and prices.")
    ] = None,
    fleet: Annotated[
        str | None,
        typer.Option(
            metavar="TABLE", help="Columns: type, count, cars, seats, family, routes, ..."
        ),
    ] = None,
    demand: Annotated[
        str | None,
        typer.Option(metavar="SEATS|TABLE", help="Columns: demand, routes, trip, since, until."),
    ] = None,
    empty_runs: Annotated[
        str | None,
        typer.Option(metavar="timetable|TABLE", help="Columns: from, to, duration, km, cost."),
    ] = None,
    max_units: Annotated[
        int | None, typer.Option(metavar="N", help="The most units in a train.")
    ] = None,
    merge_within: Annotated[
        float, typer.Option(metavar="METRES", help="Terminal stops this close are one station.")
    ] = 0,
    one_pool: Annotated[
        bool, typer.Option("--one-pool", help="Let a unit run every mode and agency.")
    ] = False,
    encoding: Encoding = None,
    columns: Columns = None,
    sheets: Sheets = None,
    output: OutputOrScreen = None,
) -> None:
    """Make a scenario of unit diagrams from a day or more of a GTFS feed."""
    arguments.check_output(output, feed, rules, fleet, demand, empty_runs)
    reading = arguments.reading(encoding, None, columns, sheets)
    base = None if rules is None else arguments.load_scenario(rules)
    with arguments.as_options({"routes": "route", "route_types": "route_type"}):
        scenario = sidings.diagrams.import_gtfs(
            feed,
            date=date,
            days=days,
            cyclic=cyclic,
            turnaround=turnaround,
            routes=route or (),
            route_types=route_type or None,
            rules=base,
            fleet=fleet,
            demand=int(demand) if demand and demand.isdecimal() else demand,
            empty_runs=empty_runs,
            max_units=max_units,
            merge_within=merge_within,
            one_pool=one_pool,
            encoding=encoding,
            columns=reading.columns,
            sheets=reading.sheets,
            progress=terminal.complain,
        )
    if turnaround is None and rules is None:
        terminal.warn(["trains may turn in no time; to change that, give --turnaround 0:03"])
    converting.deliver_scenario(scenario, output)


def stabling(
    path: ScenarioPath,
    station: Annotated[str, typer.Option(metavar="NAME", help="Where the yard is.")],
    yard: Annotated[
        str, typer.Option(metavar="SCENARIO", help="A shunting scenario that gives the tracks.")
    ],
    plan_path: Annotated[
        str | None, typer.Argument(metavar="[PLAN]", help="Without it, the scenario is solved.")
    ] = None,
    start: Annotated[str, typer.Option(metavar="TIME", help="When the 24 hours begin.")] = "12:00",
    min_stay: Annotated[
        str, typer.Option(metavar="TIME", help="Shorter waits are spent at the platform.")
    ] = "1:00",
    transit: Annotated[
        str, typer.Option(metavar="TIME", help="From the platform to the yard, and back.")
    ] = "0:00",
    length: Annotated[
        float | None, typer.Option(metavar="METRES", help="For unit types that have no length.")
    ] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    output: OutputOrScreen = None,
) -> None:
    """Turn the stays of diagrams at one station into a shunting scenario."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario, tracks = arguments.load_scenario(path, reading), arguments.load_scenario(yard)
    if scenario.kind != "diagrams":
        raise InputError('is not of kind "diagrams"; give one that is', source=path)
    plan = arguments.load_plan(scenario, plan_path, reading)
    arguments.check_output(output, path, plan_path, yard)
    if plan is None:
        result = planning.solve_with_progress(scenario, time_limit=time_limit)
        terminal.complain(summary_of(result).headline)
        plan = result.plan
        if plan is None:
            raise typer.Exit(planning.EXITS[result.status])
    with arguments.as_options({"plan": ""}):
        night = sidings.diagrams.stabling(
            scenario,
            plan,
            station=station,
            yard=tracks,
            start=start,
            min_stay=min_stay,
            transit=transit,
            length=length,
        )
    converting.deliver_scenario(night, output)
