"""Cut a site's timetable where no lateness can help: for want of units, of room or of gateway."""

from collections import Counter
from collections.abc import Collection, Sequence

from attrs import evolve

from sidings.scenarios.core.values import centimetres
from sidings.scenarios.site import Depart, Remaining, SiteScenario, Train, Unit
from sidings.site.replan.rest import allows_standing


def within_means(site: SiteScenario) -> SiteScenario:
    """The site without the arrivals that it cannot take, and the places that it cannot fill.

    An arrival is turned away if it does not fit its gateway, or if its units are spare and there
    is no room to leave them. What is past in a recovery is not touched.
    """
    unfit = [train for train in site.arrivals if not _fits_gateway(site, train, train.units)]
    cut = with_fillable_places(site, {train.name for train in unfit})
    return with_fillable_places(cut, _without_room(cut))


def with_fillable_places(site: SiteScenario, turned_away: Collection[str] = ()) -> SiteScenario:
    """The site without some arrivals, and with only those places in trains that units can fill.

    A place that demands a unit has the first claim on it. Departures go before the trains that
    remain, and early ones before late ones. In a recovery, a place whose planned unit is lost
    goes after the others.
    """
    arrivals = [train for train in site.arrivals if train.name not in turned_away]
    fleet = evolve(site, arrivals=arrivals, departures=(), remaining=()).fleet
    failed = site.recovery.failed if site.recovery else ()
    old_plan = site.recovery.actions if site.recovery else ()
    planned = {action.train: action.units for action in old_plan if isinstance(action, Depart)}
    past = site.recovery.past_trains if site.recovery else ()
    trains: list[Train | Remaining] = [*site.departures, *site.remaining]

    def claim(place: tuple[int, int]) -> tuple[object, ...]:
        train, position = trains[place[0]], place[1]
        is_open = train.units[position].id is None
        if isinstance(train, Remaining):
            return True, is_open, True
        old = planned.get(train.name, ())[position : position + 1]
        is_lost = any(unit in failed or unit not in fleet for unit in old)
        return train.name not in past, is_open, False, is_lost, train.time

    sound = Counter(unit.type.name for unit in fleet.values() if unit.id not in failed)
    broken = Counter(unit.type.name for unit in fleet.values() if unit.id in failed)
    kept: list[dict[int, Unit]] = [{} for _ in trains]
    places = ((n, position) for n, each in enumerate(trains) for position in range(len(each.units)))
    for number, position in sorted(places, key=claim):
        train, slot = trains[number], trains[number].units[position]
        stock = broken if slot.id in failed else sound
        if isinstance(train, Train):
            if slot.id in failed or not _fits_gateway(site, train, [*kept[number].values(), slot]):
                continue
        elif slot.id is None and broken[slot.type]:
            stock = broken
        if stock[slot.type] and (slot.id is None or slot.id in fleet):
            stock[slot.type] -= 1
            kept[number][position] = slot
    left = [
        evolve(train, units=[own[position] for position in sorted(own)])
        for train, own in zip(trains, kept, strict=True)
        if own
    ]
    return evolve(
        site,
        arrivals=arrivals,
        departures=[train for train in left if isinstance(train, Train)],
        remaining=[train for train in left if isinstance(train, Remaining)],
    )


def length_of(site: SiteScenario, units: Sequence[Unit]) -> int:
    """The length of some units together, in centimetres."""
    return sum(centimetres(site.type_named[unit.type].length) for unit in units)


def _fits_gateway(site: SiteScenario, train: Train, units: Sequence[Unit]) -> bool:
    track = site.part_named[site.gateway_of(train).track]
    has_current = track.electrified or not any(site.type_named[u.type].electric for u in units)
    return has_current and length_of(site, units) <= centimetres(track.length)


def _without_room(site: SiteScenario) -> set[str]:
    """The last arrivals of spare units, as far as those that stay outgrow the parking tracks."""
    room = sum(centimetres(t.length) for t in site.tracks if allows_standing(site, t.name))
    leaving = [slot for train in site.departures for slot in train.units]
    wanted = [*leaving, *(slot for train in site.remaining for slot in train.units)]
    spare = Counter(unit.type.name for unit in site.fleet.values())
    spare.subtract(slot.type for slot in wanted)
    demanded = {slot.id for slot in wanted}
    excess = sum(centimetres(unit.type.length) for unit in site.fleet.values())
    excess -= length_of(site, leaving) + room
    past = site.recovery.past_trains if site.recovery else ()
    arrivals = [(t, ids) for t, ids in site.lineups if isinstance(t, Train) and t.name not in past]
    turned_away = set()
    for train, ids in sorted(arrivals, key=lambda each: -each[0].time):
        types = Counter(unit.type for unit in train.units)
        if excess > 0 and types <= +spare and demanded.isdisjoint(ids):
            turned_away.add(train.name)
            spare.subtract(types)
            excess -= length_of(site, train.units)
    return turned_away
