"""The command `capacity`."""

import os
import re
from datetime import timedelta
from importlib import import_module
from pathlib import Path
from typing import Annotated

import typer
from attrs import astuple, evolve, fields

import sidings
from sidings import Track
from sidings.api.generating import NO_YARD, YardT
from sidings.cli import arguments, terminal
from sidings.cli.arguments import AsJson, Mix, Scheduler, Seed, Workers
from sidings.cli.terminal import Exit, say
from sidings.reports.table import Table
from sidings.scenarios.core import files, limits, values
from sidings.scenarios.core.errors import InputError, inside, quoted, require
from sidings.scenarios.formats.tables.writing import is_table_name, write_tables
from sidings.scenarios.site import Closure, SiteScenario
from sidings.studies.capacity import DEFAULT_TIME_LIMIT, Capacity, Nights


def capacity(
    path: Annotated[
        str, typer.Argument(metavar="YARD", help="A scenario or example that gives the yard.")
    ],
    units: Annotated[
        str | None,
        typer.Option(metavar="FROM-TO[/STEP],...", help="Such as 2-40/2; by default up to full."),
    ] = None,
    nights: Annotated[int, typer.Option(metavar="N", help="For each number of units.")] = 10,
    variant: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANGE",
            help="Also try close=TRACK or another yard; for shunting no-moves or add=METRES; for "
            "a site waiting.",
        ),
    ] = None,
    mix: Mix = None,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="For each night.")
    ] = DEFAULT_TIME_LIMIT,
    seed: Seed = 0,
    workers: Workers = None,
    scheduler: Scheduler = None,
    results: Annotated[
        str, typer.Option(metavar="FILE", help="Keeps each result, and resumes from them.")
    ] = "capacity.jsonl",
    outputs: Annotated[
        list[str] | None,
        typer.Option("--output", "-o", metavar="FILE", help="A table or a picture; repeatable."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Find how many units a yard or a site can take, from many generated nights."""
    yard = arguments.load_scenario(path)
    if yard.kind not in ("shunting", "site"):
        raise InputError(NO_YARD, source=path)
    for output in outputs or ():
        arguments.check_output(output, path, *variant or ())
        arguments.check_apart(output, results)
        if _picture_type(output):
            # If Matplotlib is missing, this says so before the work and not after it.
            import_module("sidings.studies.capacity_chart")
    with arguments.as_options(), terminal.counting("nights") as progress:
        study = sidings.capacity(
            yard,
            units=None if units is None else _counts(units),
            nights=nights,
            variants={name: _variant(yard, name) for name in variant or ()},
            mix=arguments.weights(mix),
            time_limit=time_limit,
            seed=seed,
            workers=workers,
            scheduler=scheduler,
            results=results,
            progress=progress,
        )
    saved = []
    try:
        for output in outputs or ():
            _save(study, output)
            saved.append(output)
    finally:  # what cannot be saved is still shown
        if as_json:
            terminal.print_json(study.to_dict())
        else:
            terminal.print_table(_table(study))
            for output in saved:
                say(f"Saved to {output}.")
    missing = sum(row.missing for row in study.rows)
    if missing:
        terminal.warn([f"{missing} nights have no result; run the same command again to go on"])
    raise typer.Exit(Exit.NO_ANSWER if missing else Exit.YES)


def _counts(text: str) -> list[int]:
    """The numbers of units in a text such as `2-40/2,45`."""
    counts: list[int] = []
    for part in text.replace(" ", "").split(","):
        match = re.fullmatch(r"(\d{1,5})(?:(?:-|\.\.)(\d{1,5})(?:/([1-9]\d{0,4}))?)?", part)
        if not match:
            raise InputError(f"{quoted(part)} is not understood; write it as 2-40/2", "units")
        counts += range(int(match[1]), int(match[2] or match[1]) + 1, int(match[3] or 1))
    return counts


def _variant(yard: YardT, change: str) -> YardT:
    """The yard that one option `--variant` asks for."""
    word, _, value = change.partition("=")
    if os.path.exists(change) or change in sidings.examples():
        other: YardT = arguments.load_scenario(change)
        return other
    with inside("--variant"):
        if isinstance(yard, SiteScenario):
            return _site_variant(yard, change)
        if change == "no-moves":
            return evolve(yard, max_moves_per_unit=0)
        if word == "close":
            require("track", value, yard.track_named)
            # No train is this short. Routes through the track stay open.
            tracks = [
                evolve(t, max_train_length=0.01) if t.name == value else t for t in yard.tracks
            ]
            return evolve(yard, tracks=tracks)
        if word == "add":
            # A name that is longer than every other is sure to be new.
            name = "added" + "+" * max(map(len, yard.track_named))
            return evolve(
                yard,
                tracks=[*yard.tracks, Track(name[:200], values.room(values.unquoted(value)))],
            )
        known = "no-moves, close=TRACK, add=METRES or a scenario file"
        raise InputError(f"{quoted(change)} is not understood; give {known}")


def _site_variant(site: SiteScenario, change: str) -> SiteScenario:
    """The site with a part closed for good, or with waiting allowed on its gateways."""
    word, _, part = change.partition("=")
    if change == "waiting":
        return evolve(site, gateways=[evolve(each, waiting=True) for each in site.gateways])
    if word == "close":
        require("part", part, site.part_named)
        closure = Closure(part, timedelta(0), timedelta(hours=limits.HOURS))
        return evolve(site, closures=[*site.closures, closure])
    known = "close=PART, waiting or a scenario file"
    raise InputError(f"{quoted(change)} is not understood for a site; give {known}")


def _picture_type(output: str) -> str | None:
    """The format of an output that is a picture; None for a table. Others are refused."""
    if is_table_name(output):
        return None
    file_type = Path(output).suffix.lower()[1:]
    if file_type not in ("png", "svg", "pdf"):
        problem = "is no table or picture; end it in .csv, .xlsx, .png, .svg or .pdf"
        raise InputError(problem, source=output)
    return file_type


def _table(study: Capacity) -> Table:
    rows = [
        (
            row.variant,
            str(row.units),
            f"{row.solved / row.done:.0%}" if row.done else "-",
            *map(str, (row.solved, row.infeasible, row.unknown)),
        )
        for row in study.rows
    ]
    return Table(("Yard", "Units", "Share solved", "Solved", "Infeasible", "Unknown"), rows)


def _save(study: Capacity, output: str) -> None:
    if file_type := _picture_type(output):
        from sidings.reports import figures
        from sidings.studies import capacity_chart as capacity

        ax = capacity.plot(study.name, study.rows, None, for_file=True)
        files.write_bytes(output, figures.picture_bytes(ax, file_type))
    else:
        header = [field.name for field in fields(Nights)]
        write_tables({"capacity": [header, *map(astuple, study.rows)]}, output)
