"""The parts of a diagrams scenario, beside unit types and trips."""

from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.network import PRICE
from sidings.scenarios.core.records import located, one_of


@frozen(field_transformer=located)
class Station:
    """A place where trips begin and end.

    Attributes:
        name: Its name.
        coupling: Whether units may be coupled and uncoupled here.
        couple_time: How long one coupling takes, in place of the scenario's time.
        uncouple_time: How long one uncoupling takes, in place of the scenario's time.
        stabling: The metres of units that may stay overnight, in place of the scenario's.
    """

    name: str = field(converter=values.name)
    coupling: bool = field(converter=values.flag, default=True, kw_only=True)
    couple_time: timedelta | None = field(
        converter=optional(values.time), default=None, kw_only=True
    )
    uncouple_time: timedelta | None = field(
        converter=optional(values.time), default=None, kw_only=True
    )
    stabling: float | None = field(converter=optional(values.distance), default=None, kw_only=True)


_RULES = ("required", "through", "banned")


def _rule(value: str) -> str:
    return values.choice(value, _RULES)


@frozen(field_transformer=located)
class Connection:
    """A rule about one trip following another.

    Attributes:
        trip: The earlier trip.
        next: The later trip.
        rule: `required` if a unit must run them in a row, `through` if it must and needs no time
            to turn, or `banned` if no unit may.
    """

    trip: str = field(converter=values.name)
    next: str = field(converter=values.name)
    rule: str = field(converter=_rule, default="required", metadata=one_of(*_RULES))


@frozen(field_transformer=located, kw_only=True)
class Turnaround:
    """The time from an arrival to a departure, at a station or in a band of time.

    Attributes:
        station: Where it applies; by default everywhere.
        since: When the band begins, in the hours of the timetable.
        until: When the band is over.
        journey: It applies only after a trip that takes at least this long, and only to raise.
        minimum: The time that is mandatory.
        desirable: The time below which a turnaround costs `short_turn`.
    """

    station: str | None = field(converter=optional(values.name), default=None)
    since: timedelta | None = field(converter=optional(values.time), default=None)
    until: timedelta | None = field(converter=optional(values.time), default=None)
    journey: timedelta | None = field(converter=optional(values.time), default=None)
    minimum: timedelta | None = field(converter=optional(values.time), default=None)
    desirable: timedelta | None = field(converter=optional(values.time), default=None)

    def __attrs_post_init__(self) -> None:
        if self.minimum is None and self.desirable is None:
            raise InputError("is missing; give minimum, desirable or both", "minimum")
        if self.desirable is not None and self.desirable < (self.minimum or timedelta(0)):
            raise InputError("is below the minimum; raise it, or leave it out", "desirable")
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class LengthTurnaround:
    """The turnaround that a train needs because of its length.

    Attributes:
        cars: It is for trains of up to this many cars.
        minimum: The time that they need.
        station: Where it applies; by default everywhere.
        family: The family that it applies to; by default all.
        since: When the band of time in which it applies begins.
        until: When that band is over.
    """

    cars: int = field(converter=values.at_least_one)
    minimum: timedelta = field(converter=values.time)
    station: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    family: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class CarLimit:
    """A limit on the trains that are made of certain types.

    Attributes:
        types: It is for a train that has each of these types and no other.
        max_cars: The most cars in such a train.
    """

    types: tuple[str, ...] = field(converter=values.names)
    max_cars: int = field(converter=values.count)

    def __attrs_post_init__(self) -> None:
        if not self.types:
            raise InputError("is empty; name the types that the limit is for", "types")


@frozen(field_transformer=located)
class EmptyRun:
    """A way to get from one trip's end to another's start, in this direction only.

    A run within one station is for changing platform, and for the way to and from a visit there.

    Attributes:
        origin: The station that it leaves.
        destination: The station that it goes to.
        duration: How long it takes.
        km: Its distance, which is charged at `car_km`.
        cost: The price of each such run, whatever its length.
    """

    origin: str = field(converter=values.name, metadata={"key": "from"})
    destination: str = field(converter=values.name, metadata={"key": "to"})
    duration: timedelta = field(converter=values.time)
    km: float = field(converter=values.kilometres, default=0, kw_only=True)
    cost: float = field(converter=values.price, default=0, kw_only=True, metadata=PRICE)


@frozen(field_transformer=located, kw_only=True)
class Costs:
    """The prices.

    Attributes:
        car_km: For each kilometre that a car runs, in service or empty.
        coupling: For each coupling and each uncoupling.
        short_turn: For each connection that has less than its desirable turnaround.
    """

    car_km: float = field(converter=values.price, default=1, metadata=PRICE)
    coupling: float = field(converter=values.price, default=1, metadata=PRICE)
    short_turn: float = field(converter=values.price, default=1, metadata=PRICE)
