"""Find the moves that take a train from one track to another, with reversals where it must.

A journey is only a proposal. It avoids what stands in the way if it can, and the replay judges it.
"""

import heapq
import math
from collections.abc import Sequence
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise

from attrs import frozen

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import network_of
from sidings.scenarios.site import Move, SiteScenario
from sidings.sim.site import Trace, durations

Route = tuple[str, ...]

# What a journey pays for these, in seconds of running. Any fault outweighs a further move.
_MOVE, _FAULT = 1_000, 10_000


@frozen
class _Leg:
    """A route, with the ends by which it leaves its first track and enters its last."""

    route: Route
    out: str
    into: str
    seconds: int
    electrified: bool


@lru_cache(maxsize=1)
def _legs(site: SiteScenario) -> dict[str, list[_Leg]]:
    """The legs from each track."""
    network = network_of(site, Control(math.inf))
    legs: dict[str, list[_Leg]] = {track.name: [] for track in site.tracks}
    for leg, route in zip(network.legs, network.routes, strict=True):
        legs[route[0]].append(_Leg(route, "AB"[leg.out], "AB"[leg.into], leg.time, leg.electrified))
    return legs


class Router:
    """Finds journeys for one train at about one time, among the other trains of a replay."""

    def __init__(self, site: SiteScenario, trace: Trace, units: Sequence[str], time: int) -> None:
        self._site, self._units = site, units
        types = [site.fleet[unit].type for unit in units]
        self._length = sum(each.length for each in types)
        self._is_electric = any(each.electric for each in types)
        self._taken: dict[str, float] = {}
        """The metres that other units take on each track."""
        for unit, visits in trace.visits.items():
            for visit in visits if unit not in units else ():
                if visit.claimed <= time and (visit.until is None or time < visit.until):
                    length = site.fleet[unit].type.length
                    self._taken[visit.track] = self._taken.get(visit.track, 0) + length

    def journeys(
        self, origin: str, goal: str, out: str | None = None, into: str | None = None
    ) -> list[list[Route]]:
        """The best routes in turn for each end of the origin and of the goal, the best first.

        Args:
            origin: Where the train stands.
            goal: Where it is to go. If that is the origin, the one journey has no routes.
            out: The end by which it had best leave, if any.
            into: The end by which it had best enter, if any.
        """
        if origin == goal:
            return [[]]
        legs, found = _legs(self._site), []
        heap = [
            (
                self._cost(leg) + _FAULT * (out not in (None, leg.out)),
                [leg.route],
                leg.out,
                leg.into,
            )
            for leg in legs[origin]
        ]
        heapq.heapify(heap)
        seen = set()
        while heap:
            cost, routes, left_by, came_by = heapq.heappop(heap)
            track = routes[-1][-1]
            if track == origin or (left_by, track, came_by) in seen:
                continue
            seen.add((left_by, track, came_by))
            if track == goal:
                found.append((cost + _FAULT * (into not in (None, came_by)), routes))
                continue
            cost += _FAULT * (not self._can_reverse_on(track))
            for leg in legs[track]:
                if leg.out == came_by and (left_by, leg.route[-1], leg.into) not in seen:
                    further = cost + self._cost(leg), [*routes, leg.route], left_by, leg.into
                    heapq.heappush(heap, further)
        return [routes for _, routes in sorted(found)]

    def moves(self, routes: Sequence[Route], begin: int, driver: str | None) -> list[Move]:
        """The moves of a journey that begins at a second, and waits only to reverse."""
        site, times = self._site, [begin]
        for route in routes:
            times.append(times[-1] + durations.running(site, route) + self._reversal)
        return [
            Move(
                timedelta(seconds=time),
                self._units,
                route,
                until=timedelta(seconds=ready - self._reversal),
                driver=driver,
            )
            for route, (time, ready) in zip(routes, pairwise(times), strict=True)
        ]

    def duration(self, routes: Sequence[Route]) -> int:
        """The seconds from the start of a journey's first move to the end of its last."""
        running = sum(durations.running(self._site, route) for route in routes)
        return running + self._reversal * max(0, len(routes) - 1)

    @property
    def _reversal(self) -> int:
        return durations.reversing(self._site, self._units)

    def _cost(self, leg: _Leg) -> int:
        faults = sum(name in self._taken for name in leg.route[1:-1])
        faults += self._is_electric and not leg.electrified
        return leg.seconds + _MOVE + _FAULT * faults

    def _can_reverse_on(self, name: str) -> bool:
        track = self._site.part_named[name]
        return track.reversing and self._taken.get(name, 0) + self._length <= track.length
