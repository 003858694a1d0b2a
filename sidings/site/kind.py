"""Ties the kind `site` to its solver, validator, tables and views."""

from attrs import evolve

from sidings.cpmodels.site import prepare
from sidings.kinds import Kind
from sidings.scenarios.site import SitePlan, SiteScenario, tables
from sidings.scenarios.site.scenario import horizon
from sidings.sim.site import Trace
from sidings.site.report.page import overview, page
from sidings.site.report.timeline import work_list
from sidings.validators.site import spelled_out, validate

# The time kept back from the search for the final replay. More keeps the time limit more surely,
# and leaves less for the search.
_REPLAY_SECONDS_A_UNIT = 1e-3


class _Site(Kind[SiteScenario, SitePlan, Trace]):
    plan_type = SitePlan
    prepare = staticmethod(prepare)
    validate = staticmethod(validate)
    spelled_out = staticmethod(spelled_out)
    horizon = staticmethod(horizon)
    work_list = staticmethod(work_list)
    overview = staticmethod(overview)
    page = staticmethod(page)
    read_scenario = staticmethod(tables.read_scenario)
    scenario_tables = staticmethod(tables.scenario_tables)
    read_plan = staticmethod(tables.read_plan)
    plan_tables = staticmethod(tables.plan_tables)

    def replay_seconds(self, scenario: SiteScenario) -> float:
        """About how long the replay of a plan takes."""
        return _REPLAY_SECONDS_A_UNIT * len(scenario.fleet)

    def allowing_late(self, scenario: SiteScenario) -> SiteScenario:
        """The site with `allow_late` set."""
        return evolve(scenario, allow_late=True)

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
