"""Write tables as CSV or as a workbook. Text stays text, even if it looks like a formula."""

import csv
import io
import os
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path

from sidings.scenarios.core import files
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.values import clock
from sidings.scenarios.formats.tables.cells import FORMULA_START, Value

Rows = Sequence[Sequence[Value]]
"""A table to be written, with its header as the first row."""

Fields = Mapping[str, Value]

SUFFIXES = (".csv", ".xlsx")
_WIDEST_COLUMN = 60
"""In characters. Wider columns show long cells whole, but shrink the printed page."""
_EMPTY_COLUMN = 14
"""The least width in a table without rows, which leaves room for what is typed in later."""


def as_rows(columns: Sequence[str], records: Iterable[Fields], if_used: Sequence[str] = ()) -> Rows:
    """A table with these columns, and a row for each record. A missing field is left empty.

    The columns in `if_used` follow, but only those in which some record has a value.
    """
    records = list(records)
    columns = (*columns, *(name for name in if_used if any(each.get(name) for each in records)))
    return [columns, *([record.get(column) for column in columns] for record in records)]


def as_time(moment: timedelta | None, first_day: date | None) -> Value:
    """A time as a cell's value: with its date if the scenario has one, or else in hours."""
    if first_day is None or moment is None:
        return moment
    return datetime.combine(first_day, time()) + moment


def yes_or_no(value: Value) -> Value:
    """A truth value as a word. Any other value stays as it is."""
    return ("yes" if value else "no") if isinstance(value, bool) else value


def settings_table(scenario: Scenario, names: Iterable[str]) -> Rows:
    """The table of a scenario's single values. But for `day_start`, each is an attribute."""

    def value(name: str) -> Value:
        if name == "day_start":  # the hours count on past 24, so nothing is left to infer
            return None if scenario.date else timedelta(0)
        if name == "date":
            return scenario.date and scenario.date.isoformat()
        own = getattr(scenario, name)
        return as_time(own, scenario.date) if name in ("start", "end") else yes_or_no(own)

    return [("setting", "value"), *((name, value(name)) for name in names)]


def is_folder_name(path: files.FilePath) -> bool:
    """Whether a path is that of a folder: one that exists, or a name that ends in a slash."""
    return os.path.isdir(path) or os.fspath(path).endswith(("/", os.sep))


def is_table_name(path: files.FilePath) -> bool:
    """Whether a file's name ends in `.csv` or `.xlsx`."""
    return Path(path).suffix.lower() in SUFFIXES


def write_tables(tables: Mapping[str, Rows], path: files.FilePath) -> None:
    """Write tables, each with its name, as a workbook or a folder of CSV files; or one as CSV.

    Raises:
        InputError: The file's name does not suit the tables, or the file cannot be written.
    """
    suffix = Path(path).suffix.lower()
    if is_folder_name(path):
        _write_folder(tables, Path(path))
    elif suffix == ".xlsx":
        files.write_bytes(path, _workbook(tables))
    elif suffix == ".csv" and len(tables) == 1:
        files.write_bytes(path, _csv(*tables.values()))
    elif len(tables) == 1:
        raise InputError("is not the name of a table; end it in .csv or .xlsx", source=str(path))
    else:
        problem = "cannot hold several tables; end its name in .xlsx, or in / for a folder"
        raise InputError(problem, source=str(path))


def _write_folder(tables: Mapping[str, Rows], folder: Path) -> None:
    """Write a CSV file for each table, once it is clear that all of them can be written."""
    contents = {folder / f"{name}.csv": _csv(rows) for name, rows in tables.items()}
    try:
        folder.mkdir(exist_ok=True)
    except OSError as error:
        problem = f"cannot be made a folder ({error.strerror}); choose another path"
        raise InputError(problem, source=str(folder)) from None
    for path in contents:
        files.check_writable(path)
    for path, content in contents.items():
        files.write_bytes(path, content)


def written(value: Value) -> str:
    """A value as the text of a cell in a CSV file."""
    if isinstance(value, datetime):
        return value.isoformat(" ", "seconds" if value.second else "minutes")
    if isinstance(value, timedelta):
        return clock(value)
    if isinstance(value, float) and len(str(value).partition(".")[2]) == 3:
        return f"{value}0"  # Without the zero, 1.234 could be read as 1234.
    return "" if value is None else str(value)


def _csv(rows: Rows) -> bytes:
    stream = io.StringIO()
    texts = (map(written, row) for row in rows)
    csv.writer(stream).writerows(
        [f"'{text}" if FORMULA_START.match(text) else text for text in row] for row in texts
    )
    return stream.getvalue().encode("utf-8-sig")  # without the mark, Excel assumes a code page


def _workbook(tables: Mapping[str, Rows]) -> bytes:
    """An xlsx file that is ready to print, in which no name can turn into a number or a date."""
    from openpyxl import Workbook
    from openpyxl.styles import Alignment, Font
    from openpyxl.utils import get_column_letter

    book, left = Workbook(), Alignment(horizontal="left")
    book.remove(book.worksheets[0])
    for title, rows in tables.items():
        sheet = book.create_sheet(title)
        for number, row in enumerate(rows, 1):
            for column, value in enumerate(row, 1):
                if value is None or value == "":
                    continue
                cell = sheet.cell(number, column, value)
                cell.number_format, cell.alignment = _number_format(value), left
                if isinstance(value, str):
                    cell.data_type = "s"
                    cell.quotePrefix = bool(FORMULA_START.match(value))
                if number == 1:
                    cell.font = Font(bold=True)
        for column, cells in enumerate(zip(*rows, strict=True), 1):
            width = min(_WIDEST_COLUMN, 3 + max(len(written(value)) for value in cells))
            least = _EMPTY_COLUMN if len(rows) == 1 else 0
            sheet.column_dimensions[get_column_letter(column)].width = max(least, width)
        sheet.freeze_panes, sheet.print_title_rows = "A2", "1:1"
        sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
        sheet.sheet_properties.pageSetUpPr.fitToPage = True
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _number_format(value: Value) -> str:
    if isinstance(value, datetime):
        return "yyyy-mm-dd hh:mm" + (":ss" if value.second else "")
    if isinstance(value, timedelta):
        return "[hh]:mm" + (":ss" if value.seconds % 60 else "")
    return "@" if isinstance(value, str) else "General"
