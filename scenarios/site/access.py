"""Which parking tracks a train can reach from a gateway. It is an estimate, for making up traffic.

It looks at one train alone in the layout, and neither the solver nor the replay uses it.
"""

import heapq
from collections.abc import Iterator, Mapping
from typing import NamedTuple

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site.layout import Gateway, Part
from sidings.scenarios.site.scenario import SiteScenario


class Access(NamedTuple):
    """How a parking track is reached from a gateway.

    Attributes:
        longest: The metres of the longest train that can get there and stand there.
        seconds: About how long such a train runs, without its reversals.
    """

    longest: float
    seconds: int


def access_from(site: SiteScenario, gateway: Gateway, electric: bool) -> dict[str, Access]:
    """The parking tracks that trains, electric or not, can reach from a gateway and leave again.

    This is Dijkstra's search for the widest path. A train is no longer than the gateway's track,
    and than each track on which it reverses.
    """
    parts, first = site.part_named, site.part_named[gateway.track]
    if not first.length or (electric and not first.electrified):
        return {}
    time = seconds(site.track_time)
    found = {first.name: Access(first.length, 0)} if first.parking or gateway.waiting else {}
    inward = first.b if gateway.side == "A" else first.a
    heap = [(-first.length, time, first.name, name) for name in inward]
    seen: set[tuple[str, str]] = set()
    while heap:
        width, time, previous, name = heapq.heappop(heap)
        part = parts[name]
        if (previous, name) in seen or (electric and not part.electrified):
            continue
        seen.add((previous, name))
        if part.length or part.type != "track":
            time += seconds(site.track_time if part.length else site.switch_time)
        onward = list(_onward(parts, part, previous))
        for ahead in onward:
            heapq.heappush(heap, (width, time, name, ahead))
        longest = min(-width, part.length)
        if longest and part.reversing:
            heapq.heappush(heap, (-longest, time, name, previous))
        if longest and part.parking and (part.reversing or onward):
            found.setdefault(name, Access(longest, time))
    return found


def _onward(parts: Mapping[str, Part], part: Part, previous: str) -> Iterator[str]:
    """The parts, other than buffer stops, that lie beyond one that is entered from `previous`."""
    near, far = (part.a, part.b) if previous in part.a else (part.b, part.a)
    for index, name in enumerate(far):
        is_barred = part.type == "crossing" and index == near.index(previous)
        if not is_barred and parts[name].type != "buffer":
            yield name
