"""Explain a scenario by the cheapest ways to ease its rules, for kinds whose rules have prices.

For each sort of rule, the kind makes a variant in which breaking that rule is allowed and is all
that costs anything. The best plan for the variant then shows the smallest change that gives the
scenario a plan. Each cure comes with that plan, so none is claimed without a witness.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Generic

from attrs import frozen

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.explanation import Cure, Explanation, of_cures
from sidings.explanations.probing import ALL_KEYS, Prober
from sidings.scenarios.core.kinds import PlanT, ScenarioT


@frozen
class Easing(Generic[ScenarioT, PlanT]):
    """One way to relax a scenario, which may lead to a cure.

    Attributes:
        code: The code of the cure.
        question: The relaxed scenario, in which the relaxation is all that costs anything.
        cure: Takes a plan for the question. Returns the change in words, its amount, and the
            scenario with that change made.
        keys: How many keys of the question's objective matter.
        is_measured: Whether the best plan for the question is sure to have the least amount.
    """

    code: str
    question: ScenarioT
    cure: Callable[[PlanT], tuple[str, int, ScenarioT]]
    keys: int = ALL_KEYS
    is_measured: bool = True


def explain_by(
    easings: Sequence[Easing[ScenarioT, PlanT]], probe: Prober[ScenarioT, PlanT]
) -> Explanation[ScenarioT, PlanT]:
    """Try each easing, and return the cures found. Ctrl-C or the time limit keeps those so far."""
    cures: dict[str, Cure[ScenarioT, PlanT]] = {}
    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            for easing in easings:
                answer = probe(easing.question, easing.keys)
                if answer.plan is not None:
                    message, amount, scenario = easing.cure(answer.plan)
                    cures[easing.code] = Cure(
                        code=easing.code,
                        message=message,
                        amount=amount,
                        least=amount == 1 or (easing.is_measured and answer.settles(easing.keys)),
                        scenario=scenario,
                        plan=answer.plan,
                    )
                    probe.has_cure = True
    return of_cures((cures[each.code] for each in easings if each.code in cures), probe.seconds)
