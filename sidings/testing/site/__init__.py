"""Hypothesis strategies for sites."""

from sidings.testing.site.faulty_plans import CODES, faulty
from sidings.testing.site.strategies import DEPOT_FEATURES, FEATURES, sites, solvable

__all__ = ["CODES", "DEPOT_FEATURES", "FEATURES", "faulty", "sites", "solvable"]
