"""The one table that ties each kind of scenario to its plan, solver, validator and report."""

from collections.abc import Callable
from typing import Any

from attrs import frozen

from sidings.cpmodels import shunting as shunting_solver
from sidings.cpmodels.control import Control
from sidings.cpmodels.solving import Solve
from sidings.reports import shunting as shunting_report
from sidings.reports.table import Table
from sidings.scenarios.errors import InputError
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.validators import shunting as shunting_validator
from sidings.validators.verdict import Verdict


@frozen
class Kind:
    plan_type: type
    prepare: Callable[[Any, Control, Any], Solve]
    validate: Callable[[Any, Any], Verdict]
    spelled_out: Callable[[Any, Verdict], Any]
    work_list: Callable[[Any, Any, Verdict], Table]


KINDS: dict[type, Kind] = {
    ShuntingScenario: Kind(
        ShuntingPlan,
        shunting_solver.prepare,
        shunting_validator.validate,
        shunting_validator.spelled_out,
        shunting_report.work_list,
    ),
}


def kind_of(scenario: object) -> Kind:
    if type(scenario) not in KINDS:
        raise InputError(f"{_described(scenario)} is not a scenario; {_cure(scenario, 'scenario')}")
    return KINDS[type(scenario)]


def check_plan(kind: Kind, plan: object) -> None:
    if not isinstance(plan, kind.plan_type):
        raise InputError(
            f"{_described(plan)} is not a plan for this scenario; {_cure(plan, 'plan')}"
        )


def _described(thing: object) -> str:
    if hasattr(thing, "kind"):
        return f'kind "{thing.kind}"'
    return "None" if thing is None else f"a {type(thing).__name__}"


def _cure(thing: object, wanted: str) -> str:
    if hasattr(thing, "kind"):
        return "give the scenario first and its plan second"
    if thing is None and wanted == "plan":
        return "a result has a plan only if its status is optimal or feasible"
    return f"read the {wanted} with sidings.load, or build one"
