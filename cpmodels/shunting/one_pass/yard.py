"""The yard as the pass goes through the timetable, and the decisions made so far."""

from collections import Counter
from collections.abc import Sequence

from sidings.cpmodels.shunting.problem import ENDS, LONG_AGO, NONE, Problem
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.schedule import Move, Schedule


class Yard:
    """Where each unit is, and the schedule up to now.

    Attributes:
        problem: The yard and its timetable.
        failed: The units that leave with no train.
        due: For each demanded unit, the event that demands it.
        closing: The tracks that have closures.
        now: The time of the last train, or of the recovery. No closure is broken up to then.
        tracks: For each event, its track.
        ends: For each event, the end that it uses.
        served_by: For each slot, its unit.
        start: For each track, its standing units.
        unparked: The units that are or were kept outside.
        lines: For each track, the units on it from the A end.
        free: For each track, its free length.
        fixed: The units that cannot be kept outside.
        track_of: The track of each unit that is present; NONE if it is outside.
        parked: By type, the parked units that any slot may take, in their order of coming.
        outside: The same for the units that are outside.
        settled: For each unit, when it has been split from its train, or ended its last move.
        times_moved: How often each unit has moved.
        no_move_before: When the last move has ended.
    """

    most_tried = 16
    """How many tracks, units or earlier trains are looked at for one choice.

    More gives up less in a large yard, but takes longer.
    """

    def __init__(self, problem: Problem, old_plan: OldPlan | None) -> None:
        self.problem = problem
        self.failed = old_plan.failed if old_plan else set()
        self.due = {slot.demands: slot.departure for slot in problem.slots if slot.demands != NONE}
        self.closing = [f for f, track in enumerate(problem.tracks) if track.closures]
        self.now = LONG_AGO
        self._closed = old_plan.closed if old_plan else set()
        self._old_places = old_plan.places if old_plan else {}
        self._next_track = 0

        self.tracks = [NONE] * len(problem.events)
        self.ends = [event.ends[0] for event in problem.events]
        self.served_by = [NONE] * len(problem.slots)
        self.start = problem.given_start()
        self.unparked: set[int] = set()
        self._moves: list[Move] = []

        self.lines: list[list[int]] = [[] for _ in problem.tracks]
        self.free = [track.length for track in problem.tracks]
        self.fixed: set[int] = set()
        self.track_of: dict[int, int] = {}
        self.parked: list[dict[int, None]] = [{} for _ in problem.type_lengths]
        self.outside: list[dict[int, None]] = [{} for _ in problem.type_lengths]
        self.settled = [unit.settled for unit in problem.units]
        self.times_moved: Counter[int] = Counter()
        self.no_move_before = 0

    def resume(self, old_plan: OldPlan, lines: Sequence[Sequence[int]]) -> None:
        """Take over the past of a recovery."""
        past = old_plan.past
        self.tracks, self.ends = list(past.tracks), list(past.ends)
        self.served_by, self.start = list(past.served_by), [list(each) for each in past.start]
        self.fix(lines)
        self.unparked.update(past.unparked)
        for u in sorted(set(past.unparked) - set(past.served_by)):
            self.keep_outside(u)
        for move in past.moves:
            self._note(move)
        self.now = old_plan.at or 0
        self.no_move_before = max(self.no_move_before, self.now)

    def schedule(self) -> Schedule:
        """The decisions made so far."""
        start = [[u for u in line if u not in self.unparked] for line in self.start]
        moves = [move for move in self._moves if move.units[0] not in self.unparked]
        return Schedule(self.tracks, self.ends, self.served_by, moves, sorted(self.unparked), start)

    def planned_track(self, e: int) -> list[int]:
        """The track that a recovery's old plan has for an event, if there is one."""
        f, _ = self._old_places.get(e, (NONE, None))
        return [f] if f >= 0 else []

    def some_tracks(self) -> list[int]:
        """The tracks that may be entered. In a large yard, each call gives the next few."""
        count, first = len(self.lines), self._next_track
        self._next_track = (first + self.most_tried) % count if count > self.most_tried else 0
        tracks = ((first + step) % count for step in range(min(count, self.most_tried)))
        return [f for f in tracks if self.may_enter(f)]

    def may_enter(self, f: int) -> bool:
        """Whether a recovery has left a track open."""
        return f not in self._closed

    def fix(self, lines: Sequence[Sequence[int]]) -> None:
        """Put units that cannot be kept outside on their tracks."""
        for f, line in enumerate(lines):
            self.fixed.update(line)
            for u in line:
                self.put(u, f, ENDS.index("B"))

    def put(self, u: int, f: int, end: int) -> None:
        """Put a unit on a track, as the outermost at one end."""
        unit = self.problem.units[u]
        self.lines[f].insert(len(self.lines[f]) if end else 0, u)
        self.free[f] -= unit.length
        self.track_of[u] = f
        if not unit.demanded:
            self.parked[unit.type][u] = None

    def keep_outside(self, u: int) -> None:
        """Leave a unit unparked that is on no track."""
        unit = self.problem.units[u]
        self.unparked.add(u)
        self.track_of[u] = NONE
        if not unit.demanded:
            self.outside[unit.type][u] = None

    def lift(self, u: int) -> None:
        """Take a unit from its track, or from among those outside."""
        unit, f = self.problem.units[u], self.track_of.pop(u)
        (self.outside if f == NONE else self.parked)[unit.type].pop(u, None)
        if f != NONE:
            self.lines[f].remove(u)
            self.free[f] += unit.length

    def turn_away(self, u: int) -> None:
        """Decide in hindsight that a parked unit has been outside all along."""
        self.lift(u)
        self.keep_outside(u)

    def make(self, move: Move) -> None:
        """Move one unit, unless it has been turned away."""
        if move.units[0] not in self.unparked:
            self.lift(move.units[0])
            self.put(move.units[0], move.target, move.end)
            self._note(move)

    def _note(self, move: Move) -> None:
        """Add a move to the schedule, and let it hold the yard and its units."""
        self._moves.append(move)
        self.no_move_before = move.time + self.problem.move_time
        for u in move.units:
            self.settled[u] = self.no_move_before
            self.times_moved[u] += 1
