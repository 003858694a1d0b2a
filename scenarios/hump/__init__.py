"""Scenarios, plans and changes of a hump yard."""

from sidings.scenarios.hump.changes import (
    AddTrain,
    Cancel,
    CloseTrack,
    HumpChanges,
    MoveRollIn,
    ReplaceGroups,
    ReplacePullOuts,
    Retime,
)
from sidings.scenarios.hump.parts import Group, Track, Train
from sidings.scenarios.hump.plan import Allocation, HumpPlan
from sidings.scenarios.hump.scenario import HumpScenario
from sidings.scenarios.shunting.parts import Closure

DOCUMENTS = (HumpScenario, HumpPlan, HumpChanges)
"""What this kind's files can hold."""

__all__ = [
    "AddTrain",
    "Allocation",
    "Cancel",
    "CloseTrack",
    "Closure",
    "Group",
    "HumpChanges",
    "HumpPlan",
    "HumpScenario",
    "MoveRollIn",
    "ReplaceGroups",
    "ReplacePullOuts",
    "Retime",
    "Track",
    "Train",
]
