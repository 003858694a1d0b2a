"""A scenario in numbers, with what single units need: places to visit, limits and courses."""

import math
from typing import NamedTuple

from sidings.cpmodels.diagrams.problem import NO_RUN, Link, Problem, Run
from sidings.cpmodels.diagrams.stands import Stand, is_short
from sidings.scenarios.core.values import exact, seconds
from sidings.scenarios.diagrams import Depot, DiagramsScenario, Handover, Maintenance

NONE = -1
"""In place of the number of a seat, a place or a type: there is none, or any will do."""

Call = int | Handover | None
"""The number of a trip, a start or an end, or None where a unit begins or ends its day freely."""


def metres(km: float) -> int:
    """Some kilometres in metres. A scenario has no finer distances."""
    return int(exact(km) * 1000)


def rule_for(scenario: DiagramsScenario, kind: str) -> Maintenance | None:
    """The limits of maintenance for a type of unit, if it has any."""
    rules = {rule.type: rule for rule in scenario.maintenance}
    return rules.get(kind, rules.get(None))


class Limits(NamedTuple):
    """The most metres and the most seconds between two visits of a unit, each None if unlimited."""

    distance: int | None = None
    time: int | None = None


class Place(NamedTuple):
    """Where a unit can make a visit: a depot, or without one a station for the night.

    Attributes:
        station: Its station.
        types: The types that it takes.
        depot: The depot.
        duration: The seconds of the maintenance.
        cost: The points for each unit's visit.
    """

    station: str
    types: tuple[int, ...]
    depot: Depot | None = None
    duration: int = 0
    cost: int = 0

    def most_visits(self, period: int) -> float:
        """The most visits that it can take in a period. It is infinite without a capacity."""
        if self.depot is None or self.depot.capacity is None:
            return math.inf
        most = self.depot.capacity * period // self.duration
        in_turn = (seconds(each.until - each.since) // self.duration for each in self.depot.hours)
        return min(most, self.depot.capacity * sum(in_turn)) if self.depot.hours else most


class Leg(NamedTuple):
    """An empty run and its metres. By default it is none."""

    run: Run = NO_RUN
    distance: int = 0


class Course(NamedTuple):
    """How a portion gets from one call to the next, whichever units it has.

    Attributes:
        before: The call that it comes from.
        after: The call that it goes to.
        periods: How many periods later that is.
        place: The place that it visits on the way.
        arrives: When it is set free; None at the open beginning of a day.
        departs: When it goes on, in the same hours; None at the open end of a day.
        station: Where it is counted at night.
        out: The run to the place, or without a visit its only run.
        back: The run from the place.
        work: The seconds of its maintenance.
        is_moved: Whether it leaves the platform, for an empty run or a visit.
        is_through: Whether it makes a through connection.
    """

    before: Call
    after: Call
    periods: int
    place: int
    arrives: int | None
    departs: int | None
    station: str
    out: Leg
    back: Leg
    work: int
    is_moved: bool
    is_through: bool

    @property
    def gap(self) -> int:
        """The seconds between its two calls, or 0 if one is open."""
        return 0 if self.arrives is None or self.departs is None else self.departs - self.arrives

    @property
    def standing(self) -> int:
        """The part of those seconds that its runs and its maintenance leave for the stands."""
        return self.gap - self.out.run.duration - self.work - self.back.run.duration

    @property
    def units(self) -> int:
        """How many units each of its seats counts for. A start that only stands counts for none."""
        begins = not isinstance(self.before, int) and (isinstance(self.after, int) or self.is_moved)
        return self.periods + begins

    def slack(self, arrival: Stand, departure: Stand) -> int:
        """The seconds that it has to spare with these stands. Below 0, it is too late."""
        if self.arrives is None or self.departs is None:
            return 0
        operations = arrival.operations + departure.operations
        if self.is_moved:
            return self.standing - arrival.least - departure.least
        if self.is_through:
            return self.gap - operations
        worked = max(arrival.turn, departure.turn) + operations
        return self.gap - max(worked, arrival.by_length, departure.by_length)

    def is_short(self, arrival: Stand, departure: Stand) -> bool:
        """Whether it makes a short turn with these stands."""
        if self.arrives is None or self.departs is None or self.is_through:
            return False
        if self.is_moved:
            return self.standing < arrival.comfortable + departure.comfortable
        return is_short(arrival._replace(time=self.arrives), departure._replace(time=self.departs))


NO_STAND = Stand(0, 0, 0, 0, 0)
"""The stand at a call that is no trip."""


class RotaProblem(Problem):
    """What the search for rotas and their model need to know of a scenario.

    Attributes:
        type_numbers: The number of each type, by its name.
        limits: The limits of maintenance for each type.
        places: The depots, and then the stations that units may visit for the night.
    """

    def __init__(self, scenario: DiagramsScenario) -> None:
        super().__init__(scenario)
        self.type_numbers = numbers = {name: n for n, name in enumerate(scenario.type_named)}
        self.limits = [
            Limits(
                None if not rule or rule.max_km is None else metres(rule.max_km),
                None if not rule or rule.max_time is None else seconds(rule.max_time),
            )
            for rule in (rule_for(scenario, name) for name in numbers)
        ]
        self.places = [
            Place(
                depot.station,
                tuple(numbers[name] for name in depot.types or numbers),
                depot,
                seconds(depot.duration),
                int(exact(depot.cost) * self.scale),
            )
            for depot in scenario.depots
        ]
        yards = self.nights.yards if self.nights else ()
        self.places += (Place(station, tuple(numbers.values())) for station in yards)

    def type_at(self, handover: Handover) -> int:
        """The type that a start or an end names, or else the first."""
        return self.type_numbers[handover.type] if handover.type else 0

    def course(self, before: Call, after: Call, periods: int, place: int) -> Course | None:
        """The course between two calls by way of a place, or None if it lacks an empty run."""
        (source, arrives), (goal, departs) = self._side(before, True), self._side(after, False)
        station, work, is_through = goal or source, 0, False
        ends = [(source, goal)] if source and goal and source != goal else []
        if place != NONE:
            station, work = self.places[place].station, self.places[place].duration
            ends = [(source, station), (station, goal)]
        elif isinstance(before, int) and isinstance(after, int):
            link = Link(before, after, (), periods)
            ends, is_through = [(source, goal)] if self.runs_of(link) else [], self.is_through(link)
        legs = [Leg(), Leg()]
        for number, pair in enumerate(ends):
            if pair in self.runs:
                legs[number] = Leg(
                    self.runs[pair], metres(self.scenario.empty_run_between[pair].km)
                )
            elif all(pair) and pair[0] != pair[1]:
                return None
        departs = None if departs is None else departs + periods * self.period
        where = before, after, periods, place, arrives, departs, station
        return Course(*where, legs[0], legs[1], work, bool(ends), is_through)

    def unit_cost(self, course: Course, kind: int) -> int:
        """What a course costs for each unit of a type, on top of what it costs for the portion."""
        cost = (course.out.run.cost_a_car + course.back.run.cost_a_car) * self.cars((kind,))
        cost += self.type_costs[kind] * course.units
        return cost + (0 if course.place == NONE else self.places[course.place].cost)

    def nights_of(self, course: Course) -> range:
        """The numbers of the nights that a course takes in; none if stabling has no limit."""
        if (nights := self.nights) is None:
            return range(0)
        since = nights.first if course.arrives is None else nights.number(course.arrives)
        return range(
            since, nights.stop if course.departs is None else nights.number(course.departs)
        )

    def _side(self, call: Call, arriving: bool) -> tuple[str, int | None]:
        """The station and the time at one end of a call. An open one has neither."""
        if isinstance(call, int):
            return self.stands.fixed(call, arriving)[:2]
        return (call.station, seconds(call.time)) if call else ("", None)
