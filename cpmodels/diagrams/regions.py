"""Plans a large day region by region, where the relaxation of the whole day would take too long.

A *region* is some routes that share stations, and so most of their units. Each is solved as if it
were the whole scenario: first its relaxation, and then dives from that. Its choices replace
those of the best roster, and routing finds the connections between the regions again. This proves
nothing.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from sidings.cpmodels.diagrams.domains import Domain, including, size_of
from sidings.cpmodels.diagrams.guides import Guide
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Model
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.relaxation import Relaxation, relax
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer

LARGE = 30_000
"""The options beyond which a day is planned by regions first."""

_MOST_OPTIONS = 12_000
"""The options in one region. More loses less between the regions, and each takes far longer."""


def plan_regions(job: DiagramsJob, domains: Sequence[Domain]) -> Steps:
    """Plan each region that no other task has taken, if the day is large and can be cut."""
    if not job.problem.is_plain or sum(map(size_of, domains)) <= LARGE:
        return
    for region in _regions(job.problem, domains):
        if job.claim(region[0]):
            yield from _plan(job, domains, region)


def _plan(job: DiagramsJob, domains: Sequence[Domain], region: Sequence[int]) -> Steps:
    """Solve one region, and offer the best roster with the region's new choices."""
    problem, control, objective, inside = job.problem, job.control, job.weighted(), set(region)
    if job.roster is None:
        return
    pairs = enumerate(zip(domains, job.roster.choices, strict=True))
    own = [including(domain, choice) if trip in inside else {} for trip, (domain, choice) in pairs]
    model = Model(problem, own, objective, control)
    outcome = relax(model, control)
    yield outcome.effort
    if outcome.answer is Answer.SOLVED and outcome.values:
        relaxation = Relaxation(model, objective, outcome, len(domains))
        yield from Guide(job, own, relaxation, objective).begin()


def _regions(problem: Problem, domains: Sequence[Domain]) -> Iterator[list[int]]:
    """The trips of each region. A region grows from one route to those that share its stations."""
    routes: dict[frozenset[str], list[int]] = defaultdict(list)
    for number, trip in enumerate(problem.trips):
        routes[frozenset((trip.origin, trip.destination))].append(number)
    sizes = {ends: sum(size_of(domains[trip]) for trip in own) for ends, own in routes.items()}
    left = sorted(routes, key=lambda ends: -sizes[ends])
    while left:
        taken = [left.pop(0)]
        for ends in taken:  # It grows on the way.
            room = _MOST_OPTIONS - sum(sizes[each] for each in taken)
            for other in [other for other in left if other & ends]:
                if sizes[other] <= room:
                    room -= sizes[other]
                    left.remove(other)
                    taken.append(other)
        if sum(sizes[ends] for ends in taken) <= LARGE:
            yield sorted(trip for ends in taken for trip in routes[ends])
