"""Sets up the solve of a scenario with maintenance, depots, starts or ends.

The tasks that solve the relaxed scenarios run beside the searches for rotas, and beside the exact
model if the scenario is small. A relaxed plan is only ever a place to begin.
"""

import math
from collections.abc import Callable
from contextlib import closing
from fractions import Fraction
from itertools import islice

from attrs import evolve

from sidings.cpmodels.backends.compiled import NOT_COMPILED, is_compiled
from sidings.cpmodels.diagrams.known import refuse_unknown_rules
from sidings.cpmodels.diagrams.maintenance.checks import Fitness, reasons, units_to_move
from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.proving import prove
from sidings.cpmodels.diagrams.maintenance.relaxing import handed_over, relaxations
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.diagrams.maintenance.workload import Workload
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, START_PLAN, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_MOST_REASONS = 10
"""The most reasons given. More tells of more faults at once, and is longer to read."""

_MOST_SEARCHES = 8
"""The most searches at once. More uses more cores, and each holds its own tables in memory."""

_HEAD_START = 0.02
"""The effort after which the exact model is built. More leaves more to the quicker methods."""

_AFTER_UNITS = 4
"""How many times its effort counts once a relaxed solve has proven its units.

More gives the searches for rotas more turns, and bounds the cost later.
"""

Prepare = Callable[[DiagramsScenario, Control, None], Solve[DiagramsPlan]]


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
    relaxed = _Relaxed(job, [(plain(each.scenario, control, None), each.toll) for each in simpler])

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


class _Relaxed:
    """The solves of the relaxed scenarios, each with its toll for a visit. The closest comes last.

    Attributes:
        tasks: Their tasks, which pass their proofs on to the job.
    """

    def __init__(self, job: RotaJob, solves: list[tuple[Solve[DiagramsPlan], Fraction]]) -> None:
        self._job, self._solves = job, solves
        self._unfinished: set[Steps] = set()
        self._first: tuple[object, Rota] | None = None
        self.tasks = [
            evolve(task, steps=self._wrapped(solve, task.steps))
            for solve, _ in solves
            for task in solve.tasks
        ]

    def search(self, number: int) -> Steps:
        """Wait for a relaxed plan, and then search for rotas."""
        from sidings.cpmodels.diagrams.maintenance.search import Search

        job, changed = self._job, self._solves[0][0].incumbent.changed
        while job.workload is None or (self._unfinished and not self._solved()):
            # With a single thread, waiting would only hold up the task that is waited for.
            changed.wait(0.005 if job.control.workers > 1 else 0)
            changed.clear()
            yield IDLE / 100
        if self._solved():
            for effort in Search(job, self._first_rota, number).run():
                self.take_bounds()
                yield effort

    def take_bounds(self) -> None:
        """Take over what is proven of the relaxed scenarios, and add the visits to that."""
        job = self._job
        for solve, toll in self._solves:
            state, score = solve.incumbent.state, job.state.score
            units, points = state.lower_bound
            with credited_to(state.bound_by or PRECHECKS):
                if state.reasons:
                    job.refute(state.reasons)
                    return
                job.incumbent.raise_key(0, units)
                # The bound on the cost is for plans with the fewest units. More may cost less.
                if score is not None and score[0] == units:
                    visits = job.workload.least_visits(units) if job.workload else 0
                    cost = Fraction(points, state.scales[-1]) + toll * visits
                    job.incumbent.raise_key(1, math.ceil(cost * job.problem.scale))
        if job.workload and job.state.score is None:
            with credited_to(PRECHECKS):
                if found := list(job.workload.shortages(job.state.lower_bound[0])):
                    job.refute(found)

    def _wrapped(self, solve: Solve[DiagramsPlan], steps: Steps) -> Steps:
        """A task of a relaxed solve that passes its proofs on, and ends once it has no more."""
        self._unfinished.add(steps)

        def is_over() -> bool:
            return solve.incumbent.is_decided or self._solves[-1][0].incumbent.is_decided

        def wrapped() -> Steps:
            with closing(steps):
                while not is_over() and (effort := next(steps, None)) is not None:
                    self.take_bounds()
                    yield effort * (_AFTER_UNITS if solve.incumbent.state.open_key else 1)
            self.take_bounds()
            for warning in solve.warnings:
                self._job.warn(warning)
            self._unfinished.discard(steps)

        return wrapped()

    def _solved(self) -> list[Solve[DiagramsPlan]]:
        return [solve for solve, _ in self._solves if solve.incumbent.state.solution is not None]

    def _first_rota(self) -> Rota:
        """The rota of the best plan so far for the closest relaxed scenario that has one."""
        solve, known = self._solved()[-1], self._first
        solution = solve.incumbent.state.solution
        if known is None or known[0] is not solution:
            plan = handed_over(self._job.problem.scenario, solve.to_plan(solution))
            known = self._first = solution, Rota.from_plan(self._job.problem, plan)
        return known[1]
