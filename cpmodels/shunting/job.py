"""The state that the tasks of one shunting solve share."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import NO_CEILING, Incumbent
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.shunting.mirror import View, views
from sidings.cpmodels.shunting.problem import NONE, History, Problem, from_scenario, trains_in_order
from sidings.cpmodels.shunting.schedule import Schedule, score
from sidings.scenarios.shunting import ShuntingScenario

if TYPE_CHECKING:
    from sidings.cpmodels.shunting import _native


class ShuntingJob(Job[Schedule]):
    """One shunting solve: the problem, the incumbent, and the words for its proofs.

    Args:
        scenario: The yard and its timetable.
        control: The clock and the stop signal.
        histories: By unit id, what binds a unit where the scenario is the rest of a longer one.
        problem: The scenario in numbers, if the caller has made it already, or narrowed it.

    Attributes:
        scenario: As given.
        problem: The scenario in numbers.
        dead_end: The latest event at which a beam has run out of yards, or NONE.
    """

    def __init__(
        self,
        scenario: ShuntingScenario,
        control: Control,
        histories: Mapping[str, History] | None = None,
        *,
        problem: Problem | None = None,
    ) -> None:
        self.scenario = scenario
        self.problem: Problem = problem or from_scenario(scenario, histories)
        may_stay_out = sum(unit.start_track == NONE for unit in self.problem.units)
        ceilings = (
            may_stay_out if scenario.allow_unparked else 0,
            self.problem.most_moves,
            NO_CEILING,
            NO_CEILING,
        )
        super().__init__(control, Incumbent(self.problem.keys, ceilings[: len(self.problem.keys)]))
        self.dead_end = NONE
        self._compiled: dict[int, _native.Problem] = {}

    @cached_property
    def views(self) -> list[View]:
        """The forms of the problem for a search to work on. A mirrored one comes first."""
        return views(self.problem)

    def compiled(self, problem: Problem) -> "_native.Problem":
        """The job's problem, or a view's, for the compiled searches.

        They share it, since translating a large one holds up every thread for a while.
        """
        from sidings.cpmodels.shunting import _native

        with self._lock:
            if id(problem) not in self._compiled:
                self.control.check()
                self._compiled[id(problem)] = _native.Problem(problem)
            return self._compiled[id(problem)]

    def offer(self, schedule: Schedule) -> None:
        """Keep a valid schedule if it is the best so far."""
        self.incumbent.offer(schedule, score(self.problem, schedule))

    def raise_bound(self, lower_bound: Sequence[int]) -> None:
        """Record a proof that no plan scores below `lower_bound`, which may leave out later keys.

        A bound on moves that no plan can reach carries over: one more unit must then be unparked.
        If that cannot be either, the scenario is infeasible.
        """
        self.incumbent.raise_bound(lower_bound, self.searched_in_vain)

    @cached_property
    def searched_in_vain(self) -> str:
        """The reason to give when a complete search finds that there is no plan."""
        reason = "no choice of tracks, matching and moves lets every train arrive and leave"
        if self.scenario.max_moves_per_unit == 0:
            return reason.replace(", matching and moves", " and matching") + " without a move"
        if not self.problem.most_moves:
            return reason + ": the yard and the timetable leave no chance for a move"
        return reason

    @cached_property
    def _train_names(self) -> list[str]:
        return [train.name for train in trains_in_order(self.scenario)]

    def train(self, event: int) -> str:
        """The name of an event's train, for a message."""
        return self._train_names[event]

    def time(self, event: int) -> str:
        """The time of an event, as the scenario writes it."""
        return self.scenario.when(self.problem.events[event].time)
