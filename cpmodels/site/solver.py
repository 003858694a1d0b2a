"""The tasks that work on a site, side by side.

First `prechecks` looks for a plain reason why there is no plan. Then these tasks share one job:

- `search` finds plans quickly, and proves nothing.
- `exact.prove` raises the lower bound one move at a time, and finds the optimum of a small site.
- `exact.probe` asks the same model for any plan, as long as none is known.
- `windows.refute` tries to prove from a few trains that not all can be on time.
- The three relaxations in `bounds` raise the lower bound of sites of any size.

A plan is optimal once its moves meet the lower bound. This combination, and the methods of this
package, are our own; none follows a paper.
"""

from collections.abc import Callable
from importlib import import_module

from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, credited_to
from sidings.cpmodels.runtime.portfolio import Steps, Task
from sidings.cpmodels.site.job import MOST_REASONS, SiteJob
from sidings.cpmodels.site.prechecks import plain_reasons
from sidings.scenarios.site import SitePlan, SiteScenario


def prepare(scenario: SiteScenario, control: Control, start: SitePlan | None) -> Solve[SitePlan]:
    """Set up the search for a site.

    Args:
        scenario: The site.
        control: The clock, the stop signal, the seed and the number of workers.
        start: A valid plan to improve on, or None.

    Returns:
        The tasks, ready to run. There are none if the answer is known already.
    """
    job, tasks = SiteJob(scenario, control), []
    finish: Callable[[SitePlan], SitePlan] = _as_it_is
    if start is not None:
        job.offer(start)
    if not scenario.fleet and not scenario.departures and not scenario.remaining:
        with credited_to(PRECHECKS):
            job.offer(SitePlan())
    elif reasons := plain_reasons(scenario, control):
        job.incumbent.refute(reasons[:MOST_REASONS])
    if not job.incumbent.is_decided:
        # `spent` delays a task's first turn. More lets the compiled search settle an easy site
        # alone, and delays the proofs. The probe helps only where that search finds no plan, so
        # it starts last and takes a small share of the time.
        tasks = [
            Task(_imported_late(job, "bounds.moves", "by_order"), spent=0.1, name="order bound"),
            Task(_imported_late(job, "bounds.moves", "by_flow"), spent=1, name="flow bound"),
            Task(
                _imported_late(job, "bounds.lateness", "by_timetable"),
                share=0.5,
                spent=0.15,
                name="timetable bound",
            ),
            Task(_imported_late(job, "exact", "prove"), spent=0.15, name="exact model"),
            Task(_imported_late(job, "windows", "refute"), spent=0.2, name="time windows"),
            Task(_imported_late(job, "exact", "probe"), share=0.3, spent=2, name="probing model"),
        ]
        if is_compiled("site"):
            from sidings.cpmodels.site.search import Searches

            searches = Searches(job, start)
            finish = searches.with_optional_tasks
            kinds = [searches.late] * scenario.allow_late + [searches.punctual]
            tasks += [
                Task(kind(number), name="local search")
                for kind in kinds
                for number in range(control.workers)
            ]
        else:
            job.warnings.append(NOT_COMPILED)
    return job.as_solve(tasks, control.workers, finish)


def _as_it_is(plan: SitePlan) -> SitePlan:
    return plan


def _imported_late(job: SiteJob, module: str, task: str) -> Steps:
    """Run a task whose module is imported only when the task's first turn comes.

    CP-SAT is slow to import, and the compiled search often ends the solve without it.
    """
    yield from getattr(import_module(f"{__package__}.{module}"), task)(job)
