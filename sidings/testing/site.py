"""Hypothesis strategies for sites."""

from sidings.validators.site.strategies import FEATURES, sites, solvable

__all__ = ["FEATURES", "sites", "solvable"]
