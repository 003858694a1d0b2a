"""The units of a train or of a standing group, from one row or from a row for each unit."""

from collections.abc import Sequence

from sidings.scenarios.core.problems import read_each
from sidings.scenarios.core.words import counted
from sidings.scenarios.formats.tables.cells import Cell, as_text
from sidings.scenarios.formats.tables.names import Names, optional_name, split
from sidings.scenarios.formats.tables.notes import read_note
from sidings.scenarios.formats.tables.numbers import number
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.parts import Standing, Unit

COLUMNS = {"name": "train", "id": "ids"}
"""The columns of the fields of a train or a unit that have another name."""


def types_of(row: Row, types: Names) -> list[str]:
    """The unit types in a row."""
    cell = row["units"]
    return [types.require(name, cell) for name in types.several(cell) or [cell.text]]


def read_units(
    rows: Sequence[Row], types: Names, fleet: Names | None = None, noted: bool = False
) -> list[Unit]:
    """The units in some rows, in the order of their `position` if they have one.

    With a `fleet`, ids refer to its units; without one, they name new units. If they are
    `noted`, the note of a row is about its units.
    """

    def read(row: Row) -> list[Unit]:
        names = types_of(row, types)
        ids, wishes = (_ids(row[column], len(names), fleet) for column in ("ids", "prefer"))
        with row.blamed(**COLUMNS):
            notes = _notes(row, len(names), read_note(row["note"]) if noted else "")
            each = zip(names, ids, wishes, notes, strict=True)
            return [Unit(name, own, wish, note=note) for name, own, wish, note in each]

    units = dict(zip(rows, read_each(rows, read), strict=True))
    return [unit for row in in_order(rows) for unit in units[row]]


def in_order(rows: Sequence[Row]) -> Sequence[Row]:
    """The rows of one train, in the order of their `position` if they have one."""
    positions = read_each(rows, lambda row: number(row["position"])) if len(rows) > 1 else []
    if all(position is None for position in positions):
        return rows
    for index, row in enumerate(rows):
        if positions[index] is None or positions[index] in positions[:index]:
            raise row["position"].error("is empty or taken; give each unit its own position")
    return [rows[index] for index in sorted(range(len(rows)), key=lambda n: positions[n] or 0)]


def _ids(cell: Cell, count: int, fleet: Names | None) -> list[str | None]:
    """The ids of `count` units from one cell, with None where a unit has none."""
    names = [optional_name(cell) or ""] if count == 1 else split(cell, with_blanks=True)
    if count > 1 and len(names) == 1:
        names = next(filter(lambda own: len(own) == count, _other_lists(names[0])), names)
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


def _notes(row: Row, count: int, of_row: str) -> list[str]:
    """The notes of a row's `count` units: each one's own, and then the one that they share."""
    cell = row["unit_notes"]
    own = split(cell, with_blanks=True)
    if count == 1 and len(own) > 1:
        own = [cell.text]
    if len(own) != count and any(own):
        problem = f"is not {counted(count, 'note')}; give one for each unit, joined by +"
        raise cell.refusal(f"{problem}, with - where there is none")
    joint = (
        "; ".join(filter(None, (note, of_row))) for note in (own if any(own) else [""] * count)
    )
    return [read_note(cell.part(note)) for note in joint]


def _other_lists(text: str) -> list[list[str]]:
    """A list of ids, split at each mark that people use in place of a plus sign."""
    return [[part.strip() for part in text.split(mark)] for mark in ",;/&"]


def read_standing(
    rows: Sequence[Row], types: Names, tracks: Names
) -> tuple[list[Standing], list[Row]]:
    """The standing groups, and the first row of each. Rows with one track make one group."""
    groups: dict[str | Row, list[Row]] = {}
    for row, track in zip(rows, read_each(rows, lambda row: tracks.one(row["track"])), strict=True):
        groups.setdefault(track or row, []).append(row)

    def read(own: Sequence[Row]) -> Standing:
        first = own[0]
        track = tracks.one(first["track"])
        check_repeats(own)
        with first.blamed(**COLUMNS):
            track = track and tracks.require(track, first["track"])
            return Standing(track=track, units=read_units(own, types, noted=True))

    return read_each(groups.values(), read), [own[0] for own in groups.values()]


def check_repeats(rows: Sequence[Row]) -> None:
    """Warn of two equal rows of one train or track: they may be one row that was typed twice."""
    seen: dict[tuple[str, ...], Row] = {}
    for row in rows:
        texts = tuple(
            as_text(row[column].value) for column in ("units", "ids", "position", "tasks")
        )
        if (first := seen.setdefault(texts, row)) is not row and not texts[1]:
            problem = f"repeats row {first.number}, and is read as further units"
            row["units"].warn(f"{problem}; if wrong, delete the row")
            return
