"""Ask CP-SAT for a plan of exactly n moves: for rising n to prove, and for large n to find one.

Every valid plan of n moves is a solution of `model.Sequencing` for n. So if the model has no
solution for any number from the lower bound up to n, every plan has more than n moves. That needs
all routes to be listed. A solution is only an outline, which `timing` may fail to turn into a plan.
Such a failure proves nothing, so the bound then rises no further. The method is our own.
"""

from collections.abc import Generator

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site.job import SiteJob, Survey
from sidings.cpmodels.site.model import Sequencing
from sidings.cpmodels.site.timing import timed
from sidings.scenarios.site import SiteScenario

# No model is built with more than about so many clauses. More reaches larger sites, but such
# models are slow to build and seldom answered.
_MOST_CLAUSES = 400_000
# CP-SAT's deterministic seconds for the first question. More saves repeated attempts; less hands
# the turn back to the other tasks sooner.
_FIRST_EFFORT = 2.0
# How many outlines are timed for one number of moves. More finds plans that are hard to time, and
# wastes longer where there are none.
_MOST_OUTLINES = 20


def is_modelled(scenario: SiteScenario) -> bool:
    """Whether the exact model knows every rule of a site."""
    return not (
        any(gateway.waiting for gateway in scenario.gateways)
        or scenario.allow_late
        or scenario.staff
        or scenario.closures
        or scenario.passing
        or scenario.sectional_release
        or scenario.simple_shunting
    )


def prove(job: SiteJob) -> Steps:
    """A task that tries one more move at a time, and raises the lower bound while it can.

    After a number of moves that has outlines but no plan, it goes on only to find a plan.
    """
    if (survey := job.survey()) is None or not is_modelled(job.scenario):
        return
    moves, effort = job.state.lower_bound[0], _FIRST_EFFORT
    is_proof = survey.problem.network.is_complete
    while _is_worth_asking(job, survey, moves):
        answer = yield from _ask(job, survey, moves, effort)
        if answer is Answer.OPEN:
            effort *= 4
            continue
        is_proof &= answer is Answer.IMPOSSIBLE
        moves += 1
        if is_proof:
            job.raise_bound(moves)


def probe(job: SiteJob) -> Steps:
    """A task that looks for a first plan, with more moves than the lower bound.

    With moves to spare, a plan is often found long before fewer are ruled out.
    """
    effort = _FIRST_EFFORT
    while (survey := job.survey()) and is_modelled(job.scenario) and job.state.score is None:
        lower_bound, problem = job.state.lower_bound[0], survey.problem
        least = max(lower_bound + 1, len(problem.sources) + len(problem.sinks))
        sizes = [n for n in range(least, 2 * least + 1, 2) if _is_worth_asking(job, survey, n)]
        if not sizes:
            return
        for moves in sizes:
            if job.state.score is None:
                yield from _ask(job, survey, moves, effort)
        effort *= 3


def _is_worth_asking(job: SiteJob, survey: Survey, moves: int) -> bool:
    """Whether a plan of so many moves would be an improvement, and its model is small enough."""
    problem, state = survey.problem, job.state
    units = len(problem.units)
    for_pairs_of_units = units**2 * (12 + 2 * len(problem.sinks))
    for_places = 10 * (units * len(problem.tracks) + len(problem.legs))
    clauses = (moves + 1) * (for_pairs_of_units + for_places)
    most = state.score[0] - 1 if state.score else job.most_moves
    return moves <= most and clauses <= _MOST_CLAUSES


def _ask(job: SiteJob, survey: Survey, moves: int, effort: float) -> Generator[float, None, Answer]:
    """Look for a plan of exactly so many moves, and offer it to the job. Yields the effort spent.

    Returns:
        IMPOSSIBLE if no such plan exists, and OPEN if the effort ran out before any outline was
            found. Otherwise SOLVED, even if no outline could be timed.
    """
    sequencing = Sequencing(survey.problem, survey.reach.may_fill, moves, job.control)
    for attempt in range(_MOST_OUTLINES):
        outcome = cpsat.run(sequencing.model, job.control, effort, **cpsat.CLAUSE_LEARNING)
        yield outcome.effort
        if outcome.value is None:
            # From the second attempt on, outlines are forbidden, so the answer is no proof.
            return Answer.SOLVED if attempt else outcome.answer
        if plan := timed(survey.problem, sequencing.outline(outcome.value), job.control):
            job.offer(plan)
            break
        sequencing.forbid(outcome.value)
    return Answer.SOLVED
