"""The cures that only a recovery has. Its past cannot be cut up or changed, so they are few."""

from collections.abc import Iterator

from attrs import evolve

from sidings.explanations.explanation import Cure
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import ShuntingScenario
from sidings.shunting.explain.types import YardCure, YardProber


def recovery_cures(scenario: ShuntingScenario, probe: YardProber) -> Iterator[YardCure]:
    """Try two cures for a recovery that has no plan: units kept outside, and more moves."""
    lenient = evolve(scenario, allow_unparked=True)
    if lenient != scenario and (plan := (answer := probe(lenient, keys=1)).plan):
        units = f"{counted(len(plan.unparked), 'unit')} ({listed(plan.unparked)})"
        yield Cure(
            code="allow-unparked",
            message=f"keep {units} outside the yard: set allow_unparked",
            amount=len(plan.unparked),
            least=len(plan.unparked) == 1 or answer.settles(1),
            units=plan.unparked,
            scenario=lenient,
            plan=plan,
        )
    free = evolve(scenario, max_moves_per_unit=None)
    if free != scenario and (plan := probe(free).plan):
        message = "allow more moves"
        yield Cure(
            code="allow-moves", message=message, amount=1, least=True, scenario=free, plan=plan
        )
