"""Improves a roster by solving the model for a few trips at a time, and mends its order.

The other trips keep their choices, though not their connections. This is large neighbourhood
search. It is slower than the compiled search, but it knows every rule that the model knows, and it
can change many trains at once. It proves nothing.

The models do not know the order of units in trains. Where a roster has no right order, there are
two ways to mend it. One bans connections at the trips to blame, and routes the same trains again.
The other strikes out the choices of those trips, and solves the trips near them again.
"""

import copy
import random
from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from sidings.cpmodels.diagrams.domains import Choice, Domain, Ways, including, only, size_of
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.routing import route
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.runtime.results import Answer

_FIRST_SIZE, _LEAST_SIZE, _MOST_SIZE = 1_000, 200, 4_000
"""The options that are set free at once. More finds larger changes, and takes longer."""

_NODES = 20
"""The search nodes for one neighbourhood. More solves it better, and tries fewer."""

_GAP = 2e-5
"""The relative gap at which a neighbourhood is left. Less finds smaller gains, more slowly."""

_PATIENCE = 4
"""The failures in a row that end a descent. More leaves less time for the compiled search."""

_MOST_MENDINGS = 30
"""The rounds of mending one roster. More gives up less often, and delays the search."""

_MIP_EFFORT = 5
"""The effort of a neighbourhood, in times that of its relaxation."""


class Neighbourhoods:
    """One search within some domains."""

    def __init__(self, job: DiagramsJob, domains: Sequence[Domain]) -> None:
        self._job, self._domains = job, domains
        self._random = random.Random(job.control.seed)
        self._size = _FIRST_SIZE
        self._mended: Roster | None = None

    def run(self) -> Steps:
        """Search until the solve ends."""
        while True:
            yield from self.mend()
            yield from self.step()

    def descend(self) -> Steps:
        """Search until several neighbourhoods in a row have brought nothing."""
        failures = 0
        while failures < _PATIENCE:
            before = self._job.state.score
            yield from self.step()
            failures = failures + 1 if self._job.state.score == before else 0

    def step(self) -> Steps:
        """Solve one neighbourhood of the best plan. They grow for as long as they are easy."""
        job = self._job
        if (roster := job.state.solution or job.roster) is None:
            yield IDLE
            return
        free = self._near(roster, [self._random.randrange(len(roster.choices))], self._size)
        objective = job.weighted()
        if not roster.excess:
            objective = objective._replace(excess=None, most_units=roster.units)
        domains = [
            including(self._domains[trip], choice) if trip in free else only(choice)
            for trip, choice in enumerate(roster.choices)
        ]
        outcome, _ = job.solve(domains, objective, roster, gap=_GAP, nodes=_NODES)
        grown = self._size * (1.1 if outcome.answer is Answer.SOLVED else 0.7)
        self._size = max(_LEAST_SIZE, min(_MOST_SIZE, int(grown)))
        yield _MIP_EFFORT * outcome.effort

    def mend(self) -> Steps:
        """If the best roster has no right order, look for a plan near it that has one."""
        job, roster = self._job, self._job.roster
        if roster is None or roster is self._mended or roster.excess:
            return
        self._mended = roster
        domains, strikes = list(self._domains), Counter[int]()
        objective = job.weighted()._replace(excess=None, is_exact=True)
        for _ in range(_MOST_MENDINGS):
            if roster is None or not roster.conflicts or not job.is_improved_by(roster):
                return
            yield from self._reroute(roster)
            for trip in roster.conflicts:
                strikes[trip] += 1
                domains[trip] = _without(domains[trip], roster.choices[trip], strikes[trip])
            free = self._near(roster, roster.conflicts, _FIRST_SIZE)
            near = [
                domains[trip] if trip in free and domains[trip] else only(choice)
                for trip, choice in enumerate(roster.choices)
            ]
            outcome, roster = job.solve(near, objective, None, gap=_GAP, nodes=_NODES)
            yield _MIP_EFFORT * outcome.effort

    def _reroute(self, roster: Roster | None) -> Steps:
        """Ban a connection at each trip to blame and route again, until the order is right."""
        job, stricter = self._job, copy.copy(self._job.problem)
        stricter.banned = dict(stricter.banned)
        for _round in range(_MOST_MENDINGS):
            if roster is None or not roster.conflicts:
                return
            for trip in roster.conflicts:
                pairs = [
                    (link.before, link.after)
                    for link in (*roster.sides[trip][False], *roster.sides[trip][True])
                    if link.before is not None and link.after is not None
                    if link.after not in stricter.required.get((link.before, True), ())
                ]
                if not pairs:
                    return
                before, after = self._random.choice(pairs)
                stricter.banned[before] = stricter.banned.get(before, frozenset()) | {after}
            roster, _ = route(stricter, roster.choices, job.control)
            if roster:
                roster = Roster(job.problem, roster.links, job.control)
                job.offer(roster)
            yield job.routing_effort

    def _near(self, roster: Roster, seeds: Collection[int], size: int) -> set[int]:
        """Some trips, and others near them until they have so many options.

        The others share units with those so far, or call at their stations at about their time.
        """
        chance, free = self._random, set(seeds)
        edge, jumps = list(seeds), chance.choice((0.03, 0.1, 0.3))
        left = size + _LEAST_SIZE * (len(seeds) - 1)
        while left > 0 and len(free) < len(self._domains):
            self._job.control.check()
            if not edge or chance.random() < jumps:
                found: Iterable[int | None] = [self._beside(chance.choice(sorted(free)), free)]
            else:
                sides = roster.sides[edge.pop(chance.randrange(len(edge)))]
                found = (t for links in sides for link in links for t in (link.before, link.after))
            for trip in found:
                if trip is not None and trip not in free:
                    free.add(trip)
                    edge.append(trip)
                    left -= size_of(self._domains[trip])
        return free

    def _beside(self, trip: int, taken: Collection[int]) -> int:
        """The trip nearest in time that is not taken. It shares a station if any does."""
        trips = self._job.problem.trips
        own = trips[trip]
        station = self._random.choice((own.origin, own.destination))
        return min(
            (other for other in range(len(trips)) if other not in taken),
            key=lambda other: (
                station not in (trips[other].origin, trips[other].destination),
                abs(trips[other].departs - own.departs),
            ),
        )


def _without(domain: Domain, choice: Choice, strikes: int) -> Domain:
    """A domain without a choice that has no right order, or nothing if it has no other.

    The first strike takes away only one way to part or gather the train. The second takes the
    train, and later ones all trains of several types, since the others always have a right order.
    """
    rest = {train: ways for train, ways in domain.items() if train != choice.train}
    if strikes > 2:
        return {train: ways for train, ways in rest.items() if len(set(train)) == 1} or rest
    if choice.train in domain and (strikes == 1 or not rest):
        gatherings, partings = domain[choice.train]
        fewer = [
            Ways(gatherings, [blocks for blocks in partings if blocks != choice.parting]),
            Ways([blocks for blocks in gatherings if blocks != choice.gathering], partings),
        ]
        if len(choice.gathering) > len(choice.parting):
            fewer.reverse()
        for ways in filter(all, fewer):
            return {**rest, choice.train: ways}
    return rest
