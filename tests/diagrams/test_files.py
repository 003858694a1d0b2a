"""Diagrams scenarios and plans in JSON and in tables, with every field."""

import json
from datetime import date
from pathlib import Path

import jsonschema
import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings.diagrams import Diagram, DiagramsPlan, UnitType
from sidings.diagrams.kind import KIND
from sidings.scenarios.formats.documents import from_dict, to_dict
from sidings.scenarios.formats.schema import schema
from sidings.testing.diagrams import FEATURES, OPERATING_FEATURES, solvable
from tests.diagrams.operating_cases import RULES, mixed
from tests.formats.test_documents import REMOVE, changed, paths

pytestmark = pytest.mark.filterwarnings("error::sidings.InputWarning")

SAMPLES = Path(__file__).parents[1] / "samples"
DAILY, PLAN, HANDOVERS = (
    sidings.load(SAMPLES / "version-1.1" / f"diagrams{name}.json")
    for name in ("", "-plan", "-handovers")
)


def through_tables(scenario, path):
    sidings.export(scenario, path)
    return sidings.import_tables(path)


def test_the_samples_keep_their_meaning():
    verdict = sidings.validate(DAILY, PLAN)
    assert (verdict.valid, verdict.warnings) == (True, ())
    # Three cars run 200 km on trips, 12 km to and from the yard, and 0.4 km between platforms.
    assert verdict.parts == {"car_km": 637.2, "coupling": 2, "empty_runs": 5, "maintenance": 40}
    handed_on = DiagramsPlan(diagrams=[Diagram("401", ["1A"], next="Tuesday")])
    (interval,) = sidings.validate(HANDOVERS, handed_on).trace.intervals
    assert (interval.km, interval.time) == (12_500, HANDOVERS.maintenance[0].max_time)


@pytest.mark.parametrize("document", [DAILY, PLAN, HANDOVERS])
def test_the_samples_fit_the_schema(document):
    jsonschema.validate(to_dict(document), schema(document.kind))


@pytest.mark.parametrize("sample", ["diagrams.json", "diagrams-plan.json"])
def test_any_edit_is_refused_or_can_be_judged_and_shown(sample):
    path, judged = SAMPLES / "version-1.1" / sample, set()
    wrong = ("1", "Yard", "wing", "0:00", "99:00", []) if "plan" in sample else ("0:00",)
    for place in paths(json.loads(path.read_bytes())):
        for value in (REMOVE, *wrong):
            documents = [DAILY, PLAN]
            try:
                documents["plan" in sample] = from_dict(changed(path, place, value))
            except sidings.InputError:
                continue
            verdict = sidings.validate(*documents)
            KIND.overview(*documents, verdict)
            KIND.work_list(*documents, verdict)
            judged.add(verdict.valid)
    assert judged == {False, True}


@pytest.mark.parametrize("name", ["day.xlsx", "day/"])
@pytest.mark.parametrize(
    "scenario", [DAILY, HANDOVERS, sidings.load(SAMPLES / "version-1" / "diagrams.json")]
)
def test_a_scenario_comes_back_from_its_tables(scenario, name, tmp_path):
    assert through_tables(scenario, f"{tmp_path}/{name}") == scenario


@pytest.mark.parametrize("seed", range(8))
def test_mixed_rules_come_back_from_their_tables(seed, tmp_path):
    scenario = evolve(
        mixed(seed, always=RULES[seed % 2 :: 2]), date=date(2026, 3, 2) if seed > 4 else None
    )
    assert through_tables(scenario, f"{tmp_path}/day/") == scenario


def test_a_long_period_comes_back_from_a_workbook(tmp_path):
    for period in ("168:00", "672:00"):
        scenario = evolve(DAILY, period=period)
        assert through_tables(scenario, tmp_path / "week.xlsx") == scenario


def test_awkward_names_come_back_from_their_tables(tmp_path):
    (trip,) = HANDOVERS.trips
    scenario = evolve(
        HANDOVERS,
        unit_types=[
            UnitType("EMU", seats={"first": 8, "second": 90}),
            UnitType("A+B", family="none"),
        ],
        trips=[evolve(trip, number="007", line="=S1", pool="n/a", barred=["A+B"], km=1.234)],
    )
    assert through_tables(scenario, f"{tmp_path}/day/") == scenario


def test_the_table_of_a_plan_has_the_rotation_the_visits_and_the_order(tmp_path):
    sidings.export(DAILY, tmp_path / "plan.csv", plan=PLAN)
    header, first, _, third, *_ = (tmp_path / "plan.csv").read_text("utf-8-sig").splitlines()
    assert header.endswith(
        ",shown_as,line,position,visit_depot,visit_start,visit_station,next_diagram"
    )
    assert first.endswith(",101,S1,1,,,,2")
    assert third.endswith(",,,,Works,2026-03-03 01:00,,2")
    assert sidings.load_plan(DAILY, tmp_path / "plan.csv") == PLAN


@settings(max_examples=25)
@given(case=solvable(features=FEATURES + OPERATING_FEATURES, max_trips=4))
def test_a_drawn_plan_is_valid_and_comes_back_from_its_table(case, tmp_path_factory):
    path = tmp_path_factory.getbasetemp() / "drawn.csv"
    assert sidings.validate(*case).valid
    sidings.export(case.scenario, path, plan=case.plan)
    read = sidings.load_plan(case.scenario, path)
    assert (read.diagrams, set(read.compositions)) == (
        case.plan.diagrams,
        set(case.plan.compositions),
    )


@pytest.mark.parametrize(
    ("table", "wrong", "error"),
    [
        (
            "connections",
            ("trunk,wing,through", "trunk,wnig,through"),
            r"connections.csv.*B3 \(next\).*wing",
        ),
        ("connections", ("banned", "barred"), r"C5 \(rule\)"),
        ("stops", ("07:14", "08:14"), r"C2 \(time\).*is not during trip trunk"),
        ("depot_hours", ("Works", "Work"), r"A2 \(depot\).*Works"),
        ("depots", ("Yard", "Yarn"), r"B2 \(station\)"),
        ("maintenance", ("250,48:00", ","), r"B2 \(max_km\).*is missing"),
    ],
)
def test_a_wrong_cell_is_named(table, wrong, error, tmp_path):
    sidings.export(DAILY, tmp_path)
    path = tmp_path / f"{table}.csv"
    path.write_text(path.read_text("utf-8").replace(*wrong), "utf-8")
    with pytest.raises(sidings.InputError, match=error):
        sidings.import_tables(tmp_path)


@pytest.mark.parametrize(
    ("wrong", "error"),
    [
        ((",201,S2,,,,,1", ",201,S2,,,,,2"), "differs from 1 above"),
        ((",101,S1,2,", ",101,S1,1,"), "is also that of 1 in trunk"),
        (("Works,2026-03-03 01:00", "Works,"), r"\(visit_start\).*is missing"),
    ],
)
def test_a_wrong_cell_in_a_plan_is_named(wrong, error, tmp_path):
    sidings.export(DAILY, path := tmp_path / "plan.csv", plan=PLAN)
    path.write_text(path.read_text("utf-8").replace(*wrong), "utf-8")
    with pytest.raises(sidings.InputError, match=error):
        sidings.load_plan(DAILY, path)


def test_pools_and_platforms_that_differ_only_in_spelling_are_one(tmp_path):
    (tmp_path / "types.csv").write_text("type\nEMU\n")
    (tmp_path / "trips.csv").write_text(
        "trip,from,to,departs,arrives,km,pool,from_platform,to_platform\n"
        "a,P,Q,7:00,8:00,9,Rail,,1\nb,Q,P,9:00,10:00,9,rail,1.0,\n"
    )
    with pytest.warns(sidings.InputWarning, match="is taken to be"):
        a, b = sidings.import_tables(tmp_path, kind="diagrams").trips
    assert (a.pool, a.to_platform) == (b.pool, b.from_platform)
