"""The people who work at a site, and how long they take to walk between its tracks."""

from datetime import timedelta

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import located
from sidings.scenarios.site.layout import FOREIGN_ID, Hours, foreign_id

DRIVE = "drive"
"""The skill that lets a person drive a train."""


@frozen(field_transformer=located)
class Person:
    """A member of staff.

    Attributes:
        name: A name that nobody else has.
        skills: What the person can do. "drive" is for moves; tasks name the others.
        shifts: When the person works; by default always. A duty lies within one shift.
        id: The person's number in Robust-Rail files.
    """

    name: str = field(converter=values.name)
    skills: tuple[str, ...] = field(converter=values.names, default=(DRIVE,), kw_only=True)
    shifts: tuple[Hours, ...] = field(converter=values.items, default=(), kw_only=True)
    id: int | None = field(
        converter=optional(foreign_id), default=None, kw_only=True, metadata=FOREIGN_ID
    )

    def __attrs_post_init__(self) -> None:
        limits.check_count(self.skills, limits.SKILLS, "skills", "skills")
        limits.check_count(self.shifts, limits.SHIFTS, "shifts", "shifts")


@frozen(field_transformer=located)
class Walk:
    """The time to walk between two tracks. It holds both ways, unless the way back is given too.

    Attributes:
        origin: The track on which the walk begins.
        destination: The track on which it ends.
        time: How long it takes.
    """

    origin: str = field(converter=values.name)
    destination: str = field(converter=values.name)
    time: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        if self.origin == self.destination:
            problem = "is the origin, and a walk along one track takes no time"
            raise InputError(f"{problem}; name another track", "destination")
