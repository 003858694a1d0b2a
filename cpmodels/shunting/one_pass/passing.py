"""Takes the yard through the timetable, train by train."""

from collections.abc import Sequence
from heapq import heappop, heappush

from attrs import evolve

from sidings.cpmodels.shunting.one_pass.arrivals import arrive, place_standing_units
from sidings.cpmodels.shunting.one_pass.clearing import clear_closing_tracks
from sidings.cpmodels.shunting.one_pass.departures import depart
from sidings.cpmodels.shunting.one_pass.yard import Yard
from sidings.cpmodels.shunting.problem import NONE, Problem
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.schedule import Schedule


def one_pass(
    problem: Problem,
    old_plan: OldPlan | None = None,
    lines: Sequence[Sequence[int]] = (),
) -> Schedule:
    """Make a schedule that may keep units outside, and has NONE for each slot that it leaves empty.

    Args:
        problem: The yard and its timetable, whether or not it allows unparked units.
        old_plan: In a recovery, what is past. Its tracks are tried first from then on.
        lines: In a recovery with a past, the units on each track at its moment, from the A end.
    """
    yard = _pass(problem, old_plan, lines)
    if _left_behind(yard):
        second = _pass(_with_returns_demanded(problem, old_plan), old_plan, lines)
        yard = min(yard, second, key=_left_behind)
    return yard.schedule()


def _pass(problem: Problem, old_plan: OldPlan | None, lines: Sequence[Sequence[int]]) -> Yard:
    """The yard after one pass through the timetable."""
    yard = Yard(problem, old_plan)
    if old_plan is None or old_plan.at is None:
        place_standing_units(yard)
    else:
        yard.resume(old_plan, lines)
    for e in range(old_plan.events_past if old_plan else 0, len(problem.events)):
        clear_closing_tracks(yard, e)
        (depart if problem.events[e].departs else arrive)(yard, e)
        yard.now = problem.events[e].time
    clear_closing_tracks(yard, len(problem.events))
    return yard


def _left_behind(yard: Yard) -> int:
    """How many units are still there at the end, although they have come back."""
    return sum(yard.problem.must_leave(u) for u in yard.track_of)


def _with_returns_demanded(problem: Problem, old_plan: OldPlan | None) -> Problem:
    """The problem in which a slot demands each unit that comes back, as far as there are slots.

    Each slot takes the unit that comes back first, of those that are free to leave. That leaves the
    pass less choice, so it is only its second try.
    """
    units, slots = list(problem.units), list(problem.slots)
    gone = {*old_plan.past.served_by, *old_plan.failed} if old_plan else set()
    coming = [u for u, unit in enumerate(units) if not unit.demanded and u not in gone]
    coming.sort(key=lambda u: -max(units[u].free_to_leave, units[u].settled))
    waiting: list[list[tuple[int, int]]] = [[] for _ in problem.type_lengths]
    for s, slot in enumerate(problem.slots):
        if slot.demands != NONE or (old_plan and slot.departure < old_plan.events_past):
            continue
        time = problem.events[slot.departure].time
        while coming and max(units[coming[-1]].free_to_leave, units[coming[-1]].settled) <= time:
            u = coming.pop()
            heappush(waiting[units[u].type], (units[u].returns, u))
        if waiting[slot.type] and problem.must_leave(u := heappop(waiting[slot.type])[1]):
            units[u], slots[s] = evolve(units[u], demanded=True), evolve(slot, demands=u)
    return evolve(problem, units=units, slots=slots)
