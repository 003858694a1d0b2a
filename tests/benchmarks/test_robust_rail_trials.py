"""The Robust-Rail benchmark on one small night, with stand-ins for their programs."""

import json
import sys

import pytest

from benchmarks.robust_rail import summary
from benchmarks.robust_rail.cases import cases
from benchmarks.robust_rail.programs import Evaluator, their_plan
from benchmarks.robust_rail.trials import Setup, acceptance, gap
from tests.site.robust_rail_files import night

pytestmark = [
    pytest.mark.filterwarnings("ignore::sidings.InputWarning"),
    pytest.mark.skipif(
        sys.platform != "linux", reason="the benchmark limits CPU time as Linux does"
    ),
]


@pytest.fixture
def case(tmp_path):
    (tmp_path / "nights").mkdir()
    for name, data in zip(("location-326", "n1_plain_s1", "plan"), night("unified"), strict=True):
        (tmp_path / "nights" / f"{name}.json").write_text(json.dumps(data))
    (found,) = cases(tmp_path)
    return found


def program(folder, script):
    (folder / "program").write_text(f"#!/bin/sh\n{script}\n")
    (folder / "program").chmod(0o755)
    return folder / "program"


def test_a_proven_night_meets_its_target(case):
    row = gap(case, Setup(None, None, None))
    assert (row["status"], row["moves"], row["met"]) == ("optimal", row["bound"], True)
    assert list(summary.table([{"group": "plain", "met": met} for met in (True, False)]))[2:] == [
        "| plain | 2 | 1 |"
    ]


@pytest.mark.parametrize(
    ("output", "verdict"),
    [
        ("The plan is valid", "accepted"),
        ("Invalid action: Track 5 is reserved.\nThe plan is not valid", "Track 5 is reserved."),
        ("", "no verdict"),
    ],
)
def test_only_their_evaluator_s_yes_counts_as_accepted(case, tmp_path, output, verdict):
    evaluator = Evaluator(program(tmp_path, f"echo '{output}'"), tmp_path / "program")
    row = acceptance(case, Setup(evaluator, None, None))
    assert (row["free"], row["simple"]) == (verdict, verdict)


@pytest.mark.parametrize(("costs", "claim"), [("cr=0, dd=0, sm=5", "plan"), ("cr=1", "conflicts")])
def test_their_solver_s_own_word_on_its_plan_is_read(case, tmp_path, costs, claim):
    script = f"cp '{tmp_path}/nights/plan.json' Plan.json; echo 'Cost of solution: {costs}'"
    answer = their_plan(program(tmp_path, script), case.site, 5, first_plan=True)
    assert (answer.claim, len(answer.plan.actions)) == (claim, 11)
