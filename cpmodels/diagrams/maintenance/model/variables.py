"""The variables of the exact model, and the constraints that make them trains and ways.

A trip has a *seat* for each place in its longest train, and a start, an end and each open beginning
of a day have one too. A *berth* is a seat with a unit of one type in it. Each berth that is taken
chooses one course, and one berth of the call that the course leads to.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence

from attrs import define, field

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.courses import Courses
from sidings.cpmodels.diagrams.maintenance.problem import NONE, Call, Course, RotaProblem
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control


@define(eq=False)
class Berth:
    """A seat with a unit of one type.

    Attributes:
        seat: The seat.
        type: The type.
        is_taken: Whether the seat has such a unit.
        courses: Whether the unit goes on by each course.
        nexts: Whether it takes each berth next.
        sources: The literals of the `nexts` that lead here.
    """

    seat: "Seat"
    type: int
    is_taken: cpsat.Bool
    courses: dict[Course, cpsat.Bool] = field(factory=dict)
    nexts: dict["Berth", cpsat.Bool] = field(factory=dict)
    sources: list[cpsat.Bool] = field(factory=list)


@define(eq=False)
class Seat:
    """The place of one unit in a call.

    Attributes:
        call: The call.
        position: Its number within the call, from the front.
        is_taken: Whether it has a unit.
        berths: One for each type that it may have.
        start: When its unit's maintenance starts, or 0 if that makes no visit to a depot.
        leads: Whether its unit is the first of the portion in which it goes on.
        together: By each seat ahead in its call, whether the two go on in one portion.
    """

    call: Call
    position: int
    is_taken: cpsat.Bool
    berths: list[Berth] = field(factory=list)
    start: cpsat.Number = 0
    leads: cpsat.Bool = field(init=False)
    together: dict["Seat", cpsat.Bool] = field(factory=dict)

    def courses(self) -> Iterator[tuple[Course, cpsat.Bool]]:
        """The courses of all its berths, each with its literal."""
        return (each for berth in self.berths for each in berth.courses.items())

    def of_course(self, value: Callable[[Course], int]) -> cpsat.Number:
        """A value of the course that its unit takes, or 0 if it is vacant."""
        return cpsat.total(n * chosen for course, chosen in self.courses() if (n := value(course)))


class Variables:
    """The variables for trips that may have only certain `trains`, and each at least one.

    Attributes:
        model: The CP-SAT model.
        problem: The scenario in numbers.
        control: The time limit, which building heeds.
        courses: What lists the courses.
        trains: For each trip, whether it has each of its trains.
        trips: For each trip, its seats from the front. The taken ones come first.
        sources: The seats that units go on from, in groups that share a call.
        ends: The seats of the ends.
        costs: The terms of the cost in points. Each rule adds its own.
    """

    def __init__(
        self, problem: RotaProblem, trains: Sequence[Sequence[Composition]], control: Control
    ) -> None:
        self.model, self.problem, self.control = cpsat.Model(), problem, control
        self.courses, self.costs = Courses(problem, trains), list[cpsat.Number]()
        scenario, every_type = problem.scenario, range(len(problem.limits))
        self.trains = [{train: self.new_bool() for train in own} for own in trains]
        self.trips = [self._train_seats(trip) for trip in control.each(range(len(trains)))]
        self.ends = [
            self._seat(end, 0, [problem.type_at(end)] if end.type else every_type)
            for end in scenario.ends
        ]
        self.model.add_bool_and(seat.is_taken for seat in self.ends)
        goals: dict[Call, Sequence[Seat]] = dict(enumerate(self.trips))
        goals |= {seat.call: [seat] for seat in self.ends}
        self.sources = list(self.trips)
        for seats in self.trips:
            self._connect(seats, goals if problem.period else {**goals, None: ()})
        for start in scenario.starts:
            self.sources.append([self._seat(start, 0, [problem.type_at(start)])])
            self._connect(self.sources[-1], goals)
        for seats in () if problem.period or scenario.starts else self.trips:
            firsts = [self._seat(None, s.position, [b.type for b in s.berths]) for s in seats]
            self.sources.append(firsts)
            for first, seat in zip(firsts, seats, strict=True):
                self._connect([first], {seat.call: [seat]})
        for berth in (berth for seats in goals.values() for s in seats for berth in s.berths):
            self.model.add_exactly_one(~berth.is_taken, *berth.sources)

    def new_bool(self) -> cpsat.Bool:
        """A new Boolean variable."""
        return self.model.new_bool_var("")

    def seats(self) -> Iterator[Seat]:
        """The seats that units go on from. This heeds the time limit."""
        return self.control.each(seat for seats in self.sources for seat in seats)

    def berths(self) -> Iterator[Berth]:
        """The berths of those seats."""
        return (berth for seat in self.seats() for berth in seat.berths)

    def handed_on(
        self, value: Callable[[Seat], cpsat.Number], most: int
    ) -> dict[Seat, cpsat.Number]:
        """For each seat of a trip that has several, a value of the seat that its unit comes from.

        No value may be further from 0 than `most`. That of a vacant seat is 0.
        """
        model, found = self.model, dict[Seat, cpsat.Number]()
        for seat in (seat for seats in self.trips if len(seats) > 1 for seat in seats):
            found[seat] = model.new_int_var(-most, most, "")
            model.add(found[seat] == 0).only_enforce_if(~seat.is_taken)
        for seat in self.seats():
            nexts = [each for b in seat.berths for each in b.nexts.items() if each[0].seat in found]
            if nexts:
                own = model.new_int_var(-most, most, "")
                model.add(own == value(seat))
                for berth, chosen in nexts:
                    model.add(found[berth.seat] == own).only_enforce_if(chosen)
        return found

    def _seat(self, call: Call, position: int, types: Sequence[int]) -> Seat:
        seat = Seat(call, position, self.new_bool())
        for kind in types:
            is_taken = seat.is_taken if len(types) == 1 else self.new_bool()
            seat.berths.append(Berth(seat, kind, is_taken))
        if len(types) > 1:
            self.model.add_exactly_one(~seat.is_taken, *(each.is_taken for each in seat.berths))
        return seat

    def _train_seats(self, trip: int) -> list[Seat]:
        """The seats of a trip. Where the order does not matter, its units are sorted by type."""
        model, trains, seats = self.model, self.trains[trip], []
        is_ordered = self.problem.scenario.reorder_time is not None
        model.add_exactly_one(trains.values())
        self.costs += (self.problem.running_cost(trip, t) * chosen for t, chosen in trains.items())
        for position in range(self.courses.sizes[trip]):
            reaching = [train for train in trains if len(train) > position]
            types = {kind for t in reaching for kind in (t if is_ordered else [t[position]])}
            seats.append(seat := self._seat(trip, position, sorted(types)))
            model.add(seat.is_taken == cpsat.total(trains[train] for train in reaching))
            for berth in () if is_ordered else seat.berths:
                having = (trains[train] for train in reaching if train[position] == berth.type)
                model.add(berth.is_taken == cpsat.total(having))
        for kind in {kind for train in trains for kind in train} if is_ordered else ():
            taken = (b.is_taken for seat in seats for b in seat.berths if b.type == kind)
            wanted = (train.count(kind) * chosen for train, chosen in trains.items())
            model.add(cpsat.total(taken) == cpsat.total(wanted))
        return seats

    def _connect(self, seats: Sequence[Seat], goals: dict[Call, Sequence[Seat]]) -> None:
        """Let the units in the seats of one call go on to some other calls."""
        berths = [berth for seat in seats for berth in seat.berths]
        for after, their_seats in self.control.each(goals.items()):
            courses = list(self.courses.between(seats[0].call, after))
            theirs = defaultdict[int, list[Berth]](list)
            for other in (other for seat in their_seats for other in seat.berths):
                theirs[other.type].append(other)
            for berth in berths:
                if after is None or theirs[berth.type]:
                    own = [course for course in courses if self._suits(course, berth.type)]
                    self._add_ways(berth, own, theirs[berth.type])
        for berth in berths:
            self.model.add_exactly_one(~berth.is_taken, *berth.courses.values())

    def _suits(self, course: Course, kind: int) -> bool:
        """Whether a type is served on a course's visit, and is not overdue by its wait alone."""
        if course.place != NONE and kind not in self.problem.places[course.place].types:
            return False
        most = self.problem.limits[kind].time
        return most is None or bool(course.work) or course.gap <= most

    def _add_ways(self, berth: Berth, courses: Sequence[Course], goals: Sequence[Berth]) -> None:
        """Add the literals by which a berth's unit takes one of some courses to one call."""
        literals = [self.new_bool() for _ in courses]
        berth.courses.update(zip(courses, literals, strict=True))
        if not courses or not goals:
            return
        onward = literals
        if len(courses) > 1 or len(goals) > 1:
            onward = [self.new_bool() for _ in goals]
            self.model.add(cpsat.total(literals) == cpsat.total(onward))
        for goal, chosen in zip(goals, onward, strict=True):
            berth.nexts[goal] = chosen
            goal.sources.append(chosen)
