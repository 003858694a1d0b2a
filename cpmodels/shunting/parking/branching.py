"""Branch and price: depth first, branching on whether a unit is on a track."""

import math
from collections.abc import Mapping

from sidings.cpmodels.portfolio import Steps
from sidings.cpmodels.shunting.job import Job
from sidings.cpmodels.shunting.parking.instance import Parking
from sidings.cpmodels.shunting.parking.master import EPSILON, Master, Node
from sidings.cpmodels.shunting.problem import TRACK_COST, UNPARKED


def branch_and_price(job: Job, parking: Parking) -> Steps:
    yield from _Tree(job, Master(parking, with_costs=False)).search()
    if len(job.problem.keys) > TRACK_COST:
        yield from _Tree(job, Master(parking, with_costs=True)).search()


class _Tree:
    def __init__(self, job: Job, master: Master) -> None:
        self.job = job
        self.master = master
        self.parking = master.parking

    def search(self) -> Steps:
        open_nodes = [(0, Node(self.parking.usable, self.parking.given))]
        while open_nodes:
            bound, node = open_nodes.pop()
            if bound < self.to_beat():
                self.learn_from_best_plan()
                found = yield from self.master.bound(node, self.to_beat() - 1 + self.slack())
                bound = max(bound, math.ceil(found - self.slack()))
                if self.master.converged:
                    self.round_off()
            if bound < self.to_beat():
                children = self.branch(node) if self.master.converged else []
                if not children:
                    return  # the LP is in numerical trouble; the other tasks carry on
                open_nodes += [(bound, child) for child in children]
            least = min([self.to_beat(), *(bound for bound, _ in open_nodes)])
            unparked, cost = divmod(least, self.master.penalty)
            self.job.raise_floor((unparked, 0, 0, cost))

    def slack(self) -> float:
        """More than the rounding error of a bound."""
        return EPSILON + 1e-12 * self.master.penalty * len(self.master.units) ** 2

    def to_beat(self) -> int:
        state, penalty = self.job.state, self.master.penalty
        if state.score is None:
            return (state.ceilings[UNPARKED] + 1) * penalty
        return state.score[UNPARKED] * penalty + (state.score[TRACK_COST] if penalty > 1 else 0)

    def learn_from_best_plan(self) -> None:
        if (best := self.job.state.solution) is not None:
            track_of = self.parking.tracks_in(best)
            for track in self.master.tracks:
                self.master.add((track, frozenset(u for u, f in track_of.items() if f == track)))

    def round_off(self) -> None:
        """Fill one track after another, with the units that the LP most wants there."""
        master, shares, given = self.master, self.master.shares(), self.parking.given
        track_of: dict[int, int] = {}
        for track in master.tracks:
            prizes = [
                0.01 + shares.get((u, track), 0) + len(master.units) * 2 * (u in given)
                if u not in track_of and track in self.parking.usable[u]
                else 0
                for u in master.units
            ]
            track_of.update(dict.fromkeys(master.best_filling(track, prizes)[1], track))
        self.offer(track_of)
        heaviest_first = sorted(master.solution, key=master.solution.__getitem__, reverse=True)
        one_each = dict(reversed(heaviest_first))
        self.offer({u: track for track, units in one_each.items() for u in units})

    def offer(self, track_of: Mapping[int, int]) -> None:
        needed = self.parking.given if self.job.problem.allow_unparked else self.master.units
        if all(unit in track_of for unit in needed):
            self.job.offer(self.parking.schedule(track_of))

    def branch(self, node: Node) -> list[Node]:
        """The child that is more likely to hold a good plan comes last."""
        undecided = {
            (unit, track): share
            for (unit, track), share in self.master.shares().items()
            if share < 1 - EPSILON and not (unit in node.parked and len(node.usable[unit]) == 1)
        }
        if not undecided:
            return []
        unit, track = max(undecided, key=undecided.__getitem__)
        elsewhere, here = list(node.usable), list(node.usable)
        elsewhere[unit], here[unit] = node.usable[unit] - {track}, frozenset([track])
        return [Node(elsewhere, node.parked), Node(here, node.parked | {unit})]
