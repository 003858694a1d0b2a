"""What a report shows of a shunting plan: its charts, and the yard to scale."""

from collections.abc import Iterator, Sequence

from sidings.reports import stays
from sidings.reports.overview import Overview
from sidings.reports.page import Page
from sidings.reports.playback import Playback
from sidings.reports.sheet import sheets
from sidings.reports.time_axis import TimeAxis, day_clock
from sidings.scenarios.core.values import in_metres, seconds
from sidings.scenarios.core.words import counted
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.scenarios.shunting.demand import demand, track_length
from sidings.shunting.report import charts
from sidings.shunting.report.marks import marks
from sidings.shunting.report.occupation import Occupation, fills
from sidings.shunting.report.work_list import with_numbered_moves, work_list
from sidings.sim.shunting import Trace
from sidings.validators.core.verdict import Verdict


def title(scenario: ShuntingScenario) -> str:
    """Return the heading of the page and the plots."""
    return scenario.name or "Shunting plan"


def overview(
    scenario: ShuntingScenario, plan: ShuntingPlan | None, verdict: Verdict[Trace] | None
) -> Overview:
    """Describe the charts of a plan, or without one, the room that the timetable needs."""
    if plan is None or verdict is None:
        return _timetable_overview(scenario)
    return _plan_overview(plan, verdict, Occupation(scenario, verdict.trace))


def page(
    scenario: ShuntingScenario, plan: ShuntingPlan | None, verdict: Verdict[Trace] | None
) -> Page:
    """Describe the page: the overview, and above it the yard at the player's time."""
    if plan is None or verdict is None:
        return Page(_timetable_overview(scenario), "yard")
    occupation = Occupation(scenario, verdict.trace)
    shown = _plan_overview(plan, verdict, occupation)
    remarks = list(_outside(scenario, plan))
    nights = sheets(shown.charts[0], occupation.stays, occupation.times, remarks)
    return Page(shown, "yard", sheets=nights)


def _timetable_overview(scenario: ShuntingScenario) -> Overview:
    times, lengths = demand(scenario)
    axis = TimeAxis.around(times, scenario.date)
    chart = charts.fill_over_time(scenario, "Room that the timetable needs", axis, times, lengths)
    return Overview(title=title(scenario), facts=_facts(scenario, times, lengths), charts=[chart])


def _plan_overview(plan: ShuntingPlan, verdict: Verdict[Trace], occupation: Occupation) -> Overview:
    scenario, times = occupation.scenario, occupation.times
    faults = list(marks(verdict))
    # A track may close under a unit after the last step.
    moments = [*times, *(mark.time for mark in faults if mark.time is not None)]
    axis = TimeAxis.around(moments, scenario.date)
    playback = Playback(
        axis=axis,
        step_times=times,
        work_list=with_numbered_moves(work_list(scenario, plan, verdict)),
        marks=faults,
        first_frame=occupation.fullest_frame,
    )
    tracks = charts.tracks_over_time(occupation, occupation.stays, axis, playback.marks)
    return Overview(
        title=title(scenario),
        facts=_facts(scenario, times, occupation.parked),
        charts=[
            tracks,
            charts.fill_over_time(scenario, "Fill", axis, times, occupation.parked),
        ],
        playback=playback,
        lists=stays.lists(occupation.stays, tracks),
        filters={"Track": list(scenario.track_named), "Type": list(fills(scenario))},
    )


def _facts(scenario: ShuntingScenario, times: Sequence[int], lengths: Sequence[int]) -> list[str]:
    """`lengths` has the centimetres of units at the start, and then after each of the `times`."""
    room, peak = track_length(scenario), max(lengths)
    fullest = lengths.index(peak)
    when = day_clock(times[fullest - 1], scenario.date) if fullest else "the start"
    return [
        f"{counted(len(scenario.tracks), 'track')}, {in_metres(room)}",
        counted(len({unit.name for unit in scenario.fleet.values()}), "unit"),
        counted(len(scenario.arrivals), "arrival"),
        counted(len(scenario.departures), "departure"),
        *([counted(len(scenario.pins), "pin")] if scenario.pins else []),
        f"{100 * peak / room:.0f} % full at {when}",
    ]


def _outside(scenario: ShuntingScenario, plan: ShuntingPlan) -> Iterator[tuple[int, str]]:
    """Yield a remark on each unit that is kept outside the yard, after the time when it comes."""
    for unit in scenario.by_visit(plan).unparked:
        if visit := scenario.fleet.get(unit):
            comes = f", from {visit.arrival.name}," if visit.arrival else ""
            words = f"{visit.name} ({visit.type.name}){comes} is kept outside the yard."
            yield seconds(visit.arrival.time) if visit.arrival else 0, words
