"""A state as one line of JSON, and back."""

import json
from collections.abc import Callable
from datetime import date, datetime, time, timedelta
from typing import Any

from attrs import asdict

from sidings.scenarios.core.kinds import Document
from sidings.scenarios.formats.documents import from_dict, to_dict
from sidings.scenarios.formats.tables.cells import Line, Look, Value
from sidings.server.snapshots import Json
from sidings.server.state import State
from sidings.server.tables.sheets import Sheet, Workbook

_TIMES: dict[str, Callable[[Any], Value]] = {
    "datetime": datetime.fromisoformat,
    "date": date.fromisoformat,
    "time": time.fromisoformat,
    "timedelta": lambda seconds: timedelta(seconds=seconds),
}
"""How to read the values of cells that JSON has no type for, by the names of their types."""


def as_line(state: State) -> str:
    """All of a state but its result."""
    data = {
        "label": state.label,
        "name": state.name,
        "scenario": state.scenario and to_dict(state.scenario),
        "plan": state.plan and to_dict(state.plan),
        "notes": dict(state.notes),
        "workbook": state.workbook and _workbook_data(state.workbook),
    }
    return json.dumps(data, default=_time_data)


def from_line(line: str) -> State:
    """The state that `as_line` has written. Raises ValueError, KeyError or TypeError if damaged."""
    data = json.loads(line)
    return State(
        label=data["label"],
        name=data["name"],
        scenario=_document(data["scenario"]),
        plan=_document(data["plan"]),
        notes=data["notes"],
        workbook=data["workbook"] and _workbook(data["workbook"]),
    )


def _document(data: Json | None) -> Any:
    document: Document | None = None if data is None else from_dict(data)
    return document


def _time_data(value: date | time | timedelta) -> Json:
    own = value.total_seconds() if isinstance(value, timedelta) else value.isoformat()
    return {"type": type(value).__name__, "value": own}


def _workbook_data(workbook: Workbook) -> Json:
    def line_data(line: Line) -> list[object]:
        looks = [(i, asdict(look)) for i, look in line.looks.items()]
        return [line.number, line.values, looks, line.is_hidden]

    return {
        "kind": workbook.kind,
        "date_order": workbook.date_order,
        "decimal": workbook.decimal,
        "replanned": workbook.replanned and to_dict(workbook.replanned),
        "sheets": [
            [
                sheet.title,
                sheet.table,
                [*map(line_data, sheet.lines)],
                [*sheet.old_headings.items()],
                sheet.is_hidden,
            ]
            for sheet in workbook.sheets
        ],
    }


def _workbook(data: Json) -> Workbook:
    def value(own: Json | str | float | None) -> Value:
        return _TIMES[own["type"]](own["value"]) if isinstance(own, dict) else own

    def line(number: int, values: list[Any], looks: list[tuple[int, Json]], hidden: bool) -> Line:
        return Line(number, [*map(value, values)], {i: Look(**look) for i, look in looks}, hidden)

    return Workbook(
        kind=data["kind"],
        date_order=data["date_order"],
        decimal=data["decimal"],
        replanned=_document(data["replanned"]),
        sheets=tuple(
            Sheet(title, table, tuple(line(*each) for each in lines), dict(old_headings), hidden)
            for title, table, lines, old_headings, hidden in data["sheets"]
        ),
    )
