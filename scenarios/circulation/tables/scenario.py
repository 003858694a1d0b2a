"""A circulation scenario from its tables."""

from collections.abc import Mapping, Sequence
from typing import Any

from attrs import evolve

from sidings.scenarios import network_tables
from sidings.scenarios.circulation.parts import COUPLINGS, Costs, Depot, NamedUnit, Station
from sidings.scenarios.circulation.scenario import CirculationScenario
from sidings.scenarios.shunting.tables import layouts, timetable, yard
from sidings.scenarios.shunting.tables import settings as yard_settings
from sidings.scenarios.tables import columns, settings
from sidings.scenarios.tables.books import Book, built
from sidings.scenarios.tables.cells import Reading
from sidings.scenarios.tables.names import Names
from sidings.scenarios.tables.rows import Layout, Row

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
    evolve(layout, required={"station": ("depot",), **layout.required})
    for layout in (layouts.TRACKS, layouts.STANDING, layouts.ROUTES)
]
READERS = {
    **settings.COMMON,
    "max_cars": settings.count,
    "max_units": settings.count,
    "cyclic": settings.flag,
    **dict.fromkeys(_PRICES, settings.price),
}


def read_scenario(book: Book) -> CirculationScenario:
    reading = book.reading
    tables = book.tables(
        (network_tables.TYPES, network_tables.TRIPS),
        (STATIONS, UNITS, *_DEPOT_TABLES, settings.SETTINGS),
    )
    fields, cells = settings.read_settings(tables["settings"], book.given, READERS, reading)
    unit_types = network_tables.read_types(tables["types"], reading)
    types = Names("unit type", (unit_type.name for unit_type in unit_types))
    stations = columns.records(
        Station,
        tables["stations"],
        {"name": "station"},
        name=columns.names,
        coupling=columns.choices(*COUPLINGS),
        min_dwell=columns.durations,
        start=columns.each(lambda cell: columns.tally(cell, types)),
        end=columns.each(lambda cell: columns.tally(cell, types)),
    ) or [Station(name) for name in network_tables.station_names(tables["trips"])]
    names = Names("station", (station.name for station in stations))
    trips, fields["date"] = network_tables.read_trips(
        tables["trips"], names, types, fields, reading
    )
    fields.pop("day_start", None)
    depots: dict[str, dict[str, list[Row]]] = {}
    for table in ("tracks", "standing", "routes"):
        for row in tables[table]:
            station = names.require(row["station"].text, row["station"])
            depots.setdefault(station, {}).setdefault(table, []).append(row)
    rules = dict(zip((station.name for station in stations), tables["stations"], strict=False))
    units = columns.records(
        NamedUnit,
        tables["units"],
        {},
        id=columns.names,
        type=columns.references(types),
        starts_at=columns.references(names),
        max_km=columns.amounts(reading),
        ends_at=columns.references(names),
    )
    with_depots = [
        evolve(s, depot=_depot(depots.get(s.name, {}), rules.get(s.name), types, reading))
        for s in stations
    ]
    return built(
        lambda: CirculationScenario(
            costs=Costs(**{name: fields.pop(name) for name in _PRICES if name in fields}),
            unit_types=unit_types,
            stations=with_depots,
            units=units,
            trips=trips,
            **fields,
        ),
        {"trips": tables["trips"], "unit_types": tables["types"], **tables},
        cells,
        {"unit_types": "type", "stations": "station", "trips": "trip"},
    )


def _depot(
    tables: Mapping[str, Sequence[Row]], rules: Row | None, types: Names, reading: Reading
) -> Depot | None:
    cells = {name: rules[name] for name in _DEPOT_RULES if rules and not rules[name].is_blank}
    if "tracks" not in tables:
        for cell in (*(rows[0]["station"] for rows in tables.values()), *cells.values()):
            raise cell.refusal("is for a depot; give its tracks in the tracks table")
        return None
    fields: dict[str, Any] = {
        n: yard_settings.READERS[n](cell, reading) for n, cell in cells.items()
    }
    fields["tracks"] = yard.read_tracks(tables["tracks"], types, reading.decimal)
    tracks = Names("track", (track.name for track in fields["tracks"]))
    fields["routes"] = yard.read_routes(tables.get("routes", ()), tracks, reading.decimal)
    fields["standing"] = [
        timetable.read_standing(row, types, tracks) for row in tables.get("standing", ())
    ]
    return built(lambda: Depot(**fields), tables, cells, {"tracks": "track"})
