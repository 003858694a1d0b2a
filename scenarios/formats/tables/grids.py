"""A file as rows of values, before anything is known about its columns."""

import io
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice
from pathlib import Path

from attrs import evolve, frozen

from sidings.scenarios.core import files
from sidings.scenarios.core.decoding import decode
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.formats.tables.cells import FORMULA_START, Line
from sidings.scenarios.formats.tables.delimited import DELIMITERS, split_rows

_ZIP = b"PK\x03\x04"
_OLD_OR_LOCKED_WORKBOOK = b"\xd0\xcf\x11\xe0"

_MOST_FILES = 100
"""A folder with more CSV files than this is not one scenario's."""
_LINES_TRIED = 50
"""How many lines tell the delimiter of a file in a folder. More are surer, and slower."""


@frozen(eq=False)
class Grid:
    """A sheet of a workbook, or one way to split a text file.

    Attributes:
        source: The name of the file or the sheet, for messages.
        sheet: The sheet's title; None for a text file.
        lines: Reads the rows from the top, each time that it is called.
        is_hidden: Whether the workbook hides the sheet.
    """

    source: str
    sheet: str | None
    lines: Callable[[], Iterator[Line]]
    is_hidden: bool = False


def is_workbook(content: bytes) -> bool:
    """Whether a file begins as a workbook does. Any other zip file does so too."""
    return content.startswith((_ZIP, _OLD_OR_LOCKED_WORKBOOK))


def read_grids(path: files.FilePath, encoding: str | None) -> list[Grid]:
    """Read a file, and return its grids as `grids_of` does."""
    return grids_of(files.read_bytes(path), os.fspath(path), encoding)


def folder_grids(folder: files.FilePath, encoding: str | None) -> list[Grid]:
    """The CSV files in a folder as the sheets of a workbook, each titled by its file's name."""
    paths = sorted(Path(folder).glob("[!.]*.[cC][sS][vV]"))
    if not 0 < len(paths) <= _MOST_FILES:
        problem = f"is a folder with {len(paths)} CSV files; give it one for each table"
        raise InputError(problem, source=os.fspath(folder))
    return [as_sheet(read_grids(path, encoding), path.stem) for path in paths]


def as_sheet(splits: Sequence[Grid], title: str) -> Grid:
    """A text file as a sheet with a title. `splits` are the ways to split it."""
    return evolve(max(splits, key=_lines_divided), sheet=title)


def _lines_divided(grid: Grid) -> int:
    """How many of a grid's first lines have several cells. The right delimiter gives the most."""
    with suppress(InputError):
        return sum(len(line.values) > 1 for line in islice(grid.lines(), _LINES_TRIED))
    return 0


def grids_of(content: bytes, source: str, encoding: str | None) -> list[Grid]:
    """A grid for each sheet of a workbook, or for each delimiter that a text file may have.

    The caller picks the grid in which it finds its header. A first line such as `sep=;` settles the
    delimiter, as it does in Excel.
    """
    if is_workbook(content):
        from sidings.scenarios.formats.tables.workbooks import sheets

        return [
            Grid(sheet.source, sheet.title, sheet.lines, sheet.is_hidden)
            for sheet in sheets(content, source)
        ]
    text = decode(content, encoding, source).rstrip("\x1a\0")
    declared = re.match(r'"?sep=(.)', text, re.IGNORECASE)
    return [
        Grid(source, None, partial(_split, text, delimiter, source))
        for delimiter in (declared[1] if declared else DELIMITERS)
    ]


def _split(text: str, delimiter: str, source: str) -> Iterator[Line]:
    def error_at(problem: str, number: int) -> InputError:
        return InputError(problem, f"line {number}", source)

    for number, row in split_rows(io.StringIO(text + "\n", newline=""), delimiter, error_at):
        yield Line(number, [_unguarded(value) for value in row])


def _unguarded(text: str) -> str:
    """Undo the two ways in which a CSV file tells a spreadsheet that a cell is text."""
    if text.startswith("'") and FORMULA_START.match(text, 1):
        return text[1:]
    return text[2:-1] if re.fullmatch(r'="[^"]*"', text) else text
