"""Bound the moves by counting what must flow between the tracks.

The night is cut into periods where the site is fullest. Within a period there is no time and no
order: units flow between the tracks in trains, each of which costs a move and must fit both of its
tracks. A unit loses a task where a facility does it. At the end of each period the units must fit
their tracks. So this mixed-integer programme sees that the tracks at a facility cannot hold all the
units that need it, and counts the fewest trains that can take the others there and back.

Parking tracks that have the same neighbours and do the same tasks are merged into one, which makes
the programme much smaller. Any valid plan gives a solution with as many moves: count its moves and
services by period. The model is our own.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, combinations, groupby, product
from typing import NamedTuple

from sidings.cpmodels.backends.mip import ONE, Program, Terms, plus
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.bounds.ways import Way, kinships, longest_stays, suits, ways_of
from sidings.cpmodels.site.passages import Passage, Passages
from sidings.cpmodels.site.problem import NONE, Problem, Terminal


class Stock(NamedTuple):
    """Units that this model cannot tell apart.

    Attributes:
        name: The name of their type, and the unit's id if some slot demands it.
        kin: Their kinship; see `kinships`.
        length: Centimetres.
        electric: Whether they need electrified parts.
        due: The numbers of the tasks that they still need.
    """

    name: tuple[str, str]
    kin: int
    length: int
    electric: bool
    due: tuple[int, ...] = ()


def stocks_of(problem: Problem) -> list[Stock]:
    """For each unit, the stock that it belongs to before any service."""
    demanded, fleet = {slot.id for slot in problem.slots}, problem.scenario.fleet
    return [
        Stock(
            (fleet[name].type.name, name if name in demanded else ""),
            kin,
            unit.length,
            unit.electric,
            tuple(sorted(task for task, _ in unit.tasks)),
        )
        for name, unit, kin in zip(problem.ids, problem.units, kinships(problem), strict=True)
    ]


def in_any_state(stocks: Iterable[Stock]) -> list[Stock]:
    """Some stocks, and all that they can become as their tasks are done."""
    return sorted(
        {
            stock._replace(due=due)
            for stock in set(stocks)
            for size in range(len(stock.due) + 1)
            for due in combinations(stock.due, size)
        }
    )


def merged_tracks(problem: Problem, ways: Sequence[Way]) -> list[int]:
    """For each track, the first of those that this model treats as one with it."""
    traits: list[set[object]] = [set() if t.parking else {t.name} for t in problem.tracks]
    for way in ways:
        traits[way.origin].add(("to", way.goal, way.electrified))
        traits[way.goal].add(("from", way.origin, way.electrified))
    for facility in problem.facilities:
        for track in facility.tracks:
            traits[track].update(facility.tasks)
    first: dict[frozenset[object], int] = {}
    return [first.setdefault(frozenset(own), k) for k, own in enumerate(traits)]


def events_of(problem: Problem, passages: Passages) -> tuple[list[Passage], list[int]]:
    """The trains that come and go, and after how many of them each period but the last ends.

    A train that makes no passage counts as one that is made at its own time. If the order of the
    trains is not known, there is only one period.
    """
    delay, events = passages.allowance.seconds, passages.order()
    if events is None:
        events = passages.all + [
            Passage(train, arrives, train.time, train.time + delay)
            for arrives, trains in ((True, problem.sources), (False, problem.sinks))
            for train in trains
            if train.side != NONE and train.track not in passages.lines
        ]
        events.sort(key=lambda each: (each.train.time, not each.arrives))
        if passages.lines or delay:
            return events, []
    spared = passages.spared
    loads = list(accumulate(each.train.length * (1 if each.arrives else -1) for each in events))
    cuts = [e for e, event in enumerate(events[:-1]) if event not in spared]
    if not cuts:
        return events, []
    # The site fills and empties in waves. Cut at the top of each, and at the bottom between two.
    middle = (max(loads) + min(loads)) / 2
    waves = [(is_full, list(own)) for is_full, own in groupby(cuts, lambda e: loads[e] > middle)]
    return events, [
        (max if is_full else min)(own, key=loads.__getitem__) + 1
        for index, (is_full, own) in enumerate(waves)
        if is_full or 0 < index < len(waves) - 1
    ]


def most_variables(problem: Problem, passages: Passages) -> int:
    """About how many variables the programme has. This is quick to work out."""
    ways = ways_of(problem)
    merged = merged_tracks(problem, ways)
    places = len({(merged[way.origin], merged[way.goal]) for way in ways}) + 3 * len(set(merged))
    stocks = sum(2 ** len(stock.due) for stock in set(stocks_of(problem)))
    events, cuts = events_of(problem, passages)
    return (len(cuts) + 1) * places * stocks + len(events) * len(set(merged))


class FlowModel:
    """The programme for all plans within the allowance of some passages.

    Attributes:
        program: Its objective is the number of moves.
    """

    def __init__(self, problem: Problem, passages: Passages, control: Control) -> None:
        self.program = Program()
        self._problem, self._passages = problem, passages
        self._stock_of = stocks_of(problem)
        self._stocks = in_any_state(self._stock_of)
        self._ready = {stock.name: stock for stock in self._stocks if not stock.due}
        # By kinship, the variables that count the moves of its units.
        self._moves_of: dict[int, list[int]] = {stock.kin: [] for stock in self._stocks}
        self._events, self._cuts = events_of(problem, passages)
        self._periods = range(len(self._cuts) + 1)
        self._ways = ways_of(problem)
        self._merged = merged_tracks(problem, self._ways)
        # By the first of some merged tracks, the length of each. No other track is in the model.
        self._lengths = defaultdict[int, list[int]](list)
        for k, track in zip(self._merged, problem.tracks, strict=True):
            self._lengths[k].append(track.length)
        # By period, track and stock: how many units it gains there.
        self._gains = defaultdict[tuple[int, int, Stock], Terms](list)
        # By period, track and kinship: how many trains it gains there.
        self._trains = defaultdict[tuple[int, int, int], Terms](list)
        # By period, track and whether they enter it: the length of the trains in extra moves.
        self._shunted = defaultdict[tuple[int, int, bool], Terms](list)
        # By event and track: whether its train enters or leaves the site there.
        self._chosen: list[dict[int, int]] = []
        self._come_and_go()
        for period in control.each(self._periods):
            self._shunt(period)
        self._service()
        self._stand()
        self._keep_trains_whole()

    def require_moves(self, kin: int, least: int) -> None:
        """Add what is known already: that the units of one kinship need so many moves."""
        moves = self.program.variable(integer=True)
        self.program.lower[moves] = least
        self.program.equal(plus(self._moves_of[kin]), [(moves, 1)])

    def _move(self, kin: int) -> int:
        """A new variable that counts moves."""
        self._moves_of[kin].append(variable := self.program.variable(1, integer=True))
        return variable

    def _contents(self, train: Terminal, is_source: bool) -> list[Stock]:
        """The stock of each unit of a source, or that each slot of a sink needs."""
        if is_source:
            return [self._stock_of[u] for u in train.members]
        slots = (self._problem.slots[s] for s in train.members)
        return [self._ready[slot.type, slot.id or ""] for slot in slots]

    def _add_train(self, period: int, track: int, stocks: list[Stock], times: Terms) -> None:
        """Put a train on a track so many times, or take it off if that is negative."""
        self._trains[period, track, stocks[0].kin] += times
        for stock in stocks:
            self._gains[period, track, stock] += times

    def _come_and_go(self) -> None:
        """Each train enters or leaves on one track, unless it takes a shortcut."""
        problem, program, lines = self._problem, self.program, self._passages.lines
        for train in problem.sources:
            if train.side == NONE and train.track not in lines:
                self._add_train(
                    0, self._merged[train.track], self._contents(train, True), [(ONE, 1)]
                )
        shortcuts = defaultdict[Passage | None, list[int]](list)
        for source, departure, moves in self._passages.shortcuts:
            kin = self._stock_of[source.train.first].kin
            shortcuts[source].append(is_taken := self._move(kin) if moves else program.binary())
            shortcuts[departure].append(is_taken)
        for e, event in enumerate(self._events):
            period, stocks = (
                sum(cut <= e for cut in self._cuts),
                self._contents(event.train, event.arrives),
            )
            chosen = {self._merged[event.train.track]: ONE}
            if event.train.track in lines:
                ways = [way for way in self._ways if suits(problem, way, event)]
                tracks = sorted({self._merged[w.goal if event.arrives else w.origin] for w in ways})
                chosen = {track: self._move(stocks[0].kin) for track in tracks}
                program.row(1, plus([*chosen.values(), *shortcuts[event]]), 1)
            self._chosen.append(chosen)
            for track, variable in chosen.items():
                self._add_train(period, track, stocks, [(variable, 1 if event.arrives else -1)])

    def _shunt(self, period: int) -> None:
        """Add the extra moves of a period, and the units that they carry."""
        program, has_current = self.program, defaultdict[tuple[int, int], bool](bool)
        for way in self._ways:
            has_current[self._merged[way.origin], self._merged[way.goal]] |= way.electrified
        for (origin, goal), is_live in has_current.items():
            room = min(max(self._lengths[k]) for k in (origin, goal))
            able = [s for s in self._stocks if s.length <= room and (is_live or not s.electric)]
            for kin in sorted({stock.kin for stock in able}):
                moves = self._move(kin)
                carried = {stock: program.variable() for stock in able if stock.kin == kin}
                self._fit(carried.items(), [room], moves)
                for track, sign in ((origin, -1), (goal, 1)):
                    self._trains[period, track, kin].append((moves, sign))
                    for stock, units in carried.items():
                        self._gains[period, track, stock].append((units, sign))
                        self._shunted[period, track, sign > 0].append((units, stock.length))

    def _fit(self, counts: Iterable[tuple[Stock, int]], rooms: list[int], times: int) -> None:
        """Require so many units of each stock to fit into some lengths, each used `times` over."""
        counts, room = list(counts), sum(rooms)
        self.program.at_most([(n, stock.length / room) for stock, n in counts], [(times, 1)])
        for length in sorted({stock.length for stock, _ in counts}):
            # This holds for whole units anyway, and raises the bound of the linear relaxation.
            long = plus(n for stock, n in counts if stock.length >= length)
            self.program.at_most(long, [(times, sum(each // length for each in rooms))])

    def _service(self) -> None:
        """A unit loses a task at a facility, or else anywhere at the cost of the allowance."""
        problem, most_undone, undone = self._problem, self._passages.allowance.tasks, []
        places = {(k, t) for each in problem.facilities for k in each.tracks for t in each.tasks}
        for period, track, stock in self._cells():
            for task in stock.due:
                if (track, task) in places or most_undone:
                    after = stock._replace(due=tuple(t for t in stock.due if t != task))
                    self._gains[period, track, stock].append((units := self.program.variable(), -1))
                    self._gains[period, track, after].append((units, 1))
                    undone += [] if (track, task) in places else [units]
        self.program.row(0, plus(undone), most_undone)

    def _cells(self) -> Iterator[tuple[int, int, Stock]]:
        """Each period, track and stock."""
        return product(self._periods, self._lengths, self._stocks)

    def _stand(self) -> None:
        """At the end of each period, each track holds what it has gained, and has room for that."""
        problem, program, longest = self._problem, self.program, longest_stays(self._problem)
        for k, rooms in self._lengths.items():
            track, held = problem.tracks[k], dict[Stock, int]()
            for period in self._periods:
                is_last = period == self._periods[-1]
                if is_last:
                    is_empty = not track.waiting and problem.scenario.end is None
                else:
                    gateway = self._events[self._cuts[period] - 1].train.track
                    is_empty = k == gateway and k in self._passages.single_file
                before, held = held, {}
                for stock in self._stocks:
                    most = 0 if is_empty or (is_last and stock.due) else sum(rooms) // stock.length
                    held[stock] = program.variable(upper=most, integer=True)
                    kept = [(before[stock], 1)] if before else []
                    program.equal(self._gains[period, k, stock] + kept, [(held[stock], 1)])
                self._fit(held.items(), rooms, ONE)
                if k in longest and not is_last:
                    self._keep_moving(period, k, held, longest[k])
            if k not in self._passages.lines:
                self._remain(k, held)

    def _keep_moving(self, period: int, track: int, held: dict[Stock, int], longest: int) -> None:
        """What is on a track without waiting at the end of a period is only passing through.

        It has come by an extra move or a recent arrival, and leaves by one or an early departure.
        """
        cut = self._cuts[period]
        load: Terms = [(n, stock.length) for stock, n in held.items()]
        now, problem = self._events[cut - 1], self._problem
        for enters, events in ((True, range(cut)), (False, range(cut, len(self._events)))):
            margin = now.earliest - problem.start if enters else problem.end - now.latest
            if margin <= longest:
                continue
            periods = range(period + 1) if enters else self._periods[period + 1 :]
            carried = [term for p in periods for term in self._shunted[p, track, enters]]
            for e in events:
                event = self._events[e]
                gap = now.earliest - event.latest if enters else event.earliest - now.latest
                if event.arrives == enters and gap <= longest and track in self._chosen[e]:
                    carried.append((self._chosen[e][track], event.train.length))
            self.program.at_most(load, carried)

    def _remain(self, track: int, held: dict[Stock, int]) -> None:
        """The units that must remain on a track are among those that it holds at the end."""
        sinks = (s for s in self._problem.sinks if s.side == NONE and s.track != NONE)
        wanted = [
            stock
            for sink in sinks
            if self._merged[sink.track] == track
            for stock in self._contents(sink, False)
        ]
        for stock in sorted(set(wanted)):
            self.program.at_most([(ONE, wanted.count(stock))], [(held[stock], 1)])

    def _keep_trains_whole(self) -> None:
        """Without parking no train is split or joined, so as many trains leave as have entered."""
        problem = self._problem
        departing = sum(sink.size for sink in problem.sinks if sink.side != NONE)
        for k, track in enumerate(problem.tracks):
            for kin in self._moves_of if not track.parking else ():
                gained = [term for p in self._periods for term in self._trains[p, k, kin]]
                self.program.row(0, gained, len(problem.units) - departing)
