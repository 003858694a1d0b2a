"""A state as the JSON that the plan view draws."""

from collections.abc import Iterator, Sequence
from typing import Any

from attrs import asdict, evolve

from sidings.api.replays import without_collecting_garbage
from sidings.explanations.explanation import Point, points
from sidings.explanations.fallback import given_up
from sidings.kinds import kind_of, replanning_of
from sidings.reports.chart_data import overview_data
from sidings.reports.overview import Overview
from sidings.reports.plain_words import retimed
from sidings.reports.table import Time
from sidings.reports.time_axis import day_clock
from sidings.scenarios.core.horizon import DAY
from sidings.scenarios.core.values import seconds
from sidings.scenarios.shunting import ShuntingPlan, ShuntingScenario
from sidings.server.plan.editors import Editor, editor_of
from sidings.server.plan.notes import Notes, Spot, as_before
from sidings.server.plan.outside import outside_lane
from sidings.server.routing import scenario_of
from sidings.server.snapshots import Json
from sidings.server.state import State


class _Earlier:
    """The plan that differences are shown from. It outlasts many drags, so the last one is kept."""

    _last: "_Earlier | None" = None

    def __init__(self, state: State, chart: Json) -> None:
        scenario = scenario_of(state)
        assert state.verdict is not None
        self._data = as_before(state)
        self.planned = scenario, kind_of(scenario).spelled_out(state.plan, state.verdict)
        self.chart = chart

    @classmethod
    def expect(cls, state: State, chart: Json) -> None:
        """Keep a valid plan that is on show, so that its first drag need not draw it again."""
        cls._last = cls(state, chart)

    @classmethod
    def of(cls, notes: Notes) -> "_Earlier":
        """The earlier plan of some notes, which must have one."""
        last = cls._last
        if last is None or last._data != notes.before:
            planned = notes.earlier()
            assert planned is not None
            state = State(scenario=planned[0], plan=planned[1])
            last = cls._last = cls(state, _first_chart(overview_data(_overview(state))))
        return last


@without_collecting_garbage()
def view_of(state: State) -> Json:
    """All that the plan view shows of a state."""
    notes, editor, overview = Notes.of(state), editor_of(state), _overview(state)
    data = overview_data(overview)
    earlier = _Earlier.of(notes) if notes.before and state.plan is not None else None
    if editor and state.verdict and not notes.dragged:
        _Earlier.expect(state, _first_chart(data))
    return {
        **data,
        "hasPlan": state.plan is not None,
        "workList": _work_list(overview),
        "editing": editor and _editing(editor),
        "why": _why(state),
        "events": list(map(retimed, notes.events)),
        "outcome": list(map(retimed, notes.outcome)),
        "before": earlier and earlier.chart,
        "differences": _differences(state, earlier) if earlier else [],
    }


def stay_of(editor: Editor[Any], spot: Spot) -> Json:
    """What can be done with one stay."""
    return {
        "isPinned": bool(editor.pins_on(spot)),
        "isFixed": editor.is_fixed(spot),
        "ends": editor.free_ends(spot),
    }


def _overview(state: State) -> Overview:
    scenario = scenario_of(state)
    overview = kind_of(scenario).overview(scenario, state.plan, state.verdict)
    plan = state.plan
    if isinstance(scenario, ShuntingScenario) and isinstance(plan, ShuntingPlan) and plan.unparked:
        assert state.verdict is not None
        tracks, *others = overview.charts
        lane = outside_lane(scenario, plan, state.verdict.trace, tracks.axis)
        return evolve(overview, charts=[evolve(tracks, lanes=[lane, *tracks.lanes]), *others])
    return overview


def _first_chart(data: Json) -> Json:
    chart: Json = data["charts"][0]
    return chart


def _work_list(overview: Overview) -> Json | None:
    """The rows, and the second at which the page opens. The rows about the start have no time."""
    if (playback := overview.playback) is None:
        return None
    table, axis, steps = playback.work_list, playback.axis, playback.step_times
    times = [*[None] * (len(table.rows) - len(steps)), *steps]

    def cells(row: Sequence[str]) -> Iterator[str]:
        """A row without its time. The column is narrow, so further times come last."""
        titled = [(title, cell) for title, cell in zip(table.header, row, strict=True) if cell][1:]
        yield from (cell for _, cell in titled if not isinstance(cell, Time))
        for title, cell in titled:
            if isinstance(cell, Time):
                yield f"{title.lower()} {day_clock(cell.seconds % DAY, None)}"

    rows = [
        {
            "time": times[index],
            "cells": list(cells(row)),
            "names": table.names[index] if table.names else row,
            "isStressed": index in table.stressed,
        }
        for index, row in enumerate(table.rows)
    ]
    middle = (axis.begin + axis.end) // 120 * 60
    return {
        "rows": rows,
        "opening": steps[playback.first_frame - 1] if playback.first_frame else middle,
    }


def _editing(editor: Editor[Any]) -> Json:
    """What the page needs to drag, to pin, and to offer the choices of a disruption."""
    scenario: Any = editor.state.scenario
    trains = [
        {"name": train.name, "time": seconds(train.time), "verb": verb}
        for verb, some in (("arrives", scenario.arrivals), ("departs", scenario.departures))
        for train in some
    ]
    return {
        "now": None if editor.now is None else seconds(editor.now),
        "pins": [{**asdict(pin), "words": retimed(pin.words)} for pin in editor.shown_pins()],
        "dragged": [(unit, seconds(time)) for unit, time in editor.notes.dragged],
        "trains": sorted(trains, key=lambda train: train["time"]),
        "units": [{"id": key, "type": unit.type.name} for key, unit in scenario.fleet.items()],
        "failed": scenario.recovery.failed if scenario.recovery else (),
        "tracks": [track.name for track in scenario.tracks],
    }


def _why(state: State) -> Json | None:
    """Why the last search has found no plan, and what would give one."""
    result = state.result
    if result is None or result.plan is not None:
        return None
    explanation = result.explanation
    cures = explanation.cures if explanation else ()
    # The last point lists the cures, which get buttons instead.
    causes = points(explanation)[: -1 if cures else None] if explanation else ()
    return {
        "isProven": result.status.value == "infeasible",
        "reasons": list(map(retimed, result.reasons)),
        "causes": list(map(_point, causes)),
        "cures": [retimed(str(cure)) for cure in cures],
        "fallback": result.fallback and _point(given_up(result.fallback)),
    }


def _point(point: Point) -> Json:
    return {"text": retimed(point.text), "items": list(map(retimed, point.items))}


def _differences(state: State, earlier: _Earlier) -> Sequence[Json]:
    scenario = scenario_of(state)
    if state.result is not None and state.result.plan is None:
        return []  # The old plan is only shown for want of a new one.
    assert state.verdict is not None
    plan = kind_of(scenario).spelled_out(state.plan, state.verdict)
    found = replanning_of(scenario).differences(earlier.planned, (scenario, plan))
    return [
        {
            **each.to_dict(),
            "time": seconds(each.time),
            "before": retimed(each.before, all_are_moments=True),
            "after": retimed(each.after, all_are_moments=True),
        }
        for each in sorted(found, key=lambda each: (each.time, each.subject))
    ]
