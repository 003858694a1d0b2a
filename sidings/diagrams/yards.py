"""From the units' stays at one station to a shunting scenario for its yard."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from typing import TYPE_CHECKING, NamedTuple

from attrs import evolve

from sidings.kinds import checked_plan
from sidings.reports.network import shown_as
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, quoted, warn
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.scenarios.diagrams.scenario import cycle
from sidings.scenarios.formats.tables import typed
from sidings.scenarios.formats.tables.cells import Cell
from sidings.scenarios.formats.tables.names import Names
from sidings.scenarios.shunting import ShuntingScenario, Standing, Train, Unit, UnitType

if TYPE_CHECKING:
    from sidings.sim.diagrams import Link, Trace


class _Passage(NamedTuple):
    """A unit goes into the yard, or out of it if it `leaves`, as part of a train."""

    time: timedelta
    leaves: bool
    train: str
    unit: str


_Stay = tuple[_Passage | None, _Passage | None]
"""A unit's way into the yard and its way out. One of them is None at the ends of a day."""


def stabling(
    scenario: DiagramsScenario,
    plan: DiagramsPlan,
    *,
    station: str,
    yard: ShuntingScenario,
    start: str | timedelta = "12:00",
    min_stay: str | timedelta = "1:00",
    transit: str | timedelta = "0:00",
    length: float | None = None,
) -> ShuntingScenario:
    """The 24 hours of a station's yard, if the next day has the same diagrams.

    For a longer timetable, it is all of its days, or one `period`. A plan that repeats says itself
    how long each unit stays, even over several periods.

    A departure asks for types, so the yard's planner chooses which unit takes which diagram.

    Args:
        scenario: The timetable.
        plan: Valid diagrams for it.
        station: Where the yard is.
        yard: Any shunting scenario. Its tracks and rules are taken over, and its trains are not.
            Its closures and quiet times keep their hours, counted from the first midnight.
        start: The time of day at which the 24 hours begin.
        min_stay: Between two trips, a unit with less time than this stays at the platform.
        transit: The time between the platform and the yard, each way.
        length: Metres, for the unit types that have no length in either scenario.

    Returns:
        A shunting scenario with an arrival and a departure for each stay.

    Raises:
        InputError: The plan is invalid, or no unit stays at that station.
    """
    if not isinstance(scenario, DiagramsScenario):
        raise InputError('is not a scenario of kind "diagrams"; give one', "scenario")
    if not isinstance(yard, ShuntingScenario):
        raise InputError("is not a shunting scenario; give one that has the tracks", "yard")
    checked_plan(scenario, plan)
    from sidings.validators.diagrams import validate

    verdict = validate(scenario, plan)
    if not verdict:
        raise InputError(f"is invalid ({verdict.violations[0]}); correct it first", "plan")
    station = Names("station", scenario.station_named).require(station, Cell(station, "station"))
    begin = typed.time_of_day(start, "start")
    shortest, way = typed.period(min_stay, "min_stay"), typed.period(transit, "transit")
    trace = verdict.trace
    # A stay must leave the yard itself some time.
    shortest = max(shortest, 2 * way + max(yard.min_dwell, timedelta(minutes=1)))
    repeat, passages, waiting = cycle(scenario), [], Counter[str]()
    for into, out in _stays(trace, station, shortest):
        for each in filter(None, (into, out)):
            at_yard = each.time - way if each.leaves else each.time + way
            # Every cycle is alike, so each passage is moved into the first.
            passages.append(each._replace(time=begin + (at_yard - begin) % repeat))
        if into and out:
            # One unit is there at the start for each start of a cycle that the stay spans.
            spanned = (out.time - way - begin) // repeat - (into.time + way - begin) // repeat
            waiting[trace.fleet[into.unit].type.name] += spanned
    passages.sort()
    if not passages:
        ends = (link for link in trace.links if link.periods or link.after is None)
        busiest = Counter(link.station for link in ends for _ in link.units).most_common()
        others = listed((name for name, _ in busiest), "or")
        raise InputError(f"no unit stays at {quoted(station)}; choose {others}", "station")
    arrivals, departures = _trains(passages, trace)
    standing = _standing(passages, waiting, trace, station)
    return evolve(
        yard,
        name=f"{scenario.name[:80] or 'Diagrams'}: the yard at {station[:80]}",
        date=scenario.date,
        start=begin,
        pins=(),
        recovery=None,
        unit_types=_types(passages, trace, yard, length),
        standing=[Standing(units=standing)] if standing else (),
        arrivals=arrivals,
        departures=departures,
    )


def _stays(trace: Trace, station: str, shortest: timedelta) -> Iterator[_Stay]:
    """The stays at the ends of the day, and those between trips that last at least `shortest`."""
    for link in (link for link in trace.links if link.station == station):
        for into, out in _stays_of(link):
            if into and out and out.time - into.time < shortest:
                continue
            for name in link.units:
                yield into and into._replace(unit=name), out and out._replace(unit=name)


def _stays_of(link: Link) -> list[_Stay]:
    """A portion's one stay at its station, or the two around its maintenance, without their unit.

    A portion that runs empty does so at once, and comes back from a visit as late as it can.
    """
    came, goes = (
        shown_as(each) if isinstance(each, Trip) else each.name if each else ""
        for each in (link.before, link.after)
    )
    runs = [step for step in link.steps if step.kind == "empty-run"]
    into = None if link.arrives is None else _Passage(link.arrives, False, came, "")
    out = None if link.departs is None else _Passage(link.departs, True, goes, "")
    if link.runs_out:
        into = _Passage(runs[0].end, False, f"empty after {came[:150]}", "")
    if link.runs_back:
        out = _Passage(runs[-1].begin, True, f"empty for {goes[:150]}", "")
    for step in link.steps:
        if step.kind == "maintenance":
            to_depot = _Passage(step.begin, True, "to the depot", "")
            return [(into, to_depot), (_Passage(step.end, False, "from the depot", ""), out)]
    return [(into, out)]


def _trains(passages: Sequence[_Passage], trace: Trace) -> tuple[list[Train], list[Train]]:
    """The yard's arrivals and departures. Only arriving units have ids."""
    groups: dict[tuple[timedelta, bool, str], list[Unit]] = defaultdict(list)
    ids, names = set[str](), set[str]()
    for time, leaves, train, unit in passages:
        own = None if leaves else _unused(unit, ids)
        groups[time, leaves, train].append(Unit(trace.fleet[unit].type.name, own))
    trains: tuple[list[Train], list[Train]] = ([], [])
    for (time, leaves, name), units in groups.items():
        trains[leaves].append(Train(_unused(name, names), time, units))
    return trains


def _unused(name: str, taken: set[str]) -> str:
    """The name, with a number if it is taken already. The result is added to `taken`."""
    free = next(each for each in _variants(name) if each not in taken)
    taken.add(free)
    return free


def _variants(name: str) -> Iterator[str]:
    yield name
    yield from (f"{name[:190]} ({number})" for number in range(2, 10**6))


def _standing(
    passages: Sequence[_Passage], waiting: Counter[str], trace: Trace, station: str
) -> list[str]:
    """The type of each unit that is in the yard at the start.

    Those are the `waiting` units, whose stay spans the start, and any that a departure would
    otherwise lack.
    """
    stock, needed = Counter[str](), Counter[str]()
    for each in passages:
        unit = trace.fleet[each.unit]
        stock[unit.type.name] += -1 if each.leaves else 1
        needed[unit.type.name] = max(needed[unit.type.name], -stock[unit.type.name])
    for name, surplus in stock.items():
        if surplus:
            many, few = ("end", "begin") if surplus > 0 else ("begin", "end")
            fate = "stay in the yard" if surplus > 0 else "stand in the yard from the start"
            more = counted(abs(surplus), f"more {name} diagram")
            warn(f"{more} {many} than {few} at {station}, so those units {fate}")
            waiting[name] += max(0, -surplus)
    return list((waiting | needed).elements())


def _types(
    passages: Sequence[_Passage], trace: Trace, yard: ShuntingScenario, length: float | None
) -> list[UnitType]:
    """The unit types that pass through the yard, and those that its tracks price or bar."""
    types = dict(yard.type_named)
    with inside("length"):
        fallback = None if length is None else values.length(length)
    for own in {trace.fleet[each.unit].type: None for each in passages}:
        metres = own.length or (types[own.name].length if own.name in types else fallback)
        if metres is None:
            problem = f"is needed, since the unit type {quoted(own.name)} has none; give metres"
            raise InputError(problem, "length")
        types[own.name] = UnitType(own.name, metres, family=own.family)
    named = {name for track in yard.tracks for name in (*track.costs, *track.barred)}
    used = named | {trace.fleet[each.unit].type.name for each in passages}
    return [each for name, each in types.items() if name in used]
