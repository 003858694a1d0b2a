"""Records from rows, with a reader for each column. A blank cell gives the default."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any, TypeVar

import attrs

from sidings.scenarios.tables.cells import Cell, Reading
from sidings.scenarios.tables.names import Names, new_name, split
from sidings.scenarios.tables.numbers import YES_OR_NO, number, numbers, word
from sidings.scenarios.tables.rows import Row
from sidings.scenarios.tables.times import DAY, duration, moments

T = TypeVar("T")
Column = Callable[[Sequence[Cell]], Mapping[Cell, Any]]
"""Reads all of a column at once, since one cell may settle how another is meant."""


def records(
    cls: type[T], rows: Sequence[Row], titles: Mapping[str, str], **columns: Column
) -> list[T]:
    """`titles` has the column of each field whose column is not named after it."""
    cells = {field: [row[titles.get(field, field)] for row in rows] for field in columns}
    read = {field: column(cells[field]) for field, column in columns.items()}
    required = [f.name for f in attrs.fields(cls) if f.default is attrs.NOTHING]  # type: ignore[arg-type]
    found = []
    for index, row in enumerate(rows):
        own = {field: cells[field][index] for field in columns}
        fields = {field: read[field][cell] for field, cell in own.items() if cell in read[field]}
        for field in required:
            if field not in fields:
                raise own[field].error("is empty; fill it in")
        with row.blamed(**titles):
            found.append(cls(**fields))
    return found


def each(read: Callable[[Cell], Any]) -> Column:
    return lambda cells: {cell: read(cell) for cell in cells if not cell.is_blank}


def given(values: Iterable[Any]) -> Column:
    """Values that are known already, one for each row."""
    return lambda cells: {c: v for c, v in zip(cells, values, strict=True) if v is not None}


def names(cells: Sequence[Cell]) -> Mapping[Cell, str]:
    return {cell: new_name(cell) for cell in cells if cell.text}


def references(known: Names) -> Column:
    """An unknown name is given as written."""
    return lambda cells: {cell: name for cell in cells if (name := known.one(cell))}


def amounts(reading: Reading, most: float = math.inf) -> Column:
    return lambda cells: numbers(cells, reading.decimal, most)


def choices(*words: str) -> Column:
    # "none" is a choice here, not a blank.
    meanings = {choice: choice for choice in words}
    return lambda cells: {
        cell: word(cell, meanings, words)
        for cell in cells
        if not cell.is_blank or cell.text.casefold() in meanings
    }


flags = each(lambda cell: word(cell, YES_OR_NO, ("yes", "no")))
durations = each(duration)


def tally(cell: Cell, known: Names | None, example: str = "SLT-4=2 + VIRM-6=3") -> dict[str, int]:
    """A whole number for each of some names."""
    counts: dict[str, int] = {}
    for entry in [] if cell.is_blank else split(cell):
        written, _, amount = entry.rpartition("=")
        if not written or not amount.strip().isdecimal():
            raise cell.refusal(f"is not understood; write it as {example}")
        name = known.require(written.strip(), cell) if known else written.strip()
        if name in counts:
            raise cell.refusal(f"has {name} twice; keep one")
        counts[name] = int(number(Cell(amount, cell.place, cell.source)) or 0)
    return counts


def clocks(
    cells: Sequence[Cell], first_day: date | None, day_start: int | None, reading: Reading
) -> tuple[dict[Cell, timedelta], date | None]:
    """The times in some cells, and the day from whose midnight they count."""
    found = moments([cell for cell in cells if not cell.is_blank], reading.date_order)
    if days := [moment.day for moment in found.values() if moment.day]:
        first_day = first_day or min(days)
    times = {}
    for cell, moment in found.items():
        if days and moment.day is None:
            raise cell.refusal("has no date, but other times have; give all or none one")
        if (time := moment.since(first_day)) < 0:
            raise cell.refusal(
                f"is before the scenario's date, {first_day}; correct one of the two"
            )
        is_late = not days and time < (day_start or 0)
        times[cell] = timedelta(seconds=time + DAY * is_late)
    return times, first_day
