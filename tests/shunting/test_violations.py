"""Each kind of fault gets its own code, once, however much follows from it."""

from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings import (
    Arrive,
    Closure,
    Depart,
    Move,
    Placement,
    Quiet,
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
X = Unit("S", "x")
TWICE = scenario([200], [("1:00", [X]), ("3:00", [X])], [("2:00", [X]), ("4:00", [X])])
TWICE_THROUGH = ShuntingPlan(
    actions=[*PAIR_IN, Depart("d1", "t1", ["x"]), Depart("d2", "t1", ["x"])]
)
AT_ONCE = scenario([200], [("1:00", "S")], [("1:00", "S")])
THROUGH = ShuntingPlan(actions=[Arrive("a1", "t1"), Depart("d1", "t1")])
EARLY_RISER = scenario([200], [], [("1:00", "S")], standing=[Standing(track="t1", units=["S"])])
OUT = ShuntingPlan(actions=[Depart("d1", "t1")])


def closed(night, track, *times):
    return evolve(night, closures=[*night.closures, Closure(track, *times)])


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
    ("barred-track", with_track(0, barred=["M"]), plan()),
    ("barred-track", with_track(1, barred=["M"]), plan()),
    (
        "barred-track",
        scenario([Track("t1", 99, barred=["S"])], standing=[Standing(units=["S"])]),
        ShuntingPlan(standing=[Placement("t1", ["standing.1"])]),
    ),
    ("closure", closed(NIGHT, "t1", "0:00", "1:00:01"), plan()),
    ("closure", closed(NIGHT, "t1", "3:59:59"), plan()),
    ("closure", closed(NIGHT, "t2", None, "3:00:01"), plan()),
    ("closure", closed(closed(NIGHT, "t3", "2:30", "4:00"), "t3", "3:00", "3:10"), plan()),
    ("closure", closed(closed(NIGHT, "t3", "0:00", "2:01"), "t3", "1:00", "1:10"), plan()),
    ("closure", closed(AT_ONCE, "t1", "1:00", "2:00"), THROUGH),
    ("closure", closed(STANDING, "t1", "99:00", "99:01"), ShuntingPlan()),
    ("closure", closed(STANDING, "t1"), ShuntingPlan()),
    ("closure", closed(EARLY_RISER, "t1", "0:59", "1:01"), OUT),
    ("closure", closed(evolve(EARLY_RISER, start="0:30"), "t1", "0:20", "0:31"), OUT),
    ("wrong-track", with_departure(0, track="t2"), plan()),
    (
        "wrong-track",
        evolve(AT_ONCE, tracks=NIGHT.tracks, arrivals=[evolve(AT_ONCE.arrivals[0], track="t2")]),
        THROUGH,
    ),
    ("quiet", evolve(NIGHT, quiet=[Quiet("3:03:59", "5:00")]), plan()),
    ("quiet", evolve(NIGHT, quiet=[Quiet("0:00", "3:00:01")]), plan()),
    (
        "not-departed",
        evolve(TWICE, departures=TWICE.departures[1:]),
        ShuntingPlan(actions=[*PAIR_IN, Depart("d2", "t1")]),
    ),
    (
        "not-departed",
        evolve(TWICE, departures=[sidings.Train("d1", "3:00", ["S"])]),
        ShuntingPlan(actions=[*PAIR_IN, Depart("d1", "t1")]),
    ),
]


@pytest.mark.parametrize(("code", "night", "spoiled"), FAULTS, ids=[row[0] for row in FAULTS])
def test_one_fault_gives_one_violation(code, night, spoiled):
    verdict = sidings.validate(night, spoiled)
    assert [violation.code for violation in verdict.violations] == [code]
    assert not verdict


def test_every_code_is_tested():
    of_recoveries = {"past-changed", "failed-unit", "closed-track"}  # See test_recovery_rules.py.
    assert {row[0] for row in FAULTS} == set(Code) - of_recoveries - {"pin"}


@pytest.mark.parametrize(
    ("night", "tight"),
    [
        (with_track(0, length=120, max_train_length=120), plan()),
        (evolve(NIGHT, max_move_length=70, start="3:00", split_time="2:00"), plan()),
        (evolve(NIGHT, routes=[Route(["t2", "t1"], via=[Via("t3", 70)])]), plan()),
        (NIGHT, plan(move=Move("2:04", ["a1.2"], "t1", "t2"))),
        (NIGHT, plan(move=Move("3:56", ["a1.2"], "t1", "t2"))),
        (evolve(PAIR, couple_time="0:05", min_dwell="0:05"), PAIR_OUT),
        (with_track(1, barred=["S", "L"]), plan()),
        (closed(closed(NIGHT, "t1", None, "1:00"), "t1", "4:00"), plan()),
        (closed(NIGHT, "t2", "1:00", "3:00"), plan()),
        (closed(EARLY_RISER, "t1", "1:00"), OUT),
        (closed(EARLY_RISER, "t1", "0:30", "1:00"), OUT),
        (with_departure(0, track="t1"), plan()),
        (evolve(NIGHT, quiet=[Quiet("0:00", "3:00"), Quiet("3:04", "9:00")]), plan()),
        (TWICE, TWICE_THROUGH),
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


def test_a_unit_is_on_its_old_track_until_its_move_has_ended():
    night = scenario([99, 99], standing=[Standing(track="t1", units=["S"])], start="0:00")
    cleared = ShuntingPlan(actions=[Move("1:00", ["t1.1"], "t1", "t2")])
    assert sidings.validate(closed(night, "t1", "1:04"), cleared).valid
    (violation,) = sidings.validate(closed(night, "t1", "1:03", "2:00"), cleared).violations
    assert violation.message == "01:03 t1.1 is on track t1, which is closed from 01:03 until 02:00"


def test_a_unit_that_comes_back_has_its_moves_and_its_place_outside_for_each_visit():
    night = evolve(TWICE, tracks=PAIR.tracks, max_moves_per_unit=1, allow_unparked=True)
    first = [Arrive("a1", "t1"), Move("1:30", ["x"], "t1", "t2"), Depart("d1", "t2")]
    again = [Arrive("a2", "t1"), Move("3:30", ["x"], "t1", "t2"), Depart("d2", "t2", ["x#2"])]
    assert sidings.validate(night, ShuntingPlan(actions=first + again)).valid
    outside = ShuntingPlan(actions=[*first, Arrive("a2"), Depart("d2")], unparked=["x#2"])
    verdict = sidings.validate(night, outside)
    assert (verdict.violations, verdict.objective["unparked"]) == ((), 1)
