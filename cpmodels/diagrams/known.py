"""The rules that the solver knows. It refuses a scenario with any other, and never ignores one."""

from collections.abc import Iterator

import attrs

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import key, member_types, record_type
from sidings.scenarios.diagrams import DiagramsScenario

KNOWN = {
    "": "name date unit_types fleet max_cars max_units car_limits turnaround desirable_turnaround "
    "couple_time uncouple_time turnarounds length_turnarounds costs stations empty_runs trips "
    "connections period stabling night reorder_time",
    "unit_types": "name family cars seats length cost",
    "car_limits": "types max_cars",
    "turnarounds": "station since until journey minimum desirable",
    "length_turnarounds": "cars minimum station family since until",
    "costs": "car_km coupling short_turn",
    "stations": "name coupling couple_time uncouple_time stabling",
    "empty_runs": "from to duration km cost",
    "trips": "name from to departs arrives km demand max_cars max_units barred number line stops "
    "pool from_platform to_platform from_side to_side",
    "connections": "trip next rule",
    "trips.stops": "station time km",
}
"""The fields that the solver heeds or that are no rules, by the list or object that holds them."""


def rules_of(scenario: DiagramsScenario) -> set[str]:
    """The fields to which a scenario gives a value of its own, such as `period` or `trips.pool`."""
    return set(_given([scenario], ""))


def refuse_unknown_rules(scenario: DiagramsScenario) -> None:
    """Raise InputError if the scenario has a rule that the solver cannot plan for."""
    known = {
        f"{holder}.{name}".lstrip(".") for holder, names in KNOWN.items() for name in names.split()
    }
    if unknown := rules_of(scenario) - known:
        problem = "can be validated, but the solver cannot plan for it; remove it"
        raise InputError(problem, min(unknown))


def _given(records: list[object], holder: str) -> Iterator[str]:
    """The fields that any of some records of one type has away from their defaults."""
    for field in attrs.fields(type(records[0])):  # type: ignore[arg-type]
        name = f"{holder}.{key(field)}".lstrip(".")
        values = [v for record in records if (v := getattr(record, field.name)) != field.default]
        if values:
            yield name
            if member_types(field.type):
                yield from _given([item for value in values for item in value], name)
            elif record_type(field.type):
                yield from _given(values, name)
