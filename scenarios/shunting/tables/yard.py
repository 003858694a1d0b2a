"""The rows that describe the yard: unit types, tracks and routes."""

from collections.abc import Sequence

from sidings.scenarios.core.errors import warn
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.formats.tables import columns, measures
from sidings.scenarios.formats.tables.cells import Reading, as_text, means_nothing
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.formats.tables.names import Names, split
from sidings.scenarios.formats.tables.notes import read_note
from sidings.scenarios.formats.tables.numbers import YES_OR_NO
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.parts import Route, Track, UnitType, Via
from sidings.scenarios.shunting.tables.layouts import meanings

FORMS = meanings(
    A="dead-end stub buffer-stop single-ended kopspoor doodlopend stumpfgleis kopfgleis blindspor",
    AB="through through-road double-ended doorgaand doorrijspoor durchgangsgleis gennemgående",
)
"""The open ends that each word for the form of a track stands for."""
_OPEN = FORMS | meanings(A="a", B="b", AB="ab ba both beide begge")
_REVERSES: dict[str, bool | str] = {**YES_OR_NO, "a": "A", "b": "B", "ab": True, "both": True}


def read_types(rows: Sequence[Row], reading: Reading) -> list[UnitType]:
    """The unit types in some rows."""
    return columns.records(
        UnitType,
        rows,
        {"name": "type"},
        name=columns.names("unit types"),
        length=columns.lengths(reading),
        family=columns.families(row["type"] for row in rows),
    )


def read_tracks(rows: Sequence[Row], types: Names, reading: Reading) -> list[Track]:
    """The tracks of one yard."""
    return columns.records(
        Track,
        rows,
        {"name": "track", "open": _column_of_open_ends(rows)},
        name=columns.names("tracks"),
        length=columns.room(reading),
        open=columns.words(_OPEN, ("A", "B", "AB")),
        reverses=columns.words(_REVERSES, ("yes", "no", "A", "B")),
        max_train_length=columns.room(reading),
        costs=columns.each(lambda cell: columns.tally(cell, types)),
        barred=columns.lists_of(types),
        note=columns.every(read_note),
    )


def _column_of_open_ends(rows: Sequence[Row]) -> str:
    """A column such as "Type" gives the open ends if it says only "Dead end" or "Through"."""
    if not rows or "track_form" not in rows[0].cells:
        return "open"
    texts = [as_text(row["track_form"].value) for row in rows]
    if "open" not in rows[0].cells and all(key(t) in FORMS or means_nothing(t) for t in texts):
        return "track_form"
    problem = "the column is left out; to give the open ends, head it 'open' and write A, B or AB"
    warn(f"{rows[0]['track_form'].place}: {problem}", rows[0].source)
    return "open"


def read_routes(rows: Sequence[Row], tracks: Names, reading: Reading) -> list[Route]:
    """The routes between the tracks of one yard."""
    longest = columns.room(reading)([row["max_length"] for row in rows])

    def read(row: Row) -> Route:
        between = [tracks.require(row[end].text, row[end]) for end in ("from", "to")]
        through = [tracks.require(name, row["via"]) for name in tracks.several(row["via"])]
        parts = [row["overhang"].part(part) for part in split(row["overhang"])]
        metres = measures.lengths(parts, reading.decimal, up=False)
        overhangs = [metres.get(part, 0) for part in parts]
        if not any(overhangs):
            overhangs = [0] * len(through)
        if len(overhangs) != len(through):
            problem = "does not fit the via column; give one length for each via track"
            raise row["overhang"].refusal(problem)
        with row.blamed(between="to"):
            via = [Via(*pair) for pair in zip(through, overhangs, strict=True)]
            return Route(between, longest.get(row["max_length"]), via)

    return read_each(rows, read)
