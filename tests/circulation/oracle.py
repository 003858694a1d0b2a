"""Circulation by plain exhaustive search over physical units, written apart from the product."""

from collections import Counter
from datetime import timedelta
from fractions import Fraction
from functools import cache
from itertools import product

from sidings import Arrive, ShuntingScenario, Standing, Train, Unit, UnitType
from tests.shunting.oracle import Oracle


class TooLarge(Exception):
    """The search would take more than a moment."""


@cache
def money(amount):
    """Whole amounts stay plain, since fractions are slow."""
    return int(amount) if amount == int(amount) else Fraction(str(amount))


class NetworkOracle:
    """A unit is (id, type, first station). An assignment maps each trip's name to its units."""

    def __init__(self, scenario, tries=3000):
        self.s = scenario
        self.trips = sorted(scenario.trips, key=lambda trip: trip.departs)
        self.begin = self.trips[0].departs if self.trips else timedelta(0)
        self.named = [(u.id, u.type.name, u.station) for u in scenario.fleet.values()]
        self.recovery = scenario.recovery
        self.tries_left = tries
        self.short, self.fits = cache(self.short), cache(self.fits)
        self.old = {}
        for entry in self.recovery.trips if self.recovery else ():
            by_id = {unit[0]: unit for unit in self.named}
            self.old[entry.trip] = tuple(by_id[unit] for unit in entry.units)

    def best(self):
        """The least cost, or None."""
        priced = [(self.cost(each), each) for each in list(self.assignments({}, self.named))]
        for cost, assignment in sorted((p for p in priced if p[0] is not None), key=lambda p: p[0]):
            if all(self.can_shunt(station, assignment) for station in self.s.stations):
                return cost
        return None

    def assignments(self, done, fleet):
        if len(done) == len(self.trips):
            yield done
            return
        trip = self.trips[len(done)]
        for train in self.trains(trip, done, fleet):
            self.tries_left -= 1
            if self.tries_left < 0:
                raise TooLarge
            more = done | {trip.name: train}
            may_run = self.fits(trip, train) and self.follows(trip, train, done)
            if may_run and self.has_its_units(trip, more):
                yield from self.assignments(more, [*fleet, *(u for u in train if u not in fleet)])

    def trains(self, trip, done, fleet):
        if self.recovery and trip.departs < self.recovery.at:
            yield self.old[trip.name]
            return
        failed = {failure.unit for failure in self.recovery.failed} if self.recovery else ()
        last = {
            unit: other.destination for other in self.trips for unit in done.get(other.name, ())
        }
        near = [u for u in fleet if last.get(u, u[2]) == trip.origin and u[0] not in failed]
        new = list(self.s.type_named) if self.s.cyclic else []
        for size in range(self.s.max_units + 1):
            for picks in product([*near, *new], repeat=size):
                train = tuple(
                    (f"{trip.name}:{n}", pick, trip.origin) if isinstance(pick, str) else pick
                    for n, pick in enumerate(picks)
                )
                if len(set(train)) == size:
                    yield train

    def short(self, trip, train):
        layouts = [self.s.type_named[unit[1]].seats for unit in train]
        seats = sum((Counter({"": n} if isinstance(n, int) else n) for n in layouts), Counter())
        if isinstance(trip.demand, int):
            return max(0, trip.demand - seats.total())
        return (Counter(trip.demand) - seats).total()

    def fits(self, trip, train):
        if not train:
            return self.s.costs.cancellation is not None
        types = [self.s.type_named[unit[1]] for unit in train]
        return (
            len({kind.family for kind in types}) == 1
            and len(train) <= self.s.max_units
            and sum(kind.cars for kind in types) <= self.s.max_cars
            and (self.s.costs.missing_seat_km is not None or not self.short(trip, train))
        )

    def follows(self, trip, train, done):
        before = self.s.previous.get(trip.name)
        if before and self.recovery and before.arrives < self.recovery.at:
            uncoupled = set(done[before.name]) - set(self.old.get(trip.name, ()))
            if set(done[before.name]) - set(train) != uncoupled:
                return False
        if not (before and done[before.name] and train):
            return True
        came, goes = done[before.name], train[::-1] if before.turns else train
        short, long = sorted((came, goes), key=len)
        coupling = self.s.station_named[trip.origin].coupling
        return (
            came == goes
            or (coupling in ("rear", "both") and long[: len(short)] == short)
            or (coupling in ("front", "both") and long[-len(short) :] == short)
        )

    def movements(self, station, done):
        """(time, leaves, order, position, unit, trip), as far as the trips are decided."""
        found = []
        for order, trip in enumerate(self.s.trips):
            before, train = self.s.previous.get(trip.name), done.get(trip.name, ())
            for position, unit in enumerate(train):
                if trip.origin == station and not (before and unit in done[before.name]):
                    found.append((trip.departs, True, order, position, unit, trip.name))
                if trip.destination == station and unit not in done.get(trip.next, ()):
                    found.append((trip.arrives, False, order, position, unit, trip.name))
        return sorted(found)

    def has_its_units(self, trip, done):
        """Checked again as later trips show which units stayed in their trains."""
        since, station = {}, self.s.station_named[trip.origin]
        rules = [station, station.depot] if station.depot else [station]
        for time, leaves, _, _, unit, _ in self.movements(trip.origin, done):
            came = since.get(unit, timedelta.min if unit[2] == trip.origin else None)
            if leaves and (came is None or any(came > time - rule.min_dwell for rule in rules)):
                return False
            since[unit] = None if leaves else time
        return True

    def fleet(self, done):
        return {*self.named, *(unit for train in done.values() for unit in train)}

    def cost(self, done):
        """None if a rule about the whole day is broken."""
        costs, total, fleet = self.s.costs, 0, self.fleet(done)
        if not all(self.has_its_units(trip, done) for trip in self.trips):
            return None
        if self.recovery:
            total += sum(map(money, self.recovery.settled.values()))
        km, ends = Counter(), {unit: unit[2] for unit in fleet}
        for trip in self.trips:
            train = done[trip.name]
            if trip.name in self.old and [u[1] for u in train] != [
                u[1] for u in self.old[trip.name]
            ]:
                total += money(self.recovery.changed_trip)
            if not train:
                total += money(costs.cancellation)
                continue
            total += money(trip.km) * len(train) * money(costs.unit_km)
            total += money(trip.km) * self.short(trip, train) * money(costs.missing_seat_km or 0)
            total += money(costs.coupling) * (0 < len(done.get(trip.next, ())) != len(train))
            for unit in train:
                km[unit[0]] += money(trip.km)
                ends[unit] = trip.destination
        for rule in self.s.units:
            end = next(station for unit, station in ends.items() if unit[0] == rule.id)
            too_far = rule.max_km is not None and km[rule.id] > money(rule.max_km)
            if too_far or rule.ends_at not in (None, end):
                return None
        there = Counter((station, unit[1]) for unit, station in ends.items())
        if self.s.cyclic:
            is_cycle = there == Counter((unit[2], unit[1]) for unit in fleet)
            return (
                total + sum(money(self.s.type_named[u[1]].cost) for u in fleet)
                if is_cycle
                else None
            )
        wanted = Counter({(s.name, t): n for s in self.s.stations for t, n in s.end.items()})
        if (short := (wanted - there).total()) and costs.missing_unit is None:
            return None
        return total + short * money(costs.missing_unit or 0)

    def can_shunt(self, station, done):
        if (depot := station.depot) is None:
            return True
        movements = self.movements(station.name, done)
        if self.recovery:
            return self.can_go_on(station, movements)
        visits, trains = Counter(), {False: [], True: []}
        for number, (time, leaves, _, _, unit, _) in enumerate(movements):
            visits[unit] += not leaves
            visitor = Unit(unit[1], f"{unit[0]}#{visits[unit]}")
            trains[leaves].append(Train(str(number), time, [visitor], depot.side))
        lines = {}
        for unit in [*self.named, *sorted(self.fleet(done) - set(self.named))]:
            if unit[2] == station.name:
                track = self.s.fleet[unit[0]].track if unit in self.named else None
                lines.setdefault(track, []).append(Unit(unit[1], f"{unit[0]}#0"))
        yard = ShuntingScenario(
            unit_types=[UnitType(t.name, t.length, t.family) for t in self.s.unit_types],
            tracks=depot.tracks,
            routes=depot.routes,
            move_time=depot.move_time,
            max_moves_per_unit=depot.max_moves_per_unit,
            max_units_per_move=depot.max_units_per_move,
            max_move_length=depot.max_move_length,
            start=self.begin if depot.closures and depot.start is None else depot.start,
            closures=depot.closures,
            quiet=depot.quiet,
            standing=[Standing(track=track, units=units) for track, units in lines.items()],
            arrivals=trains[False],
            departures=trains[True],
        )
        return Oracle(yard).best()[0] is not None

    def can_go_on(self, station, movements):
        """For a recovery in a depot of dead-end tracks without moves."""
        old = next(plan for plan in self.recovery.depots if plan.station == station.name)
        past = {action.train: action.track for action in old.actions if isinstance(action, Arrive)}
        closed = {closure.track: closure.since for closure in self.recovery.closed}
        lengths = {u.id: u.type.length for u in self.s.fleet.values()}
        lines = {track.name: () for track in station.depot.tracks}
        lines |= {g.track: tuple(unit.id for unit in g.units) for g in station.depot.standing}
        lines |= {placed.track: placed.units for placed in old.standing}
        states, numbers = [lines], Counter()
        start = self.begin if station.depot.start is None else station.depot.start
        never, now = timedelta.max, min([start, *(movement[0] for movement in movements)])
        bands = [
            (each.track, timedelta.min if each.since is None else each.since, each.until or never)
            for each in station.depot.closures
        ]
        bands = [band for band in bands if band[1] < closed.get(band[0], never)]

        def clear(states, now, time):
            shut = [name for name, since, until in bands if since < time and now < until]
            return [state for state in states if not any(state[name] for name in shut)]

        for time, leaves, _, _, (unit, kind, _), trip in movements:
            states, now = clear(states, now, time), time
            numbers[trip] += not leaves
            following = []
            for state, track in product(states, station.depot.tracks):
                line = state[track.name]
                if time >= closed.get(track.name, timedelta.max):
                    continue
                if leaves and line[:1] == (unit,):
                    following.append(state | {track.name: line[1:]})
                elif (
                    not leaves
                    and kind not in track.barred
                    and not any(f == track.name and a <= time < b for f, a, b in bands)
                    and sum(map(lengths.get, (unit, *line))) <= track.length
                    and (time >= self.recovery.at or past[f"{trip}/{numbers[trip]}"] == track.name)
                ):
                    following.append(state | {track.name: (unit, *line)})
            states = following
        return bool(clear(states, now, never))
