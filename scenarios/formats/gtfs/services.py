"""Which services run on which dates."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, timedelta

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DAY = timedelta(days=1)
_MOST_DAYS = 4000
"""How many days of a period are searched for dates to suggest.

Feeds that never expire would make more slow.
"""


class Calendar:
    """The weekly patterns of `calendar.txt`, with the exceptions of `calendar_dates.txt`."""

    def __init__(self, feed: Feed) -> None:
        if not (feed.has("calendar.txt") or feed.has("calendar_dates.txt")):
            problem = "has neither calendar.txt nor calendar_dates.txt; add one"
            raise InputError(problem, source=feed.source)
        self._periods: list[tuple[str, date, date, list[int]]] = []
        self._exceptions: dict[date, dict[str, bool]] = defaultdict(dict)
        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        for line, (service, first, last, *flags) in feed.rows("calendar.txt", columns):
            with feed.at("calendar.txt", line):
                days = [fields.one_of(*each, 0, 1) for each in zip(flags, _WEEKDAYS, strict=True)]
                span = fields.day(first, "start_date"), fields.day(last, "end_date")
            self._periods.append((service, *span, days))
        changes = ("service_id", "date", "exception_type")
        for line, (service, day, change) in feed.rows("calendar_dates.txt", changes):
            with feed.at("calendar_dates.txt", line):
                is_added = fields.one_of(change, "exception_type", 1, 2) == 1
                self._exceptions[fields.day(day, "date")][service] = is_added

    @property
    def known(self) -> set[str]:
        """The ids of all services that either file mentions."""
        return {period[0] for period in self._periods}.union(*self._exceptions.values())

    def services_on(self, day: date) -> set[str]:
        """The ids of the services that run on a date."""
        running = {
            service: True
            for service, first, last, weekdays in self._periods
            if first <= day <= last and weekdays[day.weekday()]
        }
        return {name for name, runs in (running | self._exceptions.get(day, {})).items() if runs}

    def dates_in_words(self, services: Collection[str], near: date | None) -> str:
        """The dates on which any of the services runs, and the one nearest to a date."""
        if not (days := sorted(self.dates_of(services))):
            return "the feed has no date with any"
        runs = [[days[0], days[0]]]
        for day in days[1:]:
            if day - runs[-1][1] > _DAY:
                runs.append([day, day])
            runs[-1][1] = day
        spans = listed(str(a) if a == b else f"{a} to {b}" for a, b in runs)
        if len(runs) > 6:
            spans = f"{len(days)} dates from {days[0]} to {days[-1]}"
        if near is None or len(days) == 1:
            return f"there are some on {spans}"
        return f"there are some on {spans}; the nearest is {min(days, key=lambda d: abs(d - near))}"

    def dates_of(self, services: Collection[str]) -> Iterator[date]:
        """The dates on which any of the services runs, in no order."""
        found = {
            day
            for day, changes in self._exceptions.items()
            if any(is_added and name in services for name, is_added in changes.items())
        }
        for service, first, last, weekdays in self._periods:
            if service not in services:
                continue
            for offset in range(min((last - first).days + 1, _MOST_DAYS)):
                day = first + offset * _DAY
                if weekdays[day.weekday()] and self._exceptions.get(day, {}).get(service, True):
                    found.add(day)
        return iter(found)
