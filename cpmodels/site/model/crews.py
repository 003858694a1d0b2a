"""Give people to moves and services, within their shifts and with time to walk between them.

Both the exact model and the timing of its outlines use this. Each person's duties form a circuit in
the order in which they are done, since a walk lies only between one duty and the next.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from itertools import permutations

from attrs import frozen

from sidings.cpmodels.backends.cpsat import Domain, Literal, Model, Number, Value, total
from sidings.cpmodels.site.problem import Problem
from sidings.scenarios.core.values import seconds

Walks = Sequence[Sequence[int]]
"""By two tracks, the seconds that it takes to walk from the first to the second."""


@frozen
class Duty:
    """A move or a service that needs people.

    Attributes:
        begin: When it begins.
        time: How long it takes.
        end: When it ends.
        origin: By each track on which it might begin, whether it does.
        goal: The same for the track on which it ends.
        skills: It needs a different person for each entry.
        happens: Whether it takes place at all.
    """

    begin: Number
    time: Number
    end: Number
    origin: Mapping[int, Literal]
    goal: Mapping[int, Literal]
    skills: Sequence[str]
    happens: Literal


def keep_hours(
    model: Model, hours: Sequence[tuple[int, int]], begin: Number, end: Number, *when: Literal
) -> None:
    """Require some work to lie within one of these periods, if all of `when` hold."""
    choices = [model.new_bool_var("") for _ in hours]
    model.add_bool_or(choices).only_enforce_if(when)
    for (since, until), choice in zip(hours, choices, strict=True):
        for moment in (begin, end):
            model.add_linear_expression_in_domain(moment, Domain(since, until)).only_enforce_if(
                choice
            )


def walks_of(problem: Problem, by_way_of: Collection[int] = ()) -> Walks:
    """The times to walk between tracks, where it is allowed to go by way of some others."""
    scenario, names = problem.scenario, [track.name for track in problem.tracks]
    given = {(b, a): time for (a, b), time in scenario.listed_walks.items()}
    given |= scenario.listed_walks
    walks = [
        [0 if a == b else seconds(given.get((a, b), scenario.walking_time)) for b in names]
        for a in names
    ]
    for stop in by_way_of:
        for row in walks:
            row[:] = [min(time, row[stop] + on) for time, on in zip(row, walks[stop], strict=True)]
    return walks


class Crews:
    """The people of some duties. Without `walks`, nobody needs time between two duties."""

    def __init__(
        self, model: Model, problem: Problem, duties: Sequence[Duty], walks: Walks = ()
    ) -> None:
        self._model = model
        self._staff = problem.scenario.staff
        self._duties = duties
        self._crews = [self._crew(duty) for duty in duties]
        pairs = permutations(range(len(duties)), 2) if any(map(any, walks)) else ()
        is_next = {(i, j): self._time_to_walk(duties[i], duties[j], walks) for i, j in pairs}
        for p, person in enumerate(self._staff):
            own = {i: crew[p] for i, crew in enumerate(self._crews) if p in crew}
            shifts = [(seconds(shift.since), seconds(shift.until)) for shift in person.shifts]
            model.add_no_overlap(
                model.new_optional_interval_var(d.begin, d.time, d.end, own[i], "")
                for i, d in enumerate(duties)
                if i in own
            )
            for i, takes_part in own.items() if shifts else ():
                keep_hours(model, shifts, duties[i].begin, duties[i].end, takes_part)
            if is_next:
                self._line_up(own, is_next)

    def people(self, duty: Duty, value: Value) -> list[int]:
        """Who does a duty in a solution, by their numbers in the scenario's staff."""
        crew = next(c for d, c in zip(self._duties, self._crews, strict=True) if d is duty)
        return [p for p, takes_part in crew.items() if value(takes_part)]

    def _crew(self, duty: Duty) -> dict[int, Literal]:
        """By each person who could help with a duty, whether that person does."""
        model, posts = self._model, dict[int, list[Literal]]()
        for skill, wanted in Counter(duty.skills).items():
            able = [p for p, person in enumerate(self._staff) if skill in person.skills]
            flags = [model.new_bool_var("") for _ in able]
            model.add(total(flags) == wanted * duty.happens)
            for p, flag in zip(able, flags, strict=True):
                posts.setdefault(p, []).append(flag)
        crew: dict[int, Literal] = {p: model.new_bool_var("") for p in sorted(posts)}
        for p, takes_part in crew.items():
            model.add_exactly_one([*posts[p], ~takes_part])
        return crew

    def _time_to_walk(self, one: Duty, other: Duty, walks: Walks) -> Literal:
        """A flag that may be true only if a person can walk from one duty to the other in time."""
        model = self._model
        flag = model.new_bool_var("")
        model.add(other.begin >= one.end).only_enforce_if(flag)
        for here, is_here in one.goal.items():
            for time in {walks[here][there] for there in other.origin} - {0}:
                is_no_nearer = [~x for k, x in other.origin.items() if walks[here][k] < time]
                model.add(other.begin >= one.end + time).only_enforce_if(
                    flag, is_here, *is_no_nearer
                )
        return flag

    def _line_up(
        self, own: Mapping[int, Literal], is_next: Mapping[tuple[int, int], Literal]
    ) -> None:
        """Put one person's duties in a circuit, through an extra node that stands for home."""
        model, nodes = self._model, {i: node for node, i in enumerate(own, 1)}
        arcs: list[tuple[int, int, Literal]] = [(0, 0, model.new_bool_var(""))]
        for i, node in nodes.items():
            arcs += [(0, node, model.new_bool_var("")), (node, 0, model.new_bool_var(""))]
            arcs.append((node, node, ~own[i]))
        for i, j in permutations(own, 2):
            arcs.append((nodes[i], nodes[j], follows := model.new_bool_var("")))
            model.add_implication(follows, is_next[i, j])
        model.add_circuit(arcs)
