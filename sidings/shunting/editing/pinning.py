"""The pins that go with a stay in a yard's plan."""

from datetime import timedelta

from sidings.scenarios.shunting import Arrive, Depart, Move, ShuntingScenario
from sidings.scenarios.shunting.fleet import visit_at
from sidings.scenarios.shunting.pins import Park, Pin
from sidings.scenarios.shunting.scenario import last_moment
from sidings.shunting.editing.stays import Stay, free_ends, is_fixed, stay_at
from sidings.sim.shunting import Trace

_MINUTE = timedelta(minutes=1)


def pins_for(scenario: ShuntingScenario, trace: Trace, unit: str, time: timedelta) -> list[Pin]:
    """The pins that keep a stay on its track, and leave the solver as free as can be otherwise.

    A stay that begins with an arrival pins that train. Any other pins its units at a moment in
    its middle. A stay that is past needs none, nor does one that begins after all planning ends.
    """
    stay, now = stay_at(trace, unit, time), scenario.recovery.at if scenario.recovery else None
    if not is_fixed(scenario, stay):
        if stay.comes is None:
            return [Park(unit, stay.track)]
        if stay.comes.train:
            side = free_ends(scenario, stay).get("comes")
            return [Arrive(stay.comes.train.name, stay.track, side=side)]
    since = max(stay.comes.time if stay.comes else timedelta(0), now or timedelta(0))
    end = last_moment(scenario) or timedelta(0)
    if since >= (min(end, stay.leaves.time) if stay.leaves else end):
        return []
    own = (step.time for step in trace.steps if not set(stay.units).isdisjoint(step.units))
    until = min([end, *(time for time in own if time > since)])
    if stay.comes is None and now is None:
        since = trace.steps[0].time if trace.steps else since
    middle = min(until, since + max(_MINUTE, (until - since) // (2 * _MINUTE) * _MINUTE))
    there = (each for each in stay.units if _is_on(trace, each, since) == stay.track)
    return [Park(scenario.fleet[each].name, stay.track, middle) for each in there]


def holds(scenario: ShuntingScenario, pin: Pin, stay: Stay) -> bool:
    """Whether a pin says on which track some unit of a stay is to be during it."""
    comes, leaves = stay.comes, stay.leaves
    if isinstance(pin, Arrive):
        return bool(comes and comes.train and comes.train.name == pin.train)
    if isinstance(pin, Move):
        return bool(comes and comes.train is None and comes.time == pin.time)
    if isinstance(pin, Depart):
        return bool(pin.track and leaves and leaves.train and leaves.train.name == pin.train)
    if pin.time is None:
        return pin.unit in stay.units and (comes is None or comes.train is not None)
    has_come = comes is None or comes.time < pin.time or (comes.train and comes.time == pin.time)
    is_there = bool(has_come) and (leaves is None or pin.time <= leaves.time)
    return is_there and visit_at(scenario.visits, pin.unit, pin.time) in stay.units


def _is_on(trace: Trace, unit: str, time: timedelta) -> str | None:
    return next((track for track, line in trace.layout_at(time).items() if unit in line), None)
