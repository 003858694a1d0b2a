"""Yards that only just have a plan, on which a precheck or a bound must not prove too much."""

import pytest
from attrs import evolve

from sidings import Standing, Track, Unit
from sidings.cpmodels.backends import cpsat
from sidings.cpmodels.shunting import exact, model
from sidings.cpmodels.shunting.bounds import packing, windows
from sidings.cpmodels.shunting.bounds.needs import Needs
from sidings.cpmodels.shunting.prechecks import precheck
from tests.shunting.oracle import Oracle
from tests.shunting.yards import new_job, replayed, scenario, work_on

X, Y = Unit("S", "x"), Unit("S", "y")

TIGHT = {
    "a train as long as its track": scenario([120], [("1:00", "SM")], [("2:00", "MS")]),
    "a train as long as the limit": scenario(
        [Track("t", 300, max_train_length=120)], [("1:00", "SM")]
    ),
    "a standing unit as long as a track": scenario([50, 100], standing=[Standing(units=["L"])]),
    "room again after a departure": scenario(
        [100], [("1:00", "L"), ("3:00", "L")], [("2:00", "L")]
    ),
    "a dwell that just ends": scenario([50], [("1:00", "S")], [("2:00", "S")], min_dwell="1:00"),
    "a demanded unit whose dwell just ends": scenario(
        [50], [("1:00", [X])], [("2:00", [X])], min_dwell="1:00"
    ),
    "a split that just ends": scenario([120], [("1:00", "SM")], [("2:00", "M")], split_time="1:00"),
    "a train that leaves as it came": scenario(
        [120], [("1:00", "SM")], [("2:00", "MS")], split_time="2:00"
    ),
    "a later unit that is settled sooner": scenario(
        [150], [("1:00", "SS"), ("1:10", "S")], [("1:20", "S")], split_time="1:00"
    ),
    "the earlier unit is left for the later train": scenario(
        [150],
        [("1:00", "SS"), ("1:10", "S")],
        [("1:20", "S"), ("1:21", "SS")],
        split_time="1:00",
    ),
    "a packing that first fit misses": scenario(
        [140, 150], [(f"{hour}:00", unit) for hour, unit in enumerate("LMMS")]
    ),
    "one unit too many": scenario(
        [100], [("1:00", "S"), ("2:00", "S"), ("3:00", "S")], allow_unparked=True
    ),
    "a demanded unit stays while another leaves": scenario(
        [100],
        [("1:00", [X]), ("2:00", [Y])],
        [
            ("3:00", "S"),
            ("4:00", [X]),
        ],
    ),
    "a move between close departures": evolve(
        scenario([120, 50], [("1:00", "MS"), ("4:56", "S")], [("1:01", "S"), ("5:00", "M")]),
        move_time="0:02",
    ),
    "a move just fits": scenario(
        [120, 70], [("1:00", "SM")], [("1:04", "S"), ("1:05", "M")], move_time="0:02"
    ),
    "a move just fits between later trains": scenario(
        [120, 70],
        [("0:00", "S"), ("1:00", "SM")],
        [("0:30", "S"), ("1:04", "S"), ("1:05", "M")],
        move_time="0:02",
    ),
    "a unit that has moved from its given track": scenario(
        [100, 50],
        [("2:00", "L"), ("2:01", "S")],
        [("1:00", "S"), ("2:00", "S")],
        standing=[Standing(track="t1", units=["S", "S"])],
        start="0:00",
    ),
    "standing units that leave in the other order": scenario(
        [100], departures=[("1:00", [Y]), ("1:01", [X])], standing=[Standing(units=[X, Y])]
    ),
    "standing units that are preferred in the other order": scenario(
        [100],
        departures=[("1:00", [Unit("S", prefer="y")]), ("1:01", [Unit("S", prefer="x")])],
        standing=[Standing(units=[X, Y])],
    ),
    "alike standing units that both stay": scenario([100], standing=[Standing(units=["S", "S"])]),
    "only the first unit has dwelt": scenario(
        [50, 50], [("1:00", "S"), ("1:50", "S")], [("2:00", "S")], min_dwell="1:00"
    ),
    "only a part of a train fits": scenario([50], [("1:00", "SS")], allow_unparked=True),
    "a single unit needs no coupling": scenario(
        [100], [("1:00", "SS")], [("2:00", "S")], couple_time="2:00"
    ),
    "a move before the first train": scenario(
        [120, 50],
        departures=[("1:00", "M"), ("1:01", "S")],
        standing=[Standing(track="t1", units=["S", "M"])],
        start="0:00",
    ),
    "a demanded unit makes room": scenario([100], [("1:00", [X]), ("3:00", "L")], [("2:00", [X])]),
    "given units that leave from the last": scenario(
        [Track("t1", 100, open="B")],
        departures=[("1:00", "S", "B")],
        standing=[Standing(track="t1", units=["S", "S"])],
    ),
    "more departures from one track than it holds": scenario(
        [Track("t1", 100, open="AB"), Track("t2", 100)],
        departures=[("1:00", "L", "B"), ("2:00", "L", "B")],
        standing=[Standing(units=["L", "L"])],
    ),
}


def three_days(tracks):
    """Each day has time for one move, and needs it. It takes a second track of 70 metres."""
    days = (0, 24, 48)
    arrivals = [(f"{hour}:00", "SM") for hour in days]
    departures = [(f"{hour}:0{at}", unit) for hour in days for at, unit in ((4, "S"), (5, "M"))]
    return scenario(tracks, arrivals, departures, move_time="0:02", allow_unparked=True)


def best_score(night):
    best, _ = Oracle(night).best()
    assert best is not None
    return tuple(best.values())


@pytest.mark.parametrize("night", TIGHT.values(), ids=TIGHT)
def test_no_proof_rules_out_the_best_plan(night):
    job = new_job(night)
    assert precheck(job) == []
    work_on(job, packing.pack_peaks(job), windows.refute_rigid_stretches(job), exact.climb(job, 1))
    work_on(job, exact.descend(job, 1))
    assert job.state.status == "optimal"
    assert tuple(replayed(job).values()) == best_score(night)


@pytest.mark.parametrize("night", TIGHT.values(), ids=TIGHT)
def test_every_window_has_a_plan_with_the_moves_of_the_whole(night):
    job, (unparked, moves, *_) = new_job(night), best_score(night)
    events = len(job.problem.events)
    for first in range(events):
        part = windows.window(job.problem, first, events)
        has_plan = exact.has_plan(part, moves, job.control, effort=60).value is not None
        assert has_plan == (not unparked)


@pytest.mark.parametrize("night", TIGHT.values(), ids=TIGHT)
def test_the_strengthened_model_keeps_a_plan_with_the_best_score(night):
    job, best = new_job(night), best_score(night)
    v = model.build(job.problem, best[1], job.control)
    model.strengthen(v)
    for objective, value in zip(model.objectives(v), best, strict=True):
        v.model.add(objective == value)
    assert cpsat.run(v.model, job.control, 60, **cpsat.CLAUSE_LEARNING).value is not None


def test_packing_proves_exactly_how_many_units_find_no_room():
    job = new_job(TIGHT["one unit too many"])
    assert work_on(job, packing.pack_peaks(job)).lower_bound == (1, 0, 0)


def test_a_rigid_stretch_without_a_plan_proves_one_unparked_unit_and_no_more():
    trains = [("0:00", "S"), ("1:00", "SM")], [("0:30", "S"), ("1:01", "S"), ("1:02", "M")]
    job = new_job(scenario([120, 70], *trains, allow_unparked=True))
    assert work_on(job, windows.refute_rigid_stretches(job)).lower_bound == (1, 0, 0)


@pytest.mark.parametrize(
    ("tracks", "lower_bound"), [([120, 70], (0, 3, 0)), ([120, 69], (1, 0, 0))]
)
def test_the_days_of_a_timetable_prove_exactly_what_they_need(monkeypatch, tracks, lower_bound):
    monkeypatch.setattr(windows, "_SHORTEST_WINDOW", 3)
    monkeypatch.setattr(windows, "_LONGEST_WINDOW", 4)
    job = new_job(three_days(tracks))
    assert work_on(job, windows.sum_over_days(job, Needs()), slices=20).lower_bound == lower_bound


def test_a_model_with_too_few_moves_proves_nothing_about_unparked_units():
    job = new_job(three_days([120, 70]))
    state = work_on(job, exact.descend(job, 1), slices=1)
    assert (state.score[0], state.lower_bound[0]) == (1, 0)
