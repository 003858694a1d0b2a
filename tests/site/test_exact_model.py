"""The exact model by itself under the optional rules, against valid plans and the oracle."""

import random
from itertools import islice

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site import exact, windows
from sidings.cpmodels.site.model import Sequencing
from sidings.cpmodels.site.problem import Allowance, Problem
from sidings.cpmodels.site.timing import timed
from sidings.scenarios.core.values import seconds
from sidings.sim.site import durations
from sidings.site import Arrive, Depart, Move, SitePlan, Task, Unit
from tests.site.depot_rules import BOUNDARIES
from tests.site.known import NO_HURRY, known_case, surveyed
from tests.site.sites import site

SEEDS = st.integers(0, 2**32).map(random.Random)
# Beyond these limits, the fault lies in people or services that the model chooses for itself.
MENDED_BY_THE_MODEL = {
    "a_waiting_train_is_not_split",
    "a_move_needs_a_driver",
    "a_driver_is_on_the_staff",
    "a_cleaner_is_on_the_staff",
    "a_driver_may_drive",
    "a_skill_listed_twice_needs_two_people",
    "a_duty_ends_within_the_shift_that_it_begins_in",
    "a_cleaner_drives_afterwards",
    "a_driver_rides_to_the_next_duty",
    "no_arrival_is_early",
    "no_departure_is_early",
    "a_unit_departs_with_a_task_undone",
    "a_unit_stays_with_a_task_undone",
}


def outline_like(scenario, plan):
    """The model's solution with just the moves and delays of a plan, and its problem."""
    control, verdict = Control(NO_HURRY), sidings.validate(scenario, plan)
    allowance = Allowance(*list(verdict.objective.values())[:-1])
    problem = Problem(scenario, control)
    problem = problem.in_overtime() if allowance.trains else problem
    types = [scenario.fleet[unit].type.name for unit in problem.ids]
    may_fill = [
        [slot.type == kind and slot.id in (None, unit) for slot in problem.slots]
        for unit, kind in zip(problem.ids, types, strict=True)
    ]
    moves = sorted((a for a in plan.actions if isinstance(a, Move)), key=lambda move: move.time)
    sequencing = Sequencing(problem, may_fill, len(moves), control, allowance)
    model = sequencing.model
    for step, move in zip(sequencing.steps, moves, strict=True):
        least = seconds(move.time) + durations.running(scenario, move.route)
        model.add(step.begin == seconds(move.time))
        model.add(step.end == (least if move.until is None else seconds(move.until)))
        model.add(step.legs[problem.network.routes.index(move.route)] == 1)
        for unit, goes in zip(problem.ids, step.units, strict=True):
            model.add(goes == (unit in move.units))
    due = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
    for action in plan.actions:
        if isinstance(action, Arrive | Depart):
            delay = 0 if action.time is None else seconds(action.time - due[action.train])
            model.add(sequencing.delays[action.train] == delay)
    outcome = cpsat.run(model, control, 100, **cpsat.CLAUSE_LEARNING)
    assert outcome.answer is not Answer.OPEN
    return outcome.value and sequencing.outline(outcome.value), problem


@pytest.mark.parametrize("name", BOUNDARIES)
def test_at_the_limit_of_a_depot_rule_the_models_give_a_valid_plan(name):
    scenario, actions = BOUNDARIES[name][1](0)
    outline, problem = outline_like(scenario, SitePlan(actions=actions))
    assert outline is not None
    assert sidings.validate(scenario, timed(problem, outline, Control(NO_HURRY))).violations == ()


@pytest.mark.parametrize("name", sorted(BOUNDARIES.keys() - MENDED_BY_THE_MODEL))
def test_beyond_the_limit_of_a_depot_rule_the_exact_model_has_no_solution(name):
    scenario, actions = BOUNDARIES[name][1](1)
    assert outline_like(scenario, SitePlan(actions=actions))[0] is None


@settings(max_examples=settings().max_examples // 5)
@given(SEEDS)
def test_the_best_plan_of_the_oracle_is_a_solution_and_any_timed_outline_is_valid(chance):
    scenario, plan = known_case(chance)
    assume(plan and scenario.fleet)
    outline, problem = outline_like(scenario, plan)
    assert outline is not None
    if found := timed(problem, outline, Control(NO_HURRY)):
        assert sidings.validate(scenario, found).violations == ()


@settings(max_examples=settings().max_examples // 10)
@given(SEEDS, st.sampled_from([exact.prove, windows.refute]))
def test_the_proofs_of_the_exact_model_agree_with_the_oracle(chance, task):
    scenario, plan = known_case(chance)
    job = surveyed(scenario)
    assume(scenario.fleet and not job.state.reasons)
    list(islice(task(job), 8))
    if plan is None:
        assert job.state.score is None
    else:
        assert job.state.reasons == ()
        assert job.state.lower_bound <= job.score(plan) <= (job.state.score or job.score(plan))


def test_an_optional_task_is_done_where_it_costs_no_move():
    tasks = [Task("clean", "0:10", optional=True), Task("wash", "0:10", optional=True)]
    job = surveyed(
        site([("1:00", [Unit("S", tasks=tasks)])], [("2:00", "S")], parts={"stub": {"length": 50}})
    )
    list(exact.prove(job))
    assert job.state.score == (2,)
    assert [a.task for a in job.state.solution.actions if a.action == "service"] == ["clean"]


def test_under_simple_shunting_the_model_gives_a_bound_but_no_plan():
    job = surveyed(site([("1:00", "SL")], [("2:00", "SL")], simple_shunting=True))
    list(exact.prove(job))
    list(exact.probe(job))
    assert job.state.score is None
    assert job.state.lower_bound > (2,)
