"""Adds the rules of running diagrams, such as a period or maintenance, to a drawn case.

Each rule is fitted to the case's plan, with limits that the plan just keeps. The replay then says
whether the case is still valid. If it is not, the case goes on without that rule.
"""

from collections import Counter
from collections.abc import Callable
from datetime import timedelta
from itertools import pairwise, permutations

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.diagrams import (
    Composition,
    Connection,
    Depot,
    DiagramsPlan,
    DiagramsScenario,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Visit,
)
from sidings.testing.cases import Case
from sidings.validators.diagrams import validate

_Case = Case[DiagramsScenario, DiagramsPlan]

_MINUTE, _HOUR, _DAY = timedelta(minutes=1), timedelta(hours=1), timedelta(days=1)
_ORDERS_TRIED = 4
"""More tries give more cases whose order of units is planned, and make drawing slower."""


def with_operating_rules(draw: st.DrawFn, case: _Case, features: frozenset[str]) -> _Case:
    """The case with the rules of some of the `OPERATING_FEATURES`."""
    for feature, add in _RULES.items():
        if feature in features and draw(st.integers(0, 3)) < 3:
            changed = add(draw, *case)
            case = changed if validate(*changed) else case
    return case


def _connections(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Require some connections that the plan makes, and ban some that it does not."""
    made = {pair for diagram in plan.diagrams for pair in pairwise(diagram.trips)}
    connections = []
    for before, after in permutations(scenario.trips[:8], 2):
        rules = [None, None, "banned"]
        if (before.name, after.name) in made:
            rules = [None, "required", *["through"] * (before.destination == after.origin)]
        if before.arrives <= after.departs and (rule := draw(st.sampled_from(rules))):
            connections.append(Connection(before.name, after.name, rule))
    return Case(evolve(scenario, connections=connections), plan)


def _pools(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Give the trips of one diagram, and of those that share trips with it, a pool of their own."""
    pooled = set(draw(st.sampled_from(plan.diagrams)).trips)
    for _ in plan.diagrams:
        pooled.update(*(each.trips for each in plan.diagrams if pooled.intersection(each.trips)))
    trips = [evolve(trip, pool="apart") if trip.name in pooled else trip for trip in scenario.trips]
    return Case(evolve(scenario, trips=trips), plan)


def _platforms(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Give the trips platforms, and one station a run between its platforms."""
    platform = st.sampled_from([None, "1", "2"])
    trips = [
        evolve(trip, from_platform=draw(platform), to_platform=draw(platform))
        for trip in scenario.trips
    ]
    station = draw(st.sampled_from(scenario.stations)).name
    run = EmptyRun(station, station, draw(st.integers(0, 3)) * _MINUTE, cost=2)
    return Case(evolve(scenario, trips=trips, empty_runs=[*scenario.empty_runs, run]), plan)


def _connected(scenario: DiagramsScenario) -> DiagramsScenario:
    """The scenario with a slow empty run between any two stations that have none."""
    lacking = (
        EmptyRun(*ends, _HOUR, km=20)
        for ends in permutations(scenario.station_named, 2)
        if ends not in scenario.empty_run_between
    )
    return evolve(scenario, empty_runs=[*scenario.empty_runs, *lacking])


def _period(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Let the plan repeat, with each diagram followed by one of its type and pool."""
    kinds = {d.unit: (d.type, scenario.trip_named[d.trips[0]].pool) for d in plan.diagrams}
    following: dict[str, str] = {}
    for kind in dict.fromkeys(kinds.values()):
        units = [unit for unit in kinds if kinds[unit] == kind]
        following |= zip(units, draw(st.permutations(units)), strict=True)
    period = (max(trip.arrives for trip in scenario.trips) // _DAY + 1) * _DAY
    diagrams = [evolve(each, next=following[each.unit]) for each in plan.diagrams]
    return Case(evolve(_connected(scenario), period=period), evolve(plan, diagrams=diagrams))


def _handovers(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Give each unit a start where its diagram begins, and some an end where it ends."""
    if scenario.period:
        return Case(scenario, plan)
    starts, ends, diagrams = [], [], []
    for each in plan.diagrams:
        first, last = (scenario.trip_named[each.trips[index]] for index in (0, -1))
        km = draw(st.sampled_from([0, 15]))
        starts.append(Handover(each.unit, first.origin, _HOUR, type=each.type, km=km))
        is_handed_on = draw(st.booleans())
        if is_handed_on:
            ends.append(Handover(f"{each.unit}'", last.destination, last.arrives + 12 * _HOUR))
        diagrams.append(evolve(each, next=ends[-1].name) if is_handed_on else each)
    return Case(evolve(scenario, starts=starts, ends=ends), evolve(plan, diagrams=diagrams))


def _maintenance(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Send each unit to a depot after its last trip, and set limits that it then just keeps."""
    opens = max(trip.arrives for trip in scenario.trips) + 2 * _HOUR
    starts = [opens + draw(st.integers(0, 2)) * _HOUR for _ in plan.diagrams]
    depot = Depot(
        "Works",
        draw(st.sampled_from(scenario.stations)).name,
        _HOUR,
        capacity=max(Counter(starts).values()),
        hours=draw(st.sampled_from([[], [Opening(opens, opens + 3 * _HOUR)]])),
        cost=draw(st.sampled_from([0, 9])),
    )
    diagrams = [
        evolve(each, visits=[Visit(after=each.trips[-1], depot=depot.name, start=start)])
        for each, start in zip(plan.diagrams, starts, strict=True)
    ]
    plan = evolve(plan, diagrams=diagrams)
    scenario = evolve(_connected(scenario), depots=[depot], maintenance=[Maintenance(max_km=0)])
    intervals = validate(scenario, plan).trace.intervals
    km = float(max(each.km for each in intervals))
    time = max(timedelta(0), *(each.time or timedelta(0) for each in intervals))
    limits = [Maintenance(max_km=km), Maintenance(max_time=time)]
    return Case(evolve(scenario, maintenance=[draw(st.sampled_from(limits))]), plan)


def _stabling(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Give some stations just the stabling that the plan needs."""
    types = [evolve(each, length=20 * each.cars) for each in scenario.unit_types]
    scenario = evolve(scenario, unit_types=types)
    trace = validate(evolve(scenario, stabling=0), plan).trace
    needed = Counter[str]()
    for (_, name), units in trace.nights.items():
        needed[name] = max(needed[name], sum(20 * trace.fleet[unit].type.cars for unit in units))
    stations = [
        evolve(each, stabling=needed[each.name]) if draw(st.booleans()) else each
        for each in scenario.stations
    ]
    return Case(evolve(scenario, stations=stations), plan)


def _order(draw: st.DrawFn, scenario: DiagramsScenario, plan: DiagramsPlan) -> _Case:
    """Give the trips sides, and try a few orders for their trains."""
    side = st.sampled_from([None, "B"])
    trips = [evolve(trip, from_side=draw(side), to_side=draw(side)) for trip in scenario.trips]
    scenario = evolve(scenario, trips=trips, reorder_time=draw(st.integers(0, 30)) * _MINUTE)
    trains = validate(scenario, plan).trace.compositions
    for _ in range(_ORDERS_TRIED):
        compositions = [
            Composition(trip, draw(st.permutations(units)))
            for trip, units in trains.items()
            if len(units) > 1
        ]
        if validate(scenario, plan := evolve(plan, compositions=compositions)):
            break
    return Case(scenario, plan)


_RULES: dict[str, Callable[[st.DrawFn, DiagramsScenario, DiagramsPlan], _Case]] = {
    "connections": _connections,
    "pools": _pools,
    "platforms": _platforms,
    "period": _period,
    "handovers": _handovers,
    "maintenance": _maintenance,
    "stabling": _stabling,
    "order": _order,
}

OPERATING_FEATURES = tuple(_RULES)
"""The rules for diagrams that are to be run, which a scenario may have on top of `FEATURES`."""
