"""Circulation scenarios and plans as tables.

docs/reference/circulation.md describes the columns.
"""

from sidings.scenarios.circulation.tables.plan import plan_tables, read_plan
from sidings.scenarios.circulation.tables.scenario import read_scenario

__all__ = ["plan_tables", "read_plan", "read_scenario"]
