"""A board whose last key is a sum of prices, fed with bounds in floating point."""

import math
from typing import Generic

from attrs import evolve

from sidings.cpmodels.board import NO_CEILING, Board, Score, Solution


class PricedBoard(Board[Solution], Generic[Solution]):
    """The last key counts in points, `scale` of which make one of the objective."""

    def __init__(self, keys: tuple[str, ...], scale: int) -> None:
        super().__init__(keys, (NO_CEILING,) * len(keys), (*[1] * (len(keys) - 1), scale))
        self.state = evolve(self.state, is_separate=True)
        self.scale = scale

    @property
    def grain(self) -> float:
        """Costs that differ by no more than this are equal."""
        return 0.5 / self.scale

    @property
    def best(self) -> float:
        score = self.state.score
        return math.inf if score is None else score[-1] / self.scale

    def offer(self, solution: Solution, score: Score) -> None:
        """A plan that beats a proven optimum by a rounding error is no contradiction."""
        floor = self.state.floor
        if not (score[:-1] == floor[:-1] and 0 < floor[-1] - score[-1] <= self._noise(floor[-1])):
            super().offer(solution, score)

    def prove(self, bound: float) -> None:
        """No optimal plan costs less than a finite `bound`."""
        if bound <= 0:
            return
        points = bound * self.scale
        floor, score = math.ceil(points - 0.01 - self._noise(points)), self.state.score
        if score and abs(score[-1] - points) <= self._noise(points):
            floor = score[-1]
        self.raise_key(-1, floor)

    def raise_key(self, key: int, value: int) -> None:
        """No optimal plan has less than this value for one key."""
        with self._lock:
            if value > (floor := list(self.state.floor))[key]:
                floor[key] = value
                self._update(evolve(self.state, floor=tuple(floor)))

    def _noise(self, points: float) -> float:
        return 1e-6 * self.scale + 1e-9 * points
