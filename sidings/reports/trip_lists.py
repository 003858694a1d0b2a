"""The lists that the kinds with a network share: each unit's trips, and each station's trains."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import NamedTuple

from sidings.reports.network import names_of, shown_as
from sidings.reports.table import Listing, Table, Time
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core.network import Trip
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted


class Leg(NamedTuple):
    """A trip, an empty run or a visit to a depot, as a line in the list of a unit or a station.

    `units` has the whole train, and `names` the further names by which a search finds it.
    """

    begin: int
    end: int
    what: str
    origin: str
    destination: str
    units: Sequence[str]
    line: str = ""
    names: Sequence[str] = ()
    is_trip: bool = False


def trip_legs(trips: Iterable[Trip], compositions: Mapping[str, Sequence[str]]) -> list[Leg]:
    """Make a leg of each trip that has units."""
    return [
        Leg(
            seconds(trip.departs),
            seconds(trip.arrives),
            shown_as(trip),
            trip.origin,
            trip.destination,
            compositions[trip.name],
            trip.line or "",
            names_of(trip),
            is_trip=True,
        )
        for trip in trips
        if compositions.get(trip.name)
    ]


def lists(
    legs: Sequence[Leg], types: Mapping[str, str], stations: Iterable[str], first_day: date | None
) -> dict[str, list[Listing]]:
    """List the legs by unit and by station. `types` has the type of each unit."""
    of_unit: dict[str, list[Leg]] = {unit: [] for unit in types}
    at_station: dict[str, list[tuple[int, bool, Leg]]] = {name: [] for name in sorted(stations)}
    for leg in sorted(legs, key=lambda leg: (leg.begin, leg.end)):
        for unit in dict.fromkeys(leg.units):
            of_unit[unit].append(leg)
        if leg.is_trip or leg.origin != leg.destination:
            at_station.setdefault(leg.origin, []).append((leg.begin, True, leg))
            at_station.setdefault(leg.destination, []).append((leg.end, False, leg))
    is_mixed = len(set(types.values())) > 1
    return {
        "By unit": [
            _of_unit(unit, own, types, is_mixed, first_day) for unit, own in of_unit.items()
        ],
        "By station": [
            _of_station(name, calls, types, first_day)
            for name, calls in at_station.items()
            if calls
        ],
    }


def filters(
    trips: Sequence[Trip], types: Iterable[str], stations: Iterable[str]
) -> dict[str, list[str]]:
    """Return the names by which the page of a network can be filtered."""
    lines = sorted({trip.line for trip in trips if trip.line})
    return {"Line": lines, "Station": sorted(stations), "Type": list(types)}


def _names(leg: Leg, types: Mapping[str, str]) -> list[str]:
    of_units = (*leg.units, *(types[unit] for unit in leg.units))
    return list(dict.fromkeys((*leg.names, leg.origin, leg.destination, *of_units)))


def _of_unit(
    unit: str, legs: Sequence[Leg], types: Mapping[str, str], is_mixed: bool, first_day: date | None
) -> Listing:
    """List a unit's legs. Those that are no trips stand out. A mixed fleet needs its type."""
    rows = [
        (
            Time.of(leg.begin, first_day),
            leg.what,
            leg.line,
            leg.origin,
            leg.destination,
            Time.of(leg.end, first_day),
            " + ".join(other for other in leg.units if other != unit),
        )
        for leg in legs
    ]
    header = ("Departs", "Train", "Line", "From", "To", "Arrives", "With")
    stressed = {index for index, leg in enumerate(legs) if not leg.is_trip}
    summary = counted(len(legs) - len(stressed), "trip")
    if is_mixed:
        summary = f"{types[unit]}, {summary}"
    if legs:
        begins, ends = day_clock(legs[0].begin, first_day), day_clock(legs[-1].end, first_day)
        summary += f", from {legs[0].origin} at {begins} to {legs[-1].destination} at {ends}"
    table = Table(header, rows, stressed, [_names(leg, types) for leg in legs])
    return Listing(unit, summary, table.without_empty_columns())


def _of_station(
    station: str,
    calls: Iterable[tuple[int, bool, Leg]],
    types: Mapping[str, str],
    first_day: date | None,
) -> Listing:
    """List the trains that begin or end at a station. Each call says whether its leg leaves."""
    ordered = sorted(calls, key=lambda call: call[:2])
    rows = [
        (
            Time.of(time, first_day),
            f"departs to {leg.destination}" if leaves else f"arrives from {leg.origin}",
            leg.what,
            leg.line,
            " + ".join(f"{unit} ({types[unit]})" for unit in leg.units),
        )
        for time, leaves, leg in ordered
    ]
    departures = sum(leaves for _, leaves, _ in ordered)
    summary = f"{counted(len(rows) - departures, 'arrival')}, {counted(departures, 'departure')}"
    names = [_names(leg, types) for _, _, leg in ordered]
    table = Table(("Time", "Action", "Train", "Line", "Units"), rows, names=names)
    return Listing(station, summary, table.without_empty_columns())
