"""Diagrams scenarios and plans as tables. docs/reference/diagrams.md describes the columns."""

from sidings.scenarios.diagrams.tables.plan import plan_tables, read_plan
from sidings.scenarios.diagrams.tables.scenario import read_scenario

__all__ = ["plan_tables", "read_plan", "read_scenario"]
