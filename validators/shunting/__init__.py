"""The validator for shunting plans."""

from attrs import evolve

from sidings.scenarios.shunting import Depart, ShuntingPlan, ShuntingScenario
from sidings.sim.shunting import Trace, replay
from sidings.validators.shunting.movements import movement_faults
from sidings.validators.shunting.paperwork import paperwork_faults
from sidings.validators.shunting.timing import timing_faults
from sidings.validators.verdict import Faults, Verdict, in_time_order


def validate(scenario: ShuntingScenario, plan: ShuntingPlan) -> Verdict:
    trace = replay(scenario, plan)
    violations = in_time_order(faults(scenario, plan, trace), scenario.when)
    return Verdict(violations, _objective(scenario, plan, trace), scenario.warnings, trace)


def faults(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> Faults:
    yield from paperwork_faults(scenario, plan)
    yield from movement_faults(scenario, plan, trace)
    yield from timing_faults(scenario, trace)


def spelled_out(plan: ShuntingPlan, verdict: Verdict) -> ShuntingPlan:
    """A valid plan, with the units that the replay worked out written into its departures."""
    actions = [
        evolve(step.action, units=step.units) if isinstance(step.action, Depart) else step.action
        for step in verdict.trace.steps
    ]
    return evolve(plan, actions=actions)


def _objective(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> dict[str, int]:
    objective = {
        "unparked": len(scenario.fleet.keys() & plan.unparked),
        "moves": sum(step.kind == "move" for step in trace.steps),
        "swaps": sum(
            wanted.prefer is not None and step.units[position : position + 1] != (wanted.prefer,)
            for step in trace.steps
            if step.kind == "depart" and step.train
            for position, wanted in enumerate(step.train.units)
        ),
    }
    if any(track.costs for track in scenario.tracks):
        objective["track_cost"] = sum(
            scenario.track_named[stay.track].costs.get(unit.type.name, 0)
            for stay in trace.stays
            if (unit := scenario.fleet[stay.unit]).track is None or stay.start is not None
        )
    return objective
