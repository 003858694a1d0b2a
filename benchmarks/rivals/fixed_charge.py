"""The fixed-charge model of Lin et al. (2018), with an arc for every possible connection.

Units flow on arcs in place of paths, and a trip chooses among its trains, which is the paper's
convex hull. Every dynamic turnaround constraint that could bind is there from the start.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from itertools import permutations

from attrs import frozen

from benchmarks.rivals.mip import Mip, Variable, plus
from sidings import Status
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.diagrams import DiagramsPlan, DiagramsScenario

_NONE = -1  # the other end of a sign-on or sign-off arc
_LOW = -math.inf

Terms = list[tuple[float, Variable]]


@frozen
class Answer:
    plan: DiagramsPlan | None
    is_proven: bool
    """For the paper's objective, which has no price for short turns."""
    least_units: int


def solve(scenario: DiagramsScenario, mip: Mip) -> Answer:
    model = _Model(scenario, mip)
    if (status := mip.solve()) not in (Status.OPTIMAL, Status.FEASIBLE):
        return Answer(None, status is Status.INFEASIBLE, 0)
    roster = Roster.from_days(model.problem, model.days(), Control(math.inf))
    is_proven = status is Status.OPTIMAL
    return Answer(roster.to_plan(), is_proven, roster.units if is_proven else model.least_units())


class _Model:
    def __init__(self, scenario: DiagramsScenario, mip: Mip) -> None:
        self.problem = problem = Problem(scenario)
        problem.list_trains(Control(1e9))
        self._mip = mip
        self._longest = [max(map(len, trains)) for trains in problem.trains]
        self._types = [frozenset().union(*trains) for trains in problem.trains]
        dearest = (
            max(problem.running_cost(t, c) for c in own) for t, own in enumerate(problem.trains)
        )
        self._unit_weight = 1 + sum(dearest) + 2 * problem.coupling * sum(self._longest)
        self._trains = [
            {train: mip.binary(problem.running_cost(trip, train)) for train in trains}
            for trip, trains in enumerate(problem.trains)
        ]
        self._flows: dict[tuple[int, int], dict[int, Variable]] = {}
        self._used: dict[tuple[int, bool], list[Variable]] = defaultdict(list)
        self._through: dict[tuple[int, bool, int], list[Variable]] = defaultdict(list)
        trips = range(len(problem.trips))
        for trip in trips:
            self._add_arc(_NONE, trip)
            self._add_arc(trip, _NONE)
        arcs = [(i, j, gap, self._add_arc(i, j)) for i, j, gap in self._connections()]
        self._operations = {
            (trip, arriving): self._add_end(trip, arriving)
            for trip in trips
            for arriving in (False, True)
        }
        for arc in arcs:
            self._add_turnaround(*arc)
        for each, most in problem.fleet.items():
            starts = (self._flows[_NONE, trip].get(each) for trip in trips)
            mip.row(0, plus(start for start in starts if start is not None), most)

    def least_units(self) -> int:
        return max(0, self._mip.bound() // self._unit_weight)

    def days(self) -> list[tuple[int, list[int]]]:
        days: list[tuple[int, list[int]]] = []
        aboard: dict[tuple[int, int], list[list[int]]] = defaultdict(list)
        arcs = (arc for arc in self._flows if arc[1] != _NONE)
        for before, after in sorted(arcs, key=lambda arc: self.problem.trips[arc[1]].departs):
            for each, flow in self._flows[before, after].items():
                for _ in range(round(flow.solution_value())):
                    if before == _NONE:
                        days.append((each, []))
                    day = days[-1][1] if before == _NONE else aboard[before, each].pop()
                    day.append(after)
                    aboard[after, each].append(day)
        return days

    def _connections(self) -> Iterator[tuple[int, int, int]]:
        """Each with its time, less that of the empty run."""
        problem = self.problem
        for before, after in permutations(range(len(problem.trips)), 2):
            here, arrives, turn, *_ = problem.stands.fixed(before, True)
            there, departs, other_turn, *_ = problem.stands.fixed(after, False)
            run = problem.runs.get((here, there))
            gap = departs - arrives - (run.duration if run else 0)
            needed = turn + other_turn if run else max(turn, other_turn)
            if (
                (run or here == there)
                and gap >= needed
                and self._types[before] & self._types[after]
            ):
                yield before, after, gap

    def _add_arc(self, before: int, after: int) -> Variable:
        problem, mip = self.problem, self._mip
        ends = [
            (trip, arriving) for trip, arriving in ((before, True), (after, False)) if trip >= 0
        ]
        run = problem.runs.get((problem.trips[before].destination, problem.trips[after].origin))
        run = run if len(ends) == 2 else None
        used, most = mip.binary(run.cost if run else 0), min(self._longest[t] for t, _ in ends)
        flows = self._flows[before, after] = {}
        for each in frozenset.intersection(*(self._types[trip] for trip, _ in ends)):
            cost = run.cost_a_car * problem.cars((each,)) if run else 0
            cost += (self._unit_weight + problem.type_costs[each]) * (before == _NONE)
            flows[each] = mip.whole(most, cost)
            for end in ends:
                self._through[*end, each].append(flows[each])
        mip.row(_LOW, [*plus(flows.values()), (-most, used)], 0)
        for end in ends:
            self._used[end].append(used)
        return used

    def _add_end(self, trip: int, arriving: bool) -> Variable:
        """Returns the number of couplings or uncouplings."""
        problem, mip, trains = self.problem, self._mip, self._trains[trip]
        if arriving:
            mip.row(1, plus(trains.values()), 1)
        for each in self._types[trip]:
            aboard: Terms = [(-train.count(each), chosen) for train, chosen in trains.items()]
            mip.row(0, plus(self._through[trip, arriving, each]) + aboard, 0)
        most = (self._longest[trip] - 1) * problem.may_couple(trip, arriving)
        operations = mip.whole(most, problem.coupling)
        mip.row(1, [*plus(self._used[trip, arriving]), (-1, operations)], 1)
        return operations

    def _add_turnaround(self, before: int, after: int, gap: int, used: Variable) -> None:
        """Constraints (8) and (9). Around an empty run, each end's need counts by itself."""
        stands, ends = self.problem.stands, ((before, True), (after, False))
        stations, turns, work, length = [], [], [], []
        for trip, arriving in ends:
            station, when, turn, _, operation = stands.fixed(trip, arriving)
            stations.append(station)
            turns.append(turn)
            most = operation * (self._longest[trip] - 1)
            work.append((turn, [(operation, self._operations[trip, arriving])], most))
            times = [(stands.by_length(station, when, t), z) for t, z in self._trains[trip].items()]
            length.append((0, times, max(time for time, _ in times)))
        if stations[0] == stations[1]:
            rows = [(max(turns), work[0][1] + work[1][1], work[0][2] + work[1][2])]
            for _, times, _ in length:
                if too_long := [chosen for time, chosen in times if time > gap]:
                    self._mip.row(_LOW, plus([used, *too_long]), 1)
        else:
            pairs = ((a, b) for a in (work[0], length[0]) for b in (work[1], length[1]))
            rows = [(a[0] + b[0], a[1] + b[1], a[2] + b[2]) for a, b in pairs]
        for fixed, terms, most in rows:
            if (excess := fixed + most - gap) > 0:
                self._mip.row(_LOW, [*terms, (excess, used)], most)
