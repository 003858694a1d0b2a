"""A shunting scenario from its tables."""

from typing import Any

from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables import layouts, timetable, yard
from sidings.scenarios.shunting.tables.settings import READERS
from sidings.scenarios.tables.books import Book, built
from sidings.scenarios.tables.names import Names
from sidings.scenarios.tables.settings import SETTINGS, read_settings

_NAME_COLUMNS = {
    "unit_types": "type",
    "tracks": "track",
    "arrivals": "train",
    "departures": "train",
}


def read_scenario(book: Book) -> ShuntingScenario:
    reading = book.reading
    tables = book.tables(
        (layouts.TRACKS, layouts.TYPES, layouts.TRAINS),
        (layouts.STANDING, layouts.ROUTES, SETTINGS),
    )
    settings, cells = read_settings(tables["settings"], book.given, READERS, reading)
    arriving = [row for row in tables["trains"] if not timetable.departs(row)]
    leaving = [row for row in tables["trains"] if timetable.departs(row)]
    rows = {
        "trains": tables["trains"],
        **tables,
        "unit_types": tables["types"],
        "arrivals": arriving,
        "departures": leaving,
    }

    fields: dict[str, Any] = {"unit_types": yard.read_types(tables["types"], reading.decimal)}
    types = Names("unit type", (unit_type.name for unit_type in fields["unit_types"]))
    fields["tracks"] = yard.read_tracks(tables["tracks"], types, reading.decimal)
    tracks = Names("track", (track.name for track in fields["tracks"]))
    fields["routes"] = yard.read_routes(tables["routes"], tracks, reading.decimal)
    fields["standing"] = [timetable.read_standing(row, types, tracks) for row in tables["standing"]]
    clocks = timetable.read_clocks(
        tables["trains"], types, fields["standing"], settings, reading.date_order
    )
    settings.pop("day_start", None)
    fields |= settings | {"start": clocks.start, "date": clocks.day}
    fields["arrivals"] = [timetable.read_train(row, clocks.times[row], types) for row in arriving]

    def build() -> ShuntingScenario:
        return built(lambda: ShuntingScenario(**fields), rows, cells, _NAME_COLUMNS)

    fleet = Names("unit", build().fleet)
    fields["departures"] = [
        timetable.read_train(row, clocks.times[row], types, fleet) for row in leaving
    ]
    return build()
