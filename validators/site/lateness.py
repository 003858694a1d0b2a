"""Which trains are late and which tasks undone, and when the night therefore ends."""

from collections.abc import Iterator, Sequence
from datetime import timedelta

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Arrive, Depart, SiteScenario
from sidings.sim.site import Trace
from sidings.validators.core.particulars import LateTrain, UndoneTask
from sidings.validators.site.faults import lasting


def late_trains(scenario: SiteScenario, trace: Trace) -> Iterator[LateTrain]:
    """The trains that come or go after their time."""
    due = {train.name: train.time for train in (*scenario.arrivals, *scenario.departures)}
    for step in trace.steps:
        action, time = step.action, timedelta(seconds=step.time)
        if isinstance(action, Arrive | Depart) and time > due[action.train]:
            yield LateTrain(action.train, action.action, due[action.train], time)


def undone_tasks(scenario: SiteScenario, trace: Trace) -> Iterator[UndoneTask]:
    """The required tasks that are never done."""
    leaves_in = {
        unit: step.action.train
        for step in trace.steps
        if isinstance(step.action, Depart)
        for unit in step.units
    }
    for unit in scenario.fleet.values():
        for task in unit.tasks:
            if not task.optional and task.name in trace.tasks_due[unit.id]:
                yield UndoneTask(unit.id, task.name, leaves_in.get(unit.id))


def end_of_night(scenario: SiteScenario, late: Sequence[LateTrain]) -> int | None:
    """The second by which all must be over, in a night with these late trains; None if never."""
    if scenario.end is None:
        return None
    return seconds(scenario.end + scenario.overtime if late else scenario.end)


def shortfall_warnings(scenario: SiteScenario, trace: Trace, end: int | None) -> Iterator[str]:
    """Warn of optional tasks left undone, and of a late night that runs into its overtime."""
    undone = [
        f"{task.name} of {unit.id}"
        for unit in scenario.fleet.values()
        for task in unit.tasks
        if task.optional and task.name in trace.tasks_due[unit.id]
    ]
    if undone:
        yield f"optional tasks are left undone: {listed(undone)}"
    last = max((step.until for step in trace.steps), default=0)
    if scenario.end is not None and end is not None and seconds(scenario.end) < last <= end:
        overrun = lasting(last - seconds(scenario.end))
        yield f"the night runs until {scenario.when(last)}, which is {overrun} past its end"
