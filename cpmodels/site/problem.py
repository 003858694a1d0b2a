"""A site in the solver's terms: whole seconds, centimetres, and numbers in place of names.

Units come from sources, which are the standing trains and the arrivals. They go to sinks, which are
the departures and the trains that must remain. A sink has a slot for each unit that it needs. Units
and slots are numbered train by train, and within a train from the A end of its track.

The compiled search reads `Unit` by the names of its fields; see packing.py.
"""

import copy
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from functools import cached_property
from typing import NamedTuple

from attrs import evolve, frozen

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.legs import A, B, Leg, Network, network_of
from sidings.scenarios import site
from sidings.scenarios.core import limits
from sidings.scenarios.core.values import centimetres, seconds

NONE = -1
"""Stands for no track, no end, no slot or no position."""


@frozen
class Track:
    """A part that has room for units.

    Attributes:
        name: Its name.
        length: Centimetres.
        parking: Whether trains may stand on it, and be split and joined.
        reversing: Whether a train may leave by the end that it came in by.
        waiting: Whether trains may stand on it. They may if it has parking, or is the track of a
            gateway with `waiting`.
        is_bare: It has neither parking nor a facility, so trains leave it just as they came.
    """

    name: str
    length: int
    parking: bool
    reversing: bool
    waiting: bool
    is_bare: bool

    @property
    def is_strict(self) -> bool:
        """Whether a train can only go on at once, or reverse and go on."""
        return self.is_bare and not self.waiting


class Allowance(NamedTuple):
    """The most lateness that a proof lets a plan have, as the first three keys of the objective."""

    trains: int = 0
    minutes: int = 0
    tasks: int = 0

    @property
    def seconds(self) -> int:
        """The longest delay of any one train."""
        return 60 * self.minutes if self.trains else 0


PUNCTUAL = Allowance()
"""No late train and no undone task."""


class Unit(NamedTuple):
    """A train unit.

    Attributes:
        source: The number of the train that it begins in.
        length: Centimetres.
        family: The number of its family. Only units of one family can be joined.
        electric: Whether it needs electrified parts.
        reverse: The seconds that it needs to reverse, apart from the walk along it.
        walk: The seconds that it adds to the reversal of any train.
        split: The seconds that it needs for a split.
        couple: The seconds that it needs for a join.
        tasks: The number and the seconds of each task that is not optional.
    """

    source: int
    length: int
    family: int
    electric: bool
    reverse: int
    walk: int
    split: int
    couple: int
    tasks: tuple[tuple[int, int], ...]


class Facility(NamedTuple):
    """A place where units are serviced.

    Attributes:
        capacity: How many trains it can work on at once.
        hours: When it opens and closes; there is at least one pair.
        tracks: The numbers of the tracks on which it works.
        tasks: The numbers of the tasks that it can do.
    """

    capacity: int
    hours: Sequence[tuple[int, int]]
    tracks: Sequence[int]
    tasks: Sequence[int]


@frozen
class Terminal:
    """A train that the scenario gives: a source of units, or a sink with a slot for each.

    Attributes:
        name: How messages call it.
        track: Where it is; NONE if it may be anywhere.
        side: The end by which it comes or goes; NONE if it stands at the start or remains.
        time: When it comes or goes; otherwise the start or the end.
        first: The number of its first unit or slot.
        types: Its types of unit, from the A end.
        position: Its rank from the A end among the trains that remain on its track, or NONE.
    """

    name: str
    track: int
    side: int
    time: int
    first: int
    types: tuple[site.UnitType, ...]
    position: int = NONE

    @property
    def size(self) -> int:
        """How many units it has."""
        return len(self.types)

    @property
    def members(self) -> range:
        """The numbers of its units, or of its slots."""
        return range(self.first, self.first + self.size)

    @cached_property
    def length(self) -> int:
        """Its length in centimetres."""
        return sum(centimetres(kind.length) for kind in self.types)

    @cached_property
    def electric(self) -> bool:
        """Whether it needs electrified parts."""
        return any(kind.electric for kind in self.types)

    @cached_property
    def reversal(self) -> int:
        """The seconds that it needs to reverse."""
        walk = sum((kind.carriages * kind.walk_time for kind in self.types), timedelta(0))
        return seconds(walk + max(kind.reverse_time for kind in self.types))


class Problem:
    """A whole site, or an excerpt of one that `windows` has made.

    Attributes:
        scenario: The site as it was given.
        window: For an excerpt, its first and last second; otherwise None. In an excerpt, a source
            without a track is one unit that may stand anywhere, and is there only if it fills a
            slot.
        network: The legs, with their routes and resources.
        legs_from: The numbers of the legs that leave each (track, end).
        shortest_leg: The least seconds of any move; infinite if there is no leg.
        longest_move: The most seconds of any move, slack included.
        start: The first second of the plan.
        end: Its last second; without an end, the latest time that can be written.
        late_end: The same if a train is late.
        slack: How many seconds longer than its leg's time a move may take.
        task_names: The name of each task, by its number.
        ids: The id of each unit, by its number.
        slots: What each slot asks for.
        sink_of: The number of each slot's sink.
    """

    def __init__(
        self, scenario: site.SiteScenario, control: Control, network: Network | None = None
    ) -> None:
        """Number a site. A `network` of the same layout and closures saves listing its legs."""
        self.scenario = scenario
        self.window: tuple[int, int] | None = None
        self.network = network or network_of(scenario, control)
        self.legs: Sequence[Leg] = self.network.legs
        self.start = seconds(scenario.start)
        self.slack = seconds(scenario.slack)
        self.end = limits.HOURS * 3600 if scenario.end is None else seconds(scenario.end)
        self.late_end = self.end
        if scenario.allow_late and scenario.end is not None:
            self.late_end += seconds(scenario.overtime)
        serviced = {track for each in scenario.facilities if each.tasks for track in each.tracks}
        waiting = {gateway.track for gateway in scenario.gateways if gateway.waiting}
        self.tracks = [
            Track(
                p.name,
                centimetres(p.length),
                p.parking,
                p.reversing,
                p.parking or p.name in waiting,
                not (p.parking or p.name in serviced),
            )
            for p in scenario.tracks
        ]
        self._track_number = {track.name: number for number, track in enumerate(self.tracks)}
        self.legs_from: dict[tuple[int, int], list[int]] = {}
        for number, leg in enumerate(self.legs):
            self.legs_from.setdefault((leg.origin, leg.out), []).append(number)
        self.shortest_leg = min((leg.time for leg in self.legs), default=math.inf)
        self.longest_move = self.slack + (
            max((leg.time for leg in self.legs), default=0)
            if self.network.is_complete
            else len(scenario.parts) * seconds(max(scenario.track_time, 2 * scenario.switch_time))
        )
        self.task_names = sorted(
            {task.name for unit in scenario.fleet.values() for task in unit.tasks}
        )
        self.facilities = [self._facility(each) for each in scenario.facilities]
        self.ids: list[str] = []
        self.sources = list(self._sources())
        families = sorted({kind.family for kind in scenario.unit_types})
        self.units = [
            self._unit(number, scenario.fleet[self.ids[u]].tasks, kind, families)
            for number, source in enumerate(self.sources)
            for u, kind in zip(source.members, source.types, strict=True)
        ]
        self.slots: list[site.Unit] = []
        self.sinks = list(self._sinks())
        self.sink_of = [number for number, sink in enumerate(self.sinks) for _ in sink.members]

    def in_overtime(self) -> "Problem":
        """The same problem for a night with a late train, which ends at `late_end`."""
        late = copy.copy(self)
        late.end = self.late_end
        late.sinks = [evolve(s, time=late.end) if s.side == NONE else s for s in self.sinks]
        return late

    def delayed(self, delays: Mapping[str, int]) -> "Problem":
        """The same problem, with the named arrivals and departures so many seconds later."""
        late = copy.copy(self)
        late.sources, late.sinks = (
            [t if t.side == NONE else evolve(t, time=t.time + delays.get(t.name, 0)) for t in own]
            for own in (self.sources, self.sinks)
        )
        return late

    def reversal(self, units: Iterable[int]) -> int:
        """The seconds that a train of these units needs to reverse."""
        own = [self.units[u] for u in units]
        return max(unit.reverse for unit in own) + sum(unit.walk for unit in own)

    def skills(self, u: int, task: int) -> tuple[str, ...]:
        """The skill of each person that a unit's task needs. Without staff it needs nobody."""
        tasks = self.scenario.fleet[self.ids[u]].tasks if self.scenario.staff else ()
        return next((each.skills for each in tasks if each.name == self.task_names[task]), ())

    def gateway_resource(self, train: Terminal) -> int:
        """The resource that no move may hold at the moment when this train arrives or departs."""
        return self.network.resources[self.tracks[train.track].name]

    def named(self, units: Iterable[int]) -> list[str]:
        """The ids of some units."""
        return [self.ids[u] for u in units]

    def _gate(self, train: site.Train) -> tuple[int, int, int]:
        """The track, the end and the second at which a train arrives or departs."""
        gateway = self.scenario.gateway_of(train)
        return (
            self._track_number[gateway.track],
            B if gateway.side == "B" else A,
            seconds(train.time),
        )

    def _sources(self) -> Iterator[Terminal]:
        for origin, ids in self.scenario.lineups:
            if isinstance(origin, site.Train):
                name, (track, side, time) = origin.name, self._gate(origin)
            else:
                name = f"the train that stands on {origin.track}"
                track, side, time = self._track_number[origin.track], NONE, self.start
            ids = ids[::-1] if side == A else ids
            types = tuple(self.scenario.fleet[unit].type for unit in ids)
            yield Terminal(name, track, side, time, len(self.ids), types)
            self.ids += ids

    def _sinks(self) -> Iterator[Terminal]:
        trains: list[site.Train | site.Remaining] = [
            *self.scenario.departures,
            *self.scenario.remaining,
        ]
        for train in trains:
            position = NONE
            if isinstance(train, site.Train):
                name, (track, side, time) = train.name, self._gate(train)
            else:
                where = f"on {train.track}" if train.track else "at the end"
                name = f"the train that remains {where}"
                track, side, time = self._track_number.get(train.track or "", NONE), NONE, self.end
                position = NONE if train.position is None else train.position
            slots = train.units[::-1] if side == B else train.units
            types = tuple(self.scenario.type_named[slot.type] for slot in slots)
            yield Terminal(name, track, side, time, len(self.slots), types, position)
            self.slots += slots

    def _unit(
        self, source: int, tasks: Iterable[site.Task], kind: site.UnitType, families: list[str]
    ) -> Unit:
        return Unit(
            source,
            centimetres(kind.length),
            families.index(kind.family),
            kind.electric,
            seconds(kind.reverse_time),
            kind.carriages * seconds(kind.walk_time),
            seconds(kind.split_time),
            seconds(kind.couple_time),
            tuple(
                (self.task_names.index(t.name), seconds(t.time)) for t in tasks if not t.optional
            ),
        )

    def _facility(self, facility: site.Facility) -> Facility:
        hours = sorted((seconds(each.since), seconds(each.until)) for each in facility.hours)
        return Facility(
            facility.capacity,
            hours or [(0, self.late_end)],
            [self._track_number[name] for name in facility.tracks],
            [number for number, name in enumerate(self.task_names) if name in facility.tasks],
        )
