"""Proves that no plan can repeat, and names the stations where units pile up and run out.

In a plan that repeats, as many units leave each station as reach it. Time is no obstacle, since a
unit can wait for any later period. So the question is only whether the units that the trips must
bring to a station can be taken away again, by empty runs and in trains that have room to spare.
That is a largest flow between the stations. Types, bans and platforms are left out, so a flow that
falls short is a proof, and one that does not proves nothing.
"""

from collections import Counter
from collections.abc import Iterator

from sidings.cpmodels.diagrams.problem import Problem
from sidings.scenarios.core import limits
from sidings.scenarios.core.words import counted, listed

_Place = tuple[str | None, str, bool]
"""A pool, a station, and whether this is for the units that arrive there or those that depart."""

_MOST_NAMED = 12
"""The most stations that are named on each side. More tells of more at once, and is longer."""


def imbalances(problem: Problem) -> Iterator[str]:
    """The reason why no plan can repeat, if counting units shows one."""
    if not problem.period:
        return
    from ortools.graph.python.max_flow import SimpleMaxFlow

    surplus, room = Counter[_Place](), Counter[tuple[_Place, _Place]]()
    for number, trip in enumerate(problem.trips):
        ends = (trip.pool, trip.origin, False), (trip.pool, trip.destination, True)
        least = problem.fewest_units(number)
        surplus[ends[0]] -= least
        surplus[ends[1]] += least
        room[ends] += problem.most_units(number) - least
    source, sink, plenty = 0, 1, limits.UNITS_IN_A_TRAIN * len(problem.trips)
    nodes = {place: number for number, place in enumerate(surplus, 2)}
    flow = SimpleMaxFlow()
    own = {}
    for place, units in surplus.items():
        pair = (source, nodes[place]) if units > 0 else (nodes[place], sink)
        own[place] = flow.add_arc_with_capacity(*pair, abs(units))
    for (tail, head), spare in room.items():
        flow.add_arc_with_capacity(nodes[tail], nodes[head], spare)
    for pool, station, _ in (place for place in surplus if place[2]):
        for goal in _reached(problem, station):
            if (pool, goal, False) in nodes:
                pair = nodes[pool, station, True], nodes[pool, goal, False]
                flow.add_arc_with_capacity(*pair, plenty)
    if flow.solve(source, sink) != flow.OPTIMAL:
        return
    left = {False: Counter[str](), True: Counter[str]()}
    for place, arc in own.items():
        left[place[2]][place[1]] += abs(surplus[place]) - flow.flow(arc)
    if left[True].total():
        hint = "" if problem.runs else " (for a GTFS feed, import it with --empty-runs timetable)"
        yield (
            f"no plan can repeat: each period leaves {counted(left[True].total(), 'unit')} in the "
            f"wrong place, with too many at {_named(left[True])} and too few at "
            f"{_named(left[False])}; add empty runs from the first to the second{hint}, or "
            "raise max_units so that spare units can ride on trips"
        )


def _reached(problem: Problem, station: str) -> set[str]:
    """The stations from which a unit that has arrived at one can next depart."""
    yards = problem.nights.yards if problem.nights else ()
    visited = (yard for yard in yards if problem.leg(station, yard))
    return {station}.union(*(problem.runs_from[each] for each in (station, *visited)))


def _named(units: Counter[str]) -> str:
    """The stations with the most units, each with its number."""
    names = [f"{station} ({count})" for station, count in units.most_common() if count]
    rest = len(names) - _MOST_NAMED
    names[_MOST_NAMED:] = [counted(rest, "other station")] * (rest > 0)
    return listed([", ".join(names[:-1]), names[-1]] if names[1:] else names)
