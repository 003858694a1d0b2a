"""What a replay records: how each portion of a train got from one trip to the next."""

from collections.abc import Hashable, Mapping
from datetime import timedelta
from fractions import Fraction
from functools import cached_property

from attrs import frozen

from sidings.scenarios.diagrams import Depot, EmptyRun, Handover, Trip, UnitType, Visit


@frozen
class Unit:
    """A diagram of the plan, with those of its trips that the timetable has.

    It has none if its unit spends the whole period on a long trip, waits, or is only handed on.
    """

    name: str
    type: UnitType
    trips: tuple[Trip, ...]


@frozen
class Step:
    """Something that takes time between two trips.

    Attributes:
        kind: `turn`, `uncouple`, `couple`, `empty-run`, `maintenance`, or `prepare` for the time by
            length.
        station: Where it begins.
        begin: When it begins. That is as soon as it can, except on the way back from a visit. A
            run to the first trip of the day may so begin before 0:00.
        end: When it is done.
        destination: Where an empty run goes to.
    """

    kind: str
    station: str
    begin: timedelta
    end: timedelta
    destination: str | None = None


Anchor = Trip | Handover | None
"""What lies before or after a link: a trip, a start or an end, or nothing at the ends of a day."""


@frozen(kw_only=True)
class Link:
    """What a portion does while it is on no trip. All times are in the period of `before`.

    Attributes:
        before: What the portion comes from.
        after: What it goes to.
        units: The diagrams that have `before`.
        onward: The diagrams in which the same units run `after`. Only in a rotation do they differ.
        periods: How many periods later than `before` it runs `after`.
        arrives: When it comes from `before`, if there is one.
        departs: When it must leave with `after`, if there is one.
        station: Where it waits: at its visit, or else where `after` begins or `before` ends.
        is_through: Whether it makes a through connection.
        visit: Its visit.
        depot: The depot of that visit.
        runs_out: Its empty run to the visit, or to `after` if it makes no visit.
        runs_back: Its empty run from the visit.
        lacking: The pairs of stations between which it would need an empty run that is not there.
        steps: What must be done meanwhile, in order. Preparing goes on beside the others.
        reaches_depot: When its maintenance could start.
        ready: When it can leave.
        comfortable: When it could leave with the desirable turnaround.
        held: In a recovery, how long it has stood ready because it cannot set off in the past.
    """

    before: Anchor
    after: Anchor
    units: tuple[str, ...]
    onward: tuple[str, ...]
    periods: int
    arrives: timedelta | None
    departs: timedelta | None
    station: str
    is_through: bool
    visit: Visit | None
    depot: Depot | None
    runs_out: EmptyRun | None
    runs_back: EmptyRun | None
    lacking: tuple[tuple[str, str], ...]
    steps: tuple[Step, ...]
    reaches_depot: timedelta
    ready: timedelta
    comfortable: timedelta
    held: timedelta

    @property
    def empty_runs(self) -> tuple[EmptyRun, ...]:
        """The empty runs that it makes, in order."""
        return tuple(filter(None, (self.runs_out, self.runs_back)))

    @property
    def gap(self) -> timedelta | None:
        """The time between `before` and `after`, if there are both."""
        return None if self.arrives is None or self.departs is None else self.departs - self.arrives


@frozen(kw_only=True)
class Connection(Link):
    """A link between two trips."""

    before: Trip
    after: Trip
    arrives: timedelta
    departs: timedelta

    @property
    def empty_run(self) -> EmptyRun | None:
        """The empty run that brings it to `after`, if it makes one."""
        return self.runs_back or self.runs_out


@frozen
class Interval:
    """A unit's work from one visit to a depot until the next, or until the plan is over.

    Attributes:
        unit: The diagram in which the interval ends.
        km: The kilometres run in it, with those that a start or an end adds.
        time: Its length, likewise. None if it is a whole rotation, without a visit.
        ends: When it ends, in the hours of that diagram.
        visit: The visit at which it ends, if it does.
    """

    unit: str
    km: Fraction
    time: timedelta | None
    ends: timedelta | None
    visit: Visit | None


Portions = Mapping[Hashable, tuple[str, ...]]
"""A train's units by the other trip that they share; None for those that have no such trip.

A portion with a visit, a start, an end or a change of period has a key of its own.
"""


@frozen(slots=False)
class Trace:
    """The record of a replay.

    Attributes:
        fleet: Every unit that is used, by its name.
        compositions: The units of each trip that has any; from front to rear if the plan says so.
        joined: The portions that each trip's train is coupled from.
        parted: The portions that it is uncoupled into.
        links: What every portion does between trips, and before its first and after its last.
        rotations: The diagrams that each unit runs in turn. Without a period, each is one diagram.
        intervals: The work between visits to depots, if the scenario has maintenance.
        nights: The units at each station on each night, by time and station, if stabling is
            limited. With a period, the nights are those of one period from 0:00.
    """

    fleet: Mapping[str, Unit]
    compositions: Mapping[str, tuple[str, ...]]
    joined: Mapping[str, Portions]
    parted: Mapping[str, Portions]
    links: tuple[Link, ...]
    rotations: tuple[tuple[str, ...], ...]
    intervals: tuple[Interval, ...]
    nights: Mapping[tuple[timedelta, str], tuple[str, ...]]

    @cached_property
    def connections(self) -> tuple[Connection, ...]:
        """The links between two trips, in the order in which they became ready."""
        return tuple(link for link in self.links if isinstance(link, Connection))

    @cached_property
    def in_service(self) -> Mapping[str, Unit]:
        """The `fleet` without the spares, which only stand from their starts to their ends."""
        spares = {
            link.units[0]
            for link in self.links
            if isinstance(link.before, Handover) and isinstance(link.after, Handover)
            if not (link.visit or link.empty_runs or link.lacking)
        }
        return {name: unit for name, unit in self.fleet.items() if name not in spares}

    def types(self, trip: str) -> tuple[UnitType, ...]:
        """The types of the units that run a trip; empty if none does."""
        return tuple(self.fleet[unit].type for unit in self.compositions.get(trip, ()))
