"""The ways for blocks to get from arrivals to departures, as a network.

An arc for every possible connection, as in Lin et al. (2018), section 3.1, would make the size
quadratic. Here most connections go through *timelines*: chains of nodes, one for each station and
kind of block, in which a block waits for any later departure. An arrival enters where every later
departure suits it. Only the tight connections before that, where the two trains' needs decide, have
arcs of their own. So the size is nearly linear. This construction is our own.

The network is exact. There is a path from an arrival to a departure just if the rules allow that
connection, and the cheapest path costs what the connection does. Dearer paths do no harm, since
costs are minimised. With a period, the arcs of a path also say how many periods later it leads.
"""

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import pairwise, product
from operator import attrgetter
from typing import NamedTuple, TypeVar

from sidings.cpmodels.diagrams.domains import Blocks, Domain
from sidings.cpmodels.diagrams.problem import NO_RUN, Link, Problem, Run
from sidings.cpmodels.diagrams.stands import Stand, is_possible, is_short
from sidings.cpmodels.diagrams.timeline import End, Need, Network, Node, Timeline
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

_MOST_SHORT_ARCS = 6
"""The most short turns from one arrival that get arcs of their own.

Beyond it they go through a second timeline, which saves arcs but adds a node for each entry.
"""

_LEAST: Need = attrgetter("least")
_COMFORTABLE: Need = attrgetter("comfortable")

_Key = TypeVar("_Key", bound=Hashable)


class TooLarge(Exception):
    """The graph has more arcs than it was allowed."""


class Option(NamedTuple):
    """One way to gather or part one train of a trip.

    Attributes:
        trip: The trip's number.
        arriving: Whether this is the parting at its arrival, and not the gathering at its
            departure.
        train: The train.
        blocks: Its blocks.
        nodes: The node at which each of those arrives or departs.
    """

    trip: int
    arriving: bool
    train: Composition
    blocks: Blocks
    nodes: list[int]


class DayEnds(NamedTuple):
    """The nodes at which the blocks of one kind begin and end their day at one station."""

    block: Composition
    first: int
    last: int


class Group(NamedTuple):
    """The ends of trips between which one kind of block may pass, by their stations."""

    block: Composition
    departures: dict[str, list[End]]
    arrivals: dict[str, list[End]]


class Graph(Network):
    """The network for some domains, one for each trip.

    Attributes:
        ends: How many nodes are at the ends of trips. Those have the lowest numbers.
        options: Every way to gather or part a train.
        day_ends: Where blocks may enter and leave the network. With a period there are none.
    """

    def __init__(
        self,
        problem: Problem,
        domains: Sequence[Domain],
        control: Control,
        most_arcs: float = math.inf,
        is_rough: bool = False,
    ) -> None:
        """Build the network. Raises TooLarge if it gets more than `most_arcs` arcs.

        A rough graph is smaller, because it does not charge for a short turn around an empty run.
        It has the same connections and never overstates a cost, so bounds from it still hold.
        """
        super().__init__(problem)
        self.options: list[Option] = []
        self.day_ends: list[DayEnds] = []
        self._control = control
        self._most_arcs = most_arcs
        self._needs = [(_LEAST if is_rough else _COMFORTABLE, 0)]
        """The stands around an empty run, each with its surcharge."""
        if problem.wants_longer_turns and not is_rough:
            self._needs.append((_LEAST, problem.short_turn))
        self._free: tuple[list[End], list[End]] = [], []
        self._pinned: dict[tuple[int, int], tuple[list[End], list[End]]] = {}
        for trip, domain in enumerate(domains):
            self._check()
            self._add_ends(trip, False, domain)
            self._add_ends(trip, True, domain)
        self.ends = len(self.nodes)
        self._connect_required()
        self._connect(lambda trip: problem.trips[trip].pool)

    def add_lines(self) -> None:
        """Add a second path for each connection between two trips of the same line."""
        trips = self.problem.trips
        self._connect(lambda trip: (trips[trip].pool, trips[trip].line))

    def _check(self) -> None:
        self._control.check()
        if len(self.arcs) > self._most_arcs:
            raise TooLarge

    def _add_ends(self, trip: int, arriving: bool, domain: Domain) -> None:
        """Add the options at one end of a trip. Like blocks with equal stands share a node."""
        problem, nodes = self.problem, dict[tuple[Composition, Stand, int | None], int]()
        station = None if arriving else problem.trips[trip].origin
        partners = problem.required.get((trip, arriving), ())
        for train, ways in domain.items():
            for blocks in ways.partings if arriving else ways.gatherings:
                stand, own = problem.stands.of(trip, arriving, train, len(blocks)), []
                for index, block in enumerate(blocks):
                    partner = partners[index] if index < len(partners) else None
                    if (block, stand, partner) not in nodes:
                        node = self.add_node(Node(block, station, self.night_of(stand)))
                        nodes[block, stand, partner], sides = node, self._free
                        if partner is not None:
                            pair = (trip, partner) if arriving else (partner, trip)
                            sides = self._pinned.setdefault(pair, ([], []))
                        sides[arriving].append(End(node, stand, trip))
                    own.append(nodes[block, stand, partner])
                self.options.append(Option(trip, arriving, train, blocks, own))

    def _connect_required(self) -> None:
        """Add the arcs of the pinned blocks. Each can only go to the trip that it is pinned to."""
        for (before, after), (departures, arrivals) in self._pinned.items():
            self._check()
            periods = self.problem.fewest_periods(before, after)
            for arrival, departure in product(arrivals, departures):
                block = self.nodes[arrival.node].block
                if block == self.nodes[departure.node].block:
                    link = Link(before, after, block, periods)
                    cost = self.problem.link_cost(link, arrival.stand, departure.stand)
                    if cost is not None:
                        self.add_arc(arrival.node, departure.node, cost, periods)

    def _connect(self, pool_of: Callable[[int], Hashable]) -> None:
        """Add the connections of the other blocks, between the trips of each pool."""
        groups: dict[Hashable, Group] = {}
        for arriving, ends in enumerate(self._free):
            for end in self._control.each(ends):
                block, trip = self.nodes[end.node].block, self.problem.trips[end.trip]
                key = block, pool_of(end.trip)
                if key not in groups:
                    groups[key] = Group(block, {}, {})
                side = groups[key].arrivals if arriving else groups[key].departures
                side.setdefault(trip.destination if arriving else trip.origin, []).append(end)
        for group in groups.values():
            for station in group.arrivals | group.departures:
                self._connect_within(group, station)
            for need, surcharge in self._needs:
                self._connect_between(group, need, surcharge)
                for yard in self.problem.nights.yards if self.problem.nights else ():
                    self._connect_through(group, yard, need, surcharge)

    def _connect_within(self, group: Group, station: str) -> None:
        """Add the connections that stay at a station, in one platform or by a run to another."""
        problem, kind = self.problem, Node(group.block, station)
        arrivals = _by(lambda e: problem.platform(e.trip, True), group.arrivals.get(station, ()))
        departures = _by(
            lambda e: problem.platform(e.trip, False), group.departures.get(station, ())
        )
        for platform in arrivals | departures:
            suited = (own for own in arrivals if None in (own, platform) or own == platform)
            turning = [end for own in suited for end in arrivals[own]]
            self._turn(kind, turning, departures.get(platform, []))
        if (run := problem.runs.get((station, station))) is None:
            return
        for need, surcharge in self._needs:
            lines = {p: Timeline(self, kind, own, need) for p, own in departures.items() if p}
            for platform in filter(None, arrivals):
                onward = [(line, run) for other, line in lines.items() if other != platform]
                self._run_empty([(arrivals[platform], NO_RUN)], onward, need, surcharge)
            for line in lines.values():
                line.close()

    def _turn(self, kind: Node, arrivals: Sequence[End], departures: Sequence[End]) -> None:
        """Connect some arrivals with some departures that need no empty run."""
        price = self.problem.short_turn
        line, hurried = Timeline(self, kind, departures, _COMFORTABLE), None
        longest_desirable = max((end.stand.desirable for end in departures), default=0)
        for node, stand, trip, _ in arrivals if departures or not self.problem.period else ():
            self._check()
            banned = self.problem.banned.get(trip, frozenset())
            free = line.first_of_all(stand, _is_comfortable)
            line.enter(node, free, 0, banned)
            nearby = (line[p] for p in range(line.position(stand.time - longest_desirable), free))
            tight = [e for e in nearby if is_possible(stand, e.stand) and e.trip not in banned]
            if sum(is_short(stand, end.stand) for end in tight) > _MOST_SHORT_ARCS:
                # A second timeline, which charges for a short turn, reaches most of them.
                hurried = hurried or Timeline(self, kind, departures, _LEAST)
                first = hurried.first_of_all(stand, is_possible)
                hurried.enter(node, first, price, banned)
                beyond = hurried.due(first) if hurried.has(first) else math.inf
                # Arcs are left for those that it misses, and for those that are not short.
                tight = [
                    end
                    for end in tight
                    if end.stand.time - end.stand.least <= beyond or not is_short(stand, end.stand)
                ]
            for end in tight:
                self.add_arc(node, end.node, price * is_short(stand, end.stand), end.periods)
        if not self.problem.period:
            self.day_ends.append(DayEnds(kind.block, line.entry(0), line.entry(-1)))
        for each in filter(None, (line, hurried)):
            each.close()

    def _connect_between(self, group: Group, need: Need, surcharge: int) -> None:
        """Add the empty runs from one station to another."""
        lines: dict[str, Timeline] = {}
        for origin, arrivals in group.arrivals.items():
            onward = []
            for station, run in self.problem.runs_from[origin].items():
                if station != origin and station in group.departures:
                    if station not in lines:
                        kind = Node(group.block, station)
                        lines[station] = Timeline(self, kind, group.departures[station], need)
                    onward.append((lines[station], run))
            self._run_empty([(arrivals, NO_RUN)], onward, need, surcharge)
        for line in self._control.each(lines.values()):
            line.close()

    def _connect_through(self, group: Group, yard: str, need: Need, surcharge: int) -> None:
        """Add the visits to a station for the night.

        A block that leaves from that station is counted there anyway, so it needs no visit.
        """
        problem, kind = self.problem, Node(group.block, yard, is_visit=True)
        ways_in = ((ends, problem.leg(origin, yard)) for origin, ends in group.arrivals.items())
        onward = [
            (Timeline(self, kind, group.departures[station], need), run)
            for station, run in problem.runs_from[yard].items()
            if station != yard and station in group.departures
        ]
        last = None
        if problem.nights and not problem.period and not surcharge:
            first = self.add_node(kind._replace(night=problem.nights.first))
            last = self.add_node(kind._replace(night=problem.nights.stop))
            self.day_ends.append(DayEnds(group.block, first, last))
            for line, run in onward:
                line.enter(first, 0, run.price(problem.cars(group.block)))
        leaving = [(ends, run) for ends, run in ways_in if run]
        self._run_empty(leaving, onward, need, surcharge, yard, last)
        for line, _ in onward:
            line.close()

    def _run_empty(
        self,
        leaving: Sequence[tuple[Sequence[End], Run]],
        onward: Sequence[tuple[Timeline, Run]],
        need: Need,
        surcharge: int,
        yard: str | None = None,
        day_end: int | None = None,
    ) -> None:
        """Lead from some arrivals, each by its run to a `yard`, and by runs into some timelines.

        An empty run has a stand of its own at each end, so it needs no tight arcs. The arrivals
        wait in a chain of *exits*, from which each run leads into its timeline. Arrivals share a
        chain only if they come before the same night and have the same bans.
        """
        if not leaving or (not onward and day_end is None):
            return
        problem, block = self.problem, self.nodes[leaving[0][0][0].node].block
        cars = problem.cars(block)
        chains: dict[tuple[int, frozenset[int]], list[tuple[int, int, int]]] = defaultdict(list)
        for ends, run in leaving:
            for node, stand, trip, _ in ends:
                chain = chains[self.nodes[node].night, problem.banned.get(trip, frozenset())]
                chain.append((stand.time + need(stand) + run.duration, node, run.price(cars)))
        for (night, banned), ready in chains.items():
            ready.sort()
            kind, exits = Node(block, yard, night, yard is not None), dict[int, int]()
            # A visit must last beyond the night.
            after = problem.nights.time(night) if yard and problem.nights else None
            for line, run in onward:
                self._check()
                least = 0 if after is None else line.position(after - line.longest_need)
                # Of the arrivals that first reach the same departure, only the last needs an arc.
                last = {
                    max(least, line.position(time + run.duration)): index
                    for index, (time, _, _) in enumerate(ready)
                }
                for position, index in last.items():
                    if line.has(position):
                        if index not in exits:
                            exits[index] = self.add_node(kind)
                        cost = run.price(cars) + surcharge
                        self._enter_after(line, exits[index], position, cost, banned, after)
            if day_end is not None:
                if len(ready) - 1 not in exits:
                    exits[len(ready) - 1] = self.add_node(kind)
                self.add_arc(exits[len(ready) - 1], day_end)
            # Chain the exits, and lead every arrival to the first that it can use.
            order = sorted(exits)
            self.arcs += ((exits[one], exits[other], 0) for one, other in pairwise(order))
            for index, (_, node, cost) in enumerate(ready[: order[-1] + 1] if order else ()):
                self.add_arc(node, exits[order[bisect_left(order, index)]], cost)

    def _enter_after(
        self,
        line: Timeline,
        node: int,
        position: int,
        cost: int,
        banned: frozenset[int],
        after: int | None,
    ) -> None:
        """Enter a timeline, but only for the trips that depart `after` a time, if there is one."""
        safe = position if after is None else max(position, line.position(after + 1))
        for end in (line[each] for each in range(position, safe)):
            if after is not None and end.stand.time > after and end.trip not in banned:
                self.add_arc(node, end.node, cost, end.periods)
        if line.has(safe):
            line.enter(node, safe, cost, banned)


def _is_comfortable(arrival: Stand, departure: Stand) -> bool:
    return is_possible(arrival, departure) and not is_short(arrival, departure)


def _by(key: Callable[[End], _Key], ends: Iterable[End]) -> dict[_Key, list[End]]:
    """Some ends, sorted into lists by a key."""
    lists: dict[_Key, list[End]] = {}
    for end in ends:
        lists.setdefault(key(end), []).append(end)
    return lists
