"""The changes to a circulation as a table."""

from collections.abc import Sequence
from typing import get_args

from sidings.scenarios.circulation.changes import Change
from sidings.scenarios.circulation.scenario import CirculationScenario, horizon
from sidings.scenarios.formats.tables import changes, columns, networks, trip_changes
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.rows import Row

CHANGES = changes.layout(
    *networks.TRIPS.columns,
    *("by", "between", "since", "until", "track", "station", "unit"),
    unit=("ids",),
    since=(),
    until=(),
)


def read_changes(
    scenario: CirculationScenario, rows: Sequence[Row], reading: Reading
) -> dict[Row, Change]:
    """The change in each row."""
    span, stations = horizon(scenario), Names("station", scenario.station_named)
    trips = changes.trains("trip", {trip.name: trip.departs for trip in scenario.trips}, span)
    tracks = (track for station in scenario.station_named for track in scenario.tracks_at(station))
    readers: dict[str, columns.Column] = {
        **trip_changes.readers(span, stations, scenario.type_named, rows, reading),
        "station": columns.references(stations),
        "trip": trips,
        "next": trips,
        "turns": columns.flags,
        "between": columns.each(stations.several),
        "track": columns.references(Names("track", tracks)),
        "unit": columns.references(Names("unit", scenario.fleet)),
    }
    return trip_changes.read(rows, get_args(Change), readers)
