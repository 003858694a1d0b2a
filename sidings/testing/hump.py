"""Hypothesis strategies for hump yards."""

from sidings.validators.hump.strategies import FEATURES, solvable, yards

__all__ = ["FEATURES", "solvable", "yards"]
