"""The methods that find plans for large days, and the bounds at their peaks."""

import math
import random

from attrs import evolve

import sidings
from benchmarks.timetables import regional
from sidings.cpmodels.diagrams import fleet_bounds, proving
from sidings.cpmodels.diagrams.diving import Diver
from sidings.cpmodels.diagrams.guides import Guide
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.relaxation import Relaxation, relax
from tests.diagrams.test_proofs import SHUTTLE, begun, day, full_domains

WEIGHTED = Objective(unit=10_000, cost=1)


def outcome_of(steps):
    try:
        while True:
            next(steps)
    except StopIteration as end:
        return end.value


def test_a_dive_keeps_to_its_units_or_fails():
    job = begun(SHUTTLE)
    diver = Diver(job, full_domains(job)[0], WEIGHTED)
    assert outcome_of(diver.dive(random.Random(0), 1)) is None
    found = outcome_of(diver.dive(random.Random(0), 2))
    assert job.route_and_offer(list(found.choices.values())).rank == (0, 2, 6)


def test_a_guide_alone_finds_the_fewest_units_within_the_fleet_and_proves_nothing():
    scenario = evolve(regional(16, 1), fleet={"E4": 1})
    job = begun(scenario)
    domains, _ = full_domains(job)
    model = Model(job.problem, domains, WEIGHTED, job.control)
    relaxation = Relaxation(model, WEIGHTED, relax(model, job.control), len(domains))
    list(Guide(job, domains, relaxation, WEIGHTED).begin())
    verdict = sidings.validate(scenario, job.state.solution.to_plan())
    assert verdict.valid
    assert verdict.objective["units"] == math.ceil(relaxation.units - 1e-6)
    assert job.state.lower_bound == (0, 0)


def test_the_lower_peak_may_give_the_higher_bound():
    # Two units run at once in the morning. The evening has no more at once, but none can connect.
    morning = [("PQ", 0, 100), ("PQ", 1, 100)]
    evening = [("PQ", 600, 100), ("PQ", 620, 100), ("PQ", 640, 100)]
    between = [("PQ" if number % 2 else "QP", 100 + 20 * number, 100) for number in range(10)]
    job = begun(day(*morning, *between, *evening, ("PQ", 641, 100)))
    assert fleet_bounds.peaks(job.problem, 0.4) == [60, 641 * 60]
    task = proving.Proving(job)
    task._renew_domains()
    list(task._compare_peaks())
    assert job.least_units == 4
