"""The variables of the exact model.

A *stay* is one unit's time on one track. It begins with an *entry*: an arrival, the start, or a
position in a moved block. It is linked to one *exit*, a slot in a departure or a position in a
later block, or else it lasts to the end. The model has a fixed number of *optional moves*. They are
used from the first, and each may fall in any gap between trains.

Whether one unit blocks another depends only on the order in which they enter and leave. So every
entry and exit has a *key*, a number that gives its place in that order. Keys are laid out gap by
gap: a run of keys for each optional move, and then a run for the train that ends the gap. Standing
units have negative keys. No two passages have the same key, so it makes no difference whether keys
are compared strictly.

Every valid plan gives values to these variables, one stay for each placing of a unit. Every
solution gives a valid plan, since the rules of the yard are rules about stays and pairs of stays.
"""

from collections.abc import Iterable, Mapping
from typing import TypeVar

from attrs import Factory, define
from ortools.sat.python.cp_model import Domain, IntVar

from sidings.cpmodels.backends.cpsat import Bool, Expression, Literal, Model
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.problem import NONE, Problem

K = TypeVar("K")


@define(eq=False)
class Place:
    """A choice of track and end.

    Attributes:
        on: For each track that is possible, whether it is chosen.
        at_b: Whether the end is B.
    """

    on: Mapping[int, Bool]
    at_b: Bool


@define(eq=False)
class Passage:
    """One unit entering or leaving a track.

    Attributes:
        place: Where it passes. The units of one train or block share it.
        key: Its place in the order of all passages.
        first: The least that the key can be.
        last: The most that the key can be.
        links: For an exit, each stay that it could end, and whether it does.
    """

    place: Place
    key: IntVar
    first: int
    last: int
    links: dict["Stay", Bool] = Factory(dict)
    """For an exit: the stays that it could end."""


@define(eq=False)
class Stay:
    """One unit's time on one track.

    Attributes:
        entry: How it begins.
        active: Whether it happens. It does not for an unparked unit, or an empty position.
        length: The length of its unit.
        leaves: The key of its exit, or `Variables.end_key` if it has none.
        leaves_at_b: Whether its exit is by the B end.
        remains: Whether it lasts to the end.
        exits: Each exit that could end it, and whether that one does.
    """

    entry: Passage
    active: Literal
    length: Expression
    leaves: IntVar
    leaves_at_b: Bool
    remains: Bool
    exits: dict[Passage, Bool] = Factory(dict)


@define(eq=False)
class Position:
    """A place for one unit in a moved block.

    Attributes:
        carries: For each unit, whether it is the one.
        take: The exit from the source track.
        stay: The stay that follows on the target track.
    """

    carries: Mapping[int, Bool]
    take: Passage
    stay: Stay


@define(eq=False)
class OptionalMove:
    """A move that the plan may make.

    Attributes:
        used: Whether it is made.
        time: When it begins.
        in_gap: For each gap with room, whether it falls there.
        key: The first key of its run.
        source: Where the block leaves.
        target: Where the block enters.
        positions: As many as a block may have units, outermost first.
    """

    used: Bool
    time: IntVar
    in_gap: Mapping[int, Bool]
    key: IntVar
    source: Place
    target: Place
    positions: list[Position]


class Variables:
    """All the variables of one model. Rules call it `v`.

    Attributes:
        problem: What is modelled.
        control: Is checked now and then, so that building can be broken off.
        model: The CP-SAT model.
        move_count: The number of optional moves.
        block_size: The most units in a block.
        half: Half the length of a run of keys. A block leaves in one half and enters in the other.
        end_key: A key after all others.
        places: For each event, its track and end.
        unparked: For each unit, whether it is kept outside.
        stays: For each unit, its first stay.
        slots: For each slot, its exit.
        serves: For each slot, the units that could take it, and whether each does.
        moves: The optional moves.
        positions: Those of all moves, in order.
        all_stays: The first stays, and then those that follow moves.
    """

    def __init__(self, problem: Problem, move_count: int, control: Control, model: Model) -> None:
        self.problem = problem
        self.control = control
        self.model = model
        self.move_count = move_count
        self.block_size = min(problem.units_per_move, self._most_units_on_a_track())
        self.half = 1 + max([self.block_size, *(len(event.members) for event in problem.events)])
        self.end_key = self.event_key(len(problem.events))

        self.places = [self._train_place(e) for e in range(len(problem.events))]
        self.unparked = [self._unparked(u) for u in range(len(problem.units))]
        self.stays = [self._first_stay(u) for u in range(len(problem.units))]
        self.slots = [self._slot_exit(s) for s in range(len(problem.slots))]
        self.serves = [self._candidates(s) for s in range(len(problem.slots))]
        self.moves = [self._optional_move(k) for k in range(move_count)]
        self.positions = [position for move in self.moves for position in move.positions]
        self.all_stays = [*self.stays, *(position.stay for position in self.positions)]

    def new_bool(self) -> Bool:
        """A new variable that is true or false."""
        return self.model.new_bool_var("")

    def new_bools(self, keys: Iterable[K]) -> dict[K, Bool]:
        """A new variable that is true or false for each key."""
        self.control.check()
        return {key: self.model.new_bool_var("") for key in keys}

    def move_key(self, gap: int, move: int) -> int:
        """The first key of an optional move's run, if that move falls in the given gap."""
        return (gap * (self.move_count + 1) + move) * 2 * self.half

    def event_key(self, event: int) -> int:
        """The first key of a train's run, which follows those of the moves in the gap before it."""
        return self.move_key(event, self.move_count)

    def _most_units_on_a_track(self) -> int:
        longest = max(track.length for track in self.problem.tracks)
        shortest = min((unit.length for unit in self.problem.units), default=longest)
        return max(1, min(len(self.problem.units), longest // shortest))

    def _place(self, tracks: Iterable[int], ends: Iterable[int]) -> Place:
        """A choice among tracks and ends. Where there is just one end, that is a constant."""
        ends = sorted(set(ends)) or [0]
        at_b = self.new_bool() if len(ends) > 1 else self.model.new_constant(ends[0])
        return Place(self.new_bools(dict.fromkeys(tracks)), at_b)

    def _train_place(self, e: int) -> Place:
        places = list(self.problem.places(self.problem.events[e]))
        return self._place((f for f, _ in places), (end for _, end in places))

    def _passage(self, place: Place, first: int, last: int) -> Passage:
        return Passage(place, self.model.new_int_var(first, last, ""), first, last)

    def _train_passage(self, e: int) -> Passage:
        first = self.event_key(e)
        return self._passage(self.places[e], first, first + len(self.problem.events[e].members) - 1)

    def _unparked(self, u: int) -> Bool:
        if self.problem.allow_unparked and self.problem.units[u].start_track == NONE:
            return self.new_bool()
        return self.model.new_constant(0)

    def _stay(self, entry: Passage, active: Literal, length: Expression) -> Stay:
        leaves = self.model.new_int_var(entry.first + 1, self.end_key, "")
        ends = {end for track in self.problem.tracks for end in track.ends}
        return Stay(entry, active, length, leaves, self._place((), ends).at_b, self.new_bool())

    def _first_stay(self, u: int) -> Stay:
        unit = self.problem.units[u]
        if unit.arrival != NONE:
            entry = self._train_passage(unit.arrival)
        else:
            # Standing units are taken to have entered by the A end, in some order.
            tracks = range(len(self.problem.tracks))
            place = self._place(tracks if unit.start_track == NONE else [unit.start_track], [0])
            entry = self._passage(place, -len(self.problem.standing), -1)
        return self._stay(entry, ~self.unparked[u], unit.length)

    def _slot_exit(self, s: int) -> Passage:
        return self._train_passage(self.problem.slots[s].departure)

    def _candidates(self, s: int) -> dict[int, Bool]:
        return self.new_bools(self.problem.candidates(self.problem.slots[s]))

    def _optional_move(self, k: int) -> OptionalMove:
        problem = self.problem
        in_gap = self.new_bools(g for g, gap in enumerate(problem.gaps) if gap.room)
        keys = [self.move_key(g, k) for g in in_gap]
        tracks = range(len(problem.tracks))
        source = self._place(tracks, (end for track in problem.tracks for end in track.ends))
        target = Place(self.new_bools(tracks), source.at_b)
        first, last = keys[0], keys[-1] + 2 * self.half - 1
        lengths = Domain.from_values([0, *{unit.length for unit in problem.units}])
        positions = [
            Position(
                carries=self.new_bools(range(len(problem.units))),
                take=self._passage(source, first, last),
                stay=self._stay(
                    self._passage(target, first, last),
                    self.new_bool(),
                    self.model.new_int_var_from_domain(lengths, ""),
                ),
            )
            for _ in range(self.block_size)
        ]
        times = [
            list(run)
            for g in in_gap
            for run in problem.move_times(problem.gaps[g].earliest, problem.gaps[g].latest)
        ]
        time = self.model.new_int_var_from_domain(Domain.from_intervals(times), "")
        key = self.model.new_int_var_from_domain(Domain.from_values(keys), "")
        return OptionalMove(self.new_bool(), time, in_gap, key, source, target, positions)
