"""A diagrams scenario from its tables."""

from collections.abc import Sequence

from attrs import evolve

from sidings.scenarios import network_tables, values
from sidings.scenarios.diagrams.parts import (
    CarLimit,
    Costs,
    EmptyRun,
    LengthTurnaround,
    Station,
    Turnaround,
)
from sidings.scenarios.diagrams.scenario import DiagramsScenario
from sidings.scenarios.network import UnitType
from sidings.scenarios.tables import columns, settings
from sidings.scenarios.tables.books import Book, built
from sidings.scenarios.tables.cells import Reading
from sidings.scenarios.tables.names import Names
from sidings.scenarios.tables.rows import Layout, Row

TYPES = evolve(
    network_tables.TYPES, optional={**network_tables.TYPES.optional, "count": ("fleet", "units")}
)
EMPTY_RUNS = Layout(
    ("empty_runs",),
    required={"from": ("origin",), "to": ("destination",), "duration": ("time",)},
    optional={"km": ("distance",), "cost": ()},
)
_STATIONS = Layout(
    ("stations", "station"),
    required={"station": ("name",)},
    optional=dict.fromkeys(("coupling", "couple_time", "uncouple_time"), ()),
)
_TURNAROUNDS = Layout(
    ("turnarounds",),
    required={"minimum": ()},
    optional=dict.fromkeys(("station", "since", "until", "journey", "desirable"), ()),
)
_LENGTHS = Layout(
    ("length_turnarounds",),
    required={"cars": (), "minimum": ()},
    optional={"station": (), "family": ()},
)
_CAR_LIMITS = Layout(("car_limits",), required={"types": (), "max_cars": ()}, optional={})
_PRICES = ("car_km", "coupling", "short_turn")
_PERIODS = ("turnaround", "desirable_turnaround", "couple_time", "uncouple_time")
_READERS = {
    **settings.COMMON,
    "max_cars": settings.count,
    "max_units": settings.count,
    **dict.fromkeys(_PERIODS, settings.period),
    **dict.fromkeys(_PRICES, settings.price),
}


def read_scenario(book: Book) -> DiagramsScenario:
    reading = book.reading
    tables = book.tables(
        (TYPES, network_tables.TRIPS),
        (_STATIONS, EMPTY_RUNS, _TURNAROUNDS, _LENGTHS, _CAR_LIMITS, settings.SETTINGS),
    )
    fields, cells = settings.read_settings(tables["settings"], book.given, _READERS, reading)
    fields["unit_types"], fields["fleet"] = read_fleet(tables["types"], reading)
    types = Names("unit type", (unit_type.name for unit_type in fields["unit_types"]))
    fields["stations"] = columns.records(
        Station,
        tables["stations"],
        {"name": "station"},
        name=columns.names,
        coupling=columns.flags,
        couple_time=columns.durations,
        uncouple_time=columns.durations,
    ) or [Station(name) for name in network_tables.station_names(tables["trips"])]
    stations = Names("station", (station.name for station in fields["stations"]))
    fields["trips"], fields["date"] = network_tables.read_trips(
        tables["trips"], stations, types, fields, reading
    )
    day_start = fields.pop("day_start", None)
    bands = [row[column] for row in tables["turnarounds"] for column in ("since", "until")]
    times, _ = columns.clocks(bands, fields["date"], day_start, reading)
    fields["turnarounds"] = columns.records(
        Turnaround,
        tables["turnarounds"],
        {},
        station=columns.references(stations),
        since=lambda _: times,
        until=lambda _: times,
        **dict.fromkeys(("journey", "minimum", "desirable"), columns.durations),
    )
    fields["length_turnarounds"] = columns.records(
        LengthTurnaround,
        tables["length_turnarounds"],
        {},
        cars=columns.amounts(reading),
        minimum=columns.durations,
        station=columns.references(stations),
        family=columns.references(Names("family", (t.family for t in fields["unit_types"]))),
    )
    fields["car_limits"] = columns.records(
        CarLimit,
        tables["car_limits"],
        {},
        types=columns.each(types.several),
        max_cars=columns.amounts(reading),
    )
    fields["empty_runs"] = read_empty_runs(tables["empty_runs"], stations, reading)
    return built(
        lambda: DiagramsScenario(
            costs=Costs(**{name: fields.pop(name) for name in _PRICES if name in fields}), **fields
        ),
        {"trips": tables["trips"], "unit_types": tables["types"], **tables},
        cells,
        {"unit_types": "type", "stations": "station", "trips": "trip"},
    )


def read_fleet(rows: Sequence[Row], reading: Reading) -> tuple[list[UnitType], dict[str, int]]:
    unit_types, fleet = network_tables.read_types(rows, reading), {}
    counts = columns.amounts(reading)([row["count"] for row in rows])
    for unit_type, cell in zip(unit_types, (row["count"] for row in rows), strict=True):
        if cell in counts:
            with cell.blamed():
                fleet[unit_type.name] = values.count(counts[cell])
    return unit_types, fleet


def read_empty_runs(rows: Sequence[Row], stations: Names, reading: Reading) -> list[EmptyRun]:
    station = columns.each(lambda cell: stations.require(cell.text, cell))
    return columns.records(
        EmptyRun,
        rows,
        {"origin": "from", "destination": "to"},
        origin=station,
        destination=station,
        duration=columns.durations,
        km=columns.amounts(reading, network_tables.LONGEST_DISTANCE),
        cost=columns.amounts(reading),
    )
