"""Why a scenario has no plan and what would cure it, for every kind of problem."""

from collections.abc import Iterable
from datetime import timedelta
from typing import Any, Generic

from attrs import field, frozen

from sidings.scenarios.core.kinds import PlanT, ScenarioT
from sidings.scenarios.core.records import to_data
from sidings.scenarios.core.values import clock
from sidings.scenarios.formats.documents import to_dict
from sidings.scenarios.shunting.pins import Pin


@frozen(kw_only=True)
class Cure(Generic[ScenarioT, PlanT]):
    """One change that is enough to give a scenario a plan.

    Attributes:
        code: A stable name for the kind of change, such as `lengthen-track`.
        message: The change in words.
        amount: Its size: units, moves, metres or minutes, by the code.
        least: Whether it is proven that no smaller change of this kind will do.
        track: The track to change, if it is one.
        units: The ids of the units to turn away, if any.
        pins: The pins to release, if any.
        scenario: The scenario with the change made.
        plan: A valid plan for that scenario.
    """

    code: str
    message: str
    amount: int
    least: bool
    track: str | None = None
    units: tuple[str, ...] = ()
    pins: tuple[Pin, ...] = ()
    scenario: ScenarioT = field(repr=False)
    plan: PlanT = field(repr=False)

    def __str__(self) -> str:
        return self.message + ("" if self.least else "; less may do")

    def to_dict(self) -> dict[str, Any]:
        """Return the cure as plain JSON data, with its scenario and plan as in their files."""
        return {
            "code": self.code,
            "message": self.message,
            "amount": self.amount,
            "least": self.least,
            "track": self.track,
            "units": list(self.units),
            "pins": to_data(self.pins),
            "scenario": to_dict(self.scenario),
            "plan": to_dict(self.plan),
        }


@frozen
class Point:
    """A sentence, and the list that it introduces."""

    text: str
    items: tuple[str, ...] = ()


@frozen(kw_only=True)
class Explanation(Generic[ScenarioT, PlanT]):
    """Why there is no plan. `str` gives it in words.

    Attributes:
        lost_by: The trains up to this time already have no plan; None if the start has none.
        earliest: Whether it is proven that the trains before the last of those do have a plan.
        conflict: The names of a few trains that have no plan even with the yard to themselves.
        conflict_scenario: The scenario cut down to those trains.
        cures: The cheapest change found of each kind. Any one of them is enough.
        seconds: How long the explanation took.
    """

    lost_by: timedelta | None
    earliest: bool
    conflict: tuple[str, ...]
    conflict_scenario: ScenarioT | None = field(repr=False)
    cures: tuple[Cure[ScenarioT, PlanT], ...]
    seconds: float
    _cause: tuple[Point, ...] = field(repr=False)

    def __str__(self) -> str:
        return "\n".join(
            line
            for point in points(self)
            for line in (point.text, *(f"  - {item}" for item in point.items))
        )

    def to_dict(self) -> dict[str, Any]:
        """Return the explanation as plain JSON data. The key `text` has it in words."""
        return {
            "lost_by": None if self.lost_by is None else clock(self.lost_by),
            "earliest": self.earliest,
            "conflict": list(self.conflict),
            "cures": [cure.to_dict() for cure in self.cures],
            "seconds": round(self.seconds, 3),
            "text": str(self),
        }


def of_cures(
    cures: Iterable[Cure[ScenarioT, PlanT]], seconds: float
) -> Explanation[ScenarioT, PlanT]:
    """An explanation that has cures, but names no cause."""
    return Explanation(
        lost_by=None,
        earliest=False,
        conflict=(),
        conflict_scenario=None,
        cures=tuple(cures),
        seconds=seconds,
        cause=(),
    )


def points(explanation: Explanation) -> tuple[Point, ...]:
    """An explanation in words: first the cause, and then the cures."""
    cures = tuple(map(str, explanation.cures))
    if not cures:
        return (*explanation._cause, Point("No cure was found."))
    opening = "Any one of these gives a plan:" if len(cures) > 1 else "This gives a plan:"
    return (*explanation._cause, Point(opening, cures))
