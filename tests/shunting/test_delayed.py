"""On a night with delays, each movement waits for exactly what the yard's rules ask."""

import pytest
from attrs import evolve

import sidings
from sidings import Arrive, Closure, Depart, Move, Quiet, Route, Standing, Track, Unit, Via
from sidings.scenarios.shunting.recovery import Recovery
from sidings.sim.shunting.delayed import NEVER, DelayedReplay
from tests.shunting.yards import plan_of, scenario

BOTH_IN = Arrive("a1", "t1"), Arrive("a2", "t1")
OUT = Depart("d1", "t1")


def waits(night, actions, delays, unparked=()):
    """The minutes that each step waits, with its delay in minutes."""
    verdict = sidings.validate(night, plan_of(*actions, unparked=unparked))
    assert verdict.violations == ()
    seconds = DelayedReplay(night, verdict.trace).run([60 * each for each in delays])
    return [each / 60 for each in seconds]


def standing(**lines):
    return [Standing(track=track, units=list(types)) for track, types in lines.items()]


def test_an_arrival_waits_for_room():
    night = scenario([100], [("2:00", "L")], [("1:00", "S")], standing=standing(t1="S"))
    assert waits(night, [OUT, Arrive("a1", "t1")], [0, -70]) == [0, 10]
    night = scenario([100], [("1:00", "S"), ("3:00", "L")], [("2:00", "S")])
    assert waits(night, [*BOTH_IN, OUT], [0, 0, -70]) == [0, 0, 10]


def test_no_train_comes_before_the_hours_begin():
    assert waits(scenario([100], [("0:05", "S")]), BOTH_IN[:1], [-10]) == [0]


@pytest.mark.parametrize(
    ("rules", "wait"), [({}, 0), ({"min_dwell": "0:20"}, 10), ({"couple_time": "0:25"}, 15)]
)
def test_a_departure_waits_for_the_last_of_its_units(rules, wait):
    night = scenario([200], [("1:00", "S"), ("2:00", "M")], [("2:30", "MS")], split_time="1:00")
    assert waits(evolve(night, **rules), [*BOTH_IN, OUT], [0, 20, 0]) == [0, 0, wait]


@pytest.mark.parametrize(("leaving", "wait"), [("S", 10), ("SS", 0)])
def test_a_train_is_split_unless_it_leaves_as_it_came(leaving, wait):
    night = scenario(
        [200], [("1:00", "SS")], [("1:30", leaving)], split_time="0:20", couple_time="1:00"
    )
    assert waits(night, [BOTH_IN[0], OUT], [20, 0]) == [0, wait]


def test_a_block_is_split_before_its_move_and_coupled_after_it():
    rules = {"split_time": "0:20", "couple_time": "0:10", "max_units_per_move": 2}
    night = scenario([200, 200], [("1:00", "SM")], [("1:44", "MS")], **rules)
    actions = BOTH_IN[0], Move("1:30", ["a1.2", "a1.1"], "t1", "t2"), Depart("d1", "t2")
    assert waits(night, actions, [15, 0, 0]) == [0, 5, 5]


def test_other_movements_wait_for_a_slow_move():
    night = scenario(
        [100] * 3, [], [("1:30", "S")], standing=standing(t1="SS", t3="S"), start="0:00"
    )
    moves = Move("1:00", ["t1.1"], "t1", "t2"), Move("1:10", ["t1.2"], "t1", "t2")
    actions = *moves, Depart("d1", "t3")
    assert waits(night, actions, [10, 0, 0]) == [0, 4, 0]
    assert waits(night, actions, [0, 20, 0]) == [0, 0, 4]


def test_a_move_takes_at_least_a_second():
    night = scenario([100, 100], standing=standing(t1="SS"))
    moves = Move("1:00", ["t1.1"], "t1", "t2"), Move("1:10", ["t1.2"], "t1", "t2")
    night = evolve(night, arrivals=[sidings.Train("a1", "2:00", ["S"])], start="0:00")
    assert waits(night, [*moves, BOTH_IN[0]], [0, -9, -50 + 0.5 / 60]) == [0, 0, 0.5 / 60]


@pytest.mark.parametrize("side", "AB")
@pytest.mark.parametrize(("exit_side", "leaving"), [("same", "MSL"), ("other", "LSM")])
def test_units_keep_their_order_at_either_end(side, exit_side, leaving):
    out = side if exit_side == "same" else "AB".replace(side, "")
    arrivals = [("1:00", "L", side), ("2:00", "SM", side)]
    departures = [("3:00", leaving[:2], out), ("4:00", leaving[2], out)]
    night = scenario([Track("t1", 300, "AB")], arrivals, departures)
    assert waits(night, [*BOTH_IN, OUT, Depart("d2", "t1")], [0] * 4) == [0] * 4


def test_a_departure_waits_for_its_unparked_units():
    night = scenario([100], [("1:00", "L")], [("1:30", "L")], allow_unparked=True, min_dwell="0:05")
    assert waits(night, [Arrive("a1"), Depart("d1")], [40, 0], ["a1.1"]) == [0, 15]
    night = evolve(
        night, standing=standing(t1="S"), departures=[sidings.Train("d1", "1:30", ["S", "L"])]
    )
    assert waits(night, [Arrive("a1"), OUT], [40, 0], ["a1.1"]) == [0, 15]


@pytest.mark.parametrize(
    ("wanted", "recovery", "wait"),
    [("S", None, 0), (Unit("S", "a2.1"), None, NEVER), ("S", Recovery(failed=["a1.1"]), NEVER)],
)
def test_a_demanded_or_a_failed_unit_changes_places_with_no_other(wanted, recovery, wait):
    night = scenario([100], [("1:00", "S"), ("1:10", "S")], [("2:00", [wanted])], recovery=recovery)
    assert waits(night, [*BOTH_IN, OUT], [20, 0, 0]) == [0, 0, wait]


def test_a_unit_that_is_replaced_need_not_have_come():
    night = scenario([100], [("1:00", "S"), ("1:10", "S")], [("2:00", "S")])
    assert waits(night, [*BOTH_IN, OUT], [0, 90, 0]) == [0, 0, 0]


@pytest.mark.parametrize(
    ("overhang", "other_limit", "wait"), [(20, 49, 0), (19, 49, 64), (19, 50, 0)]
)
def test_a_move_waits_until_one_of_its_routes_is_free(overhang, other_limit, wait):
    """The early arrival leaves 30 m on t3 until it departs. The block is 50 m long."""
    routes = [
        Route(["t1", "t2"], via=[Via("t3", overhang), Via("t4")]),
        Route(["t1", "t2"], other_limit),
    ]
    night = scenario(
        [100] * 4,
        [("1:30", "M")],
        [("2:00", "M")],
        standing=standing(t1="S"),
        routes=routes,
        start="0:00",
    )
    actions = Move("1:00", ["t1.1"], "t1", "t2"), Arrive("a1", "t3"), Depart("d1", "t3")
    assert waits(night, actions, [0, -60, 0]) == [wait, 0, 0]


@pytest.mark.parametrize(("delay", "wait"), [(-20, 10), (-90, 80), (0, 0), (70, 20), (95, 0)])
def test_an_arrival_waits_until_its_track_opens(delay, wait):
    closures = [Closure("t1", "1:00", "1:50"), Closure("t1", "3:00", "3:30")]
    night = scenario([100], [("2:00", "S")], [("2:30", "S")], closures=closures)
    assert waits(night, [BOTH_IN[0], OUT], [delay, 0])[0] == wait


@pytest.mark.parametrize(
    ("rules", "wait"),
    [
        ({"quiet": [Quiet("1:38", "1:50")]}, 4),
        ({"quiet": [Quiet("1:37", "1:50")]}, 20),
        ({"quiet": [Quiet("1:37", "1:50")], "closures": [Closure("t2", "1:53", "2:10")]}, 40),
        ({"closures": [Closure("t2", "1:37")]}, NEVER),
    ],
)
def test_a_move_waits_for_the_end_of_quiet_times_and_closures(rules, wait):
    night = scenario([100, 100], [("1:00", "S")], [("1:34", "S")], **rules)
    actions = BOTH_IN[0], Move("1:30", ["a1.1"], "t1", "t2"), Depart("d1", "t2")
    assert waits(night, actions, [30, 0, 0])[1] == wait


def test_a_unit_comes_back_only_after_it_has_left():
    x = Unit("S", "x")
    night = scenario([100], [("1:00", [x]), ("2:00", [x])], [("1:30", "S")], min_dwell="0:20")
    assert waits(night, [*BOTH_IN, OUT], [70, 0, 0]) == [0, 60, 30]
