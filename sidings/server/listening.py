"""Run the application on this machine's loopback address, which no other machine can reach."""

import errno
import gc
import secrets
import socket
import threading
from collections.abc import Iterator
from contextlib import contextmanager

from werkzeug.serving import WSGIRequestHandler, make_server

from sidings.scenarios.core.errors import InputError
from sidings.server.app import create_app
from sidings.server.guard import HOST
from sidings.server.session import Session

_SECONDS_TO_NOTICE_THE_END = 0.05


class _QuietHandler(WSGIRequestHandler):
    """Logs no requests. They would fill the terminal, and each has the token in it."""

    def log(self, type: str, message: str, *args: object) -> None:
        pass


@contextmanager
def serving(session: Session, port: int = 0, path: str | None = None) -> Iterator[str]:
    """Serve a session during the block, and give the page's address.

    Args:
        session: What the page shows and changes.
        port: The port, or 0 for any free one.
        path: The file that the session was opened from, if any.

    Raises:
        InputError: The port cannot be used.
    """
    token = secrets.token_hex(24)
    # Werkzeug would end the program if it could not get the port, so it is handed a socket.
    with _listener(port) as listener:
        app = create_app(session, token, path)
        server = make_server(
            HOST, port, app, threaded=True, request_handler=_QuietHandler, fd=listener.fileno()
        )
    thread = threading.Thread(target=server.serve_forever, args=(_SECONDS_TO_NOTICE_THE_END,))
    # A full collection would go through every loaded library, and hold up some drag meanwhile.
    gc.freeze()
    thread.start()
    try:
        yield f"http://{HOST}:{server.port}/?token={token}"
    finally:
        server.shutdown()
        thread.join()
        session.close()
        gc.unfreeze()


def _listener(port: int) -> socket.socket:
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        why = "is in use" if error.errno == errno.EADDRINUSE else "may not be used"
        raise InputError(f"{port} {why}; give another, or leave it out", "port") from None
