"""The routes behind the page's frame: news of the session, undo and redo, solving and stopping."""

from collections.abc import Callable

from flask import Blueprint, request

from sidings.api.results import Progress
from sidings.api.solving import DEFAULT_TIME_LIMIT, solve
from sidings.server.plan.searches import after_solving
from sidings.server.routing import answer, body, revision, scenario_of, session, start
from sidings.server.snapshots import Json, snapshot
from sidings.server.state import State

_PATIENCE = 20
"""The seconds for which a request for news is held open while there is none."""

routes = Blueprint("frame", __name__)


@routes.get("/state")
def news() -> Json:
    """The session, as soon as its version differs from the one in `after`."""
    return snapshot(session().view(request.args.get("after", type=int), _PATIENCE))


@routes.post("/undo")
def undo() -> Json:
    """Take back the last step."""
    session().undo(revision())
    return answer()


@routes.post("/redo")
def redo() -> Json:
    """Repeat the step that was last taken back."""
    session().redo(revision())
    return answer()


@routes.post("/solve")
def start_solving() -> Json:
    """Search for the best plan. A valid plan on the screen is only ever improved on."""
    seconds = body().get("seconds", DEFAULT_TIME_LIMIT)

    def work(state: State, progress: Callable[[Progress], None]) -> State:
        result = solve(
            scenario_of(state),
            time_limit=seconds,
            start_plan=state.plan if state.verdict else None,
            progress=progress,
            explain=True,
        )
        return after_solving(state, result, progress)

    return start("Solving", work)


@routes.post("/stop")
def stop() -> Json:
    """End the job, and keep the best that it has found."""
    session().stop()
    return answer()
