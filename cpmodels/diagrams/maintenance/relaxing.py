"""The scenario without maintenance, starts, ends and order, and the way back from its plans.

Take any valid plan, and leave out its visits, its starts, its ends and its compositions. What
remains is a valid plan for the *relaxed* scenario, with no more units and no more cost. So a bound
or a refutation for that scenario holds for the real one. A visit lets a unit take two empty runs in
a row, so each way through a place becomes an empty run, or makes the direct run as quick and as
cheap as itself.

The limits on stabling are left out too. A second relaxed scenario keeps them, and lets units visit
a depot's station for the night in place of the depot.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from itertools import product
from typing import NamedTuple

from attrs import evolve

from sidings.cpmodels.diagrams.maintenance.checks import Fitness, starts_by_type
from sidings.cpmodels.diagrams.maintenance.problem import rule_for
from sidings.scenarios.core.values import exact, plain
from sidings.scenarios.diagrams import Diagram, DiagramsPlan, DiagramsScenario, EmptyRun, Handover

_MOST_TRIPS_WITH_STABLING = 1_000
"""The most trips for the relaxed scenario with stabling. More holds up the search for little."""

_Ends = tuple[str, str]

_Terms = tuple[timedelta, Fraction, Fraction]
"""The duration, the kilometres and the cost of a way between two stations."""


class Relaxation(NamedTuple):
    """A relaxed scenario, and the least that each visit to a depot costs on top of its plan."""

    scenario: DiagramsScenario
    toll: Fraction


def relaxations(scenario: DiagramsScenario, fitness: Fitness) -> Iterator[Relaxation]:
    """The relaxed scenario without limits on stabling, and then that with them if there is one.

    Their fleet is that of the starts, and they bar the unfit types.
    """
    fleet, there = dict(scenario.fleet), starts_by_type(scenario)
    for kind in scenario.type_named if scenario.starts else ():
        fleet[kind] = min(there[kind], fleet.get(kind, there[kind]))
    trips = [
        evolve(trip, barred=(*trip.barred, *unfit)) if unfit else trip
        for trip in scenario.trips
        for unfit in [fitness.unfit_types(trip)]
    ]
    price = exact(min((depot.cost for depot in scenario.depots), default=0))
    stays = defaultdict[str, list[tuple[timedelta, Fraction]]](list)
    for depot in scenario.depots:
        stays[depot.station].append((depot.duration, exact(depot.cost) - price))
    ways = list(_ways_through(scenario, stays))
    yards = {s.name: [(timedelta(0), Fraction(0))] for s in scenario.stations if s.stabling}
    runs = _runs(scenario, [*ways, *_ways_through(scenario, yards)])
    simple = evolve(
        scenario,
        fleet=fleet,
        trips=trips,
        maintenance=(),
        depots=(),
        starts=(),
        ends=(),
        reorder_time=None,
    )
    stations = [evolve(station, stabling=None) for station in scenario.stations]
    bare = evolve(simple, empty_runs=runs, stations=stations, stabling=None)
    yield Relaxation(bare, price + _least_detour(bare, ways))

    # A unit is not counted at night before its start, and a station without a limit is no yard.
    room = {name: scenario.station_named[name].stabling for name in stays if scenario.trips}
    room = {name: scenario.stabling if own is None else own for name, own in room.items()}
    can_house = scenario.limits_stabling and not scenario.starts and None not in room.values()
    if can_house and len(scenario.trips) <= _MOST_TRIPS_WITH_STABLING:
        named = scenario.station_named.items()
        stations = [evolve(each, stabling=room.get(name, each.stabling)) for name, each in named]
        housed = evolve(simple, empty_runs=_runs(scenario, ways), stations=stations)
        yield Relaxation(housed, price)


def _direct(scenario: DiagramsScenario) -> dict[_Ends, _Terms]:
    runs = scenario.empty_run_between.items()
    return {ends: (run.duration, exact(run.km), exact(run.cost)) for ends, run in runs}


def _ways_through(
    scenario: DiagramsScenario, stays: dict[str, list[tuple[timedelta, Fraction]]]
) -> Iterator[tuple[_Ends, _Terms]]:
    """The ways between two trips through some stations, with the least time and price of a stay."""
    arrivals = sorted({trip.destination for trip in scenario.trips})
    departures = sorted({trip.origin for trip in scenario.trips})
    direct = _direct(scenario)
    for station, own in stays.items():
        work, price = min(time for time, _ in own), min(price for _, price in own)
        legs = {(station, station): (timedelta(0), Fraction(0), Fraction(0)), **direct}
        sources = [name for name in arrivals if (name, station) in legs]
        goals = [name for name in departures if (station, name) in legs]
        for source, goal in product(sources, goals):
            out, back = legs[source, station], legs[station, goal]
            yield (
                (source, goal),
                (out[0] + work + back[0], out[1] + back[1], out[2] + price + back[2]),
            )


def _runs(scenario: DiagramsScenario, ways: Sequence[tuple[_Ends, _Terms]]) -> list[EmptyRun]:
    """The empty runs, each with the least time, distance and cost of any way between its ends."""
    least = _direct(scenario)
    for ends, way in ways:
        # To turn at one station takes no run at all, unless one is given to change platform.
        if ends[0] != ends[1] or ends in least:
            old = least.get(ends, way)
            least[ends] = min(way[0], old[0]), min(way[1], old[1]), min(way[2], old[2])
    return [
        EmptyRun(*ends, duration, km=plain(km), cost=plain(cost))
        for ends, (duration, km, cost) in least.items()
    ]


def _least_detour(relaxed: DiagramsScenario, ways: Sequence[tuple[_Ends, _Terms]]) -> Fraction:
    """The least that a unit's kilometres cost more on a way through a depot than on a relaxed run.

    Without a period, a visit may come before a unit's first trip or after its last, so it is 0.
    """
    runs = _direct(relaxed)
    detours = (way[1] - runs[ends][1] if ends in runs else way[1] for ends, way in ways)
    km = min(detours, default=Fraction(0)) if relaxed.period else Fraction(0)
    return km * exact(relaxed.costs.car_km) * min(each.cars for each in relaxed.unit_types)


def handed_over(scenario: DiagramsScenario, plan: DiagramsPlan) -> DiagramsPlan:
    """A plan for the relaxed scenario, with a start for each unit and a unit for each end.

    They are matched by type, and then by distance. The times may not fit.
    """
    if not scenario.starts:
        return plan

    def distance(origin: str, destination: str) -> float:
        run = scenario.empty_run_between.get((origin, destination))
        return -1 if origin == destination else run.km if run else math.inf

    only, trips = scenario.unit_types[0].name, scenario.trip_named
    free, units = list(scenario.starts), list[tuple[Diagram, str, timedelta]]()
    for diagram in plan.diagrams:
        first, last = trips[diagram.trips[0]], trips[diagram.trips[-1]]
        own = (start for start in free if (start.type or only) == diagram.type)
        start = min(own, key=lambda start: (distance(start.station, first.origin), start.time))
        free.remove(start)
        units.append((evolve(diagram, unit=start.name), last.destination, last.arrives))
    diagrams, ends = [], list(scenario.ends)
    for start in free:
        idle = Diagram(start.name, (), type=start.type or only)
        near = [end for end in ends if _can_wait(scenario, start, end)]
        # An end that takes any type must not use up a unit that another end asks for.
        if any(end.type == idle.type for end in ends):
            near = [end for end in near if end.type]
        if near:
            end = min(near, key=lambda end: end.time)
            ends.remove(end)
            diagrams.append(evolve(idle, next=end.name))
        else:
            units.append((idle, start.station, start.time))
    for end in sorted(ends, key=lambda end: (end.type is None, end.time)):
        fitting = (unit for unit in units if end.type in (None, unit[0].type))
        unit = min(
            fitting,
            key=lambda unit: (
                unit[2] > end.time,
                not unit[0].trips,
                distance(unit[1], end.station),
            ),
        )
        units.remove(unit)
        diagrams.append(evolve(unit[0], next=end.name))
    return DiagramsPlan(diagrams=diagrams + [diagram for diagram, _, _ in units])


def _can_wait(scenario: DiagramsScenario, start: Handover, end: Handover) -> bool:
    """Whether a start's unit can be a spare, which only stands until it is handed on to an end."""
    kind = start.type or scenario.unit_types[0].name
    if start.station != end.station or start.time > end.time or end.type not in (None, kind):
        return False
    rule, age = rule_for(scenario, kind), start.elapsed + end.time - start.time + end.elapsed
    is_too_far = rule and rule.max_km is not None and start.km + end.km > rule.max_km
    return not is_too_far and not (rule and rule.max_time is not None and age > rule.max_time)
