"""Shunting scenarios, plans and changes, their generator and their model.

See docs/reference/shunting.md.
"""

from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.shunting import (
    Arrive,
    Closure,
    Depart,
    Move,
    Park,
    Placement,
    Quiet,
    Route,
    ShuntingPlan,
    ShuntingScenario,
    Standing,
    Track,
    Train,
    Unit,
    UnitType,
    Via,
)
from sidings.scenarios.shunting.changes import (
    AddArrival,
    AddDeparture,
    Cancel,
    CloseTrack,
    Delay,
    Reform,
    ShuntingChanges,
)
from sidings.scenarios.shunting.generator import generate
from sidings.shunting.model import ShuntingModel

__all__ = [
    "AddArrival",
    "AddDeparture",
    "Arrive",
    "Cancel",
    "CloseTrack",
    "Closure",
    "Delay",
    "Depart",
    "FailUnit",
    "Move",
    "Park",
    "Placement",
    "Quiet",
    "Reform",
    "Route",
    "ShuntingChanges",
    "ShuntingModel",
    "ShuntingPlan",
    "ShuntingScenario",
    "Standing",
    "Track",
    "Train",
    "Unit",
    "UnitType",
    "Via",
    "generate",
]
