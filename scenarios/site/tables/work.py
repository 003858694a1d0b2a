"""The table of tasks: how long each takes, who does it and where, and which units need it.

The trains name the tasks that their units need. A row of this table that names a unit or a type
holds for that one only, and goes before a row that names neither.
"""

from collections.abc import Collection, Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

from sidings.scenarios.core.errors import InputError, quoted
from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.cells import Cell, as_text, folded
from sidings.scenarios.formats.tables.names import Names, new_name, split
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.site.layout import Facility
from sidings.scenarios.site.staff import DRIVE
from sidings.scenarios.site.stock import Task


class _Scope(NamedTuple):
    """What one row holds for: a task, and a unit type or a unit or neither."""

    task: str
    type: str | None = None
    unit: str | None = None


class Work:
    """The tasks in a table.

    Args:
        rows: The table.
        types: The unit types.
        parts: The parts of the site.
        skills: The reader of the column of skills.

    Attributes:
        names: The names of the tasks.
        facilities: For each task whose `tracks` are given, a facility that has room on each, and
            the row that gave them.
    """

    def __init__(
        self, rows: Sequence[Row], types: Names, parts: Names, skills: columns.Column
    ) -> None:
        self.names = Names("task", filter(None, (as_text(row["task"].value) for row in rows)))
        with Problems() as problems:
            with problems.noted:
                tasks = columns.records(
                    Task,
                    rows,
                    {"name": "task"},
                    name=columns.every(lambda cell: new_name(cell) or None),
                    time=columns.durations,
                    optional=columns.flags,
                    skills=skills,
                )
            with problems.noted:
                of_type = columns.known_names(types)([row["type"] for row in rows])
            with problems.noted:
                tracks = columns.lists_of(parts)([row["tracks"] for row in rows])
        self._rows = [
            (row, task, of_type.get(row["type"])) for row, task in zip(rows, tasks, strict=True)
        ]
        self._tasks: dict[_Scope, Task] = {}
        self._of_unit: dict[str | None, list[str]] = {}
        places: dict[str, tuple[Row, dict[str, None]]] = {}
        for row, task in zip(rows, tasks, strict=True):
            if own := tracks.get(row["tracks"]):
                places.setdefault(task.name, (row, {}))[1].update(dict.fromkeys(own))
        self.facilities = [(facility_for(name, own), row) for name, (row, own) in places.items()]

    def settle(self, fleet: Names) -> None:
        """Work out what each row holds for, now that the ids of the units are known."""

        def note(entry: tuple[Row, Task, object]) -> None:
            row, task, of_type = entry
            unit = fleet.one(row["unit"])
            scope = _Scope(task.name, None if of_type is None else str(of_type))
            if unit is not None:
                scope = _Scope(task.name, unit=fleet.require(unit, row["unit"]))
            if scope in self._tasks:
                raise row["task"].refusal("is given twice; keep one row, or name a type or a unit")
            self._tasks[scope] = task
            self._of_unit.setdefault(scope.unit, []).append(task.name)

        read_each(self._rows, note)

    def tasks_of(self, unit: str, unit_type: str, cell: Cell) -> list[Task]:
        """The tasks of a unit: those that a cell of its train lists, and those that name it."""
        listed = [self.names.require(name, cell) for name in self.names.several(cell) if name]
        if len(set(listed)) < len(listed):
            raise cell.refusal("has a task twice; each task is for every unit in the row")
        tasks = []
        for name in dict.fromkeys((*listed, *self._of_unit.get(unit, ()))):
            scopes = (_Scope(name, unit=unit), _Scope(name, unit_type), _Scope(name))
            scope = next((each for each in scopes if each in self._tasks), None)
            if scope is None:
                problem = f"{quoted(name)} has no time for a unit of type {unit_type}"
                raise cell.error(f"{problem}; add a row to the table of tasks")
            tasks.append(self._tasks[scope])
        return tasks


def facility_for(task: str, tracks: Collection[str]) -> Facility:
    """The facility that the `tracks` of a task stand for. It can work on each at once."""
    return Facility(task, tracks=tuple(tracks), tasks=[task], capacity=len(tracks))


def free_words(known: Iterable[str]) -> columns.Column:
    """A column of lists of words that need not be defined anywhere, such as skills.

    A word that differs from a `known` one only in its spelling is taken for that one.
    """
    names = Names("word", known)
    return columns.each(lambda cell: [word for word in names.several(cell) if word])


def skill_names(staff: Sequence[Row]) -> list[str]:
    """The skills in a table of staff, each as it is first spelled."""
    spelled = {DRIVE: DRIVE}
    for cell in (row["skills"] for row in staff):
        with suppress(InputError):  # The cell is refused when its table is read.
            for skill in filter(None, split(cell, with_blanks=True)):
                spelled.setdefault(folded(skill), skill)
    return list(spelled.values())
