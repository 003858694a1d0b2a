"""Run a shunting plan in SimPy: each train and each move is a process.

The replay judges nothing. It keeps to the plan's times, takes units from wherever they are, and
records what it found. So one mistake does not end it, and the validator can list all faults.
"""

from collections import Counter
from collections.abc import Generator, Sequence
from datetime import timedelta
from itertools import chain

import simpy

from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import (
    Arrive,
    Depart,
    Move,
    ShuntingPlan,
    ShuntingScenario,
    Train,
    Unit,
)
from sidings.sim.shunting.trace import Passage, Step, Trace
from sidings.sim.shunting.yard import Throat, Yard, runs_rear_first, visits_before

Process = Generator[simpy.Event, object, None]

# All times are whole seconds. Letting go of the throat half a second early makes a hold
# half-open, whatever order SimPy gives to events at one time.
_EARLY = 0.5


def replay(scenario: ShuntingScenario, plan: ShuntingPlan) -> Trace:
    """Carry out a plan to its end, right or wrong, and record what happens."""
    return _Replay(scenario, scenario.by_visit(plan)).run()


class _Replay:
    """One run of a plan. Each process adds one step to the trace."""

    def __init__(self, scenario: ShuntingScenario, plan: ShuntingPlan) -> None:
        self.scenario = scenario
        self.plan = plan
        self.env = simpy.Environment()
        self.throat = Throat(self.env)
        self.yard = Yard(scenario, plan)
        self.hold = seconds(scenario.move_time) - _EARLY
        self.unparked = set(plan.unparked)
        self.steps: list[Step] = []
        # Of two actions for one train, the first counts.
        latest_first = plan.actions[::-1]
        self.arrives = {act.train: act for act in latest_first if isinstance(act, Arrive)}
        self.departs = {act.train: act for act in latest_first if isinstance(act, Depart)}
        self.moves = [action for action in plan.actions if isinstance(action, Move)]
        self.still_to_move = Counter(unit for move in self.moves for unit in move.units)
        self.named_in_departures = {
            unit
            for train in scenario.departures
            if train.name in self.departs
            for unit in self.departs[train.name].units or ()
        }
        self.demanded = {unit.id for units in scenario.wanted.values() for unit in units}
        self.visit_before = visits_before(scenario)

    def run(self) -> Trace:
        """Start all processes, and run them to the end."""
        start = self.yard.changes()
        # SimPy runs the events of one time in the order they were scheduled, which gives rule 1:
        # arrivals come before departures, and otherwise trains keep the order of the file.
        for train in self.scenario.arrivals:
            self.env.process(self.arrival(train))
        for move in sorted(self.moves, key=lambda move: (move.time, move.units, move.to_track)):
            self.env.process(self.move(move))
        for train in self.scenario.departures:
            self.env.process(self.departure(train))
        self.env.run()
        names = {visit: self.scenario.fleet[visit].name for visit in self.visit_before}
        return Trace(start, tuple(self.steps), names=names)

    def arrival(self, train: Train) -> Process:
        """Bring a train's units, and put those that are parked on its track."""
        yield self.env.timeout(seconds(train.time))
        with self.throat.passed_by_train(len(self.steps)) as meets:
            action, units = self.arrives.get(train.name), self.scenario.cargo[train.name]
            # A unit cannot be here twice, so an earlier visit ends now at the latest.
            earlier = (self.visit_before[unit] for unit in units if unit in self.visit_before)
            overstayed = tuple(unit for unit in earlier if unit in self.yard.present)
            self.remove(overstayed)
            self.yard.present.update(dict.fromkeys(units))
            enters = self.passage(train, action, units)
            if enters:
                self.yard.put(enters)
            self.steps.append(
                Step(
                    time=train.time,
                    kind="arrive",
                    train=train,
                    action=action,
                    units=units,
                    enters=enters,
                    found_on={},
                    overstayed=overstayed,
                    meets=meets,
                    after=self.yard.changes(),
                )
            )
            yield self.env.timeout(self.hold)

    def move(self, move: Move) -> Process:
        """Take a block from wherever its units stand, and put it on the move's new track."""
        yield self.env.timeout(seconds(move.time))
        with self.throat.claimed_by_move(len(self.steps)) as meets:
            self.still_to_move.subtract(move.units)
            units, absent = self.present_and_absent(move.units)
            found_on = {unit: self.yard.present[unit] for unit in units}
            source = self.scenario.track_named.get(move.from_track)
            target = self.scenario.track_named.get(move.to_track)
            line = self.yard.line(source.name, move.side) if source else ()
            self.yard.lift(units)
            enters = None
            if target and units:
                # The block backs into its new track, unless just one of the two tracks reverses.
                turned = source is not None and (
                    runs_rear_first(source, move.side) != runs_rear_first(target, move.side)
                )
                enters = Passage(target.name, move.side, units if turned else units[::-1])
                self.yard.put(enters)
            self.steps.append(
                Step(
                    time=move.time,
                    kind="move",
                    train=None,
                    action=move,
                    units=units,
                    leaves=Passage(source.name, move.side, units) if source and units else None,
                    enters=enters,
                    found_on=found_on,
                    absent=absent,
                    line=line,
                    meets=meets,
                    after=self.yard.changes(),
                )
            )
            yield self.env.timeout(self.hold)

    def departure(self, train: Train) -> Process:
        """Take the units that the plan names, or else those that fit, out of the yard."""
        yield self.env.timeout(seconds(train.time))
        with self.throat.passed_by_train(len(self.steps)) as meets:
            action = self.departs.get(train.name)
            if action is not None and action.units is not None:
                units, absent = self.present_and_absent(action.units)
            else:
                units, absent = self.work_out_units(train, action), ()
            found_on = {unit: self.yard.present[unit] for unit in units}
            leaves = self.passage(train, action, units)
            line = self.yard.line(leaves.track, leaves.side) if leaves else ()
            self.remove(units)
            self.remove_forgotten_units(train, action, units)
            self.steps.append(
                Step(
                    time=train.time,
                    kind="depart",
                    train=train,
                    action=action,
                    units=units,
                    leaves=leaves,
                    found_on=found_on,
                    absent=absent,
                    line=line,
                    meets=meets,
                    after=self.yard.changes(),
                )
            )
            yield self.env.timeout(self.hold)

    def present_and_absent(self, named: Sequence[str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
        """Split some ids into the units that are here and the others. Unknown ids are dropped."""
        known = [unit for unit in dict.fromkeys(named) if unit in self.scenario.fleet]
        here = tuple(unit for unit in known if unit in self.yard.present)
        return here, tuple(unit for unit in known if unit not in self.yard.present)

    def end_used(self, train: Train, action: Arrive | Depart | None) -> tuple[str, str] | None:
        """The track and the side that a train uses; None if the plan gives no known track."""
        if action is None or action.track is None:
            return None
        track = self.scenario.track_named.get(action.track)
        if track is None:
            return None
        if train.side != "any":
            return track.name, train.side
        return track.name, action.side or track.open[0]

    def passage(
        self, train: Train, action: Arrive | Depart | None, units: Sequence[str]
    ) -> Passage | None:
        """How a train's parked units, given front first, pass the end of its track, if any do."""
        parked = tuple(unit for unit in units if unit not in self.unparked)
        end = self.end_used(train, action)
        if not parked or end is None:
            return None
        track, side = end
        rear_first = runs_rear_first(self.scenario.track_named[track], side)
        return Passage(track, side, parked[::-1] if rear_first else parked)

    def remove(self, units: Sequence[str]) -> None:
        """Take units out of the yard for good."""
        self.yard.lift(units)
        for unit in units:
            del self.yard.present[unit]

    def fits(self, unit: str, wanted: Unit) -> bool:
        """Whether a unit can take a place in a departure. A demanded unit takes only its own."""
        if wanted.id is not None:
            return unit == wanted.id
        return self.scenario.fleet[unit].type.name == wanted.type and unit not in self.demanded

    def comes_back(self, unit: str) -> timedelta:
        """When a unit's next visit begins, if ever."""
        train = self.scenario.fleet[unit].returns
        return train.time if train else timedelta.max

    def work_out_units(self, train: Train, action: Depart | None) -> tuple[str, ...]:
        """Choose the units, front first, of a departure for which the plan lists none.

        Each place gets the outermost unit if that fits, or else an unparked one. Failing both, it
        gets the nearest that fits, and the validator will report what stands in its way.
        """
        if action is None:
            return ()
        line: list[str] = []
        rear_first = False
        if end := self.end_used(train, action):
            line = list(self.yard.line(*end))
            rear_first = runs_rear_first(self.scenario.track_named[end[0]], end[1])
        outside = [unit for unit in self.yard.on_no_track() if unit not in self.named_in_departures]
        outside.sort(key=self.comes_back)
        places = self.scenario.wanted[train.name]
        chosen: list[str] = []
        for wanted in places[::-1] if rear_first else places:
            # A demanded unit that stands elsewhere is taken too, so that the fault names it.
            candidates = (*line[:1], *outside, *line[1:], wanted.id or "")
            for unit in candidates:
                if unit in self.yard.present and unit not in chosen and self.fits(unit, wanted):
                    chosen.append(unit)
                    line = [other for other in line if other != unit]
                    break
        return tuple(chosen[::-1] if rear_first else chosen)

    def remove_forgotten_units(
        self, train: Train, action: Depart | None, taken: Sequence[str]
    ) -> None:
        """Remove the units that a short or omitted departure should have taken.

        The plan is invalid already. If they stayed, they would be reported as blocking others.
        """
        if len(taken) >= len(train.units):
            return
        served = Counter(self.scenario.fleet[unit].type.name for unit in taken)
        end = self.end_used(train, action)
        line = self.yard.line(*end) if end else ()
        for wanted in self.scenario.wanted[train.name]:
            served[wanted.type] -= 1
            if served[wanted.type] >= 0:
                continue
            for unit in chain(line, reversed(self.yard.present)):
                forgotten = unit not in self.named_in_departures and not self.still_to_move[unit]
                if forgotten and unit in self.yard.present and self.fits(unit, wanted):
                    self.remove([unit])
                    break
