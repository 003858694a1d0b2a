"""Turns a scenario with pins into one without, and a few pins that are left over.

A pinned train gets a fixed track or side, and a pinned place in a departure demands its unit. The
scenario that results has every plan that keeps the pins. It has others too if any pin is left over.
"""

from collections.abc import Iterable
from datetime import timedelta

from attrs import evolve, frozen

from sidings.cpmodels.shunting.pins.numbered import Moved, Parked, Pins
from sidings.cpmodels.shunting.pins.prechecks import can_move_before, has_place, precheck
from sidings.cpmodels.shunting.problem import (
    ENDS,
    NONE,
    Problem,
    from_scenario,
    numbered,
    trains_in_order,
    with_last_gap,
)
from sidings.cpmodels.shunting.schedule import Move
from sidings.scenarios import shunting
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import Depart, Park, ShuntingScenario, Unit
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Pin, in_words
from sidings.scenarios.shunting.scenario import last_moment


@frozen
class Narrowed:
    """A scenario whose pins have been taken apart.

    Attributes:
        scenario: It has no pins. A place that has come to demand a unit no longer prefers one.
        problem: That scenario in numbers, but with every preference, so that it counts all swaps.
        pins: What the problem does not say.
        reasons: Why the pins cannot all be kept, if that is plain. The rest is then incomplete.
    """

    scenario: ShuntingScenario
    problem: Problem
    pins: Pins
    reasons: tuple[str, ...]


def narrowed(scenario: ShuntingScenario) -> Narrowed:
    """Take a scenario's pins apart. One without pins is only put into numbers."""
    if not scenario.pins:
        problem = _with_late_moves(scenario) if scenario.recovery else from_scenario(scenario)
        return Narrowed(scenario, problem, Pins(), ())
    return _Narrower(scenario).result()


def _with_late_moves(scenario: ShuntingScenario) -> Problem:
    """A scenario in numbers, with time for every move that begins before planning ends.

    A move that is not over when the last track closes clears no track. But a pin may ask for it,
    and in a recovery it may be past already, or be a change if it is dropped.
    """
    last_start = seconds(last_moment(scenario) or timedelta(0)) - 1
    until = last_start + seconds(scenario.move_time)
    return with_last_gap(scenario, from_scenario(scenario), until)


class _Narrower:
    """Takes the pins one by one, and notes each that contradicts what is already fixed."""

    def __init__(self, scenario: ShuntingScenario) -> None:
        self._scenario, self._plain = scenario, evolve(scenario, pins=())
        self._problem = _with_late_moves(self._plain)
        self._trains = {train.name: train for train in trains_in_order(scenario)}
        self._event_of, self._unit_of = numbered(self._trains), numbered(scenario.fleet)
        self._track_of = numbered(scenario.track_named)
        # The place of each demanded unit, by the id of its visit.
        self._places = {
            unit.id: (name, position)
            for name, units in scenario.wanted.items()
            for position, unit in enumerate(units)
            if unit.id
        }
        self._rides: dict[str, str] = {}
        self._placed: dict[int, Pin] = {}
        self._moves: list[Moved] = []
        self._parked: list[Parked] = []
        self._reasons: list[str] = []

    def result(self) -> Narrowed:
        """Take all the pins. Units that may have any place in their train get theirs last."""
        pins = dict.fromkeys(self._scenario.pins)
        for pin in pins:
            if isinstance(pin, Park):
                self._park(pin)
            elif isinstance(pin, shunting.Move):
                self._move(pin)
            else:
                self._place(pin, pin.train, pin.track, pin.side)
        departures = [pin for pin in pins if isinstance(pin, Depart) and pin.units]
        for pin in sorted(departures, key=lambda pin: not self._is_in_order(pin)):
            self._match(pin)
        scenario = evolve(
            self._plain,
            arrivals=[self._trains[train.name] for train in self._plain.arrivals],
            departures=[self._trains[train.name] for train in self._plain.departures],
        )
        problem = _with_late_moves(scenario)
        slots = zip(problem.slots, self._problem.slots, strict=True)
        problem = evolve(problem, slots=[evolve(new, prefers=old.prefers) for new, old in slots])
        # Where units may stay outside, a fixed track alone does not make a train use it.
        placed = self._placed if scenario.allow_unparked else {}
        for e, pin in placed.items():
            if not has_place(problem, e):
                self._refuse(pin, "the train cannot use that track then, even with one unit")
        left = Pins(
            trains=list(placed),
            rides=[(self._unit_of[u], self._event_of[name]) for u, name in self._rides.items()],
            moves=self._moves,
            parked=self._parked,
        )
        return Narrowed(scenario, problem, left, (*self._reasons, *precheck(problem, left)))

    def _words(self, pin: Pin) -> str:
        return in_words(pin, self._scenario.when)

    def _refuse(self, pin: Pin, why: str) -> None:
        self._reasons.append(f"the pin that {self._words(pin)} cannot be kept: {why}")

    def _on_visit(self, units: Iterable[str], time: timedelta) -> list[str]:
        return [visit_at(self._scenario.visits, unit, time) for unit in units]

    def _place(self, pin: Pin, name: str, track: str | None, side: str | None) -> None:
        """Fix a train's track and side, as far as they are given."""
        train = self._trains[name]
        if track and train.track not in (None, track):
            self._refuse(pin, f"{name} must use track {train.track}")
        elif side and train.side not in ("any", side):
            self._refuse(pin, f"{name} must use end {train.side}")
        elif track or side:
            self._trains[name] = evolve(train, track=track or train.track, side=side or train.side)
            self._placed[self._event_of[name]] = pin

    def _park(self, pin: Park) -> None:
        unit = pin.unit if pin.time is None else self._on_visit([pin.unit], pin.time)[0]
        time = NONE if pin.time is None else seconds(pin.time)
        given = self._scenario.fleet[unit]
        is_unmoved = pin.track is not None and self._reaches(pin, unit, pin.track, time)
        # The timetable says it all if the unit's train is fixed, and the unit has to be parked.
        is_parked = given.track or (given.arrival and not self._scenario.allow_unparked)
        if not (is_unmoved and is_parked and time == NONE and given.track in (None, pin.track)):
            track = NONE if pin.track is None else self._track_of[pin.track]
            self._parked.append(Parked(self._unit_of[unit], track, time, self._words(pin)))

    def _move(self, pin: shunting.Move) -> None:
        units, time = self._on_visit(pin.units, pin.time), seconds(pin.time)
        for unit in units:
            self._reaches(pin, unit, pin.from_track, time)
        source, target = self._track_of[pin.from_track], self._track_of[pin.to_track]
        block = tuple(self._unit_of[unit] for unit in units)
        move = Move(time, source, target, ENDS.index(pin.side), block)
        self._moves.append(Moved(move, self._words(pin)))

    def _reaches(self, pin: Pin, unit: str, track: str, time: int) -> bool:
        """If a unit cannot be moved before a time, fix its arrival on a track and return True."""
        if can_move_before(self._problem, self._unit_of[unit], time):
            return False
        arrival = self._scenario.fleet[unit].arrival
        if arrival is not None and (time == NONE or seconds(arrival.time) <= time):
            self._place(pin, arrival.name, track, None)
        return True

    def _is_in_order(self, pin: Depart) -> bool:
        return len(pin.units or ()) == len(self._trains[pin.train].units)

    def _match(self, pin: Depart) -> None:
        """Let a departure demand its pinned units, wherever it is known which place each takes."""
        name, is_in_order = pin.train, self._is_in_order(pin)
        for position, unit in enumerate(self._on_visit(pin.units or (), self._trains[name].time)):
            train, own = self._trains[name], self._scenario.fleet[unit]
            taker, taken = self._places.get(unit, (self._rides.get(unit, name), None))
            free = [
                n
                for n, place in enumerate(train.units)
                if place.type == own.type.name
                and not place.id
                and (n == position or not is_in_order)
            ]
            slots = self._problem.events[self._event_of[name]].members
            if taker != name:
                self._refuse(pin, f"{own.name} must leave with {taker}")
            elif taken is not None:
                if is_in_order and taken != position:
                    self._refuse(pin, f"{own.name} must have another place in that train")
            elif not free:
                self._refuse(pin, f"the train has no such place left for a {own.type.name}")
            elif visit_at(self._scenario.visits, own.name, train.time) != unit or not (
                self._problem.may_serve(self._unit_of[unit], self._problem.slots[slots[free[0]]])
            ):
                self._refuse(pin, f"{own.name} is not there and ready at that time")
            elif len(free) > 1:
                self._rides[unit] = name
            else:
                units = list(train.units)
                units[free[0]] = Unit(own.type.name, own.name)
                self._trains[name] = evolve(train, units=units)
                self._places[unit] = name, free[0]
