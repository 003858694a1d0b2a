"""Unit diagrams: their types, GTFS feeds, and the way down to a yard.

See docs/reference/diagrams.md.
"""

from sidings.diagrams.yards import stabling
from sidings.kinds import checked_plan
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.incidents import FailUnit
from sidings.scenarios.diagrams import (
    AddSpare,
    AddTrip,
    Cancel,
    CarLimit,
    Composition,
    Connection,
    Costs,
    Delay,
    Depot,
    Diagram,
    DiagramsChanges,
    DiagramsPlan,
    DiagramsScenario,
    EmptyRun,
    Handover,
    LengthTurnaround,
    Maintenance,
    Opening,
    Retime,
    SetDemand,
    Shorten,
    Station,
    Stop,
    Trip,
    Turnaround,
    UnitType,
    Visit,
)
from sidings.scenarios.formats.gtfs.importing import import_gtfs
from sidings.scenarios.formats.gtfs.writing import write_blocks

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
    "FailUnit",
    "Handover",
    "LengthTurnaround",
    "Maintenance",
    "Opening",
    "Retime",
    "SetDemand",
    "Shorten",
    "Station",
    "Stop",
    "Trip",
    "Turnaround",
    "UnitType",
    "Visit",
    "export_gtfs",
    "import_gtfs",
    "stabling",
]


def export_gtfs(
    scenario: DiagramsScenario,
    path: FilePath,
    *,
    plan: DiagramsPlan,
    feed: FilePath,
    encoding: str | None = None,
) -> None:
    """Write a zipped copy of the feed that a scenario came from, with a plan as its `block_id`.

    Args:
        scenario: The scenario that was imported from the feed.
        path: The zip file to write.
        plan: A valid plan for the scenario.
        feed: The original feed.
        encoding: That of the feed's files; by default it is detected.

    Raises:
        InputError: The plan is invalid, or the feed lacks some of the scenario's trips.
    """
    if not isinstance(scenario, DiagramsScenario):
        raise InputError('only a scenario of kind "diagrams" can be written to a feed')
    checked_plan(scenario, plan)
    from sidings.validators.diagrams import validate

    verdict = validate(scenario, plan)
    if not verdict:
        raise InputError(f"the plan is invalid ({verdict.violations[0]}); correct it first")
    write_blocks(scenario, plan, feed, path, encoding)
