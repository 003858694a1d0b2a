"""A site scenario: a track layout, a timetable and the work that the units need."""

import datetime
from collections import Counter
from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import cached_property
from typing import ClassVar

from attrs import field, frozen
from attrs.converters import optional

from sidings.scenarios.core import limits, values
from sidings.scenarios.core.errors import InputError, quoted, require
from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.kinds import NO_TRAINS, Scenario
from sidings.scenarios.core.problems import Problems, check_all
from sidings.scenarios.core.records import index_by_name, located
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting.trains import check_train_names, mixed_families, repeated_id
from sidings.scenarios.site.closures import Closure, Passing
from sidings.scenarios.site.layout import Facility, Gateway, Part, check_connections
from sidings.scenarios.site.plan import SitePlan
from sidings.scenarios.site.recovery import Recovery
from sidings.scenarios.site.staff import DRIVE, Person, Walk
from sidings.scenarios.site.stock import Remaining, Standing, Task, Train, Unit, UnitType


@frozen
class FleetUnit:
    """A physical unit, and the arrival or standing train that it begins in."""

    id: str
    type: UnitType
    tasks: tuple[Task, ...]
    origin: Train | Standing


@frozen(field_transformer=located, kw_only=True)
class SiteScenario(Scenario["SiteScenario", SitePlan]):
    """A yard with its real layout, and its timetable.

    Attributes:
        name: A title.
        date: The day on which the hours begin. With it, times are shown with their dates.
        start: When the plan may begin.
        end: When all work must be over; by default there is no such time.
        track_time: What each track of a route adds to a move, the first and last included.
        switch_time: What each switch adds to a move; a slip adds it twice.
        slack: How much longer than that a move may take.
        sectional_release: Whether a move gives up each part once it has passed it, rather than
            all of them at its end.
        simple_shunting: Whether plans keep to the plain splits, joins and stops that the evaluator
            of Robust-Rail can follow.
        allow_late: Whether trains may come and go late, and tasks be left undone.
        overtime: By how much a night with a late train may run past `end`.
        walking_time: The time to walk between two tracks that `walks` does not list.
        unit_types: The kinds of unit.
        parts: The tracks, switches, slips, crossings and buffer stops.
        gateways: Where trains come and go.
        facilities: Where units are serviced.
        standing: The trains present at the start.
        arrivals: The trains that bring units.
        departures: The trains that take units away.
        remaining: The trains that must be present at the end.
        staff: The people who drive and service the trains. Without any, nobody is needed.
        walks: The times to walk between particular tracks.
        closures: When parts are closed.
        passing: Other traffic, which holds parts for a time.
        recovery: After `replan`, the old plan and how much of it is past.
    """

    kind: ClassVar[str] = "site"

    name: str = field(converter=values.text, default="")
    date: datetime.date | None = field(converter=optional(values.day), default=None)
    start: timedelta = field(converter=values.time, default=timedelta(0))
    end: timedelta | None = field(converter=optional(values.time), default=None)
    track_time: timedelta = field(converter=values.time, default=timedelta(seconds=60))
    switch_time: timedelta = field(converter=values.time, default=timedelta(seconds=30))
    slack: timedelta = field(converter=values.time, default=timedelta(minutes=2))
    sectional_release: bool = field(converter=values.flag, default=False)
    simple_shunting: bool = field(converter=values.flag, default=False)
    allow_late: bool = field(converter=values.flag, default=False)
    overtime: timedelta = field(converter=values.time, default=timedelta(hours=24))
    walking_time: timedelta = field(converter=values.time, default=timedelta(0))
    unit_types: tuple[UnitType, ...] = field(converter=values.items)
    parts: tuple[Part, ...] = field(converter=values.items)
    gateways: tuple[Gateway, ...] = field(converter=values.items, default=())
    facilities: tuple[Facility, ...] = field(converter=values.items, default=())
    standing: tuple[Standing, ...] = field(converter=values.items, default=())
    arrivals: tuple[Train, ...] = field(converter=values.items, default=())
    departures: tuple[Train, ...] = field(converter=values.items, default=())
    remaining: tuple[Remaining, ...] = field(converter=values.items, default=())
    staff: tuple[Person, ...] = field(converter=values.items, default=())
    walks: tuple[Walk, ...] = field(converter=values.items, default=())
    closures: tuple[Closure, ...] = field(converter=values.items, default=())
    passing: tuple[Passing, ...] = field(converter=values.items, default=())
    recovery: Recovery | None = field(default=None)

    def __attrs_post_init__(self) -> None:
        self._check_sizes()
        check_all(self._check_layout, self._check_trains, self._check_staff, self._check_closures)
        self._check_wanted_units()
        if self.recovery:
            self._check_recovery(self.recovery)

    @cached_property
    def type_named(self) -> Mapping[str, UnitType]:
        """Each unit type by its name."""
        return index_by_name(self.unit_types, "unit types", "unit_types")

    @cached_property
    def part_named(self) -> Mapping[str, Part]:
        """Each part by its name."""
        return index_by_name(self.parts, "parts", "parts")

    @cached_property
    def facility_named(self) -> Mapping[str, Facility]:
        """Each facility by its name."""
        return index_by_name(self.facilities, "facilities", "facilities")

    @cached_property
    def gateway_named(self) -> Mapping[str, Gateway]:
        """Each gateway by its name."""
        return index_by_name(self.gateways, "gateways", "gateways")

    @cached_property
    def person_named(self) -> Mapping[str, Person]:
        """Each member of staff by name."""
        return index_by_name(self.staff, "members of staff", "staff")

    @cached_property
    def listed_walks(self) -> Mapping[tuple[str, str], timedelta]:
        """The time of each entry in `walks`, by its origin and destination."""
        return {(walk.origin, walk.destination): walk.time for walk in self.walks}

    @cached_property
    def tracks(self) -> tuple[Part, ...]:
        """The parts that have room for units."""
        return tuple(part for part in self.parts if part.length)

    @cached_property
    def fleet(self) -> Mapping[str, FleetUnit]:
        """Every unit by its id: the standing ones, then the arrivals', in file order."""
        fleet: dict[str, FleetUnit] = {}
        numbers = Counter[str]()
        for place, unit, origin in self._units_of("standing", "arrivals"):
            prefix = origin.name if isinstance(origin, Train) else str(origin.track)
            numbers[prefix] += 1
            unit_id = unit.id or f"{prefix}.{numbers[prefix]}"
            if unit_id in fleet:
                raise repeated_id(unit_id, f"{place}.id")
            assert not isinstance(origin, Remaining)
            fleet[unit_id] = FleetUnit(unit_id, self.type_named[unit.type], unit.tasks, origin)
        return fleet

    @cached_property
    def lineups(self) -> tuple[tuple[Train | Standing, tuple[str, ...]], ...]:
        """Each standing train and then each arrival, with the ids of its units as it lists them."""
        ids = iter(self.fleet)
        origins: tuple[Train | Standing, ...] = (*self.standing, *self.arrivals)
        return tuple((origin, tuple(next(ids) for _ in origin.units)) for origin in origins)

    def gateway_of(self, train: Train) -> Gateway:
        """The gateway that a train uses.

        Args:
            train: One of the arrivals or departures.

        Returns:
            The gateway that it names, or else the site's only one.

        Raises:
            KeyError: The train names a gateway that this site does not have.
        """
        return self.gateway_named[train.gateway] if train.gateway else self.gateways[0]

    @property
    def warnings(self) -> tuple[str, ...]:
        """What is allowed but is probably a mistake."""
        if not (self.arrivals or self.departures or self.standing):
            return (NO_TRAINS,)
        found = list(mixed_families((*self.arrivals, *self.departures), self.type_named))
        spare = len(self.fleet) - len(list(self._units_of("departures", "remaining")))
        if self.remaining and spare > 0:
            found.append(f"{counted(spare, 'unit')} will stay besides those that must remain")
        if self.staff:
            tasks = (task for unit in self.fleet.values() for task in unit.tasks)
            needed = {DRIVE, *(skill for task in tasks for skill in task.skills)}
            if lacking := needed.difference(*(person.skills for person in self.staff)):
                skills = listed(map(quoted, sorted(lacking)), "or")
                found.append(f"no member of staff has the skill {skills}")
        return tuple(found)

    def _units_of(self, *lists: str) -> Iterator[tuple[str, Unit, Train | Standing | Remaining]]:
        """Each unit in the fields named `lists`, with its place in the file and its train."""
        for name in lists:
            for index, group in enumerate(getattr(self, name)):
                for position, unit in enumerate(group.units):
                    yield f"{name}[{index}].units[{position}]", unit, group

    def _require_track(self, name: str | None, place: str) -> None:
        require("track", name, self.part_named, place)
        if name is not None and not self.part_named[name].length:
            raise InputError(f"{quoted(name)} has no length; name a track that has one", place)

    def _check_sizes(self) -> None:
        limits.check_count(self.unit_types, limits.UNIT_TYPES, "unit types", "unit_types")
        limits.check_count(self.parts, limits.PARTS, "parts", "parts")
        limits.check_count(self.facilities, limits.FACILITIES, "facilities", "facilities")
        limits.check_count(self.staff, limits.STAFF, "members of staff", "staff")
        limits.check_count(self.closures, limits.CLOSED_PARTS, "closures", "closures")
        held = [part for traffic in self.passing for part in traffic.parts]
        limits.check_count(held, limits.CLOSED_PARTS, "held parts", "passing")
        for lists in (("standing", "arrivals"), ("remaining", "departures")):
            limits.check_count(list(self._units_of(*lists)), limits.SITE_UNITS, "units", lists[1])
        if not self.track_time:
            raise InputError('must be at least a second, such as "0:01"', "track_time")
        if self.end is not None and self.end < self.start:
            raise InputError("is before start; past midnight, write 25:00 for 01:00", "end")

    def _check_layout(self) -> None:
        check_connections(self.part_named)
        if not self.tracks:
            raise InputError("has no track with a length; a site needs at least one", "parts")
        for index, gateway in enumerate(self.gateway_named.values()):
            tracks = [part.name for part in self.parts if part.type == "track"]
            require("track", gateway.track, tracks, f"gateways[{index}].track")
        for index, facility in enumerate(self.facility_named.values()):
            for name in facility.tracks:
                self._require_track(name, f"facilities[{index}].tracks")

    def _check_trains(self) -> None:
        with Problems() as problems:
            with problems.noted:
                check_train_names(self.arrivals, self.departures)
            for listing in ("arrivals", "departures"):
                for index, train in enumerate(getattr(self, listing)):
                    with problems.noted:
                        self._check_train(train, f"{listing}[{index}]")
            for listing in ("standing", "remaining"):
                for index, group in enumerate(getattr(self, listing)):
                    with problems.noted:
                        self._require_track(group.track, f"{listing}[{index}].track")
            for place, unit, _ in self._units_of("standing", "arrivals", "departures", "remaining"):
                with problems.noted:
                    require("unit type", unit.type, self.type_named, place)

    def _check_train(self, train: Train, place: str) -> None:
        require("gateway", train.gateway, self.gateway_named, f"{place}.gateway")
        if train.gateway is None and len(self.gateways) != 1:
            cure = "name one of the gateways" if self.gateways else "add a gateway to the site"
            raise InputError(f"is missing; {cure}", f"{place}.gateway")
        if train.time < self.start or (self.end is not None and train.time > self.end):
            problem = f"{self.when(train.time)} is not between start and end; widen them"
            raise InputError(problem, f"{place}.time")

    def _check_staff(self) -> None:
        ways: set[tuple[str, str]] = set()
        with Problems() as problems:
            with problems.noted:
                index_by_name(self.staff, "members of staff", "staff")
            for index, walk in enumerate(self.walks):
                for end, track in (("origin", walk.origin), ("destination", walk.destination)):
                    with problems.noted:
                        self._require_track(track, f"walks[{index}].{end}")
                if (walk.origin, walk.destination) in ways:
                    way = f"the walk from {quoted(walk.origin)} to {quoted(walk.destination)}"
                    problems.add(InputError(f"{way} is given twice; remove one", f"walks[{index}]"))
                ways.add((walk.origin, walk.destination))

    def _check_closures(self) -> None:
        with Problems() as problems:
            for index, closure in enumerate(self.closures):
                with problems.noted:
                    require("part", closure.part, self.part_named, f"closures[{index}].part")
            for index, traffic in enumerate(self.passing):
                for place, name in enumerate(traffic.parts):
                    with problems.noted:
                        require("part", name, self.part_named, f"passing[{index}].parts[{place}]")

    def _check_recovery(self, recovery: Recovery) -> None:
        for name in recovery.failed:
            require("unit", name, self.fleet, "recovery.failed")
        for index, closure in enumerate(recovery.closed):
            require("part", closure.part, self.part_named, f"recovery.closed[{index}].part")
            if closure.since > recovery.at:
                problem = "is after at; move this closure to the scenario's closures"
                raise InputError(problem, f"recovery.closed[{index}].since")

    def _check_wanted_units(self) -> None:
        """Check the units that departures and remaining trains ask for."""
        fleet, demanded = self.fleet, set()
        for place, unit, _ in self._units_of("departures", "remaining"):
            if unit.tasks:
                problem = "belongs to the unit as it arrives or stands; move it there"
                raise InputError(problem, f"{place}.tasks")
            if unit.id is None:
                continue
            require("unit", unit.id, fleet, f"{place}.id")
            if (actual := fleet[unit.id].type.name) != unit.type:
                problem = f"unit {quoted(unit.id)} is of type {actual}, not {unit.type}"
                raise InputError(f"{problem}; correct the type or the id", f"{place}.id")
            if unit.id in demanded:
                problem = f"unit {quoted(unit.id)} is demanded twice"
                raise InputError(f"{problem}; a unit that returns needs a new id", f"{place}.id")
            demanded.add(unit.id)


def horizon(scenario: SiteScenario) -> Horizon:
    """The stretch of time that the scenario covers."""
    times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
    return Horizon.of(
        times + ([scenario.end] if scenario.end else []), scenario.date, scenario.start
    )
