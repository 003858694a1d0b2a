"""Shunting scenarios and plans as tables. docs/guides/tables.md describes the columns."""

from sidings.scenarios.shunting.tables.plan import read_plan
from sidings.scenarios.shunting.tables.scenario import read_scenario
from sidings.scenarios.shunting.tables.writing import plan_tables, scenario_tables

__all__ = ["plan_tables", "read_plan", "read_scenario", "scenario_tables"]
