"""Faults in what follows a diagram, and the warning for a plan that does not repeat."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from datetime import timedelta

from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, Trip
from sidings.scenarios.diagrams.scenario import cycle
from sidings.sim.diagrams import Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.diagrams.faults import Code


def rotation_faults(scenario: DiagramsScenario, plan: DiagramsPlan) -> Faults:
    """The diagrams of a rotation whose `next` is missing, unknown, taken or of another type."""
    if not scenario.period:
        return
    diagrams = {diagram.unit: diagram for diagram in plan.diagrams if diagram.trips or diagram.next}
    only = scenario.unit_types[0].name if len(scenario.unit_types) == 1 else None
    preceding = defaultdict(list)
    for name, diagram in diagrams.items():
        if diagram.next is None:
            words = "has no next; say which diagram its unit runs in the next period"
        elif diagram.next not in diagrams:
            words = f"is followed by {diagram.next}, which is not a diagram of the rotation"
        else:
            preceding[diagram.next].append(name)
            own, other = diagram.type or only, diagrams[diagram.next].type or only
            if own == other or None in (own, other):
                continue
            words = f"is of type {own}, but is followed by {diagram.next} of type {other}"
        yield fault(Code.ROTATION, f"diagram {name} {words}", units=[name])
    for name, before in preceding.items():
        if len(before) > 1:
            words = f"diagram {name} is the next of {listed(before)}, but only one unit can run it"
            yield fault(Code.ROTATION, words, units=before)


def handover_faults(scenario: DiagramsScenario, plan: DiagramsPlan, trace: Trace) -> Faults:
    """The units that are not among the `starts`, and the `ends` that do not get their unit."""
    starts = {start.name: start for start in scenario.starts}
    takers: dict[str, list[str]] = {end.name: [] for end in scenario.ends}
    for diagram in () if scenario.period else plan.diagrams:
        name, start = diagram.unit, starts.get(diagram.unit)
        if starts and not start and (diagram.trips or diagram.next):
            yield fault(Code.START, f"unit {name} is not among the starts", units=[name])
        elif start and start.type and diagram.type not in (None, start.type):
            words = f"unit {name} is of type {diagram.type}, but starts as {start.type}"
            yield fault(Code.START, words, units=[name])
        if diagram.next in takers:
            takers[diagram.next].append(name)
        elif diagram.next is not None:
            why = "is not among the ends" if takers else "needs a scenario with a period or ends"
            yield fault(
                Code.END, f"unit {name} has the next {diagram.next}, which {why}", units=[name]
            )
    for end in scenario.ends:
        units = takers[end.name]
        types = [trace.fleet[name].type.name for name in units if name in trace.fleet]
        if len(units) != 1:
            words = f"is the next of {listed(units) or 'no diagram'}, and needs exactly one unit"
        elif end.type and types and types != [end.type]:
            words = f"needs type {end.type}, but unit {units[0]} is of type {types[0]}"
        else:
            continue
        words = f"the end {end.name} at {end.station} {words}"
        yield fault(Code.END, words, end.time, station=end.station, units=units)


def repeat_warnings(scenario: DiagramsScenario, trace: Trace) -> Iterator[str]:
    """Why the units that end a valid plan could not begin it again, if they could not."""
    is_under_way = scenario.recovery and scenario.recovery.at is not None
    if scenario.period or scenario.starts or is_under_way or not scenario.trips:
        return
    begins: dict[tuple[str, str, str | None], list[timedelta]] = defaultdict(list)
    ends: dict[tuple[str, str, str | None], list[timedelta]] = defaultdict(list)
    for link in trace.links:
        for unit in link.units if link.gap is None else ():
            place = link.station, trace.fleet[unit].type.name
            if isinstance(link.after, Trip):
                begins[*place, link.after.pool].append(link.after.departs)
            if isinstance(link.before, Trip):
                ends[*place, link.before.pool].append(link.before.arrives)
    surplus = Counter[str]()
    for key, times in ends.items():
        surplus[key[0]] += max(0, len(times) - len(begins[key]))
    later = cycle(scenario)
    late = sum(
        arrives > departs + later
        for key, times in ends.items()
        for arrives, departs in zip(sorted(times), sorted(begins[key]), strict=False)
    )
    if surplus.total():
        places = listed(f"{number} at {name}" for name, number in surplus.most_common() if number)
        why = f"leaves {counted(surplus.total(), 'unit')} in the wrong place ({places})"
    elif late:
        why = f"frees {counted(late, 'unit')} too late to begin it again"
    else:
        return
    yield f"the plan does not repeat, as it {why}; for one that does, give the scenario a period"
