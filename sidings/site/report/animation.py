"""What web/site.js needs to move the trains over the layout.

The script draws each unit as a stretch of a line, between two distances in pixels along it. The
line of a standing unit is its track, from the A end. That of a moving unit is its route.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise

from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.site import Arrive, Depart, Move, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.frames import changes_only
from sidings.site.report.hindrances import CLOSED, blockages
from sidings.site.report.places import Frame
from sidings.site.report.schematic import Schematic
from sidings.site.report.stays import fills
from sidings.site.report.timeline import action_name

Stretch = tuple[float, float]
"""The distances of a unit's two ends along a line."""


def animation(
    scenario: SiteScenario, trace: Trace, frames: Sequence[Frame], layout: Schematic, axis: TimeAxis
) -> dict[str, object]:
    """Return the script's data. It knows each unit by its index in `units`."""
    numbers = {unit: number for number, unit in enumerate(scenario.fleet)}
    fill_of = fills(scenario)
    drawn = [_in_pixels(frame, layout) for frame in frames]
    latest = {unit: stretch for units in drawn[0].values() for unit, stretch in units.items()}
    steps = []
    for step, frame in zip(trace.steps, drawn[1:], strict=True):
        before = {unit: latest[unit] for unit in step.units if unit in latest}
        for units in frame.values():
            latest.update(units)
        shown: dict[str, object] = {"until": step.until, "units": [numbers[u] for u in step.units]}
        if isinstance(step.action, Move):
            shown |= _movement(step, step.action.route, layout, before, latest)
            if step.action.driver:
                shown["work"] = step.action.driver
        elif not isinstance(step.action, Arrive | Depart):
            shown["work"] = action_name(step)
        steps.append(shown)
    return {
        "units": [[unit.id, fill_of[unit.type.name]] for unit in scenario.fleet.values()],
        "tracks": [[name, [box.end("A"), box.end("B")]] for name, box in layout.boxes.items()],
        "frames": list(changes_only(drawn, numbers)),
        "steps": steps,
        "blockages": [
            [each.since, each.until, each.parts, CLOSED if each.kind == CLOSED else each.label]
            for each in blockages(scenario, axis)
        ],
    }


def _in_pixels(frame: Frame, layout: Schematic) -> Frame:
    """Scale a frame to the layout, leaving out the parts that have no length."""
    scaled = {}
    for track, places in frame.items():
        box = layout.boxes.get(track)
        if box is not None and box.part.length:
            scale = box.width / box.part.length
            scaled[track] = {
                unit: (round(scale * near, 1), round(scale * far, 1))
                for unit, (near, far) in places.items()
            }
    return scaled


def _movement(
    step: Step,
    route: Sequence[str],
    layout: Schematic,
    before: Mapping[str, Stretch],
    after: Mapping[str, Stretch],
) -> dict[str, object]:
    """Return a move's `line`, and as `runs` each unit's stretch at its begin and at its end.

    The result is empty for a move of an invalid plan that does not lead from a track to a track.
    """
    if step.entering is None or step.leaving is None or step.leaving.side is None:
        return {}
    origin, goal = layout.boxes.get(route[0]), layout.boxes.get(route[-1])
    if origin is None or goal is None or not origin.width or not goal.width:
        return {}
    line = layout.line_of(route)
    goal_begins = sum(math.dist(one, other) for one, other in pairwise(line)) - goal.width
    runs = []
    for unit in step.units:
        if unit in before:
            first = _along(before[unit], origin.width, from_a=step.leaving.side == "B")
            last = _along(after[unit], goal.width, from_a=step.entering.side == "A")
            runs.append([*first, *(goal_begins + distance for distance in last)])
    return {"line": [[round(x, 1), round(y, 1)] for x, y in line], "runs": runs}


def _along(stretch: Stretch, width: float, from_a: bool) -> Stretch:
    """Measure a stretch of a track in the direction in which a route runs over that track."""
    near, far = stretch
    return (near, far) if from_a else (width - far, width - near)
