"""Where the units are between two moves, and the rules for leaving a track.

Moves and departures share these rules. The package's docstring has the whole model.
"""

from collections.abc import Iterable, Mapping, Sequence
from itertools import combinations, permutations

from attrs import frozen

from sidings.cpmodels.backends.cpsat import Literal, Model, Number, total
from sidings.cpmodels.site.legs import A, B
from sidings.cpmodels.site.model.clauses import Clauses
from sidings.cpmodels.site.problem import NONE, Allowance, Problem, Terminal
from sidings.scenarios.core.values import seconds

Pairs = Mapping[tuple[int, int], Literal]

Turn = tuple[bool, int]
"""An arrival or a departure: whether it departs, and its number among the sources or sinks.

Trains that come or go in the same second do so in the order of these pairs.
"""


@frozen
class State:
    """Where all units are between two moves.

    A unit counts as on its gateway before it arrives and after it departs, and as on its next track
    as soon as it moves. In a pair of units, the lower number comes first.

    Attributes:
        at: By unit and track, whether it is there.
        since: By unit, when it got there.
        came_by: By unit and end, whether it came in by that end.
        nearer_a: By pair, whether the first is nearer the A end. It has a meaning only on one
            track.
        together: By pair, whether they came to their track in one train.
    """

    at: Sequence[Sequence[Literal]]
    since: Sequence[Number]
    came_by: Sequence[Sequence[Literal]]
    nearer_a: Pairs
    together: Pairs

    def is_nearer_a(self, u: int, v: int) -> Literal:
        """Whether unit `u` is nearer the A end than unit `v`, if they are on one track."""
        return self.nearer_a[u, v] if u < v else ~self.nearer_a[v, u]

    def came_together(self, u: int, v: int) -> Literal:
        """Whether two units came to their track in one train."""
        return self.together[min(u, v), max(u, v)]


@frozen
class Exit:
    """Some units leave a track as one train, by a move or a departure.

    Attributes:
        units: By unit, whether it leaves.
        others: By unit; true at least for each that is on the track then.
        time: When they leave.
        by_b: Whether they leave by the B end.
        parking: Whether the track allows parking.
        waiting: Whether a train may stand there for as long as it likes.
        reversing: Whether it allows reversing.
        worked: By unit, the least time that it has spent on tasks there.
        strict: Whether the track allows no waiting, and has no facility.
        is_whole: False in an excerpt, where the train may have more units than the model knows, and
            so may need longer to reverse.
    """

    units: Sequence[Literal]
    others: Sequence[Literal]
    time: Number
    by_b: Literal
    parking: Literal
    waiting: Literal
    reversing: Literal
    worked: Sequence[Number]
    strict: Literal
    is_whole: bool = True


def limit_lateness(model: Model, delays: Iterable[Number], allowance: Allowance) -> None:
    """Require that some train is late, but that all are within the allowance."""
    late, minutes = [], []
    for delay in delays:
        late.append(is_late := model.new_bool_var(""))
        minutes.append(own := model.new_int_var(0, allowance.minutes, ""))
        model.add(delay == 0).only_enforce_if(~is_late)
        model.add(delay > 0).only_enforce_if(is_late)
        model.add(delay <= 60 * own)
    model.add_linear_constraint(total(late), 1, allowance.trains)
    model.add(total(minutes) <= allowance.minutes)


class Rules(Clauses):
    """The CP-SAT model of a problem, with the helpers and rules that its parts share.

    Attributes:
        units: The numbers of all units.
        pairs: All pairs of them, the lower number first.
        comes: By source, when it is there.
        goes: By sink, when it departs; the end if it remains.
    """

    def __init__(self, problem: Problem, allowance: Allowance) -> None:
        super().__init__()
        self.problem = problem
        self.allowance = allowance
        self.units = range(len(problem.units))
        self.pairs = list(combinations(self.units, 2))
        self.comes = [self._time_of(source) for source in problem.sources]
        self.goes = [self._time_of(sink) for sink in problem.sinks]
        self._orders: dict[tuple[Turn, Turn], Literal] = {}
        if allowance.trains:
            limit_lateness(self.model, self.delays().values(), allowance)

    def _time_of(self, train: Terminal) -> Number:
        """When a train comes or goes, which is a variable only if it may be late."""
        if train.side == NONE or not self.allowance.trains:
            return train.time
        latest = min(train.time + self.allowance.seconds, self.problem.end)
        return self.model.new_int_var(train.time, latest, "")

    def delays(self) -> dict[str, Number]:
        """By the name of each arrival and departure, how many seconds it is late."""
        trains = (*self.problem.sources, *self.problem.sinks)
        times = zip(trains, (*self.comes, *self.goes), strict=True)
        return {train.name: time - train.time for train, time in times if train.side != NONE}

    def is_before(self, one: Number, other: Number) -> Literal:
        """Whether one time is earlier than another."""
        if isinstance(one, int) and isinstance(other, int):
            return self.known(one < other)
        flag = self.flag()
        self.model.add(one < other).only_enforce_if(flag)
        self.model.add(one >= other).only_enforce_if(~flag)
        return flag

    def precedes(self, one: Turn, other: Turn) -> Literal:
        """Whether one train comes or goes before another, or is that train."""
        if one > other:
            return ~self.precedes(other, one)
        if (one, other) not in self._orders:
            first, second = ((self.goes if goes else self.comes)[n] for goes, n in (one, other))
            self._orders[one, other] = ~self.is_before(second, first)
        return self._orders[one, other]

    def moment(self) -> Number:
        """A new variable for a time between the start and the end."""
        return self.model.new_int_var(self.problem.start, self.problem.end, "")

    def at_the_start(self) -> State:
        """The state before the first move, with every arrival already on its gateway."""
        problem = self.problem
        numbers = [unit.source for unit in problem.units]
        sources = [problem.sources[number] for number in numbers]

        def is_nearer_a(u: int, v: int) -> Literal:
            """A later arrival is further out at its own end, and standing trains are in between."""
            one, other = (({A: -1, NONE: 0, B: 1}[sources[each].side]) for each in (u, v))
            if one != other or not one or numbers[u] == numbers[v]:
                return self.known(one <= other)
            is_first = self.precedes((False, numbers[u]), (False, numbers[v]))
            return is_first if sources[u].side == B else ~is_first

        tracks = range(len(problem.tracks))
        at = [[self.known(k == source.track) for k in tracks] for source in sources]
        since = [self.comes[number] for number in numbers]
        came_by = [[self.known(source.side == side) for side in (A, B)] for source in sources]
        nearer_a = {(u, v): is_nearer_a(u, v) for u, v in self.pairs}
        together = {(u, v): self.known(numbers[u] == numbers[v]) for u, v in self.pairs}
        anywhere = [u for u in self.units if sources[u].track == NONE]
        for u in anywhere:
            assert problem.window
            at[u], came_by[u] = [self.flag() for _ in tracks], [self.flag(), self.flag()]
            since[u] = self.model.new_int_var(problem.start, problem.window[0], "")
            self.model.add_exactly_one(at[u])
        for pair in combinations(anywhere, 2):
            nearer_a[pair], together[pair] = self.flag(), self.flag()
        return State(at, since, came_by, nearer_a, together)

    def leave(self, state: State, out: Exit) -> None:
        """Require that a train can leave its track.

        Nothing stands between it and its end of the track, and there was time to form it. It
        reverses only where that is allowed, and takes its time for it. Where it may not wait,
        it has stood no longer than its reversal and its services need.
        """
        model, units = self.model, self.problem.units
        for u, v in permutations(self.units, 2):
            # If u leaves, and v stays behind on the track, then u is nearer the way out.
            unless = (~out.units[u], out.units[v], ~out.others[v])
            self.clause(*unless, out.by_b, state.is_nearer_a(u, v))
            self.clause(*unless, ~out.by_b, state.is_nearer_a(v, u))
        self.regroup(state, out.units, out.time, out.parking, out.worked)
        longest = model.new_int_var(0, max(unit.reverse for unit in units), "")
        model.add_max_equality(
            longest, [unit.reverse * x for unit, x in zip(units, out.units, strict=True)]
        )
        reversal = longest + total(unit.walk * x for unit, x in zip(units, out.units, strict=True))
        service_time = self.service_time(out.units, out.worked, out.strict)
        for u, goes in enumerate(out.units):
            stood, turns = out.time - state.since[u], self.flag()
            self.copy(turns, state.came_by[u][A], ~out.by_b)
            self.copy(turns, state.came_by[u][B], out.by_b)
            self.clause(~goes, ~turns, out.reversing)
            model.add(stood >= 0).only_enforce_if(goes)
            model.add(stood >= reversal).only_enforce_if(goes, turns)
            if out.is_whole:
                model.add(stood <= reversal + service_time).only_enforce_if(goes, ~out.waiting)
            model.add(stood <= service_time).only_enforce_if(goes, ~out.waiting, ~turns)

    def service_time(
        self, train: Sequence[Literal], worked: Sequence[Number], strict: Literal
    ) -> Number:
        """An upper bound on how long a train was serviced on its track, optional tasks included.

        Only tracks with a facility where no train may wait need it. An excerpt knows no tasks, so
        there any time is allowed.
        """
        problem, model = self.problem, self.model
        if all(track.waiting or track.is_strict for track in problem.tracks):
            return 0
        shares = [model.new_int_var(0, problem.end, "") for _ in train]
        for u, share in enumerate(shares):
            model.add(share == 0).only_enforce_if(~train[u])
            model.add(share == 0).only_enforce_if(strict)
            if problem.window is None:
                tasks = problem.scenario.fleet[problem.ids[u]].tasks
                model.add(share <= worked[u] + sum(seconds(t.time) for t in tasks if t.optional))
        return total(shares)

    def regroup(
        self,
        state: State,
        train: Sequence[Literal],
        time: Number,
        parking: Literal,
        worked: Sequence[Number],
    ) -> None:
        """Require that some units, and no others, can be made one train by `time`.

        A unit that parts from a companion needs a split, and one that gains a companion needs a
        join. Either takes a parking track and time in which the unit is not serviced.
        """
        units = self.problem.units
        for u, v in permutations(self.units, 2):
            together, stood = state.came_together(u, v), time - state.since[u] - worked[u]
            for happens, takes in (
                ((train[u], ~train[v], together), max(units[u].split, units[v].split)),
                ((train[u], train[v], ~together), max(units[u].couple, units[v].couple)),
            ):
                self.clause(*(~each for each in happens), parking)
                if takes:
                    self.model.add(stood >= takes).only_enforce_if(happens)
            if units[u].family != units[v].family:
                self.clause(~train[u], ~train[v], together)
