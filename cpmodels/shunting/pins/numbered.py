"""The pins that a `Problem` cannot express, in its numbers. native/pins.hpp mirrors these types."""

from collections.abc import Sequence
from typing import NamedTuple

from attrs import frozen

from sidings.cpmodels.shunting.problem import NONE, Problem
from sidings.cpmodels.shunting.schedule import Move, Schedule


class Parked(NamedTuple):
    """A unit stands on a track.

    Attributes:
        unit: The unit.
        track: Its track, or NONE if it is kept outside.
        time: The moves that begin before this are made. With NONE it is the unit's first track.
        words: The pin as the user reads it.
    """

    unit: int
    track: int
    time: int
    words: str


class Moved(NamedTuple):
    """A move that is made at exactly its time, and the pin as the user reads it."""

    move: Move
    words: str


@frozen
class Pins:
    """What a schedule must do, besides keeping the rules of its problem. It is false if empty.

    Attributes:
        trains: The events that are pinned to a place, and so must not be wholly unparked.
        rides: Pairs of a unit and the event that it departs with, in whichever slot.
        moves: The pinned moves.
        parked: Where single units stand.
    """

    trains: Sequence[int] = ()
    rides: Sequence[tuple[int, int]] = ()
    moves: Sequence[Moved] = ()
    parked: Sequence[Parked] = ()

    def __bool__(self) -> bool:
        return any((self.trains, self.rides, self.moves, self.parked))

    @property
    def outside(self) -> set[int]:
        """The units that are pinned outside the yard."""
        return {pin.unit for pin in self.parked if pin.track == NONE}

    def are_kept_by(self, problem: Problem, schedule: Schedule) -> bool:
        """Whether a valid schedule keeps all these pins."""
        if not self:
            return True
        outside = set(schedule.unparked)
        made = {move._replace(units=tuple(move.units)) for move in schedule.moves}
        exits = {
            u: slot.departure for slot, u in zip(problem.slots, schedule.served_by, strict=True)
        }

        def is_parked(e: int) -> bool:
            event = problem.events[e]
            units = (schedule.served_by[m] if event.departs else m for m in event.members)
            return not outside.issuperset(units)

        def stands(u: int, track: int, time: int) -> bool:
            if u in outside or track == NONE:
                return u in outside and track == NONE
            if u in exits and problem.events[exits[u]].time < time:
                return False
            if targets := [m.target for m in schedule.moves if m.time < time and u in m.units]:
                return targets[-1] == track
            arrival = problem.units[u].arrival
            return (
                u in schedule.start[track] if arrival == NONE else schedule.tracks[arrival] == track
            )

        return (
            all(map(is_parked, self.trains))
            and all(exits.get(u) == e for u, e in self.rides)
            and all(pin.move in made for pin in self.moves)
            and all(stands(pin.unit, pin.track, pin.time) for pin in self.parked)
        )
