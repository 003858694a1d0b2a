"""Shunting scenarios and plans."""

from sidings.scenarios.shunting.changes import ShuntingChanges
from sidings.scenarios.shunting.fleet import FleetUnit
from sidings.scenarios.shunting.parts import (
    Closure,
    Quiet,
    Route,
    Standing,
    Track,
    Train,
    Unit,
    UnitType,
    Via,
)
from sidings.scenarios.shunting.pins import Park
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, Placement, ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario

DOCUMENTS = (ShuntingScenario, ShuntingPlan, ShuntingChanges)
"""What this kind's files can hold."""

__all__ = [
    "Action",
    "Arrive",
    "Closure",
    "Depart",
    "FleetUnit",
    "Move",
    "Park",
    "Placement",
    "Quiet",
    "Route",
    "ShuntingChanges",
    "ShuntingPlan",
    "ShuntingScenario",
    "Standing",
    "Track",
    "Train",
    "Unit",
    "UnitType",
    "Via",
]
