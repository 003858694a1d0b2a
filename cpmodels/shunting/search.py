"""The two plan-finding searches as tasks. The work itself is compiled; see native/."""

from itertools import accumulate, count

from sidings.cpmodels.portfolio import Steps
from sidings.cpmodels.shunting import _native
from sidings.cpmodels.shunting.job import Job
from sidings.cpmodels.shunting.problem import Problem
from sidings.cpmodels.shunting.schedule import from_plain

_EDITS_A_SECOND = 1.5e6
_BEAM_WORK_A_SECOND = 1e7
_LONGEST_SLICE = 50_000
_MOST_UNITS_IN_BEAM = 400_000  # over all its yards; about 250 MB at worst


def anneal(job: Job, compiled: _native.Problem, number: int) -> Steps:
    annealer = _native.Annealer(compiled, (job.control.seed << 16) + number)
    own, edits = None, 2000
    while True:
        state = job.state
        if state.solution is not None and state.solution is not own:
            annealer.adopt(own := state.solution)
        if found := annealer.search(edits, state.score, state.floor):
            job.offer(own := from_plain(found))
        # A slice that ends in a plan is cut short, and the next should follow at once.
        yield edits / _EDITS_A_SECOND / (10 if found else 1)
        edits = edits if found else min(2 * edits, _LONGEST_SLICE)


def beam(job: Job, compiled: _native.Problem) -> Steps:
    """Ever wider beams. One that never has to cut is a proof."""
    widest = max(1, _MOST_UNITS_IN_BEAM // (20 + _fullest(job.problem) + len(job.problem.tracks)))
    for run in count():
        signal, width = _native.Signal(), min(2 ** min(run, 20), widest)
        with job.control.on_stop(signal.set):
            seed = (job.control.seed << 16) + run
            found, floor, work = _native.beam_search(compiled, width, seed, job.state.score, signal)
        if found:
            job.offer(from_plain(found))
        if floor is None:
            job.board.refute([job.searched_in_vain])
        else:
            job.raise_floor(floor)
        yield 1e-4 + work / _BEAM_WORK_A_SECOND


def _fullest(problem: Problem) -> int:
    changes = (len(event.members) * (-1 if event.departs else 1) for event in problem.events)
    return max(accumulate(changes, initial=len(problem.standing)))
