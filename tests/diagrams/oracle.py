"""Exhaustive search for unit diagrams, straight from docs/reference/diagrams.md.

It shares no logic. It knows rules 1 to 7; `operating_oracle.py` adds the others.
"""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise

from attrs import asdict

ZERO = timedelta(0)


class TooLarge(Exception):
    pass


class Thing:
    """A record that is quick to compare: it equals only itself."""

    def __init__(self, record):
        vars(self).update(asdict(record, recurse=False))


@cache
def exactly(number):
    """Whole numbers stay plain, since fractions are slow."""
    return int(number) if number == int(number) else Fraction(str(number))


class DiagramsOracle:
    """A roster is a list of days, and a day is a unit type with a tuple of trips."""

    def __init__(self, scenario):
        self.scenario = scenario = Thing(original := scenario)
        scenario.trips = sorted(map(Thing, scenario.trips), key=lambda trip: trip.departs)
        scenario.unit_types = list(map(Thing, scenario.unit_types))
        scenario.station_named = original.station_named
        self.level, self.needs = cache(self.level), cache(self.needs)
        self.may_run = cache(self.may_run)
        self.most_units = 99
        self.runs = {(run.origin, run.destination): run for run in scenario.empty_runs}

    def best(self, most=3_000):
        scores = []
        for number, roster in enumerate(self.rosters()):
            if number > most:
                raise TooLarge
            if score := self.score(roster):
                scores.append(score)
                self.most_units = score[0]
        return min(scores, default=None)

    def rosters(self, done=0, days=()):
        """All that have the right trains, do not turn back time, and are near the fleet."""
        scenario = self.scenario
        used = Counter(unit.name for unit, _ in days)
        if len(days) > self.most_units or any(used[t] > n + 1 for t, n in scenario.fleet.items()):
            return
        if done == len(scenario.trips):
            yield days
            return
        trip = scenario.trips[done]
        able = [
            index
            for index, (_, (*_, last)) in enumerate(days)
            if last.arrives <= trip.departs
            if last.destination == trip.origin or (last.destination, trip.origin) in self.runs
        ]
        for old in reversed(range(scenario.max_units + 1)):
            distinct = {tuple(days[i] for i in each): each for each in combinations(able, old)}
            for taken in distinct.values():
                for new in range(scenario.max_units - old + 1):
                    for fresh in combinations_with_replacement(scenario.unit_types, new):
                        if self.may_run(trip, (*fresh, *(days[i][0] for i in taken))):
                            longer = [
                                (t, d + (trip,) * (i in taken)) for i, (t, d) in enumerate(days)
                            ]
                            yield from self.rosters(
                                done + 1, (*longer, *((t, (trip,)) for t in fresh))
                            )

    def may_run(self, trip, train):
        scenario, names = self.scenario, {unit.name for unit in train}
        limits = [limit.max_cars for limit in scenario.car_limits if set(limit.types) == names]
        return (
            len({unit.family for unit in train}) == 1
            and len(train) <= scenario.max_units
            and not names & set(trip.barred)
            and sum(unit.seats for unit in train) >= trip.demand
            and sum(unit.cars for unit in train) <= min([*limits, scenario.max_cars or 999])
        )

    def score(self, days):
        """Units and cost, or None if a rule is broken."""
        scenario, prices = self.scenario, self.scenario.costs
        used = Counter(unit.name for unit, _ in days)
        if any(used[name] > most for name, most in scenario.fleet.items()):
            return None
        trains = {trip: tuple(u for u, day in days if trip in day) for trip in scenario.trips}
        links = Counter()
        for unit, day in days:
            for pair in pairwise([None, *day, None]):
                links[pair] += unit.cars
        cost, ends = sum(exactly(unit.cost) for unit, _ in days), {}
        for trip, train in trains.items():
            if not self.may_run(trip, train):
                return None
            cost += exactly(prices.car_km) * exactly(trip.km) * sum(unit.cars for unit in train)
            for arriving in (False, True):
                operations = sum(pair[not arriving] is trip for pair in links) - 1
                station = scenario.station_named[trip.destination if arriving else trip.origin]
                if operations and not station.coupling:
                    return None
                cost += exactly(prices.coupling) * operations
                ends[trip, arriving] = self.needs(trip, arriving, station, train, operations)
        for (before, after), cars in links.items():
            if before and after:
                gap, own = after.departs - before.arrives, (ends[before, True], ends[after, False])
                if before.destination == after.origin:
                    turn, work, length, wish = zip(*own, strict=True)
                    least, ample = max(max(turn) + sum(work, ZERO), *length), max(wish)
                elif run := self.runs.get((before.destination, after.origin)):
                    least = sum((max(t + w, n) for t, w, n, _ in own), run.duration)
                    ample = sum((max(t + w, n, d) for t, w, n, d in own), run.duration)
                    cost += exactly(run.cost) + exactly(prices.car_km) * exactly(run.km) * cars
                else:
                    return None
                if gap < least:
                    return None
                cost += exactly(prices.short_turn) * (gap < ample)
        return len(days), cost

    def needs(self, trip, arriving, station, train, operations):
        scenario, kind = self.scenario, "uncouple_time" if arriving else "couple_time"
        each = getattr(scenario if getattr(station, kind) is None else station, kind)
        turn = self.level(trip, arriving, station.name, "minimum", scenario.turnaround)
        wish = self.level(trip, arriving, station.name, "desirable", scenario.desirable_turnaround)
        time = trip.arrives if arriving else trip.departs
        return turn, each * operations, self.by_length(station.name, train, time), wish

    def level(self, trip, arriving, station, level, default):
        time = trip.arrives if arriving else trip.departs
        rules = [
            rule
            for rule in self.scenario.turnarounds
            if getattr(rule, level) is not None and rule.station in (None, station)
            if (rule.since or ZERO) <= time and (rule.until is None or time < rule.until)
        ]
        for scope in ((None, False), (None, True), (station, False), (station, True)):
            own = [
                getattr(rule, level)
                for rule in rules
                if rule.journey is None
                if (rule.station, (rule.since, rule.until) != (None, None)) == scope
            ]
            default = max(own, default=default)
        ride = trip.arrives - trip.departs
        raised = [r for r in rules if arriving and r.journey is not None and ride >= r.journey]
        return max([default, *(getattr(rule, level) for rule in raised)])

    def by_length(self, station, train, time):
        cars = sum(unit.cars for unit in train)
        rules = [
            rule
            for rule in self.scenario.length_turnarounds
            if rule.station in (None, station) and rule.family in (None, train[0].family)
            if (rule.since or ZERO) <= time and (rule.until is None or time < rule.until)
        ]
        rules.sort(key=lambda r: ((r.since, r.until) == (None, None), -r.minimum))
        rules.sort(
            key=lambda r: (r.cars < cars, abs(r.cars - cars), r.station is None, r.family is None)
        )
        return rules[0].minimum if rules else ZERO
