"""The names of a scenario's trips, and the trips of the feed that they stand for.

A name is the trip's id. One departure of a frequency adds its time, as in `t1@07:05:00`. A trip on
a later day than the scenario's first adds its date, as in `t1/2026-03-04`. In a scenario that
repeats, the last trips of the last night are moved back to its beginning. Such a trip adds by how
many periods, as in `t1 (-1)`.
"""

import re
from collections.abc import Container
from contextlib import suppress
from datetime import date
from typing import NamedTuple

from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.tables.cells import as_text

_MOVED = re.compile(r"(.+) \(-([0-9]{1,3})\)")
_NAME = re.compile(r"(.+?)(?:@([0-9]+:[0-5][0-9]:[0-5][0-9]))?(?:/([0-9]{4}-[0-9]{2}-[0-9]{2}))?")


class Source(NamedTuple):
    """Where a scenario's trip comes from.

    Attributes:
        trip: The id of a trip of the feed.
        departs: The seconds of its departure, if it runs at a frequency.
        day: The service day, unless that is the scenario's first.
        periods_back: How many periods earlier the scenario has it than the feed.
    """

    trip: str
    departs: int | None = None
    day: date | None = None
    periods_back: int = 0

    @property
    def name(self) -> str:
        """What the scenario calls it."""
        return self.id + f" (-{self.periods_back})" * bool(self.periods_back)

    @property
    def id(self) -> str:
        """What an exported feed calls it."""
        time = "" if self.departs is None else f"@{fields.clock(self.departs)}"
        day = f"/{self.day}" if self.day else ""
        # In a feed that was exported, the id has the date already.
        return self.trip + time + ("" if self.trip.endswith(day) else day)


def source_of(name: str, ids: Container[str]) -> Source | None:
    """Trace a name back to one of a feed's `ids`, which must be as `as_text` gives them."""
    text = as_text(name)
    if text not in ids and (moved := _MOVED.fullmatch(text)):
        found = source_of(moved[1], ids)
        return found and found._replace(periods_back=int(moved[2]))
    if not (match := _NAME.fullmatch(text)):
        return None
    trip, time, day = match.groups()
    with suppress(ValueError):
        later = date.fromisoformat(day) if day else None
        # A feed that was exported has the longer names as its ids.
        for whole in (text, text.removesuffix(f"/{day}")):
            if whole in ids:
                return Source(whole, None, later)
        if trip in ids and time:
            return Source(trip, fields.time(time, ""), later)
    return None
