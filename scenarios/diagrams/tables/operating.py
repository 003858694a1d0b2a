"""Reads the tables of stops, connections, maintenance, depots, starts and ends."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date

from attrs import evolve, frozen

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.network import Stop, Trip
from sidings.scenarios.core.problems import read_each
from sidings.scenarios.diagrams.maintenance import Depot, Handover, Maintenance, Opening
from sidings.scenarios.diagrams.parts import Connection
from sidings.scenarios.formats.tables import clocks, columns
from sidings.scenarios.formats.tables.cells import Reading
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.rows import Row


@frozen
class Reader:
    """Reads tables that refer to the stations, the types and the days of a timetable."""

    reading: Reading
    stations: Names
    types: Names
    first_day: date | None
    day_start: int

    def with_stops(self, trips: Sequence[Trip], rows: Sequence[Row]) -> list[Trip]:
        """The trips with their stops, whose rows may come in any order."""
        stops = columns.records(
            Stop,
            rows,
            {},
            station=columns.every(lambda cell: cell.text or None),
            time=self._clocks(rows),
            km=columns.distances(self.reading),
        )
        named = {trip.name: trip for trip in trips}
        names, own = Names("trip", named), defaultdict(list)

        def add(entry: tuple[Row, Stop]) -> None:
            row, stop = entry
            trip = named[names.require(row["trip"].text, row["trip"])]
            if not trip.departs <= stop.time <= trip.arrives:
                raise row["time"].refusal(f"is not during trip {trip.name}; correct one of the two")
            own[trip.name].append(stop)

        read_each(zip(rows, stops, strict=True), add)
        return [
            evolve(trip, stops=sorted(own[trip.name], key=lambda stop: stop.time))
            if trip.name in own
            else trip
            for trip in trips
        ]

    def connections(self, trips: Sequence[Trip], rows: Sequence[Row]) -> list[Connection]:
        """The connections. A number that several trips share is refused, with their names."""
        mentions = (row[column] for row in rows for column in ("trip", "next"))
        times = {trip.name: trip.departs for trip in trips}
        trip = columns.every(Timetable("trip", times, self.first_day, mentions).exactly)
        rule = columns.choices("required", "through", "banned")
        return columns.records(Connection, rows, {}, trip=trip, next=trip, rule=rule)

    def maintenance(self, rows: Sequence[Row]) -> list[Maintenance]:
        """The limits between visits to a depot."""
        return columns.records(
            Maintenance,
            rows,
            {},
            type=columns.known_names(self.types),
            max_km=columns.distances(self.reading, limits.KILOMETRES),
            max_time=columns.durations,
        )

    def depots(self, rows: Sequence[Row], hours: Sequence[Row]) -> list[Depot]:
        """The depots with their hours."""
        depots = columns.records(
            Depot,
            rows,
            {"name": "depot"},
            name=columns.names("depots"),
            station=columns.known_names(self.stations),
            duration=columns.durations,
            types=columns.lists_of(self.types),
            capacity=columns.amounts(self.reading),
            cost=columns.amounts(self.reading),
        )
        times = clocks.bands(hours, self.reading, self.first_day, self.day_start)
        openings = columns.records(Opening, hours, {}, since=lambda _: times, until=lambda _: times)
        names, own = Names("depot", (depot.name for depot in depots)), defaultdict(list)
        owners = read_each(hours, lambda row: names.require(row["depot"].text, row["depot"]))
        for owner, opening in zip(owners, openings, strict=True):
            own[owner].append(opening)
        try:
            return [evolve(depot, hours=own[depot.name]) for depot in depots]
        except InputError as error:
            raise InputError(error.problem, source=hours[0].source) from None

    def handovers(self, rows: Sequence[Row], what: str) -> list[Handover]:
        """The starts or the ends. `what` is the word for them."""
        return columns.records(
            Handover,
            rows,
            {},
            name=columns.names(what),
            station=columns.known_names(self.stations),
            time=self._clocks(rows),
            type=columns.known_names(self.types),
            km=columns.distances(self.reading, limits.KILOMETRES),
            elapsed=columns.durations,
        )

    def _clocks(self, rows: Sequence[Row]) -> clocks.Clocks:
        cells = [row["time"] for row in rows]
        return clocks.Clocks(cells, self.reading, self.first_day, self.day_start)
