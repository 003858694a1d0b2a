"""Arguments that several commands take, and the files behind them."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Any

import typer

import sidings
from sidings.kinds import Kind, check_plan, kind_of
from sidings.scenarios import files
from sidings.scenarios.errors import InputError, inside

ScenarioPath = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of an example.")
]
OutputOrScreen = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to the screen."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]


def load_scenario(path: str) -> tuple[Any, Kind]:
    scenario = sidings.load(path)
    with inside(source=path):
        return scenario, kind_of(scenario)


def load_plan(path: str, kind: Kind) -> Any:
    plan = sidings.load(path)
    with inside(source=path):
        check_plan(kind, plan)
    return plan


def check_output(output: str | None, *inputs: str) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    if output is None:
        return
    files.check_writable(output)
    for path in inputs:
        if os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise InputError("is also the input; choose another name for the output", source=output)


def deliver(text: str, output: str | None) -> None:
    if output is None:
        typer.echo(text.encode(), nl=False)
    else:
        files.write_bytes(output, text.encode())


@contextmanager
def as_options() -> Iterator[None]:
    """Name a function's argument, in an error about it, as the option that gave it."""
    try:
        yield
    except InputError as error:
        if error.source or not error.field:
            raise
        raise InputError(error.problem, "--" + error.field.replace("_", "-")) from None
