import random
from datetime import timedelta

import pytest
from attrs import evolve
from hypothesis import assume, given, settings
from hypothesis import strategies as st

import sidings
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.results import Answer
from sidings.cpmodels.site import legs, solver, windows
from sidings.cpmodels.site.job import SiteJob
from sidings.site import Gateway, Remaining, Standing, Task, Train, Unit
from sidings.testing import PlannerFailure, check_planner
from sidings.testing.site import FEATURES, sites, solvable
from sidings.testing.site.layouts import empty_site
from sidings.testing.site.script import scripted
from tests.site.oracle import Oracle, TooLarge
from tests.site.sites import site, tiny_site

FEWER = settings(max_examples=settings().max_examples // 3)
SEEDS = st.integers(0, 2**32).map(random.Random)


@FEWER
@given(SEEDS.map(tiny_site))
def test_answers_agree_with_exhaustive_search(scenario):
    try:
        fewest = Oracle(scenario).fewest_moves(most_states=15_000)
    except TooLarge:
        assume(False)
    result = sidings.solve(scenario, time_limit=0.5 if fewest is None else 5, workers=1)
    if fewest is None:
        assert result.plan is None
    else:
        assert result.status in ("optimal", "feasible")
        assert result.bound["moves"] <= fewest <= result.objective["moves"]


@given(solvable(features=FEATURES, max_units=12))
def test_scripted_plans_are_valid_and_no_proof_denies_them(case):
    verdict = sidings.validate(*case)
    assert verdict.violations == ()
    job = SiteJob(case.scenario, Control(60))
    assert solver.plain_reasons(case.scenario, job.control) == []
    assert job.survey() is not None
    assert job.incumbent.state.lower_bound[0] <= verdict.objective["moves"]


def answer_to(steps):
    try:
        while True:
            next(steps)
    except StopIteration as stop:
        return stop.value[0]


@FEWER
@given(SEEDS)
def test_no_window_denies_a_plan_without_pauses(chance):
    empty = empty_site(chance, FEATURES, junctions=chance.randint(1, 3))
    job = SiteJob(scripted(chance, empty, FEATURES, units=5, pause=0).scenario, Control(60))
    for span in windows.spans(job.survey().problem, job.control)[:5]:
        window = windows.excerpt(job.survey(), *span)
        assert answer_to(windows.ask(job, window, 0, 1)) is not Answer.IMPOSSIBLE


def test_a_planner_that_gives_up_is_caught_on_a_generated_site():
    with pytest.raises(PlannerFailure, match="the planner gave no plan, but there is one"):
        check_planner(lambda scenario: None, sites(features=["coupling"]), max_examples=5)


def test_a_long_night_on_a_large_layout_gets_a_plan():
    chance = random.Random(3)
    features = ("coupling", "tasks", "demands")
    scenario, plan = scripted(
        chance, empty_site(chance, features, junctions=25), features, units=25
    )

    def stop_at_a_plan(progress):
        if progress.plan:
            raise KeyboardInterrupt

    result = sidings.solve(scenario, workers=1, progress=stop_at_a_plan)
    assert len(scenario.fleet) > 20
    assert result.objective["moves"] < sidings.validate(scenario, plan).objective["moves"]


def test_trains_are_joined_to_save_a_move():
    scenario = site(
        standing=[Standing(track="1", units=["S"]), Standing(track="1", units=["S"])],
        remaining=[Remaining(track="spur", units=["S"])] * 2,
        end="1:00",
    )
    result = sidings.solve(scenario)
    assert (result.status, result.objective) == ("optimal", {"moves": 1})
    assert [action.action for action in result.plan.actions] == ["join", "move", "split"]


def test_a_train_that_must_leave_the_other_way_round_is_rebuilt():
    same, turned = (sidings.solve(site([("1:00", "SL")], [("2:00", way)])) for way in ("LS", "SL"))
    assert (same.status, same.objective) == ("optimal", {"moves": 2})
    assert turned.status == "optimal"
    assert turned.objective["moves"] > 2


def test_the_models_alone_find_the_same_optimum(monkeypatch):
    monkeypatch.setattr(solver, "is_compiled", lambda kind: False)
    result = sidings.solve(sidings.load("two-throats"))
    assert (result.status, result.objective) == ("optimal", {"moves": 10})
    assert result.warnings[0] == solver.NOT_COMPILED


def test_with_routes_left_out_only_the_moves_in_and_out_are_counted(monkeypatch):
    monkeypatch.setattr(
        legs, "_routes_from", lambda *how, real=legs._routes_from: (real(*how)[0], False)
    )
    result = sidings.solve(site([("1:00", "S")], [("2:00", "S")]), time_limit=1)
    assert (result.status, result.bound) == ("optimal", {"moves": 2})
    assert "too many routes" in result.warnings[0]
    assert sidings.solve(site([("1:00", "S"), ("1:01", "S")]), time_limit=1).status == "unknown"


def test_one_worker_repeats_itself():
    scenario = sidings.load("two-throats")
    assert len({sidings.solve(scenario, workers=1).plan for _ in range(2)}) == 1


CLEAN = Unit("S", tasks=[Task("clean", "0:30")])
DEAD_END = {"1": {"length": 50}, "2": {"length": 50}, "spur": {"length": 50}}


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (
            site([("1:00", "LLL")]),
            "a1 arrives on the gateway in, but is longer than it: 300 m against",
        ),
        (site([("1:00", "S")], parts={"in": {"electrified": False}}), "which is not electrified"),
        (
            site([("1:00", "S")], parts={"w1": {"electrified": False}}),
            "would pass w1, not electrified",
        ),
        (site([("1:00", "S")], [("2:00", "L")]), "d1 needs a unit of type L, but none is left"),
        (site([("1:00", [Unit("S", tasks=[Task("wash", "0:10")])])]), "which no facility offers"),
        (site([("2:45", [CLEAN])]), "shed is never open for 30 min"),
        (site([("1:00", [CLEAN])], [("1:30", "S")]), "none can be ready there in time"),
        (site([("1:00", "S"), ("1:02", "S")]), "neither may wait on its gateway, and both need w1"),
        (site(standing=[Standing(track="stub", units=["L", "S"])]), "160 m stand on the 100 m"),
        (site(remaining=[Remaining(units=["S"])]), "1 must remain at the end, but 0 will be left"),
        (
            site(
                [("0:30", "D"), ("9:00", "D")],
                [("9:06", "DD")],
                parts={"stub": {"length": 200}, **DEAD_END},
            ),
            "a2 arrives at 09:00 and d1 departs at 09:06; no moves get these in and out",
        ),
    ],
)
def test_an_infeasible_site_says_why(scenario, reason):
    result = sidings.solve(scenario)
    assert result.status == "infeasible"
    assert reason in result.reasons[0]


def test_a_train_runs_from_gateway_to_gateway_in_one_move():
    scenario = site(
        parts={"spur": {"parking": False}},
        gateways=[Gateway("west", "in"), Gateway("east", "spur", "B")],
    )
    for minutes, status in ((4, "optimal"), (3, "infeasible")):
        through = evolve(
            scenario,
            arrivals=[Train("a", "1:00", ["S"], "west")],
            departures=[Train("d", timedelta(hours=1, minutes=minutes), ["S"], "east")],
        )
        result = sidings.solve(through)
        assert (result.status, result.objective.get("moves", 1)) == (status, 1)
