"""A site from its tables."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any

from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables import columns
from sidings.scenarios.formats.tables.books import Book, built
from sidings.scenarios.formats.tables.cells import Cell
from sidings.scenarios.formats.tables.names import AnyName, Names
from sidings.scenarios.formats.tables.nights import Night
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.settings import SETTINGS, read_settings
from sidings.scenarios.formats.tables.times import moments
from sidings.scenarios.shunting.tables import timetable, units
from sidings.scenarios.site.fan import longest_train, usual_throat
from sidings.scenarios.site.scenario import SiteScenario
from sidings.scenarios.site.staff import Walk
from sidings.scenarios.site.tables import ground, hours, layouts, trains
from sidings.scenarios.site.tables.work import Work, free_words, skill_names

_NAME_COLUMNS = {
    "unit_types": "type",
    "parts": "track",
    "gateways": "gateway",
    "facilities": "facility",
    "arrivals": "train",
    "departures": "train",
}
"""For each list in a scenario, the column that has the names of its items."""


def read_scenario(book: Book) -> SiteScenario:
    """The site in a book's tables. The error tells of every cell that is wrong by itself."""
    return _Reader(book).read()


class _Reader:
    """Reads the tables in stages, since later ones refer to what earlier ones define.

    Attributes:
        fields: The scenario's arguments so far, which it checks itself.
        sources: The rows behind each of its lists.
    """

    def __init__(self, book: Book) -> None:
        self.book, self.reading = book, book.reading
        of_trains = timetable.tables_in(book, layouts.TRAINS, layouts.ARRIVALS, layouts.DEPARTURES)
        self.tables = tables = book.tables(
            (layouts.TRACKS, layouts.TYPES, *of_trains), (*layouts.OPTIONAL, SETTINGS)
        )
        self.types = book.names("unit type", "types", (row["type"] for row in tables["types"]))
        self.parts = book.names("track", "tracks", (row["track"] for row in tables["tracks"]))
        self.skills = free_words(skill_names(tables["staff"]))
        self.standing = trains.standing_groups(tables["standing"])
        self.fields: dict[str, Any] = {}
        self.cells: Mapping[str, Cell] = {}
        self.sources = {**tables, "unit_types": tables["types"], "parts": tables["tracks"]}
        self.sources["standing"] = [own[0] for own in self.standing]

    def read(self) -> SiteScenario:
        """Read everything, and make the site."""
        tables, reading = self.tables, self.reading
        with self.book.problems as problems:
            self._read_ground(problems)
            with problems.noted:
                work = Work(tables["tasks"], self.types, self.parts, self.skills)
            rows = timetable.movements(tables)
            with problems.noted:
                timetable.check_cells(rows, self.types)
            with problems.noted:
                tasks = self.book.names("task", "tasks", (row["task"] for row in tables["tasks"]))
                columns.lists_of(tasks)([row["tasks"] for row in (*tables["standing"], *rows)])
            written = timetable.read_moments(rows, self.fields.get("date"), reading.date_order)
        day_start = self.fields.pop("day_start", None)
        clocks = timetable.read_clocks(
            written,
            self.types,
            [unit.type for train in self.fields["standing"] for unit in train.units],
            stated=self.fields.get("date"),
            start_cell=self.fields.pop("start", None),
            day_start=day_start,
            date_order=reading.date_order,
        )
        night = Night(reading, clocks.day, day_start, list(clocks.times.values()))
        self.fields |= {"date": clocks.day, "start": clocks.start or timedelta(0)}
        groups = timetable.trains_of(rows, clocks.times)
        with Problems() as problems:
            self._read_hours(work, night, problems)
            self._read_trains(groups, clocks, work)
        return self._build()

    def _build(self) -> SiteScenario:
        fields = self.fields
        return built(lambda: SiteScenario(**fields), self.sources, self.cells, _NAME_COLUMNS)

    def _read_ground(self, problems: Problems) -> None:
        """Read the settings, and the tables that have no time of day."""
        tables, reading, parts = self.tables, self.reading, self.parts
        self.fields, self.cells = read_settings(
            tables["settings"], self.book.given, layouts.SETTINGS, reading, problems
        )
        with problems.noted:
            self.fields["parts"] = ground.read_parts(tables["tracks"], parts, reading)
        with problems.noted:
            self.fields["unit_types"] = ground.read_types(tables["types"], reading)
        with problems.noted:
            self.fields["standing"] = read_each(
                self.standing, lambda own: trains.read_standing(own, self.types, parts)
            )
        is_fan = not ground.has_connections(tables["tracks"])
        if is_fan and (roads := self.fields.get("parts")):
            # The tables that follow may name the parts that the fan adds.
            with problems.noted:
                names = Names("track", (p.name for p in (*roads, usual_throat(roads, 0))))
                self.fields["gateways"] = ground.read_gateways(tables["gateways"], names)
                self.parts = Names("track", (part.name for part in self._as_fan(0)["parts"]))
        elif is_fan:
            self.parts = AnyName()
        else:
            with problems.noted:
                self.fields["gateways"] = ground.read_gateways(tables["gateways"], parts)
        with problems.noted:
            self.fields["walks"] = columns.records(
                Walk,
                tables["walks"],
                {"origin": "from", "destination": "to"},
                origin=columns.known_names(self.parts),
                destination=columns.known_names(self.parts),
                time=columns.durations,
            )

    def _as_fan(self, longest: float) -> dict[str, Any]:
        """The fields `parts` and `gateways` of a plain fan, whose longest train is given."""
        given = self.fields["parts"], self.fields["gateways"]
        parts, gateways = ground.as_fan(*given, longest, self.tables["gateways"])
        return {"parts": parts, "gateways": gateways}

    def _read_hours(self, work: Work, night: Night, problems: Problems) -> None:
        """Read the end, and the tables whose times of day get their days from the trains."""
        tables, fields = self.tables, self.fields
        if (end := fields.pop("end", None)) is not None:
            with problems.noted:
                fields["end"] = _end(end, night, fields["start"])
        with problems.noted:
            tasks = free_words(row["task"].text for row in tables["tasks"])
            found, rows = hours.read_facilities(tables["facilities"], self.parts, tasks, night)
            fields["facilities"] = [*found, *(facility for facility, _ in work.facilities)]
            self.sources["facilities"] = [*rows, *(row for _, row in work.facilities)]
        with problems.noted:
            fields["staff"], self.sources["staff"] = hours.read_staff(
                tables["staff"], self.skills, night
            )
        with problems.noted:
            fields["closures"] = hours.read_closures(tables["closures"], self.parts, night)
        with problems.noted:
            fields["passing"] = hours.read_passing(tables["passing"], self.parts, night)

    def _read_trains(
        self, groups: Sequence[trains.Group], clocks: timetable.Clocks, work: Work
    ) -> None:
        """Read the arrivals, and then all that refers to units by the ids that these get."""
        fields, types = self.fields, self.types
        arriving = [own for own in groups if not timetable.departs(own[0])]
        leaving = [own for own in groups if timetable.departs(own[0])]
        self.sources["arrivals"] = [own[0] for own in arriving]
        self.sources["departures"] = [own[0] for own in leaving]
        if not ground.has_connections(self.tables["tracks"]):
            lengths = {kind.name: kind.length for kind in fields["unit_types"]}
            formations = ([t for row in own for t in units.types_of(row, types)] for own in groups)
            fields |= self._as_fan(longest_train(formations, lengths))
        gateways = Names("gateway", (gateway.name for gateway in fields["gateways"]))

        def read_all(own: Sequence[trains.Group], fleet: Names | None) -> list[Any]:
            return read_each(
                own, lambda rows: trains.read_train(rows, clocks, types, gateways, fleet)
            )

        fields["arrivals"] = read_all(arriving, None)
        supply = self._build()
        fleet = Names("unit", supply.fleet)
        with Problems() as problems:
            with problems.noted:
                fields["departures"] = read_all(leaving, fleet)
            with problems.noted:
                trains.check_no_tasks(_rows_of(leaving), _rows_of(arriving))
            with problems.noted:
                fields["remaining"] = read_each(
                    self.tables["remaining"],
                    lambda row: trains.read_remaining(row, types, self.parts, fleet),
                )
            work.settle(fleet)
            found = trains.with_tasks(supply, [*self.standing, *arriving], types, work)
            fields["standing"] = found[: len(self.standing)]
            fields["arrivals"] = found[len(self.standing) :]


def _rows_of(groups: Iterable[trains.Group]) -> list[Row]:
    return [row for own in groups for row in own]


def _end(cell: Cell, night: Night, start: timedelta) -> timedelta:
    """The setting `end`. A time of day that is before the start or a train is on the next day."""
    moment = moments([cell], night.reading.date_order)[cell]
    if moment.day and not night.first_day:
        raise cell.refusal("has a date, but the trains have none; give a time such as 30:00")
    end = timedelta(seconds=moment.since(night.first_day))
    is_open = moment.day is None and not moment.counts_days and moment.seconds < DAY
    is_early = end < max([start, *night.trains]) or moment.seconds < (night.day_start or 0)
    passes_midnight = end < min(night.trains, default=start) or any(t.days for t in night.trains)
    return end + timedelta(days=1) if is_open and is_early and passes_midnight else end
