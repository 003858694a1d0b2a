"""The sheets of an xlsx workbook, with the values that its user sees."""

import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, partial
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from sidings.scenarios import limits
from sidings.scenarios.errors import InputError
from sidings.scenarios.tables.cells import Line, Value

_MERGED = re.compile(rb'<(?:\w+:)?mergeCell ref="([A-Z]+[0-9]+:[A-Z]+[0-9]+)"')
_UNCALCULATED = re.compile(
    rb'<c r="([A-Z]+[0-9]+)"(?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)


def sheets(content: bytes, source: str) -> list[tuple[str, Callable[[], Iterator[Line]]]]:
    with _read_with_care(source):
        archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
            problem = f"unpacks to over {limits.UNPACKED_BYTES // 10**6} MB; remove other sheets"
            raise InputError(problem, source=source)
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)

    @cache
    def read(title: str) -> list[Line]:
        sheet: Any = book[title]
        with _read_with_care(source):
            # In the mode that streams, openpyxl tells of neither merged cells nor formulas.
            markup = archive.read(sheet._worksheet_path)
            return list(_lines(sheet, markup, f"{source}, sheet {title}"))

    def lines(title: str) -> Iterator[Line]:
        return iter(read(title))

    return [(sheet.title, partial(lines, sheet.title)) for sheet in book.worksheets]


@contextmanager
def _read_with_care(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            yield
    except InputError:
        raise
    except Exception:  # a damaged file fails in zip, XML or openpyxl, each in many ways
        problem = "is not an xlsx workbook, or is damaged or locked; save it as xlsx or CSV"
        raise InputError(problem, source=source) from None


def _lines(sheet: Any, markup: bytes, source: str) -> Iterator[Line]:
    if formula := _UNCALCULATED.search(markup):
        problem = "is a formula without a value; open the workbook in a spreadsheet and save it"
        raise InputError(problem, f"cell {formula[1].decode()}", source)
    merged_down: dict[int, list[tuple[int, int]]] = {}
    for cells in _MERGED.findall(markup):
        left, top, _, bottom = (bound or 0 for bound in range_boundaries(cells.decode()))
        merged_down.setdefault(top, []).append((left - 1, bottom))
    carried: dict[int, tuple[Value, int]] = {}
    sheet.reset_dimensions()  # some programs state them wrongly
    for number, cells in enumerate(sheet.iter_rows(), 1):
        row = [_shown(cell) for cell in cells[: limits.COLUMNS + 1]]
        if all(value is None for value in row):
            continue
        for column, bottom in merged_down.get(number, ()):
            if column < len(row):
                carried[column] = (row[column], bottom)
        for column, (value, bottom) in carried.items():
            if number <= bottom:
                row += [None] * (column + 1 - len(row))
                row[column] = value
        yield number, row


def _shown(cell: Any) -> Value:
    """A number keeps the zeros that its format shows: 007 is a name, and 7.10 a time."""
    value: Value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool):
        if re.fullmatch("00+", cell.number_format) and value == round(value):
            return f"{round(value):0{len(cell.number_format)}}"
        if cell.number_format in ("0.00", "00.00") and value == round(value, 2):
            return f"{value:0{len(cell.number_format)}.2f}"
    return value
