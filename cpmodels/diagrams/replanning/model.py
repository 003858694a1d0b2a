"""The ordinary model of diagrams, with the units at hand, the past, and a count of the changes.

Every valid plan within the domains is a solution with its own score. A solution may send a block
through a timeline along an old connection, which then counts as broken though the plan makes it.
So the plan of a solution scores no worse, and with complete domains the optimum is the recovery's.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from sidings.cpmodels.backends.mip import INFINITY, ONE, Terms, minus, plus
from sidings.cpmodels.diagrams.domains import Domain
from sidings.cpmodels.diagrams.graph import Graph
from sidings.cpmodels.diagrams.model import MOST_ARCS, Model, Objective
from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.replanning.network import RecoveryGraph
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem, Stock
from sidings.cpmodels.runtime.control import Control
from sidings.scenarios.core.values import seconds


class RecoveryModel(Model):
    """The programme for some domains. All its variables are whole numbers, and it has no objective.

    Attributes:
        keys: An expression for each key of the objective. The cost is not in points.
    """

    _problem: RecoveryProblem
    _graph: RecoveryGraph

    def __init__(
        self,
        problem: RecoveryProblem,
        domains: Sequence[Domain],
        control: Control,
        settled: Sequence[Link] = (),
    ) -> None:
        self._extra, self._settled = ONE, settled
        super().__init__(problem, domains, Objective(cost=1, is_exact=True), control)
        program, costs = self.program, list(enumerate(self.program.costs))
        self._keep_to_the_units_left()
        changes = [(ONE, problem.wanted.total()), *plus(self._kept(), -1)]
        self.keys: list[Terms] = [
            [(self._extra, 1)],
            changes,
            plus(self.counts),
            [(variable, cost) for variable, cost in costs if cost],
        ]
        program.clear_costs()

    @property
    def _has_whole_flows(self) -> bool:
        return True

    def _network(self, domains: Sequence[Domain]) -> Graph:
        return RecoveryGraph(self._problem, domains, self._control, MOST_ARCS, self._settled)

    def _add_fleet(self, graph: Graph, balances: dict[int, Terms]) -> None:
        """Let blocks begin and end their day, and count the units: all, and the extra ones."""
        problem, program = self._problem, self.program
        for nodes, sign in ((self._graph.sources, 1), (self._graph.sinks, -1)):
            for node in nodes:
                variable = program.variable(0, self._most, integer=True)
                self._day_ends.append((node, variable, sign))
                balances[node].append((variable, sign))
        most = self._most * (1 + 2 * max(graph.periods.values(), default=0))
        by_type: dict[int, Terms] = defaultdict(list)
        by_kind: dict[Stock, list[tuple[int, int, int]]] = defaultdict(list)
        for kind, departs, variable, times in self._units():
            by_type[kind[0]].append((variable, times))
            by_kind[kind].append((departs, variable, times))
        for unit_type, terms in by_type.items():
            price = problem.type_costs[unit_type] * self._weight_a_point
            count = program.variable(price, min(most, problem.fleet.get(unit_type, most)), True)
            self.counts.append(count)
            program.equal(terms, [(count, 1)])
        beyond = [program.variable(0, most, integer=True) for _ in by_kind]
        for variable, (kind, own) in zip(beyond, by_kind.items(), strict=True):
            for until, at_hand in problem.limits(kind):
                used: Terms = [(flow, times) for departs, flow, times in own if departs < until]
                program.at_most(used, [(ONE, at_hand), (variable, 1)])
        self._extra = program.variable(0, most, integer=True)
        program.at_most(plus(beyond), [(ONE, problem.recovery.spare), (self._extra, 1)])

    def _units(self) -> Iterator[tuple[Stock, int, int, int]]:
        """Where units are counted: their kind, their first departure, a flow, and a multiplier."""
        problem, graph = self._problem, self._graph
        pools = graph.pools() if problem.period else []
        for arc, periods in graph.periods.items():
            tail = graph.arcs[arc][0]
            for unit_type in graph.nodes[tail].block:
                yield (unit_type, pools[tail], None), 0, self.flows[arc], periods
        for arc, link in graph.links.items():
            if link.before is None and link.after is not None:
                departs = seconds(problem.trips[link.after].departs)
                for unit_type in link.block:
                    yield problem.stock_of(link, unit_type), departs, self.flows[arc], 1

    def _kept(self) -> Iterator[int]:
        """Add a variable for the units that keep each old connection. In the past, all must."""
        problem, program = self._problem, self.program
        making: dict[Link, Terms] = defaultdict(list)
        for arc, link in self._control.each(self._graph.links.items()):
            for unit_type in link.block:
                if (way := link._replace(block=(unit_type,))) in problem.wanted:
                    making[way].append((self.flows[arc], 1))
        for way, units in self._control.each(problem.wanted.items()):
            kept = program.variable(0, units, integer=True)
            program.lower[kept] = units * problem.is_past(way)
            program.row(0, making[way] + minus([(kept, 1)]), INFINITY)
            yield kept

    def _keep_to_the_units_left(self) -> None:
        """Let a failed unit run no further trip, and one that has moved go on from where it is."""
        problem = self._problem
        going: dict[tuple[int, int, str | None], Terms] = defaultdict(list)
        for arc, link in self._graph.links.items():
            trip = link.before
            if trip is None or link.after is None or problem.is_past(link):
                continue
            for unit_type in link.block if problem.is_restricted[trip] else ():
                going[trip, unit_type, problem.place_of(link)].append((self.flows[arc], 1))
        for (trip, unit_type, place), terms in going.items():
            self.program.row(0, terms, problem.available.get(trip, Counter())[unit_type, place])
