"""The rows that bring and take units: trains and standing units."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from attrs import frozen

from sidings.scenarios.shunting.parts import Standing, Train, Unit
from sidings.scenarios.shunting.tables.layouts import DIRECTIONS
from sidings.scenarios.shunting.tables.midnight import Entry, find_day_start, shifted
from sidings.scenarios.tables.cells import Cell
from sidings.scenarios.tables.names import Names, new_name, optional_name, split
from sidings.scenarios.tables.numbers import word
from sidings.scenarios.tables.rows import Row
from sidings.scenarios.tables.times import DAY, moments, row_moments
from sidings.scenarios.words import counted

_SIDES = {"a": "A", "b": "B", "any": "any", "either": "any"}
_COLUMNS = {"name": "train", "id": "ids"}


@frozen
class Clocks:
    """Each train's time and the scenario's start, counted from the midnight that begins `day`."""

    times: Mapping[Row, timedelta]
    start: timedelta | None
    day: date | None


def departs(row: Row) -> bool:
    return word(row["direction"], DIRECTIONS, ("arrival", "departure")) == "depart"


def _types(row: Row, types: Names) -> list[str]:
    cell = row["units"]
    return [types.require(name, cell) for name in types.several(cell) or [cell.text]]


def _ids(cell: Cell, count: int, fleet: Names | None) -> list[str | None]:
    names = [optional_name(cell) or ""] if count == 1 else split(cell, with_blanks=True)
    if fleet is not None:
        names = names if len(names) == count else fleet.several(cell)
        names = [name and fleet.require(name, cell) for name in names]
    if not any(names):
        return [None] * count
    if len(names) != count:
        raise cell.refusal(
            f"is not {counted(count, 'id')}; give one for each unit, with - where there is none"
        )
    return [name or None for name in names]


def _units(row: Row, types: Names, fleet: Names | None = None) -> list[Unit]:
    """With a `fleet`, ids refer to its units; without one, they name new units."""
    names = _types(row, types)
    ids, wishes = (_ids(row[column], len(names), fleet) for column in ("ids", "prefer"))
    return [Unit(*fields) for fields in zip(names, ids, wishes, strict=True)]


def read_standing(row: Row, types: Names, tracks: Names) -> Standing:
    track = tracks.one(row["track"])
    with row.blamed(**_COLUMNS):
        return Standing(track=track, units=_units(row, types))


def read_train(row: Row, time: timedelta, types: Names, fleet: Names | None = None) -> Train:
    side = "A" if row["side"].is_blank else word(row["side"], _SIDES, ("A", "B", "any"))
    with row.blamed(**_COLUMNS):
        return Train(new_name(row["train"]), time, _units(row, types, fleet), side)


def read_clocks(
    rows: Sequence[Row],
    types: Names,
    standing: Sequence[Standing],
    settings: Mapping[str, Any],
    date_order: str | None,
) -> Clocks:
    stated: date | None = settings.get("date")
    expected = {stated + timedelta(days=n) for n in range(14)} if stated else ()
    found = row_moments(rows, date_order, expected)
    days = {moment.day for moment in found.values() if moment.day}
    for row in rows:
        if row not in found:
            raise row["time"].refusal("is not a time; write one such as 07:05")
        if days and found[row].day is None:
            raise row["time"].refusal("has no date, but other trains have; give it one")
    start_cell: Cell | None = settings.get("start")
    near = {day - timedelta(days=n) for day in days for n in (0, 1)} or expected
    start = moments([start_cell], date_order, near)[start_cell] if start_cell else None
    first_day = min(filter(None, (*days, stated, start.day if start else None)), default=None)
    seconds = {row: moment.since(first_day) for row, moment in found.items()}

    # One date in a column of its own may be the day of service, with a night that runs past it.
    undated = not days or (days == {first_day} and "date" in rows[0].cells)
    day_start: int | None = settings.get("day_start") if undated else 0
    if day_start is None:
        entries = [Entry(seconds[r], departs(r), _types(r, types), r["time"]) for r in rows]
        present = [unit.type for group in standing for unit in group.units]
        day_start = find_day_start(entries, present, dated=bool(days))
    times = {row: shifted(time, day_start) for row, time in seconds.items()}

    begins = None
    if start is not None:
        begins = start.since(first_day)
        wraps = start.day is None and bool(day_start or days) and bool(times)
        if wraps and begins < min(times.values()) and begins + DAY <= max(times.values()) < 2 * DAY:
            begins += DAY
    return Clocks(
        {row: timedelta(seconds=time) for row, time in times.items()},
        None if begins is None else timedelta(seconds=begins),
        first_day,
    )
