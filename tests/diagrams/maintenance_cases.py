"""Tiny scenarios with maintenance, starts and ends, and the exact model's answers for them."""

import random
from itertools import permutations

from attrs import evolve

from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.proving import prove
from sidings.cpmodels.runtime.control import Control
from sidings.diagrams import DiagramsScenario, EmptyRun, Handover, Maintenance, Trip, UnitType
from tests.diagrams.operating_cases import TICK, mixed

_ALWAYS = (
    ["maintenance"],
    ["maintenance", "period"],
    ["handovers"],
    ["maintenance", "stabling"],
    ["maintenance", "order"],
    ["maintenance", "order", "period", "stabling"],
    ["maintenance", "handovers"],
)


def shuttle(**rules):
    """Two trips of 50 km, from A to B and back, with every unit by itself."""
    trips = [
        Trip("out", "A", "B", "08:00", "09:00", km=50),
        Trip("back", "B", "A", "17:00", "18:00", km=50),
    ]
    return DiagramsScenario(
        **{"unit_types": [UnitType("U", length=50)], "max_units": 1, "trips": trips, **rules}
    )


BOXED = DiagramsScenario(
    unit_types=[UnitType("U", seats=1)],
    max_units=2,
    reorder_time="2:00",
    trips=[
        Trip("worn", "P", "Q", "5:00", "6:00", km=30, max_units=1),
        Trip("fresh", "P", "Q", "5:10", "6:10", km=0, max_units=1),
        Trip("both", "Q", "R", "6:20", "7:00", km=10, demand=2),
        Trip("long", "R", "P", "7:10", "8:00", km=30, max_units=1),
        Trip("short", "R", "P", "7:20", "8:00", km=0, max_units=1),
    ],
    maintenance=[Maintenance(max_km=40)],
    starts=[Handover(name, at, "0:00") for name, at in zip("abc", "PPR", strict=True)],
)
"""The fresh unit leads into R and ends at the buffers, but only it could run the first trip out."""


def maintained(seed, max_trips=3):
    """A scenario with all rules mixed. Most are eased, as few would have a plan otherwise."""
    scenario = mixed(seed, always=_ALWAYS[seed % len(_ALWAYS)], max_trips=max_trips)
    rng = random.Random(seed)
    if rng.random() < 0.15:
        return scenario
    times = rng.choice([1, 2, 2, 3])
    runs = [
        EmptyRun(*ends, TICK, km=rng.choice([1, 5]), cost=rng.choice([0, 4]))
        for ends in permutations(scenario.station_named, 2)
        if ends not in scenario.empty_run_between and rng.random() < 0.7
    ]
    return evolve(
        scenario,
        empty_runs=[*scenario.empty_runs, *runs],
        maintenance=[
            evolve(
                r, max_km=r.max_km and r.max_km * times, max_time=r.max_time and r.max_time * times
            )
            for r in scenario.maintenance
        ],
        stations=[evolve(s, stabling=s.stabling and s.stabling * times) for s in scenario.stations],
        fleet={name: most + 2 for name, most in scenario.fleet.items()},
        connections=scenario.connections[:1],
        trips=[evolve(trip, pool=None) for trip in scenario.trips],
        starts=[*scenario.starts, *(evolve(each, name="more") for each in scenario.starts[:1])],
    )


def modelled(scenario):
    """The job after the exact model alone has worked on it."""
    job = RotaJob(scenario, Control(600))
    list(prove(job))
    return job
