"""Solves a scenario that has pins, but is no recovery. The method is our own.

The ordinary solver works on the narrowed scenario. That is a relaxation, so its bounds and its
proof of infeasibility hold, and so do those of its plans that keep the pins. If no pin is left over
from narrowing, they all do, and nothing else runs. Otherwise the tasks of a recovery help: menders
that count a broken pin as a broken rule, and the exact model with ever more moves.
"""

from contextlib import closing
from functools import partial
from typing import TYPE_CHECKING

from attrs import evolve

from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Incumbent, State
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.portfolio import IDLE, Steps, Task
from sidings.cpmodels.shunting.pins.narrowing import narrowed
from sidings.cpmodels.shunting.problem import MOVES, NONE, SWAPS, UNPARKED
from sidings.cpmodels.shunting.recovering import mending
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.schedule import Schedule, from_plan, score, to_plan
from sidings.cpmodels.shunting.solver import prepare
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.recovery import Recovery, Situation

if TYPE_CHECKING:
    from sidings.cpmodels.shunting.recovering.exact import KeyedModel

_SHARE = 4
"""The share of each task that knows all pins. More leaves less to the relaxation's bounds."""

_FIRST_EFFORT = 0.3
"""The effort of the first exact search. Less repeats more searches; more keeps others waiting."""

_NO_PLAN = "no choice of tracks, matching and moves keeps the pins"


def prepare_pinned(
    scenario: ShuntingScenario, control: Control, start: ShuntingPlan | None
) -> Solve[ShuntingPlan]:
    """Set up the search for a scenario with pins. The arguments are those of `prepare`."""
    return _Pinned(scenario, control, start).as_solve()


class _Pinned:
    """The tasks of one solve with pins, and the state that they share."""

    def __init__(
        self, scenario: ShuntingScenario, control: Control, start: ShuntingPlan | None
    ) -> None:
        self._scenario, self._control = scenario, control
        self._narrowed = narrowed(scenario)
        self._problem, self._pins = self._narrowed.problem, self._narrowed.pins
        self._relaxed = prepare(self._narrowed.scenario, control, start)
        known = self._relaxed.incumbent.state
        # A pin may ask for a move that comes too late to be of use to the relaxation.
        ceilings = (*known.ceilings[:MOVES], self._problem.most_moves, *known.ceilings[SWAPS:])
        self._incumbent: Incumbent[Schedule] = Incumbent(known.keys, ceilings)
        # The relaxation does not count the swaps that the pins make.
        self._pinned_swaps = sum(
            NONE != slot.demands != slot.prefers != NONE for slot in self._problem.slots
        )
        if self._narrowed.reasons:
            self._incumbent.refute(self._narrowed.reasons)
        else:
            self._relaxed.incumbent.tell(self._hear)
        if start is not None:
            self._offer(from_plan(scenario, self._problem, start))

    def as_solve(self) -> Solve[ShuntingPlan]:
        """The search, ready to be run."""
        tasks = [evolve(t, steps=self._until_decided(t.steps)) for t in self._relaxed.tasks]
        if self._pins:
            tasks.append(Task(self._add_moves(), share=_SHARE, spent=0.05, name="exact model"))
        if self._pins and is_compiled("shunting"):
            tasks.append(Task(self._mend_relaxed(), share=_SHARE, spent=0.01, name="mending"))
            tasks.append(Task(self._mend(Recovery(), 0), share=_SHARE, spent=0.02, name="mending"))
        written = partial(to_plan, self._scenario, self._problem)
        return evolve(self._relaxed, incumbent=self._incumbent, tasks=tasks, to_plan=written)

    def _offer(self, schedule: Schedule) -> None:
        """Keep a schedule for the narrowed problem, if it keeps the pins and is the best so far."""
        if self._pins.are_kept_by(self._problem, schedule):
            self._incumbent.offer(schedule, score(self._problem, schedule))

    def _hear(self, relaxed: State[Schedule]) -> None:
        """Take over what the ordinary solver has found out."""
        if relaxed.reasons:
            self._incumbent.refute([f"with the pins, {reason}" for reason in relaxed.reasons])
            return
        if relaxed.solution is not None and relaxed.solution is not self._incumbent.state.solution:
            self._offer(relaxed.solution)
        bound = list(relaxed.lower_bound)
        bound[SWAPS] += self._pinned_swaps
        unparked = max(bound[UNPARKED], len(self._pins.outside))
        by_counting = [unparked, len(self._pins.moves), self._pinned_swaps]
        self._incumbent.raise_bound(max(bound, by_counting), _NO_PLAN)

    def _until_decided(self, steps: Steps) -> Steps:
        """A task of the relaxation, which ends once that is decided."""
        with closing(steps):
            while not self._relaxed.incumbent.is_decided:
                if (effort := next(steps, None)) is None:
                    return
                yield effort

    def _mend_relaxed(self) -> Steps:
        """Until there is a plan, mend the relaxation's plan, which lacks only a few pins."""
        while self._incumbent.state.solution is None:
            if (schedule := self._relaxed.incumbent.state.solution) is None:
                yield IDLE
                continue
            plan = to_plan(self._scenario, self._problem, schedule)
            old = Recovery(unparked=plan.unparked, standing=plan.standing, actions=plan.actions)
            for effort in self._mend(old, 1):
                if self._incumbent.state.solution is not None:
                    return
                yield effort
            return

    def _mend(self, old: Recovery, number: int) -> Steps:
        """Anneal with a price on each change to an old plan. Of an empty one, each move is one."""
        old_plan = OldPlan(
            self._scenario, old, Situation(ShuntingPlan(), {}, (), None), self._problem
        )
        remainder = mending.Remainder(self._problem, old_plan, (), self._pins)
        yield from mending.mend(remainder, self._incumbent, self._control, self._offer, number)

    def _add_moves(self) -> Steps:
        """Solve the exact model with ever more moves, until its optimum is the true one."""
        from sidings.cpmodels.shunting.exact import is_manageable
        from sidings.cpmodels.shunting.recovering.exact import minimise

        moves, effort = 0, _FIRST_EFFORT
        while True:
            state = self._incumbent.state
            # Only a model with every move can show that there is no plan, or none that parks more.
            is_doubling = state.score is None or state.open_key == UNPARKED
            moves = max(moves if is_doubling else 0, state.lower_bound[MOVES])
            if not is_manageable(self._problem, moves):
                return
            keyed = self._model(moves)
            is_answered, spent = minimise(keyed, moves, self._incumbent, effort, _NO_PLAN)
            yield spent
            if not is_answered:
                effort *= 2
            elif moves >= self._problem.most_moves and state is self._incumbent.state:
                return
            else:
                moves = 2 * moves + 1

    def _model(self, moves: int) -> "KeyedModel":
        from sidings.cpmodels.shunting import model
        from sidings.cpmodels.shunting.pins.constraints import pins_are_kept
        from sidings.cpmodels.shunting.recovering.exact import KeyedModel

        v = model.build(self._problem, moves, self._control)
        pins_are_kept(v, self._narrowed)
        return KeyedModel(
            v, model.objectives(v), lambda value: self._offer(model.read_schedule(v, value))
        )
