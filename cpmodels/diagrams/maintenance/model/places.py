"""The room in depots, and at stations overnight (rules 12 and 13)."""

from collections import defaultdict

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.diagrams.maintenance.model.variables import Variables


def add_capacities(variables: Variables) -> None:
    """Keep each depot to its capacity. With a period, the visits of earlier periods count too."""
    model, period = variables.model, variables.problem.period
    for number, place in enumerate(variables.problem.places):
        if place.depot is None or place.depot.capacity is None:
            continue
        intervals, visits = [], []
        for seat in variables.seats():
            literals = [chosen for course, chosen in seat.courses() if course.place == number]
            if not literals:
                continue
            start, is_there = seat.start, variables.new_bool()
            model.add(is_there == cpsat.total(literals))
            visits.append(is_there)
            if period:
                start = model.new_int_var(0, period - 1, "")
                model.add_modulo_equality(start, seat.start, period)
            for shift in range(0, place.duration + period, period) if period else [0]:
                times = start + shift, place.duration
                intervals.append(model.new_optional_fixed_size_interval_var(*times, is_there, ""))
        model.add_cumulative(intervals, [1] * len(intervals), place.depot.capacity)
        if period:
            model.add(cpsat.total(visits) <= place.most_visits(period))


def add_stabling(variables: Variables) -> None:
    """Keep the units at each station within its stabling, on every night."""
    if (nights := variables.problem.nights) is None:
        return
    taken = defaultdict[tuple[str, int], list[cpsat.Number]](list)
    for berth in variables.berths():
        for course, chosen in berth.courses.items():
            if course.station in nights.room and (own := variables.problem.nights_of(course)):
                for night, length in nights.taken((berth.type,), own.start, own.stop, 0):
                    taken[course.station, night].append(length * chosen)
    for (station, _), lengths in taken.items():
        variables.model.add(cpsat.total(lengths) <= nights.room[station])
