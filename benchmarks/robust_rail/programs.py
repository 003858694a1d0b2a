"""Run the evaluator and the solver of Robust-Rail, and sidings beside them. It needs Linux."""

import json
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from attrs import frozen

import sidings
from sidings.site import SitePlan, SiteScenario, export_robust_rail

ACCEPTED = "accepted"
REFUSED = "refuses the scenario"

# The evaluator can loop for ever on a plan that runs past the end.
_EVALUATOR_SECONDS = 20
# What the solver may use beyond its limit, to start and to write its plan.
_GRACE_SECONDS = 3
_COMPLAINT = re.compile("(?:Invalid action|what\\(\\)|Error Suspected): +(.*)")
# The settings that the solver is shipped with.
_TABU_SEARCH = {"Iterations": 40, "IterationsUntilReset": 100, "TabuListLength": 16, "Bias": 0.5}
_ANNEALING = {"IterationsUntilReset": 150_000, "T": 15, "A": 0.97, "Q": 2000, "Reset": 2000}
_OUR_SOLVE = """
import sidings
options = dict(time_limit={limit}, first_plan={first_plan}, workers=1, fallback=False)
result = sidings.solve(sidings.load("site.json"), **options)
if result.plan:
    sidings.save(result.plan, "plan.json")
print(result.status.value)
"""


@frozen
class Evaluator:
    """Their evaluator for the dialect tors, and the `config.json` that it is shipped with."""

    program: Path
    config: Path

    def judge(self, site: SiteScenario, plan: SitePlan | str) -> str:
        """ACCEPTED, REFUSED, or its complaint about our plan or about the text of one of theirs."""
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            scenario, actions = folder / "scenario.json", folder / "plan.json"
            export_robust_rail(site, scenario, location=folder / "location.json", dialect="tors")
            if isinstance(plan, str):
                actions.write_text(plan, encoding="utf-8")
            else:
                export_robust_rail(site, actions, plan=plan, dialect="tors")
            shutil.copy(self.config, folder / "config.json")
            paths = ("--path_location", folder, "--path_scenario", scenario, "--path_plan", actions)
            command = (self.program, "--mode", "EVAL", "--plan_type", "Solver", *paths)
            output, _ = _run(command, folder, _EVALUATOR_SECONDS)
        if "The plan is valid" in output:
            return ACCEPTED
        if "Issue detected with the Scenario" in output:
            return REFUSED
        if found := _COMPLAINT.search(output):
            return found[1].strip() or "an exit matches no departure"
        return "rejected" if "The plan is not valid" in output else "no verdict"


@frozen
class Answer:
    """What a solver gave.

    Attributes:
        claim: Its own word on the case: plan, conflicts, infeasible, no plan or crash.
        seconds: The CPU time of the whole program.
        plan: Its plan, as sidings reads it.
        text: The plan file, if it is one of theirs.
    """

    claim: str
    seconds: float
    plan: SitePlan | None = None
    text: str | None = None


def their_plan(program: Path, site: SiteScenario, limit: int, *, first_plan: bool) -> Answer:
    """Run their solver until its first plan without conflicts, or else for the whole limit.

    For a first plan the limit is CPU time, so other work on the machine does not matter.
    Otherwise it is the solver's own limit, which is on the clock.
    """
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        paths = {key: folder / f"{key}.json" for key in ("Location", "Scenario", "Plan")}
        export_robust_rail(site, paths["Scenario"], location=paths["Location"], dialect="hip")
        stop = {"MaxDuration": 3600 if first_plan else limit, "StopWhenFeasible": first_plan}
        settings = {
            **{f"{key}Path": str(path) for key, path in paths.items()},
            "Mode": "Standard",
            "Seed": 1,
            "TabuSearch": _TABU_SEARCH,
            "SimulatedAnnealing": {**_ANNEALING, "Bias": 0.2, **stop},
        }
        (folder / "config.yaml").write_text(json.dumps(settings, indent=1), encoding="utf-8")
        most = limit if first_plan else 2 * limit + _GRACE_SECONDS
        output, seconds = _run((program, f"--config={folder / 'config.yaml'}"), folder, most)
        if not paths["Plan"].exists():
            return Answer("crash" if "Unhandled exception" in output else "no plan", seconds)
        costs = output.rpartition("Cost of solution:")[2].partition("\n")[0]
        conflicts = re.findall(r"\b(?:cr|dd|da|tlv|cd)=(\d+)", costs)
        claim = "plan" if conflicts and not any(map(int, conflicts)) else "conflicts"
        text = paths["Plan"].read_text(encoding="utf-8")
        return Answer(claim, seconds, sidings.load_plan(site, paths["Plan"]), text)


def our_plan(site: SiteScenario, limit: int, *, first_plan: bool) -> Answer:
    """Run sidings as a program of its own, on one core, with the limits of `their_plan`."""
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        sidings.save(site, folder / "site.json")
        script = _OUR_SOLVE.format(limit=None if first_plan else limit, first_plan=first_plan)
        most = limit if first_plan else 2 * limit + _GRACE_SECONDS
        output, seconds = _run((sys.executable, "-c", script), folder, most)
        if not (folder / "plan.json").exists():
            claim = "infeasible" if output.strip() == "infeasible" else "no plan"
            return Answer("crash" if "Traceback" in output else claim, seconds)
        return Answer("plan", seconds, sidings.load_plan(site, folder / "plan.json"))


def _run(command: Sequence[object], folder: Path, cpu_seconds: int) -> tuple[str, float]:
    """Run a program for at most so much CPU time. Return its output and the CPU time it used."""
    log = folder / "output.txt"
    with open(log, "wb") as output:
        words = [str(word) for word in command]
        with subprocess.Popen(words, cwd=folder, stdout=output, stderr=output) as process:
            resource.prlimit(process.pid, resource.RLIMIT_CPU, (cpu_seconds, cpu_seconds))
            resource.prlimit(process.pid, resource.RLIMIT_CORE, (0, 0))
            _, _, usage = os.wait4(process.pid, 0)
    return log.read_text(encoding="utf-8", errors="replace"), usage.ru_utime + usage.ru_stime
