"""What stands on each track of a site, and the chart of that with the moves between the tracks."""

from collections.abc import Iterator, Sequence

from attrs import evolve

from sidings.reports import palette
from sidings.reports.drawing import ArrowEnd, Chart, Lane, Shade
from sidings.reports.playback import Mark
from sidings.reports.stays import Passing, Place, Stay, band_of, with_badges, with_trains
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.site import Arrive, Depart, Part, Service, SiteScenario
from sidings.sim.site import Trace
from sidings.site.report.hindrances import CLOSED, blockages
from sidings.site.report.places import Frame
from sidings.site.report.timeline import move_in_words, move_numbers

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_SHORTEST_UNIT = 13
_LOWEST_TRACK, _TALLEST_TRACK = 26, 240

_STANDSTILL = 0.1
"""Metres. A unit whose place differs by less than this has not stirred."""


def fills(scenario: SiteScenario) -> dict[str, int]:
    """Return the fill of each unit type that is in use."""
    return palette.numbered(scenario.type_named, (u.type.name for u in scenario.fleet.values()))


def stays_of(scenario: SiteScenario, trace: Trace, frames: Sequence[Frame]) -> list[Stay]:
    """Return every stay, in the order in which they begin. Its notes are the services in it."""
    fill_of = fills(scenario)
    stays: list[Stay] = []
    # For each track, the index of the stay of each unit that is on it.
    ongoing: dict[str, dict[str, int]] = {}
    places: list[list[Place]] = []
    for number, (frame, passing) in enumerate(zip(frames, _passings(trace), strict=True)):
        for track, standing in frame.items():
            here = ongoing.setdefault(track, {})
            for unit in here.keys() - standing.keys():
                index = here.pop(unit)
                stays[index] = evolve(stays[index], leaves=passing)
            for unit, (near, far) in standing.items():
                kind = scenario.fleet[unit].type
                if unit not in here:
                    here[unit] = len(stays)
                    places.append([])
                    stays.append(
                        Stay(
                            unit=unit,
                            name=unit,
                            type=kind.name,
                            length=kind.length,
                            fill=fill_of[kind.name],
                            track=track,
                            comes=passing,
                            leaves=None,
                            places=places[-1],
                        )
                    )
                index = here[unit]
                # The layout draws the units of an overfilled track shorter, but the chart does not.
                metres = near * kind.length / (far - near) if near else 0
                if not places[index] or abs(metres - places[index][-1].metres) > _STANDSTILL:
                    places[index].append(Place(number, passing.time if passing else None, metres))
        for track, unit, words in _services(scenario, trace, number):
            if (served := ongoing.get(track, {}).get(unit)) is not None:
                stays[served] = evolve(stays[served], notes=[*stays[served].notes, words])
    return with_trains(stays)


def _passings(trace: Trace) -> Iterator[Passing | None]:
    """Yield what leads to each frame. Nothing leads to the first."""
    numbers = move_numbers(trace)
    yield None
    for frame, step in enumerate(trace.steps, 1):
        if isinstance(step.action, Arrive | Depart):
            yield Passing(step.time, step.action.train, False, frame)
        else:
            name = f"move {numbers[step]}" if step in numbers else step.action.action
            yield Passing(step.time, name, True, frame)


def _services(scenario: SiteScenario, trace: Trace, frame: int) -> Iterator[tuple[str, str, str]]:
    """If a service leads to a frame, yield the track and the id of each unit, and a note."""
    step = trace.steps[frame - 1] if frame else None
    if step and isinstance(step.action, Service):
        when = day_clock(step.time, scenario.date)
        for track in step.tracks:
            for unit in step.units:
                yield track, unit, f"{step.action.task} on {track} at {when}"


def tracks_over_time(
    scenario: SiteScenario,
    trace: Trace,
    stays: Sequence[Stay],
    axis: TimeAxis,
    marks: Sequence[Mark],
) -> Chart:
    """Make the chart of the tracks, with a band for each stay and an arrow for each move."""
    shortest = min((unit.type.length for unit in scenario.fleet.values()), default=100)
    reach: dict[str, float] = {}
    for stay in stays:
        furthest = max(place.metres for place in stay.places) + stay.length
        reach[stay.track] = max(reach.get(stay.track, 0), furthest)
    lanes = {
        track.name: _empty_lane(scenario, track, shortest, reach.get(track.name, 0))
        for track in scenario.tracks
    }
    for stay in stays:
        if lane := lanes.get(stay.track):
            lane.bands.append(band_of(stay, lane, axis))
    _add_arrows(scenario, trace, list(lanes.values()))
    for each in blockages(scenario, axis):
        label = CLOSED if each.kind == CLOSED else each.label
        shade = Shade(each.since, each.until, "closed", each.kind, each.words, [label])
        for name in lanes.keys() & each.parts:
            lanes[name].shades.append(shade)
    hint = (
        "Each lane is a track, with its A end on top. Circles number the moves. "
        "A unit takes its room when its move there begins."
    )
    shown = with_badges(list(lanes.values()), marks)
    return Chart("tracks", "Track occupation", hint, axis, shown, list(fills(scenario)))


def _empty_lane(scenario: SiteScenario, track: Part, shortest_unit: float, reach: float) -> Lane:
    """Make a track's lane, for units that `reach` so many metres from the A end.

    Those that overfill it stick out into the padding. A track that is never used stays low.
    """
    metres = max(track.length, reach)
    to_scale = _SHORTEST_UNIT * metres / shortest_unit if reach else 0
    height = min(max(_LOWEST_TRACK, to_scale), _TALLEST_TRACK)
    return Lane(
        track.name,
        height,
        f"{track.length:.0f} m",
        padding=(0, height * (1 - track.length / metres)),
        track=track.name,
        length=track.length,
        open=_open_ends(scenario, track.name),
        remark="" if track.parking else "no parking",
    )


def _open_ends(scenario: SiteScenario, name: str) -> str:
    """Return the ends of a track that lead to a gateway, or to a part that is no buffer stop."""
    track, parts = scenario.part_named[name], scenario.part_named
    gates = {gateway.side for gateway in scenario.gateways if gateway.track == name}
    return "".join(
        side
        for side, beyond in (("A", track.a), ("B", track.b))
        if side in gates or any(parts[part].type != "buffer" for part in beyond)
    )


def _add_arrows(scenario: SiteScenario, trace: Trace, lanes: Sequence[Lane]) -> None:
    """Add both ends of each move to their lanes, amid the bands that the move ends or begins."""
    numbers = move_numbers(trace)
    for lane in lanes:
        middles: dict[tuple[int, bool], list[float]] = {}
        for band in lane.bands:
            assert band.about is not None
            for frame, is_target in ((band.about.step, True), (band.about.last_step, False)):
                if frame and trace.steps[frame - 1] in numbers:
                    top = band.pieces[0 if is_target else -1].top
                    middles.setdefault((frame, is_target), []).append(top + band.thickness / 2)
        for (frame, is_target), own in middles.items():
            step = trace.steps[frame - 1]
            words, y = move_in_words(scenario, step, numbers[step]), sum(own) / len(own)
            lane.arrow_ends.append(
                ArrowEnd(
                    numbers[step], step.time, y, "target" if is_target else "source", frame, words
                )
            )
