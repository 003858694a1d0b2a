"""Scenarios and plans of unit diagrams."""

from sidings.scenarios.core.network import Stop, Trip, UnitType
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
from sidings.scenarios.diagrams.scenario import DiagramsScenario

DOCUMENTS = (DiagramsScenario, DiagramsPlan)
"""What this kind's files can hold."""

__all__ = [
    "CarLimit",
    "Composition",
    "Connection",
    "Costs",
    "Depot",
    "Diagram",
    "DiagramsPlan",
    "DiagramsScenario",
    "EmptyRun",
    "Handover",
    "LengthTurnaround",
    "Maintenance",
    "Opening",
    "Station",
    "Stop",
    "Trip",
    "Turnaround",
    "UnitType",
    "Visit",
]
