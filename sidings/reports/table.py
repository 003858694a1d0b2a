"""Rows of plain text, for whatever shows them."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Self

from attrs import frozen

from sidings.scenarios.core import values


class Time(str):
    """A time in a table. Its text is as a file or the terminal has it, such as `25:15`.

    A page shows it as a clock does, with the day, and so needs its `seconds` and `first_day`.
    """

    seconds: int
    first_day: date | None

    @classmethod
    def of(cls, moment: timedelta | int, first_day: date | None) -> Self:
        """Make the cell for a moment, which counts from the midnight that begins `first_day`."""
        cell = cls(values.when(moment, first_day))
        cell.seconds = values.seconds(moment) if isinstance(moment, timedelta) else moment
        cell.first_day = first_day
        return cell


@frozen
class Table:
    """A table of texts.

    Attributes:
        header: The title of each column.
        rows: The cells of each row.
        stressed: The indices of the rows that are to stand out, such as those of moves.
        names: For each row, the units, trains and places by which a page's search finds it.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    stressed: Collection[int] = ()
    names: Sequence[Sequence[str]] = ()

    def without_empty_columns(self) -> "Table":
        """Return the table without the columns in which no row has anything."""
        kept = [n for n in range(len(self.header)) if any(row[n] for row in self.rows)]
        rows = [tuple(row[n] for n in kept) for row in self.rows]
        return Table(tuple(self.header[n] for n in kept), rows, self.stressed, self.names)


@frozen
class Listing:
    """The part of a plan that concerns one unit, place or person, which a page folds away.

    Attributes:
        name: The name of that unit, place or person.
        summary: A few words that are shown beside the name.
        table: What is shown once it is unfolded.
    """

    name: str
    summary: str
    table: Table
