"""A plan in the numbers of a `Problem`: its score, and its translation to and from a plan."""

import math
from collections.abc import Sequence
from datetime import timedelta
from typing import NamedTuple

from sidings.cpmodels.shunting.problem import (
    ENDS,
    NONE,
    UNLIMITED,
    Problem,
    numbered,
    trains_in_order,
)
from sidings.scenarios import shunting
from sidings.scenarios.core.values import seconds


class Move(NamedTuple):
    """A block of units that goes from one track to another.

    Attributes:
        time: When it begins.
        source: The track that it leaves.
        target: The track that it enters.
        end: The end that it uses, of both tracks.
        units: Its units, outermost first as they stand on the source.
    """

    time: int
    source: int
    target: int
    end: int
    units: Sequence[int]


class Schedule(NamedTuple):
    """Every decision of a plan. It passes to and from the compiled searches as it is.

    Attributes:
        tracks: For each event, its track. It is NONE, or means nothing, if no unit of it is parked.
        ends: For each event, the end of the track that it uses.
        served_by: For each slot, its unit.
        moves: The moves, in time order.
        unparked: The units that are kept outside the yard.
        start: For each track, its standing units from the A end.
    """

    tracks: Sequence[int]
    ends: Sequence[int]
    served_by: Sequence[int]
    moves: Sequence[Move]
    unparked: Sequence[int]
    start: Sequence[Sequence[int]]


_PlainMove = tuple[int, int, int, int, list[int]]
PlainSchedule = tuple[list[int], list[int], list[int], list[_PlainMove], list[int], list[list[int]]]


def from_plain(plain: PlainSchedule) -> Schedule:
    """Name the parts of a schedule that a compiled search has returned."""
    tracks, ends, served_by, moves, unparked, start = plain
    return Schedule(tracks, ends, served_by, [Move(*move) for move in moves], unparked, start)


def score(problem: Problem, schedule: Schedule) -> tuple[int, ...]:
    """A schedule's value for each of the problem's keys, in order. Lower is better."""
    swaps = sum(
        slot.prefers not in (NONE, u)
        for slot, u in zip(problem.slots, schedule.served_by, strict=True)
    )
    values = (len(schedule.unparked), len(schedule.moves), swaps, _track_cost(problem, schedule))
    return values[: len(problem.keys)]


def _track_cost(problem: Problem, schedule: Schedule) -> int:
    """The price of every placing of a unit on a track, except those that the scenario gives."""
    units, outside = problem.units, set(schedule.unparked)
    placings = [(u, move.target) for move in schedule.moves for u in move.units]
    for f, line in enumerate(schedule.start):
        placings += [(u, f) for u in line if units[u].start_track == NONE]
    for u, unit in enumerate(units):
        if unit.arrival != NONE and u not in outside:
            placings.append((u, schedule.tracks[unit.arrival]))
    return sum(problem.tracks[f].costs[units[u].type] for u, f in placings)


def to_plan(
    scenario: shunting.ShuntingScenario,
    problem: Problem,
    schedule: Schedule,
    rounds_times: bool = True,
) -> shunting.ShuntingPlan:
    """Write a schedule down in the scenario's names.

    With `rounds_times`, moves are put on whole minutes if the rules of the yard allow that.
    """
    ids, names = list(scenario.fleet), list(scenario.track_named)
    outside = set(schedule.unparked)
    timed: list[tuple[int, shunting.Action]] = []
    for e, train in enumerate(trains_in_order(scenario)):
        event = problem.events[e]
        units = [schedule.served_by[s] for s in event.members] if event.departs else event.members
        units = [u for u in units if u != NONE]  # A fallback may leave a slot empty.
        track = None if outside.issuperset(units) else names[schedule.tracks[e]]
        side = ENDS[schedule.ends[e]] if track and train.side == "any" else None
        if event.departs:
            leaving = [ids[u] for u in units]
            timed.append((event.time, shunting.Depart(train.name, track, leaving, side=side)))
        else:
            timed.append((event.time, shunting.Arrive(train.name, track, side=side)))
    grain = _grain(scenario, problem) if rounds_times else 1
    for exact_time, source, target, end, block in schedule.moves:
        moved, time = [ids[u] for u in block], exact_time - exact_time % grain
        move = shunting.Move(
            timedelta(seconds=time), moved, names[source], names[target], ENDS[end]
        )
        timed.append((time, move))
    placed = any(group.track is None for group in scenario.standing)
    plan = shunting.ShuntingPlan(
        unparked=[ids[u] for u in sorted(outside)],
        standing=[
            shunting.Placement(name, [ids[u] for u in line])
            for name, line in zip(names, schedule.start, strict=True)
            if line and placed
        ],
        actions=[action for _, action in sorted(timed, key=lambda entry: entry[0])],
    )
    return scenario.by_name(plan)


def _grain(scenario: shunting.ShuntingScenario, problem: Problem) -> int:
    """The seconds to round moves down to: a minute, or less if the scenario has seconds.

    Every time and duration that limits a move is a multiple of it, so rounding breaks no rule.
    """
    rules = (scenario.move_time, scenario.split_time, scenario.couple_time, scenario.start)
    times = [event.time for event in problem.events]
    for spans in (problem.quiet, *(track.closures for track in problem.tracks)):
        times += (moment for span in spans for moment in span if abs(moment) != UNLIMITED)
    pinned = (pin.time for pin in scenario.pins if isinstance(pin, shunting.Move | shunting.Park))
    times += map(seconds, filter(None, pinned))
    if recovery := scenario.recovery:
        old = (action.time for action in recovery.actions if isinstance(action, shunting.Move))
        times += map(seconds, filter(None, (recovery.at, *old)))
    return math.gcd(60, *times, *(seconds(rule) for rule in rules if rule))


def from_plan(
    scenario: shunting.ShuntingScenario, problem: Problem, plan: shunting.ShuntingPlan
) -> Schedule:
    """Turn a plan into a schedule.

    The plan must name only what is in the scenario, and list the units of each departure in it. A
    train that it leaves out gets NONE as its track and its units.
    """
    unit_of, track_of = numbered(scenario.fleet), numbered(scenario.track_named)
    event_of = {train.name: e for e, train in enumerate(trains_in_order(scenario))}
    tracks, ends = [NONE] * len(problem.events), [event.ends[0] for event in problem.events]
    served_by, moves = [NONE] * len(problem.slots), []
    for action in scenario.by_visit(plan).actions:
        if isinstance(action, shunting.Move):
            source, target = track_of[action.from_track], track_of[action.to_track]
            block = [unit_of[unit] for unit in action.units]
            moves.append(Move(seconds(action.time), source, target, ENDS.index(action.side), block))
            continue
        e = event_of[action.train]
        event = problem.events[e]
        if action.track is not None:
            tracks[e] = track_of[action.track]
            if len(event.ends) > 1:
                ends[e] = ENDS.index(action.side or scenario.track_named[action.track].open[0])
        if isinstance(action, shunting.Depart):
            for s, unit in zip(event.members, action.units or (), strict=True):
                served_by[s] = unit_of[unit]
    start = problem.given_start()
    for placement in plan.standing:
        start[track_of[placement.track]] = [unit_of[unit] for unit in placement.units]
    unparked = [unit_of[unit] for unit in plan.unparked]
    return Schedule(tracks, ends, served_by, sorted(moves), unparked, start)
