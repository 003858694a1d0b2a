"""Reading and writing the locations, scenarios and plans of Robust-Rail."""

import json
import warnings
from functools import partial

import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings.site import export_robust_rail
from sidings.testing.site import FEATURES, solvable
from tests.site.robust_rail_files import (
    DIALECTS,
    ENTRY,
    GATE,
    LEFT,
    LEFT_END,
    RIGHT,
    RIGHT_END,
    STORY,
    SWITCH,
    codes,
    from_files,
    member,
    night,
    there_and_back,
)

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")


@pytest.fixture
def read(tmp_path):
    return partial(from_files, tmp_path)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_each_dialect_gives_the_same_night(read, dialect):
    scenario, actions = read(*night(dialect))
    assert [
        (t.name, [u.id or u.type for u in t.units])
        for t in (*scenario.arrivals, *scenario.departures)
    ] == [
        ("1", ["12", "11"]),
        ("2", ["X-4"]),
        ("3", ["X-6"]),
    ]
    verdict = sidings.validate(scenario, actions)
    assert (verdict.violations, verdict.objective) == ((), {"moves": 5})
    assert actions == read(*night("unified"))[1]


def replaced(index, *new):
    return [*STORY[:index], *new, *STORY[index + 1 :]]


@pytest.mark.parametrize("dialect", DIALECTS)
@pytest.mark.parametrize(
    ("story", "expected"),
    [
        ([], ["missing-train"]),
        (replaced(1, ("Move", 600, 750, [11, 12], GATE, [LEFT])), ["broken-route"]),
        (replaced(9, ("Exit", 3600, 3600, [11], RIGHT, [ENTRY])), ["wrong-gateway"]),
        ([*STORY[:8], ("Exit", 3600, 3600, [11], RIGHT, [ENTRY])], ["wrong-gateway"]),
        (replaced(9, ("Exit", 3600, 3600, [11], GATE, [LEFT_END])), ["wrong-gateway"]),
        (replaced(3, ("Move", 1000, 1399, *STORY[3][3:])), ["too-fast"]),
        (replaced(4), ["task-undone"]),
        (
            replaced(0, ("Arrive", 600, 700, *STORY[0][3:]))[:1],
            ["missing-train", "task-undone"],
        ),
        (replaced(5, ("Wait", 870, 2850, [12], RIGHT, [])), ["not-there"]),
    ],
)
def test_faults_survive_the_import(read, dialect, story, expected):
    assert codes(*read(*night(dialect, story))) == expected


def test_a_reversal_may_be_counted_into_the_move_that_follows(read):
    story = replaced(2, ("Move", 750, 1060, [11, 12], LEFT, [SWITCH, GATE]))[:3]
    assert read(*night("hip", story))[1].actions[2].time.seconds == 750 + 160


def test_the_unit_order_can_be_chosen(read):
    assert codes(*read(*night("tors"), unit_order="inner-first")) == ["blocked"]
    layout, trains, actions = night("unified")
    assert codes(*read(layout, trains | {"schemaVersion": 3}, actions)) == ["blocked"]
    assert (
        codes(*read(layout, trains | {"schemaVersion": 3}, actions, unit_order="outer-first")) == []
    )


def test_standing_trains_are_put_in_order(read):
    layout, trains, _ = night("unified")
    trains["inStanding"] = [
        {
            "firstParkingTrackPart": RIGHT,
            "entryTrackPart": RIGHT_END,
            "standingIndex": index,
            "members": [member("unified", 4, n) for n in units],
        }
        for index, units in ((5, [21]), (2, [22, 23]))
    ]
    scenario, _ = read(layout, trains, {})
    assert [ids for _, ids in scenario.lineups[:2]] == [("23", "22"), ("21",)]


def test_nothing_is_dropped_in_silence(read):
    layout, trains, actions = night("tors")
    with warnings.catch_warnings(action="error"):
        read(layout, trains, actions, gateway_waiting=False)
    trains["workers"] = [{"id": 1, "canMoveTrains": True, "breakDuration": 900}]
    trains["trainUnitTypes"][0]["startUpTime"] = "30"
    with pytest.warns(sidings.InputWarning, match="left out.*'startUpTime', 'breakDuration'"):
        read(layout, trains, actions)


def test_switches_that_are_not_marked_as_electrified(read):
    layout, trains, actions = night("tors")
    layout["trackParts"][SWITCH]["isElectrified"] = False
    with pytest.warns(sidings.InputWarning, match="--electrify-switches"):
        assert codes(*read(layout, trains, actions)) == ["not-electrified"]
    assert codes(*read(layout, trains, actions, electrify_switches=True)) == []


@pytest.mark.parametrize(
    ("file", "path", "value", "message"),
    [
        (
            0,
            ["trackParts", 1, "length"],
            "long",
            r"location.json: trackParts\[1\].length: 'long' is not",
        ),
        (
            0,
            ["trackParts", 1, "bSide"],
            [77],
            r"trackParts\[1\].bSide\[0\]: the location has no part 77",
        ),
        (
            0,
            ["trackParts", 2, "type"],
            "Turntable",
            r"trackParts\[2\].type: 'Turntable' is not allowed",
        ),
        (1, ["in", 0, "time"], -5, r"scenario.json: in\[0\].time: -5 is not allowed"),
        (
            1,
            ["in", 0, "members", 0, "typeDisplayName"],
            "X-5",
            "unknown unit type 'X-5'; did you mean",
        ),
        (1, ["out"], 7, "out: 7 is not a list"),
        (2, ["actions", 0, "taskType"], {"predefined": "Fly"}, r"plan.json: actions\[0\].taskType"),
        (2, ["actions", 0, "shuntingUnit"], None, r"actions\[0\]: must name at least one unit"),
    ],
)
def test_bad_files_name_the_place(read, file, path, value, message):
    files = night("tors")
    holder = files[file]
    for step in path[:-1]:
        holder = holder[step]
    holder[path[-1]] = value
    with pytest.raises(sidings.InputError, match=message):
        read(*files)


def test_files_in_the_wrong_order_are_told_so(read):
    layout, trains, actions = night("tors")
    with pytest.raises(sidings.InputError, match="give the location first"):
        read(trains, layout, actions)


@settings(max_examples=40)
@given(case=solvable(features=FEATURES, max_units=6))
@pytest.mark.parametrize(
    ("dialect", "order"),
    [("unified", "head-first"), ("tors", "outer-first"), ("hip", "inner-first")],
)
def test_exported_plans_read_back_to_the_same_verdict(case, dialect, order, tmp_path_factory):
    placed = [each for each in case.scenario.remaining if each.track or dialect != "unified"]
    scenario = evolve(case.scenario, remaining=placed)
    back = there_and_back(
        tmp_path_factory.mktemp("rr"), scenario, case.plan, dialect=dialect, unit_order=order
    )
    verdict = sidings.validate(*back)
    assert (verdict.violations, verdict.objective) == ((), sidings.validate(*case).objective)


@pytest.mark.parametrize("dialect", DIALECTS)
def test_an_invalid_plan_stays_invalid(read, dialect, tmp_path):
    scenario, actions = read(
        *night("tors", [*STORY[:4], *STORY[5:8], ("Exit", 3700, 3700, [11], RIGHT, [ENTRY])])
    )
    expected = ["not-on-time", "task-undone", "wrong-gateway"]
    assert (
        codes(scenario, actions)
        == codes(*there_and_back(tmp_path, scenario, actions, dialect=dialect))
        == expected
    )


def test_an_exported_plan_fits_the_files_that_the_site_came_from(read, run):
    read(*night("tors"))
    files = ("location.json", "scenario.json", "--no-gateway-waiting")
    assert run("import", "robust-rail", *files, "-o", "site.json")[0] == 0
    assert run("solve", "site.json", "-o", "ours.json")[0] == 0
    assert (
        run("export", "site.json", "ours.json", "--robust-rail", "hip", "-o", "theirs.json")[0] == 0
    )
    with open("theirs.json") as file:
        first = json.load(file)["actions"][0]
    assert (first["location"], first["resources"][0]["trackPartId"]) == (str(ENTRY), str(GATE))
    assert run("validate", "site.json", "theirs.json")[0] == 0


def test_a_bad_plan_leaves_nothing_written(read, run, tmp_path):
    read(*night("tors"))
    (tmp_path / "plan.json").write_text("{broken")
    files = ("location.json", "scenario.json", "--plan", "plan.json", "--plan-output", "p.json")
    code, _, errors = run("import", "robust-rail", *files, "-o", "site.json")
    assert (code, "plan.json" in errors, (tmp_path / "site.json").exists()) == (2, True, False)


def test_a_fault_that_their_files_would_hide_is_refused(read, tmp_path):
    scenario, actions = read(*night("tors"))
    slow = [evolve(a, time="0:40") if a.time.seconds == 2850 else a for a in actions.actions]
    slow = sidings.site.SitePlan(actions=[a for a in slow if a.action != "wait"])
    assert codes(scenario, slow) == ["too-slow"]
    with pytest.raises(sidings.InputError, match="cannot say this: 00:40 the move of 12"):
        export_robust_rail(scenario, tmp_path / "out.json", plan=slow)
    assert not (tmp_path / "out.json").exists()
