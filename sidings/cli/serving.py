"""The command `serve`."""

import os
import threading
import time
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sidings.cli import arguments, terminal
from sidings.scenarios.core.errors import MissingExtra

if TYPE_CHECKING:
    from sidings.server.session import Session


def serve(
    path: Annotated[
        str | None,
        typer.Argument(metavar="[FILE]", help="A scenario file, or the name of an example."),
    ] = None,
    port: Annotated[
        int | None,
        typer.Option(metavar="N", min=0, max=65535, help="The port; by default any free one."),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Only print the address of the page.")
    ] = False,
) -> None:
    """Open the planner's page in a browser, to edit, solve and adjust a scenario."""
    if find_spec("flask") is None:
        raise MissingExtra("the planner's page needs", "flask", "serve")
    from sidings.server.listening import serving

    session = _session_on(path)
    with arguments.as_options(), serving(session, port or 0, path) as address:
        print(f"The planner's page is at {address}", flush=True)
        terminal.say("Your work is kept as you go. Press Ctrl-C to end.")
        if not no_browser:
            # A browser that runs in the terminal would hold the call until it is closed.
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        with suppress(KeyboardInterrupt):
            while True:
                time.sleep(1)


def _session_on(path: str | None) -> "Session":
    """A session with a file open, or none, and with any earlier work on that restored."""
    from sidings.server.drafts import Drafts
    from sidings.server.opening import open_path
    from sidings.server.session import Session
    from sidings.server.state import State

    original = State() if path is None else open_path(path)
    folder = Path(typer.get_app_dir("sidings"), "drafts")
    drafts = Drafts(folder, os.path.realpath(path or "") + ("" if path else "/*"), original)
    return Session(*drafts.restore(), save=drafts.save)
