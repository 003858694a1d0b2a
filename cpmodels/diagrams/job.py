"""What the tasks of one solve of diagrams share: the problem, the best roster and the bounds."""

import math
from collections.abc import Sequence

from sidings.cpmodels.diagrams.domains import Choice
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.routing import along_lines, route
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Job
from sidings.cpmodels.runtime.priced import PricedIncumbent
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsScenario

_ROUTING_A_TRIP = 1e-4
"""The effort of routing, for each trip. More makes the search route its solutions less often."""


class DiagramsJob(Job[Roster]):
    """One solve. Its score is the units, and then the cost in points.

    Attributes:
        problem: The scenario in numbers.
        roster: The best so far. It may need more than the fleet, and is then not the incumbent.
        has_choices: Whether there is more to decide than a flow can.
        routing_effort: About how much effort `route_and_offer` takes.
    """

    incumbent: PricedIncumbent[Roster]

    def __init__(self, scenario: DiagramsScenario, control: Control) -> None:
        self.problem = Problem(scenario)
        super().__init__(control, PricedIncumbent(("units", "cost"), self.problem.scale))
        self.roster: Roster | None = None
        self.has_choices = False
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

    def offer(self, roster: Roster) -> None:
        """Keep a roster if it is the best so far, and its units have room at night.

        Within the fleet, it goes to the incumbent too.
        """
        if (self.roster and self.roster.rank <= roster.rank) or not roster.fits_stabling:
            return
        with self._lock:
            if self.roster is None or roster.rank < self.roster.rank:
                self.roster = roster
        if not roster.excess:
            self.incumbent.offer(roster, (roster.units, roster.cost))

    def route_and_offer(self, choices: Sequence[Choice]) -> Roster | None:
        """Find the best connections for some choices, offer that roster, and return it."""
        roster, _ = route(self.problem, choices, self.control)
        if roster and (self.roster is None or roster.rank < self.roster.rank):
            self.offer(along_lines(roster, self.control))
        return roster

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
            self.incumbent.refute([self._why_not()])
        else:
            self.incumbent.raise_key(0, int(least))

    def _why_not(self) -> str:
        """What to say of a scenario that a model has refuted. It names the rules that can do so."""
        problem, types = self.problem, self.problem.scenario.unit_types
        words = "there is no way to run every trip"
        if problem.fleet:
            fleet = listed(f"{most} {types[t].name}" for t, most in problem.fleet.items())
            words += f" with a fleet of {fleet}"
        rules = {
            "makes every required connection": problem.required,
            "repeats": problem.period,
            "finds room for all units at night": problem.nights,
        }
        kept = listed(rule for rule, applies in rules.items() if applies)
        return f"{words} in a plan that {kept}" if kept else words
