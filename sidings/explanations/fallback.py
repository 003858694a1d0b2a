"""The nearest thing that can be worked, where a solve ends without a plan."""

from collections.abc import Mapping
from typing import Any, Generic

from attrs import field, frozen

from sidings.cpmodels.runtime import portfolio
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.explanations.explanation import Point
from sidings.scenarios.core.kinds import PlanT, ScenarioT
from sidings.scenarios.formats.documents import to_dict
from sidings.validators.core.particulars import Particulars, particulars_as_json

_TURN = 0.02
"""The effort of one turn beside the main search. Less shares more evenly, but switches often."""


@frozen(kw_only=True)
class Fallback(Particulars, Generic[ScenarioT, PlanT]):
    """A plan for a yard or a site that gives something up. `str` says what, in words.

    It is no plan for the scenario that was solved, but has passed the replay for its own.

    Attributes:
        scenario: The relaxed scenario: units may stay outside, and departures may have fewer. At a
            site, trains may be late and tasks left undone.
        plan: A valid plan for that scenario.
        objective: That plan's objective, in priority order.
        outside: The ids of the units that it keeps outside the yard.
        cancelled: The names of the departures that do not run.
        shortened: The names of the departures that run with fewer units.
        least: Whether it is proven that the departures cannot lose fewer units, and that with
            these departures no plan keeps fewer units outside. For a site: that every train runs
            in full, and no plan has less lateness, or with that fewer tasks undone.
        seconds: The time that it took after the search had ended.
        late: At a site, the late trains.
        undone: At a site, the required tasks that are left undone.
        duties: At a site with staff, each person's duties in time order.
    """

    scenario: ScenarioT = field(repr=False)
    plan: PlanT = field(repr=False)
    objective: Mapping[str, float]
    outside: tuple[str, ...]
    cancelled: tuple[str, ...]
    shortened: tuple[str, ...]
    least: bool
    seconds: float = 0
    _words: Point = field(repr=False)

    def __str__(self) -> str:
        return "\n".join((self._words.text, *(f"  - {item}" for item in self._words.items)))

    def to_dict(self) -> dict[str, Any]:
        """Return the fallback as plain JSON data. The key `text` has it in words."""
        return {
            "text": str(self),
            "outside": list(self.outside),
            "cancelled": list(self.cancelled),
            "shortened": list(self.shortened),
            "least": self.least,
            "objective": dict(self.objective),
            **particulars_as_json(self, self.objective),
            "seconds": round(self.seconds, 3),
            "scenario": to_dict(self.scenario),
            "plan": to_dict(self.plan),
        }


def given_up(fallback: Fallback) -> Point:
    """What a fallback gives up: a sentence, and a list of the departures and units."""
    return fallback._words


def take_turn(solve: Solve[PlanT], control: Control) -> bool:
    """Run a fallback's search for one turn, and return whether it had any work left."""
    return bool(
        portfolio.run_within(solve.tasks, control, _TURN, lambda: solve.incumbent.is_decided)
    )
