"""The shunting solver: prechecks first, then searches, models and bounds side by side.

Begin reading at `solver.py`, which lists the tasks, and `problem.py`, which has the data they work
on. "Rule 1" to "rule 13" in this package are the numbered rules in docs/reference/shunting.md.
"""

from sidings.cpmodels.shunting.solver import prepare

__all__ = ["prepare"]
