"""What a validator returns, for every kind of problem."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from fractions import Fraction
from typing import Any, Generic

from attrs import evolve, field, frozen
from typing_extensions import TypeVar

from sidings.scenarios.core.values import clock, plain
from sidings.validators.core.particulars import Particulars, particulars_as_json

TraceT = TypeVar("TraceT", covariant=True, default=Any)
"""What a kind's replay records. An annotation may leave it out where any kind will do."""


@frozen
class Violation:
    """One broken rule.

    Attributes:
        code: A stable name for the kind of fault, such as `blocked`.
        message: What went wrong, in words, starting with the time if there is one.
        time: When it happens; None for a fault in the plan as a whole.
        track: Where it happens, if on a track.
        train: The timetabled train or trip concerned, if any.
        units: The ids of the units concerned.
        station: Where it happens, if in a network.
    """

    code: str
    message: str
    time: timedelta | None = None
    track: str | None = None
    train: str | None = None
    units: tuple[str, ...] = ()
    station: str | None = None

    def __str__(self) -> str:
        return self.message

    def to_dict(self) -> dict[str, Any]:
        """Return the violation as plain JSON data, with its time as `HH:MM`."""
        return {
            "code": str(self.code),
            "message": self.message,
            "time": None if self.time is None else clock(self.time),
            "track": self.track,
            "train": self.train,
            "units": list(self.units),
            "station": self.station,
        }


Faults = Iterator[Violation]


def fault(
    code: str,
    words: str,
    time: timedelta | None = None,
    *,
    track: str | None = None,
    train: str | None = None,
    units: Iterable[str] = (),
    station: str | None = None,
) -> Violation:
    """Make a violation. Its `words` leave out the time, which `in_time_order` puts in front."""
    return Violation(str(code), words, time, track, train, tuple(units), station)


def in_time_order(
    faults: Iterable[Violation], when: Callable[[timedelta], str]
) -> tuple[Violation, ...]:
    """Sort violations by time, those without one first, and begin each message with its time.

    `when` writes a time in the scenario's own way.
    """
    ordered = sorted(faults, key=lambda each: timedelta.min if each.time is None else each.time)
    return tuple(
        each if each.time is None else evolve(each, message=f"{when(each.time)} {each.message}")
        for each in ordered
    )


def priced(
    costs: Mapping[str, Fraction], stated: Mapping[str, float]
) -> tuple[float, dict[str, float], tuple[str, ...]]:
    """Add up the exact costs of a replay, and compare them with those that the plan states.

    Returns:
        The total, the cost by part, and a warning for each part that the plan has wrong by more
            than half a cent.
    """
    parts = {part: plain(cost) for part, cost in costs.items()}
    miscounted = tuple(
        f"the plan puts the cost of {part} at {amount}, but the replay at {parts.get(part, 0)}"
        for part, amount in stated.items()
        if abs(amount - parts.get(part, 0)) > 0.005
    )
    return plain(sum(costs.values(), Fraction(0))), parts, miscounted


@frozen
class Verdict(Particulars, Generic[TraceT]):
    """The judgement of a plan. It is true when the plan is valid.

    Attributes:
        violations: Every fault, in time order.
        objective: The plan's objective as the replay counts it, in priority order.
        warnings: What is allowed but is probably a mistake.
        trace: Who stood where, when.
        parts: The cost by part, for the kinds that have a cost.
        late: For a site with `allow_late`, the late trains.
        undone: For a site with `allow_late`, the required tasks that are left undone.
        duties: For a site with staff, each person's duties in time order.
    """

    violations: tuple[Violation, ...]
    objective: Mapping[str, float]
    warnings: tuple[str, ...]
    trace: TraceT = field(repr=False, eq=False)
    parts: Mapping[str, float] = field(factory=dict)

    @property
    def valid(self) -> bool:
        """Whether the plan breaks no rule."""
        return not self.violations

    def __bool__(self) -> bool:
        return self.valid

    def to_dict(self) -> dict[str, Any]:
        """Return the verdict as plain JSON data, as `sidings validate --json` prints it."""
        return {
            "valid": self.valid,
            "violations": [violation.to_dict() for violation in self.violations],
            "objective": dict(self.objective),
            "parts": dict(self.parts),
            "warnings": list(self.warnings),
            **particulars_as_json(self, self.objective),
        }
