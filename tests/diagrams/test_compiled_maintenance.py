"""The compiled search for rotas, without the exact model, held against that and the replay."""

from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.backends.compiled import is_compiled
from sidings.cpmodels.diagrams import prepare
from sidings.cpmodels.diagrams.maintenance import solver
from sidings.cpmodels.runtime.control import Control
from sidings.cpmodels.runtime.portfolio import run_within
from sidings.diagrams import (
    Depot,
    EmptyRun,
    Handover,
    Maintenance,
    Opening,
    Station,
    Trip,
    UnitType,
)
from tests.diagrams.maintenance_cases import BOXED, maintained, modelled, shuttle

pytestmark = pytest.mark.skipif(not is_compiled("diagrams"), reason="needs the compiled search")


@pytest.fixture(autouse=True)
def without_the_model(monkeypatch):
    monkeypatch.setattr(solver, "prove", lambda job: iter(()))


def searched(scenario, goal, effort=2):
    """The state and the replayed plan, after so much effort or once the goal is reached."""
    control = Control(600)
    solve = prepare(scenario, control, None)
    incumbent = solve.incumbent
    run_within(solve.tasks, control, effort, lambda: incumbent.is_decided or goal(incumbent.state))
    for task in solve.tasks:
        task.steps.close()
    state = incumbent.state
    plan = state.solution and solve.to_plan(state.solution)
    if plan:
        verdict = sidings.validate(scenario, plan)
        assert (verdict.violations, verdict.objective) == ((), state.objective)
    return state, plan, solve.warnings


def solved(scenario, units, cost):
    """The plan of a search that must reach some figures."""
    wanted = {"units": units, "cost": cost}
    state, plan, _ = searched(scenario, lambda state: state.objective == wanted)
    assert state.objective == wanted
    return plan


def test_a_free_visit_on_the_way_is_proven_optimal():
    depot = Depot("shed", "B", "4:00", hours=[Opening("12:00", "16:00")])
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_km=100)], depots=[depot])
    result = sidings.solve(scenario)
    assert (result.status, result.objective) == ("optimal", {"units": 1, "cost": 100})
    [visit] = result.plan.diagrams[0].visits
    assert (visit.after, visit.depot, visit.start) == ("out", "shed", timedelta(hours=12))


def test_even_the_first_plan_has_no_needless_visit():
    trips = [Trip(f"T{n}", "A", "A", f"{n}:00", f"{n}:30", km=1) for n in range(20)]
    rules = {"maintenance": [Maintenance(max_km=19)], "depots": [Depot("shed", "A", "0:10")]}
    _, plan, _ = searched(shuttle(trips=trips, period="24:00", **rules), lambda state: state.score)
    assert len(plan.diagrams[0].visits) == 2


def test_a_long_visit_takes_a_spare_unit():
    depots = [Depot("shed", "A", "20:00", cost=7)]
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_time="96:00")], depots=depots)
    assert sum(len(each.visits) for each in solved(scenario, 2, 107).diagrams) == 1


def test_a_depot_that_takes_one_unit_at_a_time_has_them_in_turn():
    trips = [Trip(f"T{n}", "A", "A", "08:00", "20:00", km=50) for n in range(3)]
    rules = {"period": "24:00", "maintenance": [Maintenance(max_km=50)], "trips": trips}
    plan = solved(shuttle(**rules, depots=[Depot("shed", "A", "4:00", capacity=1)]), 3, 150)
    starts = sorted(visit.start for each in plan.diagrams for visit in each.visits)
    assert starts == [timedelta(hours=hours) for hours in (20, 24, 28)]


def test_a_way_through_a_depot_counts_for_the_bound():
    scenario = shuttle(
        trips=[Trip("one", "A", "B", "08:00", "09:00"), Trip("two", "A", "B", "17:00", "18:00")],
        stations=[Station(name) for name in "ABC"],
        empty_runs=[EmptyRun("B", "C", "1:00", km=0.1), EmptyRun("C", "A", "1:00", km=0.2)],
        maintenance=[Maintenance(max_km=500)],
        depots=[Depot("shed", "C", "1:00", cost=0.0625)],
    )
    solved(scenario, 1, 0.3625)
    assert searched(scenario, lambda state: state.score)[0].bound == {"units": 1, "cost": 0.3}


def test_the_fresher_start_runs_the_trips_and_the_other_keeps_its_end():
    scenario = shuttle(
        maintenance=[Maintenance(max_km=200)],
        starts=[Handover("worn", "A", "0:00", km=150), Handover("fresh", "A", "1:00", km=20)],
        ends=[Handover("near", "A", "24:00", km=50), Handover("far", "A", "24:00", km=80)],
    )
    plan = solved(scenario, 1, 100)
    found = {each.unit: (each.trips, each.next) for each in plan.diagrams}
    assert found == {"worn": ((), "near"), "fresh": (("out", "back"), "far")}


def test_the_bound_has_the_price_and_the_detour_of_the_visits_that_are_needed():
    scenario = shuttle(
        period="24:00",
        stations=[Station(name) for name in "ABC"],
        empty_runs=[EmptyRun(*ends, "0:30", km=4) for ends in ("AC", "CA", "BC", "CB")],
        maintenance=[Maintenance(max_km=70)],
        depots=[Depot("shed", "C", "1:00", cost=7)],
    )
    state, _, _ = searched(scenario, lambda state: state.score)
    # A way from A through C to B could replace a run of 8 km, so no detour is certain.
    assert state.bound["cost"] == 114
    spur = evolve(
        scenario, empty_runs=scenario.empty_runs[:2], maintenance=[Maintenance(max_km=108)]
    )
    state, _, _ = searched(spur, lambda _: False)
    assert (state.status, state.objective["cost"]) == ("optimal", 115)


def test_a_unit_rides_on_other_trips_to_its_depot_and_back():
    local = [
        Trip(f"L{n}", *ends, f"{n}:00", f"{n}:30", km=10) for n, ends in ((7, "BC"), (8, "CB"))
    ]
    main = [
        Trip("M1", "B", "A", "12:00", "13:00", km=5),
        Trip("M2", "A", "B", "20:00", "21:00", km=5),
    ]
    long = [Trip("N", "B", "B", "6:00", "11:00", km=1)]
    scenario = shuttle(
        trips=[*local, *main, *long],
        max_units=2,
        period="24:00",
        maintenance=[Maintenance(max_time="24:00")],
        depots=[Depot("shed", "A", "2:00")],
    )
    assert [("M1" in each.trips) for each in solved(scenario, 2, 43).diagrams] == [True, True]


def test_a_type_that_the_depot_can_take_in_time_replaces_a_cheaper_one():
    scenario = shuttle(
        unit_types=[UnitType("U"), UnitType("V", cars=2)],
        period="24:00",
        maintenance=[Maintenance(max_km=100)],
        depots=[Depot("slow", "A", "20:00"), Depot("quick", "A", "2:00", types=["V"])],
    )
    assert solved(scenario, 1, 200).diagrams[0].type == "V"


def test_a_unit_goes_to_the_depot_on_one_night_and_to_a_yard_on_the_other():
    days = [
        Trip(f"T{day}", "A", "A", f"{8 + 24 * day}:00", f"{20 + 24 * day}:00", km=50)
        for day in (0, 1)
    ]
    scenario = shuttle(
        trips=days,
        period="48:00",
        stations=[Station("A", stabling=0), Station("Y", stabling=50), Station("D")],
        empty_runs=[EmptyRun(*ends, "0:30", km=1) for ends in ("AY", "YA", "AD", "DA")],
        maintenance=[Maintenance(max_km=200)],
        depots=[Depot("shed", "D", "4:00", cost=9)],
    )
    [diagram] = solved(scenario, 1, 113).diagrams
    assert {visit.depot or visit.station for visit in diagram.visits} == {"shed", "Y"}


def test_the_order_in_a_train_decides_which_unit_runs_on():
    assert solved(evolve(BOXED, reorder_time=None), 2, 82)
    assert solved(BOXED, 3, 82).compositions


def test_a_search_without_a_plan_says_which_limits_it_could_not_keep():
    scenario = shuttle(
        trips=[Trip("T", "A", "A", "08:00", "20:00", km=50)],
        period="24:00",
        stations=[Station("A", stabling=50)],
        maintenance=[Maintenance(max_km=50)],
        depots=[Depot("shed", "A", "20:00")],
    )
    _, plan, [warning] = searched(scenario, lambda _: False, effort=0.1)
    assert plan is None
    assert "type U overdue" in warning or "too many units overnight at A" in warning


def test_a_plan_to_start_from_is_kept_or_bettered():
    depots = [Depot("shed", "A", "20:00", cost=7)]
    scenario = shuttle(period="24:00", maintenance=[Maintenance(max_time="96:00")], depots=depots)
    plan = solved(scenario, 2, 107)
    quicker = evolve(scenario, depots=[evolve(depots[0], duration="2:00")])
    assert sidings.solve(scenario, start_plan=plan, time_limit=0.01).objective["units"] == 2
    result = sidings.solve(quicker, start_plan=plan, gap_limit=0.1)
    assert result.objective == {"units": 1, "cost": 107}


def test_no_plan_or_bound_contradicts_the_exact_model_and_most_plans_are_optimal():
    reached = []
    for seed in range(42):
        scenario = maintained(seed)
        best = modelled(scenario).state.score
        state, _, _ = searched(scenario, lambda state, best=best: best and state.score == best, 0.1)
        if best is None:
            assert state.score is None
        else:
            assert not state.reasons
            assert all(low <= value for low, value in zip(state.lower_bound, best, strict=True))
            assert state.score is None or state.score >= best
            reached.append(state.score == best)
    assert sum(reached) > max(8, len(reached) / 2)
