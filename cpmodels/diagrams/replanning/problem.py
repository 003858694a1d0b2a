"""A recovery in numbers: the old plan's connections, its units, and what its past still allows."""

import math
from bisect import bisect_left
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise

from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.rotation import Rider
from sidings.cpmodels.diagrams.stands import Stand
from sidings.cpmodels.runtime.incumbent import Score
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import Diagram, DiagramsScenario

KEYS = ("extra_units", "changes", "units", "cost")

Stock = tuple[int, str | None, str | None]
"""Units that can take each other's places: their type, their pool, and where they begin."""


class RecoveryProblem(Problem):
    """What the models need to know of a recovery.

    Attributes:
        recovery: The scenario's.
        at: The moment, or minus infinity if there is none.
        has_left: For each trip, whether it has departed before that.
        old_ways: Each connection of a single unit in the old plan, with the name of its diagram.
            Those of trips that are no longer in the timetable are left out.
        wanted: How many units make each of those connections. Their blocks are single units.
        old_trains: The units of each trip from front to rear, where the old plan gives that.
        old_orders: The same for their types.
        stock: For the units at hand of each kind, the times from which they can depart, in order.
        failed: The names of the units that have failed.
        moved: Where a unit has gone, by its name and its latest trip.
        available: For each trip that has left, how many of its units can run another that has
            not, by their type and where they have gone. That is None if they have not moved.
        is_restricted: For each trip, whether it has units that cannot go on to just any other trip.
    """

    def __init__(self, scenario: DiagramsScenario) -> None:
        super().__init__(scenario)
        assert scenario.recovery is not None
        recovery = self.recovery = scenario.recovery
        self.at = -math.inf if recovery.at is None else seconds(recovery.at)
        self.has_left: Sequence[bool] = [seconds(trip.departs) < self.at for trip in self.trips]
        self._numbers = {trip.name: number for number, trip in enumerate(self.trips)}
        self.type_numbers = {each.name: number for number, each in enumerate(scenario.unit_types)}
        named = {diagram.unit: diagram for diagram in recovery.diagrams}
        self.old_ways = [(name, way) for name in named for way in self._ways(name, named)]
        self.wanted = Counter(way for _, way in self.old_ways)
        self.old_trains = {
            self._numbers[each.trip]: each.units
            for each in recovery.compositions
            if each.trip in self._numbers and set(each.units) <= named.keys()
        }
        self.old_orders: Mapping[int, Sequence[int]] = {
            trip: [self.type_numbers[named[unit].type or ""] for unit in units]
            for trip, units in self.old_trains.items()
        }
        self._ways_on = {(unit, way.before): way for unit, way in self.old_ways}
        self._old_routes = {(way.before, way.after, way.yard) for way in self.wanted}
        self.stock: dict[Stock, list[int]] = defaultdict(list)
        for unit in sorted(recovery.units, key=lambda unit: unit.since):
            kind = self.type_numbers[unit.type], unit.pool, unit.station
            self.stock[kind].append(seconds(unit.since))
        self.failed = {failure.unit for failure in recovery.failed}
        self.moved = {(m.unit, self._numbers[m.after]): m.station for m in recovery.moved}
        self._moved_since = {
            (self._numbers[each.after], each.station): seconds(each.since)
            for each in sorted(recovery.moved, key=lambda each: -each.since)
        }
        self.available = defaultdict[int, Counter[tuple[int, str | None]]](Counter)
        self.is_restricted = list(self.has_left)
        self._read_the_present()

    def _ways(self, name: str, diagrams: Mapping[str, Diagram]) -> Iterator[Link]:
        """The connections of one old diagram, up to the first trip of a later period."""
        diagram = diagrams[name]
        calls: list[tuple[str | None, int]] = [(trip, 0) for trip in diagram.trips]
        if not self.period:
            calls = [(None, 0), *calls, (None, 0)] if calls else []
        elif calls:
            later, seen = diagrams.get(diagram.next or ""), set[str]()
            while later and not later.trips and later.unit not in seen:
                seen.add(later.unit)
                later = diagrams.get(later.next or "")
            calls += [(later.trips[0], 1 + len(seen))] if later and later.trips else []
        yards = {visit.after: visit.station for visit in diagram.visits}
        block = (self.type_numbers[diagram.type or ""],)
        for (trip, _), (onward, periods) in pairwise(calls):
            if all(each is None or each in self._numbers for each in (trip, onward)):
                before, after = (self._numbers.get(each or "") for each in (trip, onward))
                yield Link(before, after, block, periods, yards.get(trip))

    def _read_the_present(self) -> None:
        """Fill `available` and `is_restricted`."""
        hindered = {trip for _, trip in self.moved}
        for diagram in self.recovery.diagrams:
            run = (self._numbers.get(name) for name in diagram.trips)
            past = [trip for trip in run if trip is not None and self.has_left[trip]]
            if past and diagram.unit in self.failed:
                hindered.add(past[-1])
            elif past:
                place = self.moved.get((diagram.unit, past[-1]))
                self.available[past[-1]][self.type_numbers[diagram.type or ""], place] += 1
        for trip in self.available.keys() - hindered:
            self.is_restricted[trip] = False

    def why_not(self) -> str:
        """What to say of a recovery that a model has refuted."""
        words = super().why_not() + ", from where the units now are" * any(self.has_left)
        return f"{words} and without {listed(sorted(self.failed))}" if self.failed else words

    def is_past(self, link: Link) -> bool:
        """Whether a link leads to a trip that has left."""
        return link.after is not None and self.has_left[link.after]

    def waits_at(self, link: Link) -> str:
        """The station at which a link's block waits."""
        return link.yard or self.stations_of(link)[1]

    def place_of(self, link: Link) -> str | None:
        """Where the units of a link from a trip that has left must have gone; None if nowhere."""
        station = self.waits_at(link)
        return station if (link.before, station) in self._moved_since else None

    def is_own_way(self, unit: str, rider: Rider) -> bool:
        """Whether a rider makes the connection that the old plan has for a unit."""
        way = rider.link._replace(block=(rider.type,))
        return self._ways_on.get((unit, way.before)) == way

    def can_be(self, unit: str, rider: Rider) -> bool:
        """Whether a unit of the right type, in a train that has left, can go on as a rider."""
        trip, after, *_ = link = rider.link
        if trip is None or after is None:
            return True
        if self.is_past(link):
            return self.is_own_way(unit, rider)
        return unit not in self.failed and self.moved.get((unit, trip)) == self.place_of(link)

    def seats_for(self, rider: Rider) -> list[int]:
        """The places, from the front, of the units in a train that has left that can be a rider."""
        assert rider.link.before is not None
        units, types = self.old_trains[rider.link.before], self.old_orders[rider.link.before]
        return [n for n, u in enumerate(units) if types[n] == rider.type and self.can_be(u, rider)]

    def held(self, arrival: Stand, until: float) -> Stand:
        """An arrival's stand, made so long that an empty run after it cannot begin too early."""
        return arrival._replace(by_length=int(max(arrival.by_length, until - arrival.time)))

    def link_cost(self, link: Link, arrival: Stand | None, departure: Stand | None) -> int | None:
        """As for any problem, except that no empty run may newly begin in the past."""
        if self.at < 0 or departure is None or self.is_past(link):
            return super().link_cost(link, arrival, departure)
        source, goal = self.stations_of(link)
        if link.yard not in (None, goal) and (*link[:2], link.yard) not in self._old_routes:
            back = self.runs.get((link.yard or "", goal))
            if back is None or departure.time - departure.least - back.duration < self.at:
                return None
        if link.before is not None and arrival is not None and (link.yard or source != goal):
            since = self._moved_since.get((link.before, self.waits_at(link)), self.at)
            arrival = self.held(arrival, since)
        return super().link_cost(link, arrival, departure)

    def beyond_keeping(self) -> int:
        """A lower bound on the changes: the old connections that no trains at all could make."""

        def stand(trip: int | None, arriving: bool) -> Stand | None:
            return None if trip is None else self.stands.barest(trip, arriving)

        return sum(
            units
            for way, units in self.wanted.items()
            if self.link_cost(way, stand(way.before, True), stand(way.after, False)) is None
        )

    def stock_of(self, link: Link, unit_type: int) -> Stock:
        """The kind of unit that a link takes, if it begins a day or passes into the next period."""
        assert link.after is not None
        return unit_type, self.trips[link.after].pool, self.waits_at(link) if self.at >= 0 else None

    def limits(self, kind: Stock) -> Iterator[tuple[float, int]]:
        """Some times, each with the units at hand of a kind for the diagrams that begin earlier."""
        times = self.stock.get(kind, [])
        for time in (*dict.fromkeys(filter(None, times)), math.inf):
            yield time, bisect_left(times, time)

    def score(self, roster: Roster) -> Score:
        """A roster's value for each of the `KEYS`."""
        begins: dict[Stock, list[int]] = defaultdict(list)
        for link in roster.links:
            if link.after is not None and (times := 1 if link.before is None else link.periods):
                departs = seconds(self.trips[link.after].departs)
                for unit_type in link.block:
                    begins[self.stock_of(link, unit_type)] += [departs] * times
        beyond = sum(
            max(0, *(sum(t < until for t in own) - most for until, most in self.limits(kind)))
            for kind, own in begins.items()
        )
        changes = self.broken(roster.links).total()
        return max(0, beyond - self.recovery.spare), changes, roster.units, roster.cost

    def broken(self, links: Iterable[Link]) -> Counter[Link]:
        """The old connections that some links do not make."""
        return self.wanted - Counter(k._replace(block=(unit,)) for k in links for unit in k.block)
