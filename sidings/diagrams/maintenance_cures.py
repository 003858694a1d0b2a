"""The easings of the rules of maintenance. Each cure names the types and depots that must change.

A question eases a rule for all types or depots at once. The cure then keeps only the changes that
the plan for that question makes use of.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.explanations.easing import Easing
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import clock, exact, plain
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import Depot, DiagramsPlan, DiagramsScenario, Maintenance, Opening
from sidings.sim.diagrams import replay
from sidings.sim.diagrams.trace import Interval

_Easing = Easing[DiagramsScenario, DiagramsPlan]
_Cured = tuple[str, int, DiagramsScenario]

_Visits = Sequence[tuple[timedelta, str]]
"""The start and the unit's type of each visit to one depot."""

_HOUR = timedelta(hours=1)

_MOST_NEW_DEPOTS = 40
"""The most stations at which a depot is tried. More finds rarer cures, and takes longer."""

_USUAL_VISIT = timedelta(hours=4)
"""How long a visit to a new depot takes, if the scenario has no depot to go by."""


def maintenance_easings(scenario: DiagramsScenario) -> Iterator[_Easing]:
    """The eased scenarios to try. One that would change nothing is left out."""
    if scenario.maintenance:
        makers = (_more_km, _more_time, _more_capacity, _more_hours, _more_types, _more_depots)
        easings = (make(scenario) for make in makers)
        yield from (each for each in easings if each.question != scenario)


def _with_rules(
    scenario: DiagramsScenario, change: Callable[[Maintenance], Maintenance]
) -> DiagramsScenario:
    return evolve(scenario, maintenance=list(map(change, scenario.maintenance)))


def _with_depots(scenario: DiagramsScenario, change: Callable[[Depot], Depot]) -> DiagramsScenario:
    return evolve(scenario, depots=list(map(change, scenario.depots)))


def _excesses(
    scenario: DiagramsScenario, plan: DiagramsPlan, excess: Callable[[Maintenance, Interval], int]
) -> dict[Maintenance, int]:
    """The rules that a plan exceeds, each with the most by which it does."""
    trace, rules = replay(scenario, plan), {rule.type: rule for rule in scenario.maintenance}
    found = Counter[Maintenance]()
    for interval in trace.intervals:
        if rule := rules.get(trace.fleet[interval.unit].type.name, rules.get(None)):
            found[rule] = max(found[rule], excess(rule, interval))
    return +found


def _types_of(scenario: DiagramsScenario, rule: Maintenance) -> str:
    """The types that a rule is for, in words."""
    others = {each.type for each in scenario.maintenance}
    return rule.type or listed(name for name in scenario.type_named if name not in others)


def _more_km(scenario: DiagramsScenario) -> _Easing:
    def raised(rule: Maintenance, km: int) -> Maintenance:
        if rule.max_km is None:
            return rule
        return evolve(rule, max_km=min(limits.KILOMETRES, plain(exact(rule.max_km) + km)))

    def excess(rule: Maintenance, interval: Interval) -> int:
        return 0 if rule.max_km is None else math.ceil(interval.km - exact(rule.max_km))

    def cure(plan: DiagramsPlan) -> _Cured:
        more = _excesses(scenario, plan, excess)
        changes = (
            f"of {_types_of(scenario, rule)} from {rule.max_km:,} to {raised(rule, km).max_km:,}"
            for rule, km in more.items()
        )
        cured = _with_rules(scenario, lambda rule: raised(rule, more.get(rule, 0)))
        return f"raise the max_km {listed(changes)}", max(more.values()), cured

    def by(km: int) -> DiagramsScenario:
        return _with_rules(scenario, lambda rule: raised(rule, km))

    return Easing("raise-max-km", by(limits.KILOMETRES), cure, keys=0, by=by)


def _more_time(scenario: DiagramsScenario) -> _Easing:
    def raised(rule: Maintenance, hours: int) -> Maintenance:
        return (
            rule if rule.max_time is None else evolve(rule, max_time=rule.max_time + hours * _HOUR)
        )

    def excess(rule: Maintenance, interval: Interval) -> int:
        if rule.max_time is None or interval.time is None:
            return 0
        return math.ceil((interval.time - rule.max_time) / _HOUR)

    def cure(plan: DiagramsPlan) -> _Cured:
        more = _excesses(scenario, plan, excess)
        changes = (
            f"of {_types_of(scenario, rule)} from {clock(old)} to {clock(old + hours * _HOUR)}"
            for rule, hours in more.items()
            if (old := rule.max_time) is not None
        )
        cured = _with_rules(scenario, lambda rule: raised(rule, more.get(rule, 0)))
        return f"raise the max_time {listed(changes)}", max(more.values()), cured

    def by(hours: int) -> DiagramsScenario:
        return _with_rules(scenario, lambda rule: raised(rule, hours))

    longest = max(rule.max_time or timedelta(0) for rule in scenario.maintenance)
    return Easing(
        "raise-max-time", by(limits.HOURS - math.ceil(longest / _HOUR)), cure, keys=0, by=by
    )


def _visits(plan: DiagramsPlan) -> Mapping[str, _Visits]:
    """The visits of a plan that names every unit's type, by depot."""
    found = defaultdict[str, list[tuple[timedelta, str]]](list)
    for diagram in plan.diagrams:
        for visit in diagram.visits:
            if visit.depot and visit.start is not None:
                found[visit.depot].append((visit.start, diagram.type or ""))
    return found


def _more_capacity(scenario: DiagramsScenario) -> _Easing:
    def fullest(depot: Depot, visits: _Visits) -> int:
        """The most units that a depot maintains at once, which it does as some visit starts."""

        def running(since: timedelta) -> int:
            """How often a visit that has started so long ago is under way, in any period."""
            if period := scenario.period:
                return math.ceil((depot.duration - since % period) / period)
            return timedelta(0) <= since < depot.duration

        return max(
            (sum(running(now - start) for start, _ in visits) for now, _ in visits), default=0
        )

    def cure(plan: DiagramsPlan) -> _Cured:
        visits, needs, amount = _visits(plan), dict[str, int](), 0
        for depot in scenario.depots:
            if depot.capacity and (most := fullest(depot, visits[depot.name])) > depot.capacity:
                needs[depot.name], amount = most, max(amount, most - depot.capacity)
        changes = listed(f"{name} take {counted(most, 'unit')}" for name, most in needs.items())
        cured = _with_depots(scenario, lambda d: evolve(d, capacity=needs.get(d.name, d.capacity)))
        return f"let depot {changes} at once", amount, cured

    def by(units: int) -> DiagramsScenario:
        return _with_depots(
            scenario, lambda d: evolve(d, capacity=d.capacity and d.capacity + units)
        )

    unlimited = _with_depots(scenario, lambda depot: evolve(depot, capacity=None))
    return Easing("enlarge-depots", unlimited, cure, keys=0, by=by)


def _more_hours(scenario: DiagramsScenario) -> _Easing:
    def is_open(depot: Depot, start: timedelta) -> bool:
        for opening in depot.hours:
            into = start - opening.since
            into = into % scenario.period if scenario.period else into
            if timedelta(0) <= into <= opening.until - opening.since - depot.duration:
                return True
        return not depot.hours

    def cure(plan: DiagramsPlan) -> _Cured:
        visits, added = _visits(plan), dict[str, list[Opening]]()
        for depot in scenario.depots:
            for start in sorted({s for s, _ in visits[depot.name] if not is_open(depot, s)}):
                added.setdefault(depot.name, []).append(Opening(start, start + depot.duration))
        changes = (
            f"{name} from {clock(each.since)} to {clock(each.until)}"
            for name, openings in added.items()
            for each in openings
        )
        cured = _with_depots(
            scenario, lambda d: evolve(d, hours=[*d.hours, *added.get(d.name, ())])
        )
        return f"also open depot {listed(changes)}", sum(map(len, added.values())), cured

    always = _with_depots(scenario, lambda depot: evolve(depot, hours=()))
    return Easing("open-depots", always, cure, keys=0, is_measured=False)


def _more_types(scenario: DiagramsScenario) -> _Easing:
    def cure(plan: DiagramsPlan) -> _Cured:
        visits = _visits(plan)
        added = {
            depot.name: sorted({kind for _, kind in visits[depot.name]} - set(depot.types))
            for depot in scenario.depots
            if depot.types
        }
        changes = listed(f"{name} serve {listed(kinds)}" for name, kinds in added.items() if kinds)
        cured = _with_depots(
            scenario, lambda d: evolve(d, types=[*d.types, *added.get(d.name, ())])
        )
        return f"let depot {changes}", sum(map(len, added.values())), cured

    for_all = _with_depots(scenario, lambda depot: evolve(depot, types=()))
    return Easing("serve-types", for_all, cure, keys=0, is_measured=False)


def _more_depots(scenario: DiagramsScenario) -> _Easing:
    """The easing that adds depots at the busiest stations. They are as quick as the quickest."""
    duration = min((depot.duration for depot in scenario.depots), default=_USUAL_VISIT)
    calls = Counter(end for trip in scenario.trips for end in (trip.destination, trip.origin))
    room = min(_MOST_NEW_DEPOTS, limits.RULES - len(scenario.depots))
    new = [
        Depot(f"New depot at {station}"[: limits.NAME_CHARACTERS], station, duration)
        for station, _ in calls.most_common(room)
    ]
    new = [depot for depot in new if depot.name not in scenario.depot_named]

    def cure(plan: DiagramsPlan) -> _Cured:
        visited = _visits(plan)
        used = [depot for depot in new if depot.name in visited]
        places = f"{'a depot' if len(used) == 1 else 'depots'} at {listed(d.station for d in used)}"
        words = f"add {places}, where a visit takes {clock(duration)}"
        return words, len(used), evolve(scenario, depots=[*scenario.depots, *used])

    def by(count: int) -> DiagramsScenario:
        return evolve(scenario, depots=[*scenario.depots, *new[:count]])

    return Easing("add-depots", by(len(new)), cure, keys=0, is_measured=False, by=by)
