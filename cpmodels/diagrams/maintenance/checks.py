"""The plain reasons why maintenance, starts or ends leave a scenario without a plan."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction
from functools import cache

from sidings.cpmodels.diagrams.maintenance.problem import metres, rule_for
from sidings.scenarios.core.values import clock, plain
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import Depot, DiagramsScenario, Trip

_Neighbours = Mapping[str, Mapping[str, int]]
"""The fewest metres of a trip or an empty run between two stations."""


def serves(depot: Depot, kind: str) -> bool:
    """Whether a depot takes a type of unit, and is ever open for long enough."""
    is_open = not depot.hours or any(o.since + depot.duration <= o.until for o in depot.hours)
    return is_open and (not depot.types or kind in depot.types)


def starts_by_type(scenario: DiagramsScenario) -> Counter[str]:
    """How many units of each type there are among the starts."""
    return Counter(start.type or scenario.unit_types[0].name for start in scenario.starts)


def units_to_move(scenario: DiagramsScenario) -> int:
    """How many ends need a unit from another station, which then is no spare."""
    starts, ends = (
        Counter(each.station for each in own) for own in (scenario.starts, scenario.ends)
    )
    return (ends - starts).total()


class Fitness:
    """Tells which types their maintenance keeps off a trip."""

    def __init__(self, scenario: DiagramsScenario) -> None:
        self._scenario = scenario
        self._onward, self._backward = (defaultdict[str, dict[str, int]](dict) for _ in range(2))
        legs = {(trip.origin, trip.destination, trip.km) for trip in scenario.trips}
        legs |= {(run.origin, run.destination, run.km) for run in scenario.empty_runs}
        for origin, destination, km in legs if scenario.period else ():
            least = min(metres(km), self._onward[origin].get(destination, metres(km)))
            self._onward[origin][destination] = self._backward[destination][origin] = least
        self._reach = cache(self._from_and_to_depots)

    def unfit_types(self, trip: Trip) -> dict[str, str]:
        """The types that cannot run a trip though it does not bar them, each with the reason."""
        kinds = (kind for kind in self._scenario.type_named if kind not in trip.barred)
        return {kind: why for kind in kinds if (why := self._why_unfit(trip, kind))}

    def _why_unfit(self, trip: Trip, kind: str) -> str:
        rule = rule_for(self._scenario, kind)
        if rule is None:
            return ""
        if rule.max_km is not None and trip.km > rule.max_km:
            return f"it is {trip.km:,} km long, and {kind} has a max_km of {rule.max_km:,}"
        if rule.max_time is not None and trip.arrives - trip.departs > rule.max_time:
            takes, limit = clock(trip.arrives - trip.departs), clock(rule.max_time)
            return f"it takes {takes}, and {kind} has a max_time of {limit}"
        if not self._scenario.period:
            return ""
        depots, coming, going = self._reach(kind)
        if not depots:
            return f"{kind} needs maintenance, and no depot can give it"
        if trip.origin not in coming:
            return f"no trips or empty runs bring {kind} from {depots} to {trip.origin}"
        if trip.destination not in going:
            return f"no trips or empty runs take {kind} from {trip.destination} to {depots}"
        distance = coming[trip.origin] + metres(trip.km) + going[trip.destination]
        km = plain(Fraction(distance, 1000))
        if rule.max_km is not None and distance > metres(rule.max_km):
            way = f"the shortest way from {depots} over this trip and back is {km:,} km"
            return f"{way}, and {kind} has a max_km of {rule.max_km:,}"
        return ""

    def _from_and_to_depots(self, kind: str) -> tuple[str, dict[str, int], dict[str, int]]:
        """A type's depots in words, and each station's metres from the nearest and to it."""
        depots = [depot for depot in self._scenario.depots if serves(depot, kind)]
        words = (
            f"depot {depots[0].name}" if len(depots) == 1 else "any of its depots" * bool(depots)
        )
        stations = [depot.station for depot in depots]
        return words, _distances(stations, self._onward), _distances(stations, self._backward)


def _distances(sources: Iterable[str], neighbours: _Neighbours) -> dict[str, int]:
    """The fewest metres from any of some stations to each that can be reached."""
    found, reached = dict[str, int](), sorted((0, station) for station in sources)
    while reached:
        distance, station = heapq.heappop(reached)
        if station not in found:
            found[station] = distance
            for other, more in neighbours.get(station, {}).items():
                heapq.heappush(reached, (distance + more, other))
    return found


def reasons(scenario: DiagramsScenario, fitness: Fitness) -> Iterator[str]:
    """Why there can be no plan, as far as a glance tells."""
    there = starts_by_type(scenario)
    if len(scenario.ends) > there.total():
        needed = counted(len(scenario.ends), "unit")
        yield f"the ends need {needed}, and the starts have {there.total()}"
    for kind, needs in Counter(end.type for end in scenario.ends).items():
        if kind and needs > there[kind]:
            needed = counted(needs, "unit")
            yield f"the ends need {needed} of type {kind}, and the starts have {there[kind]}"
    for trip in scenario.trips:
        unfit = fitness.unfit_types(trip)
        if unfit and {*unfit, *trip.barred} >= set(scenario.type_named):
            yield f"no unit can run {trip.name}: {listed(unfit.values())}"
