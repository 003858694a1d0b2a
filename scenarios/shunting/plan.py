"""A shunting plan. One that misnames things loads all the same, and is invalid."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import ClassVar

from attrs import evolve, field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.kinds import Plan
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located, one_of

_ENDS = one_of("A", "B")


def track_end(value: str) -> str:
    """Check that a value names one end of a track."""
    return values.choice(value, ("A", "B"))


@frozen(field_transformer=located)
class Arrive:
    """Where an arriving train goes.

    Attributes:
        train: The train's name.
        track: Its track; left out when all its units are unparked.
        side: The end it enters by, where the timetable leaves the choice.
    """

    action: ClassVar[str] = "arrive"

    train: str = field(converter=values.name)
    track: str | None = field(converter=optional(values.name), default=None)
    side: str | None = field(
        converter=optional(track_end), default=None, kw_only=True, metadata=_ENDS
    )


@frozen(field_transformer=located)
class Depart:
    """Where a departing train leaves from, and with which units.

    Attributes:
        train: The train's name.
        track: Its track; left out when all its units are unparked.
        units: The ids of its units, front first. If left out, the replay works them out.
        side: The end it leaves by, where the timetable leaves the choice.
    """

    action: ClassVar[str] = "depart"

    train: str = field(converter=values.name)
    track: str | None = field(converter=optional(values.name), default=None)
    units: tuple[str, ...] | None = field(converter=optional(values.names), default=None)
    side: str | None = field(
        converter=optional(track_end), default=None, kw_only=True, metadata=_ENDS
    )


@frozen(field_transformer=located)
class Move:
    """A reallocation from one track to another.

    Attributes:
        time: When it begins.
        units: The ids of the moved units, outermost first.
        from_track: The track they leave.
        to_track: The track they enter.
        side: The end, of both tracks, that they use.
    """

    action: ClassVar[str] = "move"

    time: timedelta = field(converter=values.time)
    units: tuple[str, ...] = field(converter=values.names)
    from_track: str = field(converter=values.name, metadata={"key": "from"})
    to_track: str = field(converter=values.name, metadata={"key": "to"})
    side: str = field(converter=track_end, default="A", metadata=_ENDS | ALWAYS_WRITTEN)


Action = Arrive | Move | Depart
"""One entry of a plan."""


@frozen(field_transformer=located)
class Placement:
    """What stands on a track at the start.

    Attributes:
        track: The track's name.
        units: The ids of its units, from the A end.
    """

    track: str = field(converter=values.name)
    units: tuple[str, ...] = field(converter=values.names)


@frozen(field_transformer=located, kw_only=True)
class ShuntingPlan(Plan):
    """What happens to every train and unit of a shunting scenario.

    Attributes:
        unparked: The ids of the units that are kept outside the yard.
        standing: The start of all tracks, where the scenario has standing units to be placed.
        actions: The arrivals, moves and departures, in any order.
    """

    kind: ClassVar[str] = "shunting-plan"

    unparked: tuple[str, ...] = field(converter=values.names, default=(), metadata=ALWAYS_WRITTEN)
    standing: tuple[Placement, ...] = field(converter=values.items, default=())
    actions: tuple[Action, ...] = field(converter=values.items, default=(), metadata=ALWAYS_WRITTEN)


def with_ids(plan: ShuntingPlan, ids: Mapping[str, str]) -> ShuntingPlan:
    """A plan in which some units have other ids. `ids` gives the new one for each old one."""

    def new(units: Sequence[str]) -> list[str]:
        return [ids.get(unit, unit) for unit in units]

    return ShuntingPlan(
        unparked=new(plan.unparked),
        standing=[evolve(each, units=new(each.units)) for each in plan.standing],
        actions=[
            a if isinstance(a, Arrive) or not a.units else evolve(a, units=new(a.units))
            for a in plan.actions
        ],
    )
