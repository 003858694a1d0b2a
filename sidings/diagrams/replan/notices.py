"""What a planner must know of new diagrams, beyond their differences from the old ones."""

from collections import Counter
from collections.abc import Iterator

from sidings.reports.network import shown_as
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsScenario, Recovery
from sidings.sim.diagrams import Trace
from sidings.validators.core.verdict import Verdict
from sidings.validators.diagrams.recovery import beyond_those_at_hand


def notices(old: DiagramsScenario, new: DiagramsScenario, verdict: Verdict[Trace]) -> Iterator[str]:
    """The units that must be found, and those that will not end where the rotation needs them."""
    trace, recovery = verdict.trace, new.recovery or Recovery()
    if beyond := beyond_those_at_hand(recovery, trace):
        known = {unit.name for unit in recovery.units}
        names = [name for name in trace.fleet if name not in known] or beyond
        units = listed(_first_work(new, trace, name) for name in names)
        yield f"the new plan needs {counted(len(beyond), 'unit')} that the old one had not: {units}"
    if old.period and not new.period:
        words = "a moment was given, so the new plan is for this period only"
        ends = Counter(_last_stations(new, recovery, trace)[1])
        ends.subtract(_last_stations(old, recovery, trace)[0])
        more, fewer = (listed(f"{n} at {s}" for s, n in each.items()) for each in (+ends, -ends))
        differences = [f"more units ({more})"] * bool(more) + [f"fewer ({fewer})"] * bool(fewer)
        if differences:
            words += f"; it leaves {listed(differences)} than the rotation expects"
        yield words


def _first_work(scenario: DiagramsScenario, trace: Trace, name: str) -> str:
    """A unit, with its type, and where and when it is first needed."""
    unit = trace.fleet[name]
    words = f"{name} ({unit.type.name})" if len(scenario.unit_types) > 1 else name
    for trip in unit.trips[:1]:
        words += f" at {trip.origin} by {scenario.when(trip.departs)} for {shown_as(trip)}"
    return words


def _last_stations(
    scenario: DiagramsScenario, recovery: Recovery, trace: Trace
) -> tuple[list[str], list[str]]:
    """Where each unit's last trip ends: in the old plan, and unless it has failed, in the new."""
    trips, failed = scenario.trip_named, {failure.unit for failure in recovery.failed}
    old = [trips.get(diagram.trips[-1]) for diagram in recovery.diagrams]
    new = [unit.trips[-1] for unit in trace.fleet.values() if unit.name not in failed]
    return [trip.destination for trip in old if trip], [trip.destination for trip in new]
