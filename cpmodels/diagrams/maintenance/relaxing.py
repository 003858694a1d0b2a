"""The scenario without maintenance, starts and ends, and the way back from a plan for that.

Take any valid plan, and leave out its visits, its starts and its ends. What remains is a valid plan
for the *relaxed* scenario, with no more units and no more cost. So a bound or a refutation for that
scenario holds for the real one. A visit lets a unit take two empty runs in a row, so each way
through a depot becomes an empty run, or makes the direct run as quick and as cheap as itself.
"""

from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction
from itertools import product

from attrs import evolve

from sidings.cpmodels.diagrams.maintenance.checks import starts_by_type, unfit_types
from sidings.scenarios.core.values import exact, plain
from sidings.scenarios.diagrams import Diagram, DiagramsPlan, DiagramsScenario, EmptyRun, Handover

_Terms = tuple[timedelta, Fraction, Fraction]
"""The duration, the kilometres and the cost of a way between two stations."""


def relaxed(scenario: DiagramsScenario) -> DiagramsScenario:
    """The relaxed scenario. Its fleet is that of the starts, and it bars the unfit types."""
    fleet, there = dict(scenario.fleet), starts_by_type(scenario)
    for kind in scenario.type_named if scenario.starts else ():
        fleet[kind] = min(there[kind], fleet.get(kind, there[kind]))
    trips = [
        evolve(trip, barred=(*trip.barred, *unfit)) if unfit else trip
        for trip in scenario.trips
        for unfit in [unfit_types(scenario, trip)]
    ]
    runs = list(_runs(scenario))
    return evolve(
        scenario,
        fleet=fleet,
        trips=trips,
        empty_runs=runs,
        maintenance=(),
        depots=(),
        starts=(),
        ends=(),
    )


def _runs(scenario: DiagramsScenario) -> Iterator[EmptyRun]:
    """The empty runs, each with the least time, distance and cost of any way between its ends."""
    direct = {
        ends: (run.duration, exact(run.km), exact(run.cost))
        for ends, run in scenario.empty_run_between.items()
    }
    least, stay = dict(direct), (timedelta(0), Fraction(0), Fraction(0))
    arrivals = {trip.destination for trip in scenario.trips}
    departures = {trip.origin for trip in scenario.trips}
    for station in dict.fromkeys(depot.station for depot in scenario.depots):
        depots = [depot for depot in scenario.depots if depot.station == station]
        work, price = min(d.duration for d in depots), exact(min(d.cost for d in depots))
        legs: dict[tuple[str, str], _Terms] = {(station, station): stay, **direct}
        sources = [name for name in sorted(arrivals) if (name, station) in legs]
        goals = [name for name in sorted(departures) if (station, name) in legs]
        for source, goal in product(sources, goals):
            # To turn at one station takes no run at all, unless one is given to change platform.
            if source != goal or (source, goal) in direct:
                out, back = legs[source, station], legs[station, goal]
                way = out[0] + work + back[0], out[1] + back[1], out[2] + price + back[2]
                old = least.get((source, goal), way)
                least[source, goal] = min(way[0], old[0]), min(way[1], old[1]), min(way[2], old[2])
    for ends, (duration, km, cost) in least.items():
        yield EmptyRun(*ends, duration, km=plain(km), cost=plain(cost))


def handed_over(scenario: DiagramsScenario, plan: DiagramsPlan) -> DiagramsPlan:
    """A plan for the relaxed scenario, with a start for each unit and a unit for each end.

    They are matched by type, and by station where that is possible. The times may not fit.
    """
    if not scenario.starts:
        return plan
    only, trips = scenario.unit_types[0].name, scenario.trip_named
    free, units = list(scenario.starts), list[tuple[Diagram, str, timedelta]]()
    for diagram in plan.diagrams:
        first, last = trips[diagram.trips[0]], trips[diagram.trips[-1]]
        start = _best_start([s for s in free if (s.type or only) == diagram.type], first.origin)
        free.remove(start)
        units.append((evolve(diagram, unit=start.name), last.destination, last.arrives))
    units += ((Diagram(s.name, (), type=s.type or only), s.station, s.time) for s in free)
    diagrams = []
    for end in sorted(scenario.ends, key=lambda end: (end.type is None, end.time)):
        fitting = (unit for unit in units if end.type in (None, unit[0].type))
        unit = min(fitting, key=lambda unit: (unit[2] > end.time, unit[1] != end.station))
        units.remove(unit)
        diagrams.append(evolve(unit[0], next=end.name))
    return DiagramsPlan(diagrams=diagrams + [diagram for diagram, _, _ in units])


def _best_start(starts: Sequence[Handover], station: str) -> Handover:
    return min(starts, key=lambda start: (start.station != station, start.time))
