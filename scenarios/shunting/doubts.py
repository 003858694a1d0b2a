"""Warnings about a depot's own rules: what is allowed, but is probably not what was meant."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import chain

from sidings.scenarios.core.horizon import Horizon
from sidings.scenarios.core.values import seconds, when
from sidings.scenarios.shunting.fleet import Visits
from sidings.scenarios.shunting.parts import Closure, Quiet, Route, Track, Train


def returns_without_departure(visits: Visits, departures: Iterable[Train]) -> Iterator[str]:
    """A warning for each id that comes again too soon, since it is probably mistyped."""
    leaving: defaultdict[str, list[timedelta]] = defaultdict(list)
    for train in sorted(departures, key=lambda train: train.time) if visits else ():
        for unit in train.units:
            leaving[unit.type].append(train.time)
    for visit in chain.from_iterable(visits.values()):
        times = leaving[visit.type.name]
        gone = bisect_left(times, visit.arrival.time) if visit.arrival else 0
        if visit.returns and bisect_left(times, visit.returns.time) == gone:
            yield (
                f"unit {visit.name} comes back with {visit.returns.name}, but no departure can "
                "take it away before; if these are two units, give each its own id"
            )


def routes_over_restrictions(
    routes: Iterable[Route], tracks: Mapping[str, Track], closures: Iterable[Closure]
) -> Iterator[str]:
    """A warning for each track whose bar or closure a reader may expect to block a route."""
    closed = {closure.track for closure in closures}
    for name in dict.fromkeys(via.track for route in routes for via in route.via):
        if name in closed or tracks[name].barred:
            yield (
                f"routes lead through track {name} even for barred types and while it is closed; "
                "if they must not, remove them"
            )


def over_before(
    horizon: Horizon, closures: Sequence[Closure], quiet: Sequence[Quiet]
) -> Iterator[str]:
    """A warning for closures, and one for quiet times, that probably belong to the next day."""
    for what, bands in (("a closure", closures), ("a quiet time", quiet)):
        ends = [band.until for band in bands if band.until]
        if ends and seconds(min(ends)) < horizon.earliest:
            yield (
                f"{what} ends at {when(seconds(min(ends)), horizon.first_day)}, before anything "
                "happens; past midnight, write 25:00 for 01:00"
            )
