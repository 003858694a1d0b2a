"""A CP-SAT model of a night's times, which knows no tracks but the gateways.

Each passage is an interval as short as its quickest leg, on the resources that all its legs hold.
Trains wait on their gateways only as far as there is room. Units are matched to slots, and between
its arrival and its departure each has time to get to its facilities, whose capacity and hours are
kept. At no time are more people at work than are on shift, or more metres at the site than it has
track.

Any valid plan gives a solution with the same late trains and undone tasks, and no more moves. The
model is our own.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import product

from attrs import frozen
from ortools.sat.python.cp_model import IntervalVar

from sidings.cpmodels.backends.cpsat import Domain, Literal, Number, total
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.bounds.ways import suits
from sidings.cpmodels.site.legs import A, B
from sidings.cpmodels.site.model.clauses import Clauses
from sidings.cpmodels.site.model.crews import keep_hours
from sidings.cpmodels.site.passages import Passage, Passages
from sidings.cpmodels.site.problem import NONE, Terminal
from sidings.cpmodels.site.survey import Survey
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site.staff import DRIVE, Person

Uses = list[tuple[IntervalVar, int]]
"""Intervals, each with how much it takes of something that they share."""


@frozen
class Scope:
    """The rules that the model keeps. Leaving some out shows which of them a proof needs.

    Attributes:
        passages: Those that take any time and room; by default all.
        has_tasks: Whether units need their tasks.
        has_staff: Whether moves and tasks need people.
    """

    passages: Collection[Passage] | None = None
    has_tasks: bool = True
    has_staff: bool = True


class TimetableModel(Clauses):
    """The times of all plans within the allowance of some passages.

    Attributes:
        keys: The late trains, late minutes, undone tasks and moves of a solution.
    """

    def __init__(self, survey: Survey, passages: Passages, scope: Scope, control: Control) -> None:
        super().__init__()
        self._problem = problem = survey.problem
        self._reach, self._passages = survey.reach, passages
        # The window of a passage is narrowed by other trains, so a smaller scope cannot use it.
        self._has_windows = scope.passages is None
        # By source, each departure as which it might leave without a move: whether, and when.
        self._stays = defaultdict[Passage, list[tuple[Literal, Number]]](list)
        self._late: list[Literal] = []
        self._minutes: list[Number] = []
        self._undone: list[Literal] = []
        self._moves: list[Literal] = []
        # By the identity of each source and sink, when it comes or goes.
        self._time = {id(t): self._time_of(t) for t in (*problem.sources, *problem.sinks)}
        # The same for when the units of a source are inside, and until when those of a sink are.
        self._inside = dict(self._time)
        self._held = defaultdict[int, list[IntervalVar]](list)
        self._on_gateway = defaultdict[int, Uses](list)
        self._duties: list[tuple[IntervalVar, Sequence[str]]] = []
        self._slots = [
            {u: self.flag() for u, row in enumerate(survey.reach.may_fill) if row[s]}
            for s in control.each(range(len(problem.slots)))
        ]
        for choices in self._slots:
            self.model.add_exactly_one(choices.values())
        kept = [each for each in passages.all if scope.passages is None or each in scope.passages]
        is_made = self._take_shortcuts()
        begins = {each: self._pass(each, is_made[each]) for each in control.each(kept)}
        self._keep_in_file(begins, is_made)
        self._share_gateways()
        self._follow_units(scope.has_tasks, control)
        if scope.has_staff and problem.scenario.staff:
            self._share_staff()
        self.keys = [total(each) for each in (self._late, self._minutes, self._undone, self._moves)]
        self.model.add(self.keys[2] <= passages.allowance.tasks)

    def _moment(self) -> Number:
        return self.model.new_int_var(self._problem.start, self._problem.end, "")

    def _span(self, begin: Number, end: Number, happens: Literal) -> IntervalVar:
        """An interval of any length, if it happens."""
        length = self.model.new_int_var(0, self._problem.end, "")
        return self.model.new_optional_interval_var(begin, length, end, happens, "")

    def _fixed(self, since: int, until: int) -> IntervalVar:
        return self.model.new_fixed_size_interval_var(since, until - since, "")

    def _time_of(self, train: Terminal) -> Number:
        """When a train comes or goes. Its delay is counted."""
        model, most = self.model, self._problem.end - train.time
        if train.side == NONE or not self._passages.allowance.trains:
            return train.time
        time = model.new_int_var(train.time, self._problem.end, "")
        self._late.append(self.flag())
        self._minutes.append(model.new_int_var(0, most // 60 + 1, ""))
        model.add(time == train.time).only_enforce_if(~self._late[-1])
        model.add(time <= train.time + 60 * self._minutes[-1])
        model.add(self._minutes[-1] >= self._late[-1])
        for since, until in self._closures(train.track):
            model.add_linear_expression_in_domain(time, _outside(since, until))
        return time

    def _closures(self, track: int) -> Sequence[tuple[int, int]]:
        return self._problem.network.closed.get(self._problem.tracks[track].name, ())

    def _take_shortcuts(self) -> dict[Passage, Literal]:
        """Add the shortcuts, and return for each passage whether it is made instead."""
        problem, taken = self._problem, defaultdict[Passage | None, list[Literal]](list)
        for source, departure, moves in self._passages.shortcuts:
            train, flag = source.train, self.flag()
            taken[source].append(flag)
            taken[departure].append(flag)
            self._moves += [flag] * moves
            if departure:
                slots = [self._slots[s] for s in departure.train.members]
                for u in train.members:
                    self.clause(~flag, *(own[u] for own in slots if u in own))
            if not moves:
                since = self._time[id(train)]
                until = self._time[id(departure.train)] if departure else problem.end
                self._on_gateway[train.track].append((self._span(since, until, flag), train.length))
                self._stays[source].append((flag, until))
                if problem.tracks[train.track].is_strict:
                    self.model.add(until <= since + train.reversal).only_enforce_if(flag)
        is_made = {each: ~self.any_of(taken[each]) for each in self._passages.all}
        self._moves += is_made.values()
        return is_made

    def _pass(self, passage: Passage, is_made: Literal) -> Number:
        """Add a passage, and the wait on its gateway. Returns when it begins."""
        problem, model, train = self._problem, self.model, passage.train
        legs = [leg for leg in problem.legs if suits(problem, leg, passage)]
        begin, time, inside = self._moment(), self._time[id(train)], self._moment()
        if not legs:
            self.clause(~is_made)
            return begin
        if self._has_windows:
            window = max(passage.earliest, problem.start), min(passage.latest, problem.end)
            model.add_linear_constraint(begin, *map(int, window)).only_enforce_if(is_made)
        least = min(leg.time for leg in legs)
        move = model.new_optional_fixed_size_interval_var(begin, least, is_made, "")
        self._duties.append((move, [DRIVE]))
        holds = [dict(zip(leg.holds, leg.releases, strict=True)) for leg in legs]
        for resource in (each for each in holds[0] if all(each in own for own in holds)):
            held = min(own[resource] for own in holds)
            self._held[resource].append(
                model.new_optional_fixed_size_interval_var(begin, held, is_made, "")
            )
        stay = (time, begin) if passage.arrives else (begin, time)
        self._on_gateway[train.track].append((self._span(*stay, is_made), train.length))
        lead = 0 if passage.arrives else least
        model.add(stay[1] - stay[0] >= lead).only_enforce_if(is_made)
        if problem.tracks[train.track].is_strict:
            longest = train.reversal + (0 if passage.arrives else problem.longest_move)
            model.add(stay[1] - stay[0] <= longest).only_enforce_if(is_made)
        model.add(inside == (begin + least if passage.arrives else begin)).only_enforce_if(is_made)
        model.add(inside == time).only_enforce_if(~is_made)
        self._inside[id(train)] = inside
        return begin

    def _keep_in_file(self, begins: dict[Passage, Number], is_made: dict[Passage, Literal]) -> None:
        """Where only one end of a gateway leads inside, an arrival and a departure cannot pass."""
        for track in filter(self._passages.is_dead_end, self._passages.lines):
            line = [each for each in self._passages.lines[track] if each in begins]
            for one, other in product(line, line):
                may_meet = max(one.earliest, other.earliest) <= min(one.latest, other.latest)
                if one.arrives and not other.arrives and (may_meet or not self._has_windows):
                    is_first, both = self.flag(), (is_made[one], is_made[other])
                    has_left = self._time[id(other.train)] < self._time[id(one.train)]
                    self.model.add(begins[one] <= begins[other]).only_enforce_if(is_first, *both)
                    self.model.add(has_left).only_enforce_if(~is_first, *both)
            if track not in self._passages.single_file:
                self._shut_out({each: is_made[each] for each in line})

    def _shut_out(self, is_made: dict[Passage, Literal]) -> None:
        """While a source stays on a dead end, others come and go only if they stay there too.

        Those are further out, so they leave first.
        """
        model, stayers = self.model, [each for each in is_made if each in self._stays]
        stays = {each: self.any_of(flag for flag, _ in self._stays[each]) for each in stayers}
        leaves = {each: self._moment() for each in stayers}
        for source in stayers:
            since, until = self._time[id(source.train)], leaves[source]
            for flag, time in self._stays[source]:
                model.add(until == time).only_enforce_if(flag)
            for other in (each for each in is_made if each != source):
                time, is_sooner, is_later = self._time[id(other.train)], self.flag(), self.flag()
                model.add(time <= since).only_enforce_if(is_sooner)
                model.add(time >= until).only_enforce_if(is_later)
                is_meanwhile = stays[source], ~is_sooner, ~is_later
                self.clause(~is_made[other], *(~each for each in is_meanwhile))
                if other in stays:
                    model.add(leaves[other] <= until).only_enforce_if(stays[other], *is_meanwhile)

    def _share_gateways(self) -> None:
        """Passages hold a resource one at a time, and gateways hold no more than their length."""
        network = self._problem.network
        for name, resource in network.resources.items():
            if resource in self._held:
                closed = (self._fixed(*span) for span in network.closed.get(name, ()))
                self.model.add_no_overlap([*self._held[resource], *closed])
        for track, uses in self._on_gateway.items():
            room = self._problem.tracks[track].length
            self._share(
                [*uses, *((self._fixed(*span), room) for span in self._closures(track))], room
            )

    def _share(self, uses: Uses, capacity: int) -> None:
        self.model.add_cumulative([use for use, _ in uses], [size for _, size in uses], capacity)

    def _follow_units(self, has_tasks: bool, control: Control) -> None:
        """Each unit gets from its source to at most one sink, and the site has room meanwhile."""
        problem, model, stays = self._problem, self.model, list[tuple[IntervalVar, int]]()
        services: list[Uses] = [[] for _ in problem.facilities]
        for u, unit in enumerate(control.each(problem.units)):
            source, leaves, until = problem.sources[unit.source], self._moment(), self._moment()
            sinks = [
                (sink, self.any_of(self._slots[s][u] for s in sink.members if u in self._slots[s]))
                for sink in problem.sinks
                if any(u in self._slots[s] for s in sink.members)
            ]
            model.add(until >= self._inside[id(source)])
            done = [self._task(u, *task, until, sinks, services) for task in unit.tasks * has_tasks]
            model.add_no_overlap(interval for interval, _ in done)
            for sink, is_in in sinks:
                model.add(leaves == self._time[id(sink)]).only_enforce_if(is_in)
                model.add(until <= self._inside[id(sink)]).only_enforce_if(is_in)
                took = self._time[id(sink)] - self._time[id(source)]
                for with_tasks in {False, bool(done)}:
                    least = self._seconds(u, (source.track, source.side), sink, with_tasks)
                    all_done = [is_done for _, is_done in done] * with_tasks
                    model.add(took >= least).only_enforce_if(is_in, *all_done)
            model.add(leaves == problem.end).only_enforce_if(~self.any_of(x for _, x in sinks))
            stays.append((self._span(self._time[id(source)], leaves, self.true), unit.length))
        for facility, uses in zip(problem.facilities, services, strict=True):
            self._share(uses, facility.capacity)
        room = sum(track.length for track in problem.tracks)
        if sum(unit.length for unit in problem.units) > room:
            self._share(stays, room)

    def _seconds(self, u: int, start: tuple[int, int], sink: Terminal, with_tasks: bool) -> int:
        """The least time for a unit to get to a sink; longer than the night if it cannot."""
        times = self._reach.times(u, start, with_tasks)
        return times.get((sink.track, sink.side), self._problem.end + 1)

    def _task(
        self,
        u: int,
        task: int,
        time: int,
        until: Number,
        sinks: Sequence[tuple[Terminal, Literal]],
        services: Sequence[Uses],
    ) -> tuple[IntervalVar, Literal]:
        """Add a task of a unit that is inside `until` then. Returns its time, and if it is done."""
        problem, model = self._problem, self.model
        source, begin, places = problem.sources[problem.units[u].source], self._moment(), []
        to_get_to = self._reach.times(u, (source.track, source.side), False)
        for facility, uses in zip(problem.facilities, services, strict=True):
            ends = (end for end in product(facility.tracks, (A, B)) if end in to_get_to)
            way_in = min(map(to_get_to.__getitem__, ends), default=None)
            if task not in facility.tasks or way_in is None:
                continue
            places.append(is_here := self.flag())
            keep_hours(model, facility.hours, begin, begin + time, is_here)
            uses.append((model.new_optional_fixed_size_interval_var(begin, time, is_here, ""), 1))
            model.add(begin >= self._time[id(source)] + way_in).only_enforce_if(is_here)
            for sink, is_in in sinks:
                way_out = min(self._seconds(u, (k, NONE), sink, False) for k in facility.tracks)
                leaves = self._time[id(sink)]
                model.add(begin + time + way_out <= leaves).only_enforce_if(is_here, is_in)
        is_done = self.any_of(places)
        self._undone.append(~is_done)
        model.add(begin >= self._inside[id(source)]).only_enforce_if(is_done)
        model.add(begin + time <= until).only_enforce_if(is_done)
        interval = model.new_optional_fixed_size_interval_var(begin, time, is_done, "")
        self._duties.append((interval, problem.skills(u, task)))
        return interval, is_done

    def _share_staff(self) -> None:
        """For each skill, and for all together, no more people work than are on shift."""
        staff, skills = self._problem.scenario.staff, {s for _, own in self._duties for s in own}
        for group in (*({skill} for skill in sorted(skills)), skills):
            able = [person for person in staff if not group.isdisjoint(person.skills)]
            uses = [(use, sum(skill in group for skill in own)) for use, own in self._duties]
            off_shift = Counter(span for person in able for span in self._time_off(person))
            uses += [(self._fixed(*span), people) for span, people in off_shift.items()]
            self._share([use for use in uses if use[1]], len(able))

    def _time_off(self, person: Person) -> Iterator[tuple[int, int]]:
        """The spans of the night in which someone has no shift."""
        shifts = sorted((seconds(shift.since), seconds(shift.until)) for shift in person.shifts)
        free_from, end = 0, self._problem.end
        for since, until in (*shifts, (end, end)) if shifts else ():
            if since > free_from:
                yield free_from, since
            free_from = max(free_from, until)


def _outside(since: int, until: int) -> Domain:
    """All times but those strictly between two."""
    return Domain(since + 1, until - 1).complement()
