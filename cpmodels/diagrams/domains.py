"""What may be chosen for each trip: its train, and the blocks that it is made of at each end.

A *train* is a sorted tuple of the numbers of its units' types. A *block* is some units that stay
coupled from one trip to the next. A train is *gathered* from blocks before it departs, and *parted*
into blocks after it arrives. A trip's *domain* has all the choices that a model may make for it.
Where a trip has required connections, its first blocks are *pinned* to those, one to each.

Once these are chosen, the time that each train needs at each end is known, and what is left is a
plain flow of blocks. This is our own alternative to the fixed charges and cuts of Lin et al.
(2018), sections 4 and 5. The lists can be huge, so they are cut short at a limit. Each then says
that it is not complete, and a model over it must prove nothing.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from itertools import groupby, islice, product
from typing import NamedTuple

from sidings.cpmodels.runtime.compositions import Composition, compositions, seats_short
from sidings.scenarios.core import limits
from sidings.scenarios.diagrams import DiagramsScenario, Trip

Blocks = tuple[Composition, ...]
"""The blocks of one train: those that are pinned, and then the others in sorted order."""


_MOST_UNITS_LISTED = 2_000
"""The units in all of a trip's trains. More proves larger fleets, with slower models."""


class Choice(NamedTuple):
    """One trip's train, the blocks that it is gathered from, and those that it is parted into."""

    train: Composition
    gathering: Blocks
    parting: Blocks


class Ways(NamedTuple):
    """The ways in which one train may be gathered, and those in which it may be parted."""

    gatherings: Sequence[Blocks]
    partings: Sequence[Blocks]


Domain = Mapping[Composition, Ways]
"""The trains that may run one trip, each with its ways."""


def only(choice: Choice) -> Domain:
    """The domain that has just one choice."""
    return {choice.train: Ways([choice.gathering], [choice.parting])}


def including(domain: Domain, choice: Choice) -> Domain:
    """A copy of a domain that also has a choice."""
    gatherings, partings = domain.get(choice.train, ((), ()))
    ways = Ways(
        list(dict.fromkeys([*gatherings, choice.gathering])),
        list(dict.fromkeys([*partings, choice.parting])),
    )
    return {**domain, choice.train: ways}


def size_of(domain: Domain) -> int:
    """The number of options in a domain, which is about that of its variables in a model."""
    return sum(len(gatherings) + len(partings) for gatherings, partings in domain.values())


def partitions(train: Composition) -> Iterator[Blocks]:
    """Each way to divide a train, once, beginning with the train as one block."""
    counts = Counter(train)
    kinds, whole = list(counts), tuple(counts.values())

    def divide(rest: tuple[int, ...], most: tuple[int, ...]) -> Iterator[list[tuple[int, ...]]]:
        """Each way to divide `rest` into blocks that are at most `most`. All are counts by type.

        The blocks come in falling order, so that no partition comes twice.
        """
        if not any(rest):
            yield []
            return
        first = next(index for index, count in enumerate(rest) if count)
        for block in product(*(range(count, -1, -1) for count in rest)):
            if block[first] and block <= most:
                left = tuple(count - taken for count, taken in zip(rest, block, strict=True))
                yield from ([block, *others] for others in divide(left, block))

    for blocks in divide(whole, whole):
        spelled = (Counter(dict(zip(kinds, block, strict=True))).elements() for block in blocks)
        yield tuple(sorted(map(tuple, spelled)))


def pinned(divided: Sequence[Blocks], pins: int) -> Sequence[Blocks]:
    """Each way to take one of some partitions, and to pin so many of its blocks."""
    for index in range(pins):
        moved = (
            (*blocks[:index], blocks[other], *blocks[index:other], *blocks[other + 1 :])
            for blocks in divided
            for other in range(index, len(blocks))
        )
        divided = list(dict.fromkeys(moved))
    return divided


class Trains:
    """Lists the trains that may run each trip. Trips with the same limits share the work."""

    def __init__(self, scenario: DiagramsScenario) -> None:
        self._scenario = scenario
        self._limits = {frozenset(limit.types): limit.max_cars for limit in scenario.car_limits}
        self._formed = cache(self._form)
        self._known: dict[object, tuple[tuple[Composition, ...], bool]] = {}

    def for_trip(self, trip: Trip) -> tuple[tuple[Composition, ...], bool]:
        """The trains within a trip's limits that have its seats, and whether the list is complete.

        The shortest come first.
        """
        scenario = self._scenario
        most_units = trip.max_units or scenario.max_units or limits.UNITS_IN_A_TRAIN
        bounds = (most_units, trip.max_cars or scenario.max_cars, trip.barred)
        key = bounds, repr(trip.demand)
        if key not in self._known:
            trains, is_complete = self._formed(*bounds)
            types = scenario.unit_types
            seated = (t for t in trains if not seats_short(trip, map(types.__getitem__, t)))
            self._known[key] = tuple(seated), is_complete
        return self._known[key]

    def _form(
        self, most_units: int, most_cars: int | None, barred: tuple[str, ...]
    ) -> tuple[list[Composition], bool]:
        """The trains that the fleet can form within some limits, and whether none is left out."""
        types, fleet = self._scenario.unit_types, self._scenario.fleet
        available = [0 if t.name in barred else fleet.get(t.name, most_units) for t in types]
        trains, is_complete = compositions(
            types, available, most_units, most_cars, False, _MOST_UNITS_LISTED
        )

        def is_allowed(train: Composition) -> bool:
            cars = sum(types[number].cars for number in train)
            return cars <= self._limits.get(frozenset(types[n].name for n in train), cars)

        return list(filter(is_allowed, trains)), is_complete


def divisions(
    trains: Sequence[Composition], allowance: int, keeps_long: bool = False
) -> tuple[dict[Composition, list[Blocks]], bool]:
    """The partitions of each train, and whether they are complete. The trains come shortest first.

    `allowance` is the most partitions in all. Beyond it, only the shortest train of each mix of
    types is kept, to run whole or lose one unit. With `keeps_long`, so are all trains of one type,
    to run whole or part into single units. Some rules can be kept only by long trains.
    """
    found: dict[Composition, list[Blocks]] = {}
    mixes, is_complete = set(), True
    for _, group in groupby(trains, len):
        level = {train: list(islice(partitions(train), max(0, allowance) + 1)) for train in group}
        allowance -= sum(map(len, level.values()))
        if allowance < 0 and any(len(train) > 1 for train in level):
            is_complete = False
            pure = [train for train in level if keeps_long and len(set(train)) == 1 < len(train)]
            level = {t: list(islice(partitions(t), 2)) for t in level if frozenset(t) not in mixes}
            level |= {train: [(train,), tuple((unit,) for unit in train)] for train in pure}
        mixes |= set(map(frozenset, level))
        found |= level
    return found, is_complete
