"""The order of the units in a train (rule 14).

At one end of a trip, no portion is in another's way just if they stand in this order: those that
use side A in the order of their moves, then those that are shunted at leisure, and then those that
use side B in the reverse order. A portion's *rank* says where it belongs, and rises to the rear.
"""

from collections.abc import Mapping, Sequence
from functools import partial
from itertools import pairwise

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.variables import Seat, Variables
from sidings.cpmodels.diagrams.maintenance.problem import Course, RotaProblem
from sidings.scenarios.core.values import seconds


def add_order(variables: Variables) -> None:
    """Line up the portions at both ends of each trip, and the units within those that stay."""
    problem, model = variables.problem, variables.model
    if problem.scenario.reorder_time is None:
        return
    reorder_time = seconds(problem.scenario.reorder_time)
    # A portion goes by the number of its first seat.
    seats, portions = list(variables.seats()), dict[Seat, cpsat.Number]()
    for number, seat in enumerate(seats, 1):
        portions[seat] = own = model.new_int_var(0, len(seats), "")
        model.add(own == number).only_enforce_if(seat.leads)
        for other, is_together in seat.together.items():
            model.add(own == portions[other]).only_enforce_if(is_together)

    def rank(seat: Seat, arriving: bool) -> cpsat.Number:
        return seat.of_course(partial(_rank, problem, reorder_time, arriving))

    coming = variables.handed_on(portions.__getitem__, len(seats))
    ranks = variables.handed_on(partial(rank, arriving=False), reorder_time + 1)
    for train in variables.control.each(own for own in variables.trips if len(own) > 1):
        _line_up(variables, train, coming, ranks)
        _line_up(variables, train, portions, {seat: rank(seat, True) for seat in train})
        _keep_places(variables, train, reorder_time)


def _stays(course: Course, reorder_time: int) -> tuple[int, int] | None:
    """The two trips of a course if it stays in the platform between them."""
    if isinstance(course.before, int) and isinstance(course.after, int) and not course.is_moved:
        return (course.before, course.after) if course.gap < reorder_time else None
    return None


def _rank(problem: RotaProblem, reorder_time: int, arriving: bool, course: Course) -> int:
    """The rank of a course at the arrival that it leaves, or at the departure that it leads to."""
    trip = course.before if arriving else course.after
    if not isinstance(trip, int):
        return 0
    if course.is_moved:
        wait, side = -1, problem.side(trip, arriving)
    elif trips := _stays(course, reorder_time):
        wait, side = course.gap, problem.side(trips[arriving], not arriving)
    else:
        return 0
    is_at_front = (side == "A") == problem.faces_a(trip, arriving)
    return wait - reorder_time if is_at_front else reorder_time - wait


def _line_up(
    variables: Variables,
    train: Sequence[Seat],
    portions: Mapping[Seat, cpsat.Number],
    ranks: Mapping[Seat, cpsat.Number],
) -> None:
    """Put the portions at one end of a trip in the order of their ranks, each in one piece."""
    model = variables.model
    for ahead, seat in pairwise(train):
        model.add(ranks[ahead] <= ranks[seat]).only_enforce_if(seat.is_taken)
        is_new = variables.new_bool()
        model.add(portions[seat] == portions[ahead]).only_enforce_if(seat.is_taken, ~is_new)
        for other in train[: seat.position]:
            model.add(portions[seat] != portions[other]).only_enforce_if(is_new)


def _keep_places(variables: Variables, train: Sequence[Seat], reorder_time: int) -> None:
    """Let the units of a portion that stays in the platform keep their places on the track."""
    model, faces_a = variables.model, variables.problem.faces_a
    onward = {
        seat: model.new_int_var(0, max(variables.courses.sizes.values()), "") for seat in train
    }
    for seat in train:
        nexts = (each for berth in seat.berths for each in berth.nexts.items())
        model.add(onward[seat] == cpsat.total(goal.seat.position * x for goal, x in nexts))
    for ahead, seat in pairwise(train):
        for course, chosen in seat.courses():
            if trips := _stays(course, reorder_time):
                step = 1 if faces_a(trips[0], True) == faces_a(trips[1], False) else -1
                follows = onward[seat] == onward[ahead] + step
                model.add(follows).only_enforce_if(chosen, seat.together[ahead])
