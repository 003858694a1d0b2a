"""What the replay counts over more than one link: the work between visits, and units at night."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import timedelta
from fractions import Fraction

from sidings.scenarios.core.values import exact
from sidings.scenarios.diagrams import DiagramsScenario, EmptyRun, Handover, Trip
from sidings.sim.diagrams.trace import Interval, Link

_NONE, _DAY = timedelta(0), timedelta(days=1)


def intervals(
    links: Sequence[tuple[str, Link]], is_closed: bool, period: timedelta
) -> Iterator[Interval]:
    """One unit's work between its visits to depots. `links` has its links and their diagrams."""
    if is_closed:
        first = next((index for index, (_, link) in enumerate(links) if link.depot), None)
        if first is None:
            whole = sum(_km(each.runs_out, each.runs_back, each.after) for _, each in links)
            yield Interval(links[0][0], Fraction(whole), None, None, None)
            return
        # Going round from a visit to the same visit gives every interval, after a partial one.
        yield from list(_open_intervals([*links[first:], *links[: first + 1]], period))[1:]
    else:
        yield from _open_intervals(links, period, ends=True)


def _open_intervals(
    links: Sequence[tuple[str, Link]], period: timedelta, ends: bool = False
) -> Iterator[Interval]:
    """The intervals that end at visits, and with `ends` the one after the last visit too."""
    head = links[0][1]
    km, since = Fraction(0), head.departs or _NONE
    if isinstance(head.before, Handover):
        km, since = _km(head.before), head.before.time - head.before.elapsed
    elif head.visit and head.visit.start is not None:
        since = head.visit.start
    for unit, link in links:
        km += _km(link.runs_out)
        if link.depot and link.visit and link.visit.start is not None:
            yield Interval(unit, km, link.visit.start - since, link.visit.start, link.visit)
            km, since = Fraction(0), link.visit.start + link.depot.duration
        km += _km(link.runs_back, link.after)
        since -= link.periods * period
    unit, tail = links[-1]
    if ends and isinstance(tail.after, Handover):
        time = tail.after.time + tail.after.elapsed - since
        yield Interval(unit, km, time, tail.after.time, None)
    elif ends and tail.arrives is not None and not tail.depot:
        yield Interval(unit, km, tail.arrives - since, tail.arrives, None)


def _km(*parts: Trip | Handover | EmptyRun | None) -> Fraction:
    return sum((exact(part.km) for part in parts if part), Fraction(0))


def night_numbers(scenario: DiagramsScenario, since: timedelta, until: timedelta) -> range:
    """The days whose `night` is at or after `since`, and before `until`. The first day is 0."""
    return range(-((scenario.night - since) // _DAY), -((scenario.night - until) // _DAY))


def nights(
    scenario: DiagramsScenario, links: Sequence[Link]
) -> dict[tuple[timedelta, str], tuple[str, ...]]:
    """The units at each station on each night."""
    times = [time for link in links for time in (link.arrives, link.departs) if time is not None]
    # A day before the first event and a day after the last take in the nights around the plan.
    earliest, latest = min(times, default=_NONE) - _DAY, max(times, default=_NONE) + _DAY
    found: dict[tuple[timedelta, str], list[str]] = defaultdict(list)
    for link in links:
        since = earliest if link.arrives is None else link.arrives
        until = latest if link.departs is None else link.departs
        for number in night_numbers(scenario, since, until):
            night = scenario.night + number * _DAY
            found[night % scenario.period if scenario.period else night, link.station] += link.units
    return {key: tuple(units) for key, units in sorted(found.items())}
