"""A depot's tracks in the model itself: each is a stack, and nothing is moved between tracks.

After every slot, a variable for each track, level and kind says whether such a unit stands there.
An arrival pushes a unit onto one track, and a departure pops the top unit of one. Unlike a cut,
this rules out every draft that fails within the time modelled. The formulation is our own.

Where `Yard.is_stacks` holds, these are the depot's rules, so every plan satisfies them. For a depot
that allows more they are too narrow, and serve only to find plans.
"""

import math
from collections import defaultdict, deque
from typing import NamedTuple

from sidings.cpmodels.backends.mip import ONE, Program, Terms, minus, plus
from sidings.cpmodels.circulation.draft import Slot
from sidings.cpmodels.circulation.model.flow import Flow
from sidings.cpmodels.circulation.model.stock import lengths_in
from sidings.cpmodels.circulation.start import Yard
from sidings.scenarios.core.values import centimetres
from sidings.scenarios.shunting import Track

Cells = dict[tuple[int, int], int]
"""By level from the buffer stop and by kind: the variable that says a unit stands there."""


class Stacking(NamedTuple):
    """A depot's variables, track by track, for following single units through it."""

    standing: list[dict[str, int]]
    """The level of each unit that is given a place."""
    placed: list[Cells]
    """The cells at the start of the units that the planner places."""
    steps: dict[Slot, list[tuple[Cells, Cells]]]
    """For each slot and track, the cell that a unit enters or leaves, and the cells afterwards."""


def tracks_are_last_in_first_out(flow: Flow, yard: Yard, horizon: int) -> Stacking:
    """Make each unit that comes or goes until `horizon` use the top of one track."""
    program, (lengths, rooms) = flow.program, lengths_in(flow, yard)
    stacks = [
        _Stack(flow, yard, track, room, lengths)
        for track, room in zip(yard.depot.tracks, rooms, strict=True)
    ]
    stacking = Stacking([s.standing for s in stacks], _place_standing(flow, yard, stacks), {})
    closings = deque((since, track) for since, _, track in yard.closures if since <= horizon)

    def clear_tracks(before: float) -> None:
        while closings and closings[0][0] < before:
            _, closing = closings.popleft()
            next(stack for stack in stacks if stack.name == closing).be_empty()

    for slot, kinds in flow.slots[yard.station].items():
        if slot.time > horizon:
            break
        flow.control.check()
        clear_tracks(before=slot.time)
        closed = yard.closed_at(slot.time)
        shunted: dict[int, Terms] = defaultdict(list)
        for stack in stacks:
            possible = kinds.keys() & stack.kinds
            if slot.departs:
                steps = stack.pop(slot.time, possible)
            else:
                is_closed = stack.name in closed
                steps = stack.push(slot.time, set() if is_closed else possible - stack.barred)
            stacking.steps.setdefault(slot, []).append((steps, stack.cells))
            for (_, kind), step in steps.items():
                shunted[kind].append((step, 1))
        for kind, terms in kinds.items():
            program.equal(shunted[kind], terms)
    clear_tracks(before=math.inf)
    return stacking


def _place_standing(flow: Flow, yard: Yard, stacks: list["_Stack"]) -> list[Cells]:
    """Give each unit without a track a cell at the start. Returns those cells, by track."""
    wanted = flow.at_start(yard.station)
    if yard.station not in flow.fleet:
        wanted = defaultdict(list)
        for unit in yard.unplaced:
            wanted[unit.kind].append((ONE, 1))
    most = sum(flow.program.upper[v] * n for terms in wanted.values() for v, n in terms)
    placed: dict[int, Terms] = defaultdict(list)
    filled = [
        stack.fill(set(wanted) - stack.barred, round(most)) if wanted else {} for stack in stacks
    ]
    for cells in filled:
        for (_, kind), cell in cells.items():
            placed[kind].append((cell, 1))
    for kind, terms in wanted.items():
        flow.program.equal(placed[kind], terms)
    return filled


class _Stack:
    """One track. `cells` is its content after the slots that have been added so far."""

    def __init__(
        self, flow: Flow, yard: Yard, track: Track, room: int, lengths: dict[int, int]
    ) -> None:
        self.program: Program = flow.program
        self.dwell, self.room, self.lengths = yard.dwell, room, lengths
        self.depth = room // min(lengths.values(), default=1)
        end = track.open[0] if yard.depot.side == "any" else yard.depot.side
        longest = centimetres(track.max_train_length or track.length)
        types = flow.network.start.types
        self.kinds = {
            kind
            for kind in lengths
            if end in track.open and centimetres(types[kind].length or 0) <= longest
        }
        self.name = track.name
        self.barred = {kind for kind in lengths if types[kind].name in track.barred}
        line = yard.lines.get(track.name, ())[:: -1 if end == "A" else 1]
        self.cells: Cells = {(level, unit.kind): ONE for level, unit in enumerate(line)}
        self.standing = {unit.id: level for level, unit in enumerate(line)}
        self.ready = [unit.ready for unit in line]
        self.pushes: list[tuple[int, int]] = []

    @property
    def height(self) -> int:
        """How many levels may be occupied by now."""
        return max((level + 1 for level, _ in self.cells), default=0)

    def fill(self, kinds: set[int], most: int) -> Cells:
        """Put units that are yet to be placed on top of those that are."""
        levels = range(self.height, min(self.depth, self.height + most))
        added = {(level, kind): self.program.binary() for level in levels for kind in sorted(kinds)}
        self.cells |= added
        self._rest_on(self.cells, self.cells)  # A strengthening: each push and pop implies it.
        self._fit()
        return added

    def push(self, time: int, kinds: set[int]) -> Cells:
        """Let a unit of one of some kinds arrive. Returns the variables for the cell it enters."""
        levels = range(min(self.depth, self.height + 1))
        steps = {
            (level, kind): self.program.variable() for level in levels for kind in sorted(kinds)
        }
        if steps:
            before = self.cells
            self.cells = before | {
                cell: self.program.named(plus([step, *([before[cell]] if cell in before else [])]))
                for cell, step in steps.items()
            }
            self._rest_on(self.cells, before)
            self._fit()
            self.pushes.append((time, self._used(steps)))
        return steps

    def pop(self, time: int, kinds: set[int]) -> Cells:
        """Let a unit of one of some kinds depart. Returns the variables for the cell it leaves."""
        # A standing unit that is not yet ready also holds back those under it.
        held = max((level for level, ready in enumerate(self.ready) if ready > time), default=-1)
        steps = {
            (level, kind): self.program.variable()
            for level, kind in self.cells
            if kind in kinds and level > held
        }
        if steps:
            before = self.cells
            self.cells = before | {
                cell: self.program.named([(before[cell], 1), (step, -1)])
                for cell, step in steps.items()
            }
            self._rest_on(before, self.cells)
            used = self._used(steps)
            # While a unit on this track must dwell, so must the top one, which came no earlier.
            for came, pushed in self.pushes:
                if came + self.dwell > time:
                    self.program.row(0, plus([pushed, used]), 1)
        return steps

    def be_empty(self) -> None:
        """No unit is on the track now."""
        self.program.row(0, plus(self.cells.values()), 0)

    def _used(self, steps: Cells) -> int:
        """A binary that says whether the track is used at a slot. It keeps the steps whole."""
        used = self.program.binary()
        self.program.equal(plus(steps.values()), [(used, 1)])
        return used

    def _rest_on(self, upper: Cells, lower: Cells) -> None:
        """Each level of `upper` has at most one unit, and only over an occupied one of `lower`."""
        levels: dict[int, Terms] = defaultdict(list)
        for (level, _), cell in upper.items():
            levels[level].append((cell, 1))
        for (level, _), cell in lower.items():
            if level + 1 in levels:
                levels[level + 1] += minus([(cell, 1)])
        for level, terms in levels.items():
            self.program.at_most(terms, [] if level else [(ONE, 1)])

    def _fit(self) -> None:
        """The units are together no longer than the track."""
        filled = [(cell, float(self.lengths[kind])) for (_, kind), cell in self.cells.items()]
        self.program.at_most(filled, [(ONE, self.room)])
