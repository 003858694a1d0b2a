"""The linear programme that gives each track one filling, solved by column generation."""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence

from attrs import frozen
from ortools.linear_solver import pywraplp

from sidings.cpmodels.shunting import _native
from sidings.cpmodels.shunting.parking.instance import Parking

EPSILON = 1e-6
_SMOOTHING = 0.7
_FILLINGS_HANDED_ON = 2  # for each unit
_SECONDS_A_COEFFICIENT = 1e-6

Units = frozenset[int]
Filling = tuple[int, Units]
"""A track, and units that can share it."""


@frozen
class Prices:
    """The objective: `penalty` for each unparked unit, and `costs[track][unit]` for the others."""

    penalty: int
    costs: Sequence[tuple[int, ...]]

    @classmethod
    def of(cls, parking: Parking, with_costs: bool) -> "Prices":
        costs = [
            tuple(parking.cost(unit, track) * with_costs for unit in parking.units)
            for track in parking.tracks
        ]
        return cls(1 + sum(map(max, zip(*costs, strict=True))), costs)


@frozen
class Node:
    """The decisions so far: who may use each track, and who must be parked."""

    admitted: tuple[Units, ...]
    parked: Units
    fillings: Sequence[Filling] = ()
    """To start from. They are cut down to what the decisions allow."""


@frozen
class Relaxation:
    bound: int
    groups: dict[int, list[int]]
    """Tracks that the node cannot tell apart, under the first of them, which stands for all."""
    solution: dict[Filling, float] | None
    """None if the bound reached the cutoff first."""
    duals: Sequence[float]
    fillings: Sequence[Filling]


def best_filling(parking: Parking, track: int, prizes: Sequence[float]) -> Units:
    return frozenset(_native.best_track_filling(parking.stays, prizes, parking.rooms[track]))


def relax(
    parking: Parking, prices: Prices, node: Node, cutoff: int
) -> Generator[float, None, Relaxation]:
    """Generate columns until the node's bound is known or reaches `cutoff`; yields effort."""
    master = _Master(parking, prices, node)
    slack = EPSILON + 1e-12 * prices.penalty * len(parking.units) ** 2  # above any rounding error
    best, centre = 0.0, None
    while master.solve():
        yield 1e-3 + master.size * _SECONDS_A_COEFFICIENT
        # Prices between the LP's and the best so far converge faster than the LP's own.
        for weight in (_SMOOTHING, 0) if centre else (0,):
            pairs = zip(centre or master.duals, master.duals, strict=True)
            trial = [weight * old + (1 - weight) * new for old, new in pairs]
            bound, fillings = master.price(trial)
            if bound > best:
                best, centre = bound, trial
            if useful := [f for f in fillings if master.reduced_cost(f) < -EPSILON]:
                break
        if best - slack > cutoff - 1:
            break
        if master.value - best < EPSILON or not master.add(useful):
            return master.relaxation(math.ceil(best - slack), master.solution())
    return master.relaxation(math.ceil(best - slack), None)


class _Master:
    """Covering a unit twice is allowed, since what is left of a filling is a filling too."""

    def __init__(self, parking: Parking, prices: Prices, node: Node) -> None:
        self._parking = parking
        self._costs = prices.costs
        self._admitted = node.admitted
        alike = defaultdict(list)
        for f, admitted in enumerate(node.admitted):
            if admitted:
                alike[parking.rooms[f], prices.costs[f], admitted].append(f)
        self._groups = {tracks[0]: tracks for tracks in alike.values()}
        dear = prices.penalty * (len(parking.units) + 1)
        self._penalties = [dear if u in node.parked else prices.penalty for u in parking.units]

        self._lp = lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would throw away the basis that each solve starts from.
        lp.SetSolverSpecificParametersAsString("use_preprocessing: false use_scaling: false")
        self._supply = {f: lp.Constraint(0, len(group)) for f, group in self._groups.items()}
        self._covered = [lp.Constraint(1, lp.infinity()) for _ in parking.units]
        for row, penalty in zip(self._covered, self._penalties, strict=True):
            row.SetCoefficient(outside := lp.NumVar(0, lp.infinity(), ""), 1)
            lp.Objective().SetCoefficient(outside, penalty)
        self._columns: dict[Filling, pywraplp.Variable] = {}
        self._rents = dict.fromkeys(self._groups, 0.0)
        self.duals = [0.0] * len(parking.units)
        self.value = 0.0
        self.size = 0
        leader = {f: first for first, group in self._groups.items() for f in group}
        self.add((leader[f], units & node.admitted[f]) for f, units in node.fillings if f in leader)

    def add(self, fillings: Iterable[Filling]) -> bool:
        known = len(self._columns)
        for track, units in fillings:
            if not units or (track, units) in self._columns:
                continue
            self._columns[track, units] = column = self._lp.NumVar(0, self._lp.infinity(), "")
            self._supply[track].SetCoefficient(column, 1)
            for unit in units:
                self._covered[unit].SetCoefficient(column, 1)
            self._lp.Objective().SetCoefficient(column, sum(self._costs[track][u] for u in units))
            self.size += len(units)
        return len(self._columns) > known

    def solve(self) -> bool:
        if self._lp.Solve() != pywraplp.Solver.OPTIMAL:
            return False
        self.value = self._lp.Objective().Value()
        self._rents = {f: -row.dual_value() for f, row in self._supply.items()}
        self.duals = [
            min(max(row.dual_value(), 0.0), penalty)
            for row, penalty in zip(self._covered, self._penalties, strict=True)
        ]
        return True

    def price(self, prices: Sequence[float]) -> tuple[float, list[Filling]]:
        """A Lagrangian bound, which holds for any prices and so does not rest on the LP."""
        bound, fillings = sum(prices), []
        for f, group in self._groups.items():
            prizes = [0.0] * len(prices)
            for unit in self._admitted[f]:
                prizes[unit] = prices[unit] - self._costs[f][unit]
            units = best_filling(self._parking, f, prizes)
            bound -= len(group) * sum(prizes[unit] for unit in units)
            fillings.append((f, units))
        return bound, fillings

    def reduced_cost(self, filling: Filling) -> float:
        f, units = filling
        return self._rents[f] + sum(self._costs[f][unit] - self.duals[unit] for unit in units)

    def solution(self) -> dict[Filling, float]:
        values = {filling: column.solution_value() for filling, column in self._columns.items()}
        return {filling: value for filling, value in values.items() if value > EPSILON}

    def relaxation(self, bound: int, solution: dict[Filling, float] | None) -> Relaxation:
        best = sorted(self._columns, key=self.reduced_cost)[: _FILLINGS_HANDED_ON * len(self.duals)]
        kept = dict.fromkeys([*(solution or ()), *best])
        fillings = [(f, units) for first, units in kept for f in self._groups[first]]
        return Relaxation(bound, self._groups, solution, self.duals, fillings)
