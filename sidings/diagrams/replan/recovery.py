"""The scenario of a recovery, made from the old scenario, its plan and what has changed."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from datetime import timedelta
from typing import Any

from attrs import evolve

from sidings.diagrams.replan.rescheduling import Timetable, namesakes
from sidings.scenarios.core.errors import InputError, inside, require
from sidings.scenarios.core.incidents import FailUnit, Failure
from sidings.scenarios.core.problems import Problems
from sidings.scenarios.diagrams import (
    AddSpare,
    Composition,
    Diagram,
    DiagramsChanges,
    DiagramsPlan,
    DiagramsScenario,
    Moved,
    Recovery,
    Trip,
    UnitAtHand,
    Visit,
)
from sidings.sim.diagrams import Trace
from sidings.validators.diagrams import validate
from sidings.validators.diagrams.recovery import as_replayed, beyond_those_at_hand

_NONE = timedelta(0)


def disrupted(
    scenario: DiagramsScenario,
    plan: DiagramsPlan,
    at: timedelta | None,
    changes: DiagramsChanges | DiagramsScenario,
) -> DiagramsScenario:
    """Make the scenario of a recovery.

    Args:
        scenario: The old scenario, which may itself be a recovery.
        plan: Its plan, which may be invalid from `at` on.
        at: The moment from which the plan may change; by default that of an earlier recovery.
        changes: What has changed, or the whole scenario as it is now known.

    Raises:
        InputError: A change is impossible, or the scenario has rules that cannot be replanned.
    """
    earlier = scenario.recovery or Recovery()
    at = earlier.at if at is None else at
    if earlier.at is not None and at is not None and at < earlier.at:
        problem = f"is before the last replanning, at {scenario.when(earlier.at)}"
        raise InputError(f"{problem}; give a later time", "at")
    verdict = validate(scenario, plan)
    trace = verdict.trace
    recovery = _recovery(scenario, plan, trace, at)
    if isinstance(changes, DiagramsScenario):
        new = _as_recovery(changes, _for_timetable(recovery, scenario, changes))
    else:
        new = _with_changes(scenario, recovery, trace, changes)
    if at is not None and (isinstance(changes, DiagramsScenario) or not verdict):
        _check_the_past(new, at)
    return new


def carried_over(scenario: DiagramsScenario) -> DiagramsPlan:
    """A recovery's old plan, without the trips that have gone or whose units have failed."""
    recovery, trips = scenario.recovery or Recovery(), scenario.trip_named
    failed = {failure.unit: failure.since for failure in recovery.failed}
    diagrams = []
    for old in recovery.diagrams:
        until = failed.get(old.unit, timedelta.max)
        run = [name for name in old.trips if name in trips and trips[name].departs < until]
        visits = [visit for visit in old.visits if run and visit.after in (None, *run)]
        diagrams.append(evolve(old, trips=run, visits=visits))
    compositions = [each for each in recovery.compositions if each.trip in trips]
    return DiagramsPlan(diagrams=diagrams, compositions=compositions)


def _recovery(
    scenario: DiagramsScenario, plan: DiagramsPlan, trace: Trace, at: timedelta | None
) -> Recovery:
    """The recovery before any change, with what an earlier one has left."""
    earlier, diagrams = scenario.recovery or Recovery(), as_replayed(plan, trace)
    units = {unit.name: unit for unit in earlier.units if at is None or unit.station}
    used_spares = len(beyond_those_at_hand(earlier, trace)) if scenario.recovery else 0
    units |= {unit.name: unit for unit in _units(scenario, trace, at)}
    if at is not None and scenario.period:
        diagrams = list(_as_one_period(diagrams, trace))
    return Recovery(
        at=at,
        diagrams=diagrams,
        compositions=plan.compositions,
        units=units.values(),
        spare=max(0, earlier.spare - used_spares),
        failed=earlier.failed,
        moved=() if at is None else _moved(trace, at),
    )


def _units(scenario: DiagramsScenario, trace: Trace, at: timedelta | None) -> Iterator[UnitAtHand]:
    """A plan's units. Given a moment, only those that have trips, each where and when it begins."""
    known = {unit.name: unit for unit in (scenario.recovery or Recovery()).units}
    for link in trace.links:
        if not isinstance(link.after, Trip) or (link.before and not link.periods):
            continue
        for name in link.onward:
            unit = UnitAtHand(name, trace.fleet[name].type.name, pool=link.after.pool)
            since = known[name].since if name in known else _NONE
            if link.periods and scenario.period:
                since = max(_NONE, link.ready - link.periods * scenario.period)
            since = min(since, link.after.departs)
            yield unit if at is None else evolve(unit, station=link.station, since=since)
    for rotation in trace.rotations if at is None else ():
        pool = next((trip.pool for name in rotation for trip in trace.fleet[name].trips), None)
        for name in (name for name in rotation if not trace.fleet[name].trips):
            yield UnitAtHand(name, trace.fleet[name].type.name, pool=pool)


def _as_one_period(diagrams: Collection[Diagram], trace: Trace) -> Iterator[Diagram]:
    """The diagrams of a rotation that have trips. One that comes from a visit now begins there."""
    nights = {name: k.station for k in trace.links if k.periods and k.visit for name in k.onward}
    for diagram in (diagram for diagram in diagrams if diagram.trips):
        first = [Visit(station=nights[diagram.unit])] if diagram.unit in nights else []
        yield evolve(diagram, visits=[*first, *diagram.visits])


def _as_recovery(scenario: DiagramsScenario, recovery: Recovery, **fields: Any) -> DiagramsScenario:
    """A scenario with a recovery and other new fields. Given a moment, it no longer repeats."""
    if scenario.period and recovery.at is not None:
        trips = scenario.trip_named
        later = {c for c in scenario.connections if trips[c.next].departs < trips[c.trip].arrives}
        connections = fields.get("connections", scenario.connections)
        fields |= {"period": None, "connections": [c for c in connections if c not in later]}
    if not fields.get("period", scenario.period):
        recovery = evolve(recovery, diagrams=[evolve(d, next=None) for d in recovery.diagrams])
    return evolve(scenario, recovery=recovery, **fields)


def _moved(trace: Trace, at: timedelta) -> Iterator[Moved]:
    """The units that have set off for another station, and whose next trip has not left."""
    for link in trace.links:
        if not isinstance(link.before, Trip) or (link.departs is not None and link.departs < at):
            continue
        runs = [step for step in link.steps if step.kind == "empty-run"]
        leaves = (step.begin for step in runs if step.destination != step.station)
        if next(leaves, at) < at and (link.visit or not link.periods):
            since = runs[0].begin if link.runs_out else link.before.arrives
            yield from (Moved(unit, link.before.name, link.station, since) for unit in link.units)


def _with_changes(
    scenario: DiagramsScenario, recovery: Recovery, trace: Trace, changes: DiagramsChanges
) -> DiagramsScenario:
    """The scenario of the recovery, with some changes made."""
    timetable, at = Timetable(scenario, trace, recovery.at), recovery.at
    units, failed = {unit.name: unit for unit in recovery.units}, dict[str, UnitAtHand]()
    gone, spare = {failure.unit for failure in recovery.failed}, recovery.spare
    with Problems() as problems:
        for index, change in enumerate(changes.changes):
            with problems.noted, inside(f"changes[{index}]"):
                if isinstance(change, AddSpare):
                    spare += change.units
                elif not isinstance(change, FailUnit):
                    timetable.apply(change)
                elif change.unit not in gone:
                    require("unit", change.unit, units, "unit")
                    failed[change.unit] = units[change.unit]
    fleet = Counter(scenario.fleet)
    for name, unit in failed.items():
        trips = trace.fleet[name].trips if name in trace.fleet else ()
        # A unit that has run a trip is still in the plan, and so still counts.
        if not any(trip.departs < timetable.at for trip in trips):
            del units[name]
            if fleet[unit.type]:
                fleet[unit.type] -= 1
    if at is not None:
        _release_failed_trains(timetable, trace, {*gone, *failed})
    recovery = evolve(
        recovery,
        units=units.values(),
        spare=spare,
        failed=[*recovery.failed, *(Failure(name, at) for name in failed if at is not None)],
    )
    try:
        return _as_recovery(
            scenario,
            recovery,
            # A station stays known when its last trip is cancelled.
            stations=scenario.station_named.values(),
            fleet=dict(fleet),
            trips=timetable.trips.values(),
            connections=timetable.connections,
        )
    except InputError as error:
        if error.field.startswith(("trips", "connections")):
            raise InputError(error.problem, "changes") from None
        raise


def _release_failed_trains(timetable: Timetable, trace: Trace, failed: Collection[str]) -> None:
    """Let other units take over where a train that has left was to run on with failed ones."""
    stuck = {
        (each.before.name, each.after.name)
        for each in trace.connections
        if each.before.departs < timetable.at <= each.departs and set(each.units) <= set(failed)
    }
    timetable.release(lambda *pair: pair in stuck, "its train has failed")


def _for_timetable(recovery: Recovery, old: DiagramsScenario, new: DiagramsScenario) -> Recovery:
    """A recovery whose old plan speaks of the trips and the types of a new scenario."""
    if recovery.at is not None and new.date != old.date:
        raise InputError("has another date than the old scenario; give both the same", "changes")
    names: Mapping[str, str] = namesakes(old, new)

    def renamed(trip: str) -> str:
        return names.get(trip, trip)

    if old.trips and not any(renamed(trip.name) in new.trip_named for trip in old.trips):
        problem = "has none of the old scenario's trips, by name, times or train number"
        raise InputError(f"{problem}; solve it afresh", "changes")
    was = {(renamed(t.name), t.departs) for t in old.trips if t.departs < (recovery.at or _NONE)}
    now = {(t.name, t.departs) for t in new.trips if t.departs < (recovery.at or _NONE)}
    for name, departs in sorted(was ^ now):
        problem = f"differs from the old scenario in {name}, at {old.when(departs)}, which is past"
        raise InputError(f"{problem}; keep that trip as it was, or replan earlier", "changes")
    for diagram in recovery.diagrams:
        require("unit type", diagram.type, new.type_named, "changes.unit_types")
    diagrams = [
        evolve(
            diagram,
            trips=map(renamed, diagram.trips),
            visits=[evolve(v, after=v.after and renamed(v.after)) for v in diagram.visits],
        )
        for diagram in recovery.diagrams
    ]
    return evolve(
        recovery,
        diagrams=diagrams,
        compositions=[Composition(renamed(c.trip), c.units) for c in recovery.compositions],
        units=[unit for unit in recovery.units if unit.type in new.type_named],
        moved=[evolve(each, after=renamed(each.after)) for each in recovery.moved],
    )


def _check_the_past(scenario: DiagramsScenario, at: timedelta) -> None:
    """Raise InputError if the old plan has broken a rule with a trip that has left."""
    for violation in validate(scenario, carried_over(scenario)).violations:
        trip = scenario.trip_named.get(violation.train or "")
        if trip and violation.time is not None and violation.time <= trip.departs < at:
            problem = f"is invalid before {scenario.when(at)} ({violation})"
            raise InputError(f"{problem}; correct it, or replan from an earlier time", "plan")
