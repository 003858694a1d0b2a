"""Raises the bound on the cost by solving the day's first trips in whole numbers.

The relaxation is weakest from the start of the day, where units are counted, to the first peak.
There, halves of two trains can do the work of a mixed train that is not allowed. So the model keeps
its rows for those trips, for all ways to them and for the fleet. The other rows are dropped, and
the relaxation's dual prices are charged for them instead. This is a Lagrangian relaxation: it gives
a bound at any prices, and at these one that is at least the relaxation's.
"""

from collections import defaultdict
from collections.abc import Collection

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.model import Model
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import seconds

_BEYOND_THE_PEAK = 0.04
"""The share of the trips that is added after the peak. More is a little tighter, and slower."""

_MOST_TRIPS = 150
"""The most trips in whole numbers. More helps larger days, but only after minutes."""

_NODES, _GAP = 20, 2e-4
"""When the search is left. More nodes and a smaller gap give a higher bound, but later."""

_MARGIN = 1e-6
"""The share by which the bound is lowered, for errors in floating point."""


def morning_trips(problem: Problem, peak: int) -> set[int]:
    """The trips up to a little after the time of a peak, or none if they cannot serve."""
    trips = sorted(range(len(problem.trips)), key=lambda trip: problem.trips[trip].departs)
    count = sum(seconds(trip.departs) <= peak for trip in problem.trips)
    count += round(_BEYOND_THE_PEAK * len(trips))
    return set() if problem.period or count > _MOST_TRIPS else set(trips[:count])


def bound_with_whole_trains(
    model: Model, relaxed: mip.Outcome, trips: Collection[int], control: Control
) -> tuple[float, float]:
    """A lower bound on a model's objective, with some trips in whole numbers, and the effort."""
    program, constant = model.program.lagrangian(_rows_of(model, trips), relaxed.duals)
    outcome = mip.run(program, control, grain=_GAP * relaxed.bound, nodes=_NODES)
    return constant + outcome.bound - _MARGIN * (abs(constant) + relaxed.bound), outcome.effort


def _rows_of(model: Model, trips: Collection[int]) -> set[int]:
    """The rows of the fleet, of some trips' options, and of the nodes on all ways to those."""
    program, flows = model.program, set(model.flows.values())
    own = {*model.counts, *(variable for option, variable in model.options if option.trip in trips)}
    rows, tails, arcs_into = set(), {}, defaultdict(list)
    for row, column, sign in zip(program.rows, program.columns, program.coefficients, strict=True):
        if column in own:
            rows.add(row)
        elif column in flows and sign < 0:
            tails[column] = row
        elif column in flows:
            arcs_into[row].append(column)
    edge = list(rows)
    while edge:
        earlier = {tails[arc] for arc in arcs_into[edge.pop()]} - rows
        rows |= earlier
        edge += earlier
    return rows
