"""From the journeys that the compiled search gives its pieces, to a plan."""

from collections.abc import Sequence
from typing import NamedTuple

from sidings.cpmodels.site.problem import NONE, Problem
from sidings.cpmodels.site.writing import Draft
from sidings.scenarios.site import Join, SitePlan, Split

WITH_SOURCE, ALONE, WITH_SINK = range(3)

Journey = tuple[int, int, int, Sequence[tuple[int, int, int, int, int, Sequence[Sequence[int]]]]]
"""A piece's first unit, its size, its sink and its visits."""


class _Visit(NamedTuple):
    leg: int
    begin: int
    since: int
    comes: int
    goes: int
    services: Sequence[Sequence[int]]


def to_plan(problem: Problem, journeys: Sequence[Journey]) -> SitePlan:
    draft = Draft(problem)
    pieces_of: dict[int, list[range]] = {}
    units_of: dict[int, list[int]] = {}
    for first, size, sink, _ in journeys:
        pieces_of.setdefault(problem.units[first].source, []).append(range(first, first + size))
        units_of.setdefault(sink, []).extend(range(first, first + size))
    ready: dict[int, list[int]] = {}
    for first, size, sink, visits in journeys:
        own, source = range(first, first + size), problem.sources[problem.units[first].source]
        pieces = pieces_of[problem.units[first].source]
        cut = max(problem.units[u].split for u in source.members)
        company = {WITH_SOURCE: source.members, ALONE: own, WITH_SINK: units_of[sink]}
        for visit in map(_Visit._make, visits):
            free = visit.since
            if visit.leg != NONE and company[visit.comes][0] == first:
                draft.move((visit.begin, visit.since), company[visit.comes], visit.leg)
            if visit.comes == WITH_SOURCE != visit.goes:
                free += cut * (len(pieces) - 1)
                if own != pieces[-1]:
                    begin = visit.since + cut * pieces.index(own)
                    draft.regroup(Split, (begin, begin + cut), own)
            for task, facility, begin, free in visit.services:
                needy = (u for u in own if task in dict(problem.units[u].tasks))
                draft.service((begin, free), needy, task, facility)
            if visit.goes == WITH_SINK != visit.comes:
                ready.setdefault(sink, []).append(free)
    for sink, times in ready.items():
        time = (len(times) - 1) * max(problem.units[u].couple for u in units_of[sink])
        draft.regroup(Join, (max(times), max(times) + time), units_of[sink])
    for sink in units_of.keys() - {NONE}:
        draft.depart(sink, units_of[sink])
    return draft.plan()
