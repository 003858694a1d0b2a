"""The units and the depots as planning finds them: at dawn, or at the moment of a recovery.

A unit that has failed, or is shut in on a closed track, gets a kind that no composition has. So it
never runs, but still counts towards its station's `end`.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import timedelta
from fractions import Fraction
from functools import cached_property

from attrs import evolve, frozen

from sidings.cpmodels.shunting.problem import LONG_AGO
from sidings.scenarios.circulation import CirculationScenario, Depot, Station
from sidings.scenarios.circulation.recovery import Situation, UnitState
from sidings.scenarios.core.values import exact, seconds
from sidings.scenarios.shunting import Quiet

_NO_ROOM = 0.01
"""The length in metres given to a closed track, which keeps its name but holds nothing."""


@frozen
class Waiting:
    """A unit in a station's stock.

    Attributes:
        id: Its id.
        kind: The number of its type, as `network` explains.
        ready: The second from which it is free to leave.
        moves_made: How often it has been moved in its present visit to a depot.
    """

    id: str
    kind: int
    ready: int = LONG_AGO
    moves_made: int = 0


@frozen
class Rule:
    """The rules for one unit: how far it may still run, and where it must end."""

    km: Fraction | None
    ends_at: str | None


@frozen(eq=False)
class Yard:
    """A depot whose closed tracks have no room, and whose `start` is no earlier than now.

    Attributes:
        station: The station's name.
        depot: Its tracks and rules.
        dwell: The seconds that an arriving unit must stay.
        lines: The units on each open track, from the A end.
        unplaced: The units that the planner must give a track.
        moving_until: The end of a move that is under way. No train may come or go until then.
    """

    station: str
    depot: Depot
    dwell: int
    lines: Mapping[str, Sequence[Waiting]]
    unplaced: Sequence[Waiting]
    moving_until: int = LONG_AGO

    @cached_property
    def closures(self) -> list[tuple[int, float, str]]:
        """The closures that bind every draft, in order: their seconds, and their track.

        One that is over by the depot's start binds only if a train comes earlier, so is left out.
        """
        start = self.depot.start or timedelta(0)
        return sorted(
            (seconds(c.since or timedelta(0)), seconds(c.until) if c.until else math.inf, c.track)
            for c in self.depot.closures
            if c.until is None or c.until > start
        )

    def closed_at(self, time: int) -> set[str]:
        """The tracks that are sure to be closed at a moment."""
        return {track for since, until, track in self.closures if since <= time < until}

    @property
    def is_stacks(self) -> bool:
        """Whether each track is last in, first out, so that model/stacks.py cuts off no plan."""
        depot = self.depot
        movable = any(sum(end in track.open for track in depot.tracks) > 1 for end in "AB")
        has_moves = movable and depot.max_moves_per_unit != 0
        uses_both_ends = depot.side == "any" and any(track.open == "AB" for track in depot.tracks)
        # The model puts unplaced units on top of the others, but a plan may put them anywhere.
        is_partly_placed = bool(self.unplaced) and any(self.lines.values())
        return not (has_moves or uses_both_ends or is_partly_placed)


class Start:
    """The state from which the solver plans."""

    def __init__(self, scenario: CirculationScenario, situation: Situation | None) -> None:
        recovery, fleet = scenario.recovery, scenario.fleet
        states = (
            situation.units if situation else {n: UnitState(u.station) for n, u in fleet.items()}
        )
        closed = {(c.station, c.track) for c in recovery.closed} if recovery else set()
        shut_in = {
            unit for at, track in closed if situation for unit in situation.depots[at].lines[track]
        }
        inert = shut_in | {failure.unit for failure in (recovery.failed if recovery else ())}
        numbers = {name: number for number, name in enumerate(scenario.type_named)}
        self.dwell = {station.name: _dwell(station) for station in scenario.stations}
        """For each station, the seconds from a unit's arrival until it is free to leave."""
        self.types = scenario.unit_types * 2
        """The unit type of each kind."""
        self.kind_of = {
            name: numbers[unit.type.name] + len(numbers) * (name in inert)
            for name, unit in fleet.items()
        }
        """The kind of each unit, by its id."""
        self.stock: dict[str, list[Waiting]] = {name: [] for name in scenario.station_named}
        """Each station's units, in order of being ready. If cyclic, only the named ones."""
        for name, state in states.items():
            if state.station is not None:
                dwell = self.dwell[state.station]
                ready = LONG_AGO if state.since is None else seconds(state.since) + dwell
                if recovery and ready <= seconds(recovery.at):
                    ready = LONG_AGO
                self.stock[state.station].append(
                    Waiting(name, self.kind_of[name], ready, state.moves)
                )
        for units in self.stock.values():
            units.sort(key=lambda unit: unit.ready)
        self.ruled = {
            rule.id: Rule(
                None if rule.max_km is None else exact(rule.max_km) - states[rule.id].km,
                rule.ends_at,
            )
            for rule in scenario.units
            if rule.max_km is not None or rule.ends_at
        }
        """The units that have rules of their own, by id."""
        self.yards = {
            station.name: self._yard(scenario, station, station.depot, situation, closed)
            for station in scenario.stations
            if station.depot
        }
        """The depots, by station."""

    def counts(self, station: str) -> Counter[int]:
        """How many units of each kind a station has."""
        return Counter(unit.kind for unit in self.stock[station])

    def _yard(
        self,
        scenario: CirculationScenario,
        station: Station,
        depot: Depot,
        situation: Situation | None,
        closed: set[tuple[str, str]],
    ) -> Yard:
        name, dwell = station.name, self.dwell[station.name]
        if depot.closures and depot.start is None:
            first = min((trip.departs for trip in scenario.trips), default=timedelta(0))
            depot = evolve(depot, start=first)
        if situation is None or scenario.recovery is None:
            lines: dict[str | None, list[Waiting]] = {None: []}
            for unit in self.stock[name]:
                lines.setdefault(scenario.fleet[unit.id].track, []).append(unit)
            placed = {track: line for track, line in lines.items() if track is not None}
            return Yard(name, depot, dwell, placed, lines[None])
        state, waiting = situation.depots[name], {unit.id: unit for unit in self.stock[name]}
        shut = {track for at, track in closed if at == name}
        # A move must wait for the depot's start, and for the end of the last movement.
        bounds: list[timedelta] = [] if depot.start is None else [depot.start]
        if state.last_movement is not None:
            bounds.append(state.last_movement + depot.move_time)
        rest = evolve(
            depot,
            tracks=[evolve(t, length=_NO_ROOM) if t.name in shut else t for t in depot.tracks],
            routes=[
                evolve(route, max_length=0) if shut & {via.track for via in route.via} else route
                for route in depot.routes
            ],
            start=max(scenario.recovery.at, *bounds) if bounds else None,
        )
        at = scenario.recovery.at
        if depot.closures and state.last_movement is not None and rest.start and rest.start > at:
            # A closure that is over by a yard's start is ignored, but this one has begun already.
            rest = evolve(rest, start=at, quiet=[*depot.quiet, Quiet(at, rest.start)])
        now = {f: [waiting[u] for u in line] for f, line in state.lines.items() if f not in shut}
        moving_until = LONG_AGO
        if state.last_move is not None:
            moving_until = seconds(state.last_move + depot.move_time)
        return Yard(name, rest, dwell, now, (), moving_until)


def _dwell(station: Station) -> int:
    """The seconds that a unit must stay: the station's least, or its depot's if that is more."""
    in_depot = seconds(station.depot.min_dwell) if station.depot else 0
    return max(seconds(station.min_dwell), in_depot)
