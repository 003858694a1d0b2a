"""The compiled search, built from native/. It releases the GIL while it works."""

from collections.abc import Sequence

from sidings.cpmodels.site.journeys import Journey
from sidings.cpmodels.site.search import Packed

class Problem:
    def __init__(self, source: Packed, /) -> None: ...

class Search:
    def __init__(self, problem: Problem, slot_of: Sequence[int], seed: int, /) -> None: ...
    def run(self, work: int, enough: int, /) -> bool: ...
    def best(self) -> list[Journey]: ...
