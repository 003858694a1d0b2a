"""What a route needs: the state on the screen, the request's data, and ways to change the state.

A route may raise InputError. The page then shows its message, and nothing has changed.
"""

from collections.abc import Callable
from typing import TypeVar, cast

from flask import current_app, request

from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import Scenario
from sidings.server.jobs import Work
from sidings.server.session import Session
from sidings.server.snapshots import Json, snapshot
from sidings.server.state import State

T = TypeVar("T")

NOT_UNDERSTOOD = "the request is not understood; reload the page"


def session() -> Session:
    """The session of the server that is answering."""
    return cast("Session", current_app.extensions["sidings"])


def shown() -> State:
    """The state on the screen. During a job, it has the best plan so far."""
    return session().view().state


def scenario_of(state: State) -> Scenario:
    """A state's scenario. Raises InputError if it has none."""
    if state.scenario is None:
        raise InputError("there is no scenario yet; open one, and correct any errors in its tables")
    return state.scenario


def body() -> Json:
    """The JSON object that the request has brought."""
    data = request.get_json()
    if not isinstance(data, dict):
        raise InputError(NOT_UNDERSTOOD)
    return data


def given(name: str, of_type: type[T]) -> T:
    """A value in the request's JSON. Raises InputError if it is missing or of another type."""
    value = body().get(name)
    if not isinstance(value, of_type):
        raise InputError(NOT_UNDERSTOOD)
    return value


def revision() -> str:
    """The revision that the requesting tab has seen."""
    return request.headers.get("X-Revision", "")


def answer() -> Json:
    """The answer to any request for a change: the session as it is now."""
    return snapshot(session().view())


def change(make: Callable[[State], State]) -> Json:
    """Go on to the state that `make` returns for the present one, as a step that can be undone."""
    session().change(revision(), make)
    return answer()


def start(label: str, work: Work) -> Json:
    """Begin a job. `work` runs in another thread, so read the request before, and not in it."""
    session().start(revision(), label, work)
    return answer()
