"""A report made of charts, a work list and a board of what is where."""

from collections.abc import Iterator, Mapping, Sequence

from attrs import frozen

from sidings.reports import drawing
from sidings.reports.drawing import Chart
from sidings.reports.page import Mark, Page, Playback
from sidings.reports.table import Table
from sidings.scenarios.values import seconds
from sidings.validators.verdict import Violation

Chip = tuple[str, int | None]
"""The name of a thing, and the number of its fill."""

Frame = Mapping[str, Sequence[Chip]]
"""What is now at each place that has changed."""


@frozen
class Moment:
    """A step of a replay: a row of the work list, and what it changes."""

    time: int
    train: str | None
    row: Sequence[str]
    frame: Frame
    stressed: bool = False


@frozen(kw_only=True)
class Overview:
    title: str
    facts: Sequence[str]
    charts: Sequence[Chart]
    board: str = ""
    """The board's title; without one there is no plan to play."""
    start: Frame | None = None
    header: Sequence[str] = ()
    moments: Sequence[Moment] = ()
    marks: Sequence[Mark] = ()

    def page(self) -> Page:
        playback, places = None, list(self.start or ())
        if self.start is not None:
            numbers = {place: number for number, place in enumerate(places)}
            frames = (self.start, *(moment.frame for moment in self.moments))
            playback = Playback(
                axis=self.charts[0].axis,
                step_times=[moment.time for moment in self.moments],
                first_frame=0,
                work_list=work_list(self.header, self.moments),
                marks=self.marks,
                data={"frames": [[[numbers[p], chips] for p, chips in f.items()] for f in frames]},
            )
        views = {"overview": self, "places": places, "chart": drawing}
        return Page(
            kind="overview", title=self.title, facts=self.facts, views=views, playback=playback
        )


def work_list(header: Sequence[str], moments: Sequence[Moment]) -> Table:
    stressed = {index for index, moment in enumerate(moments) if moment.stressed}
    return Table(header, [moment.row for moment in moments], stressed)


def marks_of(violations: Sequence[Violation], moments: Sequence[Moment]) -> Iterator[Mark]:
    """Each violation is shown just before the step that commits it."""
    at: dict[int, list[int]] = {}
    for index, moment in enumerate(moments):
        at.setdefault(moment.time, []).append(index)
    for number, violation in enumerate(violations, 1):
        if violation.time is None:
            yield Mark(number, violation)
        elif (time := seconds(violation.time)) in at:
            index = max(at[time], key=lambda index: moments[index].train == violation.train)
            yield Mark(number, violation, time, index + 1, index)
        else:
            yield Mark(number, violation, time, None, sum(m.time < time for m in moments))
