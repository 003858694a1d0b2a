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
from sidings.explanations.probing import ALL_KEYS, Prober, descend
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
        by: If given, returns the scenario eased by just some amount. The least amount is then found
            by bisection, and `cure` must take the plans for those scenarios too.
    """

    code: str
    question: ScenarioT
    cure: Callable[[PlanT], tuple[str, int, ScenarioT]]
    keys: int = ALL_KEYS
    is_measured: bool = True
    by: Callable[[int], ScenarioT] | None = None


def explain_by(
    easings: Sequence[Easing[ScenarioT, PlanT]], probe: Prober[ScenarioT, PlanT]
) -> Explanation[ScenarioT, PlanT]:
    """Try each easing, and return the cures found. Ctrl-C or the time limit keeps those so far."""
    cures: dict[str, Cure[ScenarioT, PlanT]] = {}

    def note(easing: Easing[ScenarioT, PlanT], plan: PlanT, is_least: bool) -> None:
        """Keep the cure that a plan shows, unless a bisection has found a smaller one."""
        message, amount, scenario = easing.cure(plan)
        if easing.by is None or easing.code not in cures or amount <= cures[easing.code].amount:
            cures[easing.code] = Cure(
                code=easing.code,
                message=message,
                amount=amount,
                least=amount == 1 or (easing.is_measured and is_least),
                scenario=scenario,
                plan=plan,
            )
        probe.has_cure = True

    def bisect(easing: Easing[ScenarioT, PlanT], by: Callable[[int], ScenarioT]) -> None:
        """Lower the amount of a cure as far as this round can."""
        high, plan = cures[easing.code].amount, cures[easing.code].plan
        for amount, is_least in descend(high, lambda amount: probe(by(amount)).has_plan):
            note(easing, plan if amount == high else probe(by(amount)).plan or plan, is_least)

    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            for easing in easings:
                answer = probe(easing.question, easing.keys)
                if answer.plan is not None and not (easing.by and easing.code in cures):
                    note(easing, answer.plan, not easing.by and answer.settles(easing.keys))
            for easing in easings:
                if easing.by and easing.code in cures and not cures[easing.code].least:
                    bisect(easing, easing.by)
    return of_cures((cures[each.code] for each in easings if each.code in cures), probe.seconds)
