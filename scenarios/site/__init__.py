"""Scenarios and plans for sites: yards with their real track layout."""

from sidings.scenarios.site.changes import SiteChanges
from sidings.scenarios.site.closures import Closure, Passing
from sidings.scenarios.site.layout import Facility, Gateway, Hours, Part
from sidings.scenarios.site.plan import (
    Action,
    Arrive,
    Depart,
    Join,
    Move,
    Service,
    SitePlan,
    Split,
    Wait,
)
from sidings.scenarios.site.scenario import SiteScenario
from sidings.scenarios.site.staff import Person, Walk
from sidings.scenarios.site.stock import Remaining, Standing, Task, Train, Unit, UnitType

DOCUMENTS = (SiteScenario, SitePlan, SiteChanges)
"""What this kind's files can hold."""

__all__ = [
    "Action",
    "Arrive",
    "Closure",
    "Depart",
    "Facility",
    "Gateway",
    "Hours",
    "Join",
    "Move",
    "Part",
    "Passing",
    "Person",
    "Remaining",
    "Service",
    "SiteChanges",
    "SitePlan",
    "SiteScenario",
    "Split",
    "Standing",
    "Task",
    "Train",
    "Unit",
    "UnitType",
    "Wait",
    "Walk",
]
