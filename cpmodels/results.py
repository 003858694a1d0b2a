"""What a solver reports, for every kind of problem."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any, Generic, TypeVar

from attrs import field, frozen

from sidings.scenarios.documents import Plan, to_dict

PlanT = TypeVar("PlanT", bound=Plan)


class Status(StrEnum):
    """What is known. `optimal` and `infeasible` are proofs about the scenario as written."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNKNOWN = "unknown"


class Stop(StrEnum):
    """Why the search ended."""

    DONE = "done"
    TIME_LIMIT = "time_limit"
    INTERRUPT = "interrupt"


class NoObjective(dict[str, int]):
    """The objective where there is no plan: empty, and it says why when asked for a value."""

    def __missing__(self, key: str) -> int:
        raise KeyError(f"there is no plan, so {key!r} has no value; check the status first")


@frozen
class Progress(Generic[PlanT]):
    """The state of a search that is still running.

    Attributes:
        seconds: Time since `solve` was called.
        plan: The best plan so far, or None.
        objective: That plan's objective, in priority order; empty without a plan.
        bound: Proven lower bounds, as in a Result.
    """

    seconds: float
    plan: PlanT | None = field(repr=False)
    objective: Mapping[str, int]
    bound: Mapping[str, int]


@frozen
class Result(Generic[PlanT]):
    """The outcome of `solve`.

    Attributes:
        status: What is known.
        plan: The best plan found, or None.
        objective: That plan's objective, in priority order; empty without a plan.
        bound: For each key, a proven lower bound on its value in an optimal plan.
        stop: Why the search ended.
        seconds: How long it took.
        reasons: Why there is no plan, in words, when the status is `infeasible`.
        warnings: What is allowed but is probably not meant.
    """

    status: Status
    plan: PlanT | None = field(repr=False)
    objective: Mapping[str, int]
    bound: Mapping[str, int]
    stop: Stop
    seconds: float
    reasons: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    def to_dict(self) -> dict[str, Any]:
        """The result as `sidings solve --json` prints it."""
        return {
            "status": self.status.value,
            "objective": None if self.plan is None else dict(self.objective),
            "bound": dict(self.bound),
            "seconds": round(self.seconds, 3),
            "stop": self.stop.value,
            "reasons": list(self.reasons),
            "warnings": list(self.warnings),
            "plan": None if self.plan is None else to_dict(self.plan),
        }


class SolverBug(RuntimeError):
    """sidings caught itself in a mistake, and returns nothing rather than something wrong."""

    def __init__(self, what: str) -> None:
        super().__init__(f"{what}. This is a bug in sidings; please report it with the scenario")
