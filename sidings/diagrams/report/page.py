"""What a report shows of unit diagrams."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from functools import partial

from attrs import evolve

from sidings.diagrams.report.lines import lanes_by_line
from sidings.diagrams.report.timeline import HEADER, following, timeline
from sidings.reports import network, trip_lists
from sidings.reports.drawing import About, Bar, Chart
from sidings.reports.overview import Overview
from sidings.reports.playback import Mark, playback_of
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import clock, seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.sim.diagrams import Link, Trace
from sidings.validators.core.verdict import Verdict
from sidings.validators.diagrams.rotation import repeat_warnings

_EMPTY_RUN, _MARK, _VISIT = (6, 12), (3, 15), (2, 16)
"""The top and the bottom of the bars between trips, which are thinner than those of trips."""
_SHORTEST_MARK = 60
"""Seconds. A longer mark is easier to see, but overstates a quick coupling."""
_MOST_LINES_WITH_FILLS = 24
"""More lines than this could not be told apart by their fills."""
_HINT = (
    "Each row is one unit, and each bar one of its trips. A thin blank bar is an empty run, "
    "and a solid mark is a coupling or an uncoupling."
)
_VISIT_HINT = " A thick blank bar is a visit to a depot."
_ROTATION_HINT = " The arrow names the diagram that the unit runs in the next period."


def overview(
    scenario: DiagramsScenario, plan: DiagramsPlan | None, verdict: Verdict[Trace] | None
) -> Overview:
    """Describe the charts and the board of a plan, or without one, the timetable."""
    title = scenario.name or "Unit diagrams"
    facts = [counted(len(scenario.station_named), "station"), counted(len(scenario.trips), "trip")]
    if scenario.period:
        facts.append(f"repeats every {clock(scenario.period)} hours")
    trace = verdict.trace if verdict is not None else None
    times = [time for trip in scenario.trips for time in (trip.departs, trip.arrives)]
    steps = (step for link in (trace.links if trace else ()) for step in link.steps)
    times += (t for s in steps if s.kind in ("empty-run", "maintenance") for t in (s.begin, s.end))
    axis = TimeAxis.around([max(0, seconds(time)) for time in times], scenario.date)
    has_lines = any(trip.line or trip.stops for trip in scenario.trips)
    lanes = lanes_by_line(scenario.trips, axis) if has_lines else None

    def in_words(trip: Trip) -> str:
        units = "\n" + " + ".join(trace.compositions.get(trip.name, ["no unit"])) if trace else ""
        return network.trip_in_words(trip, scenario.date) + units

    if plan is None or verdict is None or trace is None:
        trains = network.time_distance(scenario.trips, axis, None, in_words, (), lanes)
        filters = trip_lists.filters(scenario.trips, (), scenario.station_named)
        return Overview(title=title, facts=facts, charts=[trains], filters=filters)
    events, board = timeline(scenario, trace)
    legend = list(scenario.type_named)
    playback = playback_of(axis, HEADER, events, verdict.violations)
    marks = playback.marks
    types = {name: unit.type.name for name, unit in trace.fleet.items()}
    rows = _unit_days(scenario, plan, trace, axis, marks, in_words)
    if verdict.valid and any(repeat_warnings(scenario, trace)):
        facts.append("does not repeat")
    runs = {trip: {u: types[u] for u in units} for trip, units in trace.compositions.items()}
    distance = network.time_distance(scenario.trips, axis, runs, in_words, marks, lanes)
    legs = [*trip_lists.trip_legs(scenario.trips, trace.compositions), *_other_legs(trace)]
    used = Counter(unit.type.name for unit in trace.in_service.values())
    spare = len(trace.fleet) - used.total()
    by_type = (
        f" ({', '.join(f'{used[name]} {name}' for name in legend)})" if len(legend) > 1 else ""
    )
    return Overview(
        title=title,
        facts=[*facts, counted(used.total(), "unit") + by_type, *[f"{spare} spare"] * bool(spare)],
        charts=[rows, evolve(distance, tab=distance.title)],
        playback=playback,
        board=evolve(board, legend=legend if len(legend) > 1 else ()),
        lists=trip_lists.lists(legs, types, scenario.station_named, scenario.date),
        filters=trip_lists.filters(scenario.trips, legend, scenario.station_named),
    )


def _unit_days(
    scenario: DiagramsScenario,
    plan: DiagramsPlan,
    trace: Trace,
    axis: TimeAxis,
    marks: Sequence[Mark],
    in_words: Callable[[Trip], str],
) -> Chart:
    """Make the chart with a row for each unit. If all are of one type, the fills show the lines."""
    lines = sorted({trip.line for trip in scenario.trips if trip.line})
    by_line = len(scenario.type_named) == 1 and 1 < len(lines) <= _MOST_LINES_WITH_FILLS
    legend = lines if by_line else list(scenario.type_named)
    fill_of: dict[str | None, int] = {name: number for number, name in enumerate(legend)}
    days: dict[str, list[Bar]] = {name: [] for name in trace.fleet}
    for name, unit in trace.fleet.items():
        for trip in unit.trips:
            fill = fill_of.get(trip.line if by_line else unit.type.name)
            days[name].append(network.trip_bar(trip, name, unit.type.name, fill, in_words(trip)))
    for link in trace.links:
        for units, bar in _between_trips(link, partial(day_clock, first_day=scenario.date)):
            for name in units:
                about = About("between", [name], trace.fleet[name].type.name)
                days[name].append(evolve(bar, about=about))
    hint = _HINT + _VISIT_HINT * any(link.depot for link in trace.links)
    chart = network.unit_days(
        days, axis, legend, marks, hint + _ROTATION_HINT * bool(scenario.period)
    )
    if scenario.period:
        after = following(plan)
        for lane in chart.lanes:
            lane.name += f" \u2192 {after[lane.name]}"
    return chart


def _other_legs(trace: Trace) -> Iterator[trip_lists.Leg]:
    """Yield each empty run and each visit to a depot."""
    for link in trace.links:
        for step in link.steps:
            times = max(0, seconds(step.begin)), max(0, seconds(step.end))
            if step.destination:
                yield trip_lists.Leg(*times, "empty", step.station, step.destination, link.units)
            elif step.kind == "maintenance" and link.depot:
                what = f"maintenance at {link.depot.name}"
                yield trip_lists.Leg(*times, what, step.station, step.station, link.units)


def _between_trips(link: Link, when: Callable[[int], str]) -> Iterator[tuple[Sequence[str], Bar]]:
    """Yield a bar for each empty run, visit, coupling and uncoupling, with its rows."""
    for step in link.steps:
        begin, end = max(0, seconds(step.begin)), max(0, seconds(step.end))
        shown_for = max(_SHORTEST_MARK, seconds(step.end - step.begin))
        if step.kind == "empty-run":
            tooltip = f"empty: {step.station} {when(begin)} to {step.destination} {when(end)}"
            yield link.units, Bar(begin, end, *_EMPTY_RUN, None, tooltip)
        elif step.kind == "maintenance" and link.depot:
            tooltip = f"maintenance at {link.depot.name}, {when(begin)} to {when(end)}"
            yield link.units, Bar(begin, end, *_VISIT, None, tooltip, (link.depot.name,))
        elif step.kind == "couple" and isinstance(link.after, Trip):
            # The replay couples as early as it can. In practice that is done just before leaving.
            departs = seconds(link.after.departs)
            tooltip = f"coupling for {network.shown_as(link.after)} at {step.station}"
            yield link.onward, Bar(departs - shown_for, departs, *_MARK, None, tooltip, dark=True)
        elif step.kind == "uncouple" and isinstance(link.before, Trip):
            tooltip = f"uncoupling after {network.shown_as(link.before)} at {step.station}"
            yield link.units, Bar(begin, begin + shown_for, *_MARK, None, tooltip, dark=True)
