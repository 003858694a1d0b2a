"""The search for a recovery: several solves that share one time limit.

A recovery is a scenario in which a plan's past is fixed and something has gone wrong. It may have
no plan that keeps every strict rule. So it is first solved as it is, and then, if that finds
nothing, with a high price on breaking each such rule. A last solve, in which those breaches are all
that costs anything, makes sure that no rule is broken merely because that is cheaper. The result
names the scenario that its status and bound hold for. The scheme is our own.
"""

from collections.abc import Callable
from typing import Generic, cast

from attrs import define, evolve, field

from sidings.api.results import Progress, Result
from sidings.api.solving import solve, validate
from sidings.cpmodels.runtime import methods
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Status, Stop
from sidings.cpmodels.runtime.stopping import Criteria
from sidings.kinds import Concessions, Replanning
from sidings.reports.summary import figures
from sidings.scenarios.core.kinds import PlanT, Scenario, ScenarioT
from sidings.validators.core.particulars import particulars_of

_SHARE_FOR_STRICT_RULES = 0.5
"""Of the time left, how much may pass without a plan before strict rules are given up.

More finds more of the plans that keep every rule, but leaves less time if there is none.
"""

_MAY_GIVE_UP_LESS = (
    "it is not proven that so much must be given up; a longer search may find a plan that "
    "keeps more of the rules"
)


@define(kw_only=True)
class RecoverySearch(Generic[ScenarioT, PlanT]):
    """Solves the scenarios of one recovery. The other attributes are the arguments of `solve`.

    Attributes:
        replanning: How this kind of scenario is replanned.
        clock: The time limit of the whole recovery, which also covers the work between solves.
        criteria: When each solve may end early.
        offers_fallback: Whether a solve whose result is shown makes a fallback if it has no plan.
        is_interrupted: Whether Ctrl-C has ended a solve. The later ones then get no time.
        finders: The plans found so far, each with the method that found it.
    """

    replanning: Replanning[Scenario[ScenarioT, PlanT], PlanT, object, object]
    clock: Control
    criteria: Criteria
    seed: int
    workers: int | None
    progress: Callable[[Progress[PlanT]], object] | None
    offers_fallback: bool
    is_interrupted: bool = False
    finders: list[tuple[PlanT | None, str | None]] = field(factory=list)

    def best_recovery(
        self, scenario: Scenario[ScenarioT, PlanT], explain: bool
    ) -> Result[PlanT, ScenarioT]:
        """Find the best plan among those that break the fewest strict rules.

        The result's scenario has a price on each rule that its plan breaks.
        """
        start: PlanT | None = self.replanning.carried_over(scenario)
        if start is not None and not validate(scenario, start):
            start = None
        if (concessions := self.replanning.concessions()) is None:
            return self._solve(scenario, start, explain=explain)
        eased = concessions.allowed(scenario)
        if start is not None or eased == scenario:
            result = self._solve(scenario, start, explain=explain)
        else:
            result = self._solve(scenario, None, share=_SHARE_FOR_STRICT_RULES)
            if result.plan is None:
                result = self._solve(eased, None, explain=explain)
            elif result.stop is Stop.TIME_LIMIT:
                resumed = self._solve(scenario, result.plan)
                bound = {key: max(low, resumed.bound[key]) for key, low in result.bound.items()}
                prover = result if bound == result.bound else resumed
                result = evolve(resumed, bound=bound, bound_by=prover.bound_by)
        return result if result.plan is None else self._giving_up_least(concessions, result)

    def last_resort(
        self, whole: Scenario[ScenarioT, PlanT], eased: Scenario[ScenarioT, PlanT], explain: bool
    ) -> Result[PlanT, ScenarioT]:
        """Solve `eased`, and then take back each of its relaxations that a plan can do without.

        `whole` is the recovery without any of them, which is proven to have no plan.
        """
        result, needed = self.best_recovery(eased, explain), 0
        while result.plan is not None:
            # An easing that was needed still is, so it is not tried again. A lone one is needed.
            trials = list(self.replanning.less_eased(whole, eased))
            if len(trials) <= max(1, needed):
                break
            trial = self._solve(trials[needed], None, is_shown=False)
            if trial.plan is not None:
                result, eased = trial, trials[needed]
            elif trial.status is Status.INFEASIBLE:
                needed += 1
            else:
                doubtful = (*result.warnings, _MAY_GIVE_UP_LESS)
                return evolve(result, warnings=doubtful, stop=trial.stop, seconds=trial.seconds)
        return evolve(result, seconds=self.clock.elapsed)

    def keeping(
        self, scenario: Scenario[ScenarioT, PlanT], plan: PlanT
    ) -> Result[PlanT, ScenarioT]:
        """Return a valid plan unchanged. The search only settles its status and the bound."""
        verdict, progress = validate(scenario, plan), self.progress

        def status_beside(best: Progress[PlanT] | Result[PlanT, ScenarioT]) -> Status:
            """The kept plan's status: that of the best plan if it is as good, or else feasible."""
            return best.status if best.objective == verdict.objective else Status.FEASIBLE

        def report(best: Progress[PlanT]) -> None:
            if progress is not None:
                status = status_beside(best)
                kept = evolve(best, plan=plan, objective=verdict.objective)
                progress(evolve(kept, status=status, found_by=methods.START_PLAN))

        best = evolve(self, progress=progress and report)._solve(scenario, plan)
        warnings = best.warnings
        if best.objective != verdict.objective:
            warnings += (
                f"nothing has changed, so the plan is kept, though there is a better way on "
                f"({figures(best.objective)}); to get it, solve the changed scenario",
            )
        return evolve(
            best,
            status=status_beside(best),
            plan=plan,
            objective=verdict.objective,
            parts=verdict.parts,
            **particulars_of(verdict),
            found_by=methods.START_PLAN,
            warnings=warnings,
        )

    def _giving_up_least(
        self, concessions: Concessions[Scenario[ScenarioT, PlanT]], result: Result[PlanT, ScenarioT]
    ) -> Result[PlanT, ScenarioT]:
        """Make sure that a result breaks no rule merely because that is cheaper than keeping it."""

        def breaches(scenario: Scenario[ScenarioT, PlanT], plan: PlanT | None) -> float:
            """The price of the strict rules that a plan breaks."""
            assert plan is not None
            return sum(validate(concessions.alone(scenario), plan).objective.values())

        scenario: Scenario[ScenarioT, PlanT] = result.scenario
        if any(result.parts.get(rule) for rule in concessions.rules(scenario)):
            least = self._solve(concessions.alone(scenario), result.plan, is_shown=False)
            if breaches(scenario, result.plan) > breaches(scenario, least.plan):
                scenario = concessions.needed(scenario, least.parts)
                result = self._solve(scenario, least.plan)
            while breaches(scenario, result.plan) > breaches(scenario, least.plan):
                # Once prices can rise no further, a solve without time returns the start plan.
                dearer = concessions.dearer(scenario)
                result = self._solve(dearer, least.plan, share=0 if dearer == scenario else 1)
                scenario = dearer
            doubts = () if least.status is Status.OPTIMAL else (_MAY_GIVE_UP_LESS,)
            stop = least.stop if result.stop is Stop.DONE else result.stop
            result = evolve(
                result, stop=stop, seconds=self.clock.elapsed, warnings=(*result.warnings, *doubts)
            )
        # Stricter rules only take plans away, so the status and the bound still hold.
        return evolve(
            result, scenario=cast("ScenarioT", concessions.needed(scenario, result.parts))
        )

    def _solve(
        self,
        scenario: Scenario[ScenarioT, PlanT],
        start: PlanT | None,
        *,
        share: float = 1,
        explain: bool = False,
        is_shown: bool = True,
    ) -> Result[PlanT, ScenarioT]:
        """One solve, in a share of the time that is left. Its seconds are those of `clock`."""
        spent, progress = self.clock.elapsed, self.progress
        seconds = share * self.clock.remaining if share and not self.is_interrupted else 0

        def finder(method: str | None) -> str | None:
            """For a start plan that an earlier solve has found, the method that found it there."""
            if method != methods.START_PLAN:
                return method
            return next((earlier for plan, earlier in self.finders if plan is start), method)

        def report(state: Progress[PlanT]) -> None:
            # That there is no plan is not final, since a rule may yet be given up.
            if progress is not None and (state.status is not Status.INFEASIBLE or share == 1):
                found_by = finder(state.found_by)
                progress(evolve(state, seconds=spent + state.seconds, found_by=found_by))

        result = solve(
            scenario,
            start_plan=start,
            time_limit=seconds,
            seed=self.seed,
            workers=self.workers,
            progress=report if progress and is_shown else None,
            explain=explain,
            fallback=self.offers_fallback and is_shown,
            first_plan=self.criteria.first_plan,
            gap_limit=self.criteria.gap_limit,
            stall_limit=self.criteria.stall_limit,
        )
        found_by = finder(result.found_by)
        self.finders.append((result.plan, found_by))
        self.is_interrupted |= result.stop is Stop.INTERRUPT
        stop = Stop.INTERRUPT if self.is_interrupted else result.stop
        return evolve(result, seconds=self.clock.elapsed, stop=stop, found_by=found_by)
