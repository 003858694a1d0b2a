"""Scenarios and plans as rows that read back as they were."""

from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.formats.tables.cells import Value
from sidings.scenarios.formats.tables.names import joined
from sidings.scenarios.formats.tables.writing import (
    Fields,
    Rows,
    as_rows,
    as_time,
    settings_table,
    yes_or_no,
)
from sidings.scenarios.shunting.fleet import name_at
from sidings.scenarios.shunting.notes import notes_on
from sidings.scenarios.shunting.parts import Route, Track, Train, Unit
from sidings.scenarios.shunting.plan import Action, Arrive, Depart, Move, ShuntingPlan
from sidings.scenarios.shunting.scenario import ShuntingScenario
from sidings.scenarios.shunting.tables.pins import pins_table
from sidings.scenarios.shunting.tables.restrictions import closures_table, quiet_table
from sidings.scenarios.shunting.tables.settings import READERS

_PLAN_COLUMNS = ("time", "action", "train", "track", "from", "to", "side", "units", "types")
_TRAIN_COLUMNS = (
    *("train", "direction", "time", "units", "side", "ids", "prefer"),
    *("fixed_track", "unit_notes", "note"),
)
_RANKS = {Arrive: 0, Move: 1, Depart: 2}


def plan_tables(scenario: ShuntingScenario, plan: ShuntingPlan) -> dict[str, Rows]:
    """The work list, in time order. The plan need not be valid.

    It has the column `note` only if there are notes to show.
    """
    plan = scenario.by_visit(plan)
    timetable: dict[tuple[type, str], Train] = {
        (action_type, train.name): train
        for action_type, trains in ((Arrive, scenario.arrivals), (Depart, scenario.departures))
        for train in trains
    }
    file_order = {name: index for index, name in enumerate(timetable)}

    def units(ids: Sequence[str], time: timedelta | None = None) -> Fields:
        known = (scenario.fleet.get(unit) for unit in ids)
        types = (unit.type.name if unit else "?" for unit in known)
        names = (
            ids
            if time is None
            else [name_at(scenario.fleet, scenario.visits, u, time) for u in ids]
        )
        return {"units": joined(names), "types": joined(types)}

    def order(action: Action) -> tuple[timedelta, int, int]:
        if isinstance(action, Move):
            return action.time, _RANKS[Move], 0
        if (name := (type(action), action.train)) not in timetable:
            return timedelta.max, 0, 0
        return timetable[name].time, _RANKS[type(action)], file_order[name]

    def fields(action: Action) -> Fields:
        if isinstance(action, Move):
            tracks = {"from": action.from_track, "to": action.to_track, "side": action.side}
            when = as_time(action.time, scenario.date)
            note = notes_on(scenario, None, action.units, (action.from_track, action.to_track))
            moved = units(action.units, action.time)
            return {"time": when, "action": "move", **tracks, **moved, "note": note}
        own = {"train": action.train, "track": action.track, "side": action.side}
        record: dict[str, Value] = {"action": action.action, **own}
        if train := timetable.get((type(action), action.train)):
            record["time"] = as_time(train.time, scenario.date)
            record["types"] = _composition(train.units)["units"]
        if ids := action.units if isinstance(action, Depart) else scenario.cargo.get(action.train):
            record |= units(ids, train.time if train else None)
        return {**record, "note": notes_on(scenario, train, ids or (), [action.track])}

    def at_start(action: str, ids: Sequence[str], track: str | None = None) -> Fields:
        note = notes_on(scenario, None, ids, [track])
        return {"action": action, "track": track, **units(ids), "note": note}

    records = [
        *(at_start("stand", p.units, p.track) for p in plan.standing if p.units),
        *(at_start("unparked", [unit]) for unit in plan.unparked),
        *map(fields, sorted(plan.actions, key=order)),
    ]
    return {"plan": as_rows(_PLAN_COLUMNS, records, if_used=("note",))}


def scenario_tables(scenario: ShuntingScenario) -> dict[str, Rows]:
    """Every table of a scenario by its name, with all columns."""

    def train_fields(train: Train, direction: str) -> Fields:
        when = as_time(train.time, scenario.date)
        fields = {"train": train.name, "direction": direction, "time": when, "side": train.side}
        track = train.track and joined([train.track])
        return {**fields, **_composition(train.units), "fixed_track": track, "note": train.note}

    trains = [
        *(train_fields(train, "arrival") for train in scenario.arrivals),
        *(train_fields(train, "departure") for train in scenario.departures),
    ]
    return {
        "tracks": as_rows(
            ("track", "length", "open", "reverses", "max_train_length", "costs", "barred", "note"),
            map(_track_fields, scenario.tracks),
        ),
        "types": [
            ("type", "length", "family"),
            *((kind.name, kind.length, joined([kind.family])) for kind in scenario.unit_types),
        ],
        "trains": as_rows(_TRAIN_COLUMNS, trains),
        "standing": as_rows(
            ("track", "units", "ids", "unit_notes"),
            ({"track": g.track, **_composition(g.units)} for g in scenario.standing if g.units),
        ),
        "routes": as_rows(
            ("from", "to", "max_length", "via", "overhang"), map(_route_fields, scenario.routes)
        ),
        "closures": closures_table(scenario.closures, scenario.date),
        "quiet": quiet_table(scenario.quiet, scenario.date),
        **({"pins": pins_table(scenario)} if scenario.pins else {}),
        "settings": settings_table(scenario, READERS),
    }


def id_list(ids: Sequence[str | None]) -> str:
    """The cell for the ids of some units. It is empty if none has one."""
    return joined(ids) if any(ids) else ""


def _composition(units: Sequence[Unit]) -> Fields:
    """The columns `units`, `ids`, `prefer` and `unit_notes` for some units."""
    return {
        "units": joined(unit.type for unit in units),
        "ids": id_list([unit.id for unit in units]),
        "prefer": id_list([unit.prefer for unit in units]),
        "unit_notes": id_list([unit.note or None for unit in units]),
    }


def _track_fields(track: Track) -> Fields:
    return {
        "track": track.name,
        "length": track.length,
        "open": track.open,
        "reverses": yes_or_no(track.reverses),
        "max_train_length": track.max_train_length,
        "costs": joined(f"{name}={cost}" for name, cost in track.costs.items()),
        "barred": joined(track.barred),
        "note": track.note,
    }


def _route_fields(route: Route) -> Fields:
    return {
        "from": route.between[0],
        "to": route.between[1],
        "max_length": route.max_length,
        "via": joined(via.track for via in route.via),
        "overhang": joined(str(via.overhang) for via in route.via),
    }
