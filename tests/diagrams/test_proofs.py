"""The parts of the diagrams solver on which its proofs rest, each by itself.

A whole solve of a small day mostly begins with the optimum, which hides a bound that is too high.
"""

import math
from collections import defaultdict
from functools import cache
from itertools import permutations

import pytest
from attrs import evolve
from hypothesis import given, settings

import sidings
from sidings.cpmodels.backends import mip
from sidings.cpmodels.diagrams import fleet_bounds, graph, problem, proving, regions, routing
from sidings.cpmodels.diagrams.domains import Choice, only, partitions
from sidings.cpmodels.diagrams.job import DiagramsJob
from sidings.cpmodels.diagrams.model import Model, Objective
from sidings.cpmodels.diagrams.prechecks import precheck
from sidings.cpmodels.diagrams.relaxation import Relaxation, relax
from sidings.cpmodels.diagrams.roster import Roster
from sidings.cpmodels.runtime.control import Control
from sidings.diagrams import (
    CarLimit,
    Costs,
    DiagramsScenario,
    EmptyRun,
    LengthTurnaround,
    Station,
    Trip,
    Turnaround,
    UnitType,
)
from sidings.testing import diagrams
from tests.diagrams.oracle import DiagramsOracle
from tests.diagrams.test_violations import BANDS, least_gap, minutes, turn

SMALL = UnitType("S", family="F", cars=1, seats=100)
LARGE = UnitType("L", family="F", cars=3, seats=200)


def day(*trips, types=(SMALL,), **rules):
    """Each trip is its stations, its minute of departure and its seats. It takes 10 minutes."""
    timetable = [
        Trip(f"T{number}", *ends, minutes(time), minutes(time + 10), km=1, demand=seats)
        for number, (ends, time, seats) in enumerate(trips)
    ]
    return DiagramsScenario(**{"unit_types": types, "trips": timetable, "max_units": 2} | rules)


def begun(scenario, *days):
    """A job with its trains listed, and with a roster if there are days."""
    job = DiagramsJob(scenario, Control(math.inf))
    job.problem.list_trains(job.control)
    if days:
        job.offer(Roster.from_days(job.problem, days, job.control))
    return job


def full_domains(job):
    return job.problem.domains([math.inf] * len(job.problem.trips), job.control)


# Two units will do, if both run the second trip, which needs only one.
SHUTTLE = day(("QP", 0, 200), ("PQ", 20, 100), ("QP", 40, 200))
THREE_UNITS = (0, [0]), (0, [0, 1, 2]), (0, [2])
# One unit will do, and the small one is the cheaper.
EITHER = day(("PQ", 0, 100), types=(SMALL, LARGE))
STATION_OR_FAMILY = [
    LengthTurnaround(1, "0:03", station="B"),
    LengthTurnaround(1, "0:06", family="U"),
]


@pytest.mark.parametrize(
    "rules",
    [
        *(
            {"turnaround": "0:04", "turnarounds": [Turnaround(**r) for r in own]}
            for own, _ in BANDS
        ),
        {"length_turnarounds": STATION_OR_FAMILY},
        {"length_turnarounds": [LengthTurnaround(1, "0:03"), LengthTurnaround(2, "0:06")]},
    ],
)
def test_the_solver_turns_a_unit_just_when_the_replay_does(rules):
    gap = least_gap("U", **rules)
    units = [
        sidings.solve(turn(g, max_units=1, **rules)).objective["units"] for g in (gap - 1, gap)
    ]
    assert units == [2, 1]


def cheapest_ways(network, start):
    """The cost from one node to each that it reaches."""
    onward, costs, waiting = defaultdict(list), {start: 0}, [start]
    for tail, head, cost in network.arcs:
        onward[tail].append((head, cost))
    while waiting:
        tail = waiting.pop()
        for head, cost in onward[tail]:
            if costs[tail] + cost < costs.get(head, math.inf):
                costs[head] = costs[tail] + cost
                waiting.append(head)
    return costs


def assert_exact_network(scenario):
    """Each pair of trips is connected just if the oracle allows it, and at the oracle's price."""
    oracle, job = DiagramsOracle(scenario), begun(scenario)
    unit, trips = oracle.scenario.unit_types[0], oracle.scenario.trips
    single = [only(Choice((0,), ((0,),), ((0,),)))] * len(trips)
    exact, rough = (
        graph.Graph(job.problem, single, job.control, is_rough=r) for r in (False, True)
    )
    node = {(option.trip, option.arriving): option.nodes[0] for option in exact.options}
    _, apart = oracle.score([(unit, (trip,)) for trip in trips])
    ways = cache(cheapest_ways)
    for one, other in permutations(range(len(trips)), 2):
        pair = trips[one], trips[other]
        score = oracle.score([(unit, pair), *((unit, (t,)) for t in trips if t not in pair)])
        cost, rough_cost = (
            ways(g, node[one, True]).get(node[other, False]) for g in (exact, rough)
        )
        if score is None:
            assert cost is rough_cost is None
        else:
            assert rough_cost <= cost == (score[1] - apart) * job.problem.scale


@settings(max_examples=settings().max_examples // 10)
@given(diagrams.solvable(features=("bands", "lengths", "empty_runs"), max_trips=6))
def test_the_network_is_exact(case):
    assert_exact_network(case.scenario)


@pytest.mark.parametrize("most_short_arcs", [0, 99])
def test_the_network_is_exact_minute_by_minute(most_short_arcs, monkeypatch):
    monkeypatch.setattr(graph, "_MOST_SHORT_ARCS", most_short_arcs)
    arrivals = [("PQ", 0, 0), ("PQ", 2, 0)]
    departures = [("QS", time, 0) for time in range(11, 20)]
    far_departures = [("RS", time, 0) for time in (17, 18, 19, 20, 26, 27)] + [("TS", 40, 0)]
    trips = sorted([*arrivals, *departures, *far_departures], key=lambda trip: trip[1])
    rules = [
        Turnaround(since="0:15", until="0:16", minimum="0:00", desirable="0:00"),
        Turnaround(since="0:17", until="0:18", minimum="0:06", desirable="0:09"),
        Turnaround(since="0:18", until="0:19", desirable="0:12"),
    ]
    runs = [EmptyRun("Q", "R", "0:03", km=2), EmptyRun("Q", "T", "0:01")]
    lengths = [LengthTurnaround(1, "0:04", station="R")]
    assert_exact_network(
        day(
            *trips,
            turnaround="0:02",
            desirable_turnaround="0:05",
            turnarounds=rules,
            empty_runs=runs,
            length_turnarounds=lengths,
        )
    )


def with_first_trip(scenario, **fields):
    return evolve(scenario, trips=[evolve(scenario.trips[0], **fields), *scenario.trips[1:]])


def split(gap, **rules):
    """Two units arrive, and one of them may leave again so many minutes later."""
    return day(("PQ", 0, 200), ("QR", 10 + gap, 100), **rules)


def join(gap, **rules):
    """One unit arrives, and may leave again with a second so many minutes later."""
    return day(("PQ", 0, 100), ("QR", 10 + gap, 200), **rules)


def stations(**at_q):
    return [Station("P"), Station("Q", **at_q), Station("R")]


BOTH = day(("PQ", 0, 200), types=(SMALL, LARGE))
BY_LENGTH = [LengthTurnaround(1, "0:01"), LengthTurnaround(2, "0:05")]
FREE = Costs(coupling=0)
AWAY = day(
    ("PQ", 0, 200),
    ("RP", 14, 100),
    uncouple_time="0:02",
    desirable_turnaround="0:01",
    empty_runs=[EmptyRun("Q", "R", "0:03")],
    costs=Costs(coupling=0, short_turn=0),
)
TWO_AT_ONCE = day(("PQ", 0, 100), ("PQ", 0, 100), types=(SMALL, LARGE), fleet={"S": 1})

DAYS = {
    "a unit rides along": (SHUTTLE, 2, 6),
    "the fleet is just enough": (evolve(SHUTTLE, fleet={"S": 2}), 2, 6),
    "a unit has a price": (evolve(SHUTTLE, unit_types=[evolve(SMALL, cost=5)]), 2, 16),
    "a third unit would be cheaper": (
        evolve(SHUTTLE, unit_types=[SMALL, evolve(SMALL, name="T")], costs=FREE),
        2,
        6,
    ),
    "the larger type comes first": (evolve(EITHER, unit_types=[LARGE, SMALL], max_units=1), 1, 1),
    "one trip needs the limited type": (with_first_trip(TWO_AT_ONCE, barred=["L"]), 2, 4),
    "just time to uncouple": (split(3, turnaround="0:01", uncouple_time="0:02", costs=FREE), 2, 3),
    "no time to uncouple": (split(2, turnaround="0:01", uncouple_time="0:02", costs=FREE), 2, 4),
    "a station uncouples at once": (
        split(0, uncouple_time="0:02", stations=stations(uncouple_time="0:00"), costs=FREE),
        2,
        3,
    ),
    "coupling is banned": (
        join(5, stations=stations(coupling=False), costs=FREE),
        2,
        4,
    ),
    "the departure is too long": (join(4, length_turnarounds=BY_LENGTH), 3, 3),
    "no time to uncouple and run empty": (AWAY, 2, 4),
    "a type is barred": (with_first_trip(BOTH, barred=["L"]), 2, 2),
    "a trip limits its cars": (with_first_trip(BOTH, max_cars=2), 2, 2),
    "a trip limits its units": (
        evolve(SHUTTLE, trips=[evolve(t, max_units=t.demand // 100) for t in SHUTTLE.trips]),
        3,
        7,
    ),
    "a limit on cars is just kept": (evolve(SHUTTLE, car_limits=[CarLimit(["S"], 2)]), 2, 6),
    "the shortest train has not the fewest cars": (
        evolve(
            SHUTTLE,
            unit_types=[SMALL, LARGE],
            fleet={"L": 1},
            trips=[*SHUTTLE.trips[:1], evolve(SHUTTLE.trips[0], name="X")],
        ),
        3,
        5,
    ),
    "only one type has a limit": (evolve(BOTH, fleet={"L": 0}), 2, 2),
    "an empty run joins two lines": (
        day(("PQ", 0, 100), ("RS", 13, 100), empty_runs=[EmptyRun("Q", "R", "0:03")]),
        1,
        2,
    ),
}


@pytest.mark.parametrize("name", DAYS)
def test_the_bounds_stay_below_the_optimum_and_the_model_meets_it(name):
    scenario, units, cost = DAYS[name]
    job = begun(scenario)
    precheck(job)
    fleet_bounds.with_free_coupling(job)
    assert job.state.reasons == ()
    assert job.state.lower_bound[0] <= units
    assert job.state.lower_bound[1] <= cost
    complete, _ = job.problem.domains(fleet_bounds.longest_trains(job), job.control)
    fleet_bounds.by_branching(job, job.problem, complete)
    assert job.least_units <= units
    for objective, best in (
        (Objective(unit=1), units),
        (Objective(cost=1, most_units=units, is_exact=True), cost),
    ):
        model = Model(job.problem, complete, objective, job.control)
        assert mip.run(model.program, job.control).bound == pytest.approx(best, abs=1e-3)
    assert sidings.solve(scenario, workers=1).objective == {"units": units, "cost": cost}


@pytest.mark.parametrize(
    ("scenario", "days", "best"), [(SHUTTLE, THREE_UNITS, (2, 6)), (EITHER, [(1, [0])], (1, 1))]
)
@pytest.mark.parametrize("small", [0, 600])
def test_the_models_get_from_a_poor_roster_to_the_optimum(scenario, days, best, small, monkeypatch):
    monkeypatch.setattr(proving, "_SMALL", small)
    job = begun(scenario, *days)
    list(proving.Proving(job).run())
    assert job.state.score == job.state.lower_bound == best


@pytest.mark.parametrize(("scenario", "days"), [(SHUTTLE, THREE_UNITS), (EITHER, [(1, [0])])])
def test_models_of_an_incomplete_list_of_trains_prove_nothing(scenario, days, monkeypatch):
    monkeypatch.setattr(proving, "_SMALL", 0)
    job = begun(scenario, *days)
    job.problem.trains = [(choice.train,) for choice in job.roster.choices]
    job.problem.has_all_trains = [False] * len(scenario.trips)
    list(proving.Proving(job).run())
    assert job.state.lower_bound == (0, 0)


@pytest.mark.parametrize("listed", [(), ((1, 1),)])
def test_the_prechecks_do_not_trust_an_incomplete_list_of_trains(listed):
    job = begun(evolve(EITHER, fleet={"L": 0}))
    job.problem.trains, job.problem.has_all_trains = [listed], [False]
    precheck(job)
    assert (job.state.reasons, job.state.lower_bound) == ((), (1, 1))


def test_a_large_day_is_planned_region_by_region(monkeypatch):
    monkeypatch.setattr(regions, "LARGE", 15)
    other = [
        evolve(t, name=f"X{t.name}", origin=t.origin * 2, destination=t.destination * 2)
        for t in SHUTTLE.trips
    ]
    shifted = [(0, [trip + 3 for trip in trips]) for _, trips in THREE_UNITS]
    job = begun(evolve(SHUTTLE, trips=[*SHUTTLE.trips, *other]), *THREE_UNITS, *shifted)
    list(regions.plan_regions(job, full_domains(job)[0]))
    assert (job.state.score, job.state.lower_bound) == ((4, 12), (0, 0))


def test_a_cut_list_of_partitions_is_not_complete(monkeypatch):
    assert full_domains(begun(SHUTTLE))[1]
    monkeypatch.setattr(problem, "_MOST_PARTITIONS_A_TRIP", 1)
    assert not full_domains(begun(SHUTTLE))[1]


def test_every_partition_comes_once():
    assert [len(list(partitions((0,) * size))) for size in range(1, 7)] == [1, 2, 3, 5, 7, 11]
    assert len(set(partitions((0, 0, 1, 1)))) == 9


def test_a_bound_holds_only_up_to_the_limit_of_its_model():
    job = begun(evolve(SHUTTLE, fleet={"S": 3}))
    job.prove_units(math.inf, 2)
    assert (job.least_units, job.state.reasons) == (3, ())
    job.prove_units(math.inf, 3)
    assert "with a fleet of 3 S" in job.state.reasons[0]


def test_reduced_costs_keep_every_plan_within_the_limit():
    job, objective = begun(EITHER), Objective(unit=10, cost=1)
    model = Model(job.problem, full_domains(job)[0], objective, job.control)
    solved = relax(model, job.control)
    # The duals are not unique, so the reduced costs are set here: 2 for every unused option.
    outcome = mip.Outcome(solved.answer, solved.bound, solved.values, 0, [2] * len(solved.values))
    relaxation = Relaxation(model, objective, outcome, 1)
    assert relaxation.least_cost(1) == pytest.approx(1, abs=1e-3)
    assert (1,) in relaxation.up_to(1, 3)[0]
    assert list(relaxation.up_to(1, 2.9)[0]) == [(0,)]


def test_a_flow_with_rounded_prices_does_not_prove_the_cost(monkeypatch):
    monkeypatch.setattr(routing, "_LARGEST_PRODUCT", 1)
    runs = [EmptyRun("Q", "R", "0:01", cost=5)]
    result = sidings.solve(day(("PQ", 0, 0), ("RS", 20, 0), max_units=1, empty_runs=runs))
    assert (result.status, result.bound["units"]) == ("feasible", 1)
