"""The trips and connections of a diagrams scenario, with changes made to them."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core.errors import InputError, quoted, warn
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, ChangingTrips, Delay, Shorten
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsScenario, Retime, SetDemand, Trip
from sidings.sim.diagrams import Trace

_NONE = timedelta(0)


class Timetable(ChangingTrips):
    """A scenario's trips while changes are made to them.

    Attributes:
        connections: The rules about connections that still apply.
    """

    def __init__(self, scenario: DiagramsScenario, trace: Trace, at: timedelta | None) -> None:
        super().__init__(scenario.trips, scenario.station_named, at or _NONE, scenario.when)
        self.connections = list(scenario.connections)
        self._period = scenario.period
        self._needs = {
            (each.before.name, each.after.name): each.ready - each.arrives
            for each in trace.connections
        }
        """The time that each connection of the old plan takes."""

    def apply(self, change: Cancel | Delay | Retime | Shorten | AddTrip | SetDemand) -> None:
        """Make one change. Raises InputError if it names something unknown, or alters the past."""
        match change:
            case Cancel():
                name = self.not_left(change.trip, "trip", "; shorten it instead").name
                del self.trips[name]
                self.connections = [c for c in self.connections if name not in (c.trip, c.next)]
            case Delay():
                # Of the trips with a train's number, the delay is for the next or the running one.
                meant = self._numbered(change.trip)[:1] if self.at else []
                self._delay(self.not_arrived(meant[0].name if meant else change.trip), change.by)
            case Retime():
                self._retime(change)
            case Shorten():
                trip = self.shortened(self.not_arrived(change.trip), change)
                self.trips[trip.name] = trip
                self.release(
                    lambda one, other: (
                        (one == trip.name and change.destination is not None)
                        or (other == trip.name and change.origin is not None)
                    ),
                    f"{trip.name} is shortened",
                )
            case AddTrip():
                self.check_new(change.trip)
                self.trips[change.trip.name] = self._in_its_pool(change.trip)
            case SetDemand():
                trip = self.not_left(change.trip, "trip")
                self.trips[trip.name] = evolve(trip, demand=change.demand)

    def named(self, name: str, field: str = "trip") -> Trip:
        """The trip of this name, or else the only one with this number that has not arrived."""
        if len(runs := self._numbered(name)) > 1:
            choice = listed((f"{quoted(t.name)} at {self._when(t.departs)}" for t in runs), "or")
            raise InputError(f"train {name} could be {choice}; give the trip's name", field)
        return runs[0] if runs else super().named(name, field)

    def release(self, is_meant: Callable[[str, str], bool], why: str) -> None:
        """Stop requiring some connections, with a warning."""
        kept = []
        for each in self.connections:
            if each.rule != "banned" and is_meant(each.trip, each.next):
                warn(f"{each.next} need no longer follow {each.trip}, as {why}")
            else:
                kept.append(each)
        self.connections = kept

    def _numbered(self, number: str) -> list[Trip]:
        """The trips with a number that is no name: those yet to arrive, or else the last one."""
        own = (trip for trip in self.trips.values() if trip.number == number)
        runs = [] if number in self.trips else sorted(own, key=lambda trip: trip.departs)
        return [trip for trip in runs if trip.arrives >= self.at] or runs[-1:]

    def _delay(self, trip: Trip, by: timedelta) -> None:
        """Delay a trip, and those that must follow it by what their waits do not absorb."""
        onward = defaultdict(list)
        for each in (each for each in self.connections if each.rule != "banned"):
            onward[each.trip].append(each.next)
        before, late = dict(self.trips), [(trip.name, by)]
        while late:
            name, by = late.pop()
            if before[name].arrives + by <= self.trips[name].arrives:
                continue
            self.trips[name] = self.delayed(before[name], by)
            for following in onward[name]:
                wait = before[following].departs - before[name].arrives
                wait = wait % self._period if self._period else wait
                slack = max(_NONE, wait - self._needs.get((name, following), wait))
                late.append((following, by - slack))

    def _retime(self, change: Retime) -> None:
        self.not_past(change.departs, "departs")
        self.not_past(change.arrives, "arrives")
        if change.departs is None:
            trip = self.not_arrived(change.trip)
        else:
            trip = self.not_left(change.trip, "departs", "; give only the time at which it arrives")
        running, departs, arrives = trip.arrives - trip.departs, change.departs, change.arrives
        if departs is None:
            assert arrives is not None
            departs = trip.departs if trip.departs < self.at else max(self.at, arrives - running)
        arrives = departs + running if arrives is None else arrives
        pace = (arrives - departs) / running
        stops = [
            evolve(
                s, time=departs + timedelta(0, int((s.time - trip.departs).total_seconds() * pace))
            )
            for s in trip.stops
        ]
        self.trips[trip.name] = evolve(trip, departs=departs, arrives=arrives, stops=stops)

    def _in_its_pool(self, trip: Trip) -> Trip:
        """An added trip. If it names no pool, it joins the one that serves both its stations."""
        ends = trip.origin, trip.destination
        pools = set.intersection(
            *({t.pool for t in self.trips.values() if s in (t.origin, t.destination)} for s in ends)
        )
        if trip.pool is not None or None in pools or not pools:
            return trip
        if len(pools) > 1:
            raise InputError(
                f"is missing; give {listed(sorted(map(str, pools)), 'or')}", "trip.pool"
            )
        return evolve(trip, pool=pools.pop())


def namesakes(old: DiagramsScenario, new: DiagramsScenario) -> dict[str, str]:
    """The new name of each trip that a new timetable has under another name.

    Such a trip has the same stations, and the same times or else the same train number and day.
    """
    gone = [trip for trip in old.trips if trip.name not in new.trip_named]
    come = [trip for trip in new.trips if trip.name not in old.trip_named]
    marks: Iterable[Callable[[Trip], Hashable]] = (
        lambda trip: (trip.departs, trip.arrives),
        lambda trip: trip.number and (trip.number, trip.departs.days),
    )
    names: dict[str, str] = {}
    for mark in marks:
        taken, free = set(names.values()), defaultdict(list)
        for trip in (trip for trip in come if trip.name not in taken and mark(trip)):
            free[trip.origin, trip.destination, mark(trip)].append(trip.name)
        for trip in (trip for trip in gone if trip.name not in names):
            if own := free.get((trip.origin, trip.destination, mark(trip))):
                names[trip.name] = own.pop(0)
    return names
