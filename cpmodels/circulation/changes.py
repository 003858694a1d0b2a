"""The ways in which a train can change its composition between two trips.

It may stay as it is, lose units at an end that the station allows, or gain units there. The empty
composition stands for no trip, or a cancelled one; next to it, the whole train enters or leaves the
stock. These are rules 2, 3 and 5 of docs/reference/circulation.md. Every legal change is listed, so
a model that chooses among them loses no plan. They are the composition changes of Haahr and Lusby
(2017), section 3.1.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sidings.cpmodels.runtime.compositions import Composition


class Change(NamedTuple):
    """What happens to a train between two trips. Positions count from each trip's own front.

    Attributes:
        before: The composition that arrives.
        after: The composition that departs.
        leaves: The positions in `before` of the units that go to the station's stock.
        joins: The positions in `after` of the units that come from the stock.
        stays: For each unit that stays in the train, its positions before and after.
    """

    before: Composition
    after: Composition
    leaves: tuple[int, ...]
    joins: tuple[int, ...]
    stays: tuple[tuple[int, int], ...]

    @property
    def couples(self) -> bool:
        """Whether a train that goes on gains or loses units, which costs `coupling`."""
        return bool(self.stays and (self.leaves or self.joins))


def changes_between(
    befores: Sequence[Composition],
    afters: Sequence[Composition],
    coupling: str,
    turns: bool,
    tell_ends_apart: bool,
) -> list[Change]:
    """List the legal changes from some compositions to some others.

    Args:
        befores: The compositions that may arrive.
        afters: The compositions that may depart.
        coupling: The end of the arriving train at which the station adds and removes units.
        turns: Whether the train changes direction.
        tell_ends_apart: If false, only one is kept of the changes that shunt the same types between
            the same compositions. They differ only in which physical unit stays.
    """
    found: dict[object, Change] = {}
    for change in _all_changes(befores, afters, coupling, turns):
        shunted = [change.before[p] for p in change.leaves], [change.after[p] for p in change.joins]
        effect = (change.before, change.after, *map(tuple, shunted))
        found.setdefault(change if tell_ends_apart else effect, change)
    return list(found.values())


def _all_changes(
    befores: Sequence[Composition], afters: Sequence[Composition], coupling: str, turns: bool
) -> Iterator[Change]:
    """Each legal change: first those that add no units, and then those that do."""
    facing = -1 if turns else 1
    arriving, leaving = set(befores), {after[::facing] for after in afters}

    def change(before: Composition, ahead: Composition, kept: int, shift: int) -> Change:
        """The change in which `kept` units stay.

        `ahead` is the next trip's composition as the arriving train faces. `shift` is the number of
        units added at the front, and is negative if some are removed there.
        """
        first = max(0, -shift)  # The position of the first unit that stays.
        stays = tuple(
            (p, len(ahead) - 1 - (p + shift) if turns else p + shift)
            for p in range(first, first + kept)
        )
        return Change(
            before,
            ahead[::facing],
            tuple(p for p in range(len(before)) if not first <= p < first + kept),
            tuple(sorted(set(range(len(ahead))) - {q for _, q in stays})),
            stays,
        )

    def parts(train: Composition) -> Iterator[tuple[Composition, int]]:
        """What is left without some units at an allowed end, and how many are off the front."""
        for size in range(1, len(train)):
            if coupling in ("rear", "both"):
                yield train[:size], 0
            if coupling in ("front", "both"):
                yield train[-size:], len(train) - size

    for before in befores:
        if before in leaving:
            yield change(before, before, len(before), 0)
        if before and () in leaving:
            yield change(before, (), 0, 0)
        yield from (change(before, p, len(p), -off) for p, off in parts(before) if p in leaving)
    for ahead in (after[::facing] for after in afters):
        if ahead and () in arriving:
            yield change((), ahead, 0, 0)
        yield from (change(p, ahead, len(p), off) for p, off in parts(ahead) if p in arriving)
