"""The solver's models, routes and proofs allow exactly what the rules allow."""

import random
from itertools import combinations, islice
from types import SimpleNamespace

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site import exact, legs, windows
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.legs import network_of
from sidings.cpmodels.site.model import Outline, Sequencing
from sidings.cpmodels.site.prechecks import plain_reasons
from sidings.cpmodels.site.problem import Problem
from sidings.cpmodels.site.timing import timed
from sidings.scenarios.core.values import seconds
from sidings.sim.site import durations
from sidings.site import Move, Part, SitePlan, SiteScenario
from sidings.testing.site import FEATURES
from sidings.testing.site.layouts import empty_site
from tests.site.limits import CASES, PARKING_GATEWAY, PROVEN_WITHOUT_SEARCH, UNCLEAN, T, yard
from tests.site.sites import ROUTES

NO_HURRY = 3600
LEFT_TO_THE_PRECHECKS = ("gateway_electrification", "room_at_the_start")


def outline_with(problem, moves):
    """The exact model's solution that has just these moves, or None if it has none."""
    fleet, control = problem.scenario.fleet, Control(NO_HURRY)
    may_fill = [
        [slot.type == fleet[unit].type.name and slot.id in (None, unit) for slot in problem.slots]
        for unit in problem.ids
    ]
    sequencing = Sequencing(problem, may_fill, len(moves), control)
    model = sequencing.model
    for step, move in zip(sequencing.steps, moves, strict=True):
        least = seconds(move.time) + durations.running(problem.scenario, move.route)
        model.add(step.begin == seconds(move.time))
        model.add(step.end == (least if move.until is None else seconds(move.until)))
        model.add(step.legs[problem.network.routes.index(move.route)] == 1)
        for unit, goes in zip(problem.ids, step.units, strict=True):
            model.add(goes == (unit in move.units))
    outcome = cpsat.run(model, control, 100, **cpsat.CLAUSE_LEARNING)
    assert outcome.answer is not Answer.OPEN
    return outcome.value and sequencing.outline(outcome.value)


@pytest.mark.parametrize("name", CASES)
def test_at_the_limit_of_a_rule_the_models_give_a_valid_plan(name):
    scenario, moves = CASES[name](0)
    problem = Problem(scenario, Control(NO_HURRY))
    outline = outline_with(problem, moves)
    assert outline is not None
    plan = timed(problem, outline, Control(NO_HURRY))
    assert plan is not None
    verdict = sidings.validate(scenario, plan)
    assert (verdict.violations, verdict.objective) == ((), {"moves": len(moves)})


@pytest.mark.parametrize("name", [name for name in CASES if name not in LEFT_TO_THE_PRECHECKS])
def test_beyond_the_limit_of_a_rule_the_exact_model_has_no_solution(name):
    scenario, moves = CASES[name](1)
    assert outline_with(Problem(scenario, Control(NO_HURRY)), moves) is None


@pytest.mark.parametrize("name", CASES)
def test_no_proof_denies_a_plan_at_the_limit_of_a_rule(name):
    scenario, moves = CASES[name](0)
    job = SiteJob(scenario, Control(NO_HURRY))
    assert plain_reasons(scenario, job.control) == []
    assert job.survey() is not None
    assert job.state.lower_bound[0] <= len(moves) <= job.most_moves


@pytest.mark.parametrize(
    ("lines", "room", "route", "earliest"),
    [("in: yx", 120, ("in", "w1", "1"), 121), ("2: y, 1: x", 200, ("1", "w1", "in"), 150)],
)
def test_a_move_that_the_outline_has_before_an_arrival_is_timed_before_it(
    lines, room, route, earliest
):
    control = Control(NO_HURRY)
    for arrival in (earliest - 1, earliest):
        scenario = yard(lines, {"in": {"parking": True, "length": room}}, come=[(arrival, "S")])
        problem = Problem(scenario, control)
        move = 1, problem.network.routes.index(route), frozenset([problem.ids.index("x")])
        plan = timed(problem, Outline([move], [], []), control)
        assert plan is None if arrival < earliest else sidings.validate(scenario, plan).valid


def after(task, scenario):
    """What is known about a scenario once one task has done all its work."""
    job = SiteJob(scenario, Control(NO_HURRY))
    for _ in task(job):
        pass
    return job.state


@pytest.mark.parametrize("name", CASES)
def test_no_window_denies_a_plan_at_the_limit_of_a_rule(name):
    assert after(windows.refute, CASES[name](0)[0]).reasons == ()


def test_a_window_refutes_a_site_that_is_one_second_short():
    name = "joining_an_arrival_to_a_waiting_unit"
    [reason] = after(windows.refute, CASES[name](1)[0]).reasons
    assert "no moves get these in and out in time" in reason


def test_a_window_has_its_trains_without_tasks_and_a_stand_in_for_each_slot():
    scenario = yard("1: x, 2: d", PARKING_GATEWAY, come=[(0, [UNCLEAN, "S"])], leave=[(200, "D")])
    window = windows.excerpt(SiteJob(scenario, Control(NO_HURRY)).survey(), 0, 200)
    types = ["".join(kind.name for kind in source.types) for source in window.problem.sources]
    assert types == ["SS", "D"]
    assert not any(unit.tasks for unit in window.problem.units)
    # Each of three units can have two moves of 150 s under way within 200 s.
    assert window.most_moves == 6


def window_allows(scenario, first, last, routes_and_begins):
    """Whether the model of a window has a solution with moves on these routes at these times."""
    control = Control(NO_HURRY)
    window = windows.excerpt(SiteJob(scenario, control).survey(), first, last)
    sequencing = Sequencing(window.problem, window.may_fill, len(routes_and_begins), control)
    for step, (route, begin) in zip(sequencing.steps, routes_and_begins, strict=True):
        sequencing.model.add(step.begin == begin)
        sequencing.model.add(step.legs[window.problem.network.routes.index(route)] == 1)
    return cpsat.run(sequencing.model, control, 100).answer is Answer.SOLVED


def test_a_window_allows_the_moves_that_are_under_way_at_its_edges():
    scenario, moves = CASES["a_departure_that_is_on_its_way_as_an_arrival_comes"](0)
    assert window_allows(scenario, T, T + 10, [(m.route, seconds(m.time)) for m in moves])


def test_a_window_allows_a_reversal_that_is_slowed_by_units_outside_it():
    scenario = yard("", {"spur": {"parking": False}}, come=[(0, "S"), (T, "S")])
    moves = [(ROUTES["in", "spur"], 0), (ROUTES["spur", "2"], 240 + 121)]
    assert window_allows(evolve(scenario, slack="0:00", end="1:00"), 0, T, moves)


def test_the_most_moves_count_each_unit_from_its_arrival_to_the_last_departure():
    job = SiteJob(yard(come=[(300, "SS")], leave=[(1500, "S"), (3300, "S")]), Control(NO_HURRY))
    assert job.survey() is not None
    assert job.most_moves == 2 * 3000 // 150


def test_the_exact_search_alone_proves_the_optimum():
    state = after(exact.prove, CASES["reversal"](0)[0])
    assert (state.status, state.score) == ("optimal", (2,))


def test_the_exact_search_alone_proves_that_there_is_no_plan():
    assert after(exact.prove, CASES["joined_by_the_end"](1)[0]).status == "infeasible"


def test_an_outline_that_cannot_be_timed_proves_nothing(monkeypatch):
    monkeypatch.setattr(exact, "timed", lambda *arguments: None)
    state = after(exact.prove, CASES["end"](0)[0])
    assert (state.status, state.lower_bound) == ("unknown", (1,))


@pytest.mark.parametrize(
    ("task", "name"),
    [
        (exact.prove, "end"),
        (exact.prove, "joined_by_the_end"),
        (windows.refute, "two_arrivals"),
        (windows.refute, "joining_an_arrival_to_a_waiting_unit"),
    ],
)
def test_an_incomplete_list_of_routes_proves_nothing(monkeypatch, task, name):
    real = legs._routes_from
    monkeypatch.setattr(legs, "_routes_from", lambda *arguments: (real(*arguments)[0], False))
    scenario = CASES[name](1)[0]
    state = after(task, scenario)
    counted = after(lambda job: [job.survey()], scenario).lower_bound
    assert (state.reasons, state.lower_bound) == ((), counted)


@pytest.mark.parametrize("task", [exact.prove, windows.refute])
def test_a_search_that_runs_out_of_effort_proves_nothing(monkeypatch, task):
    undecided = SimpleNamespace(answer=Answer.OPEN, value=None, effort=0)
    monkeypatch.setattr(cpsat, "run", lambda *arguments, **settings: undecided)
    job = SiteJob(CASES["two_arrivals"](0)[0], Control(NO_HURRY))
    assert len(list(islice(task(job), 6))) == 6
    assert (job.state.reasons, job.state.lower_bound) == ((), (2,))


def test_one_incomplete_list_makes_the_network_incomplete(monkeypatch):
    real = legs._routes_from
    monkeypatch.setattr(legs, "_routes_from", lambda *how: (real(*how)[0], how[2].name != "in"))
    assert not network_of(yard(), Control(NO_HURRY)).is_complete


def test_tracks_that_meet_end_to_end_cannot_be_swapped():
    parts = [Part("p", b="q", length=100), Part("q", a="p", length=100)]
    scenario = SiteScenario(unit_types=[], parts=parts)
    there, back = network_of(scenario, Control(NO_HURRY)).legs
    assert set(there.holds) & set(back.holds)
    assert there.passes == back.passes == ()


def test_a_list_that_leaves_out_a_route_says_so():
    scenario = CASES["end"](0)[0]
    parts, times = scenario.part_named, legs._running_times(scenario)
    # Two routes lead from `in` to `spur`, and one to each of the other three tracks.
    for most, is_complete in ((1, False), (2, True)):
        routes, are_all = legs._routes_from(scenario, times, parts["in"], parts["w1"], most)
        assert (len(routes), are_all) == (3 + most, is_complete)


@pytest.mark.parametrize("name", PROVEN_WITHOUT_SEARCH)
def test_beyond_a_plain_limit_no_search_is_needed(name):
    job = SiteJob(CASES[name](1)[0], Control(NO_HURRY))
    assert plain_reasons(job.scenario, job.control) or (not job.survey() and job.state.reasons)


def walks(parts, route):
    """All ways to go on from a route to a track, whether or not the switches allow them."""
    for name in (*parts[route[-1]].a, *parts[route[-1]].b):
        if name not in route:
            if parts[name].length:
                yield (*route, name)
            yield from walks(parts, (*route, name))


@pytest.mark.parametrize("seed", range(8))
def test_the_listed_routes_are_those_that_the_validator_allows(seed):
    scenario = empty_site(random.Random(seed), FEATURES, junctions=3)
    parts, times = scenario.part_named, {}
    for route in (way for track in scenario.tracks for way in walks(parts, (track.name,))):
        verdict = sidings.validate(scenario, SitePlan(actions=[Move("0:00", ["x"], route)]))
        if "broken-route" not in {violation.code for violation in verdict.violations}:
            times[route] = verdict.trace.steps[0].least
    network = network_of(scenario, Control(NO_HURRY))
    listed = dict(zip(network.routes, network.legs, strict=True))
    assert network.is_complete
    assert {route: leg.time for route, leg in listed.items()} == times
    for route, leg in listed.items():
        assert leg.electrified == all(parts[name].electrified for name in route)
    for one, other in combinations(listed, 2):
        meet = bool(set(one[1:]) & set(other[1:])) or set(one[:2]) == set(other[:2])
        assert bool(set(listed[one].holds) & set(listed[other].holds)) == meet
