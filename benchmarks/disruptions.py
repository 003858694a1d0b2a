"""Replan unit diagrams after seeded changes: a new timetable, late trains, and failed units.

Without a scenario, it takes a regional day of 500 trips with three types.
"""

import argparse
import random
import sys
from collections.abc import Iterator
from datetime import timedelta

from attrs import evolve

import sidings
from benchmarks.timetables import regional
from sidings.diagrams import (
    AddTrip,
    Cancel,
    Delay,
    DiagramsChanges,
    DiagramsPlan,
    DiagramsScenario,
    FailUnit,
    Retime,
)

_MINUTE = timedelta(minutes=1)


def disruptions(
    scenario: DiagramsScenario, plan: DiagramsPlan, seed: int
) -> Iterator[tuple[str, timedelta | None, DiagramsChanges]]:
    """The name, the moment and the changes of each case."""
    chance, first = random.Random(seed), min(trip.departs for trip in scenario.trips)
    linked = {name for each in scenario.connections for name in (each.trip, each.next)}
    free = [trip for trip in scenario.trips if trip.name not in linked]
    trips = chance.sample(
        [trip for trip in free if 240 < (trip.departs - first) / _MINUTE < 960], 9
    )
    later = 15 * _MINUTE
    extra = [
        evolve(t, name=f"{t.name}+", departs=t.departs + later, arrives=t.arrives + later, stops=())
        for t in trips[:3]
    ]
    retimed = [Retime(trip.name, departs=trip.departs + later) for trip in trips[3:6]]
    cancelled = [Cancel(trip.name) for trip in trips[6:]]
    yield "timetable", None, DiagramsChanges([*map(AddTrip, extra), *retimed, *cancelled])
    at = trips[0].departs + _MINUTE
    running = [trip.name for trip in scenario.trips if trip.departs < at < trip.arrives]
    yield "late", at, DiagramsChanges([Delay(name, 2 * later) for name in running[:3]])
    unit = next(diagram.unit for diagram in plan.diagrams if trips[0].name in diagram.trips)
    yield "failure", at, DiagramsChanges([FailUnit(unit)])


def main() -> int:
    """Print a line for each case, and return 1 if any has no plan."""
    parser = argparse.ArgumentParser(prog="python -m benchmarks.disruptions", description=__doc__)
    parser.add_argument("scenario", nargs="?", help="a diagrams scenario")
    parser.add_argument("plan", nargs="?", help="its plan or feed; by default it is solved first")
    parser.add_argument("--seeds", type=int, default=3, help="how many of each case")
    parser.add_argument("--limit", type=float, default=9, help="seconds")
    options = parser.parse_args()
    scenario = sidings.load(options.scenario) if options.scenario else regional(500, 1)
    assert isinstance(scenario, DiagramsScenario)
    plan = (
        sidings.load_plan(scenario, options.plan) if options.plan else sidings.solve(scenario).plan
    )
    assert plan is not None
    has_failed = False
    for seed in range(options.seeds):
        for name, at, changes in disruptions(scenario, plan, seed):
            result = sidings.replan(
                scenario, plan, at=at, changes=changes, time_limit=options.limit
            )
            figures = f"{dict(result.objective)}, bound {result.bound}"
            print(
                f"{name} {seed}: {result.status} in {result.seconds:.1f} s: {figures}", flush=True
            )
            has_failed |= result.plan is None
    return int(has_failed)


if __name__ == "__main__":
    sys.exit(main())
