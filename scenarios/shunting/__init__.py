"""Shunting scenarios and plans."""

from sidings.scenarios.shunting.parts import Route, Standing, Track, Train, Unit, UnitType, Via
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, Placement, ShuntingPlan
from sidings.scenarios.shunting.scenario import FleetUnit, ShuntingScenario

__all__ = [
    "Action",
    "Arrive",
    "Depart",
    "FleetUnit",
    "Move",
    "Placement",
    "Route",
    "ShuntingPlan",
    "ShuntingScenario",
    "Standing",
    "Track",
    "Train",
    "Unit",
    "UnitType",
    "Via",
]
