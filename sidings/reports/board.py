"""The board: a list of places that shows what is at each of them at the player's time.

It serves the kinds that have no picture of their own. The page stores only what each step
changes, so that its size is in proportion to the plan's.
"""

from collections.abc import Mapping, Sequence

from attrs import frozen

Item = tuple[str, int | None] | tuple[str, int, str]
"""Something at a place, such as a unit: its name, its fill, and any words after the name."""


@frozen
class Change:
    """What one step takes from a place and brings to it.

    Attributes:
        place: The name of the place.
        gone: The names of the items that leave.
        come: The items that arrive.
        position: How many of those that stay come before the new ones; by default all.
    """

    place: str
    gone: Sequence[str] = ()
    come: Sequence[Item] = ()
    position: int | None = None


@frozen
class Board:
    """What is where in the course of a replay.

    Attributes:
        title: Its heading.
        start: Every place, with its items before the first step.
        changes: For each step of the playback, what it changes.
        legend: The meaning of each fill, if that needs saying.
    """

    title: str
    start: Mapping[str, Sequence[Item]]
    changes: Sequence[Sequence[Change]]
    legend: Sequence[str] = ()

    def frames(self) -> list[list[list[object]]]:
        """Return the changes that lead to each frame, as board.js reads them."""
        numbers = {place: number for number, place in enumerate(self.start)}
        filling = [Change(place, come=items) for place, items in self.start.items()]
        return [
            [[numbers[each.place], each.gone, each.come, each.position] for each in changes]
            for changes in (filling, *self.changes)
        ]
