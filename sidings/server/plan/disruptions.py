"""Read what the planner has filled in about a disruption, as changes for `replan`."""

from collections.abc import Sequence
from datetime import timedelta
from typing import Any

from attrs import frozen

from sidings.kinds import kind_of, replanning_of
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Changes, Scenario
from sidings.scenarios.core.words import in_minutes
from sidings.scenarios.formats.tables import typed
from sidings.server.plan.editors import editor_for
from sidings.server.routing import scenario_of
from sidings.server.snapshots import Json
from sidings.server.state import State
from sidings.server.tables.reading import noting_warnings


@frozen
class Disruption:
    """One thing that has gone wrong.

    Attributes:
        at: The moment from which to replan.
        changes: What `replan` is to be told.
        words: The same as a sentence without its full stop.
        warnings: What else follows from it, such as a train that loses the unit that it demands.
    """

    at: timedelta
    changes: Changes[Any]
    words: str
    warnings: Sequence[str]


def disruption_from(state: State, at: timedelta, form: Json) -> Disruption:
    """The disruption that a form describes. It is tried out, so that the form can show any error.

    The form has the fields of one entry of a changes file. Its times are as they were typed, and
    its empty fields are left out.

    Raises:
        InputError: The plan has violations, or the form names something unknown or past.
    """
    scenario, plan = scenario_of(state), editor_for(state).plan
    if not state.verdict:
        raise InputError("the plan has violations; replan or undo first, and then report this")
    kind, replanning = kind_of(scenario), replanning_of(scenario)
    data = {"changes": [{name: value for name, value in form.items() if value != ""}]}
    try:
        with noting_warnings():  # The words below show on which day each time was put.
            changes: Any = typed.changes(
                data, type(replanning.no_changes()), kind.horizon(scenario)
            )
        with noting_warnings() as warnings:
            replanning.disrupted(scenario, kind.spelled_out(plan, state.verdict), at, changes)
    except InputError as error:
        # The place in a changes file means nothing to somebody who has filled in a form.
        subject = {"at": "the moment ", "plan": "the plan "}.get(error.field, "")
        raise InputError(subject + error.problem) from None
    return Disruption(at, changes, _in_words(scenario, changes.changes[0]), warnings)


def _in_words(scenario: Scenario, change: Any) -> str:
    match change.action:
        case "delay":
            return f"Train {change.train} is {in_minutes(change.by)} late"
        case "cancel":
            return f"Train {change.train} is cancelled"
        case "fail-unit":
            return f"Unit {change.unit} has failed"
        case "close-track":
            times = {"from": change.since, "until": change.until}
            band = (f" {word} {scenario.when(t)}" for word, t in times.items() if t is not None)
            return f"Track {change.track} is closed{''.join(band)}"
    raise InputError("choose a late or cancelled train, a failed unit or a closed track")
