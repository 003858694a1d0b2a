"""The routes of the plan view. Their times are seconds from the first midnight."""

from datetime import timedelta

from flask import Blueprint, Response

from sidings.api.solving import checked_seconds
from sidings.reports.plain_words import retimed
from sidings.reports.web_files import drawing_script, drawing_style
from sidings.scenarios.core import limits
from sidings.server.plan import edits, searches
from sidings.server.plan.disruptions import disruption_from
from sidings.server.plan.editors import editor_for
from sidings.server.plan.notes import Notes, Spot
from sidings.server.plan.showing import stay_of, view_of
from sidings.server.routing import body, change, given, session, shown, start
from sidings.server.snapshots import Json

routes = Blueprint("plan", __name__)


@routes.get("/drawing.js")
def script() -> Response:
    """The script that draws charts, which the reports have too."""
    return Response(drawing_script(), mimetype="text/javascript")


@routes.get("/drawing.css")
def style() -> Response:
    """The style of the charts."""
    return Response(drawing_style(), mimetype="text/css")


@routes.get("/view")
def view() -> Json:
    """The charts and the lists, and the revision that they show."""
    now = session().view()
    return {**view_of(now.state), "revision": now.revision}


@routes.post("/stay")
def stay() -> Json:
    """What can be done with a stay. Nothing changes."""
    return stay_of(editor_for(shown()), _spot())


@routes.post("/try")
def try_out() -> Json:
    """What a drag would do, and the violations that the plan would then have. Nothing changes."""
    state = edits.dragged(shown(), _spot(), given("track", str), given("byMove", bool))
    assert state.verdict is not None
    faults = [retimed(violation.message) for violation in state.verdict.violations]
    return {"words": retimed(Notes.of(state).outcome[0]), "violations": faults}


@routes.post("/drag")
def drag() -> Json:
    """Put a stay on another track."""
    spot, track, by_move = _spot(), given("track", str), given("byMove", bool)
    return change(lambda state: edits.dragged(state, spot, track, by_move))


@routes.post("/turn")
def turn() -> Json:
    """Let a stay come or leave by the other end."""
    return change(lambda state: edits.turned(state, _spot(), given("way", str)))


@routes.post("/pin")
def pin() -> Json:
    """Pin a stay, or release it."""
    return change(lambda state: edits.pinned_or_released(state, _spot()))


@routes.post("/release")
def release() -> Json:
    """Release the pin with a number, or without one all pins."""
    return change(lambda state: edits.released(state, _number()))


@routes.post("/accept")
def accept() -> Json:
    """Stop showing the differences."""
    return change(edits.accepted)


@routes.post("/cure")
def cure() -> Json:
    """Apply the cure with a number, or without one take the fallback."""
    return change(lambda state: edits.cured(state, _number()))


@routes.post("/replan")
def replan() -> Json:
    """Pin what was dragged, and replan the rest. With `seconds`, search for that long."""
    seconds = checked_seconds(given("seconds", int)) if "seconds" in body() else None
    return start("Replanning", lambda state, progress: searches.replanned(state, progress, seconds))


@routes.post("/disrupt")
def disrupt() -> Json:
    """Replan from the moment `at` for one `change`."""
    disruption = disruption_from(shown(), _time("at"), given("change", dict))
    return start(
        "Replanning", lambda state, progress: searches.disrupted(state, progress, disruption)
    )


def _time(name: str) -> timedelta:
    return timedelta(seconds=min(max(0, given(name, int)), 3600 * limits.HOURS))


def _number() -> int | None:
    return abs(given("number", int)) if "number" in body() else None


def _spot() -> Spot:
    return given("unit", str), _time("time")
