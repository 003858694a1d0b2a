"""Solves the exact model of a small scenario: first for the fewest units, and then for the cost.

Long trains make the model large, and few plans need them. So each trip at first has room for only
one unit more than it must have. That room is doubled whenever such a model is solved, until no
train is left out that an optimal plan could have. Only that last model proves anything.
"""

import math
from collections.abc import Sequence
from itertools import count
from typing import TYPE_CHECKING

from attrs import evolve

from sidings.cpmodels.diagrams.domains import Trains
from sidings.cpmodels.diagrams.maintenance.job import RotaJob
from sidings.cpmodels.diagrams.maintenance.problem import NONE, RotaProblem, rule_for
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import clock
from sidings.scenarios.core.words import counted, listed

if TYPE_CHECKING:
    from sidings.cpmodels.backends import cpsat
    from sidings.cpmodels.diagrams.maintenance.model import RotaModel

_LARGEST = 25_000
"""About the most literals in a model. More now and then decides more, but builds slowly."""

_FIRST_EFFORT, _MOST_EFFORT = 0.1, 20
"""The effort of one search, which doubles. More repeats less work, and holds a thread longer."""

_DEAREST = 10**12
"""The most points for one choice in a model. CP-SAT refuses sums that could overflow."""

_Trains = Sequence[Sequence[Composition]]


def prove(job: RotaJob) -> Steps:
    """Solve ever larger models, until one decides the scenario or is too large."""
    if len(job.problem.trips) ** 2 > 2 * _LARGEST or _dearest(job.problem) > _DEAREST:
        return
    room = 1
    while True:
        trains, is_complete = _trains(job, room)
        if not all(trains) or _size(job.problem, trains) > _LARGEST:
            return
        from sidings.cpmodels.diagrams.maintenance.model import RotaModel

        yield from _Solver(job, RotaModel(job.problem, trains, job.control), is_complete).run()
        if is_complete or room > limits.UNITS_IN_A_TRAIN:
            return
        room *= 2


def _trains(job: RotaJob, room: int) -> tuple[_Trains, bool]:
    """Each trip's trains with up to `room` units to spare, and whether no others are needed."""
    problem, scenario, score = job.problem, job.problem.scenario, job.state.score
    longest = min(score[0] if score else math.inf, len(scenario.starts) or math.inf)
    lister, found, is_complete = Trains(scenario), [], True
    for number, trip in enumerate(problem.trips):
        most = int(min(longest, trip.max_units or scenario.max_units or limits.UNITS_IN_A_TRAIN))
        trains, has_all = lister.for_trip(evolve(trip, max_units=most))
        found.append([train for train in trains if len(train) <= len(trains[0]) + room])
        is_complete &= has_all and len(found[number]) == len(trains)
    return found, is_complete


def _size(problem: RotaProblem, trains: _Trains) -> float:
    """About how many literals a model has."""
    handovers = len(problem.scenario.starts) + len(problem.scenario.ends)
    seats = sum(max(map(len, own)) for own in trains) + handovers
    courses = (len(trains) + handovers) * (1 + len(problem.places))
    # Without a period, half the calls are too early to follow any one of them.
    return seats * len(problem.limits) * (seats + courses) * (1 if problem.period else 0.5)


def _dearest(problem: RotaProblem) -> int:
    """About the most that a train, a run, a visit or a unit can cost."""
    cars = limits.UNITS_IN_A_TRAIN * max(each.cars for each in problem.scenario.unit_types)
    return max(
        problem.coupling,
        problem.short_turn,
        *problem.type_costs,
        *(cars * cost for cost in problem.costs_a_car),
        *(run.price(cars) for run in problem.runs.values()),
        *(place.cost for place in problem.places),
    )


class _Solver:
    """Solves one model. It records bounds only if that `is_complete`."""

    def __init__(self, job: RotaJob, model: "RotaModel", is_complete: bool) -> None:
        self._job, self._model, self._is_complete = job, model, is_complete

    def run(self) -> Steps:
        """Search until the model has no plan that beats the best one."""
        yield from self._minimise(0)
        if self._job.state.score is not None:
            yield from self._minimise(1)

    def _minimise(self, key: int) -> Steps:
        """Lower one key of the objective until it is the least, with ever more effort."""
        from sidings.cpmodels.backends import cpsat

        job, objectives, effort = self._job, self._model.objectives, _FIRST_EFFORT
        for attempt in count():
            state, model = job.state, self._model.model.clone()
            best = state.score[key] if state.score else math.inf
            if state.open_key > key:
                return
            if state.score:
                model.add(objectives[0] <= state.score[0])
                model.add(objectives[key] < state.score[key])
            model.add(objectives[0] >= state.lower_bound[0])
            model.minimize(objectives[key])
            outcome = cpsat.run(
                model,
                job.control,
                effort,
                attempt=attempt,
                cp_model_presolve=False,
                linearization_level=2 - attempt % 2 * 2,
            )
            if outcome.value:
                self._offer(outcome.value)
            bound = best if outcome.answer is Answer.IMPOSSIBLE else min(best, outcome.bound)
            if self._is_complete and bound == math.inf:
                job.refute([_why_not(job.problem)])
            elif self._is_complete:
                job.incumbent.raise_key(key, int(bound))
            yield 1e-3 + outcome.effort
            if outcome.answer is not Answer.OPEN:
                return
            effort = min(_MOST_EFFORT, effort * 2)

    def _offer(self, value: "cpsat.Value") -> None:
        """Offer a solution, without the visits that cost nothing and serve no purpose."""
        from sidings.cpmodels.backends import cpsat

        rota = self._model.rota(value)
        try:
            if any(way.place != NONE for way in rota.ways):
                model = self._model.with_fewest_visits(value)
                rota = self._model.rota(
                    cpsat.find(model, self._job.control, _FIRST_EFFORT) or value
                )
        finally:
            self._job.offer(rota)


def _why_not(problem: RotaProblem) -> str:
    """What to say of a scenario that the model has refuted. It names the rules that can do so."""
    scenario, rules = problem.scenario, []
    for kind in scenario.type_named:
        if rule := rule_for(scenario, kind):
            limit = [f"{rule.max_km:,} km"] if rule.max_km is not None else []
            limit += [clock(rule.max_time)] if rule.max_time is not None else []
            depots = listed((d.name for d in scenario.depots if kind in (d.types or [kind])), "or")
            where = f"at {depots}" if depots else "without a depot"
            rules.append(f"maintains {kind} within {listed(limit)} {where}")
    others = {
        f"begins with the {counted(len(scenario.starts), 'start')}": scenario.starts,
        "has a unit for each end": scenario.ends,
        "keeps to the fleet": problem.fleet,
        "makes every required connection": problem.required,
        "repeats": problem.period,
        "finds room for all units at night": problem.nights,
        "boxes no unit in": scenario.reorder_time is not None,
    }
    rules += (rule for rule, applies in others.items() if applies)
    return f"there is no way to run every trip in a plan that {listed(rules)}"
