"""The rules that the solver knows. It refuses a scenario with any other, and never ignores one."""

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import given_fields
from sidings.scenarios.diagrams import DiagramsScenario

KNOWN = {
    "": "name date unit_types fleet max_cars max_units car_limits turnaround desirable_turnaround "
    "couple_time uncouple_time turnarounds length_turnarounds costs stations empty_runs trips "
    "connections period stabling night reorder_time maintenance depots starts ends",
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
    "maintenance": "type max_km max_time",
    "depots": "name station duration types capacity hours cost",
    "depots.hours": "since until",
    "starts": "name station time type km elapsed",
    "ends": "name station time type km elapsed",
}
"""The fields that the solver heeds or that are no rules, by the list or object that holds them."""


def refuse_unknown_rules(scenario: DiagramsScenario) -> None:
    """Raise InputError if the scenario has a rule that the solver cannot plan for."""
    known = {
        f"{holder}.{name}".lstrip(".") for holder, names in KNOWN.items() for name in names.split()
    }
    if unknown := set(given_fields([scenario])) - known:
        problem = "can be validated, but the solver cannot plan for it; remove it"
        raise InputError(problem, min(unknown))
