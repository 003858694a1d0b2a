"""The solver under the rules of operation: connections, pools, a period, nights and order."""

from datetime import timedelta

import pytest
from attrs import evolve

import sidings
from sidings.cpmodels.diagrams import graph, neighbourhoods
from sidings.cpmodels.diagrams.domains import Choice, only
from sidings.cpmodels.diagrams.greedy import first_come_first_served
from sidings.cpmodels.diagrams.problem import Link
from sidings.cpmodels.diagrams.riding import bound_by_riding
from sidings.cpmodels.diagrams.roster import Roster
from sidings.diagrams import Connection, DiagramsScenario, EmptyRun, Station, Trip, UnitType
from tests.diagrams.operating_cases import mixed
from tests.diagrams.operating_oracle import OperatingOracle, TooLarge
from tests.diagrams.test_proofs import SHUTTLE, THREE_UNITS, begun, full_domains

SOLVED = ("coupling", "types", "fleet", "times", "connections", "pools", "platforms", "period")
S = UnitType("S", family="F", cars=1, seats=100, length=50)
L = UnitType("L", family="F", cars=3, seats=200, length=100)


def trip(name, ends, departs, hours=1, **fields):
    times = timedelta(hours=departs), timedelta(hours=departs + hours)
    return Trip(name, *ends, *times, km=10, **fields)


def day(*trips, **rules):
    return DiagramsScenario(**{"unit_types": [S], "trips": trips, "max_units": 1} | rules)


def solved(scenario, **options):
    return sidings.solve(scenario, workers=1, fallback=False, **options)


def runs(result):
    return [diagram.trips for diagram in result.plan.diagrams]


@pytest.mark.parametrize("rule", ["connections", "platforms", "period", "stabling", "order"])
def test_the_optimum_is_that_of_the_exhaustive_search(rule):
    compared = 0
    for seed in range(8):
        scenario = mixed(seed, SOLVED, [rule])
        try:
            best = OperatingOracle(scenario).best()
        except TooLarge:
            continue
        result, compared = solved(scenario), compared + 1
        assert result.status == ("optimal" if best else "infeasible")
        assert tuple(result.objective.values()) == pytest.approx(best or ())
    assert compared >= 3


@pytest.mark.parametrize("period", [None, "24:00"])
def test_a_ban_closes_just_its_own_connection(period):
    later = [trip(f"B{n}", "QR"[n % 2] + "P", n + 0.5) for n in range(22)]
    banned = {"B0", "B7", "B8", "B14", "B15"}
    scenario = day(
        trip("A", "PQ", 3),
        *later,
        period=period,
        empty_runs=[EmptyRun("Q", "R", "0:20")],
        connections=[Connection("A", name, "banned") for name in banned],
    )
    job = begun(scenario)
    network = graph.Graph(job.problem, [only(Choice((0,), ((0,),), ((0,),)))] * 23, job.control)
    node = {(option.trip, option.arriving): option.nodes[0] for option in network.options}
    periods = {node[0, True]: 0}
    for _ in network.nodes:
        for arc, (tail, head, _) in enumerate(network.arcs):
            if tail in periods:
                passed = periods[tail] + network.periods.get(arc, 0)
                periods[head] = min(passed, periods.get(head, passed))
    for number, each in enumerate(later):
        is_open = each.name not in banned and (period or number >= 4)
        assert periods.get(node[number + 1, False]) == (int(number < 4) if is_open else None)


def test_a_through_train_divides_without_turning():
    scenario = day(
        trip("A", "PQ", 6),
        trip("B", "QR", 7),
        trip("C", "QS", 7),
        turnaround="0:10",
        max_units=2,
        connections=[Connection("A", name, "through") for name in "BC"],
    )
    assert sorted(runs(solved(scenario))) == [("A", "B"), ("A", "C")]
    [reason] = solved(evolve(scenario, max_units=1)).reasons
    assert "A must divide into B and C, but it can have only 1 unit" in reason
    [reason] = solved(evolve(scenario, connections=[Connection("A", "B")])).reasons
    assert "B is required to follow A, but there is too little time" in reason


def test_units_stay_on_their_lines_unless_that_takes_more():
    first = trip("A", "PQ", 6, line="1"), trip("B", "PQ", 6.2, line="2")
    scenario = day(*first, trip("C", "QP", 8, line="2"), trip("D", "QP", 9, line="1"))
    assert runs(solved(scenario)) == [("A", "D"), ("B", "C")]
    scenario = day(*first, trip("C", "QP", 7.1, line="2"), trip("D", "QP", 9, line="1"))
    assert runs(solved(scenario)) == [("A", "C"), ("B", "D")]


def test_the_greedy_rule_keeps_connections_and_pools():
    trips = [trip("A", "PQ", 6), trip("B", "PQ", 5), trip("C", "QP", 7), trip("D", "QP", 8)]
    rules = [Connection("A", "C", "through"), Connection("B", "D", "banned")]
    scenario = day(*trips, trip("E", "QP", 9, pool="tram"), turnaround="0:05", connections=rules)
    job = begun(scenario)
    roster = first_come_first_served(job.problem, [(0,)] * 5, job.control)
    assert sidings.validate(scenario, roster.to_plan()).valid
    assert roster.units == 4


def test_trips_that_outlast_the_period_take_more_units():
    scenario = day(trip("A", "PQ", 6, 50), trip("B", "QP", 9, 50), period="24:00")
    result = solved(scenario)
    assert (result.status, result.objective["units"]) == ("optimal", 5)
    assert runs(result).count(()) == 3
    assert solved(scenario, start_plan=result.plan).objective == result.objective


def test_a_timetable_that_cannot_repeat_names_the_stations_and_has_cures():
    scenario = day(trip("A", "PQ", 6), trip("B", "PQ", 7), trip("C", "QP", 9), period="24:00")
    result = solved(scenario, explain=True)
    assert "too many at Q (1) and too few at P (1)" in result.reasons[0]
    cures = {cure.code: cure for cure in result.explanation.cures}
    assert cures.keys() == {"add-empty-runs", "longer-trains"}
    assert cures["add-empty-runs"].message == "add an empty run from Q to P in 01:00"
    assert all(sidings.validate(cure.scenario, cure.plan).valid for cure in cures.values())


@pytest.mark.parametrize("period", ["24:00", None])
def test_the_unit_that_has_no_room_spends_the_night_in_a_yard(period):
    scenario = day(
        *(trip(f"A{hour}", "PQ", hour) for hour in (6, 6.5)),
        *(trip(f"B{hour}", "QP", hour) for hour in (9, 10)),
        period=period,
        stabling=0,
        stations=[Station("P", stabling=99), Station("Q"), Station("Y", stabling=50)],
        empty_runs=[EmptyRun(*ends, "0:10", km=5) for ends in ("PY", "YP")],
    )
    result = solved(scenario)
    assert (result.status, result.objective) == ("optimal", {"units": 2, "cost": 50})
    assert solved(scenario, start_plan=result.plan).objective == result.objective
    assert "room for all units at night" in solved(evolve(scenario, empty_runs=())).reasons[0]


def boxing(**rules):
    """S comes first, so L leads the train out and ends at the buffers. But L is due out first."""
    return day(
        trip("A", "PQ", 5, barred=["L"], max_units=1),
        trip("B", "PQ", 5.1, barred=["S"], max_units=1),
        trip("C", "QR", 6.2, demand=300),
        trip("D", "RP", 7.3, barred=["S"], max_units=1),
        trip("E", "RP", 7.4, barred=["L"], max_units=1),
        **{"unit_types": [S, L], "max_units": 2, "reorder_time": "1:00"} | rules,
    )


def test_a_plan_in_which_a_unit_would_be_boxed_in_is_mended():
    assert solved(boxing(reorder_time="0:05")).objective["units"] == 2
    job = begun(boxing(), (0, [0, 2, 4]), (1, [1, 2, 3]))
    assert (job.roster.conflicts, job.state.score) == ([2], None)
    list(neighbourhoods.Neighbourhoods(job, full_domains(job)[0]).mend())
    assert sidings.validate(boxing(), job.state.solution.to_plan()).valid
    assert job.state.score[0] == 3


@pytest.mark.parametrize(("run", "cost"), [(5, 35), (11, 41), (50, 42)])
def test_a_spare_unit_rides_back_if_that_is_cheaper_than_running_empty(run, cost):
    trips = trip("A", "PQ", 6), trip("B", "PQ", 7), trip("C", "QP", 9)
    back = [EmptyRun("Q", "P", "1:00", km=run)]
    job = begun(day(*trips, period="24:00", max_units=2, empty_runs=back))
    bound_by_riding(job)
    assert job.state.lower_bound == job.state.score == (2, cost)


def test_a_long_train_takes_the_units_back_where_there_are_too_many_trains_to_list():
    trips = [*(trip(f"A{hour}", "PQ", hour) for hour in range(7)), trip("B", "QP", 9)]
    result = solved(day(*trips, unit_types=[S, L], max_units=None, period="24:00"), first_plan=True)
    assert result.objective["units"] == result.bound["units"] == 7


def test_a_neighbourhood_saves_a_unit():
    job = begun(SHUTTLE, *THREE_UNITS)
    list(neighbourhoods.Neighbourhoods(job, full_domains(job)[0]).step())
    assert job.state.score == (2, 6)


def test_units_that_go_on_together_are_one_portion():
    job = begun(SHUTTLE)
    links = [Link(before, after, (0,)) for before, after in ((None, 0), (0, 1), (1, 2), (2, None))]
    roster = Roster(job.problem, links * 2, job.control)
    assert (roster.rank, len(roster.links)) == ((0, 2, 6), 4)
