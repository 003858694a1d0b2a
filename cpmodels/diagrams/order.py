"""Plans the order of the units in each train of a roster (rule 14).

At one end of a trip, the portions can always stand so that none is in another's way: those that use
side A in the order of their moves, then those that are shunted at leisure, then those that use side
B in the reverse order. Units of one type can take each other's places, so that settles a train of
one type. A *mixed* train must have the same order of types at both its ends, and a portion that
stays in the platform takes its order on to the next trip. A small CP-SAT model decides those.

A *place* here is counted from side A of the platform. The method is our own.
"""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations
from typing import NamedTuple, Protocol

from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.rotation import Lineup, Rider
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import seconds

_EFFORT = 5
"""The most effort for one roster. More finds orders for harder ones, and holds up the search."""

_Places = dict[tuple[Rider, bool], int]
"""The place of a portion's unit: after the arrival of its trip, or else before the next departs."""


class OldOrder(Protocol):
    """What a recovery knows of the order in the old plan.

    Attributes:
        old_orders: For some trips, the types of their units from front to rear.
        has_left: For each trip, whether its order can no longer change.
    """

    old_orders: Mapping[int, Sequence[int]]
    has_left: Sequence[bool]

    def seats_for(self, rider: Rider) -> Sequence[int]:
        """The places, from the front, of the units in a train that has left that can be a rider."""


class _Move(NamedTuple):
    """How long after its arrival, or before its departure, a portion moves, and by which side."""

    wait: float
    side: str | None


def arrange(roster: Roster, control: Control, old: OldOrder | None = None) -> list[int]:
    """Give a roster its lineups, or else return as few trips as can be that have no right order.

    The trips that have left keep their `old` order, and so do as many others as can be.
    """
    platforms = _Platforms(roster)
    mixed = [trip for trip, choice in enumerate(roster.choices) if len(set(choice.train)) > 1]
    if old:
        mixed = sorted({*mixed, *(trip for trip in old.old_orders if old.has_left[trip])})
    places, conflicts = platforms.solve(mixed, control, old) if mixed else ({}, [])
    if not conflicts:
        trips = control.each(range(len(roster.choices)))
        roster.lineups = [platforms.lineup(trip, places) for trip in trips]
    return conflicts


class _Platforms:
    """How a roster's portions come to and leave their platforms."""

    def __init__(self, roster: Roster) -> None:
        self._roster, self._problem = roster, roster.problem
        assert self._problem.scenario.reorder_time is not None
        self._reorder_time = seconds(self._problem.scenario.reorder_time)

    def lineup(self, trip: int, places: _Places) -> Lineup:
        """A trip's lineup. `places` has those of the mixed trains."""

        def riders(arriving: bool) -> list[Rider]:
            found = [rider for link in self._in_order(trip, arriving) for rider in _riders(link)]
            found.sort(key=lambda rider: places.get((rider, arriving), 0))
            return found if self._problem.faces_a(trip, arriving) else found[::-1]

        return riders(False), riders(True)

    def solve(
        self, trips: Sequence[int], control: Control, old: OldOrder | None
    ) -> tuple[_Places, list[int]]:
        """Places for the units of some trips, and the trips whose two ends then disagree."""
        from sidings.cpmodels.backends import cpsat

        model, kinds = cpsat.Model(), len(self._problem.type_costs)
        places: dict[tuple[Rider, bool], cpsat.Expression] = {}
        within: dict[tuple[Link, bool], Sequence[cpsat.Number]] = {}

        def order_within(link: Link, arriving: bool) -> Sequence[cpsat.Number]:
            """Each unit's place within its portion. One that stays has the same at both ends."""
            size, key = len(link.block), (link, arriving and self._wait(link) is None)
            if len(set(link.block)) == 1:
                return range(size)
            if key not in within:
                within[key] = [model.new_int_var(0, size - 1, "") for _ in link.block]
            return within[key]

        def types_from_the_front(trip: int, arriving: bool) -> Sequence[cpsat.Expression]:
            size, links = len(self._roster.choices[trip].train), self._roster.sides[trip][arriving]
            types = [model.new_int_var(0, kinds - 1, "") for _ in range(size)]
            first = {link: model.new_int_var(0, size - len(link.block), "") for link in links}
            for link in links:
                for rider, offset in zip(_riders(link), order_within(link, arriving), strict=True):
                    place = places[rider, arriving] = model.new_int_var(0, size - 1, "")
                    model.add(place == first[link] + offset)
                    model.add_element(place, types, rider.type)
            model.add_all_different(places[r, arriving] for link in links for r in _riders(link))
            moves = {link: self._move(trip, arriving, link) for link in links}
            for one, other in permutations(links, 2):
                if moves[one].wait <= moves[other].wait and moves[one] != moves[other]:
                    nearer, farther = (one, other) if moves[one].side == "A" else (other, one)
                    model.add(first[nearer] < first[farther])
            return types if self._problem.faces_a(trip, arriving) else types[::-1]

        is_broken = {trip: model.new_bool_var("") for trip in trips}
        preferred, is_reordered = old.old_orders if old else {}, []
        for trip in control.each(trips):
            if old and old.has_left[trip]:
                last = len(types_from_the_front(trip, True)) - 1
                for rider in (r for link in self._roster.sides[trip][True] for r in _riders(link)):
                    seats = old.seats_for(rider)
                    own = seats if self._problem.faces_a(trip, True) else [last - s for s in seats]
                    for place in set(range(last + 1)).difference(own):
                        model.add(places[rider, True] != place).only_enforce_if(~is_broken[trip])
                continue
            ends = types_from_the_front(trip, False), types_from_the_front(trip, True)
            for one, other in zip(*ends, strict=True):
                model.add(one == other).only_enforce_if(~is_broken[trip])
            if tuple(sorted(preferred.get(trip, ()))) == self._roster.choices[trip].train:
                is_reordered.append(model.new_bool_var(""))
                for one, wanted in zip(ends[0], preferred[trip], strict=True):
                    model.add(one == wanted).only_enforce_if(~is_reordered[-1])
        weight = len(is_reordered) + 1
        model.minimize(weight * cpsat.total(is_broken.values()) + cpsat.total(is_reordered))
        value = cpsat.run(model, control, _EFFORT, **cpsat.BY_CORES).value
        if value is None:
            return {}, list(trips)
        found = {key: value(place) for key, place in places.items()}
        return found, [trip for trip in trips if value(is_broken[trip])]

    def _in_order(self, trip: int, arriving: bool) -> list[Link]:
        """The portions at one end of a trip from side A to side B, with none in another's way."""

        def rank(link: Link) -> tuple[bool, float]:
            wait, side = self._move(trip, arriving, link)
            return side == "B", -wait if side == "B" else wait

        return sorted(self._roster.sides[trip][arriving], key=rank)

    def _move(self, trip: int, arriving: bool, link: Link) -> _Move:
        if self._problem.runs_of(link):
            return _Move(-math.inf, self._problem.side(trip, arriving))
        other, wait = link.after if arriving else link.before, self._wait(link)
        if other is None or wait is None:
            return _Move(math.inf, None)
        return _Move(wait, self._problem.side(other, not arriving))

    def _wait(self, link: Link) -> int | None:
        """The time between a portion's trips if it stays in the platform, and otherwise None."""
        problem = self._problem
        if link.before is None or link.after is None or problem.runs_of(link):
            return None
        wait = seconds(problem.trips[link.after].departs - problem.trips[link.before].arrives)
        wait += link.periods * problem.period
        return wait if wait < self._reorder_time else None


def _riders(link: Link) -> list[Rider]:
    return [Rider(link, number, unit_type) for number, unit_type in enumerate(link.block)]
