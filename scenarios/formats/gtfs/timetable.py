"""The wanted trips of a feed, each from its first stop to its last."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, timedelta
from itertools import pairwise

from attrs import frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, warn
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.feed import Feed
from sidings.scenarios.formats.gtfs.naming import Source
from sidings.scenarios.formats.gtfs.selection import Listing, left_out
from sidings.scenarios.formats.gtfs.stops import Stops

STOP_TIMES = "stop_times.txt"
_WINDOW = "start_pickup_drop_off_window"

_Row = tuple[int, int, str, str, str, str]
"""Sequence, line, stop, arrival, departure and distance."""


@frozen
class Call:
    """A trip's call at a stop.

    Its times are in seconds, and its distance along the line is in the feed's own unit. Each is
    None where the feed gives none.
    """

    stop: str
    arrives: int | None
    departs: int | None
    distance: float | None = None


@frozen
class Journey:
    """One run of a train: a trip of the feed on one day, or one departure of a frequency.

    Attributes:
        source: Which trip, departure and day it is.
        listing: The trip's line of `trips.txt`.
        departs: When it leaves, in seconds from the start of the first day.
        arrives: When it gets to its last stop.
        calls: Its stops. All the runs of one trip share these.
        shift: How much later it runs than the times of its calls.
    """

    source: Source
    listing: Listing
    departs: int
    arrives: int
    calls: Sequence[Call]
    shift: int = 0

    @property
    def name(self) -> str:
        """What the scenario calls it."""
        return self.source.name


def read_journeys(
    feed: Feed, trips: Mapping[str, Listing], stops: Stops, first_day: date
) -> list[Journey]:
    """The journeys of some trips, in order of departure.

    Trips that run on demand, have fewer than two stops, or go back in time are left out with a
    warning. A trip that changes place in no time is given a second.
    """
    limits.check_count(trips, limits.TRIPS, "trips")
    rows, starts = _read_rows(feed, trips, stops), read_frequencies(feed, trips)
    runs = sum(len(starts.get(trip, [0])) * len(trips[trip].days) for trip in rows)
    if runs > limits.TRIPS:
        cure = "choose fewer with --route or --days"
        raise InputError(f"has over {limits.TRIPS:,} trips; {cure}", source=feed.source)
    journeys, bare, timeless, wrapped = [], [], [], []
    for trip, own in rows.items():
        calls = _calls(feed, own)
        if len(calls) < 2:
            bare.append(trip)
            continue
        unwrapped = _past_midnight(calls)
        if unwrapped != calls:
            wrapped.append(trip)
        departs, arrives = unwrapped[0].departs or 0, unwrapped[-1].arrives or 0
        if arrives == departs and calls[0].stop != calls[-1].stop:
            arrives += 1
        if arrives <= departs:
            timeless.append(trip)
            continue
        for day in trips[trip].days:
            later = first_day + timedelta(days=day) if day else None
            own_starts: Sequence[int | None] = starts.get(trip) or (None,)
            for start in own_starts:
                shift = day * DAY + (0 if start is None else start - departs)
                source, times = Source(trip, start, later), (departs + shift, arrives + shift)
                journeys.append(Journey(source, trips[trip], *times, unwrapped, shift))
    left_out(feed, bare, "with fewer than two stops")
    left_out(feed, timeless, "whose last time is not after its first")
    if wrapped:
        words = f"{counted(len(wrapped), 'trip')} ({listed(wrapped)})"
        warn(f"the times of {words} go back at midnight, and are read as past 24:00", feed.source)
    _warn_of_distances(feed, rows)
    return sorted(journeys, key=lambda journey: (journey.departs, journey.name))


def _read_rows(feed: Feed, trips: Mapping[str, Listing], stops: Stops) -> dict[str, list[_Row]]:
    """The lines of `stop_times.txt` of each trip that has a timetable, in order.

    A call at an unknown stop is passed over, unless the trip begins or ends there.
    """
    rows: dict[str, list[_Row]] = {trip: [] for trip in trips}
    on_demand = set()
    optional = ("arrival_time", "departure_time", "shape_dist_traveled", _WINDOW)
    for line, (trip, sequence, stop, arrives, departs, distance, window) in feed.rows(
        STOP_TIMES, ("trip_id", "stop_sequence", "stop_id"), optional
    ):
        if trip in rows:
            with feed.at(STOP_TIMES, line):
                order = fields.whole(sequence, "stop_sequence")
            rows[trip].append((order, line, stop, arrives, departs, distance))
            if window:
                on_demand.add(line)
    unknown: dict[str, None] = {}
    timed = {}
    for trip, own in rows.items():
        own.sort()
        if any(row[1] in on_demand for row in own[:1] + own[-1:]):
            continue
        for _, line, stop, *_ in own[:1] + own[-1:]:
            if stop not in stops:
                problem = f"{quoted(stop)} is not in stops.txt; add it"
                raise feed.error(problem, STOP_TIMES, line, "stop_id")
        unknown.update((row[2], None) for row in own if row[2] and row[2] not in stops)
        timed[trip] = [row for row in own if row[2] in stops]
    left_out(feed, [trip for trip in rows if trip not in timed], "on demand, without fixed times")
    if unknown:
        words = f"{counted(len(unknown), 'stop')} ({listed(map(quoted, unknown))})"
        warn(f"stops.txt lacks {words} on the way of trips; those calls are passed by", feed.source)
    return timed


def _calls(feed: Feed, rows: list[_Row]) -> list[Call]:
    """One trip's calls in order, from its lines of `stop_times.txt`."""
    for before, row in pairwise(rows):
        if before[0] == row[0] and before[2:] != row[2:]:
            problem = f"repeats that of line {before[1]}; give each stop of a trip its own"
            raise feed.error(problem, STOP_TIMES, row[1], "stop_sequence")
    calls = []
    for row in rows:
        _, line, stop, arrival, departure, distance = row
        with feed.at(STOP_TIMES, line):
            times = [
                fields.time(text, column)
                for text, column in ((arrival, "arrival_time"), (departure, "departure_time"))
                if text
            ]
            if not times and (row is rows[0] or row is rows[-1]):
                raise InputError(
                    "is empty; a trip's first and last stop need times", "arrival_time"
                )
        arrives, departs = (times[0], times[-1]) if times else (None, None)
        calls.append(Call(stop, arrives, departs, _distance(distance)))
    return calls


def _distance(text: str) -> float | None:
    """A `shape_dist_traveled`. One that cannot be read counts as missing, since it is optional."""
    with suppress(ValueError):
        if math.isfinite(number := float(text.replace(",", "."))):
            return number
    return None


def _warn_of_distances(feed: Feed, rows: Mapping[str, list[_Row]]) -> None:
    """Warn of the distances that are no numbers."""
    if bad := [row for own in rows.values() for row in own if row[5] and _distance(row[5]) is None]:
        first = f"the first is {quoted(bad[0][5])} in line {bad[0][1]}"
        problem = f"{counted(len(bad), 'value')} of shape_dist_traveled cannot be read ({first})"
        warn(f"{STOP_TIMES}: {problem}, so some km may be straight lines", feed.source)


def _past_midnight(calls: list[Call]) -> list[Call]:
    """The calls with a day added where time goes back over 12 hours, as from 23:50 to 00:10."""
    latest = 0

    def forward(time: int | None) -> int | None:
        nonlocal latest
        if time is not None:
            if latest - time > DAY // 2:
                time += DAY
            latest = time
        return time

    return [Call(c.stop, forward(c.arrives), forward(c.departs), c.distance) for c in calls]


def read_frequencies(feed: Feed, trips: Mapping[str, object]) -> dict[str, list[int]]:
    """The departures of each trip that has a headway. None leaves at the end of a period."""
    starts: dict[str, set[int]] = defaultdict(set)
    columns, total = ("trip_id", "start_time", "end_time", "headway_secs"), 0
    for line, (trip, first, last, headway) in feed.rows("frequencies.txt", columns):
        if trip in trips:
            with feed.at("frequencies.txt", line):
                begin, end = fields.time(first, "start_time"), fields.time(last, "end_time")
                step = fields.whole(headway, "headway_secs")
                if not step:
                    raise InputError("is 0; write the seconds between departures", "headway_secs")
                if end < begin:
                    problem = "is before start_time; past midnight, write 24:10:00 for 00:10:00"
                    raise InputError(problem, "end_time")
                times = range(begin, max(end, begin + 1), step)
                total += len(times)
                if total > limits.TRIPS:
                    problem = f"gives over {limits.TRIPS:,} trips; choose fewer with --route"
                    raise InputError(problem)
            starts[trip].update(times)
    return {trip: sorted(times) for trip, times in starts.items()}
