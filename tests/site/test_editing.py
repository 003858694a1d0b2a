"""Changing a site's plan by hand, and replanning around the change."""

import pytest
from attrs import evolve

import sidings
from sidings import InputError
from sidings.scenarios.core.values import time as at
from sidings.scenarios.site.recovery import Recovery
from sidings.site import Arrive, Depart, Join, Move, Service, SitePlan, Split, Unit
from sidings.site.editing.pinning import PinnedSite, SitePin, pins_for
from sidings.site.editing.stays import put_on_track
from sidings.validators.site import spelled_out
from tests.site.sites import DIRTY, ROUTES, move, site, standing

NIGHT = site([("1:00", [Unit("S", "x", tasks=DIRTY)])], [("4:00", "S")])
PLAN = SitePlan(
    actions=[
        Arrive("a1"),
        move("1:00", "x", "in", "1"),
        Service("1:30", ["x"], "clean", "shed"),
        move("3:57:30", "x", "1", "in"),
        Depart("d1", ["x"]),
    ]
)


def dragged(night, plan, unit, time, track, **options):
    """The plan after a drag, the codes of its violations, and the routes of its moves in turn."""
    plan = put_on_track(night, plan, unit, at(time), track, **options).plan
    moves = sorted((a for a in plan.actions if isinstance(a, Move)), key=lambda each: each.time)
    codes = {each.code for each in sidings.validate(night, plan).violations}
    return plan, codes, [each.route for each in moves]


def test_a_dragged_stay_gets_new_routes_in_time_and_takes_its_work_along():
    _, codes, routes = dragged(NIGHT, PLAN, "x", "2:00", "2")
    assert (codes, routes) == (set(), [ROUTES["in", "2"], ROUTES["2", "in"]])


def test_work_waits_for_a_train_that_now_has_further_to_go():
    plan = SitePlan(
        actions=[evolve(a, time="1:02:30") if isinstance(a, Service) else a for a in PLAN.actions]
    )
    assert sidings.validate(NIGHT, plan).valid
    plan, codes, _ = dragged(NIGHT, plan, "x", "2:00", "2")
    assert codes == set()
    assert [a.time for a in plan.actions if isinstance(a, Service)] == [at("1:03")]


def test_what_the_new_track_cannot_do_is_left_to_the_replay():
    assert dragged(NIGHT, PLAN, "x", "2:00", "stub")[1] == {"not-electrified", "bad-service"}


def test_a_route_goes_round_a_parked_train():
    night = standing(_1="y", spur="x")
    _, codes, routes = dragged(night, SitePlan(), "x", "1:00", "in")
    assert routes == [("spur", "e", "2", "w2", "w1", "in")]
    assert "blocked" not in codes


def test_a_train_reverses_on_its_way_and_a_second_drag_replaces_the_whole_journey():
    night = standing(stub="d")
    plan, codes, routes = dragged(night, SitePlan(), "d", "1:00", "1")
    assert (codes, routes) == (set(), [ROUTES["stub", "in"], ROUTES["in", "1"]])
    _, codes, routes = dragged(night, plan, "d", "2:00", "2")
    assert (codes, routes) == (set(), [ROUTES["stub", "in"], ROUTES["in", "2"]])
    assert dragged(night, plan, "d", "2:00", "stub")[1:] == (set(), [])


def test_one_unit_of_a_train_is_uncoupled_first():
    plan, codes, routes = dragged(standing(_1="xy"), SitePlan(), "y", "1:00", "spur", by_move=True)
    assert (codes, routes) == (set(), [ROUTES["1", "spur"]])
    assert Split("1:00", ["y"], track="1") in plan.actions


def test_a_join_and_the_way_on_follow_once_both_trains_are_dragged():
    night = site([("1:00", [Unit("S", "x")]), ("1:30", [Unit("S", "y")])], [("4:00", "SS")])
    arrivals = [
        Arrive("a1"),
        move("1:00", "x", "in", "1"),
        Arrive("a2"),
        move("1:30", "y", "in", "1"),
    ]
    onward = [Join("2:00", ["x", "y"]), move("3:57:30", "x y", "1", "in"), Depart("d1", ["y", "x"])]
    plan, codes, _ = dragged(night, SitePlan(actions=arrivals + onward), "x", "3:00", "2")
    assert "bad-join" in codes
    _, codes, routes = dragged(night, plan, "y", "3:00", "2")
    assert (codes, routes[-1]) == (set(), ROUTES["2", "in"])


def test_the_past_is_kept():
    actions = spelled_out(PLAN, sidings.validate(NIGHT, PLAN)).actions
    night = evolve(NIGHT, recovery=Recovery(at="2:00", actions=actions))
    plan, codes, routes = dragged(night, PLAN, "x", "1:10", "spur")
    assert (codes, routes[:2]) == (set(), [ROUTES["in", "1"], ROUTES["1", "spur"]])
    assert [a.time for a in plan.actions if isinstance(a, Move)][1] == at("2:00")


def test_a_track_that_no_route_reaches_is_refused():
    night = standing(stub="d")
    night = evolve(night, parts=[*night.parts, sidings.site.Part("island", length=100)])
    with pytest.raises(InputError, match="no route leads to track island"):
        put_on_track(night, SitePlan(), "d", at("1:00"), "island")


def test_a_pin_keeps_clear_of_the_work_on_its_train():
    trace = sidings.validate(NIGHT, PLAN).trace
    assert pins_for(NIGHT, trace, "x", at("1:35")) == [SitePin(("x",), "1", at("2:48"))]


def test_a_replan_keeps_the_pin_although_the_work_has_to_be_done_elsewhere():
    plan, codes, _ = dragged(NIGHT, PLAN, "x", "2:00", "spur")
    assert codes == {"bad-service"}
    (pin,) = pins_for(NIGHT, sidings.validate(NIGHT, plan).trace, "x", at("2:00"))
    assert not pin.is_kept(sidings.validate(NIGHT, PLAN).trace)
    pinned = PinnedSite(NIGHT, plan, [pin])
    result = sidings.solve(pinned.scenario, first_plan=True, workers=1)
    verdict = sidings.validate(NIGHT, pinned.real_plan(result.plan))
    assert verdict.valid
    assert pin.is_kept(verdict.trace)
