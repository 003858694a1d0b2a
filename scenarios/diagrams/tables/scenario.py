"""A diagrams scenario from its tables."""

from collections.abc import Sequence

from sidings.scenarios.core import values
from sidings.scenarios.core.network import UnitType
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.diagrams.parts import (
    CarLimit,
    Costs,
    EmptyRun,
    LengthTurnaround,
    Station,
    Turnaround,
)
from sidings.scenarios.diagrams.scenario import DiagramsScenario
from sidings.scenarios.diagrams.tables import layouts, operating
from sidings.scenarios.formats.tables import clocks, columns, networks, settings
from sidings.scenarios.formats.tables.books import Book, built
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.names import Names, one_spelling, optional_name
from sidings.scenarios.formats.tables.rows import Row

_READERS = {
    **settings.COMMON,
    "max_cars": settings.count,
    "max_units": settings.count,
    "stabling": settings.metres,
    **dict.fromkeys(layouts.TIMES, settings.period),
    **dict.fromkeys(layouts.PRICES, settings.price),
}


def read_scenario(book: Book) -> DiagramsScenario:
    """The scenario in a book's tables. The error tells of every cell that is wrong."""
    reading = book.reading
    with book.problems as problems:
        tables = book.tables((layouts.TYPES, layouts.TRIPS), (*layouts.OPTIONAL, settings.SETTINGS))
        fields, cells = settings.read_settings(
            tables["settings"], book.given, _READERS, reading, problems
        )
        day_start = fields.pop("day_start", None)
        types = book.names("unit type", "types", (row["type"] for row in tables["types"]))
        stations = networks.stations_of(book, tables)
        with problems.noted:
            fields["unit_types"], fields["fleet"] = read_fleet(tables["types"], reading)
        with problems.noted:
            fields["stations"] = columns.records(
                Station,
                tables["stations"],
                {"name": "station"},
                name=columns.names("stations"),
                coupling=columns.flags,
                couple_time=columns.durations,
                uncouple_time=columns.durations,
                stabling=columns.room(reading),
            )
        with problems.noted:
            fields["trips"], fields["date"], day_start = networks.read_trips(
                tables["trips"],
                stations,
                types,
                reading,
                fields.get("date"),
                day_start,
                layouts.TRIP_TITLES,
                **trip_readers(),
            )
        reader = operating.Reader(reading, stations, types, fields.get("date"), day_start or 0)
        if "trips" in fields:
            with problems.noted:
                fields["trips"] = reader.with_stops(fields["trips"], tables["stops"])
            with problems.noted:
                fields["connections"] = reader.connections(fields["trips"], tables["connections"])
        with problems.noted:
            fields["maintenance"] = reader.maintenance(tables["maintenance"])
        with problems.noted:
            fields["depots"] = reader.depots(tables["depots"], tables["depot_hours"])
        for name in ("starts", "ends"):
            with problems.noted:
                fields[name] = reader.handovers(tables[name], name)
        with problems.noted:
            times = clocks.bands(tables["turnarounds"], reading, fields.get("date"), day_start or 0)
            fields["turnarounds"] = columns.records(
                Turnaround,
                tables["turnarounds"],
                {},
                station=columns.references(stations),
                since=lambda _: times,
                until=lambda _: times,
                **dict.fromkeys(("journey", "minimum", "desirable"), columns.durations),
            )
        with problems.noted:
            families = Names("family", (each.family for each in fields.get("unit_types", ())))
            rows = tables["length_turnarounds"]
            edges = clocks.bands(rows, reading, fields.get("date"), day_start or 0)
            fields["length_turnarounds"] = columns.records(
                LengthTurnaround,
                rows,
                {},
                cars=columns.amounts(reading),
                minimum=columns.durations,
                station=columns.references(stations),
                family=columns.references(families),
                since=lambda _: edges,
                until=lambda _: edges,
            )
        with problems.noted:
            fields["car_limits"] = columns.records(
                CarLimit,
                tables["car_limits"],
                {},
                types=columns.each(types.several),
                max_cars=columns.amounts(reading),
            )
        fields["empty_runs"] = read_empty_runs(tables["empty_runs"], stations, reading)
    if not fields["stations"] and not book.has("stations"):
        fields["stations"] = map(Station, networks.station_names(tables["trips"]))
    return built(
        lambda: DiagramsScenario(
            costs=Costs(**{name: fields.pop(name) for name in layouts.PRICES if name in fields}),
            **fields,
        ),
        {"trips": tables["trips"], "unit_types": tables["types"], **tables},
        cells,
        {"unit_types": "type", "stations": "station", "trips": "trip", "depots": "depot"},
    )


def trip_readers() -> dict[str, columns.Column]:
    """The readers of the fields that only the trips of diagrams have."""
    return {
        "number": columns.every(optional_name),
        **{name: columns.every(one_spelling()) for name in ("line", "pool")},
        **dict.fromkeys(("from_platform", "to_platform"), columns.every(one_spelling())),
        **dict.fromkeys(("from_side", "to_side"), columns.choices("A", "B")),
    }


def read_fleet(rows: Sequence[Row], reading: Reading) -> tuple[list[UnitType], dict[str, int]]:
    """The unit types, and how many units there are of those that have a count."""

    def count(cell: Cell) -> int:
        with cell.blamed():
            return values.count(amounts[cell])  # type: ignore[arg-type]

    with Problems() as problems:
        with problems.noted:
            unit_types = networks.read_types(rows, reading)
        cells = [row["count"] for row in rows]
        amounts = columns.amounts(reading)(cells)
        counts = columns.each(count)(cells)
    pairs = zip(unit_types, cells, strict=True)
    return unit_types, {each.name: counts[cell] for each, cell in pairs if cell in counts}


def read_empty_runs(rows: Sequence[Row], stations: Names, reading: Reading) -> list[EmptyRun]:
    """The empty runs between some stations."""
    station = columns.known_names(stations)
    return columns.records(
        EmptyRun,
        rows,
        {"origin": "from", "destination": "to"},
        origin=station,
        destination=station,
        duration=columns.durations,
        km=columns.distances(reading),
        cost=columns.amounts(reading),
    )
