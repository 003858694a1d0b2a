"""The command `stress`."""

import os
from typing import Annotated

import typer

import sidings
from sidings.cli import arguments, terminal
from sidings.cli.arguments import (
    AllowLate,
    AsJson,
    Columns,
    DateOrder,
    Encoding,
    ScenarioPath,
    Seed,
    Sheets,
)
from sidings.cli.terminal import Exit, say
from sidings.reports.table import Table
from sidings.scenarios.core.words import counted
from sidings.studies.stress import DEFAULT_DELAYS, DEFAULT_MOVE_DELAYS, DEFAULT_TOLERANCE, Stress

_MOST_BLAMED = 8  # More rows would bury the worst causes. The JSON output has them all.


def stress(
    path: ScenarioPath,
    plan_path: Annotated[str, typer.Argument(metavar="PLAN", help="The plan to try.")],
    runs: Annotated[int, typer.Option(metavar="N", help="How many nights.")] = 1000,
    delays: Annotated[
        str,
        typer.Option(
            metavar="NAME:MINUTES|TABLE",
            help="Of arrivals: exponential, lognormal, uniform, normal, none, or observed ones.",
        ),
    ] = DEFAULT_DELAYS,
    move_delays: Annotated[
        str, typer.Option(metavar="NAME:MINUTES|TABLE", help="How much longer moves take.")
    ] = DEFAULT_MOVE_DELAYS,
    tolerance: Annotated[
        str, typer.Option(metavar="TIME", help="How long a train may be kept waiting.")
    ] = DEFAULT_TOLERANCE,
    seed: Seed = 0,
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    as_json: AsJson = False,
) -> None:
    """Run a plan for a yard or a site on many nights with random delays."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario = arguments.load_scenario(path, reading, allow_late)
    has_delay_table = os.path.isfile(delays) or os.path.isfile(move_delays)
    plan = arguments.load_plan(scenario, plan_path, reading, is_last=not has_delay_table)
    with arguments.as_options(), terminal.counting("nights") as progress:
        result = sidings.stress(
            scenario,
            plan,
            runs=runs,
            delays=delays,
            move_delays=move_delays,
            tolerance=tolerance,
            seed=seed,
            encoding=encoding,
            columns=reading.columns,
            sheets=reading.sheets,
            progress=progress,
        )
    if as_json:
        terminal.print_json(result.to_dict())
    elif result.violations:
        say(f"invalid: the plan fails even without delays: {result.violations[0]}")
    else:
        _show(result)
    raise typer.Exit(Exit.NO if result.violations else Exit.YES)


def _show(result: Stress) -> None:
    def minutes(amount: float | None) -> str:
        return "-" if amount is None else f"{amount:.1f} min"

    rows = [
        (d.train, f"{d.late:.1%}", f"{d.stuck:.1%}", minutes(d.mean), minutes(d.worst))
        for d in result.departures
    ]
    terminal.print_table(Table(("Departure", "Late", "Stuck", "Mean lateness", "Worst"), rows))
    if result.blame:
        say("")
        blamed = [(name, str(nights)) for name, nights in result.blame[:_MOST_BLAMED]]
        terminal.print_table(Table(("To blame", "Failed nights"), blamed))
    low, high = result.interval
    say("")
    say(
        f"The plan holds on {result.share:.1%} of {counted(result.runs, 'night')} "
        f"(95% confidence: {low:.1%} to {high:.1%})."
    )
