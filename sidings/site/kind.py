"""Ties the kind `site` to its solver, validator, tables and views."""

from collections.abc import Sequence
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.site import prepare
from sidings.kinds import Kind, Replanning
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.site import SitePlan, SiteScenario, tables
from sidings.scenarios.site.changes import SiteChanges
from sidings.scenarios.site.scenario import horizon
from sidings.scenarios.site.tables.changes import CHANGES, read_changes
from sidings.sim.site import Trace
from sidings.site.explain import explain
from sidings.site.fallback import SiteFallbacks
from sidings.site.replan.disruption import carried_over, disrupted
from sidings.site.replan.searching import prepare_recovery
from sidings.site.report.differences import differences
from sidings.site.report.page import overview, page
from sidings.site.report.timeline import work_list
from sidings.site.shortages import with_fillable_places
from sidings.validators.core.verdict import Verdict
from sidings.validators.site import spelled_out, validate

# The time kept back from the search for the final replay. More keeps the time limit more surely,
# and leaves less for the search.
_REPLAY_SECONDS_A_UNIT = 1e-3


class _Replanning(Replanning[SiteScenario, SitePlan, SiteChanges, Trace]):
    """How a site is replanned. `Replanning` says what each member does."""

    changes_layout = CHANGES
    last_resort_warning = (
        "there are too few units for every train, so some run short or not at all; to choose "
        "others, reform or cancel them"
    )
    carried_over = staticmethod(carried_over)
    differences = staticmethod(differences)

    def no_changes(self) -> SiteChanges:
        """An empty list of changes."""
        return SiteChanges(())

    def read_changes(
        self, scenario: SiteScenario, rows: Sequence[Row], reading: Reading
    ) -> tuple[SiteChanges, list[Row]]:
        """The changes in a table, and the row of each."""
        found = read_changes(scenario, rows, reading)
        return SiteChanges(found.values()), list(found)

    def disrupted(
        self, scenario: SiteScenario, plan: SitePlan, at: timedelta | None, changes: SiteChanges
    ) -> SiteScenario:
        """The site with the changes made, and the plan fixed until `at`."""
        assert at is not None
        return disrupted(scenario, plan, at, changes)

    def last_resort(
        self, scenario: SiteScenario, plan: SitePlan, at: timedelta | None, changes: SiteChanges
    ) -> SiteScenario:
        """The recovery without the places in trains for which no unit is left."""
        return with_fillable_places(self.disrupted(scenario, plan, at, changes))

    def warnings(self, old: SiteScenario, new: SiteScenario, verdict: Verdict[Trace]) -> list[str]:
        """Tell if the new plan is free of a rule that the old one kept."""
        if old.simple_shunting:
            return ["replanning cannot keep to simple_shunting, so the changed site is without it"]
        return []


class _Site(Kind[SiteScenario, SitePlan, Trace]):
    plan_type = SitePlan
    validate = staticmethod(validate)
    spelled_out = staticmethod(spelled_out)
    horizon = staticmethod(horizon)
    work_list = staticmethod(work_list)
    overview = staticmethod(overview)
    page = staticmethod(page)
    explain = staticmethod(explain)
    read_scenario = staticmethod(tables.read_scenario)
    scenario_tables = staticmethod(tables.scenario_tables)
    read_plan = staticmethod(tables.read_plan)
    plan_tables = staticmethod(tables.plan_tables)

    def prepare(
        self, scenario: SiteScenario, control: Control, start: SitePlan | None
    ) -> Solve[SitePlan]:
        """Set up the search for a night, or for the way on in a recovery."""
        return (prepare_recovery if scenario.recovery else prepare)(scenario, control, start)

    def replay_seconds(self, scenario: SiteScenario) -> float:
        """About how long the replay of a plan takes."""
        return _REPLAY_SECONDS_A_UNIT * len(scenario.fleet)

    def allowing_late(self, scenario: SiteScenario) -> SiteScenario:
        """The site with `allow_late` set."""
        return evolve(scenario, allow_late=True)

    def fallbacks(self, scenario: SiteScenario) -> SiteFallbacks:
        """The search for a plan with late trains."""
        return SiteFallbacks(scenario, self.prepare)

    def replanning(self) -> _Replanning:
        """Sites can be replanned."""
        return _Replanning()

    def read_foreign_json(
        self, scenario: SiteScenario, data: object, source: str
    ) -> SitePlan | None:
        """The plan that the data holds if it is a Robust-Rail plan, and otherwise None."""
        from sidings.scenarios.formats.robust_rail import nodes
        from sidings.site.robust_rail import plan_reading

        root = nodes.Node(data, source=source)
        return (
            plan_reading.read_plan(root, scenario)
            if plan_reading.is_robust_rail_plan(root)
            else None
        )


KIND = _Site()
