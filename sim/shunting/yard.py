"""The physical yard: lines of units on tracks, and the throat that movements pass through."""

from collections import deque
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import pairwise

import simpy

from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario, Track
from sidings.sim.shunting.trace import Layout, Passage


def runs_rear_first(track: Track, side: str) -> bool:
    """Whether a train passes this end of the track with its rear leading."""
    return track.reverses is True or track.reverses == side


def visits_before(scenario: ShuntingScenario) -> dict[str, str]:
    """For each visit of a unit that has been here before, the visit before it."""
    return {
        later.id: earlier.id for own in scenario.visits.values() for earlier, later in pairwise(own)
    }


class Yard:
    """Where the units are. It does what it is told, possible or not; judging is for later."""

    def __init__(self, scenario: ShuntingScenario, plan: ShuntingPlan) -> None:
        self._lines: dict[str, deque[str]] = {track.name: deque() for track in scenario.tracks}
        self._order = {track: number for number, track in enumerate(self._lines)}
        self._changed = set(self._lines)
        self.present: dict[str, str | None] = {}
        """The track of each unit that has come and not gone; None if it is on no track."""
        self._parked = 0
        """How many of them are on a track. It only saves `on_no_track` a search."""
        self._place_standing(scenario, plan)

    def _place_standing(self, scenario: ShuntingScenario, plan: ShuntingPlan) -> None:
        """Put the standing units where the plan says, unless the scenario says otherwise."""
        standing = {unit.id: unit for unit in scenario.fleet.values() if unit.arrival is None}
        self.present.update(dict.fromkeys(standing))
        for placement in plan.standing:
            for unit in placement.units:
                if (
                    placement.track in self._lines
                    and unit in standing
                    and self.present[unit] is None
                    and standing[unit].track in (None, placement.track)
                ):
                    self.put(Passage(placement.track, "B", (unit,)))
        for unit, given in standing.items():
            if given.track is not None and self.present[unit] is None:
                self.put(Passage(given.track, "B", (unit,)))

    def line(self, track: str, side: str) -> tuple[str, ...]:
        """A track's units as seen from one end, outermost first."""
        units = self._lines[track]
        return tuple(units if side == "A" else reversed(units))

    def on_no_track(self) -> list[str]:
        """The units that are present but on no track, in the order in which they came."""
        if self._parked == len(self.present):
            return []
        return [unit for unit, track in self.present.items() if track is None]

    def put(self, passage: Passage) -> None:
        """Let units enter a track. Each pushes those before it further in."""
        line = self._lines[passage.track]
        if passage.side == "A":
            line.extendleft(passage.units)
        else:
            line.extend(passage.units)
        self.present.update(dict.fromkeys(passage.units, passage.track))
        self._parked += len(passage.units)
        self._changed.add(passage.track)

    def lift(self, units: Iterable[str]) -> None:
        """Take units off their tracks, wherever they are."""
        for unit in units:
            if (track := self.present[unit]) is not None:
                self._lines[track].remove(unit)
                self._parked -= 1
                self._changed.add(track)
            self.present[unit] = None

    def changes(self) -> Layout:
        """The units on each track that has changed since the last call, from the A end."""
        changed, self._changed = self._changed, set()
        return {
            track: tuple(self._lines[track])
            for track in sorted(changed, key=self._order.__getitem__)
        }


class Throat:
    """The one way in and out. A move claims it alone; trains share it and never wait."""

    def __init__(self, env: simpy.Environment) -> None:
        self._resource = simpy.Resource(env, capacity=1)
        self._moves: dict[simpy.Event, int] = {}
        self._trains: list[int] = []

    @contextmanager
    def claimed_by_move(self, step: int) -> Iterator[tuple[int, ...]]:
        """Hold the throat for a move, and give the numbers of the steps that are in its way.

        The move does not wait for them, since a replay keeps to the plan's times. Of several trains
        in the way, only the latest is given.
        """
        with self._resource.request() as claim:
            in_the_way = (*self._holder(), *self._trains[-1:])
            self._moves[claim] = step
            yield in_the_way
        del self._moves[claim]

    @contextmanager
    def passed_by_train(self, step: int) -> Iterator[tuple[int, ...]]:
        """Let a train pass, and give the number of the move that is in its way, if any."""
        self._trains.append(step)
        yield self._holder()
        self._trains.remove(step)

    def _holder(self) -> tuple[int, ...]:
        """The number of the move that has the throat now, if one has."""
        return tuple(self._moves[claim] for claim in self._resource.users if claim in self._moves)
