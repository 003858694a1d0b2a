"""Finds a first plan for a yard that is so full at its peak that few packings of the tracks fit.

A beam looks for few moves, and learns only at the peak that its units do not fit. So a packing of
the peak is chosen first, with as many trains as possible whole on one track. Those trains are sent
to those tracks, and a beam plans the rest. If it fails, another packing is tried. This proves
nothing, and the method is our own.
"""

import random
from collections import Counter
from contextlib import closing

from attrs import evolve

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.shunting import prices
from sidings.cpmodels.shunting.bounds.packing import packing_model
from sidings.cpmodels.shunting.bounds.peaks import Peak, peaks
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import NONE, Problem

_FULL = 0.93
"""How full the open tracks must be at the peak. Less takes time from the other searches."""

_FIRST_EFFORT, _GROWTH = 0.2, 1.3
"""The effort for the first packing and for its beam, and how that grows. More tries fewer."""


def find_a_first_plan(job: ShuntingJob) -> Steps:
    """Try one packing after another, until the job has a plan."""
    problem, chance, allowance = job.problem, random.Random(job.control.seed), _FIRST_EFFORT
    peak = min(peaks(problem), key=lambda peak: peak.room - peak.length)
    while job.state.score is None and _FULL * peak.room < peak.length <= peak.room:
        tracks = _tracks_of_whole_trains(job, peak, chance, allowance)
        yield allowance
        allowance *= _GROWTH
        if not tracks:
            continue
        events = [
            evolve(each, track=tracks.get(e, each.track)) for e, each in enumerate(problem.events)
        ]
        narrowed = evolve(problem, events=tuple(events), rules=problem.rules | {"arrivals.track"})
        yield from _search(job, narrowed, allowance)


def _search(job: ShuntingJob, narrowed: Problem, allowance: float) -> Steps:
    """Search a narrower problem for so much effort. Its plan goes to the job, but no bound."""
    trial = ShuntingJob(job.scenario, job.control, problem=narrowed)
    with closing(prices.priced_beam(trial)) as steps:
        for effort in steps:
            if trial.state.solution is not None:
                job.offer(trial.state.solution)
            yield effort
            allowance -= effort
            if allowance < 0 or trial.incumbent.is_decided or job.state.score is not None:
                return


def _tracks_of_whole_trains(
    job: ShuntingJob, peak: Peak, chance: random.Random, effort: float
) -> dict[int, int]:
    """By event, the tracks of the arrivals that stay whole in a random packing of the peak."""
    problem = job.problem
    numbers = [f for f in range(len(problem.tracks)) if f not in peak.closed]
    model, counts = packing_model(job, [problem.tracks[f] for f in numbers], peak.stock)
    for t in counts[0]:
        model.add(cpsat.total(row[t] for row in counts) == peak.stock[t])
    types = {e: Counter(problem.types_of(problem.events[e])) for e in _last_arrivals(problem, peak)}
    whole = {
        (e, f): model.new_bool_var("")
        for e in types
        for f in numbers
        if problem.events[e].track in (NONE, f)
    }
    for e in types:
        model.add_at_most_one(whole[e, f] for f in numbers if (e, f) in whole)
    for f, row in zip(numbers, counts, strict=True):
        # No track can waste more than the whole yard has to spare, which prunes most packings.
        load = cpsat.total(problem.type_lengths[t] * count for t, count in row.items())
        model.add(load >= problem.tracks[f].length - (peak.room - peak.length))
        for t, count in row.items():
            model.add(
                cpsat.total(types[e][t] * whole[e, f] for e in types if (e, f) in whole) <= count
            )
    model.minimize(cpsat.total(chance.randint(8, 12) * (1 - each) for each in whole.values()))
    value = cpsat.find(model, job.control, effort)
    return {e: f for (e, f), each in whole.items() if value and value(each)}


def _last_arrivals(problem: Problem, peak: Peak) -> list[int]:
    """The arrivals between the last departure and a peak, whose units are all there then."""
    arrivals: list[int] = []
    for e, event in enumerate(problem.events):
        if event.time <= peak.time and (peak.event == NONE or e <= peak.event):
            arrivals = [] if event.departs else [*arrivals, e]
    return arrivals
