"""A lower bound on the objective of a recovery.

Lateness, undone tasks and moves are bounded by the ordinary proofs, on a relaxation of the rest of
the night, and what the past has cost is added. Changes are bounded by counting what no plan can
keep of the old one, and what it must add.
"""

import math
from collections.abc import Sequence
from datetime import timedelta

from sidings.cpmodels.runtime.incumbent import Score
from sidings.scenarios.site import Depart, Hours, Move, Service, Train
from sidings.scenarios.site.staff import DRIVE
from sidings.site.replan.rest import Rest, allows_standing

_MINUTE = timedelta(minutes=1)


class Bounds:
    """Turns a bound for `Rest.relaxed` into one for the recovery."""

    def __init__(self, rest: Rest) -> None:
        self._rest, self._site = rest, rest.whole
        at, past = rest.recovery.at, rest.past
        waited = [math.ceil((at - train.time) / _MINUTE) for train in rest.overdue]
        self._given_up = (
            len(past.late) + len(waited),
            sum(train.minutes for train in past.late) + sum(waited),
            sum(task.train is not None for task in past.undone),
        )
        self._past_moves = sum(isinstance(action, Move) for action in rest.recovery.past)
        self._old_moves = [a for a in rest.recovery.future if isinstance(a, Move)]
        self._lost_places = self._count_lost_places()
        orders = (a for a in rest.recovery.future if isinstance(a, Move | Service))
        self._lost_orders = sum(not self._may_keep(order) for order in orders)
        self._new_moves = sum(map(self._needs_new_move, self._site.departures))

    def of_recovery(self, of_rest: Score) -> Score:
        """The bound for the recovery, given one for the relaxed rest."""
        *given_up, moves = of_rest
        if self._rest.overdue:
            # In the rest such a train can be on time, so its keys are not those of the recovery.
            given_up, moves = [0] * len(given_up), 0
        is_punctual = not (self._rest.overdue or any(given_up))
        # Each lost order is a change, and so is each new move, but one may replace the other.
        orders = max(self._lost_orders, self._new_moves if is_punctual else 0)
        # A plan with no more changes than that drops no more moves.
        moves = max(moves, len(self._old_moves) - orders)
        lateness = (old + new for old, new in zip(self._given_up, given_up, strict=False))
        return (*lateness, self._lost_places + orders, self._past_moves + moves)

    def _count_lost_places(self) -> int:
        """The places in departures that must get another unit than the old plan gives them."""
        site, failed = self._site, self._rest.recovery.failed
        planned = {a.train: a.units for a in self._rest.recovery.future if isinstance(a, Depart)}
        return sum(
            unit in failed
            or unit not in site.fleet
            or site.fleet[unit].type.name != slot.type
            or slot.id not in (None, unit)
            for train in site.departures
            if train.name not in self._rest.recovery.past_trains
            for unit, slot in zip(planned.get(train.name, ()), train.units, strict=False)
        )

    def _may_keep(self, order: Move | Service) -> bool:
        """False if no valid plan has this move or service. One that it has may be shorter."""
        site, time = self._site, order.time
        for name in order.units:
            origin = site.fleet[name].origin if name in site.fleet else None
            if origin is None or (isinstance(origin, Train) and time < origin.time):
                return False
        if isinstance(order, Move):
            people = [order.driver] if order.driver else []
            closures = (*site.closures, *self._rest.recovery.closed)
            if any(c.part in order.route[1:] and c.since <= time < c.until for c in closures):
                return False
        else:
            people, facility = list(order.staff), site.facility_named.get(order.facility)
            if not (facility and order.task in facility.tasks and _covers(facility.hours, time)):
                return False
            if any(all(t.name != order.task for t in site.fleet[u].tasks) for u in order.units):
                return False
        return all(
            person is not None
            and _covers(person.shifts, time)
            and (DRIVE in person.skills or isinstance(order, Service))
            for person in map(site.person_named.get, people)
        )

    def _needs_new_move(self, train: Train) -> bool:
        """Whether a departure can be on time only by a move that the old plan does not have.

        That is so if it cannot wait on its gateway, and nothing brings a train there in time.
        """
        site, recovery = self._site, self._rest.recovery
        track = site.gateway_of(train).track
        has_work = any(track in facility.tracks for facility in site.facilities)
        if train.name in recovery.past_trains or has_work or allows_standing(site, track):
            return False
        types = [site.type_named[slot.type] for slot in train.units]
        walk = sum((kind.carriages * kind.walk_time for kind in types), timedelta(0))
        earliest = train.time - walk - max(kind.reverse_time for kind in types)
        # An old move may be run as quickly or as slowly as the slack allows.
        comes = [
            (move.time, (move.until or move.time) + site.slack)
            for move in recovery.actions
            if isinstance(move, Move) and move.route[-1] == track
        ]
        comes += ((t.time, t.time) for t in site.arrivals if site.gateway_of(t).track == track)
        if self._rest.past.trace.end.get(track):
            return False
        return not any(first <= train.time and earliest <= last for first, last in comes)


def _covers(hours: Sequence[Hours], time: timedelta) -> bool:
    """Whether work that takes some time can begin at a moment. No hours means always."""
    return not hours or any(each.since <= time < each.until for each in hours)
