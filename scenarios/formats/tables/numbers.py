"""Numbers, flags and choices in cells."""

import re
from collections.abc import Iterable, Mapping
from typing import TypeVar

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables.cells import Cell, folded
from sidings.scenarios.formats.tables.headings import key

T = TypeVar("T")

YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "waar", "wahr", "oui", "vrai"), True),
    **dict.fromkeys(("no", "n", "false", "0", "nee", "nein", "onwaar", "falsch", "non"), False),
    **dict.fromkeys(("faux", "nej", "falsk"), False),
    **dict.fromkeys(("j", "sand"), True),
}
_ABSURD_LENGTH = 10_000  # nothing in a yard is so long, so 69.360 has decimals
_SWISS_THOUSANDS = re.compile("(?<=[0-9])['\u2019](?=[0-9]{3})")
_GROUPED = {
    ".": re.compile(r"[+-]?([0-9]*|[1-9][0-9]{0,2}(,[0-9]{3})+)(\.[0-9]*)?(e[+-]?[0-9]{1,2})?"),
    ",": re.compile(r"[+-]?([0-9]*|[1-9][0-9]{0,2}(\.[0-9]{3})+)(,[0-9]*)?(e[+-]?[0-9]{1,2})?"),
}


def numbers(
    cells: Iterable[Cell], decimal: str | None, absurd: float = _ABSURD_LENGTH
) -> dict[Cell, float]:
    """A column's numbers, without its blank cells.

    The text 1.200 may be 1.2 or 1200. The user's `decimal` mark settles that, or else the column's
    other cells, or else the rule that no number is as large as `absurd`. Failing all, it is an
    error.
    """
    read = read_each(cells, lambda cell: (cell, {} if cell.is_blank else _readings(cell)))
    readings = {cell: by_mark for cell, by_mark in read if by_mark}
    # A cell that can be read with only one decimal mark shows which the column has.
    shown = {mark for by_mark in readings.values() if len(by_mark) == 1 for mark in by_mark}
    marks = {decimal} if decimal else shown
    found = {}
    for cell, by_mark in readings.items():
        if len(set(by_mark.values())) > 1 and len(marks) == 1:
            by_mark = {mark: by_mark[mark] for mark in marks}
        least, most = min(by_mark.values()), max(by_mark.values())
        if least != most and most < absurd:
            raise cell.refusal(
                f'could be {least:g} or {most:g}; give --decimal "." or --decimal "," to import '
                "it, or write the number as here"
            )
        found[cell] = least
    return found


def number(cell: Cell, decimal: str | None = None) -> float | None:
    """The number in one cell; None if it is blank."""
    return numbers([cell], decimal).get(cell)


def possible_numbers(cell: Cell) -> set[float]:
    """The values that a cell may have, under either decimal mark. Any other text has none."""
    try:
        return set(_readings(cell).values())
    except InputError:
        return set()


def _readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that it allows."""
    if isinstance(cell.value, int | float) and not isinstance(cell.value, bool):
        return dict.fromkeys(_GROUPED, cell.value)
    text = _SWISS_THOUSANDS.sub("", folded(cell.text))
    readings = {}
    for mark, pattern in _GROUPED.items():
        if len(text) < 40 and pattern.fullmatch(text) and re.match(r"[+-]?[.,]?[0-9]", text):
            value = float(text.replace("," if mark == "." else ".", "").replace(mark, "."))
            readings[mark] = int(value) if value.is_integer() else value
    if not readings:
        raise cell.refusal("is not a number; write one such as 108.56")
    return readings


def word(cell: Cell, meanings: Mapping[str, T], usual: Iterable[str]) -> T:
    """What a cell means, by its letters alone. `usual` are the words to recommend."""
    found = key(cell.text)
    if found not in meanings:
        raise cell.refusal(f"is not understood; write {listed(usual, 'or')}")
    return meanings[found]
