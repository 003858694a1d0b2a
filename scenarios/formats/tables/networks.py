"""The tables that the kinds with a network share: unit types and trips."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from sidings.scenarios.core.errors import warn
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.network import Seats, Trip, UnitType
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.values import clock
from sidings.scenarios.formats.tables import columns, midnight, namesakes
from sidings.scenarios.formats.tables.books import Book, Tables
from sidings.scenarios.formats.tables.cells import Cell, Reading, as_text, folded
from sidings.scenarios.formats.tables.clocks import Clocks
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import Moment

TYPES = Layout(
    ("types", "type", "unit types"),
    required={"type": ("name", "unit type")},
    optional={"family": (), "cars": (), "seats": (), "length": (), "cost": ()},
)
TRIPS = Layout(
    ("trips", "trip", "timetable"),
    required={
        "trip": ("name", "train", "train number"),
        "from": ("origin",),
        "to": ("destination",),
        "departs": ("departure", "dep"),
        "arrives": ("arrival", "arr"),
    },
    optional={
        "km": ("distance", "distance km"),
        "demand": (),
        "max_cars": (),
        "max_units": (),
        "barred": (),
        "next": ("next trip",),
        "turns": (),
    },
    summed=("km",),
)

_HOUR = 3600


class Timetable(NamedTuple):
    """The trips in a table, the date of their first day, and the time at which that day begins."""

    trips: list[Trip]
    first_day: date | None
    day_start: int


def seats(cells: Sequence[Cell], reading: Reading) -> dict[Cell, Seats | float]:
    """A column of seats: a number, or one for each class."""

    def by_class(cell: Cell) -> dict[str, int]:
        counts = columns.tally(cell, None, "first=38 + second=163")
        return {name.casefold(): count for name, count in counts.items()}

    found: dict[Cell, Seats | float] = {}
    with Problems() as problems:
        with problems.noted:
            found |= columns.each(by_class)([c for c in cells if "=" in as_text(c.value)])
        found |= columns.amounts(reading)([c for c in cells if "=" not in as_text(c.value)])
    return found


def read_types(rows: Sequence[Row], reading: Reading) -> list[UnitType]:
    """Read the table of unit types."""
    return columns.records(
        UnitType,
        rows,
        {"name": "type"},
        name=columns.names("unit types"),
        family=columns.families(row["type"] for row in rows),
        cars=columns.amounts(reading),
        seats=lambda cells: seats(cells, reading),
        length=columns.lengths(reading),
        cost=columns.amounts(reading),
    )


def station_names(rows: Sequence[Row]) -> list[str]:
    """The stations that some trips name, each as it is first spelled."""
    spelled: dict[str, str] = {}
    for name in (as_text(row[end].value) for row in rows for end in ("from", "to")):
        spelled.setdefault(folded(name), name)
    return list(filter(None, spelled.values()))


def stations_of(book: Book, tables: Tables) -> Names:
    """The stations in their own table, or without one those that the trips name."""
    if rows := tables["stations"]:
        return book.names("station", "stations", (row["station"] for row in rows))
    cells = (Cell(name, "") for name in station_names(tables["trips"]))
    return book.names("station", "trips", cells)


def read_trips(
    rows: Sequence[Row],
    stations: Names,
    types: Names,
    reading: Reading,
    first_day: date | None,
    day_start: int | None,
    titles: Mapping[str, str] | None = None,
    **further: columns.Column,
) -> Timetable:
    """Read the table of trips. Without a `day_start`, the times show if they pass midnight.

    `further` has the readers of fields that only one kind has, and `titles` has their columns.
    """
    clocks = Clocks(
        [row[column] for row in rows for column in ("departs", "arrives")],
        reading,
        first_day,
        (lambda found: _day_start(rows, found)) if day_start is None else day_start,
    )
    departs = [clocks.get(row["departs"]) for row in rows]
    names = namesakes.distinct([row["trip"] for row in rows], departs)
    rows = [row.with_cells(trip=names[row["trip"]]) for row in rows]
    times = {
        as_text(row["trip"].value): t or timedelta(0) for row, t in zip(rows, departs, strict=True)
    }
    timetable = namesakes.Timetable("trip", times, clocks.first_day)
    arrives = {row["next"]: clocks.get(row["arrives"]) for row in rows if "next" in row.cells}
    trips = columns.records(
        Trip,
        rows,
        {"name": "trip", "origin": "from", "destination": "to", **(titles or {})},
        name=columns.names("trips") if clocks.are_read else columns.every(lambda c: c.text or None),
        origin=columns.known_names(stations),
        destination=columns.known_names(stations),
        departs=clocks,
        arrives=clocks,
        km=columns.distances(reading),
        demand=lambda cells: seats(cells, reading),
        max_cars=columns.amounts(reading),
        max_units=columns.amounts(reading),
        barred=columns.each(types.several),
        next=columns.every(lambda cell: timetable.first_from(cell, arrives.get(cell))),
        turns=columns.flags,
        **further,
    )
    # A trip without a distance costs nothing, and does not count towards a unit's limit.
    blank = [row["km"] for row in rows if row["km"].is_blank]
    if 0 < len(blank) < len(rows):
        blank[0].warn("no distance, so 0 km is assumed; write the distance, or 0", len(blank) - 1)
    return Timetable(trips, clocks.first_day, clocks.day_start)


def _day_start(rows: Sequence[Row], found: Mapping[Cell, Moment]) -> int:
    """The time before which trips are on the next day; 0 takes all times as written.

    A timetable begins after its longest pause in which no train runs. If that is short, or ends
    after noon, the evidence is too weak, and the user is warned or asked.
    """
    spans = [
        (found[row["departs"]].seconds, found[row["arrives"]].seconds)
        for row in rows
        if row["departs"] in found and row["arrives"] in found
    ]
    # A trip that seems to arrive long before it departs, as from 23:50 to 00:10, passes midnight.
    wraps = any(begin - end > 12 * _HOUR for begin, end in spans)
    if not spans or (midnight.counts_on(found.values()) and not wraps):
        return 0
    busy_until, pauses = max((end for begin, end in spans if end < begin), default=0), []
    for begin, end in sorted(spans):
        pauses.append((begin - busy_until, begin))
        busy_until = max(busy_until, end if end >= begin else DAY)
    first_pause, first_departure = pauses[0]
    pause_over_midnight = first_pause + DAY - busy_until
    if not wraps and pause_over_midnight >= 2 * _HOUR:
        return 0
    pause, start = max(pauses)
    first = min(found, key=lambda cell: found[cell].seconds)
    is_unclear = pause < _HOUR or start > 12 * _HOUR
    # Trips that run on past the time of the first are those of a day that counts its hours on.
    if not wraps and busy_until >= DAY and (is_unclear or busy_until > DAY + first_departure):
        first.warn("is read as on the first day; if it is after midnight, give --day-start")
        return 0
    if is_unclear:
        raise first.refusal(
            "could be on the first day or after midnight; give --day-start with the time at which "
            "the timetable begins, or write 24:10 for 00:10 on the next day"
        )
    if found[first].seconds < start:
        words = f"times before {clock(start)} are read as on the next day"
        warn(f"{words}; if wrong, give --day-start", first.source)
    return start
