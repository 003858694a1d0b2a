"""What reading and writing Robust-Rail files share."""

from collections.abc import Mapping, Sequence
from typing import TypeVar

from sidings.scenarios.site import Part

T = TypeVar("T")

DIALECTS = ("unified", "tors", "hip")
UNIT_ORDERS = ("outer-first", "inner-first", "head-first")
PART_TYPES = {
    "RailRoad": "track",
    "Switch": "switch",
    "EnglishSwitch": "slip",
    "HalfEnglishSwitch": "single-slip",
    "Intersection": "crossing",
    "Bumper": "buffer",
}
TYPE_TIMES = {
    "backNormTime": "reverse_time",
    "backAdditionTime": "walk_time",
    "splitDuration": "split_time",
    "combineDuration": "couple_time",
}
ANY_UNIT = "****"


def reordered(units: Sequence[T], order: str, listing: str, side: str) -> Sequence[T]:
    """From their order of a train's units to ours, or back.

    Ours is front first for `in` and `out`, and from the A end for standing trains.
    """
    if order == "head-first":
        return units
    ours_is_outer_first = listing == "out" or (listing != "in" and side == "A")
    return units if ours_is_outer_first == (order == "outer-first") else units[::-1]


def end_towards(parts: Mapping[str, Part], track: str, goal: str) -> str | None:
    """The end of a track that is nearer to another part."""
    reached = {"A": set(parts[track].a), "B": set(parts[track].b)}
    seen = {track}
    while any(reached.values()):
        for end, names in reached.items():
            if goal in names:
                return end
            seen |= names
        for end, names in reached.items():
            reached[end] = {n for name in names for n in (*parts[name].a, *parts[name].b)} - seen
    return None
