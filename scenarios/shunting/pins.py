"""Pins: the parts of a plan that a user has decided, and that every plan must keep."""

from collections.abc import Callable, Iterable, Iterator
from datetime import timedelta
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.records import located
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting.plan import Arrive, Depart, Move, ShuntingPlan


@frozen(field_transformer=located)
class Park:
    """A pin that says where one unit stands, however it gets there.

    Attributes:
        unit: The unit's id.
        track: Its track. Without one, the unit is kept outside the yard.
        time: When it stands there. By default the track is the first that it stands on.
    """

    action: ClassVar[str] = "park"

    unit: str = field(converter=values.name)
    track: str | None = field(converter=optional(values.name), default=None)
    time: timedelta | None = field(converter=optional(values.time), default=None)

    def __attrs_post_init__(self) -> None:
        if self.track is None and self.time is not None:
            raise InputError("needs a track; a unit is kept outside for its whole visit", "time")


Pin = Arrive | Move | Depart | Park
"""One decision that is kept. What an arrival or a departure leaves out is left to the solver."""


def pins_of(plan: ShuntingPlan) -> list[Pin]:
    """All that a plan decides, which may be only a part of a night."""
    outside = (Park(unit) for unit in plan.unparked)
    standing = (Park(unit, each.track) for each in plan.standing for unit in each.units)
    return [*outside, *standing, *filter(decides_something, plan.actions)]


def decides_something(pin: Pin) -> bool:
    """Whether a pin says more than that a train runs."""
    return not isinstance(pin, Arrive | Depart) or bool(pin.track or pin.side or units_of(pin))


def units_of(pin: Pin) -> tuple[str, ...]:
    """The ids of the units that a pin names."""
    if isinstance(pin, Park):
        return (pin.unit,)
    return () if isinstance(pin, Arrive) else pin.units or ()


def tracks_of(pin: Pin) -> tuple[str, ...]:
    """The names of the tracks that a pin names."""
    if isinstance(pin, Move):
        return pin.from_track, pin.to_track
    return () if pin.track is None else (pin.track,)


def superseded(old: Iterable[Pin], new: Iterable[Pin]) -> list[Pin]:
    """The old pins and then the new ones, less each old one whose subject a new one has."""

    def subject(pin: Pin) -> object:
        if isinstance(pin, Arrive | Depart):
            return pin.train
        return pin.action, units_of(pin), pin.time

    added = dict.fromkeys(new)
    subjects = set(map(subject, added))
    return [*(pin for pin in old if subject(pin) not in subjects), *added]


def in_words(pin: Pin, when: Callable[[timedelta], str]) -> str:
    """A pin as a sentence without a full stop. `when` writes a time as the scenario does."""
    match pin:
        case Move(time, units, source, target, side):
            verb = "moves" if len(units) == 1 else "move"
            way = f"from track {source} to track {target}{_by_end(side if side != 'A' else None)}"
            return f"{listed(units)} {verb} {way} at {when(time)}"
        case Park(unit, None):
            return f"{unit} stays outside the yard"
        case Park(unit, track, None):
            return f"{unit} is first put on track {track}"
        case Park(unit, track, timedelta() as time):
            return f"{unit} stands on track {track} at {when(time)}"
    assert isinstance(pin, Arrive | Depart)
    return " ".join(_of_train(pin)) + _by_end(pin.side)


def _of_train(pin: Arrive | Depart) -> Iterator[str]:
    yield f"{pin.train} {pin.action}s"
    if pin.track:
        yield f"{'on' if isinstance(pin, Arrive) else 'from'} track {pin.track}"
    if units_of(pin):
        yield f"with {' + '.join(units_of(pin))}"


def _by_end(side: str | None) -> str:
    return f" by end {side}" if side else ""
