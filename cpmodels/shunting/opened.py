"""The exact model, opened to a user's constraints and objectives, and the search on it.

The ordinary solver may drop any plan if one as good is left. A user's constraint can forbid the one
that is left, so none of that is done here: there is no strengthening, mirroring or compiled search.
Moves after the last train are possible too, and no time is rounded. The solutions are exactly the
valid plans of up to the user's number of moves that meet the user's constraints.
"""

import logging
import math
from collections.abc import Mapping, Sequence
from copy import copy
from functools import partial

from attrs import frozen
from ortools.sat.python.cp_model import IntVar

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.backends.cpsat import Model, Outcome, Value
from sidings.cpmodels.backends.expressions import Linear
from sidings.cpmodels.runtime import methods
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Incumbent, Score
from sidings.cpmodels.runtime.job import Job, Solve
from sidings.cpmodels.runtime.portfolio import Steps, Task
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.shunting import model
from sidings.cpmodels.shunting.exact import is_manageable
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.model import Variables
from sidings.cpmodels.shunting.pins.constraints import pins_are_kept
from sidings.cpmodels.shunting.pins.narrowing import narrowed
from sidings.cpmodels.shunting.prechecks import precheck
from sidings.cpmodels.shunting.problem import NONE, Problem, with_last_gap
from sidings.cpmodels.shunting.schedule import Schedule, from_plan, to_plan
from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario

_log = logging.getLogger("sidings.cpsat")


def build(scenario: ShuntingScenario, max_moves: int) -> Variables:
    """Build a model whose solutions are all the valid plans of up to `max_moves` moves.

    Raises:
        InputError: The model would be too large. That is found out before anything is built.
    """
    # A user's rule can need a move at any time after the last train.
    for_ever = limits.HOURS * 3600 + seconds(scenario.move_time)
    pinned = narrowed(scenario)
    problem = with_last_gap(scenario, pinned.problem, for_ever)
    moves = min(max_moves, problem.most_moves)
    if is_manageable(problem, moves):
        variables = model.build(problem, moves, Control(math.inf))
        pins_are_kept(variables, pinned)
        return variables
    other_cures = "cut the scenario to a shorter period, or solve it without a model of your own"
    if not is_manageable(problem, 0):
        size = f"{counted(len(problem.units), 'unit')} on {counted(len(problem.tracks), 'track')}"
        raise InputError(f"{size} are too many for one CP-SAT model; {other_cures}", "scenario")
    most = next(count for count in range(moves) if not is_manageable(problem, count + 1))
    raise InputError(
        f"{max_moves} makes the model too large; give at most {most}, {other_cures}", "max_moves"
    )


def _without_idle_tracks(problem: Problem, schedule: Schedule) -> Schedule:
    """The schedule with no track for a wholly unparked train. A valid plan may still name one."""
    outside, tracks = set(schedule.unparked), []
    for event, track in zip(problem.events, schedule.tracks, strict=True):
        units = [schedule.served_by[s] for s in event.members] if event.departs else event.members
        tracks.append(NONE if outside.issuperset(units) else track)
    return schedule._replace(tracks=tracks)


@frozen(eq=False)
class Solution:
    """A solution of the model.

    Attributes:
        schedule: Its plan.
        values: The value of each variable, by index.
    """

    schedule: Schedule
    values: Sequence[int]


class OpenJob(Job[Solution]):
    """One solve of an opened model. It minimises the keys one after another.

    A score counts each key from the least value that it can have, so it is never negative.

    Args:
        scenario: What the model was built from.
        variables: The model, with the user's constraints in it. It is left as it is.
        keys: The parts of the objective by name, the most important first.
        parameters: CP-SAT's, already checked.
        control: The clock, the seed and the number of workers.
        is_extended: Whether the user has added constraints, which a proof may then rest on.

    Attributes:
        handed_out: The solution whose plan the user got last. A search that is being stopped may
            still find better ones, which are not in the result.
    """

    def __init__(
        self,
        scenario: ShuntingScenario,
        variables: Variables,
        keys: Mapping[str, Linear],
        parameters: Mapping[str, object],
        control: Control,
        is_extended: bool,
    ) -> None:
        floors, tops = zip(*(key.limits() for key in keys.values()), strict=True)
        ceilings = tuple(top - floor for floor, top in zip(floors, tops, strict=True))
        super().__init__(control, Incumbent(tuple(keys), ceilings, floors=floors))
        self.handed_out: Solution | None = None
        self._scenario = scenario
        self._v = variables
        self._keys = [
            key.expression - floor for key, floor in zip(keys.values(), floors, strict=True)
        ]
        self._parameters = {**cpsat.CLAUSE_LEARNING, **parameters}
        self._is_extended = is_extended
        self._is_capped = variables.move_count < variables.problem.most_moves
        self._model = variables.model.clone()
        self._variables: list[IntVar] = []

    def prepare(self, start: ShuntingPlan | None) -> Solve[ShuntingPlan]:
        """Set up the search. `start` is a valid plan that lists the units of every departure."""
        # What counting rules out has no plan whatever the user adds, so those reasons stay true.
        pinned = narrowed(self._scenario)
        if reasons := pinned.reasons or precheck(ShuntingJob(pinned.scenario, self.control)):
            self.incumbent.refute(reasons)
        self._warn_of_cap()
        tasks = [] if reasons else [Task(self._search(start), name="open model")]
        return self.as_solve(tasks, 1, self._to_plan)

    def _to_plan(self, solution: Solution) -> ShuntingPlan:
        self.handed_out = solution
        return to_plan(self._scenario, self._v.problem, solution.schedule, rounds_times=False)

    def _search(self, start: ShuntingPlan | None) -> Steps:
        count = len(self._model.proto.variables)
        self._variables = [self._model.get_int_var_from_proto_index(i) for i in range(count)]
        if start is not None:
            with methods.credited_to(methods.START_PLAN):
                self._start_from(from_plan(self._scenario, self._v.problem, start))
        for key in self._open_keys():
            score = self.state.score
            if score is None or score[key] > 0:
                outcome = self._minimise(key, self._model_from_best())
                if outcome.answer is Answer.IMPOSSIBLE:
                    self.incumbent.refute([self._searched_in_vain()])
                    self._warn_of_cap()
                    return
                self._raise_bound(key, outcome.bound)
                score = self.state.score
                if score is None or score[key] > self.state.lower_bound[key]:
                    return  # The time limit or one of the user's parameters has ended the search.
                yield outcome.effort

    def _open_keys(self) -> list[int]:
        """The keys that can differ between plans; or else the first, so that a plan is sought."""
        return [key for key, ceiling in enumerate(self.state.ceilings) if ceiling] or [0]

    def _start_from(self, schedule: Schedule) -> None:
        """Hint at a schedule, and take it as the first solution if the model allows it."""
        self._model.clear_hints()  # type: ignore[no-untyped-call]
        hinted = copy(self._v)
        hinted.model = self._model
        model.hint(hinted, _without_idle_tracks(self._v.problem, schedule))
        fault = f"has more than {counted(self._v.move_count, 'move')}"
        if len(schedule.moves) <= self._v.move_count:
            fault = "breaks a constraint that was added to the model"
            if self._complete_hint():
                return
        self.warn(f"the start plan {fault}, so it is only a hint, and the result may be worse")

    def _complete_hint(self) -> bool:
        """Give the hinted plan the best values of the user's variables. False if there are none."""
        fixed = self._model.clone()
        hint = fixed.proto.solution_hint
        for index, value in zip(hint.vars, hint.values, strict=True):
            fixed.add(self._variables[index] == value)
        for key in self._open_keys():
            if self.state.score is None or self.state.score[key] > 0:
                # This model holds just one plan, so its bounds say nothing about the others.
                fixed.minimize(self._keys[key])
                if self._run(fixed, cpsat.CLAUSE_LEARNING).answer is Answer.IMPOSSIBLE:
                    return False
            self.control.check()
            assert self.state.score is not None
            fixed.add(self._keys[key] == self.state.score[key])
        return True

    def _model_from_best(self) -> Model:
        """A copy of the model, with the best solution as its hint if there is one."""
        copied = self._model.clone()
        if (best := self.state.solution) is not None:
            copied.clear_hints()  # type: ignore[no-untyped-call]
            copied.proto.solution_hint.vars.extend(range(len(best.values)))
            copied.proto.solution_hint.values.extend(best.values)
        return copied

    def _minimise(self, key: int, stage: Model) -> Outcome:
        """Minimise one key in a copy of the model, with those before it at their proven optimum."""
        _log.debug("minimising %s", self.state.keys[key], extra={"method": methods.current()})
        for earlier, optimum in zip(self._keys[:key], self.state.lower_bound, strict=False):
            stage.add(earlier == optimum)
        stage.minimize(self._keys[key])
        return self._run(stage, self._parameters, partial(self._raise_bound, key))

    def _run(
        self,
        stage: Model,
        parameters: Mapping[str, object],
        on_bound: cpsat.OnBound | None = None,
    ) -> Outcome:
        return cpsat.run(
            stage,
            self.control,
            math.inf,
            workers=self.control.workers,
            attempt=0,
            on_solution=self._offer,
            on_bound=on_bound,
            # CP-SAT's own clock may end it early, which would look as if it had finished.
            max_time_in_seconds=math.inf,
            **parameters,
        )

    def _offer(self, value: Value) -> None:
        score: Score = tuple(map(value, self._keys))
        if self.state.score is None or score < self.state.score:
            values = [value(variable) for variable in self._variables]
            self.incumbent.offer(Solution(model.read_schedule(self._v, value), values), score)

    def _raise_bound(self, key: int, bound: int) -> None:
        """Record a bound on one key, given that those before it are at their optimum."""
        lower_bound = (*self.state.lower_bound[:key], min(max(bound, 0), self.state.ceilings[key]))
        self.incumbent.raise_bound(lower_bound, self._searched_in_vain())
        self._warn_of_cap()

    def _warn_of_cap(self) -> None:
        """Say so if what is proven may not hold for plans with more moves than the model has.

        A plan with more moves is worse than all in the model, unless it gains on a key that
        outranks moves. It cannot gain on `unparked` while that has a bound of 0.
        """
        state = self.state
        outranking = state.keys[: state.keys.index("moves")]
        at_stake = [key for key in outranking if key != "unparked" or state.bound[key]]
        if self._is_capped and at_stake:
            cap = counted(self._v.move_count, "move")
            self.warn(
                f"the status and the bound are for plans of at most {cap}; "
                "a higher max_moves may give a better plan",
                holds=not state.reasons,
            )

    def _searched_in_vain(self) -> str:
        """The reason to give if the model has no solution. It claims no more than is proven."""
        plan, rules, doubts = "no plan", "the rules of the yard", []
        if self._scenario.pins:
            rules += " with its pins"
        if self._is_capped:
            plan += f" of at most {counted(self._v.move_count, 'move')}"
            doubts.append("with a higher max_moves")
        if self._is_extended:
            rules = f"both {rules} and the constraints that were added to the model"
            doubts.append("without those constraints")
        doubt = f"; there may be one {' or '.join(doubts)}" if doubts else ""
        return f"{plan} meets {rules}{doubt}"
