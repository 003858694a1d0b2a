"""Among the plans that score as a given one does, look for one that survives delays.

A plan has three kinds of close call: two arrivals on one track that could change places, a unit
that is ready only just before it departs, and a move close to a train or another move. Each has a
risk that falls off with its margin as the chance of an exponential delay does. The sum is minimised
on the exact model, with the score held fixed, by large neighbourhood search.

The measure of risk is our own, and only an estimate. It cannot harm validity or the score, since
every solution of the model is a valid plan with that score.
"""

import math
from collections.abc import Iterator
from functools import partial
from itertools import combinations, pairwise, zip_longest
from random import Random

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.backends.cpsat import Domain, Expression, total
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import NO_CEILING, Incumbent
from sidings.cpmodels.runtime.job import Solve
from sidings.cpmodels.runtime.portfolio import Steps, Task
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.shunting import model
from sidings.cpmodels.shunting.exact import is_manageable
from sidings.cpmodels.shunting.model import Variables
from sidings.cpmodels.shunting.pins.constraints import pins_are_kept
from sidings.cpmodels.shunting.pins.narrowing import Narrowed, narrowed
from sidings.cpmodels.shunting.problem import Event, Problem
from sidings.cpmodels.shunting.schedule import Schedule, from_plan, score, to_plan
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario

TOO_LARGE = "the scenario is too large to look for a robust plan; plan a night at a time"

_CERTAIN = 200
"""The points of risk for no margin at all. More tell small risks apart, but slow the proof."""

_USUAL_DELAY = 8 * 60
"""The mean delay in seconds. A longer one favours wide margins over mending the tightest."""

_MARGINS = [60 * minutes for minutes in (0, 4, 8, 14, 22, 32, 48)]
"""The steps in which a move's risk falls. More are more exact, but each adds a variable a move."""

_OVERRUN = 6
"""A move needs this many times less margin after it than before it. More lets moves run later."""

# The effort for the whole yard, the effort for a few tracks, and how many steps in a row may bring
# nothing. More of each finds safer plans, and takes longer.
_FIRST_EFFORT = 3.0
_EFFORT_A_STEP = 0.3
_MOST_FRUITLESS_STEPS = 30


def harden(scenario: ShuntingScenario, control: Control, plan: ShuntingPlan) -> Solve[ShuntingPlan]:
    """Set up the search for a plan with the same score and less risk.

    Args:
        scenario: The yard and its timetable.
        control: The clock, the seed and the number of workers.
        plan: A valid plan that lists the units of every departure.

    Returns:
        The search, ready to be run. For a scenario that is too large it has no tasks, keeps the
            plan, and warns.
    """
    pinned = narrowed(scenario)
    problem = pinned.problem
    schedule = from_plan(scenario, problem, plan)
    incumbent: Incumbent[Schedule] = Incumbent(("risk",), (NO_CEILING,))
    incumbent.offer(schedule, (NO_CEILING,))
    written = partial(to_plan, scenario, problem)
    if not is_manageable(problem, len(schedule.moves)):
        return Solve(incumbent, (), 1, written, (TOO_LARGE,))
    threads = min(2, control.workers)
    tasks = [
        Task(_lower_risk(pinned, incumbent, control, number), name="hardening")
        for number in range(2)
    ]
    return Solve(incumbent, tasks, threads, written)


def _lower_risk(
    pinned: Narrowed, incumbent: Incumbent[Schedule], control: Control, number: int
) -> Steps:
    """Replan a few tracks at a time to lower the risk. Task 0 first tries the whole yard."""
    assert incumbent.state.solution
    problem = pinned.problem
    scores = score(problem, incumbent.state.solution)
    v = model.build(problem, len(incumbent.state.solution.moves), control)
    pins_are_kept(v, pinned)
    for objective, value in zip(model.objectives(v), scores, strict=True):
        v.model.add(objective == value)
    risk = total([*_arrivals_change_places(v), *_units_come_too_late(v), *_moves_are_in_the_way(v)])
    v.model.minimize(risk)

    def offer(value: cpsat.Value) -> None:
        incumbent.offer(model.read_schedule(v, value), (value(risk),))

    if number == 0:
        outcome = cpsat.run(v.model, control, _FIRST_EFFORT, on_solution=offer, **cpsat.BY_CORES)
        incumbent.raise_bound((outcome.bound,), "")
        yield outcome.effort
    chance, size, fruitless = Random(f"{control.seed}/{number}"), 3, 0
    while fruitless < _MOST_FRUITLESS_STEPS:
        state, part = incumbent.state, v.model.clone()
        assert state.solution
        assert state.score
        free = chance.sample(range(len(problem.tracks)), min(size, len(problem.tracks)))
        for place, track in zip(v.places, state.solution.tracks, strict=True):
            if track in place.on and track not in free:
                part.add_bool_and(place.on[track])
        # The given plan's risk is NO_CEILING, which is too large a number for CP-SAT.
        part.add(risk < min(state.score[0], 2**40))
        outcome = cpsat.run(
            part, control, _EFFORT_A_STEP, on_solution=offer, **cpsat.CLAUSE_LEARNING
        )
        if outcome.answer is Answer.OPEN:
            size = max(2, size - 1)  # These were too many tracks to search through.
        elif outcome.answer is Answer.IMPOSSIBLE:
            size += 1  # These were too few to hold a better plan.
        fruitless = fruitless + 1 if incumbent.state.score == state.score else 0
        yield outcome.effort


def _risk(margin: int) -> int:
    """The points of risk of a close call with a margin of so many seconds."""
    return round(_CERTAIN * math.exp(-max(0, margin) / _USUAL_DELAY))


def _arrivals_change_places(v: Variables) -> Iterator[Expression]:
    """The risk of each pair of arrivals that share a track, and whose order there matters."""
    problem = v.problem
    arrivals = [pair for pair in zip(problem.events, v.places, strict=True) if not pair[0].departs]
    for (first, one), (second, other) in combinations(arrivals, 2):
        risk = _risk(second.time - first.time) // 2
        if risk and {*first.ends} & {*second.ends} and not _are_alike(problem, first, second):
            shares_a_track = v.new_bool()
            for f in one.on.keys() & other.on.keys():
                v.model.add_bool_or(~one.on[f], ~other.on[f], shares_a_track)
            yield risk * shares_a_track


def _are_alike(problem: Problem, first: Event, second: Event) -> bool:
    """Whether a track looks the same, whichever of them comes first."""
    if any(problem.units[u].demanded for u in (*first.members, *second.members)):
        return False
    one, other = problem.types_of(first), problem.types_of(second)
    return one + other == other + one


def _units_come_too_late(v: Variables) -> Iterator[Expression]:
    """The risk of each unit that is ready only shortly before its departure."""
    for slot, candidates in zip(v.problem.slots, v.serves, strict=True):
        for u, serves in candidates.items():
            unit = v.problem.units[u]
            ready = max(unit.settled, unit.free_to_leave)
            if risk := _risk(v.problem.events[slot.departure].time - ready):
                yield risk * serves


def _moves_are_in_the_way(v: Variables) -> Iterator[Expression]:
    """The risk of each move, in steps: it pays for each of `_MARGINS` that it does not keep."""
    for margin, wider in pairwise(_MARGINS):
        risk = _risk(margin) - _risk(wider)
        times = Domain.from_intervals(list(_calm(v.problem, wider)))
        for k, move in enumerate(v.moves):
            is_close = v.new_bool()
            v.model.add_linear_expression_in_domain(move.time, times).only_enforce_if(~is_close)
            if k:
                clear = v.moves[k - 1].time + v.problem.move_time + _after(wider)
                v.model.add(move.time >= clear).only_enforce_if(~is_close)
            yield risk * is_close


def _calm(problem: Problem, margin: int) -> Iterator[list[int]]:
    """The spans in which a move begins `margin` after every arrival, and ends well in time."""
    settled = 0
    for event, gap in zip_longest(problem.events, problem.gaps):
        begins, ends = max(gap.earliest, settled), gap.latest - _after(margin)
        if begins <= ends:
            yield [begins, ends]
        if event and not event.departs:
            settled = max(settled, problem.units[event.members[0]].settled + margin)


def _after(margin: int) -> int:
    """The margin to keep after a move, in whole minutes, that goes with one kept before it."""
    return 60 * math.ceil(margin / _OVERRUN / 60)
