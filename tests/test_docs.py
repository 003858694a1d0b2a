"""The code in the README and the manual runs, and prints what they say. Their links all work."""

import json
import re
import shlex
from pathlib import Path

import pytest
from matplotlib import pyplot

import sidings
import sidings.testing
from tests import notebook
from tests.support import pages
from tests.support.pages import PAGES, ROOT

each_page = pytest.mark.parametrize(
    "page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix()
)
COMPLAINT = re.compile(r"^(?:warning|error): .*\n", re.MULTILINE)


@pytest.fixture
def no_windows(monkeypatch):
    """Makes `pyplot.show` close the figures, where it would wait for someone to do that."""
    pyplot.switch_backend("agg")
    monkeypatch.setattr(pyplot, "show", lambda: pyplot.close("all"))


def exit_code_for(shown):
    if shown.startswith("error:"):
        return 2
    return 1 if re.search("^(invalid|infeasible)", shown, re.MULTILINE) else 0


def check_session(run, session):
    for command, shown in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        program, *arguments = shlex.split(command)
        code, out, err = run(*arguments)
        assert (program, code) == ("sidings", exit_code_for(shown)), err
        assert pages.matches(COMPLAINT.sub("", shown), out), f"{command} printed:\n{out}"
        for complaint in COMPLAINT.findall(shown):
            assert pages.matches(f"...{complaint}...", err), f"{command} complained:\n{err}"


@each_page
@pytest.mark.usefixtures("no_windows")
def test_the_code_on_a_page_runs(page, run, capsys):
    names = {}
    for example in pages.examples(page):
        if example.language == "python":
            exec(compile(example.code, page.name, "exec"), names)
            out = capsys.readouterr().out
            assert pages.matches(example.printed or "...", out), f"{example.code} printed:\n{out}"
        elif example.language == "console":
            check_session(run, example.code)
        else:
            Path(example.file_name).write_text(example.code, encoding="utf-8")


@each_page
def test_links_and_pictures_lead_somewhere(page):
    def is_broken(target):
        name, _, anchor = target.partition("#")
        path = page.parent / name if name else page
        return not path.exists() or (anchor and anchor not in pages.anchors(path))

    local = [target for target in pages.targets(page) if not target.startswith("https:")]
    assert [target for target in local if is_broken(target)] == []


def test_every_picture_is_shown():
    shown = {(page.parent / target).resolve() for page in PAGES for target in pages.targets(page)}
    assert [
        path for path in (ROOT / "docs" / "images").resolve().iterdir() if path not in shown
    ] == []


def test_the_notebook_says_what_its_page_says():
    saved = json.loads(notebook.NOTEBOOK.read_text(encoding="utf-8"))["cells"]
    cells = [(cell["cell_type"], "".join(cell["source"])) for cell in saved]
    assert cells == notebook.cells(), "run: python -m tests.notebook"
    code_cells = [cell for cell in saved if cell["cell_type"] == "code"]
    for example, cell in zip(pages.examples(notebook.PAGE), code_cells, strict=True):
        printed = "".join(line for each in cell["outputs"] for line in each.get("text", ()))
        assert pages.matches(example.printed or "...", printed), "run: python -m tests.notebook"


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    public = [*sidings.__all__, *sidings.testing.__all__, *sidings.testing.shunting.__all__]
    public += [*sidings.circulation.__all__, *sidings.testing.circulation.__all__]
    public += [*sidings.diagrams.__all__, *sidings.testing.diagrams.__all__]
    public += [*sidings.shunting.__all__, *sidings.hump.__all__, *sidings.testing.hump.__all__]
    public += [*sidings.site.__all__, *sidings.testing.site.__all__]
    assert [name for name in public if f"`{name}" not in manual] == []
