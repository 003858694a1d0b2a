"""Quick proofs that there is no plan, from the passages that gateways force.

`passages` says which trains must make a move of their own, whatever the plan. For each leg that
such a train might take, the move is a `Run`. Two things prove that there is no plan.

- A train has no run at all, or may not wait and has none that is open and has a driver.
- Two trains may not wait on their gateways, so that the times of their runs are known, and every
  two of those runs hold one resource at the same time.

A run holds only what the move holds however much slack it uses. The proofs need all routes to be
listed. The method is our own.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

from attrs import frozen

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import Leg
from sidings.cpmodels.site.passages import Passages
from sidings.cpmodels.site.problem import NONE, Problem, Terminal
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import listed
from sidings.scenarios.site.staff import DRIVE, Person


class Run(NamedTuple):
    """The first move of an arrival or the last move of a departure, as short as it can be.

    Attributes:
        leg: The number of its leg.
        begin: When it begins, in seconds.
        end: When it ends.
        holds: For each resource that it holds, when it gives that up.
    """

    leg: int
    begin: int
    end: int
    holds: Mapping[int, int]


@frozen(eq=False)
class Forced:
    """An arrival or a departure that must make one of some runs."""

    train: Terminal
    arrives: bool
    runs: Sequence[Run]


class Gateways:
    """The forced moves of one problem."""

    def __init__(self, problem: Problem, passages: Passages, control: Control) -> None:
        self._problem = problem
        self._control = control
        may_not_move = {
            passage
            for each in passages.shortcuts
            for passage in (each.source, each.departure)
            if not each.moves
        }
        forced = {
            each: Forced(each.train, each.arrives, list(self._runs(each.train, each.arrives)))
            for each in passages.all
            if each.train.side != NONE and each not in may_not_move
        }
        self._forced = sorted(forced.values(), key=lambda each: each.train.time)
        # The trains whose runs have known times.
        self._on_the_dot = [
            each
            for each in self._forced
            if each.runs and problem.tracks[each.train.track].is_strict
            if not problem.scenario.allow_late
        ]
        # An arrival and a departure that one move, from gateway to gateway, might serve.
        self._through_pairs = {
            frozenset((forced[each.source], forced[each.departure]))
            for each in passages.shortcuts
            if each.source in forced and each.departure in forced and each.departure
        }

    def reasons(self) -> Iterator[str]:
        """Each proof that there is no plan, in words."""
        yield from (self._stuck(each) for each in self._forced if not each.runs)
        yield from filter(None, map(self._held_up, self._control.each(self._on_the_dot)))
        yield from (self._in_words(*pair) for pair in self._close_pairs() if self._clash(*pair))

    def _close_pairs(self) -> Iterator[tuple[Forced, Forced]]:
        """The pairs of trains whose runs are near enough in time to meet, the earlier first."""
        forced = self._on_the_dot
        reaches = (
            max(r.end - f.train.time, f.train.time - r.begin) for f in forced for r in f.runs
        )
        reach = 2 * max(reaches, default=0)
        for index, one in enumerate(forced):
            for other in forced[index + 1 :]:
                self._control.check()
                if other.train.time > one.train.time + reach:
                    break
                yield one, other

    def _dwells(self, train: Terminal) -> Iterator[tuple[int, int]]:
        """Each end by which a train can go on or have come, and how long it then stands there."""
        yield 1 - train.side, 0
        if self._problem.tracks[train.track].reversing:
            yield train.side, train.reversal

    def _runs(self, train: Terminal, arrives: bool, only_usable: bool = True) -> Iterator[Run]:
        """The runs that a train could make.

        Without `only_usable`, these include the runs that its length, its need for electrification
        or the hours of the plan rule out.
        """
        self._control.check()
        problem = self._problem
        for side, dwell in self._dwells(train):
            for number, leg in enumerate(problem.legs):
                own = (leg.origin, leg.out) if arrives else (leg.goal, leg.into)
                other = leg.goal if arrives else leg.origin
                if own != (train.track, side):
                    continue
                begin = train.time + dwell if arrives else train.time - dwell - leg.time
                is_in_hours = problem.start <= begin <= problem.end - leg.time
                if not only_usable or (
                    train.length <= problem.tracks[other].length
                    and (leg.electrified or not train.electric)
                    and (is_in_hours or problem.scenario.allow_late)
                ):
                    yield Run(number, begin, begin + leg.time, self._holds(leg, begin, arrives))

    def _holds(self, leg: Leg, begin: int, arrives: bool) -> dict[int, int]:
        """Until when a run certainly holds each resource, if it holds that for any time at all.

        A departure that uses slack starts sooner, and so gives up sooner what it releases early.
        """
        sooner = 0 if arrives else self._problem.slack
        spans = (
            (resource, time if time == leg.time else time - sooner)
            for resource, time in zip(leg.holds, leg.releases, strict=True)
        )
        return {resource: begin + time for resource, time in spans if time > 0}

    def _clash(self, one: Forced, other: Forced) -> bool:
        """Whether the two trains need one resource at the same time, whichever runs they make."""
        return frozenset((one, other)) not in self._through_pairs and all(
            _always_meet(a, b) for a, b in product(one.runs, other.runs)
        )

    def _held_up(self, forced: Forced) -> str:
        """The reason for a train whose runs are all closed or lack a driver; else empty."""
        if not all(map(self._obstacle_to, forced.runs)):
            return ""
        problem, train = self._problem, forced.train
        words = f"{problem.scenario.when(train.time)} train {train.name} may not wait"
        way = "on from" if forced.arrives else "to"
        words += f" on {problem.tracks[train.track].name}, and has no way {way} it then"
        return f"{words}: {listed(dict.fromkeys(map(self._obstacle_to, forced.runs)))}"

    def _obstacle_to(self, run: Run) -> str:
        """Why a run cannot be made at its time; empty if we see no reason."""
        network, scenario = self._problem.network, self._problem.scenario
        for name in network.routes[run.leg][1:]:
            for since, until in network.closed.get(name, ()):
                if run.begin < until and since < run.holds.get(network.resources[name], since):
                    return f"{name} is closed from {scenario.when(since)} to {scenario.when(until)}"
        drivers = (person for person in scenario.staff if DRIVE in person.skills)
        has_driver = not scenario.staff or any(_is_on_shift(each, run) for each in drivers)
        return "" if has_driver else "no driver is on shift"

    def _stuck(self, forced: Forced) -> str:
        """The reason for a train that has no run."""
        problem, train = self._problem, forced.train
        scenario, gateway = problem.scenario, problem.tracks[train.track].name
        way = "on from" if forced.arrives else "to"
        may_not = "cannot stay" if problem.tracks[train.track].waiting else "may not wait"
        words = f"{scenario.when(train.time)} train {train.name} {may_not} on {gateway}"
        words += f", and has no way {way} it"
        runs = list(self._runs(train, forced.arrives, only_usable=False))
        routes = [problem.network.routes[run.leg] for run in runs]
        dead = [
            [name for name in route if not scenario.part_named[name].electrified]
            for route in routes
        ]
        if train.electric and dead and all(dead):
            fewest = min(dead, key=len)
            return f"{words}: it is electric, and would pass {listed(fewest)}, not electrified"
        return f"{words} that it fits, between the start and the end" if runs else words

    def _in_words(self, one: Forced, other: Forced) -> str:
        """The reason for two trains that clash."""
        problem, when = self._problem, self._problem.scenario.when

        def need(forced: Forced) -> str:
            train, gateway = forced.train, problem.tracks[forced.train.track].name
            begin, end = max(run.begin for run in forced.runs), min(run.end for run in forced.runs)
            span = f" at least from {when(begin)} to {when(end)}" if begin < end else ""
            verb = "arrives" if forced.arrives else "departs"
            return (
                f"train {train.name} {verb} on {gateway} at {when(train.time)}, so it moves{span}"
            )

        routes = [problem.network.routes[run.leg][1:] for run in (*one.runs, *other.runs)]
        common = [name for name in routes[0] if all(name in route for route in routes)]
        shared = f"both need {common[0]}" if common else "their routes always meet"
        return f"{need(one)}; {need(other)}; neither may wait on its gateway, and {shared}"


def _is_on_shift(person: Person, run: Run) -> bool:
    """Whether someone is at work for the whole of a run."""
    return not person.shifts or any(
        seconds(shift.since) <= run.begin and run.end <= seconds(shift.until)
        for shift in person.shifts
    )


def _always_meet(one: Run, other: Run) -> bool:
    """Whether two runs hold a resource at the same time."""
    return any(
        one.begin < other.holds[resource] and other.begin < until
        for resource, until in one.holds.items()
        if resource in other.holds
    )
