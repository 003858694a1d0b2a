"""Replay a valid plan with delays, so that every movement waits until it can happen.

The yard keeps to the plan's tracks. It takes any unit of the right type that stands in the planned
place, unless one of the two has failed, is demanded by a departure or pinned to one, or comes
back later. Times are in seconds, and lengths in centimetres.
"""

import math
from collections import defaultdict
from collections.abc import Generator, Sequence

import simpy

from sidings.scenarios.core.values import centimetres, seconds
from sidings.scenarios.shunting import Depart, Route, ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.pins import units_of
from sidings.sim.shunting.bands import Bands, closures_by_track
from sidings.sim.shunting.trace import Passage, Step, Trace
from sidings.sim.shunting.yard import visits_before

NEVER = math.inf
"""The wait of a step that can never happen."""

_LONG_AGO = -math.inf


class DelayedReplay:
    """A valid plan, given by its trace, that is ready to be run on many nights with delays."""

    def __init__(self, scenario: ShuntingScenario, trace: Trace) -> None:
        self.scenario, self.trace = scenario, trace
        self.times = [seconds(step.time) for step in trace.steps]
        fleet = scenario.fleet
        failed = set(scenario.recovery.failed if scenario.recovery else ())
        unique = {unit.id for units in scenario.wanted.values() for unit in units}
        pinned = ShuntingPlan(actions=[pin for pin in scenario.pins if isinstance(pin, Depart)])
        unique.update(unit for pin in scenario.by_visit(pinned).actions for unit in units_of(pin))
        unique.update(u for u, unit in fleet.items() if unit.returns or {u, unit.name} & failed)
        self.roles = {u: (unit.type.name, u if u in unique else "") for u, unit in fleet.items()}
        """Units with the same role can take each other's place."""
        self.lengths = {name: centimetres(unit.type.length) for name, unit in fleet.items()}
        self.room = {
            track.name: centimetres(track.length) - self.length(trace.start[track.name])
            for track in scenario.tracks
        }
        self.routes: dict[frozenset[str], list[Route]] = defaultdict(list)
        for route in scenario.routes:
            self.routes[frozenset(route.between)].append(route)
        self.closures = closures_by_track(scenario)
        self.quiet = Bands(scenario.quiet)
        self.visit_before = visits_before(scenario)
        self.move_time = seconds(scenario.move_time)
        self.split_time = seconds(scenario.split_time)
        self.couple_time = seconds(scenario.couple_time)
        self.min_dwell = seconds(scenario.min_dwell)

    def length(self, units: Sequence[str]) -> int:
        """The total length of some units."""
        return sum(map(self.lengths.__getitem__, units))

    def run(self, delays: Sequence[float]) -> list[float]:
        """Run one night.

        Args:
            delays: For each step of the trace, how late an arrival comes or how much longer a move
                takes. Those of departures are not used.

        Returns:
            How long each step had to wait after it was due, or `NEVER`.
        """
        return _Night(self, delays).run()


class _Night:
    """The state of the yard during one run. Each step of the plan is a process."""

    def __init__(self, plan: DelayedReplay, delays: Sequence[float]) -> None:
        self.plan, self.delays = plan, delays
        self.env = simpy.Environment()
        self.changed = self.env.event()
        """Wakes the waiting steps whenever another step has happened."""
        self.lines = {track: list(units) for track, units in plan.trace.start.items()}
        self.room = dict(plan.room)
        self.arrived = {u: _LONG_AGO for u, unit in plan.scenario.fleet.items() if not unit.arrival}
        self.settled = dict(self.arrived)
        self.moved: set[str] = set()
        self.departed: set[str] = set()
        self.move_ends = self.train_ends = _LONG_AGO
        """When the latest move, and the latest train, let go of the throat."""
        self.waits = [NEVER] * len(delays)

    def run(self) -> list[float]:
        """Run until no step can happen any more, and return each step's wait."""
        for number, step in enumerate(self.plan.trace.steps):
            self.env.process(self.attempt(number, step))
        self.env.run()
        return self.waits

    def attempt(self, number: int, step: Step) -> Generator[simpy.Event, object, None]:
        """Wait until a step is due and possible, and then carry it out."""
        env, delay = self.env, self.delays[number]
        due: float = self.plan.times[number]
        if step.kind == "arrive":
            due = max(0, due + delay)
        yield env.timeout(due)
        while (ready := self.earliest(step)) > env.now:
            yield self.changed if ready == NEVER else self.changed | env.timeout(ready - env.now)
        self.waits[number] = env.now - due
        self.carry_out(step, delay)
        if self.changed.callbacks:
            self.changed, changed = env.event(), self.changed
            changed.succeed()

    def earliest(self, step: Step) -> float:
        """When a step can happen if the yard stays as it is; `NEVER` if it must change first."""
        if step.enters and self.plan.length(step.enters.units) > self.room[step.enters.track]:
            return NEVER
        if step.kind == "arrive":
            earlier = (self.plan.visit_before.get(unit) for unit in step.units)
            if not self.departed.issuperset(filter(None, earlier)):
                return NEVER
            return self.first_chance(step, self.move_ends)
        units = self.outermost_units(step.leaves)
        if units is None:
            return NEVER
        if step.kind == "move":
            if not self.has_route(step):
                return NEVER
            settled = (self.settled[unit] for unit in units)
            return self.first_chance(step, max(self.move_ends, self.train_ends, *settled))
        outside = [unit for unit in step.units if not (step.leaves and unit in step.leaves.units)]
        if not all(unit in self.arrived for unit in outside):
            return NEVER
        return max(self.move_ends, self.ready_to_leave([*units, *outside]))

    def first_chance(self, step: Step, ready: float) -> float:
        """When closures and quiet times let an arrival or a move begin that is otherwise ready.

        Units that are late in leaving a track may still leave it, so its closure begins late.
        """
        plan, time = self.plan, max(ready, self.env.now)
        bans, lasts = ([plan.quiet], plan.move_time) if step.kind == "move" else ([], 0)
        if step.enters and (closed := plan.closures.get(step.enters.track)):
            bans.append(closed)
            # An early train does not slip in before a closure that it was planned to follow.
            time = max(time, closed.last_end(seconds(step.time)))
        while met := [band for ban in bans if (band := ban.first_met(time, time + lasts))]:
            time = max(until for _, until in met)
        return time

    def outermost_units(self, passage: Passage | None) -> list[str] | None:
        """The outermost units at a passage's end; None if they cannot replace the planned ones."""
        if passage is None:
            return []
        line, size, roles = self.lines[passage.track], len(passage.units), self.plan.roles
        units = line[:size] if passage.side == "A" else line[-size:][::-1]
        return units if [roles[u] for u in units] == [roles[u] for u in passage.units] else None

    def has_route(self, step: Step) -> bool:
        """Whether a move has a route now. Without routes it has, since the plan is valid."""
        assert step.leaves
        assert step.enters
        length = self.plan.length(step.units)

        def admits_block(route: Route) -> bool:
            if route.max_length is not None and length > centimetres(route.max_length):
                return False
            return all(length <= self.room[v.track] + centimetres(v.overhang) for v in route.via)

        routes = self.plan.routes.get(frozenset((step.leaves.track, step.enters.track)))
        return not routes or any(admits_block(route) for route in routes)

    def ready_to_leave(self, units: Sequence[str]) -> float:
        """When some units have dwelt, and have been split and coupled unless they stay as one."""
        plan = self.plan
        dwelt = max(self.arrived[unit] for unit in units) + plan.min_dwell
        came = plan.scenario.fleet[units[0]].arrival
        if came and {*plan.scenario.cargo[came.name]} == {*units} and self.moved.isdisjoint(units):
            return dwelt
        settled = max(self.settled[unit] for unit in units)
        coupling = plan.couple_time if len(units) > 1 else 0
        return max(dwelt, settled + coupling)

    def carry_out(self, step: Step, delay: float) -> None:
        """Make a step happen now."""
        plan, now = self.plan, self.env.now
        stand_in: dict[str, str] = {}  # For each planned unit, the one that takes its place.
        if leaves := step.leaves:
            stand_in = dict(zip(leaves.units, self.outermost_units(leaves) or (), strict=True))
            line, size = self.lines[leaves.track], len(leaves.units)
            line[:] = line[size:] if leaves.side == "A" else line[:-size]
            self.room[leaves.track] += plan.length(leaves.units)
        if enters := step.enters:
            line, units = self.lines[enters.track], [stand_in.get(u, u) for u in enters.units]
            line[:] = units[::-1] + line if enters.side == "A" else line + units
            self.room[enters.track] -= plan.length(units)
        if step.kind == "move":
            self.move_ends = now + max(1, plan.move_time + delay)
            self.settled |= dict.fromkeys(stand_in.values(), self.move_ends)
            self.moved.update(stand_in.values())
            return
        self.train_ends = now + plan.move_time
        if step.kind == "arrive":
            self.arrived |= dict.fromkeys(step.units, now)
            splitting = plan.split_time if len(step.units) > 1 else 0
            self.settled |= dict.fromkeys(step.units, now + splitting)
        else:
            self.departed.update(step.units)
