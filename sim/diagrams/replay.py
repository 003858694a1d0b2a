"""Replays a plan of unit diagrams.

A *portion* is the units that go together from one trip to the next. Each is a SimPy process, from
the first trip's arrival until it is ready to leave. The timetable is given, so a trip does not wait
for a portion that is late. Nothing is judged here: the validator reads the trace.
"""

from collections import defaultdict
from collections.abc import Generator, Hashable, Sequence
from datetime import timedelta
from operator import attrgetter
from typing import NamedTuple

import simpy

from sidings.scenarios.core.values import seconds
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario, EmptyRun, Handover, Trip
from sidings.sim.diagrams import tallies
from sidings.sim.diagrams.routes import Way, routes
from sidings.sim.diagrams.stands import Stands
from sidings.sim.diagrams.trace import Anchor, Connection, Link, Step, Trace

_NONE = timedelta(0)

_Process = Generator[simpy.Event, object, None]


def replay(scenario: DiagramsScenario, plan: DiagramsPlan) -> Trace:
    """Carry out a plan to its end, right or wrong, and record what happens."""
    return _Replay(scenario, plan).run()


class _Stand(NamedTuple):
    """What a portion has to do at one station.

    Attributes:
        station: Where it stands.
        jobs: The kind and the duration of each step, in order.
        by_length: The time to prepare the trains, which goes on beside those steps.
        needed: The time for all that.
        desirable: The time that it should have, which is no less.
    """

    station: str
    jobs: Sequence[tuple[str, timedelta]]
    by_length: timedelta
    needed: timedelta
    desirable: timedelta


class _Work:
    """One portion's steps between two trips. `now` is when the latest of them ends."""

    def __init__(self, env: simpy.Environment, now: timedelta) -> None:
        self.env = env
        self.now = now
        self.steps: list[Step] = []

    def step(
        self, kind: str, station: str, duration: timedelta, destination: str | None = None
    ) -> simpy.Timeout:
        """Record a step, and return the event of its end."""
        self.steps.append(Step(kind, station, self.now, self.now + duration, destination))
        return self.wait_until(self.now + duration)

    def wait_until(self, time: timedelta) -> simpy.Timeout:
        """Let time pass without a step, unless it is that late already."""
        duration = max(_NONE, time - self.now)
        self.now += duration
        return self.env.timeout(seconds(duration))

    def stand(self, stand: _Stand) -> _Process:
        """Uncouple, turn and couple at a station."""
        began = self.now
        for kind, duration in stand.jobs:
            yield self.step(kind, stand.station, duration)
        if stand.by_length:
            self.steps.append(Step("prepare", stand.station, began, began + stand.by_length))
            yield self.wait_until(began + stand.by_length)

    def run_empty(self, run: EmptyRun | None) -> _Process:
        """Make an empty run, if there is one."""
        if run:
            yield self.step("empty-run", run.origin, run.duration, run.destination)


def _portion(way: Way) -> Hashable:
    """What the ways of the units in one portion have in common."""
    return _identity(way.before), _identity(way.after), way.periods, way.visit


def _identity(anchor: Anchor) -> Hashable:
    """What tells an anchor from the others. A start or an end may have the name of a trip."""
    return anchor.name if isinstance(anchor, Trip) else anchor and (anchor.name,)


def _key(way: Way, other: Anchor) -> Hashable:
    """A portion's key among those of one train, where `other` is what it comes from or goes to."""
    return _portion(way) if way.periods or way.visit else _identity(other)


class _Replay:
    """One run of the simulation. `Trace` explains the attributes; `trains` is its compositions."""

    def __init__(self, scenario: DiagramsScenario, plan: DiagramsPlan) -> None:
        self.scenario = scenario
        self.routes = routes(scenario, plan)
        used = {unit.name: unit for route in self.routes for unit in route.units}
        self.fleet = {each.unit: used[each.unit] for each in plan.diagrams if each.unit in used}
        self.stands = Stands(scenario)
        self.env = simpy.Environment()
        self.links: dict[Hashable, Link] = {}
        self.trains: dict[str, tuple[str, ...]] = {}
        for unit in self.fleet.values():
            for trip in unit.trips:
                self.trains[trip.name] = (*self.trains.get(trip.name, ()), unit.name)
        for given in plan.compositions:
            if given.units and sorted(given.units) == sorted(self.trains.get(given.trip, ())):
                self.trains[given.trip] = given.units
        self.portions: dict[Hashable, list[Way]] = defaultdict(list)
        for route in self.routes:
            for way in route.ways:
                self.portions[_portion(way)].append(way)
        self.joined: dict[str, dict[Hashable, tuple[str, ...]]] = {name: {} for name in self.trains}
        self.parted: dict[str, dict[Hashable, tuple[str, ...]]] = {name: {} for name in self.trains}
        for ways in self.portions.values():
            way = ways[0]
            if isinstance(way.before, Trip):
                self.parted[way.before.name][_key(way, way.after)] = tuple(w.unit for w in ways)
            if isinstance(way.after, Trip):
                self.joined[way.after.name][_key(way, way.before)] = tuple(w.onward for w in ways)

    def run(self) -> Trace:
        """Start a process for each portion, run them all, and count what needs counting."""
        scenario = self.scenario
        for ways in self.portions.values():
            self.env.process(self.connect(ways))
        self.env.run()
        links = tuple(self.links.values())
        intervals = (
            interval
            for route in (self.routes if scenario.maintenance else ())
            for interval in tallies.intervals(
                [(way.unit, self.links[_portion(way)]) for way in route.ways],
                route.is_closed,
                scenario.period or _NONE,
            )
        )
        return Trace(
            self.fleet,
            self.trains,
            self.joined,
            self.parted,
            links,
            tuple(tuple(unit.name for unit in route.units) for route in self.routes),
            tuple(intervals),
            tallies.nights(scenario, links) if scenario.limits_stabling else {},
        )

    def connect(self, ways: Sequence[Way]) -> _Process:
        """Take a portion from one trip to the next, and record when it is ready to leave."""
        scenario, way = self.scenario, ways[0]
        before, after, visit = way.before, way.after, way.visit
        source, arrives = _arrival(before)
        goal, departs = _departure(after, way.periods * (scenario.period or _NONE))
        depot = scenario.depot_named.get(visit.depot or "") if visit else None
        station = (depot.station if depot else visit and visit.station) or goal or source
        is_through = self.is_through(way)
        legs = [(source, station), (station, goal)]
        if not visit:
            is_moved = source != goal or (_changes_platform(before, after) and not is_through)
            legs = [(source, goal) if is_moved else ("", ""), ("", "")]
        out, back = map(scenario.empty_run_between.get, legs)
        if visit or out:
            first, last = self.stand(source, before, None), self.stand(goal, None, after)
        else:
            first, last = self.stand("", None, None), self.stand("", None, None)
            if before and after:
                first = self.stand(source, before, after, is_through)
        way_back = last.needed + (back.duration if back else _NONE)
        start = visit.start if visit else None
        begins = next(t for t in (arrives, start, (departs or _NONE) - way_back) if t is not None)

        yield self.env.timeout(seconds(max(_NONE, begins)))
        work = _Work(self.env, begins)
        yield from work.stand(first)
        stood = work.now
        if (visit or source != goal) and (earliest := self.earliest_move(way, station)):
            yield work.wait_until(earliest)
        held = work.now - stood
        yield from work.run_empty(out)
        reaches_depot = work.now
        if depot and start is not None:
            # Like a trip, the maintenance does not wait for a portion that is late.
            yield work.wait_until(start)
            work.now = start
            yield work.step("maintenance", station, depot.duration)
        if visit and departs is not None:
            yield work.wait_until(departs - way_back)
        yield from work.run_empty(back)
        yield from work.stand(last)

        moving = sum((each.duration for each in (out, depot, back) if each), _NONE)
        leaves = max(first.desirable, first.needed + held)
        is_connection = isinstance(before, Trip) and isinstance(after, Trip)
        record: type[Link] = Connection if is_connection else Link
        self.links[_portion(way)] = record(
            before=before,
            after=after,
            units=tuple(each.unit for each in ways),
            onward=tuple(each.onward for each in ways),
            periods=way.periods,
            arrives=arrives,
            departs=departs,
            station=station,
            is_through=is_through,
            visit=visit,
            depot=depot,
            runs_out=out,
            runs_back=back,
            lacking=tuple(
                leg
                for leg, run in zip(legs, (out, back), strict=True)
                if all(leg) and leg[0] != leg[1] and not run
            ),
            steps=tuple(sorted(work.steps, key=attrgetter("begin", "end"))),
            reaches_depot=reaches_depot,
            ready=work.now,
            comfortable=begins + leaves + moving + last.desirable,
            held=held,
        )

    def earliest_move(self, way: Way, station: str) -> timedelta | None:
        """When a portion can set off for a station, if a recovery rules out some of the past."""
        recovery, before, after = self.scenario.recovery, way.before, way.after
        if recovery is None or recovery.at is None:
            return None
        if (
            not (isinstance(before, Trip) and isinstance(after, Trip))
            or after.departs < recovery.at
        ):
            return None
        gone = (m.since for m in recovery.moved if (m.after, m.station) == (before.name, station))
        return min(gone, default=recovery.at)

    def is_through(self, way: Way) -> bool:
        """Whether a way makes a through connection: at the first departure, and with no visit."""
        before, after, period = way.before, way.after, self.scenario.period
        return (
            isinstance(before, Trip)
            and isinstance(after, Trip)
            and self.scenario.connection_rules.get((before.name, after.name)) == "through"
            and not way.visit
            and (not period or after.departs + way.periods * period - before.arrives < period)
        )

    def stand(
        self, station: str, before: Anchor, after: Anchor, is_through: bool = False
    ) -> _Stand:
        """The stand for an arrival, a departure or both. Only a trip needs one."""
        stands = self.stands
        by_length = turn = desirable = _NONE
        for trip, arriving in ((before, True), (after, False)):
            if isinstance(trip, Trip) and not is_through:
                train = [self.fleet[unit].type for unit in self.trains[trip.name]]
                by_length = max(by_length, stands.by_length(trip, arriving, train))
                turn = max(turn, stands.turn(trip, arriving, "minimum"))
                desirable = max(desirable, stands.turn(trip, arriving, "desirable"))
        jobs = [("turn", turn)] if turn else []
        if isinstance(before, Trip) and (count := len(self.parted[before.name]) - 1):
            jobs[:0] = [("uncouple", stands.operation(station, "uncouple"))] * count
        if isinstance(after, Trip) and (count := len(self.joined[after.name]) - 1):
            jobs += [("couple", stands.operation(station, "couple"))] * count
        needed = max(by_length, sum((duration for _, duration in jobs), _NONE))
        return _Stand(station, jobs, by_length, needed, max(needed, desirable))


def _arrival(anchor: Anchor) -> tuple[str, timedelta | None]:
    """Where and when a link begins; no station and no time at the beginning of a day."""
    if isinstance(anchor, Handover):
        return anchor.station, anchor.time
    return (anchor.destination, anchor.arrives) if anchor else ("", None)


def _departure(anchor: Anchor, later: timedelta) -> tuple[str, timedelta | None]:
    """Where and when a link ends, if that is so much `later` than the timetable says."""
    if isinstance(anchor, Handover):
        return anchor.station, anchor.time
    return (anchor.origin, anchor.departs + later) if anchor else ("", None)


def _changes_platform(before: Anchor, after: Anchor) -> bool:
    """Whether two trips name different platforms."""
    if not (isinstance(before, Trip) and isinstance(after, Trip)):
        return False
    platforms = {before.to_platform, after.from_platform}
    return None not in platforms and len(platforms) > 1
