"""The charts that the page and the plots share, and how shunting describes itself in them."""

import re

import pytest
from attrs import evolve
from matplotlib.figure import Figure

import sidings
from sidings import Arrive, InputError, Move, ShuntingPlan
from sidings.kinds import kind_of
from sidings.reports.drawing import Badge, Band, Chart, Lane, Piece
from sidings.reports.time_axis import HOUR, TimeAxis
from tests.circulation import networks
from tests.shunting.yards import scenario
from tests.site import sites

AXIS = TimeAxis(0, 100, None)

# A unit of 50 m is moved from a track of 200 m to one of 100 m. Both are open at A only.
YARD = evolve(scenario([200, 100], [("1:00", "S")]), unit_types=[sidings.UnitType("S", 50)])
MOVED = ShuntingPlan(actions=[Arrive("a1", "t1"), Move("2:00", ["a1.1"], "t1", "t2")])


def charts_of(case, plan):
    verdict = None if plan is None else sidings.validate(case, plan)
    return kind_of(case).overview(case, plan, verdict).charts


def planned(name):
    if name == "shunting":
        return YARD, MOVED
    if name == "circulation":
        return networks.LINE, networks.plan(c=["q"])
    if name == "site":
        night = sites.site([("1:00", ["S"])])
        return night, sidings.site.SitePlan(actions=[sidings.site.Arrive("a1")])
    example = sidings.load({"hump": "bohlin", "diagrams": "branch-line"}[name])
    return example, sidings.solve(example).plan


@pytest.mark.parametrize(
    ("name", "views", "view_without_plan"),
    [
        ("shunting", ["tracks", "fill"], "fill"),
        ("site", ["tracks", "work"], "timetable"),
        ("diagrams", ["units", "trains"], "trains"),
        ("circulation", ["trains", "stock", "units"], "trains"),
        ("hump", ["tracks", "mixing"], "trains"),
    ],
)
def test_every_view_is_on_the_page_and_can_be_plotted(name, views, view_without_plan):
    case, plan = planned(name)
    for shown, expected in ((plan, views), (None, [view_without_plan])):
        page = sidings.report(case, shown).html
        assert sorted(re.findall(r'id="view-(\w+)"', page)) == sorted(expected)
        assert [chart.view for chart in charts_of(case, shown)] == expected
        for chart in charts_of(case, shown):
            ax = sidings.plot(case, shown, view=chart.view, ax=Figure().subplots())
            assert ax.get_title("left").endswith(chart.title.lower())
            assert ax.get_xlim() == (chart.axis.begin / HOUR, chart.axis.end / HOUR)


def test_a_move_leads_from_one_band_to_the_next():
    chart = charts_of(YARD, MOVED)[0]
    ((source, target),) = chart.placed_arrows()
    for (top, lane), end, share in zip(
        chart.placed_lanes(), (source, target), (1 / 4, 1 / 2), strict=True
    ):
        (band,), (a_end, b_end) = lane.bands, lane.background
        assert band.thickness == pytest.approx(share * (b_end - a_end))
        assert band.pieces[0].top + band.thickness == pytest.approx(b_end)
        assert lane.edges == [pytest.approx(b_end + 1)]
        assert (end.time, end.y) == (2 * HOUR, pytest.approx(top + b_end - band.thickness / 2))
    assert [lane.bands[0].tooltip for lane in chart.lanes] == [
        "a1.1 (S) on track t1\nfrom 01:00, a1\nto 02:00, move 1",
        "a1.1 (S) on track t2\nfrom 02:00, move 1\nto the end",
    ]


def test_the_fill_is_plotted_in_metres():
    ax = sidings.plot(YARD, MOVED, view="fill", ax=Figure().subplots())
    parked, limit = (each.get_paths()[0].vertices[:, 1] for each in ax.collections)
    assert (min(parked), max(parked), *limit) == pytest.approx((0, 50, 300, 300))


@pytest.mark.parametrize(
    ("plan", "options", "message"),
    [
        (None, {"view": "tracks"}, "needs a plan"),
        (None, {"view": "yard"}, "needs a plan"),
        (MOVED, {"at": "1:00"}, 'for the view "yard" only'),
    ],
)
def test_a_view_says_what_it_needs(plan, options, message):
    with pytest.raises(InputError, match=message):
        sidings.plot(YARD, plan, **options)


@pytest.mark.parametrize(
    ("characters", "texts"),
    [(13, ["u1 long", "d1"]), (11, ["u1", "d1"]), (6, ["u1"]), (3, [])],
)
def test_a_bands_labels_shrink_to_its_room(characters, texts):
    band = Band([Piece(0, characters, 0)], 10, 0, "", ["u1 long", "u1"], "d1", (1, 1))
    assert [label.text for label in band.placed_labels(1)] == texts


def test_badges_stand_above_their_lane_and_do_not_hide_each_other():
    badges = [Badge(1, 10, 5), Badge(2, 10, 5), Badge(3, 11, 5), Badge(4, 50, 5)]
    chart = Chart("", "", "", AXIS, [Lane("", 10), Lane("", 10, badges=badges)])
    (first, _), (second, _) = chart.placed_lanes()
    placed = list(chart.placed_badges(4))
    assert [badge.time for badge in placed] == [10, 14, 18, 50]
    assert all(first + 10 + 8 <= badge.y <= second - 8 for badge in placed)
