"""The routes by which files come in and go out. No request names a path on this machine."""

from collections.abc import Callable
from io import BytesIO
from pathlib import Path, PurePath
from tempfile import TemporaryDirectory

from flask import Blueprint, Response, abort, current_app, request, send_file

from sidings.api.tables import export
from sidings.api.viewing import report, stabling_sheet
from sidings.reports.page import Report
from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError, inside
from sidings.scenarios.core.kinds import Plan
from sidings.scenarios.examples import examples
from sidings.scenarios.formats.documents import save
from sidings.server import opening
from sidings.server.routing import NOT_UNDERSTOOD, body, change, given, scenario_of, shown
from sidings.server.snapshots import Json
from sidings.server.state import State
from sidings.server.tables.findings import for_the_page
from sidings.server.tables.reading import is_under_way, noting_warnings

routes = Blueprint("files", __name__)


def _plan_of(state: State) -> Plan:
    if state.plan is None:
        raise InputError("there is no plan yet; solve first")
    return state.plan


def _report_on(state: State) -> Report:
    """The report on the plan, with the outcome of the search if that is about the same."""
    scenario, result = scenario_of(state), state.result
    if result and result.scenario == scenario and result.plan in (None, state.plan):
        return report(scenario, result)
    return report(scenario, state.plan)


def _write_tables(state: State, path: Path) -> None:
    if is_under_way(scenario_of(state)):
        raise InputError("cannot hold the past of a replanned night; download the JSON file")
    export(scenario_of(state), path)


_DOWNLOADS: dict[str, Callable[[State, Path], None]] = {
    "scenario.xlsx": _write_tables,
    "scenario.json": lambda state, path: save(scenario_of(state), path),
    "work-list.xlsx": lambda state, path: export(scenario_of(state), path, plan=_plan_of(state)),
    "work-list.csv": lambda state, path: export(scenario_of(state), path, plan=_plan_of(state)),
    "plan.json": lambda state, path: save(_plan_of(state), path),
    "report.html": lambda state, path: _report_on(state).save(path),
}
"""How each file that can be downloaded is written."""


@routes.get("/choices")
def choices() -> Json:
    """What can be opened without an upload, and how large an upload may be."""
    path = current_app.config["SIDINGS_FILE"]
    return {
        "examples": list(examples().items()),
        "file": path and (PurePath(path).name or path),
        "mostBytes": limits.FILE_BYTES,
    }


@routes.post("/open")
def open_chosen() -> Json:
    """Open an example, empty tables, or once more the file that the command was given."""
    if "example" in body():
        return _opening(lambda _: opening.open_example(given("example", str)))
    if "empty" in body():
        return _opening(lambda _: opening.open_empty(given("empty", str)))
    if (path := current_app.config["SIDINGS_FILE"]) is None:
        raise InputError(NOT_UNDERSTOOD)
    return _opening(lambda _: opening.open_path(path))


@routes.post("/upload")
def upload() -> Json:
    """Open some files, whatever they are; or one that is said to be a plan."""
    field = "plan" if "plan" in request.files else "files"
    sent = {each.filename or "file": each.read() for each in request.files.getlist(field)}
    if sum(map(len, sent.values())) > limits.FILE_BYTES:
        abort(413)
    if not sent:
        raise InputError(NOT_UNDERSTOOD)
    if field == "plan":
        return _opening(lambda state: opening.open_plan(state, *sent.popitem()))
    return _opening(lambda state: opening.open_files(state, sent))


def _opening(make: Callable[[State], State]) -> Json:
    """Change the state. The answer also has the warnings that no table keeps, as on encodings."""
    with noting_warnings() as noted:
        answer = change(make)
    return {**answer, "warnings": [*map(for_the_page, dict.fromkeys(noted))]}


@routes.get("/download/<name>")
def download(name: str) -> Response:
    """One of the files in `_DOWNLOADS`."""
    write = _DOWNLOADS.get(name) or abort(404)
    with TemporaryDirectory() as folder, inside(source=name):
        write(shown(), Path(folder, name))
        return send_file(BytesIO(Path(folder, name).read_bytes()), None, True, name)


@routes.get("/report")
def framed_report() -> Response:
    """The report, for a frame. Its script runs apart from the page, and cannot call any route."""
    return _for_a_frame(_report_on(shown()), "sandbox allow-scripts allow-modals")


@routes.get("/sheet")
def framed_sheet() -> Response:
    """The stabling sheet, for a frame that the page prints, and so must share its origin with."""
    state = shown()
    return _for_a_frame(stabling_sheet(scenario_of(state), _plan_of(state)))


def _for_a_frame(page: Report, *rules: str) -> Response:
    """A report as a response. Its own policy holds too, which lets only its own script run."""
    policy = "; ".join(("frame-ancestors 'self'", *rules))
    return Response(page.html, headers={"Content-Security-Policy": policy})
