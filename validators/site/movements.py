"""Check that trains can go where the plan sends them."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Move, Part, Service, SiteScenario
from sidings.sim.site import Leaving, Step, durations
from sidings.validators.core.verdict import Faults
from sidings.validators.site.faults import Code, lasting, step_fault, subject


def movement_faults(scenario: SiteScenario, step: Step) -> Faults:
    """The faults of a step that moves a train, brings it in or takes it out.

    They concern its route, what is in its way, the room on its new track, and electrification.
    """
    if isinstance(step.action, Service):
        return
    if isinstance(step.action, Move):
        yield from _route_faults(scenario, step, step.action.route)
    if step.leaving:
        yield from _leaving_faults(scenario, step, step.leaving)
    # Each rival is reported once, for the first part that it holds.
    first_parts = {rival: name for name, rival in reversed(step.rivals)}
    for rival, name in first_parts.items():
        release = scenario.when(rival.holds.get(name, rival.until))
        words = f"needs {name}, which is held by {subject(rival)}, until {release}"
        yield step_fault(Code.ROUTE_TAKEN, step, words, name)
    for track, units in step.parked:
        yield step_fault(Code.BLOCKED, step, f"runs through {listed(units)} on {track}", track)
    if step.entering:
        track, load = step.entering.track, step.entering.load
        if load > (room := centimetres(scenario.part_named[track].length)):
            words = f"fills {track} with {in_metres(load)}, and it has room for {in_metres(room)}"
            yield step_fault(Code.OVERFLOW, step, words, track)
    yield from _electrification_faults(scenario, step)


def _route_faults(scenario: SiteScenario, step: Step, route: Sequence[str]) -> Faults:
    if unknown := [name for name in route if name not in scenario.part_named]:
        yield step_fault(Code.UNKNOWN_PART, step, f"names {listed(unknown)}, unknown at this site")
        return
    for name, words in _breaks([scenario.part_named[name] for name in route]):
        yield step_fault(Code.BROKEN_ROUTE, step, words, name)


def _breaks(route: Sequence[Part]) -> Iterator[tuple[str, str]]:
    """Each part at which a route cannot be driven in one move, with the fault in words."""
    for here, there in pairwise(route):
        if here.end_at(there.name) is None:
            yield here.name, f"goes from {here.name} to {there.name}, which do not meet"
    has_turned = False
    for before, part, after in zip(route, route[1:], route[2:], strict=False):
        ends = part.end_at(before.name), part.end_at(after.name)
        if None in ends:
            continue
        if ends[0] == ends[1]:
            has_turned = True
            cure = "; make it two moves" if part.length else ""
            yield part.name, f"turns back on {part.name}{cure}"
            continue
        at_a, at_b = (before, after) if ends[0] == "A" else (after, before)
        if not leads(part, at_a.name, at_b.name):
            way = f"no way from {before.name} to {after.name}"
            yield part.name, f"crosses {part.name}, which has {way}"
    names = [part.name for part in route]
    if not has_turned and len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        yield twice, f"passes {twice} twice; make it two moves"


def leads(part: Part, at_a: str, at_b: str) -> bool:
    """Whether a part has a way between its neighbour `at_a`, at the A end, and `at_b`."""
    pair = part.a.index(at_a), part.b.index(at_b)
    if part.type == "crossing":
        return pair in ((0, 1), (1, 0))
    return part.type != "single-slip" or pair != (1, 0)


def _leaving_faults(scenario: SiteScenario, step: Step, leaving: Leaving) -> Faults:
    """A train that is blocked in, or reverses where it may not, or reverses too quickly."""
    track = leaving.track
    if leaving.in_the_way:
        words = f"cannot leave {track} by the {leaving.side} end, past {listed(leaving.in_the_way)}"
        yield step_fault(Code.BLOCKED, step, words)
    if leaving.stood is None:
        return
    # A negative time means that the train is still on its way there, which is reported as busy.
    needed = durations.reversing(scenario, step.units)
    if not scenario.part_named[track].reversing:
        yield step_fault(Code.NO_REVERSING, step, f"reverses on {track}, where that is forbidden")
    elif 0 <= leaving.stood < needed:
        words = f"reverses on {track} in {lasting(leaving.stood)}, and needs {lasting(needed)}"
        yield step_fault(Code.TOO_FAST, step, words)


def _electrification_faults(scenario: SiteScenario, step: Step) -> Faults:
    """An electric unit on parts that are not electrified."""
    if isinstance(step.action, Move):
        used: Sequence[str] = step.action.route
    else:
        used = [each.track for each in (step.entering, step.leaving) if each]
    electric = [unit for unit in step.units if scenario.fleet[unit].type.electric]
    parts = (scenario.part_named[name] for name in used if name in scenario.part_named)
    if electric and (dead := [part.name for part in parts if not part.electrified]):
        words = f"takes the electric unit {electric[0]} over {listed(dead)}, not electrified"
        yield step_fault(Code.NOT_ELECTRIFIED, step, words, dead[0])
