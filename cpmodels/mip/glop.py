"""Solve a programme's relaxation in this process, which saves starting one for HiGHS."""

import math

from sidings.cpmodels.control import Control
from sidings.cpmodels.mip.highs import Outcome
from sidings.cpmodels.mip.program import Program
from sidings.cpmodels.results import Answer

_SECONDS_A_COEFFICIENT = 3e-6
_BATCH = 20_000


def relax(program: Program, control: Control) -> Outcome:
    from ortools.linear_solver import pywraplp

    solver = pywraplp.Solver.CreateSolver("GLOP")
    solver.SetSolverSpecificParametersAsString("use_dual_simplex: true")
    variables = [
        solver.NumVar(*each, "") for each in zip(program.lower, program.upper, strict=True)
    ]
    for variable, cost in zip(variables, program.costs, strict=True):
        solver.Objective().SetCoefficient(variable, cost)
    limits = zip(program.row_lower, program.row_upper, strict=True)
    rows = [solver.Constraint(*each) for each in limits]
    for index, row in enumerate(program.rows):
        if not index % _BATCH:
            control.check()
        rows[row].SetCoefficient(variables[program.columns[index]], program.coefficients[index])
    with control.on_stop(solver.InterruptSolve):
        status = solver.Solve()
    control.check()
    effort = _SECONDS_A_COEFFICIENT * len(program.coefficients)
    if status == solver.INFEASIBLE:
        return Outcome(Answer.IMPOSSIBLE, math.inf, None, effort)
    if status != solver.OPTIMAL:
        return Outcome(Answer.OPEN, -math.inf, None, effort)
    return Outcome(
        Answer.SOLVED,
        solver.Objective().Value(),
        [variable.solution_value() for variable in variables],
        effort,
        [variable.reduced_cost() for variable in variables],
        [row.dual_value() for row in rows],
    )
