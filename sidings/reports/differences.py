"""What a new plan does differently from the old one, for every kind of problem."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, timedelta
from typing import NamedTuple

from attrs import frozen

from sidings.reports.plain_words import retimed
from sidings.reports.table import Table, Time
from sidings.scenarios.core.values import clock


@frozen
class Difference:
    """One thing that replanning has changed.

    Attributes:
        time: When it happens.
        subject: The train, trip or unit concerned.
        aspect: What has changed about it, such as `timetable`, `composition` or `track`.
        before: As it was, in words.
        after: As it is now.
    """

    time: timedelta
    subject: str
    aspect: str
    before: str
    after: str

    def to_dict(self) -> dict[str, str]:
        """Return the attributes as JSON values, with the time as a clock shows it."""
        fields = {"subject": self.subject, "aspect": self.aspect}
        return {"time": clock(self.time), **fields, "before": self.before, "after": self.after}


Aspects = Mapping[str, tuple[timedelta, Mapping[str, str]]]
"""For each train or unit of a plan, its time and each of its aspects in words."""


def of_aspects(before: Aspects, after: Aspects) -> Iterator[Difference]:
    """Yield each aspect that has changed. A subject that is gone has been cancelled."""
    for subject, (time, aspects) in {**before, **after}.items():
        was = before[subject][1] if subject in before else {}
        now = aspects if subject in after else {"timetable": "cancelled"}
        for aspect, words in now.items():
            if words != was.get(aspect, "none"):
                yield Difference(time, subject, aspect, was.get(aspect, "none"), words)


class Order(NamedTuple):
    """A move or other work in a plan. `details` has whatever the `words` do not show of it."""

    time: timedelta
    subject: str
    aspect: str
    words: str
    details: object


def of_orders(before: Sequence[Order], after: Sequence[Order]) -> Iterator[Difference]:
    """Yield the orders added and dropped. A pair of them for the same units is one difference."""
    kept = set(before) & set(after)
    dropped = [order for order in before if order not in kept]
    for new in (order for order in after if order not in kept):
        old = next((o for o in dropped if (o.subject, o.aspect) == (new.subject, new.aspect)), None)
        if old is not None:
            dropped.remove(old)
        yield Difference(new.time, new.subject, new.aspect, old.words if old else "none", new.words)
    for old in dropped:
        yield Difference(old.time, old.subject, old.aspect, old.words, "none")


def as_table(differences: Sequence[Difference], when: Callable[[timedelta], str]) -> Table:
    """Make a table with a row for each difference. `when` puts a time into words."""
    rows = [(when(d.time), d.subject, d.aspect, d.before, d.after) for d in differences]
    return Table(("Time", "What", "Change", "Was", "Now"), rows)


def as_page_table(differences: Sequence[Difference], first_day: date | None) -> Table:
    """Make that table as a page shows it: with clock times, and with names for its search."""
    table = as_table(differences, lambda time: Time.of(time, first_day))
    rows = [
        (*row[:3], *(retimed(words, all_are_moments=True) for words in row[3:]))
        for row in table.rows
    ]
    names = [each.subject.removeprefix("unit ").split(" + ") for each in differences]
    return Table(table.header, rows, names=names)
