"""Diagrams scenarios and plans as tables. docs/reference/diagrams.md describes the columns."""

from sidings.scenarios.diagrams.tables.plan import plan_tables, read_plan
from sidings.scenarios.diagrams.tables.scenario import read_scenario
from sidings.scenarios.diagrams.tables.writing import scenario_tables

__all__ = ["plan_tables", "read_plan", "read_scenario", "scenario_tables"]
