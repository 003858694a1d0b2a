"""Lower bounds on the units, from a part of the day and from easier rules.

A model of the whole day can be slow to solve, or too large to build. Two smaller ones still bound
the units, because every optimal plan gives a solution of each that has no more units.

- Keep only the trips in a stretch of time around a peak. Each unit's trips in it follow one
  another, so they are still a diagram. A period is dropped for this, since each diagram of a
  rotation is a day too. Required connections and nights do not allow it.
- Let coupling take no time and be allowed everywhere. Then every train may as well part into single
  units, and no other partitions are needed.

Both are our own.
"""

from bisect import bisect_right
from collections.abc import Sequence
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.domains import Domain, Ways
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.prechecks import loads, peak
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.relaxation import relax, safe_bound
from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import Station

_MOST_NODES = 100
"""The search nodes for a bound in whole numbers. More proves more, and delays the other models."""


def longest_trains(job: DiagramsJob) -> list[float]:
    """For each trip, the most units that it can have in an optimal plan.

    That is the most in such a plan, less those that other trips are sure to need as it departs.
    """
    problem, most = job.problem, job.most_units
    times, busy = loads(problem, range(len(problem.trips)))
    return [
        most - busy[bisect_right(times, seconds(trip.departs)) - 1] + problem.fewest_units(number)
        for number, trip in enumerate(problem.trips)
    ]


def as_one_day(problem: Problem) -> Problem | None:
    """The problem in which to solve a stretch of time, or None if a stretch proves nothing."""
    if problem.required or problem.nights:
        return None
    return Problem(evolve(problem.scenario, period=None)) if problem.period else problem


def peaks(problem: Problem, share: float) -> list[int]:
    """The time of the highest peak, and of the highest outside the stretch around that, if any.

    The loads count each trip's shortest train, so the lower of the two may well need more units.
    """
    _, first = peak(problem, range(len(problem.trips)))
    stretch = _stretch(problem, first, share)
    others = [trip for trip in range(len(problem.trips)) if trip not in stretch]
    return [first, peak(problem, others)[1]] if others else [first]


def around(problem: Problem, domains: Sequence[Domain], time: int, share: float) -> list[Domain]:
    """The domains with all emptied but those of a share of the trips, the nearest to a time."""
    stretch = _stretch(problem, time, share)
    return [domain if trip in stretch else {} for trip, domain in enumerate(domains)]


def _stretch(problem: Problem, time: int, share: float) -> set[int]:
    """All trips that run within some reach of a time. The reach takes in a share of the trips."""
    distances = [
        max(seconds(t.departs) - time, time - seconds(t.arrives), 0) for t in problem.trips
    ]
    reach = sorted(distances)[int(share * (len(distances) - 1))]
    return {trip for trip, distance in enumerate(distances) if distance <= reach}


def by_relaxation(job: DiagramsJob, problem: Problem, domains: Sequence[Domain]) -> mip.Outcome:
    """Bound the units by a linear relaxation, and return how that came out.

    The domains must hold every optimal plan, or the part of it that their trips have.
    """
    outcome = relax(Model(problem, domains, Objective(unit=1), job.control), job.control)
    job.prove_units(safe_bound(outcome), mip.INFINITY)
    return outcome


def by_branching(job: DiagramsJob, problem: Problem, domains: Sequence[Domain]) -> float:
    """Try briefly to show in whole numbers that the present bound is too low; return the effort.

    The domains are as for `by_relaxation`.
    """
    most = job.least_units
    model = Model(problem, domains, Objective(unit=1, most_units=most), job.control)
    # Any solution shows that these trips cannot raise the bound, so the first one ends the run.
    outcome = mip.run(model.program, job.control, grain=most, nodes=_MOST_NODES)
    job.prove_units(outcome.bound, most)
    return outcome.effort


def with_free_coupling(job: DiagramsJob) -> float:
    """Bound the units as if coupling were instant and allowed everywhere, and return the effort.

    Every trip's list of trains must be complete, and no connection may be required.
    """
    instant = timedelta(0)
    stations = [
        Station(each.name, stabling=each.stabling)
        for each in job.problem.scenario.station_named.values()
    ]
    eased = Problem(
        evolve(job.problem.scenario, couple_time=instant, uncouple_time=instant, stations=stations)
    )
    domains: list[Domain] = []
    all_trains = job.control.each(job.problem.trains)
    for trains, longest in zip(all_trains, longest_trains(job), strict=True):
        singles = {t: [tuple((unit,) for unit in t)] for t in trains if len(t) <= longest}
        domains.append({train: Ways(own, own) for train, own in singles.items()})
    return by_relaxation(job, eased, domains).effort
