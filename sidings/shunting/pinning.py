"""Put pins into a shunting scenario, and tell which of them a plan keeps."""

from collections.abc import Iterable, Sequence
from contextlib import suppress

from attrs import evolve

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, quoted
from sidings.scenarios.core.problems import check_each
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import Action, Arrive, Depart, Move, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Pin, in_words, pins_of, superseded, units_of
from sidings.scenarios.shunting.scenario import pin_check
from sidings.sim.shunting import replay
from sidings.validators.core.verdict import Verdict
from sidings.validators.shunting.faults import Code
from sidings.validators.shunting.pins import broken_pins
from sidings.validators.shunting.recovery import old_trace

_LEFT_OUT = {Code.MISSING_TRAIN, Code.MISSING_TRACK}
_UNKNOWN = {Code.UNKNOWN_TRAIN, Code.UNKNOWN_TRACK, Code.UNKNOWN_UNIT}


def pinned(scenario: ShuntingScenario, given: object) -> ShuntingScenario:
    """A scenario with more pins, given as a list or as a part of a plan.

    Raises:
        InputError: They are neither, or one names something that the scenario lacks.
    """
    if isinstance(given, ShuntingPlan):
        given = entries_of(scenario, given)
    if isinstance(given, str) or not isinstance(given, Iterable):
        problem = f"{quoted(given)} is not a list of pins or a shunting plan"
        raise InputError(f"{problem}; read a file with sidings.load_pins", "pins")
    with inside("pins"):
        pins = values.items(given)
    for index, pin in enumerate(pins):
        if not isinstance(pin, Pin):
            problem = f"{quoted(pin)} is not an Arrive, Move, Depart or Park; build one first"
            raise InputError(problem, f"pins[{index}]")
    check_each(pins, pin_check(scenario))
    return evolve(scenario, pins=superseded(scenario.pins, pins))


def entries_of(scenario: ShuntingScenario, plan: ShuntingPlan) -> list[Pin]:
    """A plan as pins. A train whose units all stay outside uses no track, whatever it names."""
    outside, by_visit = set(plan.unparked), scenario.by_visit(plan)

    def in_effect(action: Action, visits: Action) -> Action:
        if isinstance(action, Move):
            return action
        units = scenario.cargo.get(action.train) if isinstance(action, Arrive) else units_of(visits)
        is_outside = units and outside.issuperset(units)
        return evolve(action, track=None, side=None) if is_outside else action

    return pins_of(evolve(plan, actions=map(in_effect, plan.actions, by_visit.actions)))


def is_partial(scenario: ShuntingScenario, plan: ShuntingPlan, verdict: Verdict) -> bool:
    """Whether a plan decides some things of this very scenario, and leaves some trains out."""
    codes = {violation.code for violation in verdict.violations}
    return bool(codes & _LEFT_OUT and not codes & _UNKNOWN and entries_of(scenario, plan))


def not_kept(scenario: ShuntingScenario, pins: Iterable[Pin], plan: ShuntingPlan) -> list[Pin]:
    """Those of some pins that a plan for a scenario does not keep."""
    return list(broken_pins(scenario, pins, plan, replay(scenario, plan)))


def kept_by(scenario: ShuntingScenario, pins: Iterable[Pin], plan: ShuntingPlan) -> list[Pin]:
    """Those of another scenario's pins that this one can have, and that a plan for it keeps."""
    possible = fitting(scenario, pins)
    broken = set(not_kept(scenario, possible, plan))
    return [pin for pin in possible if pin not in broken]


def fitting(scenario: ShuntingScenario, pins: Iterable[Pin]) -> list[Pin]:
    """Those of another scenario's pins that name nothing which this one lacks."""
    check, found = pin_check(scenario), []
    for index, pin in enumerate(pins):
        with suppress(InputError):
            check(index, pin)
            found.append(pin)
    return found


def without_pins(scenario: ShuntingScenario, released: Iterable[Pin]) -> ShuntingScenario:
    """A scenario with some of its pins released."""
    gone = set(released)
    return evolve(scenario, pins=[pin for pin in scenario.pins if pin not in gone])


def check_past(scenario: ShuntingScenario) -> None:
    """Refuse a pin that a recovery's past has already made impossible."""
    recovery = scenario.recovery
    if not scenario.pins or recovery is None or (at := recovery.at) is None:
        return
    trace, fleet = old_trace(scenario), scenario.fleet
    times = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
    gone = {
        u for step in trace.steps if step.kind == "depart" and step.time < at for u in step.units
    }

    def is_settled(pin: Pin) -> bool:
        """Whether the old plan alone says if a pin is kept."""
        if isinstance(pin, Arrive | Depart):
            return times[pin.train] < at
        if pin.time is None:
            return (came := fleet[units_of(pin)[0]].arrival) is None or came.time < at
        visits = (visit_at(scenario.visits, unit, pin.time) for unit in units_of(pin))
        return pin.time < at or not gone.isdisjoint(visits)

    settled = filter(is_settled, scenario.pins)
    for pin in broken_pins(scenario, settled, recovery.plan, trace):
        problem = f"it is too late for the pin that {in_words(pin, scenario.when)}"
        cure = f"replan from before {scenario.when(at)}, or leave it out"
        raise InputError(f"{problem}; {cure}", "pins")


def overridden(scenario: ShuntingScenario, entries: Sequence[Pin], plan: ShuntingPlan) -> list[str]:
    """A warning if a plan does not keep all the entries of the partial one that it came from."""
    if not (lost := not_kept(scenario, entries, plan)):
        return []
    words = listed(f'"{in_words(pin, scenario.when)}"' for pin in lost)
    return [
        f"the plan that you gave is partial, and the result overrides {len(lost)} of its "
        f"{counted(len(entries), 'decision')}: {words}; to keep them all, give that plan as pins "
        "(--pins)"
    ]
