"""The chart of what stands on each track of a site, with the moves between the tracks."""

from collections.abc import Iterator, Sequence

from attrs import define

from sidings.reports import palette
from sidings.reports.drawing import About, ArrowEnd, Badge, Band, Chart, Lane, Piece, Shade
from sidings.reports.playback import Mark
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.site import Arrive, Depart, Move, SiteScenario
from sidings.sim.site import Step, Trace
from sidings.site.report.hindrances import CLOSED, blockages
from sidings.site.report.places import Frame
from sidings.site.report.timeline import move_in_words, move_numbers

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_SHORTEST_UNIT = 14
_LOWEST_TRACK, _TALLEST_TRACK = 26, 130

# These are characters, left free at the end of a band. The circle of a move takes more.
_MARGIN, _MARGIN_AT_MOVE = 0.5, 2


@define
class Stay:
    """A unit's time on one track.

    Attributes:
        unit: The unit's id.
        track: The track's name.
        comes: The step that brings it, from 1, or 0 if it is there at the start.
        places: Each step at which it takes a place, with the metres from the A end to its two ends.
        leaves: The step that takes it away, or 0 if it is there at the end.
    """

    unit: str
    track: str
    comes: int
    places: list[tuple[int, float, float]]
    leaves: int = 0


def stays_in(frames: Sequence[Frame]) -> list[Stay]:
    """Return every stay, in the order in which they begin."""
    found: list[Stay] = []
    ongoing: dict[str, dict[str, Stay]] = {}
    for number, frame in enumerate(frames):
        for track, places in frame.items():
            here = ongoing.setdefault(track, {})
            for unit in here.keys() - places.keys():
                here.pop(unit).leaves = number
            for unit, (near, far) in places.items():
                if unit not in here:
                    here[unit] = Stay(unit, track, number, [(number, near, far)])
                    found.append(here[unit])
                elif abs(near - here[unit].places[-1][1]) > 0.1:
                    here[unit].places.append((number, near, far))
    return found


def fills(scenario: SiteScenario) -> dict[str, int]:
    """Return the fill of each unit type that is in use."""
    return palette.numbered(scenario.type_named, (u.type.name for u in scenario.fleet.values()))


def tracks_over_time(
    scenario: SiteScenario,
    trace: Trace,
    frames: Sequence[Frame],
    axis: TimeAxis,
    marks: Sequence[Mark],
) -> Chart:
    """Make the chart with a band for each stay, and an arrow for each move.

    It has a lane for each track on which trains may be parked, and for any other that is used.
    """
    painter = _TrackPainter(scenario, trace, axis)
    lanes, stays = painter.lanes, stays_in(frames)
    for stay in stays:
        lanes[stay.track].bands.append(painter.band(stay))
    for track, end in painter.arrow_ends(stays):
        lanes[track].arrow_ends.append(end)
    for each in blockages(scenario, axis):
        label = CLOSED if each.kind == CLOSED else each.label
        shade = Shade(each.since, each.until, "closed", each.kind, each.words, [label])
        for name in lanes.keys() & each.parts:
            lanes[name].shades.append(shade)
    elsewhere = Lane("elsewhere", 0, shaded=False)
    for mark in marks:
        if mark.time is not None:
            lane = lanes.get(mark.violation.track or "", elsewhere)
            lane.badges.append(Badge(mark.number, mark.time, lane.height))
    shown = [
        lane
        for name, lane in lanes.items()
        if scenario.part_named[name].parking or not lane.is_empty
    ]
    hint = (
        "Each lane is a track, with its A end on top. Circles number the moves. "
        "A unit takes its room when its move there begins."
    )
    shown = [elsewhere] * bool(elsewhere.badges) + (shown or list(lanes.values()))
    return Chart("tracks", "Track occupation", hint, axis, shown, list(fills(scenario)))


class _TrackPainter:
    """Makes the lanes of a site's tracks, and the shapes of the stays and the moves in them."""

    def __init__(self, scenario: SiteScenario, trace: Trace, axis: TimeAxis) -> None:
        self._scenario, self._steps, self._axis = scenario, trace.steps, axis
        self._fills, self._numbers = fills(scenario), move_numbers(trace)
        shortest = min((unit.type.length for unit in scenario.fleet.values()), default=100)
        self.lanes = {}
        for track in scenario.tracks:
            to_scale = _SHORTEST_UNIT * track.length / shortest
            height = min(max(_LOWEST_TRACK, to_scale), _TALLEST_TRACK)
            remark = "" if track.parking else "no parking"
            note = f"{track.length:.0f} m"
            self.lanes[track.name] = Lane(track.name, height, note, track=track.name, remark=remark)

    def band(self, stay: Stay) -> Band:
        """Make the band of a stay. On a track that is overfilled, it is as thin as it ever gets."""
        comes, leaves = self._step(stay.comes), self._step(stay.leaves)
        begins = [self._steps[n - 1].time if n else self._axis.begin for n, _, _ in stay.places]
        ends = [*begins[1:], leaves.time if leaves else self._axis.end]
        scale, type_name = self._scale(stay.track), self._scenario.fleet[stay.unit].type.name
        typed, train = f"{stay.unit} {type_name}", _train(comes)
        return Band(
            pieces=list(map(Piece, begins, ends, (scale * near for _, near, _ in stay.places))),
            thickness=scale * min(far - near for _, near, far in stay.places),
            fill=self._fills[type_name],
            tooltip=(
                f"{stay.unit} ({type_name}) on track {stay.track}\n"
                f"from {self._when(comes, 'the start')}\nto {self._when(leaves, 'the end')}"
            ),
            labels=[*([f"{train} \u2192 {typed}"] if train else []), typed, stay.unit],
            end_label=f"\u2192 {self._name(leaves)}" if leaves else "",
            margins=(self._margin(comes), self._margin(leaves)),
            about=About(
                "stay", [stay.unit], type_name, train, _train(leaves), stay.track, stay.comes
            ),
        )

    def arrow_ends(self, stays: Sequence[Stay]) -> Iterator[tuple[str, ArrowEnd]]:
        """Yield both ends of each move, each after its track. An end is amid the move's units."""
        middles: dict[tuple[int, bool, str], list[float]] = {}
        for stay in stays:
            for step, is_target, place in ((stay.comes, True, 0), (stay.leaves, False, -1)):
                _, near, far = stay.places[place]
                middles.setdefault((step, is_target, stay.track), []).append((near + far) / 2)
        for (frame, is_target, track), own in middles.items():
            step = self._step(frame)
            if step is not None and isinstance(step.action, Move):
                number, y = self._numbers[step], self._scale(track) * sum(own) / len(own)
                words = move_in_words(self._scenario, step, number)
                yield (
                    track,
                    ArrowEnd(
                        number, step.time, y, "target" if is_target else "source", frame, words
                    ),
                )

    def _step(self, number: int) -> Step | None:
        return self._steps[number - 1] if number else None

    def _scale(self, track: str) -> float:
        """Return the pixels that a metre of a track takes."""
        return self.lanes[track].height / self._scenario.part_named[track].length

    def _margin(self, step: Step | None) -> float:
        return _MARGIN_AT_MOVE if step in self._numbers else _MARGIN

    def _name(self, step: Step) -> str:
        if step in self._numbers:
            return f"move {self._numbers[step]}"
        return _train(step) or step.action.action

    def _when(self, step: Step | None, otherwise: str) -> str:
        if step is None:
            return otherwise
        return f"{day_clock(step.time, self._scenario.date)}, {self._name(step)}"


def _train(step: Step | None) -> str | None:
    return step.action.train if step and isinstance(step.action, Arrive | Depart) else None
