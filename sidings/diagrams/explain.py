"""Finds what would give a diagrams scenario a plan, by easing one kind of rule at a time."""

import heapq
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta
from functools import partial

from attrs import evolve

from sidings.diagrams.maintenance_cures import maintenance_easings
from sidings.explanations.easing import Easing, explain_by
from sidings.explanations.explanation import Explanation
from sidings.explanations.probing import Prober
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import clock, exact, plain
from sidings.scenarios.core.words import listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, EmptyRun
from sidings.sim.diagrams import replay

_MOST_NEW_RUNS = 10_000
"""The most empty runs that are tried. More finds a cure on larger networks, and takes longer."""


def explain(
    scenario: DiagramsScenario, probe: Prober[DiagramsScenario, DiagramsPlan]
) -> Explanation[DiagramsScenario, DiagramsPlan]:
    """The cures for a scenario that is proven infeasible.

    A timetable that lacks empty runs often has a second fault. So if no one change helps, each is
    tried together with more empty runs.
    """
    found = explain_by(list(_easings(scenario)), probe)
    if found.cures or not probe.is_settled or not (new := _new_runs(scenario)):
        return found
    connected = evolve(scenario, empty_runs=[*scenario.empty_runs, *new])
    return explain_by([_with_runs(each, new) for each in _easings(connected)], probe)


def _with_runs(
    easing: Easing[DiagramsScenario, DiagramsPlan], new: Sequence[EmptyRun]
) -> Easing[DiagramsScenario, DiagramsPlan]:
    """An easing of a scenario that has some `new` runs, whose cure names those that it uses."""

    def cure(plan: DiagramsPlan) -> tuple[str, int, DiagramsScenario]:
        words, amount, eased = easing.cure(plan)
        runs, used, cured = _only_used(eased, new, plan)
        return f"{words}, and {runs}" if used else words, amount, cured

    return evolve(easing, cure=cure)


def _easings(scenario: DiagramsScenario) -> Iterator[Easing[DiagramsScenario, DiagramsPlan]]:
    """The eased scenarios to try. One that would change nothing is left out."""

    def enlarging(plan: DiagramsPlan) -> tuple[str, int, DiagramsScenario]:
        """The words, the amount and the scenario for a fleet just large enough for a plan."""
        used = Counter(diagram.type for diagram in plan.diagrams)
        more = {name: used[name] - had for name, had in scenario.fleet.items() if used[name] > had}
        fleet = {name: had + more.get(name, 0) for name, had in scenario.fleet.items()}
        words = f"add {listed(f'{number} {name}' for name, number in more.items())} to the fleet"
        return words, sum(more.values()), evolve(scenario, fleet=fleet)

    def plainly(
        code: str, words: str, eased: DiagramsScenario
    ) -> Iterator[Easing[DiagramsScenario, DiagramsPlan]]:
        """An easing that has no amount: any plan for it is a cure."""
        if eased != scenario:
            yield Easing(code, eased, lambda _: (words, 1, eased), keys=0)

    if scenario.fleet:
        yield Easing(
            "more-units",
            evolve(scenario, fleet={}),
            enlarging,
            keys=1,
            is_measured=len(scenario.unit_types) == 1,
        )
    stations = [evolve(station, coupling=True) for station in scenario.stations]
    yield from plainly(
        "allow-coupling", "allow coupling at every station", evolve(scenario, stations=stations)
    )
    trips = [evolve(trip, barred=()) for trip in scenario.trips]
    yield from plainly(
        "unbar-types", "let every type run every trip", evolve(scenario, trips=trips)
    )
    trips = [evolve(trip, demand=0) for trip in scenario.trips]
    yield from plainly("drop-demand", "ask for no seats", evolve(scenario, trips=trips))
    hasty = evolve(scenario, turnaround=timedelta(0), turnarounds=(), length_turnarounds=())
    yield from plainly("drop-turnarounds", "drop the turnaround times", hasty)
    if new := _new_runs(scenario):
        eased = evolve(scenario, empty_runs=[*scenario.empty_runs, *new])
        yield Easing("add-empty-runs", eased, partial(_only_used, eased, new), is_measured=False)
    if _is_tied(scenario):
        most = min(1 + (scenario.max_units or limits.UNITS_IN_A_TRAIN), limits.UNITS_IN_A_TRAIN)
        longer = evolve(scenario, max_units=scenario.max_units and most)
        yield from plainly("longer-trains", f"allow trains of {most} units", longer)
    yield from _more_stabling(scenario)
    free = evolve(scenario, connections=())
    yield from plainly("drop-connections", "require and ban no connections", free)
    unordered = evolve(scenario, reorder_time=None)
    yield from plainly("drop-order", "let units be put in any order at once", unordered)
    yield from maintenance_easings(scenario)
    unlimited = evolve(scenario, maintenance=(), depots=())
    yield from plainly("drop-maintenance", "plan no maintenance", unlimited)
    yield from plainly("drop-ends", "hand no units on to the ends", evolve(scenario, ends=()))
    fresh = evolve(scenario, starts=(), ends=())
    yield from plainly("drop-starts", "let any units begin and end anywhere, as good as new", fresh)


def _more_stabling(scenario: DiagramsScenario) -> Iterator[Easing[DiagramsScenario, DiagramsPlan]]:
    """The easing that lifts the limits on stabling. The cure has the metres that its plan needs."""
    if not scenario.limits_stabling:
        return
    stations = scenario.station_named.values()
    room = {s.name: scenario.stabling if s.stabling is None else s.stabling for s in stations}
    anywhere = evolve(
        scenario, stations=[evolve(s, stabling=None) for s in stations], stabling=None
    )
    if not all(each.length for each in scenario.unit_types):
        words = "let any units stay overnight anywhere"
        yield Easing("drop-stabling", anywhere, lambda _: (words, 1, anywhere), keys=0)
        return

    def longer(more: Mapping[str, int]) -> DiagramsScenario:
        """The scenario with so many more metres at some stations."""
        metres = {
            name: min(limits.METRES, plain(exact(room[name] or 0) + n)) for name, n in more.items()
        }
        changed = [evolve(s, stabling=metres.get(s.name, s.stabling)) for s in stations]
        return evolve(scenario, stations=changed)

    def cure(plan: DiagramsPlan) -> tuple[str, int, DiagramsScenario]:
        trace, more = replay(scenario, plan), dict[str, int]()
        for (_, name), units in trace.nights.items():
            needed = sum(exact(trace.fleet[unit].type.length or 0) for unit in units)
            if (own := room[name]) is not None and needed > exact(own):
                more[name] = max(more.get(name, 0), math.ceil(needed - exact(own)))
        # A station needs stabling of its own before units can visit it for the night.
        visited = {link.station for link in trace.links if link.visit and not link.depot}
        more = {name: 1 for name in visited if not scenario.station_named[name].stabling} | more
        places = listed(f"{extra:,} m at {name}" for name, extra in sorted(more.items()))
        return f"add stabling for {places}", max(more.values()), longer(more)

    limited = [name for name, own in room.items() if own is not None]
    yield Easing(
        "drop-stabling", anywhere, cure, keys=0, by=lambda n: longer(dict.fromkeys(limited, n))
    )


def _new_runs(scenario: DiagramsScenario) -> list[EmptyRun]:
    """The empty runs that the scenario lacks wherever trips lead, if units must get somewhere."""
    if not _is_tied(scenario) or len(scenario.station_named) ** 2 > _MOST_NEW_RUNS:
        return []
    known = scenario.empty_run_between
    return [run for run in _along_trips(scenario) if (run.origin, run.destination) not in known]


def _is_tied(scenario: DiagramsScenario) -> bool:
    """Whether any rule says where units must be, other than for their trips."""
    rules = scenario.period, scenario.connections, scenario.starts, scenario.depots
    return any(rules) or scenario.limits_stabling


def _only_used(
    eased: DiagramsScenario, new: Sequence[EmptyRun], plan: DiagramsPlan
) -> tuple[str, int, DiagramsScenario]:
    """The `new` runs that a plan makes in words, their number, and `eased` without the others."""
    unused = set(new) - {run for link in replay(eased, plan).links for run in link.empty_runs}
    used = [run for run in new if run not in unused]
    names = listed(f"from {r.origin} to {r.destination} in {clock(r.duration)}" for r in used)
    words = f"add {'an empty run' if len(used) == 1 else 'empty runs'} {names}"
    kept = [run for run in eased.empty_runs if run not in unused]
    return words, len(used), evolve(eased, empty_runs=kept)


def _along_trips(scenario: DiagramsScenario) -> Iterator[EmptyRun]:
    """A run between each two stations by the quickest chain of trips, taken in either direction."""
    legs: dict[str, dict[str, tuple[timedelta, float]]] = defaultdict(dict)
    for trip in scenario.trips:
        leg = trip.arrives - trip.departs, trip.km
        for one, other in ((trip.origin, trip.destination), (trip.destination, trip.origin)):
            legs[one][other] = min(leg, legs[one].get(other, leg))
    for origin in legs:
        reached, ways = set(), [(timedelta(0), 0.0, origin)]
        while ways:
            duration, km, station = heapq.heappop(ways)
            if station in reached:
                continue
            reached.add(station)
            if station != origin:
                yield EmptyRun(origin, station, duration, km=round(km, 1))
            for onward, (time, distance) in legs[station].items():
                heapq.heappush(ways, (duration + time, km + distance, onward))
