"""A planner's way through the page, in Chromium."""

import re

from playwright.sync_api import expect

import sidings
from tests.server.test_plan_in_browser import hold_over, press
from tests.support import pages
from tests.support.tables import CLEAN, NIGHT

CASES = pages.ROOT / "benchmarks" / "cases"
MARKUP = "<img src=x onerror=alert(1)>"
NOTE_PRINTING = """document.addEventListener("load", ({target}) => {
    if (target.id !== "sheet-frame") return;
    const printed = target.contentWindow;
    printed.print = () => (document.body.dataset.printed = printed.document.body.textContent);
}, true)"""
"""A headless browser has no printer, so this puts the text to be printed where a test sees it."""


def drop(page, files):
    """Drop some files, given as their texts by their names, on the page."""
    carried = page.evaluate_handle(
        """files => {
            const carried = new DataTransfer();
            for (const [name, text] of files) carried.items.add(new File([text], name));
            return carried;
        }""",
        [[name, text] for name, text in files.items()],
    )
    page.dispatch_event("body", "drop", {"dataTransfer": carried})


def cell(page, row, column):
    return page.locator(f"#cell-{row}-{column}")


def scenario_of(page):
    return page.session.view().state.scenario


def test_from_a_planners_own_files_to_a_work_list(visit, tmp_path):
    page = visit()
    expect(page.get_by_role("button", name="kleine-binckhorst")).to_be_visible()
    tracks = f"track;Roomy\n52;480\n{MARKUP};far\n"
    drop(page, {"roads.csv": tracks, "types.csv": CLEAN["types"], "x.csv": CLEAN["trains"]})
    expect(page.locator("#solve")).to_be_disabled()
    page.get_by_label("Meaning of column Roomy").select_option("length")
    expect(page.locator("#grid [aria-invalid]")).to_have_text("far")
    expect(cell(page, 1, 0)).to_have_text(MARKUP)
    press(page, "F8")
    expect(page.locator("#cell-finding")).to_contain_text("'far' is not a number")
    page.keyboard.type("431.5\n")
    expect(page.locator("#findings")).to_be_hidden()

    press(page, "Control+Enter")
    expect(page.locator("#status")).to_have_class("good")
    expect(page.locator("#plan")).to_be_visible()
    page.reload()
    expect(page.locator("#status")).to_have_class("good")
    page.get_by_role("button", name="Download").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Work list CSV").click()
    download.value.save_as(tmp_path / "list.csv")
    night = scenario_of(page)
    assert night.tracks == (sidings.Track("52", 480), sidings.Track(MARKUP, 431.5))
    assert sidings.validate(night, sidings.load_plan(night, tmp_path / "list.csv")).valid
    page.evaluate(NOTE_PRINTING)
    press(page, "Control+p", "Enter")
    expect(page.locator("body")).to_have_attribute("data-printed", re.compile("3508"))
    page.get_by_role("button", name="Close").last.click()
    page.get_by_role("tab", name="Report").click()
    expect(page.frame_locator("#report iframe").locator("body")).to_contain_text(MARKUP)
    assert page.locator("main img").count() == 0


def test_the_planners_tutorial_can_be_followed(visit):
    def set_move_time(text):
        page.get_by_role("tab", name="Tables").click()
        page.locator("#sheets").get_by_role("button", name="settings").click()
        page.locator("#grid tr", has_text="move_time").locator("td").last.click()
        press(page, *text, "Enter")

    page = visit()
    headline, solve = (
        page.locator("#headline"),
        page.get_by_role("button", name="Solve", exact=True),
    )
    expect(headline).to_have_text("Nothing is open yet.")
    tutorial = pages.examples(pages.ROOT / "docs" / "tutorials" / "planner.md")
    drop(page, {each.file_name: each.code for each in tutorial if each.language == "csv"})
    set_move_time("0:05")
    solve.click()
    expect(headline).to_contain_text("Best possible plan: every unit parked, 1 move, no unit swaps")
    hold_over(page, "302", "2", "3")
    page.mouse.up()
    expect(headline).to_contain_text("1 violation")
    page.get_by_role("button", name="Pin and replan").click()
    expect(page.locator("#plan-differences")).to_contain_text("301")
    expect(page.locator("#status")).to_have_class("good")
    set_move_time("0:10")
    expect(headline).to_contain_text("invalid")
    solve.click()
    page.locator("#plan-why li", has_text="Release").get_by_role("button", name="Apply").click()
    expect(headline).to_contain_text("Valid plan")
    assert (scenario_of(page).pins, scenario_of(page).move_time.seconds) == ((), 600)


def test_the_grid_is_worked_by_keyboard_alone(visit):
    def expect_tracks(*names):
        expect(page.locator("#grid td:nth-child(2)")).to_have_text([*names, ""])
        expect(page.locator("#grid")).not_to_have_attribute("aria-busy", "true")
        assert [track.name for track in scenario_of(page).tracks] == list(names)

    page = visit(NIGHT, permissions=["clipboard-read", "clipboard-write"])
    expect(cell(page, 0, 0)).to_have_text("52")
    press(page, "Alt+2")
    expect(page.locator("#grid")).to_be_focused()
    press(page, "Control+ArrowDown")
    press(page, *"54", "Tab", *"100", "Enter")
    expect_tracks("52", "53", "Köln Süd", "54")
    press(page, "Home", "x", "Escape")
    page.evaluate("navigator.clipboard.writeText('55\\t200\\r\\n56\\t210\\r\\n')")
    press(page, "Control+v")
    expect_tracks("52", "53", "Köln Süd", "54", "55", "56")
    press(page, "Control+Home", "ArrowDown", "Shift+ArrowDown", "Shift+ArrowRight", "Control+c")
    assert page.evaluate("navigator.clipboard.readText()") == "53\t431.5\nKöln Süd\t248"
    press(page, "Control+-")
    expect_tracks("52", "54", "55", "56")
    press(page, "Control+z")
    expect_tracks("52", "53", "Köln Süd", "54", "55", "56")
    press(page, "Control+y", "Alt+ArrowDown")
    expect(cell(page, 0, 0)).to_have_text("SLT-4")


def test_a_long_table_draws_only_the_rows_in_sight(visit):
    night = sidings.load(CASES / "wide-125-1.json")
    page = visit(night)
    page.locator("#sheets").get_by_role("button", name="trains").click()
    cell(page, 0, 0).click()
    press(page, "Control+ArrowDown", "ArrowUp")
    expect(page.locator("#grid .cursor")).to_have_text(night.departures[-1].name)
    expect(page.locator("#grid .cursor")).to_be_in_viewport(ratio=0.9)
    assert page.locator("#grid tr").count() < 60


def test_a_second_tab_cannot_overwrite_what_it_has_not_seen(visit):
    page = visit(NIGHT)
    cell(page, 0, 1).dblclick()
    page.get_by_label("Cell", exact=True).fill("111")
    other = page.context.new_page()
    other.goto(page.url)
    cell(other, 0, 1).click()
    other.keyboard.type("222\n")
    expect(cell(page, 0, 1)).to_have_text("222")
    press(page, "Enter")
    expect(page.locator("#notices")).to_contain_text("another tab")
    expect(cell(page, 0, 1)).to_have_text("222")
    assert scenario_of(page).tracks[0].length == 222


def test_a_solve_shows_its_progress_and_a_stop_keeps_the_plan(visit):
    page = visit(sidings.load(CASES / "deep-26-1.json"))
    page.get_by_label("Time limit").select_option("3600")
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#details")).to_contain_text("Best so far")
    expect(page.locator("#course path")).to_have_count(2)
    page.get_by_role("button", name="Stop").click()
    expect(page.locator("#status")).to_have_class("open")
    state = page.session.view().state
    assert state.result.stop == "interrupt"
    assert state.verdict.valid


def test_an_example_of_another_kind_is_opened_solved_and_viewed(visit):
    page = visit()
    page.get_by_role("button", name="bohlin").click()
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#status")).to_have_class("good")
    page.get_by_role("tab", name="Report").click()
    title = page.frame_locator("#report iframe").locator("h1")
    expect(title).to_have_text(sidings.load("bohlin").name)
