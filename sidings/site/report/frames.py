"""Where units stand on their tracks, step by step, as `unitsAt` in web/site.js reads it."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TypeVar

Track = TypeVar("Track")
Place = TypeVar("Place")


def changes_only(
    frames: Iterable[Mapping[Track, Mapping[str, Place]]], numbers: Mapping[str, int]
) -> Iterator[list[tuple[Track, list[int], list[tuple[int, Place]]]]]:
    """Yield for each frame its tracks, each with the units that have left and those newly placed.

    Units that stand still are left out, so that long tracks do not make the page large.

    Args:
        frames: For each step, the place of every unit on the tracks that it changes.
        numbers: The number by which the page knows each unit.
    """
    known: dict[Track, Mapping[str, Place]] = {}
    for frame in frames:
        changes = []
        for track, now in frame.items():
            before = known.get(track, {})
            known[track] = now
            gone = [numbers[unit] for unit in before if unit not in now]
            placed = [(numbers[unit], at) for unit, at in now.items() if before.get(unit) != at]
            changes.append((track, gone, placed))
        yield changes
