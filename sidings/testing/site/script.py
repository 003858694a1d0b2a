"""Play a random but lawful night on a layout, and write down its scenario and its plan."""

from collections.abc import Collection, Iterator
from datetime import timedelta
from random import Random

from attrs import Factory, define, evolve

from sidings.scenarios import site
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import SiteScenario, UnitType
from sidings.sim.site import durations
from sidings.testing.cases import Case
from sidings.validators.site.movements import leads

Route = tuple[str, ...]


@define(eq=False)
class _Unit:
    """A unit on the site.

    Attributes:
        id: Its id.
        type: Its type.
        tasks: The tasks that it has had.
        came_by: The end by which it entered its track; None if it stood there at the start.
        since: The second at which it entered.
        free: The second from which it is idle.
    """

    id: str
    type: UnitType
    tasks: list[site.Task] = Factory(list)
    came_by: str | None = None
    since: int = 0
    free: int = 0


Train = list[_Unit]
"""Coupled units, from the A end of their track."""


def scripted(
    chance: Random, empty: SiteScenario, features: Collection[str], units: int, pause: int = 120
) -> Case[SiteScenario, site.SitePlan]:
    """Play a night with up to so many units on an empty site, and return its scenario and plan.

    Each step comes as early as it can, or up to `pause` seconds later.
    """
    script = _Script(chance, empty, features, units, pause)
    for _ in range(chance.randint(0, 2) if "standing" in features else 0):
        script.stand()
    for turn in range(12 * units):
        steps = [script.arrive, script.arrive, script.shunt, script.regroup, script.service]
        chance.choice(steps if turn < 4 * units else [script.depart, script.depart, *steps[1:]])()
    return script.case()


class _Script:
    """The state of the site as the night is played. A step that is not possible does nothing."""

    def __init__(
        self, chance: Random, empty: SiteScenario, features: Collection[str], units: int, pause: int
    ) -> None:
        self._chance, self._site, self._features, self._pause = chance, empty, features, pause
        self._most_units = units
        self._units: list[_Unit] = []
        self._lines: dict[str, list[Train]] = {track.name: [] for track in empty.tracks}
        self._free: dict[object, int] = {}
        """Until when each part is held, and each track was last touched."""
        self._may_stand = {track.name for track in empty.tracks if track.parking}
        self._may_stand |= {gateway.track for gateway in empty.gateways if gateway.waiting}
        self._standing: list[tuple[str, Train]] = []
        self._arrivals: list[tuple[int, site.Gateway, Train]] = []
        self._departures: list[site.Train] = []
        self._actions: list[site.Action] = []

    def stand(self) -> None:
        """Put a new train on a parking track before the night begins."""
        track, train = self._chance.choice(self._site.tracks), self._new_train()
        if train and track.name in self._may_stand and self._has_room(train, track.name):
            self._units += train
            self._lines[track.name].append(train)
            self._standing.append((track.name, list(train)))

    def arrive(self) -> None:
        """Bring a new train in by a gateway, and take it to a parking track."""
        gateway, train = self._chance.choice(self._site.gateways), self._new_train()
        if (
            train
            and self._has_room(train, gateway.track)
            and self._has_current(train, [gateway.track])
        ):
            self._journey(train, gateway.track, entry=gateway)

    def shunt(self, leaves: bool = False) -> None:
        """Take a train to another parking track, or out of the site if it `leaves`."""
        if placed := self._placed():
            track, train = self._chance.choice(placed)
            self._journey(train, track, leaves=leaves)

    def depart(self) -> None:
        """Take a train out of the site."""
        self.shunt(leaves=True)

    def regroup(self) -> None:
        """Split a train, or join it to its neighbour."""
        if "coupling" not in self._features or not (placed := self._placed()):
            return
        track, train = self._chance.choice(placed)
        if not self._site.part_named[track].parking:
            return
        line = self._lines[track]
        index = line.index(train)
        pair = [unit for each in line[index : index + 2] for unit in each]
        if len(train) > 1 and self._chance.randint(0, 1):
            cut = self._chance.randint(1, len(train) - 1)
            time = self._work(train, max(unit.type.split_time for unit in train))
            self._actions.append(site.Split(time, _ids(train[:cut])))
            line[index : index + 1] = [train[:cut], train[cut:]]
        elif len(train) < len(pair) <= 4 and len({unit.type.family for unit in pair}) == 1:
            time = self._work(pair, max(unit.type.couple_time for unit in pair))
            self._actions.append(site.Join(time, _ids(pair)))
            line[index : index + 2] = [pair]

    def service(self) -> None:
        """Give a unit a task at a facility of the track where it stands."""
        if "tasks" in self._features and (placed := self._placed()):
            track, train = self._chance.choice(placed)
            unit, length = (
                self._chance.choice(train),
                self._site.track_time * self._chance.randint(1, 4),
            )
            for facility in self._site.facilities:
                done = {task.name for task in unit.tasks}
                if track in facility.tracks and facility.tasks and facility.tasks[0] not in done:
                    time = self._work(train, length, self._free.get(facility, 0))
                    self._free[facility] = unit.free
                    unit.tasks.append(site.Task(facility.tasks[0], length))
                    self._actions.append(
                        site.Service(time, [unit.id], facility.tasks[0], facility.name)
                    )
                    return

    def case(self) -> Case[SiteScenario, site.SitePlan]:
        """The scenario that asks for just what was played, and the plan that does it."""

        def listed(train: Train) -> list[site.Unit]:
            return [site.Unit(unit.type.name, unit.id, tasks=unit.tasks) for unit in train]

        remaining = [
            site.Remaining(track=track, units=self._wanted(train), position=index)
            if self._chance.randint(0, 3) < 3
            else site.Remaining(units=self._wanted(train[::-1]))
            for index, (track, train) in enumerate(self._placed())
            if "remaining" in self._features and self._chance.randint(0, 2)
        ]
        last = max([0, *self._free.values(), *(unit.free for unit in self._units)])
        has_end = "remaining" in self._features and self._chance.randint(0, 2)
        scenario = evolve(
            self._site,
            end=timedelta(seconds=last) if has_end else None,
            standing=[
                site.Standing(track=track, units=listed(own)) for track, own in self._standing
            ],
            arrivals=[
                site.Train(f"in{n}", timedelta(seconds=time), listed(train), gateway.name)
                for n, (time, gateway, train) in enumerate(self._arrivals, 1)
            ],
            departures=self._departures,
            remaining=remaining,
        )
        return Case(scenario, site.SitePlan(actions=self._actions))

    def _placed(self) -> list[tuple[str, Train]]:
        return [(track, train) for track, line in self._lines.items() for train in line]

    def _new_train(self) -> Train:
        size = self._chance.randint(1, 3) if "coupling" in self._features else 1
        first, types = len(self._units), self._site.unit_types
        family = self._chance.choice(types).family
        kinds = [kind for kind in types if kind.family == family]
        numbers = range(first + 1, min(first + size, self._most_units) + 1)
        return [_Unit(f"u{number}", self._chance.choice(kinds)) for number in numbers]

    def _wanted(self, train: Train) -> list[site.Unit]:
        """A demand for a train's types, and with the feature `demands` for some of its ids."""
        odds = "demands" in self._features
        return [
            site.Unit(u.type.name, u.id if self._chance.randint(0, odds) else None) for u in train
        ]

    def _has_room(self, train: Train, track: str) -> bool:
        units = {*train, *(unit for each in self._lines[track] for unit in each)}
        return sum(unit.type.length for unit in units) <= self._site.part_named[track].length

    def _has_current(self, train: Train, route: Collection[str]) -> bool:
        parts = self._site.part_named
        return not any(unit.type.electric for unit in train) or all(
            parts[n].electrified for n in route
        )

    def _delay(self) -> int:
        return self._pause * self._chance.randint(0, 2) // 2

    def _work(self, train: Train, length: timedelta, earliest: int = 0) -> timedelta:
        """Keep a train busy for some time, and return when that begins."""
        time = max(earliest, *(unit.free for unit in train)) + self._delay()
        for unit in train:
            unit.free = time + seconds(length)
        return timedelta(seconds=time)

    def _routes(self, train: Train, route: Route) -> Iterator[Route]:
        """The ways to go on with a route, without reversing, to a track that has room."""
        part = self._site.part_named[route[-1]]
        if part.name in route[:-1] or not self._has_current(train, route):
            return
        if part.length and self._has_room(train, part.name):
            yield route
        if not any(each is not train for each in self._lines.get(part.name, ())):
            from_a = route[-2] in part.a
            for name in part.b if from_a else part.a:
                if leads(part, *(route[-2], name)[:: 1 if from_a else -1]):
                    yield from self._routes(train, (*route, name))

    def _ways_out(self, train: Train, track: str, came_by: Collection[str | None]) -> Iterator[str]:
        """The ends by which a train can leave a track.

        A train that is not yet on the track's line has just come in, by the end in `came_by`.
        """
        line = self._lines[track]
        others = [each for each in line if each is not train]
        for side, outermost in (("A", line[:1]), ("B", line[-1:])):
            is_clear = not others or (outermost[0] is train if train in line else side in came_by)
            if is_clear and (side not in came_by or self._site.part_named[track].reversing):
                yield side

    def _journey(
        self, train: Train, track: str, entry: site.Gateway | None = None, leaves: bool = False
    ) -> None:
        """Draw a few moves that end on a parking track or in a departure, or else do nothing."""
        chance, parts, start = self._chance, self._site.part_named, track
        came_by = {entry.side} if entry else {unit.came_by for unit in train}
        routes: list[Route] = []
        for _ in range(4):
            sides = list(self._ways_out(train, track, came_by))
            gates = [g for g in self._site.gateways if g.track == track and g.side in sides]
            if leaves and gates and self._has_current(train, [track]):
                return self._play(train, start, entry, routes, chance.choice(gates))
            if (
                not leaves
                and track in self._may_stand
                and (routes or (entry and chance.randint(0, 2) == 2))
            ):
                return self._play(train, start, entry, routes, None)
            firsts = [
                name
                for side in sides
                for name in (parts[track].a if side == "A" else parts[track].b)
            ]
            choices = [
                r for name in firsts for r in self._routes(train, (track, name)) if r[-1] != start
            ]
            homeward = [
                r for r in choices if leaves and any(g.track == r[-1] for g in self._site.gateways)
            ]
            if not choices:
                return None
            routes.append(route := chance.choice(homeward or choices))
            track, came_by = route[-1], {parts[route[-1]].end_at(route[-2])}
        return None

    def _play(
        self,
        train: Train,
        track: str,
        entry: site.Gateway | None,
        routes: list[Route],
        gate: site.Gateway | None,
    ) -> None:
        """Write down a journey. It has no pause, and begins once all that it needs is free."""
        parts = self._site.part_named
        reversal = seconds(max(u.type.reverse_time for u in train))
        reversal += sum(u.type.carriages * seconds(u.type.walk_time) for u in train)
        outs = [parts[route[0]].end_at(route[1]) for route in routes] + [
            gate.side if gate else None
        ]
        ins = [entry.side if entry else None] + [
            parts[route[-1]].end_at(route[-2]) for route in routes
        ]
        steps: list[tuple[int, Route | site.Gateway, list[str]]] = []
        if entry:
            steps.append((0, entry, [track]))
        offset = 0
        for way, out, into in zip((*routes, gate), outs, ins, strict=True):
            if way:
                offset += reversal * (out == into)
                used = list(way) if isinstance(way, tuple) else [way.track]
                steps.append((offset, way, used))
                offset += durations.running(self._site, way) if isinstance(way, tuple) else 0
        ready = max(
            max(u.free, (u.since + reversal) * (u.came_by == outs[0] is not None)) for u in train
        )
        waits = (self._free.get(name, -1) + 1 - at for at, _, used in steps for name in used)
        begin = max(ready, *waits) + self._delay()
        if entry:
            self._units += train
            self._arrivals.append((begin, entry, train[:: -1 if entry.side == "A" else 1]))
            self._actions.append(site.Arrive(f"in{len(self._arrivals)}"))
        else:
            self._lines[track].remove(train)
        for index, (at, way, used) in enumerate(steps):
            time = timedelta(seconds=begin + at)
            self._free |= dict.fromkeys(used, begin + at)
            if isinstance(way, tuple):
                self._actions.append(site.Move(time, _ids(train), way))
                held = durations.releases(self._site, way, durations.running(self._site, way))
                self._free |= {name: begin + at + after - 1 for name, after in held.items()}
                if outs[index - bool(entry)] == ins[index - bool(entry) + 1]:
                    train.reverse()
                track = way[-1]
        if gate:
            name, front_first = (
                f"out{len(self._departures) + 1}",
                train[:: 1 if gate.side == "A" else -1],
            )
            self._departures.append(site.Train(name, time, self._wanted(front_first), gate.name))
            self._actions.append(site.Depart(name, _ids(train)))
            return
        self._lines[track].insert(0 if ins[-1] == "A" else len(self._lines[track]), train)
        for unit in train:
            unit.came_by, unit.since, unit.free = ins[-1], begin + offset, begin + offset


def _ids(train: Train) -> list[str]:
    return [unit.id for unit in train]
