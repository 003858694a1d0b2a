"""The old plan of a recovery in the numbers of a `Problem`, and how far a new one is from it."""

from collections import Counter
from datetime import timedelta

from sidings.cpmodels.shunting.problem import ENDS, NONE, Problem, numbered, trains_in_order
from sidings.cpmodels.shunting.schedule import Move, Schedule, from_plan
from sidings.scenarios import shunting
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting.recovery import Recovery, Situation
from sidings.scenarios.shunting.scenario import last_moment

GONE = -2
"""Stands for a track or a unit that the old plan names, but the scenario does not have."""


class OldPlan:
    """What has happened under the old plan, and what it had in store.

    The part still to come need be neither valid nor complete, and may name tracks and units that
    are `GONE`.

    Attributes:
        at: The moment of replanning; None if nothing is past.
        past: The schedule up to that moment.
        events_past: How many of the problem's events are before it.
        failed: The units that leave with no train.
        closed: The tracks that nothing more enters.
        unparked: The units that the old plan keeps outside the yard.
        places: For each event to come, its planned track, and its end if there was a choice.
        served_by: For each slot to come, its planned unit.
        moves: The planned moves to come.
        standing: The planned track of each standing unit that can still be placed elsewhere.
    """

    def __init__(
        self,
        scenario: shunting.ShuntingScenario,
        recovery: Recovery,
        situation: Situation,
        problem: Problem,
    ) -> None:
        self._problem, self._end = problem, seconds(last_moment(scenario) or timedelta(0))
        actions = scenario.by_visit(recovery.plan).actions
        unit_of, track_of = numbered(scenario.fleet), numbered(scenario.track_named)
        self.at = None if recovery.at is None else seconds(recovery.at)
        self.past = from_plan(scenario, problem, situation.past)
        self.events_past = sum(event.time < (self.at or 0) for event in problem.events)
        self.failed = {unit_of[unit] for unit in failed_visits(scenario, recovery)}
        self.closed = {track_of[track] for track in recovery.closed}
        self.unparked = {unit_of[unit] for unit in recovery.unparked if unit in unit_of}
        self.places: dict[int, tuple[int, int | None]] = {}
        self.served_by: dict[int, int] = {}
        # Of two actions for one train, the first counts.
        planned = {
            (a.action, a.train): a for a in actions[::-1] if not isinstance(a, shunting.Move)
        }
        for e, train in list(enumerate(trains_in_order(scenario)))[self.events_past :]:
            event = problem.events[e]
            old = planned.get(("depart" if event.departs else "arrive", train.name))
            if old and old.track is not None:
                end = ENDS.index(old.side) if old.side and train.side == "any" else None
                self.places[e] = track_of.get(old.track, GONE), end
            if isinstance(old, shunting.Depart):
                units = (unit_of.get(unit, GONE) for unit in old.units or ())
                self.served_by |= zip(event.members, units, strict=False)
        self.moves = [
            Move(
                seconds(a.time),
                track_of.get(a.from_track, GONE),
                track_of.get(a.to_track, GONE),
                ENDS.index(a.side),
                tuple(unit_of.get(unit, GONE) for unit in a.units),
            )
            for a in actions
            if isinstance(a, shunting.Move) and not recovery.is_past(a.time)
        ]
        free = {u for u in problem.standing if problem.units[u].start_track == NONE}
        self.standing = {
            unit_of[unit]: track_of.get(each.track, GONE)
            for each in recovery.standing
            for unit in each.units
            if self.at is None and unit_of.get(unit) in free
        }

    def changes(self, schedule: Schedule) -> int:
        """Count a schedule's changes to the old plan, as docs/guides/recovery.md defines them."""
        outside, count = set(schedule.unparked), 0
        for e, (track, end) in self.places.items():
            event = self._problem.events[e]
            units = (
                [schedule.served_by[s] for s in event.members] if event.departs else event.members
            )
            is_same = schedule.tracks[e] == track and end in (None, schedule.ends[e])
            count += outside.issuperset(units) or not is_same
        count += sum(schedule.served_by[s] != u for s, u in self.served_by.items())
        count += sum(f == GONE or u not in schedule.start[f] for u, f in self.standing.items())
        new = [m._replace(units=tuple(m.units)) for m in schedule.moves[len(self.past.moves) :]]
        # A recovery ends with the last train or closure, so later moves are no changes.
        new = [move for move in new if move.time < self._end]
        new_or_retimed = Counter(new) - Counter(self.moves)
        # A retimed move is one change, so it must not count as dropped too.
        dropped = _without_times(self.moves) - _without_times(new)
        return count + new_or_retimed.total() + dropped.total()


def failed_visits(scenario: shunting.ShuntingScenario, recovery: Recovery) -> list[str]:
    """The failed units, as keys of the fleet. One that comes back has failed on every visit."""
    failed = set(recovery.failed)
    return [key for key, unit in scenario.fleet.items() if key in failed or unit.name in failed]


def _without_times(moves: list[Move]) -> Counter[Move]:
    return Counter(move._replace(time=0) for move in moves)
