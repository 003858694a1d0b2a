"""A problem in which only the track of each unit is left to choose.

This is the track allocation problem of Haahr and Lusby (2017), section 4.2. With single units, a
fixed matching and no moves, it is known when each unit enters and leaves. On dead-end tracks a plan
is then valid exactly if the units on each track fit it, and leave in the reverse order of entering.
"""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from attrs import frozen

from sidings.cpmodels.shunting import known
from sidings.cpmodels.shunting.problem import LONG_AGO, NONE, UNLIMITED, Problem
from sidings.cpmodels.shunting.schedule import Schedule

KNOWN = known.RULES_1_TO_8 | known.RULES_9_TO_13
"""The rules that `_admits` holds, or that are void without moves and with a fixed matching."""

_MOST_UNITS = 600
"""More would take on larger yards, but a round of pricing there holds up the other tasks."""


@frozen
class Parking:
    """A track allocation problem. Its units are numbered in their order of entering.

    Attributes:
        problem: The problem that it stands for.
        order: For each unit, its number in that problem.
        stays: For each unit, the events at which it enters and leaves, and its length.
        admitted: For each track, the units that can use it.
        rooms: For each track, the most of its length that units can fill.
        served_by: For each slot, its unit, by its number in the problem.
    """

    problem: Problem
    order: Sequence[int]
    stays: Sequence[tuple[int, int, int]]
    admitted: tuple[frozenset[int], ...]
    rooms: Sequence[int]
    served_by: Sequence[int]

    @property
    def units(self) -> range:
        """The numbers of the units."""
        return range(len(self.order))

    @property
    def tracks(self) -> range:
        """The numbers of the tracks."""
        return range(len(self.rooms))

    def cost(self, unit: int, track: int) -> int:
        """The price of parking a unit on a track. It is free where the scenario puts it there."""
        real = self.problem.units[self.order[unit]]
        return self.problem.tracks[track].costs[real.type] if real.start_track == NONE else 0

    @property
    def given(self) -> frozenset[int]:
        """The units that the scenario puts on a track."""
        units = self.problem.units
        return frozenset(i for i, u in enumerate(self.order) if units[u].start_track != NONE)

    def schedule(self, track_of: Mapping[int, int]) -> Schedule:
        """The schedule that parks units as `track_of` says, and leaves the others outside."""
        problem = self.problem
        placed = {self.order[unit]: track for unit, track in track_of.items()}
        tracks = [
            placed.get(self.served_by[e.members[0]] if e.departs else e.members[0], NONE)
            for e in problem.events
        ]
        start: list[list[int]] = [[] for _ in problem.tracks]
        for u in self.order[: len(problem.standing)]:
            if u in placed:
                line = start[placed[u]]
                line.insert(0 if problem.tracks[placed[u]].open[0] else len(line), u)
        return Schedule(
            tracks=tracks,
            ends=[problem.tracks[track].ends[0] for track in tracks],
            served_by=self.served_by,
            moves=[],
            unparked=[u for u in range(len(problem.units)) if u not in placed],
            start=start,
        )

    def tracks_in(self, schedule: Schedule) -> dict[int, int]:
        """The track of each parked unit in a schedule. This is the inverse of `schedule`."""
        placed = {u: track for track, line in enumerate(schedule.start) for u in line}
        outside, units = set(schedule.unparked), self.problem.units
        return {
            unit: placed[u] if u in placed else schedule.tracks[units[u].arrival]
            for unit, u in enumerate(self.order)
            if u not in outside
        }


def as_parking(problem: Problem) -> Parking | None:
    """The problem as a track allocation, or None if it is not one, or is too large.

    It must have only single units, each slot demanding its unit, dead-end tracks, and no moves.
    It must also have passed the prechecks, which then see whether the matching keeps the rules.
    """
    if (
        not problem.rules <= KNOWN
        or problem.most_moves
        or len(problem.units) > _MOST_UNITS
        or any(all(track.open) for track in problem.tracks)
        or any(len(event.members) > 1 for event in problem.events)
        or not all(slot.demands != NONE for slot in problem.slots)
    ):
        return None
    never = len(problem.events)
    departure = {slot.demands: slot.departure for slot in problem.slots}
    leaves = [departure.get(u, never) for u in range(len(problem.units))]
    innermost_first = [
        line[::-1] if track.open[0] else line
        for track, line in zip(problem.tracks, problem.given_start(), strict=True)
    ]
    if any(leaves[u] < leaves[v] for line in innermost_first for u, v in pairwise(line)):
        return None  # blocked from the start, which the exact model sees at once
    depth = {u: position for line in innermost_first for position, u in enumerate(line)}
    # Standing units must be in the order of their leaving, so they may as well have come in so.
    standing = sorted(problem.standing, key=lambda u: (-leaves[u], depth.get(u, 0)))
    order = [*standing, *(event.members[0] for event in problem.events if not event.departs)]
    enters = {u: position - len(standing) for position, u in enumerate(standing)}
    return Parking(
        problem,
        order,
        stays=[
            (enters.get(u, problem.units[u].arrival), leaves[u], problem.units[u].length)
            for u in order
        ],
        admitted=tuple(
            frozenset(i for i, u in enumerate(order) if _admits(problem, f, u, departure.get(u)))
            for f in range(len(problem.tracks))
        ),
        rooms=_fillable_lengths(problem),
        served_by=[slot.demands for slot in problem.slots],
    )


def _admits(problem: Problem, f: int, u: int, departure: int | None) -> bool:
    """Whether unit u can arrive on track f and depart from there, if it is alone."""
    unit, track = problem.units[u], problem.tracks[f]
    trains = [problem.events[e] for e in (unit.arrival, departure) if e is not None and e != NONE]
    since = LONG_AGO if unit.arrival == NONE else trains[0].time
    return (
        unit.start_track in (NONE, f)
        and unit.type not in track.barred
        and not track.is_closed(since, UNLIMITED if departure is None else trains[-1].time)
        and all(
            train.track in (NONE, f)
            and track.ends[0] in train.ends
            and unit.length <= track.longest_train
            for train in trains
        )
    )


def _fillable_lengths(problem: Problem) -> list[int]:
    """For each track, the greatest sum of unit lengths that fits it.

    Tracks of slightly different lengths often hold just the same, and can then be treated as one.
    """
    longest = max(track.length for track in problem.tracks)

    def up_to(bits: int, most: int) -> int:
        return bits & ((2 << most) - 1)

    sums = 1  # Bit n is set if some units are n centimetres long together.
    for length in {unit.length for unit in problem.units}:
        # Adding 1, 2, 4, ... units of this length, or not, gives every number of them.
        while length <= longest:
            sums = up_to(sums | sums << length, longest)
            length *= 2
    return [up_to(sums, track.length).bit_length() - 1 for track in problem.tracks]
