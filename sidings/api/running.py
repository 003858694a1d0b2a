"""Run a solver, and let no plan out that has not passed the replay."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Generic

from attrs import evolve

from sidings.api.replays import verdict_on
from sidings.cpmodels.runtime import interrupts, methods, portfolio
from sidings.cpmodels.runtime.control import Control, Stopped
from sidings.cpmodels.runtime.incumbent import State
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.results import SolverBug, Stop
from sidings.cpmodels.runtime.stopping import Criteria, Referee
from sidings.explanations.probing import Answer
from sidings.kinds import OpenModel, kind_of
from sidings.scenarios.core.kinds import PlanT, Scenario, ScenarioT
from sidings.validators.core.particulars import Particulars, particulars_of


class Run(Generic[ScenarioT, PlanT]):
    """One search for a plan, in which every plan that is read out is first replayed.

    Args:
        scenario: What to plan.
        control: The time limit, the seed and the cores.
        start_plan: A plan to improve on. It must be valid, and spelled out by `Kind.spelled_out`.
        model: A user's model of the scenario, to search in place of the kind's own solver.
        criteria: When the search may end early.
        on_state: Is called with each state of the search, in the thread that brought it about.
    """

    def __init__(
        self,
        scenario: Scenario[ScenarioT, PlanT],
        control: Control,
        start_plan: PlanT | None,
        model: OpenModel[ScenarioT, PlanT] | None = None,
        criteria: Criteria | None = None,
        on_state: Callable[[State[object]], object] = lambda _: None,
    ) -> None:
        self._criteria = criteria or Criteria()
        self._referee = Referee(self._criteria, control, on_state)
        self._hardened_by: str | None = None
        self._scenario = scenario
        self._control = control
        self._kind = kind_of(scenario)
        if model is None:
            self._solve = self._kind.prepare(scenario, control, start_plan)
        else:
            self._solve = model._prepare(control, start_plan)
        self._solve.incumbent.tell(self._referee.hear)
        self._added_keys = set() if model is None else model._added_keys()
        # The last solution that was replayed, and its plan.
        self._checked_solution: object = None
        self._checked_plan: PlanT | None = None
        self.parts: Mapping[str, float] = {}
        """The cost by part of the last plan that was replayed."""
        self.particulars = Particulars()
        """That plan's late trains, undone tasks and duties."""
        self._plan_warnings: tuple[str, ...] = ()

    @property
    def state(self) -> State[object]:
        """The best solution and the lower bound at this moment, or when they were good enough."""
        return self._referee.final_state or self._solve.incumbent.state

    @property
    def found_by(self) -> str | None:
        """The method that found the best plan; None without a plan."""
        return self._hardened_by or self.state.found_by

    @property
    def warnings(self) -> tuple[str, ...]:
        """The warnings on the scenario and on the last plan replayed, and then the solver's."""
        return (*(self._plan_warnings or self._scenario.warnings), *self._solve.warnings)

    def share_with(self, other_work: Callable[[Solve[PlanT], Control], Solve[PlanT]]) -> None:
        """Before the search, let a function add other work to it."""
        self._solve = other_work(self._solve, self._control)

    def search(self, watch: Callable[[State[object]], object]) -> Stop:
        """Run the solver, calling `watch` as the state improves, and return why it ended."""
        solve, referee = self._solve, self._referee
        if stop := referee.reason_to_stop():
            return stop  # The start plan is good enough.
        stop = portfolio.run(
            solve.tasks,
            solve.incumbent,
            self._control,
            solve.threads,
            lambda _: watch(self.state),
            referee.reason_to_stop,
        )
        if referee.final_state is None or stop is Stop.INTERRUPT:
            return stop
        # What the tasks proved after that state is not in the result, so it is no reason either.
        return referee.reason_to_stop() or stop

    def plan(self, state: State[object]) -> PlanT | None:
        """The plan for a state's solution, if it has one. No other way leads to a plan.

        Raises:
            SolverBug: The replay finds the plan invalid, or counts another objective.
        """
        if state.solution is not self._checked_solution:
            plan = self._solve.to_plan(state.solution)
            self._check(state, plan)
        return self._checked_plan

    def harden(self, control: Control) -> Stop:
        """Replace the best plan by one that scores the same and survives more delays."""
        plan = self.plan(self.state)
        assert plan is not None
        if not control.remaining:
            return Stop.TIME_LIMIT
        solve = self._kind.harden(self._scenario, control, plan)
        # The other criteria are about the objective, which hardening leaves as it is.
        stalling = Criteria(stall_limit=self._criteria.stall_limit)
        referee: Referee[object] = Referee(stalling, control, lambda _: None)
        solve.incumbent.tell(referee.hear)
        stop = portfolio.run(
            solve.tasks,
            solve.incumbent,
            control,
            solve.threads,
            lambda _: None,
            referee.reason_to_stop,
        )
        hardened = solve.incumbent.state
        self._check(self.state, solve.to_plan(hardened.solution))
        if hardened.found_by != methods.START_PLAN:
            self._hardened_by = hardened.found_by
        self._solve = evolve(self._solve, warnings=(*self._solve.warnings, *solve.warnings))
        return stop

    def _check(self, state: State[object], plan: PlanT) -> None:
        """Replay a plan, and keep it as the plan of the state's solution if the two agree."""
        verdict = verdict_on(self._scenario, plan)
        if not verdict.valid:
            raise SolverBug(f"the solver's plan fails the replay: {verdict.violations[0]}")
        counted = {key: n for key, n in state.objective.items() if key not in self._added_keys}
        if verdict.objective != counted:
            raise SolverBug(f"the solver counts {state.objective}, the replay {verdict.objective}")
        self._checked_solution, self._checked_plan = state.solution, plan
        self.parts, self._plan_warnings = verdict.parts, verdict.warnings
        self.particulars = Particulars(**particulars_of(verdict))


def attempt(
    outer: Control,
    scenario: Scenario[ScenarioT, PlanT],
    seconds: float,
    keys: int,
    start_plan: PlanT | None,
) -> Answer[PlanT]:
    """Solve a variant of a scenario briefly, as an explanation does many times.

    Args:
        outer: The control of the longer solve, which gives the seed and the cores.
        scenario: The variant.
        seconds: The time limit.
        keys: The search ends once a plan is proven best in so many keys. With 0, any plan will do.
        start_plan: A valid plan for the variant, to improve on.

    Raises:
        KeyboardInterrupt: The user has asked to stop.
    """

    def stop_if_enough(state: State[object]) -> None:
        if state.solution is not None and state.open_key >= keys:
            raise Stopped

    if interrupts.requested():
        raise KeyboardInterrupt
    run = Run(scenario, Control(seconds, outer.seed, outer.workers), start_plan)
    with suppress(Stopped):
        if run.search(stop_if_enough) is Stop.INTERRUPT:
            raise KeyboardInterrupt
    state = run.state
    return Answer(state.status, run.plan(state), state.open_key)
