"""Which pins cannot be kept together, and the fewest to release."""

from collections.abc import Collection, Iterator, Sequence

from attrs import evolve

from sidings.explanations.cuts import first_few
from sidings.explanations.dropping import Dropping
from sidings.explanations.explanation import Cure, Point
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.pins import Pin, in_words
from sidings.shunting.explain.types import YardCure, YardProber
from sidings.shunting.pinning import not_kept, without_pins

RELEASE_PINS = "release-pins"

_MOST_CONFLICTS = 4
"""How many lists of conflicting pins are shown. More would bury the cures below them."""


class Releases:
    """The search for pins to release, in a scenario that has no plan with all of them."""

    def __init__(self, scenario: ShuntingScenario, probe: YardProber) -> None:
        self._scenario, self._probe = scenario, probe
        pins = list(dict.fromkeys(scenario.pins))
        self._dropping = Dropping(pins, self._has_plan, probe.check_time)

    def _has_plan(self, released: Collection[Pin]) -> bool | None:
        return self._probe(without_pins(self._scenario, released)).has_plan

    def cures(self) -> Iterator[YardCure]:
        """Cures that release ever fewer pins; none if there is no plan even without them all."""
        for released, is_least in self._dropping.ever_fewer():
            plan = self._probe(without_pins(self._scenario, released)).plan
            assert plan is not None
            yield releasing(self._scenario, plan, is_least)

    @property
    def conflict(self) -> Sequence[Pin]:
        """The fewest pins that are proven to have no plan by themselves."""
        return min(self._dropping.conflicts, key=len, default=self._scenario.pins)

    def points(self) -> tuple[Point, ...]:
        """The cause in words, once there is known to be a plan without the pins."""
        conflicts = sorted(self._dropping.conflicts, key=len) or [self._scenario.pins]
        alone = [each[0] for each in conflicts if len(each) == 1]
        which = "This pin cannot be kept" if len(alone) == 1 else "None of these pins can be kept"
        groups: list[tuple[str, Sequence[Pin]]] = [(which, alone)] if alone else []
        groups += (("These pins cannot all be kept", each) for each in conflicts if len(each) > 1)
        points = [
            Point(f"{text}:", tuple(_lines(self._scenario, pins)))
            for text, pins in groups[:_MOST_CONFLICTS]
        ]
        opening = f"There is a plan without the pins. {points[0].text}"
        return evolve(points[0], text=opening), *points[1:]


def releasing(scenario: ShuntingScenario, plan: ShuntingPlan, is_least: bool) -> YardCure:
    """The cure that releases the pins which a plan, valid in all else, does not keep."""
    released = list(dict.fromkeys(not_kept(scenario, scenario.pins, plan)))
    return Cure(
        code=RELEASE_PINS,
        message=release_in_words(scenario, released),
        amount=len(released),
        least=is_least or len(released) == 1,
        pins=tuple(released),
        scenario=without_pins(scenario, released),
        plan=plan,
    )


def release_in_words(scenario: ShuntingScenario, released: Sequence[Pin]) -> str:
    """A phrase that names each pin to release."""
    return f"release {counted(len(released), 'pin')}: {'; '.join(_lines(scenario, released))}"


def _lines(scenario: ShuntingScenario, pins: Sequence[Pin]) -> Sequence[str]:
    return first_few([in_words(pin, scenario.when) for pin in pins], "pin")


def with_release(cure: YardCure, scenario: ShuntingScenario, kept: Sequence[Pin]) -> YardCure:
    """A cure that was found without a scenario's pins, with those that its plan keeps put back."""
    released = [pin for pin in scenario.pins if pin not in kept]
    message = f"{cure.message}, and {release_in_words(scenario, released)}"
    return evolve(
        cure,
        message=message if released else cure.message,
        least=cure.least and not released,
        pins=tuple(released),
        scenario=evolve(cure.scenario, pins=kept),
    )
