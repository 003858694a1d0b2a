"""The trips' choices and the flow of blocks as one mixed-integer programme.

Each option has a binary variable. A trip takes one train, with one way to gather it and one to part
it. A parting puts its blocks into the network of graph.py, a gathering takes its blocks out, and
flow is conserved at every node. The units used are the blocks that begin their day, or with a
period those that pass into the next one. Where stabling is limited, a row for each station and
night adds up the blocks that wait there.

Every plan within the domains is a solution at its own cost, and every solution gives a plan that
costs no more. So with complete domains the optimum is the scenario's. The model is our own: Lin et
al. (2018), section 4, count couplings by fixed charges on arcs, which choosing the blocks makes
needless.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from sidings.cpmodels.backends.mip import INFINITY, ONE, Program, Terms, plus
from sidings.cpmodels.diagrams.domains import Choice, Domain
from sidings.cpmodels.diagrams.graph import Graph, Option
from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.diagrams.routing import roster_of, supplies_of
from sidings.cpmodels.diagrams.timeline import Node
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

MOST_ARCS = 350_000
"""The size of the largest network. More proves larger days, but a solve could pass 2 GB."""


_Sides = tuple[list[Option], list[Option]]
"""One train's options: its gatherings, and its partings."""


class Objective(NamedTuple):
    """What a model minimises, and within what limit.

    Attributes:
        unit: The weight of each unit used.
        cost: The weight of the cost.
        excess: The weight of each unit beyond the fleet; None forbids them.
        most_units: The most units in all.
        is_exact: Whether all costs count. Otherwise the graph is rough, and so smaller.
    """

    unit: float = 0
    cost: float = 0
    excess: float | None = None
    most_units: float = INFINITY
    is_exact: bool = False


class Model:
    """The programme for some domains. Building it raises TooLarge if the network is too large."""

    def __init__(
        self, problem: Problem, domains: Sequence[Domain], objective: Objective, control: Control
    ) -> None:
        self.program = Program()
        self.options: list[tuple[Option, int]] = []
        """Every option, with its variable."""
        self.counts: list[int] = []
        """The variables for the units of each type."""
        self._problem = problem
        self._objective = objective
        self._control = control
        self._weight_a_point = objective.cost / problem.scale
        # HiGHS searches far better when every variable has an upper bound.
        self._most = min(
            objective.most_units, sum(max(map(len, domain), default=0) for domain in domains)
        )
        self.flows: dict[int, int] = {}
        """The variable of each arc that has one."""
        self._day_ends: list[tuple[int, int, int]] = []
        """Each node where days begin or end, with a variable for that, and 1 or -1."""
        graph = self._graph = self._network(domains)
        balances: dict[int, Terms] = defaultdict(list)
        merged = self._add_arcs(graph, balances)
        self._add_choices(graph.options)
        for option, variable in control.each(self.options):
            for node in option.nodes:
                balances[merged.get(node, node)].append((variable, 1 if option.arriving else -1))
        self._add_fleet(graph, balances)
        self._add_nights(graph)
        for terms in balances.values():
            control.check()
            self.program.row(0, terms, 0)

    def _network(self, domains: Sequence[Domain]) -> Graph:
        """The network whose flow is modelled."""
        is_rough = not self._objective.is_exact
        return Graph(self._problem, domains, self._control, MOST_ARCS, is_rough)

    @property
    def _has_whole_flows(self) -> bool:
        """Whether flows must be declared whole. Rows for the nights make it more than a flow."""
        return self._problem.nights is not None

    def choices(self, values: Sequence[float]) -> list[Choice]:
        """Each trip's choice in a solution; if that has fractions, the one with the largest."""
        choices = []
        weight = {id(option): values[variable] for option, variable in self.options}
        for options in _by_trip(option for option, _ in self.options):
            sides = max(options.values(), key=lambda ends: sum(weight[id(o)] for o in ends[0]))
            gathering, parting = (max(side, key=lambda o: weight[id(o)]) for side in sides)
            choices.append(Choice(gathering.train, gathering.blocks, parting.blocks))
        return choices

    def roster(self, values: Sequence[float]) -> Roster | None:
        """The roster of a solution in whole numbers. The model must have whole flows."""
        taken = [option for option, variable in self.options if values[variable] > 0.5]
        supplies = supplies_of(taken)
        for node, variable, sign in self._day_ends:
            supplies[node] += sign * round(values[variable])
        flows = [round(values[self.flows[arc]]) for arc in range(len(self._graph.arcs))]
        return roster_of(self._graph, taken, flows, supplies, self._control)

    def hint(self, choices: Sequence[Choice]) -> list[float]:
        """Some choices as a start for HiGHS, which works out the variables left at a fraction."""
        values = [1.0, *[0.5] * (len(self.program.costs) - 1)]
        for option, variable in self.options:
            train, *sides = choices[option.trip]
            values[variable] = float(
                (option.train, option.blocks) == (train, sides[option.arriving])
            )
        return values

    def _add_arcs(self, graph: Graph, balances: dict[int, Terms]) -> dict[int, int]:
        """Add a variable for each arc's flow to the balances of its nodes.

        An end of a trip with only one arc, which is free, needs neither that variable nor a row. It
        is merged into the arc's other node. The result has that node for each such end.
        """
        degrees = Counter(node for tail, head, _ in graph.arcs for node in (tail, head))
        is_whole, merged = self._has_whole_flows, {}
        for arc, (tail, head, cost) in enumerate(self._control.each(graph.arcs)):
            end, other = (tail, head) if tail < graph.ends else (head, tail)
            is_free = not (cost or is_whole or arc in graph.periods)
            if is_free and end < graph.ends <= other and degrees[end] == 1:
                merged[end] = other
            else:
                price = cost * self._weight_a_point
                variable = self.flows[arc] = self.program.variable(price, self._most, is_whole)
                balances[tail].append((variable, -1))
                balances[head].append((variable, 1))
        return merged

    def _add_choices(self, options: Iterable[Option]) -> None:
        """Give each trip one train, and that train one gathering and one parting."""
        problem, program = self._problem, self.program
        for trains in self._control.each(_by_trip(self._control.each(options))):
            taken: Terms = []
            for train, (gatherings, partings) in trains.items():
                running = problem.running_cost(gatherings[0].trip, train)
                sides = sorted((gatherings, partings), key=len)
                many = [self._add_option(option, running) for option in sides[1]]
                if len(sides[0]) == 1 == len(many):
                    # With one way at each end, a single variable stands for both.
                    self.options.append((sides[0][0], many[0]))
                    program.costs[many[0]] += self._operating(sides[0][0])
                else:
                    few = [self._add_option(option, 0) for option in sides[0]]
                    program.equal([(v, 1) for v in many], [(v, 1) for v in few])
                taken += ((variable, 1) for variable in many)
            program.row(1, taken, 1)

    def _add_option(self, option: Option, running: int) -> int:
        """Add an option's variable, which costs its operations and `running` points more."""
        variable = self.program.binary(running * self._weight_a_point + self._operating(option))
        self.options.append((option, variable))
        return variable

    def _operating(self, option: Option) -> float:
        """What an option's couplings or uncouplings add to the objective."""
        return self._problem.coupling * (len(option.blocks) - 1) * self._weight_a_point

    def _add_fleet(self, graph: Graph, balances: dict[int, Terms]) -> None:
        """Let blocks begin and end their day at every station, and count and limit the units."""
        problem, program, objective = self._problem, self.program, self._objective
        starting: dict[int, Terms] = defaultdict(list)
        for block, first, last in graph.day_ends:
            # With whole numbers of blocks at the start, the flow can be whole too.
            variable = program.variable(0, self._most, integer=True)
            self._day_ends += (first, variable, 1), (last, program.variable(0, self._most), -1)
            for unit_type in block:
                starting[unit_type].append((variable, 1))
        for node, variable, sign in self._day_ends:
            balances[node].append((variable, sign))
        for arc, periods in graph.periods.items():
            for unit_type in graph.nodes[graph.arcs[arc][0]].block:
                starting[unit_type].append((self.flows[arc], periods))
        # A block passes periods on its way into a timeline, once round it, and on its way out.
        passes = 1 + 2 * max(graph.periods.values(), default=0)
        most = min(objective.most_units, self._most * passes)
        for unit_type, terms in starting.items():
            price = objective.unit + problem.type_costs[unit_type] * self._weight_a_point
            self.counts.append(program.variable(price, most, integer=True))
            count = (self.counts[-1], 1)
            program.equal(terms, [count])
            if unit_type in problem.fleet:
                beyond = (
                    []
                    if objective.excess is None
                    else [(program.variable(objective.excess, most), 1.0)]
                )
                program.at_most([count], [(ONE, problem.fleet[unit_type]), *beyond])
        if objective.most_units < INFINITY:
            program.row(-INFINITY, plus(self.counts), objective.most_units)

    def _add_nights(self, graph: Graph) -> None:
        """Keep the blocks at each station within its room, on every night."""
        if (nights := self._problem.nights) is None:
            return
        rows: dict[tuple[str, int], Terms] = defaultdict(list)

        def count(variable: int, one: Node, other: Node, periods: int = 0) -> None:
            if (station := one.station or other.station or "") in nights.room:
                for night, length in nights.taken(one.block, one.night, other.night, periods):
                    rows[station, night].append((variable, length))

        for arc, (tail, head, _) in enumerate(self._control.each(graph.arcs)):
            count(self.flows[arc], graph.nodes[tail], graph.nodes[head], graph.periods.get(arc, 0))
        for number, variable, sign in self._day_ends:
            node = graph.nodes[number]
            if sign > 0:
                count(variable, node._replace(night=nights.first), node)
            else:
                count(variable, node, node._replace(night=nights.stop))
        for (station, _), terms in rows.items():
            self.program.row(-INFINITY, terms, nights.room[station])


def _by_trip(options: Iterable[Option]) -> Iterable[dict[Composition, _Sides]]:
    """For each trip, its options by train."""
    trips: dict[int, dict[Composition, _Sides]] = defaultdict(dict)
    for option in options:
        trips[option.trip].setdefault(option.train, ([], []))[option.arriving].append(option)
    return trips.values()
