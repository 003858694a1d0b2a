"""The parts of a diagrams scenario that say when and where units are maintained."""

from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.network import PRICE
from sidings.scenarios.core.records import located


@frozen(field_transformer=located, kw_only=True)
class Maintenance:
    """How often units must visit a depot.

    Attributes:
        type: The unit type that it is for; by default each type that has no entry of its own.
        max_km: The most kilometres from one visit to the next, empty runs included.
        max_time: The longest time from the end of one visit to the start of the next.
    """

    type: str | None = field(converter=optional(values.name), default=None)
    max_km: float | None = field(converter=optional(values.kilometres), default=None)
    max_time: timedelta | None = field(converter=optional(values.time), default=None)

    def __attrs_post_init__(self) -> None:
        if self.max_km is None and self.max_time is None:
            raise InputError("is missing; give max_km, max_time or both", "max_km")


@frozen(field_transformer=located)
class Opening:
    """A stretch of time in which a depot works.

    Attributes:
        since: When it opens, in the hours of the timetable.
        until: When it closes.
    """

    since: timedelta = field(converter=values.time)
    until: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class Depot:
    """A place where units are maintained.

    Attributes:
        name: Its name.
        station: The station at which it lies.
        duration: How long a visit takes.
        types: The unit types that it serves; by default all.
        capacity: The most units that it maintains at once; by default any number.
        hours: When it works; by default always. A visit must lie within one opening.
        cost: The price of each unit's visit.
    """

    name: str = field(converter=values.name)
    station: str = field(converter=values.name)
    duration: timedelta = field(converter=values.time)
    types: tuple[str, ...] = field(converter=values.names, default=(), kw_only=True)
    capacity: int | None = field(
        converter=optional(values.at_least_one), default=None, kw_only=True
    )
    hours: tuple[Opening, ...] = field(converter=values.items, default=(), kw_only=True)
    cost: float = field(converter=values.price, default=0, kw_only=True, metadata=PRICE)

    def __attrs_post_init__(self) -> None:
        if not self.duration:
            raise InputError('is 0; give the time that a visit takes, such as "4:00"', "duration")
        limits.check_count(self.hours, limits.RULES, "openings", "hours")


@frozen(field_transformer=located)
class Handover:
    """A unit that the plan takes over from the days before it, or hands on to those after it.

    Attributes:
        name: In `starts`, the unit's name. In `ends`, the name that a diagram gives as its `next`.
        station: Where the unit is.
        time: When it is there.
        type: Its type. A start may leave it out if there is only one, and an end if any will do.
        km: The kilometres since its last visit to a depot, or at an end those until its next.
        elapsed: The time since its last visit, or at an end the time until its next.
    """

    name: str = field(converter=values.name)
    station: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)
    type: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    km: float = field(converter=values.kilometres, default=0, kw_only=True)
    elapsed: timedelta = field(converter=values.time, default=timedelta(0), kw_only=True)
