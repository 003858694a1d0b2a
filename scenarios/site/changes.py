"""What went wrong at a site, for `replan`. A delay and a cancellation are those of a yard."""

from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.kinds import Changes
from sidings.scenarios.core.records import ALWAYS_WRITTEN, located
from sidings.scenarios.shunting.changes import Cancel, Delay
from sidings.scenarios.site.scenario import SiteScenario
from sidings.scenarios.site.stock import Train, Unit, train_units


@frozen(field_transformer=located)
class AddArrival:
    """An extra train comes to the site.

    Attributes:
        train: As in a scenario, with the tasks of its units.
    """

    action: ClassVar[str] = "add-arrival"

    train: Train = field()


@frozen(field_transformer=located)
class AddDeparture:
    """An extra train leaves the site.

    Attributes:
        train: As in a scenario.
    """

    action: ClassVar[str] = "add-departure"

    train: Train = field()


@frozen(field_transformer=located)
class Reform:
    """A train has other units, or its units need other tasks.

    Attributes:
        train: Its name.
        units: Its units now, front first. Those of an arrival need only the tasks given here.
    """

    action: ClassVar[str] = "reform"

    train: str = field(converter=values.name)
    units: tuple[Unit, ...] = field(converter=train_units)


@frozen(field_transformer=located)
class CloseTrack:
    """A track, a switch or another part cannot be used for a time.

    Attributes:
        track: The part's name.
        since: By default at once, and the trains on it may then stay or leave. A track that closes
            later must be empty by then.
        until: When it opens again; by default never.
    """

    action: ClassVar[str] = "close-track"

    track: str = field(converter=values.name)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)


@frozen(field_transformer=located)
class CloseFacility:
    """A facility is out of use for a time. The services that have begun are finished.

    Attributes:
        facility: Its name.
        since: From when; by default at once.
        until: When it works again; by default never.
    """

    action: ClassVar[str] = "close-facility"

    facility: str = field(converter=values.name)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)


@frozen(field_transformer=located)
class Absence:
    """A member of staff is away for a time. A duty that has begun is finished.

    Attributes:
        person: The person's name.
        since: From when; by default at once.
        until: When the person is back; by default never.
    """

    action: ClassVar[str] = "absence"

    person: str = field(converter=values.name)
    since: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)
    until: timedelta | None = field(converter=optional(values.time), default=None, kw_only=True)


Outage = CloseTrack | CloseFacility | Absence
"""A change that takes something out of use for a time."""

Change = Delay | Cancel | AddArrival | AddDeparture | Reform | FailUnit | Outage
"""One entry of a `SiteChanges`."""


@frozen(field_transformer=located)
class SiteChanges(Changes[SiteScenario]):
    """Changes to a site's night, made in the order given.

    Attributes:
        changes: What went wrong.
    """

    kind: ClassVar[str] = "site-changes"

    changes: tuple[Change, ...] = field(converter=values.items, metadata=ALWAYS_WRITTEN)
