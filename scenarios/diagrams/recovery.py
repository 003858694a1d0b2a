"""What makes a diagrams scenario a recovery: the old plan, its units, and what has happened."""

from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.incidents import Failure
from sidings.scenarios.core.records import located
from sidings.scenarios.diagrams.plan import Composition, Diagram


@frozen(field_transformer=located)
class UnitAtHand:
    """A unit that a new plan can use without needing an extra one.

    Attributes:
        name: Its name in the old plan.
        type: Its type.
        pool: The pool of the trips that it may run.
        station: Where it begins its day. Only a recovery with a moment gives this.
        since: The earliest time at which its first trip can depart.
    """

    name: str = field(converter=values.name)
    type: str = field(converter=values.name)
    pool: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    station: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    since: timedelta = field(converter=values.time, default=timedelta(0), kw_only=True)


@frozen(field_transformer=located)
class Moved:
    """A unit that has set off after its latest trip, on an empty run or for a visit.

    Attributes:
        unit: Its name.
        after: That trip.
        station: Where it is going, or has gone.
        since: When it set off.
    """

    unit: str = field(converter=values.name)
    after: str = field(converter=values.name)
    station: str = field(converter=values.name)
    since: timedelta = field(converter=values.time)


@frozen(field_transformer=located, kw_only=True)
class Recovery:
    """Written by `replan`. A new plan is to stay close to the old one, and keep its past.

    Attributes:
        at: The moment from which the plan may change; None if nothing has happened yet.
        diagrams: The old plan. It still names the trips that are no longer in the timetable.
        compositions: The order of the units in its trains.
        units: The units at hand.
        spare: How many other units there are, of any type and anywhere.
        failed: The units that have broken down.
        moved: The units that have left the station of their latest trip.
    """

    at: timedelta | None = field(converter=optional(values.time), default=None)
    diagrams: tuple[Diagram, ...] = field(converter=values.items, default=())
    compositions: tuple[Composition, ...] = field(converter=values.items, default=())
    units: tuple[UnitAtHand, ...] = field(converter=values.items, default=())
    spare: int = field(converter=values.count, default=0)
    failed: tuple[Failure, ...] = field(converter=values.items, default=())
    moved: tuple[Moved, ...] = field(converter=values.items, default=())
