"""Write the result of the compiled search down as a plan.

That search cuts each source into pieces: neighbouring units that go to the same sink. A piece's
journey is a list of visits to tracks. It travels first with its whole source, then alone, and last
with its whole sink. So what a whole train does is in the journey of each of its pieces, and the
splits and joins are implied where the company changes.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sidings.cpmodels.site.legs import B
from sidings.cpmodels.site.packing import Packed
from sidings.cpmodels.site.problem import NONE
from sidings.cpmodels.site.writing import Draft
from sidings.scenarios.site import Join, SitePlan, Split

# The company in which a piece comes to a track or leaves it. The C++ has the same numbers.
WITH_SOURCE, ALONE, WITH_SINK = range(3)

Work = tuple[int, int, int, int, int, Sequence[int]]
"""A service: its company, its chore, its facility, its begin, its end and its staff."""

Journey = tuple[int, int, int, Sequence[tuple[int, int, int, int, int, int, int, Sequence[Work]]]]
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
        driver: Who drove it there, or NONE.
        services: Those that it gets there, in order of time.
    """

    leg: int
    begin: int
    since: int
    until: int
    comes: int
    goes: int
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
        for first, size, sink, _ in journeys:
            own = range(first, first + size)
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
            if visit.leg != NONE and company[visit.comes][0] == own[0]:
                span = visit.begin, visit.since
                self._draft.move(span, company[visit.comes], visit.leg, visit.driver)
            if visit.comes == WITH_SOURCE and visit.goes != WITH_SOURCE:
                free = self._split(number, own, free)
            for work in visit.services:
                if company[work[0]][0] == own[0]:
                    self._serve(company[work[0]], work)
                free = work[4]
            if visit.goes == WITH_SINK and visit.comes != WITH_SINK:
                self._ready_to_join.setdefault(sink, []).append(free)

    def plan(self) -> SitePlan:
        """Add the joins and the departures, and return the plan."""
        for sink, times in self._ready_to_join.items():
            units = self._units_of[sink]
            time = (len(times) - 1) * max(self._problem.units[u].couple for u in units)
            self._draft.regroup(Join, (max(times), max(times) + time), units)
        for sink in sorted(self._units_of.keys() - {NONE}):
            self._draft.depart(sink, self._units_of[sink], self._departures[sink])
        return self._draft.plan()

    def _split(self, source: int, own: range, begin: int) -> int:
        """Split a source from the front, piece by piece, and return when all are apart.

        The splits are written when its first piece comes here.
        """
        pieces = self._pieces_of[source]
        time = max(self._problem.units[u].split for piece in pieces for u in piece)
        if own == pieces[0]:
            front_first = pieces if self._packed.sources[source].came_by == B else pieces[::-1]
            for place, piece in enumerate(front_first[:-1]):
                self._draft.regroup(
                    Split, (begin + place * time, begin + (place + 1) * time), piece
                )
        return begin + time * (len(pieces) - 1)

    def _serve(self, train: Sequence[int], work: Work) -> None:
        """Write a service, for those units of a train that have its chore."""
        _, number, facility, begin, end, crew = work
        chores = self._packed.numbered_chores
        chore = chores.listed[number]
        units = [u for u in train if number in chores.of_unit[u]]
        task = self._problem.task_names.index(chore.name)
        self._draft.service((begin, end), units, task, facility, crew[: len(chore.skills)])
