import json
import re
from pathlib import Path

import jsonschema
import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings.scenarios.formats.schema import schema
from sidings.site import Closure, Gateway, Part, Passing, Person, Task, Unit, Walk
from sidings.testing.site import DEPOT_FEATURES, FEATURES, solvable
from tests.site.sites import PARTS, site

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.mark.parametrize(
    ("version", "objective"),
    [
        ("version-1", {"moves": 4}),
        ("version-1.1", {"late_trains": 1, "late_minutes": 5, "tasks_undone": 1, "moves": 3}),
    ],
)
def test_the_saved_samples_open_whole(version, objective, tmp_path):
    folder = SAMPLES / version
    scenario, plan = (sidings.load(folder / f"{kind}.json") for kind in ("site", "site-plan"))
    assert sidings.validate(scenario, plan).to_dict()["objective"] == objective
    assert sidings.validate(scenario, plan).valid
    for document in (scenario, plan):
        sidings.save(document, tmp_path / "copy.json")
        original = json.loads((folder / f"{document.kind}.json").read_bytes())
        assert json.loads((tmp_path / "copy.json").read_bytes()) == original
        jsonschema.validate(original, schema(document.kind))


@settings(max_examples=20)
@given(case=solvable(features=(*FEATURES, *DEPOT_FEATURES), max_units=6))
@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx"])
def test_a_work_list_reads_back(case, name, tmp_path_factory):
    path = tmp_path_factory.mktemp("lists") / name
    sidings.export(case.scenario, path, plan=case.plan)
    old, new = (
        sidings.validate(*case),
        sidings.validate(case.scenario, sidings.load_plan(case.scenario, path)),
    )
    assert (new.valid, new.objective, new.trace.end) == (True, old.objective, old.trace.end)


@pytest.mark.parametrize("name", ["A+B", "-", '"Ann"', "Smith, Ann"])
def test_any_name_of_a_driver_or_a_train_survives_a_work_list(name, tmp_path):
    for kind in ("site", "site-plan"):
        text = (SAMPLES / "version-1.1" / f"{kind}.json").read_text("utf-8")
        text = re.sub('"Ann"|"out"', lambda _: json.dumps(name), text)
        (tmp_path / f"{kind}.json").write_text(text, "utf-8")
    scenario, plan = (sidings.load(tmp_path / f"{kind}.json") for kind in ("site", "site-plan"))
    sidings.export(scenario, tmp_path / "plan.csv", plan=plan)
    assert sidings.validate(scenario, sidings.load_plan(scenario, tmp_path / "plan.csv")).valid


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (
            lambda: Part("w", "switch", a="x", b="y"),
            "a switch has one neighbour at one end and two",
        ),
        (lambda: Part("w", "slip", a=["x", "y"], b=["x", "z"]), "one neighbour twice"),
        (lambda: site(parts={"stub": {"a": "w9"}}), "does not meet 'w2'"),
        (lambda: site(parts={"spur": {"b": "w9"}}), r"parts\[7\].b: unknown part 'w9'"),
        (lambda: site(gateways=[Gateway("west", "w1")]), "unknown track 'w1'"),
        (lambda: site([("1:00", "S")], gateways=[]), "add a gateway"),
        (lambda: site([("1:00", "S")], end="0:30"), "not between start and end"),
        (lambda: site([("1:00", "X")]), "unknown unit type 'X'"),
        (lambda: site([("1:00", "S")], [("2:00", [Unit("S", "q")])]), "unknown unit 'q'"),
        (lambda: site((), [("2:00", [Unit("S", tasks=[Task("a", "0:01")])])]), "move it there"),
        (lambda: site([("1:00", "S" * 30)] * 34), "over the limit of 1,000"),
        (lambda: evolve(site(), parts=[*PARTS.values()] * 300), "over the limit of 2,000"),
        (lambda: site(staff=[Person("Ann")] * 2), "Ann"),
        (
            lambda: site(walks=[Walk("1", "w1", "0:01")]),
            r"walks\[0\].destination: 'w1' has no length",
        ),
        (lambda: site(walks=[Walk("1", "2", "0:01")] * 2), "is given twice; remove one"),
        (lambda: Walk("1", "1", "0:01"), "name another track"),
        (
            lambda: site(closures=[Closure("w9", "1:00", "2:00")]),
            r"closures\[0\].part: unknown part",
        ),
        (lambda: Closure("1", "23:00", "1:00"), "write 25:00 for 01:00"),
        (lambda: site(passing=[Passing("x", ["1", "3"], "1:00", "2:00")]), r"parts\[1\]: unknown"),
        (lambda: Passing("x", [], "1:00", "2:00"), "name the parts"),
        (lambda: Task("clean", "0:10", skills=["mop"] * 9), "asks for over 8 people"),
    ],
)
def test_bad_input_names_the_cure(build, message):
    with pytest.raises(sidings.InputError, match=message):
        build()
