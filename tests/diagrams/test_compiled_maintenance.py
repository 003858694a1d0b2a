"""Solving with maintenance, depots, starts and ends, held against the replay and the oracle."""

from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.diagrams.maintenance.rota import Rota
from sidings.cpmodels.diagrams.problem import Problem
from sidings.diagrams import (
    Depot,
    DiagramsScenario,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)
from tests.diagrams.operating_cases import RULES, mixed
from tests.diagrams.operating_oracle import OperatingOracle, TooLarge

pytestmark = pytest.mark.skipif(not is_compiled("diagrams"), reason="needs the compiled search")

COMBINED = [rule for rule in RULES if rule not in ("stabling", "order")]
ALWAYS = (["maintenance"], ["maintenance", "period"], ["handovers"])


def shuttle(**rules):
    """Two trips of 50 km, from A to B and back, with every unit by itself."""
    trips = [
        Trip("out", "A", "B", "08:00", "09:00", km=50),
        Trip("back", "B", "A", "17:00", "18:00", km=50),
    ]
    return DiagramsScenario(
        **{"unit_types": [UnitType("U", length=50)], "max_units": 1, "trips": trips, **rules}
    )


def solved(scenario, units, cost):
    """The result of a solve that runs until it has reached some figures, which it must."""
    for limit in (0.2, 1, 5, 25):
        result = sidings.solve(scenario, time_limit=limit, workers=1)
        if result.plan is not None and result.objective == {"units": units, "cost": cost}:
            return result
    raise AssertionError(result)


def test_a_free_visit_on_the_way_is_proven_optimal():
    depot = Depot("shed", "B", "4:00", hours=[Opening("12:00", "16:00")])
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_km=100)], depots=[depot])
    result = sidings.solve(scenario)
    assert (result.status, result.objective) == ("optimal", {"units": 1, "cost": 100})
    [visit] = result.plan.diagrams[0].visits
    assert (visit.after, visit.depot, visit.start) == ("out", "shed", timedelta(hours=12))


def test_a_long_visit_takes_a_spare_unit():
    depots = [Depot("shed", "A", "20:00", cost=7)]
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_time="96:00")], depots=depots)
    result = solved(scenario, 2, 107)
    assert (result.status, result.bound["units"]) == ("feasible", 1)


def test_a_depot_that_takes_one_unit_at_a_time_has_them_in_turn():
    trips = [Trip(f"T{n}", "A", "A", "08:00", "20:00", km=50) for n in range(3)]
    rules = {"period": "24:00", "maintenance": [Maintenance(max_km=50)], "trips": trips}
    result = solved(shuttle(**rules, depots=[Depot("shed", "A", "4:00", capacity=1)]), 3, 150)
    starts = sorted(visit.start for each in result.plan.diagrams for visit in each.visits)
    assert starts == [timedelta(hours=hours) for hours in (20, 24, 28)]


def test_a_way_through_a_depot_counts_for_the_bound():
    scenario = shuttle(
        trips=[Trip("one", "A", "B", "08:00", "09:00"), Trip("two", "A", "B", "17:00", "18:00")],
        stations=[Station(name) for name in "ABC"],
        empty_runs=[EmptyRun("B", "C", "1:00", km=0.1), EmptyRun("C", "A", "1:00", km=0.2)],
        maintenance=[Maintenance(max_km=500)],
        depots=[Depot("shed", "C", "1:00", cost=0.0625)],
    )
    result = sidings.solve(scenario)
    assert (result.status, result.objective) == ("optimal", {"units": 1, "cost": 0.3625})


def test_the_fresher_start_runs_the_trips_and_the_other_keeps_its_end():
    scenario = shuttle(
        maintenance=[Maintenance(max_km=200)],
        starts=[Handover("worn", "A", "0:00", km=150), Handover("fresh", "A", "1:00", km=20)],
        ends=[Handover("near", "A", "24:00", km=50), Handover("far", "A", "24:00", km=80)],
    )
    plan = solved(scenario, 2, 100).plan
    found = {each.unit: (each.trips, each.next) for each in plan.diagrams}
    assert found == {"worn": ((), "near"), "fresh": (("out", "back"), "far")}


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        ({"maintenance": [Maintenance(max_km=49)]}, "it is 50 km long, and U has a max_km of 49"),
        ({"maintenance": [Maintenance(max_time="0:59")]}, "U has a max_time of 00:59"),
        ({"maintenance": [Maintenance(max_km=500)], "period": "24:00"}, "no depot can give it"),
        (
            {
                "starts": [Handover("s", "A", "0:00")],
                "ends": [Handover(n, "A", "24:00") for n in "ef"],
            },
            "the ends need 2 units, and the starts have 1",
        ),
    ],
)
def test_plain_impossibilities_are_proven(rules, reason):
    result = sidings.solve(shuttle(**rules))
    assert result.status == "infeasible"
    assert reason in result.reasons[0]


@pytest.mark.parametrize(
    ("rules", "field"),
    [
        ({"stabling": 100}, "stabling"),
        ({"stations": [Station("A", stabling=0), Station("B")]}, "stations.stabling"),
        ({"reorder_time": "1:00"}, "reorder_time"),
    ],
)
def test_rules_that_the_search_does_not_know_are_refused(rules, field):
    with pytest.raises(sidings.InputError, match=f"{field}.*together with maintenance"):
        sidings.solve(shuttle(maintenance=[Maintenance(max_km=500)], **rules))


def test_a_plan_to_start_from_is_kept_or_bettered():
    depots = [Depot("shed", "A", "20:00", cost=7)]
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_time="96:00")], depots=depots)
    plan = solved(scenario, 2, 107).plan
    quicker = evolve(scenario, depots=[evolve(depots[0], duration="2:00")])
    assert sidings.solve(scenario, start_plan=plan, time_limit=0.01).objective["units"] == 2
    result = sidings.solve(quicker, start_plan=plan, gap_limit=0.1)
    assert result.objective == {"units": 1, "cost": 107}


@pytest.mark.parametrize("seed", range(36))
def test_no_proof_contradicts_the_oracle_and_its_plans_cost_the_same(seed):
    scenario = mixed(seed, rules=COMBINED, always=ALWAYS[seed % 3])
    result = sidings.solve(scenario, time_limit=0.15, workers=1)
    assert result.plan is None or sidings.validate(scenario, result.plan).valid
    oracle = OperatingOracle(scenario)
    try:
        best = oracle.best()
    except TooLarge:
        return
    if best is not None:
        assert result.status != "infeasible"
        assert (result.bound["units"], result.bound["cost"]) <= (best[0], float(best[1]))
        problem = Problem(scenario)
        rota = Rota.from_plan(problem, oracle.witness)
        assert rota.score() == (best[0], best[1] * problem.scale)
        assert sidings.validate(scenario, rota.to_plan()).valid
