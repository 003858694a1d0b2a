"""A shunting plan from a table with one row an action. A train's row need not name its action."""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta

from sidings.scenarios.core.problems import Problems, read_each
from sidings.scenarios.formats.tables.cells import Cell, Reading, as_text
from sidings.scenarios.formats.tables.names import Names, joined
from sidings.scenarios.formats.tables.namesakes import Timetable
from sidings.scenarios.formats.tables.numbers import word
from sidings.scenarios.formats.tables.rows import Row
from sidings.scenarios.formats.tables.times import Moment, row_moments
from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.pins import Park, Pin
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, Placement, ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario, horizon
from sidings.scenarios.shunting.tables.layouts import ACTIONS
from sidings.scenarios.shunting.tables.plan_times import move_times

_USUAL_ACTIONS = ("arrive", "move", "depart", "stand", "unparked")


def read_work_list(
    scenario: ShuntingScenario, rows: Sequence[Row], reading: Reading
) -> ShuntingPlan:
    """The plan in some rows. The error tells of every row that is wrong."""
    actions: list[Action] = []
    standing: list[Placement] = []
    unparked: list[str] = []
    for own in read_entries(scenario, rows, reading).values():
        units = [entry.unit for entry in own if isinstance(entry, Park)]
        if not isinstance(own[0], Park):
            actions.append(own[0])
        elif own[0].track is None:
            unparked += units
        else:
            standing.append(Placement(own[0].track, units))
    return ShuntingPlan(unparked=unparked, standing=standing, actions=actions)


def read_entries(
    scenario: ShuntingScenario,
    rows: Sequence[Row],
    reading: Reading,
    stands_have_times: bool = False,
) -> dict[Row, list[Pin]]:
    """What each row decides: one action, or where each of its units stands.

    In a plan, units stand where a row says at the start, so that its time is not read.
    """
    reader = _Reader(scenario, rows)
    rows = reader.with_both_ways(rows)
    entries: dict[Row, list[Pin]] = {}
    untimed = ("unparked",) if stands_have_times else ("stand", "unparked")
    with Problems() as problems:
        kinds, names, found, times = {}, {}, {}, {}
        for row in rows:
            with problems.noted:
                kinds[row] = reader.stated_kind(row)
        with problems.noted:
            timed = [row for row, kind in kinds.items() if kind not in untimed]
            found = row_moments(timed, reading.date_order, horizon(scenario).days)
        are_times_read = not problems
        for row in kinds:
            with problems.noted:
                kinds[row], names[row] = reader.train(row, kinds[row], found.get(row))
        trains = {row: reader.timetabled(kinds.get(row), names.get(row)) for row in rows}
        moves = [row for row in kinds if kinds[row] == "move"]
        moves += (r for r in timed if kinds[r] == "stand" and not r["time"].is_blank)
        with problems.noted:
            times = move_times(scenario, rows, moves, trains, found) if are_times_read else {}
        for row, name in names.items():
            with problems.noted, row.blamed():
                if kinds[row] == "unparked":
                    entries[row] = [Park(unit) for unit in reader.some_units(row)]
                elif kinds[row] == "stand":
                    track = reader.some_track(row, "track")
                    entries[row] = [Park(u, track, times.get(row)) for u in reader.some_units(row)]
                elif kinds[row] == "move":
                    entries[row] = [reader.move(row, times.get(row, timedelta(0)))]
                else:
                    entries[row] = [reader.train_action(row, kinds[row], name, trains[row])]
    return entries


class _Reader:
    """Reads the cells of a work list with the help of the scenario's names."""

    def __init__(self, scenario: ShuntingScenario, rows: Sequence[Row]) -> None:
        self._named: Mapping[str, Mapping[str, Train]] = {
            "arrive": {train.name: train for train in scenario.arrivals},
            "depart": {train.name: train for train in scenario.departures},
        }
        mentions = [row["train"] for row in rows]
        self._timetables: dict[str | None, Timetable] = {}
        either = {**self._named["arrive"], **self._named["depart"]}
        for kind, own in (*self._named.items(), (None, either)):
            times = {name: train.time for name, train in own.items()}
            self._timetables[kind] = Timetable("train", times, scenario.date, mentions)
        self._tracks = Names("track", scenario.track_named)
        self._units = Names("unit", scenario.fleet)
        self._types = Names("unit type", scenario.type_named)
        self._cargo, self._fleet = scenario.cargo, scenario.fleet

    def with_both_ways(self, rows: Sequence[Row]) -> list[Row]:
        """A number that arrives and leaves, but has one row and no action, gets a row for each."""
        listings = Counter(as_text(row["train"].value) for row in rows)

        def expanded(row: Row) -> list[Row]:
            cell = row["train"]
            if "action" in row.cells or "time" in row.cells or listings[as_text(cell.value)] > 1:
                return [row]
            if any(len(self._timetables[kind].runs(cell)) != 1 for kind in self._named):
                return [row]
            return [
                row.with_cells(action=Cell(way, cell.place, cell.source)) for way in self._named
            ]

        return [each for own in read_each(rows, expanded) for each in own]

    def stated_kind(self, row: Row) -> str | None:
        """A row's action; None if it is a train's, and the timetable must tell which."""
        if row["action"].is_blank and row["train"].text:
            return None
        if "action" not in row.cells:
            return "stand" if row["to"].is_blank and row["time"].is_blank else "move"
        return word(row["action"], ACTIONS, _USUAL_ACTIONS)

    def train(
        self, row: Row, kind: str | None, moment: Moment | None
    ) -> tuple[str | None, str | None]:
        """A row's action, and the name of its train if it has one."""
        if kind not in self._timetables:
            return kind, None
        name = self._timetables[kind].in_turn(row["train"], moment)
        return kind or ("depart" if name in self._named["depart"] else "arrive"), name

    def timetabled(self, kind: str | None, name: str | None) -> Train | None:
        """The scenario's arrival or departure of this name, if it has one."""
        return self._named.get(kind or "", {}).get(name or "")

    def some_units(self, row: Row) -> list[str]:
        """The ids in a row that needs at least one."""
        if not (units := self._units.several(row["units"])):
            raise row["units"].error("is empty; give the ids of the units, joined by +")
        return units

    def some_track(self, row: Row, column: str) -> str:
        """The track in a column that must not be empty."""
        track = self._track(row, column) if column == "from" else self._tracks.one(row[column])
        if track is None:
            raise row[column].error("is empty; give a track")
        return track

    def move(self, row: Row, time: timedelta) -> Move:
        """The move in a row, whose time has been worked out already."""
        units = self._units.several(row["units"])
        tracks = (self.some_track(row, "from"), self.some_track(row, "to"))
        return Move(time, units, *tracks, side_of(row) or "A")

    def train_action(
        self, row: Row, kind: str | None, name: str | None, train: Train | None
    ) -> Arrive | Depart:
        """The arrival or departure in a row. `train` is None if the scenario does not have it."""
        if name is None:
            raise row["train"].error("is empty; give the train's name")
        units = self._units.several(row["units"])
        # Types in place of ids say no more than the timetable does.
        if train and not all(self._units.find(unit, row["units"]) for unit in units):
            types = self._types.several(row["units"])
            units = [] if types == [unit.type for unit in train.units] else units
        if kind == "depart":
            return Depart(name, self._track(row, "from"), units or None, side=side_of(row))
        brought = [self._fleet[unit].name for unit in self._cargo.get(name, ())]
        if train and units and units not in (brought, list(self._cargo[name])):
            raise row["units"].refusal(
                f"is not what {name} brings ({joined(brought)}); correct it, or clear it"
            )
        return Arrive(name, self._track(row, "to"), side=side_of(row))

    def _track(self, row: Row, other_column: str) -> str | None:
        """A row's main track may stand under `track`, or under `from` or `to`."""
        track, other = (self._tracks.one(row[column]) for column in ("track", other_column))
        # In a list of trains and tracks, `from` and `to` may be where the trains run.
        if "action" not in row.cells and row["train"].text:
            return track
        if track and other and track != other:
            raise row[other_column].refusal("is not the row's track; keep one of the two")
        return track or other


def side_of(row: Row) -> str | None:
    """The end of a track that a row's `side` names; None if it is blank."""
    return None if row["side"].is_blank else word(row["side"], {"a": "A", "b": "B"}, "AB")
