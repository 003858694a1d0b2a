"""A site's plan under delays. Each figure is worked out by hand, or checked by the validator."""

from datetime import timedelta
from random import Random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.sim.site.delayed import DelayedReplay
from sidings.site import Arrive, Closure, Depart, Person, SitePlan
from sidings.testing.site import DEPOT_FEATURES, FEATURES, solvable
from tests.site.sites import move, site

CASES = solvable(features=(*FEATURES, *DEPOT_FEATURES), max_units=6)

# In at 1:00, on track 1 at 1:02:30, free to reverse at 1:04:30, and due to move out at 1:07:30.
NIGHT = site([("1:00", "S")], [("1:10", "S")])
PLAN = SitePlan(
    actions=[
        Arrive("a1"),
        move("1:00", "a1.1", "in", "1"),
        move("1:07:30", "a1.1", "1", "in"),
        Depart("d1", ["a1.1"]),
    ]
)


def waits(scenario, plan, delays):
    verdict = sidings.validate(scenario, plan)
    assert verdict.valid
    return DelayedReplay(scenario, verdict.trace).run(delays)


@pytest.mark.parametrize(
    ("delays", "late"),
    [([180, 0, 0, 0], 0), ([181, 0, 0, 0], 1), ([0, 200, 0, 0], 20), ([-600, 0, 45, 0], 45)],
)
def test_a_delay_uses_up_the_spare_time_and_then_makes_the_departure_late(delays, late):
    assert waits(NIGHT, PLAN, delays)[-1] == late


def test_a_delayed_move_waits_for_a_closed_part():
    closed = evolve(NIGHT, closures=[Closure("w1", "1:03", "1:07")])
    # The move in can begin until 1:00:30. Otherwise it ends at 1:09:30, and the way out at 1:14.
    assert [waits(closed, PLAN, [late, 0, 0, 0])[-1] for late in (30, 31)] == [0, 240]


def test_a_driver_must_walk_to_the_next_train():
    night = site([("1:00", "S"), ("1:10", "S")], staff=[Person("Ann")], walking_time="0:07")
    actions = [move("1:00", "a1.1", "in", "1"), move("1:10", "a2.1", "in", "2")]
    plan = SitePlan(
        actions=[Arrive("a1"), Arrive("a2"), *(evolve(a, driver="Ann") for a in actions)]
    )
    assert waits(night, plan, [100, 0, 0, 0]) == [0, 100, 0, 70]


@settings(max_examples=40)
@given(CASES)
def test_without_delays_a_valid_plan_always_holds(case):
    steps = sidings.validate(*case).trace.steps
    assert not any(waits(*case, [0] * len(steps)))


@settings(max_examples=60)
@given(CASES, st.integers(0, 99))
def test_the_night_as_it_runs_breaks_no_rule_that_makes_a_train_wait(case, seed):
    """Only hours, and where trains may stand, are given up."""
    scenario, chance = case.scenario, Random(seed)
    steps = sidings.validate(*case).trace.steps
    delays = [chance.choice((0, 7, 400)) * isinstance(s.action, Arrive) for s in steps]
    actions = []
    for step, delay, wait in zip(steps, delays, waits(*case, delays), strict=True):
        action, time = step.action, timedelta(seconds=step.time + delay + wait)
        if hasattr(action, "until"):
            until = max(timedelta(seconds=step.until), time + timedelta(seconds=step.least))
            actions.append(evolve(action, time=time, until=until))
        else:
            actions.append(evolve(action, time=time))
    gateways = [evolve(gateway, waiting=True) for gateway in scenario.gateways]
    lenient = evolve(
        scenario, allow_late=True, end=None, gateways=gateways, closures=(), passing=()
    )
    found = sidings.validate(lenient, SitePlan(actions=actions)).violations
    assert {fault.code for fault in found} <= {"no-parking", "off-shift", "facility-closed"}


def test_stress_counts_the_nights_and_blames_the_late_arrival(run):
    sidings.save(NIGHT, "night.json")
    sidings.save(PLAN, "plan.json")
    # The departure is over 3 minutes late if the arrival is over 6, which is on half the nights.
    result = sidings.stress(NIGHT, PLAN, runs=2000, delays="uniform:12", move_delays="none")
    assert result.interval[0] < 0.5 < result.interval[1]
    assert result.blame == (("a1", result.runs - result.held),)
    assert (result.departures[0].train, round(result.departures[0].worst)) == ("d1", 9)
    code, out, _ = run("stress", "night.json", "plan.json", "--delays", "none", "--runs", 10)
    assert (code, "holds on 100.0% of 10 nights" in out) == (0, True)
