"""Turn an outline into a plan: add its splits and joins, and give everything a time.

The outline fixes the moves, their order on each track and resource, and where each task is done. We
play it through once, keeping the trains on each track, and split and join wherever the next move or
sink needs other units than are coupled. Each action gets CP-SAT variables for its times.

This model is stricter than the rules: it keeps the outline's order and its delays, and regroups in
only one way. So its solutions are valid plans, but its failure proves nothing. It also fits in as
many as it can of the tasks that the outline leaves undone. The method is our own.
"""

from collections.abc import Callable, Collection, Iterator, Sequence
from functools import partial
from itertools import groupby

from attrs import Factory, define
from ortools.sat.python.cp_model import IntervalVar

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.backends.cpsat import Literal, Number, Value, total
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import A, B
from sidings.cpmodels.site.model.crews import Crews, Duty, keep_hours, walks_of
from sidings.cpmodels.site.model.outline import Outline
from sidings.cpmodels.site.problem import NONE, Problem, Terminal
from sidings.cpmodels.site.writing import Draft, Span
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Join, SitePlan, Split
from sidings.scenarios.site.staff import DRIVE

# CP-SAT's deterministic seconds for one outline. More gives up on fewer outlines, and wastes
# longer on those that cannot be timed.
_EFFORT = 2

# The order of events within one second.
_ARRIVAL, _DEPARTURE, _MOVE, _REMAINING = range(4)


@define(eq=False)
class _Train:
    """Coupled units on one track, from when they are free until they move, split or are joined.

    Attributes:
        units: Their numbers, from the A end.
        track: Where they stand.
        since: When the train comes into being.
        until: When it ceases to be.
        work: The services that may be done on it.
        serviced: The seconds that those take which are done on it.
        reversal: The seconds that it needs to reverse before it leaves, if it does.
    """

    units: tuple[int, ...]
    track: int
    since: Number
    until: Number
    work: list[IntervalVar] = Factory(list)
    serviced: Number = 0
    reversal: int = 0


def timed(problem: Problem, outline: Outline, control: Control) -> SitePlan | None:
    """A valid plan that follows the outline, or None if none was found."""
    assert not problem.scenario.simple_shunting, "this model does not know those rules"
    timing = _Timing(problem, outline)
    value = cpsat.find(timing.model, control, _EFFORT)
    return None if value is None else timing.plan(value)


class _Timing:
    """The CP-SAT model that times one outline."""

    def __init__(self, problem: Problem, outline: Outline) -> None:
        self.model = cpsat.Model()
        self._draft = Draft(problem)
        self._problem = problem.delayed(outline.delays)
        self._outline = outline
        self._lines: list[list[_Train]] = [[] for _ in problem.tracks]
        """By track, the trains on it from the A end."""
        self._came: dict[int, tuple[Number, int]] = {}
        """By unit, when and by which end it came to its track."""
        self._visits: list[list[list[_Train]]] = [[] for _ in problem.units]
        """By unit and visit, the trains that it is in."""
        self._earliest: list[list[Number]] = [[problem.start] for _ in problem.tracks]
        """By track, the times of what has happened there, which the next move may not precede."""
        self._last_move: dict[int, Number] = {}
        """By track, when the last move began that touched it."""
        self._held_until: dict[int, Number] = {}
        """By resource, when the last move ends that holds it."""
        self._claimed: dict[int, Number] = {}
        """By unit, from when it counts as on its track."""
        self._true: Literal = self.model.new_constant(1)
        # Each action in order, with a function that writes it down, given its times and people.
        self._actions: list[tuple[Duty, Callable[[Span, Sequence[int]], None]]] = []
        for _, happen in sorted(self._events(), key=lambda event: event[0]):
            happen()
        for line in self._lines:
            for train in line:
                self._end_stay(train, problem.end, 0)
                self._stay_while_open(train, None)
        undone = self._service()
        self._crews = self._find_people()
        # This is the sum of the begins plus ten times that of the lengths: brisk first, then early.
        delay = total(10 * duty.end - 9 * duty.begin for duty, _ in self._actions)
        self.model.minimize(delay + 10 * problem.end * len(self._actions) * undone)

    def plan(self, value: Value) -> SitePlan:
        """The plan that a solution describes."""
        for duty, write in self._actions:
            if value(duty.happens):
                people = self._crews.people(duty, value) if duty.skills else ()
                write((value(duty.begin), value(duty.end)), people)
        return self._draft.plan()

    def _find_people(self) -> Crews:
        duties = [duty for duty, _ in self._actions if duty.skills]
        return Crews(self.model, self._problem, duties, walks_of(self._problem) if duties else ())

    def _events(self) -> Iterator[tuple[tuple[int, int], Callable[[], None]]]:
        """Each train and move of the outline: its (second, rank), and a function that plays it."""
        for number, source in enumerate(self._problem.sources):
            yield (source.time, _ARRIVAL), partial(self._arrive, number, source)
        for number, sink in enumerate(self._problem.sinks):
            rank = _REMAINING if sink.side == NONE else _DEPARTURE
            yield (sink.time, rank), partial(self._depart, number, sink)
        for time, leg, units in self._outline.moves:
            yield (time, _MOVE), partial(self._move, leg, units)

    def _moment(self) -> Number:
        """A new variable for a time between the start and the end."""
        return self.model.new_int_var(self._problem.start, self._problem.end, "")

    def _new_train(self, units: tuple[int, ...], track: int, since: Number) -> _Train:
        """A train that comes into being at `since`, within its units' present visit."""
        train = _Train(units, track, since, self._moment())
        self.model.add(train.until >= since)
        for u in units:
            self._visits[u][-1].append(train)
        return train

    def _enter(
        self, units: tuple[int, ...], track: int, side: int, claimed: Number, time: Number
    ) -> None:
        """Begin a visit: put units, listed from the A end, on a track at one of its ends.

        They count as being there from `claimed`, and stand still from `time`.
        """
        for u in units:
            self._claimed[u] = claimed
            self._came[u] = time, side
            self._visits[u].append([])
        line = self._lines[track]
        line.insert(0 if side == A else len(line), self._new_train(units, track, time))

    def _use_gateway(self, train: Terminal) -> None:
        """Keep an arrival or departure in its place among the moves that touch its track."""
        if train.track in self._last_move:
            self.model.add(self._last_move[train.track] < train.time)
        self._earliest[train.track].append(train.time)
        self.model.add(self._held_until.get(self._problem.gateway_resource(train), 0) <= train.time)

    def _arrive(self, number: int, source: Terminal) -> None:
        if source.side != NONE:
            self._draft.arrive(number, source.time)
            self._use_gateway(source)
        self._enter(tuple(source.members), source.track, source.side, source.time, source.time)

    def _depart(self, number: int, sink: Terminal) -> None:
        """Form the train of a sink, and let it leave unless it remains."""
        train = self._gather(self._outline.units_of[number])
        if sink.side != NONE:
            self._use_gateway(sink)
            self._leave(train, sink.side, sink.time)
            self._draft.depart(number, train.units[:: -1 if sink.side == B else 1], sink.time)

    def _move(self, number: int, units: Collection[int]) -> None:
        """Run over a leg, after all that the outline has earlier on its tracks and resources."""
        leg, begin, end = self._problem.legs[number], self._moment(), self._moment()
        time = self.model.new_int_var(leg.time, leg.time + self._problem.slack, "")
        self.model.add(end == begin + time)
        for track in (leg.origin, leg.goal, *leg.passes):
            for earlier in self._earliest[track]:
                self.model.add(begin >= earlier)
            self._earliest[track] = [begin]
            self._last_move[track] = begin
        for resource, release in zip(leg.holds, leg.releases, strict=True):
            self.model.add(begin >= self._held_until.get(resource, 0))
            self._held_until[resource] = end if release == leg.time else begin + release
        network = self._problem.network
        for name in filter(network.closed.__contains__, network.routes[number][1:]):
            self._keep_open(name, begin, self._held_until[network.resources[name]])
        train = self._gather(units)
        self._leave(train, leg.out, begin)
        arriving = train.units[:: -1 if leg.out == leg.into else 1]
        self._enter(arriving, leg.goal, leg.into, begin, end)

        def write(span: Span, people: Sequence[int]) -> None:
            self._draft.move(span, train.units, number, *people)

        ends = {leg.origin: self._true}, {leg.goal: self._true}
        skills = [DRIVE] if self._problem.scenario.staff else []
        self._actions.append((Duty(begin, time, end, *ends, skills, self._true), write))

    def _keep_open(self, part: str, begin: Number, end: Number | None) -> None:
        """Use a part only between its closures. Without an end, the use is for good."""
        for since, until in self._problem.network.closed.get(part, ()):
            is_after = self._true if end is None else self.model.new_bool_var("")
            self.model.add(begin >= until).only_enforce_if(is_after)
            if end is not None:
                self.model.add(end <= since).only_enforce_if(~is_after)

    def _stay_while_open(self, train: _Train, until: Number | None) -> None:
        """The track of a train is open for as long as each of its units is on it."""
        for u in train.units:
            self._keep_open(self._problem.tracks[train.track].name, self._claimed[u], until)

    def _leave(self, train: _Train, side: int, time: Number) -> None:
        """Take a train off its track by one end. It reverses if any unit came in by that end."""
        reversal = self._problem.reversal(train.units)
        turning = [self._came[u][0] for u in train.units if self._came[u][1] == side]
        for since in turning:
            self.model.add(time >= since + reversal)
        self._end_stay(train, time, reversal if turning else 0)
        self._stay_while_open(train, time)
        self._lines[train.track].remove(train)

    def _end_stay(self, train: _Train, until: Number, reversal: int) -> None:
        """Let a train stand until a time, of which `reversal` seconds are needed to reverse."""
        self.model.add(train.until == until)
        train.reversal = reversal

    def _gather(self, units: Collection[int]) -> _Train:
        """Split and join until these units, which stand side by side, are one train."""
        track = self._visits[min(units)][-1][-1].track
        line, figures = self._lines[track], self._problem.units
        for train in list(line):
            pieces = [tuple(own) for _, own in groupby(train.units, key=lambda u: u in units)]
            for piece in pieces[:-1]:
                end = self._regroup(
                    Split, [train], piece, max(figures[u].split for u in train.units)
                )
                rest = self._new_train(train.units[len(piece) :], track, end)
                index = line.index(train)
                line[index : index + 1] = [self._new_train(piece, track, end), rest]
                train = rest
        parts = [train for train in line if train.units[0] in units]
        if len(parts) == 1:
            return parts[0]
        joined = tuple(u for train in parts for u in train.units)
        time = (len(parts) - 1) * max(figures[u].couple for u in joined)
        whole = self._new_train(joined, track, self._regroup(Join, parts, joined, time))
        line[line.index(parts[0]) : line.index(parts[-1]) + 1] = [whole]
        return whole

    def _regroup(
        self, kind: type[Split | Join], trains: list[_Train], units: tuple[int, ...], time: int
    ) -> Number:
        """Add a split or join of `time` seconds that ends these trains, and return its end."""
        begin = self._moment()
        for train in trains:
            self.model.add(train.until == begin)
        duty = Duty(begin, time, begin + time, {}, {}, (), self._true)
        self._actions.append((duty, lambda span, _: self._draft.regroup(kind, span, units)))
        return begin + time

    def _service(self) -> Number:
        """Place the tasks, and limit the stays where no train may wait.

        Returns:
            How many tasks are left undone. A required one counts for more than all optional ones.
        """
        model, problem = self.model, self._problem
        outlined = {(u, task): (n, visit) for u, task, n, visit in self._outline.services}
        uses: list[list[IntervalVar]] = [[] for _ in problem.facilities]
        tasks = [
            (u, t) for u, name in enumerate(problem.ids) for t in problem.scenario.fleet[name].tasks
        ]
        undone = []
        for u, task in tasks:
            number = problem.task_names.index(task.name)
            places = [
                (n, train)
                for n, facility in enumerate(problem.facilities)
                for visit, trains in enumerate(self._visits[u])
                for train in trains
                if number in facility.tasks and train.track in facility.tracks
                if outlined.get((u, number), (n, visit)) == (n, visit)
            ]
            choices = [
                self._serve(u, number, seconds(task.time), n, train, uses[n]) for n, train in places
            ]
            if (u, number) in outlined:
                model.add_exactly_one(choices)
            else:
                model.add_at_most_one(choices)
                undone.append((1 if task.optional else len(tasks)) * (1 - total(choices)))
        for train in dict.fromkeys(t for visits in self._visits for visit in visits for t in visit):
            model.add_no_overlap(train.work)
            if not problem.tracks[train.track].waiting:
                model.add(train.until <= train.since + train.reversal + train.serviced)
        for facility, intervals in zip(problem.facilities, uses, strict=True):
            model.add_cumulative(intervals, [1] * len(intervals), facility.capacity)
        return total(undone)

    def _serve(
        self, u: int, task: int, time: int, facility: int, train: _Train, uses: list[IntervalVar]
    ) -> Literal:
        """Add a service that a unit may get in one train, and return whether it does."""
        model, problem = self.model, self._problem
        begin, happens = self._moment(), model.new_bool_var("")
        keep_hours(model, problem.facilities[facility].hours, begin, begin + time, happens)
        model.add(begin >= train.since).only_enforce_if(happens)
        model.add(begin + time <= train.until).only_enforce_if(happens)
        uses.append(model.new_optional_fixed_size_interval_var(begin, time, happens, ""))
        train.work.append(uses[-1])
        train.serviced += time * happens

        def write(span: Span, people: Sequence[int]) -> None:
            self._draft.service(span, [u], task, facility, people)

        place = {train.track: self._true}
        duty = Duty(begin, time, begin + time, place, place, problem.skills(u, task), happens)
        self._actions.append((duty, write))
        return happens
