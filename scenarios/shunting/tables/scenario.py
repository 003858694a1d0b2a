"""A shunting scenario from its tables."""

from collections.abc import Sequence
from typing import Any

from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables.books import Book, built
from sidings.scenarios.formats.tables.columns import known_names
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.nights import Night
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.settings import SETTINGS, read_settings
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables import layouts, pins, restrictions, timetable, units, yard
from sidings.scenarios.shunting.tables.settings import READERS

_NAME_COLUMNS = {
    "unit_types": "type",
    "tracks": "track",
    "arrivals": "train",
    "departures": "train",
}
"""For each list in a scenario, the column that has the names of its items."""


def read_scenario(book: Book) -> ShuntingScenario:
    """The scenario in a book's tables. The error tells of every cell that is wrong."""
    reading = book.reading
    with book.problems as problems:
        of_trains = timetable.tables_in(book, layouts.TRAINS, layouts.ARRIVALS, layouts.DEPARTURES)
        tables = book.tables(
            (layouts.TRACKS, layouts.TYPES, *of_trains),
            (
                layouts.STANDING,
                layouts.ROUTES,
                layouts.CLOSURES,
                layouts.QUIET,
                layouts.PINS,
                SETTINGS,
            ),
        )
        fields: dict[str, Any]  # The scenario's arguments, which it checks itself.
        fields, cells = read_settings(tables["settings"], book.given, READERS, reading, problems)
        types = book.names("unit type", "types", (row["type"] for row in tables["types"]))
        tracks = book.names("track", "tracks", (row["track"] for row in tables["tracks"]))
        with problems.noted:
            fields["tracks"] = yard.read_tracks(tables["tracks"], types, reading)
        with problems.noted:
            fields["unit_types"] = yard.read_types(tables["types"], reading)
        with problems.noted:
            fields["routes"] = yard.read_routes(tables["routes"], tracks, reading)
        with problems.noted:
            fields["standing"], standing = units.read_standing(tables["standing"], types, tracks)
        rows = timetable.movements(tables)
        with problems.noted:
            timetable.check_cells(rows, types)
        with problems.noted:
            known_names(tracks)([row["fixed_track"] for row in rows])
        moments = timetable.read_moments(rows, fields.get("date"), reading.date_order)

    day_start = fields.pop("day_start", None)
    clocks = timetable.read_clocks(
        moments,
        types,
        [unit.type for group in fields["standing"] for unit in group.units],
        stated=fields.get("date"),
        start_cell=fields.get("start"),
        day_start=day_start,
        date_order=reading.date_order,
    )
    fields |= {"start": clocks.start, "date": clocks.day}
    night = Night(reading, clocks.day, day_start, list(clocks.times.values()))
    with Problems() as problems:
        with problems.noted:
            fields["closures"] = restrictions.read_closures(tables["closures"], tracks, night)
        fields["quiet"] = restrictions.read_quiet(tables["quiet"], night)
    trains = timetable.trains_of(rows, clocks.times)
    arriving = [own for own in trains if not timetable.departs(own[0])]
    leaving = [own for own in trains if timetable.departs(own[0])]
    sources = {
        **tables,
        "unit_types": tables["types"],
        "standing": standing,
        "arrivals": [own[0] for own in arriving],
        "departures": [own[0] for own in leaving],
    }

    def read_trains(groups: Sequence[Sequence[Row]], fleet: Names | None) -> list[Train]:
        return read_each(
            groups,
            lambda own: timetable.read_train(
                own, clocks.time_in(own[0]["time"]), types, fleet, tracks
            ),
        )

    def build() -> ShuntingScenario:
        return built(lambda: ShuntingScenario(**fields), sources, cells, _NAME_COLUMNS)

    # A departure refers to units by the ids that the scenario gives them.
    fields["arrivals"] = read_trains(arriving, None)
    fields["departures"] = read_trains(leaving, Names("unit", build().fleet))
    if tables["pins"]:
        fields["pins"] = pins.read_pins(build(), tables["pins"], reading)
    return build()
