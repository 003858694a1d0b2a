"""The faults that any action can have, and those of splits, joins and services."""

from datetime import timedelta

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.site import Arrive, Depart, Join, Move, Service, SiteScenario, Split
from sidings.sim.site import Step
from sidings.validators.core.verdict import Faults
from sidings.validators.site.faults import Code, coupled, lasting, step_fault, until


def common_faults(scenario: SiteScenario, step: Step) -> Faults:
    """Units that are elsewhere, busy or not one train, and a step that is wrongly timed."""
    action = step.action
    if isinstance(action, Arrive):
        return
    if absent := [unit for unit in step.absent if unit in scenario.fleet]:
        yield step_fault(Code.NOT_THERE, step, f"needs {listed(absent)}, not at the site then")
    if step.busy_with:
        yield step_fault(Code.BUSY, step, f"falls within {until(scenario, step.busy_with)}")
    is_partial = sum(map(len, step.trains)) > len(step.units)
    if (len(step.trains) > 1 and not isinstance(action, Join)) or (
        is_partial and isinstance(action, Move | Depart | Join)
    ):
        words = f"finds its units coupled as {listed(map(coupled, step.trains))}"
        yield step_fault(Code.NOT_ONE_TRAIN, step, words)
    if isinstance(action, Depart):
        return
    claimed = action.route[0] if isinstance(action, Move) else action.track
    if elsewhere := [track for track in step.tracks if claimed not in (None, track)]:
        yield step_fault(Code.NOT_THERE, step, f"finds them on {elsewhere[0]}, not on {claimed}")
    took, most = step.until - step.time, step.least + seconds(scenario.slack)
    if took < step.least:
        words = f"is given {lasting(took)}, and needs {lasting(step.least)}"
        yield step_fault(Code.TOO_FAST, step, words)
    elif isinstance(action, Move) and took > most:
        words = f"is given {lasting(took)}, and may take {lasting(most)}"
        yield step_fault(Code.TOO_SLOW, step, words)


def hours_faults(scenario: SiteScenario, step: Step, end: int | None) -> Faults:
    """A step before the start, or after the second `end` at which this night ends."""
    is_train = isinstance(step.action, Arrive | Depart)
    if is_train and not scenario.allow_late:
        return  # Outside the hours it is not on time either, which is fault enough.
    if step.time < seconds(scenario.start) and not is_train:
        words = f"begins before the start, {scenario.when(scenario.start)}"
        yield step_fault(Code.OUT_OF_HOURS, step, words)
    if end is not None and step.until > end:
        timing = "is" if is_train else f"lasts until {scenario.when(step.until)},"
        limit = "the end" if scenario.end == timedelta(seconds=end) else "the end of the overtime"
        yield step_fault(Code.OUT_OF_HOURS, step, f"{timing} past {limit}, {scenario.when(end)}")


def work_faults(scenario: SiteScenario, step: Step) -> Faults:
    """The faults that only a split, a join or a service can have."""
    if isinstance(step.action, Service):
        yield from _service_faults(scenario, step, step.action)
    elif isinstance(step.action, Split | Join) and step.units:
        track = step.tracks[0]
        if not scenario.part_named[track].parking:
            yield step_fault(Code.NO_PARKING, step, f"is on {track}, which is no parking track")
        check = _split_faults if isinstance(step.action, Split) else _join_faults
        yield from check(scenario, step)


def _split_faults(scenario: SiteScenario, step: Step) -> Faults:
    """A split of anything but some units at one end of a train."""
    train, size = step.trains[0], len(step.units)
    if len(step.trains) > 1:
        return
    if size == len(train):
        yield step_fault(Code.BAD_SPLIT, step, "names a whole train, not a part of one")
    elif step.units not in (train[:size], train[-size:]):
        words = f"names units that are not together at one end of {coupled(train)}"
        yield step_fault(Code.BAD_SPLIT, step, words)


def _join_faults(scenario: SiteScenario, step: Step) -> Faults:
    """A join of anything but neighbouring trains of one family."""
    families = sorted({scenario.fleet[unit].type.family for unit in step.units})
    tracks = dict.fromkeys(step.tracks)
    if len(tracks) > 1:
        yield step_fault(Code.BAD_JOIN, step, f"finds them on {listed(tracks)}")
    elif len(step.trains) == 1 and not step.absent:
        yield step_fault(Code.BAD_JOIN, step, "finds them coupled already")
    elif step.between:
        yield step_fault(Code.BAD_JOIN, step, f"finds {listed(step.between)} between them")
    if len(families) > 1:
        yield step_fault(Code.BAD_JOIN, step, f"mixes the families {listed(families)}")


def _service_faults(scenario: SiteScenario, step: Step, action: Service) -> Faults:
    """A service that is not needed, or that its facility cannot give there and then."""
    if needless := [unit for unit in step.units if (unit, action.task) not in step.tasks_due]:
        yield step_fault(Code.BAD_SERVICE, step, f"is no open task of {listed(needless)}")
    facility = scenario.facility_named.get(action.facility)
    if facility is None:
        yield step_fault(Code.UNKNOWN_FACILITY, step, f"names the unknown {action.facility}")
        return
    at = f"is at {facility.name}, which"
    if action.task not in facility.tasks:
        yield step_fault(Code.BAD_SERVICE, step, f"{at} does not offer it")
    if step.tracks and step.tracks[0] not in facility.tracks:
        yield step_fault(Code.BAD_SERVICE, step, f"{at} does not work on {step.tracks[0]}")
    if facility.hours and not any(
        hours.since <= action.time and step.until <= seconds(hours.until)
        for hours in facility.hours
    ):
        spans = (f"{scenario.when(h.since)} to {scenario.when(h.until)}" for h in facility.hours)
        yield step_fault(Code.FACILITY_CLOSED, step, f"{at} is open only {listed(spans)}")
    for _, rival in step.rivals:
        words = f"{at} takes {counted(facility.capacity, 'train')} and has {until(scenario, rival)}"
        yield step_fault(Code.FACILITY_FULL, step, words)
