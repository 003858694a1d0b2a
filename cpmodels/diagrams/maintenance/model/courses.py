"""Lists the courses that an optimal plan may need between two calls.

With a period, a unit may wait for any later run of a trip. A wait is *ample* if it has the time for
whatever the two trains may need, and for whatever more time could bring: a night, a new order, or
any hour of a depot. A longer wait can then be cut by a period, which saves a unit and breaks no
rule. So the list ends there, and a model over it is still exact.
"""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import count

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.problem import NO_STAND, NONE, Call, Course, RotaProblem
from sidings.cpmodels.diagrams.stands import Stand
from sidings.cpmodels.runtime.compositions import Composition
from sidings.scenarios.core.values import seconds


class Courses:
    """Lists courses for trips that have only certain `trains`."""

    def __init__(self, problem: RotaProblem, trains: Sequence[Sequence[Composition]]) -> None:
        self._problem, self._trains = problem, trains
        scenario = problem.scenario
        self._is_ordered = scenario.reorder_time is not None
        self.sizes: Mapping[Call, int] = {n: max(map(len, own)) for n, own in enumerate(trains)}
        """The most units of each trip."""
        self.stands = cache(self._stands)
        """The least and the most that a call may need at its departure, or at its arrival."""
        times = [trip.arrives for trip in problem.trips] + [each.time for each in scenario.starts]
        times += (opening.until for depot in scenario.depots for opening in depot.hours)
        waits = [self.stands(trip, True)[1].least for trip in range(len(trains))]
        work = sum(place.duration for place in problem.places) * sum(self.sizes.values())
        # By then, the units can have made their last visits one after the other.
        self._horizon = max(map(seconds, times), default=0) + max(waits, default=0) + work
        self._horizon += max((run.duration for run in problem.runs.values()), default=0)
        self._horizon += max((seconds(each.time) for each in scenario.ends), default=0)

    def between(self, before: Call, after: Call) -> Iterator[Course]:
        """The courses between two calls that can be in time."""
        problem, places = self._problem, range(NONE, len(self._problem.places))
        if isinstance(before, int) and isinstance(after, int):
            trips = problem.trips[before], problem.trips[after]
            if after in problem.banned.get(before, ()) or trips[0].pool != trips[1].pool:
                return
        elif (before is None or after is None) and not (problem.nights or self._is_ordered):
            # A visit before all of a unit's work, or after it, then serves no purpose.
            places = range(NONE, 0)
        for place in places:
            for course in self._waits(before, after, place):
                if self._is_in_time(course):
                    yield course

    def stands_of(self, course: Course) -> tuple[tuple[Stand, Stand], tuple[Stand, Stand]]:
        """The least stands at the two ends of a course, and then the most."""
        first, last = self.stands(course.before, True), self.stands(course.after, False)
        return (first[0], last[0]), (first[1], last[1])

    def starts(self, course: Course) -> cpsat.Domain:
        """The times at which the maintenance of a course can start, if its stands are the least."""
        problem, depot = self._problem, self._problem.places[course.place].depot
        assert depot is not None
        first, last = 0, self._horizon
        if course.arrives is not None:
            stand = self.stands(course.before, True)[0]
            first = course.arrives + stand.least + course.out.run.duration
        if course.departs is not None:
            stand = self.stands(course.after, False)[0]
            last = course.departs - stand.least - course.back.run.duration - course.work
        spans = [] if depot.hours else [[first, last]]
        for opening in depot.hours:
            since, until, period = seconds(opening.since), seconds(opening.until), problem.period
            shifts = range((first - until) // period * period, last + 1, period) if period else [0]
            spans += ([max(first, since + n), min(last, until + n - course.work)] for n in shifts)
        return cpsat.Domain.from_intervals([span for span in spans if span[0] <= span[1]])

    def _waits(self, before: Call, after: Call, place: int) -> Iterator[Course]:
        """The courses by way of one place, with ever more periods until there are enough."""
        problem = self._problem
        if not (problem.period and isinstance(before, int) and isinstance(after, int)):
            yield from filter(None, [problem.course(before, after, 0, place)])
            return
        # Cutting a wait may make two portions one, whose units would have to be next to each other.
        sizes = self.sizes[before], self.sizes[after]
        more = min(sizes) - 1 if self._is_ordered and max(sizes) > 2 else 0
        for periods in count(problem.fewest_periods(before, after)):
            if (course := problem.course(before, after, periods, place)) is None:
                return
            yield course
            if self._is_ample(course) and (more := more - 1) < 0:
                return

    def _is_ample(self, course: Course) -> bool:
        problem, reorder_time = self._problem, self._problem.scenario.reorder_time
        slack = course.slack(*self.stands_of(course)[1])
        if course.place == NONE:
            if reorder_time is not None and course.is_through:
                return False
            may_stay = reorder_time and not course.is_moved and course.gap < seconds(reorder_time)
            return slack >= 0 and not may_stay
        if depot := problem.places[course.place].depot:
            return slack >= (problem.period if depot.hours or depot.capacity else 0)
        return slack >= 0 and bool(problem.nights_of(course))

    def _is_in_time(self, course: Course) -> bool:
        """Whether a course can keep its times, and takes in a night if its visit is for one."""
        if course.slack(*self.stands_of(course)[0]) < 0:
            return False
        if course.work:
            return not self.starts(course).is_empty()
        return course.place == NONE or bool(self._problem.nights_of(course))

    def _stands(self, call: Call, arriving: bool) -> tuple[Stand, Stand]:
        if not isinstance(call, int):
            return NO_STAND, NO_STAND
        stands, barest = self._problem.stands, self._problem.stands.barest(call, arriving)
        station, time, *_, operation = stands.fixed(call, arriving)
        lengths = [stands.by_length(station, time, train) for train in self._trains[call]]
        operations = operation * (self.sizes[call] - 1) * self._problem.may_couple(call, arriving)
        most = barest._replace(operations=operations, by_length=max(lengths))
        return barest._replace(by_length=min(lengths)), most
