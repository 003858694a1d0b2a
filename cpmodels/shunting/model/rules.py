"""Builds the exact model. `RULES` is its table of contents: every rule of the yard, by name."""

from sidings.cpmodels.backends.cpsat import Model
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.model import moves, restrictions, stays, trains
from sidings.cpmodels.shunting.model.variables import Variables
from sidings.cpmodels.shunting.problem import Problem

RULES = (
    trains.trains_use_one_open_end,
    trains.trains_pass_in_order,
    trains.trains_are_not_too_long,
    trains.standing_units_keep_their_order,
    trains.each_slot_gets_one_unit,
    trains.units_leave_before_they_come_back,
    trains.units_have_time_to_split_and_couple,
    moves.moves_hold_the_yard_alone,
    moves.moves_use_the_same_end_of_two_tracks,
    moves.blocks_are_of_one_family,
    moves.blocks_keep_or_turn_their_order,
    moves.blocks_are_not_too_long,
    moves.units_move_only_when_settled,
    moves.units_move_only_so_often,
    stays.stays_end_in_a_departure_or_a_move,
    stays.units_leave_from_where_they_stand,
    moves.moved_units_have_time_to_couple,
    stays.no_unit_is_blocked,
    stays.no_track_is_overfilled,
    restrictions.no_unit_is_on_a_track_that_bars_it,
    restrictions.closed_tracks_are_empty,
)


def build(
    problem: Problem, most_moves: int, control: Control, within: Model | None = None
) -> Variables:
    """Build a model whose solutions are exactly the valid plans of up to `most_moves` moves.

    Args:
        problem: The yard and its timetable.
        most_moves: How many moves a plan may have.
        control: Is checked now and then, since a large model takes seconds to build.
        within: A model to add to, in place of a new one.

    Returns:
        The variables, which hold the model. It has no objective yet.

    Raises:
        Stopped: If the solve ends first.
    """
    variables = Variables(problem, min(most_moves, problem.most_moves), control, within or Model())
    for rule in RULES:
        control.check()
        rule(variables)
    return variables
