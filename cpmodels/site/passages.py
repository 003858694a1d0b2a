"""Count one move in for each arrival and one move out for each departure. This needs no routes.

A train cannot be split or joined on a gateway without parking. So an arrival leaves it whole, by a
move of its own, and a departure comes to it whole. We call that move the train's passage. There are
three shortcuts, and the count allows for every one that might be possible.

- An arrival stands until it departs as a like train from the same track. That saves two moves.
- An arrival runs to another gateway, and departs there. That saves one.
- An arrival is left on its gateway at the end. That saves one.

Most gateways are single file: trains come and go at one end, and only the other leads into the
site. A train that waits there shuts out all others, which leaves very few shortcuts, and puts the
passages in the order of the timetable. The method is our own.
"""

import math
from collections import Counter, defaultdict, deque
from collections.abc import Generator, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from attrs import define

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import A, B
from sidings.cpmodels.site.problem import NONE, Allowance, Problem, Terminal


@define(eq=False)
class Passage:
    """The first move of a source, or the last move of a departure.

    Attributes:
        train: The source or the departure.
        arrives: Whether it is a source. A train that stands on a gateway at the start is one too.
        earliest: The move does not begin before this second.
        latest: Nor after this one.
    """

    train: Terminal
    arrives: bool
    earliest: float
    latest: float


class Shortcut(NamedTuple):
    """A way in which a source might need no move of its own.

    Attributes:
        source: Its passage.
        departure: That of the train as which it departs; None if it is left on its gateway.
        moves: How many moves it makes in all, which is 0 or 1.
    """

    source: Passage
    departure: Passage | None
    moves: int


class Passages:
    """The passages of all plans that keep within an allowance.

    Attributes:
        allowance: That allowance.
        lines: By gateway track, the passages of its trains in the order of the timetable.
        single_file: The tracks on which the passages are made in that order. Just after each, only
            trains that wait for their own passage or departure are on the track.
        shortcuts: All that might be possible.
    """

    def __init__(self, problem: Problem, allowance: Allowance, control: Control) -> None:
        self._problem = problem
        self.allowance = allowance
        self._control = control
        self._spare = Counter(kind for train in problem.sources for kind in train.types)
        self._spare.subtract(
            k for train in problem.sinks if train.side != NONE for k in train.types
        )
        gateways = {t.track for t in (*problem.sources, *problem.sinks) if t.side != NONE}
        self.lines = {
            track: self._line(track) for track in sorted(gateways) if problem.tracks[track].is_bare
        }
        self.single_file = {track for track in self.lines if self._is_single_file(track)}
        self.shortcuts = [each for track in self.lines for each in self._stays(track)]
        self._narrow_windows()
        self.shortcuts += self._through_runs()

    @property
    def all(self) -> list[Passage]:
        """The passages of all tracks."""
        return [each for line in self.lines.values() for each in line]

    @property
    def spared(self) -> set[Passage]:
        """The passages that some shortcut would spare."""
        return {end for each in self.shortcuts for end in (each.source, each.departure) if end}

    def order(self) -> list[Passage] | None:
        """The order of all passages. None if that is not known, or if some train has none."""
        trains = (*self._problem.sources, *self._problem.sinks)
        if any(train.side != NONE and train.track not in self.lines for train in trains):
            return None
        found = sorted(self.all, key=lambda each: (each.train.time, not each.arrives))
        # By track, the last second at which any passage so far can begin.
        latest: dict[int, float] = {}
        for passage in found:
            own = passage.train.track
            others = (time for k, time in latest.items() if k != own or k not in self.single_file)
            if max(others, default=-math.inf) >= passage.earliest:
                return None
            latest[own] = max(passage.latest, latest.get(own, 0))
        return None if any(each.moves for each in self.shortcuts) else found

    @property
    def least_moves(self) -> int:
        """A lower bound: one move for each passage, less the most that shortcuts could save."""
        pairs = [each for each in self.shortcuts if each.departure]
        left = [each.source.train for each in self.shortcuts if not each.departure]
        saved = _most_pairs(pairs) + _most_pairs([each for each in pairs if not each.moves])
        room = {track: self._problem.tracks[track].length for track in self.lines}
        most_left = 0
        for train in sorted(left, key=lambda train: train.length):
            room[train.track] -= train.length
            most_left += room[train.track] >= 0
        return max(0, len(self.all) - saved - min(most_left, self._spare.total()))

    def _line(self, track: int) -> list[Passage]:
        """The passages on one track, each with a window that holds on any gateway."""
        problem, delay = self._problem, self.allowance.seconds
        sources = [train for train in problem.sources if train.track == track]
        departures = [t for t in problem.sinks if t.track == track and t.side != NONE]
        # Of the trains that stand there at the start, the one nearest to the site goes first.
        standing = [train for train in sources if train.side == NONE]
        if any(train.side == A for train in (*sources, *departures)):
            standing.reverse()
        is_strict, line = problem.tracks[track].is_strict, []
        for train in (*standing, *(each for each in sources if each.side != NONE)):
            latest = train.time + delay + train.reversal if is_strict else math.inf
            line.append(Passage(train, True, train.time, latest))
        for train in departures:
            lead = train.reversal + problem.longest_move if is_strict else math.inf
            line.append(Passage(train, False, train.time - lead, train.time + delay))
        return sorted(line, key=lambda each: (each.train.time, not each.arrives))

    def _is_single_file(self, track: int) -> bool:
        """Whether the track is a dead end, and no delay can change the order of its trains."""
        trains = [each.train for each in self.lines[track] if each.train.side != NONE]
        delay = self.allowance.seconds
        may_swap = delay and any(other.time - one.time <= delay for one, other in pairwise(trains))
        return not may_swap and self.is_dead_end(track)

    def is_dead_end(self, track: int) -> bool:
        """Whether all trains of a gateway track come and go by one end, which no move can use."""
        problem = self._problem
        side, *others = {each.train.side for each in self.lines[track]} - {NONE}
        if others:
            return False
        part_named = problem.scenario.part_named
        part = part_named[problem.tracks[track].name]
        if problem.network.is_complete:
            return (track, side) not in problem.legs_from
        return all(part_named[name].type == "buffer" for name in (part.b if side == B else part.a))

    def _stays(self, track: int) -> Iterator[Shortcut]:
        """The shortcuts without any move, on one track."""
        problem, line = self._problem, self.lines[track]
        sources = [each for each in line if each.arrives]
        if track in self.single_file:
            sources = yield from self._nested_stays(line, problem.tracks[track].length)
        else:
            alike = defaultdict[object, list[Passage]](list)
            for source in sources:
                alike[source.train.types].append(source)
            for departure in self._control.each(each for each in line if not each.arrives):
                able = (s for s in alike[departure.train.types] if self._may_stay(s, departure))
                yield from (Shortcut(source, departure, 0) for source in able)
        for passage in sources:
            train = passage.train
            is_last_moment = train.time + self.allowance.seconds >= problem.end
            has_end = problem.scenario.end is not None
            may_idle = problem.tracks[track].waiting or (has_end and is_last_moment)
            if may_idle and self._is_ready(train) and Counter(train.types) <= self._spare:
                yield Shortcut(passage, None, 0)

    def _nested_stays(
        self, line: Sequence[Passage], room: int
    ) -> Generator[Shortcut, None, list[Passage]]:
        """The stays in single file. Returns the sources that might still be there at the end.

        A source can stay only while all later ones stay too, further out, and so leave before it.
        """
        there: deque[Passage] = deque()
        for passage in self._control.each(line):
            if passage.arrives:
                there.append(passage)
                while sum(each.train.length for each in there) > room:
                    there.popleft()
            elif there and self._may_stay(there[-1], passage):
                yield Shortcut(there.pop(), passage, 0)
            else:
                there.clear()
        return list(there)

    def _is_ready(self, source: Terminal) -> bool:
        """Whether the tasks of a source are few enough to be left undone."""
        tasks = sum(len(self._problem.units[u].tasks) for u in source.members)
        return tasks <= self.allowance.tasks

    def _may_stay(self, source: Passage, departure: Passage) -> bool:
        """Whether a source could stand on its track until it leaves as this departure."""
        one, other, delay = source.train, departure.train, self.allowance.seconds
        track, reverses = self._problem.tracks[one.track], one.side == other.side
        spare_time = other.time - one.time - (one.reversal if reverses else 0)
        return (
            one.types == other.types
            and -delay <= spare_time <= (math.inf if track.waiting else delay)
            and (track.reversing or not reverses)
            and self._is_ready(one)
        )

    def _narrow_windows(self) -> None:
        """In single file, a train must make way for others. Take that into the windows."""
        staying, delay = self.spared, self.allowance.seconds
        for track in self.single_file:
            line, room = self.lines[track], self._problem.tracks[track].length
            for index, own in enumerate(self._control.each(line)):
                others = line[index + 1 :] if own.arrives else reversed(line[:index])
                load = own.train.length
                for other in others:
                    is_behind = other.arrives == own.arrives
                    load += other.train.length if is_behind else -other.train.length
                    if load > room or not (is_behind or other in staying):
                        if own.arrives:
                            own.latest = min(own.latest, other.train.time + delay)
                        else:
                            own.earliest = max(own.earliest, other.train.time)
                        break

    def _through_runs(self) -> list[Shortcut]:
        """The shortcuts of one move from one gateway to another."""
        problem, found = self._problem, list[Shortcut]()
        if len(self.lines) < 2:
            return found
        quickest: dict[tuple[int, int], int] = {}
        for leg in problem.legs:
            way = leg.origin, leg.goal
            quickest[way] = min(leg.time, quickest.get(way, leg.time))
        unlisted = math.inf if problem.network.is_complete else 0
        departures = [each for each in self.all if not each.arrives]
        sources = [each for each in self.all if each.arrives and self._is_ready(each.train)]
        for source in self._control.each(sources):
            for departure in departures:
                one, other = source.train, departure.train
                if one.track != other.track and one.types in (other.types, other.types[::-1]):
                    time = quickest.get((one.track, other.track), unlisted)
                    begin = max(source.earliest, departure.earliest)
                    if begin <= min(source.latest, departure.latest - time):
                        found.append(Shortcut(source, departure, 1))
        return found


def _most_pairs(shortcuts: Sequence[Shortcut]) -> int:
    """An upper bound on how many of these shortcuts can be taken together."""
    # Only like trains pair up, so each composition is counted by itself.
    alike: dict[object, list[Shortcut]] = defaultdict(list)
    sources = {each.source for each in shortcuts}
    make_up = {each: frozenset(Counter(each.train.types).items()) for each in sources}
    for each in shortcuts:
        alike[make_up[each.source]].append(each)
    return sum(
        min(len({each.source for each in own}), len({each.departure for each in own}))
        for own in alike.values()
    )
