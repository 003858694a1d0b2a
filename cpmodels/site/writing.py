"""Collect the actions of a plan, in the solver's numbers."""

from collections.abc import Iterable
from datetime import timedelta

from sidings.cpmodels.site.problem import NONE, Problem
from sidings.scenarios.site import Action, Arrive, Depart, Join, Move, Service, SitePlan, Split

Span = tuple[int, int]


class Draft:
    """Moves of one second keep the order in which they are added; so do splits and joins."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._actions: list[tuple[int, int, Action]] = [
            (source.time, 0, Arrive(source.name))
            for source in problem.sources
            if source.side != NONE
        ]

    def move(self, span: Span, units: Iterable[int], leg: int) -> None:
        time, until = _times(span)
        route = self._problem.network.routes[leg]
        self._actions.append(
            (span[0], 3, Move(time, self._problem.named(units), route, until=until))
        )

    def regroup(self, kind: type[Split | Join], span: Span, units: Iterable[int]) -> None:
        time, until = _times(span)
        self._actions.append((span[0], 1, kind(time, self._problem.named(units), until=until)))

    def service(self, span: Span, units: Iterable[int], task: int, facility: int) -> None:
        problem, (time, until) = self._problem, _times(span)
        names = problem.task_names[task], problem.scenario.facilities[facility].name
        self._actions.append((span[0], 3, Service(time, problem.named(units), *names, until=until)))

    def depart(self, sink: int, units: Iterable[int]) -> None:
        train = self._problem.sinks[sink]
        if train.side != NONE:
            self._actions.append((train.time, 2, Depart(train.name, self._problem.named(units))))

    def plan(self) -> SitePlan:
        return SitePlan(
            actions=[each[2] for each in sorted(self._actions, key=lambda each: each[:2])]
        )


def _times(span: Span) -> tuple[timedelta, timedelta]:
    return timedelta(seconds=span[0]), timedelta(seconds=span[1])
