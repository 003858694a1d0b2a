"""Run one method on one case, in a process of its own so that its memory can be measured."""

import multiprocessing
import os
import resource
import sys
import time
from typing import Any

from attrs import evolve, frozen

import sidings
import sidings.circulation.kind
import sidings.diagrams.kind
import sidings.hump.kind
import sidings.shunting.kind
import sidings.site.kind
from benchmarks.rivals import (
    classification,
    compact_parking,
    depot_cuts,
    fixed_charge,
    no_reallocation,
    row_generation,
)
from benchmarks.rivals.mip import Mip
from sidings.cpmodels.backends.mip import highs
from sidings.cpmodels.shunting.problem import from_scenario
from sidings.cpmodels.shunting.schedule import to_plan

SIDINGS = "sidings"
RIVALS = {
    "NR-MIP": no_reallocation.solve,
    "RG": row_generation.row_generation,
    "TS-RG": row_generation.tabu_search,
    "compact": compact_parking.solve,
}
NETWORK_RIVALS = {
    "in sequence": depot_cuts.in_sequence,
    "cut loop": depot_cuts.cut_loop,
    "branch-and-cut": depot_cuts.branch_and_cut,
}
FIXED_CHARGE, DIRECT, BRANCH_AND_PRICE = "fixed-charge", "direct", "branch-and-price"
BEST_BACKEND = {"compact": "CP_SAT", FIXED_CHARGE: "CP_SAT"}
"""Where it is not CLAUSES; found by running with each `--backend`."""

_GRACE = 15  # seconds past the limit after which a solver that ignores it is ended


@frozen
class Run:
    """`value` and `bound` are the cost, roll-ins, unparked units where allowed, or else moves."""

    case: str
    units: int
    method: str
    status: str = "unknown"
    value: float | None = None
    bound: float | None = None
    valid: bool | None = None
    first_plan: float | None = None
    seconds: float = 0
    megabytes: int = 0
    rejected: int = 0
    """Circulations that could not be shunted."""
    fleet: int | None = None
    least_fleet: int | None = None
    """For diagrams: the units used, and the bound on them."""

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible") and self.valid is not False


def measure(case: str, scenario: Any, method: str, limit: float, backend: str | None = None) -> Run:
    backend = backend or BEST_BACKEND.get(method, "CLAUSES")
    run = Run(
        case,
        len(scenario.trains if scenario.kind == "hump" else scenario.fleet),
        method,
        seconds=limit,
    )
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measure, (run, scenario, limit, backend)).get(limit + _GRACE)
        except multiprocessing.TimeoutError:
            return run


def peak_megabytes() -> int:
    """The most memory that this process and those that it has started have held."""
    # Up to two processes run HiGHS, and only the peak of the larger is known.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    peak += 2 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
    return peak // (2**20 if sys.platform == "darwin" else 2**10)


def _measure(run: Run, scenario: Any, limit: float, backend: str) -> Run:
    """The imports above have loaded OR-Tools and each method, so none is timed on that."""
    key = {"hump": "roll_ins", "site": "moves"}.get(scenario.kind, "cost")
    if scenario.kind == "shunting":
        key = "unparked" if scenario.allow_unparked else "moves"
    plans: list[float] = []
    began = time.perf_counter()
    if run.method == SIDINGS:

        def note(progress: sidings.Progress[Any]) -> None:
            plans.extend([time.perf_counter() - began] if progress.plan else [])

        result = sidings.solve(scenario, time_limit=limit, progress=note, fallback=False)
        status, plan = result.status, result.plan
        bound: float | None = result.bound[key]
        run = evolve(run, least_fleet=int(result.bound.get("units", 0)))
    elif run.method == FIXED_CHARGE:
        best = fixed_charge.solve(scenario, Mip(backend, limit, os.cpu_count() or 1))
        plan, bound, run = best.plan, None, evolve(run, least_fleet=best.least_units)
        status = sidings.Status.FEASIBLE if plan else sidings.Status.UNKNOWN
    elif run.method in (DIRECT, BRANCH_AND_PRICE):
        if run.method == DIRECT:
            formed = classification.direct(scenario, Mip(backend, limit, os.cpu_count() or 1))
        else:
            formed = classification.branch_and_price(scenario, limit)
        status, plan, bound = formed.status, formed.plan, formed.bound
    elif run.method in NETWORK_RIVALS:
        found = NETWORK_RIVALS[run.method](scenario, limit)
        status, plan, bound = found.status, found.plan, found.bound
        run = evolve(run, rejected=found.rejected)
    else:
        problem = from_scenario(scenario)
        answer = RIVALS[run.method](problem, Mip(backend, limit, os.cpu_count() or 1))
        status, bound = answer.status, answer.bound
        plan = answer.schedule and to_plan(scenario, problem, answer.schedule)
    seconds = time.perf_counter() - began
    highs.shut_down()
    megabytes = peak_megabytes()
    run = evolve(run, status=status.value, bound=bound, seconds=seconds, megabytes=megabytes)
    if plan is None:
        return run
    verdict = sidings.validate(scenario, plan)
    # The thesis's methods have no plan until they end. Others may, but do not say.
    is_silent = run.method in ("compact", "branch-and-cut", FIXED_CHARGE, DIRECT, BRANCH_AND_PRICE)
    first = plans[0] if plans else None if is_silent else seconds
    run = evolve(run, fleet=int(verdict.objective.get("units", 0)))
    return evolve(run, value=verdict.objective[key], valid=verdict.valid, first_plan=first)
