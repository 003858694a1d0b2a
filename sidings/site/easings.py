"""The changes to a site, its staff or its hours that may give a night a plan."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from itertools import count
from typing import NamedTuple

from attrs import evolve

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.values import centimetres
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.site import Hours, Person, SiteScenario
from sidings.scenarios.site.staff import DRIVE
from sidings.site.shortages import length_of

_MINUTE = timedelta(minutes=1)

# The largest amounts that are tried. Larger ones cure worse nights, but hardly anybody could grant
# them, and each doubling costs another solve.
_MOST_MINUTES = 480
_MOST_PEOPLE = 8
_MOST_PLACES = 4
_MOST_METRES = 256


class Easing(NamedTuple):
    """One kind of cure: its code, the most of it, and the site and the words for an amount."""

    code: str
    most: int
    eased: Callable[[int], SiteScenario]
    words: Callable[[int], str]

    @property
    def modest(self) -> int:
        """An amount that a depot might grant, to be tried if there is time for only one."""
        return self.most if self.code == "lengthen-gateways" else max(1, self.most // 8)


def easings(site: SiteScenario) -> list[Easing]:
    """Every kind of cure that would change this site, the cheapest for a depot first."""
    return [easing for easing in _all_easings(site) if _changes_anything(site, easing)]


def _changes_anything(site: SiteScenario, easing: Easing) -> bool:
    """Whether an easing makes a difference to the site, and keeps it within the limits."""
    with suppress(InputError):
        return easing.eased(easing.most) != site
    return False


def _all_easings(site: SiteScenario) -> Iterator[Easing]:
    yield from _of_rules(site)
    yield from _of_staff(site)
    yield Easing(
        "longer-hours",
        _MOST_MINUTES,
        lambda minutes: evolve(
            site, facilities=[evolve(f, hours=_widened(f.hours, minutes)) for f in site.facilities]
        ),
        lambda minutes: f"open the facilities {minutes} min earlier, and close them as much later",
    )
    if any(unit.tasks for unit in site.fleet.values()):
        yield Easing(
            "facility-capacity",
            _MOST_PLACES,
            lambda more: evolve(
                site, facilities=[evolve(f, capacity=f.capacity + more) for f in site.facilities]
            ),
            lambda more: f"let each facility work on {counted(more, 'more train')} at once",
        )
    if (end := site.end) is not None:
        yield Easing(
            "later-end",
            _MOST_MINUTES,
            lambda minutes: evolve(site, end=end + minutes * _MINUTE),
            lambda minutes: f"end the night {minutes} min later",
        )
    yield from _of_lengths(site)


def _of_rules(site: SiteScenario) -> Iterator[Easing]:
    """The cures that have no amount."""

    def once(code: str, words: str, eased: SiteScenario) -> Easing:
        return Easing(code, 1, lambda _: eased, lambda _: words)

    gateways = [
        gateway if site.part_named[gateway.track].parking else evolve(gateway, waiting=True)
        for gateway in site.gateways
    ]
    words = "let trains wait on the gateways: set their waiting"
    yield once("allow-waiting", words, evolve(site, gateways=gateways))
    words = "release routes part by part: set sectional_release"
    yield once("sectional-release", words, evolve(site, sectional_release=True))
    words = "allow any shunting: set simple_shunting to false"
    yield once("free-shunting", words, evolve(site, simple_shunting=False))
    sudden = site.recovery.closed if site.recovery else ()
    closed = listed(dict.fromkeys(closure.part for closure in (*site.closures, *sudden)))
    recovery = site.recovery and evolve(site.recovery, closed=())
    yield once("open-parts", f"do not close {closed}", evolve(site, closures=(), recovery=recovery))
    passing = listed(dict.fromkeys(traffic.name for traffic in site.passing))
    yield once("divert-traffic", f"keep {passing} off the site", evolve(site, passing=()))


def _of_staff(site: SiteScenario) -> Iterator[Easing]:
    """Longer shifts, more drivers, and more people for the tasks."""
    if not site.staff:
        return
    yield Easing(
        "longer-shifts",
        _MOST_MINUTES,
        lambda minutes: evolve(
            site, staff=[evolve(p, shifts=_widened(p.shifts, minutes)) for p in site.staff]
        ),
        lambda minutes: f"begin each shift {minutes} min earlier, and end it as much later",
    )

    def with_more(people: int, skills: Sequence[str]) -> SiteScenario:
        names = (f"extra {n}" for n in count(1) if f"extra {n}" not in site.person_named)
        extra = [Person(next(names), skills=skills) for _ in range(people)]
        return evolve(site, staff=[*site.staff, *extra])

    yield Easing(
        "add-drivers",
        _MOST_PEOPLE,
        lambda people: with_more(people, [DRIVE]),
        lambda people: f"add {counted(people, 'driver')} for the whole night",
    )
    tasks = (task for unit in site.fleet.values() for task in unit.tasks if not task.optional)
    if skills := sorted({skill for task in tasks for skill in task.skills}):
        yield Easing(
            "add-staff",
            _MOST_PEOPLE,
            lambda people: with_more(people, skills),
            lambda people: f"add {counted(people, 'member')} of staff for {listed(skills)}",
        )


def _of_lengths(site: SiteScenario) -> Iterator[Easing]:
    """Gateways that are long enough for their trains, or else longer parking tracks."""

    def lengthened(names: Sequence[str], metres: int) -> SiteScenario:
        parts = [evolve(p, length=p.length + metres) if p.name in names else p for p in site.parts]
        return evolve(site, parts=parts)

    lacking = Counter[str]()
    for train in (*site.arrivals, *site.departures):
        track = site.part_named[site.gateway_of(train).track]
        excess = length_of(site, train.units) - centimetres(track.length)
        lacking[track.name] = max(lacking[track.name], math.ceil(excess / 100))
    if short := list(+lacking):
        yield Easing(
            "lengthen-gateways",
            max(lacking.values()),
            lambda metres: lengthened(short, metres),
            lambda metres: f"lengthen {listed(short)} by {metres} m",
        )
    else:
        parking = [track.name for track in site.tracks if track.parking]
        yield Easing(
            "lengthen-all-tracks",
            _MOST_METRES,
            lambda metres: lengthened(parking, metres),
            lambda metres: f"lengthen each parking track by {metres} m",
        )


def _widened(hours: Sequence[Hours], minutes: int) -> list[Hours]:
    """Some hours that each begin so many minutes earlier, and end as much later."""
    more, last = minutes * _MINUTE, timedelta(hours=limits.HOURS)
    return [Hours(max(timedelta(0), h.since - more), min(last, h.until + more)) for h in hours]
