"""A plan as the ways of single units, which maintenance must tell apart, and its cost in points."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from sidings.cpmodels.diagrams.maintenance.problem import NO_STAND, NONE, Call, RotaProblem
from sidings.cpmodels.diagrams.stands import Stand
from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import Composition, Diagram, DiagramsPlan, Handover, Visit


class Seat(NamedTuple):
    """The place of one unit of some type in a call."""

    call: Call
    type: int


class Way(NamedTuple):
    """How the unit in a seat goes on.

    Attributes:
        next: Its next seat.
        periods: How many periods later it takes that.
        place: The place that it visits on the way.
        start: When its maintenance starts, in the hours of the seat that it leaves.
    """

    next: int = NONE
    periods: int = 0
    place: int = NONE
    start: int = 0


class Rota(NamedTuple):
    """Some seats, and the way from each. Without a period, every unit has a first and a last seat.

    A unit is not used if it goes straight from its first seat to a last one that is not an end. The
    seats of one trip are listed from the front of its train to the rear.
    """

    problem: RotaProblem
    seats: Sequence[Seat]
    ways: Sequence[Way]

    @classmethod
    def from_plan(cls, problem: RotaProblem, plan: DiagramsPlan) -> "Rota":
        """The rota of a plan that names every unit's type.

        The plan need not keep to any times. Its visits to places that are none are left out.
        """
        scenario, types = problem.scenario, problem.type_numbers
        numbers = {trip.name: number for number, trip in enumerate(problem.trips)}
        places: dict[tuple[str | None, str | None], int] = {
            (each.depot.name, None) if each.depot else (None, each.station): number
            for number, each in enumerate(problem.places)
        }
        fronts = {(c.trip, unit): n for c in plan.compositions for n, unit in enumerate(c.units)}
        starts = {start.name: start for start in scenario.starts}
        ends = {end.name: end for end in scenario.ends}
        diagrams = {each.unit: each for each in plan.diagrams if each.trips or each.next}
        seats, ways, firsts, lasts, positions = list[Seat](), list[Way](), {}, {}, {}
        for name, diagram in diagrams.items():
            kind, firsts[name] = types[diagram.type or ""], len(seats)
            visits = {
                each.after: (places[each.depot, each.station], seconds(each.start or timedelta(0)))
                for each in diagram.visits
                if (each.depot, each.station) in places
            }
            calls: list[tuple[Call, str | None]] = [(numbers[t], t) for t in diagram.trips]
            for call, trip in calls if problem.period else [(starts.pop(name, None), None), *calls]:
                positions[len(seats)] = fronts.get((trip or "", name), 0)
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
        order = sorted(range(len(seats)), key=lambda seat: positions.get(seat, 0))
        unused = [Seat(each, problem.type_at(each)) for each in starts.values()]
        return cls(problem, seats, ways).only(order).with_unused(unused)

    def only(self, kept: Sequence[int]) -> "Rota":
        """This rota with just some of its seats, in a new order. No way may lead to another."""
        numbers = {old: new for new, old in enumerate(kept)} | {NONE: NONE}
        ways = [Way(numbers[self.ways[old].next], *self.ways[old][1:]) for old in kept]
        return Rota(self.problem, [self.seats[old] for old in kept], ways)

    def with_unused(self, firsts: Sequence[Seat]) -> "Rota":
        """This rota with some more units, which have these first seats and are not used."""
        seats, ways = list(self.seats), list(self.ways)
        for first in firsts:
            ways += Way(len(seats) + 1), Way()
            seats += first, Seat(None, NONE)
        return Rota(self.problem, seats, ways)

    def trains(self) -> dict[int, list[int]]:
        """The seats of each trip."""
        found = defaultdict[int, list[int]](list)
        for number, (call, _) in enumerate(self.seats):
            if isinstance(call, int):
                found[call].append(number)
        return found

    def running(self) -> int:
        """The number of units without those that neither run a trip nor wait for one."""
        return sum(
            way.periods
            if isinstance(seat.call, int)
            else isinstance(self.seats[way.next].call, int)
            for seat, way in zip(self.seats, self.ways, strict=True)
            if way.next != NONE
        )

    def score(self) -> tuple[int, int]:
        """The units, and the cost in points."""
        problem, seats = self.problem, self.seats
        trains = {t: tuple(sorted(seats[s].type for s in own)) for t, own in self.trains().items()}
        portions = defaultdict[tuple[Call, Call, Way], list[int]](list)
        for seat, way in zip(seats, self.ways, strict=True):
            if way.next != NONE:
                portions[seat.call, seats[way.next].call, way._replace(next=NONE)] += [seat.type]
        partings = Counter(before for before, _, _ in portions)
        joinings = Counter(after for _, after, _ in portions)

        def stand(call: Call, arriving: bool) -> Stand:
            if not isinstance(call, int):
                return NO_STAND
            count = (partings if arriving else joinings)[call]
            return problem.stands.of(call, arriving, trains[call], count)

        units = cost = 0
        for trip, train in trains.items():
            cost += problem.running_cost(trip, train)
            cost += problem.coupling * (partings[trip] + joinings[trip] - 2)
        for (before, after, way), block in portions.items():
            course = problem.course(before, after, way.periods, way.place)
            assert course is not None, f"there is no way from {before} to {after}"
            units += course.units * len(block)
            cost += course.out.run.cost + course.back.run.cost
            cost += sum(problem.unit_cost(course, kind) for kind in block)
            cost += problem.short_turn * course.is_short(stand(before, True), stand(after, False))
        return units, cost

    def to_plan(self) -> DiagramsPlan:
        """The plan. Its units have the names of their starts, or else D1, D2 and so on."""
        seats, ways, scenario = self.seats, self.ways, self.problem.scenario
        heads = [way.next for way in ways if way.periods]
        heads += (seat for seat, way in enumerate(ways) if self._begins(seats[seat], way))
        days = sorted(map(self._day, heads), key=self._order)
        count = len(days) + sum(max(0, way.periods - 1) for way in ways)
        names = (f"D{number:0{len(str(count))}}" for number in range(1, count + 1))
        unit_in = {day[0]: _name(seats[day[0]].call) or next(names) for day in days}
        working, waiting = list[Diagram](), list[Diagram]()
        for day in days:
            kind, last = scenario.unit_types[seats[day[0]].type].name, ways[day[-1]]
            onward = unit_in[last.next] if last.periods else _name(seats[last.next].call)
            idle = [next(names) for _ in range(1, last.periods)]
            following = [*idle, onward]
            trips = [self._trip_name(seat) for seat in day]
            pairs = zip(trips, map(ways.__getitem__, day), strict=True)
            visits = [self._visit(trip, way) for trip, way in pairs if way.place != NONE]
            run = list(filter(None, trips))
            working.append(
                Diagram(unit_in[day[0]], run, type=kind, visits=visits, next=following[0])
            )
            waiting += (Diagram(a or "", (), type=kind, next=b) for a, b in pairwise(following))
        unit_in |= {seat: unit_in[day[0]] for day in days for seat in day}
        compositions = [
            Composition(scenario.trips[trip].name, [unit_in[seat] for seat in own])
            for trip, own in sorted(self.trains().items())
            if len(own) > 1 and scenario.reorder_time is not None
        ]
        return DiagramsPlan(diagrams=working + waiting, compositions=compositions)

    def _visit(self, after: str | None, way: Way) -> Visit:
        place = self.problem.places[way.place]
        if place.depot is None:
            return Visit(after=after, station=place.station)
        return Visit(after=after, depot=place.depot.name, start=timedelta(seconds=way.start))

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


def _name(call: Call) -> str | None:
    return call.name if isinstance(call, Handover) else None
