"""The compiled search, built from native/. It releases the GIL while it works.

A score has the late trains, the late minutes, the undone tasks, the changes to the guide, the moves
and the undone optional tasks.
"""

from collections.abc import Sequence

from sidings.cpmodels.site.journeys import Journey
from sidings.cpmodels.site.packing import Packed

class Problem:
    """A copy of a problem in C++. It never changes, so searches can share it."""

    def __init__(self, source: Packed, /) -> None: ...

class Search:
    """Ruin and recreate from a legal matching of units to slots. See native/search.hpp."""

    def __init__(self, problem: Problem, slot_of: Sequence[int], seed: int, /) -> None: ...
    def run(self, work: int, bound: Sequence[int], /) -> bool:
        """Search for about `work`, and return whether the best plan has changed.

        It stops early at its first plan, and at one that meets `bound`, a score that none can beat.
        """

    def score(self) -> list[int] | None:
        """Return the score of the best plan, before optional tasks are fitted in."""

    def best(self) -> list[Journey]:
        """Return the journey of each piece in the best plan, or none before there is a plan."""
