"""A diagrams scenario as the tables that `read_scenario` reads back."""

from collections.abc import Iterable, Mapping
from datetime import date, timedelta

import attrs

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import warn
from sidings.scenarios.core.records import key
from sidings.scenarios.core.values import clock
from sidings.scenarios.diagrams.scenario import DiagramsScenario
from sidings.scenarios.diagrams.tables import layouts
from sidings.scenarios.formats.tables.cells import Value
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import joined
from sidings.scenarios.formats.tables.writing import (
    Fields,
    Rows,
    as_rows,
    as_time,
    settings_table,
    yes_or_no,
)

_MOMENTS = ("departs", "arrives", "since", "until", "time")
"""The fields that are points in time, and so have dates if the scenario has one."""
_ELSEWHERE = ("stops", "hours")
"""The fields that have tables of their own."""


def scenario_tables(scenario: DiagramsScenario) -> dict[str, Rows]:
    """Every table of a scenario by its name. Those of a recovery have only its timetable."""
    if scenario.recovery:
        warn("the old plan and its past are left out, as no table holds them; JSON has them")
    day = scenario.date

    def fields(records: Iterable[attrs.AttrsInstance], **titles: str) -> list[Fields]:
        return [_fields(record, day, titles) for record in records]

    stops = [{"trip": t.name, **row} for t in scenario.trips for row in fields(t.stops)]
    if len(stops) >= limits.LIST_ITEMS:
        warn(f"the stops are left out, as a table holds under {limits.LIST_ITEMS:,}; JSON has them")
        stops = []
    rows: dict[Layout, Iterable[Fields]] = {
        layouts.TYPES: (
            {**_fields(each, day, {"name": "type"}), "count": scenario.fleet.get(each.name)}
            for each in scenario.unit_types
        ),
        layouts.TRIPS: fields(scenario.trips, name="trip", **layouts.TRIP_TITLES),
        layouts.STATIONS: fields(scenario.stations, name="station"),
        layouts.EMPTY_RUNS: fields(scenario.empty_runs),
        layouts.TURNAROUNDS: fields(scenario.turnarounds),
        layouts.LENGTHS: fields(scenario.length_turnarounds),
        layouts.CAR_LIMITS: fields(scenario.car_limits),
        layouts.CONNECTIONS: fields(scenario.connections),
        layouts.STOPS: stops,
        layouts.MAINTENANCE: fields(scenario.maintenance),
        layouts.DEPOTS: fields(scenario.depots, name="depot"),
        layouts.DEPOT_HOURS: (
            {"depot": depot.name, **row} for depot in scenario.depots for row in fields(depot.hours)
        ),
        layouts.STARTS: fields(scenario.starts),
        layouts.ENDS: fields(scenario.ends),
    }
    trip_columns = [each for each in layouts.TRIPS.columns if each not in ("next", "turns")]
    tables = {
        layout.name: as_rows(trip_columns if layout is layouts.TRIPS else layout.columns, own)
        for layout, own in rows.items()
    }
    names = ("name", "date", "day_start", "max_units", "max_cars", "stabling")
    times = [(name, _duration(getattr(scenario, name))) for name in layouts.TIMES]
    prices = [(name, getattr(scenario.costs, name)) for name in layouts.PRICES]
    return {**tables, "settings": [*settings_table(scenario, names), *times, *prices]}


def _duration(value: timedelta | None) -> Value:
    """A length of time. A long one is text, as a number of days would look like a typing error."""
    return clock(value) if value and value.days else value


def _fields(record: attrs.AttrsInstance, day: date | None, titles: Mapping[str, str]) -> Fields:
    """A record's values as cells, by their columns. `titles` has those not named after a field."""
    cells: dict[str, Value] = {}
    for field in attrs.fields(type(record)):
        name, value = key(field), getattr(record, field.name)
        if name in _ELSEWHERE:
            continue
        if name in _MOMENTS:
            value = as_time(value, day)
        elif isinstance(value, timedelta):
            value = _duration(value)
        elif isinstance(value, Mapping):
            value = joined(f"{kind}={number}" for kind, number in value.items())
        elif isinstance(value, tuple):
            value = joined(value)
        elif name in ("family", *layouts.TRIP_TITLES) and value is not None:
            value = joined([value])  # This quotes a name such as "none", which would mean no value.
        cells[titles.get(name, name)] = yes_or_no(value)
    return cells
