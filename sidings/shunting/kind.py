"""Ties the kind `shunting` to its solver, validator, tables and views."""

from collections.abc import Mapping, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.shunting import prepare
from sidings.cpmodels.shunting.pins.solver import prepare_pinned
from sidings.cpmodels.shunting.recovering import prepare_recovery
from sidings.kinds import Kind, Replanning
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.writing import Rows
from sidings.scenarios.shunting import Action, Depart, ShuntingPlan, ShuntingScenario, tables
from sidings.scenarios.shunting.changes import ShuntingChanges
from sidings.scenarios.shunting.scenario import horizon
from sidings.scenarios.shunting.tables.changes import CHANGES, read_changes
from sidings.shunting.explain import explain
from sidings.shunting.fallback.search import YardFallbacks
from sidings.shunting.pinning import check_past
from sidings.shunting.replan import disrupted, less_short
from sidings.shunting.report.differences import differences
from sidings.shunting.report.page import overview, page
from sidings.shunting.report.work_list import work_list
from sidings.sim.shunting import Trace, replay
from sidings.validators.core.verdict import Verdict
from sidings.validators.shunting import past_fault, spelled_out, validate
from sidings.validators.shunting.recovery import situation

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_REPLAY_SECONDS_A_UNIT = 1.5e-4


class _Replanning(Replanning[ShuntingScenario, ShuntingPlan, ShuntingChanges, Trace]):
    changes_layout = CHANGES
    repairs = True
    last_resort_warning = (
        "there is no plan with every departure complete, so some that were to have a lost "
        "unit run without it; to choose others, reform or cancel them"
    )
    disrupted = staticmethod(disrupted)
    less_eased = staticmethod(less_short)
    differences = staticmethod(differences)

    def no_changes(self) -> ShuntingChanges:
        return ShuntingChanges(())

    def read_changes(
        self, scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading
    ) -> tuple[ShuntingChanges, list[Row]]:
        found = read_changes(scenario, rows, reading)
        return ShuntingChanges(found.values()), list(found)

    def undisturbed(
        self,
        scenario: ShuntingScenario,
        plan: ShuntingPlan,
        at: timedelta | None,
        no_changes: ShuntingChanges,
    ) -> ShuntingScenario:
        return disrupted(scenario, plan, at, no_changes, checks_past=False)

    def last_resort(
        self,
        scenario: ShuntingScenario,
        plan: ShuntingPlan,
        at: timedelta | None,
        changes: ShuntingChanges,
    ) -> ShuntingScenario:
        return disrupted(scenario, plan, at, changes, short=True)

    def carried_over(self, recovery: ShuntingScenario) -> ShuntingPlan:
        assert recovery.recovery is not None
        return recovery.recovery.plan


class _Shunting(Kind[ShuntingScenario, ShuntingPlan, Trace]):
    plan_type = ShuntingPlan
    validate = staticmethod(validate)
    spelled_out = staticmethod(spelled_out)
    horizon = staticmethod(horizon)
    work_list = staticmethod(work_list)
    overview = staticmethod(overview)
    page = staticmethod(page)
    explain = staticmethod(explain)
    read_scenario = staticmethod(tables.read_scenario)
    plan_tables = staticmethod(tables.plan_tables)

    def prepare(
        self, scenario: ShuntingScenario, control: Control, start: ShuntingPlan | None
    ) -> Solve[ShuntingPlan]:
        if scenario.recovery is None:
            return (prepare_pinned if scenario.pins else prepare)(scenario, control, start)
        if violation := past_fault(scenario):
            problem = f"has an invalid past ({violation}); replan the old scenario"
            raise InputError(problem, "recovery")
        check_past(scenario)
        return prepare_recovery(scenario, control, start, situation(scenario, scenario.recovery))

    def replay_seconds(self, scenario: ShuntingScenario) -> float:
        return _REPLAY_SECONDS_A_UNIT * len(scenario.fleet)

    def fallbacks(self, scenario: ShuntingScenario) -> YardFallbacks:
        return YardFallbacks(scenario, self.prepare)

    def can_harden(self, scenario: ShuntingScenario) -> bool:
        return scenario.recovery is None

    def harden(
        self, scenario: ShuntingScenario, control: Control, plan: ShuntingPlan
    ) -> Solve[ShuntingPlan]:
        from sidings.cpmodels.shunting.hardening import harden

        return harden(scenario, control, plan)

    def plot(
        self,
        scenario: ShuntingScenario,
        plan: ShuntingPlan | None,
        verdict: Verdict[Trace] | None,
        view: str | None,
        at: timedelta | None,
        ax: "Axes | None",
        for_file: bool,
    ) -> "Axes":
        from sidings.shunting.report import yard_plot

        view = yard_plot.check_view(view, at, has_plan=verdict is not None)
        if view == "yard" and verdict is not None:
            return yard_plot.plot(scenario, verdict, at, ax, for_file)
        return super().plot(scenario, plan, verdict, view, at, ax, for_file)

    def read_plan(
        self, scenario: ShuntingScenario, grids: Sequence[Grid], source: str, reading: Reading
    ) -> ShuntingPlan:
        return tables.read_plan(scenario, grids, source, reading, _in_standing_order)

    def scenario_tables(self, scenario: ShuntingScenario) -> Mapping[str, Rows]:
        if scenario.recovery:
            raise InputError("a recovery is saved as JSON only; give a plan to export")
        return tables.scenario_tables(scenario)

    def replanning(self) -> _Replanning:
        return _Replanning()


def _in_standing_order(scenario: ShuntingScenario, plan: ShuntingPlan) -> ShuntingPlan:
    """The plan with each departure's units in the order in which they would leave their track."""
    plan = scenario.by_visit(plan)
    unnamed = [evolve(a, units=None) if isinstance(a, Depart) else a for a in plan.actions]
    steps = replay(scenario, evolve(plan, actions=unnamed)).steps
    leaving = {step.action.train: step.units for step in steps if isinstance(step.action, Depart)}

    def reordered(action: Action) -> Action:
        if not isinstance(action, Depart) or not action.units:
            return action
        units = leaving.get(action.train, ())
        return evolve(action, units=units) if set(units) == set(action.units) else action

    return scenario.by_name(evolve(plan, actions=map(reordered, plan.actions)))


KIND = _Shunting()
