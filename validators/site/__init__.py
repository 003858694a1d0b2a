"""The validator for sites: it replays a plan, and checks the record against every rule."""

from datetime import timedelta

from attrs import evolve

from sidings.scenarios.site import Action, Arrive, Depart, Move, SitePlan, SiteScenario
from sidings.sim.site import Step, Trace, replay
from sidings.validators.core.verdict import Faults, Verdict, in_time_order
from sidings.validators.site.closures import closure_faults
from sidings.validators.site.ending import ending_faults, standing_faults, wait_faults
from sidings.validators.site.lateness import (
    end_of_night,
    late_trains,
    shortfall_warnings,
    undone_tasks,
)
from sidings.validators.site.movements import movement_faults
from sidings.validators.site.recovery import count_changes, recovery_faults
from sidings.validators.site.simple import simple_faults
from sidings.validators.site.staff import crew_faults, duty_faults, duty_lists
from sidings.validators.site.timetable import entry_faults, train_faults
from sidings.validators.site.work import common_faults, hours_faults, work_faults


def validate(scenario: SiteScenario, plan: SitePlan) -> Verdict[Trace]:
    """Check a plan against its site.

    Returns:
        All violations in time order, the objective, any warnings, the replay's record, the late
            trains, the undone tasks and everybody's duties.
    """
    trace = replay(scenario, plan)
    # Without `allow_late`, a late train or an undone task is a violation instead.
    late = tuple(late_trains(scenario, trace) if scenario.allow_late else ())
    undone = tuple(undone_tasks(scenario, trace) if scenario.allow_late else ())
    end = end_of_night(scenario, late)
    violations = [
        *entry_faults(scenario, plan),
        *(found for step in trace.steps for found in _step_faults(scenario, step, end)),
        *standing_faults(scenario, trace, end),
        *closure_faults(scenario, trace),
        *duty_faults(scenario, trace),
        *(simple_faults(scenario, trace) if scenario.simple_shunting else ()),
        *wait_faults(scenario, plan, trace),
        *ending_faults(scenario, trace),
    ]
    objective = {"moves": sum(isinstance(action, Move) for action in plan.actions)}
    if scenario.recovery:
        violations += recovery_faults(scenario, scenario.recovery, trace.steps)
        objective = {"changes": count_changes(scenario.recovery, trace.steps), **objective}
    if scenario.allow_late:
        objective = {
            "late_trains": len(late),
            "late_minutes": sum(train.minutes for train in late),
            "tasks_undone": len(undone),
            **objective,
        }
    return Verdict(
        in_time_order(violations, scenario.when),
        objective,
        (*scenario.warnings, *shortfall_warnings(scenario, trace, end)),
        trace,
        late=late,
        undone=undone,
        duties=duty_lists(scenario, trace),
    )


def _step_faults(scenario: SiteScenario, step: Step, end: int | None) -> Faults:
    """All that is wrong with one step, in a night that ends at the second `end`."""
    yield from common_faults(scenario, step)
    yield from hours_faults(scenario, step, end)
    for check in (train_faults, movement_faults, work_faults, crew_faults):
        yield from check(scenario, step)


def spelled_out(plan: SitePlan, verdict: Verdict[Trace]) -> SitePlan:
    """A plan in the order of the replay, with all times and tracks, and without waits."""
    return SitePlan(actions=map(_in_full, verdict.trace.steps))


def _in_full(step: Step) -> Action:
    """A step's action with its times and track filled in, and moving units front first."""
    action, time = step.action, timedelta(seconds=step.time)
    if isinstance(action, Arrive):
        assert step.entering
        units = step.units[:: -1 if step.entering.side == "A" else 1]
        return evolve(action, time=time, track=step.entering.track, units=units)
    # An invalid plan may name only units that are not there.
    units = step.units[:: -1 if step.leaving and step.leaving.side == "B" else 1] or action.units
    track = next(iter(step.tracks), None)
    if isinstance(action, Depart):
        return evolve(action, time=time, track=track, units=units)
    until = timedelta(seconds=step.until)
    if isinstance(action, Move):
        return evolve(action, until=until, units=units)
    return evolve(action, until=until, track=track)
