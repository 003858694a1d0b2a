"""The moments at which a yard is fullest, for the checks that look at one moment by itself.

How many units of each type are present at a moment does not depend on the plan, and nor does which
tracks are open. A *peak* is the state of both just before a train departs or a track opens again,
or at the end, if the change before that was an arrival or a closure.
"""

from collections.abc import Iterator
from typing import NamedTuple

from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import LONG_AGO, NONE, UNLIMITED, Problem

# What happens at one moment, in this order: trains may use a track as it opens and as it closes.
_OPENS, _TRAIN, _CLOSES = range(3)


class Peak(NamedTuple):
    """The yard at one of its fullest moments.

    Attributes:
        time: The moment. It is LONG_AGO for the start.
        event: The arrival that leads to it; NONE if it is the start, or a track closes.
        stock: For each type, how many units are present.
        length: The length of all these units.
        closed: The tracks that are closed.
        room: The length of all the other tracks.
    """

    time: int
    event: int
    stock: tuple[int, ...]
    length: int
    closed: frozenset[int]
    room: int

    def when(self, job: ShuntingJob) -> str:
        """The moment in words, with which a reason can begin."""
        if self.event != NONE:
            return f"{job.time(self.event)} once {job.train(self.event)} is in,"
        if self.time == LONG_AGO:
            return "at the start"
        return f"{job.scenario.when(self.time)} once a track has closed,"


def peaks(problem: Problem) -> Iterator[Peak]:
    """All the peaks of a problem, in order of time."""
    changes = [(event.time, _TRAIN, e) for e, event in enumerate(problem.events)]
    for f, track in enumerate(problem.tracks):
        for since, until in track.closures:
            changes += [(since, _CLOSES, f), (until, _OPENS, f)]
    stock = [0] * len(problem.type_lengths)
    for u in problem.standing:
        stock[problem.units[u].type] += 1
    length = sum(problem.units[u].length for u in problem.standing)
    closed, room = frozenset[int](), sum(track.length for track in problem.tracks)
    # The time and the event of the last change, as long as that has made the yard fuller.
    rising: tuple[int, int] | None = (LONG_AGO, NONE)
    for time, change, index in [*sorted(changes), (UNLIMITED, _OPENS, NONE)]:
        is_relief = change == _OPENS or (change == _TRAIN and problem.events[index].departs)
        if is_relief and rising:
            yield Peak(*rising, tuple(stock), length, closed, room)
        sign = -1 if is_relief else 1
        if change == _TRAIN:
            length += sign * problem.events[index].length
            for unit_type in problem.types_of(problem.events[index]):
                stock[unit_type] += sign
        elif index != NONE:
            closed ^= {index}
            room -= sign * problem.tracks[index].length
        rising = None if is_relief else (time, index if change == _TRAIN else NONE)
