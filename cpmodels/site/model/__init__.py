"""A CP-SAT model of all plans with a given number of moves.

The moves form a sequence, in the order in which they begin. Between each two is a state: where each
unit is, since when, and in which order. Each step of the sequence chooses a leg, some units and a
time, and so leads to the next state. Arrivals and departures fall between two steps.

The model is a relaxation. It has no splits and joins of its own: it only asks that a unit has stood
long enough for one, on a parking track, when its company changes. Tasks of different units may
overlap in one train, and a walk may go by way of a facility. So every valid plan is a solution, and
a model without one proves that no plan has so many moves. A solution is an outline, which `timing`
must still turn into a plan. The formulation is our own.

`outline` puts the model together from `state`, `moves`, `trains`, `tasks`, `closures` and `crews`.
"""

from sidings.cpmodels.site.model.outline import Outline, Sequencing

__all__ = ["Outline", "Sequencing"]
