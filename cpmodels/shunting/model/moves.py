"""The model's rules about moves, numbered as in docs/reference/shunting.md."""

from collections import defaultdict
from itertools import pairwise, permutations

from ortools.sat.python.cp_model import IntervalVar

from sidings.cpmodels.backends.cpsat import Expression, total
from sidings.cpmodels.shunting.model.trains import reverses, use_an_open_end
from sidings.cpmodels.shunting.model.variables import OptionalMove, Variables
from sidings.cpmodels.shunting.problem import UNLIMITED

Demands = dict[int, list[tuple[IntervalVar, Expression]]]


def block_length(move: OptionalMove) -> Expression:
    """The length of all the units that a move takes."""
    return total(position.stay.length for position in move.positions)


def moves_hold_the_yard_alone(v: Variables) -> None:
    """Rule 5 and `start`: each move lies within a gap between trains, after the move before."""
    for k, move in enumerate(v.moves):
        v.control.check()
        v.model.add_exactly_one(~move.used, *move.in_gap.values())
        for g, in_gap in move.in_gap.items():
            gap = v.problem.gaps[g]
            v.model.add(move.key == v.move_key(g, k)).only_enforce_if(in_gap)
            v.model.add_linear_constraint(move.time, gap.earliest, gap.latest).only_enforce_if(
                in_gap
            )
    for earlier, later in pairwise(v.moves):
        v.model.add_implication(later.used, earlier.used)
        v.model.add(later.time >= earlier.time + v.problem.move_time).only_enforce_if(later.used)
        # The order of the times implies this one, but only once the gaps are chosen.
        v.model.add(later.key > earlier.key).only_enforce_if(later.used)


def moves_use_the_same_end_of_two_tracks(v: Variables) -> None:
    """Rule 4: a move joins two tracks by an open end. They share one variable for that end."""
    for move in v.moves:
        for place in (move.source, move.target):
            v.model.add_exactly_one(~move.used, *place.on.values())
            use_an_open_end(v, place)
        for f, on in move.source.on.items():
            v.model.add_implication(on, ~move.target.on[f])


def blocks_are_of_one_family(v: Variables) -> None:
    """A used move fills its positions from the first, with units of one family."""
    units = v.problem.units
    for move in v.moves:
        family = v.new_bools({unit.family for unit in units})
        v.model.add_at_most_one(family.values())
        v.model.add(move.positions[0].stay.active == move.used)
        for outer, inner in pairwise(move.positions):
            v.model.add_implication(inner.stay.active, outer.stay.active)
        for position in move.positions:
            v.model.add_exactly_one(~position.stay.active, *position.carries.values())
            # No plan gains from a longer block, so this only spares the solver a choice.
            v.model.add(position.stay.length == 0).only_enforce_if(~position.stay.active)
            for u, carries in position.carries.items():
                v.model.add_implication(carries, family[units[u].family])
                v.model.add(position.stay.length == units[u].length).only_enforce_if(carries)


def blocks_keep_or_turn_their_order(v: Variables) -> None:
    """Rule 4: the outermost unit enters last, or first if just one of the tracks reverses."""
    for move in v.moves:
        turned = v.new_bool()
        v.model.add_bool_xor(~turned, reverses(v, move.source), reverses(v, move.target))
        entering = move.key + v.half
        for depth, position in enumerate(move.positions):
            enters = position.stay.entry.key
            v.model.add(position.take.key == move.key + depth)
            v.model.add(enters == entering + depth).only_enforce_if(turned)
            v.model.add(enters == entering + v.block_size - 1 - depth).only_enforce_if(~turned)


def blocks_are_not_too_long(v: Variables) -> None:
    """A block keeps to the `max_train_length` of both its tracks."""
    for move in v.moves:
        for f, track in enumerate(v.problem.tracks):
            if track.longest_train != UNLIMITED:
                for place in (move.source, move.target):
                    fits = block_length(move) <= track.longest_train
                    v.model.add(fits).only_enforce_if(place.on[f])


def a_route_admits_each_block(v: Variables) -> Demands:
    """Rule 4 and `max_move_length`: a block takes a route that is long enough for it.

    Returns:
        For each track that a route passes, the moments at which blocks need room there, and how
            much. The caller must fit these in beside the units that stand on the track.
    """
    problem, demands = v.problem, defaultdict(list)
    if not problem.routes and problem.default_route.longest == UNLIMITED:
        return {}
    most = v.block_size * max(problem.type_lengths, default=0)
    for move in v.moves:
        length = block_length(move)
        needs: dict[int, Expression] = {}
        for source, target in permutations(range(len(problem.tracks)), 2):
            routes = problem.routes_between(source, target)
            takes = v.new_bools(range(len(routes)))
            v.model.add_bool_or(~move.source.on[source], ~move.target.on[target], *takes.values())
            for route, taken in zip(routes, takes.values(), strict=True):
                v.model.add(length <= route.longest).only_enforce_if(taken)
                for f, overhang in route.via:
                    if f not in needs:
                        needs[f] = v.model.new_int_var(0, most, "")
                    v.model.add(needs[f] >= length - overhang).only_enforce_if(taken)
        for f, need in needs.items():
            moment = v.model.new_optional_fixed_size_interval_var(move.key, 1, move.used, "")
            demands[f].append((moment, need))
    return demands


def units_move_only_when_settled(v: Variables) -> None:
    """Rule 6: a unit moves only once it has been split from its train.

    An unparked unit cannot move at all, since it has no stay for a move to end (rule 8).
    """
    for move in v.moves:
        for position in move.positions:
            v.control.check()
            for u, carries in position.carries.items():
                v.model.add(move.time >= v.problem.units[u].settled).only_enforce_if(carries)


def moved_units_have_time_to_couple(v: Variables) -> None:
    """Rule 6: a move ends `couple_time` before its unit departs in a train of several."""
    problem = v.problem
    if not problem.couple_time:
        return
    for move in v.moves:
        ready = move.time + problem.move_time + problem.couple_time
        for slot, slot_exit in zip(problem.slots, v.slots, strict=True):
            departure = problem.events[slot.departure]
            for position in move.positions:
                if len(departure.members) > 1 and position.stay in slot_exit.links:
                    v.model.add(ready <= departure.time).only_enforce_if(
                        slot_exit.links[position.stay]
                    )


def units_move_only_so_often(v: Variables) -> None:
    """No unit moves more often than `max_moves_per_unit`, counting the moves of its past."""
    for u, unit in enumerate(v.problem.units):
        left = max(0, v.problem.moves_per_unit - unit.moves_made)
        if left < v.move_count:
            v.model.add(total(position.carries[u] for position in v.positions) <= left)
