"""Each portion of a train is a SimPy process, from one trip's arrival until it is ready to leave.

The timetable is given, so a trip does not wait for a portion that is late.
"""

from collections import defaultdict
from collections.abc import Generator, Sequence
from datetime import timedelta
from typing import Any

import simpy

from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.scenarios.values import seconds
from sidings.sim.diagrams.stands import Stands
from sidings.sim.diagrams.trace import Connection, Step, Trace, Unit

Process = Generator[simpy.Event, Any, Any]
End = tuple[Trip, bool]
"""A trip, and whether it is its arrival that is meant."""


def replay(scenario: DiagramsScenario, plan: DiagramsPlan) -> Trace:
    """Carry out a plan to its end, right or wrong, and record what happens."""
    return _Replay(scenario, _fleet(scenario, plan)).run()


def _fleet(scenario: DiagramsScenario, plan: DiagramsPlan) -> dict[str, Unit]:
    """Without unknown types and trips, nor the second mention of a unit or of its trip."""
    only = scenario.unit_types[0].name if len(scenario.unit_types) == 1 else ""
    fleet: dict[str, Unit] = {}
    for diagram in plan.diagrams:
        unit_type = scenario.type_named.get(diagram.type or only)
        trips = tuple(filter(None, map(scenario.trip_named.get, dict.fromkeys(diagram.trips))))
        if unit_type and trips:
            fleet.setdefault(diagram.unit, Unit(diagram.unit, unit_type, trips))
    return fleet


class _Replay:
    def __init__(self, scenario: DiagramsScenario, fleet: dict[str, Unit]) -> None:
        self.scenario = scenario
        self.fleet = fleet
        self.stands = Stands(scenario)
        self.env = simpy.Environment()
        self.trains: dict[str, tuple[str, ...]] = defaultdict(tuple)
        self.joined: dict[str, dict[str | None, tuple[str, ...]]] = {}
        self.parted: dict[str, dict[str | None, tuple[str, ...]]] = {}
        self.connections: list[Connection] = []
        for unit in fleet.values():
            names = [None, *(trip.name for trip in unit.trips), None]
            for before, trip, after in zip(names, unit.trips, names[2:], strict=False):
                self.trains[trip.name] += (unit.name,)
                for portions, other in ((self.joined, before), (self.parted, after)):
                    own = portions.setdefault(trip.name, {})
                    own[other] = (*own.get(other, ()), unit.name)

    @property
    def now(self) -> timedelta:
        return timedelta(seconds=self.env.now)

    def run(self) -> Trace:
        for trip in self.scenario.trips:
            self.env.process(self.journey(trip))
        self.env.run()
        trains = dict(self.trains)
        return Trace(self.fleet, trains, self.joined, self.parted, tuple(self.connections))

    def journey(self, trip: Trip) -> Process:
        yield self.env.timeout(seconds(trip.arrives))
        for name, units in self.parted.get(trip.name, {}).items():
            if name is not None:
                self.env.process(self.connect(trip, self.scenario.trip_named[name], units))

    def connect(self, before: Trip, after: Trip, units: tuple[str, ...]) -> Process:
        steps: list[Step] = []
        arrival, departure = (before, True), (after, False)
        run = self.scenario.empty_run_between.get((before.destination, after.origin))
        if run is None:
            spare = yield from self.stand(before.destination, (arrival, departure), steps)
        else:
            spare = yield from self.stand(run.origin, (arrival,), steps)
            yield from self.step("empty-run", run.origin, run.duration, steps)
            spare += yield from self.stand(run.destination, (departure,), steps)
        self.connections.append(
            Connection(
                before=before,
                after=after,
                units=units,
                empty_run=run,
                steps=tuple(sorted(steps, key=lambda step: step.begin)),
                ready=self.now,
                comfortable=self.now + spare,
            )
        )

    def stand(self, station: str, ends: Sequence[End], steps: list[Step]) -> Process:
        """Returns how much longer the stand would be if it had its desirable time."""
        stands, began = self.stands, self.now
        trains = ([self.fleet[unit].type for unit in self.trains[trip.name]] for trip, _ in ends)
        by_length = max(stands.by_length(station, train) for train in trains)
        preparing = self.env.process(self.step("prepare", station, by_length, steps))
        for trip in (trip for trip, arriving in ends if arriving):
            yield from self.operate("uncouple", station, len(self.parted[trip.name]), steps)
        turn = max(stands.turn(*end, "minimum") for end in ends)
        yield from self.step("turn", station, turn, steps)
        for trip in (trip for trip, arriving in ends if not arriving):
            yield from self.operate("couple", station, len(self.joined[trip.name]), steps)
        yield preparing
        desirable = max(stands.turn(*end, "desirable") for end in ends)
        return max(timedelta(0), began + desirable - self.now)

    def operate(self, kind: str, station: str, portions: int, steps: list[Step]) -> Process:
        for _ in range(portions - 1):
            yield from self.step(kind, station, self.stands.operation(station, kind), steps)

    def step(self, kind: str, station: str, duration: timedelta, steps: list[Step]) -> Process:
        if duration or kind not in ("turn", "prepare"):
            began = self.now
            yield self.env.timeout(seconds(duration))
            steps.append(Step(kind, station, began, self.now))
