"""The web application: the page's files, and its routes behind the guard."""

import mimetypes
from functools import partial

from flask import Flask, Response, render_template
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from sidings.scenarios.core import limits
from sidings.scenarios.core.errors import InputError
from sidings.scenarios.core.kinds import KIND_NAMES
from sidings.server import files, frame, guard
from sidings.server.plan import routes as plan
from sidings.server.session import Conflict, Session
from sidings.server.tables import routes as tables
from sidings.server.tables.findings import for_the_page


def create_app(session: Session, token: str, path: str | None = None) -> Flask:
    """The application for one session. `path` is the command's FILE, which it may read again."""
    # Windows may have scripts registered as plain text, and a browser would then not run them.
    mimetypes.add_type("text/javascript", ".js")
    app = Flask(
        __name__, static_folder="web", static_url_path=f"/{token}/web", template_folder="web"
    )
    app.extensions["sidings"] = session
    app.config["SIDINGS_FILE"] = path
    guard.protect(app, token)
    app.add_url_rule(
        "/", "page", partial(render_template, "index.html", root=f"/{token}", kinds=KIND_NAMES)
    )
    app.register_blueprint(frame.routes, url_prefix=f"/{token}/api")
    app.register_blueprint(files.routes, url_prefix=f"/{token}/api")
    app.register_blueprint(tables.routes, url_prefix=f"/{token}/api/tables")
    app.register_blueprint(plan.routes, url_prefix=f"/{token}/api/plan")
    for error in (InputError, Conflict, HTTPException):
        app.register_error_handler(error, _refusal)
    return app


def _refusal(error: Exception) -> Response:
    """An error as plain text, which the page shows as it is."""
    message, status = for_the_page(str(error)), 409 if isinstance(error, Conflict) else 400
    if isinstance(error, HTTPException):
        message, status = error.description or error.name, error.code or 500
    if isinstance(error, RequestEntityTooLarge):
        message = f"This is over the limit of {limits.FILE_BYTES // 10**6} MB; split the scenario."
    return Response(message, status, mimetype="text/plain")
