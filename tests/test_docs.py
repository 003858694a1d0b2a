"""The code in the README and the manual runs, and prints what they say."""

import re
import shlex
from pathlib import Path

import pytest

import sidings
import sidings.testing

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|console|json|csv) ?(\S*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def check_session(run, session):
    for command, expected in re.findall(r"^\$ (.*)\n((?:(?!\$ ).*\n)*)", session, re.MULTILINE):
        program, *arguments = shlex.split(command)
        code, out, err = run(*arguments)
        is_no = expected.startswith(("invalid", "infeasible")) or "\ninvalid:" in expected
        assert (program, code) == ("sidings", int(is_no)), err
        pattern = ".*".join(r"\s+".join(map(re.escape, p.split())) for p in expected.split("..."))
        assert re.fullmatch(pattern, out.strip(), re.DOTALL), f"{command} printed:\n{out}"


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_the_code_on_a_page_runs(page, run):
    names = {}
    for language, file_name, code in BLOCK.findall(page.read_text(encoding="utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "console":
            check_session(run, code)
        else:
            Path(file_name).write_text(code, encoding="utf-8")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.relative_to(ROOT).as_posix())
def test_links_lead_somewhere(page):
    for target in re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8")):
        assert (page.parent / target).exists()


def test_every_public_name_is_in_the_manual():
    manual = "".join(page.read_text(encoding="utf-8") for page in PAGES)
    public = [*sidings.__all__, *sidings.testing.__all__, *sidings.testing.shunting.__all__]
    public += [*sidings.circulation.__all__, *sidings.testing.circulation.__all__]
    public += [*sidings.diagrams.__all__, *sidings.testing.diagrams.__all__]
    public += [*sidings.shunting.__all__, *sidings.hump.__all__, *sidings.testing.hump.__all__]
    public += [*sidings.site.__all__, *sidings.testing.site.__all__]
    assert [name for name in public if f"`{name}" not in manual] == []
