"""The rules that a recovery adds at a site, and its count of changes.

A recovery holds an old plan and a moment. A new plan must begin exactly what the old one began
before that moment. From then on, no train may take a failed unit and nothing may enter a part that
was closed without notice.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Action, Arrive, Depart, Move, Service, SiteScenario
from sidings.scenarios.site.recovery import Recovery
from sidings.sim.site import Step
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.site.faults import Code, coupled, step_fault


def recovery_faults(scenario: SiteScenario, recovery: Recovery, steps: Sequence[Step]) -> Faults:
    """The faults of a plan that alters the past, or uses a failed unit or a closed part."""
    at = seconds(recovery.at)
    yield from _past_faults(scenario, recovery, [step for step in steps if step.time < at])
    for step in (step for step in steps if step.time >= at):
        failed = [unit for unit in step.units if unit in recovery.failed]
        if isinstance(step.action, Depart) and failed:
            words = f"cannot take {listed(failed)}, which has failed"
            yield step_fault(Code.FAILED_UNIT, step, words)
        entered = {step.entering.track, *step.holds} if step.entering else ()
        for closure in recovery.closed:
            if closure.part in entered and step.time < seconds(closure.until):
                words = f"enters {closure.part}, which is closed"
                yield step_fault(Code.PART_CLOSED, step, words, closure.part)


def _past_faults(scenario: SiteScenario, recovery: Recovery, past: Sequence[Step]) -> Faults:
    """The first action before the moment that only the new plan has, and only the old one."""
    until = scenario.when(recovery.at)
    was = {_facts(action, *_span(action)): action for action in recovery.past}
    now = {_facts(step.action, step.time, step.until): step for step in past}
    if new := [step for facts, step in now.items() if facts not in was]:
        yield step_fault(Code.PAST_CHANGED, new[0], f"is not as the old plan has it before {until}")
    elif lost := [action for facts, action in was.items() if facts not in now]:
        action = lost[0]
        who = action.train if isinstance(action, Arrive | Depart) else coupled(action.units)
        words = f"the old plan has {who} {action.action} before {until}, and this one does not"
        yield fault(Code.PAST_CHANGED, words, action.time, units=action.units or ())


def count_changes(recovery: Recovery, steps: Sequence[Step]) -> int:
    """The objective's key `changes`: in how many ways a replayed plan differs from the old one.

    One change is a move or a service that is new, altered or dropped, or a place in a departure
    that gets another unit.
    """
    future = [step for step in steps if step.time >= seconds(recovery.at)]
    old = _orders((action, _span(action)[0]) for action in recovery.future)
    new = _orders((step.action, step.time) for step in future)
    # An order that is dropped and a new one for the same units make one that is altered.
    dropped, added = (
        Counter(subject for subject, _ in orders.elements()) for orders in (old - new, new - old)
    )
    count = (dropped | added).total()
    planned = {a.train: a.units for a in recovery.future if isinstance(a, Depart)}
    for step in future:
        if isinstance(step.action, Depart):
            units = step.units[:: -1 if step.leaving and step.leaving.side == "B" else 1]
            pairs = zip(planned.get(step.action.train, ()), units, strict=False)
            count += sum(was != now for was, now in pairs)
    return count


def _orders(actions: Iterable[tuple[Action, int]]) -> Counter[tuple[object, object]]:
    """The moves and services among some timed actions, each as whom it is for and all else."""
    return Counter(
        ((frozenset(action.units), getattr(action, "task", None)), _facts(action, time, time))
        for action, time in actions
        if isinstance(action, Move | Service)
    )


def _span(action: Action) -> tuple[int, int]:
    """The seconds at which one of a recovery's actions begins and ends."""
    assert action.time is not None
    return seconds(action.time), seconds(getattr(action, "until", None) or action.time)


def _facts(action: Action, time: int, until: int) -> tuple[object, ...]:
    """All that tells an action from another, however a plan has written it."""
    if isinstance(action, Arrive):
        return action.action, time, action.train
    own: tuple[object, ...] = ()
    if isinstance(action, Move):
        own = action.route, action.driver
    elif isinstance(action, Service):
        own = action.task, action.facility, frozenset(action.staff)
    elif isinstance(action, Depart):
        own = (action.train,)
    return action.action, time, until, frozenset(action.units), *own
