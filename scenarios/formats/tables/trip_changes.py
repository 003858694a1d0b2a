"""What the tables of changes to circulations and to unit diagrams share."""

from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar

from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.core.trip_changes import AddTrip
from sidings.scenarios.formats.tables import changes, columns, networks
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.columns import Column
from sidings.scenarios.formats.tables.names import Names, new_name
from sidings.scenarios.formats.tables.rows import Row

T = TypeVar("T")


def readers(
    span: Horizon, stations: Names, types: Iterable[str], rows: Sequence[Row], reading: Reading
) -> dict[str, Column]:
    """The readers of the times, of a delay, and of the fields that every kind's trips have."""
    timed = ("departs", "arrives", "since", "until")
    return {
        **dict.fromkeys(timed, changes.times(span, reading, rows, *timed)),
        **dict.fromkeys(("origin", "destination"), columns.references(stations)),
        **dict.fromkeys(("max_cars", "max_units"), columns.amounts(reading)),
        "name": columns.each(new_name),
        "by": columns.durations,
        "km": columns.distances(reading),
        "demand": lambda cells: networks.seats(cells, reading),
        "barred": columns.each(Names("unit type", types).several),
    }


def read(
    rows: Sequence[Row],
    actions: Sequence[type[T]],
    readers: Mapping[str, Column],
    trip_titles: Mapping[str, str] | None = None,
) -> dict[Row, T | AddTrip]:
    """The change in each row. `trip_titles` has the columns not named after a trip's field."""

    def change(row: Row) -> T | AddTrip:
        cls = changes.action_of(row, actions)
        if cls is AddTrip:
            titles = {"name": "trip", **(trip_titles or {})}
            return AddTrip(changes.record(Trip, row, readers, titles))
        return changes.record(cls, row, readers)

    return dict(zip(rows, read_each(rows, change), strict=True))
