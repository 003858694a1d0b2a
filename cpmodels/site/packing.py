"""Put all that the compiled search needs into plain records, which native/problem.hpp mirrors.

The compiled code reads `Packed` and `PackedUnit` by the names of their fields, and the other
records by their order. problem.hpp describes each field.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import NamedTuple

from attrs import evolve, frozen

from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.site.chores import Chores
from sidings.cpmodels.site.guide import Guide, OldMove, OldService
from sidings.cpmodels.site.legs import A, B, Leg, Network, network_of
from sidings.cpmodels.site.problem import NONE, Terminal, Unit
from sidings.cpmodels.site.survey import Survey
from sidings.cpmodels.site.terms import Terms
from sidings.scenarios.core.values import seconds
from sidings.scenarios.site import Closure, Hours, SitePlan

Spans = Sequence[tuple[int, int]]
"""Periods of time in order, each as the seconds at which it begins and ends."""


class PackedTrack(NamedTuple):
    """A part that has room for units."""

    length: int
    standing: bool
    parking: bool
    reversing: bool
    resource: int
    closed: Spans
    facilities: Sequence[int]


class PackedTrain(NamedTuple):
    """A source or a sink."""

    track: int
    side: int
    time: int
    first: int
    size: int
    position: int
    old_time: int
    came_by: int
    since: int
    ready: int


@frozen
class PackedUnit:
    """A train unit with its chores in place of its tasks, and what the guide says of it."""

    unit: Unit
    type: int
    old_sink: int
    old_moves: Sequence[OldMove]
    old_services: Sequence[OldService]


class Packed:
    """A site as the compiled search reads it.

    Attributes:
        problem: The site in the solver's numbers.
        numbered_chores: What the numbers of the chores stand for.
        matching: For each unit a slot or NONE, to begin with. It is None if the terms allow none.
    """

    def __init__(self, survey: Survey, terms: Terms, control: Control) -> None:
        self.problem = problem = survey.problem
        scenario, reach = problem.scenario, survey.reach
        self._terms = terms
        self._track_number = {track.name: number for number, track in enumerate(problem.tracks)}
        self.numbered_chores = Chores(problem)
        self._guide = Guide(problem, self.numbered_chores, terms.guide or SitePlan())

        self.start, self.end, self.horizon = problem.start, problem.end, problem.late_end
        trains = (*scenario.arrivals, *scenario.departures)
        last_train = max((seconds(train.time) for train in trains), default=problem.start)
        self.usual_end = last_train if scenario.end is None else problem.end
        self.allow_late, self.is_simple = scenario.allow_late, scenario.simple_shunting
        self.has_guide = terms.guide is not None
        self.keeps_guide = self.has_guide and terms.keeps_guide

        self.sources = [self._source(each) for each in problem.sources]
        self.sinks = [self._train(each) for each in problem.sinks]
        self.units = self._units()
        network = self._network(control)
        self.tracks = self._tracks(network)
        self.legs = network.legs
        self.closed: list[Spans] = [network.closed.get(name, []) for name in network.resources]
        if self.is_simple:
            self.legs = [_without_handover(leg, len(self.closed)) for leg in network.legs]
            self.closed += [[]] * len(self.tracks)
        self.facilities = [
            (own.capacity, self._hours(given.hours), own.tracks)
            for given, own in zip(scenario.facilities, problem.facilities, strict=True)
        ]
        self.chores = self._chores()
        self.staff, self.walks = self._staff(), self._walks()

        self.ways, self.may_stay = reach.ways, reach.may_stay
        remains = [problem.sinks[sink].side == NONE for sink in problem.sink_of]
        self.may_fill = [
            [a and b for a, b in zip(row, remains, strict=True)] if unit in terms.grounded else row
            for unit, row in zip(problem.ids, reach.may_fill, strict=True)
        ]
        self.matching: list[int] | None = survey.matching
        if self.has_guide or terms.grounded:
            self.matching = self._guide.matching(self.may_fill, self.may_stay)

    def _train(self, train: Terminal) -> PackedTrain:
        time = old_time = train.time
        if self.allow_late and train.side != NONE:
            old_time = max(time, self._guide.times.get(train.name, time))
        known = train.track, train.side, time, train.first, train.size, train.position
        return PackedTrain(*known, old_time, train.side, time, time)

    def _source(self, source: Terminal) -> PackedTrain:
        packed, pauses = self._train(source), self._terms.pauses
        for unit in self.problem.named(source.members):
            if source.side == NONE and (pause := pauses.get(unit)):
                return packed._replace(
                    came_by={"A": A, "B": B, None: NONE}[pause.came_by],
                    since=seconds(pause.since),
                    ready=seconds(max(pause.since, pause.ready)),
                )
        return packed

    def _units(self) -> list[PackedUnit]:
        problem, guide = self.problem, self._guide
        types = {kind.name: number for number, kind in enumerate(problem.scenario.unit_types)}
        return [
            PackedUnit(
                unit._replace(tasks=tuple(self.numbered_chores.of_unit[u].items())),
                types[problem.scenario.fleet[problem.ids[u]].type.name],
                guide.sink_of[u],
                guide.moves[u],
                guide.services[u],
            )
            for u, unit in enumerate(problem.units)
        ]

    def _network(self, control: Control) -> Network:
        """The network in which barred parts, and tracks that await a train, are closed too."""
        scenario = self.problem.scenario
        barred = [*self._terms.barred]
        for source in self.sources:
            if source.since > source.time:
                track = self.problem.tracks[source.track].name
                barred.append(Closure(track, scenario.start, timedelta(seconds=source.since)))
        if not barred:
            return self.problem.network
        # The routes stay the same, but more parts are resources.
        return network_of(evolve(scenario, closures=[*scenario.closures, *barred]), control)

    def _tracks(self, network: Network) -> list[PackedTrack]:
        problem = self.problem
        gateways = {gateway.track for gateway in problem.scenario.gateways}
        return [
            PackedTrack(
                track.length,
                track.waiting,
                track.parking and (track.reversing or not self.is_simple),
                track.reversing,
                network.resources[track.name] if track.name in gateways else NONE,
                problem.network.closed.get(track.name, []),
                [n for n, facility in enumerate(problem.facilities) if number in facility.tracks],
            )
            for number, track in enumerate(problem.tracks)
        ]

    def _hours(self, periods: Iterable[Hours]) -> Spans:
        """Opening hours or shifts in order, without those that lie within another."""
        spans = [(seconds(each.since), seconds(each.until)) for each in periods]
        found: list[tuple[int, int]] = []
        for since, until in sorted(spans, key=lambda span: (span[0], -span[1])):
            if not found or until > found[-1][1]:
                found.append((since, until))
        return found or [(0, self.horizon)]

    def _chores(self) -> list[tuple[bool, list[int], list[int]]]:
        """For each chore: whether it is optional, its skills, and the facilities that do it."""
        chores, facilities = self.numbered_chores, self.problem.scenario.facilities
        return [
            (
                chore.is_optional,
                [chores.skills[skill] for skill in chore.skills],
                [number for number, each in enumerate(facilities) if chore.name in each.tasks],
            )
            for chore in chores.listed
        ]

    def _staff(self) -> list[tuple[list[int], Spans, int, int]]:
        """For each person: the skills, the shifts, and where and when the last duty ends."""
        skills, found = self.numbered_chores.skills, []
        for person in self.problem.scenario.staff:
            track, time = self._terms.duties.get(person.name, ("", timedelta(0)))
            own = [number for skill, number in skills.items() if skill in person.skills]
            place = self._track_number.get(track, NONE)
            found.append((own, self._hours(person.shifts), place, seconds(time)))
        return found

    def _walks(self) -> list[list[int]]:
        """The seconds to walk from each track to each, if there is staff."""
        scenario, numbers = self.problem.scenario, self._track_number
        if not scenario.staff:
            return []
        walks = [[seconds(scenario.walking_time)] * len(numbers) for _ in numbers]
        listed: Mapping[tuple[str, str], timedelta] = scenario.listed_walks
        for (origin, goal), time in listed.items():
            walks[numbers[origin]][numbers[goal]] = seconds(time)
            walks[numbers[goal]][numbers[origin]] = seconds(listed.get((goal, origin), time))
        for number, row in enumerate(walks):
            row[number] = 0
        return walks


def _without_handover(leg: Leg, resources: int) -> Leg:
    """The same leg, but no other move to or from its two tracks may begin in the same second.

    For that, each track gets a resource, numbered after the `resources` that there are.
    """
    holds = (*leg.holds, resources + leg.origin, resources + leg.goal)
    return leg._replace(holds=holds, releases=(*leg.releases, 1, 1))
