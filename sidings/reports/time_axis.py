"""The stretch of time that a picture covers, and its ticks."""

import math
from collections.abc import Collection
from datetime import date, timedelta

from attrs import frozen

from sidings.scenarios.core.values import clock, seconds

HOUR = 3600
DAY = 24 * HOUR

_TICK_STEPS = (60, 300, 600, 900, 1800, *(hours * HOUR for hours in (1, 2, 3, 4, 6, 12, 24)))
"""The round distances that ticks may have."""
_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


def day_name(time: int, first_day: date | None) -> str:
    """Name the day of a time, such as "day 2" or "Sun 15 Mar"."""
    if first_day is None:
        return f"day {time // DAY + 1}"
    day = first_day + timedelta(seconds=time)
    return f"{_WEEKDAYS[day.weekday()]} {day.day} {_MONTHS[day.month - 1]}"


def day_clock(moment: timedelta | int, first_day: date | None) -> str:
    """Write a time as a clock shows it, with its day, such as "01:15 (day 2)".

    A first day that has no date goes unsaid. web/clock.js writes times in the same way.
    """
    time = seconds(moment) if isinstance(moment, timedelta) else moment
    day = f" ({day_name(time, first_day)})" if first_day or time >= DAY else ""
    return clock(time % DAY) + day


@frozen
class Tick:
    """A time on an axis, with its label. The first tick of each day also names the day."""

    time: int
    label: str
    day: str


@frozen
class TimeAxis:
    """A stretch of time, in seconds from the first midnight, which is that of `first_day`."""

    begin: int
    end: int
    first_day: date | None

    @classmethod
    def around(cls, times: Collection[int], first_day: date | None) -> "TimeAxis":
        """Make an axis of whole minutes that covers some times.

        Its margins are a thirtieth of their span, but between five minutes and an hour.
        """
        first, last = min(times, default=0), max(times, default=0)
        margin = 60 * min(60, max(5, (last - first) // 30 // 60))
        begin, end = (first - margin) // 60 * 60, (last + margin) // 60 * 60
        return cls(max(0, begin), end, first_day)

    def share(self, time: float) -> float:
        """Return how far along the axis a time is: 0 at its begin, and 1 at its end."""
        return (time - self.begin) / (self.end - self.begin)

    def __contains__(self, time: float) -> bool:
        return self.begin <= time <= self.end

    def touches(self, begin: float, end: float) -> bool:
        """Tell whether any part of a stretch of time lies on the axis."""
        return end >= self.begin and begin <= self.end

    def clamp(self, time: int) -> int:
        """Return the time on the axis that is nearest to a time."""
        return min(max(time, self.begin), self.end)

    def ticks(self, most: int) -> list[Tick]:
        """Return ticks at round times, with at most so many steps between them."""
        least = (self.end - self.begin) / most
        step = next((step for step in _TICK_STEPS if step >= least), DAY * math.ceil(least / DAY))
        times = range(math.ceil(self.begin / step) * step, self.end + 1, step)
        ticks = []
        for time in times:
            is_new_day = time == times[0] or time // DAY != (time - step) // DAY
            ticks.append(Tick(time, clock(time % DAY), self._day(time) if is_new_day else ""))
        return ticks

    def _day(self, time: int) -> str:
        """Name a tick's day: by its date, or else by its number if the axis passes a midnight."""
        if self.first_day:
            return (self.first_day + timedelta(seconds=time)).isoformat()
        return day_name(time, None) if self.end > DAY else ""
