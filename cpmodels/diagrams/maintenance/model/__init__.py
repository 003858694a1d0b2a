"""An exact CP-SAT model of diagrams with every rule, for small scenarios.

Each solution is a valid plan, and if the trips have all their trains, some optimal plan is a
solution at its own cost. The model follows single units, so it grows with the square of the trips.
variables.py explains the terms. The formulation is our own.
"""

from collections.abc import Sequence

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.order import add_order
from sidings.cpmodels.diagrams.maintenance.model.places import add_capacities, add_stabling
from sidings.cpmodels.diagrams.maintenance.model.turns import add_required_connections, add_turns
from sidings.cpmodels.diagrams.maintenance.model.variables import Variables
from sidings.cpmodels.diagrams.maintenance.model.wear import add_limits
from sidings.cpmodels.diagrams.maintenance.problem import NONE, RotaProblem
from sidings.cpmodels.diagrams.maintenance.rota import Rota, Seat, Way
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

RULES = (add_turns, add_required_connections, add_stabling, add_capacities, add_limits, add_order)
"""The rules. The first gives the seats the starts and the portions that the others use."""


class RotaModel:
    """The model for trips that may have only certain `trains`, and each at least one.

    Attributes:
        model: The CP-SAT model, without an objective.
        objectives: The units, and the cost in points.
    """

    def __init__(
        self, problem: RotaProblem, trains: Sequence[Sequence[Composition]], control: Control
    ) -> None:
        self._variables = variables = Variables(problem, trains, control)
        self.model = variables.model
        for add in RULES:
            add(variables)
        used = [list[cpsat.Number]() for _ in problem.limits]
        for berth in variables.berths():
            used[berth.type] += (c.units * chosen for c, chosen in berth.courses.items() if c.units)
        for kind, most in problem.fleet.items():
            self.model.add(cpsat.total(used[kind]) <= most)
        self.objectives = cpsat.total(map(cpsat.total, used)), cpsat.total(variables.costs)

    def with_fewest_visits(self, value: cpsat.Value) -> cpsat.Model:
        """A model that keeps a solution's diagrams and its score, and minimises its visits."""
        model, visits = self.model.clone(), list[cpsat.Bool]()
        for berth in self._variables.berths():
            model.add_bool_and(chosen for chosen in berth.nexts.values() if value(chosen))
            visits += (chosen for course, chosen in berth.courses.items() if course.place != NONE)
        for objective in self.objectives:
            model.add(objective <= value(objective))
        model.minimize(cpsat.total(visits))
        return model

    def rota(self, value: cpsat.Value) -> Rota:
        """The rota of a solution."""
        variables = self._variables
        everywhere = (*(seat for seats in variables.sources for seat in seats), *variables.ends)
        taken = [berth for seat in everywhere for berth in seat.berths if value(berth.is_taken)]
        numbers = {berth: number for number, berth in enumerate(taken)}
        seats, ways = [Seat(berth.seat.call, berth.type) for berth in taken], [Way()] * len(taken)
        for number, berth in enumerate(taken):
            course = next((each for each, chosen in berth.courses.items() if value(chosen)), None)
            if course is None:
                # The seat of an end has the type that it asks for, and not that which it gets.
                is_typed = len(berth.seat.berths) == 1
                seats[number] = Seat(berth.seat.call, berth.type if is_typed else NONE)
                continue
            goals = (numbers[goal] for goal, chosen in berth.nexts.items() if value(chosen))
            goal = next(goals, len(seats))
            ways[number] = Way(goal, course.periods, course.place, value(berth.seat.start))
            if course.after is None:
                seats.append(Seat(None, NONE))
                ways.append(Way())
        problem, used = variables.problem, {berth.seat.call for berth in taken if berth.courses}
        unused = [Seat(s, problem.type_at(s)) for s in problem.scenario.starts if s not in used]
        return Rota(problem, seats, ways).with_unused(unused)
