"""What is measured on each case. A trial returns the columns of the case's row."""

import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

from attrs import evolve, frozen

import sidings
from benchmarks.robust_rail.cases import Case
from benchmarks.robust_rail.programs import Answer, Evaluator, our_plan, their_plan
from sidings.site import SiteScenario

Row = dict[str, Any]
"""Figures by their names. `met` says whether the case meets the trial's target, if it has one."""

_LATE_SECONDS = 10
_ANSWER_SECONDS = 30
_PROOF_SECONDS = 60
_MOST_GAP = 0.1
_RIVAL_SECONDS = 20


@frozen
class Setup:
    """Their programs, as far as they are given, and a limit in place of each trial's own."""

    evaluator: Evaluator | None
    solver: Path | None
    limit: int | None


def late(case: Case, setup: Setup) -> Row:
    """With lateness allowed, there is a plan in 10 s, or a reason why none can exist."""
    row = _solved(evolve(case.site, allow_late=True), setup.limit or _LATE_SECONDS, first_plan=True)
    # The first plan may be very late. The next trial measures how good it gets.
    return {"status": row["status"], "seconds": row["seconds"], "met": row["status"] != "unknown"}


def least_late(case: Case, setup: Setup) -> Row:
    """How little lateness is left after those 10 s."""
    return _solved(evolve(case.site, allow_late=True), setup.limit or _LATE_SECONDS)


def punctual(case: Case, setup: Setup) -> Row:
    """Without lateness, there is a plan or a proof that there is none, in 30 s."""
    row = _solved(case.site, setup.limit or _ANSWER_SECONDS, first_plan=True)
    return row | {"met": row["status"] != "unknown"}


def gap(case: Case, setup: Setup) -> Row:
    """In 60 s a plain night is proven, and one with servicing is within 10 % of its bound."""
    most = _MOST_GAP if case.group == "serviced" else 0
    # The solver's gap is a share of the plan, and this one is a share of the bound.
    row = _solved(case.site, setup.limit or _PROOF_SECONDS, gap_limit=most / (1 + most))
    is_near = "moves" in row and row["moves"] <= row["bound"] * (1 + most) + 1e-9
    return row | {"met": is_near or row["status"] == "infeasible"}


def acceptance(case: Case, setup: Setup) -> Row:
    """What their evaluator says of our plans, without and with simple shunting."""
    assert setup.evaluator
    row: Row = {}
    for name, is_simple in (("free", False), ("simple", True)):
        site = evolve(case.site, simple_shunting=is_simple)
        limit = setup.limit or _ANSWER_SECONDS
        result = sidings.solve(site, time_limit=limit, stall_limit=1, fallback=False)
        row[name] = setup.evaluator.judge(site, result.plan) if result.plan else result.status.value
        if result.plan:
            row[f"{name} moves"] = result.objective["moves"]
    return row


def first_plans(case: Case, setup: Setup) -> Row:
    """Both solvers until their first plan without conflicts, for at most 20 s of CPU time."""
    return _side_by_side(case.site, setup, first_plan=True)


def best_plans(case: Case, setup: Setup) -> Row:
    """Both solvers for 20 s, on a core each."""
    return _side_by_side(case.site, setup, first_plan=False)


def _solved(site: SiteScenario, limit: float, **stop: Any) -> Row:
    began = time.perf_counter()
    result = sidings.solve(site, time_limit=limit, fallback=False, **stop)
    row = {"status": result.status.value, "seconds": round(time.perf_counter() - began, 2)}
    if result.plan is None:
        return row | {"reason": next(iter(result.reasons), "")}
    # The bound is on the key that matters most: late trains if they are allowed, or else moves.
    return row | dict(result.objective) | {"bound": result.bound[next(iter(result.objective))]}


def _side_by_side(site: SiteScenario, setup: Setup, *, first_plan: bool) -> Row:
    assert setup.solver
    limit = setup.limit or _RIVAL_SECONDS
    with ThreadPoolExecutor() as pool:
        ours = pool.submit(our_plan, site, limit, first_plan=first_plan)
        theirs = pool.submit(their_plan, setup.solver, site, limit, first_plan=first_plan)
    answers = {"our": ours.result(), "their": theirs.result()}
    return {
        f"{whose} {key}": value
        for whose, answer in answers.items()
        for key, value in _judged(site, answer, setup).items()
    }


def _judged(site: SiteScenario, answer: Answer, setup: Setup) -> Row:
    """A solver's answer, with the verdicts of our replay and their evaluator on its plan."""
    row: Row = {"claim": answer.claim, "seconds": round(answer.seconds, 2)}
    if answer.plan is not None and answer.claim == "plan":
        verdict = sidings.validate(site, answer.plan)
        row["moves"] = verdict.objective["moves"]
        row["replay"] = " ".join(sorted({each.code for each in verdict.violations})) or "valid"
        if setup.evaluator and answer.text:
            row["evaluator"] = setup.evaluator.judge(site, answer.text)
    return row


@frozen
class Trial:
    """A measurement, the groups of cases that it is for, and which program of theirs it needs."""

    measure: Callable[[Case, Setup], Row]
    groups: tuple[str, ...] = ("plain", "serviced", "congested", "shipped")
    needs: str | None = None


TRIALS = {
    "late": Trial(late),
    "least-late": Trial(least_late, ("congested", "shipped")),
    "punctual": Trial(punctual, ("plain", "serviced", "congested")),
    "gap": Trial(gap, ("plain", "serviced")),
    "acceptance": Trial(acceptance, needs="evaluator"),
    # Their solver counts a wait on the gateway as a conflict, so a congested night is no fair case.
    "first-plans": Trial(first_plans, ("plain", "serviced", "shipped"), needs="solver"),
    "best-plans": Trial(best_plans, ("plain", "serviced"), needs="solver"),
}
