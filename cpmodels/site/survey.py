"""Work out once what every task needs to know about a site, and run the quick proofs on the way.

`gateways` and `reach` speak of all routes. Where some are not listed, their findings are no proofs.
"""

import math
from itertools import islice

from attrs import evolve, frozen

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.gateways import Gateways
from sidings.cpmodels.site.passages import Passages
from sidings.cpmodels.site.problem import NONE, PUNCTUAL, Allowance, Problem
from sidings.cpmodels.site.reach import Reach
from sidings.scenarios.site import SiteScenario, Standing, Train
from sidings.scenarios.site.staff import DRIVE

MOST_REASONS = 10
"""How many reasons an infeasible site is given. More show more faults, but bury the first."""


@frozen
class Survey:
    """What is worked out once about a site, before any search.

    Attributes:
        problem: The site in the solver's numbers.
        reach: Which unit could fill which slot.
        matching: For each unit a slot or NONE, as a first guess for the compiled search.
        least_moves: No plan has fewer moves, however late it is.
        punctual: If the site allows lateness, the survey of the same site without it. It is None
            if that has no plan, and for a site that allows no lateness.
    """

    problem: Problem
    reach: Reach
    matching: list[int]
    least_moves: int
    punctual: "Survey | None" = None


def surveyed(problem: Problem, control: Control) -> Survey | list[str]:
    """The survey of a site, or else the proofs that it has no plan.

    There may be no proof either, if the routes that are listed allow no plan but are not all.
    """
    scenario, may_prove = problem.scenario, problem.network.is_complete
    passages = Passages(problem, widest_allowance(problem), control)
    has_driver = not scenario.staff or any(DRIVE in person.skills for person in scenario.staff)
    if passages.least_moves and not has_driver:
        return [f"trains must move, but no member of staff has the skill {DRIVE}"]
    gateways = Gateways(problem, passages, control)
    if may_prove and (reasons := list(islice(gateways.reasons(), MOST_REASONS))):
        return reasons
    reach = Reach(problem, control)
    if (matching := reach.matching()) is None:
        return list(islice(reach.reasons(), MOST_REASONS)) if may_prove else []
    return Survey(problem, reach, matching, passages.least_moves)


def widest_allowance(problem: Problem) -> Allowance:
    """An allowance that no plan exceeds in any key."""
    scenario = problem.scenario
    if not scenario.allow_late:
        return PUNCTUAL
    trains = len(scenario.arrivals) + len(scenario.departures)
    minutes = trains * math.ceil((problem.late_end - problem.start) / 60)
    return Allowance(trains, minutes, sum(len(unit.tasks) for unit in problem.units))


def on_time_without_tasks(scenario: SiteScenario) -> SiteScenario:
    """The same site, where no train may be late but every task is optional."""

    def eased(train: Train | Standing) -> Train | Standing:
        units = (evolve(u, tasks=[evolve(t, optional=True) for t in u.tasks]) for u in train.units)
        return evolve(train, units=tuple(units))

    arrivals, standing = map(eased, scenario.arrivals), map(eased, scenario.standing)
    return evolve(scenario, allow_late=False, arrivals=tuple(arrivals), standing=tuple(standing))


def most_moves(problem: Problem, allowance: Allowance) -> int:
    """An upper bound on the moves of any plan within an allowance.

    It counts as if each unit made the shortest of moves, alone, for as long as it can be at the
    site.
    """
    departures = [sink for sink in problem.sinks if sink.side != NONE]
    end = problem.late_end if allowance.trains else problem.end
    if departures and sum(sink.size for sink in departures) == len(problem.units):
        # Every unit departs, so nothing moves after the last departure.
        end = min(end, max(sink.time for sink in departures) + allowance.seconds)
    spans = ((source.size, max(0, end - source.time)) for source in problem.sources)
    return sum(size * int(span // problem.shortest_leg) for size, span in spans)
