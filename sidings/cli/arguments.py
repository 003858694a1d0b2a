"""Arguments that several commands take, and the files behind them."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import Annotated, Any

import typer

import sidings
from sidings.kinds import kind_of
from sidings.scenarios import files
from sidings.scenarios.errors import InputError, inside, quoted
from sidings.scenarios.tables.cells import Cell
from sidings.scenarios.tables.times import moments
from sidings.scenarios.values import clock

ScenarioPath = Annotated[
    str, typer.Argument(metavar="SCENARIO", help="A scenario file, or the name of an example.")
]
OutputOrScreen = Annotated[
    str | None,
    typer.Option("--output", "-o", metavar="FILE", help="Write here, not to the screen."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Seed = Annotated[int, typer.Option(metavar="N", help="The random seed.")]
Workers = Annotated[int | None, typer.Option(metavar="N", help="Cores to use; by default all.")]
TimeLimit = Annotated[float, typer.Option(metavar="SECONDS", help="Stop solving after this long.")]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Solve on this Dask cluster.")
]
Mix = Annotated[
    list[str] | None,
    typer.Option(metavar="TYPE=WEIGHT,...", help="Which types come, and how often."),
]
UnitOrder = Annotated[
    str | None,
    typer.Option(
        metavar="ORDER",
        help="Which unit Robust-Rail lists first: outer-first (that nearest to the gateway; the "
        "default before version 3), inner-first or head-first.",
    ),
]
Encoding = Annotated[
    str | None, typer.Option(metavar="NAME", help="The code page of a CSV file, such as cp1250.")
]
DateOrder = Annotated[
    str | None, typer.Option(metavar="dmy|mdy|ymd", help="For a table whose dates leave it open.")
]


def load_document(path: str) -> Any:
    return sidings.import_tables(path) if path.lower().endswith(".xlsx") else sidings.load(path)


def load_scenario(path: str) -> Any:
    scenario = load_document(path)
    with inside(source=path):
        kind_of(scenario)
    return scenario


def load_plan(scenario: Any, path: str | None, encoding: str | None, date_order: str | None) -> Any:
    if path is None:
        return None
    with as_options():
        return sidings.load_plan(scenario, path, encoding=encoding, date_order=date_order)


def check_output(output: str | None, *inputs: str | None) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    if output is None:
        return
    files.check_writable(output)
    for path in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise InputError("is also the input; choose another name for the output", source=output)


def check_apart(one: str | None, other: str | None) -> None:
    if one is not None and other is not None and os.path.realpath(one) == os.path.realpath(other):
        raise InputError("is given for two outputs; choose another name for one", source=one)


def moment(scenario: Any, text: str, option: str) -> str:
    """A time as people type it, with or without a date."""
    cell = Cell(text, option)
    given = moments([cell])[cell]
    if (given.day and not scenario.date) or (time := given.since(scenario.date)) < 0:
        raise cell.refusal("is not on one of the scenario's days; give a time such as 25:10")
    return clock(time)


def weights(mix: list[str] | None) -> dict[str, float] | None:
    found = {}
    for entry in ",".join(mix).split(",") if mix else ():
        name, weight = entry.rsplit("=", 1) if "=" in entry else (entry, "1")
        try:
            found[name.strip()] = float(weight)
        except ValueError:
            problem = f"{quoted(entry)} is not understood; write it as SLT-4=2,VIRM-6=1"
            raise InputError(problem, "mix") from None
    return found or None


def check_folder(folder: str | None) -> None:
    """Refuse a folder that could not be written to, or made."""
    if folder is None:
        return
    if os.path.isdir(folder):
        files.check_writable(os.path.join(folder, ".any"))
    elif os.path.exists(folder) or not folder:
        raise InputError("is not a folder; choose another name", source=folder)
    else:
        files.check_writable(folder)


def deliver(text: str, output: str | None) -> None:
    if output is None:
        typer.echo(text.encode(), nl=False)
    else:
        files.write_bytes(output, text.encode())


@contextmanager
def as_options(renamed: Mapping[str, str] | None = None) -> Iterator[None]:
    """Name a function's argument, in an error about it, as the option that gave it."""
    try:
        yield
    except InputError as error:
        option = (renamed or {}).get(error.field, error.field)
        if error.source or not option.isidentifier():
            raise
        raise InputError(error.problem, "--" + option.replace("_", "-")) from None
