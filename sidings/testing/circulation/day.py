"""A day played out with drawn choices. Units and tracks come into being as it needs them.

Every step is legal when it is taken, so the plan that results is valid by construction.
"""

from collections.abc import Sequence
from datetime import timedelta

from attrs import Factory, define
from hypothesis import strategies as st

from sidings.scenarios.circulation import Station, Trip, UnitType
from sidings.scenarios.circulation.plan import movement_name
from sidings.scenarios.shunting import Action, Arrive, Depart


@define(eq=False)
class Vehicle:
    """A unit: where it began the day, when it may next leave, and how far it has run."""

    id: str
    type: UnitType
    home: str
    ready: timedelta = timedelta(0)
    km: float = 0


@define(eq=False)
class Siding:
    """A dead-end depot track, whose `length` grows to hold what is put on it."""

    name: str
    line: list[Vehicle] = Factory(list)
    """The units on it now, from the open end."""
    standing: list[Vehicle] = Factory(list)
    """The units on it at the start, from the open end."""
    length: float = 0
    arrived: set[str] = Factory(set)
    """The types that have arrived on it."""
    passages: list[tuple[timedelta, bool]] = Factory(list)
    """When units have come or gone, and whether they left."""

    def empty_times(self, begin: timedelta, end: timedelta) -> list[tuple[timedelta, timedelta]]:
        """The stretches of time between two moments in which no unit is on it."""
        found, count, since = [], len(self.standing), begin
        for time, leaves in (*sorted(self.passages), (end, False)):
            if not count and since < time:
                found.append((since, time))
            count, since = count + (-1 if leaves else 1), time
        return found


@define
class Place:
    """A station with its present stock; and its depot's tracks and actions, if it has one."""

    station: Station
    sidings: list[Siding] | None
    stock: list[Vehicle] = Factory(list)
    actions: list[Action] = Factory(list)


class Day:
    """The state of the network as the day is played. No train has more than `longest` units."""

    def __init__(
        self, draw: st.DrawFn, types: Sequence[UnitType], places: dict[str, Place], longest: int
    ) -> None:
        self.draw, self.types, self.places, self.longest = draw, types, places, longest
        self.fleet: list[Vehicle] = []
        self.trains: dict[str, list[Vehicle]] = {}
        self._waiting: dict[str, tuple[list[Vehicle], Trip, bool]] = {}
        """By next trip: the units at the platform, the trip they came on, and if more may join."""

    def play(self, trips: Sequence[Trip]) -> None:
        """Run some trips in time order, and draw the units of each that has none yet."""
        events = [(trip.arrives, False, n) for n, trip in enumerate(trips)]
        for _, departs, n in sorted(events + [(t.departs, True, n) for n, t in enumerate(trips)]):
            if not departs:
                self._arrive(trips[n])
            elif trips[n].name not in self.trains:
                self._depart(trips[n])

    def send(self, unit: Vehicle, trip: Trip) -> None:
        """Run a trip with one unit, which must be free to leave."""
        self._take(self.places[trip.origin], unit, trip, 1)
        self._run(trip, [unit])

    def _ends(self, station: str) -> list[str]:
        """The ends of a train at which a station couples."""
        coupling = self.places[station].station.coupling
        return [end for end in ("rear", "front") if coupling in (end, "both")]

    def _depart(self, trip: Trip) -> None:
        kept, before, may_add = self._waiting.pop(trip.name, ([], trip, True))
        ends = self._ends(trip.origin) if kept else ["rear"]
        most = self.longest - len(kept) if may_add and ends else 0
        added: list[Vehicle] = []
        for number in range(self.draw(st.integers(0 if kept else 1, most))):
            family = next((unit.type.family for unit in (*kept, *added)), None)
            unit = self._choose(self.places[trip.origin], trip, family)
            added.append(unit)
            self._take(self.places[trip.origin], unit, trip, number + 1)
        turns = bool(kept) and before.turns
        kept = kept[::-1] if turns else kept
        at_rear = not added or (self.draw(st.sampled_from(ends)) == "rear") != turns
        self._run(trip, kept + added if at_rear else added + kept)

    def _run(self, trip: Trip, units: list[Vehicle]) -> None:
        self.trains[trip.name] = units
        for unit in units:
            unit.km += trip.km

    def _choose(self, place: Place, trip: Trip, family: str | None) -> Vehicle:
        """Draw a unit that is free to leave with a trip, or a new one."""
        reachable = [s.line[0] for s in place.sidings if s.line] if place.sidings else place.stock
        free = [u for u in reachable if u.ready <= trip.departs and family in (None, u.type.family)]
        unit = self.draw(st.sampled_from([*free, None]))
        if unit is not None:
            return unit
        unit_type = self.draw(
            st.sampled_from([t for t in self.types if family in (None, t.family)])
        )
        unit = Vehicle(f"u{len(self.fleet) + 1}", unit_type, trip.origin)
        self.fleet.append(unit)
        place.stock.append(unit)
        if place.sidings is not None:
            # It has stood at the buffer stop all along, on a track that is now clear.
            clear = [siding for siding in place.sidings if not siding.line]
            siding = self.draw(st.sampled_from(clear)) if clear else self._new_siding(place)
            siding.line.append(unit)
            siding.standing.append(unit)
            siding.length += unit_type.length or 0
        return unit

    def _new_siding(self, place: Place) -> Siding:
        assert place.sidings is not None
        place.sidings.append(Siding(f"{place.station.name}{len(place.sidings) + 1}"))
        return place.sidings[-1]

    def _take(self, place: Place, unit: Vehicle, trip: Trip, number: int) -> None:
        """Take a unit from the stock and from its track, as the nth to join a trip."""
        place.stock.remove(unit)
        for siding in place.sidings or ():
            if unit in siding.line:
                siding.line.remove(unit)
                siding.passages.append((trip.departs, True))
                place.actions.append(
                    Depart(movement_name(trip.name, number), siding.name, [unit.id])
                )

    def _arrive(self, trip: Trip) -> None:
        leaving = units = self.trains[trip.name]
        if trip.next is not None:
            ends = self._ends(trip.destination)
            count = self.draw(st.integers(0, len(units) - 1)) if ends else 0
            at_front = count and self.draw(st.sampled_from(ends)) == "front"
            leaving = units[:count] if at_front else units[len(units) - count :]
            self._waiting[trip.next] = ([u for u in units if u not in leaving], trip, not count)
        place = self.places[trip.destination]
        for number, unit in enumerate(leaving, 1):
            unit.ready = trip.arrives + place.station.min_dwell
            place.stock.append(unit)
            if place.sidings is not None:
                siding = self.draw(st.sampled_from(place.sidings or [self._new_siding(place)]))
                siding.line.insert(0, unit)
                siding.arrived.add(unit.type.name)
                siding.passages.append((trip.arrives, False))
                siding.length = max(siding.length, sum(u.type.length or 0 for u in siding.line))
                place.actions.append(Arrive(movement_name(trip.name, number), siding.name))
