"""Turns a relaxation into a roster by *diving*, which is far quicker than branch and bound.

A dive fixes one undecided train, and solves the relaxation again. It begins with the trips that
need the longest trains, since those decide how many units are needed. If fixing a train costs much,
it also tries ruling the train out, and goes on with the cheaper of the two. Once all trains are
decided, it does the same for the gatherings and partings. When the relaxation needs too many units,
the dive goes back on its last steps, but only for a while. So it may fail, and it proves nothing.
"""

import math
import random
from collections import defaultdict
from collections.abc import Generator, Sequence
from operator import itemgetter
from statistics import fmean
from typing import NamedTuple

from sidings.cpmodels.backends.mip.glop import DivingProgram
from sidings.cpmodels.diagrams.domains import Choice, Domain
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.runtime.compositions import Composition

_WHOLE = 1e-4
"""A value this near to 0 or 1 counts as decided."""

_CHEAP = 0.2
"""The rise that is accepted without trying the other branch, in costs of an average trip.

More saves solving, and ends in worse rosters.
"""

_NOISE = 0.2
"""How much chance adds to the merit of a decision. More makes dives differ more, and worse."""

_SETBACKS = 8
"""How often a dive goes back before it gives up. More helps less than diving anew does."""


class _Decision(NamedTuple):
    """A train or an option that a trip may take.

    Attributes:
        measure: The variables whose sum says how far it is taken.
        own: The variables to hold at 0 to rule it out.
        rivals: Those to hold at 0 to take it.
        urgency: The fewest cars of its trip, as a share of the mean of all trips.
    """

    measure: frozenset[int]
    own: frozenset[int]
    rivals: frozenset[int]
    urgency: float


class _Step(NamedTuple):
    """The relaxation with some variables held at 0. At a dead end it has no values."""

    objective: float
    held: frozenset[int]
    values: Sequence[float]


class Found(NamedTuple):
    """What a dive ends in: its units and its objective, and the choices of its trips in order."""

    rank: tuple[float, float]
    choices: dict[int, Choice]


class Diver:
    """Dives in the model of some domains. Trips with an empty domain are left out.

    The objective should weigh the units far above the cost.
    """

    def __init__(self, job: DiagramsJob, domains: Sequence[Domain], objective: Objective) -> None:
        self._job = job
        self._model = Model(job.problem, domains, objective, job.control)
        self._trips = [trip for trip, domain in enumerate(domains) if domain]
        self._program = DivingProgram(self._model.program)
        self._levels = _decisions(job.problem, self._model)
        cost = job.roster.cost if job.roster else job.state.lower_bound[1]
        self._cheap = _CHEAP * cost / job.problem.scale / len(job.problem.trips)

    def dive(
        self, chance: random.Random, most_units: float
    ) -> Generator[float, None, Found | None]:
        """Dive once with at most so many units, yielding the effort. None means that it failed."""

        def solved(held: frozenset[int]) -> Generator[float, None, _Step]:
            outcome = self._program.solve(held, self._job.control)
            yield outcome.effort
            if outcome.values and self._units(outcome.values) <= most_units + _WHOLE:
                return _Step(outcome.bound, held, outcome.values)
            return _Step(math.inf, held, ())

        untried, setbacks = [frozenset[int]()], 0
        while untried and setbacks <= _SETBACKS:
            step = yield from solved(untried.pop())
            while step.values:
                if (decision := self._next(step.values, chance)) is None:
                    choices = zip(self._trips, self._model.choices(step.values), strict=True)
                    return Found((round(self._units(step.values)), step.objective), dict(choices))
                refusing, limit = step.held | decision.own, step.objective + self._cheap
                step = yield from solved(step.held | decision.rivals)
                if step.objective <= limit:
                    untried.append(refusing)
                    continue
                step, other = sorted((step, (yield from solved(refusing))), key=itemgetter(0))
                untried += [other.held] if other.values else []
            setbacks += 1
        return None

    def _units(self, values: Sequence[float]) -> float:
        return sum(values[variable] for variable in self._model.counts)

    def _next(self, values: Sequence[float], chance: random.Random) -> _Decision | None:
        """An undecided train, or else an option. It is urgent, and much of it is taken already."""
        for level in self._levels:
            merits = [
                (taken + each.urgency + _NOISE * chance.random(), each)
                for each in level
                if _WHOLE < (taken := sum(map(values.__getitem__, each.measure))) < 1 - _WHOLE
            ]
            if merits:
                return max(merits, key=itemgetter(0))[1]
        return None


def _decisions(problem: Problem, model: Model) -> tuple[list[_Decision], list[_Decision]]:
    """The decisions on trains, and those on options, wherever there is more than one to take."""
    trains: dict[int, dict[Composition, tuple[set[int], set[int]]]] = defaultdict(dict)
    for option, variable in model.options:
        sides = trains[option.trip].setdefault(option.train, (set(), set()))
        sides[option.arriving].add(variable)
    cars = {trip: min(map(problem.cars, own)) for trip, own in trains.items()}
    mean = fmean(cars.values())
    on_trains, on_options = list[_Decision](), list[_Decision]()
    for trip, own in trains.items():
        urgency = cars[trip] / mean
        every = frozenset(variable for sides in own.values() for variable in sides[0] | sides[1])
        for sides in own.values():
            variables = frozenset(sides[0] | sides[1])
            if len(own) > 1:
                measure = frozenset(sides[0])
                on_trains.append(_Decision(measure, variables, every - variables, urgency))
            for side in (frozenset(side) for side in sides if len(side) > 1):
                singles = (frozenset([variable]) for variable in side)
                on_options += (_Decision(one, one, side - one, urgency) for one in singles)
    return on_trains, on_options
