"""Put the model together, and read an outline from a solution. See the package's docstring."""

from collections.abc import Mapping, Sequence
from itertools import pairwise

from attrs import Factory, frozen

from sidings.cpmodels.backends.cpsat import Literal, Value
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.model.closures import keep_off_closed_tracks
from sidings.cpmodels.site.model.crews import Crews, Duty, walks_of
from sidings.cpmodels.site.model.moves import Step
from sidings.cpmodels.site.model.state import Rules
from sidings.cpmodels.site.model.tasks import Tasks
from sidings.cpmodels.site.model.trains import Matching, Timetable
from sidings.cpmodels.site.problem import NONE, PUNCTUAL, Allowance, Problem
from sidings.scenarios.site.staff import DRIVE


@frozen
class Outline:
    """A plan but for its splits, joins and exact times.

    Attributes:
        moves: In order, each as (about when it begins, its leg, its units).
        units_of: By sink, its units.
        services: Each as (unit, task, facility, how many moves the unit has made by then).
        delays: By the name of each late train, how many seconds it is late.
    """

    moves: Sequence[tuple[int, int, frozenset[int]]]
    units_of: Sequence[frozenset[int]]
    services: Sequence[tuple[int, int, int, int]]
    delays: Mapping[str, int] = Factory(dict)


class Sequencing:
    """The model of all plans with exactly `moves` moves.

    `may_fill` says, by unit and slot, whether the unit may fill the slot. The plans keep within the
    `allowance`. If that has late trains, at least one train is late, and the problem must be
    `in_overtime`.

    Attributes:
        model: The CP-SAT model. It has no objective.
        delays: By the name of each arrival and departure, how many seconds it is late.
        steps: The moves, in the order in which they begin.
    """

    def __init__(
        self,
        problem: Problem,
        may_fill: Sequence[Sequence[bool]],
        moves: int,
        control: Control,
        allowance: Allowance = PUNCTUAL,
    ) -> None:
        self._rules = rules = Rules(problem, allowance)
        self.model = rules.model
        self.delays = rules.delays()
        self._matching = Matching(rules, may_fill)
        self.steps: list[Step] = []
        self._states = [rules.at_the_start()]
        self._tasks = Tasks(rules, moves)
        for turn in range(moves):
            control.check()
            self.steps.append(
                Step(rules, self._states[-1], self._matching.leaves, self._tasks.worked(turn))
            )
            self._states.append(self.steps[-1].after)
        self._keep_apart()
        timetable = Timetable(
            rules, self._matching, self.steps, self._states, self._tasks.worked(moves)
        )
        for number, source in enumerate(problem.sources):
            control.check()
            if source.side != NONE:
                timetable.arrive(number)
        for number, sink in enumerate(problem.sinks):
            control.check()
            if sink.side == NONE:
                timetable.remain(number)
            else:
                timetable.depart(number)
        if problem.window is None:
            timetable.finish()
        keep_off_closed_tracks(rules, self._matching, timetable)
        services = self._tasks.schedule(self.steps, self._states, self._matching.leaves)
        if problem.scenario.staff:
            self._find_people(services)

    def outline(self, value: Value) -> Outline:
        """The outline that a solution describes."""

        def chosen(flags: Sequence[Literal]) -> list[int]:
            return [number for number, flag in enumerate(flags) if value(flag)]

        moves = [
            (value(s.begin), chosen(s.legs)[0], frozenset(chosen(s.units))) for s in self.steps
        ]
        services = []
        for work in (each for each in self._tasks.works if value(each.is_done)):
            earlier = moves[: chosen(work.turns)[0]]
            own_moves = sum(work.unit in units for _, _, units in earlier)
            facility = next(number for number, flag in work.facilities.items() if value(flag))
            services.append((work.unit, work.task, facility, own_moves))
        units_of = [frozenset(chosen(own)) for own in self._matching.of_sink]
        delays = {name: value(delay) for name, delay in self.delays.items()}
        return Outline(moves, units_of, services, {n: late for n, late in delays.items() if late})

    def forbid(self, value: Value) -> None:
        """Rule out a solution's choice of legs, units and services, whatever its times.

        After this, a model without a solution proves nothing.
        """
        flags = [flag for step in self.steps for flag in (*step.legs, *step.units)]
        flags += [flag for own in self._matching.of_sink for flag in own]
        for work in self._tasks.works:
            flags += [*work.facilities.values(), *work.turns]
        self.model.add_bool_or([~flag if value(flag) else flag for flag in flags])

    def _keep_apart(self) -> None:
        """The moves begin in their order, and none holds a resource that is held or closed."""
        model, network = self.model, self._rules.problem.network
        for one, other in pairwise(self.steps):
            model.add(one.begin <= other.begin)
        for name, resource in network.resources.items():
            uses = [
                model.new_fixed_size_interval_var(since, until - since, "")
                for since, until in network.closed.get(name, ())
            ]
            for step in self.steps:
                time, holds = step.held_for[resource], step.holds[resource]
                end = step.end if time is step.time else self._rules.moment()
                uses.append(model.new_optional_interval_var(step.begin, time, end, holds, ""))
            model.add_no_overlap(uses)

    def _find_people(self, services: Sequence[Duty]) -> None:
        """Give each move a driver, and each service its staff.

        A plan may also send people to services that do not need them, which can be quicker than
        walking straight to the next duty. So any walk here may go by way of facilities. An excerpt
        lacks moves on which a driver might ride, so it has no walks at all.
        """
        problem, duties = self._rules.problem, list(services)
        for step in self.steps:
            ends = dict(enumerate(step.origin)), dict(enumerate(step.goal))
            duties.append(Duty(step.begin, step.time, step.end, *ends, [DRIVE], self._rules.true))
        stops = {track for facility in problem.facilities for track in facility.tracks}
        Crews(self.model, problem, duties, () if problem.window else walks_of(problem, stops))
