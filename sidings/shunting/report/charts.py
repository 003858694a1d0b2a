"""A shunting plan against time: the stays on each track, and how full the yard is."""

from collections.abc import Sequence

from sidings.reports.drawing import Area, ArrowEnd, Chart, Lane, Quantity
from sidings.reports.playback import Mark
from sidings.reports.stays import Stay, band_of, with_badges
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import in_metres
from sidings.scenarios.shunting import ShuntingScenario, Track
from sidings.scenarios.shunting.demand import track_length
from sidings.shunting.report import notes
from sidings.shunting.report.occupation import Occupation, fills

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_SHORTEST_UNIT = 14
_SMALL_YARD = 400
_LEAST_LANE, _TALLEST_LANE = 26, 960
_BETWEEN_LANES = 7
_FILL_HEIGHT = 146


def tracks_over_time(
    occupation: Occupation, stays: Sequence[Stay], axis: TimeAxis, marks: Sequence[Mark]
) -> Chart:
    """Make the chart with a lane for each track, a band for each stay and an arrow for each move.

    A lane has its A end on top, and all lengths are to one scale. `stays` are those of the
    occupation, under the names that are to be shown.
    """
    scenario, scale = occupation.scenario, _pixels_a_centimetre(occupation)
    lanes = {track.name: _empty_lane(occupation, track, scale) for track in scenario.tracks}
    for stay in stays:
        lanes[stay.track].bands.append(band_of(stay, lanes[stay.track], axis))
    name_of = {own.unit: shown.name for own, shown in zip(occupation.stays, stays, strict=True)}
    for move in occupation.moves:
        units = " + ".join(name_of.get(unit, unit) for unit in move.units)
        way = " \u2192 ".join(spot[0] for spot in (move.source, move.target) if spot)
        words = f"Move {move.number}: {units}\n{day_clock(move.time, axis.first_day)}\n{way}"
        for spot, is_source in ((move.source, True), (move.target, False)):
            if spot:
                lane = lanes[spot[0]]
                y = lane.padding[0] + scale * spot[1]
                lane.arrow_ends.append(
                    ArrowEnd(
                        move.number,
                        move.time,
                        y,
                        "source" if is_source else "target",
                        move.frame,
                        words,
                    )
                )
    for track, shade in notes.closures(scenario, axis):
        lanes[track].shades.append(shade)
    hint = "Each lane is a track, to scale, with its A end on top; a thick edge is a buffer stop."
    hint += " Circles number the moves" + (", and squares the violations." if marks else ".")
    return Chart(
        view="tracks",
        title="Tracks over time",
        hint=hint,
        axis=axis,
        lanes=with_badges(list(lanes.values()), marks),
        legend=[f"{name} ({scenario.type_named[name].length} m)" for name in fills(scenario)],
        gap=_BETWEEN_LANES,
        shades=notes.quiet_hours(scenario, axis),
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
    """Choose a scale at which the shortest unit can be labelled, if every track then fits a page.

    A small yard is drawn up to twice as large.
    """
    longest_track = max(high - low for low, high in occupation.extents.values())
    shortest_unit = min(occupation.unit_lengths.values(), default=longest_track)
    readable = _SHORTEST_UNIT / shortest_unit
    fitting = _TALLEST_LANE / longest_track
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
        length=track.length,
        open=track.open,
        remark=notes.of_track(track),
    )
