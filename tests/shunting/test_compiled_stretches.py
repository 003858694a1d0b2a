"""Stretches of a timetable: planning them again, and adding up the moves that they need."""

from itertools import combinations, pairwise

from hypothesis import assume, given
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.shunting import _native, prices, search
from sidings.cpmodels.shunting.bounds import windows
from sidings.cpmodels.shunting.bounds.needs import Need, Needs, gaps_of_moves
from sidings.cpmodels.shunting.problem import MOVES
from sidings.cpmodels.shunting.schedule import from_plain, to_plan
from tests.shunting.strategies import any_scenario, chances
from tests.shunting.yards import new_job, scenario, work_on


def solved_roughly(chance):
    """A job with some plan that parks every unit."""
    for _ in range(20):
        job = new_job(any_scenario(chance, 8))
        work_on(job, search.beam(job, job.views[-1]), slices=1)
        if job.problem.events and job.state.solution and not job.state.solution.unparked:
            return job
    return assume(False)


def best_plan_of(stretch, job):
    pricing = prices.Pricing(stretch, job.control)
    list(pricing.improve(sweeps=3))
    beam = pricing.beam(200, seed=0)
    while not beam.finished():
        beam.advance(10**6, None)
    return beam.schedule()


@given(chances)
def test_a_plan_stays_valid_whatever_is_spliced_into_it(chance):
    job = solved_roughly(chance)
    plan = _native.Stretches(job.compiled(job.problem))
    assert plan.adopt(job.state.solution)
    assert plan.gaps_of_moves() == gaps_of_moves(job.problem, job.state.solution)
    spans = [sorted(chance.sample(range(len(job.problem.events) + 1), 2)) for _ in range(3)]
    # The stretches overlap, so the later ones are stale by the time that they are put back.
    for first, stretch in [(first, plan.cut(first, stop)) for first, stop in spans]:
        before = len(plan.gaps_of_moves())
        if found := best_plan_of(stretch, job):
            plan.splice(first, stretch, found)
        spliced = to_plan(job.scenario, job.problem, from_plain(plan.schedule()))
        verdict = sidings.validate(job.scenario, spliced)
        assert verdict.violations == ()
        assert verdict.objective["moves"] == len(plan.gaps_of_moves()) <= before


def test_a_stretch_loses_its_needless_move_and_ends_as_the_plan_has_it():
    night = scenario([100, 100], [("1:00", "S"), ("3:00", "L")], [("4:00", "S"), ("5:00", "L")])
    job = new_job(night)
    plan = _native.Stretches(job.compiled(job.problem))
    assert plan.adopt(([0, 0, 1, 0], [0] * 4, [0, 1], [(7200, 0, 1, 0, [0])], [], [[], []]))
    stretch = plan.cut(0, 2)
    assert plan.splice(0, stretch, best_plan_of(stretch, job))
    assert from_plain(plan.schedule()).tracks == [1, 0, 1, 0]
    assert plan.gaps_of_moves() == []


@given(st.lists(st.tuples(st.integers(0, 9), st.integers(1, 5), st.integers(1, 3)), max_size=7))
def test_the_needs_that_count_are_the_best_that_do_not_overlap(drawn):
    known, needs = sorted(Need(first, first + n, moves) for first, n, moves in drawn), Needs()
    for first, length, moves in drawn:
        needs.add(Need(first, first + length, moves))

    def are_apart(chosen):
        return all(one.stop <= other.first for one, other in pairwise(chosen))

    choices = (each for n in range(len(known) + 1) for each in combinations(known, n))
    assert are_apart(needs.counted)
    assert needs.total == max(sum(n.moves for n in each) for each in filter(are_apart, choices))


def test_a_move_is_explained_only_if_its_stretch_needs_all_the_moves_in_it():
    needs = Needs()
    needs.add(Need(2, 5, 1))
    needs.add(Need(5, 8, 1))
    assert needs.unexplained([1, 4, 5, 7, 8]) == [1, 5, 7, 8]
    assert (needs.within(2, 8), needs.within(3, 8), needs.within(2, 7)) == (2, 1, 1)


def test_a_need_across_the_border_of_two_fixed_parts_is_found_around_the_move(monkeypatch):
    """The two units must swap places, but neither part sees both their arrival and departure."""
    monkeypatch.setattr(windows, "_boundaries", lambda problem: [0, 1, 3])
    job = new_job(scenario([120, 70], [("1:00", "SM")], [("5:00", "S"), ("6:00", "M")]))
    assert work_on(job, windows.sum_over_days(job, Needs()), slices=6).lower_bound[MOVES] == 0
    job.offer(from_plain(([0, 0, 1], [0] * 3, [0, 1], [(7200, 0, 1, 0, [1])], [], [[], []])))
    assert work_on(job, windows.sum_over_days(job, Needs()), slices=6).status == "optimal"
