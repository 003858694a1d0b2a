"""The option `--save-fallback`, which `solve` and `replan` share."""

from pathlib import Path
from typing import Annotated

import typer

import sidings
from sidings import Result
from sidings.cli import arguments
from sidings.scenarios.formats.tables.writing import is_table_name

SaveFallback = Annotated[
    str | None,
    typer.Option(
        metavar="PLAN",
        help="If there is no plan, save the nearest one, and its relaxed scenario beside it.",
    ),
]


def scenario_beside(plan_path: str) -> str:
    """The file for the scenario that belongs to a plan's file."""
    return str(Path(plan_path).with_name(f"{Path(plan_path).stem}-scenario.json"))


def check(path: str | None, inputs: list[str | None], outputs: list[str | None]) -> None:
    """Refuse, before any work, a fallback's file that is unwritable or has another use."""
    if path is None:
        return
    arguments.check_output(path, *inputs)
    arguments.check_output(scenario_beside(path), *inputs)
    for output in outputs:
        arguments.check_apart(path, output)
        arguments.check_apart(scenario_beside(path), output)


def save(result: Result, path: str | None) -> list[str]:
    """Save a result's fallback if that is asked for, and return what to tell the user."""
    if result.fallback is None:
        return [] if path is None else [f"There is no fallback, so nothing was written to {path}."]
    if path is None:
        return ["For the fallback's work list, add --save-fallback FILE (.xlsx, .csv or .json)."]
    sidings.save(result.fallback.scenario, scenario_beside(path))
    if is_table_name(path):
        sidings.export(result.fallback.scenario, path, plan=result.fallback.plan)
    else:
        sidings.save(result.fallback.plan, path)
    return [f"Saved the fallback to {path}, and its scenario to {scenario_beside(path)}."]
