"""A diagrams scenario from a feed and the user's choices."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from datetime import date, timedelta
from typing import Any

from attrs import evolve

from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, quoted, unknown, warn
from sidings.scenarios.core.files import FilePath
from sidings.scenarios.core.limits import UNITS_IN_A_TRAIN
from sidings.scenarios.core.network import Seats
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.diagrams import DiagramsScenario, EmptyRun, Station, Trip, UnitType
from sidings.scenarios.formats.gtfs import choices
from sidings.scenarios.formats.gtfs.copies import without_copies
from sidings.scenarios.formats.gtfs.distances import Distances
from sidings.scenarios.formats.gtfs.feed import Feed, opened
from sidings.scenarios.formats.gtfs.links import Link, read_links, turns_in_blocks
from sidings.scenarios.formats.gtfs.selection import read_routes, wanted_trips
from sidings.scenarios.formats.gtfs.stations import station_names
from sidings.scenarios.formats.gtfs.stops import NEAR_METRES, Stops, printable
from sidings.scenarios.formats.gtfs.timetable import STOP_TIMES, Journey, read_journeys
from sidings.scenarios.formats.gtfs.trips import (
    connections_of,
    marked_for_period,
    pools_of,
    trips_of,
    with_room_for_portions,
    within_one_period,
)
from sidings.scenarios.formats.tables import typed
from sidings.scenarios.formats.tables.cells import Reading, Renaming

FROM_TIMETABLE = "timetable"
"""The value of `empty_runs` that asks for them to be worked out from the feed's trips."""
_ONE_TYPE = DiagramsScenario(unit_types=(UnitType("unit"),))
_MOST_DAYS = 366


def import_gtfs(
    feed: FilePath,
    *,
    date: str | date | None = None,
    days: int = 1,
    cyclic: bool = False,
    turnaround: str | timedelta | None = None,
    routes: Iterable[str] = (),
    route_types: Iterable[int] | None = None,
    rules: DiagramsScenario | None = None,
    fleet: FilePath | None = None,
    demand: FilePath | int | None = None,
    empty_runs: FilePath | None = None,
    max_units: int | None = None,
    merge_within: float = 0,
    one_pool: bool = False,
    encoding: str | None = None,
    columns: Renaming | None = None,
    sheets: Renaming | None = None,
    progress: Callable[[str], object] | None = None,
) -> DiagramsScenario:
    """Read some service days of a GTFS feed. Each thing that is left out is an InputWarning.

    Args:
        feed: A zip file or a folder.
        date: The first service day. Without it, the error names the dates that have service.
        days: How many days to read.
        cyclic: Whether those days repeat, so that a plan must end as it began.
        turnaround: The mandatory time from an arrival to a departure.
        routes: The ids or names of the routes to take; by default all of the route types.
        route_types: By default all that run on rails, or any type if `routes` are named.
        rules: A scenario whose fleet, limits, turnarounds, prices and empty runs are taken over.
        fleet: A table of unit types, with their count and routes.
        demand: The seats wanted on every trip, or a table of them by route and time.
        empty_runs: A table of them, or `timetable` to run as fast as the quickest trip.
        max_units: The most units in a train; by default the fewest that the demand allows, and
            with `cyclic` one more, so that spare units can ride back.
        merge_within: Terminal stops this many metres apart, or less, are one station.
        one_pool: Whether a unit may run the trips of every mode and agency.
        encoding: The code page of files that are not Unicode.
        columns: For the tables, as in `import_tables`.
        sheets: For the tables, as in `import_tables`.
        progress: Called with a line of text as a large file is read.

    Returns:
        A scenario with a trip for each journey, from its first stop to its last.

    Raises:
        InputError: The feed is broken, or has no trips of that kind on that date.
    """
    day = _checked("date", values.day, _with_dashes(date))
    span = _checked("days", _number_of_days, days) or 1
    period = timedelta(days=span) if _checked("cyclic", values.flag, cyclic) else None
    is_one_pool = _checked("one_pool", values.flag, one_pool)
    names = _checked("routes", values.names, routes)
    types = _checked("route_types", lambda v: {*map(values.count, values.items(v))}, route_types)
    reach = _checked("merge_within", values.distance, merge_within)
    given = {
        "turnaround": _checked("turnaround", typed.period, turnaround),
        "max_units": max_units,
    }
    base = _ONE_TYPE if rules is None else rules
    if not isinstance(base, DiagramsScenario):
        raise InputError('is not a scenario of kind "diagrams"; give one', "rules")
    reading = Reading(encoding, columns=columns, sheets=sheets)
    with opened(feed, encoding, progress) as files:
        for name in ("routes.txt", "stops.txt", STOP_TIMES):
            if not files.has(name):
                raise InputError(f"has no {name}; give a whole feed", source=files.source)
        all_routes, stops = read_routes(files), Stops(files)
        wanted = wanted_trips(files, all_routes, day, span, names, types)
        journeys = read_journeys(files, wanted, stops, day)
        if not journeys:
            raise InputError(f"has no trip with stops and times on {day}", source=files.source)
        journeys = marked_for_period(journeys, period) if period else journeys
        journeys, originals = without_copies(journeys, stops, files.source)
        links = read_links(files, journeys, originals, stops, period)
        title = _title(files)
    turns = [*links, *turns_in_blocks(journeys, stops)]
    station_of = _terminals(journeys, turns, stops, reach, files.source)
    distances = Distances(journeys, stops, files.source)
    fields: dict[str, Any] = {"stations": _stations(base, station_of.values(), stops)}
    unit_types: Sequence[UnitType] = base.unit_types
    allowed: Mapping[str, Collection[str]] = {}
    if fleet is not None:
        unit_types, fields["fleet"], allowed = choices.read_fleet(fleet, all_routes, reading)
    demands = choices.read_demand(demand, journeys, all_routes, reading)
    if any(demands) and not any(unit_type.seats for unit_type in unit_types):
        raise InputError("needs unit types with seats; give them with --fleet or --rules", "demand")
    if empty_runs == FROM_TIMETABLE:
        fields["empty_runs"] = _timetabled_runs(journeys, stops, distances, station_of)
    elif empty_runs is not None:
        fields["empty_runs"] = choices.read_empty_runs(empty_runs, station_of.values(), reading)
    pools = {} if is_one_pool else pools_of(journeys, turns)
    with inside(source=files.source):
        trips = trips_of(journeys, stops, distances, station_of, demands, allowed, pools)
    if base.max_units is None and base.max_cars is None and max_units is None:
        fewest = _fewest_units(demands, unit_types)
        fields["max_units"] = min(UNITS_IN_A_TRAIN, fewest + bool(period))
        trips = with_room_for_portions(trips, links, fewest)
    fields |= {name: value for name, value in given.items() if value is not None}
    turn = fields.get("turnaround", base.turnaround)
    fields["connections"] = connections_of(links, turn)
    fields["trips"] = within_one_period(trips, period) if period else trips
    _warn_of_dead_ends(trips, stops, station_of, files.source)
    _warn_of_standing_times(journeys, turn, files.source)
    name = f"{title} {day}".strip() + (f", {span} days" if span > 1 else "")
    return evolve(base, name=name, date=day, unit_types=unit_types, period=period, **fields)


def _number_of_days(value: int) -> int:
    if (days := values.at_least_one(value)) > _MOST_DAYS:
        raise InputError(f"is over the limit of {_MOST_DAYS}; give fewer")
    return days


def _checked(name: str, check: Callable[[Any], Any], value: object) -> Any:
    """The argument called `name` after its check, or None if it was not given."""
    with inside(name):
        return None if value is None else check(value)


def _with_dashes(day: str | date | None) -> str | date | None:
    if isinstance(day, str) and len(day) == 8 and day.isdecimal():
        return f"{day[:4]}-{day[4:6]}-{day[6:]}"
    return day


def _title(feed: Feed) -> str:
    """The name of the feed's agency, if it has just one."""
    names = [name for _, (name,) in feed.rows("agency.txt", (), ["agency_name"])]
    return printable(names[0]) if len(names) == 1 else ""


def _terminals(
    journeys: Sequence[Journey], turns: Sequence[Link], stops: Stops, reach: float, source: str
) -> dict[str, str]:
    """The station of each stop at which trips begin or end. Warns of those that are a guess.

    Where the feed's own trains turn from one stop to another near it, the two are one station.
    """
    ends = {journey.calls[end].stop for journey in journeys for end in (0, -1)}
    joined = sorted({(link.before.calls[-1].stop, link.after.calls[0].stop) for link in turns})
    station_of = station_names(stops, ends, reach, joined)
    parents = defaultdict(set)
    for stop, station in station_of.items():
        parents[station].add(stops.station_of(stop))
    if not reach and (merged := sorted(name for name, own in parents.items() if len(own) > 1)):
        words = f"{counted(len(merged), 'place')} ({listed(merged)})"
        warn(f"at {words}, stops that lie close together are taken as one station", source)
    return station_of


def _stations(base: DiagramsScenario, terminals: Iterable[str], stops: Stops) -> list[Station]:
    """The day's terminals, and the stations that the rules in `base` name.

    The rules' stations must be in the feed, though not all need be terminals on this day.
    """
    stations = {name: Station(name) for name in sorted(terminals)}
    named = [station.name for station in base.stations]
    named += [rule.station for rule in base.turnarounds if rule.station]
    named += [rule.station for rule in base.length_turnarounds if rule.station]
    named += [end for run in base.empty_runs for end in (run.origin, run.destination)]
    if idle := [name for name in dict.fromkeys(named) if name not in stations]:
        titles = stops.titles()
        for name in idle:
            if name not in titles or any(each.startswith(f"{name} (") for each in stations):
                raise unknown("station", name, stations, "rules")
        warn(f"no trip begins or ends at {listed(map(quoted, idle))}, so their rules are idle")
    stations |= {name: Station(name) for name in idle} | {s.name: s for s in base.stations}
    return list(stations.values())


def _fewest_units(demands: Iterable[Seats], unit_types: Sequence[UnitType]) -> int:
    """How many units of the smallest type it takes to seat the greatest demand."""

    def total(seats: Seats) -> int:
        return seats if isinstance(seats, int) else sum(seats.values())

    smallest = min((total(t.seats) for t in unit_types if total(t.seats)), default=1)
    return min(UNITS_IN_A_TRAIN, max(1, math.ceil(max(map(total, demands)) / smallest)))


def _timetabled_runs(
    journeys: Sequence[Journey], stops: Stops, distances: Distances, station_of: Mapping[str, str]
) -> list[EmptyRun]:
    """An empty run between every two terminals of one trip, as fast as the quickest trip."""
    terminals = {stops.station_of(stop): name for stop, name in station_of.items()}
    quickest: dict[tuple[str, str], tuple[int, Journey, int, int]] = {}
    for journey in {id(journey.calls): journey for journey in journeys}.values():
        calls = [
            (index, terminals[station], call.arrives, call.departs)
            for index, call in enumerate(journey.calls)
            if (station := stops.station_of(call.stop)) in terminals
            if call.arrives is not None and call.departs is not None
        ]
        for number, (first, origin, _, departs) in enumerate(calls):
            for last, destination, arrives, _ in calls[number + 1 :]:
                time, known = arrives - departs, quickest.get((origin, destination))
                if origin != destination and time > 0 and (known is None or time < known[0]):
                    quickest[origin, destination] = (time, journey, first, last)
    return [
        EmptyRun(
            *ends,
            timedelta(seconds=time),
            km=round(distances.along(journey)[last] - distances.along(journey)[first], 1),
        )
        for ends, (time, journey, first, last) in sorted(quickest.items())
    ]


def _warn_of_dead_ends(
    trips: Sequence[Trip], stops: Stops, station_of: Mapping[str, str], source: str
) -> None:
    """Warn of stations that no trip leaves, where trips leave close by.

    A feed without parent stations may have one stop for arrivals and another for departures.
    """
    origins, destinations = {t.origin for t in trips}, {t.destination for t in trips}
    stop_at = {name: stop for stop, name in station_of.items()}
    split = [
        name
        for name in sorted(destinations - origins)
        if any(stops.are_near(stop_at[name], stop_at[other]) for other in origins)
    ]
    if split:
        warn(
            f"no trip leaves {counted(len(split), 'station')} ({listed(split)}), but some leave "
            f"close by; if that is the same place, give --merge-within {NEAR_METRES}",
            source,
        )


def _warn_of_standing_times(journeys: Sequence[Journey], turn: timedelta, source: str) -> None:
    """Warn of trips that the feed has standing at a terminal for longer than a train may turn."""
    standing: dict[str, int] = {}
    for journey in journeys:
        for call in (journey.calls[0], journey.calls[-1]):
            seconds = (call.departs or 0) - (call.arrives or 0)
            if seconds > max(60, turn.total_seconds()):
                standing[journey.source.trip] = max(seconds, standing.get(journey.source.trip, 0))
    if standing:
        warn(
            f"the first or last stop of {counted(len(standing), 'trip')} ({listed(standing)}) "
            f"lasts up to {math.ceil(max(standing.values()) / 60)} min, which is more than the "
            "turnaround, so two trips of a unit may overlap there; if that time is needed, give "
            "a longer turnaround",
            source,
        )
