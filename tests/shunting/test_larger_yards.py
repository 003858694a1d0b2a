"""Sizes at which the searches work in windows and pages, which tiny yards never reach."""

from itertools import islice

import pytest
from attrs import evolve

import sidings
from benchmarks.suites import CASES
from sidings import Route, Train, Via
from sidings.cpmodels.shunting import prices, search, stretches
from sidings.cpmodels.shunting.bounds import windows
from sidings.cpmodels.shunting.bounds.needs import Needs
from tests.shunting.yards import new_job, replayed, scenario, work_on

YARD = sidings.load("kleine-binckhorst")
RULES = [
    {},
    {"split_time": "0:06", "couple_time": "0:10", "min_dwell": "0:30", "max_moves_per_unit": 1},
    {"max_units_per_move": 3, "routes": [Route(["52", "62"], 200, [Via("53", 40)])]},
    {"allow_unparked": True, "max_move_length": 110},
]


@pytest.mark.parametrize("rules", RULES)
@pytest.mark.parametrize("method", ["anneal", "beam"])
def test_each_search_alone_plans_a_week(method, rules):
    job = new_job(sidings.generate(evolve(YARD, **rules), units=26, fill=0.6, days=7, seed=3))
    assert len(job.problem.events) > 200
    task = search.anneal(job, 0) if method == "anneal" else search.beam(job, job.views[0])
    for _ in range(400):
        if work_on(job, task, slices=1).solution:
            break
    replayed(job)


def test_the_moves_that_each_day_needs_add_up():
    """Each day, two units must swap places on the one track that is long enough for both."""
    days = range(0, 24 * 60, 24)
    week = scenario(
        [120, 70],
        [(f"{hour}:00", "SM") for hour in days],
        [(f"{hour + wait}:00", unit) for hour in days for wait, unit in ((5, "S"), (6, "M"))],
    )
    job = new_job(week)
    assert work_on(job, windows.sum_over_days(job, Needs()), slices=8).lower_bound[1] >= 4
    result = sidings.solve(week)
    assert (result.status, result.objective["moves"]) == ("optimal", 60)


def test_the_priced_beam_plans_many_days_with_few_moves():
    """Five is the optimum here, and a plain beam of that width needs dozens."""
    job = new_job(sidings.load(CASES / "binckhorst-14d-1.json"), 600)
    for _ in islice(prices.priced_beam(job), 1000):
        if job.state.solution:
            break
    assert replayed(job)["moves"] <= 20


def test_prices_still_steer_the_beam_after_a_unit_has_stayed_outside():
    """The first train is longer than every track."""
    days = sidings.load(CASES / "binckhorst-14d-1.json")
    long = Train("long", "0:00", ["VIRM-6"] * 4), Train("gone", "1:00", ["VIRM-6"] * 4)
    days = evolve(
        days,
        arrivals=[long[0], *days.arrivals],
        departures=[long[1], *days.departures],
        allow_unparked=True,
    )
    job = new_job(days, 600)
    for _ in islice(prices.priced_beam(job), 1000):
        if job.state.solution:
            break
    assert replayed(job)["unparked"] <= 2
    assert replayed(job)["moves"] <= 20


@pytest.mark.parametrize("rules", RULES)
def test_planning_stretches_again_takes_most_moves_out_of_a_poor_plan(rules):
    mix = {"SLT-4": 2, "SLT-6": 1, "VIRM-4": 2}
    week = sidings.generate(evolve(YARD, **rules), units=26, mix=mix, fill=0.6, days=7, seed=3)
    job = new_job(week, 600)
    for _ in islice(search.beam(job, job.views[-1]), 400):
        if job.state.solution and not job.state.solution.unparked:
            break
    before = replayed(job)["moves"]
    work_on(job, *stretches.improvers(job, Needs(), 2), slices=300)
    assert replayed(job)["moves"] <= before / 2 > 0
