"""Writes a roster down as a plan whose units keep their old names and, where they can, their work.

A roster does not tell units of one type apart. Where several share a train, each is led on to its
own old connection. A unit that has already run a trip keeps its name, and the other diagrams get
the names of the old ones that begin as they do, or else that they are most like.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import count

from attrs import evolve

from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.rotation import Lineup, Rider, by_type, duties, plan_of
from sidings.scenarios.diagrams import Composition, Diagram, DiagramsPlan, UnitAtHand


def to_plan(problem: RecoveryProblem, roster: Roster) -> DiagramsPlan:
    """The plan of a roster that keeps the past."""
    follower = _Follower(problem)
    lineups = follower.lineups(roster.lineups or by_type(roster.sides))
    plan = plan_of(problem, lineups)
    names, firsts = {}, {}
    for diagram, duty in zip(plan.diagrams, duties(problem, lineups), strict=False):
        trip, place = duty.seats[0]
        firsts[diagram.unit] = rider = lineups[trip][False][place]
        if problem.has_left[trip]:
            names[diagram.unit] = follower.units[rider]
    _name_the_rest(problem, plan.diagrams, firsts, names)
    order = {diagram.unit: number for number, diagram in enumerate(problem.recovery.diagrams)}
    diagrams = [evolve(d, unit=names[d.unit], next=names.get(d.next or "")) for d in plan.diagrams]
    return DiagramsPlan(
        diagrams=sorted(diagrams, key=lambda diagram: order.get(diagram.unit, len(order))),
        compositions=[Composition(c.trip, [names[u] for u in c.units]) for c in plan.compositions],
    )


class _Follower:
    """Follows the old plan's units through a roster, trip by trip.

    Attributes:
        units: The old diagram whose work each rider is doing, if there is one.
    """

    def __init__(self, problem: RecoveryProblem) -> None:
        self.units: dict[Rider, str] = {}
        self._problem = problem
        self._takers: dict[Link, list[str]] = defaultdict(list)
        for unit, way in problem.old_ways:
            self._takers[way].append(unit)
        self._on_trip: dict[tuple[int | None, int], list[str]] = defaultdict(list)
        for unit, way in problem.old_ways:
            self._on_trip[way.before, way.block[0]].append(unit)

    def lineups(self, lineups: Sequence[Lineup]) -> list[Lineup]:
        """The lineups, with the riders that go on from each trip in the seats that suit them.

        If the order of units is planned, they are in those seats already.
        """
        problem = self._problem
        found, trips = list(lineups), problem.trips
        for trip in sorted(range(len(trips)), key=lambda trip: trips[trip].departs):
            coming, going = lineups[trip]
            units = self._units_in(trip, coming)
            if problem.scenario.reorder_time is None:
                going = self._onward(trip, coming, units, going)
            elif problem.has_left[trip] and trip in problem.old_trains:
                coming = [coming[units.index(unit)] for unit in problem.old_trains[trip]]
                units = list(problem.old_trains[trip])
            found[trip] = coming, going
            for rider, unit in zip(going, units, strict=True):
                if unit and not rider.link.periods:
                    self.units[rider] = unit
        return found

    def _units_in(self, trip: int, coming: Sequence[Rider]) -> list[str | None]:
        """The old diagram of each seat. A newcomer takes over from a unit that is not there."""
        for rider in coming:
            if rider.link.before is None and (takers := self._takers[_way(rider)]):
                self.units[rider] = takers.pop(0)
        units = [self.units.get(rider) for rider in coming]
        for seat, rider in enumerate(coming):
            own = self._on_trip[trip, rider.type]
            if units[seat] not in own and not self._problem.has_left[trip]:
                units[seat] = next((unit for unit in own if unit not in units), None)
        return units

    def _onward(
        self,
        trip: int,
        coming: Sequence[Rider],
        units: Sequence[str | None],
        going: Sequence[Rider],
    ) -> list[Rider]:
        """The rider that goes on from each seat."""
        problem, left, seated = self._problem, list(going), dict[int, Rider]()
        has_left = problem.has_left[trip]

        def can_take(unit: str, rider: Rider) -> bool:
            # The places of units that end their day are given last, as a failed one may need any.
            return has_left and rider.link.after is not None and problem.can_be(unit, rider)

        def keeps(unit: str, rider: Rider) -> bool:
            return problem.is_own_way(unit, rider) and (not has_left or can_take(unit, rider))

        for suits in (keeps, can_take, lambda unit, rider: True):
            for seat, unit in enumerate(units):
                own = (r for r in left if r.type == coming[seat].type and suits(unit or "", r))
                if seat not in seated and (rider := next(own, None)):
                    left.remove(seated.setdefault(seat, rider))
        return [seated[seat] for seat in range(len(coming))]


def _way(rider: Rider) -> Link:
    """A rider's link, for it alone."""
    return rider.link._replace(block=(rider.type,))


def _name_the_rest(
    problem: RecoveryProblem,
    diagrams: Sequence[Diagram],
    firsts: Mapping[str, Rider],
    names: dict[str, str],
) -> None:
    """Add the other diagrams to `names`. `firsts` has the rider with which each begins."""
    recovery, taken = problem.recovery, {*names.values(), *problem.failed}
    free = {unit.name: unit for unit in recovery.units if unit.name not in taken}
    runners = defaultdict(list)
    for old in (old for old in recovery.diagrams if old.unit in free):
        for trip in old.trips:
            runners[trip].append(old.unit)

    def suits(diagram: Diagram, unit: UnitAtHand) -> bool:
        if (rider := firsts.get(diagram.unit)) is None:
            return diagram.type == unit.type
        kind = problem.type_numbers[unit.type], unit.pool, unit.station
        departs = problem.scenario.trip_named[diagram.trips[0]].departs
        return kind == problem.stock_of(rider.link, rider.type) and unit.since <= departs

    shared = Counter(
        (number, unit)
        for number, each in enumerate(diagrams)
        for t in each.trips
        for unit in runners[t]
    )
    began = {old.unit: old.trips[:1] for old in recovery.diagrams}
    likeliest = (pair for pair, _ in shared.most_common())
    for number, unit in sorted(likeliest, key=lambda p: diagrams[p[0]].trips[:1] != began[p[1]]):
        diagram = diagrams[number]
        if diagram.unit not in names and unit in free and suits(diagram, free[unit]):
            names[diagram.unit] = free.pop(unit).name
    fresh = _new_names(
        {*taken, *(u.name for u in recovery.units), *(d.unit for d in recovery.diagrams)}
    )
    for diagram in (diagram for diagram in diagrams if diagram.unit not in names):
        name = next((name for name, unit in free.items() if suits(diagram, unit)), None)
        names[diagram.unit] = free.pop(name).name if name else next(fresh)


def _new_names(taken: set[str]) -> Iterator[str]:
    return (name for number in count(1) if (name := f"X{number}") not in taken)
