"""The changes to a site's night as a table."""

from collections.abc import Sequence
from typing import get_args

from attrs import evolve

from sidings.scenarios.formats.tables import changes, columns
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.tables.changes import ChangeReader
from sidings.scenarios.site.changes import Change
from sidings.scenarios.site.scenario import SiteScenario, horizon
from sidings.scenarios.site.stock import Train, Unit
from sidings.scenarios.site.tables.trains import read_units

CHANGES = changes.layout(
    *("train", "by", "time", "unit", "track", "facility", "person", "since", "until"),
    *("units", "ids", "tasks", "gateway"),
    unit=("ids",),
    units=("composition",),
    ids=(),
)


def read_changes(site: SiteScenario, rows: Sequence[Row], reading: Reading) -> dict[Row, Change]:
    """The change in each row. A task of a new unit is like that of a unit in the scenario."""
    types, span = Names("unit type", site.type_named), horizon(site)
    needs = [(unit.type.name, task) for unit in site.fleet.values() for task in unit.tasks]
    of_any = {task.name: task for _, task in reversed(needs)}
    of_type = {(kind, task.name): task for kind, task in reversed(needs)}
    task_lists = columns.lists_of(Names("task", of_any))

    def units_in(row: Row) -> list[Unit]:
        names = task_lists([row["tasks"]]).get(row["tasks"], ())
        with row.blamed(name="tasks"):
            return [
                evolve(unit, tasks=[of_type.get((unit.type, name), of_any[name]) for name in names])
                for unit in read_units([row], types)
            ]

    bands = changes.times(span, reading, rows, "since", "until")
    reader = ChangeReader(site, span, rows, reading, Train, units_in, ("ids", "tasks"))
    return reader.read(
        get_args(Change),
        track=columns.references(Names("track", site.part_named)),
        facility=columns.references(Names("facility", site.facility_named)),
        person=columns.references(Names("member of staff", site.person_named)),
        gateway=columns.known_names(Names("gateway", site.gateway_named)),
        since=bands,
        until=bands,
    )
