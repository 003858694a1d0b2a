"""Solving, replanning and explaining with pins and depot rules, held against the oracle."""

from itertools import combinations

import pytest
from attrs import evolve
from hypothesis import assume, given, settings

import sidings
from sidings import InputError
from sidings.shunting import CloseTrack, ShuntingChanges
from tests.shunting.oracle import Oracle
from tests.shunting.pin_strategies import any_pin, with_pins
from tests.shunting.pinned_oracle import PinnedOracle
from tests.shunting.recovery_oracle import RecoveryOracle
from tests.shunting.strategies import any_scenario, band, chances, minutes, with_depot_rules
from tests.shunting.test_replan import any_change

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")

# Each example takes several searches, so there are fewer than usual.
SOME = settings(max_examples=settings().max_examples // 3)
FEW = settings(max_examples=settings().max_examples // 15)


def planned_night(chance):
    """A tiny night and its best plan. Moves are limited, so that the model can hold every plan."""
    while True:
        night = any_scenario(chance, 4, max_moves_per_unit=chance.choice([0, 1, 1, 2]))
        if chance.random() < 0.5:
            night = with_depot_rules(chance, night)
        if night.arrivals and (plan := Oracle(night).best()[1]):
            return night, plan


def pinned_night(chance):
    return with_pins(chance, *planned_night(chance))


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
        result = sidings.replan(night, plan, at=at, changes=changed, pins=pins, workers=1)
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
    assert (cure.amount, len(cure.pins), cure.least) == (len(pins) - most, cure.amount, True)
    assert not has_plan(result.explanation.conflict_scenario.pins)
    for each in (*result.explanation.cures, result.fallback):
        assert sidings.validate(each.scenario, each.plan).valid
    for each in result.explanation.cures:
        assert {*each.scenario.pins, *each.pins} == set(pins) or each.code == "stand-in"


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
