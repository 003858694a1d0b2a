"""Exhaustive search with all the rules of docs/reference/diagrams.md. It shares no logic.

`oracle.py` is far quicker where rules 1 to 7 are all there is. This one adds the rest.

A *seat* is one unit's place in a train: a trip and a position from the front. A start or an end is
a seat too. A candidate plan is a train for each trip, and the *ways* that lead from seat to seat.
Maintenance starts are tried on the grid that all the scenario's times lie on, so keep that coarse.
"""

import math
from collections import defaultdict
from datetime import timedelta
from functools import cache
from itertools import combinations_with_replacement, product
from typing import NamedTuple

from sidings.diagrams import Composition, Diagram, DiagramsPlan, Visit
from sidings.scenarios.core.records import to_data
from sidings.scenarios.core.values import time as as_time
from tests.diagrams.oracle import ZERO, DiagramsOracle, Thing, TooLarge, exactly

DAY = timedelta(days=1)
SPARE_PERIODS = 1
"""How many periods longer than it must a unit may wait for a trip."""


class Way(NamedTuple):
    """`source` or `goal` is None at the ends of a day. `place` is a depot or a station."""

    type: Thing
    source: tuple | None
    goal: tuple | None
    periods: int = 0
    place: Thing | None = None
    start: timedelta | None = None


class Broken(Exception):
    """A rule is broken. The argument says which."""


def demand(holds, rule):
    if not holds:
        raise Broken(rule)


def times_in(data):
    if isinstance(data, dict | list):
        for each in data.values() if isinstance(data, dict) else data:
            yield from times_in(each)
    elif isinstance(data, str) and ":" in data:
        yield int(as_time(data).total_seconds())


class OperatingOracle(DiagramsOracle):
    def __init__(self, scenario):
        super().__init__(scenario)
        self.grid = timedelta(seconds=math.gcd(86_400, *times_in(to_data(scenario))))
        own = self.scenario
        self.period = own.period or ZERO
        self.starts, self.ends = list(map(Thing, own.starts)), list(map(Thing, own.ends))
        for each in (*self.starts, *self.ends):
            each.origin = each.destination = each.station
            each.departs = each.arrives = each.time
        self.trips = set(own.trips)
        self.depots = list(map(Thing, own.depots))
        self.yards = [Thing(station) for station in own.stations if station.stabling]
        for yard in self.yards:
            yard.station, yard.duration, yard.cost = yard.name, ZERO, 0
        self.rules = {(each.trip, each.next): each.rule for each in own.connections}
        latest = max(each.arrives for each in (*own.trips, *self.starts, *self.ends))
        hours = [opening.until for depot in self.depots for opening in depot.hours]
        self.horizon = max([latest, *hours]) + DAY
        self.with_open_starts = cache(self.with_open_starts)
        self.with_places, self.runs_of = cache(self.with_places), cache(self.runs_of)

    # The search

    def best(self, most=1_000):
        """The least units and cost, or None. Its plan is then in `witness`."""
        self.allowance, by_units, best = most, defaultdict(list), None
        for trains, ways in self.matchings():
            self.count(0.1)
            if self.keeps(self.check_fleet, ways) and self.keeps(self.check_connections, ways):
                by_units[self.units(ways)].append((trains, ways))
        for units in sorted(by_units):
            if best and best[0] < units:
                break
            for trains, bare in by_units[units]:
                for placed in product(*map(self.with_places, bare)):
                    self.count(0.1)
                    # A visit puts a spare unit into service, so the units may still rise.
                    if best and (self.units(placed), self.fixed_cost(trains, placed)) >= best:
                        continue
                    if self.why_overdue(placed) or not self.keeps(self.check_nights, placed):
                        continue
                    for ways in product(*map(self.with_open_starts, placed)):
                        self.count(1)
                        score = self.score_of(trains, ways)
                        if score and (best is None or score < best):
                            best, self.witness = score, self.as_plan(trains, ways)
        return best

    def keeps(self, check, ways):
        try:
            check(ways)
        except Broken:
            return False
        return True

    def with_open_starts(self, way):
        return [each for each in self.with_starts(way) if self.keeps(self.check_depots, [each])]

    def count(self, work):
        self.allowance -= work
        if self.allowance < 0:
            raise TooLarge

    def trains_for(self, trip):
        own = self.scenario
        for size in range(1, own.max_units + 1):
            unordered = combinations_with_replacement(own.unit_types, size)
            for train in (
                unordered if own.reorder_time is None else product(own.unit_types, repeat=size)
            ):
                if self.may_run(trip, train):
                    yield train

    def matchings(self, shuffle=list):
        """Every choice of trains and of ways, without visits. `shuffle` orders the choices."""
        own = self.scenario
        for formed in product(*(shuffle(self.trains_for(trip)) for trip in own.trips)):
            trains = dict(zip(own.trips, formed, strict=True))
            seats = {(trip, n): t for trip in trains for n, t in enumerate(trains[trip])}
            sources = seats | {(each, 0): self.type_of(each) for each in self.starts}
            goals = seats | {(each, 0): each.type and self.type_of(each) for each in self.ends}
            for ways in self.matched(list(sources.items()), goals, shuffle):
                yield trains, ways

    def type_of(self, handover):
        return next(t for t in self.scenario.unit_types if handover.type in (None, t.name))

    def matched(self, sources, goals, shuffle):
        self.count(0.05)
        if not sources:
            if not (goals and (self.period or self.starts)):
                yield [Way(kind, None, goal) for goal, kind in goals.items()]
            return
        (source, kind), choices = sources[0], []
        for goal in (goal for goal in goals if goals[goal] in (None, kind)):
            late = source[0].arrives - goal[0].departs
            if self.period:
                least = max(0, math.ceil(late / self.period))
                choices += [Way(kind, source, goal, n) for n in self.waits(source, goal, least)]
            elif late <= ZERO:
                choices.append(Way(kind, source, goal))
        if not self.period:
            choices.append(Way(kind, source, None))
        for way in shuffle(choices):
            is_unused = way.goal is None and source[0] not in self.trips
            if is_unused or self.with_places(way):
                rest = {goal: t for goal, t in goals.items() if goal != way.goal}
                for ways in self.matched(sources[1:], rest, shuffle):
                    yield ways if is_unused else [way, *ways]

    def with_places(self, way):
        """The way with each visit, or none, that has its empty runs and the time for them."""
        found = []
        for place in (None, *self.depots, *self.yards):
            placed = way._replace(place=place)
            runs, (since, until) = self.runs_of(placed), self.span(placed)
            if runs is not None:
                moving = sum((each.duration for each in (*runs, place) if each), ZERO)
                fits = since is None or until is None or since + moving <= until
                if fits and self.with_starts(placed):
                    found.append(placed)
        return found

    def with_starts(self, way):
        if way.place not in self.depots:
            return [way]
        since, until = self.span(way)
        last = (self.horizon if until is None else until) - way.place.duration
        steps = range((since or ZERO) // self.grid, last // self.grid + 1)
        return [way._replace(start=step * self.grid) for step in steps]

    def random_candidate(self, rng):
        """Trains and ways that are often valid, and often break just one rule; or None."""

        def shuffle(choices):
            mixed = list(choices)
            rng.shuffle(mixed)
            return mixed

        self.allowance = 20
        try:
            trains, bare = next(self.matchings(shuffle))
        except (StopIteration, TooLarge):
            return None
        options = map(self.with_places, bare)
        placed = [each[0] if rng.random() < 0.4 else rng.choice(each) for each in options]
        return trains, [rng.choice(self.with_starts(way)) for way in placed]

    # The rules

    def waits(self, source, goal, least):
        return range(least, least + SPARE_PERIODS + 1)

    def span(self, way):
        since = way.source and way.source[0].arrives
        return since, way.goal and way.goal[0].departs + way.periods * self.period

    def is_first_departure(self, way):
        since, until = self.span(way)
        return not way.place and (not self.period or until - self.period < since)

    def rule_of(self, way):
        if way.source and way.goal and {way.source[0], way.goal[0]} <= self.trips:
            return self.rules.get((way.source[0].name, way.goal[0].name))
        return None

    def is_through(self, way):
        return self.rule_of(way) == "through" and self.is_first_departure(way)

    def runs_of(self, way):
        """The empty runs out and back, each perhaps None; or None if one is lacking."""
        before, after = way.source and way.source[0], way.goal and way.goal[0]
        here, there = before and before.destination, after and after.origin
        if way.place:
            legs = [(here, way.place.station), (way.place.station, there)]
        elif here != there:
            legs = [(here, there), (None, None)]
        else:
            platforms = getattr(before, "to_platform", None), getattr(after, "from_platform", None)
            moves = all(platforms) and platforms[0] != platforms[1] and not self.is_through(way)
            legs = [(here, there) if moves else (None, None), (None, None)]
        if any(a and b and a != b and (a, b) not in self.runs for a, b in legs):
            return None
        return [self.runs.get(leg) for leg in legs]

    def units(self, ways):
        if self.period:
            return sum(way.periods for way in ways)
        return len(self.in_service(ways))

    def in_service(self, ways):
        return [way for way in self.firsts(ways) if way.place or not self.may_be_spare(way)]

    def may_be_spare(self, way):
        if not way.source or not way.goal or {way.source[0], way.goal[0]} & self.trips:
            return False
        return way.source[0].station == way.goal[0].station

    def firsts(self, ways):
        return [way for way in ways if not way.source or way.source[0] not in self.trips]

    def fixed_cost(self, trains, ways):
        """The cost but for that of couplings, short turns and the fixed prices of empty runs."""
        km = sum(exactly(trip.km) * sum(t.cars for t in train) for trip, train in trains.items())
        km += sum(exactly(r.km) * way.type.cars for way in ways for r in self.runs_of(way) if r)
        kinds = [way.type for way in ways for _ in range(way.periods)]
        kinds += [way.type for way in self.in_service(ways)]
        paid = [*kinds, *(way.place for way in ways if way.place)]
        return exactly(self.scenario.costs.car_km) * km + sum(exactly(each.cost) for each in paid)

    def score_of(self, trains, ways):
        """Units and cost, or None if a rule is broken. `broken` then says which."""
        try:
            self.broken = None
            self.check_fleet(ways)
            portions = defaultdict(list)
            for way in ways:
                ends = way.source and way.source[0], way.goal and way.goal[0]
                portions[*ends, way.periods, way.place, way.start].append(way)
            self.check_connections(ways)
            cost = self.turning(trains, portions)
            self.check_nights(ways)
            self.check_depots(ways)
            demand(not (why := self.why_overdue(ways)), why)
            if self.scenario.reorder_time is not None:
                self.check_order(trains, list(portions.values()))
        except Broken as error:
            (self.broken,) = error.args
            return None
        return self.units(ways), cost + self.fixed_cost(trains, ways)

    def check_fleet(self, ways):
        for name, most in self.scenario.fleet.items():
            demand(self.units([way for way in ways if way.type.name == name]) <= most, "fleet")

    def check_connections(self, ways):
        made = set()
        for way in ways:
            demand(self.rule_of(way) != "banned", "banned")
            if way.source and way.goal and {way.source[0], way.goal[0]} <= self.trips:
                demand(way.source[0].pool == way.goal[0].pool, "pool")
                if self.is_first_departure(way):
                    made.add((way.source[0].name, way.goal[0].name))
        demand(
            all(rule == "banned" or pair in made for pair, rule in self.rules.items()), "required"
        )

    def turning(self, trains, portions):
        """The cost of couplings, short turns and empty runs, if every portion is in time."""
        own, cost, needs = self.scenario, 0, defaultdict(lambda: (ZERO,) * 4)
        for (trip, train), arriving in product(trains.items(), (False, True)):
            operations = sum(key[not arriving] is trip for key in portions) - 1
            station = own.station_named[trip.destination if arriving else trip.origin]
            demand(station.coupling or not operations, "coupling")
            cost += exactly(own.costs.coupling) * operations
            needs[trip, arriving] = self.needs(trip, arriving, station, train, operations)
        for (before, after, *_), (way, *_) in portions.items():
            runs, (since, until) = self.runs_of(way), self.span(way)
            demand(runs is not None, "no run")
            cost += sum(exactly(run.cost) for run in runs if run)
            both = needs[before, True], needs[after, False]
            out, back = (run.duration if run else ZERO for run in runs)
            turn, work, length, wish = zip(*both, strict=True)
            if way.place or any(runs):
                first, last = (max(t + w, n) for t, w, n, _ in both)
                if way.start is not None:
                    demand(since is None or since + first + out <= way.start, "visit")
                    done = way.start + way.place.duration
                    demand(until is None or done + back + last <= until, "visit")
                moving = out + back + (way.place.duration if way.place else ZERO)
                least, ample = (
                    moving + first + last,
                    moving + max(first, wish[0]) + max(last, wish[1]),
                )
            elif self.is_through(way):
                least = ample = sum(work, ZERO)
            else:
                least, ample = max(max(turn) + sum(work, ZERO), *length), max(wish)
            if before and after:
                demand(until - since >= least, "time")
                cost += exactly(own.costs.short_turn) * (until - since < ample)
        return cost

    def check_nights(self, ways):
        own, metres = self.scenario, defaultdict(int)
        if own.stabling is None and all(station.stabling is None for station in own.stations):
            return
        for way in ways:
            since, until = self.span(way)
            days = [
                day
                for day in range(-2, (self.horizon + way.periods * self.period).days + 2)
                if since is None or since <= own.night + day * DAY
                if until is None or own.night + day * DAY < until
            ]
            demand(days or way.place not in self.yards, "no night")
            name = way.goal[0].origin if way.goal else way.source[0].destination
            for day in days:
                key = way.place.station if way.place else name
                metres[key, day % self.period.days if self.period else day] += exactly(
                    way.type.length or 1
                )
        for (name, _), needed in metres.items():
            limits = [own.station_named[name].stabling, own.stabling, 10**9]
            demand(needed <= exactly(next(each for each in limits if each is not None)), "stabling")

    def check_depots(self, ways):
        shifts = [n * self.period for n in range(-9, 10)] if self.period else [ZERO]
        for depot in self.depots:
            own = [way for way in ways if way.place is depot]
            for way in own:
                demand(not depot.types or way.type.name in depot.types, "depot type")
                fits = (
                    hours.since <= way.start + shift <= hours.until - depot.duration
                    for hours, shift in product(depot.hours, shifts)
                )
                demand(not depot.hours or any(fits), "depot hours")
                inside = sum(
                    other.start + shift <= way.start < other.start + shift + depot.duration
                    for other, shift in product(own, shifts)
                )
                demand(inside <= (depot.capacity or inside), "depot capacity")

    def why_overdue(self, ways):
        """Follow a unit on from each visit and beginning. Without starts, only km are judged."""
        following = {way.source: way for way in ways if way.source}
        maintained = set()
        for way in ways:
            rules = [r for r in self.scenario.maintenance if r.type == way.type.name]
            rules += [r for r in self.scenario.maintenance if r.type is None]
            if not rules:
                maintained.add(way)
                continue
            walks = []
            if way.place in self.depots:
                done = None if way.start is None else way.start + way.place.duration
                walks.append((0, done, True))
            if way.source and way.source[0] not in self.trips:
                start = way.source[0]
                walks.append((exactly(start.km), start.time - start.elapsed, False))
            elif not way.source:
                walks.append(
                    (0, way.start if way.place in self.depots else self.span(way)[1], False)
                )
            for km, since, has_left in walks:
                km, until = self.walk(way, km, has_left, following, maintained)
                if rules[0].max_km is not None and km > exactly(rules[0].max_km):
                    return "overdue km"
                if (
                    None not in (rules[0].max_time, since, until)
                    and until - since > rules[0].max_time
                ):
                    return "overdue time"
        return None if maintained == set(ways) else "never maintained"

    def walk(self, way, km, has_left, following, passed):
        """The km and the time at the next visit or the end. It `has_left` this way's depot."""
        later = ZERO
        while True:
            passed.add(way)
            out, back = (exactly(run.km) if run else 0 for run in self.runs_of(way))
            if not has_left:
                km += out
                if way.place in self.depots:
                    return km, None if way.start is None else way.start + later
            if way.goal is None:
                return km, None if has_left else way.source[0].arrives
            km += back + exactly(way.goal[0].km)
            if way.goal[0] not in self.trips:
                return km, way.goal[0].time + way.goal[0].elapsed
            way, later, has_left = following[way.goal], later + way.periods * self.period, False

    def check_order(self, trains, portions):
        """Stand each train on its track, and take its portions away from the ends, one by one."""
        for (trip, train), arriving in product(trains.items(), (False, True)):
            track, leaving = self.track(trip, len(train), arriving), defaultdict(list)
            for ways in portions:
                seats = {(way.source if arriving else way.goal) for way in ways}
                if not seats <= set(track):
                    continue
                places = sorted(map(track.index, seats))
                demand(places == list(range(places[0], places[-1] + 1)), "apart")
                way, (since, until) = ways[0], self.span(ways[0])
                if way.place or any(self.runs_of(way)):
                    leaving[-DAY].append((self.side(trip, arriving), seats))
                elif (
                    since is not None
                    and until is not None
                    and until - since < self.scenario.reorder_time
                ):
                    other = (way.goal if arriving else way.source)[0]
                    if other in self.trips:
                        leaving[until - since].append((self.side(other, not arriving), seats))
                        theirs = self.track(other, len(trains[other]), not arriving)
                        pairs = [(w.source, w.goal)[:: 1 if arriving else -1] for w in ways]
                        shifts = {track.index(a) - theirs.index(b) for a, b in pairs}
                        demand(len(shifts) == 1, "reordered")
            for _, together in sorted(leaving.items()):
                left, right = (
                    [s for side, seats in together if side == end for s in seats] for end in "AB"
                )
                demand(set(track[: len(left)]) == set(left), "boxed in")
                demand(set(track[len(track) - len(right) :]) == set(right), "boxed in")
                track = track[len(left) : len(track) - len(right)]

    def side(self, trip, arriving):
        runs_on = any(rule == "through" and b == trip.name for (_, b), rule in self.rules.items())
        return (trip.to_side or "A") if arriving else (trip.from_side or "AB"[runs_on])

    def track(self, trip, size, arriving):
        """A train's seats from side A to side B. Its front points where it is going."""
        heads_for_b = self.side(trip, arriving) == ("A" if arriving else "B")
        return [(trip, n) for n in range(size)][:: -1 if heads_for_b else 1]

    # Candidates as plans

    def as_plan(self, trains, ways):
        following = {way.source: way for way in ways if way.source}
        heads = [way for way in ways if way.periods] if self.period else self.firsts(ways)
        name_of = {way.goal: f"u{n}" for n, way in enumerate(heads)}
        diagrams, unit_in = [], {}
        for number, head in enumerate(heads):
            name = head.source[0].name if self.starts else f"u{number}"
            way, trips, visits = head, [], [] if self.period else [(None, head)]
            while way.goal and way.goal[0] in self.trips and not (trips and way.periods):
                unit_in[way.goal] = name
                trips.append(way.goal[0].name)
                way = following[way.goal]
                visits.append((trips[-1], way))
            later = way.goal and (name_of[way.goal] if self.period else way.goal[0].name)
            for idle in range(1, way.periods):
                diagrams.append(Diagram(f"{name}+{idle}", [], type=head.type.name, next=later))
                later = diagrams[-1].unit
            visits = [
                Visit(after=after, depot=w.place.name, start=w.start)
                if w.place in self.depots
                else Visit(after=after, station=w.place.name)
                for after, w in visits
                if w.place
            ]
            diagrams.append(Diagram(name, trips, type=head.type.name, visits=visits, next=later))
        compositions = [
            Composition(trip.name, [unit_in[trip, n] for n in range(len(train))])
            for trip, train in trains.items()
            if len(train) > 1 and self.scenario.reorder_time is not None
        ]
        return DiagramsPlan(diagrams=diagrams, compositions=compositions)
