"""The readers' errors and warnings, placed at their cells and worded for the page."""

import re
from collections.abc import Iterator, Sequence

from attrs import frozen

from sidings.scenarios.core.errors import quoted
from sidings.scenarios.formats.tables.headers import letters
from sidings.server.tables.editing import Editor
from sidings.server.tables.reading import Outcome
from sidings.server.tables.sheets import texts_of

_ON_THE_PAGE = {
    r"has .*, but not (.*); the \w+ table needs .* give --column.*": r"lacks \1; in the list above "
    "each of your columns, choose what it means",
    r" If so, give --column.*": " Choose its meaning in the list above it, or leave it out there",
    r"give --column (\w+)=HEADING": r"choose \1 in the list above it",
    r"has no sheet '\w+'; add one with .*": "has no rows; type them, paste them, or drop a file. "
    "If a sheet that is left out has them, click that sheet",
    r"head it '(\w+)'": r"choose \1 in the list above it",
    r"has no rows below its header; add some": "has no rows; type them, or paste them from a "
    "spreadsheet",
    r"give --day-start( \d)": r"set day_start in the settings to\1",
    r"give --day-start with": "set day_start in the settings to",
    r"give --day-start": "set day_start in the settings",
    r"or --day-start": "or to",
    r"give --date-order dmy or --date-order mdy": "choose the order of dates on the left",
    r"--date-order": "the chosen order of dates",
    r'give --decimal "\." or --decimal ","': "choose the decimal mark on the left",
    r", or for a table give --encoding": "",
    r"give --encoding.*": "save the file as UTF-8",
}
"""Where a message names an option of a command, what to say in its place."""
_PLACE = re.compile(r"(?:cell ([A-Z]+)|row |line )([0-9]+)(?: \((\w+)\))?(: )?")


@frozen
class Finding:
    """An error or a warning.

    Attributes:
        text: What is wrong, and what to do.
        is_error: Whether it keeps the scenario from being read.
        sheet: The index of its sheet, if it is about one.
        row: Its row, counted from 0 below the header. The header itself is -1.
        column: Its column, counted from 0.
    """

    text: str
    is_error: bool
    sheet: int | None = None
    row: int | None = None
    column: int | None = None


def for_the_page(message: str) -> str:
    """A reader's message, with the page's controls in place of a command's options."""
    for pattern, words in _ON_THE_PAGE.items():
        message = re.sub(pattern, words, message)
    return message


def findings_in(outcome: Outcome, editors: Sequence[Editor]) -> list[Finding]:
    """All that the planner should hear about some sheets: the errors, and then the warnings."""

    def order(each: Finding) -> tuple[int, ...]:
        place = (each.sheet, each.row, each.column)
        return not each.is_error, *(-2 if index is None else index for index in place)

    return sorted(_findings(outcome, editors), key=order)


def _findings(outcome: Outcome, editors: Sequence[Editor]) -> Iterator[Finding]:
    places = [_Places(index, editor) for index, editor in enumerate(editors)]
    for error in outcome.errors:
        missing = re.match(r"has no sheet '(\w+)'", error.problem)
        own = (
            each
            for each in places
            if (each.table == missing[1] if missing else each.title == error.source)
        )
        yield _placed(next(own, None), ": ".join(filter(None, (error.field, error.problem))), True)
    for each in places:
        if each.table is None:
            yield Finding(
                "is left out; if it is needed, say which table it holds", False, each.index
            )
    by_length = sorted(places, key=lambda each: -len(each.title))
    for warning in outcome.warnings:
        sheet = next((each for each in by_length if warning.startswith(f"{each.title}: ")), None)
        yield _placed(sheet, warning.removeprefix(f"{sheet.title if sheet else 'tables'}: "), False)
    for warning in outcome.scenario.warnings if outcome.scenario else ():
        yield Finding(warning, False)


class _Places:
    """The rows and columns of a sheet, by the names that messages give them."""

    def __init__(self, index: int, editor: Editor) -> None:
        self.index, self.title, self.table = index, editor.sheet.title, editor.sheet.table
        header, width = editor.header, editor.sheet.width
        self.rows = {line.number: row for row, line in enumerate((header.line, *editor.rows), -1)}
        self.columns = {letters(column): column for column in range(width)}
        self.headings = {
            f"column {quoted(heading)}": column
            for column, heading in enumerate(texts_of(header.line, width))
        }


def _placed(sheet: _Places | None, message: str, is_error: bool) -> Finding:
    """A finding at the cell, the row or the column with which its message begins."""
    text = for_the_page(message)
    if sheet is None:
        return Finding(text, is_error)
    if place := _PLACE.match(text):
        row, column = sheet.rows.get(int(place[2])), sheet.columns.get(place[1])
        if place[4] and row is not None:
            named = f"{place[3]}: " if place[3] and column is None else ""
            text = named + text[place.end() :]
        return Finding(text, is_error, sheet.index, row, column)
    for words, column in sheet.headings.items():
        if text.startswith(words):
            return Finding(text, is_error, sheet.index, -1, column)
    return Finding(text, is_error, sheet.index)
