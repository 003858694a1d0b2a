"""Checks that the parts of a diagrams scenario fit together."""

from collections.abc import Hashable, Iterable
from datetime import timedelta
from functools import partial
from typing import TYPE_CHECKING

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, require
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.problems import check_all, check_each
from sidings.scenarios.core.records import index_by_name
from sidings.scenarios.core.values import clock
from sidings.scenarios.diagrams.parts import Connection

if TYPE_CHECKING:
    from sidings.scenarios.diagrams.scenario import DiagramsScenario

_DAY = timedelta(days=1)


def check_scenario(scenario: "DiagramsScenario") -> None:
    """Raise InputError for each name that refers to nothing, and for rules that conflict."""
    for name in ("turnarounds", "length_turnarounds", "car_limits", "maintenance"):
        limits.check_count(getattr(scenario, name), limits.RULES, "rules", name)
    limits.check_count(scenario.empty_runs, limits.ROUTES, "empty runs", "empty_runs")
    limits.check_count(scenario.depots, limits.RULES, "depots", "depots")
    for name in ("starts", "ends"):
        limits.check_count(getattr(scenario, name), limits.UNITS, "units", name)
    checks = (_trips, _fleet, _places, _connections, _period, _stabling, _maintenance, _handovers)
    check_all(*(partial(check, scenario) for check in (*checks, _recovery)))


def _trips(scenario: "DiagramsScenario") -> None:
    def check(index: int, trip: Trip) -> None:
        require("station", trip.origin, scenario.station_named, f"trips[{index}].from")
        require("station", trip.destination, scenario.station_named, f"trips[{index}].to")
        if trip.next is not None or trip.turns:
            raise InputError(
                'is for kind "circulation", since diagrams choose the connections; remove it, or '
                "put the connection in connections",
                f"trips[{index}].{'turns' if trip.next is None else 'next'}",
            )

    limits.check_count(scenario.station_named, limits.STATIONS, "stations", "trips")
    check_all(lambda: scenario.trip_named, lambda: check_each(scenario.trips, check))


def _fleet(scenario: "DiagramsScenario") -> None:
    for name in scenario.fleet:
        require("unit type", name, scenario.type_named, "fleet")
    for index, limit in enumerate(scenario.car_limits):
        for name in limit.types:
            require("unit type", name, scenario.type_named, f"car_limits[{index}].types")
    _once((frozenset(limit.types) for limit in scenario.car_limits), "car_limits", "types")
    families = dict.fromkeys(unit_type.family for unit_type in scenario.unit_types)
    for index, rule in enumerate(scenario.length_turnarounds):
        require("family", rule.family, families, f"length_turnarounds[{index}].family")


def _places(scenario: "DiagramsScenario") -> None:
    stations, runs = scenario.station_named, scenario.empty_runs
    # A scenario without trips holds the rules for a GTFS feed, whose stations are unknown yet.
    if scenario.trips:
        for name in ("turnarounds", "length_turnarounds", "depots", "starts", "ends"):
            for index, each in enumerate(getattr(scenario, name)):
                require("station", each.station, stations, f"{name}[{index}].station")
        for index, run in enumerate(runs):
            require("station", run.origin, stations, f"empty_runs[{index}].from")
            require("station", run.destination, stations, f"empty_runs[{index}].to")
    _once(((run.origin, run.destination) for run in runs), "empty_runs", "stations")
    _once(
        ((r.cars, r.station, r.family, r.since, r.until) for r in scenario.length_turnarounds),
        "length_turnarounds",
        "cars, station, family and band",
    )


def _connections(scenario: "DiagramsScenario") -> None:
    def check(index: int, connection: Connection) -> None:
        place = f"connections[{index}]"
        require("trip", connection.trip, trips, f"{place}.trip")
        require("trip", connection.next, trips, f"{place}.next")
        before, after = trips[connection.trip], trips[connection.next]
        if connection.rule == "banned":
            return
        if scenario.period is None and after.departs < before.arrives:
            raise InputError(
                f"{quoted(after.name)} departs at {clock(after.departs)}, before "
                f"{quoted(before.name)} arrives at {clock(before.arrives)}; correct the times",
                f"{place}.next",
            )
        if connection.rule == "through" and before.destination != after.origin:
            raise InputError(
                f"{quoted(before.name)} ends at {before.destination}, but {quoted(after.name)} "
                f'begins at {after.origin}; write "required", and give an empty run',
                f"{place}.rule",
            )
        if before.pool != after.pool:
            raise InputError(
                f"{quoted(after.name)} is not in the pool of {quoted(before.name)}; "
                "give both trips the same pool",
                f"{place}.next",
            )

    trips = {trip.name: trip for trip in scenario.trips}
    check_each(scenario.connections, check)
    _once(((each.trip, each.next) for each in scenario.connections), "connections", "trips")


def _period(scenario: "DiagramsScenario") -> None:
    def check(index: int, trip: Trip) -> None:
        if trip.departs - first >= period:
            earlier = (trip.departs - first) // period * period
            raise InputError(
                f"is a whole period or more after the first departure, at {clock(first)}; move the "
                f"trip back to {clock(trip.departs - earlier)}, or make the period longer",
                f"trips[{index}].departs",
            )

    if scenario.period is None:
        return
    period = scenario.period
    if period < timedelta(minutes=10):
        raise InputError('is under 10 minutes; write "24:00" for a day', "period")
    if scenario.limits_stabling and period % _DAY:
        raise InputError('is not whole days, as stabling needs; write "24:00" for a day', "period")
    if scenario.starts:
        raise InputError("is for a plan that does not repeat; remove it, or the period", "starts")
    first = min((trip.departs for trip in scenario.trips), default=timedelta(0))
    check_each(scenario.trips, check)


def _stabling(scenario: "DiagramsScenario") -> None:
    if scenario.night >= _DAY:
        raise InputError('is not a time of day; write one such as "03:00"', "night")
    if scenario.stabling or any(station.stabling for station in scenario.stations):
        for index, unit_type in enumerate(scenario.unit_types):
            if unit_type.length is None:
                problem = "is missing; stabling is given in metres, so give each type its length"
                raise InputError(problem, f"unit_types[{index}].length")


def _maintenance(scenario: "DiagramsScenario") -> None:
    index_by_name(scenario.depots, "depots", "depots")
    for index, depot in enumerate(scenario.depots):
        for name in depot.types:
            require("unit type", name, scenario.type_named, f"depots[{index}].types")
    for index, rule in enumerate(scenario.maintenance):
        require("unit type", rule.type, scenario.type_named, f"maintenance[{index}].type")
    _once((rule.type for rule in scenario.maintenance), "maintenance", "type")
    if scenario.depots and not scenario.maintenance:
        raise InputError("is missing; say how often units must visit the depots", "maintenance")


def _handovers(scenario: "DiagramsScenario") -> None:
    if scenario.ends and not scenario.starts:
        raise InputError("is missing; a scenario with ends must say where units start", "starts")
    for name in ("starts", "ends"):
        index_by_name(getattr(scenario, name), name, name)
        for index, each in enumerate(getattr(scenario, name)):
            require("unit type", each.type, scenario.type_named, f"{name}[{index}].type")
    for index, start in enumerate(scenario.starts):
        if start.type is None and len(scenario.unit_types) > 1:
            raise InputError("is missing, and there are several; add it", f"starts[{index}].type")


def _recovery(scenario: "DiagramsScenario") -> None:
    if (recovery := scenario.recovery) is None:
        return
    for name in ("maintenance", "starts"):
        if getattr(scenario, name):
            problem = "can be solved, but not replanned; remove it, or solve the scenario afresh"
            raise InputError(problem, name)
    if recovery.at is None and (recovery.failed or recovery.moved):
        raise InputError("is missing, though units have failed or moved; give it", "recovery.at")
    if recovery.at is not None and scenario.period:
        raise InputError("is for a plan that does not repeat; remove the period", "recovery.at")
    _once((diagram.unit for diagram in recovery.diagrams), "recovery.diagrams", "unit")
    _once((unit.name for unit in recovery.units), "recovery.units", "name")
    for index, diagram in enumerate(recovery.diagrams):
        place = f"recovery.diagrams[{index}].type"
        require("unit type", diagram.type or "", scenario.type_named, place)
    for index, unit in enumerate(recovery.units):
        require("unit type", unit.type, scenario.type_named, f"recovery.units[{index}].type")
    for index, moved in enumerate(recovery.moved):
        require("trip", moved.after, scenario.trip_named, f"recovery.moved[{index}].after")
    for name in ("failed", "moved"):
        if any(each.since > recovery.at for each in getattr(recovery, name)):
            raise InputError("has a time after the recovery's; correct it", f"recovery.{name}")


def _once(keys: Iterable[Hashable], place: str, what: str) -> None:
    """Raise InputError at the first item of a list that has the same key as an earlier one."""
    first: dict[Hashable, int] = {}
    for index, key in enumerate(keys):
        if first.setdefault(key, index) != index:
            raise InputError(
                f"has the same {what} as an earlier one; keep one", f"{place}[{index}]"
            )
