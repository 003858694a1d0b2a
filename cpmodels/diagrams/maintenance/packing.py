"""A rota and its rules as plain numbers, which native/rota_module.cpp copies.

Times are seconds, distances are metres, and costs are points. Stations, platforms, pools and lines
go by numbers, and `NONE` stands for no platform and for no limit.
"""

from collections import defaultdict
from collections.abc import Hashable
from itertools import count
from typing import NamedTuple

from sidings.cpmodels.diagrams.maintenance.checks import rule_for
from sidings.cpmodels.diagrams.maintenance.rota import NONE, Rota, Way
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import exact, seconds
from sidings.scenarios.diagrams import Handover

_TRIP, _HANDOVER, _OPEN = range(3)


class Side(NamedTuple):
    """A departure or an arrival. `Stand` explains its times, but `operation` is for only one."""

    station: int = 0
    time: int = 0
    turn: int = 0
    operation: int = 0
    by_length: int = 0
    desirable: int = 0
    platform: int = NONE
    may_couple: bool = True


class PackedCall(NamedTuple):
    """A trip, a start or an end, or the open beginning or end of a unit's day.

    Attributes:
        kind: Which of those it is.
        departure: Where and when units must be ready for it.
        arrival: Where and when it sets them free.
        distance: What it counts towards `max_km`.
        elapsed: What a start or an end counts towards `max_time`.
        pool: A trip's pool.
        line: Its line.
        required: The trips that must follow it.
        through: Those of them that are through connections.
        banned: The trips that may not follow it.
    """

    kind: int
    departure: Side = Side()
    arrival: Side = Side()
    distance: int = 0
    elapsed: int = 0
    pool: int = 0
    line: int = 0
    required: tuple[int, ...] = ()
    through: tuple[int, ...] = ()
    banned: tuple[int, ...] = ()


class PackedRota:
    """What the compiled search begins with. The records of native/rota.hpp name the tuples' items.

    Attributes:
        rota: The rota, with the seats of each trip next to each other. It lacks the visits before
            a day's open beginning and after its open end, which serve no purpose.
    """

    def __init__(self, rota: Rota, control: Control) -> None:
        self.rota = rota = _in_order(rota)
        problem, scenario = rota.problem, rota.problem.scenario
        self._stations = defaultdict[str, int](count().__next__)
        self._labels = defaultdict[Hashable, int](count().__next__)
        trains = defaultdict[int, Composition](tuple)
        self.seats, others = list[tuple[int, int]](), list[PackedCall]()
        for call, kind in rota.seats:
            if isinstance(call, int):
                trains[call] += (kind,)
                self.seats.append((call, kind))
            else:
                self.seats.append((len(problem.trips) + len(others), kind))
                others.append(self._handover(call) if call else PackedCall(_OPEN))
        self.calls = [self._trip(*each) for each in control.each(trains.items())] + others
        self.ways = rota.ways
        self.runs = [
            (*map(self._stations.__getitem__, ends), run.duration, _metres(own.km), *run[1:])
            for ends, own in control.each(scenario.empty_run_between.items())
            for run in [problem.runs[ends]]
        ]
        names = [each.name for each in scenario.unit_types]
        self.depots = [
            (
                self._stations[depot.station],
                seconds(depot.duration),
                depot.capacity or 0,
                int(exact(depot.cost) * problem.scale),
                [names.index(name) for name in depot.types or names],
                [(seconds(each.since), seconds(each.until)) for each in depot.hours],
            )
            for depot in scenario.depots
        ]
        self.types = [
            (
                problem.cars((number,)),
                problem.fleet.get(number, NONE),
                problem.type_costs[number],
                NONE if not rule or rule.max_km is None else _metres(rule.max_km),
                NONE if not rule or rule.max_time is None else seconds(rule.max_time),
            )
            for number, rule in enumerate(rule_for(scenario, name) for name in names)
        ]
        self.stations, self.period = max(1, len(self._stations)), problem.period
        self.coupling, self.short_turn = problem.coupling, problem.short_turn

    def _handover(self, call: Handover) -> PackedCall:
        side = Side(self._stations[call.station], seconds(call.time))
        return PackedCall(_HANDOVER, side, side, _metres(call.km), seconds(call.elapsed))

    def _trip(self, number: int, train: Composition) -> PackedCall:
        problem = self.rota.problem
        trip, required = problem.trips[number], problem.required.get((number, True), ())

        def side(arriving: bool) -> Side:
            station, time, turn, desirable, operation = problem.stands.fixed(number, arriving)
            platform = problem.platform(number, arriving)
            return Side(
                self._stations[station],
                time,
                turn,
                operation,
                problem.stands.by_length(station, time, train),
                desirable,
                NONE if platform is None else self._labels[platform],
                problem.may_couple(number, arriving),
            )

        return PackedCall(
            _TRIP,
            side(False),
            side(True),
            _metres(trip.km),
            pool=self._labels[trip.pool],
            line=self._labels[trip.line],
            required=tuple(required),
            through=tuple(other for other in required if (number, other) in problem.through),
            banned=tuple(problem.banned.get(number, ())),
        )


def _metres(km: float) -> int:
    return int(exact(km) * 1000)


def _in_order(rota: Rota) -> Rota:
    """The same rota with its seats sorted by trip, and without the visits that serve no purpose."""
    seats, others = rota.seats, len(rota.problem.trips)
    keys = [(call if isinstance(call, int) else others, kind) for call, kind in seats]
    order = sorted(range(len(seats)), key=keys.__getitem__)
    places = {old: new for new, old in enumerate(order)} | {NONE: NONE}

    def moved(old: int) -> Way:
        way = rota.ways[old]
        if seats[old].call is None or seats[way.next].call is None:
            return Way(places[way.next], way.periods)
        return way._replace(next=places[way.next])

    return Rota(rota.problem, [seats[old] for old in order], [moved(old) for old in order])
