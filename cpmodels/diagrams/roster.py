"""The solver's form of a plan: the portions between trips, and the choices and cost that follow.

The cost is counted here in whole points, so the incumbent's score never rests on a model's floating
point. A roster's maker must keep the rules of trains and connections, and the replay has the last
word.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from sidings.cpmodels.diagrams.domains import Blocks, Choice
from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.diagrams.rotation import Lineup, by_type, duties, links_of, plan_of
from sidings.cpmodels.diagrams.stands import Stand
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.diagrams import DiagramsPlan

Day = tuple[int, Sequence[int]]
"""A unit's type and its trips."""


class Roster:
    """How every trip gets its units, and where they go on to.

    Attributes:
        links: The portions.
        sides: For each trip, the portions that it is gathered from, and those it is parted into.
        choices: Each trip's train, with the blocks of those portions.
        used: The number of units of each type.
        excess: The units beyond the fleet. Only a roster without any is a plan.
        cost: The cost in points.
        lineups: The order of the units in each train, once that has been planned.
        conflicts: The trips that turned out to have no right order. With any, it is not a plan.
    """

    def __init__(self, problem: Problem, links: Iterable[Link], control: Control) -> None:
        """Make a roster. Links that differ only in their blocks become one portion."""
        self.problem = problem
        portions: dict[Link, list[int]] = defaultdict(list)
        for before, after, block, periods, yard in control.each(links):
            portions[Link(before, after, (), periods, yard)] += block
        self.links = [way._replace(block=tuple(sorted(units))) for way, units in portions.items()]
        self.sides: list[tuple[list[Link], list[Link]]] = [([], []) for _ in problem.trips]
        self.used = Counter[int]()
        for link in control.each(self.links):
            if link.before is not None:
                self.sides[link.before][True].append(link)
            if link.after is not None:
                self.sides[link.after][False].append(link)
            # A unit is counted where it begins its day, or each time it passes into a new period.
            if times := 1 if link.before is None else link.periods:
                self.used.update(link.block * times)
        self.choices = [
            Choice(
                tuple(sorted(unit for link in sides[False] for unit in link.block)),
                self._blocks(trip, False),
                self._blocks(trip, True),
            )
            for trip, sides in enumerate(control.each(self.sides))
        ]
        self.excess = sum(max(0, self.used[each] - most) for each, most in problem.fleet.items())
        self.cost = sum(problem.type_costs[each] * count for each, count in self.used.items())
        for trip, (train, gathering, parting) in enumerate(control.each(self.choices)):
            self.cost += problem.running_cost(trip, train)
            self.cost += problem.coupling * (len(gathering) + len(parting) - 2)
        for link in control.each(self.links):
            stands = self._stand(link.before, True), self._stand(link.after, False)
            cost = problem.link_cost(link, *stands)
            assert cost is not None, f"{link} breaks a rule"
            self.cost += cost
        self.lineups: Sequence[Lineup] | None = None
        self.conflicts: Sequence[int] = ()

    @classmethod
    def from_days(cls, problem: Problem, days: Iterable[Day], control: Control) -> "Roster":
        """The roster of some days that do not repeat, and have no visits."""
        links = (
            Link(before, after, (unit_type,))
            for unit_type, trips in days
            for before, after in pairwise([None, *trips, None])
        )
        return cls(problem, links, control)

    @classmethod
    def from_plan(cls, problem: Problem, plan: DiagramsPlan) -> "Roster":
        """The roster of a valid plan that names every unit's type. No time limit cuts it short."""
        return cls(problem, links_of(problem, plan), Control(math.inf))

    @property
    def units(self) -> int:
        """How many units it uses."""
        return self.used.total()

    @property
    def rank(self) -> tuple[int, int, int]:
        """What rosters are compared by. The least is the best."""
        return self.excess, self.units, self.cost

    @cached_property
    def days(self) -> list[Day]:
        """Each unit's type and trips."""
        found = duties(self.problem, self.lineups or by_type(self.sides))
        return [(duty.type, [trip for trip, _ in duty.seats]) for duty in found]

    @property
    def fits_stabling(self) -> bool:
        """Whether the units fit into the stations on every night."""
        if (nights := self.problem.nights) is None:
            return True
        taken = Counter[tuple[str, int]]()
        for link in self.links:
            arrival, departure = self._stand(link.before, True), self._stand(link.after, False)
            since = nights.number(arrival.time) if arrival else nights.first
            until = nights.number(departure.time) if departure else nights.stop
            station = link.yard or self.problem.stations_of(link)[1]
            for night, length in nights.taken(link.block, since, until, link.periods):
                taken[station, night] += length
        return all(n <= nights.room.get(station, n) for (station, _), n in taken.items())

    def to_plan(self) -> DiagramsPlan:
        """The plan, with the units named D1, D2 and so on."""
        return plan_of(self.problem, self.lineups or by_type(self.sides))

    def _blocks(self, trip: int, arriving: bool) -> Blocks:
        """The blocks at one end of a trip, with the pinned ones first."""
        links = self.sides[trip][arriving]
        pinned = list(self._pinned(trip, arriving))
        free = sorted(link.block for link in links if link not in pinned)
        return (*(link.block for link in pinned), *free)

    def _pinned(self, trip: int, arriving: bool) -> Iterator[Link]:
        """The portions that make the required connections at one end of a trip."""
        for other in self.problem.required.get((trip, arriving), ()):
            pair = (trip, other) if arriving else (other, trip)
            way = (*pair, self.problem.fewest_periods(*pair), None)
            links = self.sides[trip][arriving]
            yield from (k for k in links if (k.before, k.after, k.periods, k.yard) == way)

    def _stand(self, trip: int | None, arriving: bool) -> Stand | None:
        if trip is None:
            return None
        portions = len(self.sides[trip][arriving])
        return self.problem.stands.of(trip, arriving, self.choices[trip].train, portions)
