"""Moves units off a track: out of the way of a departure, or because the track closes."""

from collections.abc import Sequence

from sidings.cpmodels.shunting.one_pass.yard import Yard
from sidings.cpmodels.shunting.problem import UNLIMITED, Unit
from sidings.cpmodels.shunting.schedule import Move


def clear_closing_tracks(yard: Yard, e: int) -> None:
    """Empty each track that closes before event e, which may be the one after the last.

    A fixed unit cannot be turned away once it is too late to move it. So a track with such a unit
    is cleared at the first chance, however much later it closes. If the unit is stuck, it stays.
    """
    tracks = yard.problem.tracks
    closing = sorted((tracks[f].closes_after(yard.now), f) for f in yard.closing if yard.lines[f])
    for closes, f in closing:
        is_due = closes < _end_of_gap(yard, e)
        is_pressing = closes != UNLIMITED and not yard.fixed.isdisjoint(yard.lines[f])
        for end in tracks[f].ends if is_due or is_pressing else ():
            _empty(yard, e, f, end, is_due)
        for u in [u for u in yard.lines[f] if is_due and u not in yard.fixed]:
            yard.turn_away(u)


def _empty(yard: Yard, e: int, f: int, end: int, is_due: bool) -> None:
    """Move units off a track by one end, for as long as that works.

    If the track `is_due` to close, the others are turned away, which frees those behind them.
    """
    for u in yard.lines[f][:: -1 if end else 1]:
        if moves := moves_off(yard, e, f, end, [u], must_outlast=not is_due):
            yard.make(moves[0])
        elif is_due and u not in yard.fixed:
            yard.turn_away(u)
        else:
            return


def moves_off(
    yard: Yard, e: int, f: int, end: int, units: Sequence[int], must_outlast: bool = False
) -> list[Move]:
    """Moves that take some units off a track in the gap before event e, the outermost first.

    A unit that cannot be moved is passed over, and must be turned away if a later one moves.
    With `must_outlast`, a target must stay open for longer than the track itself.
    """
    problem, tracks = yard.problem, yard.problem.tracks
    moves: list[Move] = []
    if not units or e == len(problem.gaps):
        return moves
    closes = tracks[f].closes_after(yard.now)
    latest = min(problem.gaps[e].latest, closes - problem.move_time)
    open_until = closes + 1 if must_outlast else _end_of_gap(yard, e)
    free, time = list(yard.free), max(problem.gaps[e].earliest, yard.no_move_before)
    for u in units:
        if problem.couple_time and u not in yard.fixed:
            continue  # A move might make it miss its own train, which is worse than outside.
        times = next(problem.move_times(max(time, yard.settled[u]), latest), None)
        if times is None or yard.times_moved[u] >= problem.moves_per_unit:
            continue
        unit = problem.units[u]
        if times[0] >= unit.returns:
            continue  # It was left behind, and a plan has no name for it now that it is back.
        targets = [
            g
            for g in yard.some_tracks()
            if _admits(yard, f, g, end, unit, free)
            and tracks[g].closes_after(yard.now) >= open_until
        ]
        if not targets:
            continue
        # The best target stays open, and nothing that the unit would block there is due before it.
        target = max(targets, key=lambda g: (tracks[g].closes_after(yard.now), _first_due(yard, g)))
        moves.append(Move(times[0], f, target, end, [u]))
        free[target] -= unit.length
        time = times[0] + problem.move_time
    return moves


def _end_of_gap(yard: Yard, e: int) -> int:
    """The time of event e; UNLIMITED if it is the one after the last."""
    return yard.problem.events[e].time if e < len(yard.problem.events) else UNLIMITED


def _first_due(yard: Yard, f: int) -> int:
    """The first event that demands a unit on a track."""
    return min((yard.due.get(u, UNLIMITED) for u in yard.lines[f]), default=UNLIMITED)


def _admits(
    yard: Yard, source: int, target: int, end: int, unit: Unit, free: Sequence[int]
) -> bool:
    """Whether a unit may move between two tracks (rules 4 and 9)."""
    tracks, length = yard.problem.tracks, unit.length
    return (
        target != source
        and tracks[target].open[end]
        and unit.type not in tracks[target].barred
        and length <= min(free[target], tracks[source].longest_train)
        and length <= tracks[target].longest_train
        and any(
            length <= route.longest and all(length <= free[g] + more for g, more in route.via)
            for route in yard.problem.routes_between(source, target)
        )
    )
