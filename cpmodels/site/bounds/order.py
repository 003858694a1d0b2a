"""Bound the moves by the order in which units stand on their tracks.

Most moves of a good plan are passages, and the timetable fixes their order. So this CP-SAT model
needs no clock. Each passage chooses a way, and a few extra moves each choose a way, some units and
a place between two passages. The model has a state only after each extra move, and in it a unit
that has yet to arrive counts as on the track to which its passage will take it.

The model keeps the rules on order, room, empty routes, splits and joins, and asks that each unit
stands on a track of a facility for each of its tasks. So every valid plan is a solution.

Units of different families never share a move, so the least moves of each family alone add up to a
bound. That is quickly found, and is then raised with all families together. The model is our own.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from itertools import combinations, pairwise, permutations, product

from attrs import frozen

from sidings.cpmodels.backends.cpsat import Literal, total
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.bounds.ways import Way, kinships, longest_stays, suits, ways_of
from sidings.cpmodels.site.legs import B
from sidings.cpmodels.site.model.clauses import Clauses
from sidings.cpmodels.site.passages import Passage, Passages
from sidings.cpmodels.site.problem import NONE, Terminal
from sidings.cpmodels.site.survey import Survey


@frozen
class _Choice:
    """The way of one move, as literals. All are false if the move is not made.

    Attributes:
        origin: By track, whether the move starts there.
        goal: By track, whether it ends there.
        passes: By each track that it might pass, whether it does.
        out_b: Whether it leaves by the B end.
        into_b: Whether it enters by the B end.
        turns: See `Way.turns`.
        may_regroup: Whether its origin has parking, so that trains can be split and joined there.
        is_dead: Whether some part of it is not electrified.
    """

    origin: Sequence[Literal]
    goal: Sequence[Literal]
    passes: Mapping[int, Literal]
    out_b: Literal
    into_b: Literal
    turns: Literal
    may_regroup: Literal
    is_dead: Literal


@frozen
class _State:
    """Where the units are between two extra moves.

    Attributes:
        at: By unit and track, whether it is there. A unit that takes a shortcut is nowhere.
        nearer_a: By ordered pair, whether the first is nearer the A end, if both are on one track.
        same: By ordered pair, whether they are on one track.
    """

    at: Mapping[int, Sequence[Literal]]
    nearer_a: Mapping[tuple[int, int], Literal]
    same: Mapping[tuple[int, int], Literal]


def passages_by_kin(survey: Survey, passages: Passages) -> dict[int, int]:
    """For each kinship, how many passages of its trains no shortcut could spare."""
    kin_of, spared = kinships(survey.problem), passages.spared
    found = dict.fromkeys(sorted(kin_of), 0)
    for passage in passages.all:
        found[_kin(survey, kin_of, passage)] += passage not in spared
    return found


def _kin(survey: Survey, kin_of: Sequence[int], passage: Passage) -> int:
    """The kinship of the units of a passage, given that of each unit."""
    first = passage.train.first
    if passage.arrives:
        return kin_of[first]
    return next(kin for kin, row in zip(kin_of, survey.reach.may_fill, strict=True) if row[first])


class OrderModel(Clauses):
    """The plans for some of the units that have at most so many moves.

    Attributes:
        moves_of: By kinship, the moves of its units.
    """

    def __init__(
        self,
        survey: Survey,
        passages: Passages,
        kin: Iterable[int],
        most_moves: int,
        control: Control,
    ) -> None:
        """Build the model for the units of some kinships. The passages must have an `order`."""
        super().__init__()
        self._problem = problem = survey.problem
        self._control = control
        self._kin_of, self._ways = kinships(problem), ways_of(problem)
        self._tracks = range(len(problem.tracks))
        self._single_file = passages.single_file
        kin = set(kin)
        self._units = [u for u, own in enumerate(self._kin_of) if own in kin]
        self._slots = {
            s: {u: self.flag() for u in self._units if survey.reach.may_fill[u][s]}
            for s in range(len(problem.slots))
        }
        self._kin = {each: _kin(survey, self._kin_of, each) for each in passages.order() or ()}
        self._line = [each for each, own in self._kin.items() if own in kin]
        # By unit, the number of its passage in the line, or -1 if it is inside from the start.
        self._comes = dict.fromkeys(self._units, -1)
        for e, passage in enumerate(self._line):
            self._comes |= dict.fromkeys(passage.train.members if passage.arrives else (), e)
        self._costs: dict[int, list[Literal]] = {own: [] for own in kin}
        self._match()
        self._choices, spared = self._choose_passages(passages)
        self._states = [self._first_state()]
        # By pair of one kinship, whether they came to their tracks in one train, in the last state.
        self._together = {
            (u, v): self.known(problem.units[u].source == problem.units[v].source)
            for u, v in combinations(self._units, 2)
            if self._kin_of[u] == self._kin_of[v]
        }
        # By extra move and passage, whether the move comes after it.
        self._after: list[list[Literal]] = []
        made = [self._extra_move() for _ in range(most_moves - len(self._line) + spared)]
        for one, other in pairwise(made):
            self.clause(one, ~other)
        for e in control.each(range(len(self._line))):
            self._pass(e)
        self._depart()
        self._remain()
        self._keep_moving(passages.spared)
        self._visit_facilities(passages.allowance.tasks)
        self.moves_of = {own: total(costs) for own, costs in self._costs.items()}
        self.model.add(total(self.moves_of.values()) <= most_moves)

    def _match(self) -> None:
        """Fill each slot with one unit, and say when each unit is gone."""
        for sink in self._problem.sinks:
            for s in sink.members if self._slots[sink.first] else ():
                self.model.add_exactly_one(self._slots[s].values())
        # By passage and unit, whether it departs in that train, and whether it has gone by then.
        self._departs = [{} if p.arrives else self._members(p.train) for p in self._line]
        self._gone: list[dict[int, Literal]] = []
        gone = dict.fromkeys(self._units, ~self.true)
        for e, members in enumerate(self._departs):
            for u, flag in members.items():
                self.clause(~flag, self.known(self._comes[u] < e))
            gone = gone | {u: self.any_of([gone[u], flag]) for u, flag in members.items()}
            self._gone.append(gone)
        for u in self._units:
            self.model.add_at_most_one(own[u] for own in self._slots.values() if u in own)

    def _members(self, sink: Terminal) -> dict[int, Literal]:
        """By each unit that might be in a sink, whether it is."""
        slots = [self._slots[s] for s in sink.members]
        units = (u for u in self._units if any(u in own for own in slots))
        return {u: self.any_of(own[u] for own in slots if u in own) for u in units}

    def _choose_passages(self, passages: Passages) -> tuple[list[_Choice], int]:
        """Give each passage a way or a shortcut. Also returns the most moves that those spare."""
        spared: dict[Passage, list[Literal]] = {passage: [] for passage in self._line}
        stays = []
        for source, departure, _ in passages.shortcuts:
            if source in spared and (departure is None or departure in spared):
                spared[source].append(is_taken := self.flag())
                last = self._line.index(departure) if departure else None
                stays.append((self._line.index(source), last, is_taken))
                if departure:
                    spared[departure].append(is_taken)
                    for u, s in zip(source.train.members, departure.train.members, strict=True):
                        self.clause(~is_taken, self._slots[s].get(u, ~self.true))
        choices, is_made = [], {passage: ~self.any_of(own) for passage, own in spared.items()}
        for first, last, is_taken in stays:
            # In single file, a train that stays lets no other pass.
            for passage in self._line[first:last]:
                if passage.train.track == self._line[first].train.track in self._single_file:
                    self.clause(~is_taken, ~is_made[passage])
        for passage, flag in is_made.items():
            self._costs[self._kin[passage]].append(flag)
            ways = [way for way in self._ways if suits(self._problem, way, passage)]
            choices.append(self._choose(ways, flag))
        return choices, sum(map(bool, spared.values()))

    def _choose(self, ways: Sequence[Way], is_made: Literal) -> _Choice:
        """Choose one of some ways, if the move is made."""
        flags = {way: self.flag() for way in ways}
        self.model.add_exactly_one([*flags.values(), ~is_made])

        def one_of(own: Iterable[Way]) -> Literal:
            return self.any_of(map(flags.__getitem__, own))

        passed = sorted({k for way in ways for k in way.passes})
        return _Choice(
            [one_of(way for way in ways if way.origin == k) for k in self._tracks],
            [one_of(way for way in ways if way.goal == k) for k in self._tracks],
            {k: one_of(way for way in ways if k in way.passes) for k in passed},
            one_of(way for way in ways if way.out == B),
            one_of(way for way in ways if way.into == B),
            one_of(way for way in ways if way.turns),
            one_of(way for way in ways if self._problem.tracks[way.origin].parking),
            one_of(way for way in ways if not way.electrified),
        )

    def _first_state(self) -> _State:
        """Each unit is where it stands at the start, or where its passage takes it."""
        problem, at, nearer_a = self._problem, {}, {}
        for u, e in self._comes.items():
            track = problem.sources[problem.units[u].source].track
            standing = [self.known(k == track) for k in self._tracks]
            at[u] = standing if e < 0 else self._choices[e].goal
        for u, v in combinations(self._units, 2):
            one, other = self._comes[u], self._comes[v]
            if one == other:
                nearer_a[u, v] = self.true if one < 0 else ~self._choices[one].turns
            else:
                # The later of the two is further out, at the end by which it enters.
                into_b = self._choices[max(one, other)].into_b
                nearer_a[u, v] = into_b if one < other else ~into_b
        return self._state(at, nearer_a)

    def _state(
        self, at: Mapping[int, Sequence[Literal]], nearer_a: Mapping[tuple[int, int], Literal]
    ) -> _State:
        """Complete a state, of whose pairs only those with the lower number first are given."""
        same = {pair: self.flag() for pair in nearer_a}
        for (u, v), is_same in self._control.each(same.items()):
            for one, other in zip(at[u], at[v], strict=True):
                self.clause(~one, ~other, is_same)
                self.copy(one, other, is_same)
        return _State(
            at,
            {**nearer_a, **{(v, u): ~flag for (u, v), flag in nearer_a.items()}},
            same | {(v, u): flag for (u, v), flag in same.items()},
        )

    def _extra_move(self) -> Literal:
        """Add a move that is no passage, and the state after it. Returns whether it is made."""
        problem, old, is_made = self._problem, self._states[-1], self.flag()
        way, goes = self._choose(self._ways, is_made), {u: self.flag() for u in self._units}
        self.clause(~is_made, *goes.values())
        after = self._place_in_line(is_made)
        arrived = {u: self.true if e < 0 else after[e] for u, e in self._comes.items()}
        present = {u: self._is_present(u, arrived[u], after) for u in self._units}
        is_of = {own: self.flag() for own in self._costs}
        self.model.add_exactly_one([*is_of.values(), ~is_made])
        for own, flag in is_of.items():
            self._costs[own].append(flag)
        at = {u: [self.flag() for _ in self._tracks] for u in self._units}
        for u, moves in goes.items():
            self.clause(~moves, present[u])
            self.clause(~moves, is_of[self._kin_of[u]])
            self.clause(~moves, ~way.is_dead, self.known(not problem.units[u].electric))
            self.model.add_at_most_one(at[u])
            for k in self._tracks:
                self.copy(old.at[u][k], way.origin[k], moves)
                self.copy(at[u][k], way.goal[k], moves)
                self.copy(at[u][k], old.at[u][k], ~moves)
            for k, passes in way.passes.items():
                self.clause(~passes, ~old.at[u][k], ~present[u])
        for u, v in permutations(self._units, 2):
            self._is_outermost(old, u, v, way.out_b, goes[u], ~goes[v], present[v])
        new = self._state(at, self._order_after(way, goes, arrived))
        for pair in combinations(self._units, 2):
            # This follows from the tracks, and lets the solver reason without choosing them.
            self.copy(new.same[pair], old.same[pair], *(~goes[u] for u in pair))
            self.clause(new.same[pair], *(~goes[u] for u in pair))
            self.clause(old.same[pair], *(~goes[u] for u in pair))
        self._states.append(new)
        self._keep_whole(goes, way)
        for (u, v), was_together in self._together.items():
            self._together[u, v] = together = self.flag()
            self.copy(together, was_together, ~goes[u], ~goes[v])
            self.copy(together, goes[v], goes[u])
            self.copy(together, goes[u], goes[v])
        self._require_room(new, present, dict(enumerate(way.goal)))
        return is_made

    def _keep_whole(self, train: Mapping[int, Literal], way: _Choice) -> None:
        """A train that leaves a track without parking has just the units that it came with."""
        for pair, together in self._together.items():
            for u, v in (pair, pair[::-1]):
                if u in train:
                    self.copy(together, train.get(v, ~self.true), train[u], ~way.may_regroup)

    def _place_in_line(self, is_made: Literal) -> list[Literal]:
        """By passage, whether a new extra move comes after it. One that is not made comes last."""
        after = [self.flag() for _ in self._line]
        for e, flag in enumerate(after):
            self.clause(~flag, after[e - 1] if e else self.true)
            self.clause(flag, ~self._after[-1][e] if self._after else self.true)
            self.clause(flag, is_made)
        self._after.append(after)
        return after

    def _is_present(self, u: int, arrived: Literal, after: Sequence[Literal]) -> Literal:
        """Whether a unit is inside during an extra move."""
        present, gone = self.flag(), self.flag()
        self.clause(~gone, self._gone[-1][u] if self._gone else ~self.true)
        for members, is_after in zip(self._departs, after, strict=True):
            if u in members:
                self.copy(gone, is_after, members[u])
        self.clause(~arrived, gone, present)
        self.clause(~present, arrived)
        self.clause(~present, ~gone)
        return present

    def _order_after(
        self, way: _Choice, goes: Mapping[int, Literal], arrived: Mapping[int, Literal]
    ) -> dict[tuple[int, int], Literal]:
        """By pair, whether the first unit is nearer the A end after an extra move."""
        old, found = self._states[-1].nearer_a, {}
        for u, v in combinations(self._units, 2):
            found[u, v] = order = self.flag()
            self.copy(order, old[u, v], ~goes[u], ~goes[v])
            self.copy(order, old[u, v], goes[u], goes[v], ~way.turns)
            self.copy(order, ~old[u, v], goes[u], goes[v], way.turns)
            for mover, other, is_first in ((u, v, order), (v, u, ~order)):
                alone = goes[mover], ~goes[other]
                self.copy(is_first, ~way.into_b, *alone, arrived[other])
                if (e := self._comes[other]) >= 0:
                    self.copy(is_first, self._choices[e].into_b, *alone, ~arrived[other])
        return found

    def _is_outermost(self, state: _State, u: int, v: int, by_b: Literal, *when: Literal) -> None:
        """Require unit `u` to be nearer than `v` to the end by which it leaves, if on one track."""
        self.copy(state.nearer_a[u, v], ~by_b, state.same[u, v], *when)

    def _require_room(
        self,
        state: _State,
        present: Mapping[int, Literal],
        entered: Mapping[int, Literal],
        *when: Literal,
    ) -> None:
        """Require the units that are present to fit on the track that is entered."""
        problem = self._problem
        for k, is_entered in entered.items():
            if not self.is_false(is_entered):
                on_it = {u: self.at_least_both(state.at[u][k], x) for u, x in present.items()}
                load = total(problem.units[u].length * x for u, x in on_it.items())
                self.model.add(load <= problem.tracks[k].length).only_enforce_if(is_entered, *when)

    def _states_at(self, first: int, last: int) -> Iterable[tuple[_State, list[Literal]]]:
        """Each state, with the conditions under which it lasts from one passage to another."""
        for s, state in enumerate(self._states):
            has_begun = [~self._after[s - 1][first]] if s else []
            yield state, has_begun + [after[last] for after in self._after[s : s + 1]]

    def _inside(self, e: int) -> dict[int, Literal]:
        """By each unit that has come by a passage, whether it is still inside just after it."""
        return {u: ~self._gone[e][u] for u in self._units if self._comes[u] <= e}

    def _pass(self, e: int) -> None:
        """A passage finds its way empty, and an arrival finds room."""
        passage, way, inside = self._line[e], self._choices[e], self._inside(e)
        passes = dict(way.passes)
        if passage.train.track in self._single_file:
            passes[passage.train.track] = self.any_of(way.goal)
        for state, is_current in self._states_at(e, e):
            for (k, is_passed), (u, is_inside) in product(passes.items(), inside.items()):
                self.clause(~is_passed, ~state.at[u][k], ~is_inside, *(~x for x in is_current))
            if passage.arrives:
                self._require_room(state, inside, dict(enumerate(way.goal)), *is_current)

    def _depart(self) -> None:
        """The units of each departure are on its track in their order, with none in their way."""
        last = self._states[-1]
        by_b = {u: self.flag() for u in self._units}
        # By ordered pair: true at least if the second is inside just after the first has left.
        outlasts = {pair: self.flag() for pair in permutations(self._units, 2)}
        for e, (passage, way) in enumerate(zip(self._line, self._choices, strict=True)):
            inside, is_made = self._inside(e), self.any_of(way.goal)
            for u, goes in self._departs[e].items():
                self.copy(by_b[u], way.out_b, goes)
                for at, origin in zip(last.at[u], way.origin, strict=True):
                    self.copy(at, origin, goes)
                for v in inside.keys() - {u}:
                    self.clause(~goes, ~inside[v], outlasts[u, v])
            if not passage.arrives:
                self._line_up(passage.train, ~way.turns, is_made)
                self._keep_whole(self._departs[e], way)
        for s, state in enumerate(self._control.each(self._states)):
            for u in self._units:
                leaves_now = self.flag()
                for e, members in enumerate(self._departs):
                    if u in members:
                        is_current = list(self._states_at(e, e))[s][1]
                        self.clause(~members[u], *(~x for x in is_current), leaves_now)
                for v in set(self._units) - {u}:
                    self._is_outermost(state, u, v, by_b[u], leaves_now, outlasts[u, v])

    def _line_up(self, sink: Terminal, is_as_listed: Literal, *when: Literal) -> None:
        """The units of a sink end on one track, in the order of its slots or the reverse."""
        last = self._states[-1]
        for one, other in pairwise(self._slots[s] for s in sink.members):
            for (u, first), (v, second) in product(one.items(), other.items()):
                if u != v:
                    self.copy(last.nearer_a[u, v], is_as_listed, first, second, *when)
                    self.clause(last.same[u, v], ~first, ~second, *(~x for x in when))

    def _remain(self) -> None:
        """Each train that remains is on its track, unless it has never left its gateway."""
        for sink in self._problem.sinks:
            if sink.side != NONE:
                continue
            is_inside = self.flag()
            for u, is_in in self._members(sink).items():
                at, source = (
                    self._states[-1].at[u],
                    self._problem.sources[self._problem.units[u].source],
                )
                self.copy(is_inside, self.any_of(at), is_in)
                if sink.track != NONE:
                    may_wait = ~is_inside if source.track == sink.track else ~self.true
                    self.clause(~is_in, at[sink.track], may_wait)
            self._line_up(sink, self.flag() if sink.track == NONE else self.true, is_inside)

    def _keep_moving(self, spared: Collection[Passage]) -> None:
        """No unit is on a track without waiting during two passages that are too far apart."""
        certain = [(e, passage) for e, passage in enumerate(self._line) if passage not in spared]
        for k, longest in longest_stays(self._problem).items():
            for first, passage in certain:
                later = (e for e, other in certain if other.earliest > passage.latest + longest)
                if (last := next(later, None)) is None:
                    continue
                for state, lasts in self._states_at(first, last):
                    for u in self._inside(first):
                        gone = self._gone[last - 1][u]
                        self.clause(~state.at[u][k], gone, *(~x for x in lasts))

    def _visit_facilities(self, most_undone: int) -> None:
        """Each unit stands on a track of a facility for each task, but for those left undone."""
        problem, undone = self._problem, []
        for u in self._units:
            for task, _ in problem.units[u].tasks:
                tracks = {
                    k for each in problem.facilities if task in each.tasks for k in each.tracks
                }
                undone.append(self.flag())
                self.clause(undone[-1], *(s.at[u][k] for s in self._states for k in sorted(tracks)))
        self.model.add(total(undone) <= most_undone)
