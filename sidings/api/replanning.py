"""Plan again after something has gone wrong."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import timedelta
from functools import cache
from warnings import catch_warnings

from attrs import evolve

from sidings.api import replays, standby
from sidings.api.pins import GivenPins, overridden, partial_entries, with_pins
from sidings.api.recovery_search import RecoverySearch
from sidings.api.results import Progress, Result
from sidings.api.solving import checked_criteria, checked_seconds, validate
from sidings.cpmodels.runtime import interrupts
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Status
from sidings.kinds import kind_of, replanning_of
from sidings.scenarios.core.errors import InputError, InputWarning
from sidings.scenarios.core.kinds import Changes, Document, PlanT, Scenario, ScenarioT
from sidings.scenarios.formats.tables import typed

DEFAULT_TIME_LIMIT = 9.0
"""Seconds. A dispatcher is waiting, so a quick answer counts for more than a proof."""


@interrupts.held()
@replays.remembering()
def replan(
    scenario: Scenario[ScenarioT, PlanT],
    plan: PlanT,
    *,
    at: str | timedelta | None = None,
    changes: Changes[ScenarioT] | Scenario[ScenarioT, PlanT] | None = None,
    pins: GivenPins | None = None,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    first_plan: bool = False,
    gap_limit: float | None = None,
    stall_limit: float | None = None,
    seed: int = 0,
    workers: int | None = None,
    progress: Callable[[Progress[PlanT]], object] | None = None,
    explain: bool = False,
    fallback: bool = True,
    allow_late: bool = False,
) -> Result[PlanT, ScenarioT]:
    """Keep a plan until a moment, and find the best way on from there.

    The result's `scenario` has the changes in it, and is the one that the new plan is valid for.
    Its `differences` say what has changed. The other arguments are those of `solve`.

    With no changes a valid plan comes back as it is, and is `optimal` only if no way on is better.
    A strict rule is given up only where no plan is found that keeps it, and a warning says so.

    Args:
        scenario: What the plan was made for.
        plan: The plan that has been followed so far.
        at: The moment. What begins earlier stays as it is. Yards and diagrams need none, and their
            plans may be invalid: the result is then the nearest valid one. Text is read like a time
            in a table.
        changes: What has gone wrong; for hump yards and diagrams, also the whole new scenario.
        pins: For a yard: decisions that the new plan must keep, as for `solve`. All else in the old
            plan may be changed, though as little as can be.

    Returns:
        A result as from `solve`, with the differences.

    Raises:
        InputError: The plan is invalid, or a change names something unknown or past.
        SolverBug: A plan failed the replay, or contradicts a proof.
    """
    clock, kind = Control(checked_seconds(time_limit)), kind_of(scenario)
    criteria = checked_criteria(first_plan, gap_limit, stall_limit)
    replanning = replanning_of(scenario)
    if allow_late:
        scenario = kind.allowing_late(scenario)
    no_changes = replanning.no_changes()
    given: Document = no_changes if changes is None else changes
    is_update = replanning.takes_scenario and type(given) is type(scenario)
    if not (is_update or isinstance(given, type(no_changes))):
        raise InputError(f'must be of kind "{scenario.kind}-changes"; give such a file', "changes")
    if at is None and not replanning.repairs:
        raise InputError("is missing; give the time up to which the plan was followed", "at")
    horizon = kind.horizon(scenario)
    moment = None if at is None else typed.moment(at, horizon, "at")
    if moment is not None and not is_update:
        given = typed.out_of_the_past(given, horizon, moment)
    with replays.without_collecting_garbage():
        verdict = validate(scenario, plan)
        decided = partial_entries(scenario, plan)
        if verdict.valid:
            plan = kind.spelled_out(plan, verdict)
        elif not replanning.repairs:
            raise InputError(f"is invalid ({verdict.violations[0]}); correct it first", "plan")
        changed = replanning.disrupted(scenario, plan, moment, given)
        # Some changes change nothing, such as a delay of no time.
        is_kept = verdict and changed == replanning.undisturbed(scenario, plan, moment, no_changes)
        if pins is not None:
            # The last resort needs them again, so they must not be used up.
            pins = list(pins) if isinstance(pins, Iterator) else pins
            changed = with_pins(changed, pins)
            is_kept = is_kept and validate(changed, plan).valid

    @cache
    def eased() -> Scenario[ScenarioT, PlanT]:
        """The last resort. It is slow to make for a large scenario, and seldom needed."""
        # The warnings were given just now. A resort that leaves no train to plan is of no use.
        with catch_warnings(action="ignore", category=InputWarning), suppress(InputError):
            if (resort := replanning.last_resort(scenario, plan, moment, given)) is not None:
                return with_pins(resort, pins)
        return changed

    search = RecoverySearch(
        replanning=replanning,
        clock=clock,
        criteria=criteria,
        seed=seed,
        workers=workers,
        progress=progress,
        offers_fallback=fallback,
    )
    if is_kept:
        result = search.keeping(changed, plan)
    else:
        with standby.unless_infeasible_and(lambda: eased() != changed):
            result = search.best_recovery(changed, explain and eased() == changed)
        if result.status is Status.INFEASIBLE and eased() != changed:
            result = search.last_resort(changed, eased(), explain)
            result = evolve(result, warnings=(*result.warnings, replanning.last_resort_warning))
    if result.plan is None:
        return result
    with replays.without_collecting_garbage():
        differences = list(replanning.differences((scenario, plan), (result.scenario, result.plan)))
    warnings = replanning.warnings(
        scenario, result.scenario, validate(result.scenario, result.plan)
    )
    lost = overridden(result.scenario, decided, result.plan)
    return evolve(
        result,
        differences=tuple(sorted(differences, key=lambda each: (each.time, each.subject))),
        warnings=(*result.warnings, *warnings, *lost),
    )
