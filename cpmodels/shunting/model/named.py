"""The variables that a user reaches, by the names in the scenario. See docs/guides/model.md.

Each is exact: it is 1 in a solution if and only if its statement is true of that solution's plan.
So a user may force it either way, or reward it. Some are the exact model's own variables. The
others are defined from those when they are first asked for, so that they cost nothing until then.
"""

from collections.abc import Callable, Iterable, Sequence
from datetime import timedelta

from ortools.sat.python.cp_model import IntVar

from sidings.cpmodels.backends.cpsat import Bool, Literal
from sidings.cpmodels.backends.expressions import linear
from sidings.cpmodels.shunting.model.variables import OptionalMove, Place, Stay, Variables
from sidings.cpmodels.shunting.problem import ENDS, NONE, numbered, trains_in_order
from sidings.scenarios.core import values
from sidings.scenarios.core.errors import InputError, inside, quoted, unknown
from sidings.scenarios.shunting import ShuntingScenario

Name = tuple[object, ...]
"""What a variable says and of which things, such as `("on_track", "2401", "52")`."""

Case = Sequence[Literal]
"""One way for a statement to be true: all of these literals hold."""

ValueOf = Callable[[IntVar], int]


class Register:
    """Gives a model's variables their names, and defines new ones from them.

    Attributes:
        v: The exact model.
        units: The index of each unit, by id.
        tracks: The index of each track, by name.
        trains: The event of each train, by name.
        formulas: By the index of each defined variable, how its value follows from the others.
            They give a value to a variable that was first asked for after a solve.
        constraint_count: How many constraints the definitions have taken. They rule out no plan.
    """

    def __init__(self, scenario: ShuntingScenario, v: Variables) -> None:
        self.v = v
        self.units = numbered(scenario.fleet)
        self.tracks = numbered(scenario.track_named)
        self.trains = {train.name: e for e, train in enumerate(trains_in_order(scenario))}
        self.formulas: dict[int, Callable[[ValueOf], int]] = {}
        self.constraint_count = 0
        self._named: dict[Name, IntVar] = {}

    def unit(self, unit: str) -> int:
        """The index of a unit. Raises InputError if there is none with this id."""
        return _index("unit", unit, self.units)

    def track(self, track: str) -> int:
        """The index of a track. Raises InputError if there is none with this name."""
        return _index("track", track, self.tracks)

    def train(self, train: str) -> int:
        """The event of a train. Raises InputError if there is none with this name."""
        return _index("train", train, self.trains)

    def name(self, variable: IntVar, *name: object) -> IntVar:
        """Write a name on a variable, such as `on_track[2401,52]`, and return the variable."""
        self._named[name] = variable.with_name(f"{name[0]}[{','.join(map(str, name[1:]))}]")
        return variable

    def define(self, name: Name, cases: Iterable[Case]) -> Bool:
        """The variable of this name. If it is new, it is 1 exactly if one of the cases holds."""
        if name in self._named:
            return self._named[name]
        model, cases = self.v.model, list(cases)
        before = len(model.proto.constraints)
        holds = [self._all_of(case) for case in cases]
        variable = model.new_bool_var("")
        model.add_bool_or(~variable, *holds)
        for each in holds:
            model.add_implication(each, variable)
        self.constraint_count += len(model.proto.constraints) - before
        self.formulas[variable.index] = lambda value_of: any(
            all(linear(model, literal).value(value_of) for literal in case) for case in cases
        )
        return self.name(variable, *name)

    def at_most(self, name: Name, number: IntVar, limit: int) -> Bool:
        """The variable of this name. If it is new, it is 1 exactly if `number <= limit`."""
        if name in self._named:
            return self._named[name]
        variable = self.v.new_bool()
        self.v.model.add(number <= limit).only_enforce_if(variable)
        self.v.model.add(number > limit).only_enforce_if(~variable)
        self.constraint_count += 2
        self.formulas[variable.index] = lambda value_of: value_of(number) <= limit
        return self.name(variable, *name)

    def _all_of(self, case: Case) -> Literal:
        if len(case) == 1:
            return case[0]
        holds = self.v.new_bool()
        self.v.model.add_bool_and(case).only_enforce_if(holds)
        self.v.model.add_bool_and(holds).only_enforce_if(case)
        return holds


class MoveVariables:
    """One of the moves that a plan may make. If it is not made, all its variables are 0.

    Its methods raise InputError for an unknown unit, track or side, or a time that is none.

    Attributes:
        made: Whether the plan makes it.
        time: When it begins, in seconds from 0:00.
    """

    def __init__(self, register: Register, k: int) -> None:
        self._register, self._k = register, k
        self._move: OptionalMove = register.v.moves[k]
        model, move = register.v.model, self._move
        self.made: Bool = register.name(move.used, "move_made", k)
        time = model.new_int_var(0, move.time.domain.max(), "")
        self.time: IntVar = register.name(time, "move_time", k)
        model.add(time == move.time).only_enforce_if(move.used)
        model.add(time == 0).only_enforce_if(~move.used)
        for track, f in register.tracks.items():
            register.name(move.source.on[f], "move_leaves", k, track)
            register.name(move.target.on[f], "move_enters", k, track)
        for depth, position in enumerate(move.positions, 1):
            for unit, u in register.units.items():
                register.name(position.carries[u], "move_carries", k, unit, depth)

    def carries(self, unit: str) -> Bool:
        """Whether the move takes this unit, alone or in a block."""
        u = self._register.unit(unit)
        cases = ([position.carries[u]] for position in self._move.positions)
        return self._register.define(("move_carries", self._k, unit), cases)

    def leaves(self, track: str) -> Bool:
        """Whether the move goes from this track."""
        return self._move.source.on[self._register.track(track)]

    def enters(self, track: str) -> Bool:
        """Whether the move goes to this track."""
        return self._move.target.on[self._register.track(track)]

    def uses_side(self, side: str) -> Bool:
        """Whether the move uses this end of its two tracks, "A" or "B"."""
        return _uses_side(self._register, ("move_uses_side", self._k), self._move.source, side)

    def begun_by(self, time: str | timedelta) -> Bool:
        """Whether the move is made, and begins at this time or earlier."""
        moment, register = _seconds(time, "time"), self._register
        name = (self._k, values.clock(moment))
        early = register.at_most(("move_time_at_most", *name), self.time, moment)
        return register.define(("move_begun_by", *name), [[self.made, early]])


class NamedVariables:
    """The decisions of a shunting plan, as CP-SAT variables that are 1 for yes and 0 for no.

    A statement that no plan can make true, such as that a unit serves a departure of another type,
    gives a variable that is always 0. The methods raise InputError for a unit, track, train or side
    that is unknown, or a time that is none.

    Attributes:
        moves: The moves that a plan may make, in time order. Those that it makes come first.
    """

    def __init__(self, register: Register) -> None:
        self._register, self._v = register, register.v
        self.moves = tuple(MoveVariables(register, k) for k in range(len(register.v.moves)))
        self._name_trains()
        self._name_units()

    def starts_on(self, unit: str, track: str) -> Bool:
        """Whether the unit arrives on the track, or stands there at the start."""
        place = self._v.stays[self._register.unit(unit)].entry.place
        on = place.on.get(self._register.track(track))
        cases = [] if on is None else [[on, ~self.unparked(unit)]]
        return self._register.define(("starts_on", unit, track), cases)

    def on_track(self, unit: str, track: str, at: str | timedelta | None = None) -> Bool:
        """Whether the unit stands on the track at some time, or else at the time `at`.

        Trains and moves count from their first second. So at the time of its departure a unit is
        gone, and at the time of its move it is on the new track.
        """
        starts = self.starts_on(unit, track)
        if at is None:
            moved_in = ([move.carries(unit), move.enters(track)] for move in self.moves)
            return self._register.define(("on_track", unit, track), [[starts], *moved_in])
        moment = _seconds(at, "at")
        name = ("on_track", unit, track, values.clock(moment))
        return self._register.define(name, self._ways_to_stand(unit, track, moment))

    def serves(self, unit: str, departure: str, position: int | None = None) -> Bool:
        """Whether the unit leaves in the departure, anywhere or at a position. The front is 1."""
        register, events = self._register, self._v.problem.events
        u = register.unit(unit)
        event = events[register.train(departure)]
        if not event.departs:
            raise InputError(f"{quoted(departure)} is an arrival; name a departure")
        slots = event.members
        name: Name = ("serves", unit, departure)
        if position is not None:
            if position not in range(1, len(slots) + 1):
                problem = f"{quoted(position)} is not in {departure}; give 1 to {len(slots)}"
                raise InputError(problem, "position")
            name, slots = (*name, int(position)), (slots[int(position) - 1],)
        return register.define(
            name, ([self._v.serves[s][u]] for s in slots if u in self._v.serves[s])
        )

    def unparked(self, unit: str) -> Bool:
        """Whether the unit is kept outside the yard."""
        outside = self._v.unparked[self._register.unit(unit)]
        return self._register.define(("unparked", unit), [[outside]])

    def uses_track(self, train: str, track: str) -> Bool:
        """Whether the train arrives on the track, or departs from it."""
        on = self._v.places[self._register.train(train)].on.get(self._register.track(track))
        return self._register.define(("uses_track", train, track), [] if on is None else [[on]])

    def uses_side(self, train: str, side: str) -> Bool:
        """Whether the train uses this end of its track, "A" or "B"."""
        place = self._v.places[self._register.train(train)]
        return _uses_side(self._register, ("uses_side", train), place, side)

    def _ways_to_stand(self, unit: str, track: str, moment: int) -> Iterable[Case]:
        """The unit has not departed, and its start or a move was the last to put it there."""
        v, register, u = self._v, self._register, self._register.unit(unit)
        events, arrival = v.problem.events, v.problem.units[u].arrival
        if arrival != NONE and events[arrival].time > moment:
            return
        clock = values.clock(moment)
        departures = (
            [serves[u]]
            for slot, serves in zip(v.problem.slots, v.serves, strict=True)
            if u in serves and events[slot.departure].time <= moment
        )
        stays_put = [~register.define(("departed_by", unit, clock), departures)]
        for k, move in reversed(list(enumerate(self.moves))):
            case = [move.carries(unit), move.begun_by(timedelta(seconds=moment))]
            moved = register.define(("moved_by", unit, k, clock), [case])
            yield [moved, move.enters(track), *stays_put]
            stays_put.append(~moved)
        yield [self.starts_on(unit, track), *stays_put]

    def _name_trains(self) -> None:
        v, register = self._v, self._register
        ids, tracks = list(register.units), list(register.tracks)
        for train, e in register.trains.items():
            event = v.problem.events[e]
            for f, on in v.places[e].on.items():
                register.name(on, "uses_track", train, tracks[f])
            if not event.departs:
                _needs_a_unit(v, v.places[e], [v.stays[u].active for u in event.members])
                continue
            links = [link for s in event.members for link in v.slots[s].links.values()]
            _needs_a_unit(v, v.places[e], links)
            for position, s in enumerate(event.members, 1):
                register.name(v.slots[s].key, "exit_order", train, position)
                for u, serves in v.serves[s].items():
                    register.name(serves, "serves", ids[u], train, position)

    def _name_units(self) -> None:
        v, register = self._v, self._register
        tracks = list(register.tracks)
        for unit, u in register.units.items():
            stay = v.stays[u]
            if v.unparked[u].domain.size() > 1:  # A constant is shared, so it gets no name.
                register.name(v.unparked[u], "unparked", unit)
            if v.problem.units[u].arrival == NONE:
                _needs_a_unit(v, stay.entry.place, [stay.active])
                for f, on in stay.entry.place.on.items():
                    register.name(on, "starts_on", unit, tracks[f])
            self._name_stay(stay, "first_stay", unit)
        for k, move in enumerate(v.moves):
            for depth, position in enumerate(move.positions, 1):
                self._name_stay(position.stay, "stay_after_move", k, depth)

    def _name_stay(self, stay: Stay, kind: str, *which: object) -> None:
        """Name the variables of a stay, for the reader of an export."""
        self._register.name(stay.entry.key, f"{kind}_entry_order", *which)
        self._register.name(stay.leaves, f"{kind}_exit_order", *which)
        self._register.name(stay.remains, f"{kind}_lasts", *which)


def _needs_a_unit(v: Variables, place: Place, parked: Sequence[Literal]) -> None:
    """Let a place have a track only if a unit passes it. The rules alone leave that open."""
    if v.problem.allow_unparked:
        for on in place.on.values():
            v.model.add_bool_or(~on, *parked)


def _uses_side(register: Register, name: Name, place: Place, side: str) -> Bool:
    with inside("side"):
        side = values.choice(side, tuple(ENDS))
    at_side = place.at_b if side == "B" else ~place.at_b
    return register.define((*name, side), ([on, at_side] for on in place.on.values()))


def _index(what: str, name: object, indices: dict[str, int]) -> int:
    if not isinstance(name, str):
        raise InputError(f"{quoted(name)} is not the name of a {what}; give its name as a text")
    if name not in indices:
        raise unknown(what, name, indices)
    return indices[name]


def _seconds(time: str | timedelta, field: str) -> int:
    with inside(field):
        return values.seconds(values.time(time))
