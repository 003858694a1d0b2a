"""Serves each departure in the way that gives up least."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, takewhile
from typing import NamedTuple

from sidings.cpmodels.shunting.one_pass.clearing import moves_off
from sidings.cpmodels.shunting.one_pass.yard import Yard
from sidings.cpmodels.shunting.problem import NONE, UNLIMITED, Event
from sidings.cpmodels.shunting.schedule import Move


class _Readiness(NamedTuple):
    """Which units may leave with a departure (rule 6).

    Attributes:
        settled_by: A unit must have been settled at this time.
        arrival: If not empty, the departure is exactly these units, which came as one train.
        most: The most units that may leave.
    """

    settled_by: int
    arrival: Sequence[int] = ()
    most: int = UNLIMITED


class _Service(NamedTuple):
    """One way to serve a departure.

    Attributes:
        cost: The slots left empty, the units newly kept outside, and the moves.
        track: The track that it leaves, or NONE.
        end: The end of that track.
        served_by: The unit for each slot that gets one.
        turned_away: The parked units that have to be kept outside instead.
        moves: The moves that clear its way.
    """

    cost: tuple[int, int, int]
    track: int
    end: int
    served_by: Mapping[int, int]
    turned_away: Sequence[int]
    moves: Sequence[Move]


def depart(yard: Yard, e: int) -> None:
    """Serve a departure in the way that gives up least."""
    services = _services(yard, e)
    best = next(services)
    for service in services:
        best = min(best, service, key=lambda each: each.cost)
        if not any(best.cost):
            break
    for u in best.turned_away:
        yard.turn_away(u)
    for move in best.moves:
        yard.make(move)
    yard.tracks[e], yard.ends[e] = best.track, best.end
    for s, u in best.served_by.items():
        yard.served_by[s] = u
        yard.lift(u)


def _services(yard: Yard, e: int) -> Iterator[_Service]:
    """Ways to serve a departure. The slow ones come last, and only where they can help."""
    problem, event = yard.problem, yard.problem.events[e]
    coupling = problem.couple_time if len(event.members) > 1 else 0
    usual = _Readiness(event.time - coupling)
    likely = chain(yard.planned_track(e), _tracks_to_leave(yard, event))
    places = [
        (f, end)
        for f in (likely if event.track == NONE else [event.track])
        for end in event.ends
        if problem.tracks[f].open[end] and yard.lines[f]
    ]
    is_complete = False
    for service in _at(yard, e, places, usual, digs=False):
        is_complete |= not service.cost[0]
        yield service
    if not is_complete or problem.gaps[e].room:
        yield from _at(yard, e, places, usual, digs=True)
    if is_complete:
        return
    for members in _unsettled_arrivals(yard, e):
        whole = _at(yard, e, places, _Readiness(UNLIMITED, members), digs=False)
        yield from (service for service in whole if not service.cost[0])
    if coupling:
        yield from _at(yard, e, places, _Readiness(event.time, most=1), digs=True)


def _at(
    yard: Yard, e: int, places: Iterable[tuple[int, int]], ready: _Readiness, digs: bool
) -> Iterator[_Service]:
    """A service from outside alone, and one from each place that has a unit for the train."""
    event = yard.problem.events[e]
    yield _completed(yard, event, NONE, event.ends[0], {}, [], [], ready)
    for f, end in places:
        taken, blockers = _take(yard, event, f, end, ready, digs)
        if not taken:
            continue
        in_front = _in_front_of(yard, next(iter(taken.values())), f, end)
        # If there is not time or room to move them all, the fixed ones come first.
        for to_move in (in_front, [u for u in in_front if u in yard.fixed]):
            moves = moves_off(yard, e, f, end, to_move)
            moved = [move.units[0] for move in moves]
            left = [u for u in blockers if u not in moved]
            if yard.fixed.isdisjoint(left):
                yield _completed(yard, event, f, end, taken, left, moves, ready)
                break


def _in_front_of(yard: Yard, u: int, f: int, end: int) -> list[int]:
    """The units between a unit and one end of its track, the outermost first."""
    line = reversed(yard.lines[f]) if end else yard.lines[f]
    return list(takewhile(lambda other: other != u, line))


def _take(
    yard: Yard, event: Event, f: int, end: int, ready: _Readiness, digs: bool
) -> tuple[dict[int, int], list[int]]:
    """The units that one end of a track has for a departure's slots, and those in their way.

    Unless it `digs`, a slot gets the outermost unit or none, so that nothing is in the way.
    """
    track, line = yard.problem.tracks[f], yard.lines[f]
    taken: dict[int, int] = {}
    blockers: list[int] = []
    depth, room = 0, track.longest_train
    for s in event.members[::-1] if track.reverses[end] else event.members:
        passed: list[int] = []
        for position in range(depth, min(len(line), depth + (yard.most_tried if digs else 1))):
            u = line[-1 - position if end else position]
            length = yard.problem.units[u].length
            if _suits(yard, u, s, ready) and length <= room and len(taken) < ready.most:
                taken[s], depth, room = u, position + 1, room - length
                blockers += passed
                break
            if taken and u in yard.fixed:
                break  # It cannot be moved out from behind the units that are taken.
            passed.append(u)
    return taken, blockers


def _completed(
    yard: Yard,
    event: Event,
    f: int,
    end: int,
    taken: Mapping[int, int],
    blockers: Sequence[int],
    moves: Sequence[Move],
    ready: _Readiness,
) -> _Service:
    """A service in which the slots that the track has no unit for are served from outside."""
    served_by, turned_away = dict(taken), list(blockers)
    for s in event.members:
        if s in served_by or len(served_by) >= ready.most:
            continue
        for u in _candidates(yard, s, ready):
            if u in yard.fixed or u in served_by.values() or not _suits(yard, u, s, ready):
                continue
            served_by[s] = u
            if yard.track_of[u] != NONE and u not in turned_away:
                turned_away.append(u)
            break
    cost = len(event.members) - len(served_by), len(turned_away), len(moves)
    return _Service(cost, f, end, served_by, turned_away, moves)


def _candidates(yard: Yard, s: int, ready: _Readiness) -> Iterable[int]:
    """Units to try for a slot: those outside, and then those that have stood longest."""
    slot = yard.problem.slots[s]
    if slot.demands != NONE:
        return [slot.demands]
    return ready.arrival or chain(yard.outside[slot.type], yard.parked[slot.type])


def _suits(yard: Yard, u: int, s: int, ready: _Readiness) -> bool:
    """Whether a unit is present, and may take a slot."""
    unit, slot = yard.problem.units[u], yard.problem.slots[s]
    return (
        unit.type == slot.type
        and (u == slot.demands or (slot.demands == NONE and not unit.demanded))
        and u in yard.track_of
        and u not in yard.failed
        and unit.free_to_leave <= yard.problem.events[slot.departure].time < unit.returns
        and yard.settled[u] <= ready.settled_by
        and (not ready.arrival or u in ready.arrival)
    )


def _unsettled_arrivals(yard: Yard, e: int) -> Iterator[Sequence[int]]:
    """The units of each recent arrival that could leave as it came, but not otherwise."""
    problem, departure = yard.problem, yard.problem.events[e]
    for event in problem.events[max(0, e - yard.most_tried) : e]:
        if event.departs or len(event.members) != len(departure.members):
            continue
        is_ready = problem.is_ready(problem.units[event.members[0]], departure)
        if not is_ready and not any(yard.times_moved[u] for u in event.members):
            yield event.members


def _tracks_to_leave(yard: Yard, event: Event) -> Iterable[int]:
    """The tracks to try for a departure. In a large yard, those of some units that suit it."""
    if len(yard.lines) <= yard.most_tried:
        return range(len(yard.lines))
    slots = [yard.problem.slots[s] for s in event.members]
    latest = islice(reversed(yard.parked[slots[0].type]), yard.most_tried)
    units = chain((slot.demands for slot in slots), latest)
    tracks = dict.fromkeys(yard.track_of.get(u, NONE) for u in units)
    return [f for f in tracks if f != NONE]
