"""The compiled search alone, when it starts from a plan or takes over a night that has begun."""

import random
from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.search import Searches
from sidings.cpmodels.site.terms import Pause, Terms
from sidings.site import (
    Arrive,
    Closure,
    Depart,
    Facility,
    Move,
    Person,
    Service,
    SitePlan,
    Standing,
    Task,
    Unit,
)
from sidings.testing.site import DEPOT_FEATURES, FEATURES
from sidings.testing.site.strategies import drawn_case
from tests.site.searching import plans_found
from tests.site.sites import move, site

STAFF = [Person("Ann"), Person("Bob")]
DETOUR = SitePlan(
    actions=[
        Arrive("a1"),
        move("1:00", "a1.1", "in", "2", until="1:03", driver="Bob"),
        move("1:17", "a1.1", "2", "spur", until="1:19:30", driver="Ann"),
        move("2:55:30", "a1.1", "spur", "in", until="2:59:30", driver="Bob"),
        Depart("d1", ["a1.1"]),
    ]
)
VISIT = site([("1:00", "S")], [("2:59:30", "S")], staff=STAFF)


def minutes(count):
    return timedelta(minutes=count)


def moves_of(plan):
    return [action for action in plan.actions if isinstance(action, Move)]


def last_plan(scenario, **terms):
    return [None, *plans_found(scenario, turns=8, terms=Terms(**terms))][-1]


def test_a_start_plan_is_the_first_plan_and_is_then_improved():
    first, *_, last = plans_found(VISIT, terms=Terms(guide=DETOUR, keeps_guide=False))
    assert moves_of(first) == moves_of(DETOUR)
    assert len(moves_of(last)) == 2


def test_a_guide_that_is_kept_keeps_its_detour():
    assert moves_of(last_plan(VISIT, guide=DETOUR)) == moves_of(DETOUR)


def test_a_delay_changes_only_the_move_that_it_must_and_keeps_its_driver():
    delayed = site([("1:05", "S")], [("2:59:30", "S")], staff=STAFF)
    first, *rest = moves_of(last_plan(delayed, guide=DETOUR))
    assert (first.time, first.driver) == (minutes(65), "Bob")
    assert rest == moves_of(DETOUR)[1:]


def test_the_search_keeps_its_own_plans_unless_it_finds_less_lateness():
    followed = []
    for seed in range(15):
        scenario = drawn_case(random.Random(seed), (*FEATURES, *DEPOT_FEATURES), 8).scenario
        if own := last_plan(scenario):
            again = last_plan(scenario, guide=own)
            before, after = (sidings.validate(scenario, plan) for plan in (own, again))
            assert after.violations == ()
            is_less_late = [*after.objective.values()][:-1] < [*before.objective.values()][:-1]
            followed.append(is_less_late or set(moves_of(again)) <= set(moves_of(own)))
    assert len(followed) >= 10
    assert all(followed)


def leaving(**fields):
    """Units x and y stand on tracks 1 and 2. Either could make the departure at 0:05."""
    standing = [Standing(track=t, units=[Unit("S", name)]) for t, name in ("1x", "2y")]
    return site([], [("0:05", "S")], standing=standing, **fields)


STUCK = {
    "reverses": {"pauses": {"x": Pause("A", minutes(1), minutes(1))}},
    "is busy": {"pauses": {"x": Pause(None, minutes(0), minutes(3))}},
    "is grounded": {"grounded": ["x"]},
}


@pytest.mark.parametrize("why", STUCK)
def test_a_unit_that_cannot_leave_in_time_stays(why):
    assert moves_of(last_plan(leaving(), **STUCK[why]))[0].units == ("y",)
    assert last_plan(leaving(closures=[Closure("w2", "0:00", "1:00")]), **STUCK[why]) is None


def test_a_unit_that_runs_straight_on_need_not_reverse():
    scenario = leaving(closures=[Closure("w2", "0:00", "1:00")])
    plan = last_plan(scenario, pauses={"x": Pause("B", minutes(1), minutes(1))})
    assert moves_of(plan)[0].units == ("x",)


def test_a_train_may_stay_on_a_barred_track_and_leave_it_but_none_may_enter():
    barred = [Closure(track, "0:00", "9:00") for track in "12"]
    assert len(moves_of(last_plan(leaving(), barred=barred))) == 1
    assert last_plan(site([("1:00", "S")]), barred=barred) is None


@pytest.mark.parametrize(("free_from", "has_plan"), [(1, True), (2, False)])
def test_a_driver_walks_from_the_last_duty_before_the_start(free_from, has_plan):
    scenario = leaving(staff=STAFF[:1], walking_time="0:01:30")
    plan = last_plan(scenario, duties={"Ann": ("spur", minutes(free_from))})
    assert (plan is not None) == has_plan


def test_optional_tasks_are_added_to_the_plan_of_another_method():
    unit = Unit("S", tasks=[Task("clean", "0:10", optional=True)])
    shed = Facility("shed", tracks=["spur"], tasks=["clean"])
    scenario = evolve(site([("1:00", [unit])], [("2:59:30", "S")], staff=STAFF), facilities=[shed])
    job = SiteJob(scenario, Control(600))
    searches = Searches(job, None)
    next(searches.punctual(0))
    by_the_spur = SitePlan(
        actions=[
            Arrive("a1"),
            move("1:00", "a1.1", "in", "spur", driver="Ann"),
            *DETOUR.actions[-2:],
        ]
    )
    fuller = searches.with_optional_tasks(by_the_spur)
    assert sidings.validate(scenario, fuller).objective == {"moves": 2}
    assert any(isinstance(action, Service) for action in fuller.actions)
