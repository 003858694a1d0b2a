"""Changing a yard's plan by hand, and the pins that keep such a change."""

from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import given, settings
from hypothesis import strategies as st

import sidings
from sidings import Arrive, Depart, InputError, Move, Park, Placement, Standing, Track, Unit
from sidings.scenarios.core.values import time as at
from sidings.scenarios.shunting.recovery import Recovery
from sidings.scenarios.shunting.scenario import last_moment
from sidings.shunting.editing.pinning import holds, pins_for
from sidings.shunting.editing.stays import by_other_end, free_ends, put_on_track, stay_at
from sidings.testing.shunting import solvable
from tests.shunting.yards import plan_of, scenario

PAIR = scenario([200, 200, 200], [("1:00", "SM")], [("5:00", "M"), ("6:00", "S")])
PAIR_PLAN = plan_of(Arrive("a1", "t1"), Depart("d1", "t1"), Depart("d2", "t1"))
MOVED_PLAN = plan_of(
    Arrive("a1", "t1"), Move("2:00", ["a1.2"], "t1", "t2"), Depart("d1", "t2"), Depart("d2", "t1")
)


def put(yard, plan, unit, time, track, **options):
    """The actions after a drag, which must leave the plan valid."""
    edit = put_on_track(yard, plan, unit, at(time), track, **options)
    assert sidings.validate(yard, edit.plan).violations == ()
    return set(edit.plan.actions)


def test_a_train_is_dragged_whole_and_its_departures_follow():
    assert put(PAIR, PAIR_PLAN, "a1.1", "3:00", "t3") == {
        Arrive("a1", "t3"),
        Depart("d1", "t3", ["a1.2"]),
        Depart("d2", "t3", ["a1.1"]),
    }


def test_a_unit_from_outside_brings_its_train_and_its_departures_to_the_track():
    yard = evolve(PAIR, allow_unparked=True)
    plan = evolve(plan_of(Arrive("a1", "t1"), Depart("d1"), Depart("d2", "t1")), unparked=["a1.2"])
    assert put(yard, plan, "a1.2", "3:00", "t3") == put(PAIR, PAIR_PLAN, "a1.2", "3:00", "t3")
    plan = evolve(plan_of(Arrive("a1"), Depart("d1"), Depart("d2")), unparked=["a1.1", "a1.2"])
    assert put(yard, plan, "a1.2", "3:00", "t3", by_move=True) == {
        Arrive("a1", "t3"),
        Depart("d1", "t3", ["a1.2"]),
        Depart("d2", None, ["a1.1"]),
    }


def test_one_unit_of_a_train_gets_a_move_from_where_it_was_held():
    assert put(PAIR, PAIR_PLAN, "a1.2", "3:00:40", "t3", by_move=True) == {
        Arrive("a1", "t1"),
        Move("3:00", ["a1.2"], "t1", "t3"),
        Depart("d1", "t3", ["a1.2"]),
        Depart("d2", "t1", ["a1.1"]),
    }


def test_a_new_move_waits_for_the_splitting_and_keeps_clear_of_other_trains():
    yard = scenario([200, 200], [("1:00", "SM"), ("1:12", "L"), ("3:00", "S")], split_time="0:10")
    plan = plan_of(Arrive("a1", "t1"), Arrive("a2", "t2"), Arrive("a3", "t1"))
    assert Move("1:16", ["a1.2"], "t1", "t2") in put(yard, plan, "a1.2", "1:01", "t2", by_move=True)


def test_a_stay_that_began_with_a_move_redirects_it_or_drops_it():
    assert Move("2:00", ["a1.2"], "t1", "t3") in put(PAIR, MOVED_PLAN, "a1.2", "3:00", "t3")
    assert not any(isinstance(a, Move) for a in put(PAIR, MOVED_PLAN, "a1.2", "3:00", "t1"))


def test_a_departure_that_also_takes_other_units_stays_and_the_replay_says_so():
    yard = scenario([200, 200], [("1:00", "S"), ("2:00", "S")], [("5:00", "SS")])
    plan = plan_of(Arrive("a1", "t1"), Arrive("a2", "t1"), Depart("d1", "t1"))
    first = put_on_track(yard, plan, "a1.1", at("3:00"), "t2").plan
    assert [each.code for each in sidings.validate(yard, first).violations] == ["not-there"]
    assert Depart("d1", "t2", ["a2.1", "a1.1"]) in put(yard, first, "a2.1", "3:00", "t2")


def test_the_end_and_the_order_are_those_that_suit_the_new_track():
    tracks = [200, Track("far", 200, open="B"), Track("turning", 200, reverses="B", open="AB")]
    yard = scenario(tracks, [("1:00", "SS", "any")], [("5:00", "SS", "any")])
    plan = plan_of(Arrive("a1", "t1"), Depart("d1", "t1"))
    assert Arrive("a1", "far", side="B") in put(yard, plan, "a1.1", "3:00", "far")
    plan = put_on_track(yard, plan, "a1.1", at("3:00"), "turning").plan
    turned = by_other_end(yard, plan, "a1.1", at("3:00"), "leaves").plan
    verdict = sidings.validate(yard, turned)
    assert verdict.valid
    assert free_ends(yard, stay_at(verdict.trace, "a1.1", at("3:00"))) == {
        "comes": "A",
        "leaves": "B",
    }


def test_a_start_that_the_scenario_gives_takes_a_move_and_a_free_one_does_not():
    standing = [Standing(track="t1", units=["S"]), Standing(units=["M"])]
    yard = scenario([200, 200, 200], [], [("5:00", "S")], standing=standing, start="0:00")
    start = [Placement("t1", ["t1.1"]), Placement("t2", ["standing.1"])]
    plan = plan_of(Depart("d1", "t1"), standing=start)
    assert Move("3:00", ["t1.1"], "t1", "t3") in put(yard, plan, "t1.1", "3:00", "t3")
    edit = put_on_track(yard, plan, "standing.1", at("3:00"), "t3")
    assert Placement("t3", ["standing.1"]) in edit.plan.standing
    assert sidings.validate(yard, edit.plan).objective["moves"] == 0


def test_the_past_is_kept():
    yard = evolve(PAIR, recovery=Recovery(at="3:30", actions=MOVED_PLAN.actions))
    assert Move("3:30", ["a1.2"], "t2", "t3") in put(yard, MOVED_PLAN, "a1.2", "2:30", "t3")
    with pytest.raises(InputError, match="past cannot change"):
        put_on_track(yard, MOVED_PLAN, "a1.2", at("1:30"), "t3")


def test_a_unit_that_comes_back_is_dragged_for_one_visit():
    unit = [Unit("S", "x")]
    yard = scenario([200, 200], [("1:00", unit), ("4:00", unit)], [("2:00", "S"), ("6:00", "S")])
    plan = plan_of(*(Arrive(a, "t1") for a in ("a1", "a2")), Depart("d1", "t1"), Depart("d2", "t1"))
    actions = put(yard, plan, "x#2", "5:00", "t2")
    assert actions >= {Arrive("a1", "t1"), Arrive("a2", "t2"), Depart("d2", "t2", ["x"])}


@pytest.mark.parametrize(
    ("unit", "time", "track", "problem"),
    [
        ("a1.1", "0:30", "t2", "on no track"),
        ("a1.1", "7:00", "t2", "on no track"),
        ("nobody", "3:00", "t2", "on no track"),
        ("a1.1", "3:00", "t1", "already"),
        ("a1.1", "3:00", "t9", "t9"),
    ],
)
def test_a_drag_that_means_nothing_is_refused(unit, time, track, problem):
    with pytest.raises(InputError, match=problem):
        put_on_track(PAIR, PAIR_PLAN, unit, at(time), track)


def test_an_arrival_is_pinned_by_its_train_and_any_other_stay_at_its_middle():
    trace = sidings.validate(PAIR, MOVED_PLAN).trace
    assert pins_for(PAIR, trace, "a1.1", at("3:00")) == [Arrive("a1", "t1")]
    assert pins_for(PAIR, trace, "a1.2", at("3:00")) == [Park("a1.2", "t2", "3:30")]


@settings(max_examples=60)
@given(solvable(), st.randoms(use_true_random=False))
def test_any_drag_puts_the_unit_there_and_its_pins_hold_it(case, chance):
    yard, plan = case.scenario, case.plan
    for _ in range(2):
        stays = [
            s for s in sidings.validate(yard, plan).trace.stays if s.start != s.end or not s.end
        ]
        if not stays or len(yard.tracks) < 2:
            return
        old = chance.choice(stays)
        track = chance.choice([each.name for each in yard.tracks if each.name != old.track])
        try:
            time = old.start or timedelta(0)
            edit = put_on_track(yard, plan, old.unit, time, track, by_move=chance.random() < 0.4)
        except InputError as error:
            if "too short" in str(error) or old.end == timedelta(0):
                continue
            raise
        plan, trace = edit.plan, sidings.validate(yard, edit.plan).trace
        stay, pins = stay_at(trace, old.unit, edit.time), pins_for(yard, trace, old.unit, edit.time)
        assert stay.track == track
        assert pins or edit.time >= last_moment(yard)
        assert all(holds(yard, pin, stay) for pin in pins)
        faults = sidings.validate(evolve(yard, pins=pins), plan).violations
        assert "pin" not in [each.code for each in faults]
