"""Change a shunting plan by hand: put a stay on another track, or use a track's other end.

An edit does what the planner asks, whether or not the plan stays valid. Where that leaves a choice,
such as the end of a track, the replay is asked which way breaks the fewest rules.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import islice
from typing import Generic, TypeVar

from attrs import evolve, frozen

from sidings.scenarios.core.errors import InputError, require
from sidings.scenarios.core.kinds import PlanT
from sidings.scenarios.shunting import (
    Action,
    Arrive,
    Depart,
    Move,
    Placement,
    ShuntingPlan,
    ShuntingScenario,
)
from sidings.scenarios.shunting.scenario import last_moment
from sidings.sim.shunting import Step, Trace, replay
from sidings.validators.core.verdict import Verdict
from sidings.validators.shunting import validate
from sidings.validators.shunting.recovery import actions_with_units

T = TypeVar("T")

_MINUTE = timedelta(minutes=1)

_TIMES_TRIED = 3
"""How many gaps between trains are tried for a new move. Each costs a few replays."""


@frozen
class Edit(Generic[PlanT]):
    """A plan that was changed by hand.

    Attributes:
        plan: The plan, valid or not.
        words: What was done, as a sentence without its full stop.
        time: A moment at which the unit now stands where the planner put it.
        verdict: The replay's verdict on the plan, if the edit has needed it.
    """

    plan: PlanT
    words: str
    time: timedelta
    verdict: Verdict | None = None


@frozen
class Stay:
    """A unit's time on one track.

    Attributes:
        track: The track.
        units: The unit, and all that came to the track with it.
        comes: The step that brings them; None if the unit is there at the start.
        leaves: The step that takes the unit away; None if it is there at the end.
    """

    track: str
    units: tuple[str, ...]
    comes: Step | None
    leaves: Step | None


def stay_at(trace: Trace, unit: str, time: timedelta) -> Stay:
    """Find the stay of a unit at a moment. It is an InputError if the unit is on no track then."""
    own = [step for step in trace.steps if unit in step.units]
    comes = next((step for step in reversed(own) if step.time <= time), None)
    leaves = next((step for step in own if step.time > time), None)
    if comes is None:
        for track, units in trace.start.items():
            if unit in units:
                return Stay(track, (unit,), None, leaves)
    elif comes.enters and unit in comes.enters.units:
        parked = tuple(each for each in comes.units if each in comes.enters.units)
        return Stay(comes.enters.track, parked, comes, leaves)
    raise not_on_a_track(unit)


def not_on_a_track(unit: str) -> InputError:
    """The error for a stay that the plan does not have."""
    return InputError(f"{unit} is on no track at that time; choose one of its stays")


def coupled(units: Iterable[str]) -> str:
    """Name units that stand or run together."""
    return " + ".join(units)


def is_fixed(scenario: ShuntingScenario, stay: Stay) -> bool:
    """Whether the beginning of a stay is not the plan's to choose, so only a move can end it."""
    now = scenario.recovery.at if scenario.recovery else None
    if stay.comes is None:
        return now is not None or scenario.fleet[stay.units[0]].track is not None
    return now is not None and stay.comes.time < now


def put_on_track(
    scenario: ShuntingScenario,
    plan: ShuntingPlan,
    unit: str,
    time: timedelta,
    track: str,
    *,
    by_move: bool = False,
) -> Edit[ShuntingPlan]:
    """Put a unit's stay on another track, together with the units that came with it.

    The trains and moves that take these units away then do so from the new track, unless they also
    take others that stand elsewhere. A stay whose beginning is fixed gets a new move instead.
    A unit that the plan keeps outside is brought in, and its train arrives on the track.

    Args:
        scenario: The yard.
        plan: Its plan, valid or not.
        unit: The unit's id.
        time: A moment of the stay. A new move is made at about that time.
        track: The new track.
        by_move: Whether to take this unit alone, by a new move, wherever it came. If it is
            outside, the other units of its train that are outside stay there.

    Raises:
        InputError: The unit has no such stay, or the stay is past, or it is on that track already.
    """
    require("track", track, scenario.track_named, "track")
    trace = replay(scenario, scenario.by_visit(plan))
    plan = evolve(plan, actions=actions_with_units(trace.steps))
    if unit in plan.unparked and unit in scenario.fleet:
        return _brought_in(scenario, plan, trace, unit, time, track, alone=by_move)
    stay = stay_at(trace, unit, time)
    if stay.track == track:
        raise InputError(f"{unit} is on track {track} already; choose another track")
    if by_move or is_fixed(scenario, stay):
        return _with_new_move(scenario, plan, trace, unit, time, track)
    named = coupled(stay.units)
    actions = _leaving_from(plan.actions, trace, stay.units, stay.comes, track)
    if stay.comes is None:
        plan = evolve(plan, standing=_placed(scenario, plan, trace, unit, track))
        words = f"{named} starts on track {track}"
    elif stay.comes.train:
        index = _index(trace, stay.comes)
        actions[index] = Arrive(stay.comes.train.name, track)
        words = f"{stay.comes.train.name} arrives on track {track}"
    else:
        index = _index(trace, stay.comes)
        move = actions[index]
        assert isinstance(move, Move)
        actions[index] = evolve(move, to_track=track)
        words = f"{named} is moved to track {track}"
        if move.from_track == track:
            words = f"{named} stays on track {track}"
    plan = _best_way(scenario, plan, actions)
    return Edit(scenario.by_name(plan), f"{words} instead of {stay.track}", time)


def free_ends(scenario: ShuntingScenario, stay: Stay) -> dict[str, str]:
    """The end by which a stay "comes" and "leaves", for each that the plan may still choose."""
    if scenario.track_named[stay.track].open != "AB":
        return {}
    ends = {}
    for way, step in (("comes", stay.comes), ("leaves", stay.leaves)):
        if step is None or (scenario.recovery and scenario.recovery.is_past(step.time)):
            continue
        passage = step.enters if way == "comes" else step.leaves
        if passage and (step.train is None or step.train.side == "any"):
            ends[way] = passage.side
    return ends


def by_other_end(
    scenario: ShuntingScenario, plan: ShuntingPlan, unit: str, time: timedelta, way: str
) -> Edit[ShuntingPlan]:
    """Let a stay come or leave by the other end of its track. `way` is one of its `free_ends`."""
    trace = replay(scenario, scenario.by_visit(plan))
    stay, actions = stay_at(trace, unit, time), actions_with_units(trace.steps)
    ends, step = free_ends(scenario, stay), stay.comes if way == "comes" else stay.leaves
    if step is None or way not in ends:
        raise InputError("the plan cannot choose that end; change the train's side or the track")
    side, index = "B" if ends[way] == "A" else "A", _index(trace, step)
    turned = evolve(actions[index], side=side)
    plans = (_with(plan, actions, index, each) for each in _in_either_order(turned))
    who = step.train.name if step.train else f"The move of {coupled(step.units)}"
    words = f"{who} uses the {side} end of track {stay.track}"
    best = least_faulty(plans, lambda each: _faults(scenario, each))
    return Edit(scenario.by_name(best), words, time)


def least_faulty(plans: Iterable[T], faults: Callable[[T], int]) -> T:
    """The first of some plans that has the fewest faults. None is tried after a valid one."""
    judged = []
    for plan in plans:
        judged.append((faults(plan), plan))
        if not judged[-1][0]:
            break
    return min(judged, key=lambda each: each[0])[1]


def _faults(scenario: ShuntingScenario, plan: ShuntingPlan) -> int:
    return len(validate(scenario, plan).violations)


def _index(trace: Trace, step: Step) -> int:
    """The place of a step's action in `actions_with_units`, which leaves out omitted trains."""
    return [id(each) for each in trace.steps if each.action].index(id(step))


def _with(
    plan: ShuntingPlan, actions: Sequence[Action], index: int, action: Action
) -> ShuntingPlan:
    return evolve(plan, actions=[*actions[:index], action, *actions[index + 1 :]])


def _leaving_from(
    actions: Sequence[Action], trace: Trace, units: Sequence[str], after: Step | None, track: str
) -> list[Action]:
    """The actions of a trace, in which some units leave from `track` when they next leave."""
    changed, waiting = list(actions), set(units)
    steps = [step for step in trace.steps if step.action]
    first = 0 if after is None else _index(trace, after) + 1
    for index, step in enumerate(steps[first:], first):
        action = changed[index]
        leaving = step.leaves.units if step.leaves else ()
        others = {step.found_on[unit] for unit in leaving if unit not in waiting}
        if waiting.intersection(leaving) and others <= {track}:
            if isinstance(action, Move):
                changed[index] = evolve(action, from_track=track)
            else:
                changed[index] = evolve(action, track=track)
        waiting.difference_update(step.units)
    return changed


def _placed(
    scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace, unit: str, track: str
) -> list[Placement]:
    """The start of all tracks, with a unit at the open end of another."""
    lines = {name: [u for u in units if u != unit] for name, units in trace.start.items()}
    lines[track].insert(0 if "A" in scenario.track_named[track].open else len(lines[track]), unit)
    return [Placement(name, units) for name, units in lines.items() if units]


def _brought_in(
    scenario: ShuntingScenario,
    plan: ShuntingPlan,
    trace: Trace,
    unit: str,
    time: timedelta,
    track: str,
    *,
    alone: bool,
) -> Edit[ShuntingPlan]:
    """Park a unit that is outside. Those of its train that are parked come to its track too."""
    comes = next((s for s in trace.steps if s.kind == "arrive" and unit in s.units), None)
    now = scenario.recovery.at if scenario.recovery else None
    if now is not None and (comes is None or comes.time < now):
        raise InputError(f"{unit} was outside before {scenario.when(now)}; the past cannot change")
    train = comes.units if comes else (unit,)
    brought = [unit] if alone else [each for each in train if each in plan.unparked]
    new = evolve(plan, unparked=[each for each in plan.unparked if each not in brought])
    if comes is None:
        new = evolve(new, standing=_placed(scenario, plan, trace, unit, track))
    elif comes.train:
        others = (a for a in plan.actions if a is not comes.action)
        new = evolve(new, actions=[*others, Arrive(comes.train.name, track)])
    # A replay with the units in the yard shows which trains and moves take them away.
    trace = replay(scenario, new)
    stay, actions = stay_at(trace, unit, time), actions_with_units(trace.steps)
    leaving = {step.train.name for step in trace.steps if step.train and {*step.units} & {*brought}}
    actions = [
        evolve(a, track=track)
        if isinstance(a, Depart) and not a.track and a.train in leaving
        else a
        for a in _leaving_from(actions, trace, stay.units, stay.comes, track)
    ]
    best = _best_way(scenario, evolve(new, actions=plan.actions), actions)
    named = coupled(scenario.fleet[each].name for each in brought)
    return Edit(scenario.by_name(best), f"{named} is brought in to track {track}", time)


def _with_new_move(
    scenario: ShuntingScenario,
    plan: ShuntingPlan,
    trace: Trace,
    unit: str,
    time: timedelta,
    track: str,
) -> Edit[ShuntingPlan]:
    """Add a move of one unit, in a gap between the trains as near to a moment as can be."""
    stay = stay_at(trace, unit, time)
    actions = _leaving_from(plan.actions, trace, [unit], stay.comes, track)
    moves = (Move(at, [unit], stay.track, track) for at in _gaps(scenario, trace, stay, time))
    plans = (_best_way(scenario, plan, [*actions, move]) for move in islice(moves, _TIMES_TRIED))
    best = least_faulty(plans, lambda each: _faults(scenario, each))
    move = best.actions[-1]
    assert isinstance(move, Move)
    words = f"{unit} is moved from track {stay.track} to {track} at {scenario.when(move.time)}"
    return Edit(scenario.by_name(best), words, move.time)


def _gaps(
    scenario: ShuntingScenario, trace: Trace, stay: Stay, wish: timedelta
) -> Iterator[timedelta]:
    """Yield times in a stay for a new move: those with the yard free, the nearest first."""
    times, hold = [step.time for step in trace.steps], scenario.move_time
    limits = [times[0] if scenario.start is None and times else scenario.start or timedelta(0)]
    if stay.comes:
        limits.append(stay.comes.time + max(hold, scenario.split_time))
    now = scenario.recovery.at if scenario.recovery else None
    if now is not None and stay.leaves and stay.leaves.time <= now:
        raise InputError(f"that stay is over by {scenario.when(now)}, and the past cannot change")
    earliest = max(*limits, now or timedelta(0))
    latest = (stay.leaves.time if stay.leaves else last_moment(scenario) or earliest) - hold
    if latest < earliest:
        end = "that stay" if stay.leaves else "what is left of the night"
        raise InputError(f"{end} is too short for a move; change an earlier stay instead")
    wish = min(latest, max(earliest, wish - wish % _MINUTE))
    edges = {wish, earliest, *(time + hold for time in times), *(time - hold for time in times)}
    within = sorted((t for t in edges if earliest <= t <= latest), key=lambda t: (abs(t - wish), t))
    yield from [t for t in within if all(abs(t - time) >= hold for time in times)] or [wish]


def _best_way(
    scenario: ShuntingScenario, old: ShuntingPlan, actions: Sequence[Action]
) -> ShuntingPlan:
    """The plan with some actions changed, each by the end and in the order that suit it best.

    A move that now ends where it begins is dropped.
    """
    unchanged = set(old.actions)
    actions = [a for a in actions if not isinstance(a, Move) or a.from_track != a.to_track]
    ways = {n: _ways(scenario, a) for n, a in enumerate(actions) if a not in unchanged}
    best = evolve(old, actions=[ways.get(n, [a])[0] for n, a in enumerate(actions)])
    fewest = _faults(scenario, best)
    for index, (_, *others) in ways.items():
        for action in others if fewest else ():
            plan = _with(best, best.actions, index, action)
            if (faults := _faults(scenario, plan)) < fewest:
                best, fewest = plan, faults
    return best


def _ways(scenario: ShuntingScenario, action: Action) -> list[Action]:
    """An action by each end that it could use, and with its units in either order."""

    def ends(name: str | None) -> list[str]:
        """The open ends of a track, beginning with the one that the action has."""
        track = scenario.track_named.get(name or "")
        return sorted(track.open if track else "A", key=lambda side: side != action.side)

    turned: list[Action]
    if isinstance(action, Move):
        shared = [side for side in ends(action.from_track) if side in ends(action.to_track)]
        turned = [evolve(action, side=side) for side in shared or [action.side]]
    else:
        trains = (*scenario.arrivals, *scenario.departures)
        is_free = any(train.name == action.train and train.side == "any" for train in trains)
        sides: Sequence[str | None] = ends(action.track) if is_free else [None]
        turned = [evolve(action, side=side) for side in sides]
    return [way for each in turned for way in _in_either_order(each)]


def _in_either_order(action: Action) -> Iterator[Action]:
    yield action
    if isinstance(action, Depart | Move) and action.units and len(action.units) > 1:
        yield evolve(action, units=action.units[::-1])
