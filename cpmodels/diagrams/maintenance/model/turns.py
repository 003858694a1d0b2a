"""Portions, the times that they need between trips, and what their ways cost (rules 2 to 8 and 11).

A time or a cost may be higher in a solution than in its plan, but never lower.
"""

from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.variables import Seat, Variables
from sidings.cpmodels.diagrams.maintenance.problem import NONE, Call, Course


class _Needs(NamedTuple):
    """The members of a `Stand` that depend on the train and on its portions."""

    operations: cpsat.Number = 0
    by_length: cpsat.Number = 0
    least: cpsat.Number = 0
    comfortable: cpsat.Number = 0


_AllNeeds = dict[tuple[Call, bool], _Needs]
"""The needs by trip, and by whether it is arriving."""


def add_turns(variables: Variables) -> None:
    """Give each seat its start and its portion, and keep every course to its times."""
    for seats in variables.sources:
        for seat in variables.control.each(seats):
            _add_start(variables, seat)
        _add_portions(variables, seats)
    joins = variables.handed_on(lambda seat: seat.leads, 1)
    needs: _AllNeeds = {}
    for trip, seats in enumerate(variables.trips):
        joinings = cpsat.total(joins.get(seat, 1) for seat in seats)
        needs[trip, False] = _needs(variables, trip, False, joinings)
        needs[trip, True] = _needs(variables, trip, True, cpsat.total(s.leads for s in seats))
    for seat in variables.seats():
        _add_times(variables, seat, needs)
        _add_costs(variables, seat, needs)


def add_required_connections(variables: Variables) -> None:
    """Let some unit make each required connection."""
    problem = variables.problem
    for trip, seats in enumerate(variables.trips):
        for after in problem.required.get((trip, True), ()):
            direct = problem.course(trip, after, problem.fewest_periods(trip, after), NONE)
            making = (chosen for s in seats for course, chosen in s.courses() if course == direct)
            variables.model.add_bool_or(list(making))


def _add_start(variables: Variables, seat: Seat) -> None:
    """Give a seat the time at which its unit's maintenance starts, within the depot's hours."""
    visits = [(variables.courses.starts(c), chosen) for c, chosen in seat.courses() if c.work]
    if visits:
        model, latest = variables.model, max(times.max() for times, _ in visits)
        seat.start = model.new_int_var(0, latest, "")
        model.add(seat.start == 0).only_enforce_if([~chosen for _, chosen in visits])
        for times, chosen in visits:
            model.add_linear_expression_in_domain(seat.start, times).only_enforce_if(chosen)


def _add_portions(variables: Variables, seats: Sequence[Seat]) -> None:
    """Say which seats of a call go on together, as they have the same course and start."""
    model = variables.model

    def are_equal(one: cpsat.Number, other: cpsat.Number) -> cpsat.Bool:
        literal = variables.new_bool()
        model.add(one == other).only_enforce_if(literal)
        model.add(one != other).only_enforce_if(~literal)
        return literal

    seats[0].leads = seats[0].is_taken
    if len(seats) == 1:
        return
    courses = dict.fromkeys(course for seat in seats for course, _ in seat.courses())
    numbers = {course: number for number, course in enumerate(courses, 1)}
    taken = {seat: model.new_int_var(0, len(numbers), "") for seat in seats}
    for seat in seats:
        model.add(taken[seat] == seat.of_course(numbers.__getitem__))
    for one, other in variables.control.each(combinations(seats, 2)):
        same = [
            other.is_taken,
            are_equal(taken[one], taken[other]),
            are_equal(one.start, other.start),
        ]
        other.together[one] = variables.new_bool()
        model.add_min_equality(other.together[one], same)
    for seat in seats[1:]:
        seat.leads = variables.new_bool()
        model.add_min_equality(
            seat.leads, [seat.is_taken, *(1 - t for t in seat.together.values())]
        )


def _needs(variables: Variables, trip: int, arriving: bool, portions: cpsat.Number) -> _Needs:
    """The needs at one end of a trip that has so many portions there. This prices them too."""
    model, problem = variables.model, variables.problem
    fewest, most = variables.courses.stands(trip, arriving)
    station, time, turn, _, operation = problem.stands.fixed(trip, arriving)
    size = len(variables.trips[trip]) if problem.may_couple(trip, arriving) else 1
    count = model.new_int_var(0, size - 1, "")
    model.add(count == portions - 1)
    variables.costs.append(problem.coupling * count)
    trains = variables.trains[trip].items()
    by_length = cpsat.total(problem.stands.by_length(station, time, t) * has for t, has in trains)
    least = model.new_int_var(fewest.least, most.least, "")
    comfortable = model.new_int_var(fewest.comfortable, most.comfortable, "")
    model.add(least >= turn + operation * count)
    model.add(least >= by_length)
    model.add(comfortable >= least)
    return _Needs(operation * count, by_length, least, comfortable)


def _add_times(variables: Variables, seat: Seat, needs: _AllNeeds) -> None:
    """Keep the courses of a seat to the times that the two trains turn out to need."""
    for course, chosen in seat.courses():
        first, last = _at_both_ends(course, needs)
        (least, their_least), (most, their_most) = variables.courses.stands_of(course)
        limits = list[tuple[cpsat.Number, cpsat.Number]]()
        if course.work:
            if course.arrives is not None and least != most:
                limits.append((course.arrives + first.least + course.out.run.duration, seat.start))
            if course.departs is not None and their_least != their_most:
                rest = course.work + course.back.run.duration + last.least
                limits.append((seat.start + rest, course.departs))
        elif course.slack(most, their_most) >= 0:
            continue
        elif course.is_moved:
            limits.append((first.least + last.least, course.standing))
        elif course.is_through:
            limits.append((first.operations + last.operations, course.gap))
        else:
            worked = max(most.turn, their_most.turn) + first.operations + last.operations
            limits += ((time, course.gap) for time in (worked, first.by_length, last.by_length))
        for time, limit in limits:
            variables.model.add(time <= limit).only_enforce_if(chosen)


def _add_costs(variables: Variables, seat: Seat, needs: _AllNeeds) -> None:
    """Price the way of a seat's unit, and that of its portion if it is the first of that."""
    model, problem = variables.model, variables.problem
    for berth in seat.berths:
        variables.costs += (problem.unit_cost(c, berth.type) * x for c, x in berth.courses.items())
    is_short, prices = variables.new_bool(), dict[Course, int]()
    for course, chosen in seat.courses():
        least, most = variables.courses.stands_of(course)
        prices[course] = course.out.run.cost + course.back.run.cost
        if course.is_short(*least):
            prices[course] += problem.short_turn
        elif course.is_short(*most):
            first, last = _at_both_ends(course, needs)
            is_ample = first.comfortable + last.comfortable <= course.standing
            model.add(is_ample).only_enforce_if(chosen, seat.leads, ~is_short)
    price = seat.of_course(prices.__getitem__)
    if seat.position:
        paid = model.new_int_var(0, max(prices.values(), default=0), "")
        model.add(paid >= price).only_enforce_if(seat.leads)
        price = paid
    variables.costs += price, problem.short_turn * is_short


def _at_both_ends(course: Course, needs: _AllNeeds) -> tuple[_Needs, _Needs]:
    return needs.get((course.before, True), _Needs()), needs.get((course.after, False), _Needs())
