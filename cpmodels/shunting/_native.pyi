"""The compiled searches, built from native/. They release the GIL while they work."""

from collections.abc import Sequence

from sidings.cpmodels.shunting import problem
from sidings.cpmodels.shunting.schedule import PlainSchedule, Schedule

class Problem:
    def __init__(self, source: problem.Problem, /) -> None: ...

class Signal:
    def set(self) -> None: ...

class Annealer:
    def __init__(self, problem: Problem, seed: int, /) -> None: ...
    def adopt(self, schedule: Schedule, /) -> None: ...
    def search(
        self, edits: int, best: Sequence[int] | None, bound: Sequence[int], /
    ) -> PlainSchedule | None: ...

def beam_search(
    problem: Problem, width: int, seed: int, to_beat: Sequence[int] | None, stop: Signal, /
) -> tuple[PlainSchedule | None, list[int] | None, int]: ...
def best_track_filling(
    stays: Sequence[tuple[int, int, int]], prizes: Sequence[float], room: int, /
) -> list[int]: ...
