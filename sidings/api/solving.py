"""Solve a scenario, and judge a plan."""

import math
import os
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from numbers import Integral, Real
from typing import cast

from sidings.api import replays
from sidings.api.pins import GivenPins, completed, overridden, partial_entries, with_pins
from sidings.api.results import Progress, Result
from sidings.api.running import Run, attempt
from sidings.api.search_log import SearchLog
from sidings.api.standby import Standby
from sidings.cpmodels.runtime import interrupts
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.results import Status, Stop
from sidings.cpmodels.runtime.stopping import Criteria
from sidings.explanations.explanation import Explanation
from sidings.explanations.fallback import Fallback
from sidings.explanations.probing import Prober
from sidings.kinds import OpenModel, checked_plan, kind_of
from sidings.reports.summary import figures
from sidings.scenarios.core.errors import InputError, quoted
from sidings.scenarios.core.kinds import PlanT, Scenario, ScenarioT
from sidings.validators.core.particulars import particulars_of
from sidings.validators.core.verdict import Verdict

DEFAULT_TIME_LIMIT = 60.0
MOST_WORKERS = 256
"""The most cores that a solve uses. The limit keeps a mistyped number from exhausting memory."""

_SHARE_BEFORE_HARDENING = 0.75
"""With `robust`, the share of the time that the search for the best objective may take.

More finds better objectives, but leaves less time to make the plan survive delays.
"""


def validate(scenario: Scenario[ScenarioT, PlanT], plan: PlanT) -> Verdict:
    """Replay a plan in SimPy, and list every rule that it breaks.

    Args:
        scenario: What the plan is for.
        plan: A plan from sidings or from anywhere else.

    Returns:
        The verdict, which is true if the plan is valid.

    Raises:
        InputError: The plan is not of the scenario's kind.
    """
    return replays.verdict_on(scenario, checked_plan(scenario, plan))


@interrupts.held()
@replays.remembering()
def solve(
    scenario: Scenario[ScenarioT, PlanT] | OpenModel[ScenarioT, PlanT],
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    first_plan: bool = False,
    gap_limit: float | None = None,
    stall_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    start_plan: PlanT | None = None,
    pins: GivenPins | None = None,
    progress: Callable[[Progress[PlanT]], object] | None = None,
    explain: bool = False,
    robust: bool = False,
    fallback: bool = True,
    allow_late: bool = False,
) -> Result[PlanT, ScenarioT]:
    """Find the best plan, and prove it best if time allows. Every plan is replayed first.

    Ctrl-C, at any moment of the call, ends the search and returns the best plan so far.

    Args:
        scenario: What to plan; or a `sidings.shunting.ShuntingModel` of it, with your own rules.
        time_limit: Seconds for everything, model building included; None for no limit.
        first_plan: End the search as soon as there is a plan. A start plan counts.
        gap_limit: End it once the result's `gap` is at most this, such as 0.05 for 5 %.
        stall_limit: End it once there is a plan, and no better one has come for so many seconds.
        seed: Varies the search. With one worker, a run that ends by itself repeats exactly.
        workers: How many cores to use; by default all.
        start_plan: A valid plan to improve on. The result is never worse. A yard's may be partial:
            it is then completed first, and a warning names what the result overrides.
        pins: For a yard: decisions that the plan must keep, as a partial plan or a list of
            `Arrive`, `Depart`, `Move` and `Park`. They are added to the result's `scenario`.
        progress: Called, in the calling thread, as the plan or the bound improves. It may raise
            KeyboardInterrupt to end the search early.
        explain: If there is no plan, spend some seconds more on the cause and on cures.
        robust: For a yard: among plans with the same objective, prefer one that survives delays.
        fallback: For a yard or a site that gets no plan: also find the nearest thing that can be
            worked.
        allow_late: For a site: set its `allow_late`, so that trains may be late and tasks be left
            undone. The plan is then valid for the result's `scenario`.

    Returns:
        The status, the best plan and the bound.

    Raises:
        InputError: An argument is out of range, or the starting plan is invalid.
        SolverBug: A plan failed the replay, or contradicts a proof.
    """
    seconds, seed = checked_seconds(time_limit), checked_seed(seed)
    control = Control(seconds, seed, checked_workers(workers))
    criteria = checked_criteria(first_plan, gap_limit, stall_limit)
    model = None
    if isinstance(scenario, OpenModel):
        model, scenario = scenario, scenario.scenario
        if explain or robust:
            problem = "would ignore what you added to the model; use it on the scenario alone"
            raise InputError(problem, "explain" if explain else "robust")
        if pins is not None:
            raise InputError("cannot be added to a model; put them into its scenario", "pins")
    kind = kind_of(scenario)
    scenario = with_pins(scenario, pins)
    if allow_late:
        scenario = kind.allowing_late(scenario)
    if robust and not kind.can_harden(scenario):
        raise InputError("is for a shunting scenario that is no recovery; leave it out", "robust")
    reserved = replays.seconds_to_reserve(scenario, seconds)
    control.reserve(reserved)
    if entries := partial_entries(scenario, start_plan):
        start_plan = cast("PlanT | None", completed(scenario, entries, control, first_plan))
    if start_plan is not None:
        start_plan = _checked_start_plan(scenario, start_plan)
    log = SearchLog(control)
    log.began(scenario, seconds)
    searching = control
    if robust:
        searching = Control(_SHARE_BEFORE_HARDENING * control.remaining, seed, control.workers)
    run = Run(scenario, searching, start_plan, model, criteria, log.changed)
    # A fallback would ignore the rules that a user has added to a model.
    standby = Standby(scenario, control, seconds, fallback and model is None, explain)
    run.share_with(standby.beside)
    reported = None

    def report(state: State[object]) -> None:
        """Call `progress`, unless it has heard of these very figures already."""
        nonlocal reported
        if progress is not None and (state.status, state.objective, state.bound) != reported:
            reported = state.status, state.objective, state.bound
            known = Progress(
                seconds=control.elapsed,
                status=state.status,
                plan=run.plan(state),
                objective=state.objective,
                bound=state.bound,
                found_by=state.found_by,
                bound_by=state.bound_by,
            )
            with interrupts.allowed():
                progress(known)

    def report_if_time_allows(state: State[object]) -> None:
        # A report replays its plan, and must not eat into the time for the last replay.
        if control.remaining >= 2 * reserved:
            report(state)

    with standby.during_search():
        stop = run.search(report_if_time_allows)
    log.search_ended(stop)
    standby.after_search(stop)
    state, explanation = run.state, None
    with suppress(KeyboardInterrupt):
        report(state)
        if robust and state.solution is not None and stop is not Stop.INTERRUPT:
            log.note("looking for an equally good plan that survives more delays")
            hardened = run.harden(control)
            stop = stop if hardened is Stop.DONE else hardened
        # Where time is reserved, even an explanation that tries nothing is slow to put together.
        has_time = control.remaining or not reserved
        if explain and state.status is Status.INFEASIBLE and has_time:
            log.note("looking for the cause and for cures")
            explanation = kind.explain(scenario, Prober(partial(attempt, control), control))
    nearest = standby.fallback(state.status, stop, explanation)
    explanation = standby.with_cures(state.status, explanation, nearest)
    if nearest is not None:
        log.note(f"a fallback has passed the replay: {figures(nearest.objective)}")
    plan = run.plan(state)
    result = Result(
        scenario=cast("ScenarioT", scenario),
        status=state.status,
        plan=plan,
        objective=state.objective,
        parts=run.parts,
        bound=state.bound,
        found_by=run.found_by,
        bound_by=state.bound_by,
        stop=stop,
        seconds=control.elapsed,
        reasons=state.reasons,
        explanation=cast("Explanation[ScenarioT, PlanT] | None", explanation),
        fallback=cast("Fallback[ScenarioT, PlanT] | None", nearest),
        warnings=(*run.warnings, *standby.warnings, *overridden(scenario, entries, plan)),
        **particulars_of(run.particulars),
    )
    log.ended(result)
    return result


def _checked_start_plan(scenario: Scenario[ScenarioT, PlanT], plan: PlanT) -> PlanT:
    """The plan with all that its replay works out written in. Raises InputError if invalid."""
    verdict = validate(scenario, plan)
    if not verdict.valid:
        problem = f"is invalid ({verdict.violations[0]}); correct it, or solve without it"
        raise InputError(problem, "start_plan")
    return kind_of(scenario).spelled_out(plan, verdict)


def checked_seed(seed: object) -> int:
    """A user's seed. Raises InputError unless it is a whole number that fits in 32 bits."""
    return whole(seed, "seed", 0, 2**32 - 1)


def checked_criteria(first_plan: object, gap_limit: object, stall_limit: object) -> Criteria:
    """A user's stopping criteria. Raises InputError, naming the argument, if one is wrong."""
    if not isinstance(first_plan, bool):
        raise InputError(f"{quoted(first_plan)} is not allowed; give True or False", "first_plan")
    if stall_limit == math.inf:
        stall_limit = None
    share = "a share from 0 to below 1, such as 0.05 for 5 %"
    return Criteria(
        first_plan=first_plan,
        gap_limit=_checked_limit(gap_limit, "gap_limit", 1, share),
        stall_limit=_checked_limit(stall_limit, "stall_limit", math.inf, "seconds, 0 or more"),
    )


def _checked_limit(value: object, name: str, below: float, wanted: str) -> float | None:
    """An optional number from 0 up to `below`. Raises InputError, asking for `wanted`, if not."""
    if value is None:
        return None
    if isinstance(value, Real) and not isinstance(value, bool) and 0 <= float(value) < below:
        return float(value)
    raise InputError(f"{quoted(value)} is not allowed; give {wanted}", name)


def checked_seconds(time_limit: object) -> float:
    """A user's time limit in seconds, with infinity for None. Raises InputError if it is wrong."""
    if time_limit is None:
        return math.inf
    if isinstance(time_limit, Real) and float(time_limit) >= 0:
        return float(time_limit)
    raise InputError(f"{quoted(time_limit)} is not allowed; give seconds, 0 or more", "time_limit")


def whole(value: object, name: str, least: int, most: int) -> int:
    """The argument called `name`. Raises InputError unless it is a whole number in the range."""
    if isinstance(value, Integral) and least <= int(value) <= most:
        return int(value)
    raise InputError(
        f"{quoted(value)} is not allowed; give a whole number, {least} to {most}", name
    )


def checked_workers(workers: int | None) -> int:
    """A user's number of cores, or for None all that this process may use. Raises InputError."""
    if workers is not None:
        return whole(workers, "workers", 1, MOST_WORKERS)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    return min(cores or 1, MOST_WORKERS)
