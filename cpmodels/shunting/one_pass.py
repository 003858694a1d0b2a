"""One pass through the timetable that always ends in a schedule, by giving things up.

The pass parks each train where it seems least in the way, and serves each departure from the track
that suits it best. Where that fails it keeps a unit outside (rule 8 in docs/reference/shunting.md).
It can do so in hindsight, since a unit that was never there has blocked nothing and taken no room.

A unit is *fixed* if it cannot be kept outside: it stands on a given track, or was in the yard when
a recovery began. A slot that gets no unit, even with moves just before its train, is left empty.
The schedule is then valid for the timetable without that slot.

The pass proves nothing, needs no compiled code, and takes time in proportion to the number of
trains. The method is our own.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice, takewhile
from typing import NamedTuple

from sidings.cpmodels.shunting.problem import ENDS, NONE, UNLIMITED, Event, Problem
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.schedule import Move, Schedule

_MOST_TRIED = 16
"""How many tracks, units or earlier trains are looked at for one choice.

More gives up less in a large yard, but takes longer.
"""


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


def one_pass(
    problem: Problem,
    old_plan: OldPlan | None = None,
    lines: Sequence[Sequence[int]] = (),
) -> Schedule:
    """Make a schedule that may keep units outside, and has NONE for each slot that it leaves empty.

    Args:
        problem: The yard and its timetable, whether or not it allows unparked units.
        old_plan: In a recovery, what is past. Its tracks are tried first from then on.
        lines: In a recovery with a past, the units on each track at its moment, from the A end.
    """
    yard = _Yard(problem, old_plan)
    if old_plan is None or old_plan.at is None:
        yard.begin()
    else:
        yard.resume(old_plan, lines)
    for e in range(old_plan.events_past if old_plan else 0, len(problem.events)):
        if problem.events[e].departs:
            yard.depart(e)
        else:
            yard.arrive(e)
    return yard.schedule()


class _Yard:
    """The yard as the pass goes through the timetable, and the decisions made so far."""

    def __init__(self, problem: Problem, old_plan: OldPlan | None) -> None:
        self._problem = problem
        self._failed = old_plan.failed if old_plan else set()
        self._closed = old_plan.closed if old_plan else set()
        self._old_places = old_plan.places if old_plan else {}
        self._due = {slot.demands: slot.departure for slot in problem.slots if slot.demands != NONE}

        self._tracks = [NONE] * len(problem.events)
        self._ends = [event.ends[0] for event in problem.events]
        self._served_by = [NONE] * len(problem.slots)
        self._moves: list[Move] = []
        self._unparked: set[int] = set()
        self._start = problem.given_start()

        self._lines: list[list[int]] = [[] for _ in problem.tracks]
        self._free = [track.length for track in problem.tracks]
        self._fixed: set[int] = set()
        # The track of each unit that is present; NONE if it is outside.
        self._track_of: dict[int, int] = {}
        # By type, the units present that any slot may take. A dictionary keeps them in order.
        self._parked: list[dict[int, None]] = [{} for _ in problem.type_lengths]
        self._outside: list[dict[int, None]] = [{} for _ in problem.type_lengths]
        self._settled = [unit.settled for unit in problem.units]
        self._times_moved: Counter[int] = Counter()
        self._no_move_before = 0
        self._next_track = 0

    def begin(self) -> None:
        """Put the standing units on their given tracks, and find places for the others."""
        self._fix(self._start)
        for u in self._problem.standing:
            if u in self._fixed:
                continue
            length = self._problem.units[u].length
            roomy = [f for f in self._some_tracks() if length <= self._free[f]]
            if not roomy:
                self._keep_outside(u)
                continue
            f = max(roomy, key=lambda f: self._free[f])
            self._put(u, f, self._problem.tracks[f].ends[0])
        self._start = [list(line) for line in self._lines]

    def resume(self, old_plan: OldPlan, lines: Sequence[Sequence[int]]) -> None:
        """Take over the past of a recovery."""
        past = old_plan.past
        self._tracks, self._ends = list(past.tracks), list(past.ends)
        self._served_by, self._start = list(past.served_by), [list(each) for each in past.start]
        self._fix(lines)
        self._unparked.update(past.unparked)
        for u in sorted(set(past.unparked) - set(past.served_by)):
            self._keep_outside(u)
        for move in past.moves:
            self._note(move)
        self._no_move_before = max(self._no_move_before, old_plan.at or 0)

    def schedule(self) -> Schedule:
        """The decisions made so far."""
        start = [[u for u in line if u not in self._unparked] for line in self._start]
        moves = [move for move in self._moves if move.units[0] not in self._unparked]
        unparked = sorted(self._unparked)
        return Schedule(self._tracks, self._ends, self._served_by, moves, unparked, start)

    def arrive(self, e: int) -> None:
        """Park as much of an arriving train as fits on one track, and keep the rest outside."""
        event, tracks = self._problem.events[e], self._problem.tracks
        planned = self._planned_track(e)
        options = []
        for f in chain(planned, self._some_tracks()):
            for end in event.ends:
                if tracks[f].open[end] and f not in self._closed:
                    parked = self._fitting(event, min(self._free[f], tracks[f].longest_train))
                    rank = (-len(parked), f not in planned, *self._hindrance(event, f, end))
                    options.append((rank, f, end, parked))
        parked = []
        if options:
            _, f, end, parked = min(options)
            self._tracks[e], self._ends[e] = f, end
            for u in parked[::-1] if tracks[f].reverses[end] else parked:
                self._put(u, f, end)
        for u in event.members:
            if u not in parked:
                self._keep_outside(u)

    def depart(self, e: int) -> None:
        """Serve a departure in the way that gives up least."""
        services = self._services(e)
        best = next(services)
        for service in services:
            best = min(best, service, key=lambda each: each.cost)
            if not any(best.cost):
                break
        for u in best.turned_away:
            self._lift(u)
            self._keep_outside(u)
        for move in best.moves:
            if move.units[0] in self._unparked:
                continue
            self._lift(move.units[0])
            self._put(move.units[0], move.target, move.end)
            self._note(move)
        self._tracks[e], self._ends[e] = best.track, best.end
        for s, u in best.served_by.items():
            self._served_by[s] = u
            self._lift(u)

    def _fitting(self, event: Event, room: int) -> list[int]:
        """The units of an arrival that fit into some room, taken from the front."""
        if event.length <= room:
            return list(event.members)
        parked = []
        for u in event.members:
            if self._problem.units[u].length <= room:
                parked.append(u)
                room -= self._problem.units[u].length
        return parked

    def _hindrance(self, event: Event, f: int, end: int) -> tuple[int, int]:
        """How much an arrival would be in the way at one end of a track. Less is better."""
        if not self._lines[f]:
            return 1, -self._free[f]
        units, first = self._problem.units, event.members[0]
        outermost = self._lines[f][-end]
        if outermost in self._due:
            wait = self._due[outermost] - self._due.get(first, UNLIMITED)
            return (0, wait) if wait >= 0 else (3, wait)
        # Units of one type can stand in for each other, so they do not block each other.
        is_alike = units[outermost].type == units[first].type and first not in self._due
        return 0 if is_alike else 2, -self._free[f]

    def _services(self, e: int) -> Iterator[_Service]:
        """Ways to serve a departure. The slow ones come last, and only where they can help."""
        problem, event = self._problem, self._problem.events[e]
        coupling = problem.couple_time if len(event.members) > 1 else 0
        usual = _Readiness(event.time - coupling)
        places = [
            (f, end)
            for f in chain(self._planned_track(e), self._tracks_to_leave(event))
            for end in event.ends
            if problem.tracks[f].open[end] and self._lines[f]
        ]
        is_complete = False
        for service in self._at(e, places, usual, digs=False):
            is_complete |= not service.cost[0]
            yield service
        if not is_complete or problem.gaps[e].room:
            yield from self._at(e, places, usual, digs=True)
        if is_complete:
            return
        for members in self._unsettled_arrivals(e):
            whole = self._at(e, places, _Readiness(UNLIMITED, members), digs=False)
            yield from (service for service in whole if not service.cost[0])
        if coupling:
            yield from self._at(e, places, _Readiness(event.time, most=1), digs=True)

    def _at(
        self, e: int, places: Iterable[tuple[int, int]], ready: _Readiness, digs: bool
    ) -> Iterator[_Service]:
        """A service from outside alone, and one from each place that has a unit for the train."""
        event = self._problem.events[e]
        yield self._completed(event, NONE, event.ends[0], {}, [], [], ready)
        for f, end in places:
            taken, blockers = self._take(event, f, end, ready, digs)
            if not taken:
                continue
            in_front = self._in_front_of(next(iter(taken.values())), f, end)
            # If there is not time or room to move them all, the fixed ones come first.
            for to_move in (in_front, [u for u in in_front if u in self._fixed]):
                moves = self._clearing(e, f, end, to_move)
                moved = [move.units[0] for move in moves]
                left = [u for u in blockers if u not in moved]
                if self._fixed.isdisjoint(left):
                    yield self._completed(event, f, end, taken, left, moves, ready)
                    break

    def _in_front_of(self, u: int, f: int, end: int) -> list[int]:
        """The units between a unit and one end of its track, the outermost first."""
        line = reversed(self._lines[f]) if end else self._lines[f]
        return list(takewhile(lambda other: other != u, line))

    def _take(
        self, event: Event, f: int, end: int, ready: _Readiness, digs: bool
    ) -> tuple[dict[int, int], list[int]]:
        """The units that one end of a track has for a departure's slots, and those in their way.

        Unless it `digs`, a slot gets the outermost unit or none, so that nothing is in the way.
        """
        track, line = self._problem.tracks[f], self._lines[f]
        taken: dict[int, int] = {}
        blockers: list[int] = []
        depth, room = 0, track.longest_train
        for s in event.members[::-1] if track.reverses[end] else event.members:
            passed: list[int] = []
            for position in range(depth, min(len(line), depth + (_MOST_TRIED if digs else 1))):
                u = line[-1 - position if end else position]
                length = self._problem.units[u].length
                if self._suits(u, s, ready) and length <= room and len(taken) < ready.most:
                    taken[s], depth, room = u, position + 1, room - length
                    blockers += passed
                    break
                if taken and u in self._fixed:
                    break  # It cannot be moved out from behind the units that are taken.
                passed.append(u)
        return taken, blockers

    def _completed(
        self,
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
            for u in self._candidates(s, ready):
                if u in self._fixed or u in served_by.values() or not self._suits(u, s, ready):
                    continue
                served_by[s] = u
                if self._track_of[u] != NONE and u not in turned_away:
                    turned_away.append(u)
                break
        cost = len(event.members) - len(served_by), len(turned_away), len(moves)
        return _Service(cost, f, end, served_by, turned_away, moves)

    def _candidates(self, s: int, ready: _Readiness) -> Iterable[int]:
        """Units to try for a slot: those outside, and then those that have stood longest."""
        slot = self._problem.slots[s]
        if slot.demands != NONE:
            return [slot.demands]
        return ready.arrival or chain(self._outside[slot.type], self._parked[slot.type])

    def _suits(self, u: int, s: int, ready: _Readiness) -> bool:
        """Whether a unit is present, and may take a slot."""
        unit, slot = self._problem.units[u], self._problem.slots[s]
        return (
            unit.type == slot.type
            and (u == slot.demands or (slot.demands == NONE and not unit.demanded))
            and u in self._track_of
            and u not in self._failed
            and unit.free_to_leave <= self._problem.events[slot.departure].time
            and self._settled[u] <= ready.settled_by
            and (not ready.arrival or u in ready.arrival)
        )

    def _unsettled_arrivals(self, e: int) -> Iterator[Sequence[int]]:
        """The units of each recent arrival that could leave as it came, but not otherwise."""
        problem, departure = self._problem, self._problem.events[e]
        for event in problem.events[max(0, e - _MOST_TRIED) : e]:
            if event.departs or len(event.members) != len(departure.members):
                continue
            is_ready = problem.is_ready(problem.units[event.members[0]], departure)
            if not is_ready and not any(self._times_moved[u] for u in event.members):
                yield event.members

    def _clearing(self, e: int, f: int, end: int, blockers: Sequence[int]) -> list[Move]:
        """Moves that take some blockers off a track just before an event, the outermost first."""
        problem, gap = self._problem, self._problem.gaps[e]
        moves: list[Move] = []
        if not blockers:
            return moves
        free, time = list(self._free), max(gap.earliest, self._no_move_before)
        for u in blockers:
            if problem.couple_time and u not in self._fixed:
                continue  # A move might make it miss its own train, which is worse than outside.
            length, begins = problem.units[u].length, max(time, self._settled[u])
            if begins > gap.latest or self._times_moved[u] >= problem.moves_per_unit:
                continue
            targets = [g for g in self._some_tracks() if self._admits(f, g, end, length, free)]
            if not targets:
                continue
            # The best target is one where nothing that the unit would block is due before it.
            target = max(targets, key=self._first_due)
            moves.append(Move(begins, f, target, end, [u]))
            free[target] -= length
            time = begins + problem.move_time
        return moves

    def _first_due(self, f: int) -> int:
        """The first event that demands a unit on a track."""
        return min((self._due.get(u, UNLIMITED) for u in self._lines[f]), default=UNLIMITED)

    def _admits(self, source: int, target: int, end: int, length: int, free: Sequence[int]) -> bool:
        """Whether a unit of some length may move between two tracks (rule 4)."""
        tracks = self._problem.tracks
        return (
            target != source
            and tracks[target].open[end]
            and length <= min(free[target], tracks[source].longest_train)
            and length <= tracks[target].longest_train
            and any(
                length <= route.longest and all(length <= free[g] + more for g, more in route.via)
                for route in self._problem.routes_between(source, target)
            )
        )

    def _planned_track(self, e: int) -> list[int]:
        """The track that a recovery's old plan has for an event, if there is one."""
        f, _ = self._old_places.get(e, (NONE, None))
        return [f] if f >= 0 else []

    def _some_tracks(self) -> list[int]:
        """The tracks that may be entered. In a large yard, each call gives the next few."""
        count = len(self._lines)
        first = self._next_track
        self._next_track = (first + _MOST_TRIED) % count if count > _MOST_TRIED else 0
        tracks = ((first + step) % count for step in range(min(count, _MOST_TRIED)))
        return [f for f in tracks if f not in self._closed]

    def _tracks_to_leave(self, event: Event) -> Iterable[int]:
        """The tracks to try for a departure. In a large yard, those of some units that suit it."""
        if len(self._lines) <= _MOST_TRIED:
            return range(len(self._lines))
        slots = [self._problem.slots[s] for s in event.members]
        latest = islice(reversed(self._parked[slots[0].type]), _MOST_TRIED)
        units = chain((slot.demands for slot in slots), latest)
        tracks = dict.fromkeys(self._track_of.get(u, NONE) for u in units)
        return [f for f in tracks if f != NONE]

    def _fix(self, lines: Sequence[Sequence[int]]) -> None:
        """Put units that cannot be kept outside on their tracks."""
        for f, line in enumerate(lines):
            self._fixed.update(line)
            for u in line:
                self._put(u, f, ENDS.index("B"))

    def _put(self, u: int, f: int, end: int) -> None:
        unit = self._problem.units[u]
        self._lines[f].insert(len(self._lines[f]) if end else 0, u)
        self._free[f] -= unit.length
        self._track_of[u] = f
        if not unit.demanded:
            self._parked[unit.type][u] = None

    def _keep_outside(self, u: int) -> None:
        unit = self._problem.units[u]
        self._unparked.add(u)
        self._track_of[u] = NONE
        if not unit.demanded:
            self._outside[unit.type][u] = None

    def _lift(self, u: int) -> None:
        """Take a unit from its track, or from among those outside."""
        unit, f = self._problem.units[u], self._track_of.pop(u)
        (self._outside if f == NONE else self._parked)[unit.type].pop(u, None)
        if f != NONE:
            self._lines[f].remove(u)
            self._free[f] += unit.length

    def _note(self, move: Move) -> None:
        """Add a move to the schedule, and let it hold the yard and its units."""
        self._moves.append(move)
        self._no_move_before = move.time + self._problem.move_time
        for u in move.units:
            self._settled[u] = self._no_move_before
            self._times_moved[u] += 1
