"""A solved linear relaxation: its lower bound, and smaller domains made from its reduced costs.

By duality, a solution that takes an option costs at least the relaxation's optimum plus that
option's reduced cost. So an option with a reduced cost above the gap to a known plan is in no
better plan, and `up_to` may drop it without losing the proof. This is the usual reduced-cost
fixing. A *kernel* drops many more, so it is good only for finding plans.
"""

from collections.abc import Iterable, Sequence

from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams.domains import Blocks, Domain, Ways
from sidings.cpmodels.diagrams.graph import Option
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Answer

_INTERIOR_POINT = {"solver": "ipm", "run_crossover": "off"}
_MOST_FOR_SIMPLEX = 3_000
"""The most variables for the simplex method. It is the more exact, but stalls on large models."""

_TOLERANCE = 1e-6
"""The share by which a bound is lowered, a hundred times the interior point method's error.

More is safer, and leaves more gaps for the exact model to close.
"""

_USED = 1e-3
"""An option above this value counts as used. Less lets numerical noise into the kernels."""


def relax(model: Model, control: Control) -> mip.Outcome:
    """Solve a model's relaxation. These are so degenerate that large ones need interior points.

    That method is twice as quick without the variables' upper bounds. Leaving them out can only
    lower the optimum, and no cost is negative, so there still is one.
    """
    if len(model.program.costs) <= _MOST_FOR_SIMPLEX:
        return mip.run(model.program, control, relaxed=True)
    program = model.program.without_upper_bounds()
    return mip.run(program, control, relaxed=True, settings=_INTERIOR_POINT)


def safe_bound(outcome: mip.Outcome) -> float:
    """A relaxation's optimum, less a margin for rounding; minus infinity if it was not solved."""
    return -mip.INFINITY if outcome.answer is Answer.OPEN else outcome.bound * (1 - _TOLERANCE)


class Relaxation:
    """What is kept of a solved relaxation.

    Attributes:
        units: How many units it uses, which may be a fraction.
    """

    def __init__(
        self, model: Model, objective: Objective, outcome: mip.Outcome, trips: int
    ) -> None:
        assert outcome.values is not None
        values, prices = outcome.values, outcome.reduced_costs or [0.0] * len(outcome.values)
        self.units = sum(values[variable] for variable in model.counts)
        self._objective, self._trips, self._bound = objective, trips, safe_bound(outcome)
        # Every option with its reduced cost, which is 0 for a used one, cheapest first.
        self._options = sorted(
            ((max(0, prices[v]) * (values[v] <= _USED), option) for option, v in model.options),
            key=lambda pair: pair[0],
        )
        self._support = [option for option, v in model.options if values[v] > _USED]

    @property
    def size(self) -> int:
        """How many options the model has."""
        return len(self._options)

    @property
    def support(self) -> int:
        """How many of them the relaxation uses."""
        return len(self._support)

    def least_cost(self, units: float) -> float:
        """A lower bound on the cost of any plan with at most so many units.

        `units` must be within the objective's limit, and the objective must weigh the cost by 1.
        """
        return self._bound - self._objective.unit * units

    def kernel(self, beyond: int) -> list[Domain]:
        """Domains with the options that are used, and `beyond` of the cheapest others."""
        used = set(map(id, self._support))
        others = [option for _, option in self._options if id(option) not in used]
        return _domains([*self._support, *others[:beyond]], self._trips)

    def up_to(self, units: float, cost: float) -> list[Domain]:
        """Domains that hold every plan with at most so many units and so much cost."""
        slack = cost - self.least_cost(units) + _TOLERANCE * (1 + abs(self._bound))
        return _domains((option for price, option in self._options if price <= slack), self._trips)


def _domains(options: Iterable[Option], trips: int) -> list[Domain]:
    """The domains that some options make. A train is left out unless it has one at each end."""
    found: list[dict[tuple[int, ...], Sequence[list[Blocks]]]] = [{} for _ in range(trips)]
    for option in options:
        found[option.trip].setdefault(option.train, ([], []))[option.arriving].append(option.blocks)
    return [{train: Ways(*ends) for train, ends in own.items() if all(ends)} for own in found]
