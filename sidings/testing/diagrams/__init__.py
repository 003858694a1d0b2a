"""Hypothesis strategies for unit diagrams."""

from sidings.testing.diagrams.operating import OPERATING_FEATURES
from sidings.testing.diagrams.strategies import FEATURES, solvable, timetables

__all__ = ["FEATURES", "OPERATING_FEATURES", "solvable", "timetables"]
