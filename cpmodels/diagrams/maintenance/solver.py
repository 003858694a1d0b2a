"""Sets up the solve of a scenario with maintenance, depots, starts or ends.

The tasks that solve the relaxed scenarios run beside the searches for rotas, and beside the exact
model if the scenario is small. A relaxed plan is only ever a place to begin.
"""

from itertools import islice

from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.diagrams.known import refuse_unknown_rules
from sidings.cpmodels.diagrams.maintenance.checks import Fitness, reasons, units_to_move
from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.proving import prove
from sidings.cpmodels.diagrams.maintenance.relaxed_solves import Prepare, RelaxedSolves
from sidings.cpmodels.diagrams.maintenance.relaxing import relaxations
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.diagrams.maintenance.workload import Workload
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, START_PLAN, credited_to
from sidings.cpmodels.runtime.portfolio import Steps, Task
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_MOST_REASONS = 10
"""The most reasons given. More tells of more faults at once, and is longer to read."""

_MOST_SEARCHES = 8
"""The most searches at once. More uses more cores, and each holds its own tables in memory."""

_HEAD_START = 0.02
"""The effort after which the exact model is built. More leaves more to the quicker methods."""


def is_needed(scenario: DiagramsScenario) -> bool:
    """Whether a scenario has a rule that only this solver knows."""
    return bool(scenario.maintenance or scenario.depots or scenario.starts or scenario.ends)


def prepare(
    scenario: DiagramsScenario, control: Control, start: DiagramsPlan | None, plain: Prepare
) -> Solve[DiagramsPlan]:
    """Set up the search. `plain` sets up that for a scenario without these rules."""
    refuse_unknown_rules(scenario)
    job, fitness = RotaJob(scenario, control), Fitness(scenario)
    if start is not None:
        with credited_to(START_PLAN):
            job.offer(Rota.from_plan(job.problem, start))
    with credited_to(PRECHECKS):
        if found := list(islice(reasons(scenario, fitness), _MOST_REASONS)):
            job.refute(found)
            return job.as_solve([], 1, Rota.to_plan)
        job.incumbent.raise_key(0, units_to_move(scenario))
        fewest_cars = min(each.cars for each in scenario.unit_types)
        job.incumbent.raise_key(1, fewest_cars * sum(job.problem.costs_a_car))
    try:
        simpler = list(relaxations(scenario, fitness))
    except InputError as error:
        problem = f"have ways to and from them that go beyond the limits for empty runs ({error})"
        raise InputError(problem, "depots") from error
    relaxed = RelaxedSolves(job, simpler, plain)

    def decide() -> Steps:
        job.problem.list_trains(control)
        job.workload = Workload(job.problem, control)
        relaxed.take_bounds()
        yield _HEAD_START
        yield from prove(job)

    threads = min(control.workers, _MOST_SEARCHES)
    tasks = [Task(decide(), name="exact model"), *relaxed.tasks]
    if is_compiled("diagrams"):
        tasks += (Task(relaxed.search(n), spent=1e-6, name="local search") for n in range(threads))
    else:
        job.warn(NOT_COMPILED)
    return job.as_solve(tasks, threads, Rota.to_plan)
