"""One move of the sequence: any units, over any leg, at any time.

Each constraint is a rule of docs/reference/site.md that a move must keep, or says how the move
changes the state. The package's docstring has the whole model.
"""

from collections.abc import Callable, Sequence
from functools import partial

from sidings.cpmodels.backends.cpsat import Literal, Number, total
from sidings.cpmodels.site.legs import A, B, Leg
from sidings.cpmodels.site.model.state import Exit, Rules, State
from sidings.cpmodels.site.problem import NONE, Track


def _takes(time: int, leg: Leg) -> bool:
    return leg.time == time


class Step:
    """The variables and constraints of one move.

    Attributes:
        legs: By leg, whether the move takes it.
        units: By unit, whether it is in the train.
        begin: When the move begins.
        end: When it ends.
        time: How long it takes.
        origin: By track, whether the move starts there.
        goal: By track, whether it ends there.
        holds: By resource, whether the move holds it.
        held_for: By resource, for how long it then holds it.
        after: The state that it leads to.
    """

    def __init__(
        self, rules: Rules, before: State, leaves: Sequence[Number], worked: Sequence[Number]
    ) -> None:
        """Add a move to the model.

        Args:
            rules: The model and its problem.
            before: The state that the move starts from.
            leaves: By unit, when it departs.
            worked: By unit, the least time that it spends on tasks in the state before.
        """
        self._rules = rules
        # A variable time is known by its identity. `rules` keeps it alive.
        self._begins_from: dict[int | tuple[int], Literal] = {}
        problem, model = rules.problem, rules.model
        self.legs = [rules.flag() for _ in problem.legs]
        self.units = [rules.flag() for _ in rules.units]
        self.begin, self.end = rules.moment(), rules.moment()
        self.time = model.new_int_var(0, problem.end - problem.start, "")
        # The next state implies that there is one leg, and the intervals on the resources imply the
        # end. Both are stated, like the least time of any leg, to speed up propagation.
        model.add_exactly_one(self.legs)
        model.add_bool_or(self.units)
        model.add(self.end == self.begin + self.time)
        for time in {leg.time for leg in problem.legs}:
            takes_it = self._leg_is(partial(_takes, time))
            model.add_linear_constraint(self.time, time, time + problem.slack).only_enforce_if(
                takes_it
            )
        model.add(self.time >= min((leg.time for leg in problem.legs), default=0))
        if problem.window:
            # An excerpt has only the moves that are under way within its window.
            model.add(self.end > problem.window[0])
            model.add(self.begin < problem.window[1])
        tracks = range(len(problem.tracks))
        self.origin = self._by_number(len(tracks), lambda leg: [leg.origin])
        self.goal = self._by_number(len(tracks), lambda leg: [leg.goal])
        self.holds = self._by_number(len(problem.network.resources), lambda leg: leg.holds)
        self._out_b = self._leg_is(lambda leg: leg.out == B)
        self._into_b = self._leg_is(lambda leg: leg.into == B)
        self._arrived = [self.begins_from(rules.comes[unit.source]) for unit in problem.units]
        self.held_for = self._holding_times()
        self._present = [self._is_present(u, leaves[u]) for u in rules.units]
        self._leave(before, worked)
        self.after = self._state_after(before)
        self._require_room(self._units_on(self.after, self.goal), self.goal)
        # This matters only in an excerpt, whose units may begin on any track.
        self._require_room(self.units, self.origin)

    def _require_room(self, units: Sequence[Literal], track: Sequence[Literal]) -> None:
        """The chosen units must fit on the chosen track."""
        problem = self._rules.problem
        load = total(unit.length * x for unit, x in zip(problem.units, units, strict=True))
        room = total(each.length * x for each, x in zip(problem.tracks, track, strict=True))
        self._rules.model.add(load <= room)

    def begins_from(self, time: Number) -> Literal:
        """Whether the move begins at that time or later, and so after the trains of that second."""
        key = time if isinstance(time, int) else (id(time),)
        if key not in self._begins_from:
            self._begins_from[key] = ~self._rules.is_before(self.begin, time)
        return self._begins_from[key]

    def _holding_times(self) -> list[Number]:
        """By resource, for how long the move holds it. Slack adds to what is held to the end."""
        rules, problem = self._rules, self._rules.problem
        found: list[Number] = [self.time] * len(self.holds)
        if not problem.scenario.sectional_release:
            return found
        # By resource and the time until its release, the legs. None stands for the whole move.
        users: list[dict[int | None, list[Literal]]] = [{} for _ in found]
        for leg, flag in zip(problem.legs, self.legs, strict=True):
            for resource, time in zip(leg.holds, leg.releases, strict=True):
                users[resource].setdefault(time if time < leg.time else None, []).append(flag)
        for resource, own in enumerate(users):
            found[resource] = held = rules.model.new_int_var(1, problem.longest_move + 1, "")
            for release, flags in own.items():
                rules.model.add(held == (release or self.time)).only_enforce_if(rules.any_of(flags))
        return found

    def _leg_is(self, test: Callable[[Leg], bool]) -> Literal:
        """Whether the chosen leg passes a test."""
        chosen = zip(self._rules.problem.legs, self.legs, strict=True)
        return self._rules.any_of(flag for leg, flag in chosen if test(leg))

    def _by_number(self, count: int, numbers: Callable[[Leg], Sequence[int]]) -> list[Literal]:
        """For each number below `count`, whether it is among the `numbers` of the chosen leg."""
        users: list[list[Literal]] = [[] for _ in range(count)]
        for leg, flag in zip(self._rules.problem.legs, self.legs, strict=True):
            for number in numbers(leg):
                users[number].append(flag)
        return list(map(self._rules.any_of, users))

    def _is_present(self, u: int, leaves: Number) -> Literal:
        """Whether a unit has arrived and not yet departed. Only such a unit can move."""
        rules = self._rules
        present, gone = rules.flag(), rules.flag()
        rules.model.add(self.begin >= leaves).only_enforce_if(gone)
        rules.model.add(self.begin < leaves).only_enforce_if(~gone)
        rules.clause(~self._arrived[u], gone, present)
        # The rest follows from the rules for leaving a track, and only speeds up propagation.
        rules.model.add_bool_and(self._arrived[u], ~gone).only_enforce_if(present)
        rules.clause(~self.units[u], present)
        rules.model.add(self.end <= leaves).only_enforce_if(self.units[u])
        return present

    def _units_on(self, state: State, tracks: Sequence[Literal]) -> list[Literal]:
        """By unit, a flag that must be true if the unit is present on the chosen track.

        It may be true otherwise too, but that only makes the constraints that use it harder to
        meet.
        """
        found = [self._rules.flag() for _ in self.units]
        for u, is_on in enumerate(found):
            for at, track in zip(state.at[u], tracks, strict=True):
                self._rules.clause(~at, ~track, ~self._present[u], is_on)
        return found

    def _leave(self, before: State, worked: Sequence[Number]) -> None:
        """The train starts on the leg's origin, can get out, and finds its way empty and
        electrified.
        """
        rules, problem = self._rules, self._rules.problem

        def origin_is(test: Callable[[Track], bool]) -> Literal:
            return rules.any_of(
                x for t, x in zip(problem.tracks, self.origin, strict=True) if test(t)
            )

        has_no_current = self._leg_is(lambda leg: not leg.electrified)
        passes = self._by_number(len(problem.tracks), lambda leg: leg.passes)
        for u, goes in enumerate(self.units):
            for at, origin, passed in zip(before.at[u], self.origin, passes, strict=True):
                rules.copy(at, origin, goes)
                rules.clause(~at, ~passed, ~self._present[u])
            if problem.units[u].electric:
                rules.clause(~goes, ~has_no_current)
        out = Exit(
            self.units,
            self._units_on(before, self.origin),
            self.begin,
            self._out_b,
            origin_is(lambda track: track.parking),
            origin_is(lambda track: track.waiting),
            origin_is(lambda track: track.reversing),
            worked,
            origin_is(lambda track: track.is_strict),
            is_whole=problem.window is None,
        )
        rules.leave(before, out)

    def _state_after(self, old: State) -> State:
        """The next state: the train is on the leg's goal, and all other units are as they were."""
        rules, problem, goes = self._rules, self._rules.problem, self.units
        new = State(
            [[rules.flag() for _ in problem.tracks] for _ in goes],
            [rules.moment() for _ in goes],
            [[rules.flag(), rules.flag()] for _ in goes],
            {pair: rules.flag() for pair in rules.pairs},
            {pair: rules.flag() for pair in rules.pairs},
        )
        for u in rules.units:
            facts = zip(
                (*new.at[u], *new.came_by[u]),
                (*old.at[u], *old.came_by[u]),
                (*self.goal, ~self._into_b, self._into_b),
                strict=True,
            )
            for now, kept, moved in facts:
                rules.copy(now, kept, ~goes[u])
                rules.copy(now, moved, goes[u])
            rules.model.add(new.since[u] == self.end).only_enforce_if(goes[u])
            rules.model.add(new.since[u] == old.since[u]).only_enforce_if(~goes[u])
            # These two are implied, and speed up propagation.
            rules.model.add_exactly_one(new.at[u])
            rules.model.add(new.since[u] >= old.since[u])
        # A train that leaves by an A end and enters by an A end has its order reversed; B likewise.
        turns = self._leg_is(lambda leg: leg.out == leg.into)
        for u, v in rules.pairs:
            order, together = new.nearer_a[u, v], new.together[u, v]
            rules.copy(order, old.nearer_a[u, v], ~goes[u], ~goes[v])
            rules.copy(order, old.nearer_a[u, v], goes[u], goes[v], ~turns)
            rules.copy(order, ~old.nearer_a[u, v], goes[u], goes[v], turns)
            rules.copy(together, old.together[u, v], ~goes[u], ~goes[v])
            for mover, other in ((u, v), (v, u)):
                rules.copy(together, goes[other], goes[mover])
                alone, is_first = (goes[mover], ~goes[other]), new.is_nearer_a(mover, other)
                # The mover is outermost at the end that it enters by. But a unit that has yet to
                # arrive will come in after it, at the end of its own gateway.
                rules.copy(is_first, ~self._into_b, *alone, self._arrived[other])
                if (side := problem.sources[problem.units[other].source].side) != NONE:
                    rules.copy(is_first, rules.known(side != A), *alone, ~self._arrived[other])
        return new
