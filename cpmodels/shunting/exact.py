"""Two tasks that put questions about the whole scenario to the exact CP-SAT model.

The model with k moves has exactly the plans of up to k moves, and it grows quickly with k. So
`climb` works up from the lower bound, where models are small, and `descend` works down from the
best plan. The scheme is our own.

That a model has no solution rules out only the plans of up to k moves. This raises the bound on
moves, and says nothing about unparked units or infeasibility until k is `Problem.most_moves`. Once
unparked units and moves are at their optimum, the model holds every plan that can still be better,
so its bounds on the later keys are true bounds.
"""

from collections.abc import Iterator
from itertools import count

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.backends.cpsat import Outcome
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.portfolio import IDLE, Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.shunting import model
from sidings.cpmodels.shunting.job import ShuntingJob
from sidings.cpmodels.shunting.problem import MOVES, UNPARKED, Problem

# The effort of a first attempt, which grows with each attempt after it. Less moves on sooner from
# an unlucky seed, but throws more unfinished searches away.
_FIRST_EFFORT_UP = 1.0
_FIRST_EFFORT_DOWN = 0.5

_MOST_CONSTRAINTS = 600_000
"""More lets the model take on larger yards, but this many need about 400 MB."""


def is_manageable(problem: Problem, moves: int) -> bool:
    """Whether the model with so many moves is small enough to be built.

    Its constraints are estimated from above, kind by kind, before any time is spent on building it.
    """
    units, tracks = len(problem.units), len(problem.tracks)
    positions = min(moves, problem.most_moves) * min(problem.units_per_move, units)
    pairs = (units + positions) ** 2 * (3 + tracks // 2) // 2
    if pairs > _MOST_CONSTRAINTS:
        return False
    matches = sum(len(problem.candidates(slot)) for slot in problem.slots)
    links = matches + positions * (units + len(problem.slots) + positions // 2)
    identities = positions * (matches + positions * units // 2)
    routes = moves * (tracks**2 * 2 + len(problem.routes))
    closures = sum(len(track.closures) for track in problem.tracks)
    clearings = closures * (units + positions) * (1 + positions)
    return pairs + clearings + links * (2 * tracks + 2) + identities + routes <= _MOST_CONSTRAINTS


def has_plan(problem: Problem, moves: int, control: Control, effort: float) -> Outcome:
    """Ask whether a problem has a plan of up to so many moves. The answer may be left open."""
    variables = model.build(problem, moves, control)
    model.strengthen(variables)
    return cpsat.run(variables.model, control, effort, **cpsat.CLAUSE_LEARNING)


def climb(job: ShuntingJob, workers: int) -> Steps:
    """Ask for a plan as good as the lower bound, and raise the bound each time there is none."""
    attempt = 0
    while True:
        state = job.state
        unparked, moves = state.lower_bound[: MOVES + 1]
        if state.score is not None and state.score[: MOVES + 1] == (unparked, moves):
            return
        if not is_manageable(job.problem, moves):
            return
        # Some attempts take ten times as long as others, so it pays to begin afresh.
        outcome = _ask(job, unparked, moves, _FIRST_EFFORT_UP * 2**attempt, workers, attempt)
        if outcome.answer is Answer.OPEN:
            attempt += 1
        yield outcome.effort


def descend(job: ShuntingJob, workers: int) -> Steps:
    """Find a first plan, and then improve the best plan in the first key that is not yet proven."""
    move_limits = _move_limits(job.problem)
    for attempt in count():
        effort, state = _FIRST_EFFORT_DOWN * 1.5 ** min(attempt, 30), job.state
        key, score = state.open_key, state.score
        if score is None:
            key, moves = UNPARKED, max(next(move_limits), state.lower_bound[MOVES] + 1)
        elif key == UNPARKED:
            moves = max(score[MOVES], next(move_limits))
        elif key == MOVES:
            moves = score[MOVES] - 1
            while moves <= job.state.lower_bound[MOVES] and job.state.open_key == MOVES:
                yield IDLE  # `climb` is asking this very question.
            if job.state is not state:
                continue
        elif key == len(state.keys):
            return
        else:
            moves = score[MOVES]
        if not is_manageable(job.problem, moves):
            yield 20 * IDLE
        elif key == MOVES or (key == UNPARKED and not job.problem.allow_unparked):
            # Negative attempts have other seeds than those of `climb`.
            unparked = state.lower_bound[UNPARKED]
            yield _ask(job, unparked, moves, effort, workers, -1 - attempt).effort
        else:
            yield _minimise(job, key, moves, effort, workers).effort


def _move_limits(problem: Problem) -> Iterator[int]:
    """Numbers of moves to try, doubling up to the most there can be and then starting again.

    Small models find plans sooner. Only one with every possible move can prove that there is none.
    """
    while True:
        moves = 2
        while moves < problem.most_moves and is_manageable(problem, moves):
            yield moves
            moves *= 2
        yield problem.most_moves if is_manageable(problem, problem.most_moves) else 0


def _ask(
    job: ShuntingJob, unparked: int, moves: int, effort: float, workers: int, attempt: int
) -> Outcome:
    """Look for a plan within limits on unparked units and moves, and record what is learnt.

    Plans with fewer than `unparked` units outside must have been ruled out already. `attempt`
    chooses the seed and the view.
    """
    view = job.views[attempt % len(job.views)]
    variables = model.build(view.problem, moves, job.control)
    model.strengthen(variables)
    variables.model.add(model.objectives(variables)[UNPARKED] <= unparked)
    outcome = cpsat.run(
        variables.model,
        job.control,
        effort,
        workers=workers,
        attempt=attempt,
        **cpsat.CLAUSE_LEARNING,
    )
    if outcome.value:
        job.offer(view.restore(model.read_schedule(variables, outcome.value)))
    if outcome.answer is Answer.IMPOSSIBLE:
        job.raise_bound((unparked, moves + 1))
    return outcome


def _minimise(job: ShuntingJob, key: int, moves: int, effort: float, workers: int) -> Outcome:
    """Minimise one key, with the keys before it held at their optimum, which must be proven."""
    state = job.state
    variables = model.build(job.problem, moves, job.control)
    objectives = model.objectives(variables)
    for objective, optimum in zip(objectives[:key], state.lower_bound, strict=False):
        variables.model.add(objective == optimum)
    variables.model.minimize(objectives[key])
    if state.solution is not None and len(state.solution.moves) <= variables.move_count:
        model.hint(variables, state.solution)
    outcome = cpsat.run(
        variables.model,
        job.control,
        effort,
        workers=workers,
        on_solution=lambda value: job.offer(model.read_schedule(variables, value)),
    )
    # With too few moves allowed, the model is narrower than the scenario and proves nothing.
    if key != UNPARKED or moves >= job.problem.most_moves:
        if outcome.answer is Answer.IMPOSSIBLE:
            job.incumbent.refute([job.searched_in_vain])
        else:
            job.raise_bound((*state.lower_bound[:key], outcome.bound))
    return outcome
