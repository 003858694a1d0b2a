"""An exhaustive search, second by second, for the best plan on a tiny site that has an end.

It is written from docs/reference/site.md, and shares nothing with the replay or the solver. It
joins two trains at a time, and where it may, services one unit at a time. That loses nothing.
"""

import heapq
from itertools import combinations, count, permutations, product
from math import ceil
from operator import add
from typing import NamedTuple

from sidings.scenarios.core.values import seconds

TRAINS, STARTS, OVER = range(3)
KEYS = ("late_trains", "late_minutes", "tasks_undone", "moves")
FREE, A_MOVE = (0, 0, 0, 0), (0, 0, 0, 1)


class Unit(NamedTuple):
    id: str
    came_by: str | None
    since: int
    free: int
    serviced: int
    due: frozenset
    past: frozenset = frozenset()
    """With simple shunting, whether it has been "moved" and whether "joined"."""


class State(NamedTuple):
    time: int
    phase: int
    lines: tuple
    held: frozenset
    """Each a part, a joint or a facility, with when it is given up and by whom."""
    people: tuple
    """For each person, where and when the last duty ends; None once any walk could be over."""
    awaited: frozenset
    """The names of the trains that have yet to come or go."""
    is_late: bool = False


class Deed(NamedTuple):
    """An action of a plan."""

    action: str
    time: int
    units: frozenset = frozenset()
    details: tuple = ()
    """A train's name; a move's end, route and driver; or a service's task, facility and staff."""


class Best(NamedTuple):
    objective: dict
    deeds: list


class TooLarge(Exception):
    pass


def ids_of(train):
    return frozenset(unit.id for unit in train)


def subsets(things):
    return (some for size in range(len(things), -1, -1) for some in combinations(things, size))


def can_do(persons, skills):
    return any(
        all(skill in person.skills for skill, person in zip(skills, order, strict=True))
        for order in permutations(persons, len(skills))
    )


class Oracle:
    """The rules as a graph of states, in which each edge has a cost and the deeds that it does.

    With a `grain` that divides all the site's times, things happen only every so many seconds.
    The plans are then still valid, but the best of them need not be the best there is.
    """

    def __init__(self, scenario, grain=1):
        self.s, self.parts, self.grain = scenario, scenario.part_named, grain
        self.names = [track.name for track in scenario.tracks]
        self.types = {unit.id: unit.type for unit in scenario.fleet.values()}
        self.tasks = {(u.id, t.name): t for u in scenario.fleet.values() for t in u.tasks}
        self.due = {t.name: seconds(t.time) for t in (*scenario.arrivals, *scenario.departures)}
        self.brought = {t.name: ids for t, ids in scenario.lineups[len(scenario.standing) :]}
        self.end = seconds(scenario.end)
        self.late_end = self.end + seconds(scenario.overtime) * scenario.allow_late
        self.longest_reversal = self.reversal(list(self.types)) if self.types else 0
        self.waiting = {gateway.track for gateway in scenario.gateways if gateway.waiting}
        self.is_simple = scenario.simple_shunting
        bans = [(each.part, each) for each in scenario.closures]
        bans += [(part, each) for each in scenario.passing for part in each.parts]
        self.bans = [(part, seconds(ban.since), seconds(ban.until)) for part, ban in bans]
        self.walks = {(w.destination, w.origin): seconds(w.time) for w in scenario.walks}
        self.walks |= {(w.origin, w.destination): seconds(w.time) for w in scenario.walks}
        self.longest_walk = max([seconds(scenario.walking_time), *self.walks.values()])

    def best(self, most_states=150_000):
        """The best objective and the deeds of a plan that has it; None if there is no plan."""
        tie, seen = count(), set()
        heap = [(FREE, 0, next(tie), state, (deeds, None)) for state, deeds in self.beginnings()]
        while heap:
            cost, _, _, state, history = heapq.heappop(heap)
            if state in seen:
                continue
            seen.add(state)
            if len(seen) > most_states:
                raise TooLarge
            if state.phase == OVER:
                deeds = []
                while history:
                    deeds[:0], history = history
                return Best(self.objective(cost), deeds)
            for after, price, deeds in self.successors(state):
                total = tuple(map(add, cost, price))
                heapq.heappush(heap, (total, -after.time, next(tie), after, (deeds, history)))
        return None

    def fewest_moves(self, most_states=150_000):
        best = self.best(most_states)
        return best and best.objective["moves"]

    def objective(self, cost):
        return dict(zip(KEYS, cost, strict=True)) if self.s.allow_late else {"moves": cost[-1]}

    def beginnings(self):
        lines, start = [() for _ in self.names], seconds(self.s.start)
        for origin, ids in self.s.lineups[: len(self.s.standing)]:
            lines[self.names.index(origin.track)] += (self.fresh(ids, None, start),)
        nobody = (None,) * len(self.s.staff)
        state = State(start, TRAINS, tuple(lines), frozenset(), nobody, frozenset(self.due))
        return self.arrivals(state) if all(self.fits(state, k) for k in self.names) else ()

    def successors(self, state):
        """Each next state, with the cost of getting there and the deeds on the way."""
        for after, time, deed in self.regroupings(state):
            if (time > 0) == (state.phase == STARTS) and state.time + time <= self.late_end:
                yield after, FREE, (deed,)
        if state.phase == TRAINS:
            yield from self.departures(state)
            return
        end = self.late_end if state.is_late or state.awaited else self.end
        if state.time < end:
            yield from ((after, FREE, (deed,)) for after, deed in self.services(state))
            yield from ((after, A_MOVE, (deed,)) for after, deed in self.moves(state))
            yield from self.tick(state)
        elif self.is_finished(state):
            undone = sum(self.undone(train) for line in state.lines for train in line)
            yield state._replace(phase=OVER), (0, 0, undone, 0), ()

    # Tracks and trains

    def fresh(self, ids, side, time):
        due = {unit: frozenset(task for owner, task in self.tasks if owner == unit) for unit in ids}
        return tuple(Unit(unit, side, time, time, 0, due[unit]) for unit in ids)

    def reversal(self, ids):
        own = [self.types[unit] for unit in ids]
        walk = sum(kind.carriages * seconds(kind.walk_time) for kind in own)
        return walk + max(seconds(kind.reverse_time) for kind in own)

    def must_hurry(self, track, unit):
        """Whether a unit may stand on its track only for as long as it needs."""
        may_wait = track in self.waiting and "moved" not in unit.past
        return not (self.parts[track].parking or may_wait)

    def after(self, unit, event):
        return unit._replace(past=unit.past | {event}) if self.is_simple else unit

    def line(self, state, track):
        return state.lines[self.names.index(track)] if track in self.names else ()

    def with_line(self, state, track, line):
        k = self.names.index(track)
        return state._replace(lines=(*state.lines[:k], tuple(line), *state.lines[k + 1 :]))

    def fits(self, state, track):
        units = [unit for train in self.line(state, track) for unit in train]
        return sum(self.types[unit.id].length for unit in units) <= self.parts[track].length

    def has_current(self, train, route):
        is_electric = any(self.types[unit.id].electric for unit in train)
        return not is_electric or all(self.parts[name].electrified for name in route)

    def put(self, state, train, track, side):
        line = self.line(state, track)
        state = self.with_line(state, track, (train, *line) if side == "A" else (*line, train))
        return state if self.fits(state, track) else None

    def uses(self, state, thing):
        return sum(each == thing for each, _, _ in state.held)

    def lift(self, state, track, side):
        """The train at that end, if it can leave now, and the state without it."""
        line, part = self.line(state, track), self.parts[track]
        if not line:
            return None, None
        train, rest = (line[0], line[1:]) if side == "A" else (line[-1], line[:-1])
        for unit in train:
            turn = self.reversal([u.id for u in train]) if unit.came_by == side else 0
            stood = state.time - unit.since
            if (
                unit.free > state.time
                or stood < turn
                or (unit.came_by == side and not part.reversing)
            ):
                return None, None
            if self.must_hurry(track, unit) and stood > turn + unit.serviced:
                return None, None
        return train, self.with_line(state, track, rest)

    def is_as_wanted(self, train, wanted):
        return len(train) == len(wanted) and all(
            self.types[unit.id].name == slot.type and slot.id in (None, unit.id)
            for unit, slot in zip(train, wanted, strict=True)
        )

    def undone(self, train):
        return sum(not self.tasks[unit.id, task].optional for unit in train for task in unit.due)

    # The timetable and the clock

    def choices(self, state, trains):
        """The lists of trains that may come, or go, in this second."""
        due = [t for t in trains if t.name in state.awaited and self.due[t.name] <= state.time]
        return subsets(due) if self.s.allow_late else [due]

    def arrivals(self, before):
        for trains in self.choices(before, self.s.arrivals):
            state = before._replace(awaited=before.awaited - {train.name for train in trains})
            for train in trains:
                state = state and self.arrived(state, train)
            if state and not any(
                since < state.time < until and self.line(state, part)
                for part, since, until in self.bans
            ):
                yield state, tuple(Deed("arrive", state.time, details=(t.name,)) for t in trains)

    def arrived(self, state, origin):
        gate, ids = self.s.gateway_of(origin), self.brought[origin.name]
        train = self.fresh(ids[::-1] if gate.side == "A" else ids, gate.side, state.time)
        if self.uses(state, gate.track) or not self.has_current(train, [gate.track]):
            return None
        return self.put(state, train, gate.track, gate.side)

    def departures(self, before):
        for trains in self.choices(before, self.s.departures):
            state, undone, deeds = before, 0, []
            for wanted in trains:
                gate = self.s.gateway_of(wanted)
                train, state = self.lift(state, gate.track, gate.side)
                if (
                    not train
                    or self.uses(state, gate.track)
                    or not self.has_current(train, [gate.track])
                    or not self.is_as_wanted(train[:: 1 if gate.side == "A" else -1], wanted.units)
                    or (self.undone(train) and not self.s.allow_late)
                ):
                    break
                undone += self.undone(train)
                deeds.append(Deed("depart", state.time, ids_of(train), (wanted.name,)))
            else:
                awaited = state.awaited - {train.name for train in trains}
                yield state._replace(phase=STARTS, awaited=awaited), (0, 0, undone, 0), tuple(deeds)

    def tick(self, state):
        """Let time pass. What can no longer matter is forgotten, so that like states are equal."""
        time, lines = state.time + self.grain, []
        for part, since, until in self.bans:
            if since <= state.time < until and (self.line(state, part) or self.uses(state, part)):
                return
        oldest = time - self.longest_reversal

        def aged(track, unit):
            since = unit.since if self.must_hurry(track, unit) else max(unit.since, oldest)
            return unit._replace(since=since, free=max(unit.free, time))

        for name, line in zip(self.names, state.lines, strict=True):
            lines.append(tuple(tuple(aged(name, unit) for unit in train) for train in line))
            if any(unit.since + unit.serviced < oldest for train in lines[-1] for unit in train):
                return  # It has stood too long already.
        held = frozenset(each for each in state.held if each[1] > time)
        people = tuple(p if p and p[1] + self.longest_walk > time else None for p in state.people)
        delays = [state.time - self.due[n] for n in state.awaited if self.due[n] <= state.time]
        minutes = sum(ceil((delay + self.grain) / 60) - ceil(delay / 60) for delay in delays)
        is_late = state.is_late or bool(delays)
        later = State(time, TRAINS, tuple(lines), held, people, state.awaited, is_late)
        for after, deeds in self.arrivals(later):
            yield after, (delays.count(0), minutes, 0, 0), deeds

    # Staff

    def crews(self, state, needs, until, origin, destination, size=None):
        """The names of each crew that can do a duty from now, with the state in which it does."""
        if not self.s.staff:
            yield frozenset(), state
            return
        free = [k for k in range(len(self.s.staff)) if self.can_work(state, k, until, origin)]
        # A person too many may be worth having, if two walks are quicker than one.
        for crew in subsets(free) if size is None else combinations(free, size):
            persons = [self.s.staff[k] for k in crew]
            if all(can_do(persons, skills) for skills in needs):
                people = (
                    (destination, until) if k in crew else p for k, p in enumerate(state.people)
                )
                yield frozenset(p.name for p in persons), state._replace(people=tuple(people))

    def can_work(self, state, number, until, track):
        if not self.is_within(self.s.staff[number].shifts, state.time, until):
            return False
        if state.people[number] is None:
            return True
        place, free = state.people[number]
        walk = self.walks.get((place, track), seconds(self.s.walking_time)) * (place != track)
        return free + walk <= state.time

    def is_within(self, hours, since, until):
        return not hours or any(
            seconds(h.since) <= since and until <= seconds(h.until) for h in hours
        )

    # Work

    def regroupings(self, state):
        for track in (name for name in self.names if self.parts[name].parking):
            if self.is_simple and not self.parts[track].reversing:
                continue
            line = self.line(state, track)
            for index, train in enumerate(line):
                if train[0].free > state.time:
                    continue
                time = max(seconds(self.types[unit.id].split_time) for unit in train)
                for cut in self.cuts(train):
                    halves = train[:cut], train[cut:]
                    after = self.regrouped(state, track, slice(index, index + 1), halves, time)
                    for half in halves:
                        yield after, time, Deed("split", state.time, ids_of(half))
                both = sum(line[index : index + 2], ())
                kinds = [self.types[unit.id] for unit in both]
                if (
                    both != train
                    and both[-1].free <= state.time
                    and len({k.family for k in kinds}) == 1
                    and not (self.is_simple and len({u.came_by or "A" for u in both}) > 1)
                ):
                    both = [self.after(unit, "joined") for unit in both]
                    time = max(seconds(kind.couple_time) for kind in kinds)
                    after = self.regrouped(state, track, slice(index, index + 2), [both], time)
                    yield after, time, Deed("join", state.time, ids_of(both))

    def cuts(self, train):
        """The numbers of units that a split may leave at the A end."""
        if not self.is_simple:
            return range(1, len(train))
        if len(train) == 1 or "joined" in train[0].past:
            return ()
        leader, cut = (train[0], 1) if train[0].came_by == "B" else (train[-1], len(train) - 1)
        origin, ids = next(each for each in self.s.lineups if leader.id in each[1])
        front_first = ids if origin in self.s.arrivals else ids[::-1]
        return [cut] if leader.id == min(ids_of(train), key=front_first.index) else ()

    def regrouped(self, state, track, places, trains, time):
        line = list(self.line(state, track))
        line[places] = [tuple(u._replace(free=state.time + time) for u in each) for each in trains]
        return self.with_line(state, track, line)

    def services(self, state):
        for facility in self.s.facilities:
            if self.uses(state, ("facility", facility.name)) >= facility.capacity:
                continue
            for track, task in product(facility.tracks, facility.tasks):
                for index, train in enumerate(self.line(state, track)):
                    needy = [unit.id for unit in train if task in unit.due]
                    if needy and train[0].free <= state.time and "joined" not in train[0].past:
                        for ids in [needy] if self.is_simple else ([each] for each in needy):
                            yield from self.serviced(state, facility, track, index, ids, task)

    def serviced(self, state, facility, track, index, ids, name):
        tasks, line = [self.tasks[unit, name] for unit in ids], list(self.line(state, track))
        until = state.time + sum(seconds(task.time) for task in tasks)
        if until > self.late_end or not self.is_within(facility.hours, state.time, until):
            return
        line[index] = tuple(
            u._replace(
                free=until,
                serviced=u.serviced + (until - state.time) * self.must_hurry(track, u),
                due=u.due - {name} if u.id in ids else u.due,
            )
            for u in line[index]
        )
        held = state.held | {(("facility", facility.name), until, ids[0])}
        state = self.with_line(state, track, line)._replace(held=held)
        for crew, after in self.crews(state, [task.skills for task in tasks], until, track, track):
            yield after, Deed("service", state.time, frozenset(ids), (name, facility.name, crew))

    # Moves

    def routes(self, state, route):
        part = self.parts[route[-1]]
        if part.name in route[:-1] or self.uses(state, part.name):
            return
        if part.length:
            yield route
        for name in (
            () if self.line(state, part.name) else part.b if route[-2] in part.a else part.a
        ):
            at_a, at_b = (route[-2], name) if route[-2] in part.a else (name, route[-2])
            pair = part.a.index(at_a), part.b.index(at_b)
            barred = {"crossing": [(0, 0), (1, 1)], "single-slip": [(1, 0)]}.get(part.type, [])
            if pair not in barred:
                yield from self.routes(state, (*route, name))

    def moves(self, state):
        for track, side in ((track, side) for track in self.names for side in "AB"):
            train, left = self.lift(state, track, side)
            for first in (
                (self.parts[track].a if side == "A" else self.parts[track].b) if train else ()
            ):
                joint = frozenset((track, first))
                for route in () if self.uses(state, joint) else self.routes(left, (track, first)):
                    if self.has_current(train, route) and self.is_simple_enough(state, route):
                        yield from self.runs(left, train, side, route, joint)

    def is_simple_enough(self, state, route):
        goal = self.parts[route[-1]]
        may_stop = (goal.parking and goal.reversing) or any(
            g.track == goal.name for g in self.s.gateways
        )
        is_handover = self.uses(state, ("left", route[-1])) or self.uses(
            state, ("entered", route[0])
        )
        return not self.is_simple or (may_stop and not is_handover)

    def running(self, route):
        parts = [self.parts[name] for name in route]
        switches = sum({"switch": 1, "slip": 2, "single-slip": 2}.get(p.type, 0) for p in parts)
        tracks = sum(p.length > 0 for p in parts)
        return tracks * seconds(self.s.track_time) + switches * seconds(self.s.switch_time)

    def runs(self, state, train, side, route, joint):
        soonest = state.time + self.running(route)
        latest = min(self.late_end, soonest + seconds(self.s.slack))
        into = "A" if route[-2] in self.parts[route[-1]].a else "B"
        for until in range(soonest, latest + 1, self.grain):
            ends = dict.fromkeys(route[1:], until)
            for k in range(1, len(route) - 1) if self.s.sectional_release else ():
                ends[route[k]] = state.time + self.running(route[: k + 1])
            ends[joint] = ends[route[1]]
            if self.is_simple:
                ends["left", route[0]] = ends["entered", route[-1]] = state.time + 1
            held = state.held | {(thing, end, train[0].id) for thing, end in ends.items()}
            moved = tuple(
                self.after(Unit(u.id, into, until, until, 0, u.due, u.past), "moved") for u in train
            )
            there = self.put(
                state._replace(held=held), moved[::-1] if into == side else moved, route[-1], into
            )
            if there is None:
                return
            for crew, after in self.crews(there, [["drive"]], until, route[0], route[-1], size=1):
                driver = next(iter(crew), None)
                yield after, Deed("move", state.time, ids_of(train), (until, route, driver))

    # The end

    def is_finished(self, state):
        trains = [
            (name, t) for name, line in zip(self.names, state.lines, strict=True) for t in line
        ]
        if state.awaited or any(
            until > state.time and self.line(state, part) for part, _, until in self.bans
        ):
            return False
        for name, train in trains:
            is_idle = self.must_hurry(name, train[0]) and (
                name in self.waiting or any(state.time - u.since > u.serviced for u in train)
            )
            is_undone = self.undone(train) and not self.s.allow_late
            if is_idle or is_undone or train[0].free > state.time:
                return False
        return any(
            self.is_choice(list(zip(self.s.remaining, chosen, strict=True)))
            for chosen in permutations(enumerate(trains), len(self.s.remaining))
        )

    def is_choice(self, pairs):
        for wanted, (_, (track, train)) in pairs:
            ways = [train] if wanted.track else [train, train[::-1]]
            if wanted.track not in (None, track) or not any(
                self.is_as_wanted(w, wanted.units) for w in ways
            ):
                return False
        placed = [(w.track, w.position, index) for w, (index, _) in pairs if w.position is not None]
        return not any(
            a[0] == b[0] and a[1] < b[1] and a[2] > b[2] for a, b in permutations(placed, 2)
        )
