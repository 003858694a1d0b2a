"""The changes to a diagrams scenario as a table."""

from collections.abc import Sequence
from typing import get_args

from sidings.scenarios.diagrams.changes import Change
from sidings.scenarios.diagrams.scenario import DiagramsScenario, horizon
from sidings.scenarios.diagrams.tables import layouts
from sidings.scenarios.diagrams.tables.scenario import trip_readers
from sidings.scenarios.formats.tables import changes, columns, trip_changes
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.names import Names, new_name
from sidings.scenarios.formats.tables.rows import Row

CHANGES = changes.layout(*layouts.TRIPS.columns, "by", "unit", "units")


def read_changes(
    scenario: DiagramsScenario, rows: Sequence[Row], reading: Reading
) -> dict[Row, Change]:
    """The change in each row. A trip may go by its train number, which `replan` looks up."""
    stations = Names("station", scenario.station_named)
    added = (row[title].text for row in rows if _adds(row) for title in ("trip", "what"))
    numbers = (trip.number for trip in scenario.trips if trip.number)
    trips = Names("trip", dict.fromkeys([*scenario.trip_named, *numbers, *filter(None, added)]))
    readers: dict[str, columns.Column] = {
        **trip_changes.readers(horizon(scenario), stations, scenario.type_named, rows, reading),
        **trip_readers(),
        "trip": columns.references(trips),
        "unit": columns.each(new_name),
        "units": columns.amounts(reading),
    }
    return trip_changes.read(rows, get_args(Change), readers, layouts.TRIP_TITLES)


def _adds(row: Row) -> bool:
    """Whether a row adds a trip, which later rows may then name."""
    return row["action"].text.casefold() == "add"
