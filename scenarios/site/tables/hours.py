"""The rows of a site that have hours: facilities, staff, closures and passing traffic."""

from collections.abc import Sequence
from typing import TypeVar

from attrs import evolve

from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.cells import as_text, folded
from sidings.scenarios.formats.tables.names import Names, new_name
from sidings.scenarios.formats.tables.nights import BAND, Night
from sidings.scenarios.formats.tables.numbers import number
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.site.closures import Closure, Passing
from sidings.scenarios.site.layout import Facility, Hours
from sidings.scenarios.site.staff import Person
from sidings.scenarios.site.tables.ground import foreign_ids
from sidings.scenarios.site.tables.layouts import FOREIGN_ID

T = TypeVar("T")


def read_facilities(
    rows: Sequence[Row], parts: Names, tasks: columns.Column, night: Night
) -> tuple[list[Facility], list[Row]]:
    """The facilities, and the first row of each. Further rows of one add to its hours."""
    return _with_hours(
        Facility,
        rows,
        "facility",
        "hours",
        night,
        tracks=_or_nothing(columns.lists_of(parts)),
        tasks=_or_nothing(tasks),
        capacity=columns.each(number),
    )


def read_staff(
    rows: Sequence[Row], skills: columns.Column, night: Night
) -> tuple[list[Person], list[Row]]:
    """The people, and the first row of each. Further rows of one are further shifts."""
    return _with_hours(Person, rows, "name", "shifts", night, skills=_or_nothing(skills))


def read_closures(rows: Sequence[Row], parts: Names, night: Night) -> list[Closure]:
    """The closures in some rows."""
    bands = dict.fromkeys(BAND, night.bands(rows))
    return columns.records(
        Closure, rows, {"part": "track"}, part=columns.known_names(parts), **bands
    )


def read_passing(rows: Sequence[Row], parts: Names, night: Night) -> list[Passing]:
    """The passing traffic in some rows."""
    return columns.records(
        Passing,
        rows,
        {"name": "train"},
        name=columns.every(lambda cell: new_name(cell) or None),
        parts=columns.lists_of(parts),
        **dict.fromkeys(BAND, night.bands(rows)),
    )


def _or_nothing(column: columns.Column) -> columns.Column:
    """A column of lists in which a dash is the empty list, and not the default."""
    return lambda cells: {**{cell: () for cell in cells if cell.text}, **column(cells)}


def _with_hours(
    cls: type[T],
    rows: Sequence[Row],
    title: str,
    field: str,
    night: Night,
    **readers: columns.Column,
) -> tuple[list[T], list[Row]]:
    """Records that have a row for each entry of their hours, and the first row of each.

    Args:
        cls: The type of record.
        rows: The table. A row without a name continues the one above.
        title: The column of the names.
        field: The field that takes the hours.
        night: What tells their days.
        readers: The readers of the other columns.
    """
    groups: dict[str, list[Row]] = {}
    name = ""
    for row, own in zip(rows, read_each(rows, lambda row: new_name(row[title])), strict=True):
        name = own or name
        groups.setdefault(name, []).append(row)
    firsts = [own[0] for own in groups.values()]
    timed = [row for row in rows if not all(row[column].is_blank for column in BAND)]
    with Problems() as problems:
        with problems.noted:
            names, titles = columns.names("entries"), {"name": title, "id": FOREIGN_ID}
            records = columns.records(cls, firsts, titles, name=names, id=foreign_ids, **readers)
        with problems.noted:
            found = columns.records(Hours, timed, {}, **dict.fromkeys(BAND, night.bands(timed)))
        for first, *others in groups.values():
            for row in others:
                with problems.noted:
                    _check_continues(row, first, (*readers, FOREIGN_ID))
    hours = dict(zip(timed, found, strict=True))
    return [
        evolve(record, **{field: [hours[row] for row in own if row in hours]})  # type: ignore[misc]
        for record, own in zip(records, groups.values(), strict=True)
    ], firsts


def _check_continues(row: Row, first: Row, titles: Sequence[str]) -> None:
    """Refuse a further row of a record, unless all that it adds is hours."""
    for title in titles:
        if folded(row[title].text) not in ("", folded(as_text(first[title].value))):
            raise row[title].refusal(f"differs from row {first.number}; clear it, or make it equal")
    for each in (first, row):
        if each["since"].is_blank and each["until"].is_blank:
            problem = f"is empty, though rows {first.number} and {row.number} have one name"
            raise each["since"].error(f"{problem}; give each row its hours, or its own name")
