"""A shunting plan as a work list."""

from collections.abc import Sequence
from itertools import count

from attrs import evolve

from sidings.reports.table import Table, Time
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.shunting.report import notes
from sidings.sim.shunting import Passage, Step, Trace
from sidings.validators.core.verdict import Verdict

_HEADER = ("Time", "Action", "Train", "Track", "Units", "Notes")


def work_list(scenario: ShuntingScenario, plan: ShuntingPlan, verdict: Verdict[Trace]) -> Table:
    """Make a table of what stands where at the start, and then each step. The moves stand out.

    It has a column of notes only if there are any.
    """
    trace, fleet = verdict.trace, scenario.fleet
    outside = set(scenario.by_visit(plan).unparked)
    rows: list[Sequence[str]] = []
    names: list[list[str]] = []

    def unit_in_words(unit: str) -> str:
        remark = ", unparked" if unit in outside else ""
        return f"{fleet[unit].name} ({fleet[unit].type.name}{remark})"

    def place(passage: Passage) -> str:
        two_ended = scenario.track_named[passage.track].open == "AB"
        return f"{passage.track} ({passage.side})" if two_ended else passage.track

    def add(
        cells: Sequence[str], units: Sequence[str], tracks: list[str], step: Step | None
    ) -> None:
        """Add a row that begins with `cells`, for some units on some tracks."""
        said = "; ".join(notes.of_units(scenario, units, step, tracks))
        rows.append((*cells, " + ".join(map(unit_in_words, units)), said))
        train = [step.train.name] if step and step.train else []
        of_units = (name for unit in units for name in (fleet[unit].name, fleet[unit].type.name))
        names.append([*train, *tracks, *of_units])

    for track, line in trace.start.items():
        if line:
            add(("start", "stand", "", track), line, [track], None)
    if waiting := [unit.id for unit in fleet.values() if unit.id in outside and not unit.arrival]:
        add(("start", "stand", "", "outside"), waiting, [], None)
    for step in trace.steps:
        passages = [passage for passage in (step.leaves, step.enters) if passage]
        train, way = step.train.name if step.train else "", " -> ".join(map(place, passages))
        cells = Time.of(step.time, scenario.date), step.kind, train, way or "outside"
        add(cells, step.units, [passage.track for passage in passages], step)
    width = len(_HEADER) - (not any(row[-1] for row in rows))
    moves = {index for index, row in enumerate(rows) if row[1] == "move"}
    return Table(_HEADER[:width], [row[:width] for row in rows], moves, names)


def with_numbered_moves(table: Table) -> Table:
    """Return a work list as a page shows it, in which each move has its number from the chart."""
    numbers = count(1)
    rows = [
        (row[0], f"move {next(numbers)}", row[2], row[3].replace(" -> ", " \u2192 "), *row[4:])
        if index in table.stressed
        else row
        for index, row in enumerate(table.rows)
    ]
    return evolve(table, rows=rows)
