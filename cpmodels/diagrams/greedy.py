"""Makes a roster in one pass over the timetable, for days whose flow takes long to solve.

Whole trains are passed from trip to trip, first come, first served. Every connection is checked
against the stands, so the roster keeps all rules but perhaps the size of the fleet. It proves
nothing. The rule is our own.
"""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.stands import Stand
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

_MOST_EMPTY_RUNS = 20
"""The quickest empty runs to a station that are tried. More saves units, and takes longer."""


class _Waiting(NamedTuple):
    """A train after its latest trip. The one that is ready first sorts first."""

    ready: int
    arrival: Stand
    trip: int


def first_come_first_served(
    problem: Problem, trains: Sequence[Composition], control: Control
) -> Roster | None:
    """Give each trip the like train that has waited longest, or one from elsewhere, or a new one.

    `trains` has the composition for each trip. No train is ever coupled or uncoupled. So there is
    no roster if a required connection needs that, and none for a plan that must repeat.
    """
    if problem.period or any(len(others) > 1 for others in problem.required.values()):
        return None
    runs_to: dict[str, list[tuple[int, str]]] = defaultdict(list)
    for (origin, destination), run in problem.runs.items():
        runs_to[destination].append((run.duration, origin))
    nearest = {station: sorted(runs)[:_MOST_EMPTY_RUNS] for station, runs in runs_to.items()}
    waiting: dict[tuple[str, str | None, Composition], list[_Waiting]] = defaultdict(list)

    def take(number: int, train: Composition, departure: Stand) -> int | None:
        """Take a waiting train that can make a departure, and return its latest trip."""
        trip = problem.trips[number]
        for duration, station in ((0, trip.origin), *nearest.get(trip.origin, ())):
            there = waiting.get((station, trip.pool, train))
            if there and there[0].ready + duration <= departure.time:
                link = Link(there[0].trip, number, train)
                if problem.link_cost(link, there[0].arrival, departure) is not None:
                    return heapq.heappop(there).trip
        return None

    links = []
    in_order = sorted(range(len(trains)), key=lambda number: problem.trips[number].departs)
    for number in control.each(in_order):
        trip, train = problem.trips[number], trains[number]
        departure, arrival = (problem.stands.of(number, end, train, 1) for end in (False, True))
        if (number, False) in problem.required:
            [before] = problem.required[number, False]
            links.append(Link(before, number, train))
            cost = problem.link_cost(
                links[-1], problem.stands.of(before, True, train, 1), departure
            )
            if cost is None or trains[before] != train:
                return None
        else:
            links.append(Link(take(number, train, departure), number, train))
        if (number, True) not in problem.required:
            ready = _Waiting(arrival.time + arrival.least, arrival, number)
            heapq.heappush(waiting[trip.destination, trip.pool, train], ready)
    links += (Link(each.trip, None, key[-1]) for key, own in waiting.items() for each in own)
    return Roster(problem, links, control)
