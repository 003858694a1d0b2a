"""Rows of plain text, for whatever shows them."""

from collections.abc import Collection, Sequence

from attrs import frozen


@frozen
class Table:
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    stressed: Collection[int] = ()
    """The rows that deserve a second look."""
