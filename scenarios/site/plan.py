"""A plan for a site. One that misnames things loads all the same, and is invalid."""

from collections.abc import Iterable
from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Plan
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located
from sidings.scenarios.shunting.plan import track_end
from sidings.scenarios.site.layout import ENDS


def unit_ids(value: Iterable[str]) -> tuple[str, ...]:
    """Convert a field to ids of units. It is an InputError if there is none, or one twice."""
    ids = values.names(value)
    if not ids or len(set(ids)) < len(ids):
        raise InputError("must name at least one unit, and none twice")
    return ids


def staff_names(value: Iterable[str]) -> tuple[str, ...]:
    """Convert a field to names of people. It is an InputError if there is one twice."""
    names = values.names(value)
    if len(set(names)) < len(names):
        raise InputError("names a person twice; name each once")
    return names


def route_parts(value: Iterable[str]) -> tuple[str, ...]:
    """Convert a field to the parts of a route. Fewer than two are an InputError."""
    if len(route := values.names(value)) < 2:
        raise InputError("must name every part from the first track to the last")
    return route


@frozen(field_transformer=located)
class Arrive:
    """A timetabled train comes in.

    Attributes:
        train: The train's name.
        time: When; by default as timetabled.
        track: Where the plan takes it to be.
        side: The end that the plan takes it to enter by.
        units: The ids that the plan takes it to bring.
    """

    action: ClassVar[str] = "arrive"

    train: str = field(converter=values.name)
    time: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    side: str | None = field(
        converter=optional(track_end), default=None, kw_only=True, metadata=ENDS
    )
    units: tuple[str, ...] | None = field(converter=optional(unit_ids), default=None, kw_only=True)


@frozen(field_transformer=located)
class Depart:
    """A timetabled train leaves.

    Attributes:
        train: The train's name.
        units: The ids of its units.
        time: When; by default as timetabled.
        track: Where the plan takes it to leave from.
        side: The end that the plan takes it to leave by.
    """

    action: ClassVar[str] = "depart"

    train: str = field(converter=values.name)
    units: tuple[str, ...] = field(converter=unit_ids)
    time: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    side: str | None = field(
        converter=optional(track_end), default=None, kw_only=True, metadata=ENDS
    )


@frozen(field_transformer=located)
class _Timed:
    """The fields of all actions that have a beginning and an end."""

    time: timedelta = field(converter=values.time)
    units: tuple[str, ...] = field(converter=unit_ids)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.until is not None and self.until < self.time:
            raise InputError("is before time; past midnight, write 25:00 for 01:00", "until")


@frozen(field_transformer=located)
class Move(_Timed):
    """A train runs from one track to another, in one direction.

    Attributes:
        time: When it begins.
        units: The ids of all the train's units.
        until: When it ends; by default as soon as it can.
        route: Every part on the way, from the first track to the last.
        driver: The name of the person who drives it, if the site has staff.
    """

    action: ClassVar[str] = "move"

    route: tuple[str, ...] = field(converter=route_parts)
    driver: str | None = field(converter=optional(values.name), default=None, kw_only=True)


@frozen(field_transformer=located)
class Split(_Timed):
    """Units at one end of a train are uncoupled from the rest.

    Attributes:
        time: When it begins.
        units: The ids of the units that are uncoupled together.
        until: When it ends; by default as soon as it can.
        track: Where the plan takes it to happen.
    """

    action: ClassVar[str] = "split"

    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)


@frozen(field_transformer=located)
class Join(_Timed):
    """Trains that stand next to each other are coupled.

    Attributes:
        time: When it begins.
        units: The ids of all the units of the new train.
        until: When it ends; by default as soon as it can.
        track: Where the plan takes it to happen.
    """

    action: ClassVar[str] = "join"

    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)


@frozen(field_transformer=located)
class Service(_Timed):
    """A task is done for units of one train, one unit after the other.

    Attributes:
        time: When it begins.
        units: The ids of the units that get the task.
        until: When it ends; by default as soon as it can.
        task: The task's name.
        facility: The facility's name.
        track: Where the plan takes it to happen.
        staff: The names of the people who do it, in any order, if the site has staff.
    """

    action: ClassVar[str] = "service"

    task: str = field(converter=values.name)
    facility: str = field(converter=values.name)
    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    staff: tuple[str, ...] = field(converter=staff_names, default=(), kw_only=True)


@frozen(field_transformer=located)
class Wait(_Timed):
    """A claim that units stand still. No plan needs one, but the replay checks it.

    Attributes:
        time: From when.
        units: Their ids.
        until: Until when; by default the same moment.
        track: Where.
    """

    action: ClassVar[str] = "wait"

    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)


Action = Arrive | Move | Split | Join | Service | Wait | Depart


@frozen(field_transformer=located, kw_only=True)
class SitePlan(Plan):
    """Everything that happens at a site.

    Attributes:
        actions: In any order, except that those of one kind and second happen as listed.
    """

    kind: ClassVar[str] = "site-plan"

    actions: tuple[Action, ...] = field(converter=values.items, default=(), metadata=ALWAYS_WRITTEN)
