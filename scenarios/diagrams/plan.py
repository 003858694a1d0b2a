"""A plan of unit diagrams. One with unknown names still loads, and the validator reports them."""

from collections.abc import Mapping
from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Plan
from sidings.scenarios.core.network import TOTALS
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located


@frozen(field_transformer=located, kw_only=True)
class Visit:
    """Where a unit goes between two trips: to a depot for maintenance, or to a station overnight.

    Attributes:
        after: The trip that it follows; None before the unit's first trip.
        depot: The depot that maintains the unit.
        start: When the maintenance starts, in the hours of the diagram that has the visit.
        station: In place of a depot and a start, the station at which the unit stays overnight.
    """

    after: str | None = field(converter=optional(values.name), default=None)
    depot: str | None = field(converter=optional(values.name), default=None)
    start: timedelta | None = field(converter=optional(values.time), default=None)
    station: str | None = field(converter=optional(values.name), default=None)

    def __attrs_post_init__(self) -> None:
        if (self.depot is None) == (self.station is None):
            raise InputError("give either a depot, for maintenance, or a station, for the night")
        if self.depot is not None and self.start is None:
            raise InputError("is missing; say when the maintenance starts", "start")
        if self.depot is None and self.start is not None:
            raise InputError("is only for a visit to a depot; remove it", "start")


@frozen(field_transformer=located)
class Composition:
    """The order of the units in a trip's train.

    Attributes:
        trip: The trip.
        units: The units whose diagrams have it, from front to rear.
    """

    trip: str = field(converter=values.name)
    units: tuple[str, ...] = field(converter=values.names)


@frozen(field_transformer=located)
class Diagram:
    """One unit's work in a day, or in one period of a plan that repeats.

    Attributes:
        unit: Its name.
        type: Its type; it may be left out if the scenario has only one.
        trips: The trips that it runs, in order. Empty runs follow from them.
        visits: Its visits, of which at most one follows each trip.
        next: The diagram that the unit runs in the next period, or the end that it is handed on to.
    """

    unit: str = field(converter=values.name)
    type: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    trips: tuple[str, ...] = field(converter=values.names)
    visits: tuple[Visit, ...] = field(converter=values.items, default=(), kw_only=True)
    next: str | None = field(converter=optional(values.name), default=None, kw_only=True)


@frozen(field_transformer=located, kw_only=True)
class DiagramsPlan(Plan):
    """The day of every unit that is used.

    Attributes:
        cost: The cost by part, as its maker counts it. The replay counts for itself.
        diagrams: One for each unit.
        compositions: The order of the units in trains of several, if the scenario asks for it.
    """

    kind: ClassVar[str] = "diagrams-plan"

    cost: Mapping[str, float] = field(
        converter=values.totals, factory=dict, hash=False, metadata=TOTALS
    )
    diagrams: tuple[Diagram, ...] = field(
        converter=values.items, default=(), metadata=ALWAYS_WRITTEN
    )
    compositions: tuple[Composition, ...] = field(converter=values.items, default=())
