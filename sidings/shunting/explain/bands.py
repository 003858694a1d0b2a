"""Closures and quiet times, as explanations word and change them."""

from collections.abc import Iterable

from attrs import evolve

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.shunting import Closure, Move, Quiet, ShuntingScenario
from sidings.scenarios.shunting.scenario import last_moment

SHORTEN_CLOSURE = "shorten-closure"
SHORTEN_QUIET = "shorten-quiet"


def band_in_words(scenario: ShuntingScenario, band: Closure | Quiet) -> str:
    """A phrase such as "from 01:00 to 03:00"."""
    if band.since is None:
        return "throughout" if band.until is None else f"until {scenario.when(band.until)}"
    end = "on" if band.until is None else f"to {scenario.when(band.until)}"
    return f"from {scenario.when(band.since)} {end}"


def with_closures(
    scenario: ShuntingScenario, closures: Iterable[Closure]
) -> ShuntingScenario | None:
    """A scenario with other closures; None if it would then end before its past or its pins."""
    changed, recovery = (
        evolve(scenario, closures=closures, recovery=None, pins=()),
        scenario.recovery,
    )
    end = last_moment(changed)
    if recovery is not None and end is not None:
        actions = (a for a in recovery.actions if not isinstance(a, Move) or a.time < end)
        recovery = evolve(recovery, actions=actions)
    try:
        return evolve(changed, recovery=recovery, pins=scenario.pins)
    except InputError:
        return None
