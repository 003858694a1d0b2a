"""Hypothesis strategies for small timetables. Each shrinks towards the plainest of its kind."""

from collections import Counter
from collections.abc import Callable, Collection, Hashable, Sequence
from datetime import timedelta
from itertools import combinations_with_replacement, permutations
from typing import TypeVar

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.diagrams import (
    CarLimit,
    Costs,
    Diagram,
    DiagramsPlan,
    DiagramsScenario,
    EmptyRun,
    LengthTurnaround,
    Station,
    Trip,
    Turnaround,
    UnitType,
)
from sidings.testing.cases import Case, checked_features, checked_size
from sidings.testing.diagrams.operating import OPERATING_FEATURES, with_operating_rules
from sidings.validators.diagrams import validate

FEATURES = ("coupling", "types", "fleet", "bans", "bands", "lengths", "empty_runs", "prices")
"""What a scenario may have beyond single units of one type, and a turnaround."""


_Case = Case[DiagramsScenario, DiagramsPlan]
_Item = TypeVar("_Item")

_MINUTE, _MORNING = timedelta(minutes=1), timedelta(hours=6)
_TYPES = (
    UnitType("S", family="X", cars=2, seats=100),
    UnitType("L", family="X", cars=3, seats=160),
    UnitType("Y", cars=2, seats=120),
)


def solvable(
    *, features: Collection[str] = (), max_trips: int = 5
) -> st.SearchStrategy[Case[DiagramsScenario, DiagramsPlan]]:
    """A strategy for a scenario with a plan that is valid, though not always the best.

    Args:
        features: Those of `FEATURES` and `OPERATING_FEATURES` that the scenario may have.
        max_trips: The most trips, from 1 to 200.

    Raises:
        InputError: A feature is unknown, or `max_trips` is out of range.
    """
    chosen = checked_features(features, FEATURES + OPERATING_FEATURES)
    return _solvable(chosen, checked_size(max_trips, "max_trips"))


def timetables(
    *, features: Collection[str] = (), max_trips: int = 5
) -> st.SearchStrategy[DiagramsScenario]:
    """A strategy for a scenario that may or may not have a plan.

    The arguments and the errors are those of `solvable`.
    """
    return solvable(features=features, max_trips=max_trips).flatmap(_tightened)


def _minutes(most: int, least: int = 0) -> st.SearchStrategy[timedelta]:
    return st.integers(least, most).map(_MINUTE.__mul__)


@st.composite
def _solvable(draw: st.DrawFn, features: frozenset[str], max_trips: int) -> _Case:
    """Draw trips and a train for each, then limits that those keep, and then their diagrams."""
    names = "PQR"[: draw(st.integers(2, 3))]
    types = _TYPES[: draw(st.integers(2, 3)) if "types" in features else 1]
    if "prices" in features:
        types = tuple(evolve(each, cost=draw(st.sampled_from([0, 7, 2.5]))) for each in types)
    longest = draw(st.sampled_from([2, 2, 3])) if "coupling" in features else 1
    trains = [
        train
        for size in range(1, longest + 1)
        for train in combinations_with_replacement(types, size)
        if len({unit.family for unit in train}) == 1
    ]
    trips = _trips(draw, names, max_trips)
    formed = [draw(st.sampled_from(trains[: len(types)]) | st.sampled_from(trains)) for _ in trips]
    trips = [_fitted(draw, *each, types, features) for each in zip(trips, formed, strict=True)]
    car_limits = _car_limits(draw, formed) if {"types", "coupling"} <= features else []
    rules = _rules(draw, names, types, features)
    scenario = evolve(rules, max_units=longest, trips=trips, car_limits=car_limits)
    plan = _plan(draw, scenario, formed)
    used = Counter(diagram.type for diagram in plan.diagrams)
    limited = [each.name for each in types if "fleet" in features and draw(st.booleans())]
    case = Case(evolve(scenario, fleet={name: used[name] for name in limited}), plan)
    return with_operating_rules(draw, case, features)


def _trips(draw: st.DrawFn, stations: str, most: int) -> list[Trip]:
    """Some trips. Most leave soon after another arrives, so that the rules of turning decide."""
    trips: list[Trip] = []
    for number in range(1, most - draw(st.integers(0, most - 1) | st.just(0)) + 1):
        origin, departs = draw(st.sampled_from(stations)), _MORNING + draw(_minutes(20))
        if trips and draw(st.integers(0, 3)) < 3:
            before = draw(st.sampled_from(trips[::-1]))
            departs = before.arrives + draw(_minutes(9) | _minutes(25))
            origin = before.destination if draw(st.integers(0, 3)) < 3 else origin
        arrives, destination = departs + draw(_minutes(12, 5)), draw(st.sampled_from(stations))
        km = draw(st.sampled_from([10, 1, 0, 2.5]))
        trips.append(Trip(f"T{number}", origin, destination, departs, arrives, km=km))
    return sorted(trips, key=lambda trip: trip.departs)


def _fitted(
    draw: st.DrawFn,
    trip: Trip,
    train: Sequence[UnitType],
    types: Sequence[UnitType],
    features: frozenset[str],
) -> Trip:
    """The trip with a demand and barred types that its train satisfies."""
    seats = sum(unit.seats for unit in train if isinstance(unit.seats, int))
    others = [each.name for each in types if each not in train and "bans" in features]
    return evolve(
        trip,
        demand=seats - draw(st.sampled_from([0, 60, 100])),
        barred=[name for name in others if draw(st.booleans())],
    )


def _car_limits(draw: st.DrawFn, formed: Sequence[Sequence[UnitType]]) -> list[CarLimit]:
    """Some limits on cars, which the trains just keep."""
    limits = []
    for names in (["L"], ["L", "S"]):
        own = (train for train in formed if sorted({unit.name for unit in train}) == names)
        if draw(st.booleans()):
            cars = max((sum(unit.cars for unit in train) for train in own), default=3)
            limits.append(CarLimit(names, cars))
    return limits


def _rules(
    draw: st.DrawFn, names: str, types: Sequence[UnitType], features: frozenset[str]
) -> DiagramsScenario:
    """A scenario without trips, with rules of turning and prices for the stations `names`."""

    def some(
        feature: str,
        strategy: st.SearchStrategy[_Item],
        unique_by: Callable[[_Item], Hashable] | None = None,
    ) -> list[_Item]:
        if feature not in features:
            return []
        return draw(st.lists(strategy, max_size=4, unique_by=unique_by))

    couples, is_priced = "coupling" in features, "prices" in features
    anywhere, price = st.sampled_from([None, *names]), st.sampled_from([1, 0, 30, 0.5])
    own_time = st.none() | _minutes(4) if couples else st.none()
    bands = st.builds(
        Turnaround,
        station=anywhere,
        since=st.none() | _minutes(20).map(_MORNING.__add__),
        until=st.none() | _minutes(45, 21).map(_MORNING.__add__),
        journey=st.sampled_from([None, None, 8 * _MINUTE]),
        minimum=_minutes(6),
        desirable=st.none() | _minutes(14, 6),
    )
    lengths = st.builds(
        LengthTurnaround,
        st.integers(2, 6),
        _minutes(9),
        station=anywhere,
        family=st.sampled_from([None, *(each.family for each in types)]),
    )
    runs = st.sampled_from(list(permutations(names, 2))).flatmap(
        lambda ends: st.builds(
            EmptyRun, *map(st.just, ends), _minutes(6), km=st.integers(0, 9), cost=price
        )
    )
    return DiagramsScenario(
        unit_types=types,
        turnaround=draw(_minutes(4)),
        desirable_turnaround=draw(_minutes(12 * ("bands" in features))),
        couple_time=draw(_minutes(3 * couples)),
        uncouple_time=draw(_minutes(3 * couples)),
        costs=draw(st.builds(Costs, car_km=price, coupling=price, short_turn=price))
        if is_priced
        else Costs(),
        stations=[
            Station(
                name,
                coupling="bans" not in features or draw(st.integers(0, 2)) < 2,
                couple_time=draw(own_time),
                uncouple_time=draw(own_time),
            )
            for name in names
        ],
        turnarounds=some("bands", bands),
        length_turnarounds=some(
            "lengths", lengths, unique_by=lambda rule: (rule.cars, rule.station, rule.family)
        ),
        empty_runs=some("empty_runs", runs, unique_by=lambda run: (run.origin, run.destination)),
    )


def _plan(
    draw: st.DrawFn, scenario: DiagramsScenario, formed: Sequence[Sequence[UnitType]]
) -> DiagramsPlan:
    """Each trip begins with units of its own, and then days are joined where the replay agrees."""

    def as_plan(days: Sequence[tuple[str, tuple[str, ...]]]) -> DiagramsPlan:
        numbered = enumerate(days, 1)
        return DiagramsPlan(diagrams=[Diagram(f"D{n}", day, type=t) for n, (t, day) in numbered])

    named, days = scenario.trip_named, list[tuple[str, tuple[str, ...]]]()
    for trip, train in zip(scenario.trips, formed, strict=True):
        days += [(unit.name, (trip.name,)) for unit in train]
    for own in list(days):
        first = named[own[1][0]]
        earlier = [d for d in days if d[0] == own[0] and named[d[1][-1]].arrives <= first.departs]
        if earlier:
            joined, other = list(days), draw(st.sampled_from(earlier))
            joined.remove(own)
            joined[joined.index(other)] = (own[0], other[1] + own[1])
            days = joined if validate(scenario, as_plan(joined)) else days
    return as_plan(days)


@st.composite
def _tightened(draw: st.DrawFn, case: _Case) -> DiagramsScenario:
    """A case's scenario, perhaps with a smaller fleet, and with another demand on one trip."""
    scenario: DiagramsScenario = case.scenario
    fleet = {name: max(0, had - draw(st.integers(0, 2))) for name, had in scenario.fleet.items()}
    trips = list(scenario.trips)
    if draw(st.integers(0, 4)) == 4:
        index = draw(st.integers(0, len(trips) - 1))
        trips[index] = evolve(trips[index], demand=draw(st.integers(0, 400)))
    return evolve(scenario, fleet=fleet, trips=trips)
