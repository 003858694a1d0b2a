"""A timetable with changes made to it, from some moment on."""

from collections.abc import Collection
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.circulation.changes import CloseLine, Connect
from sidings.scenarios.circulation.scenario import CirculationScenario
from sidings.scenarios.core.errors import require, warn
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, ChangingTrips, Delay, Shorten


class Timetable(ChangingTrips):
    """A scenario's trips while changes are made to them.

    Attributes:
        scenario: The old scenario.
    """

    def __init__(self, scenario: CirculationScenario, at: timedelta) -> None:
        super().__init__(scenario.trips, scenario.station_named, at, scenario.when)
        self.scenario = scenario
        self._previous = {name: trip.name for name, trip in scenario.previous.items()}

    def apply(self, change: Cancel | Delay | Shorten | AddTrip | Connect | CloseLine) -> None:
        """Make one change.

        Raises:
            InputError: It names something unknown, or would change the past.
        """
        match change:
            case Cancel():
                self._cancel(self.not_left(change.trip, "trip", "; shorten it instead"))
            case Delay():
                self._delay(self.not_arrived(change.trip), change.by)
            case Shorten():
                self._shorten(self.not_arrived(change.trip), change)
            case AddTrip():
                self._add(change.trip)
            case Connect():
                self._connect(change)
            case CloseLine():
                self._close(change)

    def link(self, name: str, following: str | None, turns: bool = False) -> None:
        """Make `following` a trip's next, or leave it none.

        Any earlier link of either is undone.
        """
        if following in self._previous:
            self.link(self._previous[following], None)
        self._previous.pop(self.trips[name].next or "", None)
        self.trips[name] = evolve(self.trips[name], next=following, turns=turns)
        if following is not None:
            self._previous[following] = name

    def connect_stranded(self, running: Collection[str]) -> None:
        """At a depot, give a train that has lost its next trip one that has lost its train.

        `running` names the trips that had units in the old plan.
        """
        old = self.scenario
        orphans = [
            t for t in self.trips.values() if t.name in old.previous and t.departs >= self.at
        ]
        orphans.sort(key=lambda trip: trip.departs)
        for trip in sorted(self.trips.values(), key=lambda trip: trip.arrives):
            had_next = trip.name in running and old.trip_named[trip.name].next in running
            if trip.next or not (had_next and old.station_named[trip.destination].depot):
                continue
            for orphan in orphans:
                is_here = orphan.origin == trip.destination and orphan.departs >= trip.arrives
                if is_here and orphan.name not in self._previous:
                    self.link(trip.name, orphan.name, orphan.destination == trip.origin)
                    break

    def _detach(self, name: str) -> None:
        """Undo the link that leads to a trip."""
        if name in self._previous:
            self.link(self._previous[name], None)

    def _cancel(self, trip: Trip) -> None:
        self._detach(trip.name)
        self.link(trip.name, None)
        del self.trips[trip.name]

    def _delay(self, trip: Trip, by: timedelta) -> None:
        """Delay a trip, and its train's later trips by what their waits do not absorb."""
        while by > timedelta(0):
            trip = self.trips[trip.name] = self.delayed(trip, by)
            if trip.next is None:
                return
            by, trip = trip.arrives - self.trips[trip.next].departs, self.trips[trip.next]

    def _shorten(self, trip: Trip, change: Shorten) -> None:
        self.trips[trip.name] = self.shortened(trip, change)
        if change.origin is not None:
            self._detach(trip.name)
        if change.destination is not None:
            self.link(trip.name, None)

    def _add(self, trip: Trip) -> None:
        self.check_new(trip)
        self.trips[trip.name] = evolve(trip, next=None)
        if trip.next is not None:
            self.link(trip.name, self.not_left(trip.next, "trip.next").name, trip.turns)

    def _connect(self, change: Connect) -> None:
        require("trip", change.trip, self.trips, "trip")
        if (old := self.trips[change.trip].next) is not None:
            self.not_left(old, "trip", f" with the train of {change.trip}; choose a later trip")
        if change.next is not None:
            self.not_left(change.next, "next")
        self.link(change.trip, change.next, change.turns)

    def _close(self, change: CloseLine) -> None:
        """Cancel each train's passage of a stretch that would begin, and be on it, while closed."""
        for station in change.between:
            require("station", station, self.scenario.station_named, "between")
        since = self.at if change.since is None else change.since
        closed = [
            trip
            for passage in self._passages(change.between)
            if self.at <= passage[0].departs < change.until and passage[-1].arrives > since
            for trip in passage
        ]
        if not closed:
            warn(f"no trip is to run between {' and '.join(change.between)} while it is closed")
        for trip in closed:
            self._cancel(trip)

    def _passages(self, stretch: tuple[str, ...]) -> list[list[Trip]]:
        """Each train's trips on a stretch, until it reaches one of its ends, turns or leaves it."""
        passages: list[list[Trip]] = []
        leading_to: dict[str | None, list[Trip]] = {}
        for trip in sorted(self.trips.values(), key=lambda trip: trip.departs):
            if {trip.origin, trip.destination} <= set(stretch):
                passage = leading_to.pop(trip.name, [])
                if not passage:
                    passages.append(passage)
                passage.append(trip)
                if trip.destination in stretch[1:-1] and not trip.turns:
                    leading_to[trip.next] = passage
        return passages
