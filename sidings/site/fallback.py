"""The fallback of a site: the ordinary solver's plan for the same night with lateness allowed.

Where no lateness can help, as when units are missing, the timetable is cut first. A solve
that ends as `unknown` has no time left for an explanation, so some cures are tried on the side too.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.results import SolverBug, Status
from sidings.explanations.cuts import Cuts
from sidings.explanations.explanation import Cure
from sidings.explanations.fallback import Fallback, take_turn
from sidings.explanations.probing import ALL_KEYS, Answer, Attempt
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.site.easings import Easing, easings
from sidings.site.giving_up import LATENESS_KEYS, as_cure, in_words, is_whole, relaxed
from sidings.validators.core.particulars import particulars_of
from sidings.validators.core.verdict import Verdict
from sidings.validators.site import validate

Prepare = Callable[[SiteScenario, Control, SitePlan | None], Solve[SitePlan]]


# The most seconds for a first plan, and those for improving it before the explanation begins. More
# gives more sites a good fallback, but keeps the user waiting where there is none.
_SECONDS_FOR_FIRST = 15.0
_SECONDS_TO_IMPROVE = 2.0


class _Trial(NamedTuple):
    """The search for a plan of the site that one easing has `cured`."""

    easing: Easing
    cured: SiteScenario
    search: Solve[SitePlan]

    def as_cure(self) -> Cure[SiteScenario, SitePlan]:
        """The cure that the search has found. Raises SolverBug if its plan fails the replay."""
        plan, amount = self.search.to_plan(self.search.incumbent.state.solution), self.easing.modest
        if not (verdict := validate(self.cured, plan)):
            raise SolverBug(f"a cure fails the replay: {verdict.violations[0]}")
        return Cure(
            code=self.easing.code,
            message=self.easing.words(amount),
            amount=amount,
            least=False,
            scenario=self.cured,
            plan=plan,
        )


class SiteFallbacks:
    """The search for one site's fallback. It fulfils `sidings.kinds.Fallbacks`.

    Nothing is worked out before it is needed, so a solve that finds a plan pays nothing.

    Args:
        scenario: What has no plan, or none yet.
        prepare: Sets up the ordinary search for a scenario.
    """

    def __init__(self, scenario: SiteScenario, prepare: Prepare) -> None:
        self._scenario = scenario
        self._prepare = prepare
        self._search: Solve[SitePlan] | None = None
        self._best = Answer[SitePlan](Status.UNKNOWN, None, 0)
        self._searches: list[Solve[SitePlan]] = []
        """Those of the cures that have been tried."""
        self._cures: list[Cure[SiteScenario, SitePlan]] = []

    @cached_property
    def _relaxed(self) -> SiteScenario:
        return relaxed(self._scenario)

    @property
    def _is_of_use(self) -> bool:
        """Whether the relaxed site is another than the one that is solved, and may have a plan."""
        return self._relaxed != self._scenario and self._best.has_plan is not False

    def begin(self) -> None:
        """Do nothing, since only a search gives a site a draft."""

    def turns(self, control: Control, seeks_cures: bool) -> Iterator[None]:
        """Search in short turns in the calling thread. `gather` collects the result.

        Once the fallback has a plan, every other turn is for the cures if it `seeks_cures`.
        """
        search = self._prepare(self._relaxed, control, None) if self._is_of_use else None
        self._search, trials = search, self._trial_turns(control) if seeks_cures else iter(())
        while search and take_turn(search, control):
            yield
            if search.incumbent.state.solution is not None:
                next(trials, None)
        yield from trials

    def _trial_turns(self, control: Control) -> Iterator[None]:
        """Search each easing in turn, at a modest amount, until it has a plan or can have none."""
        untried, trials = easings(self._scenario), list[_Trial]()
        while untried or trials:
            if untried:
                easing = untried.pop(0)
                cured = easing.eased(easing.modest)
                trial = _Trial(easing, cured, self._prepare(cured, control, None))
                self._searches.append(trial.search)
            else:
                trial = trials.pop(0)
            has_work = take_turn(trial.search, control)
            if trial.search.incumbent.state.solution is not None:
                self._cures.append(trial.as_cure())
            elif has_work:
                trials.append(trial)
            yield

    def gather(self, is_needed: bool) -> State[object] | None:
        """End the search of `turns`, and keep its best plan if a fallback `is_needed`.

        Returns:
            The state of that search, if it has a plan for the scenario as written.
        """
        search, self._search = self._search, None
        for each in filter(None, (search, *self._searches)):
            for task in each.tasks:
                task.steps.close()
        if search is None:
            return None
        state = search.incumbent.state
        if (
            is_whole(self._scenario, self._relaxed)
            and state.score
            and not any(state.score[:LATENESS_KEYS])
        ):
            return evolve(state, score=state.score[LATENESS_KEYS:])
        if is_needed:
            plan = None if state.solution is None else search.to_plan(state.solution)
            self._best = Answer(state.status, plan, state.open_key)
        return None

    def secure(self, attempt: Attempt[SiteScenario, SitePlan], control: Control) -> None:
        """If there is no plan yet, search with all cores for one, and improve it briefly."""
        if self._is_of_use and self._best.plan is None:
            seconds = min(control.remaining, _SECONDS_FOR_FIRST)
            self._best = attempt(self._relaxed, seconds, 0, None)
            self.improve(attempt, Control(min(control.remaining, _SECONDS_TO_IMPROVE)))

    def adopt(self, cures: Iterable[Cure[SiteScenario, SitePlan]]) -> bool:
        """Take over nothing, since the explanation's cures change the site itself."""
        return False

    def improve(self, attempt: Attempt[SiteScenario, SitePlan], control: Control) -> None:
        """Search with all cores, until the plan is proven best or the time of `control` is over."""
        best = self._best
        if best.plan is not None and not best.settles(ALL_KEYS) and control.remaining:
            found = attempt(self._relaxed, control.remaining, ALL_KEYS, best.plan)
            self._best = evolve(found, proven_keys=max(found.proven_keys, best.proven_keys))

    def finish(
        self, is_infeasible: bool, replay: Callable[[SiteScenario, SitePlan], Verdict]
    ) -> Fallback[SiteScenario, SitePlan] | str | None:
        """Replay the best plan and describe it, or say why there is none.

        Raises:
            SolverBug: It fails the replay, or gives up nothing although that is proven impossible.
        """
        site, eased, plan = self._scenario, self._relaxed, self._best.plan
        if eased == site:
            return None
        if plan is None:
            if self._best.has_plan is False:
                return "there is no fallback, since no lateness would give a plan either"
            return "no fallback was found in time; try a longer time limit, or allow_late"
        verdict = replay(eased, plan)
        if not verdict.valid:
            raise SolverBug(f"the fallback fails the replay: {verdict.violations[0]}")
        if is_infeasible and is_whole(site, eased) and not (verdict.late or verdict.undone):
            raise SolverBug("a fallback that gives up nothing contradicts a proof")
        least = is_whole(site, eased) and self._best.settles(LATENESS_KEYS)
        cuts = Cuts(site.departures, eased.departures)
        return Fallback(
            scenario=eased,
            plan=plan,
            objective=verdict.objective,
            outside=tuple(unit for unit in site.fleet if unit not in eased.fleet),
            cancelled=cuts.cancelled,
            shortened=cuts.shortened,
            least=least,
            words=in_words(site, eased, verdict, least),
            **particulars_of(verdict),
        )

    def cures(
        self, fallback: Fallback[SiteScenario, SitePlan] | None, is_infeasible: bool
    ) -> list[Cure[SiteScenario, SitePlan]]:
        """The fallback as a cure, and without a proof also the cures that the turns have found."""
        gives_up = [as_cure(self._scenario, fallback)] if fallback else []
        return gives_up if is_infeasible else [*gives_up, *self._cures]
