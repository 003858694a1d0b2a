"""Improves the fallback of one yard, by giving relaxed scenarios to the ordinary solver.

The *lenient* scenario is the one that was solved, with unparked units allowed. Any plan for it is
better than one that gives up more, so it is searched until it is proven to have none. Until it
has a plan, the scenario of the best draft is searched as well.
"""

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

from attrs import evolve

from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.results import SolverBug, Status
from sidings.explanations.fallback import Fallback, take_turn
from sidings.explanations.probing import ALL_KEYS, Answer, Attempt, Prober
from sidings.scenarios.shunting import Arrive, Depart, ShuntingPlan, ShuntingScenario
from sidings.shunting.explain.lifting import STAND_IN
from sidings.shunting.explain.pins import RELEASE_PINS, Releases, releasing
from sidings.shunting.explain.turning_away import SHORTEN, TURN_AWAY, shortened_departures
from sidings.shunting.explain.types import YardCure
from sidings.shunting.fallback.drafts import Draft, departing_units, first_draft, kept_of, shortage
from sidings.shunting.fallback.words import cuts_of, in_words
from sidings.shunting.pinning import fitting, kept_by
from sidings.shunting.replan import less_short
from sidings.validators.core.verdict import Verdict

Prepare = Callable[[ShuntingScenario, Control, ShuntingPlan | None], Solve[ShuntingPlan]]
YardAttempt = Attempt[ShuntingScenario, ShuntingPlan]

_POLISH_SECONDS = 0.2
"""The time for saving moves once no less can be given up. More gives neater plans, but later."""


class YardFallbacks:
    """The search for one scenario's fallback. It fulfils `sidings.kinds.Fallbacks`.

    Nothing is worked out before it is needed, so a solve that finds a plan pays nothing.

    Args:
        scenario: What has no plan, or none yet.
        prepare: Sets up the ordinary search for a scenario.
    """

    def __init__(self, scenario: ShuntingScenario, prepare: Prepare) -> None:
        self._scenario = scenario
        self._prepare = prepare
        self._draft: Draft | None = None
        self._must_cut = False
        self._start_solution: object = None
        self._searches: list[tuple[ShuntingScenario, Solve[ShuntingPlan]]] = []

    @cached_property
    def _lenient(self) -> ShuntingScenario:
        scenario = self._scenario
        return scenario if scenario.allow_unparked else evolve(scenario, allow_unparked=True)

    @cached_property
    def _fewest_cuts(self) -> int:
        return shortage(self._scenario)

    @property
    def _best(self) -> Draft:
        if self._draft is None:
            self._draft = self._with_pins(first_draft(self._lenient))
        return self._draft

    @property
    def _cuts(self) -> int:
        """How many units the departures of the best draft lose."""
        return departing_units(self._scenario) - departing_units(self._best.scenario)

    @property
    def _rules_lost(self) -> int:
        """How many closures, returns and pins the best draft gives up."""
        return sum(kept_of(self._scenario)) - sum(kept_of(self._best.scenario)) - self._cuts

    @property
    def _may_need_no_cut(self) -> bool:
        """Whether the best draft gives up more than parking, though that may not be needed."""
        return bool(self._cuts or self._rules_lost) and not (self._must_cut or self._fewest_cuts)

    @property
    def _may_cut_less(self) -> bool:
        return bool(self._cuts) and self._cuts > max(self._fewest_cuts, self._must_cut)

    def begin(self) -> None:
        """Make sure that there is a first draft."""
        self._draft = self._best

    def secure(self, attempt: YardAttempt, control: Control) -> None:
        """Do nothing, since `begin` always makes a draft."""

    def turns(self, control: Control, seeks_cures: bool) -> Iterator[None]:
        """Search in short turns in the calling thread. `gather` collects the results."""
        wanted = [(self._lenient, None)] if self._may_need_no_cut else []
        # It is the pins of moves and stands that can keep a search from deciding.
        of_trains = [pin for pin in self._lenient.pins if isinstance(pin, Arrive | Depart)]
        if wanted and len(of_trains) < len(self._lenient.pins):
            wanted.append((evolve(self._lenient, pins=of_trains), None))
        for scenario, start in (*wanted, (self._best.scenario, self._best.plan)):
            yield
            self._searches.append((scenario, self._prepare(scenario, control, start)))
        searches = [solve for _, solve in self._searches]
        self._start_solution = searches[-1].incumbent.state.solution
        while searches:
            solve = searches.pop(0)
            if take_turn(solve, control):
                searches.append(solve)
            first = self._searches[0][1]
            if first.incumbent.state.solution is not None:
                searches = [each for each in searches if each is first]
            yield

    def gather(self, is_needed: bool) -> State[object] | None:
        """End the searches of `turns`, and keep their best plans if a fallback `is_needed`.

        Returns:
            The state of the search that has a plan for the scenario as written, if one has.
        """
        searches, self._searches = self._searches, []
        start = self._draft.plan if self._draft else None
        for _, solve in searches:
            for task in solve.tasks:
                task.steps.close()
        for scenario, solve in searches:
            state = solve.incumbent.state
            keeps_all = state.score and (self._scenario.allow_unparked or not state.score[0])
            if scenario is self._lenient and keeps_all:
                return state
            if is_needed:
                plan = None
                if state.solution is not None and state.solution is self._start_solution:
                    plan = start  # To write it down again would be slow for a large yard.
                elif state.solution is not None:
                    plan = solve.to_plan(state.solution)
                self._learn(scenario, Answer(state.status, plan, state.open_key))
        return None

    def adopt(self, cures: Iterable[YardCure]) -> bool:
        """Take over a cure that gives up no more than the best draft, and say if one does."""
        is_adopted = False
        for cure in cures:
            if cure.code in (TURN_AWAY, SHORTEN, RELEASE_PINS, STAND_IN):
                self._must_cut |= cure.code == SHORTEN
                scenario = evolve(cure.scenario, allow_unparked=True)
                turns_away = cure.code == TURN_AWAY and not cure.pins
                self._consider(Draft(scenario, cure.plan, turns_away and cure.least))
                is_adopted |= turns_away and self._best.plan is cure.plan
        return is_adopted

    def improve(self, attempt: YardAttempt, control: Control) -> None:
        """Search with all cores, until no less can be given up or the time of `control` is over."""
        if self._may_need_no_cut:
            self._learn(self._lenient, attempt(self._lenient, control.remaining / 2, 0, None))
        if self._may_cut_less:
            with suppress(Stopped):
                self._cut_less(attempt, Control(control.remaining / 2))
        if len(self._best.scenario.pins) < len(self._scenario.pins) - self._must_cut:
            with suppress(Stopped):
                self._release_less(attempt, Control(control.remaining / 2))
        for keys, most_seconds in ((1, control.remaining), (ALL_KEYS, _POLISH_SECONDS)):
            best = self._best
            if control.remaining:
                seconds = min(most_seconds, control.remaining)
                self._learn(best.scenario, attempt(best.scenario, seconds, keys, best.plan))

    def _release_less(self, attempt: YardAttempt, control: Control) -> None:
        """Look for a draft that keeps more of the pins."""
        probe, relaxed = Prober(attempt, control), self._best.scenario
        pinned = evolve(relaxed, pins=fitting(relaxed, self._scenario.pins))
        if plan := probe(pinned).plan:
            self._consider(Draft(pinned, plan))
        else:
            self.adopt(Releases(pinned, probe).cures())

    def _with_pins(self, draft: Draft) -> Draft:
        """A draft with every pin of the scenario that its plan keeps."""
        if len(draft.scenario.pins) == len(self._scenario.pins):
            return draft
        kept = kept_by(draft.scenario, self._scenario.pins, draft.plan)
        return evolve(draft, scenario=evolve(draft.scenario, pins=kept))

    def _cut_less(self, attempt: YardAttempt, control: Control) -> None:
        """Look for a draft whose departures lose fewer units."""
        probe = Prober(attempt, control)
        if self._scenario.recovery is None:
            if self._must_cut or self._fewest_cuts:
                self.adopt(shortened_departures(evolve(self._scenario, pins=()), probe))
            return
        # A recovery's past cannot be cut up, so each departure is made whole again in turn.
        is_better = True
        while is_better and self._may_cut_less and self._best.scenario.recovery:
            is_better = False
            for trial in (
                less_short(self._lenient, self._best.scenario) if not self._rules_lost else ()
            ):
                if plan := probe(trial).plan:
                    self._consider(Draft(trial, plan))
                    is_better = True
                    break

    def _learn(self, scenario: ShuntingScenario, answer: Answer[ShuntingPlan]) -> None:
        """Take note of what a search has found out about a relaxed scenario."""
        self._must_cut |= scenario is self._lenient and answer.status is Status.INFEASIBLE
        if answer.plan is not None:
            self._consider(Draft(scenario, answer.plan, answer.settles(1)))

    def _consider(self, draft: Draft) -> None:
        """Keep a draft unless it gives up more. Of equal ones the later has been searched more."""
        best, draft = self._best, self._with_pins(draft)
        if draft.rank == best.rank and best.is_fewest and not draft.is_fewest:
            if draft.scenario == best.scenario:
                self._draft = evolve(draft, is_fewest=True)
        elif draft.rank <= best.rank:
            self._draft = draft

    def cures(
        self, fallback: Fallback[ShuntingScenario, ShuntingPlan] | None, is_infeasible: bool
    ) -> list[YardCure]:
        """For an undecided search, which has no explanation: releasing pins, if that is enough."""
        if is_infeasible or fallback is None or fallback.scenario.pins == self._scenario.pins:
            return []
        if evolve(fallback.scenario, pins=()) != evolve(self._scenario, pins=()):
            return []
        return [evolve(releasing(self._scenario, fallback.plan, False), least=False)]

    def finish(
        self, is_infeasible: bool, replay: Callable[[ShuntingScenario, ShuntingPlan], Verdict]
    ) -> Fallback[ShuntingScenario, ShuntingPlan]:
        """Replay the best draft, and describe it.

        Raises:
            SolverBug: It fails the replay, or gives up nothing although that is proven impossible.
        """
        relaxed, plan = self._best.scenario, self._best.plan
        if not plan.unparked and not self._scenario.allow_unparked:
            relaxed = evolve(relaxed, allow_unparked=False)
        verdict = replay(relaxed, plan)
        if not verdict.valid:
            raise SolverBug(f"the fallback fails the replay: {verdict.violations[0]}")
        cuts, rules_lost = cuts_of(self._scenario, relaxed), self._rules_lost
        if (
            is_infeasible
            and not (cuts or rules_lost)
            and relaxed.allow_unparked == self._scenario.allow_unparked
        ):
            raise SolverBug("a fallback that gives up nothing contradicts a proof")
        self._must_cut |= is_infeasible and self._scenario.allow_unparked
        needed_outside = 1 if is_infeasible and not (cuts or rules_lost) else 0
        is_fewest = self._best.is_fewest or len(plan.unparked) <= needed_outside
        least = is_fewest and not self._may_cut_less
        if rules_lost:
            # Only the release of one pin is known to be the least there is to give up.
            released = len(self._scenario.pins) - len(relaxed.pins)
            least &= (
                self._must_cut and not cuts and rules_lost == released == 1 and not plan.unparked
            )
        return Fallback(
            scenario=relaxed,
            plan=plan,
            objective=verdict.objective,
            outside=plan.unparked,
            cancelled=cuts.cancelled,
            shortened=cuts.shortened,
            least=least,
            words=in_words(self._scenario, relaxed, plan, least),
        )
