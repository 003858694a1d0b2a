"""The validator for shunting plans.

The replay carries a plan out, right or wrong. The modules of this package then judge what it has
recorded, by the numbered rules of docs/reference/shunting.md.
"""

from attrs import evolve

from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.plan import with_ids
from sidings.sim.shunting import Trace, replay
from sidings.validators.core.remembering import once_per_scenario
from sidings.validators.core.verdict import Faults, Verdict, Violation, in_time_order
from sidings.validators.shunting.entries import entry_faults
from sidings.validators.shunting.movements import movement_faults
from sidings.validators.shunting.pins import pin_faults
from sidings.validators.shunting.recovery import (
    actions_with_units,
    changes,
    old_trace,
    recovery_faults,
    situation,
)
from sidings.validators.shunting.restrictions import restriction_faults
from sidings.validators.shunting.timing import timing_faults


def validate(scenario: ShuntingScenario, plan: ShuntingPlan) -> Verdict[Trace]:
    """Replay a plan, list the rules that it breaks in time order, and count its objective."""
    if scenario.recovery and plan == scenario.recovery.plan:
        trace = old_trace(scenario)  # The rules of a recovery need this replay in any case.
    else:
        trace = replay(scenario, plan)
    violations = in_time_order(faults(scenario, plan, trace), scenario.when)
    return Verdict(violations, _objective(scenario, plan, trace), scenario.warnings, trace)


def faults(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> Faults:
    """Every fault of a plan whose replay is given, in no particular order."""
    yield from _yard_faults(scenario, plan, trace)
    if scenario.pins:
        yield from pin_faults(scenario, plan, trace)
    if scenario.recovery:
        yield from recovery_faults(scenario, scenario.recovery, trace)


@once_per_scenario
def past_fault(scenario: ShuntingScenario) -> Violation | None:
    """The first fault in the part of a recovery's old plan that can no longer be changed."""
    recovery = scenario.recovery
    if recovery is None or recovery.at is None:
        return None
    at, trace = recovery.at, old_trace(scenario)
    # Later steps are left out only to save time, but not a train that a past move may still meet.
    steps = tuple(step for step in trace.steps if step.time < at + scenario.move_time)
    # Whether a unit that has yet to come is unparked can still be changed.
    plan = evolve(recovery.plan, unparked=situation(scenario, recovery).past.unparked)
    later = {train.name for train in (*scenario.arrivals, *scenario.departures) if train.time >= at}

    def is_past(violation: Violation) -> bool:
        return violation.train not in later if violation.time is None else violation.time < at

    found = filter(is_past, _yard_faults(scenario, plan, Trace(trace.start, steps)))
    return next(iter(in_time_order(found, scenario.when)), None)


def spelled_out(plan: ShuntingPlan, verdict: Verdict[Trace]) -> ShuntingPlan:
    """A valid plan in time order, in which each departure names the units that it takes.

    A unit that comes back has its own id in every move and departure, as in the solver's plans.
    """
    trace = verdict.trace
    named = with_ids(ShuntingPlan(actions=actions_with_units(trace.steps)), trace.names)
    return evolve(plan, actions=named.actions)


def _yard_faults(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> Faults:
    """The faults by the rules that every yard has, whether or not it is a recovery."""
    yield from entry_faults(scenario, scenario.by_visit(plan))
    yield from movement_faults(scenario, plan, trace)
    yield from timing_faults(scenario, trace)
    yield from restriction_faults(scenario, trace)


def _objective(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> dict[str, int]:
    """The keys of the objective, the most important first."""
    objective = {"unparked": len(scenario.fleet.keys() & plan.unparked)}
    if scenario.recovery:
        objective["changes"] = changes(scenario, scenario.recovery, trace)
    objective["moves"] = sum(step.kind == "move" for step in trace.steps)
    objective["swaps"] = _swaps(scenario, trace)
    if any(track.costs for track in scenario.tracks):
        objective["track_cost"] = _track_cost(scenario, trace)
    return objective


def _swaps(scenario: ShuntingScenario, trace: Trace) -> int:
    """Count the places in departures that do not get the unit that they prefer."""
    count = 0
    for step in trace.steps:
        if step.kind == "depart" and step.train:
            unit_at = dict(enumerate(step.units))  # An invalid plan may give too few.
            for position, wanted in enumerate(scenario.wanted[step.train.name]):
                if wanted.prefer is not None and unit_at.get(position) != wanted.prefer:
                    count += 1
    return count


def _track_cost(scenario: ShuntingScenario, trace: Trace) -> int:
    """The cost of all stays that the plan chooses. A start that the scenario gives is free."""
    cost = 0
    for stay in trace.stays:
        unit = scenario.fleet[stay.unit]
        if unit.track is None or stay.start is not None:
            cost += scenario.track_named[stay.track].costs.get(unit.type.name, 0)
    return cost
