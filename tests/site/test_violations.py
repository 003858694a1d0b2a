import pytest
from attrs import evolve

import sidings
from sidings.site import (
    Arrive,
    Depart,
    Facility,
    Gateway,
    Hours,
    Join,
    Move,
    Part,
    Remaining,
    Service,
    SitePlan,
    Split,
    Standing,
    Task,
    Train,
    Unit,
    UnitType,
    Wait,
)
from sidings.validators.site.faults import Code
from tests.site.depot_rules import BOUNDARIES
from tests.site.limits import UNEQUAL_TYPES
from tests.site.sites import DIRTY, move, site, standing

NIGHT = site([("1:00", "S")], [("2:00", "S")])
IN, OUT = move("1:00", "a1.1", "in", "1"), move("1:57:30", "a1.1", "1", "in")
ARRIVE, DEPART = Arrive("a1"), Depart("d1", ["a1.1"])


def clean(time, unit, **more):
    return Service(time, [unit], "clean", "shed", **more)


def codes(scenario, actions):
    return [each.code for each in sidings.validate(scenario, SitePlan(actions=actions)).violations]


def wanting(scenario, *trains):
    """The scenario with trains that must remain, each as (track, units) or with a position too."""
    remaining = [
        Remaining(track=track, units=list(units), position=next(iter(position), None))
        for track, units, *position in trains
    ]
    return evolve(scenario, remaining=remaining)


def on_the_gateway(line, *units, **fields):
    """Trains stand on a gateway with parking, and these units depart at 2:00."""
    scenario = standing({"in": {"parking": True}}, fields, **{"in": line})
    return evolve(scenario, departures=[Train("d1", "2:00", units)])


X, Y = Unit("S", "x"), Unit("S", "y")
OPTIONAL = Unit("S", tasks=[Task("clean", "0:10", optional=True)])
INSTANT = {"unit_types": [UnitType("S", 60)]}
UNEQUAL = {"unit_types": UNEQUAL_TYPES}
NO_PARKING = {"1": {"parking": False}}
ALWAYS_OPEN = {"facilities": [Facility("shed", tracks=["1"], tasks=["clean"])]}
WASH_ONLY = {"facilities": [Facility("shed", tracks=["1"], tasks=["wash"])]}
TWO_SHIFTS = [Hours("0:00", "0:30"), Hours("1:00", "1:10")]
IN_SHIFTS = {"facilities": [Facility("shed", tracks=["1"], tasks=["clean"], hours=TWO_SHIFTS)]}
TO_SPUR = move("1:00", "x", "1", "spur")

CASES = [
    (
        "wrong-units",
        evolve(standing(_2="x"), arrivals=NIGHT.arrivals),
        [Arrive("a1", units=["x"]), IN],
    ),
    ("wrong-units", on_the_gateway("x y", Y), [Depart("d1", ["x"])]),
    ("wrong-units", on_the_gateway("xl", "S", "S"), [Depart("d1", ["x", "l"])]),
    ("wrong-order", on_the_gateway("xy", Y, X), [Depart("d1", ["x", "y"])]),
    ("unknown-unit", on_the_gateway("x", "S", "S"), [Depart("d1", ["x", "q"])]),
    ("unknown-unit", standing(_1="x"), [Join("1:00", ["x", "q"])]),
    ("unknown-unit", standing(_1="x"), [Split("1:00", ["q"]), clean("1:00", "q")]),
    ("not-there", standing(_1="x"), [Wait("0:00", ["x"], track="2")]),
    ("not-one-train", standing(_1="xy z"), [Split("1:00", ["y", "z"])]),
    ("too-fast", standing(_1="xl", fields=UNEQUAL), [Split("1:00", ["l"], until="1:01:59")]),
    ("too-fast", standing(_1="x l", fields=UNEQUAL), [Join("1:00", ["x", "l"], until="1:02:59")]),
    (
        "too-fast",
        standing(_1="xl", fields=UNEQUAL),
        [move("1:00", "x l", "1", "spur"), move("1:05:49", "x l", "spur", "2")],
    ),
    ("too-fast", standing(_1="x"), [TO_SPUR, move("1:02:30", "x", "spur", "2")]),
    (
        "too-fast",
        standing(_1="x", _2="y", fields={"unit_types": [UnitType("S", 60, reverse_time="0:02")]}),
        [
            TO_SPUR,
            move("2:00", "y", "2", "spur"),
            Join("2:03", ["x", "y"]),
            move("2:03", "x y", "spur", "2"),
        ],
    ),
    (
        "no-parking",
        standing(NO_PARKING, ALWAYS_OPEN, _1="c"),
        [clean("0:00", "c", until="0:11"), move("0:11", "c", "1", "spur")],
    ),
    (
        "no-parking",
        standing(NO_PARKING, INSTANT | {"end": "0:00"}, _1="xy"),
        [Split("0:00", ["x"])],
    ),
    ("no-parking", site([("1:00", "S")]), [ARRIVE]),
    ("bad-join", standing(_1="xy"), [Join("1:00", ["x", "y"])]),
    ("bad-service", standing(_1="c", fields=WASH_ONLY), [clean("1:00", "c")]),
    ("not-remaining", wanting(standing(_1="x"), ("1", "S"), ("1", "S")), []),
    ("not-remaining", wanting(standing(_1="x", _2="y"), ("1", [Y])), []),
    ("not-remaining", wanting(standing(_1="xl"), ("1", "SS")), []),
    (
        "not-remaining",
        wanting(
            standing({"1": {"length": 300}}, _1="x l d"),
            ("1", "L", 2),
            ("1", "D", 1),
            ("1", "S", 0),
        ),
        [],
    ),
    ("unknown-train", NIGHT, [ARRIVE, IN, OUT, DEPART, Arrive("a9")]),
    ("unknown-unit", standing(_1="x"), [move("1:00", "x q", "1", "spur")]),
    ("unknown-part", standing(_1="x"), [Move("1:00", ["x"], ["1", "e", "nowhere"])]),
    ("unknown-facility", standing(_1="c"), [Service("1:00", ["c"], "clean", "barn")]),
    ("missing-train", NIGHT, [IN, OUT, DEPART]),
    ("missing-train", NIGHT, [ARRIVE, IN]),
    ("repeated", NIGHT, [ARRIVE, IN, OUT, DEPART, DEPART]),
    (
        "not-on-time",
        NIGHT,
        [ARRIVE, IN, evolve(OUT, time="1:57:31"), evolve(DEPART, time="2:00:01")],
    ),
    ("not-on-time", NIGHT, [Arrive("a1", time="0:59"), evolve(IN, time="0:59"), OUT, DEPART]),
    ("out-of-hours", evolve(standing(_1="x"), end="1:02"), [move("1:00", "x", "1", "spur")]),
    ("out-of-hours", evolve(standing(_1="x"), start="1:01"), [move("1:00", "x", "1", "spur")]),
    ("wrong-gateway", NIGHT, [ARRIVE, IN, DEPART]),
    ("wrong-gateway", NIGHT, [ARRIVE, IN, OUT, evolve(DEPART, track="2")]),
    ("wrong-gateway", NIGHT, [ARRIVE, IN, OUT, evolve(DEPART, side="B")]),
    ("wrong-units", site([("1:00", "S")], [("2:00", "L")]), [ARRIVE, IN, OUT, DEPART]),
    (
        "wrong-order",
        site([("1:00", "SL")], [("2:00", "SL")]),
        [ARRIVE, *(evolve(each, units=["a1.1", "a1.2"]) for each in (IN, OUT, DEPART))],
    ),
    ("not-there", standing(_1="x"), [move("1:00", "x", "2", "spur")]),
    (
        "not-there",
        standing(_1="x"),
        [Wait("0:00", ["x"], until="1:01"), move("1:00", "x", "1", "spur")],
    ),
    ("not-there", NIGHT, [ARRIVE, IN, OUT, DEPART, move("0:30", "a1.1", "1", "spur")]),
    ("not-one-train", standing(_1="xy"), [move("1:00", "y", "1", "spur")]),
    ("not-one-train", standing(_1="x y"), [move("1:00", "x y", "1", "spur")]),
    ("busy", standing(_1="cx"), [clean("1:00", "c"), move("1:09", "c x", "1", "spur")]),
    ("too-fast", standing(_1="x"), [move("1:00", "x", "1", "spur", until="1:02:29")]),
    (
        "too-fast",
        standing(_1="x"),
        [move("1:00", "x", "1", "spur"), move("1:04:29", "x", "spur", "2")],
    ),
    ("too-fast", standing(_1="x y z"), [Join("1:00", list("xyz"), until="1:05")]),
    ("too-fast", standing(_1="c"), [clean("1:00", "c", until="1:09")]),
    ("too-slow", standing(_1="x"), [move("1:00", "x", "1", "spur", until="1:04:31")]),
    ("broken-route", standing(_1="x"), [Move("1:00", ["x"], ["1", "spur"])]),
    ("broken-route", standing(_1="x"), [Move("1:00", ["x"], ["1", "e", "2"])]),
    ("broken-route", standing(_1="x"), [Move("1:00", ["x"], ["1", "e", "spur", "e", "2"])]),
    (
        "route-taken",
        standing(_1="x", _2="y"),
        [move("1:00", "x", "1", "spur"), move("1:02:29", "y", "2", "spur")],
    ),
    ("blocked", standing(_1="x y"), [move("1:00", "x", "1", "spur")]),
    (
        "blocked",
        evolve(standing(_1="x"), arrivals=NIGHT.arrivals),
        [ARRIVE, move("1:00", "a1.1", "in", "spur")],
    ),
    ("overflow", standing(_1="x", spur="abe"), [move("1:00", "x", "1", "spur")]),
    ("overflow", standing(stub="d y"), []),
    ("not-electrified", site([("1:00", "S")]), [ARRIVE, move("1:00", "a1.1", "in", "stub")]),
    (
        "no-reversing",
        standing({"spur": {"reversing": False}}, _1="x"),
        [move("1:00", "x", "1", "spur"), move("1:30", "x", "spur", "2")],
    ),
    ("no-parking", NIGHT, [ARRIVE, evolve(IN, time="1:00:01"), OUT, DEPART]),
    (
        "no-parking",
        standing(_1="x"),
        [move("1:00", "x", "1", "in"), move("1:04:31", "x", "in", "2")],
    ),
    ("no-parking", standing(_1="x"), [move("1:00", "x", "1", "in")]),
    ("bad-split", standing(_1="xyz"), [Split("1:00", ["y"])]),
    ("bad-split", standing(_1="xy"), [Split("1:00", ["x", "y"])]),
    ("bad-join", standing(_1="x y z"), [Join("1:00", ["x", "z"])]),
    ("bad-join", standing(_1="x d"), [Join("1:00", ["x", "d"])]),
    ("bad-join", standing(_1="x", _2="y"), [Join("1:00", ["x", "y"])]),
    ("bad-service", standing(spur="c"), [clean("1:00", "c")]),
    ("bad-service", standing(_1="c"), [clean("1:00", "c"), clean("1:30", "c")]),
    ("facility-closed", standing(_1="c"), [clean("0:59:59", "c")]),
    ("facility-closed", standing(_1="c"), [clean("2:51", "c")]),
    ("facility-full", standing(_1="c", _2="C"), [clean("1:00", "c"), clean("1:09", "C")]),
    ("task-undone", standing(_1="c"), []),
    (
        "task-undone",
        site([("1:00", [Unit("S", tasks=DIRTY)])], [("2:00", "S")]),
        [ARRIVE, IN, OUT, DEPART],
    ),
    ("not-simple", standing(fields={"simple_shunting": True}, _1="xyz"), [Split("1:00", ["x"])]),
    ("not-remaining", evolve(standing(_1="x"), remaining=[Remaining(track="2", units=["S"])]), []),
    ("not-remaining", evolve(standing(_1="x y"), remaining=[Remaining(units=["S", "S"])]), []),
    (
        "not-remaining",
        evolve(
            standing(_1="x d"),
            remaining=[
                Remaining(track="1", units=[kind], position=n) for n, kind in enumerate("DS")
            ],
        ),
        [],
    ),
]


@pytest.mark.parametrize(("code", "scenario", "actions"), CASES, ids=[case[0] for case in CASES])
def test_a_fault_gets_its_code_and_no_other(code, scenario, actions):
    assert codes(scenario, actions) == [code]
    assert code in sidings.report(scenario, SitePlan(actions=actions)).html


def test_every_code_has_a_case():
    """The two codes of a recovery have theirs in test_replan.py."""
    covered = {case[0] for case in CASES} | {code for code, _ in BOUNDARIES.values()}
    assert set(Code) - covered == {Code.PAST_CHANGED, Code.FAILED_UNIT}
    assert covered <= set(Code)


@pytest.mark.parametrize(
    ("scenario", "actions"),
    [
        (NIGHT, [DEPART, OUT, IN, ARRIVE]),
        (NIGHT, [Arrive("a1", units=["a1.1"]), IN, OUT, DEPART]),
        (
            site([("1:00", "S")], parts={"in": {"parking": True}}, departures=[("2:00", "S")]),
            [ARRIVE, DEPART],
        ),
        (site([("1:00", [OPTIONAL])], [("2:00", "S")]), [ARRIVE, IN, OUT, DEPART]),
        (
            site([("1:00", [Unit("S", tasks=DIRTY)])], [("2:00", "S")]),
            [ARRIVE, IN, clean("1:10", "a1.1"), OUT, DEPART],
        ),
        (on_the_gateway("x y", X), [Depart("d1", ["x"])]),
        (
            on_the_gateway("xy", Y, X, gateways=[Gateway("east", "in", "B")]),
            [Depart("d1", ["x", "y"])],
        ),
        (
            evolve(on_the_gateway("x", "S", **INSTANT), arrivals=[Train("a1", "2:00", ["S"])]),
            [DEPART, ARRIVE],
        ),
        (
            standing(
                _1="c C", fields={"facilities": [evolve(ALWAYS_OPEN["facilities"][0], capacity=2)]}
            ),
            [clean("1:00", "c"), clean("1:00", "C")],
        ),
        (on_the_gateway("xy", X, **INSTANT), [Depart("d1", ["x"]), Split("2:00", ["x"])]),
        (
            on_the_gateway("xy", X, **INSTANT),
            [Depart("d1", ["x"]), Split("2:00", ["x"], until="2:00")],
        ),
        (standing({"spur": {"length": 120}, "1": {"length": 60}}, _1="x", spur="y"), [TO_SPUR]),
        (standing(_1="x", fields={"end": "1:04:30"}), [evolve(TO_SPUR, until="1:04:30")]),
        (standing(_1="c", fields=IN_SHIFTS), [clean("1:00", "c")]),
        (
            standing(NO_PARKING, ALWAYS_OPEN, _1="c"),
            [clean("0:00", "c"), move("0:10", "c", "1", "spur")],
        ),
        (
            standing(_1="x"),
            [Wait("0:00", ["x"], until="1:00"), TO_SPUR, Wait("1:02:30", ["x"], track="spur")],
        ),
        (standing(_1="x"), [Wait("1:00", ["x"]), TO_SPUR]),
        (standing(_1="x y"), [Join("0:00", ["x", "y"]), move("0:03", "x y", "1", "spur")]),
        (wanting(standing(_1="xl"), (None, "LS")), []),
        (wanting(standing(_1="x y"), ("1", "S"), ("1", [X])), []),
        (wanting(standing({"1": {"length": 300}}, _1="xz yw"), ("1", "SS"), ("1", [X, "S"])), []),
        (wanting(standing(_1="x d"), ("1", "D", 1), ("1", "S", 1)), []),
        (wanting(standing(_1="x d"), ("1", "D", 0), ("1", "S")), []),
        (wanting(standing(_1="x d"), ("1", "D", 2), ("1", "S", 1)), []),
        (wanting(standing(_1="x", _2="d"), ("2", "D", 0), ("1", "S", 1)), []),
        (
            standing(_1="x", _2="y"),
            [move("1:00", "x", "1", "spur"), move("1:02:30", "y", "2", "spur")],
        ),
        (standing(_1="x"), [move("1:00", "x", "1", "in"), move("1:04:30", "x", "in", "2")]),
        (standing(_1="c", _2="C"), [clean("1:00", "c"), clean("1:10", "C")]),
        (standing(_1="xyz"), [Split("1:00", ["z", "y"]), move("1:02", "y z", "1", "spur")]),
        (
            evolve(standing(_2="x"), arrivals=NIGHT.arrivals),
            [ARRIVE, IN, move("1:00", "x", "2", "spur")],
        ),
    ],
)
def test_what_is_just_allowed_is_valid(scenario, actions):
    assert codes(scenario, actions) == []


def test_every_fault_is_listed_in_time_order():
    actions = [ARRIVE, move("1:01", "a1.1", "in", "stub"), evolve(DEPART, time="2:05")]
    assert codes(NIGHT, actions) == [
        "no-parking",
        "not-electrified",
        "not-on-time",
        "wrong-gateway",
        "not-electrified",
    ]


@pytest.mark.parametrize("until", [None, "2:02"])
def test_a_split_that_takes_time_begins_after_the_departures_of_its_second(until):
    actions = [Split("2:00", ["x"], until=until), Depart("d1", ["x", "y"])]
    assert codes(on_the_gateway("xy", X, Y), actions) == ["not-there"]


@pytest.mark.parametrize(("cleaned", "split"), [("1:00", "1:01"), ("1:01", "1:00")])
def test_a_train_stays_busy_until_its_longest_action_ends(cleaned, split):
    actions = [clean(cleaned, "c"), Split(split, ["c"]), move("1:05", "c", "1", "in")]
    assert codes(standing({"in": {"parking": True}}, _1="cx"), actions) == ["busy", "busy"]


def test_a_route_that_was_waited_for_is_free_again_afterwards():
    actions = [
        move("1:00", "x", "1", "spur", until="1:04"),
        move("1:01", "z", "2", "spur"),
        move("2:00", "y", "2", "spur"),
    ]
    assert codes(standing(_1="x", _2="y z"), actions) == ["route-taken"]


def test_a_join_around_a_stranger_leaves_the_train_where_its_first_part_stood():
    verdict = sidings.validate(standing(_1="x y z"), SitePlan(actions=[Join("1:00", ["x", "z"])]))
    assert verdict.trace.end["1"] == (("x", "z"), ("y",))


def test_what_is_missing_at_an_open_end_is_dated_after_the_last_action():
    actions = [TO_SPUR, move("2:00", "x", "spur", "1")]
    verdict = sidings.validate(standing(_1="x", _2="c"), SitePlan(actions=actions))
    assert str(verdict.violations[0]).startswith("02:02:30 the clean of c is never done")


def test_an_optional_task_left_undone_is_a_warning():
    unit = Unit("S", "x", tasks=[Task("clean", "0:10", optional=True)])
    verdict = sidings.validate(site(standing=[Standing(track="1", units=[unit])]), SitePlan())
    assert (verdict.valid, verdict.warnings) == (
        True,
        ("optional tasks are left undone: clean of x",),
    )


def layout(*parts, **tracks):
    trains = [
        Standing(track=track, units=[Unit("S", unit) for unit in units])
        for track, units in tracks.items()
    ]
    return sidings.site.SiteScenario(unit_types=[UnitType("S", 50)], parts=parts, standing=trains)


@pytest.mark.parametrize(
    ("kind", "open_ways"),
    [("slip", "pr ps qr qs"), ("single-slip", "pr ps qs"), ("crossing", "ps qr")],
)
def test_the_ways_over_a_junction(kind, open_ways):
    parts = [Part("x", kind, a=["p", "q"], b=["r", "s"])]
    parts += [Part(name, length=100, **{"b" if name in "pq" else "a": "x"}) for name in "pqrs"]
    for way in ("pr", "ps", "qr", "qs"):
        for origin, goal in (way, way[::-1]):
            found = codes(
                layout(*parts, **{origin: "u"}), [Move("0:00", ["u"], [origin, "x", goal])]
            )
            assert found == ([] if way in open_ways else ["broken-route"])


def test_two_trains_cannot_swap_tracks_through_each_other():
    scenario = layout(Part("p", b="q", length=100), Part("q", a="p", length=100), p="u", q="v")
    swap = [Move("0:00", ["u"], ["p", "q"]), Move("0:00", ["v"], ["q", "p"])]
    assert "route-taken" in codes(scenario, swap)


def test_a_route_may_not_run_round_a_ring():
    ring = [Part(name, a=a, b=b, length=100) for a, name, b in ("rpq", "pqr", "qrp")]
    plan = SitePlan(actions=[Move("0:00", ["u"], list("pqrpq"))])
    [violation] = sidings.validate(layout(*ring, p="u"), plan).violations
    assert "passes p twice" in violation.message


def test_a_train_enters_by_the_end_that_its_route_comes_to_even_the_long_way_round():
    ring = [Part(name, a=a, b=b, length=100) for a, name, b in ("rpq", "pqr", "qrp")]
    plan = SitePlan(actions=[Move("0:00", ["u"], list("prq"))])
    assert sidings.validate(layout(*ring, p="u", q="v"), plan).trace.end["q"] == (("v",), ("u",))


def test_a_train_is_turned_where_like_ends_meet():
    scenario = layout(Part("p", b="q", length=100), Part("q", b="p", length=100), p="uv")
    verdict = sidings.validate(scenario, SitePlan(actions=[Move("0:00", ["u", "v"], ["p", "q"])]))
    assert verdict.trace.end["q"] == (("v", "u"),)


def test_no_train_comes_or_goes_on_a_track_that_a_move_holds():
    scenario = evolve(standing({"in": {"parking": True}}, _1="x"), gateways=[Gateway("west", "in")])
    scenario = evolve(scenario, arrivals=NIGHT.arrivals, departures=NIGHT.departures)
    for time, expected in (("0:58", ["route-taken"]), ("1:58", ["route-taken"]), ("1:30", [])):
        assert codes(scenario, [ARRIVE, DEPART, move(time, "x", "1", "in")]) == expected
