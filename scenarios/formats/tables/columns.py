"""Records from rows, with a reader for each column. A blank cell gives the field's default."""

import math
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from typing import TypeVar

import attrs

from sidings.scenarios.core import limits
from sidings.scenarios.core import records as record_types
from sidings.scenarios.core.errors import InputError, quoted, together
from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import measures
from sidings.scenarios.formats.tables.cells import Cell, Reading, as_text
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.names import Names, new_name, optional_name, split
from sidings.scenarios.formats.tables.numbers import YES_OR_NO, number, numbers, word
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import duration

T = TypeVar("T")
Column = Callable[[Sequence[Cell]], Mapping[Cell, object]]
"""Reads all of a column at once, since one cell may settle how another is meant."""


def records(
    cls: type[T], rows: Sequence[Row], titles: Mapping[str, str], **columns: Column
) -> list[T]:
    """Make a record of each row.

    Args:
        cls: The type of record.
        rows: The table.
        titles: The column of each field whose column is not named after it.
        columns: The reader of each field's column.

    Raises:
        InputError: For every cell that is wrong.
    """
    cells = {field: [row[titles.get(field, field)] for row in rows] for field in columns}
    needed = {f.name for f in attrs.fields(cls) if f.default is attrs.NOTHING}  # type: ignore[arg-type]
    found = []
    with Problems() as problems:
        read = {field: _read(columns[field], cells[field], problems) for field in columns}
        for index, row in enumerate(rows):
            own = {field: cells[field][index] for field in columns}
            fields = {field: read[field][c] for field, c in own.items() if c in read[field]}
            with problems.noted, row.blamed(**titles):
                if needed <= fields.keys() and _UNREADABLE not in fields.values():
                    found.append(record_types.build(cls, fields))
                    continue
                for field in sorted(needed - fields.keys()):
                    problems.add(own[field].error("is empty; fill it in"))
                readable = {name: each for name, each in fields.items() if each is not _UNREADABLE}
                record_types.check_values(cls, readable)
    return found


_UNREADABLE = object()
"""Stands for the value of a cell whose error has been noted already."""


def _read(column: Column, cells: Sequence[Cell], problems: Problems) -> Mapping[Cell, object]:
    """A column's values. If it has errors, what each cell means by itself, so checks can go on."""
    with problems.noted:
        return column(cells)
    found: dict[Cell, object] = dict.fromkeys(cells, _UNREADABLE)
    with warnings.catch_warnings(action="ignore"):
        for cell in cells:
            with suppress(InputError):
                alone = column([cell])
                if cell in alone:
                    found[cell] = alone[cell]
                else:
                    del found[cell]
    return found


def each(read: Callable[[Cell], T]) -> Callable[[Sequence[Cell]], dict[Cell, T]]:
    """A column whose cells are read one by one, but for the blank ones."""
    return every(lambda cell: None if cell.is_blank else read(cell))


def every(read: Callable[[Cell], T | None]) -> Callable[[Sequence[Cell]], dict[Cell, T]]:
    """A column whose cells are read one by one. One that gives None counts as blank."""

    def column(cells: Sequence[Cell]) -> dict[Cell, T]:
        pairs = zip(cells, read_each(cells, read), strict=True)
        return {cell: value for cell, value in pairs if value is not None}

    return column


def shared(read: Callable[[], Mapping[Cell, object]]) -> Column:
    """The reader of columns that are read together, and once. Each raises its own errors."""
    found: Mapping[Cell, object] = {}
    errors: Sequence[InputError] = ()
    try:
        found = read()
    except InputError as error:
        errors = error.errors

    def column(cells: Sequence[Cell]) -> Mapping[Cell, object]:
        if errors:
            places = {cell.place for cell in cells}
            raise together([each for each in errors if each.field in places] or errors[:1])
        return found

    return column


def names(what: str) -> Column:
    """A column that names some things, such as `tracks`. No two may have one name."""

    def column(cells: Sequence[Cell]) -> dict[Cell, str]:
        seen: set[str] = set()

        def read(cell: Cell) -> str | None:
            name = new_name(cell)
            if name in seen:
                raise cell.error(f"two {what} are named {quoted(name)}; give each its own name")
            if name:
                seen.add(name)
            return name or None

        return every(read)(cells)

    return column


def families(type_cells: Iterable[Cell]) -> Column:
    """A column of families, each spelled like the type of that name or else as it first is."""
    types = Names("family", (as_text(cell.value) for cell in type_cells))
    spelled: list[str] = []

    def read(cell: Cell) -> str | None:
        given = optional_name(cell)
        if given is None:
            return None
        family = types.find(given, cell) or Names("family", spelled).find(given, cell)
        if family is None:
            spelled.append(given)
        return family or given

    return every(read)


def references(known: Names) -> Column:
    """A column of names from another table. An unknown one is given as written."""
    return every(known.one)


def known_names(known: Names) -> Column:
    """A column of names from another table. An unknown one is an error."""

    def read(cell: Cell) -> str | None:
        name = known.one(cell)
        return name and known.require(name, cell)

    return every(read)


def lists_of(known: Names) -> Callable[[Sequence[Cell]], dict[Cell, list[str]]]:
    """A column of lists of names from another table. An unknown one is an error."""
    return every(lambda cell: [known.require(n, cell) for n in known.several(cell) if n] or None)


def amounts(reading: Reading) -> Callable[[Sequence[Cell]], dict[Cell, float]]:
    """A column of plain numbers."""
    return lambda cells: numbers(cells, reading.decimal, math.inf)


def room(reading: Reading) -> Callable[[Sequence[Cell]], dict[Cell, float]]:
    """A column of the metres that things offer, such as tracks. They are rounded down."""
    return lambda cells: measures.lengths(cells, reading.decimal, up=False)


def lengths(reading: Reading) -> Column:
    """A column of the metres that things take, such as units. They are rounded up."""
    return lambda cells: measures.lengths(cells, reading.decimal, up=True)


def distances(reading: Reading, most: float = limits.LONGEST_TRIP) -> Column:
    """A column of kilometres. A reading of a number as `most` or more is ruled out."""
    return lambda cells: measures.distances(cells, reading.decimal, most)


def words(
    meanings: Mapping[str, T], usual: Iterable[str]
) -> Callable[[Sequence[Cell]], dict[Cell, T]]:
    """A column of words with the given meanings. An error recommends the `usual` ones."""

    def read(cell: Cell) -> T | None:
        # "none" may be one of the words, and is then no blank.
        is_blank = cell.is_blank and cell.text.casefold() not in meanings
        return None if is_blank else word(cell, meanings, usual)

    return every(read)


def choices(*allowed: str) -> Callable[[Sequence[Cell]], dict[Cell, str]]:
    """A column that has one of a few words."""
    return words({key(choice): choice for choice in allowed}, allowed)


flags = words(YES_OR_NO, ("yes", "no"))
durations = each(duration)


def tally(cell: Cell, known: Names | None, example: str = "SLT-4=2 + VIRM-6=3") -> dict[str, int]:
    """Read a cell such as `SLT-4=2 + VIRM-6=3`. With `known`, only those names are allowed."""
    counts: dict[str, int] = {}
    for entry in [] if cell.is_blank else split(cell):
        written, _, amount = entry.rpartition("=")
        if not written or not amount.strip().isdecimal():
            raise cell.refusal(f"is not understood; write it as {example}")
        name = known.require(written.strip(), cell) if known else written.strip()
        if name in counts:
            raise cell.refusal(f"has {name} twice; keep one")
        counts[name] = int(number(cell.part(amount)) or 0)
    return counts
