"""The public strategies give what they promise, and the judge catches what it should."""

import pytest
from attrs import evolve
from hypothesis import Phase, find, given, settings
from hypothesis import strategies as st

import sidings
from sidings import InputError, Move
from sidings.testing import PlannerFailure, assert_plan, check_planner, shunting
from tests.shunting.yards import hard_night

some_features = st.just(shunting.FEATURES) | st.sets(st.sampled_from(shunting.FEATURES))


def codes(case):
    return {violation.code for violation in sidings.validate(*case).violations}


def best_plan(scenario):
    return sidings.solve(scenario, workers=1).plan


@settings(max_examples=400)
@given(some_features.flatmap(lambda features: shunting.solvable(features=features)))
def test_solvable_plans_are_valid(case):
    assert codes(case) == set()


@settings(max_examples=30)
@given(
    shunting.solvable(sidings.load("kleine-binckhorst"), features=shunting.FEATURES, max_steps=60)
)
def test_a_given_yard_is_kept_and_obeyed(case):
    assert case.scenario.tracks == sidings.load("kleine-binckhorst").tracks
    assert codes(case) == set()


@pytest.mark.parametrize("code", shunting.CODES)
def test_a_faulty_plan_has_just_its_fault(code):
    @settings(max_examples=25)
    @given(shunting.faulty(code, features=shunting.FEATURES))
    def check(case):
        assert codes(case) == {code}

    check()


@given(shunting.solvable())
def test_the_default_is_plain(case):
    scenario = case.scenario
    assert {track.open for track in scenario.tracks} == {"A"}
    assert all(len(train.units) == 1 for train in (*scenario.arrivals, *scenario.departures))
    assert not any(isinstance(action, Move) for action in case.plan.actions)


@pytest.mark.parametrize(
    ("feature", "shows"),
    [
        ("coupled", lambda s, p: any(len(train.units) > 1 for train in s.departures)),
        ("two-ended", lambda s, p: any(train.side == "any" for train in s.arrivals)),
        ("blocks", lambda s, p: any(isinstance(a, Move) and len(a.units) > 1 for a in p.actions)),
        ("ids", lambda s, p: any(train.units[0].prefer for train in s.departures)),
        ("standing", lambda s, p: p.standing),
        ("unparked", lambda s, p: p.unparked),
        ("barred", lambda s, p: any(track.barred for track in s.tracks)),
        ("closures", lambda s, p: s.closures),
        ("fixed-tracks", lambda s, p: any(train.track for train in s.departures)),
        ("quiet", lambda s, p: s.quiet),
        ("returns", lambda s, p: s.visits),
    ],
)
def test_features_show_and_shrink(feature, shows):
    case = find(
        shunting.solvable(features=[feature]),
        lambda case: shows(*case),
        settings=settings(max_examples=3000, phases=(Phase.generate, Phase.shrink)),
    )
    assert len(case.scenario.fleet) <= 3


def test_our_own_planner_passes():
    timetables = shunting.timetables(features=shunting.FEATURES, max_arrivals=3)
    check_planner(best_plan, timetables, optimal=True, max_examples=40)


def test_a_planner_that_gives_up_is_caught():
    def timid(scenario):
        return None if len(scenario.arrivals) > 1 else best_plan(scenario)

    with pytest.raises(PlannerFailure, match="gave no plan, but there is one") as caught:
        check_planner(timid)
    assert len(caught.value.scenario.arrivals) == 2


def test_a_crash_is_the_cause_of_the_failure():
    with pytest.raises(PlannerFailure, match="raised IndexError") as caught:
        check_planner(lambda scenario: [][0])
    assert isinstance(caught.value.__cause__, IndexError)


def test_a_wasteful_plan_is_valid_but_not_optimal():
    scenario = evolve(sidings.load("four-trains"), allow_unparked=True)
    plan = best_plan(evolve(scenario, max_moves_per_unit=0))
    assert_plan(scenario, plan)
    with pytest.raises(PlannerFailure, match=r"has unparked 1.*but unparked 0, moves 1"):
        assert_plan(scenario, plan, optimal=True)


def test_what_cannot_be_checked_does_not_pass():
    with pytest.raises(TimeoutError):
        assert_plan(hard_night(), None, time_limit=0)


def test_misspelt_options_are_refused():
    with pytest.raises(InputError, match="did you mean 'coupled'"):
        shunting.solvable(features=["couple"])
    with pytest.raises(InputError, match="did you mean 'blocked'"):
        shunting.faulty("block")
