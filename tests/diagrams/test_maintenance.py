"""The exact model with maintenance, the plain proofs, and the cures for what has no plan."""

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.diagrams.maintenance import solver
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.diagrams import (
    Connection,
    Depot,
    Diagram,
    DiagramsPlan,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)
from tests.diagrams.maintenance_cases import BOXED, maintained, modelled, shuttle
from tests.diagrams.operating_oracle import OperatingOracle, TooLarge

SHED = Depot("Shed", "A", "4:00")
THREE = [Trip(f"T{n}", "A", "A", "08:00", "20:00", km=50) for n in range(3)]


def daily(max_km=100, max_time=None, depots=(SHED,), **rules):
    limits = [Maintenance(max_km=max_km, max_time=max_time)]
    return shuttle(period="24:00", maintenance=limits, depots=depots, **rules)


@pytest.mark.parametrize("first", range(0, 42, 14))
def test_the_model_has_the_optimum_of_the_exhaustive_search(first):
    compared = []
    for seed in range(first, first + 14):
        scenario = maintained(seed)
        job, oracle = modelled(scenario), OperatingOracle(scenario)
        if job.state.solution:
            verdict = sidings.validate(scenario, job.state.solution.to_plan())
            assert (verdict.violations, verdict.objective) == ((), job.state.objective)
            assert job.state.status == "optimal"
        try:
            best = oracle.best(500)
        except TooLarge:
            continue
        assert job.state.score == (best and (best[0], best[1] * job.problem.scale))
        if best:
            rota = Rota.from_plan(job.problem, oracle.witness)
            assert rota.score() == job.state.score
            assert sidings.validate(scenario, rota.to_plan()).valid
        compared.append(bool(best))
    assert set(compared) == {True, False}


@pytest.mark.parametrize(
    ("scenario", "units", "cost"),
    [
        # The visit is too long for the night, so a second unit is needed.
        (daily(depots=[Depot("Shed", "A", "20:00", cost=7)]), 2, 107),
        # The unit misses the depot's hours, and must wait for the next day's.
        (daily(depots=[evolve(SHED, hours=[Opening("10:00", "14:00")])]), 2, 100),
        # A rotation needs a visit even if it runs no kilometres.
        (daily(trips=[evolve(THREE[0], km=0)], depots=[evolve(SHED, cost=3)]), 1, 3),
        (BOXED, 3, 82),
        (evolve(BOXED, reorder_time="0:10"), 2, 82),
    ],
)
def test_the_model_proves_what_no_relaxation_sees(scenario, units, cost):
    state = modelled(scenario).state
    assert (state.status, state.objective) == ("optimal", {"units": units, "cost": cost})
    assert sidings.validate(scenario, state.solution.to_plan()).valid


def test_the_model_makes_no_needless_visit():
    scenario = daily(1000, trips=THREE)
    plan = modelled(evolve(scenario, period=None, stabling=500)).state.solution.to_plan()
    assert [diagram.visits for diagram in plan.diagrams] == [()] * 3


def test_trains_without_a_limit_are_proven_once_a_plan_limits_them():
    scenario = daily(depots=[Depot("Shed", "A", "20:00")], max_units=None)
    result = sidings.solve(scenario, workers=1)
    assert (result.status, result.objective["units"]) == ("optimal", 2)


def test_the_model_solves_without_the_compiled_search(monkeypatch):
    monkeypatch.setattr(solver, "is_compiled", lambda kind: False)
    result = sidings.solve(daily(), workers=1)
    assert (result.status, result.found_by) == ("optimal", "exact model")


def test_a_unit_that_only_stands_is_a_spare_and_is_not_counted():
    scenario = shuttle(
        unit_types=[UnitType("U", cost=5)],
        fleet={"U": 1},
        empty_runs=[EmptyRun("A", "B", "1:00")],
        starts=[Handover(name, "A", "0:00") for name in "ab"],
        ends=[Handover(name, "A", "24:00") for name in "ef"],
    )
    plan = DiagramsPlan(
        diagrams=[Diagram("a", ["out", "back"], next="e"), Diagram("b", [], next="f")]
    )
    verdict = sidings.validate(scenario, plan)
    assert (verdict.valid, verdict.objective) == (True, {"units": 1, "cost": 105})
    assert sidings.solve(scenario, workers=1).objective == verdict.objective
    moved = evolve(scenario, ends=[scenario.ends[0], Handover("f", "B", "24:00")])
    verdict = sidings.validate(moved, plan)
    assert (verdict.valid, verdict.objective) == (False, {"units": 2, "cost": 110})


ONE_WAY = {"stations": list(map(Station, "ABC")), "empty_runs": [EmptyRun("C", "A", "1:00")]}


@pytest.mark.parametrize(
    ("scenario", "reason"),
    [
        (daily(49), "it is 50 km long, and U has a max_km of 49"),
        (daily(max_time="0:59"), "U has a max_time of 00:59"),
        (daily(depots=[]), "no depot can give it"),
        (daily(99), "from depot Shed over this trip and back is 100 km, and U has a max_km of 99"),
        (daily(depots=[evolve(SHED, station="C")], **ONE_WAY), "take U from B to depot Shed"),
        (
            daily(50, trips=THREE, depots=[Depot("Shed", "A", "9:00", capacity=1)]),
            "need 3 visits in each period to run 150 km with a max_km of 50, and Shed can take 2",
        ),
        (
            daily(None, "14:00", trips=THREE, depots=[Depot("Shed", "A", "9:00", capacity=1)]),
            "need 4 visits in each period, as there are at least 3 and each is due after 14:00",
        ),
        (
            shuttle(
                starts=[Handover("s", "A", "0:00")], ends=[Handover(n, "A", "24:00") for n in "ef"]
            ),
            "the ends need 2 units, and the starts have 1",
        ),
    ],
)
def test_what_is_impossible_is_proven_so_with_a_reason(scenario, reason, monkeypatch):
    monkeypatch.setattr(solver, "prove", lambda job: iter(()))
    result = sidings.solve(scenario, workers=1)
    assert result.status == "infeasible"
    assert reason in result.reasons[0]


def test_the_model_refutes_what_no_count_does_and_names_the_type_and_the_depot():
    result = sidings.solve(daily(None, "19:59"), workers=1)
    assert (result.status, result.bound_by) == ("infeasible", "exact model")
    assert "maintains U within 19:59 at Shed" in result.reasons[0]


def cures_of(scenario):
    result = sidings.solve(scenario, workers=1, explain=True)
    assert result.status == "infeasible"
    for cure in result.explanation.cures:
        assert sidings.validate(cure.scenario, cure.plan).valid, cure.code
    return {cure.code: str(cure) for cure in result.explanation.cures}


TWO_TYPES = [UnitType("U"), UnitType("V")]
ONLY_U = [evolve(trip, barred=["V"]) for trip in shuttle().trips]


@pytest.mark.parametrize(
    ("scenario", "cures"),
    [
        (
            daily(96),
            {
                "raise-max-km": "raise the max_km of U from 96 to 100",
                "add-depots": "add a depot at B, where a visit takes 04:00",
                "drop-maintenance": "plan no maintenance",
            },
        ),
        (daily(None, "8:00"), {"raise-max-time": "raise the max_time of U from 08:00 to 20:00"}),
        (
            daily(50, trips=THREE, depots=[Depot("Shed", "A", "9:00", capacity=1)]),
            {"enlarge-depots": "let depot Shed take 2 units at once"},
        ),
        (
            daily(
                depots=[evolve(SHED, duration="14:00", hours=[Opening("0:00", "5:00")])],
                fleet={"U": 1},
            ),
            {"open-depots": "also open depot Shed from 18:00 to 32:00"},
        ),
        (
            daily(unit_types=TWO_TYPES, trips=ONLY_U, depots=[evolve(SHED, types=["V"])]),
            {"serve-types": "let depot Shed serve U"},
        ),
        (
            shuttle(starts=[Handover("s", "A", "0:00")], ends=[Handover("e", "B", "24:00")]),
            {
                "drop-ends": "hand no units on to the ends",
                "drop-starts": "let any units begin and end anywhere, as good as new",
                "add-empty-runs": "add an empty run from A to B in 01:00",
            },
        ),
        (
            evolve(BOXED, starts=BOXED.starts[:2]),
            {"drop-order": "let units be put in any order at once"},
        ),
        (shuttle(period="24:00", stabling=47), {"drop-stabling": "add stabling for 3 m at A"}),
        (
            shuttle(period="24:00", stabling=0, unit_types=[UnitType("U")]),
            {"drop-stabling": "let any units stay overnight anywhere"},
        ),
        (
            shuttle(fleet={"U": 1}, connections=[Connection("out", "back", "banned")]),
            {"drop-connections": "require and ban no connections"},
        ),
        (
            shuttle(period="24:00", trips=shuttle().trips[:1]),
            {"add-empty-runs": "add an empty run from B to A in 01:00"},
        ),
        (
            shuttle(period="24:00", trips=shuttle().trips[:1], stabling=0),
            {
                "drop-stabling": "add stabling for 50 m at A, "
                "and add an empty run from B to A in 01:00"
            },
        ),
    ],
)
def test_each_cure_names_what_to_change_and_comes_with_a_plan(scenario, cures):
    assert cures.items() <= cures_of(scenario).items()
