"""The network of a recovery. Beside its timelines, it has arcs that each stand for one connection.

A path through a timeline does not tell which trips it connects. So each old connection gets arcs
of its own, on which a model can count the units that keep it. So does each way to begin a day,
and each way on from a trip whose units have failed or moved. A trip that has left is reached by
the arcs of its old connections alone.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from itertools import product

from sidings.cpmodels.diagrams.domains import Domain
from sidings.cpmodels.diagrams.graph import Graph, Group
from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem
from sidings.cpmodels.diagrams.timeline import End, Need, Node
from sidings.cpmodels.runtime.compositions import Composition
from sidings.cpmodels.runtime.control import Control

_Route = tuple[int | None, int | None, int, str | None]
"""A link without its block."""


class RecoveryGraph(Graph):
    """The network for some domains.

    Attributes:
        links: The connection that an arc stands for, by the arc's number.
        sources: The nodes at which blocks begin their day.
        sinks: The nodes at which they end it.
    """

    problem: RecoveryProblem

    def __init__(
        self,
        problem: RecoveryProblem,
        domains: Sequence[Domain],
        control: Control,
        most_arcs: float,
        settled: Sequence[Link] = (),
    ) -> None:
        """Build the network. An end of a trip that has `settled` links can make no new ones."""
        self._settled = settled
        self._closed = {end for k in settled for end in ((k.before, True), (k.after, False))}
        self.links: dict[int, Link] = {}
        self._outside: tuple[dict[Node, int], dict[Node, int]] = {}, {}
        super().__init__(problem, domains, control, most_arcs)
        self.sources = list(self._outside[False].values())
        self.sinks = [*self._outside[True].values(), *(each.last for each in self.day_ends)]

    def pools(self) -> list[str | None]:
        """The pool of each node. No arc leads from one pool to another, if the plan repeats."""
        trips, pools = self.problem.trips, list[str | None]([None] * len(self.nodes))
        reached = [(node, trips[each.trip].pool) for each in self.options for node in each.nodes]
        heads = defaultdict(list)
        for tail, head, _ in self.arcs if any(pool for _, pool in reached) else ():
            heads[tail].append(head)
        while reached:
            node, pools[node] = reached.pop()
            reached += ((head, pools[node]) for head in heads.pop(node, ()))
        return pools

    def _connect_required(self) -> None:
        """Add the arcs of the pinned blocks."""
        for (before, after), (departures, arrivals) in self._pinned.items():
            periods = self.problem.fewest_periods(before, after)
            self._add_route((before, after, periods, None), arrivals, departures)

    def _connect(self, pool_of: Callable[[int], Hashable]) -> None:
        """Add the arcs of single connections, and then timelines for the trips that may use any."""
        problem = self.problem
        ends: dict[tuple[int | None, bool], list[End]] = defaultdict(list)
        for arriving in (False, True):
            for end in self._free[arriving]:
                ends[end.trip, arriving].append(end)
        for route in dict.fromkeys(self._control.each(self._routes())):
            self._add_route(route, ends[route[0], True], ends[route[1], False])
        for arriving, is_apart in ((False, problem.has_left), (True, problem.is_restricted)):
            own = (end for end in self._free[arriving] if (end.trip, arriving) not in self._closed)
            self._free[arriving][:] = [end for end in own if not is_apart[end.trip]]
        super()._connect(pool_of)

    def _connect_between(self, group: Group, need: Need, surcharge: int) -> None:
        super()._connect_between(self._held(group), need, surcharge)

    def _connect_through(self, group: Group, yard: str, need: Need, surcharge: int) -> None:
        super()._connect_through(self._held(group), yard, need, surcharge)

    def _held(self, group: Group) -> Group:
        """A group whose blocks cannot set off before the moment of the recovery."""
        held, at = self.problem.held, self.problem.at
        arrivals = {
            station: [e._replace(stand=held(e.stand, at)) if e.stand.time < at else e for e in ends]
            for station, ends in group.arrivals.items()
        }
        return group._replace(arrivals=arrivals)

    def _routes(self) -> Iterator[_Route]:
        """The connections that get arcs of their own. Some come more than once."""
        problem = self.problem
        yield from (
            (k.before, k.after, k.periods, k.yard) for k in (*problem.wanted, *self._settled)
        )
        if problem.period:
            return
        yards = [None, *(problem.nights.yards if problem.nights else ())]
        coming = [trip for trip, has_left in enumerate(problem.has_left) if not has_left]
        coming = [trip for trip in coming if (trip, False) not in self._closed]
        onward = [
            (t, yard) for t, yard in product(coming, yards) if yard != problem.trips[t].origin
        ]
        yield from ((None, trip, 0, yard) for trip, yard in onward)
        for trip in (trip for trip, limited in enumerate(problem.is_restricted) if limited):
            yield from ((trip, None, 0, yard) for yard in yards)
            places = {place for _, place in problem.available.get(trip, ())}
            for after, yard in onward if places else ():
                if problem.place_of(Link(trip, after, (), 0, yard)) in places:
                    yield trip, after, 0, yard

    def _add_route(self, route: _Route, arrivals: Iterable[End], departures: Iterable[End]) -> None:
        """Add an arc for each pair of ends between which a block can make a connection."""
        self._check()
        before, after, periods, yard = route
        sides: list[dict[Composition, list[End]]] = [defaultdict(list), defaultdict(list)]
        for side, ends in zip(sides, (arrivals, departures), strict=True):
            for end in ends:
                side[self.nodes[end.node].block].append(end)
        for block in sides[before is None]:
            link = Link(before, after, block, periods, yard)
            tails = [None] if before is None else sides[0][block]
            heads = [None] if after is None else sides[1].get(block, ())
            for tail, head in product(tails, heads):
                self._add_link(link, tail, head)

    def _add_link(self, link: Link, arrival: End | None, departure: End | None) -> None:
        """Add the arc of a link, if the rules allow it."""
        problem, nights = self.problem, self.problem.nights
        cost = problem.link_cost(link, arrival and arrival.stand, departure and departure.stand)
        if cost is None or (link.yard and not (nights and link.yard in nights.yards)):
            return
        waiting = Node(link.block, problem.waits_at(link), is_visit=link.yard is not None)
        tail = arrival.node if arrival else self._day_end(waiting, False)
        head = departure.node if departure else self._day_end(waiting, True)
        if arrival and departure and link.yard:
            assert nights is not None
            night = self.nodes[tail].night
            if nights.time(night) >= departure.stand.time + link.periods * problem.period:
                return
            visit = self.add_node(waiting._replace(night=night))
            self.add_arc(tail, visit)
            tail = visit
        self.links[len(self.arcs)] = link
        self.add_arc(tail, head, cost, link.periods)

    def _day_end(self, waiting: Node, is_last: bool) -> int:
        """The node at which blocks begin or end their day. It is made when first needed."""
        if nights := self.problem.nights:
            waiting = waiting._replace(night=nights.stop if is_last else nights.first)
        if waiting not in self._outside[is_last]:
            self._outside[is_last][waiting] = self.add_node(waiting)
        return self._outside[is_last][waiting]
