"""The search for a recovery's plan.

Two solves of the rest of the night run side by side. The compiled search, guided by the old plan,
finds the plans. The ordinary solver works on a relaxation, for its bounds and for a proof that
there is no plan. A plan from either is glued to the past and replayed, and counts only if it is
valid, since neither form of the rest says everything about work that is under way.
"""

import logging
from contextlib import closing

from attrs import evolve

from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import NO_CEILING, Incumbent
from sidings.cpmodels.runtime.job import Job, Solve
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task
from sidings.cpmodels.site import prepare
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.site.replan.bounds import Bounds
from sidings.site.replan.rest import Rest, check_past
from sidings.validators.site import spelled_out, validate

_logger = logging.getLogger("sidings.search")

_SHARE_OF_PROOFS = 0.2
"""The weight of the relaxation's tasks. More proves sooner, and finds fewer changes later."""

_HEAD_START = 0.1
"""The effort that the guided search has first, so that the first plan is near the old one."""

_NO_WAY_ON = "no way on from the moment lets every train come and go"


def prepare_recovery(
    site: SiteScenario, control: Control, start: SitePlan | None
) -> Solve[SitePlan]:
    """Set up the search for a recovery, as `Kind.prepare` does.

    Raises:
        InputError: The recovery's past breaks a rule.
    """
    rest = check_past(site, "recovery")
    job, tasks = _RecoveryJob(rest, control), list[Task]()
    if start is not None:
        job.offer(start)
    if reasons := list(rest.lost_demands()):
        job.incumbent.refute(reasons)
    else:
        relaxed = prepare(rest.relaxed(), control, None)
        job.learn(relaxed)
        # One task of each method is enough, since the cores are for the guided search.
        for task in {task.name: task for task in relaxed.tasks}.values():
            share, spent = _SHARE_OF_PROOFS * task.share, task.spent + _HEAD_START
            steps = job.proving(task.steps, relaxed)
            tasks.append(evolve(task, steps=steps, share=share, spent=spent))
        if is_compiled("site"):
            from sidings.site.replan.guided import guided_tasks

            tasks += guided_tasks(rest, control, job.offer_rest)
        else:
            job.warnings.append(NOT_COMPILED)
    return job.as_solve([] if job.incumbent.is_decided else tasks, control.workers, lambda p: p)


class _RecoveryJob(Job[SitePlan]):
    """One solve for a recovery. Its plans cover the whole night."""

    def __init__(self, rest: Rest, control: Control) -> None:
        keys = tuple(rest.past.objective)
        super().__init__(control, Incumbent(keys, (NO_CEILING,) * len(keys)))
        self._rest, self._bounds = rest, Bounds(rest)
        self._last_relaxed: object = None

    def offer(self, plan: SitePlan) -> None:
        """Keep a plan, spelled out, if it is valid, and better than the best so far."""
        verdict = validate(self._rest.whole, plan)
        if verdict.valid:
            score = tuple(map(int, verdict.objective.values()))
            self.incumbent.offer(spelled_out(plan, verdict), score)
        else:
            _logger.debug("a plan does not fit the past: %s", verdict.violations[0])

    def offer_rest(self, plan: SitePlan) -> None:
        """Offer the past, followed by a plan for the rest."""
        self.offer(self._rest.glued(plan))

    def learn(self, relaxed: Solve[SitePlan]) -> None:
        """Take over what is known of the relaxation. Its plan may do as a first one."""
        state = relaxed.incumbent.state
        if state.reasons:
            self.incumbent.refute(state.reasons)
            return
        self.incumbent.raise_bound(self._bounds.of_recovery(state.lower_bound), _NO_WAY_ON)
        if self.state.solution is None and state.solution is not self._last_relaxed:
            self._last_relaxed = state.solution
            self.offer_rest(relaxed.to_plan(state.solution))

    def proving(self, steps: Steps, relaxed: Solve[SitePlan]) -> Steps:
        """Run a task of the relaxation, but not while no bound from it could settle anything."""
        with closing(steps):
            while not relaxed.incumbent.is_decided:
                state = self.state
                if state.solution is not None and state.keys[state.open_key :][:1] == ("changes",):
                    yield IDLE
                    continue
                effort = next(steps, None)
                self.learn(relaxed)
                if effort is None:
                    return
                yield effort
