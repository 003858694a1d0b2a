"""Replanning a site: the rules of a recovery, the changes, and what is claimed of the result."""

import json
from datetime import timedelta
from pathlib import Path
from random import Random

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.kinds import kind_of
from sidings.site import (
    Absence,
    AddArrival,
    AddDeparture,
    Arrive,
    Cancel,
    CloseFacility,
    CloseTrack,
    Closure,
    Delay,
    Depart,
    FailUnit,
    Hours,
    Move,
    Person,
    Reform,
    Service,
    SiteChanges,
    SitePlan,
    Task,
    Train,
    Unit,
)
from sidings.site.replan.bounds import Bounds
from sidings.site.replan.disruption import disrupted
from sidings.site.replan.rest import Rest
from sidings.testing.site import DEPOT_FEATURES, FEATURES, solvable
from tests.site.sites import DIRTY, move, site

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1.1"

# Three like units come. The first is cleaned, two leave, and the third is spare.
NIGHT = site(
    [
        ("1:00", [Unit("S", "x", tasks=DIRTY)]),
        ("1:30", [Unit("S", "y")]),
        ("2:00", [Unit("S", "z")]),
    ],
    [("4:00", "S"), ("4:30", "S")],
    staff=[Person("Ann"), Person("Bob")],
)
ACTIONS = [
    Arrive("a1"),
    move("1:00", "x", "in", "1", driver="Ann"),
    Service("1:40", ["x"], "clean", "shed"),
    Arrive("a2"),
    move("1:30", "y", "in", "2", driver="Ann"),
    Arrive("a3"),
    move("2:00", "z", "in", "1", driver="Ann"),
    move("3:57", "y", "2", "in", driver="Ann"),
    Depart("d1", ["y"]),
    move("4:27:30", "z", "1", "in", driver="Ann"),
    Depart("d2", ["z"]),
]
PLAN = SitePlan(actions=ACTIONS)


def replan(at, *changes, scenario=NIGHT, plan=PLAN, **options):
    options = {"workers": 1, "time_limit": 30, "stall_limit": 0.5} | options
    return sidings.replan(scenario, plan, at=at, changes=SiteChanges(changes), **options)


def recovery(at, *changes, scenario=NIGHT, plan=PLAN):
    spelled = kind_of(scenario).spelled_out(plan, sidings.validate(scenario, plan))
    moment = at if isinstance(at, timedelta) else Hours("0:00", at).until
    return disrupted(scenario, spelled, moment, SiteChanges(changes))


def with_action(number, action):
    return SitePlan(actions=[*ACTIONS[:number], *filter(None, [action]), *ACTIONS[number + 1 :]])


def codes(scenario, plan):
    return [violation.code for violation in sidings.validate(scenario, plan).violations]


@pytest.mark.parametrize(
    "plan",
    [
        with_action(1, evolve(ACTIONS[1], driver="Bob")),
        with_action(2, evolve(ACTIONS[2], time="1:41")),
        with_action(2, evolve(ACTIONS[2], until="1:51")),
        with_action(2, evolve(ACTIONS[2], time="1:45")),
    ],
)
def test_what_began_before_the_moment_cannot_change(plan):
    assert codes(recovery("1:45"), plan) == ["past-changed"]
    assert codes(recovery("1:00"), plan) == []


def test_a_failed_unit_cannot_leave_and_nothing_enters_a_closed_part():
    assert codes(recovery("3:00", FailUnit("z")), PLAN) == ["failed-unit"]
    assert codes(recovery("1:45", CloseTrack("1")), PLAN) == ["part-closed"]
    assert codes(recovery("1:45", CloseTrack("1", until="2:00")), PLAN) == []
    assert codes(recovery("2:01", CloseTrack("1")), PLAN) == []
    assert codes(recovery("2:01", CloseTrack("w2")), PLAN) == ["part-closed"]


def test_each_altered_order_and_each_place_is_one_change():
    def changes(plan):
        verdict = sidings.validate(recovery("0:30"), plan)
        assert verdict.valid
        return verdict.objective["changes"]

    assert changes(PLAN) == 0
    assert changes(with_action(2, evolve(ACTIONS[2], time="1:41"))) == 1
    assert changes(with_action(7, evolve(ACTIONS[7], driver="Bob"))) == 1
    swapped = [move("3:57:30", "z", "1", "in", driver="Ann"), Depart("d1", ["z"])]
    swapped += [move("4:27", "y", "2", "in", driver="Ann"), Depart("d2", ["y"])]
    assert changes(SitePlan(actions=[*ACTIONS[:7], *swapped])) == 4


def test_without_changes_the_plan_stays_and_is_proven_best():
    result = replan("1:45")
    assert (result.status, result.objective) == ("optimal", {"changes": 0, "moves": 5})
    assert result.differences == ()


@pytest.mark.parametrize(
    ("change", "differences"),
    [
        (Delay("a3", "0:20"), [("a3", "02:20"), ("z", "02:20, in to 1, Ann")]),
        (
            Delay("d2", "0:10"),
            [("z", "04:37:30, 1 to in, Ann"), ("d2", "04:40")],
        ),
        (Absence("Ann", since="4:15"), [("z", "04:27:30, 1 to in, Bob")]),
        (CloseFacility("shed", until="1:50"), []),
    ],
)
def test_a_small_mishap_gets_the_one_change_that_it_needs(change, differences):
    result = replan("1:45", change)
    assert (result.status, result.objective["changes"]) == ("optimal", bool(differences))
    assert [(d.subject, d.after) for d in result.differences] == differences


def test_a_service_that_stays_is_no_difference_and_one_that_moves_names_its_track():
    assert [each.subject for each in replan("0:30", Delay("a3", "0:05")).differences] == ["a3", "z"]
    (moved,) = replan("1:35", CloseFacility("shed", until="2:50")).differences
    assert (moved.aspect, moved.before, moved.after) == ("clean", "01:40, on 1", "02:50, on 1")


def test_the_spare_unit_takes_the_place_of_one_that_fails():
    result = replan("3:00", FailUnit("y"))
    left = {a.train: a.units for a in result.plan.actions if isinstance(a, Depart)}
    assert sorted(left.values()) == [("x",), ("z",)]


def test_with_too_few_units_the_train_that_lost_its_own_does_not_run():
    result = replan("3:00", FailUnit("x"), FailUnit("y"))
    assert [train.name for train in result.scenario.departures] == ["d2"]
    assert "too few units" in result.warnings[-1]


def test_a_train_that_was_due_before_the_moment_may_turn_out_not_to_have_come():
    result = replan("1:45", Delay("a2", "0:45"))
    times = [action.time for action in result.plan.actions if isinstance(action, Move)]
    assert times[:3] == [timedelta(minutes=minutes) for minutes in (60, 120, 135)]


def test_a_night_that_cannot_be_on_time_is_proven_so_and_gets_a_late_fallback():
    result = replan("3:00", AddArrival(Train("a4", "3:59", ["S"])))
    assert (result.status, result.plan) == ("infeasible", None)
    # The extra unit turns round on the gateway, which takes two minutes, and leaves as d1.
    assert [(late.train, late.minutes) for late in result.fallback.late] == [("d1", 1)]
    assert sidings.validate(result.fallback.scenario, result.fallback.plan).valid


def test_a_second_replanning_keeps_what_the_first_one_knew():
    first = replan("1:45", CloseTrack("1"), FailUnit("x"))
    second = replan("2:30", Delay("d2", "0:05"), scenario=first.scenario, plan=first.plan)
    assert second.scenario.recovery.failed == ("x",)
    assert [closure.part for closure in second.scenario.recovery.closed] == ["1"]
    with pytest.raises(sidings.InputError, match="is before the last replanning"):
        replan("1:44", scenario=first.scenario, plan=first.plan)


def test_work_that_has_begun_is_finished_before_an_outage_begins():
    changed = recovery("1:01", Absence("Ann", until="3:00"), CloseTrack("2", since="5:00"))
    assert changed.staff[0].shifts == (Hours("0:00", "1:02:30"), Hours("3:00", "10000:00"))
    assert changed.closures == (Closure("2", "5:00", "10000:00"),)
    assert recovery("1:45", CloseFacility("shed")).facilities[0].hours == (Hours("1:00", "1:50"),)


@pytest.mark.parametrize(
    ("at", "change", "message"),
    [
        ("1:45", Delay("a9", "0:05"), r"changes\[0\].train: unknown train 'a9'"),
        ("1:45", Delay("a1", "0:05"), "is past by then"),
        ("1:45", Reform("a1", ["L"]), "is past by then"),
        ("1:45", AddDeparture(Train("d3", "1:40", ["S"])), "is past by then"),
        ("4:10", FailUnit("y"), "has left with d1"),
        ("4:10", Cancel("a2"), "is past by then"),
        ("4:10", Delay("d1", "0:20"), "cannot be kept until 04:10"),
        ("1:45", CloseTrack("9"), "unknown track '9'"),
        ("1:45", CloseTrack("1", until="1:45"), "is past by then"),
        ("1:45", CloseFacility("pit"), "unknown facility 'pit'"),
        ("1:45", Absence("Cy"), "unknown member of staff 'Cy'"),
    ],
)
def test_a_change_that_cannot_be_made_is_refused(at, change, message):
    with pytest.raises(sidings.InputError, match=message):
        replan(at, change)


def test_changes_come_from_a_table_and_the_result_can_be_validated(run):
    sidings.save(NIGHT, "night.json")
    sidings.save(PLAN, "plan.json")
    Path("changes.csv").write_text(
        "action,what,time,units,tasks,until\n"
        "late,a3,02:10,,,\nadd-arrival,a4,02:20,S,clean,\nsick,Bob,,,,03:00\nclosed,spur,,,,\n"
    )
    extra = Train("a4", "2:20", [Unit("S", tasks=DIRTY)])
    assert sidings.load_changes(NIGHT, "changes.csv").changes == (
        Delay("a3", "0:10"),
        AddArrival(extra),
        Absence("Bob", until="3:00"),
        CloseTrack("spur"),
    )
    options = "--at 1:45 --changes changes.csv -o new.json --first-plan --time-limit 60"
    assert run("replan", "night.json", "plan.json", *options.split())[0] == 0
    assert run("validate", "new-scenario.json", "new.json")[1].startswith("valid: changes")


def test_the_time_of_a_new_task_is_not_taken_for_a_time_of_day(tmp_path):
    evening = site([("22:00", "S")], [("30:00", "S")])
    change = AddArrival(Train("a2", "1:00", [Unit("S", tasks=[Task("clean", "0:10")])]))
    sidings.save(SiteChanges([change]), tmp_path / "changes.json")
    with pytest.warns(sidings.InputWarning, match="01:00 is read as 25:00"):
        (read,) = sidings.load_changes(evening, tmp_path / "changes.json").changes
    assert read.train.units == change.train.units


@pytest.mark.parametrize("name", ["site-changes", "site-recovery"])
def test_the_samples_open_whole(name, tmp_path):
    sidings.save(sidings.load(SAMPLES / f"{name}.json"), tmp_path / "copy.json")
    original = json.loads((SAMPLES / f"{name}.json").read_bytes())
    assert json.loads((tmp_path / "copy.json").read_bytes()) == original


def with_another_old_plan(case, chance):
    """A recovery for which the case's plan is valid, though its old plan goes on otherwise."""
    steps = sidings.validate(*case).trace.steps
    at = timedelta(seconds=chance.choice(steps).time + chance.choice((0, 1, 30)) if steps else 0)
    kept = recovery(at, scenario=case.scenario, plan=case.plan)
    shift = timedelta(seconds=chance.choice((0, 1, 600)))

    def moved(action):
        if (
            isinstance(action, Move | Service)
            and action.time - shift >= at
            and chance.random() < 0.5
        ):
            return evolve(action, time=action.time - shift, until=action.until - shift)
        return action

    staying = [u for line in sidings.validate(*case).trace.end.values() for t in line for u in t]
    old = evolve(kept.recovery, actions=map(moved, kept.recovery.actions), failed=staying[:1])
    return evolve(kept, recovery=old)


@settings(max_examples=30)
@given(solvable(features=(*FEATURES, *DEPOT_FEATURES), max_units=5), st.integers(0, 999))
def test_no_bound_or_proof_contradicts_a_valid_way_on(case, seed):
    whole = with_another_old_plan(case, Random(seed))
    verdict = sidings.validate(whole, case.plan)
    assert verdict.valid
    rest, at = Rest(whole), whole.recovery.at
    assert rest.past_fault() is None
    # The way on, by itself, is a plan for the relaxed rest.
    spelled = kind_of(whole).spelled_out(case.plan, verdict)
    relaxed = sidings.validate(
        rest.relaxed(), SitePlan(actions=[a for a in spelled.actions if a.time >= at])
    )
    assert relaxed.violations == ()
    bound = Bounds(rest).of_recovery(tuple(relaxed.objective.values()))
    assert bound <= tuple(verdict.objective.values())
    solve = kind_of(whole).prepare(whole, Control(10), spelled)
    assert not solve.incumbent.state.reasons
