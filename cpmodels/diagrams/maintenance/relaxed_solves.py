"""Runs the solves of the relaxed scenarios as tasks, and passes on their proofs and their plans."""

import math
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from fractions import Fraction
from typing import NamedTuple

from attrs import evolve

from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.relaxing import Relaxation, handed_over
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_AFTER_UNITS = 4
"""How many times its effort counts once a relaxed solve has proven its units.

More gives the searches for rotas more turns, and bounds the cost later.
"""

_SHARE_OF_TIME = 0.4
"""The share of the time left for a relaxed solve that could otherwise hold up the search.

More gives better bounds, and may leave the search for rotas only the rest.
"""

Prepare = Callable[[DiagramsScenario, Control, None], Solve[DiagramsPlan]]


class _Inner(NamedTuple):
    """The solve of one relaxed scenario, its own clock, and its toll for a visit."""

    solve: Solve[DiagramsPlan]
    control: Control
    toll: Fraction


class RelaxedSolves:
    """The solves of some relaxed scenarios, of which the closest to the real one comes last.

    `prepare` sets up each of them.

    Attributes:
        tasks: Their tasks, which pass their proofs on to the job.
    """

    def __init__(self, job: RotaJob, relaxations: Sequence[Relaxation], prepare: Prepare) -> None:
        self._job, self._inners = job, list[_Inner]()
        for scenario, toll in relaxations:
            control = Control(job.control.remaining, job.control.seed, job.control.workers)
            self._inners.append(_Inner(prepare(scenario, control, None), control, toll))
        self._unfinished: set[Steps] = set()
        self._first: tuple[object, Rota] | None = None
        self.tasks = [
            evolve(task, steps=self._wrapped(inner, task.steps))
            for inner in self._inners
            for task in inner.solve.tasks
        ]

    def search(self, number: int) -> Steps:
        """Wait for a relaxed plan, and then search for rotas."""
        from sidings.cpmodels.diagrams.maintenance.search import Search

        job, changed = self._job, self._inners[0].solve.incumbent.changed
        while job.workload is None or (self._unfinished and not self._solved()):
            # With a single thread, waiting would only hold up the task that is waited for.
            changed.wait(0.005 if job.control.workers > 1 else 0)
            changed.clear()
            yield IDLE / 100
        if self._solved():
            if number == 0:
                self._leave_a_thread()
            for effort in Search(job, self._first_rota, number).run():
                self.take_bounds()
                yield effort

    def take_bounds(self) -> None:
        """Take over what is proven of the relaxed scenarios, and add the visits to that."""
        job = self._job
        for solve, _, toll in self._inners:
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

    def _leave_a_thread(self) -> None:
        """End so many relaxed solves early that a thread is left for the search.

        Each can keep one thread busy with a single model until its time is up.
        """
        too_many = len(self._inners) + 1 - self._job.control.workers
        for _, control, _ in self._inners[: max(0, too_many)]:
            if control.remaining < math.inf:
                control.reserve((1 - _SHARE_OF_TIME) * control.remaining)

    def _wrapped(self, inner: _Inner, steps: Steps) -> Steps:
        """A task of a relaxed solve that passes its proofs on, and ends once it has no more."""
        self._unfinished.add(steps)
        incumbent, closest = inner.solve.incumbent, self._inners[-1].solve.incumbent

        def advance() -> float | None:
            with self._job.control.on_stop(inner.control.stop), suppress(Stopped):
                inner.control.check()
                if not incumbent.is_decided and not closest.is_decided:
                    return next(steps, None)
            return None

        def wrapped() -> Steps:
            with closing(steps):
                while (effort := advance()) is not None:
                    self.take_bounds()
                    yield effort * (_AFTER_UNITS if incumbent.state.open_key else 1)
            self.take_bounds()
            for warning in inner.solve.warnings:
                self._job.warn(warning)
            self._unfinished.discard(steps)

        return wrapped()

    def _solved(self) -> list[Solve[DiagramsPlan]]:
        return [solve for solve, _, _ in self._inners if solve.incumbent.state.solution is not None]

    def _first_rota(self) -> Rota:
        """The rota of the best plan so far for the closest relaxed scenario that has one."""
        solve, known = self._solved()[-1], self._first
        solution = solve.incumbent.state.solution
        if known is None or known[0] is not solution:
            plan = handed_over(self._job.problem.scenario, solve.to_plan(solution))
            known = self._first = solution, Rota.from_plan(self._job.problem, plan)
        return known[1]
