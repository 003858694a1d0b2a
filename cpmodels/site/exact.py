"""Ask CP-SAT for a plan of exactly n moves: for rising n to prove, and for large n to find one.

Every valid plan of n moves is a solution of `model.Sequencing` for n. So if the model has no
solution for any number from the lower bound up to n, every plan has more than n moves. Where
lateness is allowed, this is asked of the plans within the job's allowance. It needs all routes to
be listed. A solution is only an outline, which `timing` may fail to turn into a plan. Such a
failure proves nothing, so the bound then rises no further. The method is our own.

The model does not know the rules of `simple_shunting`. Under them it gives bounds, but no plans.
"""

from collections.abc import Generator
from functools import partial

from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site.job import SiteJob, Survey
from sidings.cpmodels.site.model import Sequencing
from sidings.cpmodels.site.problem import PUNCTUAL, Allowance, Problem
from sidings.cpmodels.site.survey import widest_allowance
from sidings.cpmodels.site.timing import timed

# No model is built with more than about so many clauses. More reaches larger sites, but such
# models are slow to build and seldom answered.
_MOST_CLAUSES = 400_000
# CP-SAT's deterministic seconds for the first question. More saves repeated attempts; less hands
# the turn back to the other tasks sooner.
_FIRST_EFFORT = 2.0
# How many outlines are timed for one number of moves. More finds plans that are hard to time, and
# wastes longer where there are none.
_MOST_OUTLINES = 20


def prove(job: SiteJob) -> Steps:
    """A task that tries one more move at a time, and raises the lower bound while it can.

    After a number of moves that has outlines but no plan, it goes on only to find a plan.
    """
    return job.for_each_allowance(partial(_prove, job))


def _prove(job: SiteJob, survey: Survey, allowance: Allowance) -> Steps:
    moves, effort, is_proof = 0, _FIRST_EFFORT, survey.problem.network.is_complete
    while (moves := max(moves, job.open_moves(allowance).start)) in job.open_moves(allowance):
        if not _is_small(survey.problem, moves):
            return
        answer = yield from _ask(job, survey, moves, allowance, effort)
        if answer is Answer.OPEN:
            effort *= 4
            continue
        is_proof &= answer is Answer.IMPOSSIBLE
        moves += 1
        if is_proof:
            job.raise_bound(moves, allowance)
        elif job.scenario.simple_shunting:
            return


def probe(job: SiteJob) -> Steps:
    """A task that looks for a first plan, with more moves than the lower bound.

    With moves to spare, a plan is often found long before fewer are ruled out. Where lateness is
    allowed, it asks for a plan with any number of tasks undone, both on time and late.
    """
    if job.scenario.simple_shunting:
        return
    effort, allowances = _FIRST_EFFORT, [PUNCTUAL]
    while (whole := job.survey()) and job.state.score is None:
        problem = whole.problem
        if problem.scenario.allow_late:
            widest = widest_allowance(problem)
            allowances = [Allowance(tasks=widest.tasks), widest]
        least = max(job.state.lower_bound[-1] + 1, len(problem.sources) + len(problem.sinks))
        sizes = range(least, min(2 * least, job.most_moves) + 1, 2)
        questions = [(n, each) for n in sizes if _is_small(problem, n) for each in allowances]
        if not questions:
            return
        for moves, allowance in questions:
            if job.state.score is None and (survey := job.survey_for(allowance)):
                yield from _ask(job, survey, moves, allowance, effort)
        effort *= 3


def _is_small(problem: Problem, moves: int) -> bool:
    """Whether the model for so many moves is worth building."""
    units, staff = len(problem.units), len(problem.scenario.staff)
    closed = sum(map(len, problem.network.closed.values()))
    for_pairs_of_units = units**2 * (12 + 2 * len(problem.sinks))
    for_places = 10 * (units * len(problem.tracks) + len(problem.legs)) + units * closed
    duties = moves + sum(len(unit.tasks) for unit in problem.units)
    for_staff = duties**2 * (2 * staff + len(problem.tracks)) if staff else 0
    return (moves + 1) * (for_pairs_of_units + for_places) + for_staff <= _MOST_CLAUSES


def _ask(
    job: SiteJob, survey: Survey, moves: int, allowance: Allowance, effort: float
) -> Generator[float, None, Answer]:
    """Look for a plan of exactly so many moves, and offer it to the job. Yields the effort spent.

    Returns:
        IMPOSSIBLE if no such plan exists, and OPEN if the effort ran out before any outline was
            found. Otherwise SOLVED, even if no outline could be timed.
    """
    sequencing = Sequencing(survey.problem, survey.reach.may_fill, moves, job.control, allowance)
    for attempt in range(_MOST_OUTLINES):
        outcome = cpsat.run(sequencing.model, job.control, effort, **cpsat.CLAUSE_LEARNING)
        yield outcome.effort
        if outcome.value is None:
            # From the second attempt on, outlines are forbidden, so the answer is no proof.
            return Answer.SOLVED if attempt else outcome.answer
        if job.scenario.simple_shunting:
            break
        if plan := timed(survey.problem, sequencing.outline(outcome.value), job.control):
            job.offer(plan)
            break
        sequencing.forbid(outcome.value)
    return Answer.SOLVED
