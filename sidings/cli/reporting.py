"""The command `report`."""

from pathlib import Path
from typing import Annotated

import typer

import sidings
from sidings.api import viewing
from sidings.api.results import summary_of
from sidings.api.solving import DEFAULT_TIME_LIMIT
from sidings.cli import arguments, planning, terminal
from sidings.cli.arguments import (
    AllowLate,
    Columns,
    DateOrder,
    Encoding,
    ScenarioPath,
    Sheets,
    TimeLimit,
)
from sidings.cli.terminal import Exit
from sidings.reports.summary import verdict_summary
from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError

_PAGES = ("html", "htm")
_PICTURES = ("png", "svg", "pdf")


def report(
    path: ScenarioPath,
    output: Annotated[
        str,
        typer.Option("--output", "-o", metavar="FILE", help="A .html, .png, .svg or .pdf file."),
    ] = "report.html",
    plan_path: Annotated[
        str | None, typer.Argument(metavar="[PLAN]", help="Without it, the scenario is solved.")
    ] = None,
    view: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which picture, such as tracks or trains.")
    ] = None,
    at: Annotated[
        str | None, typer.Option(metavar="TIME", help="The moment that the view yard shows.")
    ] = None,
    time_limit: TimeLimit = DEFAULT_TIME_LIMIT,
    allow_late: AllowLate = False,
    encoding: Encoding = None,
    date_order: DateOrder = None,
    columns: Columns = None,
    sheets: Sheets = None,
) -> None:
    """Show a plan, valid or not, as one HTML page or as a picture."""
    file_type = Path(output).suffix.lower().removeprefix(".")
    if file_type not in (*_PAGES, *_PICTURES):
        raise InputError(
            "is no page or picture; end it in .html, .png, .svg or .pdf", source=output
        )
    if file_type in _PAGES and (view or at):
        raise InputError("is for pictures; a page has all views", "--view" if view else "--at")
    if file_type in _PICTURES:
        from sidings.reports import figures  # before solving, in case Matplotlib is missing
    reading = arguments.reading(encoding, date_order, columns, sheets)
    scenario = arguments.load_scenario(path, reading, allow_late)
    shown = arguments.load_plan(scenario, plan_path, reading)
    moment = arguments.moment(scenario, at, "--at", reading)
    arguments.check_output(output, path, plan_path)
    if shown is None:
        shown = planning.solve_with_progress(
            scenario, time_limit=time_limit, explain=file_type in _PAGES
        )
        summary, code = summary_of(shown), planning.EXITS[shown.status]
    else:
        verdict = sidings.validate(scenario, shown)
        summary, code = verdict_summary(verdict), Exit.YES if verdict else Exit.NO
    try:
        if file_type in _PAGES:
            sidings.report(scenario, shown).save(output)
        else:
            view = view or (at and "yard")
            with arguments.as_options():
                ax = viewing.draw(scenario, shown, view, moment, None, for_file=True)
            files.write_bytes(output, figures.picture_bytes(ax, file_type))
    finally:  # what cannot be saved is still shown
        terminal.print_summary(summary)
    terminal.say(f"Saved to {output}.")
    raise typer.Exit(code)
