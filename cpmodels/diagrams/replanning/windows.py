"""Lower bounds on the extra units and the changes, from the hours around the trouble.

Treat all trips outside a stretch of time as cancelled. What a plan does within the stretch is then
a plan for that smaller recovery, with no more extra units. It breaks no more connections either,
since those of cancelled trips do not count. So the smaller recovery's optimum is a bound. A stretch
has all of the past, and lies within one period. Limited stabling does not allow it, since a unit
that ends its day earlier may find no room. The method is our own.
"""

from collections.abc import Collection, Iterator
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.diagrams.replanning.nearby import Nearby
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem
from sidings.cpmodels.diagrams.replanning.stages import RecoveryJob, Stages
from sidings.cpmodels.runtime.portfolio import Steps

_MARGINS = timedelta(hours=2), timedelta(hours=6), timedelta(hours=18)
"""How far the stretches reach beyond the trouble. Longer ones prove more, and take longer."""

_MOST_SHARE = 0.6
"""The largest share of the trips to come that a stretch may have. More delays the exact model."""

_NODES = 100
"""The search nodes for one stretch. More proves more, and delays the exact model."""

_GAP = "\N{HORIZONTAL ELLIPSIS}"
"""Begins the name of no trip, which stands in an old diagram for the periods before and after."""


def bound_by_windows(job: RecoveryJob, troubled: Collection[int]) -> Steps:
    """Raise the bounds by ever longer stretches, while the extra units or the changes are open."""
    for trips in _stretches(job.problem, troubled):
        if job.state.open_key > 1:
            return
        part = RecoveryJob(_only(job.problem, trips), job.control)
        nearby = Nearby(part)
        yield from Stages(part, part.problem, nearby.whole(), nearby.is_complete, _NODES).first()
        (extra, changes, *_), score = part.state.lower_bound, job.state.score
        if part.state.reasons:
            job.incumbent.refute([job.problem.why_not()])
        job.incumbent.raise_key(0, extra)
        # With more extra units, the stretch might do with fewer changes.
        if score is not None and score[0] == extra:
            job.incumbent.raise_key(1, changes)


def _stretches(problem: RecoveryProblem, troubled: Collection[int]) -> Iterator[list[int]]:
    """The trips of each stretch that is worth solving."""
    times = [problem.trips[trip].departs for trip in troubled if not problem.has_left[trip]]
    times += [problem.recovery.at] if problem.recovery.at is not None else []
    past = sum(problem.has_left)
    for margin in _MARGINS if times and not problem.nights else ():
        since = min(times) - margin if problem.recovery.at is None else timedelta.min
        until = max(times) + margin
        trips = [n for n, trip in enumerate(problem.trips) if since <= trip.departs <= until]
        if 0 < len(trips) - past <= _MOST_SHARE * (len(problem.trips) - past):
            yield trips


def _only(problem: RecoveryProblem, numbers: list[int]) -> RecoveryProblem:
    """The recovery that has only some trips, does not repeat, and does not plan the order."""
    scenario, recovery = problem.scenario, problem.recovery
    trips = {problem.trips[number].name: problem.trips[number] for number in numbers}
    connections = [
        each
        for each in scenario.connections
        if each.trip in trips and each.next in trips
        if trips[each.trip].arrives <= trips[each.next].departs
    ]
    if scenario.period:
        gap = next(name for n in range(len(trips) + 1) if (name := f"{_GAP}{n}") not in trips)
        diagrams = [evolve(d, trips=[gap, *d.trips, gap], next=None) for d in recovery.diagrams]
        recovery = evolve(recovery, diagrams=diagrams)
    part = RecoveryProblem(
        evolve(
            scenario,
            stations=scenario.station_named.values(),
            trips=trips.values(),
            connections=connections,
            period=None,
            reorder_time=None,
            recovery=recovery,
        )
    )
    part.trains = [problem.trains[number] for number in numbers]
    part.has_all_trains = [problem.has_all_trains[number] for number in numbers]
    return part
