"""A CP-SAT model of all plans with a given number of moves.

It knows every rule, but of splits and joins only the least time that they can take. So where it
has no solution there is no plan, and a solution is an outline that `timing` must still fill in.
"""

from sidings.cpmodels.site.model.outline import Outline, Sequencing

__all__ = ["Outline", "Sequencing"]
