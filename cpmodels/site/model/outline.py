"""The whole model, with the tasks as intervals, and what a solution says."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from attrs import frozen

from sidings.cpmodels.control import Control
from sidings.cpmodels.cpsat import Domain, Literal, Value
from sidings.cpmodels.site.model.moves import Step
from sidings.cpmodels.site.model.state import Rules
from sidings.cpmodels.site.model.trains import Fillings, Timetable
from sidings.cpmodels.site.problem import NONE, Facility, Problem


@frozen
class Outline:
    """A plan but for its splits, joins and exact times."""

    moves: Sequence[tuple[int, int, frozenset[int]]]
    """In order: about when each begins, its leg and its units."""
    units_of: Sequence[frozenset[int]]
    """By sink."""
    services: Sequence[tuple[int, int, int, int]]
    """A unit, its task, the facility, and how many moves the unit has made by then."""


def service_starts(facility: Facility, time: int) -> Domain:
    spans = [[since, until - time] for since, until in facility.hours if until - since >= time]
    return Domain.from_intervals(spans)


class Sequencing:
    def __init__(
        self, problem: Problem, may_fill: Sequence[Sequence[bool]], moves: int, control: Control
    ) -> None:
        self._rules = rules = Rules(problem)
        self.model = rules.model
        self._fillings = Fillings(rules, may_fill)
        self._steps: list[Step] = []
        self._states = [rules.at_the_start()]
        self._services: list[tuple[int, int, dict[int, Literal], list[Literal]]] = []
        for _ in range(moves):
            control.check()
            self._steps.append(Step(rules, self._states[-1], self._fillings.leaves))
            self._states.append(self._steps[-1].after)
        self._keep_apart()
        timetable = Timetable(rules, self._fillings, self._steps, self._states)
        for number, source in enumerate(problem.sources):
            control.check()
            if source.side != NONE:
                timetable.arrive(number)
        for number, sink in enumerate(problem.sinks):
            control.check()
            (timetable.remain if sink.side == NONE else timetable.depart)(number)
        if problem.window is None:
            timetable.finish()
        self._service()

    def outline(self, value: Value) -> Outline:
        def chosen(flags: Sequence[Literal]) -> list[int]:
            return [number for number, flag in enumerate(flags) if value(flag)]

        moves = [
            (value(s.begin), chosen(s.legs)[0], frozenset(chosen(s.units))) for s in self._steps
        ]
        services = [
            (u, task, number, sum(u in move[2] for move in moves[: chosen(turns)[0]]))
            for u, task, facilities, turns in self._services
            for number, flag in facilities.items()
            if value(flag)
        ]
        return Outline(moves, [frozenset(chosen(own)) for own in self._fillings.of_sink], services)

    def forbid(self, value: Value) -> None:
        """Ask for another outline."""
        flags = [flag for step in self._steps for flag in (*step.legs, *step.units)]
        flags += [flag for own in self._fillings.of_sink for flag in own]
        for _, _, facilities, turns in self._services:
            flags += [*facilities.values(), *turns]
        self.model.add_bool_or([~flag if value(flag) else flag for flag in flags])

    def _keep_apart(self) -> None:
        for one, other in pairwise(self._steps):
            self.model.add(one.begin <= other.begin)
        for resource in range(len(self._rules.problem.network.resources)):
            self.model.add_no_overlap(
                self.model.new_optional_interval_var(s.begin, s.time, s.end, s.holds[resource], "")
                for s in self._steps
            )

    def _service(self) -> None:
        rules, problem, model = self._rules, self._rules.problem, self.model
        uses: list[list[Any]] = [[] for _ in problem.facilities]
        for u, unit in enumerate(problem.units):
            own = []
            for task, time in unit.tasks:
                begin = rules.moment()
                own.append(model.new_fixed_size_interval_var(begin, time, ""))
                model.add(begin + time <= problem.end)
                model.add(begin + time <= self._fillings.leaves[u])
                offers = {
                    n: rules.flag() for n, f in enumerate(problem.facilities) if task in f.tasks
                }
                model.add_exactly_one(offers.values())
                for n, flag in offers.items():
                    hours = service_starts(problem.facilities[n], time)
                    model.add_linear_expression_in_domain(begin, hours).only_enforce_if(flag)
                    uses[n].append(
                        model.new_optional_fixed_size_interval_var(begin, time, flag, "")
                    )
                # It is done in the last state before the unit's next move.
                turns = [rules.flag() for _ in self._states]
                model.add_exactly_one(turns)
                for turn, state in zip(turns, self._states, strict=True):
                    model.add(begin >= state.since[u]).only_enforce_if(turn)
                    for n, flag in offers.items():
                        rules.clause(
                            ~turn, ~flag, *(state.at[u][k] for k in problem.facilities[n].tracks)
                        )
                for turn, step in zip(turns, self._steps, strict=False):
                    rules.clause(~turn, step.units[u])
                    model.add(begin + time <= step.begin).only_enforce_if(turn)
                self._services.append((u, task, offers, turns))
            model.add_no_overlap(own)
        for facility, intervals in zip(problem.facilities, uses, strict=True):
            model.add_cumulative(intervals, [1] * len(intervals), facility.capacity)
