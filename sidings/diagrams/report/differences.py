"""What new diagrams do differently from the old ones."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from sidings.diagrams.replan.rescheduling import namesakes
from sidings.reports.differences import Difference
from sidings.reports.network import shown_as
from sidings.scenarios.core.words import counted
from sidings.scenarios.diagrams import (
    Composition,
    Diagram,
    DiagramsPlan,
    DiagramsScenario,
    Recovery,
    Trip,
)
from sidings.validators.diagrams.recovery import Working, workings

Planned = tuple[DiagramsScenario, DiagramsPlan]


def differences(old: Planned, new: Planned) -> Iterator[Difference]:
    """Yield what has changed about each trip: its times, seats and types, and its connections.

    An exchange of work between two units shows only where it happens, and not on each later trip.
    """
    scenario, names = new[0], namesakes(old[0], new[0])
    were = {names.get(trip.name, trip.name): trip for trip in old[0].trips}
    trips = {**were, **scenario.trip_named}
    recovery = scenario.recovery or Recovery()
    plans = recovery.diagrams, new[1].diagrams
    types = list(map(_types, plans, (recovery.compositions, new[1].compositions)))
    ways = [_ways(scenario, each) for each in plans]
    for name, trip in trips.items():
        was, now = were.get(name), scenario.trip_named.get(name)
        found = [(trip.departs, "timetable", _run(scenario, was), _run(scenario, now, "cancelled"))]
        if now:
            found.append((trip.departs, "demand", _seats(was or now), _seats(now)))
            if was or len(scenario.unit_types) > 1 or len(types[1][name]) > 1:
                before, after = (" + ".join(each[name]) or "-" for each in types)
                found.append((trip.departs, "composition", before, after))
            for time, aspect in ((trip.departs, "begins"), (trip.arrives, "next")):
                own = [each[name, aspect] for each in ways]
                # Like units can take each other's places, until they have begun their work.
                by_name = aspect == "begins" or trip.departs < (recovery.at or timedelta(0))
                before, after = (_in_words(own[n], own[1 - n], trips, by_name) for n in (0, 1))
                found.append((time, aspect, before, after))
        for time, aspect, before, after in found:
            if before != after:
                yield Difference(time, shown_as(trip), aspect, before, after)


def _run(scenario: DiagramsScenario, trip: Trip | None, otherwise: str = "-") -> str:
    """Say from where to where a trip runs, and when."""
    if trip is None:
        return otherwise
    departs, arrives = scenario.when(trip.departs), scenario.when(trip.arrives)
    return f"{trip.origin} {departs} to {trip.destination} {arrives}"


def _seats(trip: Trip) -> str:
    if isinstance(trip.demand, int):
        return counted(trip.demand, "seat")
    return ", ".join(f"{seats} {name}" for name, seats in trip.demand.items())


def _types(diagrams: Sequence[Diagram], orders: Sequence[Composition]) -> dict[str, list[str]]:
    """The types of each trip's units: from front to rear if the plan says so, or else by name."""
    types, type_of = defaultdict(list), {each.unit: each.type or "" for each in diagrams}
    for diagram in sorted(diagrams, key=lambda diagram: type_of[diagram.unit]):
        for trip in diagram.trips:
            types[trip].append(type_of[diagram.unit])
    for each in orders:
        if sorted(order := [type_of.get(unit, "") for unit in each.units]) == types[each.trip]:
            types[each.trip] = order
    return types


def _ways(
    scenario: DiagramsScenario, diagrams: Sequence[Diagram]
) -> dict[tuple[str | None, str], list[tuple[str, Working]]]:
    """By trip and aspect, the units that begin their day with it, and how its units go on."""
    ways = defaultdict(list)
    for unit, each in workings(diagrams, bool(scenario.period)):
        ways[(each.trip, "next") if each.trip else (each.next, "begins")].append((unit, each))
    return ways


def _in_words(
    own: Sequence[tuple[str, Working]],
    others: Sequence[tuple[str, Working]],
    trips: Mapping[str, Trip],
    by_name: bool,
) -> str:
    """The connections that one plan has at a trip and the other has not, perhaps `by_name`."""
    shared, words = Counter((unit * by_name, each) for unit, each in others), []
    for unit, each in sorted(own, key=lambda way: way not in others):
        shared[unit * by_name, each] -= 1
        if shared[unit * by_name, each] < 0:
            called = shown_as(trips[each.next]) if each.next and each.next in trips else each.next
            onward = f"runs {called}" if called else "ends its day"
            onward += f" {counted(each.periods, 'period')} later" * bool(each.periods)
            doing = onward if each.trip else "begins its day"
            words.append(f"{unit} {doing}" + f", via {each.visit}" * bool(each.visit))
    return "; ".join(words) or "-"
