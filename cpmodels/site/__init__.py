"""The solver for sites: it finds a plan with the fewest moves, or proves that there is none.

Start reading at `solver`, which lists the tasks. docs/reference/site.md gives the rules, and
docs/methods/site.md the methods.
"""

from sidings.cpmodels.site.solver import prepare

__all__ = ["prepare"]
