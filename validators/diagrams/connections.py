"""Faults in getting from one trip to the next."""

from collections import Counter
from datetime import timedelta

from sidings.scenarios.core.words import counted, in_minutes, listed
from sidings.scenarios.diagrams import DiagramsScenario, Handover, Trip
from sidings.sim.diagrams import Link, Trace
from sidings.sim.diagrams.trace import Anchor
from sidings.validators.core.verdict import Faults, Violation, fault
from sidings.validators.diagrams.faults import Code, units_named

_NOUNS = {"uncouple": "uncoupling", "couple": "coupling"}


def coupling_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The trains that are coupled or uncoupled at a station that bans it."""
    for name, units in trace.compositions.items():
        trip = scenario.trip_named[name]
        for portions, verb, station, time in (
            (trace.joined[name], "coupled from", trip.origin, trip.departs),
            (trace.parted[name], "uncoupled into", trip.destination, trip.arrives),
        ):
            if len(portions) > 1 and not scenario.station_named[station].coupling:
                words = f"{name} is {verb} {len(portions)} portions at {station}, which bans that"
                where = {"station": station, "train": name}
                yield fault(Code.COUPLING_BANNED, words, time, units=units, **where)


def rule_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The connections that are required and not made, or banned and made, and changes of pool."""
    made = set()
    for each in trace.connections:
        before, after = each.before, each.after
        if not each.visit and each.departs - each.arrives < (scenario.period or timedelta.max):
            made.add((before.name, after.name))
        found = []
        if scenario.connection_rules.get((before.name, after.name)) == "banned":
            found.append((Code.BANNED_CONNECTION, "that connection is banned"))
        if before.pool != after.pool:
            pools = f"{before.pool or 'no pool'} to {after.pool or 'no pool'}"
            found.append((Code.MIXED_POOLS, f"that is a change of pool, from {pools}"))
        yield from (_link_fault(each, *why) for why in found)
    for wanted in scenario.connections:
        if wanted.rule != "banned" and (wanted.trip, wanted.next) not in made:
            trip = scenario.trip_named[wanted.trip]
            what = "a through train" if wanted.rule == "through" else "a required connection"
            words = f"no unit goes straight on from {wanted.trip} to {wanted.next}, which is {what}"
            where = {"station": trip.destination, "train": trip.name}
            units = trace.compositions.get(trip.name, ())
            yield fault(Code.MISSING_CONNECTION, words, trip.arrives, units=units, **where)


def connection_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The portions that cannot get to their next trip, or not in time."""
    for link in trace.links:
        if found := _fault_of(scenario, link):
            yield _link_fault(link, *found)


def _link_fault(link: Link, code: Code, why: str) -> Violation:
    """A violation that tells who cannot go from where to where, and why."""
    source, goal = _called(link.before, "the start"), _called(link.after, "the end")
    later = f" {counted(link.periods, 'period')} later" if link.periods else ""
    words = f"{units_named(link.units)} cannot go from {source} to {goal}{later}: {why}"
    time = link.arrives if link.departs is None else link.departs
    if isinstance(link.after, Trip):
        where = {"station": link.after.origin, "train": link.after.name}
        return fault(code, words, time, units=link.units, **where)
    return fault(code, words, time, units=link.units, station=link.station)


def _called(anchor: Anchor, end: str) -> str:
    """What to call a trip, a start or an end in a message."""
    if isinstance(anchor, Handover):
        return f"{end} {anchor.name}"
    return anchor.name if anchor else f"{end} of the day"


def _fault_of(scenario: DiagramsScenario, link: Link) -> tuple[Code, str] | None:
    """The code and the words for a link's fault, if it has one."""
    gap, visit = link.gap, link.visit
    if gap is not None and gap < timedelta(0):
        source, goal = _called(link.before, "the start"), _called(link.after, "the end")
        return Code.OVERLAP, f"{source} arrives {in_minutes(-gap)} after {goal} has left"
    for origin, destination in link.lacking:
        return Code.NO_EMPTY_RUN, f"there is no empty run from {origin} to {destination}"
    if visit and visit.start is not None and link.reaches_depot > visit.start:
        late, start = in_minutes(link.reaches_depot - visit.start), scenario.when(visit.start)
        return Code.VISIT_TIME, f"the way to {visit.depot} ends {late} after the start at {start}"
    if link.departs is None or link.ready <= link.departs:
        return None
    if link.ready - link.held <= link.departs:
        early = in_minutes(link.ready - link.departs)
        return Code.PAST_CHANGED, f"the empty run would have to begin {early} before it can"
    if visit or gap is None:
        late = in_minutes(link.ready - link.departs)
        name = link.depot.name if link.depot else link.station
        return Code.VISIT_TIME, f"the way back from {name} ends {late} too late"
    return _why_late(link, gap)


def _why_late(link: Link, gap: timedelta) -> tuple[Code, str]:
    """The rule that is to blame for a link without a visit being late. Its steps tell."""

    def spent(*kinds: str) -> timedelta:
        return sum((s.end - s.begin for s in link.steps if s.kind in kinds), timedelta(0))

    static, needed = spent("turn", "empty-run"), spent("uncouple", "couple")
    if static > gap:
        what = "the empty run and its turnarounds need" if link.empty_runs else "turning needs"
        return Code.TURNAROUND, f"{what} {in_minutes(static)}, and there is {in_minutes(gap)}"
    if static + needed > gap:
        done = Counter(_NOUNS[step.kind] for step in link.steps if step.kind in _NOUNS)
        what = listed(counted(times, noun) for noun, times in done.items())
        verb = "needs" if done.total() == 1 else "need"
        left = f"{in_minutes(gap - static)} is left after turning"
        left = f"the train stops for {in_minutes(gap)}" if link.is_through else left
        return Code.COUPLING_TIME, f"{what} {verb} {in_minutes(needed)}, and {left}"
    needed = gap + link.ready - (link.departs or timedelta(0))
    words = f"trains of this length need {in_minutes(needed)}, and there is {in_minutes(gap)}"
    return Code.LENGTH_TIME, words
