"""What a report shows of a hump yard."""

from collections.abc import Sequence

from attrs import evolve

from sidings.hump.report.timeline import DIRECT, HEADER, MIXED, fullest_frame, lists, timeline
from sidings.reports import palette
from sidings.reports.drawing import About, Area, Badge, Bar, Chart, Lane, Line
from sidings.reports.overview import Overview
from sidings.reports.playback import Mark, playback_of
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import centimetres, in_metres, seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.hump import HumpPlan, HumpScenario, Train
from sidings.shunting.report.notes import shade_between
from sidings.sim.hump import Trace
from sidings.validators.core.verdict import Verdict

# These are pixels. Larger ones leave more room for labels, but make the page longer.
_TRACK_HEIGHT, _TRAIN_HEIGHT, _MIXING_HEIGHT = 26, 16, 110
_LEGEND = ("no car is mixed", "some cars are mixed")


def overview(
    scenario: HumpScenario, plan: HumpPlan | None, verdict: Verdict[Trace] | None
) -> Overview:
    """Describe the charts and the board of a plan, or without one, the trains to be formed."""
    trains = scenario.trains
    times = [time for train in trains for time in _times(train)]
    title, axis = scenario.name or "Hump yard", TimeAxis.around(times, scenario.date)
    facts = [
        counted(len(scenario.tracks), "track"),
        counted(len(trains), "train"),
        counted(sum(train.cars for train in trains), "car"),
        counted(len(scenario.pull_outs), "pull-out"),
    ]
    if verdict is None:
        return Overview(title=title, facts=facts, charts=[_trains(scenario, axis)])
    trace = verdict.trace
    events, board = timeline(scenario, trace)
    playback = playback_of(axis, HEADER, events, verdict.violations)
    marks = playback.marks
    mixed = sum(group.cars for each in trace.formations.values() for group in each.mixed)
    return Overview(
        title=title,
        facts=[*facts, f"{counted(mixed, 'car')} mixed"],
        charts=[_tracks(scenario, trace, axis, marks), _mixing(scenario, trace, axis, marks)],
        playback=evolve(playback, first_frame=fullest_frame(trace)),
        board=board,
        lists=lists(scenario, trace, events),
        filters={"Track": list(scenario.track_named)},
    )


def _times(train: Train) -> list[int]:
    """Return when each group of a train's cars is rolled in, and when the train leaves."""
    return [*(seconds(group.time) for group in train.groups), seconds(train.time)]


def _in_words(scenario: HumpScenario, train: Train) -> str:
    size = f"{counted(train.cars, 'car')}, {in_metres(train.length_cm)}"
    return f"{train.name}: {size}, leaves at {day_clock(train.time, scenario.date)}"


def _trains(scenario: HumpScenario, axis: TimeAxis) -> Chart:
    """Make the chart with a lane for each train, for a scenario without a plan."""
    lanes = []
    for train in sorted(scenario.trains, key=lambda train: train.time):
        first, tooltip = min(_times(train)), _in_words(scenario, train)
        labels = [in_metres(train.length_cm)]
        bar = Bar(
            first,
            seconds(train.time),
            0,
            _TRAIN_HEIGHT,
            None,
            tooltip,
            labels,
            about=About("train", train=train.name),
        )
        lanes.append(Lane(train.name, _TRAIN_HEIGHT, bars=[bar]))
    hint = "Each train, from its first roll-in until it leaves."
    return Chart("trains", "Trains", hint, axis, lanes, gap=2)


def _tracks(scenario: HumpScenario, trace: Trace, axis: TimeAxis, marks: Sequence[Mark]) -> Chart:
    """Make the chart with a lane for each formation track, and a bar for each train and closure."""
    lanes = {
        track.name: Lane(track.name, _TRACK_HEIGHT, f"{track.length:.0f} m", track=track.name)
        for track in scenario.tracks
    }
    for closure in scenario.closures:
        opening = f"track {closure.track} is closed"
        lanes[closure.track].shades += shade_between(closure.since, closure.until, axis, opening)
    for name, each in trace.formations.items():
        end = seconds(each.train.time)
        begin = seconds(each.arrived[0][0]) if each.arrived else end
        tooltip = f"{_in_words(scenario, each.train)}, {counted(each.roll_ins, 'extra roll-in')}"
        labels = (f"{name} +{each.roll_ins}", name) if each.roll_ins else (name,)
        fill = MIXED if each.mixed else DIRECT
        about = About("train", train=name, track=each.track)
        bar = Bar(begin, end, 3, _TRACK_HEIGHT - 3, fill, tooltip, labels, about=about)
        lanes[each.track].bars.append(bar)
    for mark in marks:
        lane = lanes.get(mark.violation.track or "")
        if mark.time is not None and lane is not None:
            lane.badges.append(Badge(mark.number, mark.time, _TRACK_HEIGHT / 2))
    hint = "Each bar is a train, from the first cars on its track; +12 means 12 extra roll-ins."
    return Chart("tracks", "Track occupation", hint, axis, list(lanes.values()), _LEGEND, gap=3)


def _mixing(scenario: HumpScenario, trace: Trace, axis: TimeAxis, marks: Sequence[Mark]) -> Chart:
    """Make the graph of the length of the cars on the mixing track, with the pull-outs."""
    loads = {axis.begin: 0} | {seconds(step.time): step.mixing_load for step in trace.steps}
    peak = max(loads.values())
    room = None if scenario.mixing_length is None else centimetres(scenario.mixing_length)
    scale = _MIXING_HEIGHT / (max(peak, room or 0) or 1)
    note = (
        f"up to {peak / 100:.0f} m" if room is None else f"{peak / 100:.0f} of {room / 100:.0f} m"
    )
    steps = [(time, _MIXING_HEIGHT - scale * load, _MIXING_HEIGHT) for time, load in loads.items()]
    lane = Lane("mixing", _MIXING_HEIGHT, note, areas=[Area(steps, MIXED)])
    for each in trace.pull_outs:
        ends = [(seconds(each.time), 0.0), (seconds(each.time), float(_MIXING_HEIGHT))]
        tooltip = f"pull-out at {day_clock(each.time, scenario.date)}: {counted(each.cars, 'car')}"
        lane.lines.append(Line(ends, palette.MOVE, tooltip=f"{tooltip}, {in_metres(each.load)}"))
    hint = "The length of the mixed cars. Each upright line is a pull-out"
    if room is not None:
        lane.add_limit(axis, _MIXING_HEIGHT - scale * room)
        hint += ", and the dashed one is the limit"
    lane.badges += [
        Badge(mark.number, mark.time, _MIXING_HEIGHT / 2)
        for mark in marks
        if mark.time is not None and mark.violation.track is None
    ]
    return Chart("mixing", "Mixing load", f"{hint}.", axis, [lane])
