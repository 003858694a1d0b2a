"""The parts of a hump scenario."""

from collections.abc import Iterable
from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, quoted
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located


def distinct_times(value: Iterable[str | timedelta]) -> tuple[timedelta, ...]:
    """Read some times and sort them. Raises InputError if one is no time, or comes twice."""
    found: set[timedelta] = set()
    for index, item in enumerate(values.items(value)):
        with inside(f"[{index}]"):
            time = values.time(item)
            if time in found:
                raise InputError(f"{values.clock(time)} comes twice; keep one")
        found.add(time)
    return tuple(sorted(found))


@frozen(field_transformer=located)
class Track:
    """A classification track.

    Attributes:
        name: Its name.
        length: Metres.
    """

    name: str = field(converter=values.name)
    length: float = field(converter=values.room)


@frozen(field_transformer=located)
class Group:
    """Cars that arrive together and leave with one train.

    Attributes:
        time: When they first roll in.
        cars: How many they are.
        length: Their metres in all.
        roll_ins: The extra roll-ins that each car has had before that.
    """

    time: timedelta = field(converter=values.time)
    cars: int = field(converter=values.at_least_one)
    length: float = field(converter=values.length)
    roll_ins: int = field(converter=values.count, default=0, kw_only=True)


@frozen(field_transformer=located)
class Train:
    """An outbound train.

    Attributes:
        name: Its name, which no other train has.
        time: When it leaves the bowl. Hours run past 24 for later days.
        groups: Its cars.
        track: Where it is being formed already.
        since: When it took that track over; by default before any of its cars came.
        prefer: The track wished for. Each unmet wish is one of the `changes`.
    """

    name: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)
    groups: tuple[Group, ...] = field(converter=values.items, metadata=ALWAYS_WRITTEN)
    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    prefer: str | None = field(converter=optional(values.name), default=None, kw_only=True)

    def __attrs_post_init__(self) -> None:
        for index, group in enumerate(self.groups):
            if group.time > self.time:
                raise InputError(
                    f"the group rolls in at {values.clock(group.time)}, after its train "
                    f"{quoted(self.name)} has left at {values.clock(self.time)}; give it to a "
                    "later train, or write 24:10 for 00:10 on the next day",
                    f"groups[{index}].time",
                )
        if self.track is None and self.since is not None:
            raise InputError("needs the train's track; give it, or leave this out", "since")
        if self.track is not None and self.prefer is not None:
            raise InputError("cannot be given together with track; keep one of the two", "prefer")
        if self.since is not None and self.since >= self.time:
            raise InputError("is not before the train leaves; give an earlier time", "since")

    @property
    def length_cm(self) -> int:
        """The length of all its cars, in centimetres."""
        return sum(values.centimetres(group.length) for group in self.groups)

    @property
    def cars(self) -> int:
        """The number of its cars."""
        return sum(group.cars for group in self.groups)
