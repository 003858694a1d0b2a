"""Decides which tasks work on a shunting scenario, when they begin, and their shares of the cores.

No one method is best on all yards, so several run side by side and share the incumbent: the best
plan and the best lower bound so far. Each task answers for its own plans and proofs. The mix, which
is our own, therefore affects only the speed.

A task's `share` is its part of the effort, and it begins once the others have used its `spent`.
Tasks import OR-Tools only when they begin, so a scenario that the compiled searches settle in the
first moments never pays for that import.
"""

from collections.abc import Iterator
from functools import partial

from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.portfolio import Steps, Task
from sidings.cpmodels.shunting.bounds.needs import Needs
from sidings.cpmodels.shunting.bounds.packing import pack_peaks
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.mirror import can_mirror
from sidings.cpmodels.shunting.parking.instance import Parking, as_parking
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.cpmodels.shunting.problem import MOVES
from sidings.cpmodels.shunting.schedule import from_plan, to_plan
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario


def prepare(
    scenario: ShuntingScenario, control: Control, start: ShuntingPlan | None
) -> Solve[ShuntingPlan]:
    """Set up the search for a scenario that is not a recovery.

    Args:
        scenario: The yard and its timetable.
        control: The clock, the seed and the number of workers.
        start: A valid plan that lists the units of every departure, if one is known.

    Returns:
        The search, ready to be run.
    """
    job = ShuntingJob(scenario, control)
    if start is not None:
        job.offer(from_plan(scenario, job.problem, start))
    # CP-SAT gains little from a second worker, so it gets more only on a large machine.
    model_workers = control.workers // 2 if control.workers >= 8 else 1
    threads = control.workers - model_workers + 1
    tasks = tasks_for(job, threads, model_workers)
    warnings = () if is_compiled("shunting") else (NOT_COMPILED,)
    return Solve(job.incumbent, tasks, threads, partial(to_plan, scenario, job.problem), warnings)


def tasks_for(job: ShuntingJob, threads: int = 1, model_workers: int = 1) -> list[Task]:
    """Run the prechecks, and list the tasks for a job. The list is empty if it is decided already.

    Args:
        job: What the tasks work on.
        threads: How many tasks will run at once.
        model_workers: How many workers CP-SAT gets for the model of the whole scenario.
    """
    if reasons := precheck(job):
        job.incumbent.refute(reasons)
    if job.incumbent.is_decided:
        return []
    needs = Needs()
    models = list(_model_tasks(job, model_workers, needs))
    if not is_compiled("shunting"):
        return models
    searches = _with_stack_tasks(job, threads, list(_search_tasks(job, threads, needs)), models)
    if (parking := as_parking(job.problem)) is None:
        return [*searches, *models]
    # Branch and price is much faster than CP-SAT on such a problem, so CP-SAT begins late.
    for task in models:
        task.spent += 1
    return [*searches, *models, *_parking_tasks(job, parking)]


def _search_tasks(job: ShuntingJob, threads: int, needs: Needs) -> Iterator[Task]:
    """The compiled searches: annealers for the spare threads, and a beam for each view."""
    from sidings.cpmodels.shunting import prices, search, stretches

    # Three threads are left to the beams, the models and the bounds.
    for number in range(max(1, threads - 3)):
        yield Task(search.anneal(job, number), share=2, name="annealing")

    def beam(view: int) -> Steps:
        # Mirroring a large problem takes a while, so it waits until the task begins.
        yield from search.beam(job, job.views[view])

    def dead_ends() -> Steps:
        if job.state.score is None:
            from sidings.cpmodels.shunting.bounds import windows

            yield from windows.refute_dead_ends(job)

    def towards_a_packing() -> Steps:
        if job.state.score is None:
            from sidings.cpmodels.shunting import packed_peak

            yield from packed_peak.find_a_first_plan(job)

    views = 2 if can_mirror(job.problem) else 1
    for view in range(views):
        yield Task(beam(view), share=1 / views, name="beam search")
    yield Task(dead_ends(), share=2, spent=0.2, name="time windows")
    if not prices.is_long(job.problem):
        # Most nights need hardly a move, and are settled before this task begins. A depot's own
        # rules call for several, and prices are then far ahead of the other methods.
        share, spent = (16, 0.005) if job.problem.restricts_tracks else (6, 0.25)
        yield Task(prices.priced_beam(job), share=share, spent=spent, name="priced beam")
        if job.problem.restricts_tracks:
            yield Task(towards_a_packing(), share=16, spent=0.05, name="priced beam")
            # This task gives up its large share by itself once its proofs fail.
            yield Task(prices.priced_proofs(job), share=60, spent=0.02, name="priced beam")
        return
    yield Task(prices.priced_beam(job), share=100, spent=0.02, name="priced beam")
    for steps in stretches.improvers(job, needs, threads):
        yield Task(steps, share=12, spent=0.04, name="stretch search")


def _with_stack_tasks(
    job: ShuntingJob, threads: int, searches: list[Task], models: list[Task]
) -> list[Task]:
    """The searches, and those that see the yard as stacks. Where many moves are due, these lead."""
    from sidings.cpmodels.shunting import stacks

    try:
        own = stacks.tasks(job, threads)
    except Stopped:
        return searches  # The time is up already, which the portfolio will report.
    if job.state.lower_bound[MOVES] < stacks.MANY_MOVES:
        for task in own:
            task.spent += 0.3
    else:
        # A model with so many moves holds a core for seconds at a time, and rarely decides.
        for task in models:
            task.spent += 0.5
    return [*own, *searches]


def _model_tasks(job: ShuntingJob, workers: int, needs: Needs) -> Iterator[Task]:
    """The tasks that use CP-SAT. The cheap ones and those that most often decide begin first."""

    def climb() -> Steps:
        from sidings.cpmodels.shunting import exact

        yield from exact.climb(job, workers)

    def descend() -> Steps:
        from sidings.cpmodels.shunting import exact

        yield from exact.descend(job, workers)

    def windows() -> Steps:
        from sidings.cpmodels.shunting.bounds import windows

        if job.problem.most_moves:
            yield from windows.refute_rigid_stretches(job)
        yield from windows.sum_over_days(job, needs)

    yield Task(pack_peaks(job), spent=0.02, name="peak packing")
    # A model with several moves holds a core for seconds, which is longer than prices mostly take.
    delay = 0.1 if job.problem.restricts_tracks and is_compiled("shunting") else 0
    yield Task(climb(), share=3, spent=0.03 + delay, name="exact model")
    # Over many days, nearly all of the bound comes from the windows.
    share = min(8, max(3, len(job.problem.events) / 40))
    yield Task(windows(), share=share, spent=0.15, name="time windows")
    yield Task(descend(), share=0.3, spent=0.4 + 3 * delay, name="improving model")


def _parking_tasks(job: ShuntingJob, parking: Parking) -> Iterator[Task]:
    """Branch and price and its dives, which get nearly all the effort where they apply."""

    def prove() -> Steps:
        from sidings.cpmodels.shunting.parking import branching

        yield from branching.branch_and_price(job, parking)

    def dive() -> Steps:
        from sidings.cpmodels.shunting.parking import branching

        yield from branching.dive(job, parking)

    yield Task(prove(), share=30, spent=0.01, name="branch and price")
    yield Task(dive(), share=15, spent=0.02, name="diving")
