"""The compact model for parking with a fixed matching: (19)-(24) of Haahr and Lusby (2017)."""

import math
from itertools import combinations

from benchmarks.rivals.mip import Answer, Mip, is_set, plus
from sidings import Status
from sidings.cpmodels.shunting.parking.instance import as_parking
from sidings.cpmodels.shunting.problem import Problem


def solve(problem: Problem, mip: Mip) -> Answer:
    parking = as_parking(problem)
    if parking is None or problem.standing or not problem.allow_unparked:
        raise ValueError("the compact parking model does not cover this scenario")
    stays = parking.stays
    on = [[mip.binary() for _ in parking.tracks] for _ in stays]
    for choices in on:
        mip.row(1, plus([*choices, mip.binary(cost=1)]), 1)
    for f, track in enumerate(problem.tracks):
        for moment, _, _ in stays:
            present = [(s[2] / 100, on[u][f]) for u, s in enumerate(stays) if s[0] <= moment < s[1]]
            mip.row(-math.inf, present, track.length / 100)
        for u, v in combinations(parking.units, 2):
            if stays[v][0] < stays[u][1] < stays[v][1]:
                mip.row(-math.inf, plus([on[u][f], on[v][f]]), 1)
    if (status := mip.solve()) not in (Status.OPTIMAL, Status.FEASIBLE):
        return Answer(status)
    track_of = {u: f for u in parking.units for f in parking.tracks if is_set(on[u][f])}
    return Answer(status, parking.schedule(track_of), mip.bound())
