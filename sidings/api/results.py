"""What `solve` gives its caller, for every kind of problem."""

from collections.abc import Mapping
from typing import Any, Generic

from attrs import field, frozen

from sidings.cpmodels.runtime.results import Status, Stop
from sidings.cpmodels.runtime.stopping import gap_between
from sidings.explanations.explanation import Explanation
from sidings.explanations.fallback import Fallback
from sidings.kinds import kind_of
from sidings.reports.differences import Difference
from sidings.reports.page import Report, render
from sidings.reports.summary import Summary, plan_summary
from sidings.scenarios.core.kinds import PlanT, ScenarioT
from sidings.scenarios.formats.documents import to_dict
from sidings.validators.core.particulars import Particulars, particulars_as_json

_ENDINGS = {
    Stop.INTERRUPT: "interrupted",
    Stop.FIRST_PLAN: "stopped at the first plan",
    Stop.GAP_LIMIT: "stopped within the gap limit",
    Stop.STALL_LIMIT: "stopped for lack of progress",
}
"""How a summary words the end of a search that has proven nothing; otherwise it is "stopped"."""


@frozen(kw_only=True)
class Progress(Generic[PlanT]):
    """The state of a search that is still running.

    Attributes:
        seconds: Time since `solve` was called.
        status: What is known so far.
        plan: The best plan so far, or None.
        objective: That plan's objective, in priority order; empty without a plan.
        bound: Proven lower bounds, as in a Result.
        found_by: The method that found the plan, as in a Result.
        bound_by: The method that proved the bound, as in a Result.
    """

    seconds: float
    status: Status
    plan: PlanT | None = field(repr=False)
    objective: Mapping[str, float]
    bound: Mapping[str, float]
    found_by: str | None = None
    bound_by: str | None = None

    @property
    def gap(self) -> float | None:
        """The relative gap between the plan and the bound, as in a Result."""
        return gap_between(self.objective, self.bound)


@frozen(kw_only=True)
class Result(Particulars, Generic[PlanT, ScenarioT]):
    """The outcome of `solve`. A notebook shows it as a report.

    Attributes:
        scenario: What was solved.
        status: What is known.
        plan: The best plan found, or None.
        objective: That plan's objective, in priority order; empty without a plan.
        parts: That plan's cost by part, for the kinds that have a cost.
        bound: For each key, a proven lower bound on its value in an optimal plan.
        found_by: The name of the method that found the plan; None without a plan.
        bound_by: The name of the method that last raised the bound, or that proved that there is
            no plan; None if nothing needed or got a proof.
        stop: Why the search ended.
        seconds: How long it took.
        reasons: Why there is no plan, in words, when the status is `infeasible`.
        explanation: The cause and the cures, if the status is `infeasible` and they were asked for.
            A site that is `unknown` may have cures too.
        fallback: For a yard or a site without a plan, the nearest thing that can be worked.
        warnings: What is allowed but is probably not meant.
        differences: After `replan`, what has changed.
        late: For a site with `allow_late`, the late trains.
        undone: For a site with `allow_late`, the required tasks that are left undone.
        duties: For a site with staff, each person's duties in time order.
    """

    scenario: ScenarioT = field(repr=False)
    status: Status
    plan: PlanT | None = field(repr=False)
    objective: Mapping[str, float]
    bound: Mapping[str, float]
    parts: Mapping[str, float] = field(factory=dict)
    found_by: str | None = None
    bound_by: str | None = None
    stop: Stop
    seconds: float
    reasons: tuple[str, ...] = ()
    explanation: Explanation[ScenarioT, PlanT] | None = None
    fallback: Fallback[ScenarioT, PlanT] | None = None
    warnings: tuple[str, ...] = ()
    differences: tuple[Difference, ...] = field(default=(), repr=False)

    @property
    def gap(self) -> float | None:
        """(value - bound) / value in the first key that is not proven optimal.

        It is 0 for an optimal plan, and None without a plan.
        """
        return gap_between(self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Return the result as plain JSON data, as `sidings solve --json` prints it."""
        return {
            "status": self.status.value,
            "objective": None if self.plan is None else dict(self.objective),
            "parts": dict(self.parts),
            "bound": dict(self.bound),
            "gap": self.gap,
            "found_by": self.found_by,
            "bound_by": self.bound_by,
            "seconds": round(self.seconds, 3),
            "stop": self.stop.value,
            "reasons": list(self.reasons),
            "explanation": self.explanation and self.explanation.to_dict(),
            "fallback": self.fallback and self.fallback.to_dict(),
            "warnings": list(self.warnings),
            "differences": [difference.to_dict() for difference in self.differences],
            **particulars_as_json(self, self.objective),
            "plan": None if self.plan is None else to_dict(self.plan),
        }

    def _repr_html_(self) -> str:
        return report_of(self)._repr_html_()


def summary_of(result: Result) -> Summary:
    """A result in a headline and a few lines, for the terminal and the top of a report."""
    afterwards = (each.seconds for each in (result.explanation, result.fallback) if each)
    searching = result.seconds - sum(afterwards)
    took = f"{searching:.2f} s"
    ended = f"{_ENDINGS.get(result.stop, 'stopped')} after {took}"
    objective, parts = result.objective, result.parts
    if result.status is Status.OPTIMAL:
        return plan_summary("optimal", objective, parts, result, f"proven in {took}")
    if result.status is Status.FEASIBLE:
        return plan_summary("feasible", objective, parts, result, ended, result.bound)
    if result.status is Status.INFEASIBLE:
        headline = f"infeasible: there is no plan (proven in {took})"
        return Summary(headline, "bad", result.reasons, result.explanation, result.fallback)
    advice = ("A longer time limit may settle it.",) if result.stop is Stop.TIME_LIMIT else ()
    headline = f"unknown: no plan found, and none ruled out ({ended})"
    return Summary(headline, "open", advice, result.explanation, result.fallback)


def report_of(result: Result) -> Report:
    """The HTML report on a result: its summary, and its plan if it has one."""
    kind, scenario, plan = kind_of(result.scenario), result.scenario, result.plan
    verdict = None if plan is None else kind.validate(scenario, plan)
    page = kind.page(scenario, plan, verdict)
    return render(page, summary_of(result), result.warnings, result.differences)
