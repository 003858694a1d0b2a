"""Each copy of the rules and each bound, held by itself against the oracle's answer.

Every check takes a scenario, its optimum and a plan that has it. Both are None if there is no plan.
"""

from itertools import combinations
from unittest import mock

from attrs import evolve

import sidings
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting import _native, exact, model, prices, search, stacks
from sidings.cpmodels.shunting.bounds import packing, windows
from sidings.cpmodels.shunting.bounds.needs import count_within, gaps_of_moves
from sidings.cpmodels.shunting.parking.branching import branch_and_price
from sidings.cpmodels.shunting.parking.instance import as_parking
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.cpmodels.shunting.schedule import from_plain, from_plan, to_plan
from sidings.shunting.fallback.drafts import first_draft
from tests.shunting.yards import new_job, replayed, work_on


def assert_decided(job, best):
    assert job.state.status == ("optimal" if best else "infeasible")
    assert best is None or replayed(job) == best


def assert_sound(job, best):
    if job.state.solution:
        replayed(job)
    if best is not None:
        assert job.state.status != "infeasible"
        assert job.state.lower_bound <= tuple(best.values())


def priced(problem, job, rounds=2):
    pricing = prices.Pricing(problem, job.control)
    for _ in range(rounds):
        list(pricing.improve(sweeps=8))
    return pricing


def the_model_has_the_optimum(scenario, best, plan):
    """Without a plan, the model is asked only about few moves, since more take long to refute."""
    job = new_job(scenario)
    if best is None:
        answer = exact.has_plan(job.problem, 2, job.control, effort=60).answer
        assert answer is cpsat.Answer.IMPOSSIBLE
        return
    for view in job.views:
        v = model.build(view.problem, best["moves"] + 1, job.control)
        model.strengthen(v)
        unparked, moves, swaps, *cost = model.objectives(v)
        v.model.minimize(((unparked * 20 + moves) * 20 + swaps) * 100 + sum(cost))
        outcome = cpsat.run(v.model, job.control, 60, **cpsat.CLAUSE_LEARNING)
        own = new_job(scenario)
        own.offer(view.restore(model.read_schedule(v, outcome.value)))
        assert replayed(own) == best


def the_beam_proves_the_optimum(scenario, best, plan):
    for view in range(len(new_job(scenario).views)):
        job = new_job(scenario)
        for width in (1, 2, 20_000):
            signal, form = _native.Signal(), job.views[view]
            beam = _native.Beam(job.compiled(form.problem), width, 0, signal, None, 0)
            work_on(job, search.run_beam(job, form, beam, signal))
            assert_sound(job, best)
        assert_decided(job, best)


def the_priced_beam_proves_the_optimum(scenario, best, plan):
    job = new_job(scenario)
    pricing = priced(job.compiled(job.problem), job)
    job.raise_bound((0, pricing.bound))
    for width, proves_only in ((1, True), (3, True), (1, False), (2, False), (20_000, True)):
        beam = pricing.beam(width, 0)
        if proves_only:
            beam.prove_only()
        work_on(job, search.run_beam(job, job.views[-1], beam, pricing.signal))
        assert_sound(job, best)
    assert_decided(job, best)


def priced_proofs_reach_the_fewest_moves(scenario, best, plan):
    job = new_job(scenario)
    if not precheck(job) and prices.can_be_priced(job.problem, job.compiled(job.problem)):
        work_on(job, prices.priced_proofs(job), slices=600)
        assert_sound(job, best)
        assert best is None or best["unparked"] or job.state.score[:2] == (0, best["moves"])


def the_annealer_finds_only_valid_plans(scenario, best, plan, edits=3000):
    """Returns whether it reaches the optimum, which it need not."""
    job = new_job(scenario)
    annealer = _native.Annealer(job.compiled(job.problem), 0)
    if plan is not None and len(plan.actions) % 2:
        annealer.adopt(from_plan(scenario, job.problem, plan))
    while found := annealer.search(edits, job.state.score, [0], _native.Signal()):
        job.offer(from_plain(found))
        replayed(job)
    return job.state.objective == (best or {})


def the_stacks_prove_nothing_false(scenario, best, plan):
    job = new_job(scenario)
    with mock.patch.object(stacks, "_SLICE", 5e-5):
        for task in stacks.tasks(job, threads=1):
            work_on(job, task.steps, slices=4)
            assert_sound(job, best)


def counting_and_packing_prove_nothing_false(scenario, best, plan):
    job = new_job(scenario)
    assert best is None or not precheck(job)
    work_on(job, packing.pack_peaks(job), windows.refute_rigid_stretches(job))
    job.dead_end = len(job.problem.events) - 1
    work_on(job, windows.refute_dead_ends(job), slices=2)
    assert_sound(job, best)


def no_window_needs_more_moves_than_the_plan_makes_in_it(scenario, best, plan):
    if best is None or best["unparked"]:
        return
    job = new_job(scenario)
    gaps = gaps_of_moves(job.problem, from_plan(scenario, job.problem, plan))
    for first, stop in combinations(range(len(job.problem.events) + 1), 2):
        part, made = windows.window(job.problem, first, stop), count_within(gaps, first, stop)
        assert priced(_native.Problem(part), job, rounds=1).bound <= made
        if (first + stop) % 3 == len(gaps) % 3:
            assert exact.has_plan(part, made, Control(60), 60).answer is cpsat.Answer.SOLVED


def every_stretch_can_be_planned_again(scenario, best, plan):
    if best is None or best["unparked"]:
        return
    job = new_job(scenario)
    stretches = _native.Stretches(job.compiled(job.problem))
    assert stretches.adopt(from_plan(scenario, job.problem, plan))
    for first, stop in combinations(range(len(job.problem.events) + 1), 2):
        stretch = stretches.cut(first, stop)
        beam = priced(stretch, job, rounds=1).beam(200, seed=0)
        while not beam.finished():
            beam.advance(10**6, None)
        if found := beam.schedule():
            stretches.splice(first, stretch, found)
    verdict = sidings.validate(
        scenario, to_plan(scenario, job.problem, from_plain(stretches.schedule()))
    )
    assert verdict.violations == ()
    assert verdict.objective["moves"] == best["moves"]


def branch_and_price_proves_the_optimum(scenario, best, plan):
    job = new_job(scenario)
    if not precheck(job) and (parking := as_parking(job.problem)):
        work_on(job, branch_and_price(job, parking), slices=10_000)
        assert_decided(job, best)


def one_pass_makes_only_valid_drafts(scenario, best, plan):
    draft = first_draft(evolve(scenario, allow_unparked=True))
    assert sidings.validate(draft.scenario, draft.plan).violations == ()
