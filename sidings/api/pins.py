"""Pins and partial plans at the front door. Only a shunting scenario has them."""

from collections.abc import Iterable
from contextlib import suppress
from typing import TypeVar, cast

from attrs import evolve

from sidings.api import replays
from sidings.api.running import attempt
from sidings.cpmodels.runtime.control import Control
from sidings.explanations.probing import ALL_KEYS
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.pins import Pin
from sidings.shunting import pinning

S = TypeVar("S", bound=Scenario)

GivenPins = ShuntingPlan | Iterable[Pin]
"""What `solve` and `replan` take as their pins."""

# A partial start plan is completed within this share of the time, or these seconds if that is less.
# More keeps more of its decisions, but leaves less time to improve on them.
_SHARE_FOR_COMPLETING = 0.25
_MOST_SECONDS_FOR_COMPLETING = 10.0


def yard_of(scenario: Scenario) -> ShuntingScenario:
    """The scenario, once it is known to be one that can have pins. Raises InputError if not."""
    if not isinstance(scenario, ShuntingScenario):
        problem = f'is for a shunting scenario, not for kind "{scenario.kind}"'
        raise InputError(f"{problem}; leave it out", "pins")
    return scenario


def with_pins(scenario: S, pins: GivenPins | None) -> S:
    """A scenario with a user's pins added to its own. Raises InputError if they are wrong."""
    return scenario if pins is None else cast("S", pinning.pinned(yard_of(scenario), pins))


def partial_entries(scenario: Scenario, plan: object) -> list[Pin]:
    """What a plan decides, if it is a yard's and leaves trains out; otherwise nothing."""
    if not (isinstance(scenario, ShuntingScenario) and isinstance(plan, ShuntingPlan)):
        return []
    is_partial = pinning.is_partial(scenario, plan, replays.verdict_on(scenario, plan))
    return pinning.entries_of(scenario, plan) if is_partial else []


def completed(
    scenario: Scenario, entries: list[Pin], control: Control, is_any_enough: bool
) -> ShuntingPlan | None:
    """A valid plan that keeps the entries of a partial one, if a short search finds one."""
    yard = yard_of(scenario)
    seconds = min(_SHARE_FOR_COMPLETING * control.remaining, _MOST_SECONDS_FOR_COMPLETING)
    with suppress(InputError, KeyboardInterrupt):
        fixed = evolve(yard, pins=[*yard.pins, *entries])
        return attempt(control, fixed, seconds, 0 if is_any_enough else ALL_KEYS, None).plan
    return None


def overridden(scenario: Scenario, entries: list[Pin], plan: object) -> list[str]:
    """A warning if a result's plan, which may be None, overrides entries of a partial one."""
    if not entries or not isinstance(plan, ShuntingPlan):
        return []
    return pinning.overridden(yard_of(scenario), entries, plan)
