"""The command `serve`."""

import os
import time
import webbrowser
from contextlib import suppress
from importlib.util import find_spec
from typing import Annotated

import typer

from sidings.cli import arguments, terminal
from sidings.scenarios.core.errors import MissingExtra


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
    from sidings.server.session import Session
    from sidings.server.state import State

    state = State()
    if path is not None:
        state = State(name=os.path.basename(path), scenario=arguments.load_scenario(path))
    session = Session([state])
    with (
        arguments.as_options(),
        serving(session, port or 0) as address,
        suppress(KeyboardInterrupt),
    ):
        print(f"The planner's page is at {address}", flush=True)
        terminal.say("Press Ctrl-C to end.")
        if not no_browser:
            webbrowser.open(address)
        while True:
            time.sleep(1)
