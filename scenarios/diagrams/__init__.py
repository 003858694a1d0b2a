"""Scenarios and plans of unit diagrams."""

from sidings.scenarios.core.network import Stop, Trip, UnitType
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, Delay, Shorten
from sidings.scenarios.diagrams.changes import AddSpare, DiagramsChanges, Retime, SetDemand
from sidings.scenarios.diagrams.maintenance import Depot, Handover, Maintenance, Opening
from sidings.scenarios.diagrams.parts import (
    CarLimit,
    Connection,
    Costs,
    EmptyRun,
    LengthTurnaround,
    Station,
    Turnaround,
)
from sidings.scenarios.diagrams.plan import Composition, Diagram, DiagramsPlan, Visit
from sidings.scenarios.diagrams.recovery import Moved, Recovery, UnitAtHand
from sidings.scenarios.diagrams.scenario import DiagramsScenario

DOCUMENTS = (DiagramsScenario, DiagramsPlan, DiagramsChanges)
"""What this kind's files can hold."""

__all__ = [
    "AddSpare",
    "AddTrip",
    "Cancel",
    "CarLimit",
    "Composition",
    "Connection",
    "Costs",
    "Delay",
    "Depot",
    "Diagram",
    "DiagramsChanges",
    "DiagramsPlan",
    "DiagramsScenario",
    "EmptyRun",
    "Handover",
    "LengthTurnaround",
    "Maintenance",
    "Moved",
    "Opening",
    "Recovery",
    "Retime",
    "SetDemand",
    "Shorten",
    "Station",
    "Stop",
    "Trip",
    "Turnaround",
    "UnitAtHand",
    "UnitType",
    "Visit",
]
