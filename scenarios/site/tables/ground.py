"""The rows that describe a site's fixed things: unit types, parts and gateways."""

from collections.abc import Sequence

from sidings.scenarios.core.problems import Problems
from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.cells import Reading, as_text
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.numbers import number
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.tables.layouts import meanings
from sidings.scenarios.shunting.tables.yard import FORMS
from sidings.scenarios.site.fan import fan, usual_throat
from sidings.scenarios.site.layout import Gateway, Part
from sidings.scenarios.site.stock import UnitType
from sidings.scenarios.site.tables.layouts import FOREIGN_ID, UNIT_TIMES

_PART_TYPES = dict.fromkeys(FORMS, "track") | meanings(
    **{"single-slip": "single-slip"},
    track="track road siding",
    switch="switch points turnout wissel weiche sporskifte",
    slip="slip double-slip",
    crossing="crossing diamond",
    buffer="buffer",
)

foreign_ids = columns.each(lambda cell: cell.text)
"""The reader of a column of Robust-Rail's numbers, which may be too large for a spreadsheet."""


def read_types(rows: Sequence[Row], reading: Reading) -> list[UnitType]:
    """The unit types in some rows."""
    return columns.records(
        UnitType,
        rows,
        {"name": "type"},
        name=columns.names("unit types"),
        length=columns.lengths(reading),
        family=columns.families(row["type"] for row in rows),
        electric=columns.flags,
        carriages=columns.each(number),
        **dict.fromkeys(UNIT_TIMES, columns.durations),
    )


def has_connections(rows: Sequence[Row]) -> bool:
    """Whether a table of tracks says how they are connected. A dash says: to nothing."""
    return any(as_text(row[end].value) for row in rows for end in "ab")


def read_parts(rows: Sequence[Row], names: Names, reading: Reading) -> list[Part]:
    """The parts in some rows, as they are written."""
    with Problems() as problems:
        with problems.noted:
            parts = columns.records(
                Part,
                rows,
                {"name": "track", "id": FOREIGN_ID},
                name=columns.names("parts"),
                type=columns.words(_PART_TYPES, ("track", "switch", "slip", "crossing")),
                a=columns.lists_of(names),
                b=columns.lists_of(names),
                length=columns.room(reading),
                parking=columns.flags,
                reversing=columns.flags,
                electrified=columns.flags,
                id=foreign_ids,
            )
        for row in () if has_connections(rows) else rows:
            with problems.noted:
                _check_road(row, reading)
    return parts


def read_gateways(rows: Sequence[Row], names: Names) -> list[Gateway]:
    """The gateways in some rows."""
    return columns.records(
        Gateway,
        rows,
        {"name": "gateway"},
        name=columns.names("gateways"),
        track=columns.known_names(names),
        side=columns.choices("A", "B"),
        waiting=columns.flags,
    )


def as_fan(
    roads: Sequence[Part], gateways: Sequence[Gateway], longest_train: float, rows: Sequence[Row]
) -> tuple[list[Part], Sequence[Gateway]]:
    """The parts and the gateway of a depot whose table of tracks has no connections.

    `rows` are those of the gateways. Unless one names a road, the usual throat is added.
    """
    if len(gateways) > 1:
        problem = "is a second gateway, but a plain fan has one throat"
        raise rows[1]["gateway"].refusal(f"{problem}; connect the tracks in the columns a and b")
    throat = usual_throat(roads, longest_train)
    gateway = gateways[0] if gateways else Gateway(throat.name, throat.name)
    return fan([*roads, throat] if gateway.track == throat.name else roads, gateway), [gateway]


def _check_road(row: Row, reading: Reading) -> None:
    """Refuse a road of a plain fan that has no length, and warn if it is said to run through."""
    form = key(row["type"].value)
    is_road = not form or _PART_TYPES.get(form) == "track"
    if is_road and not columns.room(reading)([row["length"]]).get(row["length"]):
        raise row["length"].refusal("is no length of a road; give its metres")
    if FORMS.get(form) == "AB":
        row["type"].warn("is planned as a dead end, since the columns a and b give no connections")
