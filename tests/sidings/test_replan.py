"""What each change does to a circulation, and what `replan` says."""

import json
from datetime import timedelta
from pathlib import Path

import pytest
from attrs import evolve

import sidings
from sidings import InputError, Track
from sidings.circulation import (
    Cancel,
    CirculationChanges,
    CloseLine,
    CloseTrack,
    Connect,
    Delay,
    Depot,
    FailUnit,
    NamedUnit,
    Shorten,
)
from tests.support.networks import LINE, plan, with_station, with_trip

THREE = sidings.load("three-stations")


@pytest.fixture(scope="module")
def day():
    return sidings.solve(THREE, workers=1).plan


def replan(at, *changes, scenario=LINE, old=None):
    return sidings.replan(scenario, old or plan(), at=at, changes=CirculationChanges(changes))


def said(result):
    return [(each.subject, each.aspect, each.before, each.after) for each in result.differences]


def test_without_changes_nothing_changes():
    result = replan("07:05")
    assert (result.status, result.objective, result.differences) == ("optimal", {"cost": 10}, ())


def test_a_failed_unit_is_replaced():
    scenario = evolve(LINE, units=[evolve(LINE.units[0], max_km=None), LINE.units[1]])
    result = replan("07:05", FailUnit("s"), scenario=scenario)
    assert result.objective == {"cost": 10}
    assert said(result) == [("c", "units", "s", "q"), ("d", "units", "s", "q")]


def test_a_delay_passes_on_until_the_train_has_caught_up():
    trips = replan("06:30", Delay("a", "00:15")).scenario.trip_named
    assert [LINE.when(t) for n in "ab" for t in (trips[n].departs, trips[n].arrives)] == [
        *("06:00", "07:15", "07:15", "08:05")
    ]


def test_a_rule_that_is_given_up_is_told():
    result = replan("08:15", CloseTrack("1"))
    assert said(result) == [("d", "composition", "S", "cancelled")]
    assert "no price for cancellation" in result.warnings[0]


def test_a_train_on_a_closed_line_runs_on_to_its_end(day):
    closure = CloseLine(["Harbour", "Junction", "Moor"], "11:00")
    result = replan("10:05", closure, scenario=THREE, old=day)
    assert set(THREE.trip_named) - set(result.scenario.trip_named) == {"A7", "A8", "B7", "B8"}
    assert result.status == "optimal"


def test_trains_that_a_depot_cannot_take_wait_at_the_platform():
    scenario = with_station("Junction", THREE, depot=Depot(tracks=[Track("J", 50)]))
    old = sidings.solve(scenario, workers=1).plan
    result = replan("10:05", CloseLine(["Junction", "Moor"], "12:00"), scenario=scenario, old=old)
    assert ("C5", "next", "C6", "A8") in said(result)
    assert "wait at their platforms" in result.warnings[0]
    assert sidings.validate(result.scenario, result.plan).valid


def test_a_recovery_can_be_replanned_again(day):
    first = replan("09:00", FailUnit("H1.2"), scenario=THREE, old=day)
    second = replan("12:00", Cancel("A13"), scenario=first.scenario, old=first.plan)
    (days,) = (each.trips for each in second.plan.itineraries if each.unit == "H1.2")
    assert all(THREE.trip_named[trip].departs < timedelta(hours=9) for trip in days)
    with pytest.raises(InputError, match="before the last replanning"):
        replan("08:00", scenario=first.scenario, old=first.plan)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (Cancel("a"), r"changes\[0\].trip: a has left, at 06:00; shorten it instead"),
        (Delay("a", "00:05"), "a has arrived"),
        (Shorten("b", destination="Q", arrives="07:04"), "is past"),
        (Connect("c", "b"), "c ends at P"),
        (FailUnit("z"), r"changes\[0\].unit"),
        (CloseTrack("3"), r"changes\[0\].track"),
    ],
)
def test_a_bad_change_is_named(change, message):
    with pytest.raises(InputError, match=message):
        replan("07:05", change)


def test_the_command_saves_a_plan_with_its_scenario(run):
    sidings.save(LINE, "line.json")
    sidings.save(plan(), "plan.json")
    sidings.save(CirculationChanges([Cancel("d")]), "changes.json")
    command = ("replan", "line.json", "plan.json", "--changes", "changes.json", "--at")
    code, out, _ = run(*command, "07:05", "-o", "new.json", "--json")
    assert (code, json.loads(out)["differences"][0]["after"]) == (0, "cancelled")
    assert run("validate", "new-scenario.json", "new.json")[0] == 0
    code, _, err = run(*command, "09:00", "-o", "late.json")
    assert (code, "changes.json: changes[0].trip: d has left" in err) == (2, True)
    assert not list(Path().glob("late*"))


@pytest.mark.parametrize(
    ("scenario", "reason", "cures"),
    [
        (with_trip("b", demand=999), "b cannot run", {"cancel-trips"}),
        (with_station("P", end={"L": 2}), "but there are 1", {"end-short"}),
        (evolve(LINE, units=[NamedUnit("l", max_km=5)]), "rules of l", {"drop-unit-rules"}),
    ],
)
def test_a_day_without_a_plan_is_explained(scenario, reason, cures):
    result = sidings.solve(scenario, explain=True)
    assert (result.status, reason in result.reasons[0]) == ("infeasible", True)
    assert {cure.code for cure in result.explanation.cures} >= cures
    assert all(sidings.validate(cure.scenario, cure.plan) for cure in result.explanation.cures)
