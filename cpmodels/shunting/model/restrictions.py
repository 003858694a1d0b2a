"""The model's rules about where a unit may be, numbered as in docs/reference/shunting.md.

A train's own track (rule 11) needs no constraint, since `Problem.places` leaves out all others. Nor
do quiet times (rule 12), which are no part of the domain of a move's time.
"""

from collections.abc import Mapping

from sidings.cpmodels.backends.cpsat import Bool, Literal
from sidings.cpmodels.shunting.model.variables import Passage, Stay, Variables
from sidings.cpmodels.shunting.problem import LONG_AGO, NONE


def no_unit_is_on_a_track_that_bars_it(v: Variables) -> None:
    """Rule 9: neither an arrival, the start nor a move puts a unit where its type is barred."""
    for f, track in enumerate(v.problem.tracks):
        for u in (u for unit_type in track.barred for u in v.problem.of_type[unit_type]):
            v.control.check()
            stay = v.stays[u]
            if f in stay.entry.place.on:
                v.model.add_implication(stay.active, ~stay.entry.place.on[f])
            for position in v.positions:
                v.model.add_implication(position.carries[u], ~position.stay.entry.place.on[f])


def closed_tracks_are_empty(v: Variables) -> None:
    """Rule 10: each stay on a track ends before a closure of that track, or begins after it."""
    for f, track in enumerate(v.problem.tracks):
        for since, until in track.closures:
            is_early, is_late = _exits_by(v, since), _entries_from(v, until)
            for stay in v.all_stays:
                v.control.check()
                if f in stay.entry.place.on and is_late[stay] is not True:
                    _leaves_in_time(v, stay, [~stay.entry.place.on[f], is_late[stay]], is_early)


def _exits_by(v: Variables, moment: int) -> dict[Passage, Literal]:
    """For each exit, a literal that can be true only if it is over by a moment."""
    problem = v.problem
    is_early: dict[Passage, Literal] = {
        way_out: problem.events[slot.departure].time <= moment
        for slot, way_out in zip(problem.slots, v.slots, strict=True)
    }
    for move in v.moves:
        has_ended = v.new_bool()
        v.model.add(move.time + problem.move_time <= moment).only_enforce_if(has_ended)
        is_early |= {position.take: has_ended for position in move.positions}
    return is_early


def _entries_from(v: Variables, moment: int) -> dict[Stay, Literal]:
    """For each stay, a literal that can be true only if it begins at a moment or later."""
    events = v.problem.events
    is_late: dict[Stay, Literal] = {
        stay: (LONG_AGO if unit.arrival == NONE else events[unit.arrival].time) >= moment
        for unit, stay in zip(v.problem.units, v.stays, strict=True)
    }
    for move in v.moves:
        begins_late = v.new_bool()
        v.model.add(move.time >= moment).only_enforce_if(begins_late)
        is_late |= {position.stay: begins_late for position in move.positions}
    return is_late


def _leaves_in_time(
    v: Variables, stay: Stay, unless: list[Literal], is_early: Mapping[Passage, Literal]
) -> None:
    """Let a stay end by an early exit, unless it does not happen or one of some literals holds."""
    links: list[Bool] = []
    for way_out, link in stay.exits.items():
        if is_early[way_out] is not False:
            links.append(link)
            if is_early[way_out] is not True:
                v.model.add_bool_or(*unless, ~link, is_early[way_out])
    v.model.add_bool_or(*unless, ~stay.active, *links)
