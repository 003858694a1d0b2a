import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from attrs import evolve

import sidings
from tests.shunting.yards import hard_night, scenario


def test_solve_then_validate(run):
    code, out, err = run("solve", "four-trains", "-o", "plan.json")
    assert code == 0
    assert "optimal: unparked 0, moves 1, swaps 0" in out
    assert " move " in out
    assert "best: unparked 0, moves 1" in err
    assert run("validate", "four-trains", "plan.json")[:2] == (
        0,
        "valid: unparked 0, moves 1, swaps 0\n",
    )
    assert run("solve", "four-trains", "--start-plan", "plan.json", "--time-limit", 0)[0] == 0


def test_json_output_is_one_object(run):
    answer = json.loads(run("solve", "four-trains", "--json", "-o", "plan.json")[1])
    assert answer["status"] == "optimal"
    assert answer["objective"] == answer["bound"] == {"unparked": 0, "moves": 1, "swaps": 0}
    assert answer["plan"] == json.loads(Path("plan.json").read_text())
    code, out, _ = run("validate", "haahr-lusby", "plan.json", "--json")
    assert (code, json.loads(out)["valid"]) == (1, False)
    assert set(json.loads(out)["violations"][0]) == {
        "code",
        "message",
        "station",
        "time",
        "track",
        "train",
        "units",
    }


def test_no_plan_leaves_an_earlier_file_alone(run):
    sidings.save(scenario([100], departures=[("1:00", "S")]), "night.json")
    Path("plan.json").write_text("earlier")
    code, out, _ = run("solve", "night.json", "-o", "plan.json")
    assert code == 1
    assert "01:00 d1 needs a unit of type S" in out
    assert run("solve", "utrecht-oz", "-o", "plan.json", "--time-limit", 0)[0] == 3
    assert Path("plan.json").read_text() == "earlier"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("solve missing.json", "missing.json: no such file; check the path"),
        ("solve nowhere/night.json", "night.json: no such file; check the path"),
        ("solve nigth.json", "nigth.json: no such file; did you mean 'night.json'?"),
        ("validate night.json plan.csv", "plan.csv: no such file; did you mean 'plan.csv.txt'?"),
        ("solve in/tracks.CSV", "tracks.CSV: is one table, not a whole scenario"),
        ("solve kleine-binkhorst", "did you mean 'kleine-binckhorst'"),
        ("solve .", "is a folder with 0 CSV files"),
        ("solve plan.json", 'plan.json: kind "shunting-plan" is not a scenario'),
        ("validate night.json night.json", 'night.json: kind "shunting" is not a plan'),
        ("solve night.json -o night.json", "night.json: is also the input"),
        ("solve night.json -o nowhere/plan.json", "its folder does not exist"),
        ("solve night.json --time-limit nan", "--time-limit: nan is not allowed"),
        ("solve night.json --workers 0", "--workers: 0 is not allowed"),
        ("solve night.json --start-plan plan.json", "--start-plan: is invalid"),
        ("generate utrecht-oz --mix SLT4=1", "--mix: unknown unit type 'SLT4'; did you mean"),
        ("generate utrecht-oz --mix SLT-4=many", "--mix: 'SLT-4=many' is not understood"),
        ("generate utrecht-oz --fill 80", "--fill: 80.0 is not allowed"),
        ("examples utrecht", "did you mean 'utrecht-oz'"),
        ("schema plan", "unknown kind 'plan'"),
    ],
)
def test_bad_input_gets_exit_code_2_and_one_line(run, arguments, words):
    run("examples", "four-trains", "-o", "night.json")
    sidings.save(sidings.ShuntingPlan(), "plan.json")
    Path("in").mkdir()
    for table in ("in/tracks.CSV", "plan.csv.txt"):
        Path(table).write_text("track,length\n1,200\n")
    code, out, err = run(*arguments.split())
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert words in err


def test_loading_a_workbook_as_json_names_the_function_that_reads_it(tmp_path):
    sidings.export(sidings.load("four-trains"), tmp_path / "yard.xlsx")
    with pytest.raises(sidings.InputError, match=r"is a workbook.*import_tables"):
        sidings.load(tmp_path / "yard.xlsx")


def test_examples_are_listed_and_copied(run):
    assert all(name in run("examples")[1] for name in sidings.examples())
    run("examples", "utrecht-oz", "-o", "copy.json")
    assert sidings.load("copy.json") == sidings.load("utrecht-oz")


def test_generate_passes_its_options_on(run):
    options = "--units 12 --mix SLT-4=2,VIRM-4 --fill 0.3 --days 2 --seed 7 -o night.json"
    assert run("generate", "utrecht-oz", *options.split())[0] == 0
    assert sidings.load("night.json") == sidings.generate(
        sidings.load("utrecht-oz"),
        units=12,
        mix={"SLT-4": 2, "VIRM-4": 1},
        fill=0.3,
        days=2,
        seed=7,
    )


def test_names_that_look_like_markup_stay_text(run):
    name = "[bold]:smile:[/red]"
    night = scenario([sidings.Track(name, 100)], [("1:00", "S")])
    sidings.save(night, "night.json")
    assert name in run("solve", "night.json", "-o", "plan.json")[1]
    sidings.save(evolve(night, tracks=[sidings.Track(name, 10)]), "night.json")
    assert name in run("validate", "night.json", "plan.json")[1]
    assert "\x1b" not in run("solve", "\x1b[31m.json")[2]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_saves_the_best_plan(tmp_path):
    sidings.save(hard_night(), tmp_path / "night.json")
    with subprocess.Popen(
        [sys.executable, "-m", "sidings", "solve", "night.json", "-o", "plan.json", "--json"],
        cwd=tmp_path,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        next(line for line in process.stderr if "best:" in line)
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=50)
    assert (process.returncode, json.loads(out)["stop"]) == (0, "interrupt")
    assert sidings.validate(hard_night(), sidings.load(tmp_path / "plan.json")).valid
