"""Quick proofs that a pinned move or stand cannot be had, whatever else the plan does.

On a real yard no search can rule out every sequence of moves, so these give the only quick answer.
"""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from sidings.cpmodels.shunting.pins.numbered import Parked, Pins
from sidings.cpmodels.shunting.problem import ENDS, NONE, UNLIMITED, Problem
from sidings.cpmodels.shunting.schedule import Move
from sidings.scenarios.core.words import listed

Due = Mapping[int, int]
"""For each demanded unit, when it departs."""


def precheck(problem: Problem, pins: Pins) -> list[str]:
    """A reason for each pin that plainly cannot be kept."""
    due = {slot.demands: problem.events[slot.departure].time for slot in problem.slots}
    faults = [(pin.words, _move_fault(problem, pin.move, due)) for pin in pins.moves]
    faults += [(pin.words, _stand_fault(problem, pin, due)) for pin in pins.parked]
    reasons = [f"the pin that {words} cannot be kept: {why}" for words, why in faults if why]
    return [*reasons, *_clashes(problem, pins)]


def can_move_before(problem: Problem, u: int, time: int) -> bool:
    """Whether the timetable leaves a chance to move a unit before a time. False rules it out."""
    unit = problem.units[u]
    has_moves_left = unit.moves_made < problem.moves_per_unit
    return has_moves_left and _has_chance(problem, unit.settled, time - 1)


def _has_chance(problem: Problem, first: int, last: int) -> bool:
    """Whether a gap between the trains lets a move begin from one moment to another."""
    begin = bisect_left(problem.events, first, key=lambda event: event.time)
    end = bisect_right(problem.events, last, key=lambda event: event.time) + 1
    return any(
        gap.room and max(gap.earliest, first) <= min(gap.latest, last)
        for gap in problem.gaps[begin:end]
    )


def has_place(problem: Problem, e: int) -> bool:
    """Whether the shortest unit of a train could use any track that is open to that train."""
    event = problem.events[e]
    shortest = min(problem.type_lengths[unit_type] for unit_type in problem.types_of(event))
    tracks = (problem.tracks[f] for f, _ in problem.places(event))
    return any(shortest <= min(track.length, track.longest_train) for track in tracks)


def _move_fault(problem: Problem, move: Move, due: Due) -> str | None:
    """What rules a move out by itself, if anything does."""
    time, ends = move.time, move.time + problem.move_time
    units = [problem.units[u] for u in move.units]
    tracks = problem.tracks[move.source], problem.tracks[move.target]
    length = sum(unit.length for unit in units)
    if not all(track.open[move.end] for track in tracks):
        return f"the two tracks are not both open at end {ENDS[move.end]}"
    if not problem.moves_per_unit:
        return "no unit may be moved (max_moves_per_unit)"
    if any(since < ends and time < until for since, until in problem.quiet):
        return "it falls into a quiet time"
    if any(since < ends and time < until for track in tracks for since, until in track.closures):
        return "one of its tracks is closed then"
    if any(time < unit.settled for unit in units):
        return "the unit has not yet arrived and been split from its train"
    if not _has_chance(problem, time, time):
        return "it is too close to a train, or comes before moves can begin"
    if len(units) > problem.units_per_move or len({unit.family for unit in units}) > 1:
        return "these units cannot be moved together"
    if any(length > min(track.length, track.longest_train) for track in tracks):
        return "it is too long for one of its tracks"
    if all(length > route.longest for route in problem.routes_between(move.source, move.target)):
        return "no route takes so long a block"
    faults = (
        _stand_fault(problem, Parked(u, move.source, time, ""), due)
        or _bar(problem, u, move.target)
        for u in move.units
    )
    return next(filter(None, faults), None)


def _stand_fault(problem: Problem, pin: Parked, due: Due) -> str | None:
    """What keeps a unit from standing where a pin has it, if anything does."""
    unit, time = problem.units[pin.unit], pin.time
    if pin.track == NONE:
        if unit.start_track != NONE:
            return "it is in the yard already"
        return None if problem.allow_unparked else "allow_unparked is not set"
    track = problem.tracks[pin.track]
    first = unit.start_track if unit.arrival == NONE else problem.events[unit.arrival].track
    if time != NONE and unit.arrival != NONE and time < problem.events[unit.arrival].time:
        return "the unit has not arrived by then"
    if due.get(pin.unit, UNLIMITED) < time:
        return "the unit must have left by then"
    if unit.length > track.length:
        return "the track is too short"
    if time != NONE and any(since < time < until for since, until in track.closures):
        return "the track is closed then"
    if first not in (NONE, pin.track) and not can_move_before(problem, pin.unit, time):
        return "the unit is on another track, and cannot be moved in time"
    return _bar(problem, pin.unit, pin.track)


def _bar(problem: Problem, u: int, f: int) -> str | None:
    is_barred = problem.units[u].type in problem.tracks[f].barred
    return "the unit's type is barred from the track" if is_barred else None


def _clashes(problem: Problem, pins: Pins) -> Iterator[str]:
    """A reason for each few pins that rule each other out, and each move too many."""

    def both(one: str, other: str, why: str) -> str:
        return f"the pins that {one} and that {other} cannot both be kept: {why}"

    moves = sorted(pins.moves)
    for earlier, later in pairwise(moves):
        if later.move.time < earlier.move.time + problem.move_time:
            yield both(earlier.words, later.words, "only one move is made at a time")
    made = Counter[int]()
    for move, words in moves:
        made.update(move.units)
        too_often = (made[u] + problem.units[u].moves_made for u in move.units)
        if 0 < problem.moves_per_unit < max(too_often):
            yield f"the pin that {words} cannot be kept: it is one move too many for the unit"
    stands = list(pins.parked)
    stands += (
        Parked(u, move.source, move.time, words) for move, words in moves for u in move.units
    )
    for one, other in pairwise(sorted(stands, key=lambda pin: (pin.unit, pin.time, pin.track))):
        is_at_once = one.time == other.time or one.track == NONE
        if one.unit == other.unit and one.track != other.track and is_at_once:
            yield both(one.words, other.words, "the unit cannot be in two places")
    together: defaultdict[tuple[int, int], dict[int, str]] = defaultdict(dict)
    for pin in stands:
        if pin.time != NONE:
            together[pin.track, pin.time][pin.unit] = f"that {pin.words}"
    for (f, _), own in together.items():
        if len(own) > 1 and sum(problem.units[u].length for u in own) > problem.tracks[f].length:
            pinned = listed(dict.fromkeys(own.values()))
            yield f"the pins {pinned} cannot all be kept: the track is too short"
