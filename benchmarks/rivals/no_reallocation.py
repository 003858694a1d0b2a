"""The thesis's NR-MIP: matching and parking without moves, after Kroon, Lentink and Schrijver.

A variable says that a unit takes a slot and stands on a track. The crossing constraints are
summed over all the matches that cross in the same way, which keeps them few and tight.
"""

import math

from benchmarks.rivals.mip import Answer, Mip, is_set, minus, plus
from benchmarks.rivals.reallocation import Orders, add_track_choices
from sidings import Status
from sidings.cpmodels.shunting.problem import Problem
from sidings.cpmodels.shunting.schedule import Schedule


def solve(problem: Problem, mip: Mip) -> Answer:
    on, orders = add_track_choices(problem, mip), Orders(problem)
    units_for = [problem.candidates(slot) for slot in problem.slots]
    slots_for = [
        [u for u, ts in enumerate(units_for) if t in ts] for t in range(len(problem.units))
    ]
    matched = []
    for f, track in enumerate(problem.tracks):
        x = {(t, u): mip.binary() for u, units in enumerate(units_for) for t in units}
        matched.append(x)
        enters, leaves = orders.enters[f], orders.leaves[f]
        for t, unit in enumerate(problem.units):
            mip.row(0, plus(x[t, u] for u in slots_for[t]) + minus([on[unit.arrival][f]]), 0)
        for u, slot in enumerate(problem.slots):
            mip.row(0, plus(x[t, u] for t in units_for[u]) + minus([on[slot.departure][f]]), 0)
            for t in (t for t in range(len(problem.units)) if enters[t] < leaves[u]):
                blocked = [x[other, u] for other in units_for[u] if enters[other] < enters[t]]
                blocking = [x[t, other] for other in slots_for[t] if leaves[other] > leaves[u]]
                if blocked and blocking:
                    mip.row(-math.inf, plus(blocked + blocking), 1)
        load = []
        for e, event in enumerate(problem.events):
            load.append((event.length / (-100 if event.departs else 100), on[e][f]))
            if not event.departs:
                mip.row(-math.inf, load, track.length / 100)
    status = mip.solve()
    if status not in (Status.OPTIMAL, Status.FEASIBLE):
        # Without moves, "no plan" says only that one is needed.
        needs_move = status is Status.INFEASIBLE and problem.most_moves > 0
        return Answer(Status.UNKNOWN, bound=1) if needs_move else Answer(status)
    served_by = {u: t for x in matched for (t, u), variable in x.items() if is_set(variable)}
    schedule = Schedule(
        tracks=[next(f for f, choice in enumerate(row) if is_set(choice)) for row in on],
        ends=[0] * len(problem.events),
        served_by=[served_by[u] for u in range(len(problem.slots))],
        moves=[],
        unparked=[],
        start=problem.given_start(),
    )
    return Answer(Status.OPTIMAL, schedule, 0)
