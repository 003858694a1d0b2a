"""Read the closed parts and the passing traffic of a Robust-Rail scenario."""

from collections.abc import Iterator, Mapping
from datetime import timedelta

from sidings.scenarios.core import limits
from sidings.scenarios.formats.robust_rail.nodes import Node
from sidings.scenarios.site import Closure, Passing


def read_closures(listing: Node, names: Mapping[int, str]) -> Iterator[Closure]:
    """The entries of `disabledTrackPart`. `names` has the name of each part, by its id."""
    with listing.blamed():
        limits.check_count(list(listing), limits.CLOSED_PARTS, "closures")
    for node in listing:
        part = node["trackPart"].named(names, "part")
        if span := _span(node):
            yield Closure(part, *span)


def read_passing(listing: Node, names: Mapping[int, str]) -> Iterator[Passing]:
    """The entries of `nonServiceTraffic`, whose members are the parts that each holds."""
    with listing.blamed():
        limits.check_count(list(listing), limits.CLOSED_PARTS, "passing trains")
    for number, node in enumerate(listing, 1):
        name = node["id"].text() or f"passing {number}"
        parts = [each.named(names, "part") for each in node["memberIDs", "members"]]
        span = _span(node)
        if not parts:
            node.warn("holds no part, and is left out")
        elif span:
            with node.blamed():
                yield Passing(name, list(dict.fromkeys(parts)), *span)


def _span(node: Node) -> tuple[timedelta, timedelta] | None:
    """When parts are taken and given up; None if that is no time at all.

    Their files write 0 for a time that lies outside the scenario, so that is no end.
    """
    since, until = node["arrival"].rounded_time(), node["departure"].rounded_time(up=True)
    if not until:
        node.warn("has no departure, and is taken to last for good")
        until = timedelta(hours=limits.HOURS)
    elif until < since:
        raise node["departure"].error("is before the arrival; correct one of them")
    if since == until:
        node.warn("takes no time, and is left out")
        return None
    return since, until
