"""A depot's share of a replayed circulation, as a shunting scenario and its plan.

The shunting replay and validator then judge the depot. The solver makes a shunting scenario of a
depot too, but with code of its own, so that one mistake cannot blind both.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.circulation import CirculationScenario, Depot, DepotPlan
from sidings.scenarios.circulation.plan import movement_name
from sidings.scenarios.core import limits
from sidings.scenarios.shunting import (
    Action,
    Arrive,
    Closure,
    Move,
    ShuntingPlan,
    ShuntingScenario,
    Standing,
    Train,
    Unit,
    UnitType,
)
from sidings.sim.circulation.trace import Trace

_VISIT = re.compile(r" \(visit [0-9]+\)")
_LONGEST_STEM = limits.NAME_CHARACTERS - 20
"""How much of a unit's id is kept, to leave room for the number of a visit."""


class Shunting:
    """One depot's work in a replayed circulation.

    Each later visit of a unit gets an id of its own, such as `u1 (visit 2)`, since the trips decide
    when it comes back. Each unit that joins or leaves a trip is a train of its own.
    """

    def __init__(
        self, network: CirculationScenario, trace: Trace, station: str, depot: Depot
    ) -> None:
        self.unit_of: dict[str, str] = {}
        """The physical unit of each visit."""
        self.trip_of: dict[str, str] = {}
        """The trip of each train."""
        self._visits: dict[str, list[tuple[timedelta, str]]] = defaultdict(list)
        self._trains: dict[tuple[str, str], Train] = {}
        standing: dict[str | None, list[Unit]] = defaultdict(list)
        for unit in trace.starting_at.get(station, ()):
            visit = self._visit(unit.id, None)
            standing[unit.track].append(Unit(unit.type.name, visit, note=unit.note))
        for step in trace.shunting_at.get(station, ()):
            for number, unit_id in enumerate(step.shunted, 1):
                if step.kind == "arrive":
                    self._visit(unit_id, step.time)
                given = name = movement_name(step.trip.name, number)
                while name in self.trip_of:  # a trip that ends where it began
                    name += "'"
                self.trip_of[name] = step.trip.name
                unit, visit = trace.fleet[unit_id], self._visits[unit_id][-1][1]
                visitor = Unit(
                    unit.type.name, visit, note=unit.note if step.kind == "arrive" else ""
                )
                self._trains[step.kind, given] = Train(name, step.time, [visitor], depot.side)
        start = depot.start
        if start is None and depot.closures:
            start = min((trip.departs for trip in network.trips), default=None)
        # The replay's own reading of a depot. Dwell is left out, because the validator checks it
        # at every station, with a depot or without.
        self.scenario = ShuntingScenario(
            name=station,
            date=network.date,
            unit_types=[UnitType(t.name, t.length or 0, t.family) for t in network.unit_types],
            tracks=depot.tracks,
            routes=depot.routes,
            move_time=depot.move_time,
            max_moves_per_unit=depot.max_moves_per_unit,
            max_units_per_move=depot.max_units_per_move,
            max_move_length=depot.max_move_length,
            start=start,
            closures=list(_closures_that_hold(network, station, depot)),
            quiet=depot.quiet,
            standing=[Standing(track=track, units=units) for track, units in standing.items()],
            arrivals=[train for (kind, _), train in self._trains.items() if kind == "arrive"],
            departures=[train for (kind, _), train in self._trains.items() if kind == "depart"],
        )

    def plan(self, depot_plan: DepotPlan) -> ShuntingPlan:
        """A depot's plan, with the ids of visits in place of those of units."""
        actions = [self._translated(action) for action in depot_plan.actions]
        return ShuntingPlan(standing=depot_plan.standing, actions=actions)

    def time_of(self, action: Action) -> timedelta | None:
        """When an action happens; None if it is for a train that the depot does not see."""
        if isinstance(action, Move):
            return action.time
        train = self._trains.get((action.action, action.train))
        return train.time if train else None

    def physical(self, visits: Iterable[str]) -> tuple[str, ...]:
        """The ids of the units that make some visits."""
        return tuple(self.unit_of.get(visit, visit) for visit in visits)

    def in_words(self, message: str) -> str:
        """A message from the shunting validator, without the numbers of visits."""
        return _VISIT.sub("", message)

    def _visit(self, unit: str, time: timedelta | None) -> str:
        """Record that a unit comes, or stands from the start if `time` is None. Returns the id."""
        visit, number = unit, len(self._visits[unit])
        while visit in self.unit_of:
            number += 1
            visit = f"{unit[:_LONGEST_STEM]} (visit {number})"
        self.unit_of[visit] = unit
        self._visits[unit].append((timedelta.min if time is None else time, visit))
        return visit

    def _at(self, units: Iterable[str], time: timedelta) -> list[str]:
        """The ids of some units' latest visits at a time."""
        return [
            next((visit for since, visit in self._visits[unit][::-1] if since <= time), unit)
            for unit in units
        ]

    def _translated(self, action: Action) -> Action:
        """An action in this scenario's names. Unknown names stay, for the validator to report."""
        if isinstance(action, Move):
            return evolve(action, units=self._at(action.units, action.time))
        if (train := self._trains.get((action.action, action.train))) is None:
            return action
        if isinstance(action, Arrive):
            return evolve(action, train=train.name)
        riding = [train.units[0].id or ""]
        units = riding if action.units is None else self._at(action.units, train.time)
        return evolve(action, train=train.name, units=units)


def _closures_that_hold(
    network: CirculationScenario, station: str, depot: Depot
) -> Iterator[Closure]:
    """A depot's closures, but for those of a track that a recovery has shut before they begin.

    Nothing may leave such a track, so it cannot be cleared.
    """
    shut = network.recovery.closed if network.recovery else ()
    for closure in depot.closures:
        times = [c.since for c in shut if (c.station, c.track) == (station, closure.track)]
        if not times or closure.since is None or closure.since < min(times):
            yield closure
