"""A shunting plan against time: the stays on each track, and how full the yard is."""

from collections.abc import Sequence

from sidings.reports import palette
from sidings.reports.drawing import (
    TALLEST_PANEL,
    TOP,
    About,
    Area,
    ArrowEnd,
    Badge,
    Band,
    Chart,
    Lane,
    Piece,
    Quantity,
)
from sidings.reports.playback import Mark
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.values import in_metres
from sidings.scenarios.shunting import ShuntingScenario, Track
from sidings.scenarios.shunting.demand import track_length
from sidings.shunting.report.occupation import Occupation, Passing, Stay

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_SHORTEST_UNIT = 13
_SMALL_YARD = 400
_LEAST_LANE = 24
_BETWEEN_LANES = 7
_FILL_HEIGHT = 146

# These are characters, left free at the end of a band. The circle of a move takes more.
_MARGIN, _MARGIN_AT_MOVE = 0.5, 2


def fills(scenario: ShuntingScenario) -> dict[str, int]:
    """Return the fill of each unit type that is in use."""
    return palette.numbered(scenario.type_named, (u.type.name for u in scenario.fleet.values()))


def tracks_over_time(occupation: Occupation, axis: TimeAxis, marks: Sequence[Mark]) -> Chart:
    """Make the chart with a lane for each track, a band for each stay and an arrow for each move.

    A lane has its A end on top, and all lengths are to one scale.
    """
    scenario, scale = occupation.scenario, _pixels_a_centimetre(occupation)
    lanes = {track.name: _empty_lane(occupation, track, scale) for track in scenario.tracks}
    fill_of = fills(scenario)

    def y_of(track: str, offset: int) -> float:
        return lanes[track].padding[0] + scale * offset

    for stay in occupation.stays:
        begins = [axis.begin if time is None else time for time, _ in stay.offsets]
        ends = [*begins[1:], stay.leaves.time if stay.leaves else axis.end]
        tops = [y_of(stay.track, offset) for _, offset in stay.offsets]
        band = Band(
            pieces=list(map(Piece, begins, ends, tops)),
            thickness=scale * occupation.unit_lengths[stay.unit],
            fill=fill_of[scenario.fleet[stay.unit].type.name],
            tooltip=_in_words(scenario, stay),
            labels=_labels(scenario, stay),
            end_label=f"\u2192 {stay.leaves.name}" if stay.leaves else "",
            margins=(_margin(stay.comes), _margin(stay.leaves)),
            about=_about(scenario, stay),
        )
        lanes[stay.track].bands.append(band)
    for move in occupation.moves:
        if move.source:
            end = ArrowEnd(move.number, move.time, y_of(*move.source), "source", move.frame)
            lanes[move.source[0]].arrow_ends.append(end)
        if move.target:
            end = ArrowEnd(move.number, move.time, y_of(*move.target), "target", move.frame)
            lanes[move.target[0]].arrow_ends.append(end)
    without_track = []
    for mark in marks:
        if mark.time is None:
            continue
        lane = lanes.get(mark.violation.track or "")
        if lane is None:
            without_track.append(Badge(mark.number, mark.time, 0))
        else:
            lane.badges.append(Badge(mark.number, mark.time, sum(lane.background) / 2))
    hint = "Each lane is a track, to scale, with its A end on top; a dark edge is a buffer stop."
    hint += " Circles number the moves" + (", and squares the violations." if marks else ".")
    return Chart(
        view="tracks",
        title="Tracks over time",
        hint=hint,
        axis=axis,
        lanes=list(lanes.values()),
        legend=[f"{name} ({scenario.type_named[name].length} m)" for name in fill_of],
        gap=_BETWEEN_LANES,
        badges=without_track,
    )


def fill_over_time(
    scenario: ShuntingScenario,
    title: str,
    axis: TimeAxis,
    times: Sequence[int],
    lengths: Sequence[int],
) -> Chart:
    """Make the graph of the units' length against that of all tracks.

    `lengths` has the centimetres of units at the start, and then after each of the `times`.
    """
    room = track_length(scenario)
    highest = max(room, *lengths)

    def y_of(length: float) -> float:
        return _FILL_HEIGHT * (1 - max(0, length) / highest)

    levels = [(y_of(room * share / 100), f"{share} %") for share in (0, 25, 50, 75, 100)]
    steps = [
        (time, y_of(length), y_of(0))
        for time, length in zip((axis.begin, *times), lengths, strict=True)
    ]
    lane = Lane("", _FILL_HEIGHT, shaded=False, levels=levels, areas=[Area(steps, fill=0)])
    lane.add_limit(axis, y_of(room), f"all tracks: {in_metres(room)}")
    hint = "The length of the units, against that of all tracks."
    metres = Quantity("metres of units", a_pixel=highest / 100 / _FILL_HEIGHT)
    return Chart("fill", title, hint, axis, [lane], quantity=metres)


def _pixels_a_centimetre(occupation: Occupation) -> float:
    """Choose a scale at which the shortest unit can be labelled, if every track then fits a panel.

    A small yard is drawn up to twice as large.
    """
    longest_track = max(high - low for low, high in occupation.extents.values())
    shortest_unit = min(occupation.unit_lengths.values(), default=longest_track)
    readable = _SHORTEST_UNIT / shortest_unit
    fitting = (TALLEST_PANEL - TOP) / longest_track
    enlarged = min(2 * readable, _SMALL_YARD / sum(occupation.track_lengths.values()))
    return max(min(readable, fitting), enlarged)


def _empty_lane(occupation: Occupation, track: Track, scale: float) -> Lane:
    """Make a lane whose background is the track. Units that overfill it reach into the padding."""
    low, high = occupation.extents[track.name]
    height = max(_LEAST_LANE, scale * (high - low))
    a_end = (height - scale * (high - low)) / 2 - scale * low
    b_end = a_end + scale * occupation.track_lengths[track.name]
    buffer_stops = [y for end, y in (("A", a_end - 1), ("B", b_end + 1)) if end not in track.open]
    padding = a_end, height - b_end
    return Lane(
        track.name,
        height,
        f"{track.length} m",
        padding=padding,
        edges=buffer_stops,
        track=track.name,
    )


def _about(scenario: ShuntingScenario, stay: Stay) -> About:
    def train(passing: Passing | None) -> str | None:
        return passing.name if passing and not passing.is_move else None

    return About(
        "stay",
        units=[stay.unit],
        type=scenario.fleet[stay.unit].type.name,
        train=train(stay.comes),
        departure=train(stay.leaves),
        track=stay.track,
        step=stay.comes.step if stay.comes else 0,
    )


def _margin(passing: Passing | None) -> float:
    return _MARGIN_AT_MOVE if passing and passing.is_move else _MARGIN


def _labels(scenario: ShuntingScenario, stay: Stay) -> list[str]:
    """Return ever shorter texts for a stay. They name its train, unless the unit's id does so."""
    typed = f"{stay.unit} {scenario.fleet[stay.unit].type.name}"
    if stay.comes is None or stay.unit.startswith(f"{stay.comes.name}."):
        return [typed, stay.unit]
    return [f"{stay.comes.name} \u2192 {typed}", typed, stay.unit]


def _in_words(scenario: ShuntingScenario, stay: Stay) -> str:
    def when(passing: Passing | None, otherwise: str) -> str:
        return f"{scenario.when(passing.time)} ({passing.name})" if passing else otherwise

    return (
        f"{stay.unit} ({scenario.fleet[stay.unit].type.name}) on track {stay.track} "
        f"from {when(stay.comes, 'the start')} to {when(stay.leaves, 'the end')}"
    )
