"""The arrivals, departures and remaining trains, each between two moves of the sequence.

A train's place in the sequence is not known, nor is its time if it may be late. So its rules are
stated for every state, on the condition that this state is the current one at that time. The
package's docstring has the whole model.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise, permutations, product

from attrs import evolve

from sidings.cpmodels.backends.cpsat import Literal, Number, total
from sidings.cpmodels.site.legs import B
from sidings.cpmodels.site.model.moves import Step
from sidings.cpmodels.site.model.state import Exit, Rules, State, Turn
from sidings.cpmodels.site.problem import NONE, Terminal


class Matching:
    """Which unit fills which slot. Each slot has one unit, and each unit at most one slot.

    Attributes:
        of_slot: By slot and each unit that may fill it, whether it does.
        of_sink: By sink and unit, whether the unit is in it.
        stays: By unit, whether it is in no departure.
        leaves: By unit, when it departs; after the end if it stays. An excerpt's stand-in that
            fills no slot leaves at the start, so that it is never there.
    """

    def __init__(self, rules: Rules, may_fill: Sequence[Sequence[bool]]) -> None:
        problem = rules.problem
        self.of_slot = [
            {u: rules.flag() for u in rules.units if may_fill[u][s]}
            for s in range(len(problem.slots))
        ]
        for choices in self.of_slot:
            rules.model.add_exactly_one(choices.values())
        self.of_sink = [
            [
                rules.any_of(self.of_slot[s][u] for s in sink.members if u in self.of_slot[s])
                for u in rules.units
            ]
            for sink in problem.sinks
        ]
        self.stays, self.leaves = [], []
        for u in rules.units:
            rules.model.add_at_most_one(train[u] for train in self.of_sink)
            options = [
                (time, t[u])
                for s, time, t in zip(problem.sinks, rules.goes, self.of_sink, strict=True)
                if s.side != NONE
            ]
            self.stays.append(stays := ~rules.any_of(flag for _, flag in options))
            self.leaves.append(
                leaves := rules.model.new_int_var(problem.start, problem.end + 1, "")
            )
            is_there = problem.sources[problem.units[u].source].track != NONE
            for time, flag in (*options, (problem.end + 1 if is_there else problem.start, stays)):
                rules.model.add(leaves == time).only_enforce_if(flag)


class Timetable:
    """The rules for sources and sinks.

    `worked` is, by unit, the least time that it spends on tasks in the last state.
    """

    def __init__(
        self,
        rules: Rules,
        matching: Matching,
        steps: Sequence[Step],
        states: Sequence[State],
        worked: Sequence[Number],
    ) -> None:
        self._rules = rules
        self._matching = matching
        self._steps = steps
        self._states = states
        self._worked = worked

    def arrive(self, number: int) -> None:
        """Require that no move holds the gateway of the source `number`, and that it has room."""
        rules, problem = self._rules, self._rules.problem
        train = problem.sources[number]
        self._keep_clear(train, rules.comes[number])
        there = self._on_gateway(train.track, (False, number), rules.comes[number])
        load = total(unit.length * x for unit, x in zip(problem.units, there, strict=True))
        rules.model.add(load <= problem.tracks[train.track].length)

    def depart(self, number: int) -> None:
        """Require that the units of a departure are on its gateway, in order, and can leave."""
        rules, last = self._rules, self._states[-1]
        train, units = rules.problem.sinks[number], self._matching.of_sink[number]
        time = rules.goes[number]
        # Its own units move no more, so the last state tells where they are. Only their relation
        # to the other units is needed as it was when they left.
        at_departure = evolve(
            last,
            nearer_a={pair: rules.flag() for pair in rules.pairs},
            together={pair: rules.flag() for pair in rules.pairs},
        )
        for state, is_current in self.states_at(time):
            for pair in rules.pairs:
                rules.copy(at_departure.nearer_a[pair], state.nearer_a[pair], *is_current)
                rules.copy(at_departure.together[pair], state.together[pair], *is_current)
        for u, goes in enumerate(units):
            rules.clause(~goes, last.at[u][train.track])
        self._line_up(train, rules.true)
        self._keep_clear(train, time)
        track = rules.problem.tracks[train.track]
        facts = (train.side == B, track.parking, track.waiting, track.reversing, track.is_strict)
        by_b, parking, waiting, reversing, strict = map(rules.known, facts)
        others = self._on_gateway(train.track, (True, number), time)
        out = Exit(units, others, time, by_b, parking, waiting, reversing, self._worked, strict)
        rules.leave(at_departure, out)

    def remain(self, number: int) -> None:
        """Require that the units of a remaining train end as one, in order and in its place."""
        rules, problem, last = self._rules, self._rules.problem, self._states[-1]
        train, units = problem.sinks[number], self._matching.of_sink[number]
        tracks = [
            rules.flag() if train.track == NONE else rules.known(k == train.track)
            for k in range(len(problem.tracks))
        ]
        self._line_up(train, rules.flag() if train.track == NONE else rules.true)
        parking = rules.any_of(x for t, x in zip(problem.tracks, tracks, strict=True) if t.parking)
        rules.regroup(last, units, problem.end, parking, self._worked)
        # Any other unit on the same track is on one side of the whole train, not within it.
        for v in rules.units:
            is_beside, is_beyond = rules.flag(), rules.flag()
            for at, track in zip(last.at[v], tracks, strict=True):
                rules.copy(at, track, units[v])
                rules.clause(units[v], ~at, ~track, ~self._matching.stays[v], is_beside)
            for u in set(rules.units) - {v}:
                rules.copy(last.is_nearer_a(u, v), is_beyond, units[u], is_beside)
        for other, theirs in zip(problem.sinks, self._matching.of_sink, strict=True):
            if other.track == train.track and NONE < train.position < other.position:
                for u, v in permutations(rules.units, 2):
                    rules.clause(~units[u], ~theirs[v], last.is_nearer_a(u, v))

    def finish(self) -> None:
        """Require that no unit is left where it may not wait, unless it is serviced to the end."""
        rules, problem, last = self._rules, self._rules.problem, self._states[-1]
        for u in rules.units:
            train = [rules.true if v == u else last.came_together(u, v) for v in rules.units]
            service_time = rules.service_time(train, self._worked, ~rules.true)
            for at, track in zip(last.at[u], problem.tracks, strict=True):
                is_left = (self._matching.stays[u], at)
                if problem.scenario.end is None and not track.waiting:
                    rules.clause(*(~each for each in is_left))
                elif not track.waiting:
                    rules.model.add(last.since[u] + service_time >= problem.end).only_enforce_if(
                        is_left
                    )

    def _keep_clear(self, train: Terminal, time: Number) -> None:
        """Any move that holds a train's gateway, and begins before its time, frees it by then."""
        resource = self._rules.problem.gateway_resource(train)
        for step in self._steps:
            is_in_the_way = step.holds[resource], ~step.begins_from(time)
            released = step.begin + step.held_for[resource]
            self._rules.model.add(released <= time).only_enforce_if(is_in_the_way)

    def _line_up(self, train: Terminal, is_as_listed: Literal) -> None:
        """A sink's units stand in the order of its slots; or, without `is_as_listed`, in the
        reverse.
        """
        rules, of_slot = self._rules, self._matching.of_slot
        for one, other in pairwise(train.members):
            for (u, first), (v, second) in product(of_slot[one].items(), of_slot[other].items()):
                if u != v:
                    rules.copy(self._states[-1].is_nearer_a(u, v), is_as_listed, first, second)

    def states_at(self, time: Number) -> Iterator[tuple[State, tuple[Literal, Literal]]]:
        """Each state, with two literals that both hold if it is the current one at that time."""
        later = [
            ~self._rules.true,
            *(step.begins_from(time) for step in self._steps),
            self._rules.true,
        ]
        for state, (before, after) in zip(self._states, pairwise(later), strict=True):
            yield state, (~before, after)

    def _on_gateway(self, track: int, turn: Turn, time: Number) -> list[Literal]:
        """By unit, a flag that must be true if it is on a gateway as some train comes or goes."""
        rules, problem, found = self._rules, self._rules.problem, []
        earlier = {
            number: rules.precedes((True, number), turn)
            for number, sink in enumerate(problem.sinks)
            if sink.side != NONE and (True, number) != turn
        }
        states = list(self.states_at(time))
        for u, unit in enumerate(problem.units):
            found.append(there := rules.flag())
            has_come, gone = rules.precedes((False, unit.source), turn), rules.flag()
            # A stand-in that fills no slot is never there.
            unused = [self._matching.stays[u]] * (problem.sources[unit.source].track == NONE)
            rules.clause(~gone, *unused, *(self._matching.of_sink[n][u] for n in earlier))
            for number, is_earlier in earlier.items():
                rules.clause(~gone, ~self._matching.of_sink[number][u], is_earlier)
            for state, (has_begun, is_not_over) in states:
                rules.clause(~has_begun, ~is_not_over, ~state.at[u][track], ~has_come, gone, there)
        return found
