"""A programme to be minimised, kept as flat arrays so that it is quick to build and to send."""

import copy
import math
from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence, Set

INFINITY = math.inf
ONE = 0
"""The variable that is always 1, for constants."""

Terms = list[tuple[int, float]]
"""A linear expression: variables, each with its coefficient."""


def plus(variables: Iterable[int], times: float = 1) -> Terms:
    """The sum of some variables, each with the coefficient `times`."""
    return [(variable, times) for variable in variables]


def minus(terms: Iterable[tuple[int, float]]) -> Terms:
    """The negative of an expression."""
    return [(variable, -coefficient) for variable, coefficient in terms]


class Program:
    """A mixed-integer programme to be minimised. Variables and rows are known by their numbers.

    Attributes:
        costs: For each variable, its coefficient in the objective.
        lower: For each variable, its least value.
        upper: For each variable, its greatest value.
        integer: For each variable, whether it must be a whole number.
        row_lower: For each row, its least value.
        row_upper: For each row, its greatest value.
        rows: For each nonzero entry of the matrix, its row. Entries are sorted by row and column.
        columns: For each entry, its variable.
        coefficients: For each entry, its value.
    """

    def __init__(self) -> None:
        self.costs, self.lower, self.upper = array("d", [0]), array("d", [1]), array("d", [1])
        self.integer = array("b", [0])
        self.row_lower, self.row_upper = array("d"), array("d")
        self.rows, self.columns, self.coefficients = array("q"), array("q"), array("d")

    def variable(self, cost: float = 0, upper: float = INFINITY, integer: bool = False) -> int:
        """Add a variable from 0 to `upper`, and return its number."""
        self.costs.append(cost)
        self.lower.append(0)
        self.upper.append(upper)
        self.integer.append(integer)
        return len(self.costs) - 1

    def binary(self, cost: float = 0) -> int:
        """Add a variable that is 0 or 1, and return its number."""
        return self.variable(cost, 1, integer=True)

    def clear_costs(self) -> None:
        """Set the cost of every variable to 0, so that another objective can be given."""
        self.costs = array("d", [0]) * len(self.costs)

    def without_upper_bounds(self) -> "Program":
        """A view of the programme in which only `ONE` has an upper bound. Add nothing to it."""
        view = copy.copy(self)
        view.upper = array("d", [1]) + array("d", [INFINITY]) * (len(self.upper) - 1)
        return view

    def lagrangian(self, kept: Set[int], duals: Sequence[float]) -> tuple["Program", float]:
        """A programme with only some rows, in which the others are charged for at these prices.

        Its optimum, plus the constant that is returned, is at most this programme's. Variables that
        are in no row any more are left out, at whichever bound is the cheaper.
        """
        prices, constant = [0.0] * len(duals), 0.0
        for row, dual in enumerate(duals):
            side = self.row_lower[row] if dual > 0 else self.row_upper[row]
            if row not in kept and math.isfinite(side):
                prices[row] = dual
                constant += dual * side
        costs, terms = list(self.costs), defaultdict[int, Terms](list)
        for row, column, each in zip(self.rows, self.columns, self.coefficients, strict=True):
            costs[column] -= prices[row] * each
            if row in kept:
                terms[row].append((column, each))
        smaller, numbers = Program(), {ONE: ONE}
        constant += costs[ONE]
        for row, own in terms.items():
            for column in (column for column, _ in own if column not in numbers):
                is_whole = bool(self.integer[column])
                numbers[column] = smaller.variable(costs[column], self.upper[column], is_whole)
            renumbered = [(numbers[column], each) for column, each in own]
            smaller.row(self.row_lower[row], renumbered, self.row_upper[row])
        gaining = (v for v, cost in enumerate(costs) if cost < 0 and v not in numbers)
        return smaller, constant + sum(costs[v] * self.upper[v] for v in gaining)

    def named(self, terms: Terms, upper: float = INFINITY) -> int:
        """Add a variable that equals an expression, which must then lie between 0 and `upper`."""
        variable = self.variable(upper=upper)
        self.equal(terms, [(variable, 1)])
        return variable

    def equal(self, left: Terms, right: Terms) -> int:
        """Add the row `left == right`, and return its number."""
        return self.row(0, left + minus(right), 0)

    def at_most(self, left: Terms, right: Terms) -> int:
        """Add the row `left <= right`, and return its number."""
        return self.row(-INFINITY, left + minus(right), 0)

    def row(self, low: float, terms: Terms, high: float) -> int:
        """Add the row `low <= terms <= high`, and return its number. A variable may recur in it."""
        merged: dict[int, float] = {}
        for variable, coefficient in terms:
            merged[variable] = merged.get(variable, 0) + coefficient
        columns = sorted(variable for variable, coefficient in merged.items() if coefficient)
        self.rows.extend([len(self.row_lower)] * len(columns))
        self.columns.extend(columns)
        self.coefficients.extend(map(merged.__getitem__, columns))
        self.row_lower.append(low)
        self.row_upper.append(high)
        return len(self.row_lower) - 1

    def is_integral(self, values: Sequence[float]) -> bool:
        """Whether a solution of the relaxation has whole numbers wherever they are required."""
        pairs = zip(values, self.integer, strict=True)
        return all(abs(value - round(value)) < 1e-6 for value, integer in pairs if integer)
