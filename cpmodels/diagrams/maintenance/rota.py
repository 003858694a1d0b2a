"""A plan as the ways of single units, which maintenance must tell apart, and its cost in points."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.diagrams.stands import Stand, is_short
from sidings.scenarios.core.values import exact, seconds
from sidings.scenarios.diagrams import Diagram, DiagramsPlan, Handover, Visit

NONE = -1
"""In place of the number of a seat, a depot or a type: there is none, or any will do."""

Call = int | Handover | None
"""The number of a trip, a start or an end, or None where a unit begins or ends its day freely."""


class Seat(NamedTuple):
    """The place of one unit of some type in a call."""

    call: Call
    type: int


class Way(NamedTuple):
    """How the unit in a seat goes on.

    Attributes:
        next: Its next seat.
        periods: How many periods later it takes that.
        depot: The depot that it visits on the way.
        start: When the visit starts, in the hours of the seat that it leaves.
    """

    next: int = NONE
    periods: int = 0
    depot: int = NONE
    start: int = 0


class Rota(NamedTuple):
    """Some seats, and the way from each. Without a period, every unit has a first and a last seat.

    A unit is not used if it goes straight from its first seat to a last one that is not an end.
    """

    problem: Problem
    seats: Sequence[Seat]
    ways: Sequence[Way]

    @classmethod
    def from_plan(cls, problem: Problem, plan: DiagramsPlan) -> "Rota":
        """The rota of a plan that names every unit's type. The plan need not keep to any times."""
        scenario = problem.scenario
        numbers = {trip.name: number for number, trip in enumerate(problem.trips)}
        types = {each.name: number for number, each in enumerate(scenario.unit_types)}
        depots = {each.name: number for number, each in enumerate(scenario.depots)}
        starts = {start.name: start for start in scenario.starts}
        ends = {end.name: end for end in scenario.ends}
        diagrams = {each.unit: each for each in plan.diagrams if each.trips or each.next}
        seats, ways, firsts, lasts = list[Seat](), list[Way](), {}, {}
        for name, diagram in diagrams.items():
            kind, firsts[name] = types[diagram.type or ""], len(seats)
            visits = {
                each.after: (depots[each.depot], seconds(each.start))
                for each in diagram.visits
                if each.depot and each.start is not None
            }
            calls: list[tuple[Call, str | None]] = [(numbers[t], t) for t in diagram.trips]
            for call, trip in calls if problem.period else [(starts.pop(name, None), None), *calls]:
                seats.append(Seat(call, kind))
                ways.append(Way(len(seats), 0, *visits.get(trip, ())))
            lasts[name] = len(seats) - 1
            if not problem.period:
                end = ends.get(diagram.next or "")
                seats.append(Seat(end, types[end.type] if end and end.type else NONE))
                ways.append(Way())
        for name, diagram in diagrams.items() if problem.period else ():
            if diagram.trips:
                periods, later = 1, diagrams[diagram.next or ""]
                while not later.trips:
                    periods, later = periods + 1, diagrams[later.next or ""]
                last = lasts[name]
                ways[last] = ways[last]._replace(next=firsts[later.unit], periods=periods)
        unused = [Seat(each, types[each.type] if each.type else 0) for each in starts.values()]
        return cls(problem, seats, ways).with_spares(unused)

    def with_spares(self, firsts: Sequence[Seat]) -> "Rota":
        """This rota with some more units, which have these first seats and are not used."""
        seats, ways = list(self.seats), list(self.ways)
        for first in firsts:
            ways += Way(len(seats) + 1), Way()
            seats += first, Seat(None, NONE)
        return Rota(self.problem, seats, ways)

    def used(self) -> Counter[int]:
        """The number of units of each type."""
        used = Counter[int]()
        for seat, way in zip(self.seats, self.ways, strict=True):
            used[seat.type] += way.periods + self._begins(seat, way)
        return +used

    def score(self) -> tuple[int, int]:
        """The units, and the cost in points."""
        problem, used = self.problem, self.used()
        trains = defaultdict[int, list[int]](list)
        portions = defaultdict[tuple[Call, Call, Way], list[Seat]](list)
        for seat, way in zip(self.seats, self.ways, strict=True):
            if isinstance(seat.call, int):
                trains[seat.call].append(seat.type)
            if way.next != NONE:
                portions[seat.call, self.seats[way.next].call, way._replace(next=NONE)] += [seat]
        partings = Counter(before for before, _, _ in portions)
        joinings = Counter(after for _, after, _ in portions)

        def stand(call: Call, arriving: bool) -> Stand | None:
            if not isinstance(call, int):
                return Stand(seconds(call.time), 0, 0, 0, 0) if call else None
            count = (partings if arriving else joinings)[call]
            return problem.stands.of(call, arriving, tuple(sorted(trains[call])), count)

        cost = sum(problem.type_costs[each] * count for each, count in used.items())
        for trip, train in trains.items():
            cost += problem.running_cost(trip, tuple(train))
            cost += problem.coupling * (partings[trip] + joinings[trip] - 2)
        for (before, after, way), seats in portions.items():
            block = tuple(seat.type for seat in seats)
            stands = stand(before, True), stand(after, False)
            cost += self._portion_cost(before, after, way, block, *stands)
        return used.total(), cost

    def to_plan(self) -> DiagramsPlan:
        """The plan. Its units have the names of their starts, or else D1, D2 and so on."""
        seats, ways, scenario = self.seats, self.ways, self.problem.scenario
        heads = [way.next for way in ways if way.periods]
        heads += (seat for seat, way in enumerate(ways) if self._begins(seats[seat], way))
        days = sorted(map(self._day, heads), key=self._order)
        count = self.used().total()
        names = (f"D{number:0{len(str(count))}}" for number in range(1, count + 1))
        unit_in = {day[0]: _name(seats[day[0]].call) or next(names) for day in days}
        working, waiting = list[Diagram](), list[Diagram]()
        for day in days:
            kind, last = scenario.unit_types[seats[day[0]].type].name, ways[day[-1]]
            onward = unit_in[last.next] if last.periods else _name(seats[last.next].call)
            idle = [next(names) for _ in range(1, last.periods)]
            following = [*idle, onward]
            trips = [self._trip_name(seat) for seat in day]
            visits = [
                Visit(
                    after=trip, depot=scenario.depots[way.depot].name, start=timedelta(0, way.start)
                )
                for trip, way in zip(trips, map(ways.__getitem__, day), strict=True)
                if way.depot != NONE
            ]
            run = list(filter(None, trips))
            working.append(
                Diagram(unit_in[day[0]], run, type=kind, visits=visits, next=following[0])
            )
            waiting += (Diagram(a or "", (), type=kind, next=b) for a, b in pairwise(following))
        return DiagramsPlan(diagrams=working + waiting)

    def _begins(self, seat: Seat, way: Way) -> bool:
        """Whether a seat is the first of a unit that is used."""
        is_first = way.next != NONE and not isinstance(seat.call, int)
        return is_first and self.seats[way.next].call is not None

    def _day(self, head: int) -> list[int]:
        """The seats of the diagram that begins with `head`, without a unit's last seat."""
        day = [head]
        while not (way := self.ways[day[-1]]).periods and self.ways[way.next].next != NONE:
            day.append(way.next)
        return day

    def _order(self, day: Sequence[int]) -> tuple[int, list[timedelta]]:
        """What diagrams are sorted by: their types, and then their departures."""
        calls = (self.seats[seat].call for seat in day)
        departures = [self.problem.trips[call].departs for call in calls if isinstance(call, int)]
        return self.seats[day[0]].type, departures

    def _trip_name(self, seat: int) -> str | None:
        call = self.seats[seat].call
        return self.problem.trips[call].name if isinstance(call, int) else None

    def _station(self, call: Call, arriving: bool) -> str | None:
        if not isinstance(call, int):
            return call.station if call else None
        trip = self.problem.trips[call]
        return trip.destination if arriving else trip.origin

    def _portion_cost(
        self,
        before: Call,
        after: Call,
        way: Way,
        block: tuple[int, ...],
        arrival: Stand | None,
        departure: Stand | None,
    ) -> int:
        """The cost of a portion's empty runs, its visit and its short turn."""
        problem, cost, busy = self.problem, 0, 0
        source, goal = self._station(before, True), self._station(after, False)
        if way.depot != NONE:
            depot = problem.scenario.depots[way.depot]
            cost, busy = (
                int(exact(depot.cost) * problem.scale) * len(block),
                seconds(depot.duration),
            )
            legs = (source, depot.station), (depot.station, goal)
            runs = [problem.leg(one, other) for one, other in legs if one and other]
        elif isinstance(before, int) and isinstance(after, int):
            link = Link(before, after, block, way.periods)
            if problem.is_through(link):
                return 0
            runs = problem.runs_of(link)
        else:
            runs = [problem.leg(source, goal)] if source and goal and source != goal else []
        for run in runs:
            assert run is not None, f"there is no way from {source} to {goal}"
            cost, busy = cost + run.price(problem.cars(block)), busy + run.duration
        if arrival is None or departure is None:
            return cost
        departure = departure._replace(time=departure.time + way.periods * problem.period)
        if not runs:
            return problem.short_turn * is_short(arrival, departure)
        wanted = arrival.comfortable + busy + departure.comfortable
        return cost + problem.short_turn * (departure.time - arrival.time < wanted)


def _name(call: Call) -> str | None:
    return call.name if isinstance(call, Handover) else None
