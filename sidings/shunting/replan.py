"""Make a recovery: a shunting scenario with some changes made, and with the old plan in it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core.errors import InputError, inside, quoted, require, warn
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.shunting import (
    Action,
    Closure,
    Depart,
    Move,
    ShuntingPlan,
    ShuntingScenario,
    Train,
    Unit,
)
from sidings.scenarios.shunting.changes import (
    AddArrival,
    AddDeparture,
    Cancel,
    Change,
    CloseTrack,
    Delay,
    Reform,
    ShuntingChanges,
)
from sidings.scenarios.shunting.pins import Pin, decides_something, in_words
from sidings.scenarios.shunting.recovery import Recovery
from sidings.scenarios.shunting.scenario import last_moment
from sidings.shunting.pinning import fitting
from sidings.shunting.stand_ins import StandIns
from sidings.validators.shunting import past_fault


def disrupted(
    scenario: ShuntingScenario,
    plan: ShuntingPlan,
    at: timedelta | None,
    changes: ShuntingChanges,
    short: bool = False,
    checks_past: bool = True,
) -> ShuntingScenario:
    """The recovery that keeps a plan until a moment.

    Args:
        scenario: What the plan was made for. It may be a recovery itself.
        plan: The plan that has been followed so far.
        at: The moment; None if nothing is past.
        changes: What has gone wrong.
        short: Whether departures go without the units that have failed or no longer come.
        checks_past: Whether to check that the plan is still valid before the moment.

    Raises:
        InputError: A change names something unknown or past, the moment is out of range, or the
            plan cannot be kept until then.
    """
    earlier = scenario.recovery or Recovery()
    check_not_before(scenario, earlier.at, at)
    if at is not None and not changes.changes:
        # A recovery ends with the last train or closure. Any later moment keeps the same plan.
        end = last_moment(scenario)
        at = None if end is None else min(at, end)
    old = evolve(earlier, unparked=plan.unparked, standing=plan.standing, actions=plan.actions)
    is_plain = scenario.recovery is None and not scenario.pins
    plain = scenario if is_plain else evolve(scenario, recovery=None, pins=())
    editor = _Editor(plain, evolve(old, at=at), scenario.pins)
    with Problems() as problems:
        for index, change in enumerate(changes.changes):
            with problems.noted, inside(f"changes[{index}]"):
                editor.make(change)
    if short:
        editor.shorten(scenario)
    if at is not None and (editor.end is None or editor.end < at):
        raise InputError(
            "is after the last train, so nothing is left to plan; give an earlier time", "at"
        )
    changed = editor.finished()
    if checks_past and (violation := past_fault(changed)):
        problem = f"cannot be kept until {scenario.when(at or 0)} ({violation})"
        raise InputError(f"{problem}; replan from an earlier time", "plan")
    return changed


def check_not_before(scenario: Scenario, last: timedelta | None, at: timedelta | None) -> None:
    """Raise an InputError if a moment is before that of the `last` replanning."""
    if last is not None and (at is None or at < last):
        problem = f"is before the last replanning, at {scenario.when(last)}"
        raise InputError(f"{problem}; give that time or a later one", "at")


def less_short(whole: ShuntingScenario, short: ShuntingScenario) -> Iterator[ShuntingScenario]:
    """For each departure that `short` has shortened, `short` with that one as `whole` has it."""
    assert whole.recovery
    assert short.recovery
    trains = {train.name: train for train in short.departures}
    actions = {a.train: a for a in short.recovery.actions if isinstance(a, Depart)}
    shortened = [train.name for train in whole.departures if trains.get(train.name) != train]
    for name in shortened:
        others = set(shortened) - {name}
        departures = (trains.get(t.name) if t.name in others else t for t in whole.departures)
        old_plan = [
            actions.get(a.train, a) if isinstance(a, Depart) and a.train in others else a
            for a in whole.recovery.actions
        ]
        plain = evolve(short, recovery=None, pins=(), departures=filter(None, departures))
        yield _Editor(plain, evolve(whole.recovery, actions=old_plan), short.pins).finished()


class _Editor:
    """Makes changes, one at a time, to a scenario and to the recovery and pins that it is to get.

    They are kept apart until the end, since they need not fit each other in between. Every new
    version of the scenario is checked in full, which is slow for a large one.
    """

    def __init__(self, scenario: ShuntingScenario, recovery: Recovery, pins: Sequence[Pin]) -> None:
        self._scenario, self._recovery, self._pins = scenario, recovery, pins
        self._types = {train.name: _types_of(train) for train in scenario.departures if pins}
        self._indexed: ShuntingScenario | None = None
        self._trains: Mapping[str, Train] = {}

    @property
    def trains(self) -> Mapping[str, Train]:
        """The trains by name. They are indexed again only when the scenario has changed."""
        scenario = self._scenario
        if self._indexed is not scenario:
            self._trains = {t.name: t for t in (*scenario.arrivals, *scenario.departures)}
            self._indexed = scenario
        return self._trains

    @property
    def end(self) -> timedelta | None:
        """When the last train runs or the last track closes, if any does."""
        return last_moment(self._scenario)

    def make(self, change: Change) -> None:
        """Make one change, or raise an InputError if it names something unknown or past."""
        scenario = self._scenario
        match change:
            case Delay(name, by):
                train = self._named(name)
                self._replace(name, self._not_past(evolve(train, time=train.time + by)))
            case Cancel(name):
                self._named(name)
                self._replace(name, None)
            case Reform(name, units):
                self._replace(name, evolve(self._not_past(self._named(name)), units=units))
            case AddArrival(train):
                self._scenario = evolve(
                    scenario, arrivals=[*scenario.arrivals, self._not_past(train)]
                )
            case AddDeparture(train):
                self._scenario = evolve(
                    scenario, departures=[*scenario.departures, self._not_past(train)]
                )
            case FailUnit(unit):
                self._fail(unit)
            case CloseTrack():
                self._close(change)

    def _fail(self, unit: str) -> None:
        """Note that a unit has failed. If it was to leave and come back, another comes instead."""
        scenario, leaving = self._scenario, self._leaving()
        require("unit", unit, scenario.fleet, "unit")
        name = scenario.fleet[unit].name
        visits = scenario.visits.get(name, [scenario.fleet[unit]])
        to_end = [visit for visit in visits if not self._is_past(leaving.get(visit.id, ""))]
        if not to_end:
            problem = f"{quoted(name)} has left with {leaving[visits[-1].id]}"
            raise InputError(f"{problem}; leave this out", "unit")
        if returns := to_end[0].returns:
            stand_ins = StandIns(scenario, [to_end[1].id])
            old = stand_ins.plan(self._recovery.plan)
            self._scenario, self._pins = stand_ins.scenario, [*map(stand_ins.pin, self._pins)]
            self._recovery = evolve(self._recovery, unparked=old.unparked, actions=old.actions)
            other = stand_ins.names[to_end[1].id]
            warn(f"{name} cannot leave and come back, so {returns.name} brings a unit {other}")
        failed = dict.fromkeys([*self._recovery.failed, name])
        self._recovery = evolve(self._recovery, failed=failed.keys())

    def _close(self, change: CloseTrack) -> None:
        """Add a closure, or without any time let nothing more enter the track."""
        scenario, recovery = self._scenario, self._recovery
        require("track", change.track, scenario.track_named, "track")
        if change.since is None and change.until is None:
            closed = dict.fromkeys([*recovery.closed, change.track])
            self._recovery = evolve(recovery, closed=closed.keys())
            return
        if change.until is not None and recovery.at is not None and change.until <= recovery.at:
            problem = f"{scenario.when(change.until)} is past by then"
            raise InputError(f"{problem}; leave this out, or give a later time", "until")
        since = max((t for t in (change.since, recovery.at) if t is not None), default=None)
        closure = Closure(change.track, since, change.until)
        self._scenario = evolve(scenario, closures=[*scenario.closures, closure])

    def shorten(self, old: ShuntingScenario) -> None:
        """Take out of each future departure the places whose planned unit is lost.

        A unit is lost if it has failed, or if it was in the `old` scenario and no longer comes.
        """
        fleet, actions = self._scenario.fleet, list(self._recovery.actions)
        failed = set(self._recovery.failed)

        def is_lost(unit: str) -> bool:
            if unit in failed or (unit in fleet and fleet[unit].name in failed):
                return True
            if unit not in old.fleet:
                return False
            return unit not in fleet or fleet[unit].type != old.fleet[unit].type

        for index, action in enumerate(actions):
            if not isinstance(action, Depart) or not action.units or self._is_past(action.train):
                continue
            train = self.trains.get(action.train)
            if train is None or len(train.units) != len(action.units):
                continue
            kept = [position for position, unit in enumerate(action.units) if not is_lost(unit)]
            if len(kept) < len(train.units):
                actions[index] = evolve(action, units=[action.units[n] for n in kept])
                units = [train.units[n] for n in kept]
                self._replace(train.name, evolve(train, units=units) if units else None)
        self._recovery = evolve(self._recovery, actions=actions)

    def finished(self) -> ShuntingScenario:
        """The scenario with its recovery.

        The old plan loses what names trains and units that are gone, and the moves after the last
        train. It is put in the new time order, as the solver's plans are, so that a plan that
        needs no change is recognised and is not replayed again.
        """
        trains, recovery, fleet = self.trains, self._recovery, self._scenario.fleet
        end = self.end or timedelta(0)
        file_order = {name: number for number, name in enumerate(trains)}

        def is_kept(action: Action) -> bool:
            return action.time < end if isinstance(action, Move) else action.train in trains

        def time_order(action: Action) -> tuple[timedelta, int]:
            if isinstance(action, Move):
                return action.time, 0
            return trains[action.train].time, file_order[action.train]

        recovery = evolve(
            recovery,
            actions=sorted(filter(is_kept, recovery.actions), key=time_order),
            failed=[unit for unit in recovery.failed if unit in fleet],
            unparked=[unit for unit in recovery.unparked if unit in fleet],
        )
        return evolve(self._scenario, recovery=recovery, pins=self._pins_still_possible())

    def _pins_still_possible(self) -> Iterator[Pin]:
        """The pins, less what the changes have left without a meaning. That gets a warning."""
        updated = [self._without_lost_units(pin) for pin in self._pins]
        possible = set(fitting(self._scenario, filter(decides_something, updated)))
        for pin, now in zip(self._pins, updated, strict=True):
            if now in possible:
                yield now
            if now is not pin or now not in possible:
                what = "no longer names units" if now in possible else "is released"
                words = in_words(pin, self._scenario.when)
                warn(f"the changes outdate the pin that {words}, so it {what}")

    def _without_lost_units(self, pin: Pin) -> Pin:
        """A pin that names no units, if its departure is formed otherwise or one is lost."""
        if not isinstance(pin, Depart) or not pin.units or self._is_past(pin.train):
            return pin
        fleet, failed = self._scenario.fleet, self._recovery.failed
        is_lost = any(unit not in fleet or fleet[unit].name in failed for unit in pin.units)
        train = self.trains.get(pin.train)
        is_reformed = train is not None and _types_of(train) != self._types[pin.train]
        return evolve(pin, units=None) if is_lost or is_reformed else pin

    def _named(self, name: str) -> Train:
        require("train", name, self.trains, "train")
        return self.trains[name]

    def _is_past(self, name: str) -> bool:
        return name in self.trains and self._recovery.is_past(self.trains[name].time)

    def _not_past(self, train: Train) -> Train:
        """The train itself, once it is known not to run before the recovery's moment."""
        if self._recovery.is_past(train.time):
            problem = f"{quoted(train.name)} at {self._scenario.when(train.time)} is past by then"
            raise InputError(f"{problem}; replan at that time or earlier", "train")
        return train

    def _leaving(self) -> dict[str, str]:
        """The departure that the old plan gives each visit."""
        actions = self._scenario.by_visit(self._recovery.plan).actions
        departs = (action for action in actions if isinstance(action, Depart))
        return {unit: action.train for action in departs for unit in action.units or ()}

    def _replace(self, name: str, new: Train | None) -> None:
        """Put another train in the place of one, or with None cancel it."""

        def replaced(trains: tuple[Train, ...]) -> list[Train]:
            return list(filter(None, (new if train.name == name else train for train in trains)))

        old, scenario = self.trains[name], self._scenario
        if new == old:
            return
        # Moves may begin as early as they could before.
        start = scenario.start
        if start is None:
            start = min(train.time for train in self.trains.values())
        arrivals, departures = replaced(scenario.arrivals), replaced(scenario.departures)
        if name in scenario.cargo and (new is None or new.units != old.units):
            # A departure may name a unit that no longer comes, which no scenario allows.
            supply = evolve(scenario, arrivals=arrivals, departures=())
            departures = [_without_lost_ids(train, scenario, supply) for train in departures]
        self._scenario = evolve(scenario, start=start, arrivals=arrivals, departures=departures)


def _types_of(train: Train) -> list[str]:
    return [unit.type for unit in train.units]


def _without_lost_ids(train: Train, old: ShuntingScenario, supply: ShuntingScenario) -> Train:
    """A departure that asks for any unit of the type wherever `supply` lacks the one it names.

    A unit that comes back is lacking if the train that was to bring it this time no longer does.
    """

    def is_lost(key: str, type_name: str) -> bool:
        was = old.fleet[key]
        if was.name not in supply.fleet or supply.fleet[was.name].type.name != type_name:
            return True
        if was.name not in old.visits or was.arrival is None:
            return False
        return all(supply.fleet[u].name != was.name for u in supply.cargo.get(was.arrival.name, ()))

    units = list(train.units)
    for position, unit in enumerate(old.wanted[train.name]):
        if (key := unit.id or unit.prefer) and is_lost(key, unit.type):
            name = old.fleet[key].name
            warn(f"{name} no longer comes, so {train.name} takes any {unit.type} in its place")
            units[position] = Unit(unit.type, note=unit.note)
    return train if tuple(units) == train.units else evolve(train, units=units)
