"""Turns a problem into the tables that the compiled search reads, and its answers back.

native/problem.hpp describes the tables. The search numbers the trips in the order of departure, and
counts costs in those of a typical trip, so that its temperatures suit every scenario. Those costs
are rough, which does no harm: whatever it finds is routed and priced exactly afterwards.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import starmap
from statistics import fmean

from sidings.cpmodels.diagrams.domains import Choice
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.roster import Day
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

_NONE = -1
"""Stands for no train, as `kNone` does in the C++."""

_UNLIMITED = 10**6
"""The fleet of a type without a limit. No day needs so many units."""

_DEAREST = 1e4
"""The cap on a scaled cost. More keeps huge prices apart, but nears that of a broken rule."""


def can_pack(problem: Problem) -> bool:
    """Whether the compiled search knows all of a problem's rules for connecting trips."""
    ends = ((trip, arriving) for trip in range(len(problem.trips)) for arriving in (False, True))
    return problem.is_plain and not problem.banned and not any(starmap(problem.platform, ends))


class Packed:
    """The tables. The C++ reads the public attributes by name.

    Attributes:
        trains: Every train and part of a train: its units, its cars, and by type the number of the
            train with one such unit more, and with one less.
        lack: For each distinct set of allowed trains, how far each of `trains` is from being one.
        coupling: The cost of one coupling or uncoupling.
        short_turn: The cost of a short turn.
        type_costs: The cost of a unit of each type.
        fleet: The most units of each type.
        trips: For each trip, its departure, its arrival, its cost for a car, and its row of `lack`.
        by_length: The time by length of each train, in a row for each station and band that differ.
        runs_to: For each station, the empty runs that end there. Each pool has its own stations.
    """

    def __init__(
        self, problem: Problem, allowed: Sequence[Iterable[Composition]], control: Control
    ) -> None:
        """Build the tables. `allowed` has the trains that may run each trip."""
        self._problem = problem
        self._order = sorted(range(len(problem.trips)), key=lambda t: problem.trips[t].departs)
        self._position = {trip: position for position, trip in enumerate(self._order)}
        domains = [frozenset(trains) for trains in control.each(allowed)]
        lacks = {domain: self._lack(domain) for domain in control.each(dict.fromkeys(domains))}
        self._trains = sorted({train for lack in lacks.values() for train in lack})
        number = {train: index for index, train in enumerate(self._trains)}
        types = range(len(problem.type_costs))
        self.trains = [
            (
                train,
                problem.cars(train),
                [number.get(tuple(sorted((*train, each))), _NONE) for each in types],
                [number[_without(train, each)] if each in train else _NONE for each in types],
            )
            for train in control.each(self._trains)
        ]
        self.lack = [
            [lack.get(train, _NONE) for train in self._trains]
            for lack in control.each(lacks.values())
        ]

        cheapest = (
            problem.running_cost(t, min(m, key=problem.cars))
            for t, m in enumerate(control.each(domains))
        )
        typical = max(fmean(cheapest), problem.coupling, problem.short_turn) or problem.scale
        scaled = cache(lambda cost: min(_DEAREST, cost / typical))
        self.coupling, self.short_turn = scaled(problem.coupling), scaled(problem.short_turn)
        self.type_costs = list(map(scaled, problem.type_costs))
        self.fleet = [problem.fleet.get(each, _UNLIMITED) for each in types]

        places = ((name, t.pool) for t in problem.trips for name in (t.origin, t.destination))
        stations = {place: index for index, place in enumerate(dict.fromkeys(places))}
        needs = {domain: index for index, domain in enumerate(lacks)}
        scopes: dict[tuple[str, int], int] = {}

        def end(trip: int, arriving: bool) -> tuple[int, ...]:
            station, *times = problem.stands.fixed(trip, arriving)
            row = scopes.setdefault(problem.stands.length_scope(station, times[0]), len(scopes))
            place = stations[station, problem.trips[trip].pool]
            return place, *times, row, problem.may_couple(trip, arriving)

        self.trips = [
            (end(t, False), end(t, True), scaled(problem.costs_a_car[t]), needs[domains[t]])
            for t in control.each(self._order)
        ]
        self.by_length = [
            [(train and problem.stands.by_length(*scope, train)) or 0 for train in self._trains]
            for scope in control.each(scopes)
        ]
        self.runs_to: list[list[tuple[int, int, float, float]]] = [[] for _ in stations]
        for (origin, pool), number_of_origin in stations.items():
            for destination, run in problem.runs_from[origin].items():
                if destination != origin and (destination, pool) in stations:
                    self.runs_to[stations[destination, pool]].append(
                        (number_of_origin, run.duration, scaled(run.cost), scaled(run.cost_a_car))
                    )

    def days(self, days: Iterable[Day]) -> list[Day]:
        """A roster's days, with the trips numbered as the search does."""
        return [(unit_type, [self._position[t] for t in trips]) for unit_type, trips in days]

    def choices(self, found: Sequence[tuple[int, list[int], list[int]]]) -> list[Choice]:
        """Each trip's choice, from the numbers of the trains and blocks that the search found."""
        trains = self._trains
        return [
            Choice(trains[train], *(tuple(sorted(trains[b] for b in side)) for side in sides))
            for train, *sides in (found[self._position[trip]] for trip in range(len(found)))
        ]

    def _lack(self, domain: frozenset[Composition]) -> dict[Composition, int]:
        """How far each part of some allowed trains is from being allowed.

        That is 0 for an allowed train, and otherwise one more than the fewest cars that would
        complete it.
        """
        cars, lack = self._problem.cars, dict.fromkeys(domain, 0)
        for size in range(max(map(len, domain)), 0, -1):
            for train in [train for train in lack if len(train) == size]:
                for part in _parts(train):
                    missing = (lack[train] or 1) + cars(train) - cars(part)
                    lack[part] = min(missing, lack.get(part, missing))
        return lack


def _without(train: Composition, unit_type: int) -> Composition:
    """A train with one unit of a type taken off."""
    index = train.index(unit_type)
    return train[:index] + train[index + 1 :]


def _parts(train: Composition) -> Iterator[Composition]:
    """The trains that have one unit less."""
    return (_without(train, unit_type) for unit_type in set(train))
