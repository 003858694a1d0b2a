"""Free text in tables. It never makes a table wrong, whatever it holds."""

from collections.abc import Sequence

from sidings.scenarios.core import limits, values
from sidings.scenarios.formats.tables.cells import Cell, Line, Reading, Value, as_text
from sidings.scenarios.formats.tables.headings import REMARKS, key
from sidings.scenarios.formats.tables.layouts import NOTE


def note_columns(titles: Sequence[Value], taken: Sequence[int], reading: Reading) -> list[int]:
    """Where a header has remarks that are neither read as something else nor to be left out."""
    wanted = REMARKS - {key(title) for title in reading.columns.get(NOTE, ())}
    return [n for n, title in enumerate(titles) if key(title) in wanted and n not in taken]


def note_in(line: Line, columns: Sequence[int]) -> str:
    """The remarks of a line as one text. One that is struck through no longer holds."""
    texts = (as_text(line.value(n)) for n in columns if not line.look(n).is_struck)
    return "; ".join(filter(None, texts))


def read_note(cell: Cell) -> str:
    """The note in a cell, without control characters, and shortened if it is over the limit."""
    text = values.UNPRINTABLE.sub("", as_text(cell.value)).strip()
    if len(text) <= limits.NOTE_CHARACTERS:
        return text
    cell.warn(f"only the first {limits.NOTE_CHARACTERS:,} characters of the note are kept")
    return text[: limits.NOTE_CHARACTERS]
