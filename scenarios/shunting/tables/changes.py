"""The changes to a yard's night as a table."""

from collections.abc import Callable, Mapping, Sequence
from datetime import timedelta
from typing import Any, Protocol, TypeVar, get_args

from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.formats.tables import changes, columns
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.names import Names, new_name
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.changes import (
    AddArrival,
    AddDeparture,
    Change,
    Delay,
    Reform,
)
from sidings.scenarios.shunting.parts import Train, Unit
from sidings.scenarios.shunting.scenario import ShuntingScenario, horizon
from sidings.scenarios.shunting.tables import timetable, units

T = TypeVar("T")

CHANGES = changes.layout(
    *("train", "by", "time", "unit", "track", "units", "ids", "prefer", "side"),
    *("since", "until"),
    unit=("ids",),
    units=("composition",),
    ids=(),
)


def read_changes(
    scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading
) -> dict[Row, Change]:
    """The change in each row. A delay may give the train's new `time` in place of `by`."""
    types = Names("unit type", scenario.type_named)

    def units_in(row: Row) -> list[Unit]:
        return units.read_units([row], types)

    span, of_units = horizon(scenario), ("ids", "prefer")
    bands = changes.times(span, reading, rows, "since", "until")
    return ChangeReader(scenario, span, rows, reading, Train, units_in, of_units).read(
        get_args(Change),
        track=columns.references(Names("track", scenario.track_named)),
        side=timetable.SIDES,
        since=bands,
        until=bands,
    )


class _Timetabled(Protocol):
    @property
    def name(self) -> str: ...
    @property
    def time(self) -> timedelta: ...


class _Night(Protocol):
    """A yard or a site."""

    @property
    def arrivals(self) -> Sequence[_Timetabled]: ...
    @property
    def departures(self) -> Sequence[_Timetabled]: ...
    @property
    def fleet(self) -> Mapping[str, object]: ...
    def when(self, moment: timedelta) -> str: ...


class ChangeReader:
    """Reads the changes to the night of a yard or a site.

    Args:
        scenario: What the changes happen to.
        span: The time that it covers.
        rows: The table.
        reading: What the user has said about it.
        train_type: The type of an added train.
        units_in: Reads the units of an added or reformed train from its row.
        of_units: The columns besides `units` that `units_in` reads.
    """

    def __init__(
        self,
        scenario: _Night,
        span: Horizon,
        rows: Sequence[Row],
        reading: Reading,
        train_type: type,
        units_in: Callable[[Row], object],
        of_units: Sequence[str],
    ) -> None:
        self._scenario, self._rows = scenario, rows
        self._train_type, self._units_in, self._of_units = train_type, units_in, of_units
        self._due = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
        self._readers: dict[str, columns.Column] = {
            "train": changes.trains("train", dict(self._due), span),
            "by": columns.durations,
            "unit": columns.references(Names("unit", scenario.fleet)),
            "name": columns.each(new_name),
            "time": changes.times(span, reading, rows, "time"),
        }

    def read(self, actions: Sequence[type[T]], **readers: columns.Column) -> dict[Row, T]:
        """The change in each row, given the types of change and the readers of their own fields."""
        found = read_each(self._rows, lambda row: self._change(row, actions, readers))
        return dict(zip(self._rows, found, strict=True))

    def _change(
        self, row: Row, actions: Sequence[type[Any]], readers: Mapping[str, columns.Column]
    ) -> Any:
        """Changes are made in order, so a later row must see the times that this one leaves."""
        cls = changes.action_of(row, actions)
        own = {**self._readers, **readers, "units": columns.each(lambda _: self._units_in(row))}
        if cls.action in (AddArrival.action, AddDeparture.action):
            train: _Timetabled = changes.record(
                self._train_type, row, own, {"name": "train"}, self._of_units
            )
            self._due.setdefault(train.name, train.time)
            return cls(train)
        if cls is Delay and row["by"].is_blank and not row["time"].is_blank:
            change = self._delay_until(row)
        else:
            also = self._of_units if cls.action == Reform.action else ()
            change = changes.record(cls, row, own, also=also)
        if isinstance(change, Delay) and change.train in self._due:
            self._due[change.train] += change.by
        return change

    def _delay_until(self, row: Row) -> Delay:
        """The delay in a row that gives the train's new time. The rest is read as usual."""
        unmoved = row.with_cells(by=Cell("0:00", row["time"].place, row.source))
        name = changes.record(Delay, unmoved, self._readers, also=["time"]).train
        name = Names("train", self._due).require(name, row["train"])
        time, due = self._readers["time"]([row["time"]])[row["time"]], self._due[name]
        assert isinstance(time, timedelta)
        if time < due:
            problem = f"is before {name} is due, at {self._scenario.when(due)}"
            raise row["time"].refusal(f"{problem}; give a later time, such as 25:10")
        return Delay(name, time - due)
