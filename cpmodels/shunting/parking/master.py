"""The linear programme that gives each track one filling, and column generation for it."""

from collections import defaultdict
from collections.abc import Generator, Sequence

from attrs import frozen
from ortools.linear_solver import pywraplp

from sidings.cpmodels.shunting import _native
from sidings.cpmodels.shunting.parking.instance import Parking

EPSILON = 1e-6
_SMOOTHING = 0.7
_SECONDS_A_COEFFICIENT = 2e-7

Filling = tuple[int, frozenset[int]]
"""A track, and units that can share it."""


@frozen
class Node:
    """The branching decisions so far: the tracks left to each unit, and who must be parked."""

    usable: Sequence[frozenset[int]]
    parked: frozenset[int]


class Master:
    """Minimises `penalty` for each unparked unit, plus the track costs if `with_costs`."""

    def __init__(self, parking: Parking, with_costs: bool) -> None:
        self.parking = parking
        self.units = range(len(parking.order))
        self.tracks = range(len(parking.problem.tracks))
        self.costs = [[parking.cost(u, f) * with_costs for u in self.units] for f in self.tracks]
        self.penalty = 1 + sum(map(max, zip(*self.costs, strict=True)))
        self._lp = pywraplp.Solver.CreateSolver("GLOP")
        # Presolve would throw away the basis that each solve starts from.
        self._lp.SetSolverSpecificParametersAsString("use_preprocessing: false")
        self._one_filling = [self._lp.Constraint(-self._lp.infinity(), 1) for _ in self.tracks]
        self._covered = [self._lp.Constraint(1, self._lp.infinity()) for _ in self.units]
        self._outside = [self._lp.NumVar(0, self._lp.infinity(), "") for _ in self.units]
        for row, outside in zip(self._covered, self._outside, strict=True):
            row.SetCoefficient(outside, 1)
        self._columns: dict[Filling, pywraplp.Variable] = {}
        self._size = 0
        self.solution: dict[Filling, float] = {}
        self.converged = False

    def add(self, filling: Filling) -> bool:
        track, units = filling
        if not units or filling in self._columns:
            return False
        self._columns[filling] = column = self._lp.NumVar(0, self._lp.infinity(), "")
        self._one_filling[track].SetCoefficient(column, 1)
        for unit in units:
            self._covered[unit].SetCoefficient(column, 1)
        self._lp.Objective().SetCoefficient(column, sum(self.costs[track][u] for u in units))
        self._size += len(units)
        return True

    def best_filling(self, track: int, prizes: Sequence[float]) -> Filling:
        room = self.parking.problem.tracks[track].length
        return track, frozenset(_native.best_track_filling(self.parking.stays, prizes, room))

    def bound(self, node: Node, cutoff: float) -> Generator[float, None, float]:
        """Generate columns until the node's bound is known, or is over `cutoff`; yields effort.

        The bound is Lagrangian: it holds for any prices, so does not rest on the LP's accuracy.
        """
        penalties = self._restrict(node)
        best, centre = 0.0, None
        self.converged = False
        while best <= cutoff and self._lp.Solve() == pywraplp.Solver.OPTIMAL:
            value = self._lp.Objective().Value()
            duals = [
                min(max(row.dual_value(), 0.0), penalty)
                for row, penalty in zip(self._covered, penalties, strict=True)
            ]
            rents = [-row.dual_value() for row in self._one_filling]
            useful: list[Filling] = []
            # Prices between the LP's and the best so far converge faster than the LP's own.
            for weight in (_SMOOTHING, 0) if centre else (0,):
                pairs = zip(centre or duals, duals, strict=True)
                prices = [weight * old + (1 - weight) * new for old, new in pairs]
                bound, fillings = self._price(node, prices)
                if bound > best:
                    best, centre = bound, prices
                useful = [
                    (f, units)
                    for f, units in fillings
                    if sum(duals[u] - self.costs[f][u] for u in units) > rents[f] + EPSILON
                    and (f, units) not in self._columns
                ]
                if useful:
                    break
            if not useful or value - best < EPSILON:
                self._read_solution()
                break
            for filling in useful:
                self.add(filling)
            yield 1e-3 + self._size * _SECONDS_A_COEFFICIENT
        return best

    def _restrict(self, node: Node) -> list[float]:
        # Covering a unit twice is harmless, so a filling is dropped only from the forbidden tracks.
        barred = [{u for u in self.units if f not in node.usable[u]} for f in self.tracks]
        for (track, units), column in self._columns.items():
            column.SetUb(self._lp.infinity() if units.isdisjoint(barred[track]) else 0)
        dear = self.penalty * (len(self.units) + 1)
        penalties = [float(dear if u in node.parked else self.penalty) for u in self.units]
        for outside, penalty in zip(self._outside, penalties, strict=True):
            self._lp.Objective().SetCoefficient(outside, penalty)
        return penalties

    def _price(self, node: Node, prices: Sequence[float]) -> tuple[float, list[Filling]]:
        bound, fillings = sum(prices), []
        for f in self.tracks:
            prizes = [
                price - cost if f in usable else 0
                for price, cost, usable in zip(prices, self.costs[f], node.usable, strict=True)
            ]
            fillings.append(self.best_filling(f, prizes))
            bound -= sum(prizes[u] for u in fillings[-1][1])
        return bound, fillings

    def _read_solution(self) -> None:
        values = {filling: column.solution_value() for filling, column in self._columns.items()}
        self.solution = {filling: value for filling, value in values.items() if value > EPSILON}
        self.converged = True

    def shares(self) -> dict[tuple[int, int], float]:
        """How much of each unit the last solution puts on each track."""
        shares: dict[tuple[int, int], float] = defaultdict(float)
        for (track, units), value in self.solution.items():
            for unit in units:
                shares[unit, track] += value
        return shares
