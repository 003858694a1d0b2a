"""What a recovery adds to the exact model: a fixed past, the disruptions, and a count of changes.

The model covers the whole night. Its first optional moves are fixed to the moves already made, so
its solutions are exactly the valid ways on that have few enough moves.
"""

from collections.abc import Iterator
from itertools import pairwise

from sidings.cpmodels.backends.cpsat import Bool, Expression, total
from sidings.cpmodels.shunting.model.variables import Variables
from sidings.cpmodels.shunting.pins.constraints import at, makes, only_if, parked_units
from sidings.cpmodels.shunting.problem import NONE
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan


def the_past_stays(v: Variables, old_plan: OldPlan) -> None:
    """Fix all that happened before the moment of replanning. No new move begins before it."""
    if old_plan.at is None:
        return
    past, model, problem = old_plan.past, v.model, v.problem
    for e, event in enumerate(problem.events[: old_plan.events_past]):
        if past.tracks[e] != NONE:
            model.add_bool_and(at(v.places[e], past.tracks[e], past.ends[e]))
        for s in event.members if event.departs else ():
            model.add(v.serves[s].get(past.served_by[s], 0) == 1)
    for u, unit in enumerate(problem.units):
        if unit.arrival < old_plan.events_past:
            model.add(v.unparked[u] == (u in past.unparked))
    for f, line in enumerate(past.start):
        for u in line:
            model.add_bool_and(at(v.stays[u].entry.place, f, None))
        for nearer, further in pairwise(line):
            model.add(v.stays[nearer].entry.key > v.stays[further].entry.key)
    for move, planned in zip(v.moves, past.moves, strict=False):
        model.add_bool_and(makes(move, planned))
        model.add(move.time == planned.time)
    for move in v.moves[len(past.moves) :]:
        model.add(move.time >= old_plan.at).only_enforce_if(move.used)


def failed_units_stay_and_closed_tracks_are_not_entered(v: Variables, old_plan: OldPlan) -> None:
    """From the moment of replanning, no failed unit departs and nothing enters a closed track."""
    for event, place in list(zip(v.problem.events, v.places, strict=True))[old_plan.events_past :]:
        for member in event.members:
            if event.departs:
                v.model.add_bool_and(
                    ~v.serves[member][u] for u in old_plan.failed & v.serves[member].keys()
                )
        if not event.departs:
            v.model.add_bool_and(~place.on[f] for f in old_plan.closed & place.on.keys())
    for move in v.moves[len(old_plan.past.moves) :]:
        v.model.add_bool_and(~move.target.on[f] for f in old_plan.closed)


def changes(v: Variables, old_plan: OldPlan) -> Expression:
    """An expression for the number of changes, as `OldPlan.changes` counts them.

    Each thing that could change has a variable that can be true only if it is kept. So the
    expression is never too low, and it is exact once it is minimised.
    """
    kept: list[Expression] = [v.serves[s].get(u, 0) for s, u in old_plan.served_by.items()]
    kept += _trains_kept(v, old_plan)
    for u, f in old_plan.standing.items():
        kept.append(only_if(v, [*at(v.stays[u].entry.place, f, None), ~v.unparked[u]]))
    kept += _moves_kept(v, old_plan)
    return len(kept) - total(kept)


def _trains_kept(v: Variables, old_plan: OldPlan) -> Iterator[Bool]:
    """For each train with a planned place, whether it uses that place."""
    for e, (track, end) in old_plan.places.items():
        is_same = only_if(v, at(v.places[e], track, end))
        # A train that is wholly unparked uses no track, whatever its variables say.
        if v.problem.allow_unparked:
            v.model.add_bool_or(~is_same, *parked_units(v, e))
        yield is_same


def _moves_kept(v: Variables, old_plan: OldPlan) -> Iterator[Bool]:
    """Whether each planned move is still made, and whether each optional move is nothing new.

    Two tables pair planned moves (rows) with optional ones (columns). Pairs in `alike` may differ
    in time, and pairs in `same` may not, so a retimed move counts once: as new, but not as dropped.
    """
    moves = v.moves[len(old_plan.past.moves) :]
    alike = [[only_if(v, makes(move, planned)) for move in moves] for planned in old_plan.moves]
    same = [[only_if(v, makes(move, planned)) for move in moves] for planned in old_plan.moves]
    for planned, row in zip(old_plan.moves, same, strict=True):
        for move, is_same in zip(moves, row, strict=True):
            v.model.add(move.time == planned.time).only_enforce_if(is_same)
    for table in (alike, same):
        columns = zip(*table, strict=True)
        for line in (*table, *columns):
            v.model.add_at_most_one(line)
    for row in alike:
        is_still_made = v.new_bool()
        v.model.add_bool_or(~is_still_made, *row)
        yield is_still_made
    for k, move in enumerate(moves):
        is_nothing_new = v.new_bool()
        v.model.add_bool_or(~is_nothing_new, ~move.used, *(row[k] for row in same))
        yield is_nothing_new
