"""Changes for `replan` as a table: a row for each, with its action and a column for each field."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import TypeVar

import attrs

from sidings.scenarios.core import records
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.formats.tables import columns, typed
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.columns import Column
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.numbers import word
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import moments

T = TypeVar("T")

_OTHER_WORDS = {
    "delay": "delayed late vertraging vertraagd verspätung verspätet forsinket forsinkelse",
    "cancel": "cancelled canceled cancellation opgeheven vervalt ausfall aflyst",
    "fail-unit": "fail failed failure defect defective defekt",
    "close-track": "close closed closure block blocked gestremd gesperrt sperrung spærret",
    "absence": "absent away sick afwezig ziek abwesend krank fraværende syg",
}
"""What people also write for each action, in English, Dutch, German and Danish."""


def layout(*fields: str, **usual: tuple[str, ...]) -> Layout:
    """The layout of a table of changes, with a column for each of the fields.

    The column `what` may hold the first field of any change, such as its train or its track.
    `usual` is as in `Layout`.
    """
    optional: dict[str, tuple[str, ...]] = {**dict.fromkeys(fields, ()), "what": ("subject",)}
    return Layout(("changes",), {"action": ()}, optional, usual={"by": ("delay",), **usual})


def action_of(row: Row, actions: Sequence[type[T]]) -> type[T]:
    """The type of change that a row names."""
    named = {getattr(cls, records.TAG): cls for cls in actions}
    meanings = {
        key(written): cls
        for name, cls in named.items()
        for written in (name, *_OTHER_WORDS.get(name, "").split())
    }
    return word(row["action"], meanings, named)


def times(horizon: Horizon, reading: Reading, rows: Sequence[Row], *titles: str) -> Column:
    """The reader of some columns of times, which it puts on their days in a scenario."""
    ends = {row["until"] for row in rows if "until" in row.cells}

    def read() -> dict[Cell, timedelta]:
        cells = [row[title] for row in rows for title in titles]
        found = moments(cells, reading.date_order, horizon.days)

        def place(cell: Cell) -> timedelta:
            return timedelta(seconds=typed.placed(cell, found[cell], horizon, cell in ends))

        return columns.each(place)(cells)

    return columns.shared(read)


def record(
    cls: type[T],
    row: Row,
    readers: Mapping[str, Column],
    titles: Mapping[str, str] | None = None,
    also: Sequence[str] = (),
) -> T:
    """Make one record from a row, and refuse the row's cells that have no part in it.

    Args:
        cls: The type of a change, or of the train or trip that a change adds.
        row: Its row.
        readers: The reader of each field.
        titles: The column of each field that files do not name after it.
        also: Columns that the caller has read.
    """
    fields = [field for field in attrs.fields(cls) if field.name in readers]  # type: ignore[arg-type]
    own = {field.name: (titles or {}).get(field.name, records.key(field)) for field in fields}
    first = own[fields[0].name]
    if row[first].is_blank and not row["what"].is_blank:
        own[fields[0].name] = "what"
    used = {"action", *own.values(), *also}
    for cell in (cell for name, cell in row.cells.items() if name not in used):
        if not cell.is_blank:
            raise cell.refusal(f"has no meaning for {row['action'].text}; clear the cell")
    return columns.records(cls, [row], own, **{name: readers[name] for name in own})[0]


def trains(what: str, times: Mapping[str, timedelta], horizon: Horizon) -> Column:
    """A column of trains. A number that several share means the first, and gets a warning."""
    timetable = Timetable(what, times, horizon.first_day)

    def read(cell: Cell) -> str | None:
        runs = timetable.runs(cell)
        if len(runs) > 1:
            first, second = map(timetable.described, runs[:2])
            cell.warn(f"is read as {first}; if {second} is meant, write that name")
        return runs[0] if runs else timetable.unknown(cell)

    return columns.every(read)
