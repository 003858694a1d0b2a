"""The kilometres along each trip: the feed's own if it gives them, or else in straight lines."""

import statistics
from collections.abc import Sequence
from itertools import accumulate, pairwise

from sidings.scenarios.core.errors import warn
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.formats.gtfs.stops import Stops
from sidings.scenarios.formats.gtfs.timetable import Call, Journey

_UNITS_IN_KM = (0.0003048, 0.001, 1.0, 1.609344)
"""Feet, metres, kilometres and miles. A feed does not say which it uses."""

# How a line's length may compare with the straight lines between its stops. It cannot really be
# shorter, but coordinates are inexact.
_LEAST_DETOUR, _MOST_DETOUR = 0.95, 3

_IMPOSSIBLE_SPEED = 600
"""In km/h, over a whole trip or five minutes. A stop that implies more is in the wrong place."""


class Distances:
    """Measures the journeys of one feed, and warns where coordinates make that unsure."""

    def __init__(self, journeys: Sequence[Journey], stops: Stops, source: str) -> None:
        self._stops = stops
        # The departures of one frequency, and the days of one trip, share their calls.
        patterns = {id(journey.calls): journey for journey in journeys}
        straight = {key: self._straight(each.calls) for key, each in patterns.items()}
        given = {key: own for key, each in patterns.items() if (own := _given(each.calls))}
        ratios = [own[-1] / straight[key][-1] for key, own in given.items() if straight[key][-1]]
        usual = statistics.median(ratios) if ratios else 0
        unit = next((km for km in _UNITS_IN_KM if _LEAST_DETOUR <= usual * km <= _MOST_DETOUR), 0)
        self._along = dict(straight)
        for key, own in given.items() if unit else ():
            line, seconds = own[-1] * unit, patterns[key].arrives - patterns[key].departs
            if _is_possible(line, seconds) and (
                line >= straight[key][-1] / 2 or not _is_possible(straight[key][-1], seconds)
            ):
                self._along[key] = [distance * unit for distance in own]
        self._warn([j for key, j in patterns.items() if self._along[key] is straight[key]], source)

    def along(self, journey: Journey) -> Sequence[float]:
        """The kilometres from a journey's first stop to each of its calls."""
        return self._along[id(journey.calls)]

    def _straight(self, calls: Sequence[Call]) -> list[float]:
        """The same in straight lines. A stop without coordinates is passed by."""
        legs: list[float] = []
        last = None
        for call in calls:
            legs.append(self._stops.kilometres((last, call.stop)) if last else 0)
            last = call.stop if self._stops.position(call.stop) else last
        return list(accumulate(legs))

    def _warn(self, measured: Sequence[Journey], source: str) -> None:
        """Warn of the stops that spoil the journeys that are measured in straight lines."""
        called_at = dict.fromkeys(call.stop for journey in measured for call in journey.calls)
        if lost := [stop for stop in called_at if not self._stops.position(stop)]:
            words = f"{counted(len(lost), 'stop')} ({listed(lost)})"
            problem = "so the km of trips there are too low; give stop_lat and stop_lon"
            warn(f"there are no usable coordinates for {words}, {problem}", source)
        if hasty := [
            j.name for j in measured if not _is_possible(self.along(j)[-1], j.arrives - j.departs)
        ]:
            words = f"{counted(len(hasty), 'trip')} ({listed(hasty)})"
            cure = "check stop_lat and stop_lon of the stops"
            warn(f"{words} would run at over {_IMPOSSIBLE_SPEED} km/h; {cure}", source)


def _is_possible(kilometres: float, seconds: int) -> bool:
    return kilometres <= _IMPOSSIBLE_SPEED * max(seconds, 300) / 3600


def _given(calls: Sequence[Call]) -> list[float] | None:
    """The feed's own distances from the first call, in its own unit; None if they are no use."""
    first, last = calls[0].distance, calls[-1].distance
    if first is None or last is None or last <= first:
        return None
    own = [0.0]
    for call in calls[1:]:
        own.append(own[-1] if call.distance is None else call.distance - first)
    return own if all(here <= there for here, there in pairwise(own)) else None
