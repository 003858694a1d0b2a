"""The kind `shunting`."""

from typing import TYPE_CHECKING, Any

from sidings.cpmodels import shunting as solver
from sidings.explaining.shunting import explain
from sidings.kinds.kind import Kind
from sidings.reports.shunting.page import page
from sidings.reports.shunting.work_list import work_list
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario, tables
from sidings.validators import shunting as validator

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def _plot(scenario: ShuntingScenario, _: ShuntingPlan | None, *arguments: Any) -> "Axes":
    from sidings.reports.shunting import plots

    return plots.plot(scenario, *arguments)


KIND = Kind(
    plan_type=ShuntingPlan,
    prepare=solver.prepare,
    validate=validator.validate,
    spelled_out=validator.spelled_out,
    work_list=work_list,
    explain=explain,
    page=page,
    plot=_plot,
    read_plan=tables.read_plan,
    plan_tables=tables.plan_tables,
    scenario_tables=tables.scenario_tables,
)
