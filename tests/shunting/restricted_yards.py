"""Tiny yards for the solver's tests of rules 9 to 13: random ones, and those at a rule's edge."""

from functools import cache

from attrs import evolve

from sidings import Closure, Quiet, Standing, Track, Unit
from tests.shunting.oracle import Oracle
from tests.shunting.strategies import any_scenario, chances, minutes, with_depot_rules
from tests.shunting.yards import scenario

X, Y = Unit("S", "x"), Unit("S", "y")


def restricted_yards():
    """Random yards, of which some can be mirrored."""

    def draw(chance):
        return with_depot_rules(chance, any_scenario(chance, 4, closed=chance.random() < 0.3))

    return chances.map(draw)


def yard(tracks, arrivals, departures, closed=(), quiet=(), **rules):
    """A scenario in which a move takes two minutes, and all times are given in minutes."""
    return scenario(
        tracks,
        [(minutes(time), units) for time, units in arrivals],
        [(minutes(time), units) for time, units in departures],
        closures=[Closure(track, minutes(a), minutes(b)) for track, a, b in closed],
        quiet=[Quiet(minutes(a), minutes(b)) for a, b in quiet],
        move_time=minutes(2),
        **rules,
    )


def on_tracks(night, **tracks):
    """The scenario in which some trains, by name, are given their tracks."""
    arrivals, departures = (
        [evolve(train, track=tracks.get(train.name)) for train in trains]
        for trains in (night.arrivals, night.departures)
    )
    return evolve(night, arrivals=arrivals, departures=departures)


def visit(closed=(), quiet=(), leaves="t1"):
    """One unit that comes to t1 at minute 0, and leaves at minute 60."""
    return on_tracks(yard([50, 50], [(0, "S")], [(60, "S")], closed, quiet), a1="t1", d1=leaves)


def stays(closed):
    """One unit that comes to t1 at minute 0 with the last train."""
    return on_tracks(yard([50, 50], [(0, "S")], [], closed), a1="t1")


EDGES = {
    "out and back within one gap": (visit([("t1", 20, 30)]), 2),
    "just time to get out and back": (visit([("t1", 4, 58)]), 2),
    "no time to get out": (visit([("t1", 3, 30)]), None),
    "no time to get back": (visit([("t1", 20, 59)]), None),
    "a move waits until its target has opened": (visit([("t2", 20, 30)], leaves="t2"), 1),
    "both tracks close at once": (visit([("t1", 20, 30), ("t2", 29, 40)]), None),
    "a move just fits between two closures": (visit([("t1", 20, 30), ("t2", 32, 40)]), 2),
    "a unit is on both tracks as it moves": (visit([("t1", 20, 30), ("t2", 31, 40)]), None),
    "a train leaves as its track closes": (visit([("t1", 60, 70)]), 0),
    "a move after the last train": (stays([("t1", 20, 30)]), 1),
    "two moves after the last train": (stays([("t1", 20, 30), ("t2", 40, 50)]), 2),
    "a train that must leave from another track": (visit(leaves="t2"), 1),
    "a move just fits between quiet times": (visit(quiet=[(0, 31), (33, 60)], leaves="t2"), 1),
    "no move fits between quiet times": (visit(quiet=[(0, 31), (32, 60)], leaves="t2"), None),
    "a train passes through as its track opens": (
        yard([50], [(10, "S")], [(10, "S")], [("t1", 5, 10)], start="0:00"),
        0,
    ),
    "no train passes through as its track closes": (
        yard([50], [(10, "S")], [(10, "S")], [("t1", 10, 15)]),
        None,
    ),
    "a standing unit ignores a closure that is over": (
        yard([50], [], [(10, "S")], [("t1", 0, 10)], standing=[Standing(track="t1", units=["S"])]),
        0,
    ),
    "no move onto a barred track": (
        yard([120, Track("t2", 50, barred=["S"])], [(0, "MS")], [(20, "M"), (30, "S")]),
        None,
    ),
    "the unit at the back comes back first": (
        yard([100, 50], [(0, [X, Y]), (30, [X])], [(20, "S"), (40, "S"), (50, "S")]),
        1,
    ),
    "a unit that could not leave is in the way once it is back": (
        yard([120, 100], [(10, [X])], [(30, "M")], standing=[Standing(track="t1", units=[X, "M"])]),
        None,
    ),
    "a unit cannot leave as it comes back": (
        yard([100], [(0, [X]), (20, [X])], [(20, "S"), (40, "S")]),
        None,
    ),
}
"""By name, a yard and its fewest moves; None if it has no plan."""


@cache
def solved(name):
    """A yard of `EDGES` with the oracle's optimum and plan, which must have the stated moves."""
    night, moves = EDGES[name]
    best, plan = Oracle(night).best()
    assert (best and best["moves"]) == moves
    return night, best, plan
