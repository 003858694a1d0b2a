"""Improves the plan for a long timetable by planning short stretches of it again.

A pass through months always makes some moves that it could have avoided, and a new pass would make
others. So each move that is not proven to be needed gets a stretch of a few days around it. That is
priced and searched by itself, from the yard that the plan has before it to the yard that the plan
has after it (native/stretches.hpp). Gains add up, several cores can work at once, and the time for
the same quality grows only in proportion to the days. This is a large neighbourhood search, and its
use with prices is our own.
"""

import random
import threading
from collections import Counter
from collections.abc import Generator, Iterable
from functools import cache

from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.shunting import _native, prices, search
from sidings.cpmodels.shunting.bounds.needs import Needs, count_within
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import MOVES, UNPARKED
from sidings.cpmodels.shunting.schedule import Schedule, from_plain

# The least number of events in a stretch before its move and after it, and how many more each
# failure there may add. Longer stretches can undo earlier mistakes, and take longer.
_BEFORE, _AFTER, _GROWTH = 40, 35, 15

_NEIGHBOURHOOD = 16
"""Moves within a block of so many events share their count of failures."""

_HARDEST_TRY = 5
"""After so many failures, a stretch gets no longer and its beam no wider."""

_FIRST_WIDTH = 16
"""It doubles with each failure. Most needless moves go even with so narrow a beam."""

_EVENTS_OFFERED_A_SECOND = 20_000
"""An offer writes out the whole plan. At this rate, that takes about a tenth of the time."""


def improvers(job: ShuntingJob, needs: Needs, number: int) -> list[Steps]:
    """So many tasks that improve one plan together. They end at once if the yard has no prices."""

    @cache
    def shared() -> _Improver | None:
        events = _BEFORE + _AFTER
        can_work = prices.can_be_priced(job.problem, job.compiled(job.problem), events)
        return _Improver(job, needs) if can_work else None

    def improve(task: int) -> Steps:
        with lock:
            improver = shared()
        if improver:
            yield from improver.improve(task)

    lock = threading.Lock()
    return [improve(task) for task in range(number)]


class _Improver:
    """The plan that some tasks improve together, and what they have tried.

    Args:
        job: A solve whose yard can be priced.
        needs: The moves that are proven to be needed, and so are left alone.
    """

    def __init__(self, job: ShuntingJob, needs: Needs) -> None:
        self._job = job
        self._needs = needs
        self._plan = _native.Stretches(job.compiled(job.problem))
        self._widest = search.widest_beam(job.problem)
        self._adopted: Schedule | None = None
        self._has_plan = False
        self._failures = Counter[int]()
        self._in_hand: set[tuple[int, int]] = set()
        self._lock = threading.Lock()

    def improve(self, number: int) -> Steps:
        """Work on one stretch after another, until the moves are proven. `number` varies them."""
        job, chance = self._job, random.Random((self._job.control.seed << 16) + number)
        since_offer = 0.0
        while job.state.open_key <= MOVES and not job.state.lower_bound[UNPARKED]:
            with self._lock:
                claim = self._claim(chance)
            if claim is None:
                self._offer()
                yield IDLE
                continue
            first, stop, failures = claim
            since_offer += yield from self._plan_again(first, stop, failures, chance)
            with self._lock:
                self._in_hand.remove((first, stop))
            if since_offer * _EVENTS_OFFERED_A_SECOND > len(job.problem.events) and self._offer():
                since_offer = 0

    def _claim(self, chance: random.Random) -> tuple[int, int, int] | None:
        """Choose a stretch that no other task has. Return its events and its failures so far."""
        best = self._job.state.solution
        if best is not None and best is not self._adopted and not best.unparked:
            self._adopted, self._has_plan = best, self._plan.adopt(best)
        gaps = self._needs.unexplained(self._plan.gaps_of_moves()) if self._has_plan else []
        for gap in sorted(gaps, key=lambda gap: self._failures[gap // _NEIGHBOURHOOD]):
            failures = self._failures[gap // _NEIGHBOURHOOD]
            spread = _GROWTH * (1 + min(failures, _HARDEST_TRY))
            first = max(0, gap - _BEFORE - chance.randrange(spread))
            stop = min(len(self._job.problem.events), gap + _AFTER + chance.randrange(spread))
            if all(stop <= begins or ends <= first for begins, ends in self._in_hand):
                self._in_hand.add((first, stop))
                self._failures[gap // _NEIGHBOURHOOD] += 1
                return first, stop, failures
        return None

    def _plan_again(
        self, first: int, stop: int, failures: int, chance: random.Random
    ) -> Generator[float, None, float]:
        """Price a stretch, search it with two beams, and put in what is better. Return the effort.

        The more often a stretch has failed, the more of its effort is booked, so that the other
        tasks get the cores when little is left to gain here.
        """
        control, level = self._job.control, min(failures, _HARDEST_TRY)
        stretch = self._plan.cut(first, stop)
        moves = count_within(self._plan.gaps_of_moves(), first, stop)
        pricing = prices.Pricing(stretch, control)
        efforts = [0.0]

        def booked(steps: Iterable[float]) -> Steps:
            for effort in steps:
                efforts.append(effort)
                yield effort * (1 + failures / 2)

        for _ in range(2 if level < 2 else 3):
            yield from booked(pricing.improve(sweeps=6 + level))
        for width in (_FIRST_WIDTH << level, 3 * _FIRST_WIDTH << level):
            if moves <= pricing.bound:
                break
            beam = pricing.beam(min(width, self._widest), chance.getrandbits(32))
            # A plan with as many moves is taken in too, as it gives the next try a fresh start.
            to_beat = (0, moves + (failures > 0))
            while not beam.finished():
                yield from booked([search.slice_of(beam, pricing.signal, control, to_beat)])
            if (found := beam.schedule()) and self._plan.splice(first, stretch, found):
                moves = len(from_plain(found).moves)
        return sum(efforts)

    def _offer(self) -> bool:
        """Hand the plan to the job if it has fewer moves than the job's. Return whether it had."""
        score = self._job.state.score
        if not self._has_plan or score is None or len(self._plan.gaps_of_moves()) >= score[MOVES]:
            return False
        self._job.offer(from_plain(self._plan.schedule()))
        return True
