"""Rewrites the files of a feed in which some trips give way to copies of themselves."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from itertools import product
from typing import NamedTuple

from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.feed import Feed
from sidings.scenarios.formats.gtfs.links import IN_SEAT, REBOARD
from sidings.scenarios.formats.gtfs.timetable import STOP_TIMES

Row = dict[str, str]
Lines = Iterator[list[str]]


class Copy(NamedTuple):
    """A trip of the new feed.

    Attributes:
        id: Its id.
        service: Its service.
        block: Its block.
        day: The service day on which it was planned, or None if it stands for the other days.
        departs: If it is one departure of a frequency, the seconds at which it leaves.
    """

    id: str
    service: str
    block: str
    day: date | None = None
    departs: int | None = None


class Service(NamedTuple):
    """A new service. It runs on some dates, or else like `model` on all but those."""

    id: str
    dates: Sequence[date]
    model: str | None = None


Copies = Mapping[str, Sequence[Copy]]
"""By the id of a trip of the old feed, the trips that take its place."""


def rewritten(
    feed: Feed,
    copies: Copies,
    services: Sequence[Service],
    links: Mapping[tuple[str, str], str | None],
) -> dict[str, Lines]:
    """The lines of each file that changes.

    Args:
        feed: The old feed.
        copies: The trips that change.
        services: The services that they need.
        links: The pairs of new trips that one train runs in a row. Each has the type of transfer
            to write for it if the feed has none, or None if its block says it.
    """
    files = {"trips.txt": _lines(feed, "trips.txt", ["block_id"], _trips(copies))}
    moved = {old: new for old, new in copies.items() if [copy.id for copy in new] != [old]}
    if moved:
        files[STOP_TIMES] = _stop_times(feed, moved)
        for name, change in (
            ("frequencies.txt", _frequencies(moved)),
            ("attributions.txt", _attributions(moved)),
            ("translations.txt", _translations(moved)),
        ):
            if feed.has(name):
                files[name] = _lines(feed, name, [], change)
    if (moved and feed.has("transfers.txt")) or any(links.values()):
        files["transfers.txt"] = _transfers(feed, copies, links)
    if services:
        files |= _calendars(feed, services)
    return files


def _lines(
    feed: Feed,
    name: str,
    columns: Sequence[str],
    change: Callable[[Row], Iterable[Row]],
    added: Iterable[Row] = (),
) -> Lines:
    """A file that has at least some columns. `change` replaces each row, and some are added."""
    lines = (line for _, line in feed.lines(name))
    header = next(lines, [])
    wider = [*header, *(column for column in columns if column not in header)]
    yield wider
    for line in lines:
        for row in change(dict(zip(header, line, strict=True))):
            yield [row.get(column, "") for column in wider]
    yield from ([row.get(column, "") for column in wider] for row in added)


def _named(row: Row, column: str) -> str:
    return row.get(column, "").strip()


def _trips(copies: Copies) -> Callable[[Row], Iterable[Row]]:
    return lambda row: (
        [
            row | {"trip_id": copy.id, "service_id": copy.service, "block_id": copy.block}
            for copy in copies.get(_named(row, "trip_id"), ())
        ]
        or [row]
    )


def _for_each_copy(row: Row, column: str, copies: Copies) -> list[Row]:
    return [row | {column: copy.id} for copy in copies.get(_named(row, column), ())] or [row]


def _frequencies(copies: Copies) -> Callable[[Row], Iterable[Row]]:
    """A frequency stays only for a copy that is not one of its departures."""

    def change(row: Row) -> Iterable[Row]:
        if (own := copies.get(_named(row, "trip_id"))) is None:
            return [row]
        return [row | {"trip_id": copy.id} for copy in own if copy.departs is None]

    return change


def _attributions(copies: Copies) -> Callable[[Row], Iterable[Row]]:
    def change(row: Row) -> Iterable[Row]:
        first, *others = _for_each_copy(row, "trip_id", copies)
        # An attribution's id is optional, and must not come twice.
        return [first, *(other | {"attribution_id": ""} for other in others)]

    return change


def _translations(copies: Copies) -> Callable[[Row], Iterable[Row]]:
    def change(row: Row) -> Iterable[Row]:
        is_of_a_trip = _named(row, "table_name") in ("trips", "stop_times")
        return _for_each_copy(row, "record_id", copies) if is_of_a_trip else [row]

    return change


def _transfers(feed: Feed, copies: Copies, links: Mapping[tuple[str, str], str | None]) -> Lines:
    """Each transfer holds between the copies of its trips that can meet."""
    columns, written = ("from_trip_id", "to_trip_id"), set()

    def change(row: Row) -> Iterable[Row]:
        sides = [
            copies.get(trip := _named(row, column)) or [Copy(trip, "", "")] for column in columns
        ]
        is_link = _named(row, "transfer_type") in (IN_SEAT, REBOARD)
        are_copied = all(_named(row, column) in copies for column in columns)
        for one, other in product(*sides):
            pair = one.id, other.id
            # Only the plan knows which departures of two frequencies are one train.
            is_unsure = is_link and (one.departs, other.departs) != (None, None)
            if pair in links or not (are_copied and (one.day != other.day or is_unsure)):
                written.update([pair] * is_link)
                yield row | dict(zip(columns, pair, strict=True))

    added = (
        {"transfer_type": kind, **dict(zip(columns, pair, strict=True))}
        for pair, kind in links.items()
        if kind and pair not in written
    )
    needed = ("from_stop_id", "to_stop_id", *columns, "transfer_type")
    return _lines(feed, "transfers.txt", needed if any(links.values()) else (), change, added)


def _calendars(feed: Feed, services: Sequence[Service]) -> dict[str, Lines]:
    """The calendars, where a service that follows a model has copies of the model's rows."""
    following = defaultdict(list)
    for service in services:
        following[service.model].append(service)

    def change(row: Row) -> Iterable[Row]:
        yield row
        day = fields.day(_named(row, "date"), "date") if "exception_type" in row else None
        for service in following[_named(row, "service_id")]:
            if day not in service.dates:
                yield row | {"service_id": service.id}

    exceptions = (
        {"service_id": new, "date": f"{day:%Y%m%d}", "exception_type": "2" if model else "1"}
        for new, dates, model in services
        for day in dates
    )
    columns = ("service_id", "date", "exception_type")
    files = {"calendar_dates.txt": _lines(feed, "calendar_dates.txt", columns, change, exceptions)}
    if feed.has("calendar.txt"):
        files["calendar.txt"] = _lines(feed, "calendar.txt", (), change)
    return files


def _stop_times(feed: Feed, copies: Copies) -> Lines:
    """A trip's calls are repeated for each copy, and moved in time for each departure."""
    lines = feed.lines(STOP_TIMES)
    _, header = next(lines)
    yield header
    place, patterns = header.index("trip_id"), defaultdict(list)
    for number, line in lines:
        own = copies.get(trip := line[place].strip())
        if own is None:
            yield line
            continue
        for copy in own:
            if copy.departs is None:
                yield [*line[:place], copy.id, *line[place + 1 :]]
        if any(copy.departs is not None for copy in own):
            row = {column: value.strip() for column, value in zip(header, line, strict=True)}
            with feed.at(STOP_TIMES, number):
                columns = [c for c in ("arrival_time", "departure_time") if row.get(c)]
                times = {column: fields.time(row[column], column) for column in columns}
                sequence = fields.whole(row["stop_sequence"], "stop_sequence")
            patterns[trip].append((sequence, row, times))
    for trip, calls in patterns.items():
        first = max(min(calls, key=lambda call: call[0])[2].values(), default=0)
        for copy in copies[trip]:
            for _, row, times in calls if copy.departs is not None else ():
                shift = (copy.departs or 0) - first
                moved = {column: fields.clock(max(0, t + shift)) for column, t in times.items()}
                yield [(row | moved | {"trip_id": copy.id})[column] for column in header]
