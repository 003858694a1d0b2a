"""Run one method on one case, in a process of its own so that its memory can be measured."""

import multiprocessing
import os
import resource
import sys
import time
from typing import Any

from attrs import evolve, frozen

import sidings
from benchmarks.rivals import compact_parking, no_reallocation, row_generation
from benchmarks.rivals.mip import Mip
from sidings import ShuntingScenario
from sidings.cpmodels.shunting.problem import from_scenario
from sidings.cpmodels.shunting.schedule import to_plan

SIDINGS = "sidings"
RIVALS = {
    "NR-MIP": no_reallocation.solve,
    "RG": row_generation.row_generation,
    "TS-RG": row_generation.tabu_search,
    "compact": compact_parking.solve,
}
BEST_BACKEND = {"compact": "CP_SAT"}
"""Where it is not CLAUSES; found by running with each `--backend`."""

_GRACE = 15  # seconds past the limit after which a solver that ignores it is ended


@frozen
class Run:
    """`value` and `bound` are unparked units where those are allowed, and moves otherwise."""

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

    @property
    def proven(self) -> bool:
        return self.status in ("optimal", "infeasible") and self.valid is not False


def measure(
    case: str, scenario: ShuntingScenario, method: str, limit: float, backend: str | None = None
) -> Run:
    backend = backend or BEST_BACKEND.get(method, "CLAUSES")
    run = Run(case, len(scenario.fleet), method, seconds=limit)
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measure, (run, scenario, limit, backend)).get(limit + _GRACE)
        except multiprocessing.TimeoutError:
            return run


def _measure(run: Run, scenario: ShuntingScenario, limit: float, backend: str) -> Run:
    """The imports above have loaded OR-Tools already, so no method is timed on that."""
    key = "unparked" if scenario.allow_unparked else "moves"
    plans: list[float] = []
    began = time.perf_counter()
    if run.method == SIDINGS:

        def note(progress: sidings.Progress[Any]) -> None:
            plans.extend([time.perf_counter() - began] if progress.plan else [])

        result = sidings.solve(scenario, time_limit=limit, progress=note)
        status, plan = result.status, result.plan
        bound: float | None = result.bound[key]
    else:
        problem = from_scenario(scenario)
        answer = RIVALS[run.method](problem, Mip(backend, limit, os.cpu_count() or 1))
        status, bound = answer.status, answer.bound
        plan = answer.schedule and to_plan(scenario, problem, answer.schedule)
    seconds = time.perf_counter() - began
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak // (2**20 if sys.platform == "darwin" else 2**10)
    run = evolve(run, status=status.value, bound=bound, seconds=seconds, megabytes=megabytes)
    if plan is None:
        return run
    verdict = sidings.validate(scenario, plan)
    # The thesis's methods have no plan until they end. The compact model may, but does not say.
    first = plans[0] if plans else None if run.method == "compact" else seconds
    return evolve(run, value=verdict.objective[key], valid=verdict.valid, first_plan=first)
