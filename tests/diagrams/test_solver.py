"""The diagrams solver and its validator against exhaustive search."""

from itertools import islice

import pytest
from attrs import evolve
from hypothesis import event, given, reject, settings
from hypothesis import strategies as st

import sidings
from benchmarks.timetables import regional
from sidings.cpmodels.diagrams import model, problem, proving, relaxation, solver
from sidings.diagrams import Diagram, DiagramsPlan, DiagramsScenario, Trip, UnitType
from sidings.testing import diagrams
from tests.diagrams.oracle import DiagramsOracle, TooLarge

ALL = diagrams.FEATURES
fewer = settings(max_examples=settings().max_examples // 3)


def best_of(scenario):
    try:
        best = DiagramsOracle(scenario).best()
    except TooLarge:
        reject()
    event("no plan" if best is None else "a plan")
    return best and {"units": best[0], "cost": float(best[1])}


def assert_like_oracle(scenario, **options):
    best, result = best_of(scenario), sidings.solve(scenario, **options)
    if best is None:
        assert result.status == "infeasible"
    else:
        assert (result.status, result.objective, result.bound) == ("optimal", best, best)


@fewer
@given(diagrams.timetables(features=ALL), st.integers(1, 2))
def test_solve_finds_the_optimum(scenario, workers):
    assert_like_oracle(scenario, workers=workers)


@fewer
@given(diagrams.timetables(features={*ALL} - {"coupling", "types"}, max_trips=8))
def test_plain_flow_finds_the_optimum(scenario):
    assert_like_oracle(scenario)


@fewer
@given(diagrams.timetables(features=ALL), st.booleans())
def test_the_methods_for_large_days_find_it_without_the_compiled_search(scenario, interior):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(solver, "is_compiled", lambda _: False)
        patch.setattr(proving, "_SMALL", 0)
        patch.setattr(relaxation, "_MOST_FOR_SIMPLEX", 0 if interior else 10**6)
        assert_like_oracle(scenario)


@settings(max_examples=settings().max_examples // 6)
@given(diagrams.timetables(features=ALL))
def test_domains_that_are_cut_short_prove_nothing_false(scenario):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(problem, "_MOST_PARTITIONS_A_TRIP", 3)
        best, result = best_of(scenario), sidings.solve(scenario, time_limit=0.2)
    if best is not None:
        assert result.status != "infeasible"
        assert all(result.bound[key] <= best[key] for key in best)


@fewer
@given(diagrams.timetables(features=ALL, max_trips=4), st.integers(0, 6))
def test_the_validator_judges_every_roster_as_the_oracle_does(scenario, first):
    oracle = DiagramsOracle(scenario)
    for days in islice(oracle.rosters(), first, 500, 7):
        plan = DiagramsPlan(
            diagrams=[
                Diagram(f"U{number}", [trip.name for trip in day], type=unit.name)
                for number, (unit, day) in enumerate(days)
            ]
        )
        score, verdict = oracle.score(days), sidings.validate(scenario, plan)
        assert verdict.valid == (score is not None)
        assert not score or verdict.objective == {"units": score[0], "cost": float(score[1])}


@settings(max_examples=settings().max_examples // 10)
@given(diagrams.solvable(features=ALL, max_trips=25))
def test_larger_days_are_never_worse_than_their_known_plan(case):
    known = sidings.validate(*case)
    result = sidings.solve(case.scenario, time_limit=20)
    assert known.valid
    assert tuple(result.objective.values()) <= tuple(known.objective.values())
    again = sidings.solve(case.scenario, time_limit=0, start_plan=case.plan)
    assert again.objective == known.objective


def test_one_worker_repeats_its_plan():
    first, second = (sidings.solve(regional(24, 1), workers=1, seed=3) for _ in range(2))
    assert (first.status, first.plan) == ("optimal", second.plan)


def test_no_trips_need_no_units():
    result = sidings.solve(DiagramsScenario(unit_types=[UnitType("U")]))
    assert (result.status, result.objective) == ("optimal", {"units": 0, "cost": 0})


def test_a_model_that_is_too_large_leaves_a_plan_and_says_so(monkeypatch):
    monkeypatch.setattr(model, "MOST_ARCS", 10)
    result = sidings.solve(regional(40, 1), time_limit=1)
    assert result.status == "feasible"
    assert "too large for the exact model" in result.warnings[-1]


def test_a_fleet_that_is_too_small_has_a_reason_and_a_cure():
    trips = [Trip(name, "P", "Q", "6:00", "7:00", demand=150) for name in "AB"]
    scenario = DiagramsScenario(unit_types=[UnitType("U", seats=100)], fleet={"U": 3}, trips=trips)
    result = sidings.solve(scenario, explain=True)
    assert result.reasons == (
        "06:00 the trips keep 4 units running or turning, and the fleet has 3",
    )
    assert [str(cure) for cure in result.explanation.cures] == [
        "add 1 U to the fleet",
        "ask for no seats",
    ]
    assert all(sidings.validate(cure.scenario, cure.plan) for cure in result.explanation.cures)
    assert "A cannot run" in sidings.solve(evolve(scenario, max_units=1)).reasons[0]
