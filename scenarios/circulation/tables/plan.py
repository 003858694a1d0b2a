"""A circulation plan as a table: a row for each trip, and for each action in a depot."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta

from sidings.scenarios.circulation.plan import Assignment, CirculationPlan, DepotPlan, Itinerary
from sidings.scenarios.circulation.scenario import CirculationScenario, horizon
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.formats.tables import clocks
from sidings.scenarios.formats.tables.cells import Cell, Reading
from sidings.scenarios.formats.tables.grids import Grid
from sidings.scenarios.formats.tables.layouts import Layout
from sidings.scenarios.formats.tables.names import Names, joined
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.numbers import word
from sidings.scenarios.formats.tables.rows import Row, read_table
from sidings.scenarios.formats.tables.writing import Fields, Rows, as_rows, as_time
from sidings.scenarios.shunting import Action, Arrive, Depart, Move, Placement
from sidings.scenarios.shunting.notes import in_one_line
from sidings.scenarios.shunting.tables.layouts import ACTIONS
from sidings.scenarios.shunting.tables.work_list import side_of

_COLUMNS = ("time", "action", "trip", "station", "track", "from", "to", "side", "units", "types")
_PLAN = Layout(
    ("plan", "work list", "actions"),
    required={"trip": ("train",)},
    optional={column: () for column in _COLUMNS if column != "trip"} | {"types": ("composition",)},
    usual={"types": ("composition",), "time": ("time", "departs")},
)
_ACTIONS = {
    **{written: action for written, action in ACTIONS.items() if action != "unparked"},
    "run": "run",
    "runs": "run",
    "cancel": "cancel",
    "cancelled": "cancel",
    "start": "start",
}
_USUAL_ACTIONS = ("run", "cancel", "start", "arrive", "move", "depart")


def plan_tables(scenario: CirculationScenario, plan: CirculationPlan) -> dict[str, Rows]:
    """The work list, in time order. The plan need not be valid."""
    first: list[Fields] = [
        {
            "action": "start",
            "station": day.starts_at,
            "units": joined([day.unit]),
            "types": joined([day.type]),
        }
        for day in (plan.itineraries if scenario.cyclic else ())
    ]
    first += [
        {
            "action": "stand",
            "station": depot.station,
            "track": placed.track,
            "units": joined(placed.units),
            "note": _notes(scenario, placed.units, depot.station, [placed.track]),
        }
        for depot in plan.depots
        for placed in depot.standing
        if placed.units
    ]
    timed = sorted(_timed(scenario, plan), key=lambda entry: (entry[0] is None, entry[:2]))
    later = ({"time": as_time(time, scenario.date), **fields} for time, _, fields in timed)
    return {"plan": as_rows(_COLUMNS, [*first, *later], if_used=("note",))}


def _timed(
    scenario: CirculationScenario, plan: CirculationPlan
) -> Iterator[tuple[timedelta | None, int, Fields]]:
    """The rows for actions and trips, each with its time and its rank among those of that time."""
    for depot in plan.depots:
        for action in depot.actions:
            fields = {"action": action.action, "station": depot.station, "side": action.side}
            if isinstance(action, Move):
                way = {"from": action.from_track, "to": action.to_track}
                note = _notes(scenario, action.units, depot.station, way.values())
                yield action.time, 1, {**fields, **way, "units": joined(action.units), "note": note}
                continue
            trip = scenario.trip_named.get(action.train.rpartition("/")[0])
            units = action.units if isinstance(action, Depart) else None
            note = _notes(scenario, units or (), depot.station, [action.track])
            fields |= {"trip": action.train, "track": action.track, "note": note}
            if isinstance(action, Depart):
                yield (
                    trip.departs if trip else None,
                    2,
                    {**fields, "units": joined(action.units or ())},
                )
            else:
                yield trip.arrives if trip else None, 0, fields
    for entry in plan.trips:
        trip = scenario.trip_named.get(entry.trip)
        fields = {"action": "run" if entry.units or entry.types else "cancel", "trip": entry.trip}
        fields |= {"from": trip.origin, "to": trip.destination} if trip else {}
        fields |= {"units": joined(entry.units or ()), "types": joined(entry.types or ())}
        fields["note"] = _notes(scenario, entry.units or ())
        yield trip.departs if trip else None, 3, fields


def _notes(
    scenario: CirculationScenario,
    units: Iterable[str],
    station: str = "",
    tracks: Iterable[str | None] = (),
) -> str:
    """The notes on some units, and on some tracks of a station's depot, as a line of text."""
    known = (scenario.fleet[unit] for unit in units if unit in scenario.fleet)
    depot = scenario.station_named[station].depot if station in scenario.station_named else None
    named = {track.name: track for track in (depot.tracks if depot else ())}
    return in_one_line(((u.id, u.note) for u in known), (named.get(t or "") for t in tracks))


def read_plan(
    scenario: CirculationScenario, grids: Sequence[Grid], source: str, reading: Reading
) -> CirculationPlan:
    """The plan in a file. Unknown names are kept as written, for the validator to tell."""
    rows = read_table(grids, _PLAN, source, reading)
    trips, types = Names("trip", scenario.trip_named), Names("unit type", scenario.type_named)
    stations = Names("station", scenario.station_named)
    departs = {trip.name: trip.departs for trip in scenario.trips}
    timetable = Timetable("trip", departs, scenario.date, (row["trip"] for row in rows))
    kinds: dict[Row, str] = {}
    times: dict[Cell, timedelta] | None = None
    fleet: list[Itinerary] = []
    entries: list[Assignment] = []
    standing: dict[str, list[Placement]] = {}
    actions: dict[str, list[Action]] = {}

    def trip_of(row: Row) -> str:
        moment = timetable.deciding_time(row["trip"], row["time"], reading.date_order)
        return timetable.in_turn(row["trip"], moment) or _needed(trips, row["trip"])

    def add_to_depot(row: Row, kind: str, ids: list[str]) -> None:
        station = _needed(stations, row["station"])
        known = scenario.tracks_at(station) if station in scenario.station_named else ()
        tracks, done = Names("track", known), actions.setdefault(station, [])
        if kind == "stand":
            standing.setdefault(station, []).append(Placement(_needed(tracks, row["track"]), ids))
        elif times is not None:
            done.append(_action(row, kind, times.get(row["time"]), tracks, trips, ids))

    with Problems() as problems:
        for row in rows:
            with problems.noted:
                cell = row["action"]
                kinds[row] = "run" if cell.is_blank else word(cell, _ACTIONS, _USUAL_ACTIONS)
                if kinds[row] == "start":
                    fleet.append(_itinerary(row, types, stations))
        with problems.noted:
            moves = [row["time"] for row, kind in kinds.items() if kind == "move"]
            times = clocks.plan_times(moves, horizon(scenario), reading)
        units = Names("unit", [*scenario.fleet, *(day.unit for day in fleet)])
        for row, kind in kinds.items():
            with problems.noted, row.blamed():
                if kind in ("run", "cancel"):
                    entries.append(_assignment(row, kind, trip_of(row), units, types))
                elif kind != "start":
                    add_to_depot(row, kind, units.several(row["units"]))
    depots = [
        DepotPlan(at, standing=standing.get(at, ()), actions=done) for at, done in actions.items()
    ]
    return CirculationPlan(trips=entries, itineraries=fleet, depots=depots)


def _needed(names: Names, cell: Cell) -> str:
    """The name in a cell that may not be empty."""
    if (name := names.one(cell)) is None:
        raise cell.error("is empty; fill it in")
    return name


def _itinerary(row: Row, types: Names, stations: Names) -> Itinerary:
    unit, unit_type = Names("unit", ()).several(row["units"]), types.several(row["types"])
    if len(unit) != 1 or len(unit_type) != 1:
        raise row["units"].error("needs one unit and its type; give each unit a row of its own")
    with row.blamed(unit="units"):
        return Itinerary(unit[0], unit_type[0], _needed(stations, row["station"]))


def _assignment(row: Row, kind: str, trip: str, units: Names, types: Names) -> Assignment:
    """A trip's entry. Types that are written in the column for units are taken as types."""
    if kind == "cancel":
        return Assignment(trip, ())
    ids, composition = units.several(row["units"]), types.several(row["types"])
    if not all(units.find(unit, row["units"]) for unit in ids):
        as_types = types.several(row["units"])
        if all(types.find(name, row["units"]) for name in as_types):
            ids, composition = [], composition or as_types
    if not (ids or composition):
        raise row["units"].error("is empty; give the units or their types, or the action cancel")
    return Assignment(trip, ids or None, types=composition or None)


def _action(
    row: Row, kind: str, time: timedelta | None, tracks: Names, trips: Names, ids: list[str]
) -> Action:
    """A depot's move, arrival or departure. A trip's name alone stands for its first unit."""
    side = side_of(row)
    if kind == "move":
        if time is None:
            raise row["time"].refusal("is not a time; give the time at which the move begins")
        return Move(
            time, ids, _needed(tracks, row["from"]), _needed(tracks, row["to"]), side or "A"
        )
    cell = row["trip"]
    trip, _, number = cell.text.rpartition("/")
    if whole := trips.find(cell.text, cell):  # its only unit
        trip, number = whole, "1"
    train = f"{trips.find(trip, cell) or trip}/{number.strip()}" if trip else cell.text
    if kind == "arrive":
        return Arrive(train, tracks.one(row["track"]), side=side)
    return Depart(train, tracks.one(row["track"]), ids or None, side=side)
