"""Times in cells, with or without a date."""

import re
from collections.abc import Container, Iterable, Mapping
from datetime import date, datetime, time, timedelta

from attrs import evolve, frozen

from sidings.scenarios.tables.cells import Cell
from sidings.scenarios.tables.dates import SERIALS, dates, from_serial
from sidings.scenarios.tables.rows import Row

DAY = 86_400

_TIME = re.compile(
    r"(?:(?P<date>.+?)(?:,? (?:at )?|T))??"
    r"(?P<hours>[0-9]{1,5})"
    r"(?: ?[:.,hu] ?(?P<minutes>[0-5][0-9])(?:[:.](?P<seconds>[0-5][0-9](?:[.,][0-9]+)?))?"
    r"|(?= ?[ap]\.? ?m))"
    r" ?(?:(?P<half>[ap])\.? ?m\.?|h|uur|uhr)?"
    r" ?(?:(?P<utc>z|utc)|(?P<sign>[+-])(?P<zone>[0-9]{2}):?(?P<zone_minutes>[0-9]{2})"
    r"|\(?\+ ?(?P<days>[0-9])d?\)?)?",
    re.IGNORECASE,
)
_BARE = re.compile(r"([0-9]{1,8})(?:[.,]([0-9]+))?")
_DURATION = re.compile(r"([0-9]{1,7}) ?(?:(s)(?:ec(?:ond)?s?)?|(m)in(?:ute)?s?|(h)(?:ours?)?)")
_CURE = "write it as 07:05, as 25:10 for after midnight, or as 2026-03-14 07:05"


@frozen
class Moment:
    """Seconds from the midnight that begins `day`; they may run past 24 hours."""

    seconds: int
    day: date | None = None
    zone: int | None = None

    def since(self, first_day: date | None) -> int:
        if self.day is None or first_day is None:
            return self.seconds
        return (self.day - first_day).days * DAY + self.seconds


def row_moments(
    rows: Iterable[Row], order: str | None, expected: Container[date] = ()
) -> dict[Row, Moment]:
    """From the columns `time` and `date`, for the rows that have a time."""
    timed = [row for row in rows if not row["time"].is_blank]
    found = moments([row["time"] for row in timed], order, expected)
    dated = {row: row["date"] for row in timed if not row["date"].is_blank}
    days = dates({cell: day_text(cell) for cell in dated.values()}, order, expected)
    by_row = {row: found[row["time"]] for row in timed}
    for row, cell in dated.items():
        if by_row[row].day not in (None, days[cell]):
            raise cell.refusal("is not the date that the time has; correct one of the two")
        by_row[row] = evolve(by_row[row], day=days[cell])
    return by_row


def day_text(cell: Cell) -> str:
    """A date cell without the midnight that programs add to it."""
    return re.sub(r"[ T]0?0:00(:00(\.0+)?)?$", "", cell.text)


def moments(
    cells: Iterable[Cell], order: str | None = None, expected: Container[date] = ()
) -> dict[Cell, Moment]:
    found: dict[Cell, Moment] = {}
    bare: dict[Cell, tuple[str, str]] = {}
    day_texts: dict[Cell, str] = {}
    for cell in cells:
        if isinstance(cell.value, datetime | time | timedelta):
            found[cell] = _native(cell, cell.value)
        elif number := _BARE.fullmatch(cell.text):
            bare[cell] = (number[1], number[2] or "")
        elif len(cell.text) < 80 and (match := _TIME.fullmatch(cell.text)):
            found[cell] = _clock(cell, match)
            if days := re.fullmatch(r"([0-9]{1,3}) days?", match["date"] or ""):
                found[cell] = Moment(found[cell].seconds + int(days[1]) * DAY)
            elif match["date"]:
                day_texts[cell] = match["date"]
        else:
            raise cell.refusal(f"is not a time; {_CURE}")
    for cell, day in dates(day_texts, order, expected).items():
        found[cell] = _on_day(found[cell], day)
    return _in_one_zone(found | _bare_numbers(bare))


def duration(cell: Cell) -> timedelta:
    if match := _DURATION.fullmatch(cell.text.casefold()):
        return timedelta(seconds=int(match[1]) * (1 if match[2] else 60 if match[3] else 3600))
    if re.fullmatch(r"[0-9]+", cell.text) and cell.text.strip("0"):
        raise cell.refusal(f"has no unit; write {cell.text[:7]} min, or H:MM")
    return timedelta(seconds=moments([cell])[cell].seconds if cell.text.strip("0") else 0)


def _native(cell: Cell, value: datetime | time | timedelta) -> Moment:
    if isinstance(value, timedelta):
        if value < timedelta(0):
            raise cell.refusal(f"is before midnight; {_CURE}")
        return Moment(round(value.total_seconds()))
    seconds = round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    moment = Moment(seconds)
    return _on_day(moment, value.date()) if isinstance(value, datetime) else moment


def _on_day(moment: Moment, day: date) -> Moment:
    """A spreadsheet gives a time without a date the first days of its own calendar."""
    if day.year > 1905:
        return evolve(moment, day=day)
    # The year 1900 is a leap year to spreadsheets.
    first = date(1904, 1, 1) if day.year >= 1904 else date(1899, 12, 31)
    days = max(0, (day - first).days) + (date(1900, 3, 1) <= day < date(1904, 1, 1))
    return Moment(moment.seconds + days * DAY)


def _clock(cell: Cell, match: re.Match[str]) -> Moment:
    hours = int(match["hours"])
    if half := (match["half"] or "").casefold():
        if hours > 12:
            raise cell.refusal(f"is not a time; {_CURE}")
        hours = hours % 12 + 12 * (half == "p")
    seconds = round(float((match["seconds"] or "0").replace(",", ".")))
    seconds += hours * 3600 + int(match["minutes"] or 0) * 60 + int(match["days"] or 0) * DAY
    zone = 0 if match["utc"] else None
    if match["sign"]:
        zone = int(match["sign"] + "1") * (int(match["zone"]) * 60 + int(match["zone_minutes"]))
        if not match["date"]:  # more likely from 05:30 to 06:00 than six hours behind Greenwich
            raise cell.refusal(f"is not one time; {_CURE}")
    return Moment(seconds, zone=zone)


def _in_one_zone(found: dict[Cell, Moment]) -> dict[Cell, Moment]:
    """When the clocks change in the night, the whole night keeps the time in which it began."""
    if len({moment.zone for moment in found.values()}) < 2:
        return found
    for cell, moment in found.items():
        if moment.zone is None:
            raise cell.refusal("has no time zone, but other times have; give all or none one")
    first = min(found.values(), key=lambda moment: moment.since(date.min)).zone or 0
    return {
        cell: Moment(moment.seconds + 60 * (first - (moment.zone or 0)), moment.day)
        for cell, moment in found.items()
    }


def _bare_numbers(bare: Mapping[Cell, tuple[str, str]]) -> dict[Cell, Moment]:
    """7.05, 0705 and 0.295139 can all be 07:05, so a column must show which it means."""
    wholes = [whole for whole, _ in bare.values()]
    parts = [part for _, part in bare.values()]
    if all(int(whole) in SERIALS for whole in wholes) or (
        any(len(part) > 2 for part in parts) and all(whole in "012" for whole in wholes)
    ):
        return {cell: _from_days(*number) for cell, number in bare.items()}
    if not any(parts) and 2 < max(map(len, wholes)) < 5:
        clocks = {cell: divmod(int(whole), 100) for cell, (whole, _) in bare.items()}
    else:
        shows_minutes = any(len(part) == 2 and whole not in "01" for whole, part in bare.values())
        decimal_hours = "5" in parts and set(parts) <= {"", "0", "25", "5", "75"}
        clocks = {}
        for cell, (whole, part) in bare.items():
            if len(part) > 2 or len(whole) > 3 or decimal_hours or not shows_minutes:
                raise cell.refusal(f"could be several times; {_CURE}")
            clocks[cell] = (int(whole), int(part.ljust(2, "0")))
    for cell, (_, minutes) in clocks.items():
        if minutes > 59:
            raise cell.refusal(f"is not a time; {_CURE}")
    return {cell: Moment(3600 * hours + 60 * minutes) for cell, (hours, minutes) in clocks.items()}


def _from_days(whole: str, part: str) -> Moment:
    """A fraction that was cut short means the whole minute within its precision, if any."""
    seconds = float(f"0.{part}") * DAY
    minute = 60 * round(seconds / 60)
    rounded = minute if abs(seconds - minute) <= DAY * 0.5 * 0.1 ** len(part) else round(seconds)
    if int(whole) in SERIALS:
        return Moment(rounded, from_serial(int(whole)))
    return Moment(rounded + int(whole) * DAY)
