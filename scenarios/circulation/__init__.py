"""Circulation scenarios, plans and changes."""

from sidings.scenarios.circulation.changes import CirculationChanges, CloseLine, CloseTrack, Connect
from sidings.scenarios.circulation.fleet import StockUnit
from sidings.scenarios.circulation.parts import Costs, Depot, NamedUnit, Station
from sidings.scenarios.circulation.plan import Assignment, CirculationPlan, DepotPlan, Itinerary
from sidings.scenarios.circulation.recovery import Closure, Recovery
from sidings.scenarios.circulation.scenario import CirculationScenario
from sidings.scenarios.core.network import Trip, UnitType
from sidings.scenarios.core.trip_changes import AddTrip, Cancel, Delay, Shorten

DOCUMENTS = (CirculationScenario, CirculationPlan, CirculationChanges)
"""What this kind's files can hold."""

__all__ = [
    "AddTrip",
    "Assignment",
    "Cancel",
    "CirculationChanges",
    "CirculationPlan",
    "CirculationScenario",
    "CloseLine",
    "CloseTrack",
    "Closure",
    "Connect",
    "Costs",
    "Delay",
    "Depot",
    "DepotPlan",
    "Itinerary",
    "NamedUnit",
    "Recovery",
    "Shorten",
    "Station",
    "StockUnit",
    "Trip",
    "UnitType",
]
