"""The compiled search, built from native/. It releases the GIL while it works."""

from collections.abc import Sequence

from sidings.cpmodels.diagrams.maintenance.packing import PackedRota
from sidings.cpmodels.diagrams.packing import Packed
from sidings.cpmodels.diagrams.roster import Day

class Problem:
    """A copy of a problem in C++. It never changes, so searches can share it."""

    def __init__(self, source: Packed, /) -> None: ...

class Search:
    """Ruin and recreate, which finds rosters and proves nothing. See native/search.hpp."""

    def __init__(self, problem: Problem, seed: int, /) -> None: ...
    def adopt(self, days: Sequence[Day], /) -> None:
        """Continue from these days, which must serve every trip. Call this first."""

    def shrink(self, work: int, patience: int, /) -> bool:
        """Try for about `work` to do with fewer units. Return whether the best draft improved.

        After `patience` work without success, it tries to take another unit away instead.
        """

    def polish(self, work: int, temperature: float, /) -> bool:
        """Anneal the cost for about `work`. Return whether the best draft improved."""

    def best(self, trips: int, /) -> list[tuple[int, list[int], list[int]]]:
        """Return each trip's train, the blocks that form it, and those into which it divides.

        Trains and blocks are indices into `Packed.trains`. `trips` is the number of trips.
        """

class RotaSearch:
    """Annealing over the ways of single units, with maintenance. See native/rota_search.hpp."""

    def __init__(self, source: PackedRota, seed: int, /) -> None: ...
    def anneal(
        self,
        moves: int,
        temperature: float,
        penalty: float,
        unit: float,
        fuss: float,
        most_units: int,
        /,
    ) -> bool:
        """Try so many moves at these prices. Return whether the best valid rota improved."""

    def is_valid(self) -> bool:
        """Return whether the present rota keeps every rule."""

    def troubles(self) -> tuple[set[int], set[int]]:
        """Return the types that now have overdue units, and the stations that are too full."""

    def best(self) -> list[tuple[int, int, int, int, int]]:
        """Return each seat's type and the fields of its `Way` in the best valid rota."""
