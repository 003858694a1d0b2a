"""The compiled searches, built from native/. They release the GIL while they work."""

from collections.abc import Sequence

from sidings.cpmodels.shunting import problem
from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.schedule import PlainSchedule, Schedule

class Problem:
    """A copy of a problem in C++. It never changes, so searches can share it."""

    def __init__(self, source: problem.Problem, /) -> None: ...

class Signal:
    """A flag by which another thread stops a running search."""

    def set(self) -> None:
        """Stop every search that was given this signal. It cannot be cleared."""

class Annealer:
    """Simulated annealing, which finds plans and proves nothing. See native/annealer.hpp."""

    def __init__(self, problem: Problem, seed: int, /) -> None: ...
    def adopt(self, schedule: Schedule, /) -> None:
        """Offer a plan from elsewhere, to continue from if it is better than its own."""

    def search(
        self, edits: int, best: Sequence[int] | None, bound: Sequence[int], stop: Signal, /
    ) -> PlainSchedule | None:
        """Make up to `edits` edits, and return early with a plan that scores below `best`.

        `bound` is a lower bound, which tells the search what is left to improve.
        """

class Mender:
    """Anneals an old plan into a valid one with few changes. See native/mender.hpp."""

    def __init__(
        self,
        problem: Problem,
        old_plan: Schedule,
        closed: Sequence[int],
        outside: Sequence[int],
        pins: Pins,
        seed: int,
        /,
    ) -> None: ...
    def is_usable(self) -> bool:
        """Return whether it has found a draft to start from. If not, it must not be used."""

    def adopt(self, schedule: Schedule, /) -> None:
        """Offer a valid plan from elsewhere, to continue from if it is better than its own."""

    def search(self, edits: int, fewest_unparked: int, stop: Signal, /) -> PlainSchedule | None:
        """Make `edits` edits, and return the best plan so far if it was found in them.

        `fewest_unparked` is a lower bound, which tells the search what is left to improve.
        """

def lineup_count(problem: Problem, most: int, /) -> int:
    """Return how many lineups all tracks have; 0 if that is over `most`."""

class Prices:
    """Prices that make the plans of single tracks agree. See native/prices.hpp."""

    def __init__(self, problem: Problem, temperature: float, stop: Signal, /) -> None: ...
    def advance(self, work: int, /) -> bool:
        """Do about so much of a sweep, and return whether it has ended."""

    def take_work(self) -> int:
        """Return the work done since the last call."""

    def cool(self, temperature: float, /) -> None:
        """Go on at a lower temperature."""

    def settle(self) -> int:
        """Make the prices ready for a beam, and return their lower bound on moves."""

class Stretches:
    """A plan whose stretches can be planned again one at a time. See native/stretches.hpp."""

    def __init__(self, problem: Problem, /) -> None: ...
    def adopt(self, schedule: Schedule, /) -> bool:
        """Take a plan without unparked units if it has fewer moves. Return whether there is one."""

    def gaps_of_moves(self) -> list[int]:
        """Return the gap in which each move is made, in order."""

    def cut(self, first: int, stop: int, /) -> Problem:
        """Return the problem of events `first` to `stop - 1`, between the plan's yards."""

    def splice(self, first: int, stretch: Problem, schedule: PlainSchedule, /) -> bool:
        """Put in a plan for a stretch, if it fits and has no more moves. Return whether it did."""

    def schedule(self) -> PlainSchedule:
        """Return the whole plan."""

WIDTHS_OF_A_PROOF: int
"""So many times as wide as others may a beam be that only proves."""

LONG_HORIZON: int
"""With more events than this, a beam that runs empty goes back and tries again."""

class Beam:
    """One pass of beam search, which gives a plan and a lower bound. See native/beam.hpp."""

    def __init__(
        self,
        problem: Problem,
        width: int,
        seed: int,
        stop: Signal,
        prices: Prices | None,
        retries_before_a_move: int,
        /,
    ) -> None: ...
    def advance(self, work: int, to_beat: Sequence[int] | None, /) -> int:
        """Do about `work` more work in search of a plan below `to_beat`. Return the work done."""

    def finished(self) -> bool:
        """Return whether the pass is over, so that its plan and bound can be read."""

    def prove_only(self) -> None:
        """Make the pass end once it drops a state, so that it can be wider in the same memory."""

    def dead_end(self) -> int:
        """Return the event that no yard of the finished pass could handle, or -1."""

    def schedule(self) -> PlainSchedule | None:
        """Return the best plan of the finished pass, or None if it found none."""

    def bound(self) -> list[int] | None:
        """Return a score that no plan is below, or None if the pass proved that none exists."""

class Deepening:
    """Raises a lower bound on the moves by searching the yard as stacks; see deepening.hpp."""

    def __init__(self, problem: Problem, stop: Signal, /) -> None: ...
    def advance(self, work: int, /) -> int:
        """Do about `work` more work, or less if the bound rises. Return the work done."""

    def bound(self) -> int:
        """Return how many moves the stacks are proven to need."""

    def finished(self) -> bool:
        """Return whether the bound can rise no further."""

    def schedule(self) -> PlainSchedule | None:
        """Return the optimal plan of the stacks, once it is found and if the real rules pass it."""

class RolloutBeam:
    """Finds plans with many moves for a given matching; see rollouts.hpp."""

    def __init__(
        self,
        problem: Problem,
        served_by: Sequence[int],
        width: int,
        tries_all_moves: bool,
        seed: int,
        stop: Signal,
        /,
    ) -> None: ...
    def advance(self, work: int, /) -> int:
        """Do about `work` more work, and return the work done."""

    def finished(self) -> bool:
        """Return whether the beam has run empty."""

    def take_schedule(self) -> PlainSchedule | None:
        """Return the best plan, if there is a new one and the real rules pass it."""

class Rerouter:
    """Takes moves out of a plan by routing a few units again at a time; see rerouting.hpp."""

    def __init__(self, problem: Problem, seed: int, stop: Signal, /) -> None: ...
    def adopt(self, schedule: Schedule, /) -> bool:
        """Go on from a plan. Return False if it does not use the tracks as stacks."""

    def advance(self, work: int, /) -> PlainSchedule | None:
        """Do about `work` more work, and return early with a plan that has fewer moves."""

def best_track_filling(
    stays: Sequence[tuple[int, int, int]], prizes: Sequence[float], room: int, /
) -> list[int]:
    """Return the indices of the stays with the largest prize that fit on one dead-end track.

    Each stay is (enters, leaves, length), in order of entering. `room` is the length of the track.
    """
