"""Uses an installed sidings as a new user would, on any platform. It fails if anything is amiss."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[1]
EXAMPLES = ("kleine-binckhorst", "two-throats", "branch-line", "three-stations", "hallsberg")
"""One example of each kind."""

_PATIENCE = 600
"""Seconds after which a command is taken to hang."""


def python(folder: Path, *arguments: str) -> str:
    """Run this Python in a folder, and return what it printed."""
    command = [sys.executable, *arguments]
    done = subprocess.run(command, cwd=folder, capture_output=True, timeout=_PATIENCE)
    if done.returncode:
        sys.stderr.buffer.write(done.stdout + done.stderr)
        sys.exit(f"python {' '.join(arguments)} ended with {done.returncode}")
    return done.stdout.decode(errors="replace")


def sidings(folder: Path, *arguments: str) -> str:
    """Run a command of sidings in a folder, and return what it printed."""
    return python(folder, "-m", "sidings", *arguments)


def check_compiled_searches(folder: Path) -> None:
    """Python that is started in the folder can load the compiled search of each kind with one."""
    kinds = [native.parent.name for native in PROJECT.glob("cpmodels/*/native")]
    python(folder, "-c", "import " + ", ".join(f"sidings.cpmodels.{k}._native" for k in kinds))


def check_commands(folder: Path) -> None:
    """Each kind is solved, saved, checked and drawn, and a study runs in processes of its own."""
    for example in EXAMPLES:
        options = ("-o", f"{example}.json", "--stall-limit", "3", "--json")
        result = json.loads(sidings(folder, "solve", example, *options))
        is_slowed = any("compil" in warning for warning in result["warnings"])
        if result["status"] not in ("optimal", "feasible") or is_slowed:
            sys.exit(f"{example} is {result['status']}, with the warnings {result['warnings']}")
        sidings(folder, "validate", example, f"{example}.json")
        sidings(folder, "report", example, f"{example}.json", "-o", "report.html")
        print(f"{example} is solved, checked and drawn.", flush=True)
    sidings(folder, "solve", "four-trains", "-o", "plan.xlsx")
    sidings(folder, "validate", "four-trains", "plan.xlsx")
    sidings(folder, "solve", "haahr-lusby", "three-stations", "-o", "plans")


def main() -> None:
    """Try sidings in its source folder, and in a folder of the user's."""
    check_compiled_searches(PROJECT)
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # A user's own files must not shadow a package of sidings.
        for package in ("cpmodels", "scenarios", "sim", "validators"):
            (folder / f"{package}.py").touch()
        check_compiled_searches(folder)
        check_commands(folder)


if __name__ == "__main__":
    main()
