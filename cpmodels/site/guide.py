"""Read an earlier plan as hints for the compiled search.

The search routes every train itself, and prefers the moves, services and staff that the hints give.
So the plan may be of any shape, or even invalid: what does not fit is simply planned anew.
"""

from collections.abc import Sequence
from typing import NamedTuple

from sidings.cpmodels.site.chores import Chores
from sidings.cpmodels.site.legs import A
from sidings.cpmodels.site.problem import NONE, Problem
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Arrive, Depart, Move, Service, SitePlan


class OldMove(NamedTuple):
    """A move that a unit makes in the guide.

    Attributes:
        leg: The number of its leg.
        begin: When it begins.
        size: How many units move together.
        driver: The number of its driver, or NONE.
        is_ride: Whether those units neither come nor go in one train.
    """

    leg: int
    begin: int
    size: int
    driver: int
    is_ride: bool


class OldService(NamedTuple):
    """A service that a unit gets in the guide."""

    chore: int
    facility: int
    begin: int
    staff: Sequence[int]


class Guide:
    """An earlier plan in the solver's numbers.

    Attributes:
        moves: For each unit, its moves in order of time.
        services: For each unit, its services.
        sink_of: For each unit, the departure that takes it, or NONE.
        times: By name, when each train comes or goes for which the plan gives a time.
    """

    def __init__(self, problem: Problem, chores: Chores, plan: SitePlan) -> None:
        self._problem = problem
        scenario = problem.scenario
        self.moves: list[list[OldMove]] = [[] for _ in problem.units]
        self.services: list[list[OldService]] = [[] for _ in problem.units]
        self.sink_of = [NONE] * len(problem.units)
        self.times: dict[str, int] = {}
        units, people = _numbers(problem.ids), _numbers([each.name for each in scenario.staff])
        facilities = _numbers([each.name for each in scenario.facilities])
        sinks = _numbers([each.name for each in scenario.departures])
        legs = {route: number for number, route in enumerate(problem.network.routes)}
        # The departures come first, because they tell which moves are rides.
        for action in sorted(plan.actions, key=lambda each: not isinstance(each, Depart)):
            own = [units[unit] for unit in action.units or () if unit in units]
            if isinstance(action, Arrive | Depart) and action.time is not None:
                self.times[action.train] = seconds(action.time)
            for u in own:
                if isinstance(action, Depart):
                    self.sink_of[u] = sinks.get(action.train, NONE)
                elif isinstance(action, Move) and action.route in legs:
                    driver = people.get(action.driver or "", NONE)
                    leg, begin = legs[action.route], seconds(action.time)
                    self.moves[u].append(OldMove(leg, begin, len(own), driver, self._is_ride(own)))
                elif isinstance(action, Service) and action.facility in facilities:
                    staff = [people[name] for name in action.staff if name in people]
                    self.services[u] += [
                        OldService(chore, facilities[action.facility], seconds(action.time), staff)
                        for chore in chores.of_unit[u]
                        if chores.listed[chore].name == action.task
                    ]
        for moves in self.moves:
            moves.sort(key=lambda move: move.begin)

    def matching(
        self, may_fill: Sequence[Sequence[bool]], may_stay: Sequence[bool]
    ) -> list[int] | None:
        """The legal matching that is most like the guide's: for each unit a slot, or NONE.

        None if there is no legal matching.
        """
        # Imported late, so that validating a plan never loads OR-Tools.
        from ortools.graph.python.linear_sum_assignment import SimpleLinearSumAssignment

        problem, assignment = self._problem, SimpleLinearSumAssignment()
        units, slots, wanted = len(problem.units), len(problem.slots), self._wanted_slots()
        for u, row in enumerate(may_fill):
            # Each unit that stays takes one of the places that are numbered after the slots.
            places = [s for s, may in enumerate(row) if may] + [*range(slots, units)] * may_stay[u]
            if not places:
                return None
            for place in places:
                sink = problem.sink_of[place] if place < slots else NONE
                cost = 0 if place == wanted.get(u) else 1 if sink == self.sink_of[u] else 3
                assignment.add_arc_with_cost(u, place, cost)
        if assignment.num_nodes() != units or assignment.solve() != assignment.OPTIMAL:
            return None
        mates = map(assignment.right_mate, range(units))
        return [place if place < slots else NONE for place in mates]

    def _is_ride(self, units: Sequence[int]) -> bool:
        """Whether some units are of several sources, and do not all depart in one train."""
        sinks = {self.sink_of[u] for u in units}
        is_one_departure = len(sinks) == 1 and NONE not in sinks
        return len({self._problem.units[u].source for u in units}) > 1 and not is_one_departure

    def _wanted_slots(self) -> dict[int, int]:
        """The slot that each unit fills in the guide, as far as that can be told."""
        problem = self._problem
        lines: dict[tuple[int, int], list[int]] = {}
        for u in sorted(range(len(problem.units)), key=self._rank):
            source = problem.sources[problem.units[u].source]
            track = problem.legs[self.moves[u][-1].leg].goal if self.moves[u] else source.track
            lines.setdefault((self.sink_of[u], track), []).append(u)
        wanted: dict[int, int] = {}
        for number, sink in sorted(enumerate(problem.sinks), key=lambda each: each[1].position):
            own = NONE if sink.side == NONE else number
            types = [kind.name for kind in sink.types]
            for (taker, track), line in lines.items():
                if taker != own or sink.track not in (NONE, track):
                    continue
                there = [problem.scenario.fleet[unit].type.name for unit in problem.named(line)]
                firsts = (n for n in range(len(line)) if there[n : n + sink.size] == types)
                if (first := next(firsts, None)) is not None:
                    wanted |= zip(line[first:], sink.members, strict=False)
                    del line[first : first + sink.size]
                    break
        return wanted

    def _rank(self, u: int) -> list[int]:
        """A key that orders the units on one track from its A end, after their last moves.

        Who came later stands nearer to the end by which it came. Units that came together stand as
        they did on the track before, or the other way round.
        """
        problem, key, way = self._problem, [], 1
        for move in reversed(self.moves[u]):
            leg = problem.legs[move.leg]
            key.append(way * (-1 if leg.into == A else 1) * (2 * move.begin + 2))
            way *= -1 if leg.out == leg.into else 1
        source = problem.sources[problem.units[u].source]
        comes = 0 if source.side == NONE else 2 * self.times.get(source.name, source.time) + 1
        return [*key, way * (-1 if source.side == A else 1) * comes, way * u]


def _numbers(names: Sequence[str]) -> dict[str, int]:
    """The place of each name in a list."""
    return {name: number for number, name in enumerate(names)}
