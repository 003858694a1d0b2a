"""Finds the tracks on which the old plan no longer works, so that a repair can begin there.

The old plan is followed train by train and move by move. This only steers a search: a track that
is missed, or named in error, can cost time but cannot make a plan or a proof wrong.
"""

from collections.abc import Sequence

from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.problem import NONE, Problem
from sidings.cpmodels.shunting.recovering.old_plan import GONE, OldPlan
from sidings.cpmodels.shunting.schedule import Move


def troubled_tracks(problem: Problem, old_plan: OldPlan, pins: Pins) -> set[int]:
    """The tracks where the old plan breaks a rule or meets a disruption, and those of pins."""
    walk = _Walk(problem, old_plan)
    moves = sorted([*old_plan.past.moves, *old_plan.moves], reverse=True)
    for e, event in enumerate(problem.events):
        while moves and moves[-1].time < event.time:
            walk.move(moves.pop(), e)
        walk.train(e)
    pinned = {pin.track for pin in pins.parked}
    pinned.update(f for move, _ in pins.moves for f in (move.source, move.target))
    return (walk.troubled | pinned) - {NONE, GONE}


class _Walk:
    """The yard under the old plan. Units go where the plan says, whether they can or not."""

    def __init__(self, problem: Problem, old_plan: OldPlan) -> None:
        self._problem, self._old_plan = problem, old_plan
        self.troubled: set[int] = set()
        self._lines = {f: list(line) for f, line in enumerate(old_plan.past.start)}
        for u, f in old_plan.standing.items():
            self._lines.get(f, []).append(u)

    def move(self, move: Move, next_event: int) -> None:
        """Make a move that begins before the given event."""
        tracks, gap = self._problem.tracks, self._problem.gaps[next_event]
        if GONE in (move.source, move.target, *move.units):
            self.troubled |= {move.source, move.target}
            return
        if not gap.earliest <= move.time <= gap.latest:
            self.troubled.add(move.source)
        self._leave(move.units, move.source, move.end)
        turns = tracks[move.source].reverses[move.end] != tracks[move.target].reverses[move.end]
        self._enter(move.units if turns else move.units[::-1], move.target, move.end, move.time)

    def train(self, e: int) -> None:
        """Let a train arrive or depart, if the old plan has a track for it."""
        problem, old_plan, event = self._problem, self._old_plan, self._problem.events[e]
        if e < old_plan.events_past:
            f, end = old_plan.past.tracks[e], old_plan.past.ends[e]
        else:
            f, chosen_end = old_plan.places.get(e, (NONE, None))
            end = event.ends[0] if chosen_end is None else chosen_end
        if f in (NONE, GONE):
            return
        if event.track not in (NONE, f):
            self.troubled |= {f, event.track}
        self.troubled.update(
            g
            for g, line in self._lines.items()
            if line
            and any(since < event.time < until for since, until in problem.tracks[g].closures)
        )
        if not problem.tracks[f].open[end]:
            end = 1 - end
        members = event.members[::-1] if problem.tracks[f].reverses[end] else event.members
        if not event.departs:
            self._enter([u for u in members if u not in old_plan.unparked], f, end, event.time)
            return
        outermost, units = iter(self._seen_from(f, end)), []
        for s in members:
            if e < old_plan.events_past:
                u = old_plan.past.served_by[s]
            else:
                u = old_plan.served_by[s] if s in old_plan.served_by else next(outermost, GONE)
            if u == GONE or u in old_plan.failed or not problem.may_serve(u, problem.slots[s]):
                self.troubled.add(f)
            if u not in old_plan.unparked:
                units.append(u)
        self._leave(units, f, end)

    def _seen_from(self, f: int, end: int) -> list[int]:
        return self._lines[f][::-1] if end else self._lines[f]

    def _leave(self, units: Sequence[int], f: int, end: int) -> None:
        if self._seen_from(f, end)[: len(units)] != list(units):
            self.troubled.add(f)
        for track, line in self._lines.items():
            self._lines[track] = [u for u in line if u not in units]

    def _enter(self, units: Sequence[int], f: int, end: int, time: int) -> None:
        line = self._lines[f]
        for u in units:
            line.insert(len(line) if end else 0, u)
        is_closed = f in self._old_plan.closed and time >= (self._old_plan.at or 0)
        filled = sum(self._problem.units[u].length for u in line)
        is_barred = any(
            self._problem.units[u].type in self._problem.tracks[f].barred for u in units
        )
        if is_closed or is_barred or filled > self._problem.tracks[f].length:
            self.troubled.add(f)
