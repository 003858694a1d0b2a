"""The duty lists of a plan: what each member of staff does, with the walks in between."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from attrs import evolve

from sidings.reports.table import Listing, Table, Time
from sidings.scenarios.core.words import counted
from sidings.scenarios.formats.tables.names import joined
from sidings.scenarios.formats.tables.writing import Rows, as_time
from sidings.validators.core.particulars import Duty

Duties = Mapping[str, Sequence[Duty]]
"""Each person's duties, by that person's name."""


class Entry(NamedTuple):
    """A line of a duty list: a duty, or a walk, which is the only thing without units."""

    time: timedelta
    until: timedelta
    what: str
    units: Sequence[str]
    origin: str
    destination: str

    @property
    def where(self) -> str:
        """Its track, or its way such as "1 to 2"."""
        is_on_one_track = self.origin == self.destination
        return self.origin if is_on_one_track else f"{self.origin} to {self.destination}"


def with_walks(duties: Sequence[Duty]) -> Iterator[Entry]:
    """One person's duties, each after the walk to it. A walk begins as late as it can."""
    last = None
    for duty in duties:
        if last is not None and duty.walk:
            # Only in an invalid plan is there too little time for the walk.
            sets_out = max(duty.time - duty.walk, min(last.until, duty.time))
            yield Entry(sets_out, duty.time, "walk", (), last.destination, duty.origin)
        yield Entry(duty.time, duty.until, duty.what, duty.units, duty.origin, duty.destination)
        if last is None or duty.until > last.until:
            last = duty


def duty_tables(duties: Duties, first_day: date | None) -> dict[str, Table]:
    """A table for each person, under its title, as the terminal shows it."""

    def row(entry: Entry) -> tuple[str, ...]:
        times = Time.of(entry.time, first_day), Time.of(entry.until, first_day)
        return *times, entry.what, " + ".join(entry.units), entry.where

    header, idle = ("Time", "Until", "Duty", "Units", "Where"), [("", "", "no duties", "", "")]
    return {
        f"Duties of {name}": Table(header, list(map(row, with_walks(own))) or idle)
        for name, own in duties.items()
    }


def duty_listings(duties: Duties, first_day: date | None) -> list[Listing]:
    """The same tables as a page shows them."""
    listings = []
    for (name, own), table in zip(
        duties.items(), duty_tables(duties, first_day).values(), strict=True
    ):
        names = [(name, *e.units, e.origin, e.destination) for e in with_walks(own)]
        listings.append(Listing(name, counted(len(own), "job"), evolve(table, names=names)))
    return listings


def duty_sheet(duties: Duties, first_day: date | None) -> Rows:
    """Everybody's duty list in one table for a workbook, person by person."""
    rows = (
        (
            name,
            as_time(entry.time, first_day),
            as_time(entry.until, first_day),
            entry.what,
            joined(entry.units),
            entry.origin,
            entry.destination,
        )
        for name, own in duties.items()
        for entry in with_walks(own)
    )
    return [("person", "time", "until", "duty", "units", "from", "to"), *rows]
