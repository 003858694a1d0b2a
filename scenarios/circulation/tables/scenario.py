"""A circulation scenario from its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from sidings.scenarios.circulation.parts import COUPLINGS, Costs, Depot, NamedUnit, Station
from sidings.scenarios.circulation.scenario import CirculationScenario
from sidings.scenarios.core import limits
from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns, networks, settings
from sidings.scenarios.formats.tables.books import Book, Tables, built
from sidings.scenarios.formats.tables.cells import as_text
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.nights import Night
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.shunting.tables import layouts, restrictions, units, yard
from sidings.scenarios.shunting.tables import settings as yard_settings

_DEPOT_RULES = ("move_time", "max_moves_per_unit", "max_units_per_move", "max_move_length")
_PRICES = ("unit_km", "coupling", "missing_seat_km", "missing_unit", "cancellation")

STATIONS = Layout(
    ("stations", "station"),
    required={"station": ("name",)},
    optional=dict.fromkeys(("coupling", "min_dwell", "start", "end", *_DEPOT_RULES), ()),
)
UNITS = Layout(
    ("units",),
    required={"id": ("unit",)},
    optional=dict.fromkeys(("type", "starts_at", "max_km", "ends_at"), ()),
)
_DEPOT_TABLES = [
    evolve(layout, required={**layout.required, "station": ("depot",)})
    for layout in (
        layouts.TRACKS,
        layouts.STANDING,
        layouts.ROUTES,
        layouts.CLOSURES,
        layouts.QUIET,
    )
]
READERS = {
    **settings.COMMON,
    "max_cars": settings.count,
    "max_units": settings.count,
    "cyclic": settings.flag,
    **dict.fromkeys(_PRICES, settings.price),
}


def read_scenario(book: Book) -> CirculationScenario:
    """The scenario in a book's tables. The error tells of every cell that is wrong."""
    reading = book.reading
    with book.problems as problems:
        tables = book.tables(
            (networks.TYPES, networks.TRIPS),
            (STATIONS, UNITS, *_DEPOT_TABLES, settings.SETTINGS),
        )
        fields, cells = settings.read_settings(
            tables["settings"], book.given, READERS, reading, problems
        )
        types = book.names("unit type", "types", (row["type"] for row in tables["types"]))
        stations = networks.stations_of(book, tables)
        with problems.noted:
            fields["unit_types"] = networks.read_types(tables["types"], reading)
        day_start = fields.pop("day_start", None)
        with problems.noted:
            fields["trips"], fields["date"], _ = networks.read_trips(
                tables["trips"],
                stations,
                types,
                reading,
                fields.get("date"),
                day_start,
            )
        with problems.noted:
            fields["units"] = columns.records(
                NamedUnit,
                tables["units"],
                {},
                id=columns.names("units"),
                type=columns.known_names(types),
                starts_at=columns.known_names(stations),
                max_km=columns.distances(reading, limits.KILOMETRES + 1),
                ends_at=columns.known_names(stations),
            )
        times = [time for trip in fields.get("trips", ()) for time in (trip.departs, trip.arrives)]
        with problems.noted:
            night = Night(reading, fields.get("date"), day_start, times)
            depots = _depots(tables, stations, types, night)
        bare = columns.records(
            Station,
            tables["stations"],
            {"name": "station"},
            name=columns.names("stations"),
            coupling=columns.choices(*COUPLINGS),
            min_dwell=columns.durations,
            start=columns.each(lambda cell: columns.tally(cell, types)),
            end=columns.each(lambda cell: columns.tally(cell, types)),
        )

    def build() -> CirculationScenario:
        named = bare or map(Station, networks.station_names(tables["trips"]))
        return CirculationScenario(
            costs=Costs(**{name: fields.pop(name) for name in _PRICES if name in fields}),
            stations=[evolve(station, depot=depots.get(station.name)) for station in named],
            **fields,
        )

    return built(
        build,
        {"trips": tables["trips"], "unit_types": tables["types"], **tables},
        cells,
        {"unit_types": "type", "stations": "station", "trips": "trip"},
    )


def _depots(tables: Tables, stations: Names, types: Names, night: Night) -> dict[str, Depot | None]:
    """The depot of each station that has a row in one of their tables, or a depot's rules."""
    rules = {as_text(row["station"].value): row for row in tables["stations"]}
    own: dict[str, dict[str, list[Row]]] = {name: {} for name in rules}
    with Problems() as problems:
        for table in (layout.name for layout in _DEPOT_TABLES):
            for row in tables[table]:
                with problems.noted:
                    station = stations.require(row["station"].text, row["station"])
                    own.setdefault(station, {}).setdefault(table, []).append(row)
        depots = read_each(own, lambda name: _depot(own[name], rules.get(name), types, night))
    return dict(zip(own, depots, strict=True))


def _depot(
    tables: Mapping[str, Sequence[Row]], rules: Row | None, types: Names, night: Night
) -> Depot | None:
    """One station's depot, from its rows in each table and its rules; None without tracks."""
    cells = {name: rules[name] for name in _DEPOT_RULES if rules and not rules[name].is_blank}
    if "tracks" not in tables:
        for cell in (*(rows[0]["station"] for rows in tables.values()), *cells.values()):
            raise cell.refusal("is for a depot; give its tracks in the tracks table")
        return None
    fields: dict[str, Any] = {}
    reading = night.reading
    tracks = Names("track", (as_text(row["track"].value) for row in tables["tracks"]))
    with Problems() as problems:
        for name, cell in cells.items():
            with problems.noted:
                fields[name] = yard_settings.READERS[name](cell, reading)
        with problems.noted:
            fields["tracks"] = yard.read_tracks(tables["tracks"], types, reading)
        with problems.noted:
            fields["routes"] = yard.read_routes(tables.get("routes", ()), tracks, reading)
        with problems.noted:
            fields["closures"] = restrictions.read_closures(
                tables.get("closures", ()), tracks, night
            )
        with problems.noted:
            fields["quiet"] = restrictions.read_quiet(tables.get("quiet", ()), night)
        fields["standing"], rows = units.read_standing(tables.get("standing", ()), types, tracks)
    return built(lambda: Depot(**fields), {**tables, "standing": rows}, cells, {"tracks": "track"})
