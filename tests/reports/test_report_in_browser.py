"""The report in headless Chromium. Every test also fails on a console error or a request."""

from pathlib import Path

import pytest
from attrs import evolve
from playwright.sync_api import expect

import sidings
from benchmarks.largest import shuttles
from sidings import Arrive, Depart, ShuntingPlan, Track, Train, Unit, UnitType
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core.words import counted
from sidings.sim.shunting import replay
from sidings.validators.circulation import depots
from tests.circulation import networks
from tests.circulation.networks import LINE
from tests.reports.test_charts import MOVED, YARD
from tests.shunting.yards import scenario
from tests.site import sites
from tests.support.tables import NIGHT


def drawn(page):
    return page.locator("#yard > svg").evaluate_all(
        "rows => rows.map(row => [...row.querySelectorAll('[data-unit]')].map(u => u.dataset.unit))"
    )


def test_the_slider_shows_the_replay(show):
    night = sidings.load("kleine-binckhorst")
    plan = sidings.solve(night).plan
    trace, page = sidings.validate(night, plan).trace, show(sidings.report(night, plan).html)
    for step in trace.steps[::5]:
        page.locator("#slider").fill(str(int(step.time.total_seconds())))
        assert drawn(page) == [list(units) for units in trace.layout_at(step.time).values()]
        expect(page.locator("#clock")).to_have_text(day_clock(step.time, night.date))


def test_play_pause_and_step(show):
    page = show(sidings.report(NIGHT, sidings.solve(NIGHT)).html)
    expect(page.locator("#clock")).to_have_text("00:41 (Sun 15 Mar)")
    page.click("#back")
    assert sum(map(len, drawn(page))) == 2
    page.select_option("#speed", "120")
    page.click("#play")
    expect(page.locator("#clock")).not_to_have_text("22:05 (Sat 14 Mar)")
    page.get_by_text("Pause").click()
    paused = page.inner_text("#clock")
    page.wait_for_timeout(700)
    assert page.inner_text("#clock") == paused
    page.select_option("#speed", "10800")
    page.click("#play")
    expect(page.locator("#play")).to_have_text("Play", timeout=20_000)
    assert drawn(page) == [[], [], []]
    page.get_by_role("tab", name="Work list").click()
    page.click("#work tbody tr:nth-child(2) button")
    expect(page.locator("#caption")).to_contain_text("arrive · 2184")


@pytest.mark.parametrize("where", ["#violations button", ".mark"])
def test_a_click_jumps_to_a_violation(show, where):
    night = scenario(
        [200, 90], [("1:00", "S"), ("2:00", "M"), ("4:00", "L")], [("3:00", "S"), ("5:00", "L")]
    )
    actions = [Arrive("a1", "t1"), Arrive("a2", "t1"), Depart("d1", "t1", ["a1.1"])]
    plan = ShuntingPlan(actions=[*actions, Arrive("a3", "t2"), Depart("d2", "t2")])
    page = show(sidings.report(night, plan).html)
    page.locator(where).first.click()
    expect(page.locator("#clock")).to_have_text("03:00")
    assert drawn(page) == [["a2.1", "a1.1"], []]
    expect(page.locator("#yard .bar.at-fault")).to_have_count(2)
    expect(page.locator("#yard .bar.at-fault").first).to_be_in_viewport()
    page.locator(where).last.click()
    expect(page.locator("#caption")).to_contain_text("a3 does not fit on track t2")
    expect(page.locator("svg.at-fault .free")).to_have_text("10 m over")


def test_a_click_jumps_to_a_move(show):
    page = show(sidings.report(YARD, MOVED).html)
    assert drawn(page) == [["a1.1"], []]
    page.locator(".move text.target").click()
    expect(page.locator("#clock")).to_have_text("02:00")
    assert drawn(page) == [[], ["a1.1"]]


@pytest.mark.parametrize("name", ["</script><b>", '"><img src=x>', "{{ 7 * 7 }}", "<!--<script>"])
def test_names_stay_text(show, name):
    awkward = sidings.ShuntingScenario(
        name=name,
        unit_types=[UnitType(name, 100)],
        tracks=[Track(name, 90)],
        arrivals=[Train(name, "1:00", [Unit(name, name)])],
    )
    page = show(sidings.report(awkward, ShuntingPlan(actions=[Arrive(name, name)])).html)
    page.click("#violations button")
    assert (page.title(), page.inner_text("h1"), drawn(page)) == (name, name, [[name]])
    assert name in page.inner_text("#caption")
    assert page.locator("img, h1 b, td b:not(.fault-number), b b").count() == 0


def test_it_works_in_a_notebook_frame(show):
    frame = show(sidings.solve(NIGHT)._repr_html_()).frame_locator("iframe")
    frame.locator("#forward").click()
    expect(frame.locator("#clock")).to_have_text("05:30 (Sun 15 Mar)")


def test_an_empty_timetable_and_print(show):
    empty = evolve(NIGHT, arrivals=[], departures=[])
    page = show(sidings.report(empty, ShuntingPlan()).html)
    page.click("#forward")
    page.emulate_media(media="print")
    expect(page.locator("#player")).to_be_hidden()
    expect(page.locator("#moment")).to_have_text("at 00:00 (Sat 14 Mar)")


def test_a_circulation_shows_its_stock_and_its_faults(show):
    name = "<img src=x onerror=alert(1)>"
    page = show(sidings.report(evolve(LINE, name=name), networks.plan(c=["q"])).html)
    expect(page.locator("h1")).to_have_text(name)
    page.locator("#slider").fill(str(7 * 3600 + 900))
    at_q = page.locator("#board > div", has_text="Q").locator("span")
    assert sorted(at_q.all_text_contents()) == ["q", "s", "y"]
    page.get_by_text("cannot take s").first.click()
    expect(page.locator("#clock")).to_have_text("08:30")
    expect(page.locator("#board .at-fault")).to_have_text("s")
    page.get_by_role("tab", name="Time and distance").click()
    expect(page.locator("#view-trains .line")).to_have_count(len(LINE.trips))


def test_diagrams_show_where_the_units_wait(show):
    day = sidings.load("branch-line")
    page = show(sidings.report(day, sidings.solve(day)).html)
    page.locator("#slider").fill(str(6 * 3600))
    expect(page.locator("#board span")).to_have_count(6)
    page.locator("#slider").fill(str(7 * 3600 + 1800))
    expect(page.locator("#board span")).to_have_count(0)
    page.get_by_role("tab", name="Time and distance").click()
    page.get_by_label("Show all the time").click()
    expect(page.locator("#view-trains .line")).to_have_count(len(day.trips))


def board(page):
    rows = page.locator("#board > div").evaluate_all(
        "rows => rows.map(r => [r.firstChild, ...r.lastChild.children].map(n => n.textContent))"
    )
    return {place: chips for place, *chips in rows}


def test_the_board_shows_a_depots_tracks_in_order_forwards_and_backwards(show):
    day = shuttles(1, 3, 3, depots=True)
    plan = sidings.solve(day).plan
    page, trace = show(sidings.report(day, plan).html), sidings.validate(day, plan).trace
    (depot,) = (each for each in plan.depots if each.station == "A0")
    yard = depots.yards(day, trace)["A0"]
    inside = replay(yard.scenario, yard.plan(depot))
    for step in (*inside.steps, *inside.steps[::-1]):
        page.locator("#slider").fill(str(int(step.time.total_seconds())))
        shown = board(page)
        for track, line in inside.layout_at(step.time).items():
            assert shown[f"A0, track {track}"] == list(yard.physical(line))


def test_a_hump_yards_board_counts_each_trains_cars(show):
    yard = sidings.load("bohlin")
    plan = sidings.solve(yard).plan
    page = show(sidings.report(yard, plan).html)
    tracks = {entry.train: entry.track for entry in plan.trains}
    for train in yard.trains:
        page.locator("#slider").fill(str(int(train.time.total_seconds()) - 60))
        assert board(page)[f"track {tracks[train.name]}"] == [
            f"{train.name}: {counted(train.cars, 'car')}"
        ]
    page.locator("#slider").press("End")
    assert not any(board(page).values())


def test_trains_run_along_their_routes_on_a_site(show):
    hostile = "<img src=x onerror=alert(1)>"
    night = sites.site([("1:00", [sidings.site.Unit("S", hostile)])], name=hostile)
    run_in = sidings.site.Move("1:00", [hostile], sites.ROUTES["in", "spur"])
    plan = sidings.site.SitePlan(actions=[sidings.site.Arrive("a1"), run_in])
    page = show(sidings.report(night, plan).html)

    def middle_at(time):
        page.locator("#slider").fill(str(time))
        box = page.locator("#trains .name").bounding_box()
        return box["x"] + box["width"] / 2

    def span_of(part):
        box = page.locator(f'[data-part="{part}"] .stand').bounding_box()
        return box["x"], box["x"] + box["width"]

    for time, part in ((3600, "in"), (3720, "1"), (3840, "spur")):
        assert span_of(part)[0] < middle_at(time) < span_of(part)[1]
        assert page.locator("#trains .route").count() == (part != "spur")
    assert page.locator("#trains .body").get_attribute("data-unit") == hostile
    assert page.locator("img").count() == 0


def test_a_site_shows_its_drivers_and_what_is_closed_at_the_moment(show):
    samples = Path(__file__).parents[1] / "samples" / "version-1.1"
    night, plan = (sidings.load(samples / f"{name}.json") for name in ("site", "site-plan"))
    page = show(sidings.report(night, plan).html)
    for minute, parts, labels in (
        (22 * 60 + 6, [], ["Ann"]),
        (23 * 60, ["2"], ["closed"]),
        (23 * 60 + 30, ["gate", "w1"], ["goods", "goods"]),
    ):
        page.locator("#slider").fill(str(60 * minute))
        boxes = page.locator("#trains .blocked").all()
        assert [box.get_attribute("data-blocked") for box in boxes] == parts
        assert page.locator("#trains .label").all_text_contents() == labels
