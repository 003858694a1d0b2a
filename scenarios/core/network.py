"""What the kinds with a network of trips share: unit types, trips, and seats by class."""

from collections.abc import Iterator, Mapping, Sequence, Sized
from datetime import timedelta

from attrs import Factory, field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, require, unknown
from sidings.scenarios.core.records import located, one_of
from sidings.scenarios.core.words import listed

PRICE = {"schema": {"maximum": limits.PRICE}}
TOTALS = {"schema": {"additionalProperties": {"type": "number"}}}
"""Field metadata for editors."""

Seats = int | Mapping[str, int]
"""A number of seats: one for all classes together, or one for each class by its name."""


def seat_numbers(value: Seats) -> Seats:
    """Check seats or a demand for them, given as one number or as one for each class."""
    return values.counts(value) if isinstance(value, Mapping) else values.count(value)


def unit_limit(value: int) -> int:
    """Check a limit on the number of units in a train."""
    if (checked := values.at_least_one(value)) > limits.UNITS_IN_A_TRAIN:
        raise InputError(f"is over the limit; a train has 1 to {limits.UNITS_IN_A_TRAIN} units")
    return checked


@frozen(field_transformer=located)
class UnitType:
    """A kind of train unit.

    Attributes:
        name: Its name.
        family: Only units of one family run together. By default the type's own name.
        cars: How many cars a unit has.
        seats: A number, or one for each class.
        length: Metres; needed for depots.
        cost: The price of each unit used, where the planner chooses the fleet.
    """

    name: str = field(converter=values.name)
    family: str = field(
        converter=values.name,
        default=Factory(lambda self: self.name, takes_self=True),
        kw_only=True,
    )
    cars: int = field(converter=values.at_least_one, default=1, kw_only=True)
    seats: Seats = field(converter=seat_numbers, default=0, kw_only=True, hash=False)
    length: float | None = field(converter=optional(values.length), default=None, kw_only=True)
    cost: float = field(converter=values.price, default=0, kw_only=True, metadata=PRICE)


def _side(value: str) -> str:
    return values.choice(value, ("A", "B"))


@frozen(field_transformer=located)
class Stop:
    """A call that a trip makes on its way. It is only shown, and no rule depends on it.

    Attributes:
        station: Where it calls. This need not be one of the scenario's stations.
        time: When it calls there.
        km: The distance from the trip's origin, if it is known.
    """

    station: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)
    km: float | None = field(converter=optional(values.kilometres), default=None, kw_only=True)


DIAGRAMS_FIELDS = (
    *("number", "line", "stops", "pool"),
    *("from_platform", "to_platform", "from_side", "to_side"),
)
"""The fields of a trip that only unit diagrams have."""


@frozen(field_transformer=located)
class Trip:
    """A train's run between two stations at which its units could change.

    Attributes:
        name: Its name, which no other trip has.
        origin: The station that it leaves.
        destination: The station that it goes to.
        departs: When it leaves. Hours run past 24 for later days.
        arrives: When it gets there.
        km: Its distance.
        demand: The seats wanted: a number, or one for each class.
        max_cars: The most cars on it, in place of the scenario's limit.
        max_units: The most units on it, in place of the scenario's limit.
        barred: The unit types that may not run it.
        next: In a circulation, the trip that its train runs next.
        turns: Whether the train changes direction before that trip.
        number: The train number that people know it by. This and the rest are for diagrams only.
        line: The line that it belongs to.
        stops: Its calls on the way, in order.
        pool: A unit runs only trips of one pool, such as those of one mode or one operator.
        from_platform: The platform that it leaves.
        to_platform: The platform at which it arrives.
        from_side: The side of its origin through which it leaves, `A` or `B`.
        to_side: The side of its destination through which it arrives.
    """

    name: str = field(converter=values.name)
    origin: str = field(converter=values.name, metadata={"key": "from"})
    destination: str = field(converter=values.name, metadata={"key": "to"})
    departs: timedelta = field(converter=values.time)
    arrives: timedelta = field(converter=values.time)
    km: float = field(converter=values.kilometres, default=0, kw_only=True)
    demand: Seats = field(converter=seat_numbers, default=0, kw_only=True, hash=False)
    max_cars: int | None = field(
        converter=optional(values.at_least_one), default=None, kw_only=True
    )
    max_units: int | None = field(converter=optional(unit_limit), default=None, kw_only=True)
    barred: tuple[str, ...] = field(converter=values.names, default=(), kw_only=True)
    next: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    turns: bool = field(converter=values.flag, default=False, kw_only=True)
    number: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    line: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    stops: tuple[Stop, ...] = field(converter=values.items, default=(), kw_only=True)
    pool: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    from_platform: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    to_platform: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    from_side: str | None = field(
        converter=optional(_side), default=None, kw_only=True, metadata=one_of("A", "B")
    )
    to_side: str | None = field(
        converter=optional(_side), default=None, kw_only=True, metadata=one_of("A", "B")
    )

    def __attrs_post_init__(self) -> None:
        if self.arrives <= self.departs:
            raise InputError(
                f"trip {quoted(self.name)} departs at {values.clock(self.departs)}, so it cannot "
                f"arrive at {values.clock(self.arrives)}; after midnight, write 24:10 for 00:10",
                "arrives",
            )
        earliest = self.departs
        for index, stop in enumerate(self.stops):
            if not earliest <= stop.time <= self.arrives:
                span = f"{values.clock(earliest)} to {values.clock(self.arrives)}"
                problem = f"is out of order in trip {quoted(self.name)}; give a time from {span}"
                raise InputError(problem, f"stops[{index}].time")
            earliest = stop.time


def check_network(unit_types: Sequence[UnitType], stations: Sized, trips: Sequence[Trip]) -> None:
    """Raise InputError for a network that is too large, or whose trips name unknown things."""
    limits.check_count(unit_types, limits.UNIT_TYPES, "unit types", "unit_types")
    limits.check_count(stations, limits.STATIONS, "stations", "stations")
    limits.check_count(trips, limits.TRIPS, "trips", "trips")
    _check_seat_classes(unit_types, trips)
    names = dict.fromkeys(unit_type.name for unit_type in unit_types)
    for index, trip in enumerate(trips):
        for name in trip.barred:
            require("unit type", name, names, f"trips[{index}].barred")


def trip_warnings(trips: Sequence[Trip], km_matter: bool) -> Iterator[str]:
    """What is probably a mistake in some trips. Their km matter if they have a price or a limit."""
    if not trips:
        yield "the scenario has no trips, so there is nothing to plan"
    unmeasured = [trip.name for trip in trips if not trip.km and trip.origin != trip.destination]
    if unmeasured and km_matter:
        yield (
            f"no km is given for {listed(unmeasured)}, so running there costs nothing and counts "
            "towards no limit; give each trip its km"
        )


def _check_seat_classes(unit_types: Sequence[UnitType], trips: Sequence[Trip]) -> None:
    """Demand as one number counts all classes. Demand by class needs seats by class."""
    classes = {name: 0 for t in unit_types if isinstance(t.seats, Mapping) for name in t.seats}
    classless = next((t for t in unit_types if isinstance(t.seats, int) and t.seats), None)
    for index, trip in enumerate(trips):
        for name in trip.demand if isinstance(trip.demand, Mapping) else ():
            place = f"trips[{index}].demand"
            if classless:
                problem = f"is by class, but the seats of {classless.name} are not"
                raise InputError(f"{problem}; give both in the same way", place)
            if name not in classes:
                raise unknown("class", name, classes, place)
