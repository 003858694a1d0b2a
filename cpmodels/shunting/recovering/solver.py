"""Replans a yard: finds a valid way on at once, then a near one, then the one that changes least.

A recovery is scored by unparked units first and by changes to the old plan second. Four tasks
share the work. The method is our own.

- `search_the_rest` gives the rest of the night to the ordinary solver. That is a relaxation, so
  its proof of infeasibility and its bound on unparked units hold for the recovery too.
- `mend` anneals the old plan, with a price on each change. It proves nothing.
- `repair` is a large neighbourhood search. It replans a few tracks at a time, and proves nothing.
- `change_least` solves the exact model with the past fixed, and allows it ever more moves. Each
  move beyond the old plan's number is a change. So a plan that is too long for a model with
  `extra` such moves has at least `extra + 1` changes, which makes the model's optimum a bound.

Pins are narrowed as in any solve (see `pins`), and every task heeds those that are left over.

No task can ask the replay about a plan. What they offer is replayed afterwards like any other
plan, and a plan that fails there is a `SolverBug`.
"""

from functools import partial
from random import Random
from typing import TYPE_CHECKING

from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import NO_CEILING, Incumbent
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.portfolio import Steps, Task, run_within
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.pins.narrowing import narrowed
from sidings.cpmodels.shunting.problem import UNPARKED, numbered
from sidings.cpmodels.shunting.recovering import mending
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.recovering.prechecks import precheck
from sidings.cpmodels.shunting.recovering.relaxed_rules import keeps_relaxed_rules
from sidings.cpmodels.shunting.recovering.rest import KNOWN, rest_of
from sidings.cpmodels.shunting.recovering.troubles import troubled_tracks
from sidings.cpmodels.shunting.schedule import Schedule, from_plan, score, to_plan
from sidings.cpmodels.shunting.solver import tasks_for
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.recovery import Situation

if TYPE_CHECKING:
    from sidings.cpmodels.backends.cpsat import Value
    from sidings.cpmodels.shunting.recovering.exact import KeyedModel

_CHANGES = 1
"""The position of the number of changes in a recovery's score."""

_SLICE = 0.02
"""The effort of one turn at the rest. Less hands on plans sooner, but switches tasks more often."""

_SEARCH_SHARE = 4
"""The share of the rest and of each mender. More gives plans sooner, and proofs later."""

# With so few changes a proof is in reach, so the menders give way to it: their effort then counts
# so many times. More of either brings proofs sooner, and better plans later.
_FEW_CHANGES = 8
_GIVING_WAY = 16

_MOST_THREADS = 6
"""Each thread brings a mender. More find fewer changes, but each copies the problem."""

_FIRST_EFFORT = 0.3
"""The effort of the first exact search. Less repeats more searches; more keeps others waiting."""

# The neighbourhoods of a repair: how many moves it may add, and how many tracks it replans besides
# those in trouble. Larger ones hold better plans, and more tries and effort find more of them, but
# all of that takes time from the proof.
_SPARE_MOVES = (1, 2, 4, 8)
_SPARE_TRACKS = (2, 4, 6)
_TRIES = 3
_EFFORT_A_TRY = 0.3

_NO_WAY_ON = "no choice of tracks, matching and moves leads on from where the old plan has got to"


def prepare_recovery(
    scenario: ShuntingScenario, control: Control, start: ShuntingPlan | None, situation: Situation
) -> Solve[ShuntingPlan]:
    """Set up the search for a recovery.

    Args:
        scenario: It has a recovery, whose past is valid.
        control: The clock, the seed and the number of workers.
        start: A valid plan that lists the units of every departure, if one is known.
        situation: Where the old plan has got to.

    Returns:
        The search, ready to be run.
    """
    job = _Recovering(scenario, control, situation)
    if start is not None:
        job.offer(from_plan(scenario, job.problem, start))
    tasks = [
        Task(job.search_the_rest(), share=_SEARCH_SHARE, name="fresh search"),
        Task(job.change_least(), spent=_SLICE, name="exact model"),
        Task(job.repair(), spent=10 * _SLICE, name="repair"),
    ]
    threads = min(2, control.workers)
    if is_compiled("shunting"):
        threads = min(_MOST_THREADS, control.workers)
        for number in range(threads):
            begins = number * _SLICE
            tasks.append(Task(job.mend(number), share=_SEARCH_SHARE, spent=begins, name="mending"))
    return Solve(job.incumbent, tasks, threads, partial(to_plan, scenario, job.problem))


class _Recovering:
    """The tasks of one recovery, and the state that they share."""

    def __init__(self, scenario: ShuntingScenario, control: Control, situation: Situation) -> None:
        assert scenario.recovery
        self._scenario, self._recovery, self._situation = scenario, scenario.recovery, situation
        self._control = control
        self._narrowed = narrowed(scenario)
        self.problem = problem = self._narrowed.problem
        self._old_plan = OldPlan(scenario, scenario.recovery, situation, problem)
        unit_of = numbered(scenario.fleet)
        lines = [[unit_of[u] for u in situation.lines.get(f, ())] for f in scenario.track_named]
        self._remainder = mending.Remainder(problem, self._old_plan, lines, self._narrowed.pins)
        self._planned_moves = len(self._old_plan.past.moves) + len(self._old_plan.moves)
        keys = (problem.keys[0], "changes", *problem.keys[1:])
        most_unparked = len(problem.units) if scenario.allow_unparked else 0
        self.incumbent: Incumbent[Schedule] = Incumbent(
            keys, (most_unparked, *[NO_CEILING] * (len(keys) - 1))
        )
        pins, reasons = self._narrowed.pins, list(self._narrowed.reasons)
        if reasons := reasons or precheck(scenario, problem, self._old_plan, pins, self._remainder):
            self.incumbent.refute(reasons)
        self._raise_bound(len(pins.outside.union(self._old_plan.past.unparked)))

    def offer(self, schedule: Schedule) -> None:
        """Keep a schedule from `from_plan` if it keeps the pins, and is the best so far."""
        if not self._narrowed.pins.are_kept_by(self.problem, schedule):
            return
        unparked, *others = score(self.problem, schedule)
        changes = self._old_plan.changes(schedule)
        self.incumbent.offer(schedule, (unparked, changes, *others))
        if (
            unparked == self.incumbent.state.lower_bound[UNPARKED]
            and changes == 0
            and len(schedule.moves) == self._planned_moves
            and self._unchanged_plans_score_alike()
        ):
            self._raise_bound(unparked, changes, *others)

    def _unchanged_plans_score_alike(self) -> bool:
        """Whether the old plan leaves no choice open that the later keys depend on."""
        old_plan, events = self._old_plan, self.problem.events[self._old_plan.events_past :]
        slots = sum(len(event.members) for event in events if event.departs)
        is_complete = len(old_plan.places) == len(events) and len(old_plan.served_by) == slots
        return is_complete and "track_cost" not in self.problem.keys

    def _raise_bound(self, *lower_bound: int) -> None:
        self.incumbent.raise_bound(lower_bound, _NO_WAY_ON)

    def search_the_rest(self) -> Steps:
        """Plan the rest of the night afresh, until the fewest unparked units are known."""
        if not self.problem.rules <= KNOWN:
            return
        rest = rest_of(self._narrowed.scenario, self._recovery, self._situation)
        job = ShuntingJob(rest.scenario, self._control, rest.histories)
        tasks, seen = tasks_for(job), None

        def is_decided() -> bool:
            return job.incumbent.is_decided

        try:
            while True:
                state = job.state
                if state.reasons:
                    self.incumbent.refute(state.reasons)
                    return
                self._raise_bound(len(rest.past.unparked) + state.lower_bound[UNPARKED])
                if state.solution is not None and state.solution is not seen:
                    seen = state.solution
                    self._offer_rest(rest.joined(to_plan(rest.scenario, job.problem, seen)))
                best = self.incumbent.state
                is_enough = best.score is not None and best.open_key > UNPARKED
                spent = 0 if is_enough else run_within(tasks, self._control, _SLICE, is_decided)
                if not spent and job.state is state:
                    return
                yield spent
        finally:
            for task in tasks:
                task.steps.close()

    def _offer_rest(self, plan: ShuntingPlan) -> None:
        """Offer a plan that was made for the rest, unless it uses the relaxation."""
        schedule = from_plan(self._scenario, self.problem, plan)
        if keeps_relaxed_rules(self.problem, self._old_plan, schedule):
            self.offer(schedule)

    def mend(self, number: int) -> Steps:
        """Anneal the old plan, until the fewest changes are known. `number` varies the seed."""
        remainder, offer = self._remainder, self._offer_rounded
        for effort in mending.mend(remainder, self.incumbent, self._control, offer, number):
            state = self.incumbent.state
            if state.score and state.open_key > _CHANGES:
                return
            is_provable = (
                state.score and state.open_key == _CHANGES and state.score[_CHANGES] <= _FEW_CHANGES
            )
            yield effort * (_GIVING_WAY if is_provable else 1)

    def _offer_rounded(self, schedule: Schedule) -> None:
        """Offer a schedule with its move times rounded as in a plan. Changes count on those."""
        plan = to_plan(self._scenario, self.problem, schedule)
        self.offer(from_plan(self._scenario, self.problem, plan))

    def change_least(self) -> Steps:
        """Solve the exact model with ever more extra moves, until its optimum is the true one."""
        from sidings.cpmodels.shunting.exact import is_manageable
        from sidings.cpmodels.shunting.recovering.exact import minimise

        extra, effort = 0, _FIRST_EFFORT
        while is_manageable(self.problem, self._planned_moves + extra):
            keyed = self._model(self._planned_moves + extra)
            is_answered, spent = minimise(keyed, extra, self.incumbent, effort, _NO_WAY_ON)
            yield spent
            state = self.incumbent.state
            if not is_answered:
                effort *= 2
            elif state.score and state.open_key == _CHANGES:
                # To prove c changes takes c - 1 extra moves, and never more.
                extra = max(extra + 1, min(state.score[_CHANGES] - 1, 2 * extra + 2))
            elif self._planned_moves + extra < self.problem.most_moves or state.score is None:
                extra = 2 * extra + 1
            else:
                return

    def repair(self) -> Steps:
        """Replan the tracks in trouble and a few more, with all other trains where they were."""
        from sidings.cpmodels.backends import cpsat
        from sidings.cpmodels.shunting.exact import is_manageable

        chance, tracks = Random(self._control.seed), range(len(self.problem.tracks))
        for extra in _SPARE_MOVES:
            if not is_manageable(self.problem, self._planned_moves + extra):
                return
            troubled = troubled_tracks(self.problem, self._old_plan, self._narrowed.pins)
            v, keys, offer = self._model(self._planned_moves + extra)
            v.model.minimize(keys[_CHANGES])
            for size in sorted(_SPARE_TRACKS * _TRIES):
                state, part = self.incumbent.state, v.model.clone()
                free = troubled.union(chance.sample(tracks, min(size, len(tracks))))
                for e, (track, _) in self._old_plan.places.items():
                    if track not in free and track in v.places[e].on:
                        part.add_bool_and(v.places[e].on[track])
                part.add(keys[UNPARKED] <= (state.score or state.lower_bound)[UNPARKED])
                if state.score:
                    part.add(keys[_CHANGES] < state.score[_CHANGES])
                outcome = cpsat.run(
                    part, self._control, _EFFORT_A_TRY, on_solution=offer, **cpsat.CLAUSE_LEARNING
                )
                yield outcome.effort

    def _model(self, moves: int) -> "KeyedModel":
        """The recovery's exact model with so many moves."""
        from sidings.cpmodels.shunting import model
        from sidings.cpmodels.shunting.pins.constraints import pins_are_kept
        from sidings.cpmodels.shunting.recovering import constraints
        from sidings.cpmodels.shunting.recovering.exact import KeyedModel

        def offer(value: "Value") -> None:
            self._offer_rounded(model.read_schedule(v, value))

        v = model.build(self.problem, moves, self._control)
        pins_are_kept(v, self._narrowed)
        constraints.the_past_stays(v, self._old_plan)
        constraints.failed_units_stay_and_closed_tracks_are_not_entered(v, self._old_plan)
        unparked, *others = model.objectives(v)
        return KeyedModel(v, [unparked, constraints.changes(v, self._old_plan), *others], offer)
