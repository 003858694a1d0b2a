"""A feed's stops: their names, their parents and where they lie."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from itertools import pairwise

from attrs import frozen

from sidings.scenarios.core import limits
from sidings.scenarios.formats.gtfs.feed import Feed
from sidings.scenarios.formats.tables.cells import as_text

Position = tuple[float, float]
"""Latitude and longitude, in radians."""

_EARTH_KM = 6371.0

NEAR_METRES = 400
"""Stops this close may be one place. More catches larger stations, but also a tram's next stop."""

_SHARP_TURN = math.radians(60)
"""Lines that leave a station at a smaller angle than this are taken to use the same end of it."""

_PLATFORM = re.compile(
    r"\s*(\(.*\)|\b(platform|track|gleis|spoor|voie|quai|binario|v[ií]a)\s*\w{1,3}"
    r"|_[0-9]{1,2}|\b[nesw]b|\b(north|east|south|west|in|out)bound|\b(arrival|departure)s?)\s*$",
    re.IGNORECASE,
)
"""The end of a stop's name that tells one platform of a station from another."""


def printable(text: str) -> str:
    """A feed's text as a part of a name: on one line, and not too long."""
    return "".join(filter(str.isprintable, as_text(text)))[: limits.NAME_CHARACTERS // 2].strip()


@frozen
class Stop:
    """A line of `stops.txt`. `parent` is the id of the station that it is part of, or empty."""

    name: str
    parent: str
    position: Position | None


class Stops:
    """A feed's stops by their ids. A position that is missing or senseless counts as unknown."""

    def __init__(self, feed: Feed) -> None:
        self._stops: dict[str, Stop] = {}
        optional = ("stop_name", "parent_station", "stop_lat", "stop_lon")
        for _, (stop, name, parent, *place) in feed.rows("stops.txt", ["stop_id"], optional):
            position = None
            with suppress(ValueError):
                north, east = (float(degrees.replace(",", ".")) for degrees in place)
                if abs(north) <= 90 and abs(east) <= 180 and (north or east):
                    position = math.radians(north), math.radians(east)
            self._stops[stop] = Stop(name, parent, position)

    def __contains__(self, stop: str) -> bool:
        return stop in self._stops

    def station_of(self, stop: str) -> str:
        """The id of a stop's topmost parent, as from a boarding area to its platform's station."""
        seen = {stop}
        while stop in self._stops and (parent := self._stops[stop].parent) and parent not in seen:
            stop = parent
            seen.add(stop)
        return stop

    def position(self, stop: str) -> Position | None:
        """Where a stop is, or else where its station is; None if the feed gives neither."""
        places = (self._stops.get(each) for each in (stop, self.station_of(stop)))
        return next((place.position for place in places if place and place.position), None)

    def kilometres(self, stops: Iterable[str]) -> float:
        """The length of a run in straight lines from stop to stop."""
        return sum(_apart(*pair) for pair in pairwise(filter(None, map(self.position, stops))))

    def are_near(self, one: str, other: str) -> bool:
        """Whether two stops are of one station, or close enough to be."""
        if self.station_of(one) == self.station_of(other):
            return True
        here, there = self.position(one), self.position(other)
        return bool(here and there and _apart(here, there) * 1000 <= NEAR_METRES)

    def is_sharp_turn(self, first: str, middle: str, last: str) -> bool | None:
        """Whether a run over three stops turns back at the middle one; None if that is unknown."""
        before, here, after = map(self.position, (first, middle, last))
        if not (before and here and after) or here in (before, after):
            return None
        one, other = (
            math.atan2(north - here[0], math.remainder(east - here[1], math.tau) * math.cos(north))
            for north, east in (before, after)
        )
        return abs(math.remainder(one - other, math.tau)) < _SHARP_TURN

    def titles(self) -> set[str]:
        """Every name that a station could get."""
        titles = ((s, title) for s in self._stops for title in (self.full_name(s), self.title(s)))
        return {name for stop, title in titles for name in (title, f"{title} ({stop})")}

    def title(self, stop: str) -> str:
        """What to call the place at which a stop lies. It is never empty."""
        return self.place_name(stop) or printable(stop) or "?"

    def place_name(self, stop: str) -> str:
        """The name of a stop's station, without any platform; empty if the feed gives none."""
        title = self.full_name(self.station_of(stop)) or self.full_name(stop)
        return _PLATFORM.sub("", title).rstrip(" ,-") or title

    def full_name(self, stop: str) -> str:
        """A stop's name as the feed gives it; empty if it gives none."""
        return printable(self._stops[stop].name) if stop in self._stops else ""


def _apart(one: Position, other: Position) -> float:
    """The kilometres between two positions, by the haversine formula."""
    north, east = (math.sin((a - b) / 2) ** 2 for a, b in zip(one, other, strict=True))
    chord = north + math.cos(one[0]) * math.cos(other[0]) * east
    return 2 * _EARTH_KM * math.asin(min(1, math.sqrt(chord)))
