"""The rules that a recovery adds, and its count of changes.

A recovery holds an old plan and a moment. A new plan must do what the old one did before that
moment. From then on, no train may take a failed unit and nothing may enter a closed track.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting import Action, Depart, Move, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.recovery import Recovery, Situation
from sidings.sim.shunting import Step, Trace, replay
from sidings.validators.core.remembering import once_per_scenario
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.shunting.faults import Code, step_fault, subject


@once_per_scenario
def old_trace(scenario: ShuntingScenario) -> Trace:
    """The replay of a recovery's old plan in the changed timetable."""
    assert scenario.recovery
    return replay(scenario, scenario.recovery.plan)


def actions_with_units(steps: Sequence[Step]) -> list[Action]:
    """The actions of some steps, in which each departure names the units that it took."""
    actions: list[Action] = []
    for step in steps:
        # A departure that names them already is not copied, which only saves time.
        if isinstance(step.action, Depart) and step.action.units != step.units:
            actions.append(evolve(step.action, units=step.units))
        elif step.action is not None:
            actions.append(step.action)
    return actions


def situation(scenario: ShuntingScenario, recovery: Recovery) -> Situation:
    """The state of the yard at the recovery's moment. `recovery` must be the scenario's own."""
    trace = old_trace(scenario)
    steps, _ = _past_and_future(recovery, trace)
    lines = dict(trace.start)
    came: list[str] = []
    gone: set[str] = set()
    if recovery.at is not None:
        came += [unit.id for unit in scenario.fleet.values() if unit.arrival is None]
    for step in steps:
        lines.update(step.after)
        if step.kind == "arrive":
            came += step.units
        elif step.kind == "depart":
            gone.update(step.units)
    all_unparked = set(recovery.unparked)
    unparked = [unit for unit in came if unit in all_unparked]
    standing = () if recovery.at is None else recovery.standing
    return Situation(
        past=ShuntingPlan(unparked=unparked, standing=standing, actions=actions_with_units(steps)),
        lines=lines,
        outside=tuple(unit for unit in unparked if unit not in gone),
        last_movement=steps[-1].time if steps else None,
    )


def recovery_faults(scenario: ShuntingScenario, recovery: Recovery, trace: Trace) -> Faults:
    """The faults of a plan that alters the past, or uses a failed unit or a closed track."""
    past, future = _past_and_future(recovery, trace)
    if recovery.at is not None:
        old, until = old_trace(scenario), scenario.when(recovery.at)
        if old.start != trace.start:
            words = f"the standing units are placed otherwise before {until}"
            yield fault(Code.PAST_CHANGED, words)
        old_past, _ = _past_and_future(recovery, old)
        if step := _first_difference(old_past, past):
            words = f"is not as the old plan has it before {until}"
            yield step_fault(Code.PAST_CHANGED, step, words)
    failures = set(recovery.failed)
    for step in future:
        failed = [unit for unit in step.units if {unit, scenario.fleet[unit].name} & failures]
        if step.kind == "depart" and failed:
            words = f"cannot take {listed(failed)}, which has failed"
            yield step_fault(Code.FAILED_UNIT, step, words, units=failed)
        if step.enters and step.enters.track in recovery.closed:
            words = f"enters track {step.enters.track}, which is closed"
            yield step_fault(Code.CLOSED_TRACK, step, words, track=step.enters.track)


def changes(scenario: ShuntingScenario, recovery: Recovery, trace: Trace) -> int:
    """The objective's key `changes`: in how many ways a replayed plan differs from the old one."""
    _, future = _past_and_future(recovery, trace)
    if scenario.visits:
        recovery = evolve(recovery, actions=scenario.by_visit(recovery.plan).actions)
    return (
        _changed_moves(scenario, recovery, future)
        + _changed_placements(scenario, recovery, trace)
        + _changed_trains(recovery, future)
    )


def _changed_moves(scenario: ShuntingScenario, recovery: Recovery, future: Sequence[Step]) -> int:
    """Count each move that is new, retimed or dropped."""

    def untimed(moves: Sequence[Move]) -> Counter[object]:
        return Counter((move.units, move.from_track, move.to_track, move.side) for move in moves)

    old = [
        action
        for action in recovery.actions
        if isinstance(action, Move) and not _is_past(recovery, action.time)
    ]
    # A recovery ends with the last train or closure, so later moves are no changes.
    times = [step.time for step in future if step.train]
    times += [closure.since for closure in scenario.closures if closure.since]
    end = max(times, default=timedelta(0))
    new = [step.action for step in future if isinstance(step.action, Move) and step.time < end]
    new_or_retimed = Counter(new) - Counter(old)
    dropped = untimed(old) - untimed(new)
    return new_or_retimed.total() + dropped.total()


def _changed_placements(scenario: ShuntingScenario, recovery: Recovery, trace: Trace) -> int:
    """Count the standing units that the plan is free to place, and places on another track."""
    if recovery.at is not None:
        return 0  # The start is past, so to change it is a fault.
    was = {unit: placement.track for placement in recovery.standing for unit in placement.units}
    now = {unit: track for track, units in trace.start.items() for unit in units}
    free = [unit.id for unit in scenario.fleet.values() if not (unit.arrival or unit.track)]
    return sum(now.get(unit) != was[unit] for unit in free if unit in was)


def _changed_trains(recovery: Recovery, future: Sequence[Step]) -> int:
    """Count the trains on another track or side, and the places in them that get another unit."""
    # Of two actions for one train, the first counts.
    planned = {
        (action.action, action.train): action
        for action in reversed(recovery.actions)
        if not isinstance(action, Move)
    }
    count = 0
    for step in future:
        if step.train is None or (old := planned.get((step.kind, step.train.name))) is None:
            continue
        if old.track is not None:
            used = step.leaves or step.enters
            chosen_side = old.side if step.train.side == "any" else None
            if used is None or used.track != old.track or chosen_side not in (None, used.side):
                count += 1
        if isinstance(old, Depart):
            count += sum(was != now for was, now in zip(old.units or (), step.units, strict=False))
    return count


def _first_difference(old: Sequence[Step], new: Sequence[Step]) -> Step | None:
    """The earliest step that only one of two replays has."""

    def facts(step: Step) -> object:
        return step.time, subject(step), step.units, step.leaves, step.enters

    was = {facts(step): step for step in old}
    now = {facts(step): step for step in new}
    differing = [step for key, step in (was | now).items() if key not in was or key not in now]
    return min(differing, key=lambda step: step.time, default=None)


def _past_and_future(recovery: Recovery, trace: Trace) -> tuple[Sequence[Step], Sequence[Step]]:
    """The steps that begin before the recovery's moment, and the others."""
    count = sum(_is_past(recovery, step.time) for step in trace.steps)
    return trace.steps[:count], trace.steps[count:]


def _is_past(recovery: Recovery, time: timedelta) -> bool:
    """The solver uses `Recovery.is_past`. The validator shares no rule with it, so has its own."""
    return recovery.at is not None and time < recovery.at
