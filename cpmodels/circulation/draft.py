"""A solution of the model: a circulation of anonymous units.

A draft keeps the rules for compositions and stocks. Whether its depots can be shunted, and whether
single units can keep their rules, is still to be tried.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from attrs import frozen

from sidings.cpmodels.circulation.changes import Change
from sidings.cpmodels.circulation.network import Link, Network
from sidings.cpmodels.circulation.start import Waiting
from sidings.scenarios.circulation.fleet import free_ids
from sidings.scenarios.core.values import seconds


class Slot(NamedTuple):
    """A chance for one unit to enter or leave a station's stock. Slots sort as they happen.

    Attributes:
        time: Seconds.
        departs: Whether the unit leaves the stock. At one time, arrivals come first.
        trip: The trip's place in the scenario.
        number: Counts from 1 the units that join or leave this trip here, front first.
    """

    time: int
    departs: bool
    trip: int
    number: int


END_OF_DAY = Slot(10**9, True, 0, 0)
"""A slot that comes after all others."""


class Movement(NamedTuple):
    """A slot, with the kind of the unit that uses it and that unit's position in its train."""

    slot: Slot
    kind: int
    position: int


def movements_of(link: Link, change: Change) -> Iterator[Movement]:
    """The units that a change puts into the station's stock, and those that it takes out."""
    if link.source and not link.is_over:
        time, trip = seconds(link.source.trip.arrives), link.source.order
        for number, position in enumerate(change.leaves, 1):
            yield Movement(Slot(time, False, trip, number), change.before[position], position)
    if link.target:
        time, trip = seconds(link.target.trip.departs), link.target.order
        for number, position in enumerate(change.joins, 1):
            yield Movement(Slot(time, True, trip, number), change.after[position], position)


@frozen(eq=False)
class Draft:
    """The choices that a solution of the model makes."""

    network: Network
    changes: Mapping[Link, Change]
    """The change made at each link, train by train."""
    fleet: Mapping[str, Mapping[int, int]]
    """In a cyclic scenario, each station's units at the start, by kind."""
    fetched: Mapping[str, int]
    """For each station, the last time at which the model has a tracked unit leave its stock."""

    @cached_property
    def movements(self) -> Mapping[str, Sequence[Movement]]:
        """Each station's movements, in order."""
        found: dict[str, list[Movement]] = {name: [] for name in self.network.start.stock}
        for link, change in self.changes.items():
            found[link.station] += movements_of(link, change)
        return {station: sorted(movements) for station, movements in found.items()}

    @cached_property
    def stock(self) -> Mapping[str, Sequence[Waiting]]:
        """Each station's units at the start, with ids for those that the planner has chosen."""
        start, taken = self.network.start, dict.fromkeys(self.network.start.kind_of)
        stock = {station: list(units) for station, units in start.stock.items()}
        for station, counts in self.fleet.items():
            ids = free_ids(station, taken)
            for kind in (Counter(counts) - start.counts(station)).elements():
                name = next(ids)
                stock[station].append(Waiting(name, kind))
                taken[name] = None
        return stock

    @cached_property
    def parts(self) -> Counter[str]:
        """The cost by part, as whole numbers of 1 / `network.scale`."""
        network, scenario = self.network, self.network.scenario
        parts, types = network.past_parts.copy(), network.start.types
        for link, change in self.changes.items():
            parts["coupling"] += network.points(scenario.costs.coupling, change.couples)
            if link.target:
                parts.update(network.parts_of_trip(link.target.trip, change.after))
        for station in scenario.stations:
            left = Counter(types[unit.kind].name for unit in self.stock[station.name])
            if scenario.cyclic:
                prices = (scenario.type_named[name].cost for name in left.elements())
                parts["units"] += sum(map(network.points, prices))
            for slot, kind, _ in self.movements[station.name]:
                left[types[kind].name] += -1 if slot.departs else 1
            short = (Counter(station.end) - left).total()
            parts["missing_unit"] += network.points(scenario.costs.missing_unit, short)
        return parts
