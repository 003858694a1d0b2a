"""What a report shows of a circulation."""

from collections.abc import Sequence

from attrs import evolve

from sidings.circulation.report.depots import depot_charts
from sidings.circulation.report.timeline import Timeline
from sidings.reports import network, trip_lists
from sidings.reports.drawing import Area, Badge, Chart, Lane
from sidings.reports.overview import Overview
from sidings.reports.playback import Mark, playback_of
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.circulation import CirculationPlan, CirculationScenario, Station, Trip
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted
from sidings.sim.circulation import Trace
from sidings.validators.core.verdict import Verdict

_STOCK_HEIGHT = 64
"""Pixels. A taller lane shows single units better, but makes the page longer."""


def overview(
    scenario: CirculationScenario, plan: CirculationPlan | None, verdict: Verdict[Trace] | None
) -> Overview:
    """Describe the charts and the board of a plan, or without one, the timetable."""
    title, axis = scenario.name or "Circulation", network.axis_of(scenario.trips, scenario.date)
    facts = [counted(len(scenario.stations), "station"), counted(len(scenario.trips), "trip")]
    trace = verdict.trace if verdict is not None else None

    def in_words(trip: Trip) -> str:
        types = "\n" + (" + ".join(trace.types(trip.name)) or "cancelled") if trace else ""
        return network.trip_in_words(trip, scenario.date) + types

    if plan is None or verdict is None or trace is None:
        trains = network.time_distance(scenario.trips, axis, None, in_words, ())
        filters = trip_lists.filters(scenario.trips, (), scenario.station_named)
        return Overview(title=title, facts=facts, charts=[trains], filters=filters)
    timeline, legend = Timeline(scenario, plan, trace), list(scenario.type_named)
    # A depot may move units before the first trip, or after the last.
    if any(event.time not in axis for event in timeline.events):
        axis = TimeAxis.around(
            [axis.begin, axis.end, *(e.time for e in timeline.events)], scenario.date
        )
    playback = playback_of(axis, timeline.header, timeline.events, verdict.violations)
    marks = playback.marks
    types = {name: unit.type.name for name, unit in trace.fleet.items()}
    runs = {trip: {u: types[u] for u in units} for trip, units in trace.compositions.items()}
    days = {
        name: [
            network.trip_bar(t, name, types[name], legend.index(types[name]), in_words(t))
            for t in trips
        ]
        for name, trips in trace.itineraries.items()
    }
    lanes = [_stock(scenario, trace, station, axis, marks) for station in scenario.stations]
    hint = "The units at each station; in a depot by length, under its dashed limit."
    legs = trip_lists.trip_legs(scenario.trips, trace.compositions)
    distance = network.time_distance(scenario.trips, axis, runs, in_words, marks)
    running = sum(map(bool, days.values()))
    return Overview(
        title=title,
        facts=[*facts, f"{counted(len(days), 'unit')}, {running} in service"],
        charts=[
            evolve(distance, tab=distance.title),
            Chart("stock", "Stock", hint, axis, lanes, legend, gap=12, tab="Stock"),
            network.unit_days(days, axis, legend, marks),
            *depot_charts(timeline.yards, timeline.replays, legend, axis, marks),
        ],
        playback=playback,
        board=evolve(timeline.board, legend=legend),
        lists=trip_lists.lists(legs, types, scenario.station_named, scenario.date),
        filters=trip_lists.filters(scenario.trips, legend, scenario.station_named),
    )


def _stock(
    scenario: CirculationScenario,
    trace: Trace,
    station: Station,
    axis: TimeAxis,
    marks: Sequence[Mark],
) -> Lane:
    """Make the lane of a station's stock, with an area for each type on top of those before it.

    The stock is counted in units, or in a depot in metres.
    """

    def size(unit: str) -> float:
        return (trace.fleet[unit].type.length or 0) if station.depot else 1

    level = dict.fromkeys(scenario.type_named, 0.0)
    for unit in trace.starting_at.get(station.name, ()):
        level[unit.type.name] += size(unit.id)
    levels = [(axis.begin, dict(level))]
    for step in trace.shunting_at.get(station.name, ()):
        for name in step.shunted:
            if step.kind == "arrive":
                level[trace.fleet[name].type.name] += size(name)
            elif name not in step.elsewhere:
                level[trace.fleet[name].type.name] -= size(name)
        levels.append((seconds(step.time), dict(level)))
    peak = max(sum(each.values()) for _, each in levels)
    room = sum(track.length for track in station.depot.tracks) if station.depot else 0
    scale = _STOCK_HEIGHT / (max(peak, room) or 1)
    note = f"{peak:.0f} of {room:.0f} m" if station.depot else f"up to {peak:.0f}"
    lane, names = Lane(station.name, _STOCK_HEIGHT, note), list(scenario.type_named)
    for fill, name in enumerate(names):
        if any(each.get(name) for _, each in levels):
            steps = []
            for time, each in levels:
                bottom = _STOCK_HEIGHT - scale * sum(each.get(other, 0) for other in names[:fill])
                steps.append((time, bottom - scale * each.get(name, 0), bottom))
            lane.areas.append(Area(steps, fill))
    if station.depot:
        lane.add_limit(axis, _STOCK_HEIGHT - scale * room)
    lane.badges += [
        Badge(mark.number, mark.time, _STOCK_HEIGHT / 2)
        for mark in marks
        if mark.time is not None and mark.violation.station == station.name
    ]
    return lane
