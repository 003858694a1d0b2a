"""A plan for a site as a table: a row for each action."""

from collections.abc import Sequence
from typing import get_args

import attrs

from sidings.scenarios.core.problems import read_each
from sidings.scenarios.formats.tables import clocks, columns
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, joined
from sidings.scenarios.formats.tables.rows import Row, read_table
from sidings.scenarios.formats.tables.writing import Fields, Rows, as_rows, as_time
from sidings.scenarios.site.plan import Action, SitePlan
from sidings.scenarios.site.scenario import SiteScenario, horizon

_COLUMNS = (
    "time",
    "until",
    "action",
    "train",
    "units",
    "track",
    "side",
    "task",
    "facility",
    "route",
    "driver",
    "staff",
)
_OF_STAFF = ("driver", "staff")
_PLAN = Layout(
    ("plan",),
    required={"action": ()},
    optional={column: () for column in _COLUMNS if column != "action"},
)
_ACTIONS = {cls.action: cls for cls in get_args(Action)}


def plan_tables(scenario: SiteScenario, plan: SitePlan) -> dict[str, Rows]:
    """A plan as one table, named `plan`."""

    def fields(action: Action) -> Fields:
        row = {"action": action.action}
        times = {}
        for name, value in attrs.asdict(action, recurse=False).items():
            if name in ("time", "until"):
                times[name] = as_time(value, scenario.date)
            elif value:
                row[name] = joined([value] if isinstance(value, str) else value)
        return {**row, **times}

    rows = list(map(fields, plan.actions))
    has_people = scenario.staff or any(name in row for row in rows for name in _OF_STAFF)
    return {"plan": as_rows([c for c in _COLUMNS if has_people or c not in _OF_STAFF], rows)}


def read_plan(
    scenario: SiteScenario, grids: Sequence[Grid], source: str, reading: Reading
) -> SitePlan:
    """Read a plan from its table. Unknown names are kept as written, for the validator to report.

    Raises:
        InputError: A cell cannot be read, or has no meaning for the action of its row.
    """
    rows = read_table(grids, _PLAN, source, reading)
    cells = [row[column] for row in rows for column in ("time", "until")]
    times = columns.shared(lambda: clocks.plan_times(cells, horizon(scenario), reading))
    parts, trains = Names("part", scenario.part_named), (*scenario.arrivals, *scenario.departures)
    tasks = (task.name for unit in scenario.fleet.values() for task in unit.tasks)
    people = Names("member of staff", scenario.person_named)
    readers: dict[str, columns.Column] = {
        "time": times,
        "until": times,
        "train": columns.references(Names("train", (train.name for train in trains))),
        "units": columns.each(Names("unit", scenario.fleet).several),
        "track": columns.references(parts),
        "side": columns.choices("A", "B"),
        "task": columns.references(Names("task", tasks)),
        "facility": columns.references(Names("facility", scenario.facility_named)),
        "route": columns.each(parts.several),
        "driver": columns.references(people),
        "staff": columns.each(people.several),
    }

    def read(row: Row) -> Action:
        kind = columns.choices(*_ACTIONS)([row["action"]]).get(row["action"])
        if not kind:
            raise row["action"].error("is empty; fill it in")
        cls = _ACTIONS[kind]
        own = attrs.fields_dict(cls)
        for name in readers:
            if name not in own and not row[name].is_blank:
                raise row[name].refusal(f"has no meaning for a {cls.action}; clear the cell")
        action: Action = columns.records(cls, [row], {}, **{name: readers[name] for name in own})[0]
        return action

    return SitePlan(actions=read_each(rows, read))
