"""The one table that ties each kind of scenario to its plan, solver, validator and report."""

from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

from attrs import frozen

from sidings.cpmodels import shunting as shunting_solver
from sidings.cpmodels.control import Control
from sidings.cpmodels.solving import Solve
from sidings.explaining import shunting as shunting_explainer
from sidings.explaining.explanation import Explanation
from sidings.explaining.probing import Prober
from sidings.reports.page import Page
from sidings.reports.shunting import page as shunting_page
from sidings.reports.shunting import work_list as shunting_work_list
from sidings.reports.table import Table
from sidings.scenarios.errors import InputError
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting import tables as shunting_tables
from sidings.scenarios.tables.cells import Reading
from sidings.scenarios.tables.grids import Grid
from sidings.scenarios.tables.writing import Rows
from sidings.validators import shunting as shunting_validator
from sidings.validators.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@frozen(kw_only=True)
class Kind:
    plan_type: type
    prepare: Callable[[Any, Control, Any], Solve]
    validate: Callable[[Any, Any], Verdict]
    spelled_out: Callable[[Any, Verdict], Any]
    work_list: Callable[[Any, Any, Verdict], Table]
    explain: Callable[[Any, Prober], Explanation]
    page: Callable[[Any, Any, Verdict | None], Page]
    plot: Callable[..., "Axes"]
    read_plan: Callable[[Any, Sequence[Grid], str, Reading], Any]
    plan_tables: Callable[[Any, Any], Mapping[str, Rows]]
    scenario_tables: Callable[[Any], Mapping[str, Rows]]


def _plot_shunting(*arguments: Any) -> "Axes":
    from sidings.reports.shunting import plots

    return plots.plot(*arguments)


KINDS: dict[type, Kind] = {
    ShuntingScenario: Kind(
        plan_type=ShuntingPlan,
        prepare=shunting_solver.prepare,
        validate=shunting_validator.validate,
        spelled_out=shunting_validator.spelled_out,
        work_list=shunting_work_list.work_list,
        explain=shunting_explainer.explain,
        page=shunting_page.page,
        plot=_plot_shunting,
        read_plan=shunting_tables.read_plan,
        plan_tables=shunting_tables.plan_tables,
        scenario_tables=shunting_tables.scenario_tables,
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
