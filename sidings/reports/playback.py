"""What the page's player steps through: a replay's steps, their work list and their violations.

The player shows one frame at a time. Frame 0 is the start, and frame n is the state after step n.
"""

from bisect import bisect_left
from collections.abc import Sequence

from attrs import frozen

from sidings.reports.plain_words import retimed
from sidings.reports.table import Listing, Table
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.values import seconds
from sidings.validators.core.verdict import Violation


@frozen
class Mark:
    """A violation, and where to find it in the playback.

    Attributes:
        number: Its place in the verdict, from 1.
        violation: The violation.
        time: When it happens, if it has a time.
        step: The step that commits it, from 1, if there is one.
        frame: The frame in which it is best seen, if it has a time.
    """

    number: int
    violation: Violation
    time: int | None = None
    step: int | None = None
    frame: int | None = None

    @property
    def words(self) -> str:
        """The violation's message, as the page shows it."""
        return retimed(self.violation.message)


@frozen(kw_only=True)
class Playback:
    """All that the player needs, whatever picture it drives.

    Attributes:
        axis: The time that the slider covers.
        step_times: The time of each step, in order.
        work_list: Any rows about the start, and then a row for each step.
        marks: Every violation, in the order of the verdict.
        first_frame: The frame at which the page opens.
    """

    axis: TimeAxis
    step_times: Sequence[int]
    work_list: Table
    marks: Sequence[Mark]
    first_frame: int = 0


@frozen
class Event:
    """One step of a replay, as a row of the work list.

    Attributes:
        time: When it begins.
        train: The train or trip that it concerns, as a violation would name it.
        row: Its cells in the work list.
        stressed: Whether that row stands out.
        names: The units, trains and places by which a search finds it.
    """

    time: int
    train: str | None
    row: Sequence[str]
    stressed: bool = False
    names: Sequence[str] = ()


def work_list(header: Sequence[str], events: Sequence[Event]) -> Table:
    """Make a table with a row for each event."""
    stressed = {index for index, event in enumerate(events) if event.stressed}
    return Table(header, [event.row for event in events], stressed, [e.names for e in events])


def listing(name: str, summary: str, header: Sequence[str], events: Sequence[Event]) -> Listing:
    """Make the listing of the events that concern one unit or place."""
    return Listing(name, summary, work_list(header, events).without_empty_columns())


def playback_of(
    axis: TimeAxis, header: Sequence[str], events: Sequence[Event], violations: Sequence[Violation]
) -> Playback:
    """Make the playback of some events, which must be in order of time."""
    return Playback(
        axis=axis,
        step_times=[event.time for event in events],
        work_list=work_list(header, events),
        marks=_marks(violations, events),
    )


def steps_by_time(step_times: Sequence[int]) -> dict[int, list[int]]:
    """Return for each time the indices of the steps that begin then."""
    indices: dict[int, list[int]] = {}
    for index, time in enumerate(step_times):
        indices.setdefault(time, []).append(index)
    return indices


def _marks(violations: Sequence[Violation], events: Sequence[Event]) -> list[Mark]:
    """Find the step that commits each violation, and show the frame just before it."""
    times = sorted(event.time for event in events)
    steps_at = steps_by_time([event.time for event in events])
    marks = []
    for number, violation in enumerate(violations, 1):
        time = None if violation.time is None else seconds(violation.time)
        if time is None:
            marks.append(Mark(number, violation))
        elif time in steps_at:
            same_train = [i for i in steps_at[time] if events[i].train == violation.train]
            index = (same_train or steps_at[time])[0]
            marks.append(Mark(number, violation, time, step=index + 1, frame=index))
        else:
            marks.append(Mark(number, violation, time, frame=bisect_left(times, time)))
    return marks
