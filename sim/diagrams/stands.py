"""How long the scenario has a train stand at one end of a trip.

This is the replay's reading of rules 3 and 4 in docs/reference/diagrams.md. The solver has its own,
and the two must share no code.
"""

from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta
from functools import cache

from sidings.scenarios.diagrams import (
    DiagramsScenario,
    LengthTurnaround,
    Trip,
    Turnaround,
    UnitType,
)

_NONE = timedelta(0)
_LEVELS = ("minimum", "desirable")

_Ranked = tuple[int, timedelta]
"""How specific a rule is, and the time that it wants. The greatest decides."""


class _Bands:
    """The turnaround rules of one station, or the general ones, as a table by time of day."""

    def __init__(self, rules: Sequence[Turnaround], level: str) -> None:
        given = [(rule, getattr(rule, level)) for rule in rules if getattr(rule, level) is not None]
        self._edges = sorted({_NONE, *(edge for rule, _ in given for edge in _band(rule))})
        self._deciding: list[_Ranked] = [(-1, _NONE)] * len(self._edges)
        plain = [((_rank(r), wanted), _band(r)) for r, wanted in given if r.journey is None]
        for ranked, band in sorted(plain):
            first, stop = (bisect_left(self._edges, edge) for edge in band)
            self._deciding[first:stop] = [ranked] * (stop - first)
        self._by_journey: list[tuple[timedelta, timedelta, timedelta, timedelta]] = sorted(
            ((wanted, r.journey, *_band(r)) for r, wanted in given if r.journey is not None),
            reverse=True,
        )

    def deciding(self, time: timedelta) -> _Ranked:
        """The rank and the time of the rule that decides at a time; rank -1 if none applies."""
        return self._deciding[bisect_right(self._edges, time) - 1]

    def after_journey(self, time: timedelta, ridden: timedelta) -> timedelta:
        """The most that any rule wants after so long a trip."""
        for wanted, journey, since, until in self._by_journey:
            if ridden >= journey and since <= time < until:
                return wanted
        return _NONE


def _end(trip: Trip, arriving: bool) -> tuple[str, timedelta]:
    """The station and the time of a trip's arrival or departure."""
    return (trip.destination, trip.arrives) if arriving else (trip.origin, trip.departs)


def _has_band(rule: Turnaround | LengthTurnaround) -> bool:
    return rule.since is not None or rule.until is not None


def _band(rule: Turnaround | LengthTurnaround) -> tuple[timedelta, timedelta]:
    """From when and until when a rule applies."""
    return rule.since or _NONE, rule.until or timedelta.max


def _rank(rule: Turnaround) -> int:
    """How specific a rule is. A station counts for more than a band of time."""
    return 2 * (rule.station is not None) + _has_band(rule)


class Stands:
    """Looks up the times that a scenario's trains need at stations."""

    def __init__(self, scenario: DiagramsScenario) -> None:
        self._scenario = scenario
        rules: dict[str | None, list[Turnaround]] = defaultdict(list)
        for rule in scenario.turnarounds:
            rules[rule.station].append(rule)
        self._bands = {
            (station, level): _Bands(own, level)
            for station, own in rules.items()
            for level in _LEVELS
        }
        self._length_rules: dict[str | None, list[LengthTurnaround]] = defaultdict(list)
        for row in scenario.length_turnarounds:
            self._length_rules[row.station].append(row)
        edges = (edge for row in scenario.length_turnarounds for edge in _band(row))
        self._length_edges = sorted({_NONE, *edges})
        self._for_size = cache(self._time_for_size)

    def turn(self, trip: Trip, arriving: bool, level: str) -> timedelta:
        """The turnaround at one end of a trip. `level` is `minimum` or `desirable`."""
        station, time = _end(trip, arriving)
        scenario, raised = self._scenario, _NONE
        best = (-1, scenario.turnaround if level == "minimum" else scenario.desirable_turnaround)
        for scope in (None, station):
            if bands := self._bands.get((scope, level)):
                best = max(best, bands.deciding(time))
                if arriving:
                    raised = max(raised, bands.after_journey(time, trip.arrives - trip.departs))
        return max(best[1], raised)

    def by_length(self, trip: Trip, arriving: bool, train: Sequence[UnitType]) -> timedelta:
        """How long a train must stand at one end of a trip, for the slowest of its families."""
        if not self._length_rules:
            return _NONE
        station, time = _end(trip, arriving)
        # All times between two edges of bands have the same rules, so they share a cached result.
        edge = self._length_edges[bisect_right(self._length_edges, time) - 1]
        cars = sum(unit.cars for unit in train)
        return max(self._for_size(station, edge, unit.family, cars) for unit in train)

    def _time_for_size(self, station: str, time: timedelta, family: str, cars: int) -> timedelta:
        """The time in the shortest row that holds so many cars, or else in the longest."""
        here = (*self._length_rules.get(None, ()), *self._length_rules.get(station, ()))
        rules = [
            r for r in here if r.family in (None, family) and _band(r)[0] <= time < _band(r)[1]
        ]
        if not rules:
            return _NONE
        sizes = sorted(rule.cars for rule in rules)
        size = next((size for size in sizes if size >= cars), sizes[-1])
        needed: timedelta = max(
            (rule.station is not None, rule.family is not None, _has_band(rule), rule.minimum)
            for rule in rules
            if rule.cars == size
        )[-1]
        return needed

    def operation(self, station: str, kind: str) -> timedelta:
        """How long one operation takes at a station. `kind` is `couple` or `uncouple`."""
        own: timedelta | None = getattr(self._scenario.station_named[station], f"{kind}_time")
        return getattr(self._scenario, f"{kind}_time") if own is None else own
