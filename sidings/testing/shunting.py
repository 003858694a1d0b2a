"""Hypothesis strategies for shunting."""

from sidings.validators.cases import Case
from sidings.validators.shunting.strategies.faulty import CODES, faulty
from sidings.validators.shunting.strategies.solvable import solvable
from sidings.validators.shunting.strategies.yards import FEATURES, timetables, yards

__all__ = ["CODES", "FEATURES", "Case", "faulty", "solvable", "timetables", "yards"]
