"""The fallback of a site: the ordinary solver's plan for the same night with lateness allowed.

Where no lateness can help, as when units are missing, the timetable is cut first.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cached_property

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.results import SolverBug, Status
from sidings.explanations.cuts import Cuts, first_few
from sidings.explanations.explanation import Cure, Point
from sidings.explanations.fallback import Fallback, take_turn
from sidings.explanations.probing import ALL_KEYS, Answer, Attempt
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.site import SitePlan, SiteScenario, Train
from sidings.site.shortages import within_means
from sidings.validators.core.particulars import Particulars, particulars_of
from sidings.validators.core.verdict import Verdict
from sidings.validators.site import validate

Prepare = Callable[[SiteScenario, Control, SitePlan | None], Solve[SitePlan]]

LATENESS_KEYS = 3
"""How many keys of the objective, under `allow_late`, count what is given up."""


def relaxed(site: SiteScenario) -> SiteScenario:
    """The site for which a fallback is planned."""
    return within_means(evolve(site, allow_late=True))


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

    @cached_property
    def _relaxed(self) -> SiteScenario:
        return relaxed(self._scenario)

    @property
    def _is_of_use(self) -> bool:
        """Whether the relaxed site is another than the one that is solved, and may have a plan."""
        return self._relaxed != self._scenario and self._best.has_plan is not False

    def begin(self) -> None:
        """Do nothing, since only a search gives a site a draft."""

    def turns(self, control: Control) -> Iterator[None]:
        """Search in short turns in the calling thread. `gather` collects the result."""
        if self._is_of_use:
            self._search = self._prepare(self._relaxed, control, None)
            while take_turn(self._search, control):
                yield

    def gather(self, is_needed: bool) -> State[object] | None:
        """End the search of `turns`, and keep its best plan if a fallback `is_needed`.

        Returns:
            The state of that search, if it has a plan for the scenario as written.
        """
        search, self._search = self._search, None
        if search is None:
            return None
        for task in search.tasks:
            task.steps.close()
        state = search.incumbent.state
        is_whole = self._relaxed == evolve(self._scenario, allow_late=True)
        if is_whole and state.score and not any(state.score[:LATENESS_KEYS]):
            return evolve(state, score=state.score[LATENESS_KEYS:])
        if is_needed:
            plan = None if state.solution is None else search.to_plan(state.solution)
            self._best = Answer(state.status, plan, state.open_key)
        return None

    def secure(self, attempt: Attempt[SiteScenario, SitePlan], control: Control) -> None:
        """Search with all cores for a first plan, if there is none yet."""
        if self._is_of_use and self._best.plan is None:
            self._best = attempt(self._relaxed, control.remaining, 0, None)

    def adopt(self, cures: Iterable[Cure[SiteScenario, SitePlan]]) -> bool:
        """Take over the plan of the cure that is this fallback, unless it is the worse one.

        Returns:
            False, since a cure has had only a part of the explanation's time.
        """

        def score(plan: SitePlan) -> list[float]:
            return list(validate(self._relaxed, plan).objective.values())

        for cure in (cure for cure in cures if cure.scenario == self._relaxed):
            if self._best.plan is None or score(cure.plan) < score(self._best.plan):
                self._best = Answer(Status.FEASIBLE, cure.plan, self._best.proven_keys)
        return False

    def improve(self, attempt: Attempt[SiteScenario, SitePlan], control: Control) -> None:
        """Search with all cores, until the plan is proven best or the time of `control` is over."""
        best = self._best
        if best.plan is not None and not best.settles(ALL_KEYS):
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
        is_whole = eased == evolve(site, allow_late=True)
        if is_infeasible and is_whole and not (verdict.late or verdict.undone):
            raise SolverBug("a fallback that gives up nothing contradicts a proof")
        least = is_whole and self._best.settles(LATENESS_KEYS)
        cuts = Cuts(site.departures, eased.departures)
        return Fallback(
            scenario=eased,
            plan=plan,
            objective=verdict.objective,
            outside=tuple(unit for unit in site.fleet if unit not in eased.fleet),
            cancelled=cuts.cancelled,
            shortened=cuts.shortened,
            least=least,
            words=_in_words(site, eased, verdict, least),
            **particulars_of(verdict),
        )


def given_up(site: SiteScenario, eased: SiteScenario, shortfalls: Particulars) -> list[str]:
    """What a plan for the relaxed site gives up, in phrases such as "cancel 2 departures"."""
    phrases = Cuts(site.departures, eased.departures).in_brief()
    if turned_away := _turned_away(site, eased):
        phrases.append(f"turn {counted(len(turned_away), 'arrival')} away")
    if eased.remaining != site.remaining:
        phrases.append("leave fewer units at the end than must remain")
    if shortfalls.late:
        minutes = sum(train.minutes for train in shortfalls.late)
        phrases.append(f"run {counted(len(shortfalls.late), 'train')} late by {minutes} min in all")
    if shortfalls.undone:
        phrases.append(f"leave {counted(len(shortfalls.undone), 'task')} undone")
    return phrases


def _turned_away(site: SiteScenario, eased: SiteScenario) -> list[Train]:
    kept = {train.name for train in eased.arrivals}
    return [train for train in site.arrivals if train.name not in kept]


def _in_words(site: SiteScenario, eased: SiteScenario, verdict: Verdict, least: bool) -> Point:
    """A headline, and a line for each train and task that is given up."""
    phrases = given_up(site, eased, verdict)
    if not phrases:
        return Point("Fallback, made after the search had ended: a plan that gives up nothing.")
    turned_away = [
        f"{site.when(t.time)} {t.name} is turned away" for t in _turned_away(site, eased)
    ]
    items = (
        *Cuts(site.departures, eased.departures).in_lines(site),
        *first_few(turned_away, "arrival"),
        *first_few([f"{site.when(train.due)} {train}" for train in verdict.late], "train"),
        *first_few([str(task) for task in verdict.undone], "task"),
    )
    doubt = "no less will do" if least else "less may do"
    return Point(f"Fallback, not for the scenario as written: {listed(phrases)} ({doubt}).", items)
