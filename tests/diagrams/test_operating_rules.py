"""Rules 8 to 15 of unit diagrams, each on a case that is worked out by hand."""

import re

import pytest
from attrs import evolve

import sidings
from sidings.diagrams import (
    Composition,
    Connection,
    Depot,
    Diagram,
    DiagramsPlan,
    DiagramsScenario,
    EmptyRun,
    Handover,
    LengthTurnaround,
    Maintenance,
    Opening,
    Station,
    Stop,
    Trip,
    UnitType,
    Visit,
)

U, V = UnitType("U", length=50), UnitType("V", family="U", length=70.5)
OUT, BACK = (
    Trip("out", "A", "B", "8:00", "9:00", km=40),
    Trip("back", "B", "A", "9:10", "10:00", km=40),
)
YARD_RUNS = [EmptyRun("A", "Y", "0:20", km=5, cost=3), EmptyRun("Y", "A", "0:30", km=6)]


def shuttle(*trips, **rules):
    return DiagramsScenario(**{"unit_types": [U], "trips": trips or (OUT, BACK)} | rules)


def unit(name, trips, *visits, **fields):
    return Diagram(name, trips.split(), visits=visits, **fields)


def judged(scenario, *diagrams, **order):
    compositions = [Composition(trip, list(units)) for trip, units in order.items()]
    return sidings.validate(scenario, DiagramsPlan(diagrams=diagrams, compositions=compositions))


def told(scenario, *diagrams, **order):
    return [f"{v.code}: {v}" for v in judged(scenario, *diagrams, **order).violations]


def codes(scenario, *diagrams, **order):
    return [violation.code for violation in judged(scenario, *diagrams, **order).violations]


def test_a_through_train_needs_no_turn_but_a_required_connection_does():
    times = {"turnaround": "0:15", "length_turnarounds": [LengthTurnaround(1, "0:20")]}
    through = shuttle(connections=[Connection("out", "back", "through")], **times)
    verdict = judged(evolve(through, desirable_turnaround="1:00"), unit("1", "out back"))
    assert verdict.valid
    assert verdict.parts == {"car_km": 80}
    assert told(through, unit("1", "out"), unit("2", "back")) == [
        "missing-connection: 09:00 no unit goes straight on from out to back, "
        "which is a through train"
    ]
    required = evolve(through, connections=[Connection("out", "back")])
    assert codes(required, unit("1", "out back")) == ["turnaround"]


def test_a_through_train_needs_the_time_to_divide():
    scenario = shuttle(connections=[Connection("out", "back", "through")], uncouple_time="0:11")
    assert told(scenario, unit("1", "out back"), unit("2", "out")) == [
        "coupling-time: 09:10 unit 1 cannot go from out to back: "
        "1 uncoupling needs 11 min, and the train stops for 10 min"
    ]


def test_bans_and_pools_keep_trips_apart():
    banned = shuttle(connections=[Connection("out", "back", "banned")])
    pooled = shuttle(evolve(OUT, pool="tram"), BACK)
    assert codes(banned, unit("1", "out back")) == ["banned-connection"]
    assert told(pooled, unit("1", "out back")) == [
        "mixed-pools: 09:10 unit 1 cannot go from out to back: "
        "that is a change of pool, from tram to no pool"
    ]
    for scenario in (banned, pooled):
        assert not codes(scenario, unit("1", "out"), unit("2", "back"))


@pytest.mark.parametrize(
    ("band", "valid"),
    [
        ({"since": "9:00", "until": "9:01"}, False),
        ({"until": "9:00"}, True),
        ({"since": "9:11"}, True),
    ],
)
def test_a_time_by_length_applies_in_its_band(band, valid):
    rules = [LengthTurnaround(1, "0:10"), LengthTurnaround(1, "0:11", station="B", **band)]
    assert judged(shuttle(length_turnarounds=rules), unit("1", "out back")).valid == valid


@pytest.mark.parametrize(("platform", "valid"), [("1", True), (None, True), ("2", False)])
def test_changing_platform_takes_the_run_within_the_station(platform, valid):
    trips = evolve(OUT, to_platform="1"), evolve(BACK, from_platform=platform)
    scenario = shuttle(*trips, turnaround="0:03", empty_runs=[EmptyRun("B", "B", "0:05")])
    assert judged(scenario, unit("1", "out back")).valid == valid


def test_a_daily_pair_of_long_trips_takes_four_units():
    trips = Trip("out", "A", "B", "8:00", "48:00"), Trip("back", "B", "A", "9:00", "49:00")
    sleeper = shuttle(*trips, period="24:00")
    days = unit("1", "out", next="2"), unit("2", "", next="3"), unit("3", "back", next="4")
    verdict = judged(sleeper, *days, unit("4", "", next="1"))
    assert (verdict.valid, verdict.objective["units"], verdict.warnings[1:]) == (True, 4, ())
    assert verdict.trace.rotations == (("1", "2", "3", "4"),)
    assert told(sleeper, *days[:2], unit("3", "back", next="1")) == [
        "overlap: 32:00 unit 3 cannot go from back to out 1 period later: "
        "back arrives 1020 min after out has left"
    ]


def test_every_diagram_needs_a_next_of_its_own_and_of_its_type():
    daily = shuttle(period="24:00", unit_types=[U, V])
    first, second = (
        unit("1", "out back", type="U", next="2"),
        unit("2", "out back", type="U", next="1"),
    )
    assert not codes(daily, first, second)
    assert told(daily, first, evolve(second, next="2")) == [
        "rotation: diagram 2 is the next of 1 and 2, but only one unit can run it"
    ]
    assert codes(daily, first, evolve(second, next=None)) == ["rotation"]
    assert codes(daily, first, evolve(second, next="3")) == ["rotation"]
    assert codes(daily, first, evolve(second, type="V")) == ["rotation"] * 2
    assert codes(shuttle(), unit("1", "out back", next="1")) == ["end"]


def test_a_rotation_without_trips_counts_no_unit():
    verdict = judged(
        shuttle(period="24:00"), unit("1", "out back", next="1"), unit("2", "", next="2")
    )
    assert (verdict.valid, verdict.objective["units"]) == (True, 1)


def test_a_plan_that_does_not_repeat_says_so():
    assert not judged(shuttle(), unit("1", "out back")).warnings
    assert judged(shuttle(OUT), unit("1", "out")).warnings == (
        "the plan does not repeat, as it leaves 1 unit in the wrong place (1 at B); "
        "for one that does, give the scenario a period",
    )
    all_night = shuttle(evolve(OUT, departs="0:10"), evolve(BACK, departs="23:00", arrives="24:30"))
    assert "frees 1 unit too late" in judged(all_night, unit("1", "out back")).warnings[0]


def with_yard(metres, **rules):
    stations = [Station("A"), Station("B"), Station("Y", stabling=metres)]
    return shuttle(stations=stations, stabling=0, empty_runs=YARD_RUNS, **rules)


def test_units_go_to_a_yard_for_the_night_if_it_has_room():
    night = Visit(after="back", station="Y")
    days = [unit(name, "out back", night, next=name) for name in "12"]
    verdict = judged(with_yard(100, period="24:00"), *days)
    assert (verdict.valid, verdict.parts) == (True, {"car_km": 182, "empty_runs": 3})
    assert told(with_yard(99.99, period="24:00"), *days) == [
        "stabling-full: 03:00 units 1 and 2 cannot spend the night at Y: "
        "that takes 100 m, and it has 99.99 m"
    ]
    assert told(with_yard(100, period="24:00"), unit("1", "out back", next="1")) == [
        "no-stabling: 03:00 unit 1 cannot spend the night at A, which has no stabling"
    ]


def test_the_nights_before_and_after_a_single_day_count():
    morning, evening = Visit(station="Y"), Visit(after="back", station="Y")
    assert not codes(with_yard(50), unit("1", "out back", morning, evening))
    assert told(with_yard(50), unit("1", "out back", morning))[0].startswith("no-stabling: 27:00")
    assert told(with_yard(50, night="0:00"), unit("1", "out back", evening))[0].startswith(
        "no-stabling: 00:00"
    )
    early = with_yard(50, night="8:00")
    assert told(early, unit("1", "out back", evening)) == [
        "no-stabling: unit 1 cannot spend the night before the first day at A, "
        "which has no stabling"
    ]


@pytest.mark.parametrize(
    ("visits", "words"),
    [
        ([Visit(after="back", station="X")], "visits X, which is not a station"),
        ([Visit(after="back", depot="Y", start="12:00")], "visits Y, which is not a depot"),
        ([Visit(after="other", station="Y")], "after other, but does not run that trip"),
        ([Visit(station="Y")], "give the visit to the trip before it"),
        ([Visit(after="back", station="Y")] * 2, "makes 2 visits after back"),
        ([Visit(after="back", station="A")], "it has no stabling of its own"),
        ([Visit(after="out", station="B")], "does not take in the night at 03:00"),
    ],
)
def test_a_visit_must_have_its_place(visits, words):
    stations = [Station("A"), Station("B", stabling=50), Station("Y", stabling=50)]
    scenario = shuttle(stations=stations, empty_runs=YARD_RUNS, period="24:00")
    (found,) = told(scenario, unit("1", "out back", *visits, next="1"))
    assert found.startswith("bad-visit")
    assert words in found


def with_depot(limit, **depot):
    return shuttle(
        stations=map(Station, "ABY"),
        unit_types=[U, V],
        period="24:00",
        turnaround="0:05",
        empty_runs=YARD_RUNS,
        maintenance=[Maintenance(max_km=1), Maintenance(type="U", **limit)],
        depots=[Depot("Works", "Y", "4:00", cost=100, **depot)],
    )


def maintained(name, start, following=None):
    visits = [Visit(after="back", depot="Works", start=start)] if start else []
    return unit(name, "out back", *visits, type="U", next=following or name)


@pytest.mark.parametrize(
    ("limit", "found"),
    [
        ({"max_km": 171, "max_time": "44:00"}, []),
        (
            {"max_km": 170.999},
            [
                "overdue-km: 12:00 unit 1 runs 171 km without maintenance "
                "before its visit to Works; the limit is 170.999 km"
            ],
        ),
        (
            {"max_time": "43:59"},
            [
                "overdue-time: 12:00 unit 1 goes 44:00 hours without maintenance "
                "before its visit to Works; the limit is 43:59"
            ],
        ),
    ],
)
def test_the_limits_hold_all_round_the_rotation(limit, found):
    days = maintained("1", "12:00", "2"), maintained("2", None, "1")
    assert told(with_depot(limit), *days) == found
    assert judged(with_depot(limit), *days).parts["maintenance"] == 100


def test_each_rotation_needs_a_visit():
    assert told(with_depot({"max_km": 999}), maintained("1", "12:00"), maintained("2", None)) == [
        "never-maintained: the rotation of 2 never visits a depot"
    ]


@pytest.mark.parametrize(
    ("start", "depot", "found"),
    [
        ("10:25", {"types": ["U"]}, []),
        ("10:24", {}, ["visit-time"]),
        ("27:25", {}, []),
        ("27:26", {}, ["visit-time"]),
        ("12:00", {"types": ["V"]}, ["depot-type"]),
        ("25:00", {"hours": [Opening("1:00", "5:00")]}, []),
        ("25:01", {"hours": [Opening("1:00", "5:00")]}, ["depot-closed"]),
        ("24:59", {"hours": [Opening("1:00", "5:00")]}, ["depot-closed"]),
    ],
)
def test_a_visit_must_suit_the_trips_and_the_depot(start, depot, found):
    assert codes(with_depot({"max_km": 999}, **depot), maintained("1", start)) == found


def test_a_depot_holds_no_more_than_its_capacity_across_midnight():
    scenario, first = with_depot({"max_km": 999}, capacity=1), maintained("1", "22:00")
    assert not codes(scenario, first, maintained("2", "26:00"))
    assert told(scenario, first, maintained("2", "25:59")) == [
        "depot-full: 01:59 Works maintains 2 units at once (1 and 2), and has room for 1"
    ]


def test_starts_and_ends_carry_the_limits_over():
    start = Handover("1", "Y", "7:25", km=10, elapsed="1:00")
    end = Handover("E", "A", "12:00", km=4, elapsed="2:00", type="U")
    scenario = evolve(
        with_depot({"max_km": 100, "max_time": "7:35"}),
        period=None,
        starts=[evolve(start, type="U")],
        ends=[end],
    )
    day = unit("1", "out back", next="E")
    assert not codes(scenario, day)
    for change, found in [
        ({"km": 4.001}, "overdue-km"),
        ({"elapsed": "2:01"}, "overdue-time"),
        ({"time": "10:04"}, "turnaround"),
        ({"station": "B"}, "no-empty-run"),
        ({"type": "V"}, "end"),
    ]:
        assert codes(evolve(scenario, ends=[evolve(end, **change)]), day) == [found]
    assert codes(scenario, evolve(day, next=None)) == ["end"]
    assert codes(scenario, evolve(day, unit="2", type="U")) == ["start"]
    assert "start" in codes(scenario, evolve(day, type="V"))


def test_a_unit_that_is_only_handed_on_is_a_spare():
    starts = [Handover(name, "A", "7:00") for name in "123"]
    scenario = shuttle(starts=starts, ends=[Handover("E", "A", "8:00")])
    verdict = judged(scenario, unit("1", "out back"), unit("2", "", next="E"), unit("3", ""))
    assert (verdict.valid, verdict.objective["units"]) == (True, 1)


def test_the_unit_at_the_buffers_cannot_leave_first():
    scenario, days = shuttle(reorder_time="0:30"), (unit("1", "out back"), unit("2", "out"))
    assert not codes(scenario, *days, out="21")
    assert told(scenario, *days, out="12") == [
        "boxed-in: 09:00 unit 1 cannot leave B after out, with unit 2 in the way on side A"
    ]
    assert not codes(evolve(scenario, reorder_time="0:10"), *days, out="12")
    onward = shuttle(reorder_time="0:30", connections=[Connection("out", "back", "through")])
    assert (codes(onward, *days, out="12"), codes(onward, *days, out="21")) == ([], ["boxed-in"])


def test_a_portion_that_is_boxed_in_is_named_once():
    later = evolve(BACK, name="later", departs="9:20")
    days = unit("1", "out back"), unit("2", "out later"), unit("3", "out")
    assert codes(shuttle(OUT, BACK, later, reorder_time="0:30"), *days, out="132") == ["boxed-in"]


def test_the_unit_that_comes_last_leaves_at_the_front():
    scenario, days = shuttle(reorder_time="0:30"), (unit("1", "out back"), unit("2", "back"))
    assert not codes(scenario, *days, back="12")
    assert codes(scenario, *days, back="21") == ["boxed-in"]


def test_a_train_that_goes_back_has_its_order_reversed():
    scenario, days = shuttle(reorder_time="0:30"), [unit(name, "out back") for name in "12"]
    assert not codes(scenario, *days, out="12", back="21")
    assert told(scenario, *days, out="12", back="12") == [
        "reordered: 09:10 back must have 2 + 1 in this order from the front, "
        "as they stay in the platform after out"
    ]
    assert codes(scenario, *days, unit("3", "out"), out="132", back="21") == ["portion-apart"]
    for order in ({}, {"back": "13"}, {"back": "21", "other": "1"}):
        assert codes(scenario, *days, out="12", **order) == ["composition"]


@pytest.mark.parametrize(
    ("rules", "error"),
    [
        ({"connections": [Connection("out", "bak")]}, "connections[0].next: "),
        ({"connections": [Connection("back", "out")]}, "before 'back' arrives"),
        ({"connections": [Connection("out", "back")] * 2}, "connections[1]: has the same trips"),
        ({"connections": [Connection("out", "out", "through")], "period": "24:00"}, "ends at B"),
        (
            {"connections": [Connection("out", "back")], "trips": [OUT, evolve(BACK, pool="x")]},
            "same pool",
        ),
        ({"period": "1:00"}, "trips[1].departs: is a whole period or more"),
        ({"period": "0:00"}, "period: is under"),
        ({"period": "25:00", "stabling": 0}, "period: is not whole days"),
        ({"period": "24:00", "starts": [Handover("1", "A", "0:00")]}, "starts: is for a plan"),
        ({"night": "24:00"}, "night: is not a time of day"),
        ({"stabling": 9, "unit_types": [UnitType("U")]}, "unit_types[0].length: is missing"),
        ({"depots": [Depot("D", "A", "1:00")]}, "maintenance: is missing"),
        ({"depots": [Depot("D", "X", "1:00")]}, "depots[0].station: "),
        ({"depots": [Depot("D", "A", "1:00", types=["X"])]}, "depots[0].types: "),
        ({"maintenance": [Maintenance(max_km=1)] * 2}, "maintenance[1]: has the same type"),
        ({"ends": [Handover("1", "A", "0:00")]}, "starts: is missing"),
        (
            {"starts": [Handover("1", "A", "0:00")], "unit_types": [U, V]},
            "starts[0].type: is missing",
        ),
    ],
)
def test_rules_that_do_not_fit_together_are_refused_at_their_place(rules, error):
    with pytest.raises(sidings.InputError, match=re.escape(error)):
        shuttle(**rules)


def test_stops_must_be_in_order():
    with pytest.raises(sidings.InputError, match=r"stops\[1\].time: .* from 08:30 to 09:00"):
        evolve(OUT, stops=[Stop("M", "8:30"), Stop("N", "8:20")])
