"""Finds the best connections once every trip's choice is made, by a minimum-cost flow.

Each arriving block is a supply in the network of graph.py, and each departing block a demand. A
demand that is not met takes new units, so a largest flow uses the fewest. Blocks of different kinds
share no node, so that holds for every type at once. Of the largest flows, the cheapest has the
cheapest connections. This is the usual reduction of vehicle scheduling to a flow.

With a period every demand must be met, and the units are those that pass into the next period.
Passing is then made dearer than all else together. The flow knows nothing of the room at night.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from operator import itemgetter
from typing import NamedTuple

from sidings.cpmodels.diagrams.domains import Choice, only
from sidings.cpmodels.diagrams.flow_worker import Arc
from sidings.cpmodels.diagrams.flows import largest_flow
from sidings.cpmodels.diagrams.graph import Graph, Option
from sidings.cpmodels.diagrams.problem import Link, Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.control import Control

_LARGEST_PRODUCT = 2**58
"""The most that a cost times the number of nodes may be. Beyond it, costs are rounded.

More would round less often, but the flow solver could overflow its 64 bits.
"""

_POINT_IN_LINES = 64
"""How many changes of line a point of cost outweighs, when they are minimised together.

More is surer to keep the cost, and nearer to overflowing.
"""


def route(
    problem: Problem, choices: Sequence[Choice], control: Control
) -> tuple[Roster | None, bool]:
    """The best roster for some choices, and whether its cost is sure to be the least for them.

    It always has the fewest units of each type. The cost is in doubt only if prices had to be
    rounded. There is no roster if the choices do not suit the required connections or the period.
    """
    for (trip, arriving), others in problem.required.items():
        if len(choices[trip][1 + arriving]) < len(others):
            return None, True
    graph = Graph(problem, [only(choice) for choice in control.each(choices)], control)
    return _cheapest(graph, graph.arcs, control)


def along_lines(roster: Roster, control: Control) -> Roster:
    """A roster with the same choices that is as good, and whose units change line less often."""
    problem = roster.problem
    if len({trip.line for trip in problem.trips}) < 2:
        return roster
    graph = Graph(problem, [only(choice) for choice in control.each(roster.choices)], control)
    anywhere = len(graph.arcs)
    graph.add_lines()
    arcs = [
        (tail, head, cost * _POINT_IN_LINES + (number < anywhere and tail < graph.ends))
        for number, (tail, head, cost) in enumerate(control.each(graph.arcs))
    ]
    found, _ = _cheapest(graph, arcs, control)
    return found if found and found.rank <= roster.rank and found.fits_stabling else roster


def _cheapest(graph: Graph, arcs: Sequence[Arc], control: Control) -> tuple[Roster | None, bool]:
    """The roster of the best flow at the prices of `arcs`, and whether those were not rounded."""
    supplies = supplies_of(graph.options)
    flows, is_exact = cheapest_flow(graph, arcs, supplies, control)
    return roster_of(graph, graph.options, flows, supplies, control), is_exact


def cheapest_flow(
    graph: Graph,
    arcs: Sequence[Arc],
    supplies: Mapping[int, int],
    control: Control,
    priced: int = 2,
) -> tuple[list[int], bool]:
    """The largest flow that passes the fewest periods, and then costs least at the arcs' prices.

    No block's way may have more than `priced` arcs with a price. The second result is whether the
    prices could be used without rounding.
    """
    dearest = max(map(itemgetter(2), arcs), default=0)
    # A period must outweigh the prices of all blocks' ways together.
    ways = priced * sum(supply for supply in supplies.values() if supply > 0)
    weight = 1 + ways * max(graph.periods.values(), default=0)
    coarseness = 1 + dearest * weight * (len(graph.nodes) + 3) // _LARGEST_PRODUCT
    if coarseness > 1 or graph.periods:
        period, periods = 1 + ways * (dearest // coarseness), graph.periods
        arcs = [
            (tail, head, cost // coarseness + period * periods.get(number, 0))
            for number, (tail, head, cost) in enumerate(control.each(arcs))
        ]
    return largest_flow(arcs, supplies, control), coarseness == 1


def supplies_of(options: Iterable[Option]) -> Counter[int]:
    """The blocks that some options put into each node. It is negative where they take some out."""
    supplies = Counter[int]()
    for option in options:
        for node in option.nodes:
            supplies[node] += 1 if option.arriving else -1
    return supplies


def roster_of(
    graph: Graph,
    options: Sequence[Option],
    flows: Sequence[int],
    supplies: Mapping[int, int],
    control: Control,
) -> Roster | None:
    """The roster of the options that were taken and a flow between them.

    A block that the flow leaves out begins or ends its day. If it may not, there is no roster.
    """
    problem = graph.problem
    trip_at = {node: option.trip for option in options for node in option.nodes}
    left, links = Counter(node for option in options for node in option.nodes), []
    for way, node in control.each(_ways(graph, flows, supplies, trip_at)):
        left.subtract((way.origin, node))
        before, after = trip_at.get(way.origin), trip_at.get(node)
        if (before, after) != (None, None):
            links.append(Link(before, after, graph.nodes[node].block, way.periods, way.yard))
    for trip, arriving, _, blocks, nodes in control.each(options):
        for index, (node, block) in enumerate(zip(nodes, blocks, strict=True)):
            if left[node] > 0:
                if problem.period or index < len(problem.required.get((trip, arriving), ())):
                    return None
                left[node] -= 1
                links.append(Link(trip, None, block) if arriving else Link(None, trip, block))
    return Roster(problem, links, control)


class _Way(NamedTuple):
    """A block's way so far: its first node, the periods that it has passed, and its visit."""

    origin: int
    periods: int = 0
    yard: str | None = None


def _ways(
    graph: Graph, flows: Sequence[int], supplies: Mapping[int, int], trip_at: Mapping[int, int]
) -> Iterator[tuple[_Way, int]]:
    """Split a flow into the ways of single blocks, and yield each with its last node.

    Of the blocks that wait in a timeline, the first to arrive is the first to leave.
    """
    problem = graph.problem

    def arrival(way: _Way) -> int:
        time = problem.stands.fixed(trip_at[way.origin], True)[1] if way.origin in trip_at else -1
        return time - way.periods * problem.period

    onward: dict[int, dict[int, int]] = defaultdict(dict)
    for arc, flow in enumerate(flows):
        if flow:
            onward[graph.arcs[arc][0]][arc] = flow
    present: dict[int, list[_Way]] = defaultdict(list)
    for node in _in_order(graph, onward):
        waiting = present.pop(node, []) + [_Way(node)] * supplies.get(node, 0)
        if graph.nodes[node].is_visit:
            waiting = [way._replace(yard=graph.nodes[node].station) for way in waiting]
        waiting.sort(key=arrival)
        for arc in sorted(onward[node], key=lambda arc: graph.arcs[arc][1] >= graph.ends):
            leaving, periods = waiting[: onward[node][arc]], graph.periods.get(arc)
            del waiting[: len(leaving)]
            if periods:
                leaving = [way._replace(periods=way.periods + periods) for way in leaving]
            present[graph.arcs[arc][1]] += leaving
        if supplies.get(node, 0) < 0:
            yield from ((way, node) for way in waiting)


def _in_order(graph: Graph, onward: Mapping[int, dict[int, int]]) -> list[int]:
    """The nodes of a flow, with each arc's tail before its head. `onward` has the flow by tail.

    A model's solution may have idle units that only go round a timeline. They are taken out.
    """
    while True:
        order = TopologicalSorter[int]()
        for tail, arcs in onward.items():
            for arc in arcs:
                order.add(graph.arcs[arc][1], tail)
        try:
            return list(order.static_order())
        except CycleError as error:
            for tail, head in pairwise(error.args[1]):
                arc = next(arc for arc in onward[tail] if graph.arcs[arc][1] == head)
                onward[tail][arc] -= 1
                if not onward[tail][arc]:
                    del onward[tail][arc]
