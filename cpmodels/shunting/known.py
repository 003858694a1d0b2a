"""The rules that the solver knows. It refuses a scenario with any other, and never ignores one."""

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import given_fields
from sidings.scenarios.shunting import ShuntingScenario

RETURNS = "a unit that comes back"
"""The one rule that has no field of its own."""

KNOWN = {
    "": "name date unit_types tracks routes move_time max_moves_per_unit max_units_per_move "
    "max_move_length split_time couple_time min_dwell allow_unparked start standing arrivals "
    "departures recovery",
    "unit_types": "name length family",
    "tracks": "name length open reverses max_train_length costs note",
    "routes": "between max_length via",
    "routes.via": "track overhang",
    "standing": "track units",
    "standing.units": "type id note",
    "arrivals": "name time units side note",
    "arrivals.units": "type id note",
    "departures": "name time units side note",
    "departures.units": "type id prefer note",
    "recovery": "at failed closed unparked standing actions",
    "recovery.standing": "track units",
    "recovery.actions": "train track side units time from to",
}
"""The fields that the solver heeds or that are no rules, by the list or object that holds them."""


def rules_of(scenario: ShuntingScenario) -> set[str]:
    """The fields to which a scenario gives a value of its own, such as `tracks.barred`."""
    return {*given_fields([scenario]), *([RETURNS] if scenario.visits else [])}


def refuse_unknown_rules(scenario: ShuntingScenario) -> None:
    """Raise InputError if the scenario has a rule that the solver cannot plan for."""
    known = {
        f"{holder}.{name}".lstrip(".") for holder, names in KNOWN.items() for name in names.split()
    }
    if unknown := rules_of(scenario) - known:
        problem = "can be validated, but the solver cannot plan for it; remove it"
        raise InputError(problem, min(unknown))
