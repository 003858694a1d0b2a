"""Arguments that several commands take, and the files behind them."""

import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from datetime import timedelta
from typing import Annotated, Any

import typer

import sidings
from sidings.api import tables
from sidings.kinds import kind_of
from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError, inside, quoted, reworded
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.formats.tables import typed
from sidings.scenarios.formats.tables.books import Book
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.headers import check_named_headings
from sidings.scenarios.formats.tables.writing import is_folder_name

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
FirstPlan = Annotated[bool, typer.Option("--first-plan", help="Stop as soon as there is a plan.")]
GapLimit = Annotated[
    float | None,
    typer.Option(metavar="SHARE", help="Stop once the plan is this near its bound; 0.05 is 5 %."),
]
StallLimit = Annotated[
    float | None,
    typer.Option(metavar="SECONDS", help="Stop once no better plan has come for this long."),
]
AllowLate = Annotated[
    bool,
    typer.Option("--allow-late", help="At a site, let trains be late and tasks be left undone."),
]
PinsPath = Annotated[
    str | None,
    typer.Option("--pins", metavar="FILE", help="A part of a yard's plan that must be kept."),
]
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


Columns = Annotated[
    list[str] | None,
    typer.Option(
        "--column", metavar="OURS=THEIRS", help="A column's own heading, such as track=Berth."
    ),
]
Sheets = Annotated[
    list[str] | None,
    typer.Option(
        "--sheet", metavar="OURS=THEIRS", help="A sheet's own name, such as tracks=Sheet1."
    ),
]


def reading(
    encoding: str | None,
    date_order: str | None,
    columns: list[str] | None,
    sheets: list[str] | None,
    decimal: str | None = None,
) -> Reading:
    """What the options say about the tables that a command reads."""
    with as_options():
        renamed = _renaming(columns, "--column", "track=Berth")
        return Reading(
            encoding, date_order, decimal, renamed, _renaming(sheets, "--sheet", "tracks=Sheet1")
        )


def _renaming(entries: list[str] | None, option: str, example: str) -> dict[str, list[str]]:
    """The user's titles for each of our names, from options of the form OURS=THEIRS."""
    found: dict[str, list[str]] = {}
    for entry in entries or ():
        ours, _, theirs = (part.strip() for part in entry.partition("="))
        if not (ours and theirs):
            raise InputError(f"{quoted(entry)} is not understood; write it as {example}", option)
        found.setdefault(ours, []).append(theirs)
    return found


def load_scenario(path: str, reading: Reading | None = None, allow_late: bool = False) -> Any:
    """The scenario in a JSON file, a workbook or a folder, or the example of that name."""
    if path.lower().endswith(".xlsx") or (os.path.isdir(path) and path not in sidings.examples()):
        with as_options():
            scenario = tables.read_scenario(Book.open(path, {}, {}, reading or Reading()), None)
    else:
        scenario = sidings.load(path)
    with inside(source=path):
        kind = kind_of(scenario)
    with as_options():
        return kind.allowing_late(scenario) if allow_late else scenario


def load_plan(scenario: Scenario, path: str | None, reading: Reading, is_last: bool = True) -> Any:
    """The plan in a file; None without one.

    `is_last` says that the command reads no further table, so `--column` can be checked now.
    """
    with as_options():
        plan = None if path is None else tables.read_plan(scenario, path, reading)
    if is_last:
        check_columns(reading)
    return plan


def load_pins(scenario: Scenario, path: str | None, reading: Reading) -> Any:
    """The pins in a file; None without one."""
    with as_options():
        return None if path is None else tables.read_pins(scenario, path, reading)


def check_columns(reading: Reading) -> None:
    """Refuse a `--column` whose heading is in none of the tables that a command has read."""
    with as_options():
        check_named_headings(reading)


def check_output(output: str | None, *inputs: str | None, may_be_folder: bool = False) -> None:
    """Refuse, before any work, an output that cannot be written or that would replace an input."""
    if output is None:
        return
    if may_be_folder and is_folder_name(output):
        check_folder(output)
    else:
        files.check_writable(output)
    for path in filter(None, inputs):
        if os.path.exists(path) and os.path.exists(output) and os.path.samefile(path, output):
            raise InputError("is also the input; choose another name for the output", source=output)


def check_apart(one: str | None, other: str | None) -> None:
    """Refuse two outputs that are the same file."""
    if one is not None and other is not None and os.path.realpath(one) == os.path.realpath(other):
        raise InputError("is given for two outputs; choose another name for one", source=one)


def moment(scenario: Scenario, text: str | None, option: str, reading: Reading) -> timedelta | None:
    """A time as people type it, on its day in a scenario; None without one."""
    if not text:
        return None
    return typed.moment(text, kind_of(scenario).horizon(scenario), option, reading.date_order)


def weights(mix: list[str] | None) -> dict[str, float] | None:
    """The weight of each unit type in the options `--mix`; 1 for a type that is only named."""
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
    """Write a text to a file, or without one to standard output, as UTF-8."""
    if output is None:
        typer.echo(text.encode(), nl=False)
    else:
        files.write_bytes(output, text.encode())


@contextmanager
def as_options(renamed: Mapping[str, str] | None = None) -> Iterator[None]:
    """Name a function's argument, in an error about it, as the option that gave it."""

    def as_option(error: InputError) -> InputError:
        option = {"columns": "column", "sheets": "sheet", **(renamed or {})}.get(
            error.field, error.field
        )
        if error.source or not option.isidentifier():
            return error
        return InputError(error.problem, "--" + option.replace("_", "-"))

    try:
        yield
    except InputError as error:
        raise reworded(error, as_option) from None
