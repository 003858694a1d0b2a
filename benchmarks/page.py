"""Time the planner's page, through its server and a real Chromium.

Each night gets some random drags by mouse. A verdict is timed from letting go until the browser
has drawn the violations, and a replan from the key R until it has drawn the new plan. A frame is
one step of zooming, or of moving the moment.
"""

import argparse
import os
import random
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from attrs import Factory, define
from playwright.sync_api import Browser, Page, sync_playwright

import sidings
from benchmarks.sites import night
from sidings.scenarios.core.kinds import Scenario
from sidings.server.drafts import Drafts
from sidings.server.listening import serving
from sidings.server.session import Session
from sidings.server.state import State

VERDICT_TARGET, REPLAN_TARGET = 0.2, 2.0
"""Seconds, for every drag in a yard of 40 units."""

FRAME_TARGET = 0.05
"""Seconds, for the median frame of any night."""

_CASES = Path(__file__).parent / "cases"

# Notes in the browser when the next such event comes, and when the plan is next drawn with no
# search running. The frame after the drawing is waited for, so that painting is included. A
# notice, which is how the page refuses something, gives no time.
_START_CLOCK = """(type) => {
  const plan = document.getElementById("plan");
  let began;
  addEventListener(type, () => (began = performance.now()), { capture: true, once: true });
  window.seconds = new Promise((resolve) => {
    const before = plan.dataset.revision;
    const watcher = new MutationObserver(() => {
      if (plan.dataset.revision === before) return;
      watcher.disconnect();
      requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - began) / 1000)));
    });
    watcher.observe(plan, { attributeFilter: ["data-revision"] });
    const refusal = new MutationObserver(([{ addedNodes }]) => addedNodes.length && resolve(null));
    refusal.observe(document.getElementById("notices"), { childList: true });
  });
}"""

_FRAMES = """async () => {
  const chart = document.getElementById("plan-chart");
  const seconds = [];
  for (const key of "+.+.+.+.-.-.-.-.".repeat(3)) {
    const began = performance.now();
    chart.dispatchEvent(new KeyboardEvent("keydown", { key, bubbles: true }));
    await new Promise((resolve) => requestAnimationFrame(() => setTimeout(resolve)));
    seconds.push((performance.now() - began) / 1000);
  }
  return seconds;
}"""


@define
class Timings:
    """The seconds measured on one night. `refusals` are the replans that ended without a plan."""

    verdicts: list[float] = Factory(list)
    verdict_cpu: list[float] = Factory(list)
    replans: list[float] = Factory(list)
    refusals: list[float] = Factory(list)
    frames: list[float] = Factory(list)


def nights() -> Iterator[tuple[str, Callable[[], Scenario]]]:
    """The name of each night, and a way to get it."""
    for name in (*(f"binckhorst-40-{n}" for n in range(1, 6)), "wide-125-1"):
        yield name, lambda name=name: sidings.load(_CASES / f"{name}.json")  # type: ignore[misc]
    yield "site-40", lambda: night(40, 1, tracks=13)


def measure(browser: Browser, scenario: Scenario, drags: int, drafts: Path) -> Timings:
    """Solve a night, open it, and time some drags. Each begins from the same plan."""
    plan = sidings.solve(scenario, time_limit=30, stall_limit=2).plan
    state = State(name="night", scenario=scenario, plan=plan)
    session = Session([state], save=Drafts(drafts, "night", state).save)
    chance, timings = random.Random(1), Timings()
    with serving(session) as address:
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(address)
        page.wait_for_selector("#plan[data-revision]")
        while len(timings.verdicts) < drags:
            _drag_and_replan(page, session, chance, timings)
            while session.view().undo:
                session.undo(session.view().revision)
            page.wait_for_selector(f'#plan[data-revision="{session.view().revision}"]')
        timings.frames = page.evaluate(_FRAMES)
        page.close()
    return timings


def _drag_and_replan(page: Page, session: Session, chance: random.Random, timings: Timings) -> None:
    bar = chance.choice(page.locator("#plan-chart .bar[data-unit]").all())
    lane = chance.choice(page.locator("#plan-chart .row[data-track]").all())
    bar.scroll_into_view_if_needed()
    start = bar.bounding_box()
    is_same = bar.get_attribute("data-track") == lane.get_attribute("data-track")
    if start is None or start["width"] < 40 or is_same:
        return
    x = start["x"] + start["width"] / 2
    page.mouse.move(x, start["y"] + start["height"] / 2)
    # The middle of a bar that changes its place along the track may show another bar, or none.
    if not bar.evaluate("(bar) => bar.matches(':hover')"):
        return
    page.mouse.down()
    page.mouse.move(x + 6, start["y"] + start["height"] / 2)
    lane.evaluate("(lane) => lane.scrollIntoView({ block: 'center' })")
    goal = lane.locator(".lane").bounding_box()
    assert goal is not None
    page.evaluate(_START_CLOCK, "pointerup")
    cpu = time.process_time()
    page.mouse.move(x, goal["y"] + goal["height"] / 2)
    page.mouse.up()
    if (seconds := page.evaluate("seconds")) is None:
        return  # The drag was refused.
    timings.verdicts.append(seconds)
    timings.verdict_cpu.append(time.process_time() - cpu)
    page.evaluate(_START_CLOCK, "keydown")
    page.keyboard.press("r")
    seconds = page.evaluate("seconds")
    assert seconds is not None, page.inner_text("#notices")
    (timings.replans if session.view().state.verdict else timings.refusals).append(seconds)


def _spread(seconds: list[float]) -> str:
    return f"{median(seconds):.3f} / {max(seconds):.3f}" if seconds else "-"


def missed_targets(name: str, timings: Timings) -> Iterator[str]:
    """Each target that a night has missed, in words."""
    if name.startswith("binckhorst-40"):
        if max(timings.verdicts) > VERDICT_TARGET:
            yield f"{name}: a verdict took {max(timings.verdicts):.2f} s"
        if max(timings.replans, default=0) > REPLAN_TARGET:
            yield f"{name}: a replan took {max(timings.replans):.2f} s"
    if median(timings.frames) > FRAME_TARGET:
        yield f"{name}: the median frame took {median(timings.frames):.3f} s"


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.page", description=__doc__)
    parser.add_argument("--drags", type=int, default=10, help="how many for each night")
    parser.add_argument("--night", action="append", choices=dict(nights()), help="by default all")
    options, missed = parser.parse_args(), list[str]()
    print("Seconds, as median / longest.\n")
    print("| Night | Verdict | Of that, the server's CPU | Replan | No plan with the pin | Frame |")
    print("|---|--:|--:|--:|--:|--:|")
    chromium = os.environ.get("SIDINGS_CHROMIUM") or shutil.which("chromium")
    with sync_playwright() as playwright, TemporaryDirectory() as drafts:
        quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
        browser = playwright.chromium.launch(executable_path=chromium, args=quiet)
        for name, scenario in nights():
            if name not in (options.night or [name]):
                continue
            took = measure(browser, scenario(), options.drags, Path(drafts))
            refused = f"{_spread(took.refusals)} ({len(took.refusals)} of {options.drags})"
            cells = *map(_spread, (took.verdicts, took.verdict_cpu, took.replans)), refused
            print(f"| {name} | {' | '.join(cells)} | {_spread(took.frames)} |", flush=True)
            missed += missed_targets(name, took)
    print(*(f"Missed: {each}" for each in missed), sep="\n")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
