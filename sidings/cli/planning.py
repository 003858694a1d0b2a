"""The commands `solve` and `validate`."""

from typing import Annotated, Any

import typer

import sidings
from sidings import Result, Status, Stop
from sidings.api import DEFAULT_TIME_LIMIT
from sidings.cli import arguments, terminal
from sidings.cli.arguments import AsJson, ScenarioPath, Seed
from sidings.cli.terminal import Exit, figures, say
from sidings.scenarios.words import counted

_EXITS = {
    Status.OPTIMAL: Exit.YES,
    Status.FEASIBLE: Exit.YES,
    Status.INFEASIBLE: Exit.NO,
    Status.UNKNOWN: Exit.NO_ANSWER,
}


def solve(
    path: ScenarioPath,
    output: Annotated[
        str | None, typer.Option("--output", "-o", metavar="PLAN", help="Save the plan here.")
    ] = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Stop after this long.")
    ] = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    workers: Annotated[
        int | None, typer.Option(metavar="N", help="Cores to use; by default all.")
    ] = None,
    start_plan: Annotated[
        str | None, typer.Option(metavar="PLAN", help="A valid plan to improve on.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find the best plan. Ctrl-C stops, and keeps the best so far."""
    scenario, kind = arguments.load_scenario(path)
    start = None if start_plan is None else arguments.load_plan(start_plan, kind)
    arguments.check_output(output, path)
    progress = terminal.ProgressLine()
    with arguments.as_options(), progress.showing():
        result = sidings.solve(
            scenario,
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            start_plan=start,
            progress=progress,
        )
    _warn(result.warnings)
    try:
        if output is not None and result.plan is not None:
            sidings.save(result.plan, output)
    finally:  # a plan that cannot be saved is still shown
        if as_json:
            terminal.print_json(result.to_dict())
        else:
            if result.plan is not None:
                verdict = sidings.validate(scenario, result.plan)
                terminal.print_table(kind.work_list(scenario, result.plan, verdict))
                say("")
            _summarise(result)
    if output is not None and not as_json:
        say(f"Nothing was written to {output}." if result.plan is None else f"Saved to {output}.")
    raise typer.Exit(_EXITS[result.status])


def _summarise(result: Result[Any]) -> None:
    took = f"{result.seconds:.2f} s"
    ended = "interrupted after" if result.stop is Stop.INTERRUPT else "stopped after"
    if result.status is Status.OPTIMAL:
        say(f"optimal: {figures(result.objective)} (proven in {took})", "bold green")
    elif result.status is Status.FEASIBLE:
        say(f"feasible: {figures(result.objective)} ({ended} {took})", "bold yellow")
        say(f"A better plan may exist; the bound is {figures(result.bound)}.")
    elif result.status is Status.INFEASIBLE:
        say(f"infeasible: there is no plan (proven in {took})", "bold red")
        for reason in result.reasons:
            say(f"  {reason}")
    else:
        say(f"unknown: no plan found, and none ruled out ({ended} {took})", "bold yellow")
        if result.stop is Stop.TIME_LIMIT:
            say("A longer --time-limit may settle it.")


def validate(
    path: ScenarioPath,
    plan_path: Annotated[str, typer.Argument(metavar="PLAN", help="The plan to check.")],
    as_json: AsJson = False,
) -> None:
    """Replay a plan, and list every rule that it breaks."""
    scenario, kind = arguments.load_scenario(path)
    verdict = sidings.validate(scenario, arguments.load_plan(plan_path, kind))
    _warn(verdict.warnings)
    if as_json:
        terminal.print_json(verdict.to_dict())
    elif verdict.valid:
        say(f"valid: {figures(verdict.objective)}", "bold green")
    else:
        for violation in verdict.violations:
            say(f"{violation.message} [{violation.code}]")
        say(f"invalid: {counted(len(verdict.violations), 'violation')}", "bold red")
    raise typer.Exit(Exit.YES if verdict.valid else Exit.NO)


def _warn(warnings: tuple[str, ...]) -> None:
    for warning in warnings:
        terminal.complain(f"warning: {warning}")
