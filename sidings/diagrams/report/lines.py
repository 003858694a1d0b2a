"""The lanes of a time-distance diagram that is drawn line by line, with intermediate stops."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate, pairwise

from sidings.reports import palette
from sidings.reports.drawing import Lane, Line
from sidings.reports.network import calls_of
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.network import Trip

# These are pixels. Larger ones keep the names of the stops apart, but make the page longer.
_HEADING = 36
_LEAST_SPACING = 13
_LEAST_HEIGHT = 120

_Pattern = tuple[str, ...]
"""The stations at which a trip calls, each once and in order."""


def lanes_by_line(trips: Sequence[Trip], axis: TimeAxis) -> dict[str, Lane]:
    """Return the lane of each trip, by its name. The lanes come in the order of their lines' names.

    A line has one lane, with any branches below each other. It has more only if its trips call at
    the same stations in conflicting orders, or have none in common.
    """
    by_line: dict[str, dict[_Pattern, list[Trip]]] = defaultdict(lambda: defaultdict(list))
    for trip in trips:
        pattern = tuple(dict.fromkeys(station for _, station in calls_of(trip)))
        by_line[trip.line or ""][pattern].append(trip)
    lane_of: dict[str, Lane] = {}
    for line, patterns in sorted(by_line.items()):
        heading = line or ("No line" if len(by_line) > 1 else "")
        for route, own in _routes(list(patterns)):
            drawn = [trip for pattern in own for trip in patterns[pattern]]
            lane = _lane(heading, route, drawn, axis)
            lane_of.update((trip.name, lane) for trip in drawn)
    return lane_of


def _routes(patterns: Sequence[_Pattern]) -> list[tuple[list[str], list[_Pattern]]]:
    """Merge patterns into as few routes as come easily. Each route comes with its patterns."""
    left, routes = sorted(patterns, key=len, reverse=True), []
    while left:
        route, own, known = list(left[0]), [left.pop(0)], 0
        # A pattern may touch the route only after another has made that longer.
        while known < len(route):
            known, rest = len(route), []
            for pattern in left:
                if longer := _merged(route, pattern):
                    route = longer
                    own.append(pattern)
                else:
                    rest.append(pattern)
            left = rest
        routes.append((route, own))
    return routes


def _merged(route: Sequence[str], pattern: _Pattern) -> list[str] | None:
    """Return a route with the stations of a pattern added, or None if they do not go together."""
    place = {station: number for number, station in enumerate(route)}
    shared = [place[station] for station in pattern if station in place]
    if not shared or (len(shared) == 1 and pattern[0] not in place and pattern[-1] not in place):
        return None
    if len(shared) > 1:
        is_backwards = shared[0] > shared[1]
    else:  # It leads away from the route: up from the first station, and down from any other.
        is_backwards = (pattern[0] in place) == (shared[0] == 0)
    if is_backwards:
        pattern, shared = pattern[::-1], shared[::-1]
    if shared != sorted(shared):
        return None
    # New stations go before the next one that is shared. Those at either end go outside the route.
    before: dict[str, list[str]] = {}
    new: list[str] = []
    for station in pattern:
        if station in place:
            before[station], new = new, []
        else:
            new.append(station)
    head = before.pop(route[shared[0]])
    return [*head, *(each for old in route for each in (*before.get(old, ()), old)), *new]


def _lane(heading: str, route: Sequence[str], trips: Sequence[Trip], axis: TimeAxis) -> Lane:
    """Return an empty lane. Its stations are spaced by distance, or else by running time."""
    has_km = all(trip.km and all(stop.km is not None for stop in trip.stops) for trip in trips)
    shortest: dict[frozenset[str], float] = {}
    for trip in trips:
        times, stations = zip(*calls_of(trip), strict=True)
        marks = [0, *(stop.km or 0 for stop in trip.stops), trip.km] if has_km else times
        for pair, (begin, end) in zip(pairwise(stations), pairwise(marks), strict=True):
            section, length = frozenset(pair), max(0, end - begin)
            shortest[section] = min(length, shortest.get(section, length))
    lengths = [shortest.get(frozenset(pair), 0) for pair in pairwise(route)]
    scale = max(_LEAST_HEIGHT, _LEAST_SPACING * len(lengths)) / (sum(lengths) or 1)
    spacings = (max(_LEAST_SPACING, length * scale) for length in lengths)
    heights = list(accumulate(spacings, initial=float(_HEADING if heading else 0)))
    lane = Lane("", heights[-1], shaded=False, levels=list(zip(heights, route, strict=True)))
    if heading:
        lane.lines.append(Line([(axis.begin, 0), (axis.end, 0)], palette.INK, label=heading))
    return lane
