"""The `sidings` command."""

import io
import signal
import sys
import warnings
from contextlib import suppress
from typing import Annotated

import typer

import sidings
from sidings.cli import (
    backups,
    capacity,
    converting,
    feeds,
    making,
    modelling,
    planning,
    replanning,
    reporting,
    serving,
    sites,
    stressing,
)
from sidings.cli.terminal import Exit, complain, warn
from sidings.cpmodels.runtime import interrupts
from sidings.scenarios.core import files
from sidings.scenarios.core.errors import MissingExtra, lines_of

_SIGNAL_EXITS = 128
"""A command that a signal ends exits with this plus the signal's number, as shells expect."""

app = typer.Typer(
    help="Plan railway yards, and check every plan by replay.",
    epilog="Exit codes: 0 a plan, or valid; 1 infeasible, or invalid; 2 bad input; "
    "3 no answer in time.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    planning.solve,
    planning.validate,
    replanning.replan,
    stressing.stress,
    capacity.capacity,
    reporting.report,
    serving.serve,
    converting.export,
    modelling.model,
    feeds.stabling,
    making.examples,
    making.generate,
    making.schema,
):
    app.command()(command)

importers = typer.Typer(help="Make a scenario from other files.", no_args_is_help=True)
importers.command("table")(converting.import_table)
importers.command("gtfs")(feeds.import_gtfs)
importers.command("robust-rail")(sites.import_robust_rail)
app.add_typer(importers, name="import")


def _show_version(asked: bool) -> None:
    if asked:
        print(f"sidings {sidings.__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", help="Show the version.", callback=_show_version)
    ] = False,
) -> None:
    """Declare the options that come before the name of a command."""


def main(arguments: list[str] | None = None) -> None:
    """Run one command, by default that of the command line, and exit with its code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # for names that a terminal lacks
    with interrupts.for_command() as interrupt, files.guarded_by(_before_writing):
        try:
            _run(arguments)
        except SystemExit as end:
            if end.code == _SIGNAL_EXITS + signal.SIGINT:  # Typer's answer to KeyboardInterrupt
                sys.exit(_SIGNAL_EXITS + interrupt.signal_number)
            raise
        finally:
            with suppress(OSError):
                sys.stdout.flush()  # while a signal still cannot cut it short


def _before_writing(path: files.FilePath, content: bytes) -> None:
    # The hold outlasts this block, so a command that has begun to write its outputs writes all.
    with interrupts.held():
        backups.keep_replaced(path, content)


def _run(arguments: list[str] | None) -> None:
    """Run a command, and turn its warnings and errors into plain lines and exit codes."""
    try:
        with warnings.catch_warnings(action="always", category=sidings.InputWarning):
            warnings.showwarning = lambda message, *_, **__: warn([message])
            app(arguments, prog_name="sidings")
    except sidings.InputError as error:
        for line in lines_of(error):
            complain(f"error: {line}")
        sys.exit(Exit.BAD_INPUT)
    except MissingExtra as error:
        complain(f"error: {error}")
        sys.exit(Exit.BAD_INPUT)
    except sidings.SolverBug as bug:
        complain(f"internal error: {bug}")
        sys.exit(Exit.BUG)
