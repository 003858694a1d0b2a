"""Look at a plan: as a page, or in Matplotlib."""

from datetime import timedelta
from typing import TYPE_CHECKING

from sidings.api.results import Result, report_of
from sidings.kinds import checked_plan, kind_of
from sidings.reports.page import Report, render, render_sheets
from sidings.reports.summary import Summary, verdict_summary
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import PlanT, Scenario, ScenarioT
from sidings.scenarios.formats.tables import typed
from sidings.validators.core.verdict import Verdict

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def report(
    scenario: Scenario[ScenarioT, PlanT], plan: PlanT | Result[PlanT, ScenarioT] | None = None
) -> Report:
    """Make one self-contained HTML page about a plan, valid or not.

    Args:
        scenario: What the plan is for.
        plan: A plan; or the result of solving the scenario, whose status and explanation are then
            shown too; or None for the scenario alone.

    Returns:
        The page. It can be saved, and a notebook shows it.

    Raises:
        InputError: The plan is of another kind, or is the result for another scenario.
    """
    verdict = _verdict(scenario, plan)
    if isinstance(plan, Result):
        return report_of(plan)
    summary = Summary("no plan given", "open") if verdict is None else verdict_summary(verdict)
    return render(kind_of(scenario).page(scenario, plan, verdict), summary, scenario.warnings)


def stabling_sheet(scenario: Scenario[ScenarioT, PlanT], plan: PlanT) -> Report:
    """Make the report's stabling sheets a page of their own. Each night is printed on one sheet.

    Raises:
        InputError: The plan is of another kind, or the scenario is no yard or site.
    """
    kind = kind_of(scenario)
    verdict = kind.validate(scenario, checked_plan(scenario, plan))
    page = kind.page(scenario, plan, verdict)
    if not page.sheets:
        raise InputError(f'kind "{scenario.kind}" has no stabling sheet; print its report instead')
    return render_sheets(page, verdict_summary(verdict))


def plot(
    scenario: Scenario[ScenarioT, PlanT],
    plan: PlanT | Result[PlanT, ScenarioT] | None = None,
    *,
    view: str | None = None,
    at: str | timedelta | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Draw a plan, valid or not, with Matplotlib. Needs the extra `plot`.

    Args:
        scenario: What the plan is for.
        plan: A plan, or the result of solving the scenario. Some views need none.
        view: Which picture; docs/guides/reports.md lists those of each kind.
        at: The moment that the view `yard` shows; by default the fullest.
        ax: Where to draw; by default in a new figure.

    Returns:
        The axes. In a chart against time, x is hours from the first midnight.

    Raises:
        InputError: The plan does not belong to the scenario, as for `report`. Or there is no such
            view, or the view needs a plan, or it takes no moment.
        ImportError: Matplotlib is not installed.
    """
    return draw(scenario, plan, view, at, ax, for_file=False)


def draw(
    scenario: Scenario[ScenarioT, PlanT],
    plan: PlanT | Result[PlanT, ScenarioT] | None,
    view: str | None,
    at: str | timedelta | None,
    ax: "Axes | None",
    for_file: bool,
) -> "Axes":
    """Do what `plot` does. With `for_file`, a new figure is only to be saved, and has no window."""
    verdict = _verdict(scenario, plan)
    shown = plan.plan if isinstance(plan, Result) else plan
    moment = None if at is None else typed.moment(at, kind_of(scenario).horizon(scenario), "at")
    return kind_of(scenario).plot(scenario, shown, verdict, view, moment, ax, for_file)


def _verdict(
    scenario: Scenario[ScenarioT, PlanT], plan: PlanT | Result[PlanT, ScenarioT] | None
) -> Verdict | None:
    """Replay the plan, if there is one, after checking that it belongs to the scenario."""
    kind = kind_of(scenario)
    if isinstance(plan, Result):
        if plan.scenario != scenario:
            raise InputError("is the result for another scenario; give its plan instead", "plan")
        plan = plan.plan
    if plan is None:
        return None
    return kind.validate(scenario, checked_plan(scenario, plan))
