"""The exhaustive search of the plain oracle, over the plans that keep a scenario's pins."""

from collections import namedtuple

from sidings import Arrive, Depart, Move, Park
from tests.shunting.oracle import NEVER, Oracle, State

PinnedState = namedtuple("PinnedState", (*State._fields, "passed"))
"""`passed` counts the pins with a time that have been met."""


class PinnedOracle(Oracle):
    """A timed pin is a step of its own, which nothing later may overtake. A stand has no action."""

    def __init__(self, scenario):
        super().__init__(scenario)
        pins = list(dict.fromkeys(scenario.pins))
        timed = [pin for pin in pins if getattr(pin, "time", None) is not None]
        self.timed = sorted(timed, key=lambda pin: (pin.time, isinstance(pin, Move)))
        self.first = [pin for pin in pins if isinstance(pin, Park) and pin.time is None]
        self.of_trains = [pin for pin in pins if isinstance(pin, Arrive | Depart)]

    def where(self, state):
        found = dict.fromkeys(state.outside)
        return found | {u: self.names[f] for f, line in enumerate(state.lines) for u in line}

    def are_first_put_right(self, state, units):
        return all(self.where(state)[p.unit] == p.track for p in self.first if p.unit in units)

    def due(self, state):
        return self.timed[state.passed] if state.passed < len(self.timed) else None

    def starts(self):
        for state, cost in super().starts():
            if self.are_first_put_right(state, self.where(state)):
                yield PinnedState(*state, 0), cost

    def keeps(self, pin, train, action):
        side = (action.side or train.side) if action.track else None
        if pin.track not in (None, action.track) or pin.side not in (None, side):
            return False
        wanted, units = getattr(pin, "units", None) or (), getattr(action, "units", ())
        if len(wanted) == len(train.units):
            return all(map(self.is_named, units, wanted))
        return all(any(self.is_named(unit, name) for unit in units) for name in wanted)

    def is_next(self, state, pin):
        """Whether a pin's time comes before the next train. An arrival at that time is earlier."""
        if state.done == len(self.trains):
            return True
        train, leaves = self.trains[state.done]
        return (pin.time, False) < (train.time, leaves)

    def train_steps(self, state):
        pin = self.due(state)
        if pin is None or not self.is_next(state, pin):
            for after, cost, action in super().train_steps(state):
                train, _ = self.trains[state.done]
                own = (pin for pin in self.of_trains if pin.train == train.name)
                is_kept = all(self.keeps(pin, train, action) for pin in own)
                if is_kept and self.are_first_put_right(after, self.s.cargo.get(train.name, ())):
                    yield after, cost, action
        elif isinstance(pin, Park) and any(
            self.is_named(unit, pin.unit) and track == pin.track
            for unit, track in self.where(state).items()
        ):
            free = max(state.throat_free, pin.time)
            yield state._replace(passed=state.passed + 1, throat_free=free), (0, 0, 0, 0), None

    def moves(self, state, at=None):
        pin = self.due(state)
        for after, cost, move in super().moves(state, at):
            if move.time < (pin.time if pin else NEVER):
                yield after, cost, move
        for after, cost, move in super().moves(state, pin.time) if isinstance(pin, Move) else ():
            ways = (
                (each.from_track, each.to_track, each.side, len(each.units)) for each in (move, pin)
            )
            if len(set(ways)) == 1 and all(map(self.is_named, move.units, pin.units)):
                yield after._replace(passed=state.passed + 1), cost, move

    def is_over(self, state):
        return super().is_over(state) and self.due(state) is None

    def plan(self, start, actions, unparked):
        return super().plan(start, filter(None, actions), unparked)
