"""A plan of diagrams as a table: a row for each trip of each unit."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.core.problems import read_each
from sidings.scenarios.diagrams.plan import Composition, Diagram, DiagramsPlan, Visit
from sidings.scenarios.diagrams.scenario import DiagramsScenario
from sidings.scenarios.formats.tables.cells import Reading, Value, folded
from sidings.scenarios.formats.tables.clocks import Clocks
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, new_name
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.numbers import number
from sidings.scenarios.formats.tables.rows import Row, read_table
from sidings.scenarios.formats.tables.writing import Fields, Rows, as_rows, as_time

_COLUMNS = ("unit", "type", "trip", "from", "departs", "to", "arrives")
_FURTHER = (
    *("shown_as", "line", "position"),
    *("visit_depot", "visit_start", "visit_station", "next_diagram"),
)
"""The columns that are written only if some row has a value for them."""
_PLAN = Layout(
    ("plan", "diagrams"),
    required={"unit": ("diagram", "block", "block id"), "trip": ("train", "trip id")},
    optional={column: () for column in (*_COLUMNS, *_FURTHER) if column not in ("unit", "trip")},
    usual={"unit": ("diagram", "ids")},
)


def plan_tables(scenario: DiagramsScenario, plan: DiagramsPlan) -> dict[str, Rows]:
    """A plan as one table. The trips' numbers, lines, stations and times are for the reader."""
    day, rows = scenario.date, list[Fields]()
    positions = {
        (each.trip, unit): position
        for each in plan.compositions
        for position, unit in enumerate(each.units, 1)
    }
    for diagram in plan.diagrams:
        visits = {visit.after or "": visit for visit in diagram.visits}
        needs_own_row = "" in visits or not diagram.trips
        for name in ("",) * needs_own_row + diagram.trips:
            row: dict[str, Value] = {"unit": diagram.unit, "type": diagram.type, "trip": name}
            row |= {"position": positions.get((name, diagram.unit)), "next_diagram": diagram.next}
            if trip := scenario.trip_named.get(name):
                row |= {"shown_as": trip.number, "line": trip.line}
                row |= {"from": trip.origin, "departs": as_time(trip.departs, day)}
                row |= {"to": trip.destination, "arrives": as_time(trip.arrives, day)}
            if visit := visits.get(name):
                row |= {"visit_depot": visit.depot, "visit_start": as_time(visit.start, day)}
                row |= {"visit_station": visit.station}
            rows.append(row)
    further = [each for each in _FURTHER if any(row.get(each) is not None for row in rows)]
    return {"plan": as_rows((*_COLUMNS, *further), rows)}


def read_plan(
    scenario: DiagramsScenario, grids: Sequence[Grid], source: str, reading: Reading
) -> DiagramsPlan:
    """The plan in a table, whose rows may come in any order.

    Unknown names are kept as written, for the validator to report. An InputError names every cell
    that cannot be read.
    """
    rows = read_table(grids, _PLAN, source, reading)
    reader = _Reader(scenario, rows, reading)
    read_each(rows, reader.add)
    return reader.plan()


class _Reader:
    """Gathers a plan from the rows of its table."""

    def __init__(self, scenario: DiagramsScenario, rows: Sequence[Row], reading: Reading) -> None:
        self.reading = reading
        self.repeats = scenario.period is not None
        self.times = {trip.name: trip.departs for trip in scenario.trips}
        self.trips = Timetable("trip", self.times, scenario.date, (row["trip"] for row in rows))
        self.types = Names("unit type", scenario.type_named)
        self.depots = Names("depot", scenario.depot_named)
        self.stations = Names("station", scenario.station_named)
        self.starts = Clocks([row["visit_start"] for row in rows], reading, scenario.date)
        self.ends = Names("end", (end.name for end in scenario.ends))
        self.units = Names("unit", (start.name for start in scenario.starts))
        self.spelled: dict[str, str] = {}
        self.days: dict[str, list[str]] = {}
        self.visits: dict[str, list[Visit]] = defaultdict(list)
        self.type_of: dict[str, str] = {}
        self.next_of: dict[str, str] = {}
        self.positions: dict[str, dict[float, str]] = defaultdict(dict)

    def add(self, row: Row) -> None:
        """Take in one row."""
        unit = new_name(row["unit"])
        if not unit:
            raise row["unit"].error("is empty; name the unit on every row")
        unit = self.spelled.setdefault(folded(unit), self.units.find(unit, row["unit"]) or unit)
        with row.blamed():
            Diagram(unit, ())  # This checks the name while its row is known.
        moment = self.trips.deciding_time(row["trip"], row["departs"], self.reading.date_order)
        trip = self.trips.exactly(row["trip"], moment)
        self.days.setdefault(unit, []).extend(filter(None, [trip]))
        for column, known, names in (
            ("type", self.type_of, self.types),
            ("next_diagram", self.next_of, self.ends),
        ):
            name = names.one(row[column])
            if name and folded(known.setdefault(unit, name)) != folded(name):
                raise row[column].refusal(
                    f"differs from {known[unit]} above; give {unit} one {column}"
                )
        self.add_visit(row, unit, trip)
        if trip and not row["position"].is_blank:
            position = number(row["position"]) or 0
            if (other := self.positions[trip].setdefault(position, unit)) != unit:
                raise row["position"].refusal(
                    f"is also that of {other} in {trip}; give each its own"
                )

    def add_visit(self, row: Row, unit: str, trip: str | None) -> None:
        """Take in the visit that follows a row's trip, if it has one."""
        depot, station = (
            self.depots.one(row["visit_depot"]),
            self.stations.one(row["visit_station"]),
        )
        start = None if row["visit_start"].is_blank else self.starts()[row["visit_start"]]
        if depot or station or start is not None:
            with row.blamed(start="visit_start", depot="visit_depot", station="visit_station"):
                self.visits[unit].append(
                    Visit(after=trip, depot=depot, start=start, station=station)
                )

    def plan(self) -> DiagramsPlan:
        """The plan in the rows so far."""

        def departs(name: str | None) -> timedelta:
            return timedelta.min if name is None else self.times.get(name, timedelta.max)

        following = {
            unit: self.spelled.get(folded(name), name) if self.repeats else name
            for unit, name in self.next_of.items()
        }
        return DiagramsPlan(
            diagrams=[
                Diagram(
                    unit,
                    sorted(names, key=departs),
                    type=self.type_of.get(unit),
                    visits=sorted(self.visits[unit], key=lambda visit: departs(visit.after)),
                    next=following.get(unit),
                )
                for unit, names in self.days.items()
            ],
            compositions=[
                Composition(trip, [units[position] for position in sorted(units)])
                for trip, units in sorted(self.positions.items(), key=lambda each: departs(each[0]))
            ],
        )
