"""The rules of docs/reference/shunting.md once more, plainly, and an exhaustive search.

It shares nothing with the solver or the validator but the scenario's types.
"""

import heapq
from datetime import timedelta
from functools import lru_cache
from itertools import combinations, count, permutations
from typing import NamedTuple

from sidings import Arrive, Depart, Move, Placement, ShuntingPlan

NO_TIME = timedelta(0)
SECOND = timedelta(seconds=1)
LONG_AGO = timedelta(days=-999)
NEVER = timedelta(days=999)


class State(NamedTuple):
    done: int  # trains handled
    lines: tuple  # by track, unit ids from the A end
    outside: frozenset
    moves: frozenset  # (unit, times moved, end of its last move)
    throat_free: timedelta
    now: timedelta = LONG_AGO  # when the last step began; kept only if tracks close


class Oracle:
    def __init__(self, scenario):
        self.s = scenario
        self.fleet = scenario.fleet
        self.names = [track.name for track in scenario.tracks]
        order = [(t.time, 0, n, t) for n, t in enumerate(scenario.arrivals)]
        order += [(t.time, 1, n, t) for n, t in enumerate(scenario.departures)]
        self.trains = [(train, leaves) for _, leaves, _, train in sorted(order)]
        first = self.trains[0][0].time if self.trains else NO_TIME
        self.begin = first if scenario.start is None else scenario.start
        over = min(self.begin, first) if self.trains else self.begin
        self.closures = [
            (self.names.index(c.track), LONG_AGO if c.since is None else c.since, c.until or NEVER)
            for c in scenario.closures
            if (c.until or NEVER) > over
        ]

    def admits(self, track, units):
        return not any(self.fleet[unit].type.name in track.barred for unit in units)

    def is_open(self, f, first, last):
        """Whether track f is open from one moment to another, both included."""
        return not any(g == f and a <= last and first < b for g, a, b in self.closures)

    def can_wait(self, state, time):
        """Whether the units may stay where they are from the last step until a time."""
        return not any(state.lines[f] and a < time and state.now < b for f, a, b in self.closures)

    def is_named(self, unit, name):
        return name in (None, unit, self.fleet[unit].name)

    def length(self, units):
        return sum(round(self.fleet[unit].type.length * 100) for unit in units)

    def within(self, units, metres):
        return metres is None or self.length(units) <= round(metres * 100)

    def price(self, track, units):
        return sum(track.costs.get(self.fleet[unit].type.name, 0) for unit in units)

    def reverses(self, track, side):
        return track.reverses in (True, side)

    def seen_from(self, state, f, side):
        return state.lines[f] if side == "A" else state.lines[f][::-1]

    def with_line(self, state, f, side, line):
        line = tuple(line if side == "A" else line[::-1])
        return state._replace(lines=(*state.lines[:f], line, *state.lines[f + 1 :]))

    def history(self, state, unit):
        return next(((n, end) for u, n, end in state.moves if u == unit), (0, None))

    def settled(self, state, unit):
        times, end = self.history(state, unit)
        came = self.fleet[unit].arrival
        if times:
            return end
        if came is None:
            return LONG_AGO
        return came.time + (self.s.split_time if len(came.units) > 1 else NO_TIME)

    def starts(self):
        given = [[u.id for u in self.fleet.values() if u.track == name] for name in self.names]
        options = [(given, (), 0)]
        for unit in self.fleet.values():
            if unit.arrival is not None or unit.track is not None:
                continue
            before, options = options, []
            for lines, outside, cost in before:
                if self.s.allow_unparked:
                    options.append((lines, (*outside, unit.id), cost))
                for f, track in enumerate(self.s.tracks):
                    for at in range(len(lines[f]) + 1):
                        line = [*lines[f][:at], unit.id, *lines[f][at:]]
                        if self.within(line, track.length) and self.admits(track, [unit.id]):
                            changed = [*lines[:f], line, *lines[f + 1 :]]
                            options.append((changed, outside, cost + self.price(track, [unit.id])))
        for lines, outside, cost in options:
            state = State(0, tuple(map(tuple, lines)), frozenset(outside), frozenset(), self.begin)
            yield state, (len(outside), 0, 0, cost)

    def ends(self, train):
        for f, track in enumerate(self.s.tracks):
            for side in track.open:
                if train.side in (side, "any") and train.track in (None, track.name):
                    yield f, track, side, side if train.side == "any" else None

    def here(self, state):
        return sorted([*state.outside, *(unit for line in state.lines for unit in line)])

    def arrivals(self, state, train):
        units = [u.id for u in self.fleet.values() if u.arrival is train]
        if {self.fleet[u].name for u in units} & {self.fleet[u].name for u in self.here(state)}:
            return
        for size in range(len(units) + 1 if self.s.allow_unparked else 1):
            for left_out in combinations(units, size):
                parked = [unit for unit in units if unit not in left_out]
                base = state._replace(outside=state.outside | set(left_out))
                if not parked:
                    yield base, (size, 0, 0, 0), Arrive(train.name)
                    continue
                for f, track, side, chosen in self.ends(train):
                    entered = parked if self.reverses(track, side) else parked[::-1]
                    line = (*entered, *self.seen_from(state, f, side))
                    if (
                        self.within(line, track.length)
                        and self.within(parked, track.max_train_length)
                        and self.admits(track, parked)
                        and self.is_open(f, train.time, train.time)
                    ):
                        cost = (size, 0, 0, self.price(track, parked))
                        action = Arrive(train.name, track.name, side=chosen)
                        yield self.with_line(base, f, side, line), cost, action

    def in_time(self, state, train, units):
        came = [self.fleet[unit].arrival for unit in units]
        if any(c is not None and c.time + self.s.min_dwell > train.time for c in came):
            return False
        own_train = {u.id for u in self.fleet.values() if came[0] and u.arrival is came[0]}
        if own_train == set(units) and not any(self.history(state, unit)[0] for unit in units):
            return True
        wait = self.s.couple_time if len(units) > 1 else NO_TIME
        return all(self.settled(state, unit) + wait <= train.time for unit in units)

    def departures(self, state, train):
        for units in permutations(self.here(state), len(train.units)):
            pairs = list(zip(units, train.units, strict=True))
            if any(
                self.fleet[u].type.name != w.type or not self.is_named(u, w.id) for u, w in pairs
            ):
                continue
            if not self.in_time(state, train, units):
                continue
            cost = (0, 0, sum(not self.is_named(u, w.prefer) for u, w in pairs), 0)
            parked = tuple(unit for unit in units if unit not in state.outside)
            base = state._replace(
                outside=state.outside - set(units),
                moves=frozenset(entry for entry in state.moves if entry[0] not in units),
            )
            if not parked:
                yield base, cost, Depart(train.name, None, units)
                continue
            for f, track, side, chosen in self.ends(train):
                line = self.seen_from(state, f, side)
                needed = parked[::-1] if self.reverses(track, side) else parked
                if line[: len(parked)] == needed and self.within(parked, track.max_train_length):
                    action = Depart(train.name, track.name, units, side=chosen)
                    yield self.with_line(base, f, side, line[len(parked) :]), cost, action

    def has_route(self, state, source, target, block):
        routes = [r for r in self.s.routes if set(r.between) == {source.name, target.name}]
        if not routes:
            return self.within(block, self.s.max_move_length)
        return any(
            self.within(block, route.max_length)
            and all(
                self.within(
                    [*block, *state.lines[self.names.index(via.track)]],
                    self.s.track_named[via.track].length + via.overhang,
                )
                for via in route.via
            )
            for route in routes
        )

    def moves(self, state, at=None):
        """Every legal move: at the given time, or else at once and after each wait."""
        most = self.s.max_moves_per_unit
        for (f, source), (g, target) in permutations(enumerate(self.s.tracks), 2):
            for side in sorted(set(source.open) & set(target.open)):
                line = self.seen_from(state, f, side)
                for size in range(1, min(len(line), self.s.max_units_per_move) + 1):
                    block = line[:size]
                    same = self.reverses(source, side) == self.reverses(target, side)
                    filled = (*(block if same else block[::-1]), *self.seen_from(state, g, side))
                    if not (
                        len({self.fleet[unit].type.family for unit in block}) == 1
                        and (most is None or all(self.history(state, u)[0] < most for u in block))
                        and self.within(filled, target.length)
                        and self.within(block, source.max_train_length)
                        and self.within(block, target.max_train_length)
                        and self.admits(target, block)
                        and self.has_route(state, source, target, block)
                    ):
                        continue
                    moved = self.with_line(state, f, side, line[size:])
                    moved = self.with_line(moved, g, side, filled)
                    for time, end in self.move_times(state, block, at):
                        if self.is_open(g, time, end - SECOND):
                            after = moved._replace(
                                moves=self.noted(state, block, end), throat_free=end
                            )
                            action = Move(time, block, source.name, target.name, side)
                            cost = (0, 1, 0, self.price(target, block))
                            yield self.at_time(after, time), cost, action

    def move_times(self, state, block, at):
        earliest = max(state.throat_free, *(self.settled(state, unit) for unit in block))
        waits = {quiet.until for quiet in self.s.quiet} | {until for *_, until in self.closures}
        next_train = self.trains[state.done][0].time if state.done < len(self.trains) else NEVER
        for time in sorted({earliest, *waits}) if at is None else [at]:
            end = time + self.s.move_time
            if (
                earliest <= time
                and end <= next_train
                and self.can_wait(state, end)
                and not any(quiet.since < end and time < quiet.until for quiet in self.s.quiet)
            ):
                yield time, end

    def at_time(self, state, time):
        return state._replace(now=time) if self.closures else state

    def noted(self, state, block, end):
        # What no rule of this scenario reads is blurred, to keep the search small.
        counts = self.s.max_moves_per_unit is not None
        end = end if self.s.couple_time else NO_TIME
        others = {entry for entry in state.moves if entry[0] not in block}
        return frozenset(others | {(u, 1 + counts * self.history(state, u)[0], end) for u in block})

    def is_over(self, state):
        return state.done == len(self.trains) and self.can_wait(state, NEVER)

    def train_steps(self, state):
        if state.done == len(self.trains):
            return
        train, leaves = self.trains[state.done]
        if not self.can_wait(state, train.time):
            return
        state = self.at_time(state, train.time)
        free = max(state.throat_free, train.time + self.s.move_time)
        for after, cost, action in (self.departures if leaves else self.arrivals)(state, train):
            yield after._replace(done=state.done + 1, throat_free=free), cost, action

    def best(self):
        """The optimal objective and a plan that has it, or None and None."""
        tie = count()
        heap = [
            (cost, 0, next(tie), state, state, (), state.outside) for state, cost in self.starts()
        ]
        heapq.heapify(heap)
        seen = set()
        while heap:
            cost, _, _, state, start, actions, unparked = heapq.heappop(heap)
            if self.is_over(state):
                return self.objective(cost), self.plan(start, actions, unparked)
            if state in seen:
                continue
            seen.add(state)
            for after, extra, action in (*self.train_steps(state), *self.moves(state)):
                total = tuple(map(sum, zip(cost, extra, strict=True)))
                path = (start, (*actions, action), unparked | after.outside)
                heapq.heappush(heap, (total, -after.done, next(tie), after, *path))
        return None, None

    def objective(self, cost):
        keys = ("unparked", "moves", "swaps", "track_cost")
        return dict(zip(keys, cost[: 3 + any(t.costs for t in self.s.tracks)], strict=False))

    def plan(self, start, actions, unparked):
        standing = [Placement(*pair) for pair in zip(self.names, start.lines, strict=True)]
        return ShuntingPlan(unparked=sorted(unparked), standing=standing, actions=actions)

    def accepts(self, plan):
        """Whether a plan, written out as fully as `best` writes them, follows the rules."""
        lines = tuple(placement.units for placement in plan.standing)
        unparked = set(plan.unparked)
        state = next((s for s, _ in self.starts() if s.lines == lines), None)
        moves = sorted((a for a in plan.actions if isinstance(a, Move)), key=lambda move: move.time)
        kept_out = set(state.outside) if state else set()
        while state and (moves or state.done < len(self.trains)):
            if moves and (
                state.done == len(self.trains) or moves[0].time < self.trains[state.done][0].time
            ):
                move = moves.pop(0)
                state = next((s for s, _, a in self.moves(state, move.time) if a == move), None)
            else:
                due = unparked & {
                    u.id for u in self.fleet.values() if u.arrival is self.trains[state.done][0]
                }
                kept_out |= due
                steps = self.train_steps(state)
                state = next(
                    (
                        s
                        for s, cost, a in steps
                        if a in plan.actions and due <= s.outside and cost[0] == len(due)
                    ),
                    None,
                )
        return state is not None and self.is_over(state) and kept_out == unparked


@lru_cache(maxsize=2_000)
def best_of(scenario):
    """What `Oracle.best` says. It is searched for once, however many tests ask."""
    return Oracle(scenario).best()
