"""The commands `solve` and `validate`."""

import os
from typing import Annotated, Any

import typer
from attrs import evolve

import sidings
from sidings import Explanation, Result, Status
from sidings.api.results import summary_of
from sidings.api.solving import DEFAULT_TIME_LIMIT, checked_criteria, checked_seconds, checked_seed
from sidings.cli import arguments, batch, fallbacks, logs, terminal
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
    Scheduler,
    Seed,
    Sheets,
    StallLimit,
    TimeLimit,
    Workers,
)
from sidings.cli.terminal import Exit, say
from sidings.kinds import kind_of
from sidings.reports.duties import duty_tables
from sidings.reports.summary import verdict_summary
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.formats.tables.writing import is_table_name

# Of a plan with more rows than the first number, the terminal shows only as many as the second.
# Higher numbers show more, but push the user's earlier output out of sight.
_MOST_ROWS = 400
_FIRST_ROWS = 20

EXITS = {
    Status.OPTIMAL: Exit.YES,
    Status.FEASIBLE: Exit.YES,
    Status.INFEASIBLE: Exit.NO,
    Status.UNKNOWN: Exit.NO_ANSWER,
}
"""The exit code for each status. With several scenarios, the highest code counts."""


def solve(
    paths: Annotated[
        list[str],
        typer.Argument(metavar="SCENARIO...", help="Scenario files, or the names of examples."),
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PLAN",
            help="Save the plan: JSON, .csv or .xlsx. A folder for several.",
        ),
    ] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    first_plan: FirstPlan = False,
    gap_limit: GapLimit = None,
    stall_limit: StallLimit = None,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    start_plan: Annotated[
        str | None,
        typer.Option(metavar="PLAN", help="A plan to improve on. A yard's may be partial."),
    ] = None,
    pins_path: PinsPath = None,
    robust: Annotated[
        bool,
        typer.Option("--robust", help="Of equally good yard plans, take one that survives delays."),
    ] = False,
    explain: Annotated[
        bool, typer.Option(help="If there is no plan, look for the cause and for cures.")
    ] = True,
    save_cures: Annotated[
        str | None, typer.Option(metavar="FOLDER", help="Save each cured scenario and its plan.")
    ] = None,
    save_fallback: fallbacks.SaveFallback = None,
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    log: logs.Log = False,
    log_level: logs.LogLevel = None,
    as_json: AsJson = False,
) -> None:
    """Find the best plan, or why there is none. Ctrl-C stops, and keeps the best so far."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    with arguments.as_options():
        criteria = checked_criteria(first_plan, gap_limit, stall_limit).as_arguments()
    if len(paths) > 1 or scheduler is not None:
        for name, value in (
            ("--start-plan", start_plan),
            ("--pins", pins_path),
            ("--save-cures", save_cures),
            ("--save-fallback", save_fallback),
            ("--log", log or None),
            ("--log-level", log_level),
        ):
            if value is not None:
                raise InputError("is for one scenario solved here; leave it out", name)
        with arguments.as_options():
            options = {
                "time_limit": checked_seconds(time_limit),
                "seed": checked_seed(seed),
                "robust": robust,
            }
        statuses = batch.solve_many(
            paths, reading, allow_late, output, options | criteria, workers, scheduler, as_json
        )
        raise typer.Exit(max(EXITS[status] for status in statuses))
    path = paths[0]
    scenario = arguments.load_scenario(path, reading, allow_late)
    pins = arguments.load_pins(scenario, pins_path, reading)
    start = arguments.load_plan(scenario, start_plan, reading)
    arguments.check_output(output, path, pins_path)
    if save_cures is not None and not explain:
        raise InputError("needs the explanation; leave out --no-explain", "--save-cures")
    arguments.check_folder(save_cures)
    fallbacks.check(save_fallback, [path, start_plan, pins_path], [output])
    with logs.shown(log, log_level):
        result = solve_with_progress(
            scenario,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            start_plan=start,
            pins=pins,
            explain=explain,
            robust=robust,
            **criteria,
        )
    saved = []
    try:
        if output is not None and result.plan is not None:
            save_plan(result, output)
            saved.append(output)
        if save_cures is not None and result.explanation is not None:
            saved += _save_cures(result.explanation, save_cures, path)
        about_fallback = fallbacks.save(result, save_fallback)
    finally:  # what cannot be saved is still shown
        _show(result, as_json)
    if not as_json:
        for name in saved:
            say(f"Saved to {name}.")
        if output is not None and result.plan is None:
            say(f"Nothing was written to {output}.")
        if allow_late and output is not None and (result.late or result.undone):
            say("To validate, report or export this plan, add --allow-late there too.")
        for line in about_fallback:
            say(line)
    raise typer.Exit(EXITS[result.status])


def solve_with_progress(scenario: Scenario, **options: Any) -> Result:
    """Call `sidings.solve` with its `options`, show a progress line, and print the warnings."""
    progress = terminal.ProgressLine()
    with arguments.as_options(), progress.showing():
        result = sidings.solve(scenario, progress=progress, **options)
    terminal.warn(result.warnings)
    return result


def save_plan(result: Result, output: str) -> None:
    """Write a result's plan as a table or as JSON, as the ending of the file's name asks."""
    if is_table_name(output):
        sidings.export(result.scenario, output, plan=result.plan)
    elif result.plan is not None:
        sidings.save(result.plan, output)


def _save_cures(explanation: Explanation, folder: str, source: str) -> list[str]:
    """Write each cure's scenario and plan, but never over `source`. Returns the files' names."""
    documents = {
        os.path.join(folder, f"{cure.code}{ending}.json"): document
        for cure in explanation.cures
        for ending, document in (("", cure.scenario), ("-plan", cure.plan))
    }
    if documents:
        os.makedirs(folder, exist_ok=True)
    for name in documents:
        arguments.check_output(name, source)
    for name, document in documents.items():
        sidings.save(document, name)
    return list(documents)


def _show(result: Result, as_json: bool) -> None:
    """Print a result: as JSON, or as its plan's work list and a summary."""
    if as_json:
        terminal.print_json(result.to_dict())
        return
    if result.plan is not None:
        verdict = sidings.validate(result.scenario, result.plan)
        work_list = kind_of(result.scenario).work_list
        table = work_list(result.scenario, result.plan, verdict)
        if len(table.rows) > _MOST_ROWS:
            terminal.print_table(evolve(table, rows=table.rows[:_FIRST_ROWS]))
            say(f"... and {len(table.rows) - _FIRST_ROWS} more rows; -o saves the whole plan.")
        else:
            terminal.print_table(table)
            for title, duties in duty_tables(verdict.duties, result.scenario.date).items():
                say("")
                say(title, "bold")
                terminal.print_table(duties)
        say("")
    terminal.print_summary(summary_of(result))


def validate(
    path: ScenarioPath,
    plan_path: Annotated[
        str, typer.Argument(metavar="PLAN", help="The plan to check: JSON, CSV, xlsx or GTFS.")
    ],
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
    as_json: AsJson = False,
) -> None:
    """Replay a plan, and list every rule that it breaks."""
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario = arguments.load_scenario(path, reading, allow_late)
    plan = arguments.load_plan(scenario, plan_path, reading)
    verdict = sidings.validate(scenario, plan)
    terminal.warn(verdict.warnings)
    if as_json:
        terminal.print_json(verdict.to_dict())
    else:
        for violation in verdict.violations:
            say(f"{violation.message} [{violation.code}]")
        terminal.print_summary(verdict_summary(verdict))
    raise typer.Exit(Exit.YES if verdict.valid else Exit.NO)
