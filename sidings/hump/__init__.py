"""The types of hump scenarios, plans and changes, and their generator.

See docs/reference/hump.md.
"""

from sidings.scenarios.hump import (
    AddTrain,
    Allocation,
    Cancel,
    CloseTrack,
    Closure,
    Group,
    HumpChanges,
    HumpPlan,
    HumpScenario,
    MoveRollIn,
    ReplaceGroups,
    ReplacePullOuts,
    Retime,
    Track,
    Train,
)
from sidings.scenarios.hump.generator import generate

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
    "generate",
]
