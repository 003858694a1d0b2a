"""From a scenario to sheets, and from sheets to a scenario, with the readers that commands use."""

import threading
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from datetime import timedelta
from functools import cache, lru_cache
from typing import Any, cast

from attrs import evolve, frozen

from sidings.api.tables import kind_in, read_scenario
from sidings.kinds import kind_of
from sidings.scenarios.core.errors import InputError, InputWarning
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.formats.tables.books import Book
from sidings.scenarios.formats.tables.cells import Reading, Value
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.layouts import NOTE, Layout
from sidings.scenarios.formats.tables.writing import Rows
from sidings.server.tables.sheets import LEFT_OUT, Sheet, Workbook, titled_apart

HALVES = ("arrivals", "departures")
"""The two tables that may take the place of `trains`."""

_DAY = timedelta(days=1)
_warnings_lock = threading.RLock()


@frozen
class Outcome:
    """What comes of reading a workbook.

    Attributes:
        scenario: None if there are errors.
        layouts: The tables that were looked for, the needed ones first.
        errors: Each has the title of its sheet as its source, if it is about one sheet.
        warnings: The guesses that were made, and what was left out.
    """

    scenario: Scenario | None
    layouts: Sequence[Layout]
    errors: Sequence[InputError] = ()
    warnings: Sequence[str] = ()


@contextmanager
def noting_warnings() -> Iterator[list[str]]:
    """Give a list, which has the InputWarnings of the block once that has ended."""
    noted: list[str] = []
    # All threads share the filters for warnings.
    with _warnings_lock, warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        try:
            yield noted
        finally:
            noted += (str(each.message) for each in caught if each.category is InputWarning)


@lru_cache(maxsize=4)
def read(workbook: Workbook) -> Outcome:
    """Read the sheets that hold a table."""
    used = [sheet for sheet in workbook.sheets if sheet.table]
    book, scenario = _book(used, workbook.date_order, workbook.decimal), None
    errors: Sequence[InputError] = ()
    with noting_warnings() as noted:
        try:
            scenario = _as_replanned(read_scenario(book, workbook.kind), workbook.replanned)
        except InputError as error:
            errors = error.errors
    return Outcome(scenario, list(book.found), errors, list(dict.fromkeys(noted)))


def workbook_of(scenario: Scenario) -> Workbook:
    """A scenario's tables. Raises InputError if they would not say all that the scenario does."""
    plain = _with_recovery(scenario, None) if getattr(scenario, "recovery", None) else scenario
    replanned = scenario if is_under_way(scenario) else None
    with suppress(InputError):
        for tables in _ways_to_write(kind_of(scenario).scenario_tables(plain)):
            sheets = tuple(Sheet.of_rows(name, rows) for name, rows in tables.items())
            workbook = Workbook(kind=scenario.kind, sheets=sheets, replanned=replanned)
            if read(workbook).scenario == (replanned or plain):
                return workbook
    raise InputError(
        "Tables cannot hold all of this scenario, so it cannot be edited here. "
        "You can solve it, and view its plan."
    )


def _ways_to_write(tables: Mapping[str, Rows]) -> Iterator[Mapping[str, Rows]]:
    """Some tables as one night from noon to noon, if they pass midnight; and then as they are.

    In a night, a planner reads and types 05:30, where the hours would otherwise count on to 29:30.
    """

    def on_the_clock(row: Sequence[Value]) -> Sequence[Value]:
        return [value % _DAY if isinstance(value, timedelta) else value for value in row]

    night = {name: [*map(on_the_clock, rows)] for name, rows in tables.items()}
    if any(night[name] != [*map(list, rows)] for name, rows in tables.items()):
        noon = ("day_start", _DAY / 2)
        settings = [noon if row[0] == "day_start" else row for row in night["settings"]]
        yield {**night, "settings": settings}
    yield tables


def is_under_way(scenario: Scenario) -> bool:
    """Whether a scenario has a past, failed units or closed tracks from being replanned.

    A recovery without these only remembers the plan that it started from.
    """
    recovery = getattr(scenario, "recovery", None)
    at, *lists = (getattr(recovery, name, None) for name in ("at", "failed", "closed"))
    return at is not None or any(lists)


def recognised(sheets: Iterable[Sheet], kind: str | None = None) -> Workbook:
    """A workbook in which each sheet has the table that its name or its headings show, if any.

    A sheet that has a table keeps it, if the kind has that table. The sheets tell the kind too,
    unless it is given.
    """
    own = titled_apart(sheets)
    kind = kind or kind_in(_book(own))
    known = layouts_of(kind)
    own = tuple(each if each.table in known else evolve(each, table=None) for each in own)
    # A reader takes a lone spare sheet for the table that it lacks, whatever its headings are.
    blanks = [Sheet("", None, ())] * 2
    found = _found_in([*own, *blanks], kind)
    tables = {grid.source: layout.name for layout, grids in found.items() for grid in grids}
    placed = (evolve(each, table=each.table or tables.get(each.title)) for each in own)
    return Workbook(kind=kind, sheets=tuple(placed))


@cache
def layouts_of(kind: str) -> Mapping[str, Layout]:
    """Every table that a kind's reader may ask for, by its name."""
    in_halves = [Sheet(name, None, ()) for name in HALVES]
    return {each.name: each for each in (*_found_in((), kind), *_found_in(in_halves, kind))}


def _found_in(sheets: Sequence[Sheet], kind: str) -> Mapping[Layout, Sequence[Grid]]:
    """The tables that a kind's reader asks of some sheets, and where it finds each."""
    book = _book(sheets)
    with noting_warnings(), suppress(InputError):
        read_scenario(book, kind)
    return book.found


def _book(
    sheets: Sequence[Sheet], date_order: str | None = None, decimal: str | None = None
) -> Book:
    # A table that is said to be on sheets of some name is read from all sheets of that name.
    said = {sheet.table: sheet.table for sheet in sheets if sheet.table}
    reading = Reading(None, date_order, decimal, columns={NOTE: LEFT_OUT}, sheets=said)
    return Book("tables", [sheet.grid() for sheet in sheets], {}, {}, reading)


def _as_replanned(scenario: Scenario, replanned: Scenario | None) -> Scenario:
    if replanned is None:
        return scenario
    try:
        return _with_recovery(scenario, getattr(replanned, "recovery", None))
    except InputError as error:
        problem = f"The tables no longer fit the plan that was being followed ({error.problem})"
        raise InputError(f"{problem}; undo the edit, or undo the replanning") from None


def _with_recovery(scenario: Scenario, recovery: object) -> Scenario:
    """A copy of a scenario, whose kind must have the field `recovery`."""
    return cast("Scenario", evolve(cast("Any", scenario), recovery=recovery))
