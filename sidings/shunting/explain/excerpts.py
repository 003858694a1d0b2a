"""A scenario cut down to some of its trains, standing units and depot rules."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from datetime import timedelta
from itertools import pairwise

from attrs import evolve, frozen

from sidings.scenarios.shunting import (
    Closure,
    FleetUnit,
    Quiet,
    ShuntingScenario,
    Standing,
    Track,
    Train,
    Unit,
)


@frozen(eq=False)
class Entry:
    """One thing that an excerpt may have or lack.

    That is a train, a track's standing units, one standing unit that has no track, a closure, a
    quiet time, or the bars of a track. A departure names the units that it demands by their visits.
    """

    source: Train | Standing | Closure | Quiet | Track
    ids: tuple[str, ...] = ()
    """The units that it brings; none if it departs."""

    @property
    def departs(self) -> bool:
        """Whether it is a departure."""
        return isinstance(self.source, Train) and not self.ids

    @property
    def units(self) -> Sequence[Unit]:
        """The units that it brings or takes."""
        return self.source.units if isinstance(self.source, Train | Standing) else ()

    @property
    def time(self) -> timedelta | None:
        """When it runs or begins; None if it is there from the start."""
        if isinstance(self.source, Closure | Quiet):
            return self.source.since
        return self.source.time if isinstance(self.source, Train) else None


def with_fixed_start(scenario: ShuntingScenario) -> ShuntingScenario:
    """A scenario with its start written out, so that it stays when the first train is left out."""
    times = [train.time for train in (*scenario.arrivals, *scenario.departures)]
    return evolve(scenario, start=min(times)) if scenario.start is None and times else scenario


class Excerpts:
    """Divides a scenario into entries, and makes scenarios of some of them. It has no pins."""

    def __init__(self, scenario: ShuntingScenario) -> None:
        self.scenario = with_fixed_start(scenario)
        self._arrivals = {t.name: Entry(t, scenario.cargo[t.name]) for t in scenario.arrivals}
        self._departures = [
            Entry(evolve(train, units=scenario.wanted[train.name])) for train in scenario.departures
        ]
        bands: list[Closure | Quiet] = [*scenario.closures, *scenario.quiet]
        entries = [
            *(Entry(track) for track in scenario.tracks if track.barred),
            *(Entry(closure) for closure in scenario.closures if closure.since is None),
            *self._standing(),
            *self._arrivals.values(),
            *self._departures,
            *(Entry(band) for band in bands if band.since is not None),
        ]
        self.entries = sorted(entries, key=lambda e: timedelta.min if e.time is None else e.time)
        """In time order. A closure follows the trains of its first moment, which may clear it."""

    def _standing(self) -> Iterator[Entry]:
        ids = iter(self.scenario.fleet)
        for group in self.scenario.standing:
            units = [Unit(unit.type, next(ids)) for unit in group.units]
            parts = [units] if group.track and units else [[unit] for unit in units]
            for some in parts:
                standing = Standing(track=group.track, units=some)
                yield Entry(standing, tuple(unit.id or "" for unit in some))

    def only(self, entries: Sequence[Entry]) -> ShuntingScenario:
        """The scenario with only these entries, and without its wishes for units.

        A unit that one of the departures demands keeps its arrival, even if that is not listed.
        """
        kept = dict.fromkeys(entries)
        for unit in (unit for entry in entries if entry.departs for unit in entry.units):
            if unit.id and (arrival := self.scenario.fleet[unit.id].arrival):
                kept.setdefault(self._arrivals[arrival.name])
        names, sources = self._names(kept), [entry.source for entry in kept]
        arrivals, departures = [], []
        for entry in kept:
            if not isinstance(train := entry.source, Train):
                continue
            if entry.departs:
                units = [Unit(unit.type, names.get(unit.id or "", unit.id)) for unit in train.units]
                departures.append(evolve(train, units=units))
            else:
                pairs = zip(train.units, entry.ids, strict=True)
                units = [evolve(u, id=names[key]) if key in names else u for u, key in pairs]
                arrivals.append(evolve(train, units=units) if names else train)
        return evolve(
            self.scenario,
            tracks=[
                evolve(track, barred=()) if track.barred and track not in sources else track
                for track in self.scenario.tracks
            ],
            closures=[source for source in sources if isinstance(source, Closure)],
            quiet=[source for source in sources if isinstance(source, Quiet)],
            standing=[source for source in sources if isinstance(source, Standing)],
            arrivals=arrivals,
            departures=departures,
        )

    def _names(self, kept: Collection[Entry]) -> dict[str, str]:
        """The id for each later visit among some entries.

        It is that of the visit before only if that is kept, with every departure that could end it.
        Otherwise the unit could not leave in time, merely because the excerpt lacks its train.
        """
        if not self.scenario.visits:
            return {}
        present = {key for entry in kept for key in entry.ids}
        running = {e.source.name for e in kept if isinstance(e.source, Train)}
        lacking = [train for train in self.scenario.departures if train.name not in running]

        def could_take(train: Train, visit: FleetUnit) -> bool:
            assert visit.returns is not None
            has_come = visit.arrival is None or visit.arrival.time <= train.time
            suits = any(unit.type == visit.type.name for unit in train.units)
            return has_come and suits and train.time < visit.returns.time

        names: dict[str, str] = {}
        for visits in self.scenario.visits.values():
            for before, visit in pairwise(visits):
                is_linked = before.id in present and not any(could_take(t, before) for t in lacking)
                names[visit.id] = names.get(before.id, before.id) if is_linked else visit.id
        return names


def in_balance(
    whole: Sequence[Entry], kept: Collection[Entry], check_time: Callable[[], object]
) -> list[Entry] | None:
    """Leave out more of the `kept` entries, until they make no conflict that `whole` lacks.

    Without a departure, the yard would hold units that have really left. Without an arrival, it
    would lack units that it really has. So the matching arrival or departure has to go too.

    Returns:
        The entries that remain; None if the last of `whole` would have to go.
    """
    demanded = {unit.id for entry in whole if entry.departs for unit in entry.units}
    stocks = {entry: _stock(entry, demanded) for entry in whole}
    left = set(kept)
    while culprit := _first_imbalance(stocks, left):
        if culprit is whole[-1]:
            return None
        left.remove(culprit)
        check_time()
    return [entry for entry in whole if entry in left]


Sort = tuple[str, str | None]
"""Units that can replace each other: their type, and the id if a departure demands the unit."""


def _stock(entry: Entry, demanded: Collection[str | None]) -> dict[Sort, int]:
    """How many units of each sort an entry adds to the yard. A departure's numbers are negative."""
    units = entry.units
    if entry.departs:
        return {sort: -n for sort, n in Counter((unit.type, unit.id) for unit in units).items()}
    pairs = zip(units, entry.ids, strict=True)
    return Counter((unit.type, name if name in demanded else None) for unit, name in pairs)


def _first_imbalance(stocks: dict[Entry, dict[Sort, int]], kept: Collection[Entry]) -> Entry | None:
    """The kept entry that first makes the yard hold, or lack, more units than it really does."""
    real: Counter[Sort] = Counter()
    held: Counter[Sort] = Counter()
    latest: dict[Sort, Entry] = {}
    for entry, stock in stocks.items():
        for sort, change in stock.items():
            real[sort] += change
            if entry in kept:
                held[sort] += change
                if change > 0:
                    latest[sort] = entry
            if held[sort] > max(0, real[sort]):
                return latest[sort]
            if held[sort] < min(0, real[sort]) and change < 0 and entry in kept:
                return entry
    return None
