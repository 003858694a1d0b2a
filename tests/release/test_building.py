"""A wheel has every compiled search, or says by its name that it has none."""

import os
import shutil
import subprocess
import sys
import zipfile

import pytest

import sidings
from tests.support.checkouts import ROOT, fresh_clone

NO_COMPILER = {"CC": "no-such-compiler", "CXX": "no-such-compiler"}
needs_unix = pytest.mark.skipif(os.name != "posix", reason="CXX chooses the compiler on Unix only")


@pytest.fixture
def clone(tmp_path):
    return fresh_clone(tmp_path)


def build_wheel(clone, **variables):
    """What the build printed, and the wheels that it made."""
    program = "from setuptools import build_meta; build_meta.build_wheel('dist')"
    done = subprocess.run(
        [sys.executable, "-c", program],
        cwd=clone,
        env=os.environ | {"SIDINGS_COMPILE": ""} | variables,
        capture_output=True,
        text=True,
    )
    return done.stderr, list(clone.glob("dist/*.whl"))


@needs_unix
def test_without_a_compiler_the_wheel_is_pure_python_and_has_no_older_files(clone):
    (older := clone / "build/lib/sidings/removed.py").parent.mkdir(parents=True)
    older.touch()
    printed, [wheel] = build_wheel(clone, **NO_COMPILER)
    assert "built without its compiled search" in printed
    assert wheel.name == f"sidings-{sidings.__version__}-py3-none-any.whl"
    with zipfile.ZipFile(wheel) as archive:
        assert "sidings/sim/__init__.py" in archive.namelist()
        assert "sidings/removed.py" not in archive.namelist()
        web_files = {
            path.relative_to(clone).as_posix() for path in clone.glob("sidings/**/web/**/*.*")
        }
        assert "sidings/server/web/tables/grid.js" in web_files
        assert web_files <= set(archive.namelist())


@needs_unix
def test_a_missing_compiler_is_an_error_if_the_search_is_asked_for(clone):
    printed, wheels = build_wheel(clone, SIDINGS_COMPILE="yes", **NO_COMPILER)
    assert ("no-such-compiler" in printed, wheels) == (True, [])


def test_a_search_that_does_not_compile_fails_the_build(clone):
    for folder in clone.glob("cpmodels/*/native"):
        shutil.rmtree(folder)
    (folder := clone / "cpmodels/site/native").mkdir()
    (folder / "module.cpp").write_text("#error This is broken.\n")
    printed, wheels = build_wheel(clone)
    assert ("This is broken." in printed, wheels) == (True, [])


def test_a_mistyped_choice_is_refused(clone):
    printed, wheels = build_wheel(clone, SIDINGS_COMPILE="1")
    assert ("must be yes or no" in printed, wheels) == (True, [])


def test_the_citation_and_the_changelog_name_this_version():
    assert f"\nversion: {sidings.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert f"\n## {sidings.__version__}\n" in (ROOT / "CHANGELOG.md").read_text("utf-8")
