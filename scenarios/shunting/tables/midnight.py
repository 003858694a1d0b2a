"""Where the day begins, in a timetable that passes midnight without saying so.

Three things bear witness: a departure needs its units to have come, rows are mostly in time
order, and a timetable leaves out its longest quiet spell. Where they disagree, the user is asked.
"""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from attrs import frozen

from sidings.scenarios.errors import warn
from sidings.scenarios.tables.cells import Cell
from sidings.scenarios.tables.times import DAY
from sidings.scenarios.values import clock

_MOST_TRIED = 30


@frozen
class Entry:
    seconds: int
    departs: bool
    types: Sequence[str]
    cell: Cell


def shifted(seconds: int, day_start: int) -> int:
    return seconds + DAY if seconds < day_start else seconds


def find_day_start(entries: Sequence[Entry], standing: Sequence[str], dated: bool) -> int:
    """Times before the result belong to the next day; 0 takes all as written."""
    if not entries:
        return 0
    starts = _by_span(entries)
    possible = [start for start in starts if _has_units(entries, standing, start)]
    if 0 in possible and (dated or any(entry.seconds >= DAY for entry in entries)):
        return 0
    start = _weigh(entries, possible or starts, shortest=starts[0], only_way=len(possible) == 1)
    if start is None:
        if dated:
            return 0
        night = next(start for start in (*possible, *starts) if start)
        raise min(entries, key=lambda entry: entry.seconds).cell.refusal(
            f"could be on the first day or after midnight; give --day-start {clock(night)} if the "
            "timetable begins then, or --day-start 00:00 to take all times as written"
        )
    if start:
        last = max(entry.seconds for entry in entries if entry.seconds < start)
        warn(
            f"is read as running from {clock(start)} past midnight, so times up to {clock(last)} "
            "are on the next day; if wrong, give --day-start",
            entries[0].cell.source,
        )
    return start


def _weigh(
    entries: Sequence[Entry], possible: Sequence[int], shortest: int, only_way: bool
) -> int | None:
    directions = [[entry for entry in entries if entry.departs == way] for way in (False, True)]
    ordered = [s for s in possible if all(_in_order(trains, s) for trains in directions)]
    likely = [start for start in ordered if _in_order(entries, start)] or ordered
    if likely:
        start = 0 if 0 in likely else shortest if shortest in likely else likely[0]
        # Arrivals may be listed before departures out of habit alone.
        rivals = len(likely) > 1 or 0 in ordered
        return None if rivals and start not in (0, shortest) else start
    if shortest in possible:
        return None if shortest and 0 in possible else shortest
    if 0 in possible or (shortest == 0 and all(_in_order(trains, 0) for trains in directions)):
        return 0  # in the second case a day that lacks a unit, which solving will tell
    return possible[0] if only_way else None


def _by_span(entries: Sequence[Entry]) -> list[int]:
    """The likeliest starts, beginning with the one that makes the timetable shortest."""
    times = sorted({entry.seconds for entry in entries})
    spans = {0: times[-1] - times[0]}
    for before, start in pairwise(times):
        if start < DAY:
            spans[start] = max(times[-1], before + DAY) - start
    return list(dict.fromkeys([*sorted(spans, key=spans.__getitem__)[:_MOST_TRIED], 0]))


def _in_order(entries: Sequence[Entry], start: int) -> bool:
    return all(a <= b for a, b in pairwise(shifted(entry.seconds, start) for entry in entries))


def _has_units(entries: Sequence[Entry], standing: Sequence[str], start: int) -> bool:
    stock = Counter(standing)
    for entry in sorted(entries, key=lambda entry: (shifted(entry.seconds, start), entry.departs)):
        for unit_type in entry.types:
            stock[unit_type] += -1 if entry.departs else 1
            if stock[unit_type] < 0:
                return False
    return True
