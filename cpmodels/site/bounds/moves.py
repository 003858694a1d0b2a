"""The tasks that raise the bound on the moves with the models of `order` and `flow`.

Both need all routes to be listed.
"""

import math
from collections.abc import Generator, Sequence
from functools import partial

from sidings.cpmodels.backends import cpsat, mip
from sidings.cpmodels.runtime.portfolio import Steps
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site.bounds.flow import FlowModel, most_variables
from sidings.cpmodels.site.bounds.order import OrderModel, passages_by_kin
from sidings.cpmodels.site.bounds.ways import kinships
from sidings.cpmodels.site.job import SiteJob, Survey
from sidings.cpmodels.site.passages import Passages
from sidings.cpmodels.site.problem import Allowance
from sidings.cpmodels.site.survey import widest_allowance

# No model of the order has more clauses or extra moves than about this. Larger ones are slow to
# build and seldom answered.
_MOST_CLAUSES = 600_000
_MOST_EXTRA_MOVES = 12
# CP-SAT's deterministic seconds for the first question. More saves repeated attempts; less hands
# the turn back to the other tasks sooner.
_FIRST_EFFORT = 1.0

# The most variables of a flow whose linear relaxation is solved, and of one that is solved in whole
# numbers. HiGHS cannot be interrupted and resumed, so more would keep a core from the search.
_MOST_VARIABLES = 30_000
_MOST_VARIABLES_TO_BRANCH = 5_000
# For each run in whole numbers: the effort that the other tasks get first, and its nodes.
_RUNS = ((12, 100), (60, 2_000), (300, 20_000))
# What each run counts for at least. Less lets a series of them keep the other tasks waiting.
_EFFORT_FOR_A_FLOW = 0.3
# The flow needs no good solutions, and looking for them takes most of HiGHS's time.
_ONLY_BOUNDS = {
    "mip_heuristic_effort": "0.0",
    "mip_heuristic_run_rins": "false",
    "mip_heuristic_run_rens": "false",
    "mip_heuristic_run_root_reduced_cost": "false",
}
# More than HiGHS's rounding error in a number of moves.
_TOLERANCE = 1e-3

_NO_FLOW = (
    "the units cannot all reach their facilities and trains, and fit the tracks that they can get "
    "to, even if moves took no time and no train were in another's way"
)


def by_order(job: SiteJob) -> Steps:
    """A task that rules out one number of moves after another, first for each family alone."""
    return job.for_each_allowance(partial(_by_order, job))


def by_flow(job: SiteJob) -> Steps:
    """A task that solves the flow, first in fractions and then with ever more branching."""
    return job.for_each_allowance(partial(_by_flow, job))


def _by_order(job: SiteJob, survey: Survey, allowance: Allowance) -> Steps:
    passages = Passages(survey.problem, allowance, job.control)
    if not survey.problem.network.is_complete or not passages.order():
        return
    least = job.moves_by_kin.setdefault(allowance, passages_by_kin(survey, passages))
    efforts = dict.fromkeys(least, _FIRST_EFFORT)
    while efforts and job.open_moves(allowance):
        kin = min(efforts, key=efforts.__getitem__)
        if len(least) == 1:
            least[kin] = max(least[kin], job.open_moves(allowance).start)
        answer = yield from _ask(job, survey, passages, [kin], least[kin], efforts[kin])
        if answer is Answer.IMPOSSIBLE:
            least[kin] += 1
            job.raise_bound(sum(least.values()), allowance)
        elif answer is Answer.OPEN:
            efforts[kin] *= 4
        else:
            del efforts[kin]
    effort = _FIRST_EFFORT
    while len(least) > 1 and (moves := job.open_moves(allowance)):
        answer = yield from _ask(job, survey, passages, list(least), moves.start, effort)
        if answer is Answer.IMPOSSIBLE:
            job.raise_bound(moves.start + 1, allowance)
        elif answer is Answer.OPEN:
            effort *= 3
        else:
            return


def _ask(
    job: SiteJob, survey: Survey, passages: Passages, kin: Sequence[int], moves: int, effort: float
) -> Generator[float, None, Answer | None]:
    """Whether some kinships can do with so many moves; None if the model would be too large."""
    problem, counted = survey.problem, passages_by_kin(survey, passages)
    extra = moves - sum(counted[own] for own in kin)
    units = sum(own in kin for own in kinships(problem))
    clauses = (extra + 1) * (units**2 * (2 * len(problem.tracks) + 20) + 10 * len(problem.legs))
    if extra > _MOST_EXTRA_MOVES or clauses > _MOST_CLAUSES:
        return None
    order = OrderModel(survey, passages, kin, moves, job.control)
    for own, made in order.moves_of.items():
        order.model.add(made >= job.moves_by_kin[passages.allowance][own])
    outcome = cpsat.run(order.model, job.control, effort, **cpsat.CLAUSE_LEARNING)
    # A question that stays open counts double, which leaves more of the time to the search.
    yield outcome.effort * (2 if outcome.answer is Answer.OPEN else 1)
    return outcome.answer


def _by_flow(job: SiteJob, survey: Survey, allowance: Allowance) -> Steps:
    problem, control = survey.problem, job.control
    if not problem.network.is_complete or not problem.units:
        return
    passages = Passages(problem, allowance, control)
    if (size := most_variables(problem, passages)) > _MOST_VARIABLES:
        return
    for wait, nodes in ((0, None), *(_RUNS if size <= _MOST_VARIABLES_TO_BRANCH else ())):
        # A small site is not kept waiting for long.
        yield wait * min(1, size / 1_000)
        if not job.open_moves(allowance):
            return
        flow = FlowModel(problem, passages, control)
        for kin, least in job.moves_by_kin.get(allowance, {}).items():
            flow.require_moves(kin, least)
        outcome = _solved(job, flow, nodes)
        if outcome.answer is Answer.IMPOSSIBLE:
            if job.scenario.allow_late and _has_no_flow_however_late(job, survey, nodes):
                job.incumbent.refute([_NO_FLOW])
            else:
                job.rule_out(allowance, [_NO_FLOW])
        if math.isfinite(outcome.bound):
            job.raise_bound(math.ceil(outcome.bound - _TOLERANCE), allowance)
        yield _EFFORT_FOR_A_FLOW + outcome.effort
        if outcome.answer is Answer.IMPOSSIBLE or (nodes and outcome.answer is Answer.SOLVED):
            return


def _has_no_flow_however_late(job: SiteJob, survey: Survey, nodes: int | None) -> bool:
    """Whether the flow has no solution even with the widest allowance."""
    problem = survey.problem.in_overtime()
    passages = Passages(problem, widest_allowance(problem), job.control)
    return (
        _solved(job, FlowModel(problem, passages, job.control), nodes).answer is Answer.IMPOSSIBLE
    )


def _solved(job: SiteJob, flow: FlowModel, nodes: int | None) -> mip.Outcome:
    """Run HiGHS for so many nodes, or without them on the linear relaxation."""
    return mip.run(
        flow.program,
        job.control,
        relaxed=nodes is None,
        grain=1 - 10 * _TOLERANCE,
        nodes=nodes,
        settings=_ONLY_BOUNDS,
    )
