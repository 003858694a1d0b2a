"""The times at which parts of a site cannot be used: closures, and other traffic passing."""

from datetime import timedelta

from attrs import field, frozen

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import located


@frozen(field_transformer=located)
class Closure:
    """A time in which no train stands on a part, or moves over it.

    Attributes:
        part: The name of the track, switch or other part.
        since: When it closes.
        until: When it opens again.
    """

    part: str = field(converter=values.name)
    since: timedelta = field(converter=values.time)
    until: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        values.check_band(self.since, self.until)


@frozen(field_transformer=located)
class Passing:
    """Other traffic that holds some parts for a time, with the same effect as closing them.

    Attributes:
        name: What to call it, such as its train number.
        parts: The names of the parts that it holds.
        since: When it takes them.
        until: When it gives them up.
    """

    name: str = field(converter=values.name)
    parts: tuple[str, ...] = field(converter=values.names)
    since: timedelta = field(converter=values.time)
    until: timedelta = field(converter=values.time)

    def __attrs_post_init__(self) -> None:
        if not self.parts:
            raise InputError("is empty; name the parts that the traffic holds", "parts")
        values.check_band(self.since, self.until)
