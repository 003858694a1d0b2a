"""Faults in visits, in maintenance, and in where units spend the night."""

from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Sequence
from datetime import timedelta

from sidings.scenarios.core.values import centimetres, clock, exact, in_metres, plain
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import Depot, Diagram, DiagramsPlan, DiagramsScenario, Visit
from sidings.sim.diagrams import Trace
from sidings.sim.diagrams.tallies import night_numbers
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.diagrams.faults import Code, units_named

_MOST_BLAMED = 30
"""The most units that the violation of a full depot lists. It lists those that came last."""


def visit_entry_faults(scenario: DiagramsScenario, plan: DiagramsPlan) -> Faults:
    """The visits that name an unknown place, or that have no place of their own in a diagram."""
    for diagram in plan.diagrams:
        times = Counter(visit.after for visit in diagram.visits)
        found = (
            _why_unusable(scenario, diagram, each, times[each.after]) for each in diagram.visits
        )
        for words in dict.fromkeys(filter(None, found)):
            yield fault(Code.BAD_VISIT, f"unit {diagram.unit} {words}", units=[diagram.unit])


def _why_unusable(scenario: DiagramsScenario, diagram: Diagram, visit: Visit, times: int) -> str:
    """What is wrong with how a visit is written, where so many follow the same trip."""
    place = visit.depot or visit.station
    when = f"after {visit.after}" if visit.after else "before its first trip"
    if place not in (scenario.depot_named if visit.depot else scenario.station_named):
        return f"visits {place}, which is not a {'depot' if visit.depot else 'station'}"
    if visit.after is not None and visit.after not in diagram.trips:
        return f"visits {place} {when}, but does not run that trip"
    if visit.after is None and scenario.period:
        return f"visits {place} {when}; in a rotation, give the visit to the trip before it"
    if not diagram.trips and not diagram.next:
        return f"visits {place}, but has neither a trip nor an end"
    return f"makes {times} visits {when}, and may make one" if times > 1 else ""


def depot_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The visits that a depot cannot take, because of their type, their time or their number."""
    visits: dict[str, list[tuple[timedelta, str]]] = defaultdict(list)
    for link in trace.links:
        depot = link.depot
        if depot is None or link.visit is None or link.visit.start is None:
            continue
        start = link.visit.start
        visits[depot.name] += ((start, unit) for unit in link.units)
        for unit in link.units:
            kind = trace.fleet[unit].type.name
            if depot.types and kind not in depot.types:
                words = f"unit {unit} visits {depot.name}, which does not serve type {kind}"
                yield fault(Code.DEPOT_TYPE, words, start, units=[unit], station=depot.station)
        if not _is_open(depot, start, scenario.period):
            until = scenario.when(start + depot.duration)
            words = f"{depot.name} is not open from now until {until} for {units_named(link.units)}"
            yield fault(Code.DEPOT_CLOSED, words, start, units=link.units, station=depot.station)
    for name, own in visits.items():
        yield from _crowding(scenario.depot_named[name], own, scenario.period)


def _is_open(depot: Depot, start: timedelta, period: timedelta | None) -> bool:
    """Whether a visit lies within one opening, in any period."""
    for opening in depot.hours:
        into = (start - opening.since) % period if period else start - opening.since
        if timedelta(0) <= into <= opening.until - opening.since - depot.duration:
            return True
    return not depot.hours


def _crowding(
    depot: Depot, visits: Sequence[tuple[timedelta, str]], period: timedelta | None
) -> Faults:
    """The starts of visits at which a depot has more units than it can take."""
    visits = sorted((start % period if period else start, unit) for start, unit in visits)
    starts = [start for start, _ in visits]

    def started(time: timedelta) -> int:
        """How many visits have started by a time, counted from 0:00 of the first period."""
        periods, rest = divmod(time, period) if period else (0, time)
        return periods * len(starts) + bisect_right(starts, rest)

    for start in dict.fromkeys(starts) if depot.capacity else ():
        inside = range(started(start - depot.duration), started(start))
        if len(inside) > (depot.capacity or 0):
            units = list(dict.fromkeys(visits[n % len(visits)][1] for n in inside[-_MOST_BLAMED:]))
            words = (
                f"{depot.name} maintains {counted(len(inside), 'unit')} at once ({listed(units)}), "
                f"and has room for {depot.capacity}"
            )
            yield fault(Code.DEPOT_FULL, words, start, units=units, station=depot.station)


def maintenance_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The units that run too far or too long without a visit to a depot."""
    rules = {rule.type: rule for rule in scenario.maintenance}
    rotation_of = {unit: rotation for rotation in trace.rotations for unit in rotation}
    for interval in trace.intervals:
        unit = interval.unit
        rule = rules.get(trace.fleet[unit].type.name, rules.get(None))
        if rule is None:
            continue
        if interval.time is None:
            units = rotation_of[unit]
            words = f"the rotation of {listed(units)} never visits a depot"
            yield fault(Code.NEVER_MAINTAINED, words, units=units)
            continue
        where = f"before its visit to {interval.visit.depot}" if interval.visit else "by the end"
        if rule.max_km is not None and interval.km > exact(rule.max_km):
            words = f"{plain(interval.km):,} km without maintenance {where}"
            words = f"unit {unit} runs {words}; the limit is {rule.max_km:,} km"
            yield fault(Code.OVERDUE_KM, words, interval.ends, units=[unit])
        if rule.max_time is not None and interval.time > rule.max_time:
            words = f"{clock(interval.time)} hours without maintenance {where}"
            words = f"unit {unit} goes {words}; the limit is {clock(rule.max_time)}"
            yield fault(Code.OVERDUE_TIME, words, interval.ends, units=[unit])


def night_faults(scenario: DiagramsScenario, trace: Trace) -> Faults:
    """The visits for the night that are none, and the stations with too many units at night."""
    for link in trace.links:
        if link.visit is None or link.depot:
            continue
        if not scenario.station_named[link.station].stabling:
            why = "it has no stabling of its own"
        elif link.arrives is None or link.departs is None:
            continue
        elif not night_numbers(scenario, link.arrives, link.departs):
            why = f"the wait does not take in the night at {clock(scenario.night)}"
        else:
            continue
        words = f"{units_named(link.units)} cannot go to {link.station} for the night: {why}"
        time = link.departs if link.arrives is None else link.arrives
        yield fault(Code.BAD_VISIT, words, time, units=link.units, station=link.station)
    for (night, name), units in trace.nights.items():
        own = scenario.station_named[name].stabling
        room = scenario.stabling if own is None else own
        needed = sum(centimetres(trace.fleet[unit].type.length or 0) for unit in units)
        if room is None or (room and needed <= centimetres(room)):
            continue
        which = "the night" if night >= timedelta(0) else "the night before the first day"
        words = f"{units_named(units)} cannot spend {which} at {name}"
        if room:
            words += f": that takes {in_metres(needed)}, and it has {in_metres(centimetres(room))}"
        else:
            words += ", which has no stabling"
        code = Code.STABLING_FULL if room else Code.NO_STABLING
        yield fault(
            code, words, night if night >= timedelta(0) else None, units=units, station=name
        )
