"""A problem with time running backwards: departures arrive, and arrivals depart.

Morning departures come close together and evening arrivals far apart. Seen backwards, the rigid
part comes first and the part with time for moves last, which suits a search that runs forwards.

A film of a valid plan, played backwards, shows a valid plan: the same units stand in the same
order, and pass the same ends. Where `can_mirror` holds, the plans of the two problems thus pair off
with equal scores, and a proof about one holds for the other. The idea is our own.
"""

from collections import Counter
from collections.abc import Callable, Sequence
from functools import partial

from attrs import evolve, frozen

from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.problem import NONE, UNLIMITED, Gap, Problem, Slot, Unit
from sidings.cpmodels.shunting.schedule import Move, Schedule
from sidings.cpmodels.shunting.spans import Span

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that `can_mirror` judges and `_mirror` turns round."""


@frozen
class View:
    """A form of a problem for a search to work on.

    Attributes:
        problem: The problem itself, or its mirror image.
        restore: Turns a schedule for `problem` into one for the real problem, with the same score.
    """

    problem: Problem
    restore: Callable[[Schedule], Schedule]


def views(problem: Problem) -> list[View]:
    """The views of a problem: its mirror image, if it has one, and then the problem itself."""
    forwards = View(problem, lambda schedule: schedule)
    if not can_mirror(problem):
        return [forwards]
    mirrored = _mirror(problem)
    return [View(mirrored, partial(_reflect, mirrored, problem.events[-1].time)), forwards]


def can_mirror(problem: Problem) -> bool:
    """Whether every rule in force reads the same in both directions.

    The yard must begin and end empty, with no time to split or to couple, and no preferred units.
    """
    return (
        problem.rules <= KNOWN
        and not problem.standing
        and len(problem.units) == len(problem.slots) > 0
        and not problem.couple_time
        and all(slot.prefers == NONE for slot in problem.slots)
        and all(unit.settled == problem.events[unit.arrival].time for unit in problem.units)
        and not _passes_through_at_a_closure(problem)
        and _leave_before_they_return(problem)
    )


def _passes_through_at_a_closure(problem: Problem) -> bool:
    """Whether a unit could arrive and depart in the very moment at which a track closes or opens.

    Rule 10 allows that as the track opens but not as it closes, which does not read the same
    backwards.
    """
    edges = {moment for track in problem.tracks for span in track.closures for moment in span}
    trains = {(event.time, event.departs) for event in problem.events if event.time in edges}
    return any((time, not departs) in trains for time, departs in trains)


def _leave_before_they_return(problem: Problem) -> bool:
    """Whether rule 13 holds in every matching, so that the mirror image can do without it.

    A demanded unit leaves with its train. Any other has left once none of its type is in the yard.
    """
    present: Counter[int] = Counter()
    first_return: dict[int, int] = {}
    for event in problem.events if known.RETURNS in problem.rules else ():
        if any(time <= event.time for time in first_return.values()):
            return False
        for member in event.members:
            if not event.departs:
                unit = problem.units[member]
                if not unit.demanded:
                    present[unit.type] += 1
                    first_return[unit.type] = min(
                        unit.returns, first_return.get(unit.type, UNLIMITED)
                    )
            elif (slot := problem.slots[member]).demands == NONE:
                present[slot.type] -= 1
                if not present[slot.type]:
                    first_return.pop(slot.type, None)
            elif problem.units[slot.demands].returns <= event.time:
                return False
    return True


def _mirror(problem: Problem) -> Problem:
    """The mirror image. Slots become units and units slots, and all are numbered from the last."""
    last_event, last_member = len(problem.events) - 1, len(problem.units) - 1
    horizon = problem.events[-1].time
    dwell = problem.units[0].free_to_leave - problem.units[0].settled
    slot_for = {slot.demands: last_member - s for s, slot in enumerate(problem.slots)}

    def as_unit(slot: Slot) -> Unit:
        time = horizon - problem.events[slot.departure].time
        return evolve(
            problem.units[problem.of_type[slot.type][0]],
            arrival=last_event - slot.departure,
            settled=time,
            free_to_leave=time + dwell,
            demanded=slot.demands != NONE,
            returns=UNLIMITED,
        )

    def backwards(spans: Sequence[Span]) -> tuple[Span, ...]:
        return tuple((horizon - until, horizon - since) for since, until in reversed(spans))

    # In the film, a move begins where the real one ends.
    last_start = horizon - problem.move_time

    return evolve(
        problem,
        tracks=[evolve(track, closures=backwards(track.closures)) for track in problem.tracks],
        quiet=backwards(problem.quiet),
        units=[as_unit(slot) for slot in reversed(problem.slots)],
        slots=[
            Slot(unit.type, last_event - unit.arrival, slot_for.get(u, NONE), NONE)
            for u, unit in reversed(list(enumerate(problem.units)))
        ],
        events=[
            evolve(
                event,
                time=horizon - event.time,
                departs=not event.departs,
                members=tuple(last_member - member for member in reversed(event.members)),
            )
            for event in reversed(problem.events)
        ],
        # The yard is empty before the first train, so that gap has no room for a move.
        gaps=[
            Gap(0, 0, 0),
            *(
                Gap(last_start - g.latest, last_start - g.earliest, g.room)
                for g in problem.gaps[last_event:0:-1]
            ),
        ],
    )


def _reflect(mirrored: Problem, horizon: int, schedule: Schedule) -> Schedule:
    """The schedule of the original problem, whose last train runs at `horizon`."""
    last = len(mirrored.units) - 1
    original = {u: last - s for s, u in enumerate(schedule.served_by)}
    moves = []
    for time, source, target, end, units in reversed(schedule.moves):
        block = [original[u] for u in units]
        if mirrored.tracks[source].reverses[end] != mirrored.tracks[target].reverses[end]:
            block.reverse()
        moves.append(Move(horizon - time - mirrored.move_time, target, source, end, block))
    return Schedule(
        tracks=schedule.tracks[::-1],
        ends=schedule.ends[::-1],
        served_by=[original[last - s] for s in range(last + 1)],
        moves=moves,
        unparked=[original[u] for u in schedule.unparked],
        start=schedule.start,
    )
