"""The exact CP-SAT model of shunting, for plans of up to a given number of moves."""

from sidings.cpmodels.shunting.model.rules import build
from sidings.cpmodels.shunting.model.shortcuts import add_shortcuts
from sidings.cpmodels.shunting.model.solutions import hint, objectives, read_schedule
from sidings.cpmodels.shunting.model.variables import Variables

__all__ = ["Variables", "add_shortcuts", "build", "hint", "objectives", "read_schedule"]
