"""Solving, replanning and explaining with pins and depot rules, held against the oracle."""

from itertools import combinations

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import sidings
from sidings import InputError
from sidings.explanations.dropping import Dropping
from sidings.shunting import CloseTrack, ShuntingChanges
from tests.shunting.oracle import Oracle
from tests.shunting.pin_strategies import any_pin, pinned_night, planned_night, with_pins
from tests.shunting.pinned_oracle import PinnedOracle
from tests.shunting.recovery_oracle import RecoveryOracle
from tests.shunting.strategies import band, chances, minutes, with_depot_rules
from tests.shunting.test_replan import any_change

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

# Each example takes several searches, so there are fewer than usual.
SOME = settings(max_examples=settings().max_examples // 4)
FEW = settings(max_examples=settings().max_examples // 25)


@SOME
@given(chances)
def test_a_solve_with_pins_is_the_best_there_is(chance):
    night = pinned_night(chance)
    best, plan = PinnedOracle(night).best()
    result = sidings.solve(night, workers=1, fallback=False)
    assert (result.status, result.objective or None) == ("optimal" if best else "infeasible", best)
    assert plan is None or sidings.validate(night, plan).valid


@SOME
@given(chances)
def test_the_replay_refuses_a_plan_that_is_better_than_the_pins_allow(chance):
    night, plan = planned_night(chance)
    pinned = with_pins(chance, night, plan)
    assume(PinnedOracle(pinned).best()[0] != sidings.validate(night, plan).objective)
    assert {violation.code for violation in sidings.validate(pinned, plan).violations} == {"pin"}


@SOME
@given(chances)
def test_a_recovery_with_pins_and_depot_rules_is_the_best_there_is(chance):
    night, plan = planned_night(chance)
    trains = (*night.arrivals, *night.departures)
    at = chance.choice([None, *(t.time - minutes(chance.randint(0, 3)) for t in trains)])
    since, until = band(chance, night)
    closing = CloseTrack(chance.choice(night.tracks).name, since=since, until=until)
    changes = chance.choice([[], [], [closing], [any_change(chance, night, at)]])
    pins = [any_pin(chance, night, plan) for _ in range(chance.randint(not changes, 2))]
    # The oracle follows the past without looking at pins that have a time.
    pins = [p for p in pins if at is None or getattr(p, "time", None) is None or p.time > at]
    try:
        changed = ShuntingChanges(changes)
        result = sidings.replan(
            night, plan, at=at, changes=changed, pins=pins, workers=1, time_limit=60
        )
    except InputError:
        assume(False)
    assume(not any("the plan is kept" in warning for warning in result.warnings))
    best = RecoveryOracle(result.scenario).best_objective()
    assert (result.status, result.objective) == ("optimal" if best else "infeasible", best)
    assert best or result.fallback


@FEW
@given(chances)
def test_the_explanation_releases_the_fewest_pins(chance):
    def has_plan(pins):
        return PinnedOracle(evolve(night, pins=pins)).best()[0] is not None

    night = with_pins(chance, *planned_night(chance), most=5)
    assume(not has_plan(night.pins))
    result = sidings.solve(night, workers=1, explain=True)
    pins = list(dict.fromkeys(night.pins))
    most = next(n for n in range(len(pins), -1, -1) if any(map(has_plan, combinations(pins, n))))
    cure = next(each for each in result.explanation.cures if each.code == "release-pins")
    # On a busy machine a question may stay open. The cure then does not claim to be least.
    assert len(cure.pins) == cure.amount >= len(pins) - most
    assert cure.amount == len(pins) - most or not cure.least
    assert not has_plan(result.explanation.conflict_scenario.pins)
    for each in (*result.explanation.cures, result.fallback):
        assert sidings.validate(each.scenario, each.plan).valid
    for each in result.explanation.cures:
        assert {*each.scenario.pins, *each.pins} == set(pins) or each.code == "stand-in"


@given(chances)
def test_the_fewest_rules_are_dropped_and_only_proofs_make_them_the_fewest(chance):
    rules = range(chance.randint(2, 8))
    conflicts = [set(chance.choices(rules, k=chance.randint(1, 3))) for _ in range(4)]
    hard = chance.choice([None, None, *rules])

    def has_plan(dropped):
        return all(conflict & set(dropped) for conflict in conflicts)

    def answer(dropped):
        return has_plan(dropped) if hard is None or hard in dropped else None

    fewest = next(n for n in range(9) if any(map(has_plan, combinations(rules, n))))
    found = list(Dropping(rules, answer, lambda: None).ever_fewer())
    assert all(has_plan(each) and (len(each) == fewest or not least) for each, least in found)
    assert found[-1][1] or hard is not None


@FEW
@given(chances)
def test_a_night_that_depot_rules_make_impossible_is_explained_truthfully(chance):
    while True:
        night = with_depot_rules(chance, planned_night(chance)[0])
        if Oracle(night).best()[0] is None:
            break
    result = sidings.solve(night, workers=1, explain=True)
    assert Oracle(result.explanation.conflict_scenario).best()[0] is None
    for each in (*result.explanation.cures, result.fallback):
        assert sidings.validate(each.scenario, each.plan).valid
        assert each.scenario != night
