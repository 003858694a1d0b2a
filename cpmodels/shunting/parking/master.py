"""The linear programme that gives each track one filling, solved by column generation.

A *filling* is a set of units that can share a track. The programme covers each unit with a filling
or pays a penalty for it. There are too many fillings to list, so they are generated: given a price
for each unit, a compiled search finds the most valuable filling of each track. This is the model of
Haahr and Lusby (2017), section 4.2.2.

The bound is not the programme's value, but the Lagrangian one: the sum of the prices, less the
value of each track's best filling. That holds for any prices between 0 and the penalties, so an
inexact LP solution can weaken the bound but cannot make it wrong.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Iterable, Sequence

from attrs import frozen

from sidings.cpmodels.backends.mip.glop import ColumnProgram
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting import _native
from sidings.cpmodels.shunting.parking.instance import Parking

EPSILON = 1e-6
"""Less than this counts as zero in an LP solution. It must lie above the LP solver's tolerance."""

_SMOOTHING = 0.7
"""The weight of the best prices so far. More steadies the prices, but finds fewer new columns."""

_FILLINGS_HANDED_ON = 2
"""For each unit. More save a child node rounds of pricing, but make its LP slower."""

_SECONDS_A_COEFFICIENT = 1e-6
"""Turns an LP's size into effort. More leaves more of the cores to the other tasks."""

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
        """The objective, with or without track costs. One penalty outweighs all costs together."""
        costs = [
            tuple(parking.cost(unit, track) * with_costs for unit in parking.units)
            for track in parking.tracks
        ]
        dearest = [max(of_unit) for of_unit in zip(*costs, strict=True)]
        return cls(1 + sum(dearest), costs)


@frozen
class Node:
    """A node of the search tree: the decisions made so far.

    Attributes:
        admitted: For each track, the units that may still use it.
        parked: The units that must be parked.
        fillings: Columns to start from. They are cut down to what the decisions allow.
    """

    admitted: tuple[Units, ...]
    parked: Units
    fillings: Sequence[Filling] = ()


@frozen
class Relaxation:
    """What column generation has found out about a node.

    Attributes:
        bound: No plan within the node costs less.
        groups: The tracks that the node cannot tell apart, under the first, which stands for all.
        solution: The weight of each filling in use; None if the LP was not solved to the end.
        duals: The LP's price for each unit.
        fillings: The most promising columns, for the node's children to start from.
    """

    bound: int
    groups: dict[int, list[int]]
    solution: dict[Filling, float] | None
    duals: Sequence[float]
    fillings: Sequence[Filling]


def best_filling(parking: Parking, track: int, prizes: Sequence[float]) -> Units:
    """The units that can share a track and have the greatest sum of prizes."""
    return frozenset(_native.best_track_filling(parking.stays, prizes, parking.rooms[track]))


def relax(
    parking: Parking, prices: Prices, node: Node, cutoff: int, control: Control
) -> Generator[float, None, Relaxation]:
    """Generate columns until a node's bound is known or reaches `cutoff`. Yields the effort."""
    master = _Master(parking, prices, node)
    slack = EPSILON + 1e-12 * prices.penalty * len(parking.units) ** 2  # above any rounding error
    best, centre = 0.0, None
    while master.solve(control):
        yield 1e-3 + master.size * _SECONDS_A_COEFFICIENT
        # Prices between the LP's and the best so far converge faster than the LP's own.
        for weight in (_SMOOTHING, 0) if centre else (0,):
            pairs = zip(centre or master.duals, master.duals, strict=True)
            trial = [weight * old + (1 - weight) * new for old, new in pairs]
            bound, fillings = master.price(trial)
            if bound > best:
                best, centre = bound, trial
            useful = [f for f in fillings if master.reduced_cost(f) < -EPSILON]
            if useful:
                break
        if best - slack > cutoff - 1:
            break
        if master.value - best < EPSILON or not master.add(useful):
            return master.relaxation(math.ceil(best - slack), master.solution())
    return master.relaxation(math.ceil(best - slack), None)


class _Master:
    """The linear programme of one node, over the fillings generated so far.

    Covering a unit twice is allowed, since what is left of a filling without it is a filling too.
    """

    def __init__(self, parking: Parking, prices: Prices, node: Node) -> None:
        self._parking = parking
        self._costs = prices.costs
        self._admitted = node.admitted
        alike = defaultdict(list)
        for f, admitted in enumerate(node.admitted):
            if admitted:
                alike[parking.rooms[f], prices.costs[f], admitted].append(f)
        self._groups = {tracks[0]: tracks for tracks in alike.values()}
        # To leave out a unit that must be parked costs more than any plan does.
        dear = prices.penalty * (len(parking.units) + 1)
        self._penalties = [dear if u in node.parked else prices.penalty for u in parking.units]

        # A row for each unit, which must be covered, follows one for each group's supply of tracks.
        self._supply = {f: row for row, f in enumerate(self._groups)}
        self._covered = [len(self._supply) + unit for unit in parking.units]
        # A supply has no lower limit, which could give an unused track a price below zero.
        supplies = [(-math.inf, float(len(group))) for group in self._groups.values()]
        self._lp = ColumnProgram(supplies + [(1, math.inf)] * len(self._covered), scaling=False)
        for row, penalty in zip(self._covered, self._penalties, strict=True):
            self._lp.add_column(penalty, {row: 1})  # The unit stays outside.
        self._columns: dict[Filling, int] = {}
        self._values: Sequence[float] = ()
        self._track_prices = dict.fromkeys(self._groups, 0.0)
        self.duals = [0.0] * len(parking.units)
        self.value = 0.0
        self.size = 0
        leader = {f: first for first, group in self._groups.items() for f in group}
        self.add((leader[f], units & node.admitted[f]) for f, units in node.fillings if f in leader)

    def add(self, fillings: Iterable[Filling]) -> bool:
        """Add fillings as columns, and tell whether any was new."""
        known = len(self._columns)
        for track, units in fillings:
            if not units or (track, units) in self._columns:
                continue
            rows = [self._supply[track], *(self._covered[unit] for unit in units)]
            cost = sum(self._costs[track][unit] for unit in units)
            self._columns[track, units] = self._lp.add_column(cost, dict.fromkeys(rows, 1))
            self.size += len(units)
        return len(self._columns) > known

    def solve(self, control: Control) -> bool:
        """Solve the LP over the fillings so far; False if it is in numerical trouble."""
        outcome = self._lp.solve(control)
        if outcome.values is None:
            return False
        self.value, self._values = outcome.bound, outcome.values
        self._track_prices = {f: -outcome.duals[row] for f, row in self._supply.items()}
        self.duals = [
            min(max(outcome.duals[row], 0.0), penalty)
            for row, penalty in zip(self._covered, self._penalties, strict=True)
        ]
        return True

    def price(self, prices: Sequence[float]) -> tuple[float, list[Filling]]:
        """The Lagrangian bound at some prices, and the best filling for each group of tracks."""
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
        """A filling's cost at the LP's prices. Below zero, adding it can improve the LP."""
        f, units = filling
        return self._track_prices[f] + sum(
            self._costs[f][unit] - self.duals[unit] for unit in units
        )

    def solution(self) -> dict[Filling, float]:
        """The weight of each filling that the last LP solution uses."""
        values = {filling: self._values[column] for filling, column in self._columns.items()}
        return {filling: value for filling, value in values.items() if value > EPSILON}

    def relaxation(self, bound: int, solution: dict[Filling, float] | None) -> Relaxation:
        """The result for the node, with the columns that are worth handing on."""
        best = sorted(self._columns, key=self.reduced_cost)[: _FILLINGS_HANDED_ON * len(self.duals)]
        kept = dict.fromkeys([*(solution or ()), *best])
        fillings = [(f, units) for first, units in kept for f in self._groups[first]]
        return Relaxation(bound, self._groups, solution, self.duals, fillings)
