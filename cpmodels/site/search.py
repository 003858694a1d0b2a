"""Run the compiled search, which finds plans fast and proves nothing.

It is a ruin-and-recreate search of our own; native/search.hpp describes it. It is given the
survey's matching to begin with, or that of an earlier plan.
"""

import threading
from collections.abc import Sequence

from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.site import _native, journeys
from sidings.cpmodels.site.job import SiteJob
from sidings.cpmodels.site.packing import Packed
from sidings.cpmodels.site.survey import Survey
from sidings.cpmodels.site.terms import Terms
from sidings.scenarios.site import Service, SitePlan

# The work of the compiled search in one turn. More spends less time in Python; less notices the
# time limit and better bounds sooner.
_WORK = 1_000_000
# What one turn counts for, in CP-SAT's deterministic seconds. More gives the proofs more turns.
_EFFORT = 0.04

# The keys of the compiled search's scores, in its order.
_KEYS = ("late_trains", "late_minutes", "tasks_undone", "changes", "moves", "optional_undone")


class Compiled:
    """A site that has been handed to the compiled code. Any number of searches can share it."""

    def __init__(self, survey: Survey, terms: Terms, job: SiteJob) -> None:
        self._job = job
        self._packed = Packed(survey, terms, job.control)
        self._problem = _native.Problem(self._packed)

    def begin(self, number: int) -> _native.Search | None:
        """A new search; None if there is no matching. Each `number` gives another random seed."""
        if self._packed.matching is None:
            return None
        seed = self._job.control.seed * 1000 + number
        return _native.Search(self._problem, self._packed.matching, seed)

    def best_plan(self, own: _native.Search) -> SitePlan:
        """The best plan of a search that has one, with the optional tasks that fit in."""
        return journeys.to_plan(self._packed, own.best())


def search(job: SiteJob, number: int, terms: Terms) -> Steps:
    """A task that plans the rest of a night on some terms, and offers the job ever better plans.

    It knows nothing of the job's scores, so these may count the past as well.
    """
    if (survey := job.survey()) is None or not survey.problem.units:
        return
    compiled = Compiled(survey, terms, job)
    own = compiled.begin(number)
    while own:
        if own.run(_WORK, [0] * len(_KEYS)):
            job.offer(compiled.best_plan(own))
        yield _EFFORT
        if (score := own.score()) and not any(score[:-1]):
            return


class Searches:
    """The compiled searches of one solve.

    Where trains may be late, some searches allow that and others do not. The first kind always has
    a plan soon. The second is better at finding one in which all is on time.
    """

    def __init__(self, job: SiteJob, start: SitePlan | None) -> None:
        self._job, self._start = job, start
        self._lock = threading.Lock()
        self._compiled: dict[bool, Compiled] = {}
        """By whether it allows lateness."""
        self._has_punctual_plan = False
        self._offered: SitePlan | None = None
        """The last of their plans that the job has taken. It has its optional tasks already."""

    def punctual(self, number: int) -> Steps:
        """A task that looks for plans without lateness, for as long as there may be any."""
        job, survey = self._job, self._job.survey()
        if survey and job.scenario.allow_late:
            survey = survey.punctual
        if not survey or not (own := self._begin(survey, number)):
            return
        turns = 0
        while not any(job.allowance):
            self._take_turn(survey, own)
            self._has_punctual_plan |= own.score() is not None
            # The longer it finds nothing, the more turns it leaves to the searches with lateness.
            turns += job.scenario.allow_late
            weight = 1 if self._has_punctual_plan else min(1 + turns / 200, 3)
            # A first plan matters more than a bound on its moves.
            yield _EFFORT * (0.5 if job.state.score is None else weight)

    def late(self, number: int) -> Steps:
        """A task that looks for plans with little lateness, until a `punctual` task has a plan."""
        if not (survey := self._job.survey()) or not (own := self._begin(survey, number)):
            return
        while not self._has_punctual_plan:
            self._take_turn(survey, own)
            yield _EFFORT

    def with_optional_tasks(self, plan: SitePlan) -> SitePlan:
        """A plan with the score of one from another method, and the optional tasks that fit in.

        It is the same plan if there are none, or a short search cannot follow it.
        """
        job, fleet = self._job, self._job.scenario.fleet.values()
        has_optional = any(task.optional for unit in fleet for task in unit.tasks)
        # Once a search has begun, the survey is made, and asking for it cannot run out of time.
        if plan is self._offered or not has_optional or not self._compiled:
            return plan
        survey = job.survey()
        assert survey is not None
        compiled = Compiled(survey, Terms(guide=plan, keeps_guide=False), job)
        score = _by_all_keys(job.state.keys, job.score(plan))
        own = compiled.begin(0)
        # The first call ends at the first plan, and the second at one that is as good.
        if own is None or not any([own.run(_WORK, score), own.run(_WORK, score)]):
            return plan
        fuller = compiled.best_plan(own)
        is_better = job.score(fuller) == job.score(plan) and _served(fuller) > _served(plan)
        return fuller if is_better else plan

    def _begin(self, survey: Survey, number: int) -> _native.Search | None:
        if not survey.problem.units:
            return None
        may_be_late = survey.problem.scenario.allow_late
        with self._lock:
            if may_be_late not in self._compiled:
                terms = Terms(guide=self._start, keeps_guide=False)
                self._compiled[may_be_late] = Compiled(survey, terms, self._job)
        return self._compiled[may_be_late].begin(number)

    def _take_turn(self, survey: Survey, own: _native.Search) -> None:
        """Let a search work for a while, and offer its plan if that is the best so far."""
        job = self._job
        if not own.run(_WORK, _by_all_keys(job.state.keys, job.state.lower_bound)):
            return
        state, score = job.state, own.score()
        assert score is not None
        if state.score is None or score[:-1] < _by_all_keys(state.keys, state.score)[:-1]:
            plan = self._compiled[survey.problem.scenario.allow_late].best_plan(own)
            job.offer(plan)
            if job.state.solution is plan:
                self._offered = plan


def _served(plan: SitePlan) -> int:
    """How many tasks a plan does, one for each unit and task."""
    return sum(len(action.units) for action in plan.actions if isinstance(action, Service))


def _by_all_keys(keys: Sequence[str], score: Sequence[int]) -> list[int]:
    """A score of the job as one of the compiled search, with 0 for the keys that the job lacks."""
    named = dict(zip(keys, score, strict=True))
    return [named.get(key, 0) for key in _KEYS]
