"""Adds up the moves that stretches of a timetable are proven to need.

A stretch is some consecutive events, with the gap before each. Stretches that share no event share
no gap either, so no move counts in two of them, and their needs add up to a lower bound.
"""

from bisect import bisect_left, bisect_right, insort
from collections.abc import Sequence
from operator import attrgetter
from typing import NamedTuple

from sidings.cpmodels.shunting.problem import Problem
from sidings.cpmodels.shunting.schedule import Schedule

_STOP = attrgetter("stop")


class Need(NamedTuple):
    """Every plan that parks all units makes `moves` or more in the gaps `first` to `stop - 1`."""

    first: int
    stop: int
    moves: int


class Needs:
    """What is proven of the stretches of one timetable. One task may add, and any may read.

    Attributes:
        counted: The needs that do not overlap and have the greatest sum, in order of time.
    """

    def __init__(self) -> None:
        self.counted: Sequence[Need] = ()
        self._known: list[Need] = []

    @property
    def total(self) -> int:
        """The lower bound on moves for the whole timetable."""
        return sum(need.moves for need in self.counted)

    def add(self, need: Need) -> None:
        """Record a proof, and choose again which needs count."""
        insort(self._known, need, key=_STOP)
        known = self._known
        earlier = [bisect_right(known, each.first, key=_STOP) for each in known]
        # The greatest sum among the first so many needs: each is either taken or left.
        best = [0]
        for each, before in zip(known, earlier, strict=True):
            best.append(max(best[-1], best[before] + each.moves))
        counted, left = [], len(known)
        while left:
            is_taken = best[left] > best[left - 1]
            if is_taken:
                counted.append(known[left - 1])
            left = earlier[left - 1] if is_taken else left - 1
        self.counted = counted[::-1]

    def within(self, first: int, stop: int) -> int:
        """The moves that the counted needs inside a stretch show it to need."""
        return sum(need.moves for need in self.counted if first <= need.first and need.stop <= stop)

    def unexplained(self, gaps: Sequence[int]) -> list[int]:
        """Of the gaps of a plan's moves, those that are not in a stretch that needs all of its."""
        explained: set[int] = set()
        for need in self.counted:
            if count_within(gaps, need.first, need.stop) <= need.moves:
                explained.update(gaps[bisect_left(gaps, need.first) : bisect_left(gaps, need.stop)])
        return sorted(set(gaps) - explained)


def count_within(gaps: Sequence[int], first: int, stop: int) -> int:
    """How many of some gaps, which must be in order, lie in the stretch `first` to `stop - 1`."""
    return bisect_left(gaps, stop) - bisect_left(gaps, first)


def gaps_of_moves(problem: Problem, schedule: Schedule) -> list[int]:
    """The gap in which each move of a plan is made, in order."""
    time = attrgetter("time")
    return [bisect_right(problem.events, move.time, key=time) for move in schedule.moves]
