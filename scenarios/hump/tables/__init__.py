"""Hump scenarios and plans as tables. docs/reference/hump.md describes the columns."""

from sidings.scenarios.hump.tables.plan import plan_tables, read_plan
from sidings.scenarios.hump.tables.scenario import read_scenario, scenario_tables

__all__ = ["plan_tables", "read_plan", "read_scenario", "scenario_tables"]
