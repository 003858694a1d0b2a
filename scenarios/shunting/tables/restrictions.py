"""The tables of closures and of quiet times."""

from collections.abc import Iterable, Sequence
from datetime import date

from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.names import Names, joined
from sidings.scenarios.formats.tables.nights import BAND, Night
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.writing import Rows, as_time
from sidings.scenarios.shunting.parts import Closure, Quiet


def read_closures(rows: Sequence[Row], tracks: Names, night: Night) -> list[Closure]:
    """The closures in some rows. A row that joins several tracks by + closes each of them."""
    cells = [row["track"] for row in rows]
    named = columns.lists_of(tracks)(cells)
    times = dict.fromkeys(BAND, night.single_bands(rows))
    each = [
        row.with_cells(track=cell.part(name))
        for row, cell in zip(rows, cells, strict=True)
        for name in named.get(cell, [""])
    ]
    return columns.records(
        Closure, each, {}, track=columns.every(lambda c: c.value or None), **times
    )


def read_quiet(rows: Sequence[Row], night: Night) -> list[Quiet]:
    """The quiet times in some rows."""
    return columns.records(Quiet, rows, {}, **dict.fromkeys(BAND, night.single_bands(rows)))


def closures_table(closures: Iterable[Closure], day: date | None) -> Rows:
    """The table that `read_closures` reads."""
    rows = ((joined([c.track]), as_time(c.since, day), as_time(c.until, day)) for c in closures)
    return [("track", *BAND), *rows]


def quiet_table(quiet: Iterable[Quiet], day: date | None) -> Rows:
    """The table that `read_quiet` reads."""
    return [BAND, *((as_time(each.since, day), as_time(each.until, day)) for each in quiet)]
