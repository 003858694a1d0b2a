"""Counts the visits to depots that any plan must make, and those that the depots can take.

The work between two visits is limited, so the kilometres of the trips need some number of visits.
In a plan that repeats, so does the time for which the units exist. The visits add to the bound on
the cost, and refute a scenario whose depots cannot take so many. The count is our own.
"""

from collections.abc import Iterator
from datetime import timedelta
from fractions import Fraction
from typing import NamedTuple

from sidings.cpmodels.diagrams.maintenance.problem import Place, RotaProblem, metres
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import clock, plain, seconds
from sidings.scenarios.core.words import counted, listed


class _Work(NamedTuple):
    """The least metres and seconds that some types spend on the trips that only they can run."""

    types: frozenset[int]
    distance: int
    time: int


class Workload:
    """The work of each type alone, and of all together. The problem's trains must be listed."""

    def __init__(self, problem: RotaProblem, control: Control) -> None:
        self._problem = problem
        self._all = everything = frozenset(range(len(problem.limits)))
        self._work: dict[frozenset[int], _Work] = {}
        for number, trip in enumerate(control.each(problem.trips)):
            usable = frozenset[int]().union(*problem.trains[number])
            is_alone = len(usable) == 1 and problem.has_all_trains[number]
            units = problem.fewest_units(number) if problem.trains[number] else 1
            for types in {everything, usable if is_alone else everything}:
                _, distance, time = self._work.get(types, (types, 0, 0))
                distance += units * metres(trip.km)
                time += units * seconds(trip.arrives - trip.departs)
                self._work[types] = _Work(types, distance, time)

    def least_visits(self, units: int) -> int:
        """A lower bound on the visits to depots in a plan with so many units."""
        visits = {types: self._visits(work, units)[0] for types, work in self._work.items()}
        return max(visits.pop(self._all, 0), sum(visits.values()))

    def shortages(self, units: int) -> Iterator[str]:
        """Why the depots cannot maintain a plan that repeats and has at least so many units."""
        problem = self._problem
        for work in self._work.values() if problem.period else ():
            visits, why = self._visits(work, units)
            depots = self._depots(work)
            most = sum(each.most_visits(problem.period) for each in depots)
            if depots and visits > most:
                types = listed(problem.scenario.unit_types[n].name for n in sorted(work.types))
                names = listed(place.depot.name for place in depots if place.depot)
                yield (
                    f"units of type {types} need {counted(visits, 'visit')} in each period{why}, "
                    f"and {names} can take {most}; raise the capacity, or lengthen the hours"
                )

    def _depots(self, work: _Work) -> list[Place]:
        return [p for p in self._problem.places if p.depot and work.types.intersection(p.types)]

    def _visits(self, work: _Work, units: int) -> tuple[int, str]:
        """The least visits for some work in a plan with so many units, and the words for why."""
        period, limits = self._problem.period, [self._problem.limits[n] for n in work.types]
        distances = [each.distance for each in limits if each.distance is not None]
        times = [each.time for each in limits if each.time is not None]
        found = [(int(bool(period) and (None, None) not in limits), "")]
        if len(distances) == len(limits):
            # Without a period, each unit has one more stretch of work than it has visits.
            visits = -(-work.distance // max(1, *distances)) - (0 if period else units)
            km, most = (plain(Fraction(each, 1000)) for each in (work.distance, max(distances)))
            why = f" to run {km:,} km with a max_km of {most:,}"
            found.append((visits, why))
        if len(times) == len(limits) and period:
            own = units if work.types == self._all else -(-work.time // period)
            longest = max(times) + max((each.duration for each in self._depots(work)), default=1)
            every = clock(timedelta(seconds=max(times)))
            why = f", as there are at least {own} and each is due after {every}"
            found.append((-(-own * period // longest), why))
        return max(found)
