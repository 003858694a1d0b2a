"""A shunting plan from the usual stabling sheet.

The sheet has a row for each unit, or for units that stay together: the train that brings it, its
track, and the train that takes it. It has no moves.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from datetime import time, timedelta

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.core.words import listed
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.names import Names, split
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import moments
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.pins import Park, Pin
from sidings.scenarios.shunting.plan import Arrive, Depart, Placement, ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario, horizon

_TIME_COLUMNS = {"in": "arrives", "out": "departs"}
_BARE_TIME = re.compile("[0-2]?[0-9][0-5][0-9]")


def is_stabling_sheet(rows: Sequence[Row]) -> bool:
    """Whether the rows of a plan's table are those of a stabling sheet, and not a work list."""
    return bool(rows) and "out" in rows[0].cells and "action" not in rows[0].cells


def pins_in_sheet(
    scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading
) -> dict[Row, list[Pin]]:
    """What each row of a partial sheet decides. One without a track pins only the matching."""
    sheet, pins = _Sheet(scenario, rows, reading), {}
    with Problems() as problems:
        for row in rows:
            with problems.noted, row.blamed():
                pins[row] = list(sheet.pins_in(row))
    return pins


def read_stabling_sheet(
    scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading
) -> ShuntingPlan:
    """The plan in some rows. A departure has its units in the order of the rows."""
    sheet = _Sheet(scenario, rows, reading)
    with Problems() as problems:
        for row in rows:
            with problems.noted, row.blamed():
                sheet.add(row)
    return sheet.plan()


class _Trains:
    """The arrivals or the departures, as one column of the sheet names them."""

    def __init__(
        self,
        scenario: ShuntingScenario,
        trains: Sequence[Train],
        column: str,
        rows: Sequence[Row],
        reading: Reading,
    ) -> None:
        self.tracks: dict[str, str | None] = {}
        """The track of each train that the sheet has named so far."""
        self._column, self._time_column = column, _TIME_COLUMNS[column]
        self._named = {train.name: train for train in trains}
        times = {train.name: train.time for train in trains}
        self._timetable = Timetable("train", times, scenario.date, (row[column] for row in rows))
        # Some sheets give a train by its time alone.
        cells = [row[column] for row in rows if self._is_time(row[column])]
        # In a column that has no train's name, 0035 is a time as well.
        if not any(self._timetable.runs(row[column]) for row in rows):
            cells += [row[column] for row in rows if _BARE_TIME.fullmatch(row[column].text)]
        cells += [row[self._time_column] for row in rows]
        self._moments = moments(cells, reading.date_order, horizon(scenario).days)

    def find(self, row: Row, likely: str | None = None) -> str | None:
        """A row's train, as written if it is unknown. Of several that fit, the `likely` one."""
        cell = row[self._column]
        time_cell = cell if cell in self._moments else row[self._time_column]
        moment = self._moments.get(time_cell)
        if moment is not None and (time_cell is cell or cell.is_blank):
            runs = [name for name in self._named if self._timetable.agrees(name, moment)]
            if len(runs) != 1 and likely not in runs:
                found = f"of {listed(runs)}" if runs else "of no train"
                raise time_cell.refusal(f"is the time {found}; give the train's name")
            return likely if likely in runs else runs[0]
        runs = self._timetable.at(self._timetable.runs(cell), moment)
        name = likely if likely in runs else self._timetable.exactly(cell, moment)
        if moment and name and name in self._named and not self._timetable.agrees(name, moment):
            raise time_cell.refusal(
                f"differs from the scenario, which has {self._timetable.described(name)}; "
                "correct one of the two, or clear the cell"
            )
        return name

    def time_of(self, row: Row) -> timedelta | None:
        """The time of a row's train; None if it has none, or an unknown one."""
        train = self._named.get(self.find(row) or "")
        return train.time if train else None

    def put(self, name: str, track: str | None, cell: Cell) -> None:
        """Record that some of a train's units use a track."""
        if (known := self.tracks.setdefault(name, track)) != track:
            raise cell.error(
                f"another unit of {name} has track {known}, and a train uses one track; "
                "to move a unit, write the plan with a row for each action"
            )

    def _is_time(self, cell: Cell) -> bool:
        """Whether a cell gives a time, and not the name of a train."""
        if isinstance(cell.value, time | timedelta):
            return True
        looks_so = re.search(r"[0-9][:.+][0-5][0-9]", cell.text)
        return bool(looks_so) and not self._timetable.runs(cell)


class _Sheet:
    """Gathers the plan from a sheet's rows."""

    def __init__(self, scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading) -> None:
        self._scenario = scenario
        self._arrivals = _Trains(scenario, scenario.arrivals, "in", rows, reading)
        self._departures = _Trains(scenario, scenario.departures, "out", rows, reading)
        self._tracks, self._units = (
            Names("track", scenario.track_named),
            Names("unit", scenario.fleet),
        )
        self._has_ids = {t.name: any(unit.id for unit in t.units) for t in scenario.arrivals}
        self._turns: dict[tuple[str, Row], int] = {}
        """For a unit that comes back and a row that has it, how many rows above have it too."""
        self._rows_so_far = Counter[str]()
        self._number_of_rows = Counter[str | None]()
        """By arrival, however each row names it."""
        for row in rows:
            with suppress(InputError):  # It is raised again when the row is added.
                self._number_of_rows[self._arrival_of(row)] += 1
        self._listed: dict[str, Row] = {}
        self._leaving: dict[str, list[str]] = defaultdict(list)
        self._standing: dict[str, list[str]] = defaultdict(list)
        self._has_warned = False

    def add(self, row: Row) -> None:
        """Read one row, or raise an InputError if it contradicts the scenario or another row."""
        arrival, units = self._claimed(row)
        track = self._tracks.one(row["track"])
        if track is None:
            raise row["track"].error("is empty; give a track")
        if arrival is not None:
            self._arrivals.put(arrival, track, row["track"])
        else:
            self._standing[track] += units
        if (departure := self._departures.find(row)) is not None:
            self._departures.put(departure, track, row["track"])
            self._leaving[departure] += units

    def pins_in(self, row: Row) -> Iterator[Pin]:
        """Read one row as pins. A sheet does not say which place in its train a unit takes."""
        arrival, units = self._claimed(row)
        track, fleet = self._tracks.one(row["track"]), self._scenario.fleet
        if track and arrival:
            yield Arrive(arrival, track)
        elif track:
            yield from (Park(u, track) for u in units if u not in fleet or fleet[u].track != track)
        if (departure := self._departures.find(row)) is None:
            return
        names = [fleet[unit].name if unit in fleet else unit for unit in units]
        if len(self._scenario.wanted.get(departure, ())) == 1:
            yield Depart(departure, track, names or None)
        else:
            yield Depart(departure, track)
            yield from (Depart(departure, units=[name]) for name in names)

    def _claimed(self, row: Row) -> tuple[str | None, list[str]]:
        """A row's arrival, if it has one, and its units, which no other row may have."""
        units = self._visits_in(row)
        arrival = self._arrival_of(row)
        if arrival in self._scenario.cargo:
            units = self._brought(row, arrival or "", units)
        for unit in units:
            if (other := self._listed.setdefault(unit, row)) is not row:
                raise row["units"].error(
                    f"{unit} is in row {other.number} too; keep one of the two"
                )
        if arrival is None and not units:
            raise row["units"].error("is empty; give the unit, or the train that brings it")
        return arrival, units

    def _visits_in(self, row: Row) -> list[str]:
        """A row's units by their keys in the fleet."""
        units = self._units.several(row["units"])
        return [self._visit(row, u) if u in self._scenario.visits else u for u in units]

    def _visit(self, row: Row, unit: str) -> str:
        """Which visit of a unit a row is about. Its trains tell, or else the order of the rows."""
        visits = self._scenario.visits[unit]
        if (unit, row) not in self._turns:
            self._turns[unit, row] = self._rows_so_far[unit]
            self._rows_so_far[unit] += 1
        likely = visits[min(self._turns[unit, row], len(visits) - 1)]
        if arrival := self._arrivals.find(row, likely.arrival.name if likely.arrival else None):
            return next((v.id for v in visits if v.arrival and v.arrival.name == arrival), unit)
        if (time := self._departures.time_of(row)) is not None:
            return visit_at(self._scenario.visits, unit, time)
        return likely.id

    def _arrival_of(self, row: Row) -> str | None:
        """The arrival that a row names, or else the one that brings its units."""
        fleet = self._scenario.fleet
        bringing = [fleet[unit].arrival for unit in self._visits_in(row) if unit in fleet]
        likely = bringing[0].name if bringing and bringing[0] else None
        return self._arrivals.find(row, likely) or likely

    def _brought(self, row: Row, arrival: str, units: Sequence[str]) -> list[str]:
        """The scenario's ids for a row's units, which must be among those of its arrival."""
        cargo = self._scenario.cargo[arrival]
        if units and set(units) <= set(cargo):
            return list(units)
        if units and (self._has_ids[arrival] or set(units) & self._scenario.fleet.keys()):
            problem = f"is not what {arrival} brings ({listed(cargo)})"
            raise row["units"].refusal(f"{problem}; correct it, or clear it")
        # Without ids to go by, a train's only row has all its units, and several have one each.
        left = [unit for unit in cargo if unit not in self._listed]
        is_only_row = self._number_of_rows[arrival] == 1
        count = len(left) if is_only_row else 1
        if units:
            count = len(split(row["units"]))
        if not 0 < count <= len(left):
            raise row["in"].refusal(f"brings fewer units than the sheet has; it has {len(cargo)}")
        if count < len(cargo) and not self._has_warned:
            self._has_warned = True
            problem = f"the rows of {arrival} are read as its units from the front"
            row["in"].warn(f"{problem}; if wrong, use the ids of the scenario")
        return left[:count]

    def plan(self) -> ShuntingPlan:
        """The plan in the rows that have been added."""
        arrivals = [Arrive(name, track) for name, track in self._arrivals.tracks.items()]
        departures = [
            Depart(name, track, self._leaving[name] or None)
            for name, track in self._departures.tracks.items()
        ]
        standing = [Placement(track, units) for track, units in self._standing.items()]
        return ShuntingPlan(
            standing=list(filter(self._says_more, standing)), actions=[*arrivals, *departures]
        )

    def _says_more(self, placement: Placement) -> bool:
        """Whether a placement says anything but what the scenario has on that track already."""
        fleet = self._scenario.fleet
        return any(u not in fleet or fleet[u].track != placement.track for u in placement.units)
