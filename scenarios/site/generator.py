"""Seeded timetables for any site, even a bare layout."""

import math
from collections.abc import Mapping, Sequence
from datetime import timedelta
from random import Random

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, quoted, warn
from sidings.scenarios.core.words import listed
from sidings.scenarios.shunting.traffic import NIGHT, Run, Yard, generated_name, traffic
from sidings.scenarios.site.access import Access, access_from
from sidings.scenarios.site.layout import Gateway, Hours
from sidings.scenarios.site.scenario import SiteScenario
from sidings.scenarios.site.staff import DRIVE
from sidings.scenarios.site.stock import Task, Train, Unit, UnitType

_MINUTE, _DAY = timedelta(minutes=1), timedelta(days=1)

_DEFAULT_FILL = 0.5
"""The share of the parking length that is taken. More leaves fewer tracks free to pass through."""

_SPARE_MINUTES = 2
"""What the headway has beyond a move to a far track. Less gives more nights without a plan."""

_MOST_STRETCH = 4 * 60
"""The minutes by which the arrivals, and again the departures, may run on to keep the headway.

More lets larger nights through one throat, but a night and its morning must fit in a day.
"""

_TIME_TO_FACILITY = timedelta(minutes=30)
"""What a unit is allowed for the way to a task, and again back. Less gives harder nights."""

_USUAL_LENGTHS = {"short": 70, "long": 100}
"""The metres of the unit types that a bare layout gets."""

_MOST_ENDS_TRIED = 50
"""How many open track ends are tried as a bare layout's gateway. More is slower on a large one."""


def generate(
    site: SiteScenario,
    *,
    units: int | None = None,
    mix: Mapping[str, float] | None = None,
    fill: float | None = None,
    days: int = 1,
    seed: int = 0,
) -> SiteScenario:
    """A site's layout and rules with a random timetable. `sidings.generate` has the details."""
    site = completed(site)
    yard = _as_yard(site, is_shifted=units is None or fill is None)
    coming, going = traffic(yard, units, mix, fill, days, seed)
    facilities = [evolve(each, hours=_daily(each.hours, days)) for each in site.facilities]
    staff = [evolve(person, shifts=_daily(person.shifts, days)) for person in site.staff]
    empty = _emptied(evolve(site, facilities=facilities, staff=staff), coming[0].time)
    chance = Random(f"tasks {seed}")

    def arrival(run: Run) -> Train:
        leaves = min(each.time for each in going if each.time > run.time)
        own = []
        for name in run.units:
            tasks = _tasks_like_own(site, name, chance)
            own.append(Unit(name, tasks=[t for t in tasks if _has_time(empty, t, run, leaves)]))
        return Train(run.name, run.time, own, run.entrance)

    night = evolve(
        empty,
        name=generated_name(site.name, seed),
        arrivals=map(arrival, coming),
        departures=[Train(*run) for run in going],
    )
    _warn_of_missing_drivers(night)
    return night


def night_in(night: SiteScenario, site: SiteScenario) -> SiteScenario:
    """A night's trains at another site, where none may be late.

    A train whose gateway that site lacks takes the site's first.
    """

    def moved(train: Train) -> Train:
        is_known = train.gateway in site.gateway_named
        return train if is_known else evolve(train, gateway=site.gateways[0].name)

    return evolve(
        _emptied(site, night.start),
        name=night.name,
        unit_types=(dict(night.type_named) | dict(site.type_named)).values(),
        allow_late=False,
        arrivals=map(moved, night.arrivals),
        departures=map(moved, night.departures),
    )


def completed(site: SiteScenario) -> SiteScenario:
    """The site with a gateway and with unit types. Whatever has to be supplied gets a warning.

    Raises:
        InputError: No train could get from a gateway to a parking track.
    """
    if not site.gateways:
        gateway = _likeliest_gateway(site)
        where = f"the {gateway.side} end of {quoted(gateway.track)}"
        warn(f"the site has no gateway, so trains use {where}; to choose, give it gateways")
        site = evolve(site, gateways=[gateway])
    reached = (access_from(site, gateway, electric=False) for gateway in site.gateways)
    longest = max((way.longest for tracks in reached for way in tracks.values()), default=0)
    if not longest:
        problem = "no parking track can be reached from a gateway"
        raise InputError(f"{problem}; check the connections, and that each gateway has a length")
    if not site.unit_types:
        times = {"reverse_time": "0:03", "split_time": "0:02", "couple_time": "0:03"}
        scale = min(1, longest / max(_USUAL_LENGTHS.values()))
        types = [
            UnitType(name, max(0.01, math.floor(scale * length)), "unit", **times)  # type: ignore[arg-type]
            for name, length in _USUAL_LENGTHS.items()
        ]
        lengths = listed(f"{kind.length} m" for kind in types)
        warn(f"the site has no unit types, so units of {lengths} come; to choose, give it types")
        site = evolve(site, unit_types=types)
    return site


def _likeliest_gateway(site: SiteScenario) -> Gateway:
    """The open track end from which the longest trains reach the most track.

    Ends of tracks without parking go first, since those are meant for running.
    """
    ends = [
        Gateway(track.name, track.name, side)
        for track in sorted(site.tracks, key=lambda track: (track.parking, -track.length))
        for side, neighbours in (("A", track.a), ("B", track.b))
        if all(site.part_named[name].type == "buffer" for name in neighbours)
    ]
    if not ends:
        raise InputError("is empty, and no track has an open end; add a gateway", "gateways")

    def merit(gateway: Gateway) -> tuple[int, bool, float]:
        reached = access_from(site, gateway, electric=False)
        reached.pop(gateway.track, None)
        time = sum(way.seconds for way in reached.values()) / max(1, len(reached))
        return bool(reached), not site.part_named[gateway.track].parking, len(reached) / (1 + time)

    return max(ends[:_MOST_ENDS_TRIED], key=merit)


def _as_yard(site: SiteScenario, is_shifted: bool) -> Yard:
    """What the traffic must suit. If it `is_shifted`, the night begins with the site's own.

    Only the gateways are used that share a parking track with the one that reaches most.
    """
    reach = {
        (gateway.name, electric): access_from(site, gateway, electric)
        for gateway in site.gateways
        for electric in (False, True)
    }
    main = max((reach[name, False] for name in site.gateway_named), key=len)
    entrances = [name for name in site.gateway_named if reach[name, False].keys() & main.keys()]

    def longest(tracks: Mapping[str, Access]) -> float:
        return max((way.longest for way in tracks.values()), default=0)

    tracks = {name for entrance in entrances for name in reach[entrance, False]}
    tracks = tracks - {gateway.track for gateway in site.gateways} or tracks
    times = sorted(way.seconds for way in main.values())
    headway = math.ceil(times[3 * len(times) // 4] / 60) + _SPARE_MINUTES
    if drivers := [person for person in site.staff if DRIVE in person.skills]:
        headway += math.ceil(site.walking_time / _MINUTE / len(drivers))
    first = min((train.time for train in site.arrivals), default=None)
    morning = NIGHT[1][1] - NIGHT[1][0] + _MOST_STRETCH
    return Yard(
        types=site.type_named,
        entrances=entrances,
        longest={
            name: {kind.name: longest(reach[name, kind.electric]) for kind in site.unit_types}
            for name in entrances
        },
        length=sum(site.part_named[name].length for name in tracks),
        usual_fill=_DEFAULT_FILL,
        headway=headway,
        most_units=limits.SITE_UNITS,
        # Trains have a unit and a half on average.
        most_a_night=max(1, 3 * morning // (2 * headway)),
        shift=first // _MINUTE - NIGHT[0][0] if first is not None and is_shifted else 0,
        stretch=_MOST_STRETCH,
    )


def _emptied(site: SiteScenario, first_train: timedelta) -> SiteScenario:
    """The site without its trains and its end, and with a start that is early enough."""
    return evolve(
        site,
        start=min(site.start, first_train),
        end=None,
        standing=(),
        arrivals=(),
        departures=(),
        remaining=(),
        recovery=None,
    )


def _daily(hours: Sequence[Hours], days: int) -> list[Hours]:
    """Some hours, and the same again on each further day."""
    return [Hours(h.since + day * _DAY, h.until + day * _DAY) for day in range(days) for h in hours]


def _tasks_like_own(site: SiteScenario, type_name: str, chance: Random) -> tuple[Task, ...]:
    """The tasks of a random one of the site's own units, of the same type if it has any."""
    own = list(site.fleet.values())
    alike = [unit for unit in own if unit.type.name == type_name] or own
    return chance.choice(alike).tasks if alike else ()


def _has_time(site: SiteScenario, task: Task, arrival: Run, leaves: timedelta) -> bool:
    """Whether some facility is open for a task between an arrival and the next departure."""
    since, until = arrival.time + _TIME_TO_FACILITY, leaves - _TIME_TO_FACILITY
    return any(
        min(until, hours.until) - max(since, hours.since) >= task.time
        for facility in site.facilities
        if task.name in facility.tasks
        for hours in facility.hours or [Hours(arrival.time, leaves)]
    )


def _warn_of_missing_drivers(night: SiteScenario) -> None:
    """Warn of the trains that run while no driver is at work."""
    drivers = [person for person in night.staff if DRIVE in person.skills]
    if not drivers or not all(person.shifts for person in drivers):
        return
    shifts = [shift for person in drivers for shift in person.shifts]
    trains = (*night.arrivals, *night.departures)
    if alone := [t for t in trains if not any(s.since <= t.time <= s.until for s in shifts)]:
        names = listed(f"{train.name} ({night.when(train.time)})" for train in alone)
        warn(f"no driver is at work for {names}; lengthen the shifts")
