"""Sets up the solve of a recovery: one task that proves, and one that searches near the changes.

Both solve the same model, in three stages: for the extra units and the changes together, then for
the units, and then for the cost. The search lets only the trips near the trouble choose other
trains. A stage begins with the linear relaxation, which often has whole numbers already. Its
reduced costs rule out most variables, so that the later stages are small. The scheme is our own.
"""

import math
import threading
from collections import defaultdict
from itertools import count

from attrs import evolve

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.graph import TooLarge
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.known import refuse_unknown_rules
from sidings.cpmodels.diagrams.prechecks import precheck
from sidings.cpmodels.diagrams.replanning import naming
from sidings.cpmodels.diagrams.replanning.nearby import Nearby
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem
from sidings.cpmodels.diagrams.replanning.stages import RecoveryJob, Stages
from sidings.cpmodels.diagrams.replanning.windows import bound_by_windows
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.starts import TOO_MANY_TRAINS
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, START_PLAN, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task, stage
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_HEAD_START = 4
"""With one thread, the neighbourhoods with a plan that are solved before the proof takes it over.

More gives a better plan where the proof does not end in time, and delays it where it does.
"""

_TOO_LARGE = (
    "the scenario is too large for the exact model, so the fewest changes are not proven; lower "
    "max_units, or list fewer empty runs"
)


def prepare(
    scenario: DiagramsScenario, control: Control, start: DiagramsPlan | None
) -> Solve[DiagramsPlan]:
    """Set up the search. `start` is a valid plan to improve on, and must name every unit's type."""
    afresh = evolve(scenario, recovery=None)
    refuse_unknown_rules(afresh)
    problem = RecoveryProblem(scenario)
    if scenario.reorder_time is not None:
        _check_old_order(problem)
    job, may_prove = RecoveryJob(problem, control), threading.Event()
    if start is not None or not scenario.trips:
        with credited_to(PRECHECKS if start is None else START_PLAN):
            job.offer(Roster.from_plan(problem, start or DiagramsPlan()), Control(math.inf))
    threads, found = min(control.workers, 2), list[Nearby]()

    def search() -> Steps:
        try:
            with credited_to(PRECHECKS):
                if _is_refuted(job, DiagramsJob(afresh, control)):
                    return
                job.incumbent.raise_key(1, problem.beyond_keeping())
            mip.warm_up(1)
            found.append(Nearby(job))
            job.warn(TOO_MANY_TRAINS, holds=not found[0].is_complete)
            for rounds in count(1):
                if not (yield from found[0].step()):
                    return
                if job.state.score and rounds >= (_HEAD_START if threads == 1 else 1):
                    may_prove.set()
        except TooLarge:
            job.warn(_TOO_LARGE)
        finally:
            may_prove.set()

    def prove() -> Steps:
        # With a single thread, waiting would only hold up the task that is waited for.
        while not may_prove.wait(0.005 if threads > 1 else 0):
            yield IDLE / 100
        for nearby in found:
            try:
                yield from stage("time windows", bound_by_windows(job, nearby.troubled))
                yield from Stages(job, problem, nearby.whole(), nearby.is_complete).run()
            except TooLarge:
                job.warn(_TOO_LARGE)

    tasks = [
        Task(search(), name="neighbourhood search"),
        Task(prove(), spent=1e-6, name="exact model"),
    ]
    return job.as_solve(tasks, threads, lambda roster: naming.to_plan(problem, roster))


def _is_refuted(job: RecoveryJob, afresh: DiagramsJob) -> bool:
    """List the trains, and check the timetable by itself. Return whether that leaves no plan."""
    problem = afresh.problem
    problem.list_trains(job.control)
    job.problem.trains, job.problem.has_all_trains = problem.trains, problem.has_all_trains
    precheck(afresh)
    if afresh.state.reasons:
        job.incumbent.refute(afresh.state.reasons)
    return job.incumbent.is_decided


def _check_old_order(problem: RecoveryProblem) -> None:
    """Raise InputError unless the old plan has the order of each train that has left."""
    trains = defaultdict(list)
    for unit, way in problem.old_ways:
        if way.after is not None and problem.is_past(way):
            trains[way.after].append(unit)
    for trip, units in trains.items():
        if sorted(problem.old_trains.get(trip, units[:1])) != sorted(units):
            words = f"lacks the order of {problem.trips[trip].name}, which has left; give it"
            raise InputError(words, "recovery.compositions")
