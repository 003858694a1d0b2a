"""What a replanned site keeps of its old plan."""

from datetime import timedelta
from functools import cached_property

from attrs import field, frozen

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import located
from sidings.scenarios.site.closures import Closure
from sidings.scenarios.site.plan import Action, Arrive, Depart


@frozen(field_transformer=located, kw_only=True)
class Recovery:
    """The old plan, which holds until a moment and is changed as little as can be after it.

    Attributes:
        at: The moment.
        failed: The units that leave with no train from then on.
        closed: The parts that were closed without notice. From the moment on, nothing enters one
            while it is closed, but the trains on it may stay or leave.
        actions: As in the old plan, each with its times.
    """

    at: timedelta = field(converter=values.time)
    failed: tuple[str, ...] = field(converter=values.names, default=())
    closed: tuple[Closure, ...] = field(converter=values.items, default=())
    actions: tuple[Action, ...] = field(converter=values.items, default=())

    def __attrs_post_init__(self) -> None:
        for index, action in enumerate(self.actions):
            for name in ("time", "until"):
                if getattr(action, name, True) is None:
                    problem = "is missing; give each action its times"
                    raise InputError(problem, f"actions[{index}].{name}")

    @cached_property
    def past(self) -> tuple[Action, ...]:
        """The actions that begin before the moment."""
        return tuple(a for a in self.actions if a.time is not None and a.time < self.at)

    @cached_property
    def future(self) -> tuple[Action, ...]:
        """The other actions."""
        return tuple(a for a in self.actions if a.time is not None and a.time >= self.at)

    @cached_property
    def past_trains(self) -> frozenset[str]:
        """The names of the trains that have come or gone by the moment."""
        return frozenset(a.train for a in self.past if isinstance(a, Arrive | Depart))
