"""The legs of a site as the bounds see them, which is without their times and their switches."""

from collections.abc import Iterable
from typing import NamedTuple

from sidings.cpmodels.site.legs import Leg
from sidings.cpmodels.site.passages import Passage
from sidings.cpmodels.site.problem import NONE, Problem
from sidings.scenarios.core.values import seconds


class Way(NamedTuple):
    """All legs that have these attributes in common. See `Leg` for their meaning."""

    origin: int
    out: int
    goal: int
    into: int
    electrified: bool
    passes: frozenset[int]

    @property
    def turns(self) -> bool:
        """Whether the unit that was nearest to the A end of its track ends nearest to the B end."""
        return self.out == self.into


def ways_of(problem: Problem) -> list[Way]:
    """The ways that a plan might need.

    A way is left out if another does the same with no more demands, or if it leaves a track by an
    end that only a forbidden reversal could lead to.
    """
    alike: dict[tuple[int, int, int, int], set[Way]] = {}
    for leg in problem.legs:
        ends = leg.origin, leg.out, leg.goal, leg.into
        alike.setdefault(ends, set()).add(Way(*ends, leg.electrified, frozenset(leg.passes)))
    entries = {(goal, into) for _, _, goal, into in alike}
    entries |= {(source.track, source.side) for source in problem.sources}

    def may_leave(way: Way) -> bool:
        came_by = {(way.origin, 1 - way.out), (way.origin, NONE)}
        return problem.tracks[way.origin].reversing or not entries.isdisjoint(came_by)

    return [way for own in alike.values() for way in _least_demanding(own) if may_leave(way)]


def _least_demanding(ways: Iterable[Way]) -> list[Way]:
    """Of some ways between the same two ends, those that no other can replace."""
    kept: list[Way] = []
    for way in sorted(ways, key=lambda w: (len(w.passes), not w.electrified, sorted(w.passes))):
        if not any(k.passes <= way.passes and k.electrified >= way.electrified for k in kept):
            kept.append(way)
    return kept


def suits(problem: Problem, way: Way | Leg, passage: Passage) -> bool:
    """Whether a train could take a way or a leg for its passage."""
    train, ends = passage.train, ((way.origin, way.out), (way.goal, way.into))
    (track, side), (other, _) = ends if passage.arrives else ends[::-1]
    return (
        track == train.track
        and (side != train.side or problem.tracks[track].reversing)
        and train.length <= problem.tracks[other].length
        and (way.electrified or not train.electric)
    )


def longest_stays(problem: Problem) -> dict[int, int]:
    """For each track on which no train may wait, the most seconds that a unit can count as on it.

    That is the move that brings it, the reversal of the longest train that fits, and the tasks of
    so many units.
    """
    found, fleet = {}, problem.scenario.fleet
    shortest = min((unit.length for unit in problem.units), default=1)
    for k, track in enumerate(problem.tracks):
        if track.waiting:
            continue
        facilities = (each for each in problem.scenario.facilities if track.name in each.tracks)
        offered = {task for facility in facilities for task in facility.tasks}
        work = (
            unit.walk
            + sum(seconds(task.time) for task in fleet[name].tasks if task.name in offered)
            for name, unit in zip(problem.ids, problem.units, strict=True)
        )
        entries = (leg.time for leg in problem.legs if leg.goal == k)
        found[k] = (
            max(entries, default=0)
            + problem.slack
            + max((unit.reverse for unit in problem.units), default=0)
            + sum(sorted(work, reverse=True)[: track.length // shortest])
        )
    return found


def kinships(problem: Problem) -> list[int]:
    """For each unit, a number that it shares with all units that it could ever be coupled to.

    Those are the units of its family, and of any other family that comes in one train with it.
    """
    kin = {unit.family: unit.family for unit in problem.units}
    for source in problem.sources:
        merged = {kin[problem.units[u].family] for u in source.members}
        kin = {family: min(merged) if own in merged else own for family, own in kin.items()}
    return [kin[unit.family] for unit in problem.units]
