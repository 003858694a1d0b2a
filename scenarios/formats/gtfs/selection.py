"""Which of a feed's trips are wanted: by route and by date."""

from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date, timedelta

from attrs import frozen

from sidings.scenarios.core.errors import InputError, quoted, unknown, warn
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.formats.gtfs import fields
from sidings.scenarios.formats.gtfs.feed import Feed
from sidings.scenarios.formats.gtfs.services import Calendar
from sidings.scenarios.formats.gtfs.stops import printable
from sidings.scenarios.formats.tables.cells import folded

RAIL_TYPES = frozenset((0, 1, 2, 12, *range(100, 200), *range(300, 700), *range(900, 1000)))
"""Tram, metro, rail and monorail; and the extended codes for railways, urban railways and trams."""

_MODES: dict[str, Collection[int]] = {
    "monorail": (12, 405),
    "tram": (0, *range(900, 1000)),
    "metro": (1, *range(400, 700)),
    "rail": (2, *range(100, 200), *range(300, 400)),
    "bus": (3, *range(200, 300), *range(700, 800)),
}
"""The route types whose vehicles are of one kind. The first that fits counts."""


@frozen
class Route:
    """A line of `routes.txt`. Its `type` is the feed's code for the mode of transport."""

    id: str
    names: tuple[str, ...]
    """Its short name and its long one, where it has them."""
    type: int
    pool: str
    """Its mode, and its agency if the feed has several."""

    def __str__(self) -> str:
        return (*self.names, self.id)[0]


@frozen
class Listing:
    """A line of `trips.txt`, with the wanted days on which the trip runs, counted from 0."""

    route: Route
    service: str
    block: str
    number: str
    days: tuple[int, ...]


def read_routes(feed: Feed) -> dict[str, Route]:
    """Read the feed's routes, by their ids."""
    rows = feed.rows("agency.txt", (), ("agency_id", "agency_name"))
    agencies = {agency: printable(name or agency) for _, (agency, name) in rows}
    routes = {}
    optional = ("agency_id", "route_short_name", "route_long_name")
    for line, (name, code, agency, *titles) in feed.rows(
        "routes.txt", ("route_id", "route_type"), optional
    ):
        with feed.at("routes.txt", line):
            kind = fields.whole(code, "route_type")
        mode = next((mode for mode, kinds in _MODES.items() if kind in kinds), f"type {kind}")
        owner = "" if len(agencies) == 1 else agencies.get(agency, printable(agency))
        routes[name] = Route(name, tuple(filter(None, titles)), kind, f"{owner} {mode}".strip())
    return routes


def routes_named(name: str, routes: Collection[Route]) -> list[Route]:
    """The routes with this id, or else with this short or long name. Raises InputError if none."""
    found = [route for route in routes if route.id == name] or [
        route for route in routes if folded(name) in map(folded, (route.id, *route.names))
    ]
    if not found:
        raise unknown("route", name, dict.fromkeys(t for r in routes for t in (r.id, *r.names)))
    return found


def wanted_trips(
    feed: Feed,
    routes: dict[str, Route],
    day: date | None,
    days: int,
    names: Sequence[str],
    types: Collection[int] | None,
) -> dict[str, Listing]:
    """The trips that are to be imported, by their ids.

    Args:
        feed: The feed.
        routes: All its routes, by their ids.
        day: The first service day.
        days: How many days are wanted.
        names: The routes that the user has named; none for all.
        types: The route types wanted. Without names or types, rail is wanted.

    Raises:
        InputError: No trip is wanted on that day. The message names the dates that have some.
    """
    calendar = Calendar(feed)
    chosen = {route for name in names for route in routes_named(name, routes.values())}
    kinds = RAIL_TYPES if types is None and not names else types
    chosen = {r for r in chosen or routes.values() if kinds is None or r.type in kinds}
    if not chosen:
        present = listed(map(str, sorted({route.type for route in routes.values()})))
        problem = f"has no route of the types wanted; choose from {present} with --route-type"
        raise InputError(problem, source=feed.source)
    running: dict[str, tuple[int, ...]] = {}
    for number in range(days if day else 0):
        for service in calendar.services_on(_later(day or date.min, number)):
            running[service] = (*running.get(service, ()), number)
    known = calendar.known
    trips: dict[str, Listing] = {}
    services, seen, others, strays = set(), set(), Counter[Route](), []
    columns, optional = ("trip_id", "route_id", "service_id"), ("block_id", "trip_short_name")
    for line, (trip, route_id, service, *labels) in feed.rows("trips.txt", columns, optional):
        if trip in seen and (trip in trips or service in running):
            problem = f"{quoted(trip)} comes twice; give each trip its own id"
            raise feed.error(problem, "trips.txt", line, "trip_id")
        seen.add(trip)
        route = routes.get(route_id)
        if route is None or service not in known:
            strays.append(trip)
        elif route in chosen:
            services.add(service)
            if service in running:
                trips[trip] = Listing(route, service, labels[0], labels[1], running[service])
        elif service in running:
            others[route] += len(running[service])
    if not trips:
        problem = f"has no trips on {day}" if day else "needs a date, given with --date"
        problem += " on the routes wanted" if others else ""
        raise InputError(f"{problem}; {calendar.dates_in_words(services, day)}", source=feed.source)
    if others:
        when = "that day" if days == 1 else "those days"
        words = f"{counted(others.total(), 'trip')} of {when}, on {counted(len(others), 'route')}"
        kinds_left = listed(map(str, sorted({route.type for route in others})))
        warn(f"left out: {words} of type {kinds_left} ({listed(map(str, others))})", feed.source)
    left_out(feed, strays, "whose route or service is not in the feed")
    busy = {number for listing in trips.values() for number in listing.days}
    if idle := [str(_later(day or date.min, n)) for n in range(days) if n not in busy]:
        dates = calendar.dates_in_words(services, None)
        warn(f"no trip runs on {listed(idle)}; {dates}", feed.source)
    return trips


def _later(day: date, days: int) -> date:
    if (date.max - day).days < days:
        raise InputError("runs past the year 9999; give fewer", "days")
    return day + timedelta(days=days)


def left_out(feed: Feed, trips: Sequence[str], why: str) -> None:
    """Warn that some trips are left out, if there are any."""
    if trips:
        warn(f"left out: {counted(len(trips), 'trip')} {why} ({listed(trips)})", feed.source)
