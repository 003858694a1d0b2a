"""The parts that a shunting scenario is made of."""

from collections.abc import Iterable, Mapping, Sized
from datetime import timedelta
from typing import ClassVar

from attrs import Factory, field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted
from sidings.scenarios.core.records import located, one_of

_ABOVE_ZERO = {"schema": {"exclusiveMinimum": 0}}
_NOTE = {"schema": {"maxLength": limits.NOTE_CHARACTERS}}


def open_ends(value: str) -> str:
    """Check a track's `open`. BA is taken for AB."""
    return values.choice("AB" if value == "BA" else value, ("A", "B", "AB"))


def reversing_ends(value: bool | str) -> bool | str:
    """Check a track's `reverses`."""
    if isinstance(value, bool) or value in ("A", "B"):
        return value
    raise InputError(f'{quoted(value)} is not allowed; write true, false, "A" or "B"')


def train_side(value: str) -> str:
    """Check a train's `side`."""
    return values.choice(value, ("A", "B", "any"))


@frozen(field_transformer=located)
class UnitType:
    """A kind of train unit.

    Attributes:
        name: Its name, such as SLT-4.
        length: Metres.
        family: Units moved together must be of one family. By default the type's own name.
    """

    name: str = field(converter=values.name)
    length: float = field(converter=values.length, metadata=_ABOVE_ZERO)
    family: str = field(
        converter=values.name, default=Factory(lambda self: self.name, takes_self=True)
    )


@frozen(field_transformer=located)
class Track:
    """A parking track.

    Attributes:
        name: Its name.
        length: Metres that units may fill.
        open: The ends that can be used: A, B or AB.
        reverses: Trains enter and leave it rear first; A or B if at that end only.
        max_train_length: The longest train or moved block that may enter or leave it.
        costs: By unit type, the cost of each time that a unit is put on this track.
        barred: The unit types that may never be on it.
        note: Free text for work lists and reports.
    """

    name: str = field(converter=values.name)
    length: float = field(converter=values.room, metadata=_ABOVE_ZERO)
    open: str = field(converter=open_ends, default="A", metadata=one_of("A", "B", "AB"))
    reverses: bool | str = field(
        converter=reversing_ends, default=False, metadata=one_of(False, True, "A", "B")
    )
    max_train_length: float | None = field(converter=optional(values.room), default=None)
    costs: Mapping[str, int] = field(converter=values.counts, factory=dict, hash=False)
    barred: tuple[str, ...] = field(converter=values.names, default=(), kw_only=True)
    note: str = field(converter=values.note, default="", kw_only=True, metadata=_NOTE)


@frozen(field_transformer=located)
class Closure:
    """A time in which nothing may be on a track.

    Attributes:
        track: The track's name.
        since: When it closes; by default it is closed from the beginning.
        until: When it opens again; by default never.
    """

    track: str = field(converter=values.name)
    since: timedelta | None = field(converter=optional(values.time), default=None)
    until: timedelta | None = field(converter=optional(values.time), default=None)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class Quiet:
    """A time in which no units are moved, because no driver is on duty or noise is banned.

    Attributes:
        since: When the last move before it must have ended.
        until: When moves may begin again.
    """

    since: timedelta = field(converter=values.time)
    until: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class Unit:
    """A unit of a train or of a standing group. A type name alone will do in its place.

    Attributes:
        type: The name of its unit type.
        id: Names the unit; in a departure, demands that unit. A later arrival with the same id
            brings the same unit back.
        prefer: In a departure, wishes for that unit. Each unmet wish is one swap.
        note: Free text for work lists and reports.
    """

    shorthand: ClassVar[str] = "type"

    type: str = field(converter=values.name)
    id: str | None = field(converter=optional(values.name), default=None)
    prefer: str | None = field(converter=optional(values.name), default=None)
    note: str = field(converter=values.note, default="", kw_only=True, metadata=_NOTE)

    def __attrs_post_init__(self) -> None:
        if self.id is not None and self.prefer is not None:
            raise InputError("cannot be given together with id; keep one of the two", "prefer")


def unit_list(value: Iterable[Unit | str]) -> tuple[Unit, ...]:
    """Some units, of which each may be given by the name of its type alone."""
    return tuple(Unit(unit) if isinstance(unit, str) else unit for unit in values.items(value))


def check_train_size(units: Sized) -> None:
    """Refuse a train that has no units, or more than the size limit."""
    if not 1 <= len(units) <= limits.UNITS_IN_A_TRAIN:
        raise InputError(f"lists {len(units)} units; a train has 1 to {limits.UNITS_IN_A_TRAIN}")


def train_units(value: Iterable[Unit | str]) -> tuple[Unit, ...]:
    """As `unit_list`, for the units of one train."""
    units = unit_list(value)
    check_train_size(units)
    return units


@frozen(field_transformer=located)
class Train:
    """A timetabled arrival or departure.

    Attributes:
        name: Its name, which no other train has.
        time: When it arrives or departs. Hours run past 24 for later days.
        units: Its units, front first.
        side: The end of its track that it uses: A, B, or any to let the planner choose.
        track: The track that it must use. By default the planner chooses.
        note: Free text for work lists and reports.
    """

    name: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)
    units: tuple[Unit, ...] = field(converter=train_units)
    side: str = field(converter=train_side, default="A", metadata=one_of("A", "B", "any"))
    track: str | None = field(converter=optional(values.name), default=None, kw_only=True)
    note: str = field(converter=values.note, default="", kw_only=True, metadata=_NOTE)


@frozen(field_transformer=located, kw_only=True)
class Standing:
    """Units that are in the yard at the start.

    Attributes:
        track: Where they stand. Without it, the planner places each unit.
        units: The units, listed from the A end.
    """

    track: str | None = field(converter=optional(values.name), default=None)
    units: tuple[Unit, ...] = field(converter=unit_list)


@frozen(field_transformer=located)
class Via:
    """A track that a moved block drives into on its way.

    Attributes:
        track: The track's name.
        overhang: Metres of the block that may stay outside that track.
    """

    track: str = field(converter=values.name)
    overhang: float = field(converter=values.distance, default=0)


def track_pair(value: Iterable[str]) -> tuple[str, ...]:
    """Check a route's `between`."""
    pair = values.names(value)
    if len(pair) != 2 or pair[0] == pair[1]:
        raise InputError('must name two different tracks, such as ["52", "53"]')
    return pair


@frozen(field_transformer=located)
class Route:
    """One way to move units between two tracks, good in both directions.

    Attributes:
        between: The names of the two tracks.
        max_length: The longest block that can go this way.
        via: Other tracks that must have room for the block.
    """

    between: tuple[str, ...] = field(converter=track_pair)
    max_length: float | None = field(converter=optional(values.distance), default=None)
    via: tuple[Via, ...] = field(converter=values.items, default=())
