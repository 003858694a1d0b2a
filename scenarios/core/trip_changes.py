"""The changes to trips that circulations and unit diagrams share, and how they are made."""

from collections.abc import Callable, Collection, Iterable
from datetime import timedelta
from typing import ClassVar

from attrs import evolve, field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, quoted, require
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.records import located


@frozen(field_transformer=located)
class Cancel:
    """A trip does not run.

    Attributes:
        trip: Its name.
    """

    action: ClassVar[str] = "cancel"

    trip: str = field(converter=values.name)


@frozen(field_transformer=located)
class Delay:
    """A trip runs late, and so do its train's next trips until they have caught up.

    Attributes:
        trip: Its name.
        by: How much later it departs and arrives; or only arrives, if it has left.
    """

    action: ClassVar[str] = "delay"

    trip: str = field(converter=values.name)
    by: timedelta = field(converter=values.time)


@frozen(field_transformer=located)
class Shorten:
    """A trip ends early, or begins further on.

    Attributes:
        trip: Its name.
        origin: The station where it now begins.
        departs: When it leaves there.
        destination: The station where it now ends.
        arrives: When it gets there.
        km: Its new distance; by default in proportion to its running time.
    """

    action: ClassVar[str] = "shorten"

    trip: str = field(converter=values.name)
    origin: str | None = field(
        converter=optional(values.name), default=None, kw_only=True, metadata={"key": "from"}
    )
    departs: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    destination: str | None = field(
        converter=optional(values.name), default=None, kw_only=True, metadata={"key": "to"}
    )
    arrives: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    km: float | None = field(converter=optional(values.kilometres), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        half_a_start = (self.origin is None) != (self.departs is None)
        half_an_end = (self.destination is None) != (self.arrives is None)
        if half_a_start or half_an_end or (self.origin is None and self.destination is None):
            raise InputError('needs "to" with "arrives", or "from" with "departs"; give a pair')


@frozen(field_transformer=located)
class AddTrip:
    """An extra trip.

    Attributes:
        trip: The trip, as in a scenario.
    """

    action: ClassVar[str] = "add"

    trip: Trip


class ChangingTrips:
    """Some trips while changes are made to them. Its methods raise InputError for a wrong change.

    Attributes:
        at: The present moment. What lies before it cannot be changed.
        trips: The trips as they now are, by name.
    """

    def __init__(
        self,
        trips: Iterable[Trip],
        stations: Collection[str],
        at: timedelta,
        when: Callable[[timedelta], str],
    ) -> None:
        self.at = at
        self.trips = {trip.name: trip for trip in trips}
        self._old_names, self._stations, self._when = set(self.trips), stations, when

    def named(self, name: str, field: str = "trip") -> Trip:
        """The trip of this name. An error is blamed on `field`."""
        require("trip", name, self.trips, field)
        return self.trips[name]

    def not_left(self, name: str, field: str, cure: str = "; choose a later trip") -> Trip:
        """The trip of this name, which must not have departed."""
        if (trip := self.named(name, field)).departs < self.at:
            raise InputError(f"{name} has left, at {self._when(trip.departs)}{cure}", field)
        return trip

    def not_arrived(self, name: str) -> Trip:
        """The trip of this name, which must not have arrived."""
        if (trip := self.named(name)).arrives < self.at:
            problem = f"{name} has arrived, at {self._when(trip.arrives)}"
            raise InputError(f"{problem}; replan at an earlier time", "trip")
        return trip

    def not_past(self, time: timedelta | None, field: str) -> None:
        """Check that a time, if there is one, is still to come."""
        if time is not None and time < self.at:
            problem = f"{self._when(time)} is past at {self._when(self.at)}"
            raise InputError(f"{problem}; give a later time", field)

    def delayed(self, trip: Trip, by: timedelta) -> Trip:
        """A trip that is late. One that has left only arrives later."""
        departs = trip.departs if trip.departs < self.at else trip.departs + by
        stops = [s if s.time < self.at else evolve(s, time=s.time + by) for s in trip.stops]
        return evolve(trip, departs=departs, arrives=trip.arrives + by, stops=stops)

    def shortened(self, trip: Trip, change: Shorten) -> Trip:
        """A trip that ends early or begins further on. At that end it has no platform or side."""
        require("station", change.origin, self._stations, "from")
        require("station", change.destination, self._stations, "to")
        self.not_past(change.departs, "departs")
        self.not_past(change.arrives, "arrives")
        departs = trip.departs if change.departs is None else change.departs
        arrives = change.arrives or trip.arrives
        stops = [stop for stop in trip.stops if departs < stop.time < arrives]
        short = evolve(trip, departs=departs, arrives=arrives, stops=stops)
        if change.origin is not None:
            self.not_left(trip.name, "from", "; it can only end early")
            stops = [evolve(stop, km=None) for stop in stops]
            short = evolve(
                short, origin=change.origin, from_platform=None, from_side=None, stops=stops
            )
        if change.destination is not None:
            short = evolve(short, destination=change.destination, to_platform=None, to_side=None)
        share = min(1, (arrives - departs) / (trip.arrives - trip.departs))
        return evolve(short, km=round(trip.km * share, 1) if change.km is None else change.km)

    def check_new(self, trip: Trip) -> None:
        """Check that a trip can be added."""
        if trip.name in self.trips or trip.name in self._old_names:
            problem = f"there is a trip {quoted(trip.name)} already; give this one its own name"
            raise InputError(problem, "trip.name")
        require("station", trip.origin, self._stations, "trip.from")
        require("station", trip.destination, self._stations, "trip.to")
        self.not_past(trip.departs, "trip.departs")
