"""What the tasks of one solve of diagrams share: the problem, the best roster and the bounds."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.domains import Choice, Domain
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.order import arrange
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.routing import along_lines, route
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.runtime.priced import PricedIncumbent
from sidings.scenarios.diagrams import DiagramsScenario

if TYPE_CHECKING:
    from sidings.cpmodels.diagrams.guides import Guide

_ROUTING_A_TRIP = 1e-4
"""The effort of routing, for each trip. More makes the search route its solutions less often."""

_UNIT_WEIGHT = 5
"""The weight of a unit beside the cost, in costs of an average unit's day.

More puts units more firmly before cost, and weakens a relaxation's bound on the cost.
"""


class DiagramsJob(Job[Roster]):
    """One solve. Its score is the units, and then the cost in points.

    Attributes:
        problem: The scenario in numbers.
        roster: The best so far. It is not the incumbent if it needs more than the fleet, or if its
            units have no right order.
        has_choices: Whether there is more to decide than a flow can.
        guides: The relaxations that have been solved, for the searches to dive from.
        routing_effort: About how much effort `route_and_offer` takes.
    """

    incumbent: PricedIncumbent[Roster]

    def __init__(self, scenario: DiagramsScenario, control: Control) -> None:
        self.problem = Problem(scenario)
        super().__init__(control, PricedIncumbent(("units", "cost"), self.problem.scale))
        self.roster: Roster | None = None
        self.has_choices = False
        self.guides: list[Guide] = []
        self._claimed: set[int] = set()
        self.routing_effort = _ROUTING_A_TRIP * len(scenario.trips)

    @property
    def most_units(self) -> float:
        """An upper bound on the units of an optimal plan: the incumbent's, or else the fleet's."""
        fleet, score = self.problem.fleet, self.state.score
        if score is not None:
            return score[0]
        return sum(fleet.values()) if len(fleet) == len(self.problem.type_costs) else math.inf

    @property
    def least_units(self) -> int:
        """The lower bound on the units."""
        return self.state.lower_bound[0]

    @property
    def are_units_open(self) -> bool:
        """Whether the fewest units are still unknown."""
        return self.state.open_key == 0

    def claim(self, piece: int) -> bool:
        """Take on a piece of work that is to be done once. Return whether it was still free."""
        with self._lock:
            is_free = piece not in self._claimed
            self._claimed.add(piece)
        return is_free

    def weighted(self) -> Objective:
        """An objective that weighs units against cost, and lets the fleet grow at a price."""
        units, cost = self.roster.rank[1:] if self.roster else self.state.lower_bound
        weight = _UNIT_WEIGHT * max(1, cost / max(1, units)) / self.problem.scale
        return Objective(unit=weight, cost=1, excess=3 * weight)

    def is_improved_by(self, roster: Roster) -> bool:
        """Whether a roster beats the incumbent, or without one the best roster's excess."""
        if roster.excess:
            return self.roster is None or roster.rank < self.roster.rank
        score = self.state.score
        return score is None or (roster.units, roster.cost) < score

    def offer(self, roster: Roster, control: Control | None = None) -> None:
        """Keep a roster if it is the best so far, and its units have room at night.

        Within the fleet and with a right order, it goes to the incumbent too. Looking for the order
        heeds `control`, which is by default the job's.
        """
        if not self.is_improved_by(roster) or not roster.fits_stabling:
            return
        if self.problem.scenario.reorder_time is not None and not roster.excess:
            roster.conflicts = arrange(roster, control or self.control)
        with self._lock:
            if self.roster is None or roster.rank < self.roster.rank:
                self.roster = roster
        if not roster.excess and not roster.conflicts:
            self.incumbent.offer(roster, (roster.units, roster.cost))

    def route_and_offer(self, choices: Sequence[Choice]) -> Roster | None:
        """Find the best connections for some choices, offer that roster, and return it."""
        roster, _ = route(self.problem, choices, self.control)
        if roster and self.is_improved_by(roster):
            roster = along_lines(roster, self.control)
            self.offer(roster)
        return roster

    def solve(
        self,
        domains: Sequence[Domain],
        objective: Objective,
        start: Roster | None,
        grain: float = 1e-6,
        gap: float = 0,
        nodes: int | None = None,
    ) -> tuple[mip.Outcome, Roster | None]:
        """Solve a model, offer its roster, and return both. The limits are those of `mip.run`.

        No domain may be empty, and they must have the choices of the roster to `start` from.
        """
        model, hint = Model(self.problem, domains, objective, self.control), None
        if start and start.units <= objective.most_units and (objective.excess or not start.excess):
            hint = model.hint(start.choices)
        outcome = mip.run(model.program, self.control, hint=hint, grain=grain, gap=gap, nodes=nodes)
        if not outcome.values:
            return outcome, None
        roster = self.route_and_offer(model.choices(outcome.values))
        if self.problem.nights and not (roster and roster.fits_stabling):
            roster = model.roster(outcome.values)
            if roster:
                self.offer(roster)
        return outcome, roster

    def prove_units(self, bound: float, most_units: float) -> None:
        """Record a bound on the units that holds for the plans with at most `most_units`.

        Any other plan has at least one more, so the smaller of the two holds for all. `bound` is
        infinite if there is no such plan, and minus infinity if nothing is known. A bound beyond
        the whole fleet refutes the scenario.
        """
        if bound == -math.inf:
            return
        # Round up, but never because of an error in floating point.
        rounded = math.ceil(bound - 1e-3) if bound < math.inf else bound
        least = min(rounded, most_units + 1)
        if least > self.most_units or least == math.inf:
            self.incumbent.refute([self.problem.why_not()])
        else:
            self.incumbent.raise_key(0, int(least))
