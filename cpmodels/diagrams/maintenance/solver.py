"""Sets up the solve of a scenario with maintenance, depots, starts or ends.

The tasks that solve the relaxed scenario run beside the searches for rotas. Every bound comes from
the former or from checks.py, and every plan from the latter.
"""

import math
from collections.abc import Callable
from contextlib import closing
from fractions import Fraction
from itertools import islice

from attrs import evolve

from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.diagrams.known import refuse_unknown_rules, rules_of
from sidings.cpmodels.diagrams.maintenance.checks import reasons
from sidings.cpmodels.diagrams.maintenance.relaxing import handed_over, relaxed
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Job, Solve
from sidings.cpmodels.runtime.methods import PRECHECKS, START_PLAN, credited_to
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task
from sidings.cpmodels.runtime.priced import PricedIncumbent
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_OWN = {
    "maintenance": "type max_km max_time",
    "depots": "name station duration types capacity hours cost",
    "depots.hours": "since until",
    "starts": "name station time type km elapsed",
    "ends": "name station time type km elapsed",
}
"""The fields that only this solver heeds, by the list that holds them."""

_COMBINED = (
    "name date unit_types fleet max_cars max_units car_limits turnaround desirable_turnaround "
    "couple_time uncouple_time turnarounds length_turnarounds costs stations empty_runs trips "
    "connections period night"
)
"""The other fields of a scenario that the search for rotas heeds, or that are no rules to it."""

_MOST_REASONS = 10
"""The most reasons given. More tells of more faults at once, and is longer to read."""

_MOST_SEARCHES = 8
"""The most searches at once. More uses more cores, and each holds its own tables in memory."""

Prepare = Callable[[DiagramsScenario, Control, None], Solve[DiagramsPlan]]


def is_needed(scenario: DiagramsScenario) -> bool:
    """Whether a scenario has a rule that only this solver knows."""
    return bool(scenario.maintenance or scenario.depots or scenario.starts or scenario.ends)


def prepare(
    scenario: DiagramsScenario, control: Control, start: DiagramsPlan | None, plain: Prepare
) -> Solve[DiagramsPlan]:
    """Set up the search. `plain` sets up that for a scenario without these rules."""
    _refuse_other_rules(scenario)
    job = _RotaJob(Problem(scenario), control)
    if start is not None:
        with credited_to(START_PLAN):
            rota = Rota.from_plan(job.problem, start)
            job.incumbent.offer(rota, rota.score())
    with credited_to(PRECHECKS):
        if found := list(islice(reasons(scenario), _MOST_REASONS)):
            job.incumbent.refute(found)
            return job.as_solve([], 1, Rota.to_plan)
        job.incumbent.raise_key(0, len(scenario.ends))
        fewest_cars = min(each.cars for each in scenario.unit_types)
        job.incumbent.raise_key(1, fewest_cars * sum(job.problem.costs_a_car))
    try:
        simpler = relaxed(scenario)
    except InputError as error:
        problem = f"have ways to and from them that go beyond the limits for empty runs ({error})"
        raise InputError(problem, "depots") from error
    inner = plain(simpler, control, None)
    threads = min(control.workers, _MOST_SEARCHES)
    tasks = [evolve(task, steps=job.relax(inner, task.steps)) for task in inner.tasks]
    tasks += (
        Task(job.search(inner, number), spent=1e-6, name="local search")
        for number in range(threads)
    )
    return job.as_solve(tasks, threads, Rota.to_plan)


def _refuse_other_rules(scenario: DiagramsScenario) -> None:
    """Raise InputError if the scenario has a rule that this solver cannot plan for."""
    own = {f"{holder}.{name}" for holder, names in _OWN.items() for name in names.split()}
    own |= set(_OWN)
    rules = rules_of(scenario)
    unknown = {
        rule
        for rule in rules - own
        if rule.partition(".")[0] not in _COMBINED.split() or rule == "stations.stabling"
    }
    given = min(rules & set(_OWN))
    if unknown:
        problem = f"can be validated, but the solver cannot plan for it together with {given}"
        raise InputError(f"{problem}; remove one of them", min(unknown))
    refuse_unknown_rules(evolve(scenario, maintenance=(), depots=(), starts=(), ends=()))
    if not is_compiled("diagrams"):
        problem = "needs the compiled search; install sidings again where there is a C++ compiler"
        raise InputError(problem, given)


class _RotaJob(Job[Rota]):
    """One solve. Its score is the units, and then the cost in points."""

    incumbent: PricedIncumbent[Rota]

    def __init__(self, problem: Problem, control: Control) -> None:
        super().__init__(control, PricedIncumbent(("units", "cost"), problem.scale))
        self.problem = problem
        self._unfinished: set[Steps] = set()
        self._first: tuple[object, Rota] | None = None

    def relax(self, inner: Solve[DiagramsPlan], steps: Steps) -> Steps:
        """Wrap a task of the relaxed solve, so that it passes its proofs on and ends with them."""
        self._unfinished.add(steps)

        def wrapped() -> Steps:
            with closing(steps):
                while not inner.incumbent.is_decided and (effort := next(steps, None)) is not None:
                    self._take_bounds(inner)
                    yield effort
            self._take_bounds(inner)
            for warning in inner.warnings:
                self.warn(warning)
            self._unfinished.discard(steps)

        return wrapped()

    def search(self, inner: Solve[DiagramsPlan], number: int) -> Steps:
        """Wait for a plan for the relaxed scenario, and then search for rotas."""
        from sidings.cpmodels.diagrams.maintenance.search import Search

        while self._unfinished and inner.incumbent.state.solution is None:
            # With a single thread, waiting would only hold up the task that is waited for.
            inner.incumbent.changed.wait(0.005 if self.control.workers > 1 else 0)
            inner.incumbent.changed.clear()
            yield IDLE / 100
        if inner.incumbent.state.solution is not None:
            for effort in Search(self, lambda: self._first_rota(inner), number).run():
                self._take_bounds(inner)
                yield effort

    def _first_rota(self, inner: Solve[DiagramsPlan]) -> Rota:
        """The rota of the best plan so far for the relaxed scenario."""
        solution, known = inner.incumbent.state.solution, self._first
        if known is None or known[0] is not solution:
            plan = handed_over(self.problem.scenario, inner.to_plan(solution))
            known = self._first = solution, Rota.from_plan(self.problem, plan)
        return known[1]

    def _take_bounds(self, inner: Solve[DiagramsPlan]) -> None:
        """Take over what is proven of the relaxed scenario."""
        state, score = inner.incumbent.state, self.state.score
        units, points = state.lower_bound
        with credited_to(state.bound_by or PRECHECKS):
            if state.reasons:
                self.incumbent.refute(state.reasons)
                return
            self.incumbent.raise_key(0, units)
            # The bound on the cost is for plans with the fewest units. More units may cost less.
            if score is not None and score[0] == units:
                cost = Fraction(points, state.scales[-1])
                self.incumbent.raise_key(1, math.ceil(cost * self.problem.scale))
