"""Stretches of time in tables, such as closures and shifts, and the days that they are on."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta

from attrs import frozen

from sidings.scenarios.core.horizon import DAY, Horizon
from sidings.scenarios.formats.tables import clocks, columns
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import moments

BAND = ("since", "until")
"""The columns of a stretch of time."""


@frozen
class Night:
    """What puts the hours of these tables on their days.

    Attributes:
        reading: What the user has said about the tables.
        first_day: The scenario's date.
        day_start: The setting of that name. If it is 0, all times are taken as written.
        trains: The times of all trains.
    """

    reading: Reading
    first_day: date | None
    day_start: int | None
    trains: Sequence[timedelta]

    def bands(self, rows: Sequence[Row], open_ended: bool = False) -> columns.Column:
        """The reader of the columns `since` and `until`.

        In a night that passes midnight, hours that would be over before its first train are those
        of the next day. If they may be `open_ended`, a time by itself is on the nearer day.
        """

        def read() -> Mapping[Cell, timedelta]:
            cells = [row[column] for row in rows for column in BAND]
            written = moments(cells, self.reading.date_order)
            is_exact = any(moment.day or moment.counts_days for moment in written.values())
            day_start = 0 if is_exact else self._start_of_day()
            times = clocks.bands(rows, self.reading, self.first_day, day_start)
            for row in rows if day_start and open_ended else ():
                if len(given := [row[column] for column in BAND if row[column] in times]) == 1:
                    nearest = Horizon.of(self.trains, None).place(written[given[0]].seconds)
                    times[given[0]] = timedelta(seconds=nearest)
            later = [row["since"] for row in rows if row["since"] in times and day_start]
            later = [cell for cell in later if times[cell].days > written[cell].seconds // DAY]
            if later and self.day_start is None:
                problem = f"{later[0].text} is read as on the second day"
                later[0].warn(f"{problem}; if wrong, set day_start to 00:00", len(later) - 1)
            return times

        return columns.shared(read)

    def single_bands(self, rows: Sequence[Row]) -> columns.Column:
        """As `bands`, with a warning where a reader may expect the hours to repeat every day."""
        read, cells = (
            self.bands(rows, open_ended=True),
            [row[column] for row in rows for column in BAND],
        )
        span = Horizon.of(self.trains, None)
        if cells and self.day_start != 0 and span.end - span.begin > DAY:
            written = moments(cells, self.reading.date_order).values()
            if not any(m.day or m.counts_days or m.seconds >= DAY for m in written):
                cure = "for other days, add rows with dates or with hours past 24"
                cells[0].warn(f"the times in this table hold once, and not every day; {cure}")
        return read

    def _start_of_day(self) -> int:
        if self.day_start == 0 or {time.days for time in self.trains} != {0, 1}:
            return self.day_start or 0
        return max(self.day_start or 0, min(self.trains).seconds)
