"""The domains of a recovery's trips, and a search in which most trips keep their old trains.

A *neighbourhood* is the trips that may choose their train and its blocks anew. It grows outwards
from some seeds, along the work of their units and to the trips that are at the same stations at
about the same time. In a timetable of many days, only the connections in the hours around the seeds
are free. This is large neighbourhood search, and it proves nothing.
"""

import copy
import heapq
import math
import random
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Generator, Iterator, Sequence
from itertools import islice, pairwise

from sidings.cpmodels.diagrams.domains import (
    Blocks,
    Domain,
    Ways,
    including,
    only,
    partitions,
    size_of,
)
from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.replanning.stages import RecoveryJob, Stages
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.scenarios.core.values import seconds

_FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 600, 200, 6_000
"""The options that are set free at once. More finds larger changes, and takes longer."""

_REACH = 8 * 3600 / _FIRST_SIZE
"""The seconds around a seed in which connections are free, for each option that is.

More finds changes that lie further apart, and takes longer.
"""

_NODES = 50
"""The search nodes for one neighbourhood. More solves it better, and tries fewer."""

_THOROUGH = 0.2
"""While the changes are open, the share of neighbourhoods that also try for less cost.

More gives cheaper plans, and leaves less time to find fewer changes.
"""

_MOST_MENDINGS = 10
"""The rounds of mending one roster's order. More gives up less often, and delays the search."""


class Nearby:
    """The domains and the search. The problem's trains must be listed.

    Attributes:
        is_complete: Whether the domains hold every plan.
        troubled: The trips at which the old plan no longer works.
    """

    def __init__(self, job: RecoveryJob) -> None:
        problem = job.problem
        self._job, self._problem, self._random = job, problem, random.Random(job.control.seed)
        self._domains, self.is_complete = problem.domains(
            [math.inf] * len(problem.trips), job.control
        )
        portions: dict[Link, list[int]] = defaultdict(list)
        for way, units in problem.wanted.items():
            portions[way._replace(block=())] += way.block * units
        self._old_links = [way._replace(block=tuple(sorted(own))) for way, own in portions.items()]
        self._sides: list[tuple[list[Link], list[Link]]] = [([], []) for _ in problem.trips]
        for link in self._old_links:
            for arriving, trip in ((False, link.after), (True, link.before)):
                if trip is not None:
                    self._sides[trip][arriving].append(link)
        self._old = [self._as_before(trip) for trip in job.control.each(range(len(problem.trips)))]
        self._departures = [seconds(trip.departs) for trip in problem.trips]
        is_long = max(self._departures, default=0) - problem.dawn > 4 * _FIRST_SIZE * _REACH
        self._is_worthwhile = is_long or any(size_of(domain) > 2 for domain in self._domains)
        """Whether a neighbourhood can be easier than the whole problem."""
        self.troubled, self._size = self._where_it_fails(), float(_FIRST_SIZE)

    def whole(self) -> list[Domain]:
        """Each trip's domain, with the choice of the best plan."""
        best = self._job.state.solution
        return list(map(including, self._domains, best.choices) if best else self._domains)

    def step(self) -> Generator[float, None, bool]:
        """Solve one neighbourhood, and return whether another could bring more."""
        job, size = self._job, self._size
        yield from self._mend()
        best = job.state.solution
        seeds = self._some_of(self.troubled | self._changed(best)) if best else self.troubled
        links = best.links if best else self._old_links
        free = self._near(seeds, links, size)
        is_all = len(free) == len(self._domains) or not self._is_worthwhile
        if is_all and job.problem.scenario.reorder_time is None:
            return False
        domains = list(map(only, best.choices) if best else self._old)
        for trip in free:
            own = self._domains[trip]
            domains[trip] = including(own, best.choices[trip]) if best else own
        settled = self._far_from(seeds, free, links, size * _REACH)
        stages = Stages(job, self._problem, domains, nodes=_NODES, settled=settled)
        yield from stages.run(job.state.open_key > 1 or self._random.random() < _THOROUGH)
        yield IDLE / 10
        if job.state.solution is None and job.unordered is None:
            self._size *= 2
            return not is_all
        self._size = min(_MOST_SIZE, max(_LEAST_SIZE, size * (1.3 if stages.is_solved else 0.6)))
        return job.unordered is not None or not is_all

    def _as_before(self, trip: int) -> Domain:
        """The part of a trip's domain that is as in the old plan. The past becomes its domain."""
        problem, domain = self._problem, self._domains[trip]
        sides = [self._old_blocks(trip, arriving) for arriving in (False, True)]
        trains = [tuple(sorted(unit for block in blocks for unit in block)) for blocks in sides]
        train = max(trains, key=len)
        if not self.is_complete and train not in domain and train in problem.trains[trip]:
            divided = list(islice(partitions(train), _MOST_SIZE))
            ways = Ways(problem.ways(trip, False, divided), problem.ways(trip, True, divided))
            domain = self._domains[trip] = {**domain, train: ways} if all(ways) else domain
        narrow = domain
        if train in domain:
            own = zip(sides, domain[train], strict=True)
            narrow = {train: Ways(*([blocks] if blocks in ways else ways for blocks, ways in own))}
        if problem.has_left[trip] and train in domain:
            is_over = trains[1] == train and all(map(problem.is_past, self._sides[trip][True]))
            partings = (narrow if is_over else domain)[train].partings
            self._domains[trip] = {train: Ways(narrow[train].gatherings, partings)}
        return narrow

    def _old_blocks(self, trip: int, arriving: bool) -> Blocks:
        """The blocks at one end of a trip in the old plan, with the pinned ones first."""
        partners: list[int | None] = [*self._problem.required.get((trip, arriving), ())]

        def rank(link: Link) -> tuple[int, tuple[int, ...]]:
            other = link.after if arriving else link.before
            is_pinned = other in partners and not link.yard
            return partners.index(other) if is_pinned else len(partners), link.block

        return tuple(link.block for link in sorted(self._sides[trip][arriving], key=rank))

    def _where_it_fails(self) -> set[int]:
        """The trips at which the old plan no longer works."""
        problem, seeds = self._problem, set[int | None]()
        for trip, domain in enumerate(self._old):
            sizes = {sum(len(link.block) for link in side) for side in self._sides[trip]}
            if size_of(domain) != 2 or sizes != set(map(len, domain)):
                seeds.add(trip)
        for unit, way in problem.old_ways:
            if unit in problem.failed and not problem.is_past(way):
                seeds.update(way[:2])
        for link in self._old_links:
            stands = [
                None
                if trip is None or size_of(self._old[trip]) != 2
                else problem.stands.of(
                    trip, end, next(iter(self._old[trip])), len(self._sides[trip][end])
                )
                for trip, end in ((link.before, True), (link.after, False))
            ]
            if problem.link_cost(link, *stands) is None:
                seeds.update(link[:2])
        return {trip for trip in seeds if trip is not None}

    def _changed(self, roster: Roster) -> set[int]:
        """The trips of the old connections that a roster breaks."""
        broken = self._problem.broken(roster.links)
        return {trip for way in broken for trip in way[:2] if trip is not None}

    def _some_of(self, trips: Collection[int]) -> list[int]:
        """A few of some trips, which lie close in time; or any trip if there are none."""
        departs = self._departures
        middle = departs[self._random.choice(sorted(trips) or range(len(departs)))]
        nearest = sorted(trips or range(len(departs)), key=lambda t: (abs(departs[t] - middle), t))
        return nearest[: self._random.choice((2, 5, 12))]

    def _far_from(
        self, seeds: Collection[int], free: Collection[int], links: Sequence[Link], reach: float
    ) -> list[Link]:
        """The links that stay as they are: no link at their ends is free, or waits near a seed."""
        times, period = sorted(self._departures[trip] for trip in seeds), self._problem.period
        times = [time + n * period for n in ((-1, 0, 1) if period else (0,)) for time in times]
        loose: set[tuple[int | None, bool]] = {
            (trip, arriving) for trip in free for arriving in (False, True)
        }
        for before, after, _, periods, _ in links:
            since = -math.inf if before is None else self._departures[before] - reach
            until = (
                math.inf if after is None else self._departures[after] + periods * period + reach
            )
            is_near = bisect_left(times, since) < bisect_left(times, until)
            if is_near or before in free or after in free:
                loose.update(e for e in ((before, True), (after, False)) if e[0] is not None)
        while touching := [k for k in links if {(k.before, True), (k.after, False)} & loose]:
            links = [k for k in links if not {(k.before, True), (k.after, False)} & loose]
            ends = (end for k in touching for end in ((k.before, True), (k.after, False)))
            loose = {end for end in ends if end[0] is not None}
        return list(links)

    def _near(self, seeds: Collection[int], links: Sequence[Link], size: float) -> set[int]:
        """The seeds, and the trips nearest to them until those have so many options."""
        neighbours, chance = self._neighbours(links), self._random
        queue = [(0.0, trip) for trip in sorted(seeds) or [chance.randrange(len(self._domains))]]
        free, across = set[int](), chance.choice((1, 3, 8))
        others = iter(chance.sample(range(len(self._domains)), len(self._domains)))
        while size > 0 and len(free) < len(self._domains):
            distance, trip = heapq.heappop(queue) if queue else (1, next(others))
            if trip not in free:
                free.add(trip)
                size -= size_of(self._domains[trip]) * (distance > 0)
                for other, shares_units in neighbours[trip]:
                    step = (1 if shares_units else across) * (0.5 + chance.random())
                    heapq.heappush(queue, (distance + step, other))
        return free

    def _neighbours(self, links: Sequence[Link]) -> dict[int, list[tuple[int, bool]]]:
        """The trips next to each, and whether they share units or else follow at a station."""
        calls = defaultdict(list)
        for number, trip in enumerate(self._problem.trips):
            calls[trip.origin].append((trip.departs, number))
            calls[trip.destination].append((trip.arrives, number))
        pairs = [(k.before, k.after, True) for k in links]
        for own in calls.values():
            own.sort()
            pairs += ((one[1], other[1], False) for one, other in pairwise(own))
        neighbours = defaultdict(list)
        for one, other, shares_units in pairs:
            if one is not None and other is not None:
                neighbours[one].append((other, shares_units))
                neighbours[other].append((one, shares_units))
        return neighbours

    def _mend(self) -> Steps:
        """If a better roster has no right order, take its faults away and solve near them again."""
        job, stricter = self._job, copy.copy(self._problem)
        if job.unordered is None or (job.state.score and job.state.score <= job.unordered[0]):
            return
        roster: Roster | None = job.unordered[1]
        stricter.banned, domains = dict(stricter.banned), list(self._domains)
        for _ in range(_MOST_MENDINGS):
            if roster is None or not roster.conflicts:
                return
            for trip in roster.conflicts:
                pairs = list(self._free_pairs(roster, trip))
                if pairs and self._random.random() < 0.7:
                    before, after = self._random.choice(pairs)
                    stricter.banned[before] = stricter.banned.get(before, frozenset()) | {after}
                else:
                    train = roster.choices[trip].train
                    rest = {other: ways for other, ways in domains[trip].items() if other != train}
                    domains[trip] = rest or domains[trip]
            free = self._near(roster.conflicts, roster.links, _FIRST_SIZE)
            near = [domains[t] if t in free else only(c) for t, c in enumerate(roster.choices)]
            stages = Stages(job, stricter, near, nodes=_NODES)
            yield from stages.run()
            roster = stages.roster

    def _free_pairs(self, roster: Roster, trip: int) -> Iterator[tuple[int, int]]:
        """The connections of a trip that could be banned."""
        for before, after, *_ in (*roster.sides[trip][False], *roster.sides[trip][True]):
            if before is None or after is None or self._problem.has_left[after]:
                continue
            if after not in self._problem.required.get((before, True), ()):
                yield before, after
