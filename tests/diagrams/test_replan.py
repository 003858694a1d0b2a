"""Replanning diagrams: the fewest extra units, then the fewest changes, with the past kept."""

import warnings

import pytest
from attrs import evolve

import sidings
from sidings import InputError, InputWarning
from sidings.cpmodels.diagrams.replanning import windows
from sidings.cpmodels.diagrams.replanning.problem import RecoveryProblem
from sidings.cpmodels.runtime.control import Control
from sidings.diagrams import (
    AddSpare,
    AddTrip,
    Cancel,
    Composition,
    Connection,
    Delay,
    Diagram,
    DiagramsChanges,
    DiagramsPlan,
    EmptyRun,
    FailUnit,
    Maintenance,
    Retime,
    SetDemand,
    Shorten,
    Station,
    Stop,
    Visit,
)
from tests.diagrams.oracle import TooLarge
from tests.diagrams.recovery_cases import recovery
from tests.diagrams.recovery_oracle import RecoveryOracle
from tests.diagrams.test_operating_solver import L, S, day, solved, trip

SHUTTLE = day(
    *(trip("a1", "PQ", 6), trip("a2", "QP", 8), trip("a3", "PQ", 10), trip("a4", "QP", 12)),
    *(trip("b1", "PQ", 6.5), trip("b2", "QP", 9), trip("b3", "PQ", 11), trip("b4", "QP", 13)),
    turnaround="0:10",
)


def plan_of(**diagrams):
    return DiagramsPlan(diagrams=[Diagram(unit, run.split()) for unit, run in diagrams.items()])


PLAN = plan_of(A="a1 a2 a3 a4", B="b1 b2 b3 b4")
ROTATION = evolve(PLAN, diagrams=[evolve(each, next=each.unit) for each in PLAN.diagrams])


def replanned(*changes, scenario=SHUTTLE, plan=PLAN, **options):
    return sidings.replan(scenario, plan, changes=DiagramsChanges(changes), workers=1, **options)


def work(result):
    return {each.unit: " ".join(each.trips) for each in result.plan.diagrams}


def distance(result):
    assert result.status == "optimal"
    return result.objective["extra_units"], result.objective["changes"]


def codes(scenario, plan):
    return {each.code for each in sidings.validate(scenario, plan).violations}


@pytest.mark.parametrize("rules", [(), ("coupling", "times"), ("stabling",), ("period",)])
def test_the_optimum_is_that_of_the_exhaustive_search(rules):
    compared = 0
    for seed in range(16):
        with warnings.catch_warnings(action="ignore", category=InputWarning):
            scenario = recovery(seed, rules)
        try:
            if not (scenario and scenario.trips):
                continue
            best = RecoveryOracle(scenario).best(300)
        except TooLarge:
            continue
        result, compared = solved(scenario), compared + 1
        assert result.status == ("optimal" if best else "infeasible")
        assert tuple(result.objective.values()) == pytest.approx(best or ())
    assert compared >= 3


@pytest.mark.filterwarnings("ignore::sidings.InputWarning")
def test_a_unit_waits_for_two_more_periods_than_it_must_to_keep_its_connection():
    scenario = recovery(1813, ["period"])
    best = RecoveryOracle(scenario).best(1500)
    assert best[:2] == (0, 0)
    assert tuple(solved(scenario).objective.values()) == pytest.approx(best)


@pytest.mark.parametrize(
    ("rule", "seed"), [("times", 12), ("times", 53), ("period", 50), ("connections", 57)]
)
@pytest.mark.filterwarnings("ignore::sidings.InputWarning")
def test_a_stretch_of_time_needs_no_more_than_the_whole(rule, seed):
    scenario = recovery(seed, [rule], max_trips=4)
    problem = RecoveryProblem(scenario)
    problem.list_trains(Control(60))
    order = sorted(range(len(problem.trips)), key=lambda trip: problem.trips[trip].departs)
    part = windows._only(problem, order[1:] if scenario.recovery.at is None else order[:-1])
    assert (0, 0) < distance(solved(part.scenario)) <= distance(solved(scenario))


def test_a_late_train_exchanges_work_with_another_and_then_gets_its_own_back():
    result = replanned(Delay("a1", "1:15"), at="6:20")
    assert distance(result) == (0, 2)
    assert work(result) == {"A": "a1 b2 b3 b4", "B": "b1 a2 a3 a4"}
    rows = [(d.subject, d.aspect, d.before, d.after) for d in result.differences]
    assert rows == [
        ("a1", "timetable", "P 06:00 to Q 07:00", "P 06:00 to Q 08:15"),
        ("b1", "next", "B runs b2", "B runs a2"),
        ("a1", "next", "A runs a2", "A runs b2"),
    ]


def test_a_wasteful_plan_is_not_rearranged_to_save_units():
    wasteful = plan_of(A="a1 a2", B="b1 b2 b3 b4", C="a3 a4")
    result = replanned(Cancel("b2"), Cancel("b3"), plan=wasteful)
    assert distance(result) == (0, 0)
    assert work(result) == {"A": "a1 a2", "B": "b1 b4", "C": "a3 a4"}


def test_a_spare_unit_saves_changes():
    changes = [Retime("a2", departs="7:05"), Retime("b1", departs="5:30")]
    assert distance(replanned(*changes)) == (0, 2)
    result = replanned(*changes, AddSpare())
    assert (distance(result), result.objective["units"]) == ((0, 1), 3)


def test_a_failed_unit_finishes_its_trip_and_another_is_asked_for():
    result = replanned(FailUnit("A"), at="10:30")
    assert distance(result) == (1, 1)
    assert work(result) == {"A": "a1 a2 a3", "B": "b1 b2 b3 b4", "X1": "a4"}
    assert any("X1 at Q by 12:00 for a4" in warning for warning in result.warnings)
    assert codes(result.scenario, PLAN) == {"failed-unit"}
    swapped = plan_of(B="a1 a2 a3 a4", A="b1 b2", X1="b3 b4")
    assert codes(result.scenario, swapped) == {"past-changed"}
    again = sidings.replan(result.scenario, result.plan, changes=DiagramsChanges([Cancel("b4")]))
    assert (distance(again), work(again)["A"]) == ((0, 0), "a1 a2 a3")


def test_too_small_a_fleet_gets_a_cure():
    result = replanned(
        FailUnit("A"), scenario=evolve(SHUTTLE, fleet={"S": 2}), at="10:30", explain=True
    )
    assert result.status == "infeasible"
    assert "without A" in result.reasons[0]
    assert result.explanation.cures[0].message == "add 1 S to the fleet"


def test_of_two_like_units_in_a_train_the_right_one_goes_on():
    scenario = day(evolve(trip("in", "PQ", 6), demand=200), trip("out", "QP", 8), max_units=2)
    plan = plan_of(A="in out", B="in")
    result = replanned(FailUnit("A"), scenario=scenario, plan=plan, at="6:30")
    assert work(result) == {"A": "in", "B": "in out"}
    assert [(d.before, d.after) for d in result.differences] == [
        ("A runs out; B ends its day", "A ends its day; B runs out")
    ]


@pytest.mark.parametrize("order", ["AB", "BA"])
def test_a_mixed_train_keeps_its_order(order):
    trips = trip("x", "PQ", 6), trip("y", "PQ", 9)
    scenario = day(*trips, unit_types=[S, L], max_units=2, reorder_time="0:30")
    diagrams = [
        Diagram(*work, type=kind)
        for *work, kind in (("A", ["x"], "S"), ("B", ["x"], "L"), ("C", ["y"], "S"))
    ]
    plan = DiagramsPlan(diagrams=diagrams, compositions=[Composition("x", list(order))])
    result = replanned(Cancel("y"), scenario=scenario, plan=plan)
    assert result.plan.compositions == plan.compositions


@pytest.mark.parametrize(("failed", "extra"), [("A", 0), ("B", 1)])
def test_a_failed_unit_at_the_rear_boxes_in_the_one_at_the_buffers(failed, extra):
    trips = evolve(trip("in", "PQ", 6), demand=200), trip("out", "QP", 7.25)
    scenario = day(*trips, max_units=2, reorder_time="0:30")
    plan = evolve(plan_of(A="in", B="in out"), compositions=[Composition("in", ["A", "B"])])
    result = replanned(FailUnit(failed), scenario=scenario, plan=plan, at="6:30", stall_limit=0.5)
    assert result.plan.compositions == plan.compositions
    assert (result.objective["extra_units"], result.bound["extra_units"]) == (extra, 0)


def test_a_unit_that_has_not_begun_its_day_stays_where_it_is():
    scenario, plan = day(trip("x", "PQ", 9)), plan_of(A="x")
    changes = Cancel("x"), AddTrip(trip("y", "QP", 9))
    assert distance(replanned(*changes, scenario=scenario, plan=plan)) == (0, 0)
    assert distance(replanned(*changes, scenario=scenario, plan=plan, at="8:00")) == (1, 0)


RUNS = [EmptyRun("Q", "R", "1:00"), EmptyRun("Q", "P", "1:00")]


@pytest.mark.parametrize(("at", "extra"), [("9:00", 0), ("9:01", 1)])
def test_an_empty_run_cannot_begin_in_the_past(at, extra):
    scenario = day(trip("in", "PQ", 6), stations=map(Station, "PQR"), empty_runs=RUNS)
    result = replanned(AddTrip(trip("y", "RP", 10)), scenario=scenario, plan=plan_of(A="in"), at=at)
    assert distance(result)[0] == extra
    assert codes(result.scenario, plan_of(A="in y")) == ({"past-changed"} if extra else set())


@pytest.mark.parametrize(
    ("at", "origin", "extra"), [("7:00", "Q", 0), ("7:30", "Q", 1), ("9:30", "R", 0)]
)
def test_a_unit_that_has_run_empty_goes_on_from_there(at, origin, extra):
    scenario = day(trip("in", "PQ", 6), trip("x", "RP", 12), empty_runs=RUNS)
    changes = Cancel("x"), AddTrip(trip("y", origin + "P", 10))
    result = replanned(*changes, scenario=scenario, plan=plan_of(A="in x"), at=at)
    assert distance(result)[0] == extra
    assert codes(result.scenario, plan_of(A="in y")) == ({"past-changed"} if extra else set())


def test_a_unit_cannot_be_fetched_from_its_yard_in_the_past():
    stations = [Station("P"), Station("Q", stabling=100), Station("R")]
    scenario = day(trip("x", "PR", 12), stations=stations, empty_runs=RUNS)
    old = Diagram("A", ["x"], visits=[Visit(station="Q")])
    changes = Cancel("x"), AddTrip(trip("y", "RP", 10))
    result = replanned(*changes, scenario=scenario, plan=DiagramsPlan(diagrams=[old]), at="9:30")
    assert distance(result) == (1, 0)
    assert codes(result.scenario, DiagramsPlan(diagrams=[evolve(old, trips=["y"])])) == {
        "past-changed"
    }


def test_a_through_train_carries_its_delay_on_and_is_released_when_it_fails():
    stop = [Stop("M", "7:30")]
    trips = trip("in", "PQ", 6, number="5"), trip("on", "QR", 7.25, number="5", stops=stop)
    scenario = day(*trips, connections=[Connection("in", "on", "through")])
    given = {"scenario": scenario, "plan": plan_of(A="in on"), "at": "6:30"}
    late = replanned(Delay("5", "0:45"), **given).scenario.trip_named["on"]
    assert late == trip("on", "QR", 7.75, number="5", stops=[Stop("M", "8:00")])
    with pytest.raises(InputError, match="train 5 could be 'in' at 06:00 or 'on' at 07:15"):
        replanned(Cancel("5"), **given)
    with pytest.warns(InputWarning, match="on need no longer follow in"):
        assert work(replanned(FailUnit("A"), **given)) == {"A": "in", "X1": "on"}
    with pytest.warns(InputWarning, match="in is shortened"):
        replanned(Shorten("in", destination="P", arrives="6:50"), **given)


def test_a_rotation_stays_one_unless_a_moment_is_given():
    given = {"scenario": evolve(SHUTTLE, period="24:00", max_units=2), "plan": ROTATION}
    result = replanned(Cancel("a4"), **given)
    assert result.scenario.period
    assert (distance(result), work(result)["A"]) == ((0, 0), "a1 a2 a3 b4")
    once = replanned(Cancel("a4"), at="9:00", **given)
    assert (once.scenario.period, work(once)["A"]) == (None, "a1 a2 a3")
    assert any("more units (1 at Q) and fewer (1 at P)" in warning for warning in once.warnings)
    assert distance(replanned(at="9:00", **given)) == (0, 0)


def test_a_new_timetable_may_have_other_names_and_the_old_plan_may_be_invalid():
    trips = [evolve(each, name=each.name.upper()) for each in SHUTTLE.trips]
    result = sidings.replan(SHUTTLE, PLAN, changes=evolve(SHUTTLE, trips=trips))
    assert (distance(result), result.differences) == ((0, 0), ())
    assert work(result)["A"] == "A1 A2 A3 A4"
    invalid = plan_of(A="a1 a3 a4", B="b1 b2 b3 b4")
    assert work(sidings.replan(SHUTTLE, invalid))["A"] == "a1 a2 a3 a4"
    with pytest.raises(InputError, match="is invalid before 11:00"):
        sidings.replan(SHUTTLE, invalid, at="11:00")


def test_changes_are_read_from_a_table_and_may_name_train_numbers(tmp_path):
    trips = [evolve(each, number=f"90{n}") for n, each in enumerate(SHUTTLE.trips)]
    scenario, path = evolve(SHUTTLE, trips=trips, max_units=2), tmp_path / "changes.csv"
    path.write_text(
        "action,trip,from,to,departs,arrives,km,demand,by,unit,units\n"
        "add,x,P,Q,15:00,16:00,10,,,,\nset-demand,x,,,,,,150,,,\ndelay,903,,,,,,,5 min,,\n"
        "retime,b4,,,13:30,,,,,,\nfail-unit,,,,,,,,,B,\nadd-spare,,,,,,,,,,2\n"
    )
    changes = sidings.load_changes(scenario, path)
    assert changes.changes == (
        *(AddTrip(trip("x", "PQ", 15)), SetDemand("x", 150), Delay("903", "0:05")),
        *(Retime("b4", departs="13:30"), FailUnit("B"), AddSpare(2)),
    )
    result = sidings.replan(scenario, PLAN, changes=changes, workers=1)
    assert result.scenario.trip_named["a4"].departs.seconds == 12 * 3600 + 300
    assert (distance(result), set(work(result))) == ((0, 1), {"A", "X1", "X2"})


@pytest.mark.parametrize(
    ("change", "rules", "words"),
    [
        (Cancel("a1"), {}, "a1 has left"),
        (Retime("a3", departs="7:00"), {}, "07:00 is past"),
        (FailUnit("Z"), {}, "unknown unit 'Z'"),
        (AddSpare(), {"maintenance": [Maintenance(max_km=999)]}, "maintenance.*not replanned"),
    ],
)
def test_what_cannot_be_replanned_is_refused(change, rules, words):
    with pytest.raises(InputError, match=words):
        replanned(change, scenario=evolve(SHUTTLE, **rules), at="7:30")
