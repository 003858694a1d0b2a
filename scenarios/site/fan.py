"""The layout for a depot of which only the roads are known: a fan of sidings behind one throat."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import count

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres
from sidings.scenarios.site.layout import Gateway, Part


def longest_train(formations: Iterable[Iterable[str]], lengths: Mapping[str, float]) -> float:
    """The metres of the longest of some trains, each given by its types, rounded up."""
    own = (sum(centimetres(lengths[kind]) for kind in train) for train in formations)
    return min(limits.METRES, math.ceil(max(own, default=0) / 100))


def usual_throat(roads: Sequence[Part], longest: float) -> Part:
    """A throat that takes any train. It is no road, so no train may be parked on it."""
    name = next(_unused(("throat", *(f"throat {n}" for n in range(2, len(roads) + 2))), roads))
    return Part(name, length=max([longest, *(road.length for road in roads)]), parking=False)


def fan(tracks: Sequence[Part], gateway: Gateway) -> list[Part]:
    """Connect some tracks. That of the gateway is the throat, and each other is a dead end.

    Each switch divides the roads behind it in halves, so all are about equally far away.

    Returns:
        The tracks in their order, and then the switches.
    """
    names = _unused((f"switch {n}" for n in count(1)), tracks)
    connected = {track.name: track for track in tracks}

    def branch(origin: str, roads: Sequence[str]) -> str:
        """Connect some roads to a part, and return the name of that part's new neighbour."""
        if len(roads) == 1:
            connected[roads[0]] = evolve(connected[roads[0]], a=origin)
            return roads[0]
        name, half = next(names), (len(roads) + 1) // 2
        onward = [branch(name, roads[:half]), branch(name, roads[half:])]
        connected[name] = Part(name, "switch", a=origin, b=onward)
        return name

    if roads := [name for name in connected if name != gateway.track]:
        inner_end = "b" if gateway.side == "A" else "a"
        neighbour = {inner_end: branch(gateway.track, roads)}
        connected[gateway.track] = evolve(connected[gateway.track], **neighbour)  # type: ignore[arg-type]
    return list(connected.values())


def _unused(names: Iterable[str], parts: Sequence[Part]) -> Iterator[str]:
    taken = {part.name for part in parts}
    return (name for name in names if name not in taken)
