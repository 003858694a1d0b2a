"""The command `replan`."""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Annotated

import typer

import sidings
from sidings.api.replanning import DEFAULT_TIME_LIMIT
from sidings.api.results import summary_of
from sidings.api.tables import read_changes
from sidings.cli import arguments, fallbacks, logs, planning, terminal
from sidings.cli.arguments import (
    AllowLate,
    AsJson,
    Columns,
    DateOrder,
    Encoding,
    FirstPlan,
    GapLimit,
    PinsPath,
    ScenarioPath,
    Seed,
    Sheets,
    StallLimit,
    TimeLimit,
    Workers,
)
from sidings.reports.differences import as_table
from sidings.scenarios.core.errors import InputError, reworded
from sidings.scenarios.formats.documents import to_dict
from sidings.scenarios.formats.tables.rows import Row


def replan(
    path: ScenarioPath,
    plan_path: Annotated[str, typer.Argument(metavar="PLAN", help="The plan followed so far.")],
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="What begins earlier stays as it is.")
    ] = None,
    changes_path: Annotated[
        str | None,
        typer.Option("--changes", metavar="FILE", help="What has gone wrong: JSON or a table."),
    ] = None,
    pins_path: PinsPath = None,
    output: Annotated[
        str | None,
        typer.Option("--output", "-o", metavar="PLAN", help="Save the new plan."),
    ] = None,
    scenario_output: Annotated[
        str | None,
        typer.Option(metavar="FILE", help="Save the changed scenario; by default beside the plan."),
    ] = None,
    save_fallback: fallbacks.SaveFallback = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    first_plan: FirstPlan = False,
    gap_limit: GapLimit = None,
    stall_limit: StallLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    log: logs.Log = False,
    log_level: logs.LogLevel = None,
    as_json: AsJson = False,
) -> None:
    """Keep a plan until a moment, find the best way on, and print what changes."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario = arguments.load_scenario(path, reading, allow_late)
    plan = arguments.load_plan(scenario, plan_path, reading, is_last=False)
    changes = None
    rows: Sequence[Row] = ()
    if changes_path is not None:
        with arguments.as_options():
            changes, rows = read_changes(scenario, changes_path, reading)
    pins = arguments.load_pins(scenario, pins_path, reading)
    inputs = [path, plan_path, changes_path, pins_path]
    if output is not None and scenario_output is None:
        scenario_output = fallbacks.scenario_beside(output)
    for each in (output, scenario_output):
        arguments.check_output(each, *inputs)
    arguments.check_apart(output, scenario_output)
    fallbacks.check(save_fallback, inputs, [output, scenario_output])
    arguments.check_columns(reading)
    moment, progress = arguments.moment(scenario, at, "--at", reading), terminal.ProgressLine()
    with (
        arguments.as_options(),
        _in_files(plan_path, changes_path, rows),
        logs.shown(log, log_level),
        progress.showing(),
    ):
        result = sidings.replan(
            scenario,
            plan,
            at=moment,
            changes=changes,
            pins=pins,
            time_limit=time_limit,
            first_plan=first_plan,
            gap_limit=gap_limit,
            stall_limit=stall_limit,
            seed=seed,
            workers=workers,
            progress=progress,
            explain=True,
        )
    terminal.warn(result.warnings)
    saved = []
    try:
        if scenario_output is not None:
            sidings.save(result.scenario, scenario_output)
            saved.append(f"Saved the changed scenario to {scenario_output}.")
        if output is not None and result.plan is not None:
            planning.save_plan(result, output)
            saved.append(f"Saved its plan to {output}.")
        saved += fallbacks.save(result, save_fallback)
    finally:  # what cannot be saved is still shown
        if as_json:
            terminal.print_json(result.to_dict() | {"scenario": to_dict(result.scenario)})
        else:
            if result.differences:
                terminal.print_table(as_table(result.differences, result.scenario.when))
                terminal.say("")
            elif result.plan is not None:
                terminal.say("Nothing changes.")
            terminal.print_summary(summary_of(result))
            for line in saved:
                terminal.say(line)
    raise typer.Exit(planning.EXITS[result.status])


@contextmanager
def _in_files(plan_path: str, changes_path: str | None, rows: Sequence[Row]) -> Iterator[None]:
    """Place an error about the plan or a change in its file. `rows` are those of a table."""

    def place(error: InputError) -> InputError:
        if error.field == "plan":
            return InputError(error.problem, source=plan_path)
        if rows and (change := re.match(r"changes\[([0-9]+)\]", error.field)):
            return rows[int(change[1])].locate(error)
        if error.field.startswith("changes") and changes_path is not None:
            return InputError(error.problem, error.field, changes_path)
        return error

    try:
        yield
    except InputError as error:
        raise reworded(error, place) from None
