"""What went wrong in a yard, for `replan`."""

from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.kinds import Changes
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located
from sidings.scenarios.shunting.parts import Train, Unit, train_units
from sidings.scenarios.shunting.scenario import ShuntingScenario


@frozen(field_transformer=located)
class Delay:
    """A train arrives or departs late.

    Attributes:
        train: Its name.
        by: How much later.
    """

    action: ClassVar[str] = "delay"

    train: str = field(converter=values.name)
    by: timedelta = field(converter=values.time)


@frozen(field_transformer=located)
class Cancel:
    """A train does not run.

    Attributes:
        train: Its name.
    """

    action: ClassVar[str] = "cancel"

    train: str = field(converter=values.name)


@frozen(field_transformer=located)
class AddArrival:
    """An extra train brings units.

    Attributes:
        train: As in a scenario.
    """

    action: ClassVar[str] = "add-arrival"

    train: Train = field()


@frozen(field_transformer=located)
class AddDeparture:
    """An extra train takes units away.

    Attributes:
        train: As in a scenario.
    """

    action: ClassVar[str] = "add-departure"

    train: Train = field()


@frozen(field_transformer=located)
class Reform:
    """A train is formed differently.

    Attributes:
        train: Its name.
        units: Its units now, front first.
    """

    action: ClassVar[str] = "reform"

    train: str = field(converter=values.name)
    units: tuple[Unit, ...] = field(converter=train_units)


@frozen(field_transformer=located)
class CloseTrack:
    """A track cannot be used. With a time, this adds an entry to the scenario's `closures`.

    Attributes:
        track: Its name.
        since: When it must be empty. Without any time, nothing more may enter it, but the units
            on it may stay or leave.
        until: When it opens again; by default never.
    """

    action: ClassVar[str] = "close-track"

    track: str = field(converter=values.name)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)


Change = Delay | Cancel | AddArrival | AddDeparture | Reform | FailUnit | CloseTrack
"""One entry of a `ShuntingChanges`."""


@frozen(field_transformer=located)
class ShuntingChanges(Changes[ShuntingScenario]):
    """Changes to a shunting scenario, made in the order given.

    Attributes:
        changes: What went wrong.
    """

    kind: ClassVar[str] = "shunting-changes"

    changes: tuple[Change, ...] = field(converter=values.items, metadata=ALWAYS_WRITTEN)
