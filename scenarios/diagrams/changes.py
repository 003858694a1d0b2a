"""What has changed about a timetable or its units, for `replan`."""

from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.kinds import Changes
from sidings.scenarios.core.network import Seats, seat_numbers
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, Delay, Shorten
from sidings.scenarios.diagrams.scenario import DiagramsScenario


@frozen(field_transformer=located)
class Retime:
    """A trip gets other times. Given only one of the two, it keeps its running time.

    Attributes:
        trip: Its name.
        departs: When it now leaves.
        arrives: When it now arrives.
    """

    action: ClassVar[str] = "retime"

    trip: str = field(converter=values.name)
    departs: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    arrives: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        if self.departs is None and self.arrives is None:
            raise InputError("is missing; give departs, arrives or both", "departs")


@frozen(field_transformer=located)
class SetDemand:
    """A trip needs another number of seats.

    Attributes:
        trip: Its name.
        demand: The seats wanted: a number, or one for each class.
    """

    action: ClassVar[str] = "set-demand"

    trip: str = field(converter=values.name)
    demand: Seats = field(converter=seat_numbers, hash=False)


@frozen(field_transformer=located)
class AddSpare:
    """There are spare units, which the new plan may use to save changes.

    Attributes:
        units: How many. They may be of any type that the fleet allows, and begin anywhere.
    """

    action: ClassVar[str] = "add-spare"

    units: int = field(converter=values.at_least_one, default=1)


Change = Cancel | Delay | Retime | Shorten | AddTrip | SetDemand | FailUnit | AddSpare


@frozen(field_transformer=located)
class DiagramsChanges(Changes[DiagramsScenario]):
    """Changes to the trips or the units of a diagrams scenario.

    Attributes:
        changes: They are made in this order.
    """

    kind: ClassVar[str] = "diagrams-changes"

    changes: tuple[Change, ...] = field(converter=values.items, metadata=ALWAYS_WRITTEN)
