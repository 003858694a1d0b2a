"""The log of a solve, and the credit that it and the result give to each method."""

import ast
import json
import logging
import re
import shutil
import threading
from pathlib import Path

import pytest
from attrs import evolve

import sidings
from sidings import Track
from sidings.cli import logs
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.runtime import methods, portfolio
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.incumbent import Incumbent
from sidings.cpmodels.runtime.portfolio import Task
from sidings.shunting import ShuntingModel
from sidings.studies.journal import Journal

ROOT = Path(__file__).parents[2]
YARD = sidings.load("four-trains")
TOO_SMALL = evolve(YARD, tracks=[Track("1", 400)], routes=[])


def method_names_in(path):
    """The names that a source file gives to tasks and stages."""
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Call):
            called = ast.unparse(node.func).rpartition(".")[2]
            given = node.args[:1] if called in ("stage", "credited_to") else []
            if called == "Task":
                given = [each.value for each in node.keywords if each.arg == "name"]
            yield from (each.value for each in given if isinstance(each, ast.Constant))


def test_the_manual_lists_exactly_the_methods_that_there_are():
    sources = [*(ROOT / "cpmodels").rglob("*.py"), *(ROOT / "sidings" / "api").glob("*.py")]
    used = {name for path in sources for name in method_names_in(path)}
    page = (ROOT / "docs/guides/searching.md").read_text(encoding="utf-8")
    rows = page.partition("| Method |")[2].partition("\n\n")[0].splitlines()[2:]
    listed = {name for row in rows for name in re.findall("`(.*?)`", row.split("|")[1])}
    assert listed == used | {methods.START_PLAN, methods.PRECHECKS}


def test_credit_goes_to_the_task_or_its_stage_and_never_to_a_nested_portfolio():
    incumbent, control, seen = Incumbent(("moves",), (100,)), Control(60), []
    incumbent.tell(lambda state: seen.append((state.found_by, state.bound_by)))
    incumbent.offer("given", (9,))
    incumbent.raise_bound((1,), "")

    def offering(moves):
        yield 1
        incumbent.offer(moves, (moves,))

    def outer():
        yield from portfolio.stage("stage", offering(8))
        portfolio.run_within([Task(offering(9), name="inner")], control, 5, lambda: False)
        incumbent.raise_bound((2,), "")

    def other():
        yield 1.5
        report = methods.carried(lambda moves: incumbent.offer(moves, (moves,)))
        thread = threading.Thread(target=report, args=[7])
        thread.start()
        thread.join()

    tasks = [Task(outer(), name="outer"), Task(other(), name="other")]
    portfolio.run(tasks, incumbent, control, 1, lambda _: None)
    assert seen == [
        (None, None),
        ("start plan", None),
        ("start plan", "prechecks"),
        ("stage", "prechecks"),
        ("stage", "outer"),
        ("other", "outer"),
    ]


def test_cp_sat_calls_back_in_the_name_of_the_method_from_its_own_threads():
    model, heard = cpsat.Model(), set()
    picks = [model.new_bool_var("") for _ in range(8)]
    model.add(sum((3 + n) * pick for n, pick in enumerate(picks)) >= 20)
    model.minimize(sum((5 + n * n) * pick for n, pick in enumerate(picks)))

    def note(_):
        heard.add((methods.current(), threading.current_thread() is threading.main_thread()))

    with methods.credited_to("mine"):
        options = {"on_solution": note, "on_bound": note, "cp_model_presolve": False}
        cpsat.run(model, Control(60), 10, workers=2, **options)
    assert ("mine", False) in heard
    assert {name for name, _ in heard} == {"mine"}


def test_a_result_names_who_refuted_and_who_hardened():
    result = sidings.solve(TOO_SMALL, fallback=False)
    assert (result.status, result.found_by, result.bound_by) == ("infeasible", None, "prechecks")
    assert sidings.solve(YARD, robust=True).found_by == "hardening"


def test_the_log_tells_the_course_of_a_solve(caplog):
    caplog.set_level(logging.INFO, "sidings")
    shown = []
    result = sidings.solve(sidings.load("hallsberg"), workers=1, progress=shown.append)
    lines = [re.fullmatch(r" *[0-9.]+ s  (.*)", line)[1] for line in caplog.messages]
    best = result.objective["roll_ins"]
    assert lines[0] == "solving hump: tracks 22, pull_outs 17, trains 73"
    assert lines[1] == "time limit 60 s, 1 worker, seed 0"
    assert lines[2].startswith("plan by greedy rule: roll_ins ")
    assert lines[3].startswith(f"bound by linear relaxation: roll_ins {best} (gap ")
    assert lines[-4:] == [
        f"plan by {result.found_by}: roll_ins {best} (gap 0 %)",
        "the search ends: nothing is left to try",
        f"the replay confirms the plan: roll_ins {best}",
        "status optimal, stop done",
    ]
    assert (shown[-1].found_by, shown[-1].bound_by) == (result.found_by, "linear relaxation")


def test_the_trials_of_an_explanation_stay_out_of_the_log(caplog):
    caplog.set_level(logging.INFO, "sidings")
    assert sidings.solve(TOO_SMALL, explain=True).explanation.cures
    assert "no plan exists, by prechecks: 09:40" in caplog.text
    assert "plan by" not in caplog.text


@pytest.mark.parametrize("level", [logging.WARNING, logging.DEBUG])
def test_debug_has_cp_sat_s_log_and_nothing_is_ever_printed(level, caplog, capfd):
    caplog.set_level(level, "sidings")
    assert sidings.solve(ShuntingModel(YARD, max_moves=1)).found_by == "open model"
    assert capfd.readouterr() == ("", "")
    own = {each.method for each in caplog.records if each.name == "sidings.cpsat"}
    assert own == ({"open model"} if level == logging.DEBUG else set())
    for words in ("Starting CP-SAT", "time by method: open model", "replayed a plan in"):
        assert (words in caplog.text) == (level == logging.DEBUG)


def test_the_log_goes_to_standard_error_and_only_when_asked(run):
    _, out, err = run("solve", "four-trains", "--log", "--json", "-o", "plan.json")
    assert f"plan by {json.loads(out)['found_by']}: unparked 0, moves 1" in err
    assert ("best:" in err, "replayed a plan" in err) == (False, False)
    assert "replayed a plan" in run("replan", "four-trains", "plan.json", "--log-level", "debug")[2]
    assert "plan by" not in run("solve", "four-trains")[2]
    code, _, err = run("solve", "four-trains", "bohlin", "--log")
    assert (code, "--log: is for one scenario" in err) == (2, True)


def test_text_in_the_log_is_never_read_as_markup_or_control_codes(run, capsys):
    *others, last = TOO_SMALL.arrivals
    sidings.save(evolve(TOO_SMALL, arrivals=[*others, evolve(last, name="[b]%s")]), "y.json")
    err = run("solve", "y.json", "--log", "--no-explain")[2]
    assert "once [b]%s is in" in err
    with logs.shown(True, None):
        logging.getLogger("sidings.search").info("a\x1b[2Jb")
    assert capsys.readouterr().err == "a\\x1b[2Jb\n"


def test_saved_results_with_their_methods_open(tmp_path):
    sample = ROOT / "tests" / "samples" / "version-1.1" / "study-results.jsonl"
    result = next(iter(Journal(shutil.copy(sample, tmp_path)).results.values()))
    told = [result[key] for key in ("stop", "gap", "found_by", "bound_by")]
    assert told == ["first_plan", 1, "beam search", None]
