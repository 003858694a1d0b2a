"""The fixed things of a site: its graph of parts, its gateways and its facilities."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, require
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located, one_of
from sidings.scenarios.shunting.plan import track_end

ENDS = one_of("A", "B")

# For each type of part, how many neighbours it may have at its two ends, and that in words.
_SHAPES = {
    "track": ({(0, 0), (0, 1), (1, 0), (1, 1)}, "at most one neighbour at each end"),
    "switch": ({(1, 2), (2, 1)}, "one neighbour at one end and two at the other"),
    "slip": ({(2, 2)}, "two neighbours at each end"),
    "single-slip": ({(2, 2)}, "two neighbours at each end"),
    "crossing": ({(2, 2)}, "two neighbours at each end"),
    "buffer": ({(0, 1), (1, 0)}, "one neighbour"),
}


def part_type(value: str) -> str:
    """Convert a field to one of the types of part, or raise an InputError."""
    return values.choice(value, tuple(_SHAPES))


def neighbours(value: str | Iterable[str]) -> tuple[str, ...]:
    """Convert a field to names of parts. One name may stand without a list."""
    return values.names([value] if isinstance(value, str | int) else value)


def foreign_id(value: object) -> int:
    """Convert a field to a Robust-Rail id, which may be quoted, or raise an InputError."""
    if isinstance(value, str) and re.fullmatch("[0-9]{1,19}", value.strip()):
        value = int(value)
    if (
        isinstance(value, bool)
        or not isinstance(value, int | float)
        or not 0 <= value < 2**63
        or value % 1
    ):
        raise InputError(f"{quoted(value)} is not allowed; write a whole number from 0 up")
    return int(value)


FOREIGN_ID = {"schema": {"maximum": 2**63 - 1}}
"""Field metadata for a Robust-Rail id."""

_NEIGHBOURS = {"schema": {"type": ["array", "string"]}}


@frozen(field_transformer=located)
class Part:
    """A piece of the layout. A train that enters at one end leaves at the other.

    Attributes:
        name: Its name.
        type: track, switch, slip, single-slip, crossing or buffer.
        a: Its neighbours at the A end.
        b: Its neighbours at the B end.
        length: Metres that units may fill. A track of length 0 is a mere connection.
        parking: Whether trains may stand on this track, and be split and joined there.
        reversing: Whether a train may leave this track by the end that it came in by.
        electrified: Whether electric units may use it.
        id: Its number in Robust-Rail files.
    """

    name: str = field(converter=values.name)
    type: str = field(converter=part_type, default="track", metadata=one_of(*_SHAPES))
    a: tuple[str, ...] = field(converter=neighbours, default=(), kw_only=True, metadata=_NEIGHBOURS)
    b: tuple[str, ...] = field(converter=neighbours, default=(), kw_only=True, metadata=_NEIGHBOURS)
    length: float = field(converter=values.distance, default=0, kw_only=True)
    parking: bool = field(converter=values.flag, default=True, kw_only=True)
    reversing: bool = field(converter=values.flag, default=True, kw_only=True)
    electrified: bool = field(converter=values.flag, default=True, kw_only=True)
    id: int | None = field(
        converter=optional(foreign_id), default=None, kw_only=True, metadata=FOREIGN_ID
    )

    def __attrs_post_init__(self) -> None:
        shapes, words = _SHAPES[self.type]
        if (len(self.a), len(self.b)) not in shapes:
            found = f"{quoted(self.name)} has {len(self.a)} at a and {len(self.b)} at b"
            raise InputError(f"a {self.type} has {words}, but {found}; correct its type or them")
        if self.length and self.type != "track":
            raise InputError(f"nothing stands on a {self.type}; leave its length out", "length")
        if len({self.name, *self.a, *self.b}) <= len(self.a) + len(self.b):
            problem = f"{quoted(self.name)} meets itself, or one neighbour twice"
            raise InputError(f"{problem}; put a track of length 0 between them")

    def end_at(self, neighbour: str) -> str | None:
        """The end at which this part meets another.

        Args:
            neighbour: The other part's name.

        Returns:
            "A" or "B"; None if they do not meet.
        """
        return "A" if neighbour in self.a else "B" if neighbour in self.b else None


@frozen(field_transformer=located)
class Gateway:
    """Where trains come into the site and leave it.

    Attributes:
        name: Its name.
        track: The track on which they appear, and from which they depart.
        side: The end of that track that leads to the outside.
        waiting: Whether trains may stand on the track for as long as they like, even if it has no
            `parking`. They block it meanwhile.
    """

    name: str = field(converter=values.name)
    track: str = field(converter=values.name)
    side: str = field(converter=track_end, default="A", metadata=ENDS | ALWAYS_WRITTEN)
    waiting: bool = field(converter=values.flag, default=False, kw_only=True)


@frozen(field_transformer=located)
class Hours:
    """A time during which a facility is open, or a person is at work.

    Attributes:
        since: When it begins.
        until: When it ends.
    """

    since: timedelta = field(converter=values.time)
    until: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located, kw_only=True)
class Facility:
    """A place where units are serviced.

    Attributes:
        name: Its name.
        tracks: The tracks on which it works.
        tasks: The names of the tasks that it can do.
        capacity: How many trains it can work on at once.
        hours: When it is open; by default always. A service lies within one entry.
        id: Its number in Robust-Rail files.
    """

    name: str = field(converter=values.name, kw_only=False)
    tracks: tuple[str, ...] = field(converter=values.names)
    tasks: tuple[str, ...] = field(converter=values.names)
    capacity: int = field(converter=values.at_least_one, default=1)
    hours: tuple[Hours, ...] = field(converter=values.items, default=())
    id: int | None = field(converter=optional(foreign_id), default=None, metadata=FOREIGN_ID)


def hours_without(hours: Sequence[Hours], gap: Hours) -> list[Hours]:
    """Some hours, where none means always, without a gap. None may be left, which means never."""
    spans = (
        span
        for each in hours or [Hours(timedelta(0), timedelta(hours=limits.HOURS))]
        for span in (
            (each.since, min(each.until, gap.since)),
            (max(each.since, gap.until), each.until),
        )
    )
    return [Hours(*span) for span in spans if span[0] < span[1]]


def check_connections(parts: Mapping[str, Part]) -> None:
    """Raise an InputError unless each neighbour of each part exists, and names that part too."""
    for index, part in enumerate(parts.values()):
        for end, names in (("a", part.a), ("b", part.b)):
            for name in names:
                require("part", name, parts, f"parts[{index}].{end}")
                if parts[name].end_at(part.name) is None:
                    own, other = quoted(part.name), quoted(name)
                    raise InputError(
                        f"{own} meets {other}, but {other} does not meet {own}; "
                        "name each as a neighbour of the other",
                        f"parts[{index}].{end}",
                    )


def end_towards(parts: Mapping[str, Part], track: str, goal: str) -> str | None:
    """The end of a track that is fewer parts away from the part `goal`; None if neither leads
    there.

    This is for files that name an end by a part beyond it. It ignores which ways the switches
    allow.
    """
    reached = {"A": set(parts[track].a), "B": set(parts[track].b)}
    seen = {track}
    while any(reached.values()):
        for end, names in reached.items():
            if goal in names:
                return end
            seen |= names
        for end, names in reached.items():
            reached[end] = {n for name in names for n in (*parts[name].a, *parts[name].b)} - seen
    return None
