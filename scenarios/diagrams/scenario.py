"""A diagrams scenario: trips without connections, a fleet, and the rules of turning round."""

import datetime
from collections.abc import Mapping
from datetime import timedelta
from functools import cached_property
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import Scenario
from sidings.scenarios.core.network import Trip, UnitType, check_network, trip_warnings, unit_limit
from sidings.scenarios.core.records import index_by_name, located
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams.checks import check_scenario
from sidings.scenarios.diagrams.maintenance import Depot, Handover, Maintenance
from sidings.scenarios.diagrams.parts import (
    CarLimit,
    Connection,
    Costs,
    EmptyRun,
    LengthTurnaround,
    Station,
    Turnaround,
)
from sidings.scenarios.diagrams.plan import DiagramsPlan
from sidings.scenarios.diagrams.recovery import Recovery


@frozen(field_transformer=located, kw_only=True)
class DiagramsScenario(Scenario["DiagramsScenario", DiagramsPlan]):
    """A day's trips, to be joined into the fewest diagrams.

    Attributes:
        name: A title.
        date: The day on which the hours begin. With it, times are shown with their dates.
        unit_types: The kinds of unit.
        fleet: The most units of each type. A type that is left out has no limit.
        max_cars: The most cars in a train.
        max_units: The most units in a train.
        car_limits: Further limits on cars, by the types coupled.
        turnaround: The mandatory time from an arrival to a departure.
        desirable_turnaround: The time below which a turnaround costs `short_turn`.
        couple_time: How long one coupling takes.
        uncouple_time: How long one uncoupling takes.
        turnarounds: Other times, by station and band of time.
        length_turnarounds: The times that trains need because of their length.
        costs: The prices.
        stations: Where trips begin and end.
        empty_runs: The ways to get to another station between two trips.
        trips: The timetable.
        connections: The trips that must follow one another, and those that may not.
        period: The time after which the timetable and the plan repeat; None if they do not.
        stabling: The metres of units that may stay overnight at a station; None for any number.
        night: The time of day at which the units that stay overnight are counted.
        reorder_time: The wait in which units can be shunted into any order. The order of units in
            trains is planned only if this is given.
        maintenance: How often units must visit a depot.
        depots: Where they are maintained.
        starts: The units that there are, if the plan continues an earlier one.
        ends: The units that it must leave for a later one.
        recovery: The plan to stay close to and the past to keep, which `replan` writes.
    """

    kind: ClassVar[str] = "diagrams"

    name: str = field(converter=values.text, default="")
    date: datetime.date | None = field(converter=optional(values.day), default=None)
    unit_types: tuple[UnitType, ...] = field(converter=values.items)
    fleet: Mapping[str, int] = field(converter=values.counts, factory=dict, hash=False)
    max_cars: int | None = field(converter=optional(values.at_least_one), default=None)
    max_units: int | None = field(converter=optional(unit_limit), default=None)
    car_limits: tuple[CarLimit, ...] = field(converter=values.items, default=())
    turnaround: timedelta = field(converter=values.time, default=timedelta(0))
    desirable_turnaround: timedelta = field(converter=values.time, default=timedelta(0))
    couple_time: timedelta = field(converter=values.time, default=timedelta(0))
    uncouple_time: timedelta = field(converter=values.time, default=timedelta(0))
    turnarounds: tuple[Turnaround, ...] = field(converter=values.items, default=())
    length_turnarounds: tuple[LengthTurnaround, ...] = field(converter=values.items, default=())
    costs: Costs = field(factory=Costs)
    stations: tuple[Station, ...] = field(converter=values.items, default=())
    empty_runs: tuple[EmptyRun, ...] = field(converter=values.items, default=())
    trips: tuple[Trip, ...] = field(converter=values.items, default=())
    connections: tuple[Connection, ...] = field(converter=values.items, default=())
    period: timedelta | None = field(converter=optional(values.time), default=None)
    stabling: float | None = field(converter=optional(values.distance), default=None)
    night: timedelta = field(converter=values.time, default=timedelta(hours=3))
    reorder_time: timedelta | None = field(converter=optional(values.time), default=None)
    maintenance: tuple[Maintenance, ...] = field(converter=values.items, default=())
    depots: tuple[Depot, ...] = field(converter=values.items, default=())
    starts: tuple[Handover, ...] = field(converter=values.items, default=())
    ends: tuple[Handover, ...] = field(converter=values.items, default=())
    recovery: Recovery | None = None

    def __attrs_post_init__(self) -> None:
        check_network(self.unit_types, self.stations, self.trips)
        if not self.type_named:
            raise InputError('is empty; give at least one, such as {"name": "unit"}', "unit_types")
        check_scenario(self)

    @cached_property
    def type_named(self) -> Mapping[str, UnitType]:
        """The unit types by name."""
        return index_by_name(self.unit_types, "unit types", "unit_types")

    @cached_property
    def station_named(self) -> Mapping[str, Station]:
        """The stations by name. If the scenario lists none, they are those that its trips name."""
        ends = dict.fromkeys(end for trip in self.trips for end in (trip.origin, trip.destination))
        return index_by_name(self.stations or map(Station, ends), "stations", "stations")

    @cached_property
    def trip_named(self) -> Mapping[str, Trip]:
        """The trips by name."""
        return index_by_name(self.trips, "trips", "trips")

    @cached_property
    def empty_run_between(self) -> Mapping[tuple[str, str], EmptyRun]:
        """The empty runs, by the names of the stations that they leave and reach."""
        return {(run.origin, run.destination): run for run in self.empty_runs}

    @cached_property
    def depot_named(self) -> Mapping[str, Depot]:
        """The depots by name."""
        return index_by_name(self.depots, "depots", "depots")

    @cached_property
    def connection_rules(self) -> Mapping[tuple[str, str], str]:
        """The `rule` of each connection, by the names of its two trips."""
        return {(each.trip, each.next): each.rule for each in self.connections}

    @property
    def limits_stabling(self) -> bool:
        """Whether any station has a limit on the units that stay overnight."""
        return self.stabling is not None or any(s.stabling is not None for s in self.stations)

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but is probably a mistake."""
        km_matter = bool(self.costs.car_km or any(rule.max_km for rule in self.maintenance))
        found = list(trip_warnings(self.trips, km_matter))
        found += (
            f"the limit on cars for {listed(limit.types)} has no effect: they are not of one family"
            for limit in self.car_limits
            if len({self.type_named[name].family for name in limit.types}) > 1
        )
        found += (
            f"depot {depot.name} is never open for as long as a visit takes, so it cannot be used"
            for depot in self.depots
            if depot.hours and all(each.until - each.since < depot.duration for each in depot.hours)
        )
        return tuple(found)


def cycle(scenario: DiagramsScenario) -> timedelta:
    """The scenario's period, or without one the whole days after which it could be run again."""
    departures = [trip.departs for trip in scenario.trips] or [timedelta(0)]
    # A timetable's day runs on past midnight, so its days are counted to the nearest whole one.
    days = round((max(departures) - min(departures)) / timedelta(days=1))
    return scenario.period or timedelta(days=max(1, days))


def horizon(scenario: DiagramsScenario) -> Horizon:
    """The stretch of time that the scenario covers."""
    times = (time for trip in scenario.trips for time in (trip.departs, trip.arrives))
    return Horizon.of(times, scenario.date)
