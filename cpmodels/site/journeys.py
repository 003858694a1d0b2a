"""Write the result of the compiled search down as a plan.

That search cuts each source into pieces: neighbouring units that go to the same sink. A piece's
journey is a list of visits to tracks. It travels first with its whole source, then alone, and last
with its whole sink. So what a whole train does is in the journey of each of its pieces, and the
splits and joins are implied where the company changes. Pieces that are alone may still make the
same moves from one parking track to the next. They are joined for that ride, and split after it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sidings.cpmodels.site.legs import B
from sidings.cpmodels.site.packing import Packed
from sidings.cpmodels.site.problem import NONE
from sidings.cpmodels.site.writing import Draft, Span
from sidings.scenarios.site import Join, SitePlan, Split

# The company in which a piece comes to a track or leaves it. The C++ has the same numbers.
WITH_SOURCE, ALONE, WITH_SINK = range(3)

Work = tuple[int, int, int, int, int, Sequence[int]]
"""A service: its company, its chore, its facility, its begin, its end and its staff."""

Journey = tuple[
    int, int, int, Sequence[tuple[int, int, int, int, int, int, int, int, Sequence[Work]]]
]
"""A piece's first unit, its size, its sink and its visits."""


class _Visit(NamedTuple):
    """A piece's stay on one track.

    Attributes:
        leg: The leg by which it came; NONE on the track on which it begins.
        begin: When that move began, or else when the piece appeared.
        since: When that move ended.
        until: When it leaves.
        comes: The company in which it came.
        goes: The company in which it leaves.
        seat: If it came alone, its rank from the A end among the pieces that made that move.
        driver: Who drove it there, or NONE.
        services: Those that it gets there, in order of time.
    """

    leg: int
    begin: int
    since: int
    until: int
    comes: int
    goes: int
    seat: int
    driver: int
    services: Sequence[Work]


def to_plan(packed: Packed, journeys: Sequence[Journey]) -> SitePlan:
    """The plan in which all pieces make their journeys."""
    writer = _Writer(packed, journeys)
    for first, size, sink, visits in journeys:
        writer.write_piece(range(first, first + size), sink, list(map(_Visit._make, visits)))
    return writer.plan()


class _Writer:
    """Collects the actions of all pieces. The first piece of a train writes what the train does."""

    def __init__(self, packed: Packed, journeys: Sequence[Journey]) -> None:
        self._packed, self._problem = packed, packed.problem
        self._draft = Draft(packed.problem)
        self._pieces_of: dict[int, list[range]] = {}
        self._units_of: dict[int, list[int]] = {}
        self._riders: dict[tuple[int, int], list[tuple[int, range]]] = {}
        """By the leg and the start of a move, the seat and the units of each piece on it."""
        self._joins: list[tuple[Span, Sequence[int]]] = []
        for first, size, sink, visits in journeys:
            own = range(first, first + size)
            for visit in map(_Visit._make, visits):
                if visit.leg != NONE and visit.comes == ALONE:
                    self._riders.setdefault((visit.leg, visit.begin), []).append((visit.seat, own))
            self._pieces_of.setdefault(self._problem.units[first].source, []).append(own)
            self._units_of.setdefault(sink, []).extend(own)
        self._ready_to_join: dict[int, list[int]] = {}
        """By sink, when each of its pieces has done all that it does alone."""
        self._departures: dict[int, int] = {}

    def write_piece(self, own: range, sink: int, visits: Sequence[_Visit]) -> None:
        """Write down one journey, but for the join and the departure."""
        number = self._problem.units[own[0]].source
        source = self._packed.sources[number]
        whole = self._problem.sources[number].members
        company = {WITH_SOURCE: whole, ALONE: own, WITH_SINK: self._units_of[sink]}
        self._draft.arrive(number, visits[0].begin)
        self._departures[sink] = visits[-1].until
        for visit in visits:
            free = max(visit.since, source.ready, source.time)
            if visit.leg != NONE and visit.comes == ALONE:
                free = self._ride(own, visit)
            elif visit.leg != NONE and company[visit.comes][0] == own[0]:
                span = visit.begin, visit.since
                self._draft.move(span, company[visit.comes], visit.leg, visit.driver)
            if visit.comes == WITH_SOURCE and visit.goes != WITH_SOURCE:
                front_first = self._pieces_of[number][:: 1 if source.came_by == B else -1]
                free = self._split(front_first, own, free)
            for work in visit.services:
                if company[work[0]][0] == own[0]:
                    self._serve(company[work[0]], work)
                free = work[4]
            if visit.goes == WITH_SINK and visit.comes != WITH_SINK:
                self._ready_to_join.setdefault(sink, []).append(free)

    def plan(self) -> SitePlan:
        """Add the joins and the departures, and return the plan."""
        for span, riders in self._joins:
            self._draft.regroup(Join, span, riders)
        for sink, times in self._ready_to_join.items():
            units = self._units_of[sink]
            time = (len(times) - 1) * max(self._problem.units[u].couple for u in units)
            self._draft.regroup(Join, (max(times), max(times) + time), units)
        for sink in sorted(self._units_of.keys() - {NONE}):
            self._draft.depart(sink, self._units_of[sink], self._departures[sink])
        return self._draft.plan()

    def _ride(self, own: range, visit: _Visit) -> int:
        """Write the move of a piece that is alone or on a ride. Returns when it is free again."""
        problem, leg = self._problem, self._problem.legs[visit.leg]
        seated = sorted(self._riders[visit.leg, visit.begin], key=lambda rider: rider[0])
        pieces = [piece for _, piece in seated]
        units = [u for piece in pieces for u in piece]
        if own == pieces[0]:
            self._draft.move((visit.begin, visit.since), units, visit.leg, visit.driver)
            if len(pieces) > 1 and problem.tracks[leg.origin].parking:
                time = (len(pieces) - 1) * max(problem.units[u].couple for u in units)
                self._joins.append(((visit.begin - time, visit.begin), units))
        if not problem.tracks[leg.goal].parking:
            return visit.since
        return self._split(pieces, own, visit.since)

    def _split(self, pieces: Sequence[range], own: range, begin: int) -> int:
        """Split pieces off a train one after the other, and return when all are apart.

        The splits are written only if the first of the pieces is one's `own`.
        """
        time = max(self._problem.units[u].split for piece in pieces for u in piece)
        for place, piece in enumerate(pieces[:-1] if own == pieces[0] else ()):
            self._draft.regroup(Split, (begin + place * time, begin + (place + 1) * time), piece)
        return begin + time * (len(pieces) - 1)

    def _serve(self, train: Sequence[int], work: Work) -> None:
        """Write a service, for those units of a train that have its chore."""
        _, number, facility, begin, end, crew = work
        chores = self._packed.numbered_chores
        chore = chores.listed[number]
        units = [u for u in train if number in chores.of_unit[u]]
        task = self._problem.task_names.index(chore.name)
        self._draft.service((begin, end), units, task, facility, crew[: len(chore.skills)])
