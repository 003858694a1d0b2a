"""Algorithms 1 and 2 of Wolfhagen (2017): row generation, alone and inside a tabu search."""

from collections import Counter

from benchmarks.rivals.mip import Answer, Mip
from benchmarks.rivals.reallocation import Match, Model
from sidings import Status
from sidings.cpmodels.shunting.problem import Problem

_SOLVED = (Status.OPTIMAL, Status.FEASIBLE)


def _all_matches(problem: Problem) -> set[Match]:
    return {(t, u) for u, slot in enumerate(problem.slots) for t in problem.candidates(slot)}


def _generate_rows(model: Model, blocked: Counter[Match]) -> Answer:
    bound = 0
    while (status := model.mip.solve()) in _SOLVED:
        bound = max(bound, model.mip.bound())
        ways, tracks = model.chosen()
        if not (blockings := model.blockings(ways, tracks)):
            return Answer(status, model.schedule(ways, tracks), bound)
        for way, other in blockings:
            model.forbid(way, other)
            blocked[way.t, way.u] += 1
    return Answer(status, bound=bound)


def row_generation(problem: Problem, mip: Mip) -> Answer:
    """Its proofs hold for the thesis's model, in which a unit moves once at most."""
    return _generate_rows(Model(problem, mip, _all_matches(problem)), Counter())


def tabu_search(problem: Problem, mip: Mip) -> Answer:
    """Fix the first matching; if it has no plan, prohibit its most often blocked match."""
    allowed = _all_matches(problem)
    while True:
        basic = Model(problem, mip, allowed)
        if mip.solve() not in _SOLVED:
            return Answer(Status.UNKNOWN)
        ways, tracks = basic.chosen()
        if not (blockings := basic.blockings(ways, tracks)):
            return Answer(Status.FEASIBLE, basic.schedule(ways, tracks))
        # Building anew with the fixed matches alone is quicker than fixing variables.
        fixed = Model(problem, mip, [(way.t, way.u) for way in ways])
        for way, other in blockings:
            fixed.forbid(way, other)
        blocked = Counter((way.t, way.u) for way, _ in blockings)
        answer = _generate_rows(fixed, blocked)
        if answer.schedule is not None:
            return Answer(Status.FEASIBLE, answer.schedule)
        spare = [
            (t, u)
            for (t, u), _ in blocked.most_common()
            if sum(m[0] == t for m in allowed) > 1 and sum(m[1] == u for m in allowed) > 1
        ]
        if answer.status is not Status.INFEASIBLE or not spare:
            return Answer(Status.UNKNOWN)
        allowed.remove(spare[0])
