"""What a report shows of a site: its charts, and its layout with the trains on it (see web/)."""

from collections.abc import Sequence

from attrs import evolve

from sidings.reports.duties import duty_listings
from sidings.reports.overview import Overview
from sidings.reports.page import Page
from sidings.reports.playback import playback_of
from sidings.reports.sheet import fullest_frame, sheets
from sidings.reports.stays import Stay, lists
from sidings.reports.time_axis import TimeAxis
from sidings.scenarios.core.values import seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.site import SitePlan, SiteScenario
from sidings.sim.site import Trace
from sidings.site.report import charts, places, stays, timeline
from sidings.site.report.animation import animation
from sidings.site.report.schematic import schematic
from sidings.site.report.staffing import staff_chart
from sidings.validators.core.verdict import Verdict

_PICTURE = f"{__package__}/site"


def overview(
    scenario: SiteScenario, plan: SitePlan | None, verdict: Verdict[Trace] | None
) -> Overview:
    """Describe the charts of a plan, or without one, the timetable."""
    if verdict is None:
        return _timetable_overview(scenario)
    frames = places.frames(scenario, verdict.trace)
    return _plan_overview(scenario, verdict, stays.stays_of(scenario, verdict.trace, frames))


def page(scenario: SiteScenario, plan: SitePlan | None, verdict: Verdict[Trace] | None) -> Page:
    """Describe the page: the overview, and above it the layout at the player's time."""
    layout = schematic(scenario)
    variables = {"site": scenario, "schematic": layout, "notes": _notes(scenario)}
    if verdict is None:
        return Page(_timetable_overview(scenario), _PICTURE, variables)
    frames = places.frames(scenario, verdict.trace)
    standing = stays.stays_of(scenario, verdict.trace, frames)
    shown = _plan_overview(scenario, verdict, standing)
    data = animation(scenario, verdict.trace, frames, layout, shown.charts[0].axis)
    nights = sheets(shown.charts[0], standing, [step.time for step in verdict.trace.steps])
    return Page(shown, _PICTURE, variables, data, nights)


def _timetable_overview(scenario: SiteScenario) -> Overview:
    chart = charts.timetable(scenario, TimeAxis.around(_train_times(scenario), scenario.date))
    return Overview(title=scenario.name or "Site", facts=_facts(scenario), charts=[chart])


def _plan_overview(
    scenario: SiteScenario, verdict: Verdict[Trace], standing: Sequence[Stay]
) -> Overview:
    trace = verdict.trace
    step_times = [time for step in trace.steps for time in (step.time, step.until)]
    axis = TimeAxis.around([*_train_times(scenario), *step_times], scenario.date)
    playback = playback_of(axis, *timeline.for_page(scenario, verdict), verdict.violations)
    # A violation may lie outside the time of every train and step.
    marks = [
        mark if mark.time is None else evolve(mark, time=axis.clamp(mark.time))
        for mark in playback.marks
    ]
    tracks = stays.tracks_over_time(scenario, trace, standing, axis, marks)
    return Overview(
        title=scenario.name or "Site",
        facts=_facts(scenario),
        charts=[
            tracks,
            charts.activities(scenario, verdict, axis),
            *([staff_chart(scenario, verdict.duties, axis)] if scenario.staff else []),
        ],
        playback=evolve(
            playback, marks=marks, first_frame=fullest_frame(standing, playback.step_times)
        ),
        lists={**lists(standing, tracks), "Duties": duty_listings(verdict.duties, scenario.date)},
        filters={"Track": [t.name for t in scenario.tracks], "Type": list(stays.fills(scenario))},
    )


def _train_times(scenario: SiteScenario) -> list[int]:
    return [seconds(train.time) for train in (*scenario.arrivals, *scenario.departures)]


def _facts(scenario: SiteScenario) -> list[str]:
    return [
        counted(len(scenario.tracks), "track"),
        counted(len(scenario.fleet), "unit"),
        counted(len(scenario.arrivals), "arrival"),
        counted(len(scenario.departures), "departure"),
        *([f"{len(scenario.staff)} staff"] if scenario.staff else []),
    ]


def _notes(scenario: SiteScenario) -> dict[str, str]:
    """Return what is written after each track's name: its length, and its facilities for work."""
    notes = {track.name: [f"{track.length:.0f} m"] for track in scenario.tracks}
    for facility in scenario.facilities:
        if facility.tasks:
            for track in facility.tracks:
                notes[track].append(facility.name)
    return {track: " · ".join(words) for track, words in notes.items()}
