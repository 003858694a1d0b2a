"""Minimises a score key after key on an exact model that has only so many moves.

The score's first key is unparked units. Its second is one that each move beyond a certain number
raises: a recovery's changes, or else the moves themselves. So the plans that are too long for the
model score at least so much in that key, and an optimum below that is the true one.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.backends.cpsat import Expression, Value
from sidings.cpmodels.runtime.incumbent import Incumbent
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.shunting.model import Variables
from sidings.cpmodels.shunting.problem import UNPARKED
from sidings.cpmodels.shunting.schedule import Schedule


class KeyedModel(NamedTuple):
    """An exact model, the keys of its score, and a function that offers one of its solutions."""

    v: Variables
    keys: Sequence[Expression]
    offer: Callable[[Value], None]


def minimise(
    keyed: KeyedModel, extra: int, incumbent: Incumbent[Schedule], effort: float, reason: str
) -> tuple[bool, float]:
    """Offer the model's best solutions, and record what they prove about all plans.

    Args:
        keyed: The model. It is changed.
        extra: A plan with more moves than the model has scores above this in the second key.
        incumbent: Where the bounds go.
        effort: For each key.
        reason: What to say if there is no plan.

    Returns:
        Whether the effort was enough, and how much was spent.
    """
    v = keyed.v
    has_every_plan = v.move_count >= v.problem.most_moves
    optima: list[int] = []
    spent = 0.0
    for key in keyed.keys:
        v.model.minimize(key)
        outcome = cpsat.run(v.model, v.control, effort, on_solution=keyed.offer, **cpsat.BY_CORES)
        spent += outcome.effort
        if outcome.answer is Answer.OPEN:
            return False, spent
        # No plan that is too long for this model scores below this.
        longer_plans = [incumbent.state.lower_bound[UNPARKED], extra + 1]
        if outcome.answer is Answer.IMPOSSIBLE:
            if has_every_plan:
                incumbent.refute([reason])
            else:
                incumbent.raise_bound(longer_plans, reason)
            break
        optima.append(outcome.bound)
        # A longer plan that ties on unparked units and changes loses on the next key, moves.
        if has_every_plan or optima[: len(longer_plans)] <= longer_plans:
            incumbent.raise_bound(optima, reason)
        elif len(optima) >= len(longer_plans):
            incumbent.raise_bound(longer_plans, reason)
            break
        if incumbent.is_decided:
            break
        v.model.add(key <= outcome.bound)
    return True, spent
