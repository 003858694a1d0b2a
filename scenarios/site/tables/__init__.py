"""Sites, their plans and their changes as tables. docs/guides/sites.md lists the columns."""

from sidings.scenarios.site.tables.plan import plan_tables, read_plan
from sidings.scenarios.site.tables.scenario import read_scenario
from sidings.scenarios.site.tables.writing import scenario_tables

__all__ = ["plan_tables", "read_plan", "read_scenario", "scenario_tables"]
