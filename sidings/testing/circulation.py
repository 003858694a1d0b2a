"""Hypothesis strategies for circulation."""

from sidings.validators.circulation.strategies import FEATURES, networks, solvable

__all__ = ["FEATURES", "networks", "solvable"]
