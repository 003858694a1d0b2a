"""The arrivals and departures, from one table or from several."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, timedelta
from functools import cached_property

from attrs import frozen

from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns, midnight, namesakes
from sidings.scenarios.formats.tables.books import Book, Tables
from sidings.scenarios.formats.tables.cells import Cell, as_text, folded
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, new_name, split
from sidings.scenarios.formats.tables.notes import read_note
from sidings.scenarios.formats.tables.numbers import word
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import Moment, moments, row_moments
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.tables import units
from sidings.scenarios.shunting.tables.layouts import DIRECTIONS

SIDES = columns.words({"a": "A", "b": "B", "any": "any", "either": "any"}, ("A", "B", "any"))
_OF_THE_TRAIN = ("train", "direction", "time", "date", "arrives", "departs", "side", "gateway")


@frozen
class Clocks:
    """Each row's time and the scenario's start, counted from the midnight that begins `day`."""

    times: Mapping[Row, timedelta]
    start: timedelta | None
    day: date | None

    @cached_property
    def _of_cell(self) -> Mapping[Cell, timedelta]:
        return {row["time"]: time for row, time in self.times.items()}

    def time_in(self, cell: Cell) -> timedelta:
        """The time in the cell `time` of one of the rows."""
        return self._of_cell[cell]


def tables_in(book: Book, trains: Layout, *halves: Layout) -> list[Layout]:
    """One table of trains, or one of arrivals and one of departures, or all that the user names."""
    if book.has("trains", by_usual_name=True) or book.has("timetable") or book.has("train"):
        said = {*book.paths, *book.reading.sheets}
        return [trains, *(half for half in halves if half.name in said)]
    found = [half for half in halves if book.has(half.name, by_usual_name=True)]
    # Of two halves, one may be on a sheet with another name, and must not be passed over.
    return list(halves) if found and book.workbook else found or [trains]


def movements(tables: Tables) -> list[Row]:
    """The rows of all tables of trains, each with one `direction` and one `time`."""
    rows = _filled_down(tables.get("trains", ()))
    if rows and not all({"direction", "time"} <= row.cells.keys() for row in rows):
        by_columns = [each for row in rows for each in _by_time_columns(row)]
        rows = sorted(by_columns, key=lambda row: row["direction"].value == "departure")
    for table, direction in (("arrivals", "arrival"), ("departures", "departure")):
        for row in _filled_down(tables.get(table, ())):
            given = row["direction"]
            rows.append(row if as_text(given.value) else _going(row, direction, row["time"]))
    return rows


def _filled_down(rows: Sequence[Row]) -> list[Row]:
    """A row with units, but no train and no time, continues the train above it."""
    filled: list[Row] = []
    for row in rows:
        if filled and not any(as_text(row[column].value) for column in _OF_THE_TRAIN):
            above = filled[-1].cells
            row = row.with_cells(**{name: above[name] for name in _OF_THE_TRAIN if name in above})
        filled.append(row)
    return filled


def _by_time_columns(row: Row) -> Iterator[Row]:
    """A row with a time under `arrives` is an arrival, and with one under `departs` a departure."""
    if {"direction", "time"} <= row.cells.keys():
        yield row
        return
    times = {"arrival": row["arrives"], "departure": row["departs"]}
    given = {way: cell for way, cell in times.items() if cell.look.fault or not cell.is_blank}
    if len(given) == 2 and any(split(row[c]) != split(row[c])[::-1] for c in ("units", "ids")):
        problem = "is read as the order, front first, both arriving and leaving"
        row["units"].warn(f"{problem}; if the train reverses, give its departure a row of its own")
    for direction, cell in given.items() or [("arrival", row["arrives"])]:
        yield _going(row, direction, cell)


def _going(row: Row, direction: str, time: Cell) -> Row:
    """A row that has the given direction, and its time in the given cell."""
    return row.with_cells(direction=Cell(direction, time.place, time.source), time=time)


def departs(row: Row) -> bool:
    """Whether a row is a departure, and not an arrival."""
    return word(row["direction"], DIRECTIONS, ("arrival", "departure")) == "depart"


def check_cells(rows: Sequence[Row], types: Names) -> None:
    """Refuse every cell that is wrong by itself, before the rows are read as a whole."""
    with Problems() as problems:
        for read in (departs, lambda row: units.read_units([row], types)):
            with problems.noted:
                read_each(rows, read)
        with problems.noted:
            SIDES([row["side"] for row in rows])
        for row in rows:
            with problems.noted:
                if not new_name(row["train"]):
                    raise row["train"].error("is empty; give the train's name")
            with problems.noted:
                if row["time"].is_blank:
                    raise row["time"].refusal("is not a time; write one such as 07:05")


def trains_of(rows: Sequence[Row], times: Mapping[Row, timedelta]) -> list[list[Row]]:
    """The rows of each train: those with one name, direction and time.

    The first row of each has a name that no other train has.
    """
    groups: dict[tuple[str, bool, timedelta], list[Row]] = {}
    spelled: dict[tuple[str, bool, timedelta], str] = {}
    for row in rows:
        name, when = row["train"].text, (departs(row), times[row])
        # A row for a further unit may spell the name otherwise.
        name = spelled.setdefault((folded(name), *when), name) if row["ids"].text else name
        groups.setdefault((name, *when), []).append(row)
    firsts = [own[0] for own in groups.values()]
    # A train that leaves at the moment when its namesake comes is the later of the two.
    order = [times[row] + timedelta(microseconds=1 if departs(row) else 0) for row in firsts]
    cells = [row["train"].part(row["train"].value) for row in firsts]
    names = namesakes.distinct(cells, order)
    return [
        [own[0].with_cells(train=names[cell]), *own[1:]]
        for own, cell in zip(groups.values(), cells, strict=True)
    ]


def read_train(
    rows: Sequence[Row],
    time: timedelta,
    types: Names,
    fleet: Names | None = None,
    tracks: Names | None = None,
) -> Train:
    """The train in some rows. With a `fleet` its ids refer to units; without, they name them.

    A note that all its rows have is the train's. If they differ, each is about its row's units.
    """
    first = rows[0]
    side = _of_all_rows(rows, "side", SIDES) or "A"
    track = _of_all_rows(rows, "fixed_track", columns.known_names(tracks)) if tracks else None
    units.check_repeats(rows)
    is_shared = len({row["note"].value for row in rows}) == 1
    note = read_note(first["note"]) if is_shared else ""
    with first.blamed(**units.COLUMNS):
        own = units.read_units(rows, types, fleet, noted=not is_shared)
        return Train(new_name(first["train"]), time, own, side, track=track, note=note)


def _of_all_rows(rows: Sequence[Row], title: str, column: columns.Column) -> str | None:
    """The one value that the rows of a train have in a column; None if all are blank."""
    found = column([row[title] for row in rows])
    value = next(iter(found.values()), None)
    for cell, own in found.items():
        if own != value:
            what = title.replace("_", " ")
            raise cell.refusal(f"differs from row {rows[0].number}; give a train one {what}")
    return None if value is None else str(value)


def read_moments(
    rows: Sequence[Row], stated: date | None, date_order: str | None
) -> dict[Row, Moment]:
    """The rows' times as they are written. `stated` is the scenario's date, if it is set."""
    found = row_moments(rows, date_order, _fortnight(stated))
    if any(moment.day for moment in found.values()):
        with Problems() as problems:
            for row in (row for row, moment in found.items() if moment.day is None):
                problems.add(row["time"].refusal("has no date, but other trains have; give it one"))
    return found


def _fortnight(first: date | None) -> set[date]:
    """The two weeks from a scenario's date. An ambiguous date is read so as to fall in them."""
    return {first + timedelta(days=n) for n in range(14)} if first else set()


def read_clocks(
    found: Mapping[Row, Moment],
    types: Names,
    standing: Sequence[str],
    *,
    stated: date | None,
    start_cell: Cell | None,
    day_start: int | None,
    date_order: str | None,
) -> Clocks:
    """Put each time on its day.

    Args:
        found: The times as they are written.
        types: The unit types.
        standing: The types of the units that are present at the start.
        stated: The setting `date`.
        start_cell: The setting `start`.
        day_start: The setting `day_start`.
        date_order: The order of day, month and year, if the user has given it.
    """
    days = {moment.day for moment in found.values() if moment.day}
    near = {day - timedelta(days=n) for day in days for n in (0, 1)} or _fortnight(stated)
    start = moments([start_cell], date_order, near)[start_cell] if start_cell else None
    first_day = min(filter(None, (*days, stated, start.day if start else None)), default=None)
    seconds = {row: moment.since(first_day) for row, moment in found.items()}
    # One date in a column of its own may be the day of service, with a night that runs past it.
    if days and not (days == {first_day} and all("date" in row.cells for row in found)):
        day_start = 0
    if day_start is None:
        is_counted = midnight.counts_on(found.values())
        day_start = _day_start(seconds, types, standing, is_counted, dated=bool(days))
    times = {row: midnight.shifted(time, day_start) for row, time in seconds.items()}
    begins = None
    if start is not None:
        begins = start.since(first_day)
        # A start without a date, such as 01:00, may lie in the part of the night after midnight.
        wraps = start.day is None and bool(day_start or days) and bool(times)
        if wraps and begins < min(times.values()) and begins + DAY <= max(times.values()) < 2 * DAY:
            begins += DAY
    return Clocks(
        {row: timedelta(seconds=time) for row, time in times.items()},
        None if begins is None else timedelta(seconds=begins),
        first_day,
    )


def _day_start(
    seconds: Mapping[Row, int], types: Names, standing: Sequence[str], is_counted: bool, dated: bool
) -> int:
    """The time of day before which trains belong to the next day, in seconds.

    Only a time by which every departure has had its units come is considered.
    """
    trains = [(time, departs(row), units.types_of(row, types)) for row, time in seconds.items()]

    def has_units(start: int) -> bool:
        stock = Counter(standing)
        for _, leaves, own in sorted(trains, key=lambda t: (midnight.shifted(t[0], start), t[1])):
            for unit_type in own:
                stock[unit_type] += -1 if leaves else 1
                if stock[unit_type] < 0:
                    return False
        return True

    entries = [
        midnight.Entry(time, "departures" if leaves else "arrivals", row["time"])
        for row, (time, leaves, _) in zip(seconds, trains, strict=True)
    ]
    return midnight.find_day_start(entries, has_units, is_counted, dated)
