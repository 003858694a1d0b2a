"""Solve linear programmes with GLOP, in this process, which saves starting one for HiGHS.

MathOpt is called with its protocol buffers. Its `mathopt` classes would add a quarter of a second
of imports, and a Python object for each variable of each solution. Presolve is always off: no
proof should rest on it, and it would throw away the basis that a repeated solve starts from.
"""

import math
from collections.abc import Iterable, Mapping, Sequence, Set
from datetime import timedelta
from typing import TYPE_CHECKING

from sidings.cpmodels.backends.mip.highs import Outcome
from sidings.cpmodels.backends.mip.program import Program
from sidings.cpmodels.backends.mip.worker import model_proto
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Answer, SolverBug

if TYPE_CHECKING:
    from ortools.math_opt.model_pb2 import ModelProto
    from ortools.math_opt.model_update_pb2 import ModelUpdateProto

_SECONDS_A_COEFFICIENT = 3e-6  # An estimate of effort. More gives other tasks more turns.
_LONGEST_RUN = 1e7  # These seconds stand for no limit, which a protocol buffer cannot hold.


def relax(program: Program, control: Control) -> Outcome:
    """Solve a programme without its whole-number conditions. Raises Stopped if the solve ends."""
    control.check()
    glop = _Glop(model_proto(vars(program), relaxed=True), use_dual_simplex=True)
    return glop.solve(control, _SECONDS_A_COEFFICIENT * len(program.coefficients))


class DivingProgram:
    """A programme's relaxation in which variables are held at 0 and freed again, as in a dive.

    Each solve starts from the basis of the one before.
    """

    def __init__(self, program: Program) -> None:
        self._program = program
        model = model_proto(vars(program), relaxed=True)
        # The coefficients are small whole numbers, and scaling them only adds pivots.
        self._glop = _Glop(model, use_dual_simplex=True, use_scaling=False)
        self._held: Set[int] = frozenset()

    def solve(self, held: Set[int], control: Control) -> Outcome:
        """Solve with just these variables held at 0. Raises Stopped if the solve ends first."""
        from ortools.math_opt import model_update_pb2

        update, changed = model_update_pb2.ModelUpdateProto(), sorted(held ^ self._held)
        limits = update.variable_updates.upper_bounds
        limits.ids.extend(changed)
        limits.values.extend(0 if each in held else self._program.upper[each] for each in changed)
        self._glop.update(update)
        self._held = frozenset(held)
        return self._glop.solve(control, _SECONDS_A_COEFFICIENT * len(self._program.coefficients))


class ColumnProgram:
    """A linear programme to be minimised that gains columns, as in column generation.

    Each solve starts from the basis of the one before. Rows and columns are numbered from 0.

    Args:
        rows: The least and the greatest value of each row.
        scaling: Whether GLOP scales the matrix, which is wasted on one of zeros and ones.
    """

    def __init__(self, rows: Sequence[tuple[float, float]], *, scaling: bool = True) -> None:
        from ortools.math_opt import model_pb2, model_update_pb2

        model = model_pb2.ModelProto()
        model.linear_constraints.ids.extend(range(len(rows)))
        model.linear_constraints.lower_bounds.extend(low for low, _ in rows)
        model.linear_constraints.upper_bounds.extend(high for _, high in rows)
        self._glop = _Glop(model, use_scaling=scaling)
        self._update = model_update_pb2.ModelUpdateProto()
        self._column_count = 0
        self._coefficient_count = 0
        self._new_costs: list[float] = []
        self._new_entries: list[tuple[int, int, float]] = []

    def add_column(self, cost: float, coefficients: Mapping[int, float]) -> int:
        """Add a variable of at least 0, with its coefficients by row, and return its number."""
        column = self._column_count
        self._column_count += 1
        self._coefficient_count += len(coefficients)
        self._new_costs.append(cost)
        self._new_entries += [(row, column, each) for row, each in coefficients.items()]
        return column

    def forbid_only(self, columns: Iterable[int]) -> None:
        """Hold these columns at 0, and free all others."""
        self._send_new_columns()
        forbidden, every = set(columns), range(self._column_count)
        limits = self._update.variable_updates.upper_bounds
        limits.ids.extend(every)
        limits.values.extend(0 if column in forbidden else math.inf for column in every)
        self._send_update()

    def solve(self, control: Control) -> Outcome:
        """Solve the programme as it now stands. Raises Stopped if the solve ends first."""
        self._send_new_columns()
        return self._glop.solve(control, _SECONDS_A_COEFFICIENT * self._coefficient_count)

    def _send_new_columns(self) -> None:
        """Pass the columns that were added since the last solve to GLOP, in one update."""
        count = len(self._new_costs)
        columns = range(self._column_count - count, self._column_count)
        variables = self._update.new_variables
        variables.ids.extend(columns)
        variables.lower_bounds.extend([0] * count)
        variables.upper_bounds.extend([math.inf] * count)
        variables.integers.extend([False] * count)
        costs = self._update.objective_updates.linear_coefficients
        costs.ids.extend(columns)
        costs.values.extend(self._new_costs)
        entries = sorted(self._new_entries)  # MathOpt takes them row by row.
        matrix = self._update.linear_constraint_matrix_updates
        matrix.row_ids.extend([row for row, _, _ in entries])
        matrix.column_ids.extend([column for _, column, _ in entries])
        matrix.coefficients.extend([coefficient for _, _, coefficient in entries])
        self._new_costs, self._new_entries = [], []
        self._send_update()

    def _send_update(self) -> None:
        self._glop.update(self._update)
        self._update.Clear()


class _Glop:
    """One instance of the solver. OR-Tools is imported only when the first is made."""

    def __init__(self, model: "ModelProto", **settings: bool) -> None:
        from ortools.math_opt import parameters_pb2
        from ortools.math_opt.core.python import solver

        self.solver = solver.new(
            parameters_pb2.SOLVER_TYPE_GLOP, model, parameters_pb2.SolverInitializerProto()
        )
        self._parameters = parameters_pb2.SolveParametersProto(
            glop={"use_preprocessing": False, **settings}
        )

    def update(self, changes: "ModelUpdateProto") -> None:
        """Change the model, and keep the basis."""
        if not self.solver.update(changes):
            raise SolverBug("GLOP refused a change to a linear programme")

    def solve(self, control: Control, effort: float) -> Outcome:
        """Solve the model as it stands, and book `effort` for it. Raises Stopped if time is up."""
        from ortools.math_opt import callback_pb2, model_parameters_pb2, result_pb2
        from ortools.util.python.solve_interrupter import SolveInterrupter

        seconds = min(control.remaining, _LONGEST_RUN)
        self._parameters.time_limit.FromTimedelta(timedelta(seconds=seconds))
        interrupter = SolveInterrupter()
        with control.on_stop(interrupter.interrupt):
            result = self.solver.solve(
                self._parameters,
                model_parameters_pb2.ModelSolveParametersProto(),
                None,  # no log
                callback_pb2.CallbackRegistrationProto(),
                None,  # no callback
                interrupter.pybind_interrupter,
            )
        control.check()
        if result.termination.reason in (
            result_pb2.TERMINATION_REASON_INFEASIBLE,
            result_pb2.TERMINATION_REASON_INFEASIBLE_OR_UNBOUNDED,  # Ours are all bounded.
        ):
            return Outcome(Answer.IMPOSSIBLE, math.inf, None, effort)
        if result.termination.reason != result_pb2.TERMINATION_REASON_OPTIMAL:
            return Outcome(Answer.OPEN, -math.inf, None, effort)
        primal, dual = result.solutions[0].primal_solution, result.solutions[0].dual_solution
        return Outcome(
            Answer.SOLVED,
            primal.objective_value,
            primal.variable_values.values[:],
            effort,
            dual.reduced_costs.values[:],
            dual.dual_values.values[:],
        )
