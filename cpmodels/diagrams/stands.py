"""How long a train must stand at each end of a trip, in seconds, and which stands fit together.

This is the solver's reading of rules 3 to 5 in docs/reference/diagrams.md. They follow Lin et al.
(2018): section 3.2.1 for the mandatory and the desirable turn, 3.2.2 for coupling, and 3.2.3 for
the time by length. The replay has its own reading, and the two must share no code.
"""

from bisect import bisect_right
from collections import defaultdict
from datetime import timedelta
from functools import cache
from typing import NamedTuple

from sidings.cpmodels.runtime.compositions import Composition
from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import DiagramsScenario, LengthTurnaround, Trip, Turnaround


class Stand(NamedTuple):
    """What one train needs after its arrival, or before its departure.

    Attributes:
        time: When it arrives or departs.
        turn: The mandatory turnaround.
        operations: The time for all its uncouplings, or for all its couplings.
        by_length: The time that its length needs. It is 0 where the turn and the operations take as
            long anyway, so that more stands are equal and share a node of the graph.
        desirable: The time below which a turnaround is short.
    """

    time: int
    turn: int
    operations: int
    by_length: int
    desirable: int

    @property
    def least(self) -> int:
        """The time that this end needs by itself, as before or after an empty run."""
        return max(self.turn + self.operations, self.by_length)

    @property
    def comfortable(self) -> int:
        """The time that this end needs by itself if it is not to be short."""
        return max(self.turn + self.operations, self.by_length, self.desirable)


def is_possible(arrival: Stand, departure: Stand) -> bool:
    """Whether a block can connect two trains at one station, where they share a single turn."""
    worked = max(arrival.turn, departure.turn) + arrival.operations + departure.operations
    return departure.time - arrival.time >= max(worked, arrival.by_length, departure.by_length)


def is_short(arrival: Stand, departure: Stand) -> bool:
    """Whether a connection at one station has less than either end's desirable time."""
    return departure.time - arrival.time < max(arrival.desirable, departure.desirable)


class Stands:
    """Works out the stands of a scenario's trips, and remembers them."""

    def __init__(self, scenario: DiagramsScenario) -> None:
        self._scenario = scenario
        self._rules: dict[str | None, list[Turnaround]] = defaultdict(list)
        for rule in scenario.turnarounds:
            self._rules[rule.station].append(rule)
        self._edges = {
            station: sorted(
                {t for rule in rules for t in (rule.since, rule.until) if t is not None}
            )
            for station, rules in self._rules.items()
        }
        self._in_force: dict[tuple[str | None, int], list[Turnaround]] = {}
        self.fixed = cache(self._fixed_part)
        """What no choice changes at one end of a trip.

        That is its station, time, turn and desirable turn, and the time for one operation.
        """
        self._special = {rule.station for rule in scenario.length_turnarounds}
        bands = (edge for row in scenario.length_turnarounds for edge in (row.since, row.until))
        self._length_edges = sorted({0, *(seconds(edge) for edge in bands if edge is not None)})
        self._tables = cache(self._table)
        self._by_length = cache(self._time_by_length)

    def of(self, trip: int, arriving: bool, train: Composition, portions: int) -> Stand:
        """The stand at one end of a trip, for a train that has so many portions there."""
        station, time, turn, desirable, operation = self.fixed(trip, arriving)
        operations, by_length = operation * (portions - 1), self.by_length(station, time, train)
        if by_length <= turn + operations:
            by_length = 0
        return Stand(time, turn, operations, by_length, desirable)

    def barest(self, trip: int, arriving: bool) -> Stand:
        """The stand at one end of a trip without any time for operations or by length."""
        _, time, turn, desirable, _ = self.fixed(trip, arriving)
        return Stand(time, turn, 0, 0, desirable)

    def by_length(self, station: str, time: int, train: Composition) -> int:
        """The time that a train needs because of its length, if it arrives or departs then."""
        return self._by_length(*self.length_scope(station, time), train)

    def length_scope(self, station: str, time: int) -> tuple[str, int]:
        """A station and a time with the same times by length as these. Few different ones occur."""
        edge = self._length_edges[bisect_right(self._length_edges, time) - 1]
        return station if station in self._special else "", edge

    def _fixed_part(self, number: int, arriving: bool) -> tuple[str, int, int, int, int]:
        scenario, trip = self._scenario, self._scenario.trips[number]
        station = scenario.station_named[trip.destination if arriving else trip.origin]
        own = station.uncouple_time if arriving else station.couple_time
        general = scenario.uncouple_time if arriving else scenario.couple_time
        time = trip.arrives if arriving else trip.departs
        rules = [*self._rules_at(station.name, time), *self._rules_at(None, time)]
        ridden = trip if arriving else None
        return (
            station.name,
            seconds(time),
            _level(rules, "minimum", seconds(scenario.turnaround), ridden),
            _level(rules, "desirable", seconds(scenario.desirable_turnaround), ridden),
            seconds(general if own is None else own),
        )

    def _rules_at(self, station: str | None, time: timedelta) -> list[Turnaround]:
        """The rules in force at a time: a station's own, or for None the general ones."""
        key = station, bisect_right(self._edges.get(station, ()), time)
        if key not in self._in_force:
            self._in_force[key] = [
                rule
                for rule in self._rules[station]
                if rule.since is None or rule.since <= time
                if rule.until is None or time < rule.until
            ]
        return self._in_force[key]

    def _table(self, station: str, time: int, family: str | None) -> dict[int, timedelta]:
        """The times by length that are in force, by the most cars that each is for."""

        def rank(row: LengthTurnaround) -> tuple[bool, bool, bool, timedelta]:
            is_band = (row.since, row.until) != (None, None)
            return row.station is not None, row.family is not None, is_band, row.minimum

        # For the same number of cars, a more specific row replaces a more general one.
        return {
            row.cars: row.minimum
            for row in sorted(self._scenario.length_turnarounds, key=rank)
            if row.station in (None, station) and row.family in (None, family)
            if row.since is None or seconds(row.since) <= time
            if row.until is None or time < seconds(row.until)
        }

    def _time_by_length(self, station: str, time: int, train: Composition) -> int:
        """The time in the first row that holds the train, or else in the last row."""
        types = self._scenario.unit_types
        cars = sum(types[number].cars for number in train)
        table = self._tables(station, time, types[train[0]].family)
        if not table:
            return 0
        return seconds(table[min((size for size in table if size >= cars), default=max(table))])


def _level(rules: list[Turnaround], level: str, default: int, ridden: Trip | None) -> int:
    """The `minimum` or the `desirable` turn, from the rules in force.

    The most specific rules decide, or else `default`. A rule about the journey only raises the
    time, and only after the trip `ridden`, which is None at a departure.
    """
    by_scope: dict[tuple[bool, bool], list[int]] = defaultdict(list)
    raised = [0]
    for rule in rules:
        time = getattr(rule, level)
        if time is None:
            continue
        if rule.journey is None:
            is_band = (rule.since, rule.until) != (None, None)
            by_scope[rule.station is not None, is_band].append(seconds(time))
        elif ridden and ridden.departs + rule.journey <= ridden.arrives:
            raised.append(seconds(time))
    deciding = by_scope[max(by_scope)] if by_scope else [default]
    return max(*raised, *deciding)
