"""Each relaxation by itself: it never passes a valid plan, and it sees what it is meant to see."""

import random
from itertools import islice

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from sidings.cpmodels.site import legs
from sidings.cpmodels.site.bounds.lateness import by_timetable
from sidings.cpmodels.site.bounds.moves import by_flow, by_order
from sidings.cpmodels.site.problem import Allowance
from sidings.site import Closure, Facility, Gateway, Hours, Person, SitePlan, Task, Unit
from tests.site.depot_rules import BOUNDARIES
from tests.site.known import known_case, searched, short_night, surveyed
from tests.site.sites import site

SEEDS = st.integers(0, 2**32).map(random.Random)
TASKS = (by_order, by_flow, by_timetable)
WAITING = {"gateways": [Gateway("west", "in", waiting=True)]}


def after(task, scenario, allowance=None):
    """What is known once one task has had a few turns, starting from some allowance."""
    job = surveyed(scenario)
    if allowance and job.survey():
        job.raise_allowance(allowance)
    if not job.state.reasons:
        list(islice(task(job), 4 if task is by_flow else 12))
    return job.state


def assert_none_passes(scenario, plan, tasks=TASKS):
    score = surveyed(scenario).score(plan)
    for task in tasks:
        # The bounds on the moves matter only once the allowance is that of the plan.
        is_needed = scenario.allow_late and task is not by_timetable
        state = after(task, scenario, is_needed and Allowance(*score[:-1]))
        assert state.reasons == ()
        assert state.lower_bound <= score


@settings(max_examples=settings().max_examples // 20)
@given(SEEDS)
def test_no_bound_passes_the_optimum_of_the_oracle(chance):
    scenario, plan = known_case(chance)
    assume(plan)
    assert_none_passes(scenario, plan)


@settings(max_examples=settings().max_examples // 20)
@given(SEEDS.map(short_night))
def test_no_bound_passes_a_plan_of_the_search(scenario):
    plan = searched(scenario)
    assume(plan)
    assert_none_passes(scenario, plan)


@pytest.mark.parametrize("name", BOUNDARIES)
def test_the_timetable_allows_a_plan_at_the_limit_of_a_depot_rule(name):
    scenario, actions = BOUNDARIES[name][1](0)
    assert_none_passes(scenario, SitePlan(actions=actions), [by_timetable])


def dirty(kind, time="0:10", *skills):
    return Unit(kind, tasks=[Task("clean", time, skills=skills)])


def hourly(trains, first=1):
    return [(f"{hour}:00", units) for hour, units in enumerate(trains, first)]


def test_the_order_counts_the_moves_that_turn_a_train_round():
    same, turned = (site([("1:00", "SL")], [("2:00", way)]) for way in ("LS", "SL"))
    assert after(by_order, same).lower_bound == (2,)
    assert after(by_order, turned).lower_bound == (searched_moves(turned),) > (2,)


def test_the_order_counts_the_moves_that_other_families_force():
    # One track holds both trains, and the first to come is the first to go.
    parts = {"2": {"length": 50}, "stub": {"length": 50}}
    scenario = site(hourly("SD"), hourly("SD", 3), parts | {"spur": {"length": 50}})
    assert after(by_order, scenario).lower_bound > (4,)


def searched_moves(scenario):
    return surveyed(scenario).score(searched(scenario))[-1]


def test_the_flow_counts_the_moves_that_a_small_shed_forces():
    shed = Facility("shed", tracks=["1"], tasks=["clean"])
    scenario = site(hourly([[dirty("L")]] * 3), hourly("LLL", 5), facilities=[shed])
    # The shed holds two of the three units, so one must leave it or come to it later.
    assert after(by_flow, scenario).lower_bound == (7,)


def test_the_flow_refutes_units_that_fit_only_if_they_are_cut():
    parts = {"1": {"length": 190}, "2": {"length": 190}, "spur": {"length": 190}}
    for allow_late in (False, True):
        scenario = site(hourly("LLLL"), parts=parts, allow_late=allow_late)
        [reason] = after(by_flow, scenario).reasons
        assert "fit the tracks that they can get to" in reason


def rush(seconds_apart):
    """Trains that take 150 s to leave a gateway that holds two of them."""
    times = (f"1:{s // 60:02}:{s % 60:02}" for s in range(0, 4 * seconds_apart, seconds_apart))
    return site([(time, "L") for time in times], **WAITING)


BUSY_SHED = site([("1:00", [dirty("S", "0:50")]), ("1:10", [dirty("S", "0:50")] * 2)])
ONE_DRIVER = [Person("Ann", shifts=[Hours("0:00", "1:02")])]


@pytest.mark.parametrize(
    ("scenario", "reason", "bound"),
    [
        (rush(49), "a1, a2, a3 and a4, due from 01:00 to 01:02:27, through in", (1, 1, 0)),
        (BUSY_SHED, "no time to do all tasks", (0, 0, 1)),
        (
            site(
                hourly("SL"), [("3:00", "S")], closures=[Closure("w1", "0:00", "3:30")], **WAITING
            ),
            "one train at a time while it is open",
            (1, 38, 0),
        ),
    ],
)
def test_the_timetable_says_why_a_night_cannot_be_on_time(scenario, reason, bound):
    assert reason in after(by_timetable, scenario).reasons[0]
    assert after(by_timetable, evolve(scenario, allow_late=True)).lower_bound[:3] == bound


def test_the_timetable_knows_when_the_staff_go_home():
    scenario = site([("1:00", "SL")], hourly("SL", 2), staff=ONE_DRIVER, **WAITING)
    assert "too few of the staff are on shift" in after(by_timetable, scenario).reasons[0]
    late = after(by_timetable, evolve(scenario, allow_late=True, end="4:00", overtime="1:00"))
    assert "however late" in late.reasons[0]


@pytest.mark.parametrize("task", TASKS)
def test_an_incomplete_list_of_routes_gives_no_bound_but_the_count(monkeypatch, task):
    real = legs._routes_from
    monkeypatch.setattr(legs, "_routes_from", lambda *arguments: (real(*arguments)[0], False))
    turned = site([("1:00", "SL")], [("2:00", "SL")])
    for scenario in (turned, BUSY_SHED, site(hourly("LLLLLLL"))):
        state = after(task, scenario)
        assert (state.reasons, state.lower_bound) == ((), surveyed(scenario).state.lower_bound)
