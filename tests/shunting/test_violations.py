"""Each kind of fault gets its own code, once, however much follows from it."""

from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings import (
    Arrive,
    Depart,
    Move,
    Placement,
    Route,
    ShuntingPlan,
    Standing,
    Track,
    Unit,
    Via,
)
from sidings.validators.shunting.faults import Code
from tests.shunting.yards import scenario

NIGHT = scenario(
    [Track("t1", 170), Track("t2", 170), Track("t3", 100, open="AB")],
    arrivals=[("1:00", "SM"), ("2:00", "L")],
    departures=[("4:00", "S"), ("5:00", "L"), ("6:00", "M")],
)
ACTIONS = {
    "a1": Arrive("a1", "t1"),
    "a2": Arrive("a2", "t3"),
    "move": Move("3:00", ["a1.2"], "t1", "t2"),
    "d1": Depart("d1", "t1", ["a1.1"]),
    "d2": Depart("d2", "t3", ["a2.1"]),
    "d3": Depart("d3", "t2", ["a1.2"]),
}


def plan(unparked=(), standing=(), **changes):
    actions = [action for action in (ACTIONS | changes).values() if action]
    return ShuntingPlan(actions=actions, unparked=unparked, standing=standing)


def with_track(index, **changes):
    tracks = list(NIGHT.tracks)
    tracks[index] = evolve(tracks[index], **changes)
    return evolve(NIGHT, tracks=tracks)


def with_departure(index, **changes):
    departures = list(NIGHT.departures)
    departures[index] = evolve(departures[index], **changes)
    return evolve(NIGHT, departures=departures)


PAIR = scenario([200, 200], [("1:00", "S"), ("2:00", "M")], [("2:05", "MS")])
PAIR_IN = [Arrive("a1", "t1"), Arrive("a2", "t1")]
PAIR_OUT = ShuntingPlan(actions=[*PAIR_IN, Depart("d1", "t1", ["a2.1", "a1.1"])])
STANDING = scenario([200, 200], standing=[Standing(track="t1", units=["S", "L"])], start="0:00")
BLOCK = ShuntingPlan(actions=[Move("1:00", ["t1.1", "t1.2"], "t1", "t2")])

FAULTS = [
    ("unknown-train", NIGHT, plan(extra=Arrive("a9", "t1"))),
    ("unknown-track", NIGHT, plan(a1=Arrive("a1", "t9"))),
    ("unknown-track", NIGHT, plan(move=Move("3:00", ["a1.2"], "t1", "t9"))),
    ("unknown-unit", NIGHT, plan(d2=Depart("d2", "t3", ["ghost"]))),
    ("missing-train", NIGHT, plan(a1=None)),
    ("missing-train", NIGHT, plan(d1=None)),
    ("missing-track", NIGHT, plan(a2=Arrive("a2"))),
    ("missing-track", NIGHT, plan(d2=Depart("d2", None, ["a2.1"]))),
    ("repeated", NIGHT, plan(extra=Arrive("a2", "t2"))),
    ("standing", evolve(NIGHT, standing=[Standing(units=["S"])]), plan()),
    ("standing", STANDING, ShuntingPlan(standing=[Placement("t1", ["t1.2", "t1.1"])])),
    ("standing", NIGHT, plan(standing=[Placement("t2", ["a2.1"])])),
    ("unparked", NIGHT, plan(["a2.1"], a2=Arrive("a2"), d2=Depart("d2", None, ["a2.1"]))),
    ("unparked", evolve(STANDING, allow_unparked=True), ShuntingPlan(unparked=["t1.1"])),
    ("wrong-side", NIGHT, plan(a2=Arrive("a2", "t3", side="B"))),
    ("wrong-side", with_departure(1, side="any"), plan()),
    ("bad-move", NIGHT, plan(extra=Move("3:30", ["a2.1"], "t3", "t3"))),
    ("bad-move", NIGHT, plan(extra=Move("3:30", [], "t3", "t1"))),
    ("closed-end", with_departure(0, side="B"), plan()),
    ("overfull", with_track(0, length=119.99), plan()),
    ("train-too-long", with_track(0, max_train_length=119.99), plan()),
    ("not-there", NIGHT, plan(d2=Depart("d2", "t1", ["a2.1"]))),
    ("not-there", NIGHT, plan(extra=Move("1:30", ["a2.1"], "t3", "t2"))),
    ("not-there", NIGHT, plan(extra=Move("5:30", ["a2.1"], "t3", "t2"))),
    ("blocked", NIGHT, plan(move=None, d3=Depart("d3", "t1", ["a1.2"]))),
    ("wrong-order", evolve(PAIR, tracks=[Track("t1", 200, reverses=True)]), PAIR_OUT),
    ("wrong-units", with_departure(1, units=["M"]), plan()),
    ("wrong-units", with_departure(1, units=["L", "L"]), plan()),
    ("block-too-big", evolve(STANDING, standing=[Standing(track="t1", units=["S", "M"])]), BLOCK),
    ("mixed-families", evolve(STANDING, max_units_per_move=2), BLOCK),
    ("no-route", evolve(NIGHT, max_move_length=69.99), plan()),
    ("no-route", evolve(NIGHT, routes=[Route(["t2", "t1"], via=[Via("t3", 69.99)])]), plan()),
    ("too-many-moves", evolve(NIGHT, max_moves_per_unit=0), plan()),
    ("before-start", evolve(NIGHT, start="3:00:01"), plan()),
    ("throat-busy", NIGHT, plan(move=Move("2:03:59", ["a1.2"], "t1", "t2"))),
    ("throat-busy", NIGHT, plan(move=Move("3:56:01", ["a1.2"], "t1", "t2"))),
    ("not-settled", evolve(NIGHT, split_time="2:00:01"), plan()),
    ("couple-time", evolve(PAIR, couple_time="0:05:01"), PAIR_OUT),
    ("min-dwell", evolve(PAIR, min_dwell="0:05:01"), PAIR_OUT),
]


@pytest.mark.parametrize(("code", "night", "spoiled"), FAULTS, ids=[row[0] for row in FAULTS])
def test_one_fault_gives_one_violation(code, night, spoiled):
    verdict = sidings.validate(night, spoiled)
    assert [violation.code for violation in verdict.violations] == [code]
    assert not verdict


def test_every_code_is_tested():
    of_recoveries = {"past-changed", "failed-unit", "closed-track"}  # See test_recovery_rules.py.
    assert {row[0] for row in FAULTS} == set(Code) - of_recoveries


@pytest.mark.parametrize(
    ("night", "tight"),
    [
        (with_track(0, length=120, max_train_length=120), plan()),
        (evolve(NIGHT, max_move_length=70, start="3:00", split_time="2:00"), plan()),
        (evolve(NIGHT, routes=[Route(["t2", "t1"], via=[Via("t3", 70)])]), plan()),
        (NIGHT, plan(move=Move("2:04", ["a1.2"], "t1", "t2"))),
        (NIGHT, plan(move=Move("3:56", ["a1.2"], "t1", "t2"))),
        (evolve(PAIR, couple_time="0:05", min_dwell="0:05"), PAIR_OUT),
    ],
)
def test_a_plan_exactly_at_a_limit_is_valid(night, tight):
    assert sidings.validate(night, tight).violations == ()


def test_a_violation_names_the_time_the_track_and_the_units():
    verdict = sidings.validate(NIGHT, plan(move=None, d3=Depart("d3", "t1", ["a1.2"])))
    assert verdict.violations == (
        sidings.Violation(
            "blocked",
            "04:00 d1 cannot leave track t1: a1.2 (M) stands in front of a1.1",
            timedelta(hours=4),
            "t1",
            "d1",
            ("a1.2", "a1.1"),
        ),
    )


def test_separate_faults_are_all_listed_in_time_order():
    night = evolve(with_track(2, length=99), max_moves_per_unit=0)
    verdict = sidings.validate(night, plan(d3=Depart("d3", "t1", ["a1.2"])))
    assert [v.code for v in verdict.violations] == ["overfull", "too-many-moves", "not-there"]


def test_a_unit_that_blocks_many_is_blamed_once():
    night = scenario(
        [300], [("1:00", "S"), ("2:00", "S"), ("3:00", "L")], [("4:00", "S"), ("5:00", "S")]
    )
    actions = [Arrive(f"a{n}", "t1") for n in (1, 2, 3)]
    actions += [Depart("d1", "t1", ["a2.1"]), Depart("d2", "t1", ["a1.1"])]
    assert len(sidings.validate(night, ShuntingPlan(actions=actions)).violations) == 1


def test_a_forgotten_departure_does_not_block_the_others():
    night = scenario([300], [("1:00", "S"), ("2:00", "L")], [("4:00", "L"), ("5:00", "S")])
    forgetful = ShuntingPlan(actions=[*PAIR_IN, Depart("d2", "t1", ["a1.1"])])
    assert [v.code for v in sidings.validate(night, forgetful).violations] == ["missing-train"]


def test_the_wrong_unit_of_the_right_type_is_a_fault_if_demanded_and_a_swap_if_wished_for():
    actions = [*PAIR_IN, Depart("d1", "t1", ["a2.1"])]

    def judged(wanted):
        night = scenario([300], [("1:00", "S"), ("2:00", "S")], [("4:00", [wanted])])
        return sidings.validate(night, ShuntingPlan(actions=actions))

    assert [v.code for v in judged(Unit("S", id="a1.1")).violations] == ["wrong-units"]
    assert judged(Unit("S", prefer="a1.1")).valid
    assert judged(Unit("S", prefer="a1.1")).objective["swaps"] == 1


def test_an_empty_plan_is_invalid():
    assert {v.code for v in sidings.validate(NIGHT, ShuntingPlan()).violations} == {"missing-train"}
