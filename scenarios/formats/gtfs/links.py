"""Finds the trips that one train must run in a row: by the feed's transfers, and by its blocks."""

from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

from sidings.scenarios.core.errors import InputError, quoted, warn
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.feed import Feed
from sidings.scenarios.formats.gtfs.stops import Stops
from sidings.scenarios.formats.gtfs.timetable import Journey

IN_SEAT, REBOARD = "4", "5"
"""The types of transfer that say that one vehicle runs both trips."""

_TRANSFERS = "transfers.txt"
_LONGEST_THROUGH_STOP = 600
"""In seconds. After a longer wait in a block, another unit could just as well go on."""

_MOST_PORTIONS = 3
"""A block in which more trips follow one trip at once is taken to be a label, and no train."""

_DEPARTS = attrgetter("departs")


class Link(NamedTuple):
    """Two journeys of one train. It is `through` if the passengers stay aboard."""

    before: Journey
    after: Journey
    is_through: bool


def read_links(
    feed: Feed,
    journeys: Sequence[Journey],
    originals: Mapping[str, str],
    stops: Stops,
    period: timedelta | None,
) -> list[Link]:
    """The links of `transfers.txt`, and the through trains of the blocks that they leave alone.

    Args:
        feed: The feed.
        journeys: Those that are imported, in order of departure.
        originals: For the name of each journey that is left out as a copy, that of its original.
        stops: The feed's stops.
        period: The time after which the journeys repeat, if they do.
    """
    links = list(_transfers(feed, journeys, originals, stops, seconds(period) if period else 0))
    ends, begins = {link.before.name for link in links}, {link.after.name for link in links}
    contradicted = [
        f"{before.name} to {after.name}"
        for before, after, _ in links
        if before.listing.block and after.listing.block
        if before.listing.block != after.listing.block
    ]
    if contradicted:
        words = f"{counted(len(contradicted), 'link')} ({listed(contradicted)})"
        warn(f"transfers.txt has {words} between different blocks; the links hold", feed.source)
    return links + [
        link
        for block in blocks_of(journeys)
        for link in _through_trains(block, stops)
        if link.before.name not in ends and link.after.name not in begins
    ]


def blocks_of(journeys: Sequence[Journey]) -> list[list[Journey]]:
    """The journeys of each block on each day."""
    blocks = defaultdict(list)
    for journey in journeys:
        if journey.listing.block:
            blocks[journey.listing.block, journey.source.day].append(journey)
    return list(blocks.values())


def turns_in_blocks(journeys: Sequence[Journey], stops: Stops) -> list[Link]:
    """The journeys that follow one another in a block, in one place and without overlapping."""
    return [
        Link(before, after, False)
        for block in blocks_of(journeys)
        for before, after in pairwise(block)
        if before.arrives <= after.departs and _meet(before, after, stops)
    ]


def _meet(before: Journey, after: Journey, stops: Stops) -> bool:
    return stops.are_near(before.calls[-1].stop, after.calls[0].stop)


def _linking_rows(feed: Feed) -> list[tuple[str, str, str]]:
    """The type and the two trips of each transfer that says that one vehicle runs both.

    A feed can be used without its transfers, so a fault in them is only a warning.
    """
    found = []
    columns = ("from_trip_id", "to_trip_id")
    try:
        for line, (code, *ids) in feed.rows(_TRANSFERS, ["transfer_type"], columns):
            with feed.at(_TRANSFERS, line):
                kind = str(fields.whole(code, "transfer_type")) if code else ""
            if kind in (IN_SEAT, REBOARD):
                found.append((kind, ids[0], ids[1]))
    except InputError as error:
        warn(f"{error.field}: {error.problem}; until then, no links are read from it", feed.source)
        return []
    known = {trip for _, (trip,) in feed.rows("trips.txt", ["trip_id"])} if found else set()
    if strays := [quoted(trip) for _, *ids in found for trip in ids if trip not in known]:
        warn(f"{_TRANSFERS} links trips that trips.txt lacks ({listed(strays)})", feed.source)
    return found


def _transfers(
    feed: Feed,
    journeys: Sequence[Journey],
    originals: Mapping[str, str],
    stops: Stops,
    period: int,
) -> Iterator[Link]:
    """Link each run of a transfer's first trip to the next run of its second, within half a day."""
    runs: dict[str, list[Journey]] = defaultdict(list)
    for journey in journeys:
        runs[journey.source.trip].append(journey)
    seen, apart = set(), []
    for kind, *ids in _linking_rows(feed):
        earlier, later = (runs.get(originals.get(trip, trip), []) for trip in ids)
        if not earlier or not later:
            continue
        if not _meet(earlier[0], later[0], stops):
            apart.append(" to ".join(ids))
            continue
        # Where several runs arrive before one departure, the last of them has the link.
        taken: dict[str, Link] = {}
        for before in earlier:
            arrives = before.arrives
            if period:
                arrives = later[0].departs + (arrives - later[0].departs) % period
            index = bisect_left(later, arrives, key=_DEPARTS)
            after = later[index % len(later)]
            wait = after.departs - arrives + period * (index == len(later))
            if 0 <= wait < DAY // 2:
                taken[after.name] = Link(before, after, kind == IN_SEAT)
        for link in taken.values():
            if (link.before.name, link.after.name) not in seen:
                seen.add((link.before.name, link.after.name))
                yield link
    if apart:
        words = f"{counted(len(apart), 'link')} of transfers.txt ({listed(apart)})"
        warn(
            f"left out: {words} whose second trip does not begin where the first ends", feed.source
        )


def _through_trains(block: Sequence[Journey], stops: Stops) -> list[Link]:
    """The journeys of a block that go straight on, after a short stop and without reversing."""
    links = []
    for before in block:
        first = bisect_left(block, before.arrives, key=_DEPARTS)
        stop = bisect_left(block, before.arrives + _LONGEST_THROUGH_STOP + 1, key=_DEPARTS)
        soon = block[first : min(stop, first + _MOST_PORTIONS + 1)]
        links += [
            Link(before, after, True)
            for after in soon
            if all(after.departs < other.arrives for other in soon)
            and _meet(before, after, stops)
            and not _reverses(before, after, stops)
        ]
    # The departures of a frequency are many trains in one block, so they neither divide nor join.
    most = 1 if any(journey.source.departs is not None for journey in block) else _MOST_PORTIONS
    ends = Counter(link.before.name for link in links)
    begins = Counter(link.after.name for link in links)
    return [link for link in links if max(ends[link.before.name], begins[link.after.name]) <= most]


def _reverses(before: Journey, after: Journey, stops: Stops) -> bool:
    """Whether a train leaves a station by the way that it came."""
    came_from, here, goes_to = before.calls[-2].stop, before.calls[-1].stop, after.calls[1].stop
    if stops.station_of(came_from) == stops.station_of(goes_to):
        return True
    is_sharp = stops.is_sharp_turn(came_from, here, goes_to)
    if is_sharp is None:
        return stops.station_of(goes_to) in {stops.station_of(call.stop) for call in before.calls}
    return is_sharp
