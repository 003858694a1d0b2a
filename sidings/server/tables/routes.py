"""The routes behind the grid: the sheets with their findings, and edits to them."""

from collections.abc import Collection

from attrs import evolve
from flask import Blueprint

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, require
from sidings.scenarios.core.kinds import KIND_NAMES
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.headings import REMARKS, key
from sidings.server.routing import NOT_UNDERSTOOD, change, given, session
from sidings.server.snapshots import Json
from sidings.server.state import State
from sidings.server.tables.blanks import blank_sheet
from sidings.server.tables.editing import Editor
from sidings.server.tables.findings import Finding, findings_in
from sidings.server.tables.reading import layouts_of, read, recognised
from sidings.server.tables.sheets import LEFT_OUT, Sheet, texts_of, titled_apart

routes = Blueprint("tables", __name__)


@routes.get("")
def tables() -> Json:
    """Every sheet with its cells, and all errors and warnings."""
    view = session().view()
    try:
        workbook = view.state.tables
    except InputError as error:
        return {"revision": view.revision, "sheets": [], "whyNone": error.problem}
    editors = _editors(view.state)
    return {
        "revision": view.revision,
        "kind": workbook.kind,
        "dateOrder": workbook.date_order,
        "decimal": workbook.decimal,
        "tables": list(layouts_of(workbook.kind)),
        "sheets": [_sheet_data(editor) for editor in editors],
        "findings": [_finding_data(each) for each in findings_in(read(workbook), editors)],
    }


@routes.post("/edit")
def edit() -> Json:
    """Make one edit to one sheet."""

    def edited(state: State) -> State:
        editors = {each.sheet.title: each for each in _editors(state)}
        require("sheet", given("sheet", str), editors)
        editor = editors[given("sheet", str)]
        verb, sheet = _edited(editor, layouts_of(state.tables.kind))
        if sheet is editor.sheet:
            return state
        workbook = state.tables.with_sheet(editor.sheet, sheet)
        return state.with_workbook(f"{verb} {sheet.title}", workbook)

    return change(edited)


@routes.post("/reading")
def choose_reading() -> Json:
    """Say which kind the tables are, and how their dates and numbers are written."""
    kind = given("kind", str)
    require("kind", kind, KIND_NAMES)
    reading = Reading(None, given("dateOrder", str) or None, given("decimal", str) or None)

    def reread(state: State) -> State:
        workbook = state.tables
        if kind != workbook.kind:
            workbook = recognised(workbook.sheets, kind)
        workbook = evolve(workbook, date_order=reading.date_order, decimal=reading.decimal)
        return state.with_workbook("Change how the tables are read", workbook)

    return change(reread)


def _edited(editor: Editor, tables: Collection[str]) -> tuple[str, Sheet]:
    """The sheet after the edit that the request asks for, and words for that edit."""
    match given("edit", str):
        case "type":
            return "Edit", editor.with_cells(_index("row"), _index("column"), _block())
        case "paste":
            text = given("text", str)
            return "Paste into", editor.with_pasted(_index("row"), _index("column"), text)
        case "insert":
            return "Insert a row in", editor.with_row_inserted(_index("row"))
        case "delete":
            return "Delete rows from", editor.without_rows(_index("row"), _index("count"))
        case "match":
            name = given("name", str) or None
            return "Match a column of", editor.with_column_matched(_index("column"), name)
        case "assign":
            table = given("table", str) or None
            require("table", table, tables)
            return "Choose the table for", evolve(editor.sheet, table=table)
    raise InputError(NOT_UNDERSTOOD)


def _index(name: str) -> int:
    index = given(name, int)
    if not 0 <= index < limits.LIST_ITEMS:
        raise InputError(NOT_UNDERSTOOD)
    return index


def _block() -> list[list[str]]:
    block = given("cells", list)
    if not all(isinstance(row, list) and all(type(t) is str for t in row) for row in block):
        raise InputError(NOT_UNDERSTOOD)
    return block


def _editors(state: State) -> list[Editor]:
    """The sheets in the order of their tables, with an empty one for each table that has none."""
    workbook = state.tables
    layouts, outcome = layouts_of(workbook.kind), read(workbook)
    editors: list[Editor] = []
    for name in dict.fromkeys((*(layout.name for layout in outcome.layouts), *layouts)):
        sheets = [sheet for sheet in workbook.sheets if sheet.table == name]
        if not sheets and layouts[name] in outcome.layouts:
            sheets = [
                titled_apart([*workbook.sheets, blank_sheet(layouts[name], workbook.kind)])[-1]
            ]
        editors += (Editor(sheet, layouts[name]) for sheet in sheets)
    return editors + [Editor(sheet, None) for sheet in workbook.sheets if sheet.table is None]


def _sheet_data(editor: Editor) -> Json:
    sheet, rows, meanings = editor.sheet, editor.rows, editor.meanings
    width, passed_over = sheet.width, {*REMARKS, key(LEFT_OUT)}
    return {
        "title": sheet.title,
        "table": sheet.table,
        "choices": editor.choices,
        "columns": [
            {
                "heading": sheet.old_headings.get(index) or heading,
                "meaning": meanings.get(index),
                "isUnknown": index not in meanings and key(heading) not in passed_over,
            }
            for index, heading in enumerate(texts_of(editor.header.line, width))
        ],
        "numbers": [line.number for line in rows],
        "rows": [texts_of(line, width) for line in rows],
        "struck": [
            (row, column)
            for row, line in enumerate(rows)
            for column, look in line.looks.items()
            if look.is_struck
        ],
    }


def _finding_data(finding: Finding) -> Json:
    place = {"sheet": finding.sheet, "row": finding.row, "column": finding.column}
    return {"text": finding.text, "isError": finding.is_error, **place}
