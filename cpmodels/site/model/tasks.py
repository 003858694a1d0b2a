"""The tasks that are not optional, as intervals at facilities.

A unit stays on one track through several states while other trains move. Its task is counted in the
last of them, just before it moves or in the final state. That loses no plan, and lets the rules for
leaving a track see the time that the task took.
"""

from collections.abc import Sequence

from attrs import frozen
from ortools.sat.python.cp_model import IntervalVar

from sidings.cpmodels.backends.cpsat import Literal, Number, total
from sidings.cpmodels.site.model.crews import Duty, keep_hours
from sidings.cpmodels.site.model.moves import Step
from sidings.cpmodels.site.model.state import Rules, State


@frozen
class Work:
    """One task of one unit.

    Attributes:
        unit: The unit's number.
        task: The task's number.
        time: The seconds that it takes.
        is_done: Whether it is done.
        facilities: By each facility that offers it, whether it is done there.
        turns: By state, whether it is done in that state.
    """

    unit: int
    task: int
    time: int
    is_done: Literal
    facilities: dict[int, Literal]
    turns: list[Literal]


class Tasks:
    """The tasks of all units, in a model with so many moves."""

    def __init__(self, rules: Rules, moves: int) -> None:
        self._rules = rules
        problem = rules.problem
        self.works = [
            Work(
                u,
                task,
                time,
                rules.flag() if rules.allowance.tasks else rules.true,
                {
                    n: rules.flag()
                    for n, each in enumerate(problem.facilities)
                    if task in each.tasks
                },
                [rules.flag() for _ in range(moves + 1)],
            )
            for u, unit in enumerate(problem.units)
            for task, time in unit.tasks
        ]
        if rules.allowance.tasks:
            rules.model.add(total(~work.is_done for work in self.works) <= rules.allowance.tasks)

    def worked(self, turn: int) -> list[Number]:
        """For each unit, the least time that it spends on tasks in the state number `turn`."""
        return [
            total(work.time * work.turns[turn] for work in self.works if work.unit == u)
            for u in self._rules.units
        ]

    def schedule(
        self, steps: Sequence[Step], states: Sequence[State], leaves: Sequence[Number]
    ) -> list[Duty]:
        """Give each task a time, a state and a facility. `leaves` is when each unit departs.

        The unit stands on one of the facility's tracks meanwhile, and gets one task at a time. The
        facility is open and within its capacity.

        Returns:
            The tasks that need people.
        """
        rules, problem, model = self._rules, self._rules.problem, self._rules.model
        uses: list[list[IntervalVar]] = [[] for _ in problem.facilities]
        own: list[list[IntervalVar]] = [[] for _ in problem.units]
        duties = []
        for work in self.works:
            u, begin, end = work.unit, rules.moment(), rules.moment()
            own[u].append(model.new_optional_interval_var(begin, work.time, end, work.is_done, ""))
            model.add(end <= leaves[u]).only_enforce_if(work.is_done)
            model.add_exactly_one([*work.facilities.values(), ~work.is_done])
            model.add_exactly_one([*work.turns, ~work.is_done])
            if skills := problem.skills(u, work.task):
                place = self._place(work, states)
                duties.append(Duty(begin, work.time, end, place, place, skills, work.is_done))
            for n, flag in work.facilities.items():
                keep_hours(model, problem.facilities[n].hours, begin, end, flag)
                uses[n].append(model.new_optional_interval_var(begin, work.time, end, flag, ""))
                for turn, state in zip(work.turns, states, strict=True):
                    rules.clause(
                        ~turn, ~flag, *(state.at[u][k] for k in problem.facilities[n].tracks)
                    )
            for turn, state in zip(work.turns, states, strict=True):
                model.add(begin >= state.since[u]).only_enforce_if(turn)
            for turn, step in zip(work.turns, steps, strict=False):
                rules.clause(~turn, step.units[u])
                model.add(end <= step.begin).only_enforce_if(turn)
        for intervals in own:
            model.add_no_overlap(intervals)
        for facility, intervals in zip(problem.facilities, uses, strict=True):
            model.add_cumulative(intervals, [1] * len(intervals), facility.capacity)
        return duties

    def _place(self, work: Work, states: Sequence[State]) -> dict[int, Literal]:
        """By each track on which a task can be done, whether it is done there."""
        rules = self._rules
        tracks = sorted({k for n in work.facilities for k in rules.problem.facilities[n].tracks})
        place = {k: rules.flag() for k in tracks}
        for turn, state in zip(work.turns, states, strict=True):
            for k, is_there in place.items():
                rules.copy(is_there, state.at[work.unit][k], turn)
        return place
