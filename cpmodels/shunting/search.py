"""Runs the two compiled searches as tasks. The searches themselves are in native/.

Simulated annealing finds plans and proves nothing. Beam search goes through the timetable and keeps
the most promising states of the yard after each train. Every plan passes through a state that was
either kept or dropped, and a score never falls along the way. So no plan is better than the best
one found or the best state dropped, which gives a lower bound. Both are standard methods, and their
use here follows no paper.
"""

from collections.abc import Sequence
from itertools import accumulate, count

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Score
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.shunting import _native
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.mirror import View
from sidings.cpmodels.shunting.problem import Problem
from sidings.cpmodels.shunting.schedule import from_plain

# Rough speeds, which turn counted work into effort. Higher ones give a search more of the cores.
_EDITS_A_SECOND = 1.5e6
_BEAM_WORK_A_SECOND = 1e7

# The work in one slice. Longer slices have less overhead, but learn later of the others' results.
_FIRST_SLICE = 2000
_LONGEST_SLICE = 50_000
_BEAM_SLICE = 300_000
_SLICE_FOR_AN_EVENT = 100

_MOST_UNITS_IN_BEAM = 400_000
"""Over all the states of a beam. More proves more, but this takes up to about 250 MB."""

_OVERHEAD_OF_A_STATE = 20
"""The memory that a state takes besides its units and tracks, counted in units."""


def anneal(job: ShuntingJob, number: int) -> Steps:
    """Improve the best plan by simulated annealing, without end. `number` varies the seed."""
    annealer = _native.Annealer(job.compiled(job.problem), (job.control.seed << 16) + number)
    own, edits, signal = None, _FIRST_SLICE, _native.Signal()
    while True:
        state = job.state
        if state.solution is not None and state.solution is not own:
            own = state.solution
            annealer.adopt(own)
        with job.control.on_stop(signal.set):
            found = annealer.search(edits, state.score, state.lower_bound, signal)
        if found:
            own = from_plain(found)
            job.offer(own)
        # A slice that ends in a plan is cut short, and the next should follow at once.
        yield edits / _EDITS_A_SECOND / (10 if found else 1)
        edits = edits if found else min(2 * edits, _LONGEST_SLICE)


def beam(job: ShuntingJob, view: View) -> Steps:
    """Search with ever wider beams. A beam that drops no state proves its result."""
    compiled, signal = job.compiled(view.problem), _native.Signal()
    widest = widest_beam(job.problem)
    for run in count():
        width = min(2 ** min(run, 20), widest)
        search = _native.Beam(compiled, width, (job.control.seed << 16) + run, signal, None, 0)
        yield from run_beam(job, view, search, signal)


def run_beam(
    job: ShuntingJob,
    view: View,
    search: _native.Beam,
    signal: _native.Signal,
    below: Score | None = None,
) -> Steps:
    """Take one beam through the timetable, and hand its plan and bound to the job.

    It looks only for plans that beat the job's best, and that score less than `below` if given.
    """
    work = max(_BEAM_SLICE, _SLICE_FOR_AN_EVENT * len(job.problem.events))
    while not search.finished():
        to_beat = min(filter(None, (job.state.score, below)), default=None)
        effort = slice_of(search, signal, job.control, to_beat, work)
        if search.finished():
            _report(job, view, search)
        yield effort


def slice_of(
    search: _native.Beam,
    signal: _native.Signal,
    control: Control,
    to_beat: Sequence[int] | None,
    work: int = _BEAM_SLICE,
) -> float:
    """Take a beam some way on in search of a plan below `to_beat`, and return the effort."""
    with control.on_stop(signal.set):
        return 1e-4 + search.advance(work, to_beat) / _BEAM_WORK_A_SECOND


def widest_beam(problem: Problem) -> int:
    """The most states that a beam may keep, for the sake of memory."""
    state_size = _OVERHEAD_OF_A_STATE + _most_units_present(problem) + len(problem.tracks)
    return max(1, _MOST_UNITS_IN_BEAM // state_size)


def _report(job: ShuntingJob, view: View, search: _native.Beam) -> None:
    """Hand the plan and the bound of a finished beam search to the job."""
    if found := search.schedule():
        job.offer(view.restore(from_plain(found)))
    elif view.problem is job.problem:
        job.dead_end = max(job.dead_end, search.dead_end())
    if (lower_bound := search.bound()) is None:
        job.incumbent.refute([job.searched_in_vain])
    else:
        job.raise_bound(lower_bound)


def _most_units_present(problem: Problem) -> int:
    """The most units that are in the yard at one time."""
    changes = (len(event.members) * (-1 if event.departs else 1) for event in problem.events)
    return max(accumulate(changes, initial=len(problem.standing)))
