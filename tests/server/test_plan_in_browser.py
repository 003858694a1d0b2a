"""The plan view in Chromium, by real mouse and key events."""

from attrs import evolve
from playwright.sync_api import expect

from sidings import Arrive, Depart, Move, Track
from tests.server.test_plan_routes import YARD, YARD_PLAN
from tests.shunting.yards import plan_of, scenario
from tests.site.test_editing import NIGHT, PLAN


def stay(page, unit, track):
    return page.locator(f'#plan-chart .bar[data-unit="{unit}"][data-track="{track}"]')


def hold_over(page, unit, old, new):
    """Take hold of a stay in its middle, and carry it over another track."""
    stay(page, unit, old).hover()
    page.mouse.down()
    bar = stay(page, unit, old).bounding_box()
    lane = page.locator(f'#plan-chart .row[data-track="{new}"] .lane').bounding_box()
    page.mouse.move(bar["x"] + bar["width"] / 2, lane["y"] + lane["height"] / 2, steps=3)


def wait_until_idle(page):
    """A new plan may be drawn just before the page hears that its search is over."""
    expect(page.locator("#solve")).to_have_text("Solve")


def press(page, *keys):
    for key in keys:
        page.keyboard.press(key)


def test_lanes_are_lowered_until_all_tracks_are_in_sight(visit):
    page = visit(evolve(YARD, tracks=[Track(f"t{n}", 200) for n in range(1, 12)]), YARD_PLAN)
    expect(page.locator('#plan-chart .row[data-track="t11"] .lane')).to_be_in_viewport(ratio=1)
    expect(page.locator("#plan-chart .label", has_text="a1.1")).to_be_visible()


def test_a_night_is_changed_by_mouse(visit):
    page = visit(YARD, YARD_PLAN)
    hold_over(page, "a2.1", "t2", "t3")
    expect(page.locator(".plan-carried-label")).to_contain_text("1 violation")
    press(page, "Escape")
    page.mouse.up()
    hold_over(page, "a2.1", "t2", "t1")
    page.mouse.up()
    expect(page.locator("#plan-chart .mark")).to_have_count(1)
    assert page.session.view().undo == "a2 arrives on track t1 instead of t2"
    page.locator("#plan-violations button").click()
    expect(page.locator("#plan-moment")).to_have_value("05:00")

    page.get_by_role("button", name="Pin and replan").click()
    expect(page.locator("#plan-pins")).to_contain_text("a2 arrives on track t1")
    expect(page.locator("#plan-chart .mark")).to_have_count(0)
    expect(page.locator("#plan-chart .pin")).to_have_count(1)
    expect(page.locator("#plan-chart .ghost")).to_have_count(2)
    expect(page.locator("#plan-differences li")).to_have_count(4)

    wait_until_idle(page)
    hold_over(page, "a2.1", "t1", "t3")
    page.mouse.up()
    page.get_by_role("button", name="Pin and replan").click()
    page.locator("#plan-why li", has_text="pin").get_by_role("button").first.click()
    expect(page.locator("#plan-why")).to_have_count(0)
    expect(page.locator("#plan-violations, #plan-pins")).to_have_count(0)


def test_a_night_is_changed_by_keyboard_alone(visit):
    page = visit(YARD, YARD_PLAN)
    said = page.locator("#plan [aria-live]")
    expect(stay(page, "a2.1", "t2")).to_be_visible()
    press(page, "/", "a", "2", "ArrowDown")
    expect(page.locator("#plan-chart")).to_be_focused()
    expect(said).to_contain_text("a2.1")
    press(page, "Space", "ArrowUp")
    expect(said).to_contain_text("a2 arrives on track t1 instead of t2: 1 violation")
    press(page, "Enter")
    expect(said).to_contain_text("The plan has 1 violation")
    press(page, "v")
    expect(said).to_contain_text("Violation 1 of 1")
    press(page, "r")
    expect(said).to_contain_text("The plan has no violations")
    wait_until_idle(page)
    press(page, "Control+z", "Control+z")
    expect(stay(page, "a2.1", "t2")).to_be_visible()

    expect(page.locator("#undo")).to_be_disabled()
    expect(page.locator("#plan")).to_have_attribute("data-revision", page.session.view().revision)
    press(page, "t", *"00:55", "Enter", "Escape", "d", "Tab", "Tab", "Tab", *"45", "Enter")
    expect(page.locator("#plan-events")).to_contain_text("00:55: Train a1 is 45 min late")
    expect(page.locator("#plan-chart .shade.past")).to_have_count(1)
    press(page, "Escape", "w", ".")
    expect(page.locator(".plan-work [aria-current]")).to_contain_text("01:45")
    press(page, "+")
    expect(page.locator("#plan-chart .axis.zoomed")).to_be_visible()
    press(page, "?")
    expect(page.get_by_role("dialog", name="Keys")).to_be_visible()


def test_one_unit_goes_alone_with_shift_and_its_move_can_use_the_other_end(visit):
    name = "<i>b"
    tracks = [Track("t1", 200, open="AB"), Track(name, 200, open="AB")]
    yard = scenario(tracks, [("1:00", "SM")], [("5:00", "M"), ("6:00", "S")])
    page = visit(yard, plan_of(Arrive("a1", "t1"), Depart("d1", "t1"), Depart("d2", "t1")))
    page.keyboard.down("Shift")
    hold_over(page, "a1.2", "t1", name)
    page.mouse.up()
    page.keyboard.up("Shift")
    page.get_by_role("button", name="Enter by B").click()
    expect(page.locator("#plan-violations")).to_contain_text("a1.1 (S) stands in front")
    expect(page.locator("#plan-differences")).to_contain_text(name)
    (move,) = (a for a in page.session.view().state.plan.actions if isinstance(a, Move))
    assert move == evolve(move, units=["a1.2"], to_track=name, side="B")
    expect(page.locator("#plan i")).to_have_count(0)


def test_a_site_is_dragged_and_a_refused_disruption_stays_in_its_dialog(visit):
    page = visit(NIGHT, PLAN, color_scheme="dark")
    hold_over(page, "x", "1", "2")
    page.mouse.up()
    expect(page.locator("#plan-differences li")).to_have_count(3)
    page.get_by_role("button", name="Disruption").click()
    page.get_by_label("It is now").fill("03:00")
    page.get_by_role("dialog").get_by_label("Train", exact=False).last.select_option("a1")
    page.get_by_role("button", name="Replan from then").click()
    expect(page.get_by_role("dialog").get_by_role("alert")).to_contain_text("is past by then")
