"""Let in only the planner's own browser, and tell that browser to run only the page's own code.

The address that is printed has the token in its query. The page that it opens then asks for all
else under /TOKEN/. No cookie is used, since a browser would send it to every other local server.
"""

import secrets

from flask import Flask, Response, abort, request

from sidings.scenarios.core import limits

HOST = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self'; "
    "img-src 'self'; connect-src 'self'; frame-src 'self'; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_FORM_BYTES = 100_000
"""Room for what a browser wraps round the files of an upload."""


def protect(app: Flask, token: str) -> None:
    """Make an app refuse any request without the token, or from another host or origin."""
    app.config["MAX_CONTENT_LENGTH"] = limits.FILE_BYTES + _FORM_BYTES

    @app.before_request
    def admit() -> None:
        # Another name for this machine could be one that a stranger's web site controls.
        port = request.environ["SERVER_PORT"]
        ending = "" if port == "80" else f":{port}"
        host = request.headers.get("Host")
        if host not in (HOST + ending, "localhost" + ending):
            abort(403, "This server answers only at the address that it has printed.")
        if request.headers.get("Origin") not in (None, f"http://{host}"):
            abort(403, "This server answers only its own page.")
        given = request.path.split("/")[1] or request.args.get("token", "")
        if not secrets.compare_digest(given.encode(), token.encode()):
            abort(403, "Open the whole address that `sidings serve` has printed, with its token.")

    @app.after_request
    def restrict(response: Response) -> Response:
        for name, value in _HEADERS.items():
            response.headers.setdefault(name, value)
        return response
