"""What went wrong, for `replan`."""

from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.circulation.scenario import CirculationScenario
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.kinds import Changes
from sidings.scenarios.core.network import PRICE
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, Delay, Shorten


@frozen(field_transformer=located)
class Connect:
    """A trip's train goes on with another trip, as when trains turn short of a blockage.

    Attributes:
        trip: Its name.
        next: The trip that its train now runs next; none if left out.
        turns: Whether the train changes direction before that trip.
    """

    action: ClassVar[str] = "connect"

    trip: str = field(converter=values.name)
    next: str | None = field(converter=optional(values.name), default=None)
    turns: bool = field(converter=values.flag, default=False, kw_only=True)


def station_names(value: tuple[str, ...]) -> tuple[str, ...]:
    """Check the stations of a stretch of line, of which there must be two or more."""
    stations = values.names(value)
    if len(stations) < 2:
        raise InputError('must name two stations or more, such as ["North", "Central"]')
    return stations


@frozen(field_transformer=located)
class CloseLine:
    """No train enters a stretch of line while it is closed. Those on it run on to its end.

    Attributes:
        between: The stations along the stretch, in order. A trip between any two is on it.
        until: When it opens again.
        since: When it closes; by default at once.
    """

    action: ClassVar[str] = "close-line"

    between: tuple[str, ...] = field(converter=station_names)
    until: timedelta = field(converter=values.time)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)


@frozen(field_transformer=located)
class CloseTrack:
    """A depot track closes for the rest of the day, with whatever stands on it.

    Attributes:
        track: The track's name.
        station: The depot's station, if several depots have such a track.
    """

    action: ClassVar[str] = "close-track"

    track: str = field(converter=values.name)
    station: str | None = field(converter=optional(values.name), default=None, kw_only=True)


Change = Cancel | Delay | Shorten | AddTrip | Connect | CloseLine | CloseTrack | FailUnit


@frozen(field_transformer=located)
class CirculationChanges(Changes[CirculationScenario]):
    """Changes to a circulation, made in the order given, and the prices of coping with them.

    Attributes:
        changes: What went wrong.
        changed_trip: The price of giving a trip other types than the old plan does.
        cancellation: The price of a further cancelled trip, in place of the scenario's.
        missing_seat_km: The price of a missing seat for a kilometre, in place of the scenario's.
        missing_unit: The price of a unit short at the end, in place of the scenario's.
    """

    kind: ClassVar[str] = "circulation-changes"

    changes: tuple[Change, ...] = field(converter=values.items, metadata=ALWAYS_WRITTEN)
    changed_trip: float | None = field(
        converter=optional(values.price), default=None, kw_only=True, metadata=PRICE
    )
    cancellation: float | None = field(
        converter=optional(values.price), default=None, kw_only=True, metadata=PRICE
    )
    missing_seat_km: float | None = field(
        converter=optional(values.price), default=None, kw_only=True, metadata=PRICE
    )
    missing_unit: float | None = field(
        converter=optional(values.price), default=None, kw_only=True, metadata=PRICE
    )
