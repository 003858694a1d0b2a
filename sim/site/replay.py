"""Play a plan on a site's graph. Each action is a process; parts and facilities are resources.

The replay judges nothing and never waits. It does what the plan says as far as it can, and notes in
each `Step` what stood in the way, so that the validator can list every fault.
"""

from collections.abc import Generator, Iterable, Iterator
from enum import IntEnum
from typing import NamedTuple

import simpy
from simpy.resources.resource import Request

from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import (
    Action,
    Arrive,
    Depart,
    Join,
    Move,
    Service,
    SitePlan,
    SiteScenario,
    Split,
    Standing,
    Train,
    Wait,
)
from sidings.scenarios.site.layout import end_towards
from sidings.sim.site import durations
from sidings.sim.site.ground import Ground
from sidings.sim.site.trace import Entering, Leaving, Step, Trace

Process = Generator[simpy.Event, object, None]


class Phase(IntEnum):
    """The order of things within one second."""

    ENDS = 0
    ARRIVALS = 1
    INSTANT_WORK = 2
    DEPARTURES = 3
    STARTS = 4


class _Claim(NamedTuple):
    """A resource that a step needs: its key, its name in messages, and until which second."""

    key: object
    name: str
    until: int


def replay(scenario: SiteScenario, plan: SitePlan) -> Trace:
    """Play any plan, valid or not, and return all that happened."""
    return _Replay(scenario).run(plan)


class _Replay:
    """The state of one replay."""

    def __init__(self, scenario: SiteScenario) -> None:
        self._scenario = scenario
        self._clock = simpy.Environment()
        self._ground = Ground(scenario)
        self._resources: dict[object, simpy.Resource] = {
            ("facility", each.name): simpy.Resource(self._clock, each.capacity)
            for each in scenario.facilities
        }
        self._claimants: dict[Request, Step] = {}
        """The step that made each request for a resource."""
        self._doing: dict[str, Step] = {}
        """By unit, the step that keeps it busy for longest."""
        self._due = {unit.id: [t.name for t in unit.tasks] for unit in scenario.fleet.values()}
        """By unit, the tasks that it has yet to get."""
        self._steps: list[Step] = []

    def run(self, plan: SitePlan) -> Trace:
        """Start a process for each action but the waits, and run the clock until all are over."""
        scenario, ground = self._scenario, self._ground
        named = {unit for action in plan.actions for unit in action.units or ()}
        # Of a train that the plan repeats, the first entry counts.
        arrivals = {a.train: a for a in plan.actions[::-1] if isinstance(a, Arrive)}
        departures = {a.train: a for a in plan.actions[::-1] if isinstance(a, Depart)}
        for origin, units in scenario.lineups:
            if isinstance(origin, Standing):
                ground.put(units, origin.track, None, seconds(scenario.start))
            elif origin.name in arrivals or named.intersection(units):
                # An arrival that the plan forgets but uses comes anyway, so that it is one fault.
                action = arrivals.get(origin.name, Arrive(origin.name))
                self._clock.process(self._arrive(action, origin, units))
        start = ground.changes()
        for train in scenario.departures:
            if train.name in departures:
                self._clock.process(self._depart(departures[train.name], train))
        for each in plan.actions:
            if isinstance(each, Move):
                self._clock.process(self._move(each))
            elif isinstance(each, Split | Join):
                self._clock.process(self._regroup(each))
            elif isinstance(each, Service):
                self._clock.process(self._service(each))
        self._clock.run()
        return Trace(start, self._steps, ground.visits, ground.lines, self._due)

    def _at(self, time: int, phase: Phase) -> simpy.Event:
        """The event of one phase of one second. The clock ticks once for each phase."""
        return self._clock.timeout(max(0, time * len(Phase) + phase - self._clock.now))

    def _arrive(self, action: Arrive, train: Train, units: tuple[str, ...]) -> Process:
        time = seconds(train.time if action.time is None else action.time)
        yield self._at(time, Phase.ARRIVALS)
        gateway = self._scenario.gateway_of(train)
        step = Step(action, time, time, units=units[::-1] if gateway.side == "A" else units)
        self._steps.append(step)
        self._use_gateway(step, gateway.track)
        self._enter(step, step.units, gateway.track, gateway.side)

    def _depart(self, action: Depart, train: Train) -> Process:
        time = seconds(train.time if action.time is None else action.time)
        yield self._at(time, Phase.DEPARTURES)
        step = self._begin(action, time)
        if step.units:
            gateway = self._scenario.gateway_of(train)
            self._use_gateway(step, gateway.track)
            self._leave(step, gateway.side if step.tracks[0] == gateway.track else None)
            step.lines = self._ground.changes()

    def _use_gateway(self, step: Step, track: str) -> None:
        """Note a move that holds the gateway as a train comes or goes.

        The train's own move is not noted, because the step shows already that the train is busy.
        """
        holders = self._resources[track].users if track in self._resources else []
        if holders and self._claimants[holders[0]] is not step.busy_with:
            step.rivals.append((track, self._claimants[holders[0]]))

    def _move(self, action: Move) -> Process:
        """Take the train to its new track at once, and hold each part until it is given up."""
        yield self._at(seconds(action.time), Phase.STARTS)
        step, route = self._begin(action, seconds(action.time)), action.route
        self._occupy(step, durations.running(self._scenario, route))
        parts = self._scenario.part_named
        if not step.units or route[-1] not in parts:
            return
        out = parts[route[0]].end_at(route[1]) if route[0] == step.tracks[0] else None
        # For a broken route the end is a guess, which only affects what further faults are found.
        into = parts[route[-1]].end_at(route[-2]) or end_towards(parts, route[-1], step.tracks[0])
        self._leave(step, out)
        passed = ((name, self._ground.units_on(name)) for name in route[1:-1])
        step.parked = [(name, units) for name, units in passed if units]
        self._enter(step, step.units[::-1] if out == into else step.units, route[-1], into or "B")
        releases = durations.releases(self._scenario, route, step.until - step.time)
        step.holds = {name: step.time + after for name, after in releases.items()}
        # Holding the first joint keeps two trains from swapping tracks that meet end to end.
        joint = _Claim(frozenset(route[:2]), route[1], step.holds[route[1]])
        yield from self._hold(step, [*(_Claim(n, n, end) for n, end in step.holds.items()), joint])

    def _regroup(self, action: Split | Join) -> Process:
        """Split or join. One that takes no time comes before the departures of its second."""
        time = seconds(action.time)
        yield self._at(time, Phase.INSTANT_WORK)
        if action.until is None:
            takes_time = self._regrouping_time(action) > 0
        else:
            takes_time = action.until > action.time
        if takes_time:
            yield self._at(time, Phase.STARTS)
        step = self._begin(action, time)
        self._occupy(step, self._regrouping_time(action))
        if len(set(step.tracks)) != 1:
            return
        trains, ground = step.trains, self._ground
        whole = tuple(unit for train in trains for unit in train)
        if isinstance(action, Join):
            line = ground.units_on(step.tracks[0])
            spanned = line[line.index(whole[0]) : line.index(whole[-1])]
            step.between = tuple(unit for unit in spanned if unit not in whole)
            ground.replace(step.tracks[0], trains, (whole,))
        elif len(trains) == 1 and (rest := tuple(u for u in whole if u not in step.units)):
            halves = (rest, step.units) if whole[0] in rest else (step.units, rest)
            ground.replace(step.tracks[0], trains, halves)
        step.lines = ground.changes()

    def _regrouping_time(self, action: Split | Join) -> int:
        """The least seconds for a split or join of the trains as they stand now."""
        trains = [train for _, train in self._ground.trains_with(action.units)]
        units = [unit for train in trains for unit in train]
        if isinstance(action, Split):
            return durations.splitting(self._scenario, units)
        return max(1, len(trains) - 1) * durations.coupling(self._scenario, units)

    def _service(self, action: Service) -> Process:
        """Tick off the task, and hold a place at the facility until the service ends."""
        yield self._at(seconds(action.time), Phase.STARTS)
        step = self._begin(action, seconds(action.time))
        self._occupy(step, durations.servicing(self._scenario, step.units, action.task))
        for unit in step.units:
            self._due[unit] = [task for task in self._due[unit] if task != action.task]
        for unit in (unit for train in step.trains for unit in train):
            self._ground.visits[unit][-1].needed += min(step.least, step.until - step.time)
        if action.facility in self._scenario.facility_named:
            place = _Claim(("facility", action.facility), action.facility, step.until)
            yield from self._hold(step, [place])

    def _begin(self, action: Action, time: int) -> Step:
        """Start the step of an action: find its units, their trains, and what these are doing."""
        named = action.units or ()
        found = self._ground.trains_with(named)
        step = Step(action, time, time)
        step.tracks, step.trains = tuple(t for t, _ in found), tuple(train for _, train in found)
        everyone = [unit for train in step.trains for unit in train]
        step.units = tuple(unit for unit in everyone if unit in named)
        step.absent = tuple(unit for unit in named if unit not in step.units)
        step.tasks_due = [(unit, task) for unit in step.units for task in self._due[unit]]
        earlier = (self._doing[unit] for unit in everyone if unit in self._doing)
        step.busy_with = next((other for other in earlier if other.until > time), None)
        self._steps.append(step)
        return step

    def _occupy(self, step: Step, least: int) -> None:
        """Set the end of a step that needs `least` seconds, and keep its trains busy until then."""
        assert not isinstance(step.action, Arrive | Depart | Wait)
        until = step.action.until
        step.least, step.until = least, step.time + least if until is None else seconds(until)
        for unit in (unit for train in step.trains for unit in train):
            if unit not in self._doing or self._doing[unit].until < step.until:
                self._doing[unit] = step

    def _leave(self, step: Step, side: str | None) -> None:
        """Take a step's units off their track, and note who is in the way and whether they reverse.

        Without a side, the plan is too wrong to tell either.
        """
        track, ground = step.tracks[0], self._ground
        line = ground.units_on(track)[:: -1 if side == "B" else 1]
        last = max(place for place, unit in enumerate(line) if unit in step.units)
        own = {unit for train in step.trains for unit in train}
        ahead = tuple(unit for unit in line[:last] if side and unit not in own)
        visits = [ground.visits[unit][-1] for unit in step.units]
        turning = [visit for visit in visits if side and visit.came_by == side]
        for visit in turning if side else visits:
            visit.needed += durations.reversing(self._scenario, step.units)
        stood = min((step.time - visit.since for visit in turning), default=None)
        step.leaving = Leaving(track, side, ahead, stood)
        ground.lift(step.units, step.time)

    def _enter(self, step: Step, train: tuple[str, ...], track: str, side: str) -> None:
        """Put a train on a track, where its stay counts from the end of the step."""
        self._ground.put(train, track, side, step.until, step.until - step.time)
        step.entering = Entering(track, side, self._ground.load(track))
        step.lines = self._ground.changes()

    def _hold(self, step: Step, wanted: Iterable[_Claim]) -> Iterator[simpy.Event]:
        """Claim resources now, and give each up at its own time.

        The step goes on even without them, and notes who has them.
        """
        claims: dict[int, list[Request]] = {}
        for key, name, until in wanted:
            if key not in self._resources:
                self._resources[key] = simpy.Resource(self._clock)
            resource = self._resources[key]
            claims.setdefault(until, []).append(claim := resource.request())
            self._claimants[claim] = step
            if not claim.triggered and resource.users:
                step.rivals.append((name, self._claimants[resource.users[0]]))
        for until in sorted(claims):
            yield self._at(until, Phase.ENDS)
            for claim in claims[until]:
                claim.cancel()
                claim.resource.release(claim)
