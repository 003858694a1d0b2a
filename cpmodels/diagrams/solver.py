"""Sets up the solve of a diagrams scenario: one task that proves, and some that search.

The first task lists the trains, runs the prechecks, makes the first rosters (starts.py), and then
solves models (proving.py). Every bound comes from it. The others wait for the first rosters and
improve on them (search.py). Without the compiled code, or with rules that it does not know, the
first of them solves small models instead (neighbourhoods.py).
"""

import math
import threading
from contextlib import suppress

from sidings.cpmodels.backends import mip
from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.diagrams.fleet_bounds import longest_trains
from sidings.cpmodels.diagrams.graph import TooLarge
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.known import refuse_unknown_rules
from sidings.cpmodels.diagrams.maintenance import solver as maintenance
from sidings.cpmodels.diagrams.neighbourhoods import Neighbourhoods
from sidings.cpmodels.diagrams.packing import can_pack
from sidings.cpmodels.diagrams.prechecks import precheck
from sidings.cpmodels.diagrams.proving import Proving
from sidings.cpmodels.diagrams.replanning import solver as replanning
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.starts import begin
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, START_PLAN, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task, stage
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_MOST_SEARCHES = 7
"""The most searches at once. More uses more cores, and each holds its own tables in memory."""

_HEAD_START = 0.1
"""The effort after which neighbourhoods are searched. More leaves small days to the exact model."""


def _search_by_models(job: DiagramsJob) -> Steps:
    """Search neighbourhoods, until the solve ends or a model turns out to be too large."""
    yield _HEAD_START
    domains, _ = job.problem.domains(longest_trains(job), job.control)
    with suppress(TooLarge):
        yield from Neighbourhoods(job, domains).run()


def prepare(
    scenario: DiagramsScenario, control: Control, start: DiagramsPlan | None
) -> Solve[DiagramsPlan]:
    """Set up the search. `start` is a valid plan to improve on, and must name every unit's type."""
    if scenario.recovery:
        return replanning.prepare(scenario, control, start)
    if maintenance.is_needed(scenario):
        return maintenance.prepare(scenario, control, start, prepare)
    refuse_unknown_rules(scenario)
    job, has_begun = DiagramsJob(scenario, control), threading.Event()
    if start is not None or not scenario.trips:
        with credited_to(PRECHECKS if start is None else START_PLAN):
            job.offer(Roster.from_plan(job.problem, start or DiagramsPlan()), Control(math.inf))
    threads = min(control.workers, 1 + _MOST_SEARCHES)

    def prove() -> Steps:
        try:
            with credited_to(PRECHECKS):
                job.problem.list_trains(control)
                precheck(job)
            is_open = False
            if not job.incumbent.is_decided:
                is_open = yield from stage("network flow", begin(job))
        finally:
            has_begun.set()
        if is_open:
            mip.warm_up(1)
            if can_pack(job.problem) and not is_compiled("diagrams"):
                job.warn(NOT_COMPILED)
            yield from Proving(job).run()

    def search(number: int) -> Steps:
        # With a single thread, waiting would only hold up the task that is waited for.
        while not has_begun.wait(0.005 if threads > 1 else 0):
            yield IDLE / 100
        if not job.has_choices:
            return
        if job.roster and can_pack(job.problem) and is_compiled("diagrams"):
            from sidings.cpmodels.diagrams.search import Search

            yield from Search(job, number).run()
        elif number == 0:
            yield from stage("neighbourhood search", _search_by_models(job))

    searches = [
        Task(search(number), spent=1e-6, name="local search")
        for number in range(max(1, threads - 1))
    ]
    return job.as_solve([Task(prove(), name="exact model"), *searches], threads, Roster.to_plan)
