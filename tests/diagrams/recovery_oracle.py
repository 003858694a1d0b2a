"""Exhaustive search for a recovery (rules 16 to 18), on top of that for the other rules."""

from collections import Counter
from functools import partial
from itertools import product

from attrs import evolve

from tests.diagrams.operating_oracle import OperatingOracle, demand
from tests.diagrams.oracle import ZERO, exactly


class RecoveryOracle(OperatingOracle):
    def __init__(self, scenario):
        super().__init__(evolve(scenario, recovery=None))
        self.recovery = scenario.recovery
        self.left = {t.name for t in scenario.trips if t.departs < (self.recovery.at or ZERO)}
        self.old = Counter(self.old_connections({t.name for t in scenario.trips}))

    def old_connections(self, names):
        diagrams = {each.unit: each for each in self.recovery.diagrams}
        for each in filter(lambda each: each.trips, diagrams.values()):
            stations = {visit.after: visit.station for visit in each.visits}
            pairs = [
                (*pair, 0) for pair in zip([None, *each.trips], [*each.trips, None], strict=True)
            ]
            if self.period:
                later, periods = diagrams[each.next], 1
                while not later.trips:
                    later, periods = diagrams[later.next], periods + 1
                pairs = [*pairs[1:-1], (each.trips[-1], later.trips[0], periods)]
            for one, other, periods in pairs:
                if {one, other} <= {None, *names}:
                    yield one, other, periods, stations.get(one), each.type

    def waits(self, source, goal, least):
        """An old connection may be kept, however many periods it now waits."""
        old = {each[2] for each in self.old if each[:2] == (source[0].name, goal[0].name)}
        return sorted({*super().waits(source, goal, least), *(n for n in old if n >= least)})

    def best(self, most=1_000):
        """The least extra units, changes, units and cost, or None."""
        self.allowance, best = most, None
        for trains, bare in self.matchings():
            self.count(0.1)
            for ways in product(*map(self.with_places, bare)):
                self.count(0.1)
                made = Counter(map(self.connection, ways))
                first = self.extra_units(ways), (self.old - made).total()
                if best and first > best[:2]:
                    continue
                self.count(1)
                score = self.score_of(trains, ways)
                if score and self.keeps(partial(self.check_past, trains), ways):
                    score = *first, score[0], score[1] + self.newly_short
                    best = min(best or score, score)
        return best

    def connection(self, way):
        one, other = (seat and seat[0].name for seat in (way.source, way.goal))
        return one, other, way.periods, way.place and way.place.name, way.type.name

    def station_of(self, way):
        return way.place.station if way.place else way.goal[0].origin

    def extra_units(self, ways):
        """The last diagram takes the last unit that is ready for it, and so on backwards."""
        free, lacking = sorted(self.recovery.units, key=lambda unit: -unit.since), 0
        firsts = [way for way in ways for _ in range(way.periods + (way.source is None))]
        for way in sorted(firsts, key=lambda way: -way.goal[0].departs):
            trip = way.goal[0]
            kind = way.type.name, trip.pool, self.recovery.at is not None and self.station_of(way)
            for unit in free:
                if (
                    unit.type,
                    unit.pool,
                    unit.station or False,
                ) == kind and unit.since <= trip.departs:
                    free.remove(unit)
                    break
            else:
                lacking += 1
        return max(0, lacking - self.recovery.spare)

    def check_past(self, trains, ways):
        recovery, self.newly_short = self.recovery, 0
        if recovery.at is None:
            return
        past = Counter(each for each in map(self.connection, ways) if each[1] in self.left)
        demand(past == Counter({k: n for k, n in self.old.items() if k[1] in self.left}), "past")
        waiting = []
        for each in recovery.diagrams:
            run = [trip for trip in each.trips if trip in self.left]
            if run and each.unit not in [failure.unit for failure in recovery.failed]:
                gone = [m.station for m in recovery.moved if m.unit == each.unit]
                waiting.append((run[-1], each.type, *gone))
        portions = set()
        for way in (way for way in ways if way.goal and way.goal[0].name not in self.left):
            before, station = way.source and way.source[0].name, self.station_of(way)
            since = [m.since for m in recovery.moved if (m.after, m.station) == (before, station)]
            if before in self.left:
                unit = (before, way.type.name, *[station][: len(since)])
                demand(unit in waiting, "not there")
                waiting.remove(unit)
            if self.connection(way)[:4] not in portions:
                portions.add(self.connection(way)[:4])
                self.check_runs(trains, ways, way, min(since, default=recovery.at))

    def check_runs(self, trains, ways, way, since):
        """No run begins before `since`, nor a new one from a visit before the moment."""
        trip, (out, back) = (
            way.goal[0],
            (run.duration if run else ZERO for run in self.runs_of(way)),
        )
        last, wish = self.stand(trains, ways, trip, False)
        is_new = not any(old[:4] == self.connection(way)[:4] for old in self.old)
        if way.place and way.place.station != trip.origin and is_new:
            demand(self.recovery.at + back + last <= trip.departs, "too late")
        if way.source and (way.place or way.source[0].destination != trip.origin):
            demand(since + out + back + last <= trip.departs, "too late")
            ready = way.source[0].arrives + self.stand(trains, ways, way.source[0], True)[1]
            if ready <= trip.departs - out - back - wish < since:
                self.newly_short += exactly(self.scenario.costs.short_turn)

    def stand(self, trains, ways, trip, arriving):
        """The least and the desirable time at one end of a trip."""
        others = {self.connection(way)[:4] for way in ways}
        operations = sum(each[not arriving] == trip.name for each in others) - 1
        station = self.scenario.station_named[trip.destination if arriving else trip.origin]
        turn, work, length, wish = self.needs(trip, arriving, station, trains[trip], operations)
        return max(turn + work, length), max(turn + work, length, wish)
