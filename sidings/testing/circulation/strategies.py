"""Hypothesis strategies for small networks. Each shrinks towards the plainest of its kind."""

from collections import Counter
from collections.abc import Collection
from datetime import timedelta

from attrs import evolve
from hypothesis import strategies as st

from sidings.scenarios.circulation import (
    Assignment,
    CirculationPlan,
    CirculationScenario,
    Costs,
    Depot,
    DepotPlan,
    Itinerary,
    NamedUnit,
    Station,
    Trip,
    UnitType,
)
from sidings.scenarios.circulation.parts import COUPLINGS
from sidings.scenarios.shunting import Closure, Placement, Quiet, Standing, Track, Unit
from sidings.testing.cases import Case, checked_features, checked_size
from sidings.testing.circulation.day import Day, Place, Vehicle

FEATURES = (
    "coupling",
    "families",
    "classes",
    "dwell",
    "prices",
    "cyclic",
    "depots",
    "moves",
    "units",
    "depot-rules",
)
"""What a drawn network may use beyond the plainest rules."""

CirculationCase = Case[CirculationScenario, CirculationPlan]

_TICK, _MORNING = timedelta(minutes=10), timedelta(hours=6)
_TYPES = (
    UnitType("S", family="X", cars=2, seats={"first": 10, "second": 90}, length=50, cost=4),
    UnitType("L", family="X", cars=3, seats={"first": 30, "second": 130}, length=75, cost=5),
    UnitType("Y", cars=2, seats={"second": 120}, length=60, cost=3.5),
)


def solvable(
    *, features: Collection[str] = (), max_trips: int = 5
) -> st.SearchStrategy[CirculationCase]:
    """A strategy for networks with a plan that is valid by construction.

    Args:
        features: What the networks may use, from `FEATURES`.
        max_trips: The most trips, 1 to 200. A cyclic day has further ones that bring its units
            home.

    Returns:
        A strategy for cases. The plan need not be the best.

    Raises:
        InputError: A feature is unknown, or the size is not allowed.
    """
    return _solvable(checked_features(features, FEATURES), checked_size(max_trips, "max_trips"))


def networks(
    *, features: Collection[str] = (), max_trips: int = 5
) -> st.SearchStrategy[CirculationScenario]:
    """A strategy for networks that may or may not have a plan.

    Args:
        features: What the networks may use, from `FEATURES`.
        max_trips: As for `solvable`.

    Returns:
        A strategy for scenarios: solvable ones, with some rules made tighter.

    Raises:
        InputError: A feature is unknown, or the size is not allowed.
    """
    return solvable(features=features, max_trips=max_trips).flatmap(_tightened)


@st.composite
def _solvable(draw: st.DrawFn, features: frozenset[str], max_trips: int) -> CirculationCase:
    """Play a day, and then write the scenario whose rules that day just keeps."""

    def has(feature: str) -> bool:
        return feature in features and draw(st.booleans())

    types = _TYPES[: 3 if has("families") else 2]
    places = {
        name: Place(
            Station(
                name,
                coupling=draw(st.sampled_from(COUPLINGS)) if "coupling" in features else "both",
                min_dwell=_TICK * draw(st.integers(0, 3 * ("dwell" in features))),
            ),
            [] if "depots" in features and not draw(st.booleans()) else None,
        )
        for name in "PQR"[: draw(st.integers(2, 3))]
    }
    day = Day(draw, types, places, draw(st.integers(2, 3)))
    trips = _trips(draw, list(places), max_trips, "coupling" in features)
    day.play(trips)
    if cyclic := has("cyclic"):
        trips += _trips_home(day, trips)
    by_class = has("classes")
    ruled = [unit for unit in day.fleet[:3] if has("units")]
    ends = {unit: name for name, place in places.items() for unit in place.stock}
    scenario = CirculationScenario(
        unit_types=types,
        max_units=day.longest,
        max_cars=max(sum(u.type.cars for u in train) for train in day.trains.values())
        + has("coupling"),
        cyclic=cyclic,
        costs=_costs(draw) if "prices" in features else Costs(unit_km=1, coupling=5),
        stations=[_station(draw, day, place, cyclic, has("moves")) for place in places.values()],
        units=[
            NamedUnit(
                unit.id,
                type=unit.type.name,
                starts_at=unit.home,
                max_km=draw(st.sampled_from([unit.km, None])) if unit in ruled else None,
                ends_at=draw(st.sampled_from([ends[unit], None])) if unit in ruled else None,
            )
            for unit in (ruled if cyclic else day.fleet)
        ],
        trips=[evolve(t, demand=_demand(draw, day.trains[t.name], by_class)) for t in trips],
    )
    if "depot-rules" in features:
        stations = [_with_rules(draw, s, places[s.name], day, trips) for s in scenario.stations]
        scenario = evolve(scenario, stations=stations)
    return Case(scenario, _plan(day, scenario))


def _trips(draw: st.DrawFn, stations: list[str], most: int, linked: bool) -> list[Trip]:
    """Draw a timetable. If `linked`, a trip may be the `next` of the one before."""
    trips: list[Trip] = []
    for number in range(1, draw(st.integers(1, most)) + 1):
        origin, departs = (
            draw(st.sampled_from(stations)),
            _MORNING + _TICK * draw(st.integers(0, 12)),
        )
        if len(trips) > 0 and draw(st.booleans()):
            origin, departs = (
                trips[-1].destination,
                trips[-1].arrives + _TICK * draw(st.integers(0, 3)),
            )
            if linked and draw(st.booleans()):
                trips[-1] = evolve(trips[-1], next=f"t{number}", turns=draw(st.booleans()))
        destination = draw(st.sampled_from(sorted(stations, key=origin.__eq__)))
        arrives, km = (
            departs + _TICK * draw(st.integers(1, 3)),
            draw(st.sampled_from([10, 2.5, 30])),
        )
        trips.append(Trip(f"t{number}", origin, destination, departs, arrives, km=km))
    return trips


def _trips_home(day: Day, trips: list[Trip]) -> list[Trip]:
    """A last trip for each unit that is away from home, or that stands in front of one that is."""
    evening, home = max(trip.arrives for trip in trips) + 3 * _TICK, list[Trip]()
    for name, place in day.places.items():
        lines = [s.line for s in place.sidings] if place.sidings else [[u] for u in place.stock]
        for line in lines:
            while any(unit.home != name for unit in line):
                unit = line[0]
                home.append(
                    Trip(f"h{len(home) + 1}", name, unit.home, evening, evening + _TICK, km=10)
                )
                day.send(unit, home[-1])
                line[:] = [other for other in line if other is not unit]
    day.play(home)
    return home


def _costs(draw: st.DrawFn) -> Costs:
    return Costs(
        unit_km=draw(st.sampled_from([1, 0.1, 0])),
        coupling=draw(st.sampled_from([5, 0, 100])),
        missing_seat_km=draw(st.sampled_from([None, 0.05])),
        missing_unit=draw(st.sampled_from([None, 20])),
        cancellation=draw(st.sampled_from([None, 45.5])),
    )


def _demand(draw: st.DrawFn, train: list[Vehicle], by_class: bool) -> int | dict[str, int]:
    """Draw a demand that the train meets."""
    seats = sum((Counter(unit.type.seats) for unit in train), Counter[str]())  # type: ignore[arg-type]
    share = draw(st.sampled_from([0, 1, 0.6]))
    return (
        {name: int(n * share) for name, n in seats.items()}
        if by_class
        else int(seats.total() * share)
    )


def _station(draw: st.DrawFn, day: Day, place: Place, cyclic: bool, moves: bool) -> Station:
    """A station as the day has used it, with tracks that are long enough or a little more."""
    station = place.station
    if not cyclic and draw(st.booleans()):
        station = evolve(station, end=Counter(unit.type.name for unit in place.stock))
    if not place.sidings:
        start = Counter(unit.type.name for unit in day.fleet if unit.home == station.name)
        return station if cyclic else evolve(station, start=start)
    depot = Depot(
        tracks=[
            Track(s.name, s.length + draw(st.sampled_from([0, 25, 75]))) for s in place.sidings
        ],
        standing=[
            Standing(track=s.name, units=[Unit(unit.type.name, unit.id) for unit in s.standing])
            for s in place.sidings
            if s.standing and not cyclic
        ],
        max_moves_per_unit=draw(st.sampled_from([None, 1])) if moves else 0,
    )
    return evolve(station, depot=depot)


def _with_rules(
    draw: st.DrawFn, station: Station, place: Place, day: Day, trips: list[Trip]
) -> Station:
    """A station whose depot has bars, closures and a quiet time that the day has kept."""
    if station.depot is None or not place.sidings:
        return station
    end = max(trip.arrives for trip in trips) + 3 * _TICK
    tracks, closures = [], []
    for track, siding in zip(station.depot.tracks, place.sidings, strict=True):
        used = siding.arrived | {unit.type.name for unit in siding.standing}
        barred = [t.name for t in day.types if t.name not in used and draw(st.booleans())]
        tracks.append(evolve(track, barred=barred))
        empty = siding.empty_times(_MORNING - _TICK, end)
        closures += [Closure(track.name, *band) for band in empty if draw(st.booleans())]
    quiet = [Quiet(*_band(draw))]
    return evolve(
        station, depot=evolve(station.depot, tracks=tracks, closures=closures, quiet=quiet)
    )


def _band(draw: st.DrawFn) -> tuple[timedelta, timedelta]:
    since = _MORNING + _TICK * draw(st.integers(0, 18))
    return since, since + _TICK * draw(st.integers(1, 6))


def _plan(day: Day, scenario: CirculationScenario) -> CirculationPlan:
    return CirculationPlan(
        trips=[
            Assignment(t.name, [unit.id for unit in day.trains[t.name]]) for t in scenario.trips
        ],
        itineraries=[Itinerary(unit.id, unit.type.name, unit.home) for unit in day.fleet],
        depots=[
            DepotPlan(
                name,
                standing=[
                    Placement(siding.name, [unit.id for unit in siding.standing])
                    for siding in place.sidings
                    if scenario.cyclic
                ],
                actions=place.actions,
            )
            for name, place in day.places.items()
            if place.sidings
        ],
    )


@st.composite
def _tightened(draw: st.DrawFn, case: CirculationCase) -> CirculationScenario:
    """The case's scenario with its standing units shuffled, and some rules made harder."""
    scenario: CirculationScenario = case.scenario
    stations = []
    for station in scenario.stations:
        if depot := station.depot:
            standing = [evolve(g, units=draw(st.permutations(g.units))) for g in depot.standing]
            if draw(st.integers(0, 3)) == 3:
                standing = [evolve(group, track=None) for group in standing]
            closures = list(depot.closures)
            has_rules = bool(depot.quiet)  # Only the feature `depot-rules` gives quiet times.
            if has_rules and draw(st.booleans()):
                closures.append(Closure(draw(st.sampled_from(depot.tracks)).name, *_band(draw)))
            station = evolve(station, depot=evolve(depot, standing=standing, closures=closures))
        if draw(st.integers(0, 4)) == 4:
            station = evolve(station, min_dwell=2 * station.min_dwell, coupling="rear")
        stations.append(station)
    demands = st.sampled_from([None, None, None, 150, 250])
    trips = [evolve(trip, demand=draw(demands) or trip.demand) for trip in scenario.trips]
    units = [
        evolve(unit, max_km=unit.max_km / 2) if unit.max_km and draw(st.booleans()) else unit
        for unit in scenario.units
    ]
    return evolve(scenario, stations=stations, trips=trips, units=units)
