"""List the legs of a site: the routes from one track to another, without a reversal.

A move runs over exactly one leg, so the rest of the solver needs no other knowledge of the layout.
The legs are found by a best-first search from each end of each track. It lists every route that has
no part twice, unless there are too many. Then it keeps the quickest and says that the list is
incomplete, so that no proof is drawn from it. The method is our own.

The running times and the routes through junctions are the solver's own reading of the rules. The
replay has another.
"""

import heapq
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from attrs import frozen

from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Part, SiteScenario

A, B = 0, 1
"""The two ends of a track."""

# About how many steps the listing may take for the whole layout. More lists all routes of larger
# layouts, which allows proofs there, but delays the first plan and slows every model.
_MOST_STEPS = 400_000


class Leg(NamedTuple):
    """A route in the solver's numbers. The compiled code reads the fields in this order.

    Attributes:
        origin: The track that it leaves.
        out: The end by which it leaves that track.
        goal: The track on which it ends.
        into: The end by which it enters that track.
        time: The least seconds that it takes.
        electrified: Whether all its parts are.
        holds: The resources that it holds. Two legs that share none can be run at once.
        passes: The tracks that it runs through, which must be empty.
        releases: For each of `holds`, the seconds from the start of a move until it is given up.
            Without sectional release, that is the leg's time. A move that uses slack holds for
            longer whatever it holds for the leg's whole time.
    """

    origin: int
    out: int
    goal: int
    into: int
    time: int
    electrified: bool
    holds: tuple[int, ...]
    passes: tuple[int, ...]
    releases: tuple[int, ...]


@frozen
class Network:
    """The legs of a site.

    Attributes:
        legs: All that were listed.
        routes: For each leg, the names of its parts.
        resources: The number of each part or joint that moves compete for, by its name.
        is_complete: Whether every route of the layout is listed.
        closed: By the name of a part, when it is closed or held by passing traffic. The spans are
            in order and do not overlap, but may touch. Each such part is a resource.
    """

    legs: Sequence[Leg]
    routes: Sequence[tuple[str, ...]]
    resources: Mapping[str, int]
    is_complete: bool
    closed: Mapping[str, Sequence[tuple[int, int]]]


def network_of(scenario: SiteScenario, control: Control) -> Network:
    """List the legs of a site, and the resources that they hold."""
    parts, times = scenario.part_named, _running_times(scenario)
    tracks = {part.name: number for number, part in enumerate(scenario.tracks)}
    most = max(2, _MOST_STEPS // (2 * len(tracks) * len(parts)))
    found: list[tuple[int, tuple[str, ...]]] = []
    is_complete = True
    for origin in scenario.tracks:
        for first in (*origin.a, *origin.b):
            control.check()
            from_here, are_all = _routes_from(scenario, times, origin, parts[first], most)
            found += from_here
            is_complete &= are_all
    routes, closed = [route for _, route in found], _closed_spans(scenario)
    held = [_held(route, times, scenario.sectional_release) for route in control.each(routes)]
    kept = {gateway.track for gateway in scenario.gateways} | closed.keys()
    resources = _essential(held, kept, scenario.sectional_release, control)
    legs = [
        Leg(
            tracks[route[0]],
            B if route[1] in parts[route[0]].b else A,
            tracks[route[-1]],
            B if route[-2] in parts[route[-1]].b else A,
            time,
            all(parts[name].electrified for name in route),
            tuple(resources[name] for name in names if name in resources),
            tuple(tracks[name] for name in route[1:-1] if name in tracks),
            tuple(release for name, release in names.items() if name in resources),
        )
        for (time, route), names in zip(found, held, strict=True)
    ]
    return Network(legs, routes, resources, is_complete, closed)


def _running_times(scenario: SiteScenario) -> dict[str, int]:
    """The seconds that each part adds to a move."""
    track_time, switch_time = seconds(scenario.track_time), seconds(scenario.switch_time)
    junctions = {"switch": switch_time, "slip": 2 * switch_time, "single-slip": 2 * switch_time}
    return {p.name: track_time if p.length else junctions.get(p.type, 0) for p in scenario.parts}


def _held(route: Sequence[str], times: Mapping[str, int], is_sectional: bool) -> dict[str, int]:
    """All that a move holds, each with the seconds from its start until it is given up.

    A move holds its route but for the track that it leaves. It also holds the joint between its
    first two parts, so that two trains cannot swap tracks that meet end to end. The joint's name
    has a line break, which no part's name can have.
    """
    passed = list(accumulate(map(times.__getitem__, route)))
    releases = passed[1:] if is_sectional else passed[-1:] * len(passed[1:])
    joint = "\n".join(sorted(route[:2]))
    return dict(zip((*route[1:], joint), (*releases, releases[0]), strict=True))


def _closed_spans(scenario: SiteScenario) -> dict[str, list[tuple[int, int]]]:
    """For each part that is ever closed, the spans in which it is, with overlaps merged."""
    spans = [(each.since, each.until, each.part) for each in scenario.closures]
    spans += [(each.since, each.until, part) for each in scenario.passing for part in each.parts]
    closed: dict[str, list[tuple[int, int]]] = {}
    for since, until, part in sorted(spans):
        own = closed.setdefault(part, [])
        if own and seconds(since) < own[-1][1]:
            own[-1] = own[-1][0], max(own[-1][1], seconds(until))
        else:
            own.append((seconds(since), seconds(until)))
    return closed


def _routes_from(
    scenario: SiteScenario, times: Mapping[str, int], origin: Part, first: Part, most: int
) -> tuple[list[tuple[int, tuple[str, ...]]], bool]:
    """The routes that leave the track `origin` for its neighbour `first`, quickest first.

    Only the `most` quickest routes into a part from each of its neighbours are followed.

    Returns:
        Each route with its time, and whether none was left out.
    """
    heap: list[tuple[int, tuple[str, ...]]] = [(times[origin.name], (origin.name, first.name))]
    entered, routes = Counter[tuple[str, ...]](), []
    while heap:
        time, route = heapq.heappop(heap)
        entered[route[-2:]] += 1
        if entered[route[-2:]] > most:
            continue
        part = scenario.part_named[route[-1]]
        time += times[part.name]
        if part.length:
            routes.append((time, route))
        for name in _onward(part, route[-2]):
            if name not in route:
                heapq.heappush(heap, (time, (*route, name)))
    return routes, max(entered.values()) <= most


def _onward(part: Part, previous: str) -> Iterator[str]:
    """The parts to which a train can go on that has come into `part` from `previous`."""
    near, far = (part.a, part.b) if previous in part.a else (part.b, part.a)
    entry = near.index(previous)
    for index, name in enumerate(far):
        at_a, at_b = (entry, index) if near is part.a else (index, entry)
        if part.type == "crossing" and at_a == at_b:
            continue
        if part.type != "single-slip" or at_a <= at_b:
            yield name


def _essential(
    held: Sequence[Mapping[str, int]], kept: Collection[str], is_sectional: bool, control: Control
) -> dict[str, int]:
    """Number the resources that are needed to keep moves apart.

    A part can be dropped if every move that holds it also holds one other resource, for at least as
    long. Any two moves that meet on it also meet on the other.

    Args:
        held: For each leg, the names of all that it holds, and for how long.
        kept: Names that are never dropped. These are the gateways, which trains use without a move,
            and the parts that close.
        is_sectional: Whether a move holds some parts for longer than others.
        control: The stop signal.
    """
    companions: dict[str, set[str]] = {}
    for names in held:
        control.check()
        own = set(names)
        for name, release in names.items():
            companions[name] = companions.get(name, own) & own
            if is_sectional:
                companions[name] = {other for other in companions[name] if names[other] >= release}
    essential = dict.fromkeys([*sorted(kept), *companions])
    for name in companions:
        if name not in kept and any(
            other != name and other in essential for other in companions[name]
        ):
            del essential[name]
    return {name: number for number, name in enumerate(essential)}
