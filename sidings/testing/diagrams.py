"""Hypothesis strategies for unit diagrams."""

from sidings.validators.diagrams.strategies import FEATURES, solvable, timetables

__all__ = ["FEATURES", "solvable", "timetables"]
