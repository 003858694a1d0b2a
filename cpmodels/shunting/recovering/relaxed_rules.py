"""The rules of a recovery that the rest of the night, as a scenario of its own, leaves out.

`rest.py` relaxes these rules, so a plan for the rest may break them, and is then of no use. Only
these are checked here. The searches keep every other rule themselves, so that a plan which breaks
one is a bug, and must go on to the replay to be reported as one.
"""

from sidings.cpmodels.shunting.problem import NONE, Event, Problem
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.schedule import Schedule


def keeps_relaxed_rules(problem: Problem, old_plan: OldPlan, schedule: Schedule) -> bool:
    """Whether a schedule for the whole night keeps the rules that `rest_of` relaxes."""
    return (
        _keeps_the_past(problem, old_plan, schedule)
        and _avoids_closed_tracks(problem, old_plan, schedule)
        and _gives_trains_the_right_units(problem, old_plan, schedule)
        and _waits_until_units_are_settled(problem, schedule)
    )


def _units_of(event: Event, schedule: Schedule) -> list[int]:
    return [schedule.served_by[m] if event.departs else m for m in event.members]


def _keeps_the_past(problem: Problem, old_plan: OldPlan, schedule: Schedule) -> bool:
    if old_plan.at is None:
        return True
    past = old_plan.past
    outside = {u for u in schedule.unparked if problem.units[u].arrival < old_plan.events_past}
    made = [move for move in schedule.moves if move.time < old_plan.at]
    if outside != set(past.unparked) or schedule.start != past.start or made != past.moves:
        return False
    for e, event in enumerate(problem.events[: old_plan.events_past]):
        units = _units_of(event, schedule)
        if units != _units_of(event, past):
            return False
        is_elsewhere = (schedule.tracks[e], schedule.ends[e]) != (past.tracks[e], past.ends[e])
        if is_elsewhere and not outside.issuperset(units):
            return False
    return True


def _avoids_closed_tracks(problem: Problem, old_plan: OldPlan, schedule: Schedule) -> bool:
    entered = {move.target for move in schedule.moves[len(old_plan.past.moves) :]}
    for e in range(old_plan.events_past, len(problem.events)):
        if not problem.events[e].departs:
            entered.add(schedule.tracks[e])
    return entered.isdisjoint(old_plan.closed)


def _gives_trains_the_right_units(problem: Problem, old_plan: OldPlan, schedule: Schedule) -> bool:
    """Whether every train to come gets the units that it demands, and none that has failed."""
    return all(
        u not in old_plan.failed and slot.demands in (NONE, u)
        for slot, u in zip(problem.slots, schedule.served_by, strict=True)
        if slot.departure >= old_plan.events_past
    )


def _waits_until_units_are_settled(problem: Problem, schedule: Schedule) -> bool:
    """Whether units get time to split and couple (rule 6 in docs/reference/shunting.md)."""
    settled = [unit.settled for unit in problem.units]
    moved: set[int] = set()
    for move in schedule.moves:
        for u in move.units:
            if move.time < settled[u]:
                return False
            settled[u] = move.time + problem.move_time
            moved.add(u)
    for event in problem.events:
        if not event.departs:
            continue
        units = _units_of(event, schedule)
        arrival = problem.units[units[0]].arrival
        came_together = arrival != NONE and set(problem.events[arrival].members) == set(units)
        if came_together and moved.isdisjoint(units):
            continue
        coupling = problem.couple_time if len(units) > 1 else 0
        if any(settled[u] + coupling > event.time for u in units):
            return False
    return True
