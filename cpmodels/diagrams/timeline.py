"""The nodes and arcs of a network, and the chains of departures in which its blocks wait.

graph.py builds the network of a problem from these parts.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Collection, Sequence
from functools import cached_property
from typing import NamedTuple

from sidings.cpmodels.diagrams.problem import Problem
from sidings.cpmodels.diagrams.stands import Stand
from sidings.cpmodels.runtime.compositions import Composition

Need = Callable[[Stand], int]
"""Says how much time to allow for a stand."""


class End(NamedTuple):
    """A node at one end of a trip, with the time that its train needs there.

    The stand is that of the trip's run so many `periods` after the one in the timetable.
    """

    node: int
    stand: Stand
    trip: int
    periods: int = 0


class Node(NamedTuple):
    """What is known of the blocks that pass a node.

    Attributes:
        block: Their kind.
        station: Where they are counted at night; None if that depends on where they go on to.
        night: The first night for which they have not been counted on the way here.
        is_visit: Whether they are on a visit to that station.
    """

    block: Composition
    station: str | None = None
    night: int = 0
    is_visit: bool = False


class Network:
    """Nodes and arcs. Each arc joins two nodes for the same kind of block.

    Attributes:
        problem: The problem.
        nodes: The nodes, by their numbers.
        arcs: The tail, the head and the cost for one block, of each arc.
        periods: By the number of an arc, how many periods later it leads, if that is not 0.
    """

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self.nodes: list[Node] = []
        self.arcs: list[tuple[int, int, int]] = []
        self.periods: dict[int, int] = {}

    def add_node(self, node: Node) -> int:
        """Add a node, and return its number."""
        self.nodes.append(node)
        return len(self.nodes) - 1

    def add_arc(self, tail: int, head: int, cost: int = 0, periods: int = 0) -> None:
        """Add an arc."""
        if periods:
            self.periods[len(self.arcs)] = periods
        self.arcs.append((tail, head, cost))

    def night_of(self, stand: Stand) -> int:
        """The first night at or after an arrival or a departure; 0 if nights do not matter."""
        return self.problem.nights.number(stand.time) if self.problem.nights else 0


class Timeline:
    """A chain of departures. A block that enters it may take any from there on.

    The departures are in the order of when a block must be there for them, and are known by their
    *positions* in it. With a period the chain is a ring, and the positions go on round it without
    end: each time round, they stand for the same trips a period later.
    """

    def __init__(self, network: Network, kind: Node, departures: Sequence[End], need: Need) -> None:
        """Make a timeline whose nodes are all like `kind`, apart from their nights."""
        self._network, self._kind, self._need = network, kind, need
        self._period = network.problem.period if departures else 0
        self._dawn = network.problem.dawn
        if self._period:
            departures = [
                self._later(end, -((self._due(end) - self._dawn) // self._period))
                for end in departures
            ]
        self._ends = sorted(departures, key=self._due)
        self._times = list(map(self._due, self._ends))
        self._entries: dict[int, int] = {}
        self._spans: dict[tuple[int, int], int] = {}

    def __getitem__(self, position: int) -> End:
        periods, index = self._split(position)
        return self._later(self._ends[index], periods)

    def has(self, position: int) -> bool:
        """Whether there is a departure at a position."""
        return bool(self._period) or position < len(self._ends)

    def due(self, position: int) -> int:
        """When a block must be there for the departure at a position."""
        return self._due(self[position])

    def position(self, time: int) -> int:
        """The position of the first departure that a block can make if it is there at a time."""
        periods = (time - self._dawn) // self._period if self._period else 0
        return periods * len(self._ends) + bisect_left(self._times, time - periods * self._period)

    def first_of_all(self, arrival: Stand, fits: Callable[[Stand, Stand], bool]) -> int:
        """The position from which every departure `fits` an arrival.

        All those fit that leave time for both trains' needs in turn. Some just before may fit too,
        since the two trains share their turn.
        """
        position = self.position(arrival.time + self._need(arrival))
        while position and fits(arrival, self[position - 1].stand):
            position -= 1
        return position

    @cached_property
    def longest_need(self) -> int:
        """The most time that any of its departures needs."""
        return max((self._need(end.stand) for end in self._ends), default=0)

    def entry(self, index: int) -> int:
        """The node before a departure, or with -1 after the last. It is made when first needed."""
        index = len(self._ends) if index < 0 else index
        if index not in self._entries:
            self._entries[index] = self._node(index)
        return self._entries[index]

    def enter(self, node: int, position: int, cost: int, banned: Collection[int] = ()) -> None:
        """Lead from a node to all departures from a position on, but those of the banned trips."""
        periods, index = self._split(position)
        gaps = sorted(gap for trip in banned for gap in self._indices.get(trip, ()))
        if not self._period:
            gaps = [gap for gap in gaps if gap >= index]
        if not gaps:
            self._network.add_arc(node, self.entry(index), cost, periods)
        elif self._period:
            self._fan_out(node, index, len(self._ends), gaps, cost, periods)
            self._fan_out(node, 0, index, gaps, cost, periods + 1)
        else:
            self._fan_out(node, index, gaps[-1], gaps, cost, 0)
            self._network.add_arc(node, self.entry(gaps[-1] + 1), cost)

    def close(self) -> None:
        """Add the arcs along the chain and to its departures. Nothing may enter it later."""
        network, node = self._network, None
        first = self.entry(0) if self._period and self._entries else None
        for index in range(len(self._ends) + 1):
            entry = self._entries.get(index)
            if entry is not None:
                if node is not None:
                    network.add_arc(node, entry)
                node = entry
            if node is not None and index < len(self._ends):
                network.add_arc(node, self._ends[index].node, 0, self._ends[index].periods)
        if node is not None and first is not None and node != first:
            network.add_arc(node, first, 0, 1)

    @cached_property
    def _indices(self) -> dict[int, list[int]]:
        """Where in the chain each trip's departures are."""
        indices = defaultdict(list)
        for index, end in enumerate(self._ends):
            indices[end.trip].append(index)
        return indices

    def _fan_out(
        self, node: int, first: int, stop: int, gaps: Sequence[int], cost: int, periods: int
    ) -> None:
        """Lead from a node to the departures in a range, except for the gaps, by a few spans."""
        for gap in [*(gap for gap in gaps if first <= gap < stop), stop]:
            while first < gap:
                size = 1
                while first % (2 * size) == 0 and first + 2 * size <= gap:
                    size *= 2
                self._network.add_arc(node, self._span(first, size), cost, periods)
                first += size
            first = gap + 1

    def _span(self, first: int, size: int) -> int:
        """A node that leads to just so many departures. These nodes form a binary tree."""
        if (first, size) not in self._spans:
            node = self._spans[first, size] = self._node(first)
            if size == 1:
                self._network.add_arc(node, self._ends[first].node, 0, self._ends[first].periods)
            for half in (first, first + size // 2) if size > 1 else ():
                self._network.add_arc(node, self._span(half, size // 2))
        return self._spans[first, size]

    def _node(self, index: int) -> int:
        network, node = self._network, self._kind
        if nights := network.problem.nights:
            is_last = index == len(self._ends)
            night = nights.stop if is_last else network.night_of(self._ends[index].stand)
            node = node._replace(night=night)
        return network.add_node(node)

    def _split(self, position: int) -> tuple[int, int]:
        """How often a position has gone round the ring, and where in the chain it is."""
        return divmod(position, len(self._ends)) if self._period else (0, position)

    def _due(self, end: End) -> int:
        return end.stand.time - self._need(end.stand)

    def _later(self, end: End, periods: int) -> End:
        if not periods:
            return end
        stand = end.stand._replace(time=end.stand.time + periods * self._period)
        return End(end.node, stand, end.trip, end.periods + periods)
