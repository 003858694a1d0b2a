"""Makes the first rosters: each trip's shortest train, with the best connections for those.

If every trip can be run by only one single unit and stabling has no limit, there is nothing else to
choose. The flow of routing.py is then the optimum, and the solve ends here. Otherwise these rosters
are heuristics of our own, from which the search and the models begin.
"""

import math
from collections.abc import Generator, Iterator
from functools import cache

from sidings.cpmodels.diagrams.domains import Blocks, Choice
from sidings.cpmodels.diagrams.greedy import first_come_first_served
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.riding import bound_by_riding
from sidings.cpmodels.diagrams.routing import along_lines, route
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.methods import credited_to

_MOST_PREFERRED_TYPES = 4
"""The types that are preferred in turn. More can give a better start, and delays the search."""

_MOST_WITHOUT_GREEDY = 3_000
"""The most trips and empty runs for which no greedy roster is made first.

Up to here the flow is quick. More saves that pass, and risks a time limit that ends without a plan.
"""


TOO_MANY_TRAINS = (
    "there are too many ways to form and divide trains to try them all, so the plan may not be "
    "provable; set max_units or max_cars, or lower them"
)


def begin(job: DiagramsJob) -> Generator[float, None, bool]:
    """Offer the first rosters, yielding the effort, and return whether there is more to do."""
    problem = job.problem
    if not all(problem.trains):
        job.warn(TOO_MANY_TRAINS)
        return False
    if len(problem.trips) + len(problem.runs) > _MOST_WITHOUT_GREEDY:
        trains = [choice.train for choice in next(_first_choices(problem, job.control))]
        with credited_to("greedy rule"):
            if roster := first_come_first_served(problem, trains, job.control):
                job.offer(roster)
    is_single = all(problem.has_all_trains) and all(map(_is_one_unit, problem.trains))
    if is_single and not problem.nights:
        _solve_by_flow(job)
        return False
    bound_by_riding(job)
    if job.incumbent.is_decided:
        return False
    tried = set()
    for choices in _first_choices(problem, job.control):
        if choices in tried:
            continue
        tried.add(choices)
        job.route_and_offer(choices)
        yield job.routing_effort / 100  # the search waits for these, so they count for little
    job.has_choices = True
    return True


def _is_one_unit(trains: tuple[Composition, ...]) -> bool:
    """Whether a trip has only one train, and that has only one unit."""
    return len(trains) == 1 == len(trains[0])


def _solve_by_flow(job: DiagramsJob) -> None:
    """Prove the optimum, or that the fleet is too small, where no trip has a choice."""
    choices = [Choice(trains[0], trains, trains) for trains in job.problem.trains]
    roster, has_least_cost = route(job.problem, choices, job.control)
    if roster is None:
        job.prove_units(math.inf, math.inf)
        return
    if roster.excess:
        types = job.problem.scenario.unit_types
        job.incumbent.refute(
            [
                f"the timetable needs {roster.used[each]} units of type {types[each].name}, "
                f"and the fleet has {most}"
                for each, most in job.problem.fleet.items()
                if roster.used[each] > most
            ]
        )
        return
    job.offer(along_lines(roster, job.control))
    job.incumbent.raise_key(0, roster.units)
    if has_least_cost:
        job.incumbent.raise_key(1, roster.cost)


def _suited_to_connections(problem: Problem) -> list[tuple[Composition, ...]]:
    """Each trip's trains that have a unit for each required connection, and suit its neighbours.

    A trip keeps its other trains only where it would be left with none.
    """
    suited = list(problem.trains)
    for (trip, _), others in problem.required.items():
        suited[trip] = tuple(t for t in suited[trip] if len(t) >= len(others)) or suited[trip]
    pairs = sorted(
        (problem.trips[trip].departs, trip, others[0])
        for (trip, arriving), others in problem.required.items()
        if arriving and len(others) == 1 == len(problem.required[others[0], False])
    )
    # One pass forwards and one back take each limit to both ends of a chain of connections.
    for _, one, other in (*pairs, *reversed(pairs)):
        if common := tuple(train for train in suited[one] if train in suited[other]):
            suited[one] = suited[other] = common
    return suited


def _first_choices(problem: Problem, control: Control) -> Iterator[tuple[Choice, ...]]:
    """Some choices for all trips, each with its shortest train.

    Trips share units best if they agree on a type, so each of the largest types is preferred in
    turn. For each, trains first split into single units wherever they may, and then never.
    Trips that are required to follow one another get the same train if there is one, and keep it
    whole. Where that fails, or the units must get back for the next period, there may be no roster.
    """
    types = sorted(range(len(problem.type_costs)), key=lambda each: -problem.cars((each,)))

    @cache
    def shortest(trains: tuple[Composition, ...], preferred: int) -> Composition:
        return min(trains, key=lambda t: (len(t), -t.count(preferred), -problem.cars(t)))

    def blocks(trip: int, arriving: bool, train: Composition, splits: bool) -> Blocks:
        pins = len(problem.required.get((trip, arriving), ()))
        if pins > 1 or (splits and not pins and problem.may_couple(trip, arriving)):
            return tuple((unit,) for unit in train)
        return (train,)

    def choice(trip: int, train: Composition, splits: bool) -> Choice:
        return Choice(train, blocks(trip, False, train, splits), blocks(trip, True, train, splits))

    suited = _suited_to_connections(problem)
    for preferred in types[:_MOST_PREFERRED_TYPES]:
        trains = [shortest(own, preferred) for own in control.each(suited)]
        for splits in (True, False):
            numbered = control.each(enumerate(trains))
            yield tuple(choice(trip, train, splits) for trip, train in numbered)
