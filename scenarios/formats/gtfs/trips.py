"""Turns a feed's journeys and links into the trips and connections of a scenario."""

import re
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.limits import UNITS_IN_A_TRAIN
from sidings.scenarios.core.network import Seats
from sidings.scenarios.diagrams import Connection, Stop, Trip
from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.distances import Distances
from sidings.scenarios.formats.gtfs.links import Link
from sidings.scenarios.formats.gtfs.stops import Stops, printable
from sidings.scenarios.formats.gtfs.timetable import Journey

_MOST_STOPS = 120_000
"""With more calls on the way, none are kept, so that the scenario's file stays within its limit."""

_LONGEST_PLAIN_NAME = 8
"""A trip with a longer name and no train number is shown by its line and its time."""


def trips_of(
    journeys: Sequence[Journey],
    stops: Stops,
    distances: Distances,
    station_of: Mapping[str, str],
    demands: Sequence[Seats],
    allowed: Mapping[str, Collection[str]],
    pools: Mapping[str, str],
) -> list[Trip]:
    """A trip for each journey.

    Args:
        journeys: The journeys.
        stops: The feed's stops.
        distances: The kilometres of the journeys.
        station_of: The station of each terminal stop.
        demands: The seats wanted on each journey.
        allowed: The routes of each type that is limited to some.
        pools: The pool for each that the routes have. It is empty if units may run every route.
    """
    has_stops = sum(len(journey.calls) - 2 for journey in journeys) <= _MOST_STOPS

    def calls_on_the_way(journey: Journey) -> Iterable[Stop]:
        latest = journey.departs
        for call, km in zip(journey.calls[1:-1], distances.along(journey)[1:-1], strict=True):
            if (
                call.departs is not None
                and latest <= call.departs + journey.shift <= journey.arrives
            ):
                latest = call.departs + journey.shift
                station = station_of.get(call.stop) or stops.title(call.stop)
                yield Stop(station, timedelta(seconds=latest), km=round(km, 1))

    trips = []
    for journey, demand in zip(journeys, demands, strict=True):
        route = journey.listing.route
        trips.append(
            Trip(
                journey.name,
                station_of[journey.calls[0].stop],
                station_of[journey.calls[-1].stop],
                timedelta(seconds=journey.departs),
                timedelta(seconds=journey.arrives),
                km=round(distances.along(journey)[-1], 1),
                demand=demand,
                barred=[name for name, own in allowed.items() if route.id not in own],
                number=_number(journey),
                line=printable(str(route)) or None,
                stops=calls_on_the_way(journey) if has_stops else (),
                pool=pools.get(route.pool),
            )
        )
    return trips


def _number(journey: Journey) -> str | None:
    """What people call a train, or None if its name will do."""
    listing = journey.listing
    if number := printable(listing.number):
        return re.sub(r"^([0-9]+)\.0$", r"\1", number)  # A spreadsheet makes 3561.0 of 3561.
    if len(journey.name) <= _LONGEST_PLAIN_NAME:
        return None
    return f"{printable(str(listing.route))} {fields.clock(journey.departs % DAY)[:5]}".strip()


def pools_of(journeys: Sequence[Journey], shared: Iterable[Link]) -> dict[str, str]:
    """The pool for each agency and mode, or nothing if all are one.

    Those between which the feed's own trains pass, by the links in `shared`, are one pool.
    """
    members = {pool: {pool} for pool in {journey.listing.route.pool for journey in journeys}}
    for before, after, _ in shared:
        one, other = members[before.listing.route.pool], members[after.listing.route.pool]
        if one is not other:
            one |= other
            members.update(dict.fromkeys(other, one))
    pools = {pool: min(own) for pool, own in members.items()}
    return pools if len(set(pools.values())) > 1 else {}


def connections_of(links: Iterable[Link], turnaround: timedelta) -> list[Connection]:
    """A connection for each link. One without time to turn is always a through train."""
    return [
        Connection(
            before.name,
            after.name,
            "through"
            if is_through or 0 <= after.departs - before.arrives < turnaround.total_seconds()
            else "required",
        )
        for before, after, is_through in links
    ]


def with_room_for_portions(trips: Sequence[Trip], links: Sequence[Link], most: int) -> list[Trip]:
    """The trips, where a train that divides or joins may have `most` units for each portion."""
    portions: dict[str, int] = defaultdict(lambda: 1)
    for order in (-1, 1):
        others = defaultdict(list)
        for link in links:
            own, other = (link.before, link.after)[::-order]
            others[own.name].append(other.name)
        # A trunk carries the portions of all its branches, so the branches are counted first.
        counts: dict[str, int] = {}
        for trip in trips[::order]:
            counts[trip.name] = sum(counts.get(name, 1) for name in others[trip.name]) or 1
            portions[trip.name] = max(portions[trip.name], counts[trip.name])
    return [
        evolve(trip, max_units=min(UNITS_IN_A_TRAIN, most * portions[trip.name]))
        if portions[trip.name] > 1
        else trip
        for trip in trips
    ]


def marked_for_period(journeys: Sequence[Journey], period: timedelta) -> list[Journey]:
    """The journeys, each with the whole periods by which it departs after the first."""
    first, length = min(journey.departs for journey in journeys), int(period.total_seconds())
    return [
        evolve(j, source=j.source._replace(periods_back=(j.departs - first) // length))
        for j in journeys
    ]


def within_one_period(trips: Sequence[Trip], period: timedelta) -> list[Trip]:
    """The trips, with those that depart a period or more after the first moved back by periods."""
    first = min(trip.departs for trip in trips)

    def moved(trip: Trip) -> Trip:
        if not (back := (trip.departs - first) // period * period):
            return trip
        stops = [evolve(stop, time=stop.time - back) for stop in trip.stops]
        return evolve(trip, departs=trip.departs - back, arrives=trip.arrives - back, stops=stops)

    return sorted(map(moved, trips), key=lambda trip: (trip.departs, trip.name))
