"""Merges the stops at which trips begin and end into stations, and names those."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from sidings.scenarios.core import limits, values
from sidings.scenarios.formats.gtfs.stops import Stops

_Pair = tuple[str, str]


def station_names(
    stops: Stops, ends: Iterable[str], merge_within: float, joined: Iterable[_Pair]
) -> dict[str, str]:
    """The name of the station of each stop in `ends`.

    Stops get the same station if they have the same parent, are a pair in `joined`, or are at most
    `merge_within` metres apart. So do near stops whose names differ only by a platform.
    """
    own = sorted(ends)
    pairs = [*joined, *_platforms(stops, own), *_within(stops, own, merge_within)]
    station = {stop: stops.station_of(stop) for stop in own}
    for pair in pairs:
        kept, dropped = sorted(station[stop] for stop in pair)
        if kept != dropped:
            station.update({stop: kept for stop, each in station.items() if each == dropped})
    names = _names(stops, station)
    return {stop: names[each] for stop, each in station.items()}


def _platforms(stops: Stops, ends: Sequence[str]) -> Iterator[_Pair]:
    """The pairs of near stops whose names differ only by a platform."""
    alike = defaultdict(list)
    for stop in ends:
        alike[stops.place_name(stop).casefold()].append(stop)
    for group in (group for name, group in alike.items() if name):
        limits.check_count(group, limits.STATIONS, "terminal stops of one name")
        yield from (pair for pair in combinations(group, 2) if stops.are_near(*pair))


def _within(stops: Stops, ends: Sequence[str], metres: float) -> Iterator[_Pair]:
    """The pairs of stops that are at most so far apart; none if that is 0."""
    if metres:
        limits.check_count(ends, limits.STATIONS, "terminal stops")
        placed = combinations(filter(stops.position, ends), 2)
        yield from (pair for pair in placed if stops.kilometres(pair) * 1000 <= metres)


def _names(stops: Stops, station: Mapping[str, str]) -> dict[str, str]:
    """The name of each station, given that of each stop by its id. Namesakes get their ids."""
    merged = {each for stop, each in station.items() if each != stops.station_of(stop)}
    titles = {
        each: (each in merged and stops.place_name(each))
        or stops.full_name(each)
        or stops.full_name(stop)
        or each
        for stop, each in station.items()
    }
    times = Counter(titles.values())
    return {
        each: values.name(title if times[title] == 1 else f"{title} ({each})")
        for each, title in titles.items()
    }
