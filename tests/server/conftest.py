"""Ways to use the planner's page in a test: through its routes alone, or in Chromium."""

from contextlib import ExitStack

import pytest

import sidings
from sidings.server.app import create_app
from sidings.server.listening import serving
from sidings.server.session import Session
from sidings.server.state import State

LAPTOP = {"width": 1366, "height": 768}


def session_with(scenario, plan):
    """A session that has a scenario, or the example of that name, or nothing open."""
    if scenario is None:
        return Session([State()])
    scenario = sidings.load(scenario) if isinstance(scenario, str) else scenario
    return Session([State(name="night.json", scenario=scenario, plan=plan)])


class Tab:
    """Calls the routes as the page's scripts do, without a browser or a socket."""

    def __init__(self, session):
        self.session = session
        self.http = create_app(session, "token").test_client()

    @property
    def state(self):
        return self.session.view().state

    def get(self, route):
        return self.http.get(f"/token/api/{route}")

    def post(self, route, **request):
        headers = {"X-Revision": self.session.view().revision}
        return self.http.post(f"/token/api/{route}", headers=headers, **request)

    def act(self, route, **data):
        """Make a change that must succeed, wait for any job, and return the snapshot."""
        response = self.post(route, json=data)
        assert response.status_code == 200, response.text
        while (view := self.session.view()).job:
            self.session.view(view.version, 60)
        assert view.failure is None
        return self.get("state").json


@pytest.fixture
def client():
    """`client(scenario, plan)` gives a Tab on a new session."""
    return lambda scenario=None, plan=None: Tab(session_with(scenario, plan))


@pytest.fixture
def visit(browser):
    """`visit(scenario, plan)` starts a server, and opens its page. The page has its `session`.

    The test fails on any error in the console, and on any request to another server.
    """
    trouble = []

    def on_console(message):
        # The browser also logs each request that the server refuses, and the page shows those.
        if (
            "Failed to load resource" not in message.text
            or " 404 " in message.text
            or " 500 " in message.text
        ):
            trouble.append(message.text)

    def open_page(scenario=None, plan=None, session=None, **options):
        session = session or session_with(scenario, plan)
        address = servers.enter_context(serving(session))
        context = browser.new_context(**{"viewport": LAPTOP, **options})
        servers.callback(context.close)
        own = (address.partition("?")[0], "blob:", "data:")
        context.on("console", on_console)
        context.on("weberror", lambda error: trouble.append(error.error))
        context.on("request", lambda sent: sent.url.startswith(own) or trouble.append(sent.url))
        page = context.new_page()
        page.goto(address)
        page.session = session
        return page

    with ExitStack() as servers:
        yield open_page
    assert trouble == []
