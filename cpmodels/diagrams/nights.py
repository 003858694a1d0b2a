"""Counts the units that stay overnight at each station (rule 12).

Nights are numbered by their day, from 0. A wait takes in the nights from `number(arrival)` up to,
but without, `number(departure)`. With a period, nights that lie whole periods apart are the same.
"""

from collections.abc import Iterator

from sidings.cpmodels.runtime.compositions import Composition
from sidings.scenarios.core.values import centimetres, seconds
from sidings.scenarios.diagrams import DiagramsScenario

_DAY = 24 * 3600


class Nights:
    """The nights of a scenario that limits stabling, and the room at its stations.

    Attributes:
        room: The centimetres at each station that has a limit.
        yards: The stations that units may visit for the night.
        lengths: The centimetres that a unit of each type takes.
        days: The nights in a period, or 0 without one.
        first: The night before the timetable.
        stop: The number that follows that of the night after the timetable.
    """

    def __init__(self, scenario: DiagramsScenario) -> None:
        stations = scenario.station_named.values()
        metres = {s.name: scenario.stabling if s.stabling is None else s.stabling for s in stations}
        self.room = {name: centimetres(own) for name, own in metres.items() if own is not None}
        self.yards = [station.name for station in stations if station.stabling]
        self._time = seconds(scenario.night)
        self.days = seconds(scenario.period) // _DAY if scenario.period else 0
        # Lengths may be left out if the only limit is 0, and any length exceeds that.
        self.lengths = [max(1, centimetres(each.length or 0)) for each in scenario.unit_types]
        times = [seconds(time) for t in scenario.trips for time in (t.departs, t.arrives)]
        times += (seconds(each.time) for each in (*scenario.starts, *scenario.ends))
        self.first = self.number(min(times, default=0)) - 1
        self.stop = self.number(max(times, default=0)) + 1

    def number(self, time: int) -> int:
        """The first night at or after a time."""
        return -((self._time - time) // _DAY)

    def time(self, number: int) -> int:
        """When a night's units are counted."""
        return self._time + number * _DAY

    def taken(
        self, block: Composition, since: int, until: int, periods: int
    ) -> Iterator[tuple[int, int]]:
        """Each night of a wait, with the centimetres that a block takes in it.

        The wait runs from the night `since` up to the night `until`, so many periods later. If that
        is backwards, the centimetres are negative. So the parts of a wait add up to the whole,
        wherever it is cut.
        """
        until += periods * self.days
        length = sum(self.lengths[unit] for unit in block) * (1 if since < until else -1)
        for night in range(min(since, until), max(since, until)):
            yield (night % self.days if self.days else night), length
