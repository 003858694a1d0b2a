"""The tables with what a feed does not tell: the fleet, the demand and the empty runs."""

import os
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.network import Seats, seat_numbers
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.diagrams import EmptyRun, UnitType
from sidings.scenarios.diagrams.tables import layouts
from sidings.scenarios.diagrams.tables import scenario as tables
from sidings.scenarios.formats.gtfs.selection import Route, routes_named
from sidings.scenarios.formats.gtfs.timetable import Journey
from sidings.scenarios.formats.tables import clocks, networks
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, split
from sidings.scenarios.formats.tables.rows import Row, read_file

_FLEET = evolve(
    layouts.TYPES,
    names=("fleet", *layouts.TYPES.names),
    optional={**layouts.TYPES.optional, "routes": ("route",)},
)
_DEMAND = Layout(
    ("demand",),
    required={"demand": ("seats",)},
    optional={"routes": ("route",), "trip": ("trip id",), "since": ("from",), "until": ("to",)},
)


def _rows(path: FilePath, layout: Layout, reading: Reading) -> list[Row]:
    if not (rows := read_file(path, layout, reading)):
        raise InputError("has no rows below its header; add some", source=os.fspath(path))
    return rows


def _route_ids(cell: Cell, routes: Mapping[str, Route]) -> set[str]:
    """The ids of the routes that a cell names."""
    names = [] if cell.is_blank else split(cell)
    with cell.blamed():
        return {route.id for name in names for route in routes_named(name, routes.values())}


def read_fleet(
    path: FilePath, routes: Mapping[str, Route], reading: Reading
) -> tuple[list[UnitType], Mapping[str, int], dict[str, Collection[str]]]:
    """Read the fleet: its types, the count of each, and the routes that a type is limited to."""
    rows = _rows(path, _FLEET, reading)
    unit_types, counts = tables.read_fleet(rows, reading)
    own = {
        t.name: _route_ids(row["routes"], routes) for t, row in zip(unit_types, rows, strict=True)
    }
    return unit_types, counts, {name: ids for name, ids in own.items() if ids}


def read_empty_runs(path: FilePath, stations: Iterable[str], reading: Reading) -> list[EmptyRun]:
    """Read the table of empty runs between the given stations."""
    rows = _rows(path, layouts.EMPTY_RUNS, reading)
    return tables.read_empty_runs(rows, Names("station", sorted(set(stations))), reading)


def _in_its_day(journey: Journey) -> int:
    """When a journey departs, in seconds from the start of its own service day."""
    return (
        journey.departs - journey.shift
        if journey.source.departs is None
        else journey.source.departs
    )


def read_demand(
    given: FilePath | int | None,
    journeys: Sequence[Journey],
    routes: Mapping[str, Route],
    reading: Reading,
) -> list[Seats]:
    """The seats wanted on each journey, from one number for all or from a table.

    A row fits a journey by its route, its trip and its time of departure. The last that fits
    counts.
    """
    if not isinstance(given, str | os.PathLike):
        with inside("demand"):
            return [values.count(given or 0)] * len(journeys)
    rows = _rows(given, _DEMAND, reading)
    seats = networks.seats([row["demand"] for row in rows], reading)
    departures = [_in_its_day(journey) for journey in journeys]
    day_start = min(departures) if max(departures) >= DAY else 0
    times = clocks.bands(rows, reading, None, day_start)
    trips = Names("trip", {name: None for j in journeys for name in (j.name, j.source.trip)})
    demands: list[Seats] = [0] * len(journeys)

    def add(row: Row) -> None:
        if row["demand"] not in seats:
            raise row["demand"].error("is empty; give the seats wanted")
        with row["demand"].blamed():
            wanted = seat_numbers(seats[row["demand"]])  # type: ignore[arg-type]
        since, until = times.get(row["since"]), times.get(row["until"])
        with row.blamed():
            values.check_band(since, until)
        begin, end = (values.seconds(t) for t in (since or timedelta(0), until or timedelta.max))
        own, trip = _route_ids(row["routes"], routes), trips.one(row["trip"])
        fitting = [
            index
            for index, journey in enumerate(journeys)
            if begin <= departures[index] < end
            and (not own or journey.listing.route.id in own)
            and trip in (None, journey.name, journey.source.trip)
        ]
        if not fitting:
            warn(f"row {row.number} fits no trip of that day", row.source)
        for index in fitting:
            demands[index] = wanted

    read_each(rows, add)
    return demands
