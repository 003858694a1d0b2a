"""The rows that describe the yard: unit types, tracks and routes."""

from collections.abc import Sequence

from sidings.scenarios.shunting.parts import Route, Track, UnitType, Via
from sidings.scenarios.tables.cells import Cell
from sidings.scenarios.tables.columns import tally
from sidings.scenarios.tables.names import Names, new_name, optional_name, split
from sidings.scenarios.tables.numbers import YES_OR_NO, number, numbers, word
from sidings.scenarios.tables.rows import Row

_OPEN = {"a": "A", "b": "B", "ab": "AB", "ba": "AB", "both": "AB"}
_REVERSES: dict[str, bool | str] = {**YES_OR_NO, "a": "A", "b": "B", "ab": True, "both": True}


def _lengths(rows: Sequence[Row], decimal: str | None) -> list[float]:
    lengths = numbers((row["length"] for row in rows), decimal)
    for row in rows:
        if row["length"] not in lengths:
            raise row["length"].refusal("is not a length; write metres, such as 108.56")
    return list(lengths.values())


def read_types(rows: Sequence[Row], decimal: str | None) -> list[UnitType]:
    spelled: dict[str, str] = {}
    unit_types = []
    for row, length in zip(rows, _lengths(rows, decimal), strict=True):
        name = new_name(row["type"])
        family = name
        if given := optional_name(row["family"]):
            family = Names("family", spelled).find(given, row["family"]) or given
        with row.blamed(name="type"):
            unit_types.append(UnitType(name, length, spelled.setdefault(family, family)))
    return unit_types


def read_tracks(rows: Sequence[Row], types: Names, decimal: str | None) -> list[Track]:
    longest = numbers((row["max_train_length"] for row in rows), decimal)
    tracks = []
    for row, length in zip(rows, _lengths(rows, decimal), strict=True):
        ends, reverses = row["open"], row["reverses"]
        with row.blamed(name="track"):
            track = Track(
                new_name(row["track"]),
                length,
                "A" if ends.is_blank else word(ends, _OPEN, ("A", "B", "AB")),
                not reverses.is_blank and word(reverses, _REVERSES, ("yes", "no", "A", "B")),
                longest.get(row["max_train_length"]),
                tally(row["costs"], types),
            )
        tracks.append(track)
    return tracks


def _part(cell: Cell, text: str) -> Cell:
    return Cell(text, cell.place, cell.source)


def read_routes(rows: Sequence[Row], tracks: Names, decimal: str | None) -> list[Route]:
    longest = numbers((row["max_length"] for row in rows), decimal)
    routes = []
    for row in rows:
        between = [tracks.require(row[end].text, row[end]) for end in ("from", "to")]
        through = [tracks.require(name, row["via"]) for name in tracks.several(row["via"])]
        cell = row["overhang"]
        overhangs = [number(_part(cell, part), decimal) or 0 for part in split(cell)]
        if not any(overhangs):
            overhangs = [0] * len(through)
        if len(overhangs) != len(through):
            raise cell.refusal("does not fit the via column; give one length for each via track")
        with row.blamed(between="to"):
            via = [Via(*pair) for pair in zip(through, overhangs, strict=True)]
            routes.append(Route(between, longest.get(row["max_length"]), via))
    return routes
