"""Where every unit stands in the course of a replay, in seconds and centimetres.

The charts and the pictures of the yard are all made from this. An offset is a distance from the
A end of a track. Frame 0 is the start, and frame n is the state after step n.
"""

from collections.abc import Iterable, Mapping

from attrs import evolve, frozen

from sidings.reports import palette
from sidings.reports.stays import Passing, Place, Stay, with_trains
from sidings.scenarios.core.values import centimetres, seconds
from sidings.scenarios.shunting import ShuntingScenario
from sidings.shunting.report import notes
from sidings.shunting.report.places import Offsets, places
from sidings.sim.shunting import Step, Trace

Frame = Mapping[str, Offsets]
"""The offsets of the units on some tracks."""

Spot = tuple[str, int]
"""A track and an offset."""


def fills(scenario: ShuntingScenario) -> dict[str, int]:
    """Return the fill of each unit type that is in use."""
    return palette.numbered(scenario.type_named, (u.type.name for u in scenario.fleet.values()))


@frozen
class PlacedMove:
    """A move, with the middle of its units before and after.

    Attributes:
        number: Its place among the moves, from 1.
        time: When it begins.
        frame: The frame that follows it.
        units: The ids of its units.
        source: Where its units were, or None if an invalid plan moves units that are not there.
        target: Where they are afterwards, or None likewise.
    """

    number: int
    time: int
    frame: int
    units: tuple[str, ...]
    source: Spot | None
    target: Spot | None


class Occupation:
    """The occupation of a yard's tracks during a replay, whether the plan is valid or not.

    Attributes:
        scenario: The scenario.
        times: The time of each step.
        unit_lengths: The length of each unit.
        track_lengths: The length of each track.
        extents: The least and the greatest offset to draw on each track. These are its ends,
            unless it is overfilled.
        frames: The offsets on the tracks that each frame changes. The first has all tracks.
        parked: The length of all units on the tracks, in each frame.
        stays: Every stay, in the order in which they begin.
        moves: Every move, in order.
    """

    def __init__(self, scenario: ShuntingScenario, trace: Trace) -> None:
        self.scenario = scenario
        self.times = [seconds(step.time) for step in trace.steps]
        self.unit_lengths = {
            name: centimetres(unit.type.length) for name, unit in scenario.fleet.items()
        }
        self.track_lengths = {track.name: centimetres(track.length) for track in scenario.tracks}
        self._places = places(scenario, trace, self.unit_lengths)
        self.extents = {track: self._extent(track) for track in self.track_lengths}
        self.frames: list[Frame] = []
        self.parked: list[int] = []
        self.stays: list[Stay] = []
        self.moves: list[PlacedMove] = []
        self._offsets: dict[str, Offsets] = {track: {} for track in self.track_lengths}
        self._steps, self._fills = trace.steps, fills(scenario)
        # The index of each stay that has not ended, and its places so far, by its unit and track.
        self._ongoing: dict[tuple[str, str], tuple[int, list[Place]]] = {}
        self._add_frame(trace.start, None)
        for step in trace.steps:
            self._add_step(step)
        self.stays = with_trains(self.stays)

    @property
    def fullest_frame(self) -> int:
        """The first frame in which the parked units are longest."""
        return self.parked.index(max(self.parked))

    @property
    def whole_extent(self) -> tuple[int, int]:
        """The least and the greatest offset to draw on any track."""
        lows, highs = zip(*self.extents.values(), strict=True)
        return min(lows), max(highs)

    def layout(self, frame: int) -> Frame:
        """Return the offsets on all tracks in a frame."""
        return {track: units for each in self.frames[: frame + 1] for track, units in each.items()}

    def _extent(self, track: str) -> tuple[int, int]:
        low, high = 0, self.track_lengths[track]
        for offsets in self._places[track]:
            for unit, offset in offsets.items():
                low, high = min(low, offset), max(high, offset + self.unit_lengths[unit])
        return low, high

    def _add_step(self, step: Step) -> None:
        time, number = seconds(step.time), len(self.moves) + 1
        if step.train is not None:
            self._add_frame(step.after, Passing(time, step.train.name, False, len(self.frames)))
            return
        source = self._middle(step)
        self._add_frame(step.after, Passing(time, f"move {number}", True, len(self.frames)))
        target = self._middle(step)
        self.moves.append(
            PlacedMove(number, time, len(self.frames) - 1, step.units, source, target)
        )

    def _middle(self, step: Step) -> Spot | None:
        """Return the middle of a step's units in the latest frame, on a track that it changes."""
        for track in step.after:
            offsets = self._offsets[track]
            middles = [offsets[u] + self.unit_lengths[u] // 2 for u in step.units if u in offsets]
            if middles:
                return track, sum(middles) // len(middles)
        return None

    def _add_frame(self, tracks: Iterable[str], passing: Passing | None) -> None:
        """Take the next offsets of some tracks, and begin, shift or end the stays on them."""
        frame = {track: self._places[track].popleft() for track in tracks}
        parked = self.parked[-1] if self.parked else 0
        for track, offsets in frame.items():
            before = self._offsets[track]
            self._offsets[track] = offsets
            for unit in before.keys() - offsets.keys():
                self._end_stay(unit, track, passing)
                parked -= self.unit_lengths[unit]
            for unit, offset in offsets.items():
                if unit not in before:
                    self._begin_stay(unit, track, passing)
                    parked += self.unit_lengths[unit]
                if offset != before.get(unit):
                    time = passing.time if passing else None
                    place = Place(len(self.frames), time, offset / 100)
                    self._ongoing[unit, track][1].append(place)
        self.frames.append(frame)
        self.parked.append(parked)

    def _begin_stay(self, unit: str, track: str, passing: Passing | None) -> None:
        visit = self.scenario.fleet[unit]
        places: list[Place] = []
        self._ongoing[unit, track] = len(self.stays), places
        stay = Stay(
            unit=unit,
            name=visit.name,
            type=visit.type.name,
            length=visit.type.length,
            fill=self._fills[visit.type.name],
            track=track,
            comes=passing,
            leaves=None,
            places=places,
            notes=self._notes(unit, passing),
        )
        self.stays.append(stay)

    def _end_stay(self, unit: str, track: str, passing: Passing | None) -> None:
        index, _ = self._ongoing.pop((unit, track))
        said = list(dict.fromkeys((*self.stays[index].notes, *self._notes(unit, passing))))
        self.stays[index] = evolve(self.stays[index], leaves=passing, notes=said)

    def _notes(self, unit: str, passing: Passing | None) -> list[str]:
        step = self._steps[passing.step - 1] if passing else None
        return notes.of_units(self.scenario, [unit], step)
