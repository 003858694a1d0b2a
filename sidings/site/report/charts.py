"""A site against time: its timetable, and what goes on at once."""

from collections.abc import Iterator, Sequence
from heapq import heappop, heappush

from attrs import evolve

from sidings.reports.drawing import About, Bar, Chart, Lane
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Arrive, Depart, Move, Service, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.hindrances import CLOSED, PASSING, blockages, gateway_waits
from sidings.site.report.timeline import (
    action_name,
    move_in_words,
    move_numbers,
    names_in,
    waiting_words,
)
from sidings.validators.core.particulars import LateTrain
from sidings.validators.core.verdict import Verdict
from sidings.validators.site.staff import crew

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_ROW = 18

_TRAINS_ACROSS = 16
"""How many boxes of the timetable fit side by side. More need fewer rows, but cut long names."""
_LABELS_ACROSS = 11
"""A short bar keeps this share of the axis free for its label. A smaller share needs fewer rows."""

_LEGEND = ("move", "service", "coupling or uncoupling")
_MOVE, _SERVICE, _COUPLING = range(len(_LEGEND))


def timetable(scenario: SiteScenario, axis: TimeAxis) -> Chart:
    """Make the chart of the arrivals and departures, for a scenario without a plan."""
    width = (axis.end - axis.begin) // _TRAINS_ACROSS
    lanes = []
    for name, trains in (("arrivals", scenario.arrivals), ("departures", scenario.departures)):
        bars = []
        for train in trains:
            time, types = seconds(train.time), " + ".join(unit.type for unit in train.units)
            tooltip = f"{day_clock(time, scenario.date)} {train.name}: {types}"
            bars.append(
                Bar(
                    time,
                    time + width,
                    0,
                    _ROW,
                    None,
                    tooltip,
                    [train.name],
                    about=About("train", train=train.name),
                )
            )
        lanes.append(_stacked(name, bars))
    lanes += [_stacked(name, own) for name, own in _blockage_bars(scenario, axis).items() if own]
    return Chart("timetable", "Timetable", "Each box begins at its train's time.", axis, lanes)


def activities(scenario: SiteScenario, verdict: Verdict[Trace], axis: TimeAxis) -> Chart:
    """Make the chart with a lane for each facility, other kind of action, and kind of hindrance."""
    bars: dict[str, list[Bar]] = {"moves": []}
    numbers = move_numbers(verdict.trace)
    for frame, step in enumerate(verdict.trace.steps, 1):
        if not isinstance(step.action, Arrive | Depart):
            bar = _activity(scenario, step, frame, numbers.get(step, 0))
            bars.setdefault(_lane_name(step), []).append(bar)
    hindrances = {
        "late trains": [_delay(scenario, train) for train in verdict.late],
        "on a gateway": list(_waits(scenario, verdict.trace, axis)),
        **_blockage_bars(scenario, axis),
    }
    room = (axis.end - axis.begin) // _LABELS_ACROSS
    lanes = [_stacked(name, own, room) for name, own in bars.items()]
    lanes += [_stacked(name, own, room) for name, own in hindrances.items() if own]
    hint = "Each move has its number, and the tracks that it goes from and to."
    if verdict.late:
        hint += " A late train's bar runs from when it is due to when it comes or goes."
    return Chart("work", "Moves and work", hint, axis, lanes, _LEGEND)


def _activity(scenario: SiteScenario, step: Step, frame: int, number: int) -> Bar:
    """Make the bar of a move, which has a `number`, or of a service, a split or a join."""
    action, units = step.action, "+".join(step.action.units or ())
    if isinstance(action, Move):
        way = f"{number}: {action.route[0]} \u2192 {action.route[-1]}"
        labels = [f"{way} ({units})", way, f"{number}: to {action.route[-1]}", str(number)]
        fill, tooltip = _MOVE, move_in_words(scenario, step, number)
    else:
        labels = [f"{action_name(step)} {units}", units]
        fill = _SERVICE if isinstance(action, Service) else _COUPLING
        tooltip = f"{day_clock(step.time, scenario.date)} {labels[0]}"
        tooltip += f", by {listed(crew(action))}" if crew(action) else ""
    track = step.entering.track if step.entering else next(iter(step.tracks), None)
    about = About(
        action.action, step.units, track=track, step=frame, names=names_in(scenario, step)
    )
    return Bar(step.time, step.until, 0, _ROW, fill, tooltip, labels, about=about)


def _delay(scenario: SiteScenario, late: LateTrain) -> Bar:
    tooltip = f"{day_clock(late.time, scenario.date)} {late}"
    labels = [str(late), f"{late.train} +{late.minutes} min", late.train]
    return Bar(
        seconds(late.due),
        seconds(late.time),
        0,
        _ROW,
        None,
        tooltip,
        labels,
        about=About("delay", train=late.train),
    )


def _waits(scenario: SiteScenario, trace: Trace, axis: TimeAxis) -> Iterator[Bar]:
    """Yield a bar for each wait on a gateway. It begins as soon as the train stands there."""
    for step, wait in gateway_waits(scenario, trace):
        units = "+".join(step.units)
        words = f"{units} {waiting_words(wait)}"
        end = axis.end if wait is None else step.until + wait
        tooltip = f"{day_clock(step.until, scenario.date)} {words}"
        yield Bar(
            step.until, end, 0, _ROW, None, tooltip, [words, units], about=About("wait", step.units)
        )


def _blockage_bars(scenario: SiteScenario, axis: TimeAxis) -> dict[str, list[Bar]]:
    """The bars of the closures and of the passing traffic, by the name of their lane."""
    bars: dict[str, list[Bar]] = {CLOSED: [], PASSING: []}
    for each in blockages(scenario, axis):
        labels = [each.words, each.label]
        bars[each.kind].append(Bar(each.since, each.until, 0, _ROW, None, each.words, labels))
    return bars


def _lane_name(step: Step) -> str:
    return step.action.facility if isinstance(step.action, Service) else f"{step.action.action}s"


def _stacked(name: str, bars: Sequence[Bar], room: int = 0) -> Lane:
    """Make a lane in which each bar takes the first row that is free when it begins.

    A bar holds its row for at least `room` seconds, so that its label can be written after it.
    """
    # These are heaps: the rows in use, each after the time when it is free again, and the others.
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    placed: list[Bar] = []
    last_in_row: dict[int, int] = {}
    for bar in sorted(bars, key=lambda bar: (bar.begin, bar.end, bar.tooltip)):
        while busy and busy[0][0] <= bar.begin:
            heappush(free, heappop(busy)[1])
        row = heappop(free) if free else len(busy)
        heappush(busy, (max(bar.end, bar.begin + room), row))
        if row in last_in_row:
            placed[last_in_row[row]] = evolve(placed[last_in_row[row]], room_until=bar.begin)
        last_in_row[row] = len(placed)
        top, until = row * _ROW + 1, bar.end + 2 * room
        placed.append(evolve(bar, top=top, bottom=top + _ROW - 2, room_until=until))
    return Lane(name, _ROW * max(1, len(busy) + len(free)), bars=placed)
