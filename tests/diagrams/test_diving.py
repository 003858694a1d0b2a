"""The methods that find plans for large days, and the bounds at their peaks."""

import math
import random

import pytest
from attrs import evolve

import sidings
from benchmarks.timetables import regional
from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams import fleet_bounds, proving
from sidings.cpmodels.diagrams.diving import Diver
from sidings.cpmodels.diagrams.guides import Guide
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.morning import bound_with_whole_trains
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


@pytest.mark.parametrize("seed", [1, 2])
def test_whole_trains_in_the_morning_bound_between_the_relaxation_and_the_optimum(seed):
    job = begun(regional(10, seed))
    model = Model(job.problem, full_domains(job)[0], WEIGHTED, job.control)
    relaxed, best = relax(model, job.control), mip.run(model.program, job.control).bound
    order = sorted(range(10), key=lambda trip: job.problem.trips[trip].departs)
    none, some, every = (
        bound_with_whole_trains(model, relaxed, order[:count], job.control)[0]
        for count in (0, 4, 10)
    )
    slack = 3e-4 * best
    assert relaxed.bound - slack <= none <= best
    assert relaxed.bound - slack <= some <= best
    assert best - slack <= every <= best


def test_any_prices_give_a_lagrangian_bound():
    program, chance = mip.Program(), random.Random(1)
    x, y, z = (program.variable(cost, 3, integer=True) for cost in (2, 3, 1))
    program.row(3, [(x, 2), (y, 2)], mip.INFINITY)
    program.row(-mip.INFINITY, [(x, 1), (z, -1), (mip.ONE, -1)], 0)
    program.equal([(y, 1), (z, 1)], [(mip.ONE, 2)])
    control = begun(SHUTTLE).control
    assert mip.run(program, control).bound == pytest.approx(6)
    for _ in range(10):
        smaller, constant = program.lagrangian({0}, [chance.uniform(-4, 4) for _ in range(3)])
        assert constant + mip.run(smaller, control).bound <= 6 + 1e-6
    smaller, constant = program.lagrangian({0}, [0, 0, 1])
    assert constant + mip.run(smaller, control).bound == pytest.approx(6)
