"""Finding one's way in a report in headless Chromium: by search, by zoom, on a phone, on paper."""

import re
from datetime import timedelta

import pytest
from playwright.sync_api import expect

import sidings
from benchmarks import largest
from sidings import Arrive, Depart, ShuntingPlan, diagrams
from sidings.api.viewing import stabling_sheet
from tests.reports.test_words_and_lists import RULES, sample
from tests.shunting.yards import scenario

PHONE = {"viewport": {"width": 390, "height": 844}, "has_touch": True, "is_mobile": True}


def yard_of(tracks, units_a_track):
    """Each track is filled in the evening by trains of one unit, and emptied in the morning."""
    numbers = range(1, tracks * units_a_track + 1)
    night = scenario(
        [1000] * tracks,
        [(timedelta(hours=18, minutes=3 * n), "S") for n in numbers],
        [(timedelta(hours=34, minutes=-3 * n), "S") for n in numbers],
    )
    actions = [
        action(f"{prefix}{n}", f"t{(n - 1) % tracks + 1}")
        for action, prefix in ((Arrive, "a"), (Depart, "d"))
        for n in numbers
    ]
    return night, ShuntingPlan(actions=actions)


@pytest.fixture(scope="module")
def twelve_units():
    return sidings.report(*yard_of(4, 3)).html


def tab(page, name):
    page.get_by_role("tab", name=name).click()


def first_tick(page):
    return page.locator("#view-tracks .axis .tick").first


def pages_printed(page):
    return len(re.findall(rb"/Type /Page\b", page.pdf(format="A4")))


def test_a_search_filters_every_tab(show, twelve_units):
    page = show(twelve_units)
    page.keyboard.press("/")
    page.keyboard.type("a1")  # It is a whole name, and so finds neither a10 nor a11.
    expect(page.locator("#found")).to_have_text("1 found")
    expect(page.locator("#view-tracks .row-name")).to_have_text(["t1"])
    expect(page.locator("#view-tracks .found")).to_have_attribute("data-unit", "a1.1")
    expect(page.locator("#yard .bar.dimmed")).to_have_count(11)
    page.fill("#search", "a2.1, A3.1")
    tab(page, "Work list")
    expect(page.locator("#work tbody tr:visible")).to_have_count(4)
    page.get_by_label("Track", exact=True).select_option("t3")
    tab(page, "By unit")
    expect(page.locator(".listing:visible td:nth-child(2)")).to_have_text(["t3"])
    page.fill("#search", "nobody")
    expect(page.locator("#found")).to_have_text("Nothing found")


def test_zoom_and_pan_by_keyboard_and_mouse(show, twelve_units):
    page = show(twelve_units)
    chart, bar = (
        page.locator("#view-tracks .sidings-chart"),
        page.locator('#view-tracks [data-unit="a1.1"]'),
    )
    expect(first_tick(page)).to_have_text("18:00")
    for key in ("+", "+", "+", "End"):
        chart.press(key)
    expect(page.locator("#view-tracks .day")).to_have_text(["day 2"])
    expect(first_tick(page)).to_have_text("05:30")
    expect(page.locator("#view-fill .axis .tick").first).to_have_text("05:30")
    expect(page.locator("#view-tracks .label", has_text="a1.1 S")).to_be_visible()
    clock = page.inner_text("#clock")
    bar.hover()
    expect(page.get_by_role("tooltip")).to_contain_text("to 09:57 (day 2), d1")
    page.mouse.down()
    page.mouse.move(1250, bar.bounding_box()["y"], steps=3)
    page.mouse.up()
    expect(first_tick(page)).not_to_have_text("05:30")
    assert page.inner_text("#clock") == clock  # A drag is no click.
    page.keyboard.down("Control")
    for _ in range(5):
        page.mouse.wheel(0, 100)
    expect(first_tick(page)).to_have_text("18:00")


def test_a_pinch_zooms(show, twelve_units):
    page = show(twelve_units, **PHONE)
    body = page.locator("#view-tracks .body")
    body.scroll_into_view_if_needed()
    y, touch = body.bounding_box()["y"] + 60, page.context.new_cdp_session(page)
    expect(page.locator("#view-tracks .on-show")).to_have_count(0)
    for kind, apart in (("touchStart", 30), ("touchMove", 60), ("touchMove", 120)):
        points = [{"id": side + 1, "x": 220 + side * apart, "y": y} for side in (-1, 1)]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    expect(page.locator("#view-tracks .on-show")).to_have_count(1)


@pytest.mark.parametrize(
    "case", [RULES, sample("site"), sample("diagrams")], ids=lambda c: c[0].kind
)
def test_a_phone_has_readable_text_and_whole_words(show, case):
    page = show(sidings.report(*case).html, **PHONE)
    for name in page.get_by_role("tab").all_text_contents():
        tab(page, name)
        page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
        assert page.evaluate("document.documentElement.scrollWidth") == 390
        heights = page.locator("svg text:visible").evaluate_all(
            "all => all.map(text => text.getBoundingClientRect().height)"
        )
        assert min(heights, default=10) >= 10
        assert page.evaluate(BROKEN_WORDS) == []


BROKEN_WORDS = """() => {
  const texts = document.createTreeWalker(document.querySelector("main"), NodeFilter.SHOW_TEXT);
  const broken = [];
  while (texts.nextNode()) {
    for (const word of texts.currentNode.data.matchAll(/\\w+/g)) {
      const range = new Range();
      range.setStart(texts.currentNode, word.index);
      range.setEnd(texts.currentNode, word.index + word[0].length);
      if (range.getClientRects().length > 1) broken.push(word[0]);
    }
  }
  return broken;
}"""


def test_no_violation_covers_a_label_or_another(show):
    night, plan = yard_of(2, 4)
    crowded = ShuntingPlan(
        actions=[type(action)(action.train, "t1") for action in plan.actions[:12]]
    )
    page = show(sidings.report(scenario([150, 150], *trains_of(night)), crowded).html)
    marks, labels = (
        page.locator(f"#view-tracks {what}").evaluate_all(
            "all => all.map(each => each.getBoundingClientRect().toJSON())"
        )
        for what in (".mark rect", ".label")
    )
    assert min(len(marks), len(labels)) > 3
    for index, mark in enumerate(marks):
        for other in (*labels, *marks[:index]):
            is_beside = mark["right"] <= other["left"] or other["right"] <= mark["left"]
            assert is_beside or mark["bottom"] <= other["top"] or other["bottom"] <= mark["top"]


def trains_of(night):
    return [[(train.time, "S") for train in some] for some in (night.arrivals, night.departures)]


def test_a_long_list_is_cut_on_the_screen_but_not_on_paper(show):
    day = largest.scattered_trips(100, 2)
    units = [diagrams.Diagram(f"u{trip.name}", [trip.name]) for trip in day.trips]
    page = show(sidings.report(day, diagrams.DiagramsPlan(diagrams=units)).html)
    tab(page, "Work list")
    rows = page.locator("#work tbody tr:visible")
    expect(rows).to_have_count(150)
    page.emulate_media(media="print")
    expect(rows).to_have_count(200)
    page.emulate_media(media="screen")
    page.get_by_text("Show more").click()
    expect(rows).to_have_count(200)


def test_125_units_are_printed_on_one_sheet(show):
    assert pages_printed(show(stabling_sheet(*yard_of(25, 5)).html)) == 1


def test_the_first_tab_prints_the_report_and_any_other_itself(show, twelve_units):
    page = show(twelve_units)
    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    page.emulate_media(media="print", color_scheme="dark")
    expect(page.locator("#view-tracks .paper .bar:visible")).to_have_count(12)
    expect(page.locator("#work")).to_be_visible()
    expect(page.locator("body")).to_have_css("background-color", "rgb(255, 255, 255)")
    page.evaluate("dispatchEvent(new Event('afterprint'))")
    page.emulate_media(media="screen")
    expect(page.locator("body")).not_to_have_css("background-color", "rgb(255, 255, 255)")
    page.emulate_media(media="null")
    tab(page, "Stabling sheet")
    assert pages_printed(page) == 1


def test_the_lists_need_no_script(show, twelve_units):
    page = show(twelve_units, java_script_enabled=False)
    expect(page.locator("#work tbody tr:visible")).to_have_count(24)
    expect(page.locator(".sheet .unit:visible")).to_have_count(12)


def test_a_replanned_night_shows_its_changes(show):
    night, plan = yard_of(2, 1)
    result = sidings.replan(night, plan, pins=[Arrive("a1", "t2")], workers=1)
    page = show(sidings.report(result.scenario, result).html)
    expect(page.locator("#view-tracks .changed")).to_have_attribute("data-unit", "a1.1")
    tab(page, "Changes")
    expect(page.locator("#changes tbody tr").first.locator("td")).to_have_text(
        ["18:03", "a1", "track", "t1", "t2"]
    )
