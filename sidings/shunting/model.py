"""The CP-SAT model of a shunting scenario, open to a user's own rules. See docs/guides/model.md.

OR-Tools is imported only when a model is built, so that importing sidings stays quick.
"""

import os
import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.kinds import OpenModel
from sidings.scenarios.core import files, values
from sidings.scenarios.core.errors import InputError, inside, quoted, require, warn
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario

if TYPE_CHECKING:
    from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT

    from sidings.cpmodels.backends.expressions import Linear
    from sidings.cpmodels.shunting.opened import OpenJob

_FORMATS = {".pbtxt": "model.txt", ".txt": "model.txt", ".pb": "model.pb"}
"""For each ending of an export, a name that makes OR-Tools write text or binary."""


class ShuntingModel(OpenModel[ShuntingScenario, ShuntingPlan]):
    """The CP-SAT model of a shunting scenario, to which you may add constraints and objectives.

    Its solutions are exactly the valid plans of up to `max_moves` moves. Give it to `sidings.solve`
    in place of the scenario. It can be extended and solved again.

    Args:
        scenario: The yard and its timetable. It may not be a recovery.
        max_moves: The most moves that a plan may have. It counts as one of your constraints, and a
            result says so if it may matter. The model grows quickly with it.

    Attributes:
        scenario: As given.
        cp: OR-Tools' `CpModel`, for variables and constraints of your own.
        variables: The decisions of a plan, by the names in the scenario.

    Raises:
        InputError: An argument is wrong, or the model would be too large.
    """

    def __init__(self, scenario: ShuntingScenario, *, max_moves: int) -> None:
        if not isinstance(scenario, ShuntingScenario):
            is_path = isinstance(scenario, str | os.PathLike)
            cure = "read the file with sidings.load" if is_path else "only those have an open model"
            raise InputError(f"is not a shunting scenario; {cure}", "scenario")
        if scenario.recovery is not None:
            raise InputError("is a recovery, which has no open model; use replan", "scenario")
        with inside("max_moves"):
            max_moves = values.count(max_moves)

        from sidings.cpmodels.backends.expressions import linear
        from sidings.cpmodels.shunting import model, opened
        from sidings.cpmodels.shunting.model.named import NamedVariables, Register

        self._v = opened.build(scenario, max_moves)
        self._register = Register(scenario, self._v)
        self.scenario: ShuntingScenario = scenario
        self.cp: CpModel = self._v.model
        self.cp.name = scenario.name or ""
        self.variables: NamedVariables = NamedVariables(self._register)
        objectives = zip(self._v.problem.keys, model.objectives(self._v), strict=True)
        self._keys: dict[str, Linear] = {key: linear(self.cp, each) for key, each in objectives}
        self._parameters: dict[str, object] = {}
        # The register keeps its own count, since it goes on defining variables.
        self._built_constraints = len(self.cp.proto.constraints) - self._register.constraint_count
        self._last_job: OpenJob | None = None

    @property
    def objective(self) -> dict[str, "LinearExprT"]:
        """The expression for each key of the objective, the most important first."""
        return {name: key.expression for name, key in self._keys.items()}

    def add_objective(
        self, name: str, expression: "LinearExprT", *, before: str | None = None
    ) -> None:
        """Add a key to the objective, to be minimised. To maximise something, add its negative.

        Args:
            name: The key in a result's `objective` and `bound`. If you have added this key
                before, the expression is added to it.
            expression: A sum of the model's variables with whole coefficients.
            before: The key that it outranks, such as "moves". By default a new key comes last.

        Raises:
            InputError: The name is one of the scenario's keys, `before` is no key, or the
                expression is of another sort or can exceed 10**15. The model is then unchanged.
        """
        from sidings.cpmodels.backends.expressions import LARGEST, linear
        from sidings.cpmodels.shunting.problem import KEYS

        with inside("name"):
            name = values.name(name)
        if name in KEYS:
            raise InputError(f"{quoted(name)} is counted by the replay; choose another", "name")
        others = [key for key in self._keys if key != name]
        require("key", None if before is None else str(before), others, "before")
        key = linear(self.cp, expression)
        if name in self._keys:
            key = linear(self.cp, self._keys[name].expression + key.expression)
        if max(map(abs, key.limits())) > LARGEST:
            problem = "can exceed 10**15; use smaller weights or domains, or several keys"
            raise InputError(problem, "expression")
        keys = {**self._keys, name: key}
        if before is not None:
            others.insert(others.index(before), name)
            keys = {each: keys[each] for each in others}
        self._keys = keys

    def set_parameters(self, **parameters: object) -> None:
        """Set CP-SAT's parameters by name for later solves, such as `log_search_progress=True`.

        Raises:
            InputError: A name is unknown, a value is wrong, or the parameter is one that `solve`
                sets or that would make a proof false. No parameter is changed then.
        """
        from sidings.cpmodels.backends.parameters import checked_parameters

        self._parameters = checked_parameters({**self._parameters, **parameters})

    def value(self, expression: "LinearExprT") -> int:
        """The value of a variable, or a sum of variables, in the plan of the latest solve.

        Raises:
            InputError: There is no such plan, or you made the variable after that solve.
        """
        from sidings.cpmodels.backends.expressions import linear

        solution = self._last_job.handed_out if self._last_job else None
        if solution is None:
            raise InputError("the model has no plan to read; solve it, and check the status")

        def value_of(variable: "IntVar") -> int:
            if variable.index < len(solution.values):
                return solution.values[variable.index]
            if variable.index in self._register.formulas:
                return int(self._register.formulas[variable.index](value_of))
            raise InputError(f"{quoted(variable.name)} is newer than the plan; solve again")

        return linear(self.cp, expression).value(value_of)

    def export(self, path: files.FilePath) -> dict[str, int]:
        """Write the model, with all that you added, as a `CpModelProto` for any CP-SAT program.

        That format has one objective, so the keys are weighted such that each outranks all after
        it. Last keys that would make the sum too large are left out, with an InputWarning.

        Args:
            path: Its ending chooses the form: `.pbtxt` or `.txt` for text, `.pb` for binary.

        Returns:
            The weight of each key in the file's objective.

        Raises:
            InputError: The ending is unknown, the file cannot be written, or the model is invalid.
        """
        from sidings.cpmodels.backends.expressions import ranking_weights

        draft_name = _FORMATS.get(Path(path).suffix.lower())
        if draft_name is None:
            problem = "has an unknown ending; use .pbtxt or .txt for text, or .pb for binary"
            raise InputError(problem, source=os.fspath(path))
        files.check_writable(path)
        self._check()
        weights = dict(zip(self._keys, ranking_weights(list(self._keys.values())), strict=False))
        if left_out := [name for name in self._keys if name not in weights]:
            warn(f"one objective cannot hold all keys, so it lacks {listed(left_out)}", str(path))
        whole = self.cp.clone()
        whole.minimize(sum(self._keys[name].expression * weights[name] for name in weights))
        with tempfile.TemporaryDirectory() as folder:
            draft = Path(folder, draft_name)
            if not whole.export_to_file(str(draft)):
                raise InputError("cannot be drafted; make room in the folder", source=folder)
            files.write_bytes(path, draft.read_bytes())
        return weights

    def _prepare(self, control: Control, start: ShuntingPlan | None, /) -> Solve[ShuntingPlan]:
        from sidings.cpmodels.shunting.opened import OpenJob

        self._check()
        defined = self._built_constraints + self._register.constraint_count
        is_extended = len(self.cp.proto.constraints) > defined or bool(self.cp.proto.assumptions)
        self._last_job = OpenJob(
            self.scenario, self._v, self._keys, self._parameters, control, is_extended
        )
        return self._last_job.prepare(start)

    def _added_keys(self) -> set[str]:
        return self._keys.keys() - self._v.problem.keys

    def _check(self) -> None:
        """Raise InputError if what the user has put into `cp` cannot be solved."""
        if self.cp.has_objective() or self.cp.proto.has_floating_point_objective():
            raise InputError(
                "has an objective of its own, which would have no place among the keys; "
                "call cp.clear_objective(), and use add_objective",
                "cp",
            )
        if fault := self.cp.validate():
            raise InputError(
                f"is invalid ({' '.join(fault.split())}); correct what you added", "cp"
            )
