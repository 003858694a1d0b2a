"""Replayed diagrams step by step, and as a list with a row for each unit."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from sidings.reports.board import Board, Change, Item
from sidings.reports.network import names_of, shown_as
from sidings.reports.playback import Event
from sidings.reports.table import Table, Time
from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.sim.diagrams import Trace
from sidings.sim.diagrams.trace import Portions
from sidings.validators.core.verdict import Verdict

HEADER = ("Time", "Action", "Trip", "Station", "Units", "Coupling")

_MOST_TRIPS_LISTED, _MOST_LINES_LISTED = 7, 3
"""Of more trips or lines, only the first and last are shown, so that a row fits a terminal."""


def following(plan: DiagramsPlan) -> dict[str, str]:
    """Return what follows each diagram, or a dash if nothing does."""
    return {diagram.unit: diagram.next or "-" for diagram in reversed(plan.diagrams)}


def work_list(scenario: DiagramsScenario, plan: DiagramsPlan, verdict: Verdict[Trace]) -> Table:
    """Make a table with a row for each unit. `Next` and `Lines` are there only if needed."""
    trace, after = verdict.trace, following(plan)
    asides: dict[tuple[str, str | None], str] = {}
    for link in trace.links:
        if link.visit or link.empty_runs or link.lacking:
            place = link.depot.name if link.depot else link.station if link.visit else "empty"
            before = link.before.name if isinstance(link.before, Trip) else None
            asides.update(((unit, before), f"({place})") for unit in link.units)
    rows = []
    for name, unit in trace.fleet.items():
        row = {"Unit": name, "Type": unit.type.name, "Begins": "", "Ends": ""}
        if unit.trips:
            first, last = unit.trips[0], unit.trips[-1]
            row["Begins"] = f"{scenario.when(first.departs)} {first.origin}"
            row["Ends"] = f"{scenario.when(last.arrives)} {last.destination}"
        words = [asides.get((name, None))]
        words += (w for trip in unit.trips for w in (shown_as(trip), asides.get((name, trip.name))))
        # A through train is several trips under one number, and is named once.
        trains = [word for word, _ in groupby(filter(None, words))]
        lines = dict.fromkeys(trip.line for trip in unit.trips if trip.line)
        row |= {"Next": after[name], "Trips": str(len(unit.trips))}
        row |= {"Lines": _in_short(list(lines), _MOST_LINES_LISTED, ", ")}
        rows.append(row | {"Diagram": _in_short(trains, _MOST_TRIPS_LISTED)})
    header = ["Unit", "Type", "Begins", "Ends", "Next", "Trips", "Lines", "Diagram"]
    if not (scenario.period or scenario.ends):
        header.remove("Next")
    if not any(row["Lines"] for row in rows):
        header.remove("Lines")
    return Table(tuple(header), [tuple(row[column] for column in header) for row in rows])


def _in_short(words: Sequence[str], most: int, between: str = " ") -> str:
    """Join some words. Of more than `most`, only the first and the last few are kept."""
    if len(words) > most:
        words = [*words[: most // 2], "...", *words[-(most // 3) :]]
    return between.join(words)


class _Movement(NamedTuple):
    """Units that leave a station or reach it. `trip` is None for an empty run."""

    time: int
    leaves: bool
    trip: str | None
    station: str
    units: tuple[str, ...]
    portions: Portions


def timeline(scenario: DiagramsScenario, trace: Trace) -> tuple[list[Event], Board]:
    """Return an event for each departure and arrival, and a board of the units at each station."""
    # A single type needs no fill, which leaves the fills free to stand for the lines.
    types = scenario.type_named
    fills = {name: number if len(types) > 1 else None for number, name in enumerate(types)}
    items = {name: (name, fills[unit.type.name]) for name, unit in trace.fleet.items()}
    present: dict[str, dict[str, Item]] = defaultdict(dict)
    for name, station in _first_places(trace).items():
        present[station][name] = items[name]
    start = {name: list(present[name].values()) for name in scenario.station_named}
    events, changes = [], []
    # At equal times, arrivals come first.
    for movement in sorted(_movements(scenario, trace), key=lambda each: (each.time, each.leaves)):
        here = present[movement.station]
        # In an invalid plan, a unit may leave a station that it is not at, or arrive twice.
        if movement.leaves:
            gone = [unit for unit in movement.units if unit in here]
            for name in gone:
                here.pop(name, None)
            changes.append([Change(movement.station, gone=gone)])
        else:
            come = {unit: items[unit] for unit in movement.units if unit not in here}
            here.update(come)
            changes.append([Change(movement.station, come=list(come.values()))])
        events.append(_event(scenario, trace, movement))
    return events, Board("Units at the stations", start, changes)


def _first_places(trace: Trace) -> dict[str, str]:
    """Return where each diagram begins. One that only waits through a period has no place."""
    places = {name: unit.trips[0].origin for name, unit in trace.fleet.items() if unit.trips}
    for link in trace.links:
        if not isinstance(link.before, Trip):
            station = link.before.station if link.before else link.station
            places.update(dict.fromkeys(link.units, station))
    return places


def _event(scenario: DiagramsScenario, trace: Trace, movement: _Movement) -> Event:
    """Put a movement into words. It stands out if units are coupled or uncoupled for it."""
    coupling = ""
    if len(movement.portions) > 1:
        portions = " | ".join(" + ".join(units) for units in movement.portions.values())
        coupling = f"coupled from {portions}" if movement.leaves else f"uncoupled into {portions}"
    row = (
        Time.of(movement.time, scenario.date),
        "depart" if movement.leaves else "arrive",
        shown_as(scenario.trip_named[movement.trip]) if movement.trip else "(empty)",
        movement.station,
        " + ".join(f"{unit} ({trace.fleet[unit].type.name})" for unit in movement.units),
        coupling,
    )
    names = [movement.station, *movement.units, *(trace.fleet[u].type.name for u in movement.units)]
    if movement.trip:
        trip = scenario.trip_named[movement.trip]
        names += [name for name in names_of(trip) if name not in (trip.origin, trip.destination)]
    return Event(movement.time, movement.trip, row, bool(coupling), names)


def _movements(scenario: DiagramsScenario, trace: Trace) -> Iterator[_Movement]:
    """Yield both ends of every trip and every empty run."""
    for name, units in trace.compositions.items():
        trip = scenario.trip_named[name]
        departs, arrives = seconds(trip.departs), seconds(trip.arrives)
        yield _Movement(departs, True, name, trip.origin, units, trace.joined[name])
        yield _Movement(arrives, False, name, trip.destination, units, trace.parted[name])
    for link in trace.links:
        for step in link.steps:
            if step.destination:
                # A run to a trip just after the first midnight may begin before the axis does.
                begin, end = max(0, seconds(step.begin)), max(0, seconds(step.end))
                yield _Movement(begin, True, None, step.station, link.units, {})
                yield _Movement(end, False, None, step.destination, link.units, {})
