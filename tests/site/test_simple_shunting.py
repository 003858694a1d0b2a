"""Each rule of simple shunting, with a plan that keeps it and a similar one that does not."""

import pytest
from attrs import evolve

import sidings
from sidings.site import Arrive, Depart, Gateway, Join, Service, SitePlan, Split
from tests.site.sites import move, site, standing
from tests.site.test_files import SAMPLES

WAITING = [Gateway("west", "in", waiting=True)]


def clean(time, units):
    return Service(time, list(units), "clean", "shed")


def stop_on(track):
    parts = {"1": {"reversing": False}}
    return standing(parts, spur="x"), [move("1:00", "x", "spur", track)]


def split_on(track):
    return standing({"1": {"reversing": False}}, **{f"_{track}": "xy"}), [Split("1:00", ["y"])]


def join_from(origin):
    return standing(_1="x", **{f"{origin}_": "y"}, parts={"in": {"parking": True}}), [
        move("1:00", "y", origin, "1"),
        Join("1:10", ["x", "y"]),
    ]


def split_off(units):
    return standing(_1="xyz"), [Split("1:00", list(units))]


def split_after(*tracks):
    """The train faces the B end, so it reverses on the spur."""
    moves = [move(f"1:{n}0", "x y", *tracks[n : n + 2]) for n in range(len(tracks) - 1)]
    return standing(_1="xy"), [*moves, Split("2:00", ["y"])]


def split_arrival(unit):
    scenario = site([("1:00", "SSS")])
    return scenario, [
        Arrive("a1"),
        move("1:00", "a1.1 a1.2 a1.3", "in", "1"),
        Split("1:10", [unit]),
    ]


def clean_and_join(cleaning_time):
    return standing(_1="c x"), [clean(cleaning_time, "c"), Join("1:30", ["c", "x"])]


def join_then(*actions):
    return standing(_1="x y"), [Join("1:00", ["x", "y"]), *actions]


def clean_in_turn(*groups):
    return standing(_1="cC"), [clean(f"1:{2 * n}0", units) for n, units in enumerate(groups)]


def wait_at_gateway(going_in, going_out):
    scenario = site([("1:00", "S")], [("2:00", "S")], gateways=WAITING)
    moves = [move(going_in, "a1.1", "in", "1"), move(going_out, "a1.1", "1", "in")]
    return scenario, [Arrive("a1"), *moves, Depart("d1", ["a1.1"])]


def follow(time):
    scenario = standing({"in": {"parking": True}}, in_="x", _1="y")
    return scenario, [move("1:00", "y", "1", "spur"), move(time, "x", "in", "1")]


@pytest.mark.parametrize(
    ("simple", "beyond", "words"),
    [
        (stop_on("2"), stop_on("1"), "both parking and reversing"),
        (split_on("2"), split_on("1"), "does not allow reversing"),
        (join_from("in"), join_from("spur"), "by opposite ends"),
        (split_off("z"), split_off("x"), "other than the front unit, z"),
        (split_off("xy"), split_off("yz"), "other than the front unit, z"),
        (split_arrival("a1.1"), split_arrival("a1.3"), "other than the front unit, a1.1"),
        (split_after("1", "spur"), split_after("1", "spur", "2"), "rear first"),
        (split_after("1", "spur", "2", "spur"), split_after("1", "spur", "1"), "rear first"),
        (clean_and_join("1:00"), clean_and_join("1:40"), "after a join"),
        (join_then(), join_then(Split("1:10", ["y"])), "after a join"),
        (clean_in_turn("cC"), clean_in_turn("c", "C"), "leaves out C"),
        (wait_at_gateway("1:20", "1:57:30"), wait_at_gateway("1:20", "1:57:29"), "may wait"),
        (follow("1:00:01"), follow("1:00"), "in the same second as the move of y"),
    ],
)
def test_each_rule_forbids_only_its_own_case(simple, beyond, words):
    def faults(scenario, actions, is_simple):
        scenario = evolve(scenario, simple_shunting=is_simple)
        return sidings.validate(scenario, SitePlan(actions=actions)).violations

    assert faults(*simple, True) == faults(*beyond, False) == ()
    (fault,) = faults(*beyond, True)
    assert (fault.code, words in fault.message) == ("not-simple", True)


def test_the_saved_sample_keeps_the_rule():
    scenario = sidings.load(SAMPLES / "version-1.1" / "site-simple.json")
    verdict = sidings.validate(scenario, SitePlan(actions=[Split("1:00", ["1.1"])]))
    assert [fault.code for fault in verdict.violations] == ["not-simple"]
