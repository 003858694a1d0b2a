"""Run a CP-SAT model under a Control. Importing this takes half a second, so do it late."""

import math
from collections.abc import Callable, Iterable
from typing import Any

from attrs import frozen
from ortools.sat.python import cp_model

from sidings.cpmodels.control import Control
from sidings.cpmodels.results import Answer, SolverBug

Model = cp_model.CpModel
Bool = cp_model.IntVar
Number = cp_model.LinearExpr | int
Domain = cp_model.Domain
Literal = cp_model.LiteralT
Expression = cp_model.LinearExprT
Value = Callable[[Any], int]

_SECONDS_A_CONSTRAINT = 1e-5

# Pure clause learning, with little time spent before the search: best for yes-or-no questions.
CLAUSE_LEARNING: dict[str, Any] = {
    "linearization_level": 0,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "cp_model_presolve": False,
    "use_sat_inprocessing": False,
}


@frozen
class Outcome:
    answer: Answer
    bound: int
    """On the objective; meaningless if the answer is IMPOSSIBLE."""
    value: Value | None
    """Reads the best solution, if there is one."""
    effort: float
    """Roughly the seconds spent, building included, but the same in every run."""


def total(terms: Iterable[Expression]) -> cp_model.LinearExpr:
    return cp_model.LinearExpr.sum(list(terms))


def run(
    model: Model,
    control: Control,
    effort: float,
    *,
    workers: int = 1,
    attempt: int = 0,
    on_solution: Callable[[Value], object] | None = None,
    **parameters: object,
) -> Outcome:
    """Search for at most `effort` deterministic seconds, which makes one worker repeatable."""
    solver = cp_model.CpSolver()
    settings = {
        "num_workers": workers,
        "random_seed": (control.seed + 7919 * attempt) % 2**31,
        "max_deterministic_time": effort,
        "max_time_in_seconds": control.remaining,
        "catch_sigint_signal": False,
        **parameters,
    }
    for name, setting in settings.items():
        setattr(solver.parameters, name, setting)
    with control.on_stop(solver.stop_search):
        status = solver.solve(model, _Reporter(on_solution) if on_solution else None)
    if status == cp_model.MODEL_INVALID:
        raise SolverBug(f"CP-SAT refused a model ({model.validate() or solver.solution_info()})")
    spent = solver.deterministic_time + _SECONDS_A_CONSTRAINT * len(model.proto.constraints)
    if status == cp_model.INFEASIBLE:
        return Outcome(Answer.IMPOSSIBLE, 0, None, spent)
    bound = solver.best_objective_bound
    return Outcome(
        Answer.SOLVED if status == cp_model.OPTIMAL else Answer.OPEN,
        math.ceil(bound - 1e-6) if math.isfinite(bound) else 0,
        solver.value if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None,
        spent,
    )


class _Reporter(cp_model.CpSolverSolutionCallback):
    def __init__(self, report: Callable[[Value], object]) -> None:
        super().__init__()
        self._report = report

    def on_solution_callback(self) -> None:
        self._report(self.value)
