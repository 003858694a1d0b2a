"""Who may use the server, and what it must never lose. Each test starts its own server."""

import http.client
import io
import json
import os
import signal
import socket
import subprocess
import sys
import threading
from urllib.parse import urlsplit

import pytest

import sidings
from sidings.api.results import Progress
from sidings.cpmodels.runtime import interrupts
from sidings.scenarios.core import limits
from sidings.server.drafts import Drafts
from sidings.server.listening import serving
from sidings.server.session import Conflict, Session
from sidings.server.state import State
from tests.support.tables import NIGHT

SHORTEN = {"edit": "type", "sheet": "tracks", "row": 0, "column": 1, "cells": [["400"]]}


def ask(address, path, data=None, **headers):
    """The status, headers and text of an answer. TOKEN in the path stands for the token."""
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.hostname, parts.port, timeout=60)
    connection.request(
        "GET" if data is None else "POST",
        path.replace("TOKEN", parts.query.removeprefix("token=")),
        None if data is None else json.dumps(data),
        {"Content-Type": "application/json", **headers},
    )
    with connection.getresponse() as response:
        return response.status, response.headers, response.read().decode()


def test_only_the_page_itself_is_answered():
    session = Session([State(scenario=NIGHT)])
    with serving(session) as address, serving(Session([State()])) as another:
        assert address.startswith("http://127.0.0.1:")
        assert urlsplit(address).query != urlsplit(another).query
        port = urlsplit(address).port
        status, headers, _ = ask(address, "/?token=TOKEN", Host=f"localhost:{port}")
        assert status == 200
        assert "default-src 'none'; script-src 'self';" in headers["Content-Security-Policy"]
        for path in ("/", "/?token=", "/?token=%C3%A9", "/api/state", "/x/api/state?token=TOKEN"):
            assert ask(address, path)[0] == 403
        revision = {"X-Revision": session.view().revision}
        for foreign in (
            {"Host": f"yard.example:{port}"},
            {"Host": "127.0.0.1"},
            {"Origin": "http://yard.example"},
            {"Origin": "http://127.0.0.1"},
            {"Origin": "null"},
        ):
            assert ask(address, "/TOKEN/api/state", **foreign)[0] == 403
            assert ask(address, "/TOKEN/api/tables/edit", SHORTEN, **revision, **foreign)[0] == 403
        assert session.view().state.scenario == NIGHT
        own = {"Origin": f"http://127.0.0.1:{port}"}
        assert ask(address, "/TOKEN/api/tables/edit", SHORTEN, **revision, **own)[0] == 200


def test_no_request_can_name_a_file(client, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    sidings.save(NIGHT, "other.json")
    sidings.save(NIGHT, "bohlin")
    tab = client()
    assert tab.post("open", json={"example": "other.json"}).status_code == 400
    assert tab.post("open", json={"path": "other.json"}).status_code == 400
    assert tab.get("download/other.json").status_code == 404
    assert tab.http.get("/token/web/../app.py").status_code == 404
    tab.act("open", example="bohlin")
    assert tab.state.scenario.kind == "hump"
    tab.post("upload", data={"plan": (io.BytesIO(b"train,track"), "../other.json")})
    assert sidings.load("other.json") == NIGHT


def test_an_upload_over_the_limit_is_refused(client):
    large = io.BytesIO(b" " * (limits.FILE_BYTES + 1))
    response = client().post("upload", data={"files": (large, "night.json")})
    assert "over the limit of 20 MB" in response.text


@pytest.mark.parametrize(
    "wrong", [{"sheet": "x"}, {"row": -1}, {"row": 10**9}, {"column": 500}, {"cells": [[1]]}]
)
def test_an_edit_that_makes_no_sense_changes_nothing(client, wrong):
    tab = client(NIGHT)
    assert tab.post("tables/edit", json=SHORTEN | wrong).status_code == 400
    assert tab.state.scenario == NIGHT


def test_a_stop_keeps_the_best_plan_and_no_edit_slips_in_before():
    plan, is_found = sidings.solve(NIGHT).plan, threading.Event()

    def work(state, progress):
        progress(Progress(seconds=0, status="feasible", plan=plan, objective={}, bound={}))
        is_found.set()
        while not interrupts.requested():
            session.view(session.view().version, 0.01)
        raise KeyboardInterrupt

    session = Session([State(scenario=NIGHT)])
    session.start(session.view().revision, "Solving", work)
    assert is_found.wait(60)
    assert session.view().state.plan == plan
    with pytest.raises(Conflict, match="running"):
        session.change(session.view().revision, lambda _: State())
    session.close()
    assert (session.view().job, session.view().state.plan) == (None, plan)


def test_a_killed_server_loses_no_edit_and_the_file_stays_as_it_was(tmp_path):
    def start():
        command = [sys.executable, "-m", "sidings", "serve", file, "--no-browser"]
        home = {"HOME": str(tmp_path), "XDG_CONFIG_HOME": str(tmp_path)}
        servers.append(
            subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=os.environ | home)
        )
        return servers[-1].stdout.readline().split()[-1]

    file, servers = tmp_path / "night.json", []
    sidings.save(NIGHT, file)
    original = file.read_bytes()
    try:
        address = start()
        revision = json.loads(ask(address, "/TOKEN/api/state")[2])["revision"]
        ask(address, "/TOKEN/api/tables/edit", SHORTEN, **{"X-Revision": revision})
        servers[0].kill()
        address = start()
        scenario = json.loads(ask(address, "/TOKEN/api/download/scenario.json")[2])
        assert scenario["tracks"][0]["length"] == 400
        servers[1].send_signal(signal.SIGTERM)
        assert servers[1].wait(60) == 0
    finally:
        for server in servers:
            server.kill()
            server.communicate()
    assert file.read_bytes() == original


def labels(folder, original):
    states, greeting = Drafts(folder, "night", original).restore()
    return [state.label for state in states], greeting


def test_a_file_that_has_changed_is_shown_and_undo_leads_to_the_earlier_work(tmp_path):
    original = State(label="file", scenario=NIGHT)
    Drafts(tmp_path, "night", original).save([original, State(label="edit")])
    found, greeting = labels(tmp_path, State(label="new file", scenario=sidings.load("bohlin")))
    assert found == ["file", "edit", "new file"]
    assert "has changed" in greeting


def test_two_servers_on_one_file_both_keep_their_work(tmp_path):
    original = State(label="file")
    for label in ("one", "other"):
        Drafts(tmp_path, "night", original).save([original, State(label=label)])
    third = Drafts(tmp_path, "night", original)
    third.save(third.restore()[0])
    assert set(labels(tmp_path, original)[0]) == {"file", "one", "other"}
    assert list(tmp_path.iterdir()) == [third.path]


def test_a_damaged_draft_is_left_alone(tmp_path):
    damaged, drafts = Drafts(tmp_path, "night", State()).path, Drafts(tmp_path, "night", State())
    damaged.write_text("0\n{")
    with pytest.warns(sidings.InputWarning, match="cannot be read"):
        drafts.save(drafts.restore()[0])
    assert damaged.read_text() == "0\n{"


def test_the_page_is_told_if_work_cannot_be_kept(tmp_path):
    (tmp_path / "file").touch()
    session = Session([State()], save=Drafts(tmp_path / "file", "night", State()).save)
    session.change(session.view().revision, lambda _: State(scenario=NIGHT))
    assert session.view().state.scenario == NIGHT
    assert "cannot be made a folder" in session.view().unsaved


def test_the_command_says_what_keeps_it_from_starting(run, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path))
    assert "did you mean 'bohlin'" in run("serve", "bohlim")[2]
    with socket.create_server(("127.0.0.1", 0)) as taken:
        code, _, errors = run("serve", "--port", taken.getsockname()[1], "--no-browser")
    assert (code, "--port" in errors, "is in use" in errors) == (2, True, True)
    monkeypatch.setitem(sys.modules, "flask", None)
    code, _, errors = run("serve")
    assert (code, 'pip install ".[serve]"' in errors) == (2, True)
