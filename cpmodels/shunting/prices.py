"""Runs the Lagrangian method for yards with few unit types.

Each track is planned by itself, and prices make the tracks agree (native/prices.hpp, which also
says why the bound holds). The prices give a lower bound on moves, and steer a beam search. They are
set at falling temperatures: a high one settles quickly, and a low one gives the better bound.
"""

from itertools import count

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.shunting import _native, known, search
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import MOVES, UNPARKED, Problem

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that a track's own plan keeps, or that only take plans away."""

_TEMPERATURES = (0.08, 0.05, 0.035, 0.025)
"""In moves. Below the last, the weights outgrow the range of floating-point numbers."""

# The sweeps at each temperature. More give better prices, and give them later. A long timetable
# gets fewer, since there the prices only steer, and the bound comes from its stretches.
_SWEEPS = 20
_SWEEPS_IF_LONG = 8
_SWEEPS_FOR_A_PROOF = 40

_MOST_LINEUPS = 40_000
"""Over all tracks. More would take on longer tracks and more types, but these need 100 MB."""

_MOST_WORK_IN_A_SWEEP = 1e8
"""Lineups times events. Such a sweep takes two seconds, and a plan needs several."""

_LINEUPS_A_SECOND = 1.3e8
"""A rough speed of passing lineups through an event, which turns counted work into effort."""

_SLICE = 0.04
"""In seconds. A task may wait 5 ms for Python's lock after a slice, so short ones waste time."""

_SETBACK, _SETBACK_IF_LEADING = 2.5, 1.3
"""After a round that gained nothing, the task's share is divided by this.

Where tracks are restricted, prices lead: their next round is still the likeliest to gain.
"""

_FIRST_WIDTH = 24
"""A narrower first beam ends sooner, but more often runs empty and has to go back."""

_FIRST_WIDTH_OF_A_PROOF = 1500
"""Such a beam is rarely full, so a narrower one saves little time, and proves less."""

_FIRST_SWEEPS_IF_LONG, _FIRST_WIDTH_IF_LONG = 3, 8
"""The first pass through a long timetable is hasty, since stretches.py mends its faults."""

_HANDICAP_IF_LONG = 50
"""Once a long timetable has such a plan, the share of further passes is divided by this."""

_PATIENCE_FOR_AN_EVENT = 0.003
"""A depot's own rules can make one night so hard that a pass is stuck there for a long time.

Beyond this effort it lets the other searches go first. Less does so to passes that are only slow.
"""


def is_long(problem: Problem) -> bool:
    """Whether a timetable is best worked on in stretches."""
    return len(problem.events) > _native.LONG_HORIZON


def can_be_priced(problem: Problem, compiled: _native.Problem, events: int | None = None) -> bool:
    """Whether prices are affordable for so many events, by default all, and can say much.

    Prices do not tell the units of a type apart, so they say little if most units are demanded.
    """
    if not problem.rules <= KNOWN:
        return False
    if 2 * sum(unit.demanded for unit in problem.units) >= len(problem.units):
        return False
    lineups = _native.lineup_count(compiled, _MOST_LINEUPS)
    return 0 < lineups * (events or len(problem.events)) <= _MOST_WORK_IN_A_SWEEP


class Pricing:
    """The prices of one problem, which grow better round by round.

    Attributes:
        signal: Stops the work on them, and on their beams.
        bound: The most moves that they have shown every plan to need that parks all units.
    """

    def __init__(self, compiled: _native.Problem, control: Control) -> None:
        self.signal = _native.Signal()
        self.bound = 0
        self._compiled = compiled
        self._prices = _native.Prices(compiled, _TEMPERATURES[0], self.signal)
        self._control = control
        self._rounds = 0

    @property
    def is_cold(self) -> bool:
        """Whether the last temperature has had its round, so that more rounds gain little."""
        return self._rounds >= len(_TEMPERATURES)

    def improve(self, sweeps: int = _SWEEPS) -> Steps:
        """Do the next round of sweeps, and leave the prices settled for a beam."""
        if self._rounds and not self.is_cold:
            self._prices.cool(_TEMPERATURES[self._rounds])
        self._rounds += 1
        while sweeps:
            sweeps -= self._prices.advance(round(_SLICE * _LINEUPS_A_SECOND))
            yield self._prices.take_work() / _LINEUPS_A_SECOND
        with self._control.on_stop(self.signal.set):
            self.bound = max(self.bound, self._prices.settle())
        yield self._prices.take_work() / _LINEUPS_A_SECOND

    def beam(self, width: int, seed: int, retries: int = 0) -> _native.Beam:
        """A beam search that the prices steer. They must not be improved until it has finished."""
        return _native.Beam(self._compiled, width, seed, self.signal, self._prices, retries)


def priced_beam(job: ShuntingJob) -> Steps:
    """Improve the prices and run a wider beam with them, in turn, until the moves are proven."""
    compiled, long = job.compiled(job.problem), is_long(job.problem)
    if not can_be_priced(job.problem, compiled):
        return
    pricing, handicap = Pricing(compiled, job.control), 1.0
    setback = _SETBACK_IF_LEADING if job.problem.restricts_tracks else _SETBACK
    for run in count():
        if _has_fewest_moves(job) or (job.state.lower_bound[UNPARKED] and not long):
            return
        bound_before = job.state.lower_bound
        sweeps, width, retries = _settings(run, long)
        # Once the prices are cold, wider beams gain more than further sweeps.
        if not pricing.is_cold or run % 3 == 0:
            yield from _scaled(pricing.improve(sweeps), handicap)
        job.raise_bound((0, pricing.bound))
        width = min(width, search.widest_beam(job.problem))
        beam = pricing.beam(width, (job.control.seed << 16) + run, retries)
        has_raised_bound = (0, pricing.bound) > bound_before[: MOVES + 1]
        steps = search.run_beam(job, job.views[-1], beam, pricing.signal)
        if long and not job.problem.rules <= known.RULES_1_TO_8:
            steps = _giving_way(steps, _PATIENCE_FOR_AN_EVENT * len(job.problem.events))
        yield from _scaled(steps, handicap)
        has_helped = has_raised_bound or beam.schedule() is not None
        handicap = 1 if has_helped else setback * handicap
        if long and job.state.solution and not job.state.solution.unparked:
            handicap = max(handicap, _HANDICAP_IF_LONG)


def priced_proofs(job: ShuntingJob) -> Steps:
    """Raise the bound on moves one at a time, with priced beams that look for exactly that many.

    Such a beam drops every state whose bound is higher, which loses nothing. So few states are left
    that it can often keep them all. It then finds an optimal plan, or proves that none has so few
    moves. Which direction of time leaves fewer states differs, so the views take turns.
    """
    if not can_be_priced(job.problem, job.compiled(job.problem)):
        return
    pricings = [Pricing(job.compiled(view.problem), job.control) for view in job.views]
    widest = _native.WIDTHS_OF_A_PROOF * search.widest_beam(job.problem)
    narrow = min(_FIRST_WIDTH_OF_A_PROOF, search.widest_beam(job.problem))
    failures = 0
    for run in count():
        moves, handicap = job.state.lower_bound[MOVES], _SETBACK ** min(max(0, failures - 1), 20)
        for view, pricing in zip(job.views, pricings, strict=True):
            if _has_fewest_moves(job) or job.state.lower_bound[UNPARKED]:
                return
            while not pricing.is_cold:
                yield from pricing.improve(_SWEEPS_FOR_A_PROOF)
            if failures > 1:
                yield from _scaled(pricing.improve(_SWEEPS_FOR_A_PROOF), handicap)
            job.raise_bound((0, pricing.bound))
            # A narrow beam that has to drop states may still find a plan. A wide one is for proofs.
            beam = pricing.beam(widest if failures else narrow, (job.control.seed << 16) + run)
            if failures:
                beam.prove_only()
            one_more = (0, job.state.lower_bound[MOVES] + 1)
            yield from _scaled(search.run_beam(job, view, beam, pricing.signal, one_more), handicap)
        failures = 0 if job.state.lower_bound[MOVES] > moves else failures + 1


def _has_fewest_moves(job: ShuntingJob) -> bool:
    """Whether a job has a plan whose unparked units and moves are proven fewest."""
    return job.state.score is not None and job.state.open_key > MOVES


def _settings(run: int, long: bool) -> tuple[int, int, int]:
    """The sweeps before a run, its width, and how often it retries a day that has a move."""
    if not long:
        return _SWEEPS, _FIRST_WIDTH << min(run, 20), 0
    if not run:
        return _FIRST_SWEEPS_IF_LONG, _FIRST_WIDTH_IF_LONG, 0
    # Retrying the hard days gains more than a wider beam.
    return _SWEEPS_IF_LONG, round(_FIRST_WIDTH * 1.3 ** min(run, 40)), min(2 * run - 2, 7)


def _giving_way(steps: Steps, patience: float) -> Steps:
    """The same work, booked as much more effort once it has taken `patience`."""
    for effort in steps:
        patience -= effort
        yield effort if patience > 0 else _HANDICAP_IF_LONG * effort


def _scaled(steps: Steps, factor: float) -> Steps:
    """The same work, booked as more effort, so that other tasks get more turns."""
    return (factor * effort for effort in steps)
