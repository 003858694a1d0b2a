"""A scenario's single values, from a table or from the caller."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sidings.scenarios.errors import unknown
from sidings.scenarios.tables.cells import Cell, Reading
from sidings.scenarios.tables.dates import dates
from sidings.scenarios.tables.numbers import YES_OR_NO, number, word
from sidings.scenarios.tables.rows import Row, key
from sidings.scenarios.tables.times import DAY, day_text, duration, moments


def _count(cell: Cell, _: Reading) -> float | None:
    return number(cell)


def _duration(cell: Cell, _: Reading) -> Any:
    return duration(cell)


def _day_start(cell: Cell, _: Reading) -> int:
    if (seconds := moments([cell])[cell].seconds) >= DAY:
        raise cell.refusal("is not a time of day; write one from 00:00 to 23:59")
    return seconds


READERS: dict[str, Callable[[Cell, Reading], Any]] = {
    "name": lambda cell, _: cell.text,
    "date": lambda cell, reading: dates({cell: day_text(cell)}, reading.date_order)[cell],
    "day_start": _day_start,
    "start": lambda cell, _: cell,  # its date and its day depend on the trains
    "move_time": _duration,
    "max_moves_per_unit": _count,
    "max_units_per_move": _count,
    "max_move_length": lambda cell, reading: number(cell, reading.decimal),
    "split_time": _duration,
    "couple_time": _duration,
    "min_dwell": _duration,
    "allow_unparked": lambda cell, _: word(cell, YES_OR_NO, ("yes", "no")),
}


def setting_cells(rows: Sequence[Row], given: Mapping[str, Cell]) -> dict[str, Cell]:
    """By field name, without the blank ones. What the caller gives overrules the table."""
    cells: dict[str, Cell] = {}
    for row in rows:
        if (name := _field(row["setting"].text, row["setting"])) in cells:
            raise row["setting"].refusal("is set twice; keep one row")
        cells[name] = row["value"]
    cells |= {_field(name, cell): cell for name, cell in given.items()}
    return {name: c for name, c in cells.items() if (c.text if name == "name" else not c.is_blank)}


def _field(name: str, cell: Cell) -> str:
    for field in READERS:
        if key(field) == key(name):
            return field
    raise cell.error(unknown("setting", name, READERS).problem)
