"""Solve a scenario, and judge a plan."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from numbers import Integral, Real
from typing import Any

from sidings.cpmodels import portfolio
from sidings.cpmodels.board import State
from sidings.cpmodels.control import Control
from sidings.cpmodels.results import Progress, Result, SolverBug
from sidings.kinds import check_plan, kind_of
from sidings.scenarios.documents import Plan, Scenario
from sidings.scenarios.errors import InputError, quoted
from sidings.validators.verdict import Verdict

DEFAULT_TIME_LIMIT = 60.0
MOST_WORKERS = 256


def validate(scenario: Scenario, plan: Plan) -> Verdict:
    """Replay a plan in SimPy, and list every rule that it breaks."""
    kind = kind_of(scenario)
    check_plan(kind, plan)
    return kind.validate(scenario, plan)


def solve(
    scenario: Scenario,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    seed: int = 0,
    workers: int | None = None,
    start_plan: Plan | None = None,
    progress: Callable[[Progress[Plan]], object] | None = None,
) -> Result[Plan]:
    """Find the best plan, and prove it best if time allows. Every plan is replayed first.

    Ctrl-C ends the search and returns the best plan so far.

    Args:
        scenario: What to plan.
        time_limit: Seconds for everything, model building included; None for no limit.
        seed: Varies the search. With one worker, a run that ends by itself repeats exactly.
        workers: How many cores to use; by default all.
        start_plan: A valid plan to improve on. The result is never worse.
        progress: Called, in the calling thread, as the plan or the bound improves. It may raise
            KeyboardInterrupt to end the search early.

    Raises:
        InputError: An argument is out of range, or the starting plan is invalid.
    """
    control = Control(_seconds(time_limit), _whole(seed, "seed", 0, 2**32 - 1), _workers(workers))
    kind = kind_of(scenario)
    if start_plan is not None:
        verdict = validate(scenario, start_plan)
        if not verdict.valid:
            problem = f"is invalid ({verdict.violations[0]}); correct it, or solve without it"
            raise InputError(problem, "start_plan")
        start_plan = kind.spelled_out(start_plan, verdict)
    work = kind.prepare(scenario, control, start_plan)
    replayer, reported = _Replayer(scenario, work.to_plan), None

    def report(state: State[Any]) -> None:
        nonlocal reported
        if progress is not None and (state.objective, state.bound) != reported:
            reported = state.objective, state.bound
            progress(Progress(control.elapsed, replayer.plan(state), state.objective, state.bound))

    stop = portfolio.run(work.tasks, work.board, control, work.threads, report)
    state = work.board.state
    with suppress(KeyboardInterrupt):
        report(state)
    return Result(
        status=state.status,
        plan=replayer.plan(state),
        objective=state.objective,
        bound=state.bound,
        stop=stop,
        seconds=control.elapsed,
        reasons=state.reasons,
        warnings=scenario.warnings + work.warnings,
    )


class _Replayer:
    """The only way from a solver's solution to a plan, so no plan gets out unchecked."""

    def __init__(self, scenario: Scenario, to_plan: Callable[[Any], Plan]) -> None:
        self._scenario = scenario
        self._to_plan = to_plan
        self._checked: tuple[object, Plan | None] = (None, None)

    def plan(self, state: State[Any]) -> Plan | None:
        if state.solution is not self._checked[0]:
            plan = self._to_plan(state.solution)
            verdict = validate(self._scenario, plan)
            if not verdict.valid:
                raise SolverBug(f"the solver's plan fails the replay: {verdict.violations[0]}")
            if verdict.objective != state.objective:
                raise SolverBug(
                    f"the solver counts {state.objective}, the replay {verdict.objective}"
                )
            self._checked = (state.solution, plan)
        return self._checked[1]


def _seconds(time_limit: object) -> float:
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, Real) and float(time_limit) >= 0:
        return float(time_limit)
    raise InputError(f"{quoted(time_limit)} is not allowed; give seconds, 0 or more", "time_limit")


def _whole(value: object, name: str, least: int, most: int) -> int:
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(
        f"{quoted(value)} is not allowed; give a whole number, {least} to {most}", name
    )


def _workers(workers: int | None) -> int:
    if workers is not None:
        return _whole(workers, "workers", 1, MOST_WORKERS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)
