"""Constraints that are no rule of the yard, but shorten proofs.

One breaks a symmetry and the other is implied by the rules. They may lose a plan, but only if
another with the same score is left. A model that is given a hint goes without them, since the
hinted plan could be the one that is lost.
"""

from collections import defaultdict
from itertools import groupby, pairwise

from sidings.cpmodels.backends.cpsat import total
from sidings.cpmodels.shunting.model.variables import Variables
from sidings.cpmodels.shunting.problem import NONE


def strengthen(v: Variables) -> None:
    """Add all of these constraints to a model."""
    alike_units_leave_in_order(v)
    runs_of_trains_fit_their_tracks(v)


def alike_units_leave_in_order(v: Variables) -> None:
    """Of interchangeable units, the first is parked first and leaves first.

    Standing units are interchangeable if they are equal in every field, are yet to be placed, and
    no slot names them. Any plan can be renumbered to keep this order.
    """
    preferred = {slot.prefers for slot in v.problem.slots}
    alike = defaultdict(list)
    for u in v.problem.standing:
        unit = v.problem.units[u]
        if unit.start_track == NONE and not unit.demanded and u not in preferred:
            alike[unit].append(v.stays[u])
    for stays in alike.values():
        for one, other in pairwise(stays):
            v.model.add_implication(other.active, one.active)
            v.model.add(one.leaves <= other.leaves).only_enforce_if(other.active)


def runs_of_trains_fit_their_tracks(v: Variables) -> None:
    """The trains in a run of departures, or of arrivals, fit their tracks together.

    Departures in a row all stood there at once, apart from what was moved in. Arrivals in a row all
    stand there at once, apart from what is moved out. The rules imply this, but the solver would
    see it only once the matching is known.
    """
    problem = v.problem
    if problem.allow_unparked:
        return
    longest_block = v.block_size * max(problem.type_lengths, default=0)
    trains = zip(problem.events, v.places, strict=True)
    for departs, group in groupby(trains, key=lambda train: train[0].departs):
        v.control.check()
        run = list(group)
        for f, track in enumerate(problem.tracks):
            moved = total((move.target if departs else move.source).on[f] for move in v.moves)
            length = total(event.length * place.on.get(f, 0) for event, place in run)
            v.model.add(length <= track.length + longest_block * moved)
