"""Python that is started in a clone imports the source, and still has all of sidings."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sidings._checkout import LOWER_PACKAGES
from sidings.cpmodels.shunting import _native
from tests.support.checkouts import ROOT, fresh_clone

PROGRAM = """
import json, sys
import sidings
result = sidings.solve(sidings.load("four-trains"), workers=1)
files = {name: each.__file__ for name, each in sys.modules.items() if name.startswith("sidings")}
print(json.dumps([result.status, result.warnings, files]))
"""
NATIVE = "sidings.cpmodels.shunting._native"


@pytest.fixture
def clone(tmp_path):
    return fresh_clone(tmp_path / "clone")


@pytest.fixture
def installed(tmp_path):
    """The `cpmodels` that `pip install .` leaves in an environment, as far as a clone needs it."""
    cpmodels = tmp_path / "environment" / "sidings" / "cpmodels"
    for folder in ("shunting/native", "backends/include"):
        shutil.copytree(ROOT / "cpmodels" / folder, cpmodels / folder)
    shutil.copy(_native.__file__, cpmodels / "shunting")
    return cpmodels


def python_in(clone, installed, *arguments):
    environment = os.environ | {"PYTHONPATH": str(installed.parents[1])}
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=clone, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done


def test_a_clone_without_links_runs_with_the_installed_search(clone, installed):
    status, warnings, files = json.loads(python_in(clone, installed, "-c", PROGRAM).stdout)
    assert (status, warnings) == ("optimal", [])
    assert Path(files.pop(NATIVE)).is_relative_to(installed)
    assert {f"sidings.{package}" for package in LOWER_PACKAGES} <= set(files)
    assert [file for file in files.values() if not Path(file).is_relative_to(clone)] == []


@pytest.mark.parametrize("changed", ["shunting/native/yard.cpp", "backends/include/random.hpp"])
def test_a_search_compiled_from_other_source_is_not_used(clone, installed, changed):
    with open(clone / "cpmodels" / changed, "a") as file:
        file.write("// A newer version.\n")
    status, warnings, files = json.loads(python_in(clone, installed, "-c", PROGRAM).stdout)
    assert (status, NATIVE in files) == ("optimal", False)
    assert "run 'pip install .' there" in warnings[0]


def test_the_workers_of_a_study_run_the_clone_too(clone, installed, tmp_path):
    (clone / "sim" / "added.py").write_text("# This makes it another version than any installed.")
    command = ["solve", "four-trains", "haahr-lusby", "-o", tmp_path / "plans", "--workers", "1"]
    assert "another version" not in python_in(clone, installed, "-m", "sidings", *command).stderr
