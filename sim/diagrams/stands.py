"""How long the scenario has a train stand at one end of a trip."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.diagrams import DiagramsScenario, Trip, Turnaround, UnitType

_NONE = timedelta(0)


class Stands:
    def __init__(self, scenario: DiagramsScenario) -> None:
        self._scenario = scenario
        self._rules: dict[str | None, list[Turnaround]] = defaultdict(list)
        for rule in scenario.turnarounds:
            self._rules[rule.station].append(rule)

    def turn(self, trip: Trip, arriving: bool, level: str) -> timedelta:
        """`level` is `minimum` or `desirable`."""
        station, time = (
            (trip.destination, trip.arrives) if arriving else (trip.origin, trip.departs)
        )
        scenario, raised = self._scenario, _NONE
        best = (-1, scenario.turnaround if level == "minimum" else scenario.desirable_turnaround)
        for rule in (*self._rules[None], *self._rules[station]):
            wanted: timedelta | None = getattr(rule, level)
            if wanted is None or not (rule.since or _NONE) <= time < (rule.until or timedelta.max):
                continue
            if rule.journey is None:
                is_band = rule.since is not None or rule.until is not None
                best = max(best, (2 * (rule.station is not None) + is_band, wanted))
            elif arriving and trip.arrives - trip.departs >= rule.journey:
                raised = max(raised, wanted)
        return max(best[1], raised)

    def by_length(self, station: str, train: Sequence[UnitType]) -> timedelta:
        cars, needed = sum(unit.cars for unit in train), _NONE
        for family in {unit.family for unit in train}:
            rules = [
                rule
                for rule in self._scenario.length_turnarounds
                if rule.station in (None, station) and rule.family in (None, family)
            ]
            if rules:
                sizes = sorted(rule.cars for rule in rules)
                size = next((size for size in sizes if size >= cars), sizes[-1])
                fitting = (rule for rule in rules if rule.cars == size)
                rule = min(fitting, key=lambda rule: (rule.station is None, rule.family is None))
                needed = max(needed, rule.minimum)
        return needed

    def operation(self, station: str, kind: str) -> timedelta:
        """`kind` is `couple` or `uncouple`."""
        own: timedelta | None = getattr(self._scenario.station_named[station], f"{kind}_time")
        return getattr(self._scenario, f"{kind}_time") if own is None else own
