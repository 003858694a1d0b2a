"""A site against time: what stands on each track, and what goes on at once."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from attrs import evolve

from sidings.reports import palette
from sidings.reports.drawing import Badge, Bar, Chart, Lane
from sidings.reports.playback import Mark
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.hindrances import CLOSED, PASSING, Blockage, blockages, gateway_waits
from sidings.site.report.places import Frame, Places
from sidings.site.report.timeline import action_name, waiting_words
from sidings.validators.core.particulars import LateTrain
from sidings.validators.core.verdict import Verdict
from sidings.validators.site.staff import crew

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_ROW = 16
_TALLEST_TRACK, _LOWEST_TRACK = 76, 26
_THINNEST_LABELLED = 7

_TRAINS_ACROSS = 16
"""How many boxes of the timetable fit side by side. More need fewer rows, but cut long names."""


def fills(scenario: SiteScenario) -> dict[str, int]:
    """Return the fill of each unit type that is in use."""
    return palette.numbered(scenario.type_named, (u.type.name for u in scenario.fleet.values()))


def timetable(scenario: SiteScenario, axis: TimeAxis) -> Chart:
    """Make the chart of the arrivals and departures, for a scenario without a plan."""
    width = (axis.end - axis.begin) // _TRAINS_ACROSS
    lanes = []
    for name, trains in (("arrivals", scenario.arrivals), ("departures", scenario.departures)):
        bars = []
        for train in trains:
            time, types = seconds(train.time), " + ".join(unit.type for unit in train.units)
            tooltip = f"{scenario.when(time)} {train.name}: {types}"
            bars.append(Bar(time, time + width, 0, _ROW, None, tooltip, [train.name]))
        lanes.append(_stacked(name, bars))
    lanes += [_stacked(name, own) for name, own in _blockage_bars(scenario, axis).items() if own]
    return Chart("timetable", "Timetable", "Each box begins at its train's time.", axis, lanes)


def occupation(
    scenario: SiteScenario,
    trace: Trace,
    frames: Sequence[Frame],
    axis: TimeAxis,
    marks: Sequence[Mark],
) -> Chart:
    """Make the chart with a lane for each track that is used, and a bar for each standing unit."""
    longest, fill_of = max(track.length for track in scenario.tracks), fills(scenario)
    times = [axis.begin, *(step.time for step in trace.steps)]
    lanes, blocked = {}, _blocked_tracks(scenario, axis)
    for track in scenario.tracks:
        height = max(_LOWEST_TRACK, _TALLEST_TRACK * track.length / longest)
        lane = lanes[track.name] = Lane(track.name, height, f"{track.length:.0f} m")
        for each in blocked[track.name]:
            labels = [CLOSED if each.kind == CLOSED else each.label]
            lane.bars.append(Bar(each.since, each.until, 0, height, None, each.words, labels))
        changes = [
            (time, frame[track.name])
            for time, frame in zip(times, frames, strict=True)
            if track.name in frame
        ]
        standstills = _standstills([*changes, (axis.end, {})], height / track.length)
        for unit, begin, end, top, bottom in standstills:
            type_name = scenario.fleet[unit].type.name
            tooltip = f"{unit} ({type_name})"
            labels = [unit] if bottom - top > _THINNEST_LABELLED else []
            lane.bars.append(Bar(begin, end, top, bottom, fill_of[type_name], tooltip, labels))
    for mark in marks:
        marked = lanes.get(mark.violation.track or "")
        if mark.time is not None and marked is not None:
            marked.badges.append(Badge(mark.number, mark.time, marked.height / 2))
    hint = (
        "The A end of each track is at the top. A unit takes its room when its move there begins."
    )
    if any(blocked.values()):
        hint += " A white box is a closure, or passing traffic."
    shown = [lane for lane in lanes.values() if not lane.is_empty] or list(lanes.values())
    return Chart("tracks", "Track occupation", hint, axis, shown, list(fill_of))


def _blocked_tracks(scenario: SiteScenario, axis: TimeAxis) -> dict[str, list[Blockage]]:
    """By track, its closures and passing traffic."""
    found: dict[str, list[Blockage]] = {track.name: [] for track in scenario.tracks}
    for each in blockages(scenario, axis):
        for name in found.keys() & each.parts:
            found[name].append(each)
    return found


def _standstills(
    changes: Sequence[tuple[int, Places]], pixels_a_metre: float
) -> Iterator[tuple[str, int, int, float, float]]:
    """Yield the unit, begin, end, top and bottom of each time that a unit keeps one place."""
    since: dict[tuple[str, float, float], int] = {}
    for time, places in changes:
        now = {}
        for unit, (near, far) in places.items():
            place = unit, round(pixels_a_metre * near, 1), round(pixels_a_metre * far, 1)
            now[place] = since.get(place, time)
        for (unit, top, bottom), begin in since.items():
            if (unit, top, bottom) not in now:
                yield unit, begin, time, top, bottom
        since = now


def activities(scenario: SiteScenario, verdict: Verdict[Trace], axis: TimeAxis) -> Chart:
    """Make the chart with a lane for each facility, other kind of action, and kind of hindrance."""
    bars: dict[str, list[Bar]] = {"moves": []}
    for step in verdict.trace.steps:
        action = step.action
        if isinstance(action, Arrive | Depart):
            continue
        units = "+".join(action.units)
        tooltip = f"{scenario.when(step.time)} {action_name(step)} {units}"
        labels = [units]
        if isinstance(action, Move):
            tooltip += f" from {action.route[0]} to {action.route[-1]}"
            labels = [f"{units} to {action.route[-1]}", units, action.route[-1]]
        if people := crew(action):
            tooltip += f", by {listed(people)}"
        bar = Bar(step.time, step.until, 0, _ROW, None, tooltip, labels)
        bars.setdefault(_lane_name(step), []).append(bar)
    hindrances = {
        "late trains": [_delay(scenario, train) for train in verdict.late],
        "on a gateway": list(_waits(scenario, verdict.trace, axis)),
        **_blockage_bars(scenario, axis),
    }
    lanes = [_stacked(name, own) for name, own in bars.items()]
    lanes += [_stacked(name, own) for name, own in hindrances.items() if own]
    hint = "Bars above each other happen at once."
    if verdict.late:
        hint += " A late train's bar runs from when it is due to when it comes or goes."
    return Chart("work", "Moves and work", hint, axis, lanes)


def _delay(scenario: SiteScenario, late: LateTrain) -> Bar:
    tooltip = f"{scenario.when(late.time)} {late}"
    labels = [str(late), f"{late.train} +{late.minutes} min", late.train]
    return Bar(seconds(late.due), seconds(late.time), 0, _ROW, None, tooltip, labels)


def _waits(scenario: SiteScenario, trace: Trace, axis: TimeAxis) -> Iterator[Bar]:
    """Yield a bar for each wait on a gateway. It begins as soon as the train stands there."""
    for step, wait in gateway_waits(scenario, trace):
        units = "+".join(step.units)
        words = f"{units} {waiting_words(wait)}"
        end = axis.end if wait is None else step.until + wait
        tooltip = f"{scenario.when(step.until)} {words}"
        yield Bar(step.until, end, 0, _ROW, None, tooltip, [words, units])


def _blockage_bars(scenario: SiteScenario, axis: TimeAxis) -> dict[str, list[Bar]]:
    """The bars of the closures and of the passing traffic, by the name of their lane."""
    bars: dict[str, list[Bar]] = {CLOSED: [], PASSING: []}
    for each in blockages(scenario, axis):
        labels = [each.words, each.label]
        bars[each.kind].append(Bar(each.since, each.until, 0, _ROW, None, each.words, labels))
    return bars


def _lane_name(step: Step) -> str:
    return step.action.facility if isinstance(step.action, Service) else f"{step.action.action}s"


def _stacked(name: str, bars: Sequence[Bar]) -> Lane:
    """Make a lane in which each bar takes the first row that is free when it begins."""
    # These are heaps: the rows in use, each after the time when it is free again, and the others.
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    placed = []
    for bar in sorted(bars, key=lambda bar: (bar.begin, bar.end, bar.tooltip)):
        while busy and busy[0][0] <= bar.begin:
            heappush(free, heappop(busy)[1])
        row = heappop(free) if free else len(busy)
        heappush(busy, (bar.end, row))
        placed.append(evolve(bar, top=row * _ROW, bottom=(row + 1) * _ROW))
    return Lane(name, _ROW * max(1, len(busy) + len(free)), bars=placed)
