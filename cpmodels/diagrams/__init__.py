"""The solver for unit diagrams: a flow of blocks, and a compiled search beside it."""

from sidings.cpmodels.diagrams.solver import prepare

__all__ = ["prepare"]
