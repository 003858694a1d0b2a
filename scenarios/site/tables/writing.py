"""A site as rows that read back as it was."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, timedelta

from attrs import evolve

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.formats.tables.names import joined
from sidings.scenarios.formats.tables.writing import (
    Fields,
    Rows,
    as_rows,
    as_time,
    settings_table,
    yes_or_no,
)
from sidings.scenarios.shunting.tables.writing import id_list
from sidings.scenarios.site.closures import Closure, Passing
from sidings.scenarios.site.fan import fan, longest_train, usual_throat
from sidings.scenarios.site.layout import Hours, Part
from sidings.scenarios.site.scenario import FleetUnit, SiteScenario
from sidings.scenarios.site.stock import Task, Train, Unit, UnitType
from sidings.scenarios.site.tables import layouts
from sidings.scenarios.site.tables.layouts import FOREIGN_ID
from sidings.scenarios.site.tables.work import facility_for

_OF_ROADS = ("track", "length", "parking", "reversing", "electrified")
_OF_TRAINS = ("train", "direction", "time", "units", "ids", "tasks", "gateway")
_NOON = timedelta(hours=12)
_NOTHING = "-"
"""Stands for an empty list, where an empty cell would mean the default."""


def scenario_tables(site: SiteScenario) -> dict[str, Rows]:
    """Every table of a site by its name. A plain fan is written without its connections.

    Raises:
        InputError: It is a recovery.
    """
    if site.recovery:
        raise InputError("a recovery is saved as JSON only; give a plan to export")
    parts, is_fan = _ground(site)
    places, day = _places_of_tasks(site), site.date
    trains = [
        *(row for train in site.arrivals for row in _train(train, "arrival", day)),
        *(row for train in site.departures for row in _train(train, "departure", day)),
    ]
    standing = (
        {**row, "track": None if number else train.track}
        for train in site.standing
        for number, row in enumerate(_units(train.units))
    )
    remaining = (
        {**_units(train.units)[0], "track": train.track, "position": train.position}
        for train in site.remaining
    )
    facilities = (
        {"facility": each.name, "capacity": each.capacity, FOREIGN_ID: _id(each.id), **band}
        | {"tracks": joined(each.tracks) or _NOTHING, "tasks": joined(each.tasks) or _NOTHING}
        for each in (() if places else site.facilities)
        for band in _bands(each.hours, day)
    )
    staff = (
        {"name": each.name, "skills": joined(each.skills) or _NOTHING}
        | {FOREIGN_ID: _id(each.id), **band}
        for each in site.staff
        for band in _bands(each.shifts, day)
    )
    of_parts = _OF_ROADS if is_fan else (*_OF_ROADS, "type", "a", "b")
    return {
        "tracks": _table(of_parts, (_part(part, is_fan) for part in parts)),
        "types": _table(layouts.TYPES.columns, map(_unit_type, site.unit_types)),
        "trains": _table(_OF_TRAINS, trains),
        "tasks": _table(layouts.TASKS.columns, _tasks(site, places)),
        "standing": _table(("track", "units", "ids", "tasks"), standing),
        "remaining": _table(("track", "units", "ids", "position"), remaining),
        "facilities": _table(layouts.FACILITIES.columns[:-1], facilities),
        "staff": _table(layouts.STAFF.columns[:-1], staff),
        "walks": [
            layouts.WALKS.columns,
            *((walk.origin, walk.destination, walk.time) for walk in site.walks),
        ],
        "closures": _table(
            layouts.CLOSURES.columns, ({"track": c.part, **_band(c, day)} for c in site.closures)
        ),
        "passing": _table(
            layouts.PASSING.columns,
            ({"train": p.name, "parts": joined(p.parts), **_band(p, day)} for p in site.passing),
        ),
        "gateways": [
            layouts.GATEWAYS.columns,
            *((g.name, g.track, g.side, yes_or_no(g.waiting)) for g in site.gateways),
        ],
        "settings": _settings(site),
    }


def _settings(site: SiteScenario) -> Rows:
    """The single values. For one night, `day_start` is noon, so that 05:30 may be typed later."""
    trains = [train.time for train in (*site.arrivals, *site.departures)]
    bands: list[Hours | Closure | Passing] = [*site.closures, *site.passing]
    bands += (hours for facility in site.facilities for hours in facility.hours)
    bands += (shift for person in site.staff for shift in person.shifts)
    times = [*trains, *filter(None, (site.start, site.end)), *(band.since for band in bands)]
    is_one_night = (
        site.date is None
        and {time.days for time in trains} == {0, 1}
        and all(_NOON <= time < _NOON + timedelta(days=1) for time in times)
        and all(band.until > min(trains) for band in bands)
    )
    own: Fields = {"day_start": _NOON, "start": site.start or None} if is_one_night else {}
    rows = settings_table(site, layouts.SETTINGS)
    return [(name, own.get(str(name), value)) for name, value in rows]


def _table(columns: Sequence[str], records: Iterable[Fields]) -> Rows:
    """A table with some columns, and those that are seldom needed if a record has them."""
    rows = list(records)
    rare = (name for name in ("position", FOREIGN_ID) if name not in columns)
    return as_rows([*columns, *(name for name in rare if any(r.get(name) for r in rows))], rows)


def _ground(site: SiteScenario) -> tuple[Sequence[Part], bool]:
    """The parts that need rows, and whether the site is a plain fan."""
    tracks = [evolve(track, a=(), b=()) for track in site.tracks]
    if len(site.gateways) != 1 or site.part_named[site.gateways[0].track] not in site.tracks:
        return site.parts, False
    if tuple(fan(tracks, site.gateways[0])) != site.parts:
        return site.parts, False
    formations = ([u.type for u in train.units] for train in (*site.arrivals, *site.departures))
    longest = longest_train(formations, {kind.name: kind.length for kind in site.unit_types})
    *roads, last = tracks
    is_usual = last.name == site.gateways[0].track and last == usual_throat(roads, longest)
    is_in_use = any(train.track == last.name for train in site.standing)
    return (roads if roads and is_usual and not is_in_use else tracks), True


def _id(number: int | None) -> str | None:
    """A Robust-Rail number as text, since a spreadsheet rounds long numbers."""
    return None if number is None else str(number)


def _part(part: Part, is_fan: bool) -> Fields:
    row: Fields = {"track": part.name, "length": part.length or None, FOREIGN_ID: _id(part.id)}
    flags = {name: getattr(part, name) for name in ("parking", "reversing", "electrified")}
    # Parking and reversing say nothing about a switch, so its cells are left at their defaults.
    said = {name: yes_or_no(flag) for name, flag in flags.items() if part.length or not flag}
    ends = {"a": joined(part.a) or _NOTHING, "b": joined(part.b) or _NOTHING}
    return {**row, **said} if is_fan else {**row, **said, **ends, "type": part.type}


def _unit_type(kind: UnitType) -> Fields:
    return {
        "type": kind.name,
        "length": kind.length,
        "family": joined([kind.family]),
        "electric": yes_or_no(kind.electric),
        "carriages": kind.carriages,
        **{name: getattr(kind, name) for name in layouts.UNIT_TIMES},
    }


def _train(train: Train, direction: str, day: date | None) -> Iterator[Fields]:
    own = {"train": train.name, "direction": direction, "time": as_time(train.time, day)}
    return ({**own, "gateway": train.gateway, **row} for row in _units(train.units))


def _units(units: Sequence[Unit]) -> list[Fields]:
    """One row for some units that all need the same tasks, and otherwise a row for each."""

    def row(own: Sequence[Unit]) -> Fields:
        return {
            "units": joined(unit.type for unit in own),
            "ids": id_list([unit.id for unit in own]),
            "tasks": joined(task.name for task in own[0].tasks),
        }

    rows = [row([unit]) for unit in units]
    if len({each["tasks"] for each in rows}) == 1:
        return [row(units)]
    # Two equal rows would be taken for one that was typed twice.
    is_repeated = len({tuple(each.values()) for each in rows}) < len(rows)
    return [{**each, "position": n if is_repeated else None} for n, each in enumerate(rows, 1)]


def _band(hours: Hours | Closure | Passing, day: date | None) -> Fields:
    return {"since": as_time(hours.since, day), "until": as_time(hours.until, day)}


def _bands(hours: Sequence[Hours], day: date | None) -> list[Fields]:
    """The columns `since` and `until` of each row that something with these hours needs."""
    return [_band(each, day) for each in hours] or [{}]


def _places_of_tasks(site: SiteScenario) -> dict[str, Sequence[str]]:
    """The tracks of each task, if the table of tasks can say all about the facilities."""
    needed = {task.name for unit in site.fleet.values() for task in unit.tasks}
    is_plain = all(
        each.name in needed
        and 0 < len(each.tracks) == len(set(each.tracks))
        and each == facility_for(each.name, each.tracks)
        for each in site.facilities
    )
    return {each.name: each.tracks for each in site.facilities} if is_plain else {}


def _tasks(site: SiteScenario, places: Mapping[str, Sequence[str]]) -> Iterator[Fields]:
    """The rows of each task: one for all units, or one for each type, or one for each unit."""
    needs: dict[str, list[tuple[FleetUnit, Task]]] = {name: [] for name in places}
    for unit in site.fleet.values():
        for task in unit.tasks:
            needs.setdefault(task.name, []).append((unit, task))
    for name, own in needs.items():
        by_type = list(dict.fromkeys((unit.type.name, task) for unit, task in own))
        rows: list[tuple[Fields, Task]] = [({"unit": unit.id}, task) for unit, task in own]
        if len({task for _, task in own}) == 1:
            rows = [({}, own[0][1])]
        elif len(by_type) == len(dict(by_type)):
            rows = [({"type": kind}, task) for kind, task in by_type]
        for scope, task in rows:
            yield {
                "task": name,
                "time": task.time,
                "tracks": joined(places.get(name, ())),
                "skills": joined(task.skills),
                "optional": yes_or_no(task.optional),
                **scope,
            }
