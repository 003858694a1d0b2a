"""Open what a planner gives: a scenario, some of its tables or a plan, or several of these."""

import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from attrs import evolve

from sidings.api.tables import is_table, load_plan
from sidings.scenarios.core import files
from sidings.scenarios.core.decoding import decode
from sidings.scenarios.core.errors import InputError, inside, require, warn
from sidings.scenarios.core.kinds import KIND_NAMES, Plan, Scenario
from sidings.scenarios.core.words import listed
from sidings.scenarios.examples import example_bytes, examples
from sidings.scenarios.formats import documents
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.grids import as_sheet, folder_grids, grids_of, is_workbook
from sidings.scenarios.formats.tables.headings import key
from sidings.scenarios.shunting.tables.layouts import PLAN, TRAINS
from sidings.server.state import State
from sidings.server.tables.reading import HALVES, layouts_of, noting_warnings, recognised
from sidings.server.tables.sheets import Sheet, Workbook, titled_apart

Files = Mapping[str, bytes]
"""The content of each file, by its name. A name is only ever shown, and is never a path."""

_FEWEST_SHEETS = 3
"""So many sheets make a new scenario, even if they have errors. Fewer join the open one."""
_PLAN_COLUMNS = ({"train", "track"}, {"track", "out"})
"""A work list or a stabling sheet has one of these sets of columns."""


def open_path(path: str) -> State:
    """The state for the command's FILE, which may also be a folder or the name of an example.

    Tables with errors are opened too, so that they can be corrected in the grid.
    """
    name = os.path.basename(os.path.abspath(path))
    if path in examples() and not os.path.isfile(path):
        return open_example(path)
    if os.path.isdir(path):
        return _with_new_tables(name, [Sheet.of_grid(grid) for grid in folder_grids(path, None)])
    if not os.path.exists(path):
        documents.load(path)  # Its error suggests a file or an example with a similar name.
    return open_files(State(), {name: files.read_bytes(path)})


def open_example(name: str) -> State:
    """The state for a bundled scenario."""
    require("example", name, examples())
    return open_files(State(), {name: example_bytes(name)})


def open_empty(kind: str) -> State:
    """The state with a kind's tables, and nothing in them."""
    require("kind", kind, KIND_NAMES)
    workbook = Workbook(kind=kind, sheets=())
    return State(name="untitled").with_workbook("Start with empty tables", workbook)


def open_files(state: State, given: Files) -> State:
    """The state after some files are dropped on the page. Their content tells what each one is.

    Raises:
        InputError: A file cannot be read at all, or does not go with the others.
    """
    scenarios, tables, plans = {}, {}, {}
    for name, content in given.items():
        if is_table(content, name):
            sheets = _sheets_in(name, content)
            if len(sheets) == 1 and _is_plan(sheets[0], state, name, content):
                plans[name] = content
            else:
                tables[name] = sheets
        elif scenario := _scenario_in(name, content, may_be_plan=len(given) > 1 or state.is_open):
            scenarios[name] = scenario
        else:
            plans[name] = content
    for several, noun in ((scenarios, "scenarios"), (plans, "plans")):
        if len(several) > 1:
            raise InputError(f"{listed(several)} are all {noun}; open one at a time")
    for name, scenario in scenarios.items():
        state = State(label=f"Open {name}", name=name, scenario=scenario)
    if tables:
        sheets = [sheet for own in tables.values() for sheet in own]
        state = _with_tables(state, listed(tables), sheets)
    for name, content in plans.items():
        try:
            state = open_plan(state, name, content)
        except InputError as error:
            if len(given) == 1:
                raise
            warn(f"The plan is left out. {error}")
    return state


def open_plan(state: State, name: str, content: bytes) -> State:
    """The state with the plan in a file, in any form that `load_plan` reads."""
    if state.scenario is None:
        problem = "is a plan; first open its scenario, and correct any errors in that"
        raise InputError(problem, source=name)
    with _as_file(name, content) as path:
        plan: Plan = load_plan(state.scenario, path)
    return state.with_plan(f"Open {name}", plan)


@contextmanager
def _as_file(name: str, content: bytes) -> Iterator[Path]:
    """A temporary file with some content. Errors and warnings in the block call it by its name."""
    ending = re.search(r"\.[A-Za-z]{1,5}$", name)
    with TemporaryDirectory() as folder:
        path = Path(folder, "plan" + (ending[0] if ending else ""))
        path.write_bytes(content)
        with inside(source=name), noting_warnings() as noted:
            yield path
    for warning in noted:
        warn(warning.replace(str(path), name))


def _scenario_in(name: str, content: bytes, may_be_plan: bool) -> Scenario | None:
    """The scenario in a JSON file; None if the file is to be read as a plan."""
    with inside(source=name):
        data = documents.parse(decode(content, source=name))
        if may_be_plan and isinstance(data, dict) and "actions" in data and "kind" not in data:
            return None  # It is another program's plan.
        document = documents.from_dict(data)
        if not isinstance(document, Scenario | Plan):
            raise InputError("holds changes; give it to `sidings replan`, or mark them on the plan")
    return document if isinstance(document, Scenario) else None


def _sheets_in(name: str, content: bytes) -> list[Sheet]:
    grids = grids_of(content, name, None)
    if not is_workbook(content):
        grids = [as_sheet(grids, PurePath(name).stem)]
    sheets = [sheet for sheet in map(Sheet.of_grid, grids) if sheet.lines]
    if not sheets:
        raise InputError("is empty; give a workbook, CSV files or JSON", source=name)
    return sheets


def _is_plan(sheet: Sheet, state: State, name: str, content: bytes) -> bool:
    """Whether a table is a plan: it has a plan's name or columns, or it reads as one."""
    if PLAN.sheet_rank(sheet.title, Reading()) is not None:
        return True
    if any(sheet.title.casefold() in layouts_of(kind) for kind in ("shunting", "site")):
        return False
    header = sheet.header(PLAN)
    if header.is_complete and any(own <= header.columns.keys() for own in _PLAN_COLUMNS):
        # A timetable may give tracks too, but it has no column that is called "action".
        has_actions = "action" in map(key, header.line.values)
        return has_actions or not sheet.header(TRAINS).is_complete
    with suppress(InputError), noting_warnings():
        return bool(open_plan(state, name, content))
    return False


def _with_new_tables(name: str, sheets: Sequence[Sheet]) -> State:
    return State(name=name).with_workbook(f"Open {name}", recognised(sheets))


def _with_tables(state: State, name: str, sheets: Sequence[Sheet]) -> State:
    """A new scenario from some sheets, or the open one with a few of its tables replaced."""
    fresh = _with_new_tables(name, sheets)
    if not state.is_open or fresh.scenario is not None or len(sheets) >= _FEWEST_SHEETS:
        return fresh
    workbook = state.tables
    new = recognised(sheets, workbook.kind).sheets
    replaced = {sheet.table for sheet in new if sheet.table}
    if "trains" in replaced:
        replaced.update(HALVES)
    elif not replaced.isdisjoint(HALVES):
        replaced.add("trains")
    kept = (sheet for sheet in workbook.sheets if sheet.table not in replaced)
    return state.with_workbook(f"Open {name}", evolve(workbook, sheets=titled_apart((*kept, *new))))
