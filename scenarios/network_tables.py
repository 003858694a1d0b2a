"""The tables that the kinds with a network share: unit types and trips."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from sidings.scenarios.errors import warn
from sidings.scenarios.network import Trip, UnitType
from sidings.scenarios.tables import columns
from sidings.scenarios.tables.cells import Cell, Reading, folded
from sidings.scenarios.tables.columns import Column
from sidings.scenarios.tables.names import Names, new_name, optional_name
from sidings.scenarios.tables.rows import Layout, Row
from sidings.scenarios.values import clock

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
)

_DAY, _HOUR = timedelta(days=1), timedelta(hours=1)
LONGEST_DISTANCE = 10_000


def seats(reading: Reading) -> Column:
    def read(cells: Sequence[Cell]) -> dict[Cell, Any]:
        by_class = {
            cell: {
                n.casefold(): s
                for n, s in columns.tally(cell, None, "first=38 + second=163").items()
            }
            for cell in cells
            if "=" in cell.text
        }
        return {**columns.amounts(reading)([c for c in cells if c not in by_class]), **by_class}

    return read


def read_types(rows: Sequence[Row], reading: Reading) -> list[UnitType]:
    spelled: dict[str, str] = {}

    def family(cell: Cell) -> str:
        given = optional_name(cell) or ""
        return spelled.setdefault(Names("family", spelled).find(given, cell) or given, given)

    return columns.records(
        UnitType,
        rows,
        {"name": "type"},
        name=columns.names,
        family=columns.each(family),
        cars=columns.amounts(reading),
        seats=seats(reading),
        length=columns.amounts(reading, LONGEST_DISTANCE),
        cost=columns.amounts(reading),
    )


def station_names(rows: Sequence[Row]) -> list[str]:
    """Of the stations in the trips, each as it is first spelled."""
    spelled: dict[str, str] = {}
    for cell in (row[end] for row in rows for end in ("from", "to") if row[end].text):
        spelled.setdefault(folded(cell.text), new_name(cell))
    return list(spelled.values())


def read_trips(
    rows: Sequence[Row],
    stations: Names,
    types: Names,
    settings: Mapping[str, Any],
    reading: Reading,
) -> tuple[list[Trip], date | None]:
    cells = [row[column] for row in rows for column in ("departs", "arrives")]
    times, first_day = columns.clocks(
        cells, settings.get("date"), settings.get("day_start"), reading
    )
    is_dated = first_day != settings.get("date") or any(time >= _DAY for time in times.values())
    if "day_start" not in settings and not is_dated:
        _past_midnight(rows, times)
    trips = columns.records(
        Trip,
        rows,
        {"name": "trip", "origin": "from", "destination": "to"},
        name=columns.names,
        origin=columns.references(stations),
        destination=columns.references(stations),
        departs=lambda _: times,
        arrives=lambda _: times,
        km=columns.amounts(reading, LONGEST_DISTANCE),
        demand=seats(reading),
        max_cars=columns.amounts(reading),
        max_units=columns.amounts(reading),
        barred=columns.each(types.several),
        next=columns.references(Names("trip", (row["trip"].text for row in rows))),
        turns=columns.flags,
    )
    _warn_of_missing_distances(rows)
    return trips, first_day


def _warn_of_missing_distances(rows: Sequence[Row]) -> None:
    """A trip without one costs nothing and does not count towards a unit's limit."""
    blank = [row["km"] for row in rows if row["km"].is_blank]
    if 0 < len(blank) < len(rows):
        more = f" and {len(blank) - 1} more" if len(blank) > 1 else ""
        problem = "no distance, so 0 km is assumed; write the distance, or 0"
        warn(f"{blank[0].place}{more}: {problem}", blank[0].source)


def _past_midnight(rows: Sequence[Row], times: dict[Cell, timedelta]) -> None:
    """Where times of day pass midnight, the timetable begins after its longest pause."""
    spans = [
        (times[r["departs"]], times[r["arrives"]])
        for r in rows
        if {r["departs"], r["arrives"]} <= times.keys()
    ]
    busy_until, pauses = max((end for begin, end in spans if end < begin), default=timedelta(0)), []
    wraps = any(begin - end > 12 * _HOUR for begin, end in spans)
    for begin, end in sorted(spans):
        pauses.append((begin - busy_until, begin))
        busy_until = max(busy_until, end if end >= begin else _DAY)
    if not pauses or not (wraps or pauses[0][0] + _DAY - busy_until < 2 * _HOUR):
        return
    pause, start = max(pauses)
    if pause < _HOUR or start > 12 * _HOUR:
        raise min(times, key=times.__getitem__).refusal(
            "could be on the first day or after midnight; give --day-start with the time at which "
            "the timetable begins, or write 24:10 for 00:10 on the next day"
        )
    if early := [cell for cell, time in times.items() if time < start]:
        times.update({cell: times[cell] + _DAY for cell in early})
        words = f"times before {clock(start)} are read as on the next day"
        warn(f"{words}; if wrong, give --day-start", early[0].source)
