"""A lower bound on unparked units, from bin packing at the moments when the yard is fullest.

The units that are parked at a peak (peaks.py) must fit on the open tracks that admit them, whatever
their order. So the fewest that any packing leaves out is a bound for every plan. It is plain bin
packing, and follows no paper.
"""

from collections.abc import Sequence
from heapq import nsmallest
from typing import TYPE_CHECKING

from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.bounds.peaks import peaks
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import UNPARKED, Problem, Track
from sidings.scenarios.core.values import in_metres
from sidings.scenarios.core.words import counted

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import IntVar

    from sidings.cpmodels.backends import cpsat

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that the packing keeps, or that only take plans away."""

# How many peaks are packed, and the effort for each. More may find a higher bound, but takes time
# from the other tasks.
_MOST_PEAKS = 20
_EFFORT = 2.0


def pack_peaks(job: ShuntingJob) -> Steps:
    """Pack the units of each peak, the fullest first, and raise the bound on unparked units."""
    problem = job.problem
    if not problem.rules <= KNOWN:
        return
    for peak in nsmallest(_MOST_PEAKS, peaks(problem), key=lambda peak: peak.room - peak.length):
        if job.state.score is not None and job.state.open_key > UNPARKED:
            return
        tracks = [track for f, track in enumerate(problem.tracks) if f not in peak.closed]
        if _fits_greedily(problem, tracks, peak.stock):
            continue
        left_out, effort = _fewest_left_out(job, tracks, peak.stock)
        which = "open tracks" if peak.closed else "tracks"
        bars = " that do not bar them" if any(track.barred for track in tracks) else ""
        job.incumbent.raise_bound(
            [left_out],
            f"{peak.when(job)} the yard must hold {counted(sum(peak.stock), 'unit')} "
            f"({in_metres(peak.length)}); however they are shared among the {which} "
            f"({in_metres(peak.room)}){bars}, there is no room for {left_out} of them",
        )
        yield effort


def _fits_greedily(problem: Problem, tracks: Sequence[Track], stock: Sequence[int]) -> bool:
    """Whether first fit, longest units first, finds room for all. False proves nothing."""
    tracks = sorted(tracks, key=lambda track: track.length)
    rooms, lengths = [track.length for track in tracks], problem.type_lengths
    for t in sorted(range(len(stock)), key=lambda t: -lengths[t]):
        left = stock[t]
        for f, track in enumerate(tracks):
            taken = 0 if t in track.barred else min(left, rooms[f] // lengths[t])
            rooms[f], left = rooms[f] - taken * lengths[t], left - taken
        if left:
            return False
    return True


def packing_model(
    job: ShuntingJob, tracks: Sequence[Track], stock: Sequence[int]
) -> tuple["cpsat.Model", list[dict[int, "IntVar"]]]:
    """A model that fills some tracks from a stock, and its count of each type on each track."""
    from sidings.cpmodels.backends import cpsat

    lengths, model = job.problem.type_lengths, cpsat.Model()
    present = [t for t, units in enumerate(stock) if units]
    counts = []
    for track in tracks:
        job.control.check()
        most = {t: 0 if t in track.barred else track.length // lengths[t] for t in present}
        row = {t: model.new_int_var(0, min(stock[t], most[t]), "") for t in present}
        model.add(cpsat.total(lengths[t] * row[t] for t in present) <= track.length)
        counts.append(row)
    return model, counts


def _fewest_left_out(
    job: ShuntingJob, tracks: Sequence[Track], stock: Sequence[int]
) -> tuple[int, float]:
    """A lower bound on the units that find no room, and the effort that it took."""
    from sidings.cpmodels.backends import cpsat

    model, counts = packing_model(job, tracks, stock)
    left_out = {t: model.new_int_var(0, units, "") for t, units in enumerate(stock) if units}
    for t, left in left_out.items():
        model.add(cpsat.total(row[t] for row in counts) + left == stock[t])
    model.minimize(cpsat.total(left_out.values()))
    outcome = cpsat.run(model, job.control, _EFFORT, linearization_level=2)
    return outcome.bound, outcome.effort
