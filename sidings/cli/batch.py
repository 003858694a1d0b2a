"""`solve` for several files at once."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import sidings
from sidings import Status, Stop
from sidings.cli import arguments, terminal
from sidings.reports.summary import figures
from sidings.reports.table import Table
from sidings.scenarios.core.words import counted
from sidings.scenarios.formats.documents import from_dict
from sidings.scenarios.formats.tables.cells import Reading
from sidings.studies.running import StudyOptions, run

_JOURNAL = "results.jsonl"


def solve_many(
    paths: Sequence[str],
    reading: Reading,
    allow_late: bool,
    folder: str | None,
    options: dict[str, Any],
    workers: int | None,
    scheduler: str | None,
    as_json: bool,
) -> list[Status]:
    """Solve several scenarios side by side, and print a line for each.

    With a folder, the results are kept there so that a second run resumes, and the plans are
    written beside them. `options` are the arguments for `solve`.

    Returns:
        Each scenario's status, which is `unknown` for one that a second run would solve again.
    """
    cases = [
        (path, arguments.load_scenario(path, reading, allow_late)) for path in dict.fromkeys(paths)
    ]
    arguments.check_columns(reading)
    arguments.check_folder(folder)
    outputs: list[str] = []
    if folder is not None:
        os.makedirs(folder, exist_ok=True)
        outputs = _plan_names([path for path, _ in cases], folder)
    for output in outputs:
        arguments.check_output(output, *paths)
    with arguments.as_options(), terminal.counting("scenarios") as progress:
        kept = None if folder is None else os.path.join(folder, _JOURNAL)
        study_options = StudyOptions(
            workers=workers, scheduler=scheduler, results=kept, progress=progress
        )
        results = run(cases, options, study_options, any_plan=False)
    for output, result in zip(outputs, results, strict=False):
        if result and result["plan"]:
            sidings.save(from_dict(result["plan"]), output)
    named = {path: result for (path, _), result in zip(cases, results, strict=True)}
    if as_json:
        terminal.print_json(named)
    else:
        rows = [(path, *_in_words(result)) for path, result in named.items()]
        terminal.print_table(Table(("Scenario", "Status", "Objective", "Seconds"), rows))
        if folder is not None:
            terminal.say(f"Saved to {folder}.")
    is_finished = [result is not None and result["stop"] != Stop.INTERRUPT for result in results]
    unfinished = is_finished.count(False)
    if unfinished:
        cure = "run the same command again to go on"
        terminal.warn([f"{unfinished} of {counted(len(results), 'scenario')} unfinished; {cure}"])
    return [
        Status(result["status"]) if result and finished else Status.UNKNOWN
        for result, finished in zip(results, is_finished, strict=True)
    ]


def _plan_names(paths: Sequence[str], folder: str) -> list[str]:
    """The file for each scenario's plan. If two have the same name, all are numbered."""
    stems = [Path(path).stem for path in paths]
    is_ambiguous = len({stem.casefold() for stem in stems}) < len(stems)
    names = (f"{n}-{stem}" if is_ambiguous else stem for n, stem in enumerate(stems, 1))
    return [os.path.join(folder, f"{name}-plan.json") for name in names]


def _in_words(result: dict[str, Any] | None) -> tuple[str, str, str]:
    if result is None:
        return "no result", "", ""
    return result["status"], figures(result["objective"] or {}), f"{result['seconds']:.2f}"
