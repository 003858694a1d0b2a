"""Waiting, staff and closures in Robust-Rail files, and the forms that their evaluator needs."""

import json
import warnings
from functools import partial

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import sidings
from sidings.site import (
    Arrive,
    Closure,
    Depart,
    Gateway,
    Hours,
    Join,
    Passing,
    Person,
    Remaining,
    SitePlan,
    Standing,
    Train,
    Unit,
    Walk,
    export_robust_rail,
)
from sidings.testing.site import FEATURES, solvable
from tests.site.robust_rail_files import (
    DIALECTS,
    GATE,
    LEFT,
    RIGHT,
    STORY,
    SWITCH,
    codes,
    from_files,
    night,
    there_and_back,
)
from tests.site.sites import move, site, standing

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

LASTING_ARRIVAL = [
    ("Arrive", 600, 700, *STORY[0][3:]),
    ("Move", 700, 850, *STORY[1][3:]),
    ("Split", 850, 970, *STORY[2][3:]),
    *STORY[3:5],
    *STORY[6:],
]
WORKERS = [
    {"id": 4, "name": "Ann", "canMoveTrains": True, "shifts": [{"start": 0.5, "end": 4000.5}]},
    {"id": "7", "type": "cleaner", "skills": ["mop"]},
]


@pytest.fixture
def read(tmp_path):
    return partial(from_files, tmp_path)


def depot(dialect, **lists):
    layout, trains, actions = night(dialect)
    trains["in"][0]["members"][0]["tasks"][0]["requiredSkills"] = ["mop"]
    return layout, trains | lists, actions


def written(folder, scenario, actions, **options):
    export_robust_rail(scenario, folder / "out.json", plan=SitePlan(actions=actions), **options)
    return json.loads((folder / "out.json").read_text())["actions"]


def walks(verdict):
    return {name: [duty.walk for duty in own if duty.walk] for name, own in verdict.duties.items()}


def outline(actions):
    """Each action's word, start and units."""
    return [
        (
            a["taskType"]["predefined"],
            int(a["startTime"]),
            [m["id"] for m in a["shuntingUnit"]["members"]],
        )
        for a in actions
    ]


@pytest.mark.parametrize("dialect", DIALECTS)
def test_an_arrive_that_lasts_is_a_wait_on_the_gateway(read, dialect):
    with pytest.warns(sidings.InputWarning, match="may wait on the gateway gate.*--no-gateway-w"):
        scenario, plan = read(*night(dialect, LASTING_ARRIVAL))
    assert (codes(scenario, plan), plan.actions[0].time.seconds) == ([], 600)
    assert codes(*read(*night(dialect, LASTING_ARRIVAL), gateway_waiting=False)) == ["not-on-time"]


def test_a_wait_on_the_gateway_is_written_as_an_arrive_that_lasts(read, tmp_path):
    scenario, plan = read(*night("tors", LASTING_ARRIVAL))
    first, second, *_ = written(tmp_path, scenario, plan.actions)
    assert (first["taskType"], first["endTime"]) == ({"predefined": "Arrive"}, 700)
    assert second["taskType"] == {"predefined": "Move"}


@pytest.mark.parametrize("dialect", ["unified", "tors"])
def test_workers_are_staff(read, dialect):
    layout, trains, actions = depot(dialect, workers=WORKERS)
    ways = [(LEFT, RIGHT, 90.2), (LEFT, SWITCH, 10), (LEFT, LEFT, 0)]
    keys = ("fromTrackPartId", "toTrackPartId", "distanceInSeconds")
    layout["distanceEntries"] = [dict(zip(keys, way, strict=True)) for way in ways]
    scenario, plan = read(layout, trains, actions)
    assert scenario.staff == (
        Person("Ann", shifts=[Hours("0:00:01", "1:06:40")], id=4),
        Person("cleaner 7", skills=["mop"], id=7),
    )
    assert scenario.walks == (Walk("left", "right", "0:01:31"),)
    assert codes(scenario, plan) == ["no-driver", "short-of-staff"]
    assert codes(*read(layout, trains, actions, staff=False)) == []
    for action in actions["actions"]:
        number = {"Move": 4, None: 7}.get(action["taskType"].get("predefined"))
        person = {"kind": "staff", "id": number} if dialect == "unified" else {"staffId": number}
        action["resources"] += [person] * bool(number)
    assert codes(*read(layout, trains, actions)) == []


@pytest.mark.parametrize(("dialect", "members"), [("unified", "memberIDs"), ("tors", "members")])
def test_closed_parts_and_passing_traffic(read, dialect, members):
    closed = [{"trackPart": RIGHT, "arrival": "100", "departure": 1300}]
    passing = [{"id": 55, members: [GATE, SWITCH], "arrival": 3100, "departure": 3451}]
    scenario, plan = read(*depot(dialect, disabledTrackPart=closed, nonServiceTraffic=passing))
    assert scenario.closures == (Closure("right", "0:01:40", "0:21:40"),)
    assert scenario.passing == (Passing("55", ["gate", "switch"], "0:51:40", "0:57:31"),)
    assert codes(scenario, plan) == ["part-closed", "passing-traffic"]


@pytest.mark.parametrize(
    ("lists", "words"),
    [
        ({}, "requiredSkills, but there are no workers"),
        ({"workers": WORKERS[1:]}, "nobody canMoveTrains.*--no-staff"),
        ({"workers": [{"shifts": [{"start": 5, "end": 5}]}]}, r"workers\[0\].*never at work"),
        ({"disabledTrackPart": [{"trackPart": LEFT, "arrival": 9}]}, "to last for good"),
        ({"nonServiceTraffic": [{"departure": 9}]}, "holds no part"),
    ],
)
def test_each_guess_is_told(read, lists, words):
    with pytest.warns(sidings.InputWarning, match=words):
        read(*depot("tors", **lists))


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"workers": [{"id": 1}, {"id": "1"}]}, r"workers\[1\].id: two workers"),
        ({"workers": [{"shifts": [{"end": -1.5}]}]}, r"workers\[0\].shifts\[0\].end: -1.5 is not"),
        ({"workers": [{"skills": "mop"}]}, r"workers\[0\].skills: 'mop' is not a list"),
        ({"workers": [{}] * 201}, "workers: .*200"),
        ({"disabledTrackPart": [{"trackPart": 77}]}, r"\[0\].trackPart: the location has no"),
        ({"disabledTrackPart": [{"arrival": 9, "departure": 8}]}, r"\[0\].departure: is before"),
        ({"nonServiceTraffic": [{"members": [1, 77]}]}, r"members\[1\]: the location has no"),
    ],
)
def test_bad_entries_name_their_place(read, lists, message):
    with pytest.raises(sidings.InputError, match=f"scenario.json: .*{message}"):
        read(*depot("tors", **lists))


@settings(max_examples=25)
@given(case=solvable(features=(*FEATURES, "waiting", "closures", "passing", "staff"), max_units=5))
def test_the_unified_dialect_keeps_the_depot_rules(case, tmp_path_factory):
    scenario = evolve(case.scenario, remaining=[r for r in case.scenario.remaining if r.track])
    used = {scenario.gateway_of(train) for train in (*scenario.arrivals, *scenario.departures)}
    assume(all(gateway in used for gateway in scenario.gateways if gateway.waiting))
    copy, plan = there_and_back(tmp_path_factory.mktemp("rr"), scenario, case.plan)
    verdict, original = sidings.validate(copy, plan), sidings.validate(*case)
    assert (verdict.violations, copy.closures) == ((), scenario.closures)
    assert [p.parts for p in copy.passing] == [
        tuple(dict.fromkeys(p.parts)) for p in scenario.passing
    ]
    assert walks(verdict) == walks(original)


@pytest.mark.parametrize(
    ("dialect", "fields", "words"),
    [
        ("hip", {"staff": [Person("Ann")]}, "cannot hold.* staff"),
        ("hip", {"closures": [Closure("1", "1:00", "2:00")]}, "cannot hold.* closures"),
        ("unified", {}, "that no train may wait on a gateway"),
        ("unified", {"gateways": [Gateway("west", "in", waiting=True)]}, "that no train uses"),
        ("unified", {"allow_late": True}, "that trains may be late"),
        ("unified", {"sectional_release": True}, "released part by part"),
        ("tors", {"gateways": [Gateway("west", "in", waiting=True)]}, "in has parkingAllowed"),
    ],
)
def test_what_a_dialect_cannot_say_is_told(tmp_path, dialect, fields, words):
    paths = {"path": tmp_path / "s.json", "location": tmp_path / "l.json"}
    with pytest.warns(sidings.InputWarning, match=words):
        export_robust_rail(site(**fields), **paths, dialect=dialect)


def test_hip_tells_their_solver_when_trains_must_remain(tmp_path):
    scenario = evolve(standing(_1="x"), end="5:00", remaining=[Remaining(track="2", units=["S"])])
    export_robust_rail(scenario, tmp_path / "s.json", dialect="hip")
    assert json.loads((tmp_path / "s.json").read_text())["endTime"] == "18000"


@pytest.mark.parametrize("dialect", ["unified", "tors"])
def test_late_exits_are_told_apart_by_the_order_of_their_units(tmp_path, dialect):
    fields = {"allow_late": True, "gateways": [Gateway("west", "in", waiting=True)]}
    scenario = standing(fields=fields, _1="xl")
    scenario = evolve(
        scenario,
        standing=[
            scenario.standing[0],
            Standing(track="2", units=[Unit("L", "m"), Unit("S", "y")]),
        ],
        departures=[Train("d1", "1:00", ["S", "L"]), Train("d2", "1:10", ["L", "S"])],
    )
    actions = [
        move("1:20", "m y", "2", "in"),
        Depart("d2", ["m", "y"], time="1:30"),
        move("1:40", "x l", "1", "in"),
        Depart("d1", ["x", "l"], time="1:50"),
    ]
    written(tmp_path, scenario, actions, dialect=dialect)
    plan = sidings.load_plan(scenario, tmp_path / "out.json")
    assert [each.train for each in sidings.validate(scenario, plan).late] == ["d2", "d1"]


def test_a_late_plan_declares_itself_infeasible(tmp_path):
    scenario = site([("1:00", "S")], allow_late=True)
    with pytest.warns(sidings.InputWarning, match="a1 arrives 5 min late"):
        written(tmp_path, scenario, [Arrive("a1", time="1:05"), move("1:05", "a1.1", "in", "1")])
    assert json.loads((tmp_path / "out.json").read_text())["feasibility"] == "Infeasible"


@pytest.mark.parametrize(("second", "expected"), [("2", ["1000", "2000"]), ("3", ["1", "3"])])
def test_trains_are_numbered_apart_only_if_a_split_could_confuse_them(tmp_path, second, expected):
    scenario = evolve(
        site(), arrivals=[Train("1", "1:00", ["S", "S"]), Train(second, "2:00", ["S"])]
    )
    export_robust_rail(scenario, tmp_path / "s.json", dialect="tors")
    assert [
        train["id"] for train in json.loads((tmp_path / "s.json").read_text())["in"]
    ] == expected


def test_joins_are_written_in_pairs_that_begin_apart_and_without_waits(tmp_path):
    joins = [Join("1:00", ["x", "y", "z"]), Join("1:00", ["v", "w"])]
    actions = outline(written(tmp_path, standing(_1="x y z", _2="v w"), joins, dialect="tors"))
    assert [action for action in actions if action[0] not in ("Arrive", "Exit")] == [
        ("Combine", 3599, ["2"]),
        ("Combine", 3599, ["1"]),
        ("Combine", 3600, ["5"]),
        ("Combine", 3600, ["4"]),
        ("Combine", 3780, ["3"]),
        ("Combine", 3780, ["1", "2"]),
    ]


@pytest.mark.parametrize(("parking", "moves"), [(True, 2), (False, 1)])
def test_a_reversal_hides_in_a_route_only_where_a_train_may_not_stop(tmp_path, parking, moves):
    scenario = standing({"spur": {"parking": parking}}, _1="x")
    actions = [move("1:00", "x", "1", "spur"), move("1:04:30", "x", "spur", "2")]
    words = [a[0] for a in outline(written(tmp_path, scenario, actions, dialect="tors"))]
    assert words == ["Arrive", *["Move"] * moves, "Exit"]


def test_version_3_lists_the_units_of_each_action_from_the_head(tmp_path):
    actions = [move("1:00", "x y", "1", "spur"), move("1:10", "x y", "spur", "2")]
    listed = written(tmp_path, standing(_1="xy"), actions, unit_order="head-first")
    moves = [a for a in listed if a["taskType"]["predefined"] == "Move"]
    assert [a["shuntingUnit"]["memberIDs"] for a in moves] == [[2, 1], [1, 2]]


def test_a_plan_beyond_their_evaluator_is_written_with_a_warning(tmp_path):
    scenario = standing(_1="x", spur="y")
    actions = [move("1:00", "y", "spur", "1"), Join("1:10", ["x", "y"])]
    for dialect, count in (("tors", 1), ("unified", 0)):
        with warnings.catch_warnings(record=True, action="always") as told:
            written(tmp_path, scenario, actions, dialect=dialect)
        assert sum("--simple-shunting" in str(each.message) for each in told) == count
