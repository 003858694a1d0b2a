"""What the page shows at one moment. Undo and redo step from one such state to another."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

from attrs import evolve, field, frozen

from sidings.api.results import Result, summary_of
from sidings.api.solving import validate
from sidings.kinds import kind_named
from sidings.reports.summary import Summary, verdict_summary
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Plan, Scenario
from sidings.server.tables.reading import read, workbook_of
from sidings.server.tables.sheets import Workbook
from sidings.validators.core.verdict import Verdict


@frozen(kw_only=True, eq=False)
class State:
    """A scenario, its plan, and what is known about them.

    Attributes:
        label: What led to this state, such as "Solve". The button for undoing shows it.
        name: The name of the file or the example that was opened; empty before anything is.
        scenario: None before anything is opened, and while the tables have errors.
        plan: A plan for the scenario. It need not be valid.
        result: The outcome of the search that led to this state, if one did. It is not saved,
            since a claim such as "optimal" should come from a search and never from a file.
        notes: JSON data of the plan view, which is saved and undone with the rest.
        workbook: The sheets as they were last uploaded or edited, if they were. A pin, a cure or a
            disruption may have changed the scenario since.
    """

    label: str = ""
    name: str = ""
    scenario: Scenario | None = None
    plan: Plan | None = None
    result: Result | None = None
    notes: Mapping[str, Any] = field(factory=dict)
    workbook: Workbook | None = None

    @property
    def is_open(self) -> bool:
        """Whether there is a scenario, or there are tables from which one could be made."""
        return self.scenario is not None or self.workbook is not None

    @cached_property
    def tables(self) -> Workbook:
        """The sheets that the grid shows. Raises InputError if there are none."""
        if self.workbook is not None and self.scenario in (None, read(self.workbook).scenario):
            return self.workbook
        if self.scenario is None:
            raise InputError("Nothing is open yet.")
        return workbook_of(self.scenario)

    @cached_property
    def verdict(self) -> Verdict | None:
        """The replay's verdict on the plan; None without a plan or without a scenario."""
        if self.scenario is None or self.plan is None:
            return None
        return validate(self.scenario, self.plan)

    @property
    def summary(self) -> Summary | None:
        """The outcome of the search, or else the verdict on the plan, in words."""
        if self.result is not None:
            return summary_of(self.result)
        return None if self.verdict is None else verdict_summary(self.verdict)

    def with_plan(
        self,
        label: str,
        plan: Plan | None,
        *,
        scenario: Scenario | None = None,
        notes: Mapping[str, Any] | None = None,
    ) -> "State":
        """The state with another plan, and perhaps another scenario. Earlier notes are dropped."""
        scenario = self.scenario if scenario is None else scenario
        return evolve(
            self, label=label, scenario=scenario, plan=plan, result=None, notes=notes or {}
        )

    def with_result(
        self, label: str, result: Result, *, notes: Mapping[str, Any] | None = None
    ) -> "State":
        """The state with the scenario and the plan of a result. Earlier notes are dropped."""
        state = self.with_plan(label, result.plan, scenario=result.scenario, notes=notes)
        return evolve(state, result=result)

    def with_workbook(self, label: str, workbook: Workbook) -> "State":
        """The state with edited tables. The plan and its pins stay, and it is judged anew."""
        is_kept = isinstance(self.plan, kind_named(workbook.kind).plan_type)
        return State(
            label=label,
            name=self.name,
            scenario=read(workbook).scenario,
            plan=self.plan if is_kept else None,
            notes={"pins": self.notes["pins"]} if is_kept and "pins" in self.notes else {},
            workbook=workbook,
        )
