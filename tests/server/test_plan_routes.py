"""The routes of the plan view: dragging, pinning, replanning, disruptions and cures."""

import json

import pytest
from attrs import evolve

import sidings
from sidings import Arrive, Depart
from tests.shunting.yards import plan_of, scenario
from tests.site.test_editing import NIGHT, PLAN

HOUR = 3600
YARD = scenario(
    [120, 120, 60],
    [("1:00", "S"), ("2:00", "M")],
    [("5:00", "S"), ("6:00", "M")],
    max_moves_per_unit=0,
)
YARD_PLAN = plan_of(Arrive("a1", "t1"), Arrive("a2", "t2"), Depart("d1", "t1"), Depart("d2", "t2"))


def drag(tab, unit, track, time=3 * HOUR):
    tab.act("plan/drag", unit=unit, time=time, track=track, byMove=False)
    return view(tab)


def view(tab):
    json.dumps(tab.state.notes)
    response = tab.get("plan/view")
    assert response.status_code == 200, response.text
    return response.json


def changed(data):
    return {(each["subject"], each["aspect"], each["after"]) for each in data["differences"]}


def pins(data):
    return [pin["words"] for pin in data["editing"]["pins"]]


def test_a_drag_is_judged_then_pinned_and_the_rest_gives_way(client):
    tab = client(YARD, YARD_PLAN)
    data = drag(tab, "a2.1", "t1")
    assert [each["code"] for each in data["violations"]] == ["blocked"]
    assert pins(data) == []
    tab.act("plan/replan")
    data = view(tab)
    assert data["violations"] == []
    assert pins(data) == ["a2 arrives on track t1"]
    assert {each[0] for each in changed(data)} == {"a1", "a2", "d1", "d2"}
    assert tab.state.scenario.recovery is None
    tab.act("undo")
    tab.act("undo")
    assert (tab.state.scenario, tab.state.plan, view(tab)["differences"]) == (YARD, YARD_PLAN, [])


def test_trying_a_drag_changes_nothing(client):
    tab = client(YARD, YARD_PLAN)
    asked = {"unit": "a2.1", "time": 3 * HOUR, "track": "t3", "byMove": False}
    assert "t3" in tab.post("plan/try", json=asked).json["violations"][0]
    assert tab.session.view().undo is None


def test_a_pinned_stay_can_be_dragged_again_and_loses_its_pin(client):
    tab = client(YARD, YARD_PLAN)
    tab.act("plan/pin", unit="a1.1", time=3 * HOUR)
    assert pins(view(tab)) == ["a1 arrives on track t1"]
    data = drag(tab, "a1.1", "t3")
    assert (pins(data), data["violations"]) == ([], [])
    tab.act("plan/replan")
    assert pins(view(tab)) == ["a1 arrives on track t3"]
    tab.act("plan/release", number=0)
    assert pins(view(tab)) == []


def test_a_pin_that_leaves_no_plan_is_explained_and_each_cure_gives_one(client):
    tab = client(YARD, YARD_PLAN)
    drag(tab, "a2.1", "t3")
    tab.act("plan/replan")
    data = view(tab)
    assert data["hasPlan"]
    assert data["why"]["isProven"]
    assert any("pin" in cure for cure in data["why"]["cures"])
    for number in range(len(data["why"]["cures"])):
        tab.act("plan/cure", number=number)
        assert tab.state.verdict.valid
        assert tab.state.scenario.recovery is None
        assert view(tab)["why"] is None
        tab.act("undo")


def test_a_night_without_a_plan_offers_the_nearest_that_can_be_worked(client):
    tab = client(scenario([60], [("1:00", "S"), ("2:00", "S")], [("5:00", "S"), ("6:00", "S")]))
    tab.act("solve")
    data = view(tab)
    assert not data["hasPlan"]
    assert "must hold 100 m" in data["why"]["reasons"][0]
    tab.act("plan/cure")
    data = view(tab)
    lane = data["charts"][0]["lanes"][0]
    assert (data["violations"], lane["name"], len(lane["bars"])) == ([], "Outside", 1)


def test_units_that_are_dragged_in_from_outside_stay_in_when_the_rest_is_replanned(client):
    trains = [("1:00", "SS"), ("2:00", "S")], [("5:00", "S"), ("6:00", "SS")]
    plan = plan_of(Arrive("a1"), Arrive("a2", "t1"), Depart("d1", "t1"), Depart("d2"))
    yard = scenario([100], *trains, allow_unparked=True)
    tab = client(yard, evolve(plan, unparked=["a1.1", "a1.2"]))
    asked = tab.post("plan/stay", json={"unit": "a1.1", "time": 3 * HOUR})
    assert asked.json == {"isPinned": False, "isFixed": False, "ends": {}}
    data = drag(tab, "a1.1", "t1")
    assert [lane["name"] for lane in data["charts"][0]["lanes"]] == ["t1"]
    assert len(data["violations"]) == 1
    tab.act("plan/replan")
    assert (tab.state.verdict.valid, tab.state.plan.unparked) == (True, ("a2.1",))


def test_disruptions_follow_one_another_and_the_past_stays(client):
    tab = client(YARD, YARD_PLAN)
    tab.act(
        "plan/disrupt", at=HOUR // 2, change={"action": "close-track", "track": "t1", "until": ""}
    )
    assert changed(view(tab)) == {("a1", "track", "t3"), ("d1", "track", "t3")}
    tab.act("plan/disrupt", at=4 * HOUR, change={"action": "delay", "train": "d1", "by": "20 min"})
    data = view(tab)
    assert changed(data) == {("d1", "timetable", "05:20")}
    assert data["events"] == ["00:30: Track t1 is closed", "04:00: Train d1 is 20 min late"]
    early = tab.post(
        "plan/disrupt", json={"at": HOUR, "change": {"action": "cancel", "train": "d2"}}
    )
    assert early.text.startswith("the moment is before the last replanning")
    assert "past-changed" not in [each["code"] for each in drag(tab, "a1.1", "t2")["violations"]]


def test_a_disruption_without_a_plan_leaves_the_old_one_on_the_screen(client):
    tab = client(YARD, YARD_PLAN)
    tab.act("plan/disrupt", at=90 * 60, change={"action": "close-track", "track": "t2"})
    data = view(tab)
    assert "closed-track" in [each["code"] for each in data["violations"]]
    assert data["why"]["cures"]
    tab.act("plan/cure", number=0)
    assert view(tab)["violations"] == []


def test_a_sites_pin_outlasts_a_replan_a_solve_and_a_disruption(client):
    tab = client(NIGHT, PLAN)
    assert [each["code"] for each in drag(tab, "x", "spur", 2 * HOUR)["violations"]] == [
        "bad-service"
    ]
    late = {"action": "delay", "train": "a1", "by": "5 min"}
    for route, data in (
        ("plan/replan", {}),
        ("solve", {}),
        ("plan/disrupt", {"at": 60, "change": late}),
    ):
        tab.act(route, **data)
        shown = view(tab)
        assert shown["violations"] == []
        assert [pin["is_kept"] for pin in shown["editing"]["pins"]] == [True]
        assert tab.state.scenario.facilities == NIGHT.facilities


def test_a_sites_pin_that_cannot_be_kept_is_not_called_proven(client):
    tab = client(NIGHT, PLAN)
    drag(tab, "x", "stub", 2 * HOUR)
    tab.act("plan/replan", seconds=1)
    data = view(tab)
    assert data["why"] is None
    assert "Release one" in data["outcome"][0]
    assert data["violations"]


@pytest.mark.parametrize("example", ["three-stations", "branch-line", "bohlin"])
def test_the_other_kinds_are_shown_but_not_dragged(client, example):
    night = sidings.load(example)
    tab = client(night, sidings.solve(night, first_plan=True, workers=1).plan)
    data = view(tab)
    assert data["charts"]
    assert data["editing"] is None
    assert "only the plan of" in tab.post("plan/pin", json={"unit": "x", "time": 0}).text


@pytest.mark.parametrize(
    ("route", "data", "problem"),
    [
        (
            "drag",
            {"unit": "a1.1", "time": "3:00", "track": "t2", "byMove": False},
            "not understood",
        ),
        ("drag", {"unit": "a1.1", "time": 10**30, "track": "t2", "byMove": False}, "on no track"),
        ("turn", {"unit": "a1.1", "time": 3 * HOUR, "way": "comes"}, "cannot choose that end"),
        ("release", {"number": 3}, "no such pin"),
        ("cure", {"number": 0}, "no longer on offer"),
        ("disrupt", {"at": 0, "change": {"action": "fail-unit", "unit": "zz"}}, "zz"),
        (
            "disrupt",
            {"at": 3 * HOUR, "change": {"action": "delay", "train": "a1", "by": "5 min"}},
            "past",
        ),
    ],
)
def test_a_request_that_means_nothing_is_refused(client, route, data, problem):
    tab = client(YARD, YARD_PLAN)
    response = tab.post(f"plan/{route}", json=data)
    assert (response.status_code, tab.session.view().undo) == (400, None)
    assert problem in response.text
