"""What would give a site a plan. Each cure comes with a plan that has passed the replay.

A cure is one change to the site, its staff or its hours, of the least amount that is found to do.
The first is different: it is the night as the fallback has it, with late trains.
"""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from datetime import timedelta
from itertools import count
from typing import NamedTuple

from attrs import evolve

from sidings.cpmodels.runtime.control import Stopped
from sidings.explanations.amounts import keep_least, least_cures
from sidings.explanations.explanation import Cure, Explanation
from sidings.explanations.probing import Prober
from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.values import centimetres
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.site import Hours, Person, SitePlan, SiteScenario
from sidings.scenarios.site.staff import DRIVE
from sidings.site.fallback import LATENESS_KEYS, given_up, relaxed
from sidings.site.shortages import length_of
from sidings.validators.site import validate

_Cure = Cure[SiteScenario, SitePlan]
_Prober = Prober[SiteScenario, SitePlan]

_MINUTE = timedelta(minutes=1)

# The largest amounts that are tried. Larger ones cure worse nights, but hardly anybody could grant
# them, and each doubling costs another solve.
_MOST_MINUTES = 512
_MOST_PEOPLE = 8
_MOST_PLACES = 4
_MOST_METRES = 256


class _Easing(NamedTuple):
    """One kind of cure: its code, the most of it, and the site and the words for an amount."""

    code: str
    most: int
    eased: Callable[[int], SiteScenario]
    words: Callable[[int], str]


def explain(site: SiteScenario, probe: _Prober) -> Explanation[SiteScenario, SitePlan]:
    """Find the cures for a site that is proven to have no plan.

    Ctrl-C or the end of the time ends the work, and what is known by then is returned.
    """
    easings = [easing for easing in _easings(site) if _changes_anything(site, easing)]
    cures: dict[str, _Cure] = {}
    with suppress(KeyboardInterrupt, Stopped):
        for _ in probe.rounds():
            if cure := _giving_up(site, probe):
                cures[cure.code] = cure
                probe.has_cure = True
            for easing in easings:
                for cure in least_cures(probe, *easing):
                    # A later end can take a plan away, from a train left where it may not park.
                    is_sure = cure.code != "later-end" or cure.amount == 1
                    keep_least(cures, evolve(cure, least=cure.least and is_sure))
                    probe.has_cure = True
    return Explanation(
        lost_by=None,
        earliest=False,
        conflict=(),
        conflict_scenario=None,
        cures=tuple(cures.values()),
        seconds=probe.seconds,
        cause=(),
    )


def _giving_up(site: SiteScenario, probe: _Prober) -> _Cure | None:
    """The cure that gives up punctuality or tasks, or else parts of the timetable."""
    eased = relaxed(site)
    if eased == site or (answer := probe(eased, LATENESS_KEYS)).plan is None:
        return None
    verdict = validate(eased, answer.plan)
    is_whole = eased == evolve(site, allow_late=True)
    words = listed(given_up(site, eased, verdict))
    lost = _timetabled_units(site) - _timetabled_units(eased)
    return Cure(
        code="allow-late" if is_whole else "cut-trains",
        message=f"{words}: set allow_late" if is_whole else words,
        amount=len(verdict.late) if is_whole else lost,
        least=is_whole and answer.settles(LATENESS_KEYS),
        units=tuple(unit for unit in site.fleet if unit not in eased.fleet),
        scenario=eased,
        plan=answer.plan,
    )


def _timetabled_units(site: SiteScenario) -> int:
    """How many places the arrivals, the departures and the remaining trains have together."""
    lists = (site.arrivals, site.departures, site.remaining)
    return sum(len(train.units) for trains in lists for train in trains)


def _changes_anything(site: SiteScenario, easing: _Easing) -> bool:
    """Whether an easing makes a difference to the site, and keeps it within the limits."""
    with suppress(InputError):
        return easing.eased(easing.most) != site
    return False


def _easings(site: SiteScenario) -> Iterator[_Easing]:
    """Every kind of cure, the cheapest for a depot first."""
    yield from _of_rules(site)
    yield from _of_staff(site)
    yield _Easing(
        "longer-hours",
        _MOST_MINUTES,
        lambda minutes: evolve(
            site, facilities=[evolve(f, hours=_widened(f.hours, minutes)) for f in site.facilities]
        ),
        lambda minutes: f"open the facilities {minutes} min earlier, and close them as much later",
    )
    if any(unit.tasks for unit in site.fleet.values()):
        yield _Easing(
            "facility-capacity",
            _MOST_PLACES,
            lambda more: evolve(
                site, facilities=[evolve(f, capacity=f.capacity + more) for f in site.facilities]
            ),
            lambda more: f"let each facility work on {counted(more, 'more train')} at once",
        )
    if (end := site.end) is not None:
        yield _Easing(
            "later-end",
            _MOST_MINUTES,
            lambda minutes: evolve(site, end=end + minutes * _MINUTE),
            lambda minutes: f"end the night {minutes} min later",
        )
    yield from _of_lengths(site)


def _of_rules(site: SiteScenario) -> Iterator[_Easing]:
    """The cures that have no amount."""

    def once(code: str, words: str, eased: SiteScenario) -> _Easing:
        return _Easing(code, 1, lambda _: eased, lambda _: words)

    gateways = [
        gateway if site.part_named[gateway.track].parking else evolve(gateway, waiting=True)
        for gateway in site.gateways
    ]
    words = "let trains wait on the gateways: set their waiting"
    yield once("allow-waiting", words, evolve(site, gateways=gateways))
    words = "release routes part by part: set sectional_release"
    yield once("sectional-release", words, evolve(site, sectional_release=True))
    closed = listed(dict.fromkeys(closure.part for closure in site.closures))
    yield once("open-parts", f"do not close {closed}", evolve(site, closures=()))
    passing = listed(dict.fromkeys(traffic.name for traffic in site.passing))
    yield once("divert-traffic", f"keep {passing} off the site", evolve(site, passing=()))


def _of_staff(site: SiteScenario) -> Iterator[_Easing]:
    """Longer shifts, more drivers, and more people for the tasks."""
    if not site.staff:
        return
    yield _Easing(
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

    yield _Easing(
        "add-drivers",
        _MOST_PEOPLE,
        lambda people: with_more(people, [DRIVE]),
        lambda people: f"add {counted(people, 'driver')} for the whole night",
    )
    tasks = (task for unit in site.fleet.values() for task in unit.tasks if not task.optional)
    if skills := sorted({skill for task in tasks for skill in task.skills}):
        yield _Easing(
            "add-staff",
            _MOST_PEOPLE,
            lambda people: with_more(people, skills),
            lambda people: f"add {counted(people, 'member')} of staff for {listed(skills)}",
        )


def _of_lengths(site: SiteScenario) -> Iterator[_Easing]:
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
        yield _Easing(
            "lengthen-gateways",
            max(lacking.values()),
            lambda metres: lengthened(short, metres),
            lambda metres: f"lengthen {listed(short)} by {metres} m",
        )
    else:
        parking = [track.name for track in site.tracks if track.parking]
        yield _Easing(
            "lengthen-all-tracks",
            _MOST_METRES,
            lambda metres: lengthened(parking, metres),
            lambda metres: f"lengthen each parking track by {metres} m",
        )


def _widened(hours: Sequence[Hours], minutes: int) -> list[Hours]:
    """Some hours that each begin so many minutes earlier, and end as much later."""
    more, last = minutes * _MINUTE, timedelta(hours=limits.HOURS)
    return [Hours(max(timedelta(0), h.since - more), min(last, h.until + more)) for h in hours]
