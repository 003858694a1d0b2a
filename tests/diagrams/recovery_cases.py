"""Tiny seeded disruptions of the scenarios in operating_cases.py."""

import random
from contextlib import suppress
from itertools import permutations

from attrs import evolve

import sidings
from sidings.diagrams import (
    AddSpare,
    AddTrip,
    Cancel,
    Delay,
    DiagramsChanges,
    EmptyRun,
    FailUnit,
    Retime,
    SetDemand,
)
from sidings.diagrams.replan.recovery import disrupted
from tests.diagrams.operating_cases import TICK, mixed
from tests.diagrams.operating_oracle import OperatingOracle

RULES = ("coupling", "types", "fleet", "times", "connections", "pools", "platforms", "period")


def recovery(seed, always=(), max_trips=3):
    """A recovery whose old plan is valid but seldom the best; None if the seed gives none."""
    rng, scenario = random.Random(seed), mixed(seed, (*RULES, "stabling"), always, max_trips)
    if rng.random() < 0.5:
        # Long waits and runs between all stations leave units on their way at the moment.
        pairs = permutations(scenario.station_named, 2)
        runs = [EmptyRun(*ends, TICK / 2, km=rng.choice([1, 4])) for ends in pairs]
        trips = sorted(scenario.trips, key=lambda trip: trip.departs)
        later = [n * TICK * (not scenario.period) for n in range(0, 2 * len(trips), 2)]
        trips = [
            evolve(t, departs=t.departs + by, arrives=t.arrives + by, origin=rng.choice("PQ"))
            for t, by in zip(trips, later, strict=True)
        ]
        with suppress(sidings.InputError):
            scenario = evolve(scenario, trips=trips, empty_runs=runs)
    oracle = OperatingOracle(scenario)
    drawn = filter(None, (oracle.random_candidate(rng) for _ in range(6)))
    plans = (oracle.as_plan(*each) for each in drawn if oracle.score_of(*each))
    if (plan := min(plans, key=lambda plan: len(plan.diagrams), default=None)) is None:
        return None
    last = max(trip.departs for trip in scenario.trips) // TICK
    for _ in range(10):
        at = rng.choice([None, *[rng.randint(last, 2 * last) * TICK / 2] * 2])
        changes = [change(rng, scenario, plan, n) for n in range(rng.choice([1, 1, 2, 3]))]
        with suppress(sidings.InputError):
            return disrupted(scenario, plan, at, DiagramsChanges(changes))
    return None


def change(rng, scenario, plan, number):
    trip, departs = (
        rng.choice(scenario.trips),
        rng.choice(scenario.trips).departs + rng.randint(0, 3) * TICK,
    )
    stations = {end: rng.choice(scenario.stations).name for end in ("origin", "destination")}
    extra = evolve(trip, name=f"N{number}", departs=departs, arrives=departs + TICK, **stations)
    return rng.choice(
        [
            *[FailUnit(rng.choice(plan.diagrams).unit), AddTrip(extra)] * 2,
            Cancel(trip.name),
            Delay(trip.name, rng.choice([1, 2, 4]) * TICK),
            Retime(trip.name, departs=departs),
            SetDemand(trip.name, rng.choice([0, 150, 200])),
            AddSpare(),
        ]
    )
