"""Stretches of time in which something is not allowed, such as a track's closures."""

import math
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable

from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import Closure, Quiet, ShuntingScenario

Band = tuple[float, float]
"""From a second to before another. An open end is infinite."""


class Bands:
    """Some stretches of time. Those that overlap or touch are joined into one."""

    def __init__(self, records: Iterable[Closure | Quiet] = ()) -> None:
        self._bands: list[Band] = []
        for since, until in sorted(map(_band, records)):
            if self._bands and since <= self._bands[-1][1]:
                since, until = self._bands[-1][0], max(until, self._bands.pop()[1])
            self._bands.append((since, until))
        self._ends = [until for _, until in self._bands]

    def first_met(self, start: float, end: float) -> Band | None:
        """The first band that holds `start`, or begins after it and before `end`."""
        index = bisect_right(self._ends, start)
        for since, until in self._bands[index : index + 1]:
            if since <= start or since < end:
                return since, until
        return None

    def last_end(self, time: float) -> float:
        """When the last band ended that is over by a time; minus infinity if there is none."""
        index = bisect_right(self._ends, time)
        return self._ends[index - 1] if index else -math.inf


def _band(record: Closure | Quiet) -> Band:
    return (
        -math.inf if record.since is None else seconds(record.since),
        math.inf if record.until is None else seconds(record.until),
    )


def closures_by_track(scenario: ShuntingScenario, begin: float = -math.inf) -> dict[str, Bands]:
    """When each track is closed, by the closures that are not over at the second `begin`.

    A track without such a closure is left out.
    """
    own: defaultdict[str, list[Closure]] = defaultdict(list)
    for closure in scenario.closures:
        if _band(closure)[1] > begin:
            own[closure.track].append(closure)
    return {track: Bands(closures) for track, closures in own.items()}
