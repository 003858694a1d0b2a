"""The limits of maintenance (rules 13 and 15).

A unit's *wear* is the metres or the seconds since its last visit to a depot. Each berth has a
variable for it, which may be higher than the truth but never lower, and stays within the limit.
"""

from collections.abc import Callable
from typing import NamedTuple

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.variables import Berth, Variables
from sidings.cpmodels.diagrams.maintenance.problem import Call, Course, RotaProblem, metres
from sidings.scenarios.core.values import seconds


class _Measure(NamedTuple):
    """One way to count wear.

    Attributes:
        in_call: What a call adds.
        until_visit: What a course adds before its maintenance, or in all if it has none.
        since_visit: What it adds after its maintenance.
        is_time: Whether the start of the maintenance is to be added to the one, and taken off the
            other.
    """

    in_call: Callable[[Call], int]
    until_visit: Callable[[Course], int]
    since_visit: Callable[[Course], int]
    is_time: bool = False


def add_limits(variables: Variables) -> None:
    """Keep the units of each type within their limits."""
    problem = variables.problem
    for kind, (distance, time) in enumerate(problem.limits):
        seats = [*variables.seats(), *variables.ends]
        berths = [berth for seat in seats for berth in seat.berths if berth.type == kind]
        if distance is not None:
            _add_limit(variables, berths, _distance(problem), distance)
        if time is not None:
            _add_limit(variables, berths, _time(problem), time)
        elif distance is not None and problem.period and not all(t.km for t in problem.trips):
            # A rotation needs a visit even if it runs no kilometres, so its trips are counted too.
            trips = _Measure(lambda _: 1, lambda _: 0, lambda _: 0)
            _add_limit(variables, berths, trips, len(berths))


def _distance(problem: RotaProblem) -> _Measure:
    def in_call(call: Call) -> int:
        own = problem.trips[call] if isinstance(call, int) else call
        return metres(own.km) if own else 0

    def until_visit(course: Course) -> int:
        return course.out.distance + (0 if course.work else course.back.distance)

    return _Measure(in_call, until_visit, lambda course: course.back.distance)


def _time(problem: RotaProblem) -> _Measure:
    def in_call(call: Call) -> int:
        if isinstance(call, int):
            return seconds(problem.trips[call].arrives - problem.trips[call].departs)
        return seconds(call.elapsed) if call else 0

    def until_visit(course: Course) -> int:
        return -(course.arrives or 0) if course.work else course.gap

    def since_visit(course: Course) -> int:
        return 0 if course.departs is None else course.departs - course.work

    return _Measure(in_call, until_visit, since_visit, is_time=True)


def _add_limit(variables: Variables, berths: list[Berth], measure: _Measure, limit: int) -> None:
    """Keep one measure of wear within its limit, in all the berths of one type."""
    model = variables.model
    wear = {berth: model.new_int_var(0, limit, "") for berth in berths}
    added = {berth: measure.in_call(berth.seat.call) for berth in berths}
    total, stretches = list[cpsat.Number](), list[cpsat.Number]()
    for berth in variables.control.each(berths):
        model.add(wear[berth] >= added[berth]).only_enforce_if(berth.is_taken)
        total.append(added[berth] * berth.is_taken)
        if not berth.courses:
            continue
        start = berth.seat.start if measure.is_time else 0
        visits = {course: chosen for course, chosen in berth.courses.items() if course.work}
        is_maintained, onward = variables.new_bool(), model.new_int_var(0, limit, "")
        model.add(is_maintained == cpsat.total(visits.values()))
        before = cpsat.total(measure.until_visit(c) * x for c, x in berth.courses.items())
        after = cpsat.total(measure.since_visit(c) * x for c, x in visits.items())
        model.add(onward >= wear[berth] + before).only_enforce_if(~is_maintained)
        model.add(onward >= after - start).only_enforce_if(is_maintained)
        # A unit that begins its day with a visit is as good as new until that starts.
        if berth.seat.call is not None or not measure.is_time:
            model.add(wear[berth] + before + start <= limit).only_enforce_if(is_maintained)
        for goal, chosen in berth.nexts.items():
            model.add(wear[goal] >= onward + added[goal]).only_enforce_if(chosen)
        is_first = not isinstance(berth.seat.call, int)
        stretches += is_maintained, is_first * berth.is_taken
        if measure.is_time:
            total += ((c.gap - c.work) * chosen for c, chosen in berth.courses.items() if c.gap)
        else:
            total += before, after
    # This follows from the above, but tells the linear relaxation how many visits are needed.
    model.add(cpsat.total(total) <= limit * cpsat.total(stretches))
