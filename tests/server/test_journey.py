"""A planner's way through the page, in Chromium."""

from playwright.sync_api import expect


def test_a_solve_can_be_undone(visit):
    page = visit("haahr-lusby")
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#status")).to_have_class("good", timeout=60_000)
    page.keyboard.press("Control+z")
    expect(page.locator("#redo")).to_be_enabled()
    assert page.session.view().state.plan is None
