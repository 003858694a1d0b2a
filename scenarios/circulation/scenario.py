"""A circulation scenario: trips, stations, units and prices."""

import datetime
from collections.abc import Collection, Mapping
from functools import cached_property
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.circulation.fleet import StockUnit, fleet_of
from sidings.scenarios.circulation.parts import Costs, NamedUnit, Station
from sidings.scenarios.circulation.plan import CirculationPlan
from sidings.scenarios.circulation.recovery import Recovery
from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, inside, quoted, require
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.network import (
    DIAGRAMS_FIELDS,
    Trip,
    UnitType,
    check_network,
    trip_warnings,
    unit_limit,
)
from sidings.scenarios.core.problems import check_all, check_each
from sidings.scenarios.core.records import index_by_name, located
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import doubts


@frozen(field_transformer=located, kw_only=True)
class CirculationScenario(Scenario["CirculationScenario", CirculationPlan]):
    """A network's trips, to be run by a fleet.

    Attributes:
        name: A title.
        date: The day on which the hours begin. With it, times are shown with their dates.
        unit_types: The kinds of unit.
        max_cars: The most cars in a train.
        max_units: The most units in a train.
        cyclic: The planner chooses the start stock, and each station ends as it began.
        costs: The prices.
        stations: Where trips begin and end.
        units: Names for single units, and rules for them.
        trips: The timetable.
        recovery: The past to keep and the plan to stay close to, after a disruption.
    """

    kind: ClassVar[str] = "circulation"

    name: str = field(converter=values.text, default="")
    date: datetime.date | None = field(converter=optional(values.day), default=None)
    unit_types: tuple[UnitType, ...] = field(converter=values.items)
    max_cars: int | None = field(converter=optional(values.at_least_one), default=None)
    max_units: int | None = field(converter=optional(unit_limit), default=None)
    cyclic: bool = field(converter=values.flag, default=False)
    costs: Costs = field(factory=Costs)
    stations: tuple[Station, ...] = field(converter=values.items)
    units: tuple[NamedUnit, ...] = field(converter=values.items, default=())
    trips: tuple[Trip, ...] = field(converter=values.items)
    recovery: Recovery | None = None

    def __attrs_post_init__(self) -> None:
        check_network(self.unit_types, self.stations, self.trips)
        check_all(self._check_stock, self._check_trips)
        if self.recovery:
            with inside("recovery"):
                self._check_recovery(self.recovery)

    @cached_property
    def type_named(self) -> Mapping[str, UnitType]:
        """The unit types by name."""
        return index_by_name(self.unit_types, "unit types", "unit_types")

    @cached_property
    def station_named(self) -> Mapping[str, Station]:
        """The stations by name."""
        return index_by_name(self.stations, "stations", "stations")

    @cached_property
    def trip_named(self) -> Mapping[str, Trip]:
        """The trips by name."""
        return index_by_name(self.trips, "trips", "trips")

    @cached_property
    def previous(self) -> Mapping[str, Trip]:
        """For each trip that is another's `next`, that other."""
        return {trip.next: trip for trip in self.trips if trip.next}

    @cached_property
    def fleet(self) -> Mapping[str, StockUnit]:
        """Every unit by its id; in a cyclic scenario, only the named ones."""
        return fleet_of(self.stations, self.units, self.type_named, self.cyclic)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but is probably a mistake."""
        km_matter = bool(self.costs.unit_km or self.costs.missing_seat_km)
        km_matter |= any(rule.max_km is not None for rule in self.units)
        found = list(trip_warnings(self.trips, km_matter))
        free = [unit_type.name for unit_type in self.unit_types if not unit_type.cost]
        if self.cyclic and free:
            found.append(f"units of {listed(free)} have no cost, so their number is not minimised")
        for station in self.stations:
            if (depot := station.depot) and (depot.closures or depot.quiet or depot.routes):
                tracks = {track.name: track for track in depot.tracks}
                own = (
                    *doubts.routes_over_restrictions(depot.routes, tracks, depot.closures),
                    *doubts.over_before(horizon(self), depot.closures, depot.quiet),
                )
                found += [f"{station.name}: {words}" for words in own]
        return tuple(found)

    def _check_stock(self) -> None:
        check_each(self.stations, self._check_station)
        self._check_units()

    def _check_station(self, number: int, station: Station) -> None:
        place = f"stations[{number}]"
        for name, stock in (("start", station.start), ("end", station.end)):
            for written in stock:
                require("unit type", written, self.type_named, f"{place}.{name}")
        has_standing = bool(station.depot and any(g.units for g in station.depot.standing))
        given = {"start": any(station.start.values()), "end": any(station.end.values())}
        for name, is_given in (given | {"depot.standing": has_standing}).items():
            if is_given and self.cyclic:
                problem = "is for the planner to choose in a cyclic scenario; remove it, or cyclic"
                raise InputError(problem, f"{place}.{name}")
        if given["start"] and has_standing:
            problem = "cannot be given together with the depot's standing; keep one of the two"
            raise InputError(problem, f"{place}.start")
        if station.depot is None:
            return
        for index, unit_type in enumerate(self.unit_types):
            if unit_type.length is None:
                problem = f"is missing; give it, since {station.name} has a depot"
                raise InputError(problem, f"unit_types[{index}].length")
        with inside(f"{place}.depot"):
            # Making a shunting scenario checks the depot's data. The result is not used.
            station.depot.as_yard(self.unit_types)

    def _check_units(self) -> None:
        stations, seen = self.station_named, set()
        for index, rule in enumerate(self.units):
            require("unit type", rule.type, self.type_named, f"units[{index}].type")
            require("station", rule.starts_at, stations, f"units[{index}].starts_at")
            require("station", rule.ends_at, stations, f"units[{index}].ends_at")
            if rule.id in seen:
                problem = f"unit {quoted(rule.id)} comes twice; give its rules in one entry"
                raise InputError(problem, f"units[{index}].id")
            seen.add(rule.id)
        limits.check_count(self.fleet, limits.UNITS, "units", "stations")

    def _check_trips(self) -> None:
        trips, follows = self.trip_named, dict[str, str]()

        def check_names(index: int, trip: Trip) -> None:
            require("station", trip.origin, self.station_named, f"trips[{index}].from")
            require("station", trip.destination, self.station_named, f"trips[{index}].to")
            for name in DIAGRAMS_FIELDS:
                if getattr(trip, name):
                    raise InputError('is for kind "diagrams"; remove it', f"trips[{index}].{name}")
            require("trip", trip.next, trips, f"trips[{index}].next")
            if trip.next is not None and follows.setdefault(trip.next, trip.name) != trip.name:
                problem = f"{trip.next} is the next of both {follows[trip.next]} and {trip.name}"
                raise InputError(f"{problem}; only one train can run it", f"trips[{index}].next")

        def check_connection(index: int, trip: Trip) -> None:
            if trip.next is not None and (problem := self._why_not_next(trip, trips[trip.next])):
                raise InputError(problem, f"trips[{index}].next")

        check_each(self.trips, check_names)
        check_each(self.trips, check_connection)

    def _why_not_next(self, trip: Trip, following: Trip) -> str:
        """Why one train cannot run two trips in turn; empty if it can."""
        if following.departs < trip.arrives:
            names, ahead = [trip.name], following
            while ahead is not trip and ahead.next is not None:
                names.append(ahead.name)
                ahead = self.trip_named[ahead.next]
            if ahead is trip:
                return f"the trips {listed(names)} form a loop; end the train's day at one of them"
        if following.origin != trip.destination:
            return (
                f"{trip.name} ends at {trip.destination}, but its next trip {following.name} "
                f"leaves from {following.origin}; add a trip between them, or remove next"
            )
        if following.departs < trip.arrives:
            return (
                f"{trip.name} arrives at {self.when(trip.arrives)}, but its next trip "
                f"{following.name} departs at {self.when(following.departs)}; choose a later one"
            )
        return ""

    def _check_recovery(self, recovery: Recovery) -> None:
        if self.cyclic:
            raise InputError("needs a known start; give each station's start in place of cyclic")
        for rule in recovery.given_up:
            if getattr(self.costs, rule) is None:
                raise InputError(f"names {rule}, which has no price; leave it out", "given_up")
        for index, failure in enumerate(recovery.failed):
            require("unit", failure.unit, self.fleet, f"failed[{index}].unit")
        for index, closure in enumerate(recovery.closed):
            require("station", closure.station, self.station_named, f"closed[{index}].station")
            require("track", closure.track, self.tracks_at(closure.station), f"closed[{index}]")
        for name, incidents in (("failed", recovery.failed), ("closed", recovery.closed)):
            if any(incident.since > recovery.at for incident in incidents):
                raise InputError("has a time after `at`; replan again at that time instead", name)
        for index, old in enumerate(recovery.trips):
            require("trip", old.trip, self.trip_named, f"trips[{index}].trip")
            if old.units is None:
                raise InputError("is missing; list the ids", f"trips[{index}].units")
            for unit in old.units:
                require("unit", unit, self.fleet, f"trips[{index}].units")

    def tracks_at(self, station: str) -> Collection[str]:
        """The names of the tracks in a station's depot.

        Args:
            station: The station's name.

        Returns:
            The names, in the depot's order; none if the station has no depot.

        Raises:
            KeyError: There is no such station.
        """
        depot = self.station_named[station].depot
        return [track.name for track in depot.tracks] if depot else ()


def horizon(scenario: CirculationScenario) -> Horizon:
    """The stretch of time that the scenario covers."""
    times = (time for trip in scenario.trips for time in (trip.departs, trip.arrives))
    depots = (station.depot for station in scenario.stations if station.depot)
    starts = [depot.start for depot in depots if depot.start is not None]
    return Horizon.of(times, scenario.date, min(starts, default=None))
