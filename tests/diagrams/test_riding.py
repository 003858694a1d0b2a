"""The flow of leaders and riders, which bounds a repeating plan, against the exact model."""

import math
import random
from datetime import timedelta
from itertools import permutations

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.riding import _Flow, bound_by_riding
from sidings.diagrams import Connection, Costs, EmptyRun, Station
from tests.diagrams.test_operating_solver import day, trip
from tests.diagrams.test_proofs import begun, full_domains, minutes


def repeating(seed):
    """A few trips of one type, with every rule that the flow keeps or relaxes."""
    chance = random.Random(seed)
    ends = ["".join(chance.sample("PQR", 2)) for _ in range(chance.randint(3, 7))]
    trips = [
        trip(f"T{n}", own, chance.randrange(96) / 4, demand=chance.choice((0, 0, 0, 150, 250)))
        for n, own in enumerate(ends)
    ]
    pairs = [(a, b) for a, b in permutations(trips, 2) if a.destination == b.origin]
    return day(
        *trips,
        period="24:00",
        max_units=3,
        turnaround=minutes(10),
        desirable_turnaround=minutes(chance.choice((0, 240))),
        couple_time=minutes(chance.choice((0, 0, 60))),
        costs=Costs(coupling=chance.choice((0, 0.5, 7)), short_turn=2.25),
        stations=[Station(name, coupling=chance.random() < 0.85) for name in "PQR"],
        empty_runs=[
            EmptyRun(*own, timedelta(hours=1), km=chance.randint(5, 30), cost=chance.choice((0, 4)))
            for own in permutations("PQR", 2)
            if chance.random() < 0.7
        ],
        connections=[
            Connection(a.name, b.name, chance.choice(("required", "through", "banned")))
            for a, b in chance.sample(pairs, min(len(pairs), chance.randint(0, 2)))
        ],
    )


def least(job, objective):
    domains, _ = full_domains(job)
    if not all(domains):
        return math.inf
    return mip.run(Model(job.problem, domains, objective, job.control).program, job.control).bound


def test_the_flow_is_never_above_the_optimum_and_often_meets_it():
    seeds, possible, met = range(30), 0, 0
    for seed in seeds:
        job = begun(repeating(seed))
        flow, units = _Flow(job.problem, job.control), least(job, Objective(unit=1))
        if units == math.inf:
            continue
        possible += 1
        assert flow.solve(), seed
        assert flow.units <= round(units), seed
        if flow.units == round(units):
            cost = least(job, Objective(cost=1, most_units=flow.units, is_exact=True))
            assert flow.cost <= cost + 1e-4, seed
            met += flow.cost > cost - 1e-4
    assert met > possible / 5 > len(seeds) / 10


def test_each_ride_pays_for_its_own_couplings():
    there = [trip(f"A{n}", ends, 6 + n) for n, ends in enumerate(("PQ", "PQ", "RS", "RS"))]
    back = trip("B", "QP", 12), trip("C", "SR", 12)
    runs = [EmptyRun(*ends, "1:00", km=11.5) for ends in ("QP", "SR")]
    job = begun(day(*there, *back, period="24:00", max_units=2, empty_runs=runs))
    bound_by_riding(job)
    assert job.incumbent.is_decided
    assert job.state.score == (4, 83 * job.problem.scale)
