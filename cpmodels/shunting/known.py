"""The rules that the solver knows. It refuses a scenario with any other, and never ignores one.

A rule is named by its field in the scenario, such as `tracks.barred`, and is in force if the
scenario gives that field a value of its own. So every new field counts as a new rule by itself.

The exact model, the beam search and the annealer know all the rules in `KNOWN`. A shortcut whose
proof holds only for some rules lists those in a `KNOWN` of its own, and does not run unless
`Problem.rules` is a subset of them. A rule that is added here is therefore declined by every
shortcut, until that has been checked against it.
"""

from collections.abc import Mapping

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import given_fields
from sidings.scenarios.shunting import ShuntingScenario


def _fields(by_holder: Mapping[str, str]) -> frozenset[str]:
    """The paths of some fields, given their names by the list or object that holds them."""
    return frozenset(
        f"{holder}.{name}".lstrip(".")
        for holder, names in by_holder.items()
        for name in names.split()
    )


NO_RULES = _fields(
    {"": "name date"}
    | dict.fromkeys(("tracks", "arrivals", "departures"), "note")
    | dict.fromkeys(("standing.units", "arrivals.units", "departures.units"), "note")
)
"""The fields that have no effect on a plan."""

RULES_1_TO_8 = _fields(
    {
        "": "unit_types tracks routes move_time max_moves_per_unit max_units_per_move "
        "max_move_length split_time couple_time min_dwell allow_unparked start standing arrivals "
        "departures",
        "unit_types": "name length family",
        "tracks": "name length open reverses max_train_length costs",
        "routes": "between max_length via",
        "routes.via": "track overhang",
        "standing": "track units",
        "standing.units": "type id",
        "arrivals": "name time units side",
        "arrivals.units": "type id",
        "departures": "name time units side",
        "departures.units": "type id prefer",
    }
)

RETURNS = "a unit that comes back"
"""The one rule that has no field of its own."""

RULES_9_TO_13 = {RETURNS} | _fields(
    {
        "": "closures quiet",
        "tracks": "barred",
        "closures": "track since until",
        "arrivals": "track",
        "departures": "track",
        "quiet": "since until",
    }
)

RECOVERY = _fields(
    {
        "": "recovery",
        "recovery": "at failed closed unparked standing actions",
        "recovery.standing": "track units",
        "recovery.actions": "train track side units time from to",
    }
)

KNOWN = RULES_1_TO_8 | RULES_9_TO_13 | RECOVERY
"""The shortcuts rest on the sets above, so a new rule joins this one as a set of its own."""


def rules_of(scenario: ShuntingScenario) -> frozenset[str]:
    """The rules that are in force in a scenario.

    Raises:
        InputError: The solver cannot plan for one of them.
    """
    rules = frozenset(given_fields([scenario])) - NO_RULES
    if unknown := rules - KNOWN:
        problem = "can be validated, but the solver cannot plan for it; remove it"
        raise InputError(problem, min(unknown))
    return rules | {RETURNS} if scenario.visits else rules
