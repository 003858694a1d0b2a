"""What people see of diagrams that repeat: the work list, the pictures, and a station's yard."""

from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings.diagrams import Diagram, DiagramsPlan, Stop, Trip, stabling
from sidings.diagrams.kind import KIND
from sidings.scenarios.core.values import clock
from sidings.testing.diagrams import FEATURES, OPERATING_FEATURES, solvable
from tests.diagrams.test_files import DAILY, PLAN
from tests.diagrams.test_operating_rules import shuttle

YARD = sidings.load("utrecht-oz")
SLEEPER = shuttle(
    Trip("out", "A", "B", "8:00", "40:00"), Trip("back", "B", "A", "9:00", "41:00"), period="24:00"
)
ROTATION = DiagramsPlan(
    diagrams=[
        Diagram(str(day), trips, next=str(day % 5 + 1))
        for day, trips in enumerate([["out"], [], [], ["back"], []], 1)
    ]
)


def charts(scenario, plan):
    return KIND.overview(scenario, plan, plan and sidings.validate(scenario, plan)).charts


def test_the_work_list_has_numbers_lines_visits_and_the_rotation():
    table = KIND.work_list(DAILY, PLAN, sidings.validate(DAILY, PLAN))
    assert table.header[4:] == ("Next", "Trips", "Lines", "Diagram")
    assert [row[4:] for row in table.rows] == [
        ("2", "3", "S1", "101 (empty) main back (Works)"),
        ("1", "3", "S1, S2", "101 201 wing back (Yard)"),
    ]


def test_a_diagram_without_trips_has_its_row():
    table = KIND.work_list(SLEEPER, ROTATION, sidings.validate(SLEEPER, ROTATION))
    assert table.rows[1] == ("2", "U", "", "", "3", "0", "")
    units, _ = charts(SLEEPER, ROTATION)
    assert [lane.name for lane in units.lanes][-2:] == ["4 \u2192 5", "5 \u2192 1"]


def test_the_page_says_whether_the_plan_repeats():
    one_way = evolve(SLEEPER, period=None, trips=SLEEPER.trips[:1])
    for scenario, plan, fact in [
        (SLEEPER, ROTATION, "repeats every 24:00 hours"),
        (one_way, DiagramsPlan(diagrams=[Diagram("1", ["out"])]), "does not repeat"),
    ]:
        assert fact in KIND.overview(scenario, plan, sidings.validate(scenario, plan)).facts


def test_each_line_is_one_lane_with_its_stops_and_branches():
    def trip(name, calls, line="Red"):
        first, *middle, last = calls
        stops = [Stop(each, timedelta(hours=8, minutes=n)) for n, each in enumerate(middle, 1)]
        return Trip(name, first, last, "8:00", "9:00", line=line, stops=stops)

    trips = [trip("slow", "ABCDE"), trip("fast", "EDXA"), trip("branch", "CYZ"), trip("cut", "AW")]
    (chart,) = charts(shuttle(*trips, trip("other", "AQ", "Blue")), None)
    assert ["".join(name for _, name in lane.levels) for lane in chart.lanes] == ["AQ", "WABCXDEYZ"]
    heading, slow, *_ = chart.lanes[1].lines
    assert (heading.label, len(slow.points)) == ("Red", 5)


@pytest.mark.parametrize(("km", "share"), [(10, 0.25), (None, 0.5)])
def test_stops_are_spaced_by_their_km_or_else_by_their_times(km, share):
    trip = Trip("1", "A", "C", "8:00", "9:00", km=40, stops=[Stop("B", "8:30", km=km)])
    (chart,) = charts(shuttle(trip), None)
    first, middle, last = (height for height, _ in chart.lanes[0].levels)
    assert (middle - first) / (last - first) == share


@settings(max_examples=15)
@given(case=solvable(features=FEATURES + OPERATING_FEATURES, max_trips=4))
def test_any_plan_can_be_drawn_with_every_bar_on_the_axis(case):
    units, _ = charts(*case)
    assert len(units.lanes) == len(case.plan.diagrams)
    assert all(bar.begin in units.axis for lane in units.lanes for bar in lane.bars)


def movements(night):
    return [
        [(train.name, clock(train.time)) for train in trains]
        for trains in (night.arrivals, night.departures)
    ]


def test_a_yard_has_the_visits_of_the_rotation():
    night = stabling(DAILY, PLAN, station="Yard", yard=YARD, start="8:00")
    assert movements(night) == [
        [
            ("empty after wing back", "09:18"),
            ("empty after main back", "09:48"),
            ("from the depot", "28:00"),
        ],
        [("to the depot", "25:00"), ("empty for 101", "30:42")],
    ]
    assert not night.standing
    assert sidings.solve(night, workers=1).status == "optimal"


@pytest.mark.parametrize(
    ("start", "standing"), [("8:00", 2), ("9:00", 2), ("12:00", 1), ("16:00", 1)]
)
def test_a_unit_that_waits_a_whole_period_stands_in_the_yard(start, standing):
    # The train reaches B at 16:00, and its unit leaves 41 hours later.
    night = stabling(SLEEPER, ROTATION, station="B", yard=YARD, start=start)
    assert sum(len(each.units) for each in night.standing) == standing


def test_the_yard_keeps_its_own_rules():
    first, *others = YARD.tracks
    yard = evolve(
        YARD,
        unit_types=[*YARD.unit_types, sidings.UnitType("Diesel", 50)],
        tracks=[evolve(first, barred=["Diesel"], note="Indoors"), *others],
        closures=[sidings.Closure(first.name, "25:00", "26:00")],
        quiet=[sidings.Quiet("23:00", "29:00")],
    )
    night = stabling(DAILY, PLAN, station="Yard", yard=yard, start="8:00")
    assert (night.tracks, night.closures, night.quiet) == (yard.tracks, yard.closures, yard.quiet)


def test_the_yard_of_a_week_is_not_folded_into_a_day():
    trips = Trip("out", "A", "B", "8:00", "9:00"), Trip("back", "B", "A", "104:00", "105:00")
    plan = DiagramsPlan(diagrams=[Diagram("1", ["out", "back"], next="1")])
    night = stabling(evolve(SLEEPER, trips=trips, period="168:00"), plan, station="A", yard=YARD)
    assert movements(night) == [[("back", "105:00")], [("out", "176:00")]]
