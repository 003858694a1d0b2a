"""Cures that come in amounts, such as metres or minutes. The least is found by bisection."""

from collections.abc import Callable, Iterator
from itertools import chain

from sidings.explanations.explanation import Cure
from sidings.explanations.probing import Prober, ascend
from sidings.scenarios.core.kinds import PlanT, ScenarioT


def least_cures(
    probe: Prober[ScenarioT, PlanT],
    code: str,
    most: int,
    eased: Callable[[int], ScenarioT],
    words: Callable[[int], str],
    fails: int = 0,
    is_patient: bool = True,
) -> Iterator[Cure[ScenarioT, PlanT]]:
    """Ever smaller cures of one kind. A larger amount must never take a plan away.

    `eased` gives the scenario for an amount, and `words` its message. `most` is the largest amount
    to try, and `fails` one that is known to be too little. `is_patient` is as for `ascend`.
    """
    if most > fails and probe(eased(most)).has_plan:
        smaller = ascend(most - fails, lambda more: probe(eased(fails + more)).has_plan, is_patient)
        for more, is_least in chain([(most - fails, most - fails == 1)], smaller):
            amount = fails + more
            cured = eased(amount)
            plan = probe(cured).plan
            assert plan is not None  # The prober remembers the plan that made this amount pass.
            yield Cure(
                code=code,
                message=words(amount),
                amount=amount,
                least=is_least,
                scenario=cured,
                plan=plan,
            )


def keep_least(cures: dict[str, Cure[ScenarioT, PlanT]], cure: Cure[ScenarioT, PlanT]) -> None:
    """Keep the smallest cure of each code, and of equal ones the latest that is proven least."""
    best = cures.get(cure.code, cure)
    if (cure.amount, not cure.least) <= (best.amount, not best.least):
        cures[cure.code] = cure
