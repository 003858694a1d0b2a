"""A shunting plan from a table with one row an action."""

from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.shunting.parts import Train
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, Placement, ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables.layouts import ACTIONS, PLAN
from sidings.scenarios.shunting.tables.plan_times import move_times
from sidings.scenarios.tables.cells import Reading
from sidings.scenarios.tables.grids import Grid
from sidings.scenarios.tables.names import Names, joined
from sidings.scenarios.tables.numbers import word
from sidings.scenarios.tables.rows import Row, choose_grid, read_rows

_USUAL_ACTIONS = ("arrive", "move", "depart", "stand", "unparked")


def read_plan(
    scenario: ShuntingScenario, grids: Sequence[Grid], source: str, reading: Reading
) -> ShuntingPlan:
    """Unknown names are kept as written, for the validator to tell."""
    rows = read_rows(choose_grid(grids, PLAN, source), PLAN)
    kinds = {row: word(row["action"], ACTIONS, _USUAL_ACTIONS) for row in rows}
    reader = _Reader(scenario)
    trains = {row: reader.timetabled(row, kinds[row]) for row in rows}
    moves = [row for row in rows if kinds[row] == "move"]
    times = move_times(scenario, rows, moves, trains, reading.date_order)
    actions: list[Action] = []
    standing: list[Placement] = []
    unparked: list[str] = []
    for row, kind in kinds.items():
        with row.blamed():
            if kind == "unparked":
                unparked += reader.some_units(row)
            elif kind == "stand":
                standing.append(Placement(reader.some_track(row, "track"), reader.some_units(row)))
            elif kind == "move":
                actions.append(reader.move(row, times[row]))
            else:
                actions.append(reader.train_action(row, kind, trains[row]))
    return ShuntingPlan(unparked=unparked, standing=standing, actions=actions)


class _Reader:
    def __init__(self, scenario: ShuntingScenario) -> None:
        self.timetable = {
            "arrive": {train.name: train for train in scenario.arrivals},
            "depart": {train.name: train for train in scenario.departures},
        }
        self.trains = {kind: Names("train", named) for kind, named in self.timetable.items()}
        self.tracks = Names("track", scenario.track_named)
        self.units = Names("unit", scenario.fleet)
        self.types = Names("unit type", scenario.type_named)
        self.cargo = scenario.cargo

    def timetabled(self, row: Row, kind: str) -> Train | None:
        if kind not in self.trains:
            return None
        return self.timetable[kind].get(self.trains[kind].one(row["train"]) or "")

    def some_units(self, row: Row) -> list[str]:
        if not (units := self.units.several(row["units"])):
            raise row["units"].error("is empty; give the ids of the units, joined by +")
        return units

    def track(self, row: Row, other_column: str) -> str | None:
        """A row's main track may stand under `track`, or under `from` or `to`."""
        track, other = (self.tracks.one(row[column]) for column in ("track", other_column))
        if track and other and track != other:
            raise row[other_column].refusal("is not the row's track; keep one of the two")
        return track or other

    def some_track(self, row: Row, column: str) -> str:
        track = self.track(row, column) if column == "from" else self.tracks.one(row[column])
        if track is None:
            raise row[column].error("is empty; give a track")
        return track

    def side(self, row: Row) -> str | None:
        return None if row["side"].is_blank else word(row["side"], {"a": "A", "b": "B"}, "AB")

    def move(self, row: Row, time: timedelta) -> Move:
        units = self.units.several(row["units"])
        tracks = (self.some_track(row, "from"), self.some_track(row, "to"))
        return Move(time, units, *tracks, self.side(row) or "A")

    def train_action(self, row: Row, kind: str, train: Train | None) -> Arrive | Depart:
        if (name := self.trains[kind].one(row["train"])) is None:
            raise row["train"].error("is empty; give the train's name")
        units = self.units.several(row["units"])
        # Types in place of ids say no more than the timetable does.
        if train and not all(self.units.find(unit, row["units"]) for unit in units):
            types = self.types.several(row["units"])
            units = [] if types == [unit.type for unit in train.units] else units
        if kind == "depart":
            return Depart(name, self.track(row, "from"), units or None, side=self.side(row))
        if train and units and tuple(units) != self.cargo[name]:
            raise row["units"].refusal(
                f"is not what {name} brings ({joined(self.cargo[name])}); correct it, or clear it"
            )
        return Arrive(name, self.track(row, "to"), side=self.side(row))
