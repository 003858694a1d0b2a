"""Every claim of an explanation holds."""

import json
from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import sidings
from sidings import Standing, Track
from sidings.explanations import probing
from sidings.explanations.probing import descend
from tests.shunting import strategies
from tests.shunting.oracle import best_of
from tests.shunting.yards import scenario

CROSSING = {
    "arrivals": [("1:00", "S"), ("2:00", "M")],
    "departures": [("3:00", "S"), ("4:00", "M")],
}


def optimum(night):
    return best_of(night)[0]


def cures_of(night, **options):
    explanation = sidings.solve(night, explain=True, **options).explanation
    for cure in explanation.cures:
        assert sidings.validate(cure.scenario, cure.plan).valid
    return {cure.code: cure for cure in explanation.cures}


def up_to(night, time):
    def early(trains):
        return [train for train in trains if train.time < time]

    return evolve(night, arrivals=early(night.arrivals), departures=early(night.departures))


@settings(max_examples=settings().max_examples // 4)
@given(strategies.scenarios())
def test_claims_hold_against_exhaustive_search(night):
    assume(optimum(night) is None)
    explanation = sidings.solve(night, explain=True).explanation
    assert optimum(explanation.conflict_scenario) is None
    for cure in explanation.cures:
        assert sidings.validate(cure.scenario, cure.plan).valid
        if cure.code == "turn-away" and cure.least:
            assert optimum(cure.scenario)["unparked"] == cure.amount
        if cure.code == "lengthen-track" and cure.least:
            for track in night.tracks:
                longer = evolve(track, length=track.length + cure.amount - 1)
                tracks = [longer if other is track else other for other in night.tracks]
                assert optimum(evolve(night, tracks=tracks)) is None


def test_bystanders_are_left_out_of_the_conflict():
    night = scenario(
        [120, 60],
        [("0:10", "L"), ("1:00", "M"), ("2:00", "S"), ("2:30", "S"), ("2:40", "M"), ("5:00", "S")],
        [("0:20", "L"), ("2:10", "S"), ("3:00", "M"), ("6:00", "S")],
    )
    explanation = sidings.solve(night, explain=True).explanation
    assert explanation.conflict == ("a2", "a5")
    assert (explanation.lost_by, explanation.earliest) == (timedelta(hours=2, minutes=40), True)
    assert sidings.solve(up_to(night, explanation.lost_by)).plan is not None
    assert "It is lost at 02:40, when a5 arrives" in str(explanation)


def test_the_cheapest_cures():
    cures = cures_of(scenario([200, 42], **CROSSING, max_moves_per_unit=0))
    assert {code: (cure.amount, cure.least) for code, cure in cures.items()} == {
        "turn-away": (1, True),
        "lengthen-track": (8, True),
    }
    assert cures["lengthen-track"].message == "lengthen track t2 by 8 m, to 50 m"


@pytest.mark.parametrize(
    ("night", "code", "amount"),
    [
        (evolve(sidings.load("four-trains"), max_moves_per_unit=0), "allow-moves", 1),
        (scenario([200], [("1:00", "S")], [("1:10", "S")], min_dwell="0:25"), "min-dwell", 15),
        (scenario([200], [("1:00", "SS")], [("1:10", "S")], split_time="0:13"), "split-time", 3),
        (scenario([Track("t", 200, max_train_length=90)], [("1:00", "L")]), "train-length", 10),
        (scenario([90, 90], [("1:00", "L"), ("2:00", "M"), ("3:00", "S")]), "lengthen-track", 60),
        (
            scenario([200], [("1:00", "S")], [("2:00", "SM"), ("3:00", "L")]),
            "shorten-departures",
            2,
        ),
        (scenario([60, 60], standing=[Standing(units=["M"])]), "lengthen-track", 10),
    ],
)
def test_each_kind_of_cure(night, code, amount):
    assert cures_of(night)[code].amount == amount


def test_a_move_that_the_rules_forbid():
    stuck = scenario(
        [200, 200], [], [("1:00", "S")], standing=[Standing(track="t1", units=["M", "S"])]
    )
    assert cures_of(evolve(stuck, start="0:00", max_move_length=55))["move-length"].amount == 15
    assert cures_of(evolve(stuck, start="0:58"))["move-time"].amount == 2
    assert cures_of(stuck)["shorten-departures"].message == "cancel d1"


def test_it_is_only_given_when_asked_for_and_due():
    assert sidings.solve(scenario([200], **CROSSING)).explanation is None
    assert sidings.solve(scenario([200, 200], **CROSSING), explain=True).explanation is None


def test_without_time_the_claims_are_weak_but_true():
    night = scenario([60], [("1:00", "S"), ("2:00", "S"), ("3:00", "S")])
    explanation = sidings.solve(night, time_limit=0, explain=True).explanation
    assert (explanation.lost_by, explanation.earliest) == (timedelta(hours=3), False)
    assert (explanation.conflict, explanation.cures) == (("a1", "a2", "a3"), ())


def test_an_interrupt_keeps_what_is_known(monkeypatch):
    def impatient(prober):
        if prober.has_cure:
            raise KeyboardInterrupt
        return 10

    monkeypatch.setattr(probing.Prober, "check_time", impatient)
    assert list(cures_of(scenario([200, 42], **CROSSING))) == ["turn-away"]


def test_bisection_does_not_take_unknown_for_no():
    assert list(descend(20, lambda n: n >= 7))[-1] == (7, True)
    assert list(descend(20, lambda n: n >= 7 or (None if n == 6 else False)))[-1] == (7, False)


def test_the_command_line(run):
    sidings.save(scenario([200, 42], **CROSSING), "night.json")
    code, out, _ = run("solve", "night.json", "--save-cures", "cures")
    assert (code, "turn away 1 unit" in out) == (1, True)
    assert run("solve", "cures/lengthen-track.json")[0] == 0
    assert run("validate", "cures/turn-away.json", "cures/turn-away-plan.json")[0] == 0
    explanation = json.loads(run("solve", "night.json", "--json")[1])["explanation"]
    assert (explanation["lost_by"], explanation["conflict"]) == ("03:00", ["a1", "a2", "d1"])
    assert explanation["cures"][1]["scenario"]["tracks"][1]["length"] == 50
    assert (
        json.loads(run("solve", "night.json", "--json", "--no-explain")[1])["explanation"] is None
    )
    assert run("solve", "night.json", "--save-cures", "night.json")[0] == 2
