"""A shunting scenario: a yard, a timetable and the yard's rules."""

import datetime
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import timedelta
from functools import cached_property
from itertools import chain
from typing import ClassVar

from attrs import evolve, field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, require, unknown
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import NO_TRAINS, Scenario
from sidings.scenarios.core.problems import Problems, check_all, check_each
from sidings.scenarios.core.records import index_by_name, located
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import doubts
from sidings.scenarios.shunting.fleet import (
    FleetUnit,
    Visits,
    fleet_of,
    name_at,
    visit_at,
    visits_of,
    wanted_by,
)
from sidings.scenarios.shunting.parts import (
    Closure,
    Quiet,
    Route,
    Standing,
    Track,
    Train,
    Unit,
    UnitType,
)
from sidings.scenarios.shunting.pins import Park, Pin, tracks_of, units_of
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, ShuntingPlan
from sidings.scenarios.shunting.recovery import Recovery
from sidings.scenarios.shunting.trains import check_train_names, mixed_families


@frozen(field_transformer=located, kw_only=True)
class ShuntingScenario(Scenario["ShuntingScenario", ShuntingPlan]):
    """A yard and its timetable.

    Attributes:
        name: A title.
        date: The day on which the hours begin. With it, times are shown with their dates.
        unit_types: The kinds of unit.
        tracks: The parking tracks.
        routes: The ways between pairs of tracks. A pair that has routes must use one of them.
        move_time: How long any movement holds the yard.
        max_moves_per_unit: How often one unit may be moved; 0 forbids reallocation.
        max_units_per_move: How many units may be moved together as one block.
        max_move_length: The longest block that can move between tracks that have no routes.
        split_time: How long after arriving coupled a unit can move or leave.
        couple_time: How long a unit must be settled before it leaves in a train of several.
        min_dwell: The least time from a unit's arrival to its departure.
        allow_unparked: Whether units may be kept outside the yard.
        start: No move begins earlier. By default the first train's time.
        closures: The times in which tracks must be empty.
        quiet: The times in which no units are moved.
        standing: The units present at the start.
        arrivals: The trains that bring units.
        departures: The trains that take units away.
        pins: The parts of a plan that are decided already, and that every plan must keep.
        recovery: The old plan and what has failed, in a scenario that `replan` has made.
    """

    kind: ClassVar[str] = "shunting"

    name: str = field(converter=values.text, default="")
    date: datetime.date | None = field(converter=optional(values.day), default=None)
    unit_types: tuple[UnitType, ...] = field(converter=values.items)
    tracks: tuple[Track, ...] = field(converter=values.items)
    routes: tuple[Route, ...] = field(converter=values.items, default=())
    move_time: timedelta = field(converter=values.time, default=timedelta(minutes=4))
    max_moves_per_unit: int | None = field(converter=optional(values.count), default=None)
    max_units_per_move: int = field(converter=values.count, default=1)
    max_move_length: float | None = field(converter=optional(values.distance), default=None)
    split_time: timedelta = field(converter=values.time, default=timedelta(0))
    couple_time: timedelta = field(converter=values.time, default=timedelta(0))
    min_dwell: timedelta = field(converter=values.time, default=timedelta(0))
    allow_unparked: bool = field(converter=values.flag, default=False)
    start: timedelta | None = field(converter=optional(values.time), default=None)
    closures: tuple[Closure, ...] = field(converter=values.items, default=())
    quiet: tuple[Quiet, ...] = field(converter=values.items, default=())
    standing: tuple[Standing, ...] = field(converter=values.items, default=())
    arrivals: tuple[Train, ...] = field(converter=values.items, default=())
    departures: tuple[Train, ...] = field(converter=values.items, default=())
    pins: tuple[Pin, ...] = field(converter=values.items, default=())
    recovery: Recovery | None = None

    def __attrs_post_init__(self) -> None:
        self._check_sizes()
        check_all(
            lambda: check_train_names(self.arrivals, self.departures),
            self._check_tracks,
            lambda: check_each(self.routes, self._check_route),
            lambda: check_each(self.closures, self._check_closure),
            self._check_fixed_tracks,
            self._check_standing,
            self._check_unit_types,
            self._check_departures,
        )
        if self.recovery:
            self._check_recovery(self.recovery)
        if self.pins:
            check_each(self.pins, pin_check(self))

    @cached_property
    def type_named(self) -> Mapping[str, UnitType]:
        """The unit types by name."""
        return index_by_name(self.unit_types, "unit types", "unit_types")

    @cached_property
    def track_named(self) -> Mapping[str, Track]:
        """The tracks by name."""
        return index_by_name(self.tracks, "tracks", "tracks")

    @cached_property
    def fleet(self) -> Mapping[str, FleetUnit]:
        """Every unit by its id: the standing ones, then the arrivals', in file order.

        A unit that comes back has an entry for each visit, such as 2401 and 2401#2.
        """
        entering: dict[str, FleetUnit] = {}
        with Problems() as problems:
            for place, unit, default_id, arrival, track in self._entering_units():
                if unit.prefer is not None:
                    problem = "is for departures only; use id here"
                    problems.add(InputError(problem, f"{place}.prefer"))
                with problems.noted:
                    name, unit_type = unit.id or default_id, self._type_of(unit, place)
                    entering[place] = FleetUnit(name, unit_type, arrival, track, note=unit.note)
            with problems.noted:
                fleet = fleet_of(entering)
        return fleet

    @cached_property
    def visits(self) -> Visits:
        """For each unit that comes back, its entries of `fleet` in time order."""
        return visits_of(self.fleet.values())

    @cached_property
    def wanted(self) -> Mapping[str, tuple[Unit, ...]]:
        """The units that each departure asks for, with `id` and `prefer` as keys of `fleet`."""
        return wanted_by(self.departures, self.visits)

    @cached_property
    def cargo(self) -> Mapping[str, tuple[str, ...]]:
        """The ids that each arrival brings, front first."""
        cargo = dict.fromkeys((train.name for train in self.arrivals), tuple[str, ...]())
        for unit in self.fleet.values():
            if unit.arrival is not None:
                cargo[unit.arrival.name] += (unit.id,)
        return cargo

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but is probably a mistake."""
        if not (self.arrivals or self.departures):
            return (NO_TRAINS,)
        mixed = mixed_families((*self.arrivals, *self.departures), self.type_named)
        return (
            *mixed,
            *doubts.returns_without_departure(self.visits, self.departures),
            *doubts.routes_over_restrictions(self.routes, self.track_named, self.closures),
            *doubts.over_before(horizon(self), self.closures, self.quiet),
        )

    def by_visit(self, plan: ShuntingPlan) -> ShuntingPlan:
        """A plan in which the moves and departures name units by their keys in `fleet`.

        Args:
            plan: A plan in which the id of a unit that comes back means the visit under way.

        Returns:
            The same plan, with 2401#2 for 2401 from that unit's second arrival on, and so on.
        """
        return self._renamed(plan, lambda unit, time: visit_at(self.visits, unit, time))

    def by_name(self, plan: ShuntingPlan) -> ShuntingPlan:
        """The reverse of `by_visit`: a plan that numbers a visit only where it has to.

        Args:
            plan: A plan whose moves and departures may name visits, such as 2401#2.

        Returns:
            The same plan, with the unit's own id wherever that means the same visit.
        """
        return self._renamed(plan, lambda unit, time: name_at(self.fleet, self.visits, unit, time))

    def _renamed(self, plan: ShuntingPlan, rename: Callable[[str, timedelta], str]) -> ShuntingPlan:
        """A plan with other ids in its moves and departures, made from each id and its time."""
        if not self.visits:
            return plan
        times = {train.name: train.time for train in self.departures}

        def renamed(action: Action) -> Action:
            if isinstance(action, Move):
                return evolve(action, units=[rename(unit, action.time) for unit in action.units])
            if isinstance(action, Depart) and action.units and action.train in times:
                time = times[action.train]
                return evolve(action, units=[rename(unit, time) for unit in action.units])
            return action

        return evolve(plan, actions=map(renamed, plan.actions))

    def _entering_units(self) -> Iterator[tuple[str, Unit, str, Train | None, str | None]]:
        """Each unit with its place in the file, its default id, its arrival and its given track."""
        unplaced = 0
        for index, group in enumerate(self.standing):
            for position, unit in enumerate(group.units):
                unplaced += group.track is None
                default = f"{group.track}.{position + 1}" if group.track else f"standing.{unplaced}"
                yield f"standing[{index}].units[{position}]", unit, default, None, group.track
        for index, train in enumerate(self.arrivals):
            for position, unit in enumerate(train.units):
                default = f"{train.name}.{position + 1}"
                yield f"arrivals[{index}].units[{position}]", unit, default, train, None

    def _leaving_units(self) -> Iterator[tuple[str, Unit, Train]]:
        """Each unit that a departure asks for, with its place in the file and its train."""
        for index, train in enumerate(self.departures):
            for position, unit in enumerate(train.units):
                yield f"departures[{index}].units[{position}]", unit, train

    def _type_of(self, unit: Unit, place: str) -> UnitType:
        if unit.type not in self.type_named:
            raise unknown("unit type", unit.type, self.type_named, place)
        return self.type_named[unit.type]

    def _require_track(self, name: str, place: str) -> None:
        if name not in self.track_named:
            raise unknown("track", name, self.track_named, place)

    def _check_sizes(self) -> None:
        limits.check_count(self.unit_types, limits.UNIT_TYPES, "unit types", "unit_types")
        limits.check_count(self.tracks, limits.TRACKS, "tracks", "tracks")
        limits.check_count(self.routes, limits.ROUTES, "routes", "routes")
        limits.check_count(self.closures, limits.RULES, "closures", "closures")
        limits.check_count(self.quiet, limits.RULES, "quiet times", "quiet")
        entering = [unit for group in self.standing for unit in group.units]
        entering += [unit for train in self.arrivals for unit in train.units]
        limits.check_count(entering, limits.UNITS, "units", "arrivals")
        leaving = [unit for train in self.departures for unit in train.units]
        limits.check_count(leaving, limits.UNITS, "units", "departures")
        if not self.move_time:
            raise InputError('must be at least a second, such as "0:04"', "move_time")
        if not self.max_units_per_move:
            raise InputError(
                "must be at least 1; to forbid moves, set max_moves_per_unit to 0",
                "max_units_per_move",
            )

    def _check_tracks(self) -> None:
        if not self.track_named:
            raise InputError("is empty; a yard needs at least one track", "tracks")
        check_each(self.tracks, self._check_type_names)

    def _check_type_names(self, index: int, track: Track) -> None:
        for name in track.costs:
            require("unit type", name, self.type_named, f"tracks[{index}].costs")
        for name in track.barred:
            require("unit type", name, self.type_named, f"tracks[{index}].barred")

    def _check_closure(self, index: int, closure: Closure) -> None:
        self._require_track(closure.track, f"closures[{index}].track")

    def _check_fixed_tracks(self) -> None:
        fixed = [
            (train.track, f"{name}[{index}].track")
            for name, trains in (("arrivals", self.arrivals), ("departures", self.departures))
            for index, train in enumerate(trains)
            if train.track is not None
        ]
        check_each(fixed, lambda _, placed: self._require_track(*placed))

    def _check_route(self, index: int, route: Route) -> None:
        for name in route.between:
            self._require_track(name, f"routes[{index}].between")
        used = set(route.between)
        for position, via in enumerate(route.via):
            place = f"routes[{index}].via[{position}].track"
            self._require_track(via.track, place)
            if via.track in used:
                raise InputError(f"the route has {quoted(via.track)} twice; remove one", place)
            used.add(via.track)

    def _check_standing(self) -> None:
        """A track has at most one group of standing units, which must fit and not be barred."""
        seen = set()

        def check(index: int, group: Standing) -> None:
            if group.track is None:
                return
            place = f"standing[{index}]"
            self._require_track(group.track, f"{place}.track")
            if group.track in seen:
                problem = f"track {quoted(group.track)} comes twice; list its units in one entry"
                raise InputError(problem, f"{place}.track")
            seen.add(group.track)
            for position, unit in enumerate(group.units):
                if unit.type in self.track_named[group.track].barred:
                    raise InputError(
                        f"{unit.type} is barred from track {group.track}; "
                        "put the unit on another track, or lift the bar",
                        f"{place}.units[{position}]",
                    )
            room = values.centimetres(self.track_named[group.track].length)
            filled = sum(
                values.centimetres(self._type_of(unit, f"{place}.units[{position}]").length)
                for position, unit in enumerate(group.units)
            )
            if filled > room:
                raise InputError(
                    f"{values.in_metres(filled)} of units do not fit the {values.in_metres(room)} "
                    f"of track {group.track}; put some on another track",
                    f"{place}.units",
                )

        check_each(self.standing, check)

    def _check_unit_types(self) -> None:
        groups: Iterable[Standing | Train] = (*self.standing, *self.arrivals, *self.departures)
        # To name the place of every unit is slow, so it is done only if one is wrong.
        if self.type_named.keys() >= {unit.type for group in groups for unit in group.units}:
            return
        units = [(place, unit) for place, unit, *_ in self._entering_units()]
        units += [(place, unit) for place, unit, _ in self._leaving_units()]
        check_each(units, lambda _, placed: self._type_of(placed[1], placed[0]))

    def _check_recovery(self, recovery: Recovery) -> None:
        """A recovery names known tracks and units, and ends with the last train or closure."""
        for name in recovery.closed:
            self._require_track(name, "recovery.closed")
        for name in recovery.failed:
            require("unit", name, self.fleet, "recovery.failed")
        end = last_moment(self)
        for index, action in enumerate(recovery.actions):
            if isinstance(action, Move) and (end is None or action.time >= end):
                raise InputError("is after the last train; remove it", f"recovery.actions[{index}]")
        if recovery.at is not None and (end is None or recovery.at > end):
            raise InputError("is after the last train; give an earlier time", "recovery.at")

    def _check_departures(self) -> None:
        """A unit that a departure names must exist with that type, and be demanded once a visit."""
        fleet = self.fleet
        demanded_by: dict[str, str] = {}

        def check(place: str, unit: Unit, train: Train) -> None:
            wanted = unit.id or unit.prefer
            if wanted is None or unit.type not in self.type_named:
                return
            place += ".id" if unit.id else ".prefer"
            require("unit", wanted, fleet, place)
            actual = fleet[wanted].type.name
            if actual != unit.type:
                problem = f"unit {quoted(wanted)} is of type {actual}, not {unit.type}"
                raise InputError(f"{problem}; correct the type or the id", place)
            if unit.id in demanded_by:
                name = quoted(fleet[wanted].name)
                problem = f"unit {name} already leaves with {demanded_by[wanted]}"
                raise InputError(f"{problem}; if it comes back, give that arrival its id", place)
            if unit.id:
                demanded_by[unit.id] = train.name

        if any(unit.id or unit.prefer for train in self.departures for unit in train.units):
            wanted = chain.from_iterable(self.wanted[train.name] for train in self.departures)
            leaving = zip(self._leaving_units(), wanted, strict=False)
            places = [(place, unit, train) for (place, _, train), unit in leaving]
            check_each(places, lambda _, placed: check(*placed))


def last_moment(scenario: ShuntingScenario) -> timedelta | None:
    """When the last train runs or the last track closes, if any does. No later move is needed."""
    times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
    return max((*times, *(each.since for each in scenario.closures if each.since)), default=None)


def pin_check(scenario: ShuntingScenario) -> Callable[[int, Pin], None]:
    """A function of an index and a pin, which refuses an unknown name or a time after the end.

    A pin that is well formed but cannot be kept is let pass. The solver then says why.
    """
    sizes = {train.name: len(train.units) for train in scenario.departures}
    end = last_moment(scenario) or timedelta(0)

    def check(index: int, pin: Pin) -> None:
        place, units = f"pins[{index}]", units_of(pin)
        if isinstance(pin, Arrive):
            require("arrival", pin.train, scenario.cargo, f"{place}.train")
        elif isinstance(pin, Depart):
            require("departure", pin.train, sizes, f"{place}.train")
            if len(units) > sizes[pin.train]:
                problem = f"{pin.train} takes only {counted(sizes[pin.train], 'unit')}"
                raise InputError(f"{problem}; correct the list", f"{place}.units")
        elif pin.time is not None and (
            pin.time > end or (pin.time == end and not isinstance(pin, Park))
        ):
            problem = f"is too late, since planning ends at {scenario.when(end)}"
            raise InputError(f"{problem}; give an earlier time", f"{place}.time")
        keys = ("from", "to") if isinstance(pin, Move) else ("track",)
        for key, track in zip(keys, tracks_of(pin), strict=False):
            require("track", track, scenario.track_named, f"{place}.{key}")
        for unit in units:
            require(
                "unit",
                unit,
                scenario.fleet,
                f"{place}.{'unit' if isinstance(pin, Park) else 'units'}",
            )
        if len(set(units)) < len(units):
            raise InputError("names a unit twice; correct the list", f"{place}.units")
        if isinstance(pin, Move) and (not units or pin.from_track == pin.to_track):
            raise InputError("is no move; give its units, and two different tracks", place)

    return check


def horizon(scenario: ShuntingScenario) -> Horizon:
    """The stretch of time that the scenario covers."""
    trains = (*scenario.arrivals, *scenario.departures)
    return Horizon.of((train.time for train in trains), scenario.date, scenario.start)
