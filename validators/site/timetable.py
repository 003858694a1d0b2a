"""Check that the timetabled trains come and go on time, by their gateways, with the right units."""

from collections import Counter
from collections.abc import Sequence

from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site import Arrive, Depart, SitePlan, SiteScenario, Train, Unit
from sidings.sim.site import Step
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.site.faults import Code, coupled, lasting, step_fault


def entry_faults(scenario: SiteScenario, plan: SitePlan) -> Faults:
    """Trains and units that the plan names wrongly, and trains that it repeats or leaves out."""
    for kind, noun, trains in (
        (Arrive, "arrival", scenario.arrivals),
        (Depart, "departure", scenario.departures),
    ):
        timetabled = {train.name: train for train in trains}
        planned = Counter(
            action.train
            for action in plan.actions
            if isinstance(action, Arrive | Depart) and isinstance(action, kind)
        )
        for name, times in planned.items():
            if name not in timetabled:
                yield fault(Code.UNKNOWN_TRAIN, f"the timetable has no {noun} {name}", train=name)
            elif times > 1:
                yield fault(Code.REPEATED, f"{name} is in the plan {times} times", train=name)
        for name, train in timetabled.items():
            if name not in planned:
                words = f"{noun} {name} is not in the plan"
                yield fault(Code.MISSING_TRAIN, words, train.time, train=name)
    for unit in dict.fromkeys(unit for action in plan.actions for unit in action.units or ()):
        if unit not in scenario.fleet:
            yield fault(Code.UNKNOWN_UNIT, f"unit {unit} is not in the scenario", units=[unit])


def fits(scenario: SiteScenario, units: Sequence[str], wanted: Sequence[Unit]) -> bool:
    """Whether some units, in this order, have the types and any ids that are wanted."""
    return len(units) == len(wanted) and all(
        scenario.fleet[unit].type.name == slot.type and slot.id in (None, unit)
        for unit, slot in zip(units, wanted, strict=True)
    )


def in_words(wanted: Sequence[Unit]) -> str:
    """The units that a train must have, as a message shows them."""
    return coupled(f"{slot.id} ({slot.type})" if slot.id else slot.type for slot in wanted)


def train_faults(scenario: SiteScenario, step: Step) -> Faults:
    """The faults of an arrival or a departure: its time, its gateway and its units."""
    action = step.action
    if not isinstance(action, Arrive | Depart):
        return
    trains = scenario.arrivals if isinstance(action, Arrive) else scenario.departures
    train = next(train for train in trains if train.name == action.train)
    delay = step.time - seconds(train.time)
    if delay < 0 or (delay > 0 and not scenario.allow_late):
        words = f"is {lasting(abs(delay))} {'late' if delay > 0 else 'early'}"
        yield step_fault(
            Code.NOT_ON_TIME, step, f"{words}: it is due at {scenario.when(train.time)}"
        )
    gateway = scenario.gateway_of(train)
    due = f"its gateway is the {gateway.side} end of {gateway.track}"
    wrong = [track for track in (*step.tracks, action.track) if track not in (None, gateway.track)]
    if wrong:
        yield step_fault(Code.WRONG_GATEWAY, step, f"uses track {wrong[0]}, but {due}", wrong[0])
    elif action.side not in (None, gateway.side):
        yield step_fault(Code.WRONG_GATEWAY, step, f"uses the {action.side} end, but {due}")
    if isinstance(action, Depart):
        yield from _departure_faults(scenario, step, train)
    elif action.units and set(action.units) != set(step.units):
        words = f"brings {coupled(step.units)}, not {coupled(action.units)}"
        yield step_fault(Code.WRONG_UNITS, step, words)


def _departure_faults(scenario: SiteScenario, step: Step, train: Train) -> Faults:
    """A departure with the wrong units, in the wrong order, or with tasks undone."""
    fleet, side = scenario.fleet, step.leaving and step.leaving.side
    units = step.units[:: -1 if side == "B" else 1]
    if not step.absent and not fits(scenario, units, train.units):
        has = coupled(f"{unit} ({fleet[unit].type.name})" for unit in units)
        words = f"leaves as {has}, front first, but must be {in_words(train.units)}"
        types = Counter(fleet[unit].type.name for unit in units)
        demanded = {slot.id for slot in train.units if slot.id}
        if types != Counter(slot.type for slot in train.units) or not demanded <= set(units):
            yield step_fault(Code.WRONG_UNITS, step, words)
        elif side:
            yield step_fault(Code.WRONG_ORDER, step, words)
    undone = [
        f"{task.name} of {unit}"
        for unit in units
        for task in fleet[unit].tasks
        if not task.optional and (unit, task.name) in step.tasks_due
    ]
    if undone and not scenario.allow_late:
        yield step_fault(Code.TASK_UNDONE, step, f"leaves without the {listed(undone)}")
