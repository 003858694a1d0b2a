import os
import shutil

import pytest
from hypothesis import HealthCheck, Phase, settings

from sidings.cli import main

common = {"deadline": None, "suppress_health_check": list(HealthCheck), "database": None}
settings.register_profile("quick", max_examples=150, derandomize=True, **common)
settings.register_profile("thorough", max_examples=1500, **common)
# To find that a mutant fails is enough, so no time is spent on shrinking its example.
settings.register_profile(
    "mutation", settings.get_profile("quick"), phases=(Phase.explicit, Phase.generate)
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


@pytest.fixture
def run(capsys, tmp_path, monkeypatch):
    """Runs the command line in an empty folder; returns the exit code, output and errors."""
    monkeypatch.chdir(tmp_path)

    def run_command(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run_command


@pytest.fixture(scope="module")
def browser():
    """One headless Chromium for a module's tests. Without one, they are skipped."""
    from playwright.sync_api import expect, sync_playwright

    chromium = os.environ.get("SIDINGS_CHROMIUM") or shutil.which("chromium")
    if chromium is None:
        pytest.skip("needs chromium on PATH")
    expect.set_options(timeout=30_000)  # The machine may be busy.
    quiet = ["--disable-background-networking", "--disable-component-update", "--disable-sync"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=quiet)
