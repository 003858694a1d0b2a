"""The faults of a recovery's plan, and how far that plan is from the old one (rules 16 to 18)."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from itertools import pairwise
from typing import NamedTuple

from sidings.scenarios.diagrams import Diagram, DiagramsPlan, DiagramsScenario, Recovery, Trip
from sidings.sim.diagrams import Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.diagrams.faults import Code, units_named


class Working(NamedTuple):
    """One unit's connection. It has no `trip` where a day begins, and no `next` where it ends."""

    trip: str | None
    next: str | None
    periods: int
    visit: str | None
    type: str | None


def workings(diagrams: Sequence[Diagram], repeats: bool) -> Iterator[tuple[str, Working]]:
    """Each connection of some diagrams that name their types, with the diagram that it is in."""
    named = {diagram.unit: diagram for diagram in diagrams}
    for diagram in (diagram for diagram in diagrams if diagram.trips):
        trips = diagram.trips if repeats else (None, *diagram.trips, None)
        pairs = [(trip, onward, 0) for trip, onward in pairwise(trips)]
        later = named.get(diagram.next or "") if repeats else None
        for periods in range(1, len(diagrams) + 1):
            if later is None or later.trips:
                pairs += [(trips[-1], later.trips[0], periods)] if later else []
                break
            later = named.get(later.next or "")
        visits = {visit.after: visit.station for visit in diagram.visits}
        for pair in pairs:
            yield diagram.unit, Working(*pair, visits.get(pair[0]), diagram.type)


def distance_from_old_plan(
    scenario: DiagramsScenario, plan: DiagramsPlan, trace: Trace
) -> dict[str, int]:
    """The keys that a recovery adds to the objective."""
    if (recovery := scenario.recovery) is None:
        return {}
    was, now = (
        Counter(working for _, working in workings(diagrams, bool(scenario.period)))
        for diagrams in (recovery.diagrams, as_replayed(plan, trace))
    )
    there = {None, *scenario.trip_named}
    broken = sum(n for working, n in (was - now).items() if {working.trip, working.next} <= there)
    return {
        "extra_units": max(0, len(beyond_those_at_hand(recovery, trace)) - recovery.spare),
        "changes": broken,
    }


def beyond_those_at_hand(recovery: Recovery, trace: Trace) -> list[str]:
    """As few diagrams as can be, without which there is a unit at hand for every other."""
    stock = defaultdict(list)
    for unit in sorted(recovery.units, key=lambda unit: unit.since):
        stock[unit.type, unit.pool, unit.station].append(unit.since)
    begins_at = {u: link.station for link in trace.links if not link.before for u in link.units}
    needs = []
    for rotation in trace.rotations:
        first = next((trip for name in rotation for trip in trace.fleet[name].trips), None)
        for name in rotation if first else ():
            station = None if recovery.at is None else begins_at.get(name)
            assert first is not None
            needs.append((first.departs, name, (trace.fleet[name].type.name, first.pool, station)))
    taken, beyond = Counter[object](), []
    for departs, name, kind in sorted(needs, key=lambda need: need[:2]):
        if taken[kind] < bisect_right(stock[kind], departs):
            taken[kind] += 1
        else:
            beyond.append(name)
    return beyond


def recovery_faults(scenario: DiagramsScenario, plan: DiagramsPlan, trace: Trace) -> Faults:
    """What a plan changes of the past, and the failed units that it runs."""
    if (recovery := scenario.recovery) is None or (at := recovery.at) is None:
        return
    for failure in recovery.failed:
        trips = trace.fleet[failure.unit].trips if failure.unit in trace.fleet else ()
        if trip := next((trip for trip in trips if trip.departs >= failure.since), None):
            words = f"{trip.name} takes {failure.unit}, which has failed"
            where = {"station": trip.origin, "train": trip.name}
            yield fault(Code.FAILED_UNIT, words, trip.departs, units=[failure.unit], **where)
    left = {trip.name for trip in scenario.trips if trip.departs < at}
    was, now = (
        {each for each in workings(diagrams, False) if each[1].next in left}
        for diagrams in (recovery.diagrams, as_replayed(plan, trace))
    )
    altered = defaultdict(set)
    for unit, working in was ^ now:
        altered[working.next].add(unit)
    for old in recovery.compositions if scenario.reorder_time is not None else ():
        if old.trip in left and trace.compositions.get(old.trip) != old.units:
            altered[old.trip].update(old.units)
    for trip in (trip for trip in scenario.trips if trip.name in altered):
        units = sorted(altered[trip.name])
        words = f"{trip.name} has left, and the old plan has it otherwise for {units_named(units)}"
        where = {"station": trip.origin, "train": trip.name}
        yield fault(Code.PAST_CHANGED, words, trip.departs, units=units, **where)
    yield from _moves_in_the_past(recovery, at, trace)


def _moves_in_the_past(recovery: Recovery, at: timedelta, trace: Trace) -> Faults:
    """The units that a plan has elsewhere than they have gone, or fetches from a visit too early.

    The replay itself holds back the empty runs that have not begun.
    """
    gone = {(each.after, each.unit): each.station for each in recovery.moved}
    reached = {(each.after, each.station) for each in recovery.moved}
    old = {(each.trip, each.next, each.visit) for _, each in workings(recovery.diagrams, False)}
    for link in trace.links:
        if not isinstance(link.after, Trip) or link.after.departs < at:
            continue
        before, trip = link.before and link.before.name, link.after
        where = {"station": trip.origin, "train": trip.name}
        for unit in link.units if before else ():
            own = gone.get((before or "", unit))
            if own != link.station and (own or (before, link.station) in reached):
                state = f"has set off for {own}" if own else f"did not set off for {link.station}"
                words = f"unit {unit} {state} after {before}, so it cannot run {trip.name}"
                yield fault(Code.PAST_CHANGED, words, trip.departs, units=[unit], **where)
        if (
            link.visit
            and link.station != trip.origin
            and (before, trip.name, link.station) not in old
        ):
            runs = [step for step in link.steps if step.kind == "empty-run"]
            if link.runs_back and runs[-1].begin < at:
                words = (
                    f"{units_named(link.units)} had to leave {link.station} by now for {trip.name}"
                )
                yield fault(Code.PAST_CHANGED, words, runs[-1].begin, units=link.units, **where)


def as_replayed(plan: DiagramsPlan, trace: Trace) -> list[Diagram]:
    """The diagrams that are used, each with its type and without its unknown trips."""
    given = {diagram.unit: diagram for diagram in reversed(plan.diagrams)}
    return [
        Diagram(
            name,
            [trip.name for trip in unit.trips],
            type=unit.type.name,
            visits=given[name].visits,
            next=given[name].next,
        )
        for name, unit in trace.fleet.items()
    ]
