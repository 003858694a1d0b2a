"""What the rivals share: a MIP under a deadline, and the form of their answers."""

import math
import time
from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from attrs import frozen
from ortools.linear_solver import pywraplp

from sidings import Status
from sidings.cpmodels.cpsat import CLAUSE_LEARNING
from sidings.cpmodels.shunting.schedule import Schedule

BACKENDS = ("CLAUSES", "CP_SAT", "SCIP", "HIGHS")
"""CLAUSES is CP-SAT with the settings that sidings uses for its own model."""

Variable = Any


@frozen
class Answer:
    status: Status
    schedule: Schedule | None = None
    bound: int | None = None


class Mip:
    def __init__(self, backend: str, seconds: float, workers: int) -> None:
        self._deadline = time.perf_counter() + seconds
        self.solver = pywraplp.Solver.CreateSolver("CP_SAT" if backend == "CLAUSES" else backend)
        self.solver.SuppressOutput()
        if backend == "CLAUSES":
            settings = " ".join(f"{name}:{value}" for name, value in CLAUSE_LEARNING.items())
            self.solver.SetSolverSpecificParametersAsString(settings.lower())
            self.solver.SetNumThreads(1)
        if backend == "CP_SAT":  # the others search in one thread
            self.solver.SetNumThreads(workers)
        if backend == "HIGHS":
            self.solver.SetSolverSpecificParametersAsString("output_flag=false")

    def binary(self, cost: float = 0) -> Variable:
        variable = self.solver.BoolVar("")
        self.solver.Objective().SetCoefficient(variable, cost)
        return variable

    def whole(self, most: int, cost: float = 0) -> Variable:
        variable = self.solver.IntVar(0, most, "")
        self.solver.Objective().SetCoefficient(variable, cost)
        return variable

    def row(self, low: float, terms: Iterable[tuple[float, Variable]], high: float) -> Any:
        merged: dict[int, float] = defaultdict(float)
        for coefficient, variable in terms:
            merged[variable.index()] += coefficient
        row = self.solver.Constraint(low, high)
        for index, coefficient in merged.items():
            row.SetCoefficient(self.solver.variable(index), coefficient)
        return row

    def solve(self) -> Status:
        if (left := self._deadline - time.perf_counter()) <= 0.001:
            return Status.UNKNOWN
        self.solver.SetTimeLimit(int(left * 1000))
        statuses = {
            pywraplp.Solver.OPTIMAL: Status.OPTIMAL,
            pywraplp.Solver.FEASIBLE: Status.FEASIBLE,
            pywraplp.Solver.INFEASIBLE: Status.INFEASIBLE,
        }
        return statuses.get(self.solver.Solve(), Status.UNKNOWN)

    def bound(self) -> int:
        return math.ceil(max(0.0, float(self.solver.Objective().BestBound())) - 1e-6)


def is_set(variable: Variable) -> bool:
    return bool(variable.solution_value() > 0.5)


def plus(variables: Iterable[Variable]) -> list[tuple[float, Variable]]:
    return [(1, variable) for variable in variables]


def minus(variables: Iterable[Variable]) -> list[tuple[float, Variable]]:
    return [(-1, variable) for variable in variables]
