"""The recovery's solver judges its own plans, and the replay reports those that it gets wrong."""

import pytest
from attrs import evolve
from hypothesis import assume, given

import sidings
from sidings import Arrive, Depart, InputError, Move, Placement, ShuntingPlan, Standing, Train, Unit
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.shunting.pins.numbered import Pins
from sidings.cpmodels.shunting.problem import from_scenario
from sidings.cpmodels.shunting.recovering import prepare_recovery, solver
from sidings.cpmodels.shunting.recovering.old_plan import OldPlan
from sidings.cpmodels.shunting.recovering.relaxed_rules import keeps_relaxed_rules
from sidings.cpmodels.shunting.recovering.troubles import troubled_tracks
from sidings.cpmodels.shunting.schedule import from_plan
from sidings.scenarios.shunting.recovery import Recovery
from sidings.shunting import CloseTrack, Delay, FailUnit, ShuntingChanges
from sidings.shunting.replan import disrupted
from sidings.validators.shunting.recovery import situation
from tests.shunting.strategies import any_scenario, chances, minutes
from tests.shunting.test_replan import NIGHT, STACKED, any_change, replanned
from tests.shunting.yards import scenario

pytestmark = pytest.mark.filterwarnings("ignore::sidings.InputWarning")


def in_numbers(night):
    problem = from_scenario(night)
    return problem, OldPlan(night, night.recovery, situation(night, night.recovery), problem)


def test_a_bad_plan_for_the_rest_is_reported_and_not_dropped(monkeypatch):
    """With the short track made long, the search keeps a2 on it, and the plan changes nothing."""
    rest_of = solver.rest_of

    def with_one_long_track(*arguments):
        rest = rest_of(*arguments)
        longer = evolve(rest.scenario, tracks=[evolve(rest.scenario.tracks[0], length=300)])
        return evolve(rest, scenario=longer)

    monkeypatch.setattr(solver, "rest_of", with_one_long_track)
    night = evolve(NIGHT, tracks=scenario([120, 300]).tracks)
    with pytest.raises(sidings.SolverBug, match=r"fails the replay.*does not fit"):
        replanned("1:30", Delay("a2", "0:10"), night=night, workers=1)


@given(chances)
def test_every_plan_for_the_rest_that_is_offered_is_valid(chance):
    night = any_scenario(chance, most_units=6)
    plan = sidings.solve(night, workers=1).plan
    trains = (*night.arrivals, *night.departures)
    assume(plan and trains)
    at = chance.choice([None, *(t.time - minutes(chance.randint(0, 3)) for t in trains)])
    try:
        night = disrupted(night, plan, at, ShuntingChanges([any_change(chance, night, at)]))
    except InputError:
        assume(False)
    work = prepare_recovery(night, Control(60), None, situation(night, night.recovery))
    for _ in work.tasks[0].steps:
        pass
    if (found := work.incumbent.state.solution) is not None:
        verdict = sidings.validate(night, work.to_plan(found))
        assert (verdict.violations, verdict.objective) == ((), work.incumbent.state.objective)


PAIR = scenario([300, 300], [("1:00", "SS")], [("2:00", "S")], allow_unparked=True)
COMES, GOES = Arrive("a1", "t1"), Depart("d1", "t1", ["a1.2"])
ASIDE = Move("1:30", ["a1.2"], "t1", "t2")
MOVED = [COMES, ASIDE, Depart("d1", "t2", ["a1.2"])]
BOTH = {"departures": [Train("d1", "2:00", ["S", "S"])]}
WHOLE = [COMES, Depart("d1", "t1", ["a1.2", "a1.1"])]
BOTH_MOVED = [*MOVED[:2], Move("1:40", ["a1.1"], "t1", "t2"), Depart("d1", "t2", ["a1.1", "a1.2"])]


@pytest.mark.parametrize(
    ("rules", "disruption", "actions", "is_valid"),
    [
        ({}, {}, MOVED, True),
        ({}, {}, [Arrive("a1", "t2"), evolve(GOES, track="t2")], False),
        ({}, {"at": "1:31"}, MOVED, False),
        ({}, {"closed": ["t2"]}, MOVED, False),
        ({}, {"closed": ["t1"]}, MOVED, True),
        ({}, {"closed": ["t1"], "at": "1:00"}, MOVED, False),
        ({}, {"failed": ["a1.2"]}, MOVED, False),
        ({"departures": [Train("d1", "2:00", [Unit("S", "a1.1")])]}, {}, MOVED, False),
        ({"split_time": "0:30"}, {}, MOVED, True),
        ({"split_time": "0:31"}, {}, MOVED, False),
        ({"split_time": "1:00", "couple_time": "0:10"}, {}, [COMES, GOES], True),
        ({"split_time": "1:01"}, {}, [COMES, GOES], False),
        (BOTH | {"couple_time": "2:00"}, {}, WHOLE, True),
        (BOTH | {"couple_time": "0:15", "move_time": "0:05"}, {}, BOTH_MOVED, True),
        (BOTH | {"couple_time": "0:16", "move_time": "0:05"}, {}, BOTH_MOVED, False),
    ],
)
def test_the_solver_agrees_with_the_replay_on_the_relaxed_rules(
    rules, disruption, actions, is_valid
):
    recovery = Recovery(**{"at": "1:10", "actions": [COMES, GOES]} | disruption)
    night, plan = evolve(PAIR, recovery=recovery, **rules), ShuntingPlan(actions=actions)
    problem, old_plan = in_numbers(night)
    assert sidings.validate(night, plan).valid == is_valid
    assert keeps_relaxed_rules(problem, old_plan, from_plan(night, problem, plan)) == is_valid


EARLY = scenario(
    [300, 300],
    [("1:00", "SS"), ("5:00", "S")],
    [("2:00", "S")],
    allow_unparked=True,
    standing=[Standing(units=[Unit("L", "x")])],
)
PAST = ShuntingPlan(
    unparked=["a1.1"], standing=[Placement("t2", ["x"])], actions=[COMES, GOES, Arrive("a2", "t1")]
)


@pytest.mark.parametrize(
    ("otherwise", "is_valid"),
    [
        ({"unparked": ["a1.1", "a2.1"]}, True),
        ({"unparked": []}, False),
        ({"standing": [Placement("t1", ["x"])]}, False),
        ({"actions": [COMES, Depart("d1", "t1", ["a1.1"]), Arrive("a2", "t1")]}, False),
    ],
)
def test_the_solver_agrees_with_the_replay_on_the_relaxed_past(otherwise, is_valid):
    night, plan = (
        disrupted(EARLY, PAST, minutes(180), ShuntingChanges(())),
        evolve(PAST, **otherwise),
    )
    problem, old_plan = in_numbers(night)
    assert sidings.validate(night, plan).valid == is_valid
    assert keeps_relaxed_rules(problem, old_plan, from_plan(night, problem, plan)) == is_valid


@pytest.mark.parametrize(
    ("change", "tracks"),
    [
        (Delay("a2", "0:10"), set()),
        (Delay("d1", "2:00"), {0}),
        (CloseTrack("t1"), {0}),
        (CloseTrack("t2"), set()),
        (FailUnit("a1.1"), {0}),
    ],
)
def test_a_repair_begins_on_the_tracks_where_the_old_plan_fails(change, tracks):
    night = disrupted(NIGHT, STACKED, minutes(90), ShuntingChanges([change]))
    assert troubled_tracks(*in_numbers(night), Pins()) == tracks
