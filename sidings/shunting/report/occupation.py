"""Where every unit stands in the course of a replay, in seconds and centimetres.

The charts and the pictures of the yard are all made from this. An offset is a distance from the
A end of a track. Frame 0 is the start, and frame n is the state after step n.
"""

from collections.abc import Iterable, Mapping

from attrs import Factory, define, frozen

from sidings.scenarios.core.values import centimetres, seconds
from sidings.scenarios.shunting import ShuntingScenario
from sidings.shunting.report.places import Offsets, places
from sidings.sim.shunting import Step, Trace

Frame = Mapping[str, Offsets]
"""The offsets of the units on some tracks."""

Spot = tuple[str, int]
"""A track and an offset."""


@frozen
class Passing:
    """The step with which a unit comes onto a track or leaves it.

    Attributes:
        time: When the step begins.
        name: The train's name, or "move" and the move's number.
        is_move: Whether it is a move.
        step: Its place among the steps, from 1.
    """

    time: int
    name: str
    is_move: bool
    step: int


@define
class Stay:
    """A unit's time on one track.

    Attributes:
        unit: The unit's id.
        track: The track's name.
        comes: What brings it, or None if it is there at the start.
        leaves: What takes it away, or None if it is there at the end.
        offsets: Its offset from each time on; the time is None at the start. There are several if
            it has to close up to make room for others.
    """

    unit: str
    track: str
    comes: Passing | None
    leaves: Passing | None = None
    offsets: list[tuple[int | None, int]] = Factory(list)


@frozen
class PlacedMove:
    """A move, with the middle of its units before and after.

    Attributes:
        number: Its place among the moves, from 1.
        time: When it begins.
        frame: The frame that follows it.
        source: Where its units were, or None if an invalid plan moves units that are not there.
        target: Where they are afterwards, or None likewise.
    """

    number: int
    time: int
    frame: int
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
        self._ongoing: dict[tuple[str, str], Stay] = {}
        self._add_frame(trace.start, None)
        for step in trace.steps:
            self._add_step(step)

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
        self.moves.append(PlacedMove(number, time, len(self.frames) - 1, source, target))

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
                self._ongoing.pop((unit, track)).leaves = passing
                parked -= self.unit_lengths[unit]
            for unit, offset in offsets.items():
                if unit not in before:
                    self.stays.append(Stay(unit, track, passing))
                    self._ongoing[unit, track] = self.stays[-1]
                    parked += self.unit_lengths[unit]
                if offset != before.get(unit):
                    time = passing.time if passing else None
                    self._ongoing[unit, track].offsets.append((time, offset))
        self.frames.append(frame)
        self.parked.append(parked)
