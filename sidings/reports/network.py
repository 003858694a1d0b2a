"""The charts that the kinds with a network share: trips over distance, and each unit's day."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from itertools import pairwise

from attrs import evolve

from sidings.reports import palette
from sidings.reports.drawing import About, Badge, Bar, Chart, Lane, Line
from sidings.reports.playback import Mark
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.values import seconds

# These are pixels. Larger ones keep the trips and the names apart, but make the page longer.
_LEAST_SPACING = 28
_ROUTE_HEIGHT = 150
UNIT_HEIGHT = 18

Section = frozenset[str]
"""The two stations that a trip runs between, or the one station at which it begins and ends."""


def axis_of(trips: Iterable[Trip], first_day: date | None) -> TimeAxis:
    """Make a time axis that covers some trips."""
    times = [seconds(time) for trip in trips for time in (trip.departs, trip.arrives)]
    return TimeAxis.around(times, first_day)


def calls_of(trip: Trip) -> list[tuple[int, str]]:
    """Return the time and the station of a trip's departure, of each stop, and of its arrival."""
    stops = ((seconds(stop.time), stop.station) for stop in trip.stops)
    return [(seconds(trip.departs), trip.origin), *stops, (seconds(trip.arrives), trip.destination)]


def shown_as(trip: Trip) -> str:
    """Return what people call a trip: its train number, or else its name."""
    return trip.number or trip.name


def names_of(trip: Trip) -> list[str]:
    """Return the names by which a search finds a trip, apart from those of its units."""
    names = (trip.name, trip.number, trip.line, trip.origin, trip.destination)
    return list(dict.fromkeys(filter(None, names)))


def about_trip(trip: Trip, units: Sequence[str] = (), types: Iterable[str] = ()) -> About:
    """Say what a trip's bar or line stands for."""
    return About(
        "trip", units, train=shown_as(trip), names=[*names_of(trip), *dict.fromkeys(types)]
    )


def routes_of(trips: Sequence[Trip]) -> list[list[str]]:
    """Return paths of stations that between them cover the section of every trip once.

    Each path begins as one section and grows at both ends. It goes on where the trains go on, and
    to any neighbour where no train does.
    """
    named = {trip.name: trip for trip in trips}
    onward: dict[tuple[str, str], list[str]] = defaultdict(list)
    # Dicts serve as sets that keep their order, so that the chart is the same in every run.
    neighbours: dict[str, dict[str, None]] = defaultdict(dict)
    for trip in trips:
        neighbours[trip.origin][trip.destination] = None
        neighbours[trip.destination][trip.origin] = None
        beyond = named[trip.next].destination if trip.next in named else trip.origin
        if beyond != trip.origin:
            onward[trip.origin, trip.destination].append(beyond)
            onward[beyond, trip.destination].append(trip.origin)
    uncovered = dict.fromkeys(map(_section, trips))
    first_seen = {station: number for number, station in enumerate(neighbours)}

    def extend(path: list[str]) -> None:
        while True:
            ahead = [
                station
                for station in onward.get((path[-2], path[-1])) or neighbours[path[-1]]
                if station not in path and frozenset((path[-1], station)) in uncovered
            ]
            if not ahead:
                return
            del uncovered[frozenset((path[-1], ahead[0]))]
            path.append(ahead[0])

    paths = []
    while uncovered:
        section = next(iter(uncovered))
        del uncovered[section]
        path = sorted(section, key=first_seen.__getitem__)
        if len(path) > 1:
            for _ in ("far end", "near end"):
                extend(path)
                path.reverse()
        paths.append(path)
    return paths


def time_distance(
    trips: Sequence[Trip],
    axis: TimeAxis,
    compositions: Mapping[str, Mapping[str, str]] | None,
    in_words: Callable[[Trip], str],
    marks: Sequence[Mark],
    lane_of: Mapping[str, Lane] | None = None,
) -> Chart:
    """Make the time-distance diagram: a lane for each route, and a line for each trip.

    Args:
        trips: The timetable.
        axis: The time to cover.
        compositions: The units on each trip, each with its type, or None if there is no plan.
        in_words: Gives a trip's tooltip.
        marks: The violations. Those of a trip are shown at one of its ends.
        lane_of: The lane of each trip, with a level for each of its calls. By default the lanes
            are routes that are found from the ends of the trips.
    """
    if lane_of is None:
        lanes, by_section = _route_lanes(trips)
        lane_of = {trip.name: by_section[_section(trip)] for trip in trips}
    else:
        lanes = list({id(lane): lane for lane in lane_of.values()}.values())
    marks_of: dict[str | None, list[Mark]] = defaultdict(list)
    for mark in marks:
        marks_of[mark.violation.train].append(mark)
    for trip in trips:
        lane = lane_of[trip.name]
        heights = {station: y for y, station in lane.levels}
        departs, arrives = seconds(trip.departs), seconds(trip.arrives)
        points = [(time, heights[station]) for time, station in calls_of(trip)]
        if trip.origin == trip.destination and not trip.stops and not _stands(trip):
            # A round trip bends away from its station and back.
            points.insert(1, ((departs + arrives) // 2, lane.height / 4))
        units = (compositions or {}).get(trip.name, {})
        size = 1 if compositions is None else len(units)
        colour = {0: palette.FAULT, 1: palette.MOVE}.get(size, palette.INK)
        width = max(1, min(size, 5) * 1.1 - 0.3)
        about = about_trip(trip, list(units), units.values())
        lane.lines.append(Line(points, colour, width, size == 0, in_words(trip), about=about))
        for mark in marks_of[trip.name]:
            if mark.time is not None:
                station = trip.origin if mark.time < arrives else trip.destination
                lane.badges.append(Badge(mark.number, mark.time, heights[station]))
    hint = "Each trip is a line between its stations."
    if compositions is not None:
        hint += " A thin blue one has one unit, any other is thicker for each unit more"
        all_run = all(compositions.get(trip.name) for trip in trips)
        hint += "." if all_run else ", and a dashed one does not run."
    return Chart("trains", "Time and distance", hint, axis, lanes, gap=38)


def _route_lanes(trips: Sequence[Trip]) -> tuple[list[Lane], dict[Section, Lane]]:
    """Return an empty lane for each route, and the lane in which each section is drawn.

    Stations are spaced by the shortest running time between them.
    """
    fastest: dict[Section, float] = {}
    for trip in trips:
        running = (trip.arrives - trip.departs).total_seconds()
        fastest[_section(trip)] = min(running, fastest.get(_section(trip), running))
    # A train that only stands needs no lane of its own if its station is on a route.
    on_routes = {end for trip in trips if len(_section(trip)) > 1 for end in _section(trip)}
    routed = [trip for trip in trips if not (_stands(trip) and trip.origin in on_routes)]
    lanes = []
    lane_of: dict[Section, Lane] = {}
    for route in routes_of(routed):
        sections = [frozenset(pair) for pair in pairwise(route)] or [frozenset(route)]
        whole = sum(fastest[section] for section in sections)
        heights = [0.0]
        for section in sections:
            spacing = max(_LEAST_SPACING, _ROUTE_HEIGHT * fastest[section] / whole)
            heights.append(heights[-1] + spacing)
        lane = Lane("", heights[-1], levels=list(zip(heights, route, strict=False)))
        lanes.append(lane)
        for station in route:
            lane_of.setdefault(frozenset([station]), lane)
        lane_of.update(dict.fromkeys(sections, lane))
    return lanes, lane_of


def _section(trip: Trip) -> Section:
    return frozenset((trip.origin, trip.destination))


def _stands(trip: Trip) -> bool:
    """Tell whether a trip only holds its units at a station."""
    return trip.origin == trip.destination and not trip.km


def unit_days(
    days: Mapping[str, Sequence[Bar]],
    axis: TimeAxis,
    legend: Sequence[str],
    marks: Sequence[Mark],
    hint: str = "Each row is one unit, and each bar one of its trips.",
) -> Chart:
    """Make a chart with a lane for each unit, from the bars of each unit's day.

    A violation is shown at the first of its units that has a lane.
    """
    lanes = {
        unit: Lane(unit, UNIT_HEIGHT, bars=_with_room(bars, axis)) for unit, bars in days.items()
    }
    for mark in marks:
        unit = next((unit for unit in mark.violation.units if unit in lanes), None)
        if mark.time is not None and unit is not None:
            lanes[unit].badges.append(Badge(mark.number, mark.time, UNIT_HEIGHT / 2))
    return Chart("units", "Each unit's day", hint, axis, list(lanes.values()), legend, gap=3)


def _with_room(bars: Sequence[Bar], axis: TimeAxis) -> list[Bar]:
    """Put a unit's bars in order. Each trip gets the room up to the next for its destination."""
    ordered = sorted(bars, key=lambda bar: bar.begin)
    following = [*(bar.begin for bar in ordered[1:]), axis.end]
    return [
        evolve(bar, room_until=until) if bar.afterwards else bar
        for bar, until in zip(ordered, following, strict=False)
    ]


def trip_bar(trip: Trip, unit: str, unit_type: str, fill: int | None, tooltip: str) -> Bar:
    """Make the bar of a trip, for `unit_days`."""
    name, way = shown_as(trip), f"\u2192 {trip.destination}"
    labels = [f"{name} {trip.origin} {way}", f"{name} {way}"]
    labels += [f"{name} {trip.line}", name] if trip.line else [name]
    about = about_trip(trip, [unit], [unit_type])
    times = seconds(trip.departs), seconds(trip.arrives)
    return Bar(
        *times, 0, UNIT_HEIGHT, fill, tooltip, labels, about=about, afterwards=trip.destination
    )


def trip_in_words(trip: Trip, first_day: date | None) -> str:
    """Say from where to where a trip runs, and when."""
    departs, arrives = day_clock(trip.departs, first_day), day_clock(trip.arrives, first_day)
    line = f" ({trip.line})" if trip.line else ""
    return f"{shown_as(trip)}{line}: {trip.origin} {departs} to {trip.destination} {arrives}"
