"""The units and trains of a site: those of a shunting scenario, with their times and tasks."""

from collections.abc import Iterable
from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import PERIOD, index_by_name, located
from sidings.scenarios.shunting import parts as shunting

_NO_TIME = timedelta(0)


@frozen(field_transformer=located)
class UnitType(shunting.UnitType):
    """A kind of train unit. A train takes the longest of its units' times.

    Attributes:
        name: Its name, such as SLT-4.
        length: Metres.
        family: Only units of one family can be joined. By default the type's own name.
        electric: Whether it needs electrified parts.
        carriages: How many it has.
        reverse_time: How long a train takes to reverse, apart from the walk along it.
        walk_time: What each carriage adds to a reversal.
        split_time: How long it takes to split a train in two.
        couple_time: How long it takes to join two trains.
    """

    electric: bool = field(converter=values.flag, default=False, kw_only=True)
    carriages: int = field(converter=values.at_least_one, default=1, kw_only=True)
    reverse_time: timedelta = field(converter=values.time, default=_NO_TIME, kw_only=True)
    walk_time: timedelta = field(converter=values.time, default=_NO_TIME, kw_only=True)
    split_time: timedelta = field(converter=values.time, default=_NO_TIME, kw_only=True)
    couple_time: timedelta = field(converter=values.time, default=_NO_TIME, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.carriages * values.seconds(self.walk_time) > limits.HOURS * 3600:
            raise InputError("is too long for so many carriages; shorten it", "walk_time")


@frozen(field_transformer=located)
class Task:
    """Work that a unit needs before it leaves, or before the end.

    Attributes:
        name: What it is, as facilities name it.
        time: How long it takes.
        optional: Whether a plan may leave it undone.
        skills: It needs one person for each skill listed, if the site has staff.
    """

    name: str = field(converter=values.name)
    time: timedelta = field(converter=values.time, metadata=PERIOD)
    optional: bool = field(converter=values.flag, default=False, kw_only=True)
    skills: tuple[str, ...] = field(converter=values.names, default=(), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if not self.time:
            raise InputError('must be at least a second, such as "0:10"', "time")
        if len(self.skills) > limits.STAFF_OF_A_TASK:
            problem = f"asks for over {limits.STAFF_OF_A_TASK} people"
            raise InputError(f"{problem}; list one skill for each person", "skills")


@frozen(field_transformer=located)
class Unit:
    """A unit of a train. A type name alone will do in its place.

    Attributes:
        type: The name of its unit type.
        id: Names the unit; in a train that leaves or remains, demands that unit.
        tasks: The work that a unit needs that arrives, or stands at the start.
    """

    shorthand: ClassVar[str] = "type"

    type: str = field(converter=values.name)
    id: str | None = field(converter=optional(values.name), default=None)
    tasks: tuple[Task, ...] = field(converter=values.items, default=(), kw_only=True)

    def __attrs_post_init__(self) -> None:
        if len(index_by_name(self.tasks, "tasks", "tasks")) > limits.TASKS_OF_A_UNIT:
            raise InputError(f"lists over {limits.TASKS_OF_A_UNIT} tasks; merge some", "tasks")


def train_units(value: Iterable[Unit | str]) -> tuple[Unit, ...]:
    """Convert a field to the units of a train, where a type name stands for a unit of that type."""
    units = values.items(value)
    shunting.check_train_size(units)
    return tuple(Unit(unit) if isinstance(unit, str) else unit for unit in units)


@frozen(field_transformer=located)
class Train:
    """A timetabled arrival or departure.

    Attributes:
        name: Its name, which no other train has.
        time: When it arrives or departs. Hours run past 24 for later days.
        units: Its units, front first.
        gateway: The name of its gateway; may be left out where there is only one.
    """

    name: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)
    units: tuple[Unit, ...] = field(converter=train_units)
    gateway: str | None = field(converter=optional(values.name), default=None)


@frozen(field_transformer=located, kw_only=True)
class Standing:
    """A train that is there at the start. Those on one track are listed from the A end.

    Attributes:
        track: Where it stands.
        units: Its units, from the A end.
    """

    track: str = field(converter=values.name)
    units: tuple[Unit, ...] = field(converter=train_units)


@frozen(field_transformer=located, kw_only=True)
class Remaining:
    """A train that must be there at the end.

    Attributes:
        track: Where it must stand. Without it, any track will do, and either way round.
        units: Its units, from the A end.
        position: Of two trains on one track, that with the lower position is nearer the A end.
    """

    track: str | None = field(converter=optional(values.name), default=None)
    units: tuple[Unit, ...] = field(converter=train_units)
    position: int | None = field(converter=optional(values.count), default=None)

    def __attrs_post_init__(self) -> None:
        if self.track is None and self.position is not None:
            raise InputError("needs a track; give one, or leave the position out", "position")
