"""The times in a plan table, which the scenario helps to read."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from itertools import accumulate

from sidings.scenarios.core import limits
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.values import seconds
from sidings.scenarios.formats.tables.namesakes import agrees
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import Moment
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.scenario import ShuntingScenario

Span = tuple[int, int]
"""The first and the last second of a stretch of time."""

_NEVER = limits.HOURS * 3600


def move_times(
    scenario: ShuntingScenario,
    rows: Sequence[Row],
    moves: Iterable[Row],
    trains: Mapping[Row, Train | None],
    found: Mapping[Row, Moment],
) -> dict[Row, timedelta]:
    """When each move begins. The rows of trains must have the timetable's times, if they have any.

    Args:
        scenario: What the plan is for.
        rows: The whole table.
        moves: Its rows of moves.
        trains: The train of each row, if it has one.
        found: The rows' times as they are written.
    """
    timetable = [seconds(train.time) for train in (*scenario.arrivals, *scenario.departures)]
    start = min(timetable, default=0) if scenario.start is None else seconds(scenario.start)
    closings = [seconds(closure.since) for closure in scenario.closures if closure.since]
    horizon = (start, max([*timetable, *closings], default=0))
    first_day = scenario.date or _day_shown_by_trains(found, trains)
    counts_on = any(moment.seconds >= DAY for moment in found.values())
    neighbours, times = _neighbours(rows, trains), {}

    def move_time(row: Row) -> int:
        given = found.get(row)
        if given is None:
            raise row["time"].refusal("is not a time; give the time at which the move begins")
        if given.day and first_day is None:
            raise row["time"].refusal('has a date, but the scenario has none; set its "date"')
        time = given.since(first_day)
        if not 0 <= time <= _NEVER:
            raise row["time"].refusal("is outside the scenario's days; correct it")
        if given.day is None and not given.counts_days and time < DAY <= horizon[1]:
            return _on_its_day(row, time, horizon, neighbours[row], counts_on)
        return time

    with Problems() as problems:
        for row, moment in found.items():
            if (train := trains[row]) and not agrees(seconds(train.time), moment, first_day):
                problem = (
                    f"is not the time of {train.name}, which the scenario has at "
                    f"{scenario.when(train.time)}; correct one of the two, or clear the cell"
                )
                problems.add(row["time"].refusal(problem))
        for row in moves:
            with problems.noted:
                times[row] = timedelta(seconds=move_time(row))
    return times


def _day_shown_by_trains(
    found: Mapping[Row, Moment], trains: Mapping[Row, Train | None]
) -> date | None:
    """The date of the scenario's first day, as the first train with a dated row implies it."""
    for row, moment in found.items():
        if (train := trains[row]) and moment.day:
            return moment.day - timedelta(days=train.time.days - moment.seconds // DAY)
    return None


def _neighbours(rows: Sequence[Row], trains: Mapping[Row, Train | None]) -> dict[Row, Span]:
    """The times of the nearest trains above and below each row."""
    times = [seconds(train.time) if (train := trains[row]) else None for row in rows]

    def latest(known: int, time: int | None) -> int:
        return known if time is None else time

    above = list(accumulate(times, latest, initial=0))[1:]
    below = list(accumulate(reversed(times), latest, initial=_NEVER))[1:]
    return dict(zip(rows, zip(above, reversed(below), strict=True), strict=True))


def _on_its_day(row: Row, time: int, horizon: Span, neighbours: Span, counts_on: bool) -> int:
    """Put a move's time of day on its day, in a scenario of several days.

    The day is the only one on which the time lies within the scenario, or else between the trains
    above and below the row. A time outside the scenario on every day gets the nearest. `counts_on`
    says that the table has hours past 24, so that a time may be taken as written.
    """

    def within(span: Span, candidates: Iterable[int]) -> list[int]:
        return [candidate for candidate in candidates if span[0] <= candidate <= span[1]]

    if counts_on and within(neighbours, [time]):
        return time
    every_day = range(time, horizon[1] + DAY, DAY)
    possible = within(horizon, every_day)
    if not possible:
        return min(every_day, key=lambda each: max(horizon[0] - each, each - horizon[1]))
    if len(possible) > 1:
        possible = within(neighbours, possible)
    if len(possible) == 1:
        return possible[0]
    if counts_on:
        return time
    raise row["time"].refusal(
        "could be on several days; add its date, count the hours on past 24, or put the row "
        "between the trains before and after it"
    )
