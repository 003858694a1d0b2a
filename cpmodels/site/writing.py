"""Collect actions in the solver's numbers, and write them down as a plan."""

from collections.abc import Iterable
from datetime import timedelta

from sidings.cpmodels.site.problem import NONE, Problem, Terminal
from sidings.scenarios.site import Action, Arrive, Depart, Join, Move, Service, SitePlan, Split

Span = tuple[int, int]
"""The seconds at which an action begins and ends."""

# The order in which the actions of one second are listed.
_ARRIVAL, _REGROUPING, _DEPARTURE, _START = range(4)


class Draft:
    """A plan in the making, which has all arrivals from the outset.

    Moves of one second keep the order in which they are added; so do splits and joins.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._arrivals = [source.time for source in problem.sources]
        self._actions: list[tuple[int, int, Action]] = []

    def arrive(self, source: int, time: int) -> None:
        """Say when a source comes. That is needed only if it is late."""
        self._arrivals[source] = time

    def move(self, span: Span, units: Iterable[int], leg: int, driver: int = NONE) -> None:
        """Add a move of some units over a leg. The driver is a number in the scenario's staff."""
        problem, (time, until) = self._problem, _times(span)
        route = problem.network.routes[leg]
        name = None if driver == NONE else problem.scenario.staff[driver].name
        self._actions.append(
            (span[0], _START, Move(time, problem.named(units), route, until=until, driver=name))
        )

    def regroup(self, kind: type[Split | Join], span: Span, units: Iterable[int]) -> None:
        """Add a split that uncouples these units, or a join that makes one train of them."""
        time, until = _times(span)
        self._actions.append(
            (span[0], _REGROUPING, kind(time, self._problem.named(units), until=until))
        )

    def service(
        self, span: Span, units: Iterable[int], task: int, facility: int, staff: Iterable[int] = ()
    ) -> None:
        """Add a service in which some of the scenario's staff do one task for some units."""
        problem, (time, until) = self._problem, _times(span)
        names = problem.task_names[task], problem.scenario.facilities[facility].name
        crew = [problem.scenario.staff[person].name for person in staff]
        self._actions.append(
            (span[0], _START, Service(time, problem.named(units), *names, until=until, staff=crew))
        )

    def depart(self, sink: int, units: Iterable[int], time: int | None = None) -> None:
        """Add the departure of a sink, by default on time. A train that remains needs no action."""
        train = self._problem.sinks[sink]
        if train.side != NONE:
            time = train.time if time is None else time
            action = Depart(train.name, self._problem.named(units), time=_if_late(train, time))
            self._actions.append((time, _DEPARTURE, action))

    def plan(self) -> SitePlan:
        """The plan, with its actions in time order."""
        arrivals: list[tuple[int, int, Action]] = [
            (time, _ARRIVAL, Arrive(source.name, time=_if_late(source, time)))
            for source, time in zip(self._problem.sources, self._arrivals, strict=True)
            if source.side != NONE
        ]
        in_order = sorted(arrivals + self._actions, key=lambda each: each[:2])
        return SitePlan(actions=[action for _, _, action in in_order])


def _if_late(train: Terminal, time: int) -> timedelta | None:
    """The time for a plan to give a train: none, unless it is late."""
    return timedelta(seconds=time) if time > train.time else None


def _times(span: Span) -> tuple[timedelta, timedelta]:
    return timedelta(seconds=span[0]), timedelta(seconds=span[1])
