"""Bounds a repeating plan by a flow in which spare units may ride on trips.

Call one unit of each train and of each portion its *leader*, and the others *riders*. A coupling
turns one leader into a rider, and an uncoupling turns one back. Each trip needs one leader, and
takes riders up to its most units. Leaders and riders each have a network of their own, in which
coupling takes no time and no train needs time by length. Only leaders pay the prices for a portion.

Every plan is a flow in these networks with as many units and no more cost, so the best flow is a
bound. It need not be a plan, because a rider may go on without its leader. It treats all types as
one, so with several it bounds only the units. With one, its trains usually make the best plan too.
The method is our own.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from datetime import timedelta

from attrs import evolve

from sidings.cpmodels.diagrams.domains import Blocks, Choice, only
from sidings.cpmodels.diagrams.graph import Graph
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.routing import cheapest_flow
from sidings.cpmodels.diagrams.timeline import Node
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.diagrams import DiagramsScenario, Station

_UNIT = (0,)

_PRICED_ARCS = 5
"""The most arcs with a price on one way: an uncoupling, two to connect, a coupling and a ride."""

_End = tuple[int, bool]
"""A trip, and whether it is arriving."""


def bound_by_riding(job: DiagramsJob) -> None:
    """Raise the bounds and offer rosters, if the problem is one that this flow is a bound for."""
    problem = job.problem
    if not problem.period or problem.nights:
        return
    flow = _Flow(problem, job.control)
    if not flow.solve():
        return
    job.prove_units(flow.units, flow.units)
    # An incomplete list may lack the very trains that the flow would take.
    if job.incumbent.is_decided or len(problem.type_costs) > 1 or not all(problem.has_all_trains):
        return
    for choices in dict.fromkeys(flow.choices()):
        job.route_and_offer(choices)
        # With more units than the flow's, a plan might cost less than the flow does.
        if flow.is_exact and job.state.score and job.most_units == flow.units:
            job.incumbent.prove(flow.cost)
        if job.incumbent.is_decided:
            return


class _Flow:
    """The two networks as one, and their best flow.

    Attributes:
        units: How many the flow needs.
        cost: Its cost, if there is one type.
        is_exact: Whether no price had to be rounded to find it.
    """

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._control = problem, control
        self._most = list(map(problem.most_units, range(len(problem.trips))))
        self._leading = Problem(_eased(problem.scenario))
        singles = [only(_in_singles(self._leading, *each)) for each in enumerate(self._most)]
        self._graph = Graph(self._leading, singles, control)
        self._supplies = Counter[int]()
        self._points = 0
        """The cost that every plan has, and once the flow is solved its whole cost."""
        self._fewest: list[int] = []
        self._rides: dict[int, int] = {}
        """By trip, the arc for the riders beyond its fewest units."""
        self._operations: dict[_End, int] = {}
        """The arc for the couplings or uncouplings at an end, beyond those that it must have."""
        self._flows: Sequence[int] = ()
        self.units, self.cost, self.is_exact = 0, 0.0, False
        riders = self._add_riders()
        for option in control.each(self._graph.options):
            self._add_end((option.trip, option.arriving), option.nodes, riders)
        for trip in control.each(range(len(self._most))):
            self._add_trip(trip, riders)

    def solve(self) -> bool:
        """Find the best flow, and return whether it runs every trip."""
        graph, supplies = self._graph, self._supplies
        self._flows, self.is_exact = cheapest_flow(
            graph, graph.arcs, supplies, self._control, _PRICED_ARCS
        )
        for (tail, head, price), flow in zip(graph.arcs, self._flows, strict=True):
            supplies[tail] -= flow
            supplies[head] += flow
            self._points += price * flow
        self.units = sum(self._flows[arc] * periods for arc, periods in graph.periods.items())
        self.cost = (self._points + self.units * self._leading.type_costs[0]) / self._leading.scale
        return not any(supplies.values())

    def choices(self) -> Iterator[tuple[Choice, ...]]:
        """The flow's trains with its portions, then in single units, and then without riders."""
        sizes = [
            size + (self._flows[self._rides[trip]] if trip in self._rides else 0)
            for trip, size in enumerate(self._fewest)
        ]
        yield tuple(
            Choice(_UNIT * size, *(self._blocks((trip, end), size) for end in (False, True)))
            for trip, size in enumerate(sizes)
        )
        for own in (sizes, self._fewest):
            yield tuple(_in_singles(self._problem, *each) for each in enumerate(own))

    def _blocks(self, end: _End, units: int) -> Blocks:
        """As many blocks as the flow has leaders at an end. All but the last are single units."""
        extra = self._flows[self._operations[end]] if end in self._operations else 0
        singles = min(units, max(1, self._pins(end)) + extra) - 1
        return (*[_UNIT] * singles, _UNIT * (units - singles))

    def _pins(self, end: _End) -> int:
        return len(self._problem.required.get(end, ()))

    def _add_riders(self) -> dict[_End, int]:
        """Add the riders' network, and return its node at each end of a trip that may have any."""
        problem, graph = self._problem, self._graph
        riding = Problem(_for_riders(self._leading.scenario))
        domains = [only(_in_singles(riding, 0, 1)) if most > 1 else {} for most in self._most]
        own, first = Graph(riding, domains, self._control), len(graph.nodes)
        graph.nodes += own.nodes
        finer = self._leading.scale // riding.scale
        for arc, (tail, head, cost) in enumerate(self._control.each(own.arcs)):
            graph.add_arc(first + tail, first + head, cost * finer, own.periods.get(arc, 0))
        nodes = {(each.trip, each.arriving): first + each.nodes[0] for each in own.options}
        for before, after in sorted(problem.through):
            if (before, True) in nodes and (after, False) in nodes:
                periods = problem.fewest_periods(before, after)
                graph.add_arc(nodes[before, True], nodes[after, False], 0, periods)
        return nodes

    def _add_end(self, end: _End, leaders: Sequence[int], riders: dict[_End, int]) -> None:
        """Give an end its leaders: one, or one for each required connection. More may couple.

        The first of the `leaders` are the nodes of the required connections. The others are one.
        """
        (trip, arriving), price = end, self._leading.coupling
        sign, needed = 1 if arriving else -1, leaders[: max(1, self._pins(end))]
        for node in needed:
            self._supplies[node] += sign
        if end not in riders:
            return
        self._supplies[riders[end]] -= sign * (len(needed) - 1)
        self._points += price * (len(needed) - 1)
        if len(leaders) > len(needed) and self._problem.may_couple(trip, arriving):
            self._operations[end] = len(self._graph.arcs)
            tail, head = (riders[end], leaders[-1])[::sign]
            self._graph.add_arc(tail, head, price)

    def _add_trip(self, trip: int, riders: dict[_End, int]) -> None:
        """Let a trip take its riders from its departure to its arrival."""
        ends = (trip, False), (trip, True)
        fewest = max(self._problem.fewest_units(trip), *map(self._pins, ends))
        price, spare = self._leading.running_cost(trip, _UNIT), self._most[trip] - fewest
        self._fewest.append(fewest)
        self._points += fewest * price
        if ends[0] not in riders:
            return
        departure, arrival = (riders[end] for end in ends)
        self._supplies[departure] -= fewest - 1
        self._supplies[arrival] += fewest - 1
        if spare > 0:
            # Arcs have no limits. So each spare place is a demand, met either by a rider that comes
            # to the departure, or by the rider that would otherwise go on from the arrival.
            places = self._graph.add_node(Node(_UNIT))
            self._supplies[arrival] += spare
            self._supplies[places] = -spare
            self._rides[trip] = len(self._graph.arcs)
            self._graph.add_arc(departure, places, price)
            self._graph.add_arc(arrival, places)


def _in_singles(problem: Problem, trip: int, units: int) -> Choice:
    """A train of so many units, which is divided into single ones wherever it may be."""
    train = _UNIT * units
    sides = (
        (_UNIT,) * units if problem.may_couple(trip, end) else (train,) for end in (False, True)
    )
    return Choice(train, *sides)


def _eased(scenario: DiagramsScenario) -> DiagramsScenario:
    """The scenario in which a unit's connections do not depend on the rest of its train."""
    instant = timedelta(0)
    return evolve(
        scenario,
        couple_time=instant,
        uncouple_time=instant,
        stations=list(map(Station, scenario.station_named)),
        length_turnarounds=(),
    )


def _for_riders(scenario: DiagramsScenario) -> DiagramsScenario:
    """The scenario without what only leaders heed: required connections, and portions' prices."""
    return evolve(
        scenario,
        connections=[each for each in scenario.connections if each.rule == "banned"],
        costs=evolve(scenario.costs, short_turn=0),
        empty_runs=[evolve(run, cost=0) for run in scenario.empty_runs],
    )
