"""The Lagrangian bound and the beam that it steers, each alone, against exhaustive searches."""

import pytest
from attrs import evolve
from hypothesis import given
from hypothesis import strategies as st

from sidings import Standing, Track, Unit
from sidings.cpmodels.shunting import _native, prices, search
from sidings.cpmodels.shunting.bounds import windows
from sidings.cpmodels.shunting.problem import MOVES
from tests.shunting.oracle import Oracle
from tests.shunting.strategies import any_scenario, chances, deep_yards
from tests.shunting.yards import new_job, replayed, scenario, work_on


def priced(job, problem=None):
    problem = problem or job.problem
    pricing = prices.Pricing(_native.Problem(problem), job.control)
    while not pricing.is_cold:
        list(pricing.improve())
    return pricing


@given(st.one_of(deep_yards(units=5), chances.map(lambda chance: any_scenario(chance, 5))))
def test_prices_prove_nothing_false_and_their_beam_finds_the_optimum(yard):
    best, _ = Oracle(yard).best()
    job = new_job(yard)
    pricing = priced(job)
    job.raise_bound((0, pricing.bound))
    for width in (1, 2, 10_000):
        if not job.incumbent.is_decided:
            beam = pricing.beam(width, seed=0)
            work_on(job, search.run_beam(job, job.views[-1], beam, pricing.signal))
        assert best is None or job.state.lower_bound <= tuple(best.values())
    assert job.state.status == "infeasible" if best is None else replayed(job) == best


@given(chances)
def test_prices_agree_with_the_exhaustive_beam_on_larger_yards(chance):
    job = new_job(any_scenario(chance, 8))
    work_on(job, search.beam(job, job.views[0]), slices=12)
    if job.state.solution and not job.state.solution.unparked:
        assert priced(job).bound <= job.state.score[MOVES]


@pytest.mark.parametrize(
    ("reverses", "leaving", "moves"),
    [(False, "MS", 0), (False, "SM", 2), (True, "MS", 0), (True, "SM", 2)],
)
def test_prices_see_that_a_train_must_be_rearranged(reverses, leaving, moves):
    """A train leaves a dead end last unit first, unless both of its units go to the other track."""
    tracks = [Track(name, 120, reverses=reverses) for name in ("t1", "t2")]
    job = new_job(scenario(tracks, [("1:00", "SM")], [("5:00", leaving)]))
    assert priced(job).bound == Oracle(job.scenario).best()[0]["moves"] == moves


@pytest.mark.parametrize(("side", "bound", "moves"), [("A", 1, 2), ("B", 0, 0), ("any", 0, 0)])
def test_prices_see_that_a_train_can_leave_by_the_other_end(side, bound, moves):
    """Prices let a moved unit come back by the other end, so they may count too few moves."""
    tracks = [Track(name, 120, open="AB") for name in ("t1", "t2")]
    yard = scenario(tracks, [("1:00", "SM")], [("5:00", "SM")])
    job = new_job(evolve(yard, departures=[evolve(yard.departures[0], side=side)]))
    assert (priced(job).bound, Oracle(job.scenario).best()[0]["moves"]) == (bound, moves)


def test_units_that_are_yet_to_be_placed_count_in_the_bound():
    """The three S fill a track, so the two trains stand together, with the later one in front."""
    yard = scenario(
        [150, 170],
        [("1:00", "L"), ("2:00", "M")],
        [("3:00", "S"), ("3:30", "S"), ("4:00", "L"), ("5:00", "M")],
    )
    full = evolve(yard, standing=[Standing(units=[Unit("S")] * 3)])
    assert priced(new_job(full)).bound == Oracle(full).best()[0]["moves"] == 1


def test_the_bound_of_a_part_of_a_timetable_comes_from_its_prices():
    job = new_job(
        scenario([120, 120], [("1:00", "SM"), ("6:00", "SM")], [("5:00", "SM"), ("9:00", "MS")])
    )
    assert priced(job, windows.window(job.problem, 0, 2)).bound == 2
    assert priced(job, windows.window(job.problem, 1, 4)).bound == 0
