"""A rota and its rules as plain numbers, which native/rota_module.cpp copies.

Times are seconds, distances are metres, and costs are points. Stations, platforms, pools and lines
go by numbers, and `NONE` stands for no platform and for no limit.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import count
from typing import NamedTuple

from sidings.cpmodels.diagrams.maintenance.problem import NONE, Call, Place, metres
from sidings.cpmodels.diagrams.maintenance.rota import Rota, Seat, Way
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import Handover

_VACANT_SEATS = 2
"""The most units that a train can gain in a round. More lets more ride, and slows every move."""

_TRIP, _HANDOVER, _OPEN = range(3)


class Side(NamedTuple):
    """A departure or an arrival. `Stand` explains its times, but `operation` is for only one."""

    station: int = 0
    time: int = 0
    turn: int = 0
    operation: int = 0
    desirable: int = 0
    platform: int = NONE
    may_couple: bool = True
    uses_b: bool = False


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
        trains: The number of its list of trains.
        cost_a_car: What each car costs on it.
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
    trains: int = 0
    cost_a_car: int = 0
    required: tuple[int, ...] = ()
    through: tuple[int, ...] = ()
    banned: tuple[int, ...] = ()


class PackedRota:
    """What the compiled search begins with. native/rota_timetable.hpp names the tuples' items.

    The problem's trains must be listed. A trip gets vacant seats if it may have a longer train.

    Attributes:
        problem: The scenario in numbers.
        taken: The number of seats that have a unit.
        station_names: The name of each station, by its number.
        trains: Lists of the trains that trips may have, each with its times by length.
    """

    def __init__(self, rota: Rota, control: Control) -> None:
        self.problem = problem = rota.problem
        scenario, nights = problem.scenario, problem.nights
        self._stations = defaultdict[str, int](count().__next__)
        self._labels = defaultdict[Hashable, int](count().__next__)
        self._lists: dict[Hashable, int] = {}
        self.trains: list[list[tuple[Composition, int, int]]] = []
        self.calls, self.seats = list[PackedCall](), list[int]()
        self._calls, self.taken = list[Call](), len(rota.seats)
        numbers, trains = {NONE: NONE}, rota.trains()
        for trip in control.each(range(len(problem.trips))):
            train = tuple(sorted(rota.seats[seat].type for seat in trains[trip]))
            size = max(len(train), min(len(train) + _VACANT_SEATS, problem.most_units(trip)))
            numbers |= zip(trains[trip], count(len(self.seats)), strict=False)
            self._add(trip, self._trip(trip, self._list(trip, train, size)), size)
        for seat, (call, _) in enumerate(rota.seats):
            if not isinstance(call, int):
                numbers[seat] = len(self.seats)
                self._add(call, self._handover(call) if call else PackedCall(_OPEN), 1)
        self.ways = [(NONE, *Way())] * len(self.seats)
        for seat, way in enumerate(rota.ways):
            self.ways[numbers[seat]] = (rota.seats[seat].type, numbers[way.next], *way[1:])
        self.runs = [
            (*map(self._stations.__getitem__, ends), run.duration, metres(own.km), *run[1:])
            for ends, own in control.each(scenario.empty_run_between.items())
            for run in [problem.runs[ends]]
        ]
        self.places, self.depots = list(map(self._place, problem.places)), len(scenario.depots)
        self.types = [
            (
                problem.cars((number,)),
                problem.fleet.get(number, NONE),
                problem.type_costs[number],
                *(NONE if limit is None else limit for limit in limits),
                nights.lengths[number] if nights else 0,
            )
            for number, limits in enumerate(problem.limits)
        ]
        self.nights: tuple[int, int, int, list[int]] = 0, 0, 0, []
        if nights:
            first, stop = (0, nights.days) if problem.period else (nights.first, nights.stop)
            room = [nights.room.get(name, NONE) for name in self._stations]
            self.nights = nights.time(0), first, stop, room
        self.station_names = list(self._stations)
        self.stations, self.period = max(1, len(self._stations)), problem.period
        self.coupling, self.short_turn = problem.coupling, problem.short_turn
        self.reorder_time = (
            NONE if scenario.reorder_time is None else seconds(scenario.reorder_time)
        )

    def unpacked(self, ways: Sequence[tuple[int, int, int, int, int]]) -> Rota:
        """The rota that has these types and ways in its seats, without the vacant ones."""
        seats = [Seat(call, way[0]) for call, way in zip(self._calls, ways, strict=True)]
        taken = [n for n, (call, kind) in enumerate(seats) if kind != NONE or type(call) is not int]
        return Rota(self.problem, seats, [Way(*way[1:]) for way in ways]).only(taken)

    def _add(self, call: Call, packed: PackedCall, seats: int) -> None:
        self.seats += [len(self.calls)] * seats
        self._calls += [call] * seats
        self.calls.append(packed)

    def _list(self, trip: int, present: Composition, size: int) -> int:
        """The number of the list of a trip's trains with up to so many units."""
        stands, trains = self.problem.stands, self.problem.trains[trip]
        scopes = [stands.length_scope(*stands.fixed(trip, end)[:2]) for end in (False, True)]
        # Trips with the same limits share one tuple of trains. One that is cut short may lack some.
        key = id(trains), None if self.problem.has_all_trains[trip] else present, size, *scopes
        if key not in self._lists:
            self._lists[key] = len(self.trains)
            short = (train for train in dict.fromkeys([*trains, present]) if len(train) <= size)
            self.trains.append(
                [
                    (t, stands.by_length(*scopes[0], t), stands.by_length(*scopes[1], t))
                    for t in short
                ]
            )
        return self._lists[key]

    def _place(self, place: Place) -> tuple[object, ...]:
        capacity, hours = (place.depot.capacity, place.depot.hours) if place.depot else (0, ())
        openings = [(seconds(each.since), seconds(each.until)) for each in hours]
        station = self._stations[place.station]
        return station, place.duration, capacity or 0, place.cost, place.types, openings

    def _handover(self, call: Handover) -> PackedCall:
        side = Side(self._stations[call.station], seconds(call.time))
        return PackedCall(_HANDOVER, side, side, metres(call.km), seconds(call.elapsed))

    def _trip(self, number: int, trains: int) -> PackedCall:
        problem = self.problem
        trip, required = problem.trips[number], problem.required.get((number, True), ())

        def side(arriving: bool) -> Side:
            station, time, turn, desirable, operation = problem.stands.fixed(number, arriving)
            platform = problem.platform(number, arriving)
            return Side(
                self._stations[station],
                time,
                turn,
                operation,
                desirable,
                NONE if platform is None else self._labels[platform],
                problem.may_couple(number, arriving),
                problem.side(number, arriving) == "B",
            )

        return PackedCall(
            _TRIP,
            side(False),
            side(True),
            metres(trip.km),
            pool=self._labels[trip.pool],
            line=self._labels[trip.line],
            trains=trains,
            cost_a_car=problem.costs_a_car[number],
            required=tuple(required),
            through=tuple(other for other in required if (number, other) in problem.through),
            banned=tuple(problem.banned.get(number, ())),
        )
