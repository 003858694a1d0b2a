"""Faults of place: ends, lengths, blocking, compositions, blocks and routes (rules 2 to 4, 8)."""

from collections import Counter, defaultdict

from sidings.scenarios.core.values import centimetres, in_metres
from sidings.scenarios.core.words import counted, listed
from sidings.scenarios.shunting import (
    Arrive,
    Depart,
    Move,
    Route,
    ShuntingPlan,
    ShuntingScenario,
    Train,
)
from sidings.sim.shunting import Passage, Step, Trace
from sidings.validators.core.verdict import Faults, fault
from sidings.validators.shunting.faults import (
    Code,
    step_fault,
    subject,
    total_length,
    with_types,
)


def movement_faults(scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> Faults:
    """The faults in where the units of a replayed plan go, and in which units go."""
    checker = _MovementChecker(scenario, plan, trace)
    yield from checker.start_fits()
    for step in trace.steps:
        yield from checker.step_faults(step)


class _MovementChecker:
    """Goes through a trace step by step, with a method for each rule.

    It remembers which units it has blamed, so that one cause is reported once. A unit is only ever
    blamed together with a fault, so this never lets an invalid plan pass.
    """

    def __init__(self, scenario: ShuntingScenario, plan: ShuntingPlan, trace: Trace) -> None:
        self.scenario = scenario
        self.unparked = set(plan.unparked)
        self.layout = dict(trace.start)
        self.times_moved: Counter[str] = Counter()
        self.left_with: dict[str, Step] = {}
        self.blamed_for_length: set[str] = set()
        self.blamed_for_blocking: set[str] = set()
        self.blamed_for_absence: set[str] = set()
        self.routes: defaultdict[frozenset[str], list[Route]] = defaultdict(list)
        for route in scenario.routes:
            self.routes[frozenset(route.between)].append(route)

    def step_faults(self, step: Step) -> Faults:
        """The faults of the next step. It also brings the layout up to date."""
        yield from self.units_are_there(step)
        if isinstance(step.action, Move):
            yield from self.block_is_allowed(step)
            yield from self.route_admits_block(step)
        elif step.train and step.action:
            yield from self.track_and_side_are_given(step, step.train, step.action)
            if isinstance(step.action, Depart):
                yield from self.composition_matches(step, step.train, step.action)
        if step.leaves:
            yield from self.end_is_usable(step, step.leaves, "leave")
            yield from self.way_out_is_clear(step, step.leaves)
        self.layout.update(step.after)
        self.blamed_for_length.difference_update(step.units)
        self.blamed_for_blocking.difference_update(step.units)
        if step.enters:
            yield from self.end_is_usable(step, step.enters, "enter")
            yield from self.units_fit(step, step.enters)
        if step.kind == "depart":
            self.left_with.update(dict.fromkeys(step.units, step))

    def room(self, track: str) -> int:
        """A track's free centimetres, not counting units that were blamed for overfilling it."""
        counted_units = (unit for unit in self.layout[track] if unit not in self.blamed_for_length)
        length = centimetres(self.scenario.track_named[track].length)
        return length - total_length(self.scenario, counted_units)

    def start_fits(self) -> Faults:
        """The units that start on a track must fit on it."""
        for track, units in self.layout.items():
            room = self.room(track)
            if room < 0:
                placed = [unit for unit in units if self.scenario.fleet[unit].track is None]
                self.blamed_for_length.update(placed)
                words = f"the units that start on track {track} are {in_metres(-room)} too long"
                yield fault(Code.OVERFULL, words, track=track, units=units)

    def units_fit(self, step: Step, enters: Passage) -> Faults:
        """The units that have just entered a track must fit on it."""
        room = self.room(enters.track)
        if room < 0:
            needed = total_length(self.scenario, enters.units)
            self.blamed_for_length.update(enters.units)
            words = (
                f"does not fit on track {enters.track}: it needs {in_metres(needed)} "
                f"and {in_metres(needed + room)} is free"
            )
            yield step_fault(Code.OVERFULL, step, words, track=enters.track)

    def end_is_usable(self, step: Step, passage: Passage, verb: str) -> Faults:
        """The end must be open, and the track must take a train of this length."""
        track = self.scenario.track_named[passage.track]
        if passage.side not in track.open:
            words = f"cannot {verb} track {track.name}: its {passage.side} end is closed"
            yield step_fault(Code.CLOSED_END, step, words, track=track.name)
        length = total_length(self.scenario, passage.units)
        if track.max_train_length is not None and length > centimetres(track.max_train_length):
            words = (
                f"cannot {verb} track {track.name}: it is {in_metres(length)} long and the track "
                f"takes trains of up to {in_metres(centimetres(track.max_train_length))}"
            )
            yield step_fault(Code.TRAIN_TOO_LONG, step, words, track=track.name)

    def track_and_side_are_given(self, step: Step, train: Train, action: Arrive | Depart) -> Faults:
        """A train with parked units needs a track, and a side that the timetable allows."""
        if action.track is None and not self.unparked.issuperset(step.units):
            yield step_fault(Code.MISSING_TRACK, step, "has no track, and is not wholly unparked")
        if (passage := step.enters or step.leaves) is None:
            return
        if train.side != "any" and action.side not in (None, train.side):
            words = f"uses side {action.side}, but the timetable says {train.side}"
            yield step_fault(Code.WRONG_SIDE, step, words)
        two_ended = self.scenario.track_named[passage.track].open == "AB"
        if train.side == "any" and action.side is None and two_ended:
            words = f"needs a side: track {passage.track} is open at both ends"
            yield step_fault(Code.WRONG_SIDE, step, words)

    def units_are_there(self, step: Step) -> Faults:
        """A step's units must have come, must not have left, and must stand on its track."""
        for unit in step.absent:
            if unit in self.blamed_for_absence:
                continue
            self.blamed_for_absence.add(unit)
            arrival = self.scenario.fleet[unit].arrival
            if gone := self.left_with.get(unit):
                whereabouts = f"left with {subject(gone)} at {self.scenario.when(gone.time)}"
            elif arrival is not None:
                whereabouts = f"arrives with {arrival.name} at {self.scenario.when(arrival.time)}"
            else:
                whereabouts = "is not in the yard"
            words = f"cannot take {unit}: it {whereabouts}"
            yield step_fault(Code.NOT_THERE, step, words, units=[unit])
        # A unit on no track is unparked, or was lost by a fault that is reported elsewhere.
        if step.leaves is None:
            return
        astray = [
            unit
            for unit in step.leaves.units
            if step.found_on[unit] not in (None, step.leaves.track)
        ]
        if astray:
            places = listed(f"{unit} stands on track {step.found_on[unit]}" for unit in astray)
            words = f"cannot leave track {step.leaves.track}: {places}"
            yield step_fault(Code.NOT_THERE, step, words, units=astray)

    def way_out_is_clear(self, step: Step, leaves: Passage) -> Faults:
        """The units that leave a track must be its outermost ones, in the right order."""
        leaving = [unit for unit in leaves.units if step.found_on[unit] == leaves.track]
        if not leaving or leaves.side not in self.scenario.track_named[leaves.track].open:
            return
        deepest = max(leaving, key=step.line.index)
        reached = step.line[: step.line.index(deepest) + 1]
        blockers = [
            unit for unit in reached if unit not in leaving and unit not in self.blamed_for_blocking
        ]
        as_they_stand = [unit for unit in reached if unit in leaving]
        if blockers:
            self.blamed_for_blocking.update(blockers)
            behind = next(
                unit for unit in reached[reached.index(blockers[-1]) :] if unit in leaving
            )
            words = (
                f"cannot leave track {leaves.track}: {with_types(self.scenario, blockers)} "
                f"{'stands' if len(blockers) == 1 else 'stand'} in front of {behind}"
            )
            yield step_fault(Code.BLOCKED, step, words, units=[*blockers, *leaving])
        if as_they_stand != leaving:
            words = (
                f"needs its units in the order {', '.join(leaving)} from the {leaves.side} end of "
                f"track {leaves.track}, but they stand as {', '.join(as_they_stand)}"
            )
            yield step_fault(Code.WRONG_ORDER, step, words)

    def composition_matches(self, step: Step, train: Train, action: Depart) -> Faults:
        """A departure must get the types and the demanded units that it asks for, in order."""
        given = step.units if action.units is None else action.units
        if len(given) != len(train.units):
            needed = listed(unit.id or unit.type for unit in train.units)
            words = f"needs {counted(len(train.units), 'unit')} ({needed}) but gets {len(given)}"
            yield step_fault(Code.WRONG_UNITS, step, words)
            return
        wrong = {
            unit: wanted
            for unit, wanted in zip(given, self.scenario.wanted[train.name], strict=True)
            if unit in step.units
            and (
                self.scenario.fleet[unit].type.name != wanted.type or wanted.id not in (None, unit)
            )
        }
        if wrong:
            needed = listed(wanted.id or wanted.type for wanted in wrong.values())
            words = f"gets {with_types(self.scenario, wrong)} where it needs {needed}"
            yield step_fault(Code.WRONG_UNITS, step, words, units=wrong)

    def block_is_allowed(self, step: Step) -> Faults:
        """A moved block must be parked, small enough, of one family, and have moves left."""
        scenario = self.scenario
        if outside := [unit for unit in step.units if unit in self.unparked]:
            words = f"takes {listed(outside)}, which the plan leaves unparked"
            yield step_fault(Code.UNPARKED, step, words, units=outside)
        if len(step.units) > scenario.max_units_per_move:
            words = f"takes {len(step.units)} units; the limit is {scenario.max_units_per_move}"
            yield step_fault(Code.BLOCK_TOO_BIG, step, words)
        families = sorted({scenario.fleet[unit].type.family for unit in step.units})
        if len(families) > 1:
            yield step_fault(Code.MIXED_FAMILIES, step, f"mixes the families {listed(families)}")
        self.times_moved.update(step.units)
        most = scenario.max_moves_per_unit
        if most is None:
            return
        # Only a unit's first move past the limit is reported.
        over = [unit for unit in step.units if self.times_moved[unit] == most + 1]
        if over:
            words = f"takes {listed(over)} past the limit of {counted(most, 'move')} a unit"
            yield step_fault(Code.TOO_MANY_MOVES, step, words, units=over)

    def route_admits_block(self, step: Step) -> Faults:
        """If two tracks have routes, one must admit the block. If not, `max_move_length` holds."""
        if step.leaves is None or step.enters is None or step.leaves.track == step.enters.track:
            return
        pair = (step.leaves.track, step.enters.track)
        routes = self.routes.get(frozenset(pair)) or [Route(pair, self.scenario.max_move_length)]
        length = total_length(self.scenario, step.units)
        obstacles = [self.obstacle(route, length) for route in routes]
        if all(obstacles):
            words = (
                f"({in_metres(length)}) cannot get from track {pair[0]} to track {pair[1]}: "
                + "; ".join(obstacles)
            )
            yield step_fault(Code.NO_ROUTE, step, words)

    def obstacle(self, route: Route, length: int) -> str:
        """Why a block of so many centimetres cannot take a route; empty if it can."""
        if route.max_length is not None and length > centimetres(route.max_length):
            return f"the drive-back limit is {in_metres(centimetres(route.max_length))}"
        for via in route.via:
            most = self.room(via.track) + centimetres(via.overhang)
            if length > most:
                return f"the way through track {via.track} has room for {in_metres(most)}"
        return ""
