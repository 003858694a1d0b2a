"""The solver against the oracle, and each part alone, so that none can hide behind another."""

from itertools import combinations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting import exact, model, search
from sidings.cpmodels.shunting.bounds import packing, windows
from sidings.cpmodels.shunting.parking.branching import branch_and_price, dive
from sidings.cpmodels.shunting.parking.instance import as_parking
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.cpmodels.shunting.schedule import from_plan
from tests.shunting.oracle import best_of
from tests.shunting.strategies import parkings, scenarios
from tests.shunting.yards import new_job, replayed, work_on

# The exact model takes far longer than the compiled searches.
fewer = settings(max_examples=settings().max_examples * 2 // 3)


def assert_decided_like_oracle(job):
    best, _ = best_of(job.scenario)
    if best is None:
        assert job.state.status == "infeasible"
    else:
        assert job.state.status == "optimal"
        assert replayed(job) == best


def assert_bound_holds(job):
    best, _ = best_of(job.scenario)
    if best is not None:
        assert job.state.status != "infeasible"
        assert job.state.lower_bound <= tuple(best.values())


@given(scenarios(), st.sampled_from([1, 2, 8]))
def test_solve_finds_the_optimum(scenario, workers):
    best, _ = best_of(scenario)
    result = sidings.solve(scenario, workers=workers)
    if best is None:
        assert (result.status, result.plan) == ("infeasible", None)
        assert result.reasons
    else:
        assert (result.status, result.objective, result.bound) == ("optimal", best, best)
        assert sidings.validate(scenario, result.plan).valid


@fewer
@given(scenarios())
def test_the_exact_model_alone_finds_the_optimum(scenario):
    job = new_job(scenario)
    work_on(job, exact.climb(job, 1), exact.descend(job, 1))
    assert_decided_like_oracle(job)


@fewer
@given(scenarios())
def test_descending_never_proves_too_much(scenario):
    """Its models allow too few moves, so most of their proofs must not count."""
    job = new_job(scenario)
    work_on(job, exact.descend(job, 1), slices=6)
    assert_bound_holds(job)
    if job.state.solution:
        replayed(job)


@given(scenarios())
def test_the_beam_alone_finds_the_optimum(scenario):
    job = new_job(scenario)
    work_on(job, search.beam(job, job.views[0]), slices=20)
    assert_decided_like_oracle(job)


@given(scenarios(), st.integers(1, 4))
def test_a_narrow_beam_never_proves_too_much(scenario, runs):
    job = new_job(scenario)
    work_on(job, search.beam(job, job.views[0]), slices=runs)
    assert_bound_holds(job)


@given(scenarios(most_units=7))
def test_the_annealer_finds_a_plan_if_there_is_one_and_only_valid_ones(scenario):
    """These yards are too large for the oracle, so the beam alone says if there is a plan."""
    reference = new_job(scenario)
    work_on(reference, search.beam(reference, reference.views[0]))
    assert reference.incumbent.is_decided
    has_plan, job = reference.state.solution is not None, new_job(scenario)
    task = search.anneal(job, 0)
    for done in range(200):
        if work_on(job, task, slices=1).solution:
            replayed(job)
        if done >= 5 and (job.state.solution or not has_plan):
            break
    assert (job.state.solution is not None) == has_plan


@given(scenarios())
def test_prechecks_and_bounds_never_prove_too_much(scenario):
    job = new_job(scenario)
    if reasons := precheck(job):
        job.incumbent.refute(reasons)
    work_on(job, packing.pack_peaks(job), windows.refute_rigid_stretches(job))
    assert_bound_holds(job)


@given(scenarios(allow_unparked=False), st.data())
def test_a_window_needs_no_more_moves_than_a_plan_makes_in_it(scenario, data):
    _, plan = best_of(scenario)
    job = new_job(scenario)
    events = job.problem.events
    if plan is None or not events:
        return
    first, stop = data.draw(st.sampled_from(list(combinations(range(len(events) + 1), 2))))
    opens = events[first - 1].time if first else -1
    moves = from_plan(scenario, job.problem, plan).moves
    made = sum(opens < move.time < events[stop - 1].time for move in moves)
    part = windows.window(job.problem, first, stop)
    assert exact.has_plan(part, made, Control(60), effort=60).answer is cpsat.Answer.SOLVED


@given(parkings())
def test_branch_and_price_alone_finds_the_optimum(scenario):
    job = new_job(scenario)
    if not precheck(job) and (parking := as_parking(job.problem)):
        work_on(job, branch_and_price(job, parking), slices=10_000)
        assert_decided_like_oracle(job)


@given(parkings())
def test_a_dive_finds_a_valid_plan_if_there_is_one(scenario):
    job = new_job(scenario)
    if not precheck(job) and (parking := as_parking(job.problem)):
        work_on(job, dive(job, parking), slices=30)
        assert (job.state.solution is None) == (best_of(scenario)[0] is None)
        if job.state.solution:
            replayed(job)


@fewer
@given(scenarios(closed=True))
def test_the_mirror_has_the_same_optimum(scenario):
    for task in (lambda job: search.beam(job, job.views[0]), lambda job: exact.climb(job, 1)):
        job = new_job(scenario)
        if not precheck(job):
            assert len(job.views) == 2
            work_on(job, task(job), exact.descend(job, 1))
            assert_decided_like_oracle(job)


@given(scenarios())
def test_a_hint_leads_the_model_to_the_plan_it_was_made_from(scenario):
    best, plan = best_of(scenario)
    if plan is None:
        return
    job = new_job(scenario)
    variables = model.build(job.problem, best["moves"] + 1, job.control)
    model.hint(variables, from_plan(scenario, job.problem, plan))
    outcome = cpsat.run(variables.model, job.control, 60, fix_variables_to_their_hinted_value=True)
    job.offer(model.read_schedule(variables, outcome.value))
    assert replayed(job) == best


@pytest.mark.parametrize("name", ["four-trains", "haahr-lusby"])
def test_the_small_examples(name):
    scenario = sidings.load(name)
    assert sidings.solve(scenario).objective == best_of(scenario)[0]
