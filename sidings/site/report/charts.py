"""A site against time: what stands on each track, and what goes on at once."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from attrs import evolve

from sidings.reports.drawing import Bar, Chart, Lane
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.hindrances import CLOSED, PASSING, blockages, gateway_waits
from sidings.site.report.timeline import action_name, waiting_words
from sidings.validators.core.particulars import LateTrain
from sidings.validators.core.verdict import Verdict
from sidings.validators.site.staff import crew

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_ROW = 16

_TRAINS_ACROSS = 16
"""How many boxes of the timetable fit side by side. More need fewer rows, but cut long names."""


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
