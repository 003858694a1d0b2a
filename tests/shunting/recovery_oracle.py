"""An exhaustive search for the recovery that changes least, on the rules of the plain oracle."""

import heapq
from collections import Counter
from itertools import count

from sidings import Depart, Move
from tests.shunting.pinned_oracle import PinnedOracle


def way(move):
    return move.units, move.from_track, move.to_track, move.side


class RecoveryOracle(PinnedOracle):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.old = old = scenario.recovery
        actions = scenario.by_visit(old.plan).actions
        self.planned = {a.train: a for a in actions[::-1] if not isinstance(a, Move)}
        moves = sorted((a for a in actions if isinstance(a, Move)), key=lambda move: move.time)
        self.made = [move for move in moves if old.is_past(move.time)]
        self.to_make = moves[len(self.made) :]

    def beginnings(self):
        placed = {unit: each.track for each in self.old.standing for unit in each.units}
        free = [u.id for u in self.fleet.values() if not (u.arrival or u.track) and u.id in placed]
        for state, (unparked, *rest) in self.starts():
            now = {unit: self.names[f] for f, line in enumerate(state.lines) for unit in line}
            if self.old.at is None:
                yield state, (unparked, sum(now.get(u) != placed[u] for u in free), *rest)
            elif now == {**now, **placed} and self.is_as_planned(state):
                yield self.follow(state, (unparked, *rest))

    def is_as_planned(self, state):
        lines = dict(zip(self.names, state.lines, strict=True))
        standing = {unit.id for unit in self.fleet.values() if not unit.arrival}
        return state.outside == standing & set(self.old.unparked) and all(
            lines[each.track] == each.units for each in self.old.standing
        )

    def follow(self, state, cost):
        moves = list(self.made)
        while True:
            train = self.trains[state.done][0] if state.done < len(self.trains) else None
            if moves and (train is None or moves[0].time < train.time):
                move = moves.pop(0)
                state, extra, _ = next(s for s in self.moves(state, move.time) if s[2] == move)
            elif train and self.old.is_past(train.time):
                out = set(self.s.cargo.get(train.name, ())) & set(self.old.unparked)
                state, extra, _ = next(
                    (after, extra, action)
                    for after, extra, action in self.train_steps(state)
                    if after.outside - state.outside == out and not self.differences(action)
                )
            else:
                return state._replace(throat_free=max(state.throat_free, self.old.at)), (
                    cost[0],
                    0,
                    *cost[1:],
                )
            cost = tuple(map(sum, zip(cost, extra, strict=True)))

    def differences(self, action):
        if (old := self.planned.get(action.train)) is None:
            return 0
        is_elsewhere = old.track != action.track or (
            old.side and action.side not in (None, old.side)
        )
        units = zip(old.units or (), action.units, strict=False) if isinstance(old, Depart) else ()
        return bool(old.track and is_elsewhere) + sum(was != now for was, now in units)

    def steps(self, state, unmade, ways):
        for after, (unparked, *rest), action in self.train_steps(state):
            if action is None:
                yield (after, unmade, ways), (0, 0, 0, 0, 0)
            elif not (
                any(self.is_named(u, name) for u in action.units for name in self.old.failed)
                if isinstance(action, Depart)
                else action.track in self.old.closed
            ):
                yield (after, unmade, ways), (unparked, self.differences(action), *rest)
        for time in (None, *{move.time for move in unmade}):
            for after, (_, *rest), move in self.moves(state, time):
                if move.to_track not in self.old.closed:
                    left = tuple((Counter(ways) - Counter([way(move)])).elements())
                    yield (after, unmade - {move}, left), (0, move not in unmade, *rest)

    def best_objective(self):
        tie, wished = count(), (frozenset(self.to_make), tuple(map(way, self.to_make)))
        heap = [(cost, 0, next(tie), (state, *wished)) for state, cost in self.beginnings()]
        heapq.heapify(heap)
        seen = set()
        while heap:
            cost, _, _, node = heapq.heappop(heap)
            if node is None:
                others = self.objective((cost[0], *cost[2:]))
                return {"changes": cost[1], **others}
            if node in seen:
                continue
            seen.add(node)
            # After the last train, the planned moves that are left may still be made.
            ending = [(None, (0, len(node[2]), 0, 0, 0))] * self.is_over(node[0])
            goes_on = node[0].done < len(self.trains) or self.closures or self.due(node[0])
            for after, extra in (*ending, *(self.steps(*node) if goes_on else ())):
                total = tuple(map(sum, zip(cost, extra, strict=True)))
                heapq.heappush(heap, (total, -node[0].done, next(tie), after))
        return {}
