"""What a report says in words and in lists: headlines, times, notes, routes and stabling sheets."""

import html
from datetime import date, timedelta
from pathlib import Path

import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings import Arrive, Depart, InputError, ShuntingPlan
from sidings.api.viewing import stabling_sheet
from sidings.kinds import kind_of
from sidings.reports import palette
from sidings.reports.plain_words import in_plain_words, retimed
from sidings.reports.time_axis import DAY, HOUR, TimeAxis, day_clock
from sidings.shunting import Closure
from sidings.testing import shunting, site
from tests.shunting.yards import scenario

SAMPLES = Path(__file__).parents[1] / "samples" / "version-1.1"


def sample(name, plan_name=None):
    return [sidings.load(SAMPLES / f"{each}.json") for each in (name, plan_name or f"{name}-plan")]


def page_of(case, plan):
    return kind_of(case).page(case, plan, sidings.validate(case, plan))


def rows_of(table):
    return [" | ".join(row) for row in table.rows]


RULES = sample("shunting-depot-rules")


@pytest.mark.parametrize(
    ("objective", "words"),
    [
        ({"unparked": 0, "moves": 1, "swaps": 2}, "every unit parked, 1 move, 2 unit swaps"),
        ({"roll_ins": 44}, "44 extra roll-ins of cars"),
        ({"units": 62, "cost": 18896.9}, "62 units, cost 18,896.9"),
        ({"my_own_key": 3.0}, "my own key 3"),
    ],
)
def test_an_objective_in_plain_words(objective, words):
    assert in_plain_words(objective) == words


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("69:00 r1 leaves", "21:00 (day 3) r1 leaves"),
        ("closed from 23:00 to 24:00:30", "closed from 23:00 to 00:00:30 (day 2)"),
        ("2026-03-15 05:30 d1 is late", "05:30 (Sun 15 Mar) d1 is late"),
        ("goes 72:00 hours; the limit is 48:00", None),
        ("raise max_time to 50:00", None),
        ("train 25:15 and unit 2026-13-45 05:30", None),
    ],
)
def test_moments_get_their_day_and_durations_and_names_do_not(message, words):
    assert retimed(message) == (words or message)


def test_no_clock_or_axis_passes_24():
    assert day_clock(timedelta(hours=69), None) == "21:00 (day 3)"
    assert day_clock(DAY, date(2026, 12, 31)) == "00:00 (Fri 1 Jan)"
    ticks = TimeAxis(18 * HOUR, 30 * HOUR, None).ticks(2)
    assert [(t.label, t.day) for t in ticks] == [
        ("18:00", "day 1"),
        ("00:00", "day 2"),
        ("06:00", ""),
    ]


def test_eleven_types_differ_in_both_colour_and_pattern():
    fills = [palette.fill(number) for number in range(11)]
    assert {len({getattr(f, look) for f in fills}) for look in ("colour", "hatch", "path")} == {11}


def test_a_yards_own_rules_are_drawn():
    chart = page_of(*RULES).overview.charts[0]
    assert [[shade.tooltip for shade in lane.shades] for lane in chart.lanes] == [
        ["track 1 is closed from 23:00 until 04:00 (day 2)"],
        [],
        ["track Fuel is closed until 21:00"],
    ]
    assert [(each.begin, each.end) for each in chart.shades] == [(22.5 * HOUR, 29 * HOUR)]
    assert chart.lanes[2].remark == "no EMU; No third rail"
    assert [band.labels[-1] for band in chart.lanes[1].bands] == ["377", "377"]


def test_the_work_list_has_the_notes_and_calls_a_returning_unit_by_its_name():
    table = kind_of(RULES[0]).work_list(*RULES, sidings.validate(*RULES))
    assert rows_of(table)[2:5] == [
        "19:00 | depart | d1 | 2 | 377 (EMU) | 377 comes back in a2",
        "21:00 | move |  | 1 -> Fuel | 171 (DMU) | 171: Low on fuel; track Fuel: No third rail",
        "22:00 | arrive | a2 | 1 | 377 (EMU) | Wash; a2 must use track 1",
    ]


def test_a_track_may_close_under_a_unit_after_the_last_step():
    night = scenario([200], [("1:00", "S")], closures=[Closure("t1", "9:00")])
    playback = page_of(night, ShuntingPlan(actions=[Arrive("a1", "t1")])).overview.playback
    assert [(mark.time, mark.step, mark.frame) for mark in playback.marks] == [(9 * HOUR, None, 1)]
    assert 9 * HOUR in playback.axis


def test_a_depot_of_a_circulation_shows_its_rules_and_notes():
    day = sidings.load(SAMPLES / "circulation-depot-rules.json")
    shown = page_of(day, sidings.solve(day, workers=1).plan).overview
    (depot,) = (chart for chart in shown.charts if chart.tab == "Depots")
    assert depot.shade_legend.keys() == {"closed", "quiet"}
    assert depot.lanes[1].remark == "no EMU; No third rail"
    assert "171" in {band.labels[-1] for lane in depot.lanes for band in lane.bands}
    assert "171: Low on fuel" in str(shown.playback.work_list.rows)


def test_a_sites_moves_have_a_number_and_a_route_everywhere():
    tracks, work, _ = (shown := page_of(*sample("site")).overview).charts
    assert shown.playback.work_list.rows[1][2:6] == ("move 1", "x", "gate to 1", "gate → w1 → 1")
    assert work.lanes[0].bars[0].labels == ["1: gate → 1 (x)", "1: gate → 1", "1: to 1", "1"]
    assert [[end.number for end in ends] for ends in tracks.placed_arrows()] == [
        [1, 1],
        [2, 2],
        [3, 3],
    ]


def test_diagrams_are_listed_by_unit_and_by_station():
    day, plan = sample("diagrams")
    lists = page_of(day, plan).overview.lists
    for listing, diagram in zip(lists["By unit"], plan.diagrams, strict=True):
        trips = [row for n, row in enumerate(listing.table.rows) if n not in listing.table.stressed]
        assert listing.name == diagram.unit
        assert [row[0].seconds for row in trips] == [
            day.trip_named[name].departs.total_seconds() for name in diagram.trips
        ]
    for listing in lists["By station"]:
        leaving = [row for row in listing.table.rows if "departs" in row[1] and row[2] != "empty"]
        assert len(leaving) == sum(trip.origin == listing.name for trip in day.trips)


def test_the_hump_report_opens_on_its_fullest_bowl():
    yard = sidings.load("bohlin")
    playback = page_of(yard, sidings.solve(yard).plan).overview.playback
    opening = timedelta(seconds=playback.step_times[playback.first_frame - 1])

    def cars_at(time):
        staying = (train for train in yard.trains if train.time > time)
        return sum(group.cars for train in staying for group in train.groups if group.time <= time)

    assert cars_at(opening) == max(cars_at(g.time) for t in yard.trains for g in t.groups)


@settings(max_examples=40)
@given(shunting.solvable(features=shunting.FEATURES) | site.solvable(features=site.FEATURES))
def test_the_sheets_leave_out_no_unit_and_no_move(case):
    page, verdict = page_of(*case), sidings.validate(*case)
    on_tracks = {
        band.about.units[0] for lane in page.overview.charts[0].lanes for band in lane.bands
    }
    visits = [v for sheet in page.sheets for road in sheet.roads for v in road.visits]
    visits += [visit for sheet in page.sheets for visit in sheet.others]
    assert {visit.first.unit for visit in visits} == on_tracks
    assert sum(len(sheet.moves) for sheet in page.sheets) == verdict.objective["moves"]


def test_each_night_has_a_sheet_with_its_units_in_order():
    arrivals = [("20:00", "S"), ("21:00", "M"), ("44:00", "L")]
    nights = scenario([400], arrivals, [("29:00", "M"), ("30:00", "S"), ("54:00", "L")])
    actions = [Arrive(f"a{n}", "t1") for n in (1, 2, 3)] + [
        Depart(f"d{n}", "t1") for n in (1, 2, 3)
    ]
    first, second = page_of(nights, ShuntingPlan(actions=actions)).sheets
    assert [(v.first.name, v.leaves.name) for v in first.roads[0].visits] == [
        ("a2.1", "d1"),
        ("a1.1", "d2"),
    ]
    assert (second.time, [v.first.name for v in second.roads[0].visits]) == (44 * HOUR, ["a3.1"])
    assert not first.others + second.others


def test_the_sheet_names_a_unit_that_is_kept_outside():
    night = evolve(scenario([10], [("1:00", "S")]), allow_unparked=True)
    sheet = stabling_sheet(night, ShuntingPlan(unparked=["a1.1"], actions=[Arrive("a1")]))
    assert "a1.1 (S), from a1, is kept outside the yard." in html.unescape(sheet.html)


def test_only_yards_and_sites_have_a_stabling_sheet():
    with pytest.raises(InputError, match="has no stabling sheet"):
        stabling_sheet(*sample("diagrams"))
